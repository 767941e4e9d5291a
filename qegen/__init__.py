"""Exact answers to questions about the sign of polynomials.

The names in `__all__` are the public interface; the subpackages are not.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from qegen.support.errors import InputError, UndecidedError

__version__ = "0.1.0"

# Each name is imported on first use, so that a quick check never pays for SymPy or NumPy.
_NAMES_OF_MODULE = {
    "qegen.api.best": ["best"],
    "qegen.api.best_result": ["BestResult", "End"],
    "qegen.api.bound": ["BoundResult", "bound"],
    "qegen.api.check": ["check"],
    "qegen.api.check_many": ["check_many"],
    "qegen.api.check_result": ["CheckResult"],
    "qegen.api.compile": ["compile"],
    "qegen.api.compiled": ["CompiledChecker", "CompiledSource"],
    "qegen.api.discriminants": ["Discriminants", "discriminants"],
    "qegen.api.eliminate": ["EliminationResult", "eliminate"],
    "qegen.api.positive": ["PositiveResult", "positive"],
    "qegen.api.proof_results": ["ProveResult", "VerifyResult"],
    "qegen.api.prove": ["prove"],
    "qegen.api.rectify": ["RectifyResult", "rectify"],
    "qegen.api.verify": ["verify"],
    "qegen.algebra.progressions": ["Progression"],
}

if TYPE_CHECKING:
    from qegen.algebra.progressions import Progression
    from qegen.api.best import best
    from qegen.api.best_result import BestResult, End
    from qegen.api.bound import BoundResult, bound
    from qegen.api.check import check
    from qegen.api.check_many import check_many
    from qegen.api.check_result import CheckResult
    from qegen.api.compile import compile
    from qegen.api.compiled import CompiledChecker, CompiledSource
    from qegen.api.discriminants import Discriminants, discriminants
    from qegen.api.eliminate import EliminationResult, eliminate
    from qegen.api.positive import PositiveResult, positive
    from qegen.api.proof_results import ProveResult, VerifyResult
    from qegen.api.prove import prove
    from qegen.api.rectify import RectifyResult, rectify
    from qegen.api.verify import verify

__all__ = [
    "BestResult",
    "BoundResult",
    "CheckResult",
    "CompiledChecker",
    "CompiledSource",
    "Discriminants",
    "EliminationResult",
    "End",
    "InputError",
    "PositiveResult",
    "Progression",
    "ProveResult",
    "RectifyResult",
    "UndecidedError",
    "VerifyResult",
    "best",
    "bound",
    "check",
    "check_many",
    "compile",
    "discriminants",
    "eliminate",
    "positive",
    "prove",
    "rectify",
    "verify",
]


def __getattr__(name: str) -> Any:
    for module, names in _NAMES_OF_MODULE.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'qegen' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
