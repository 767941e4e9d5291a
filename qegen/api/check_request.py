"""A question for `check`, with its options read."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from qegen.support.verdicts import Domain
from qegen.symmetric.quartic_forms import Basis

NO_N = "n, the number of variables, is not given"
BASIS_NEEDS_COEFFICIENTS = "a basis is for coefficients; an inequality names its own: P4, M4 or e4"


class CheckRequest(NamedTuple):
    inequality: Any
    coefficients: Any
    n: int | None
    domain: Domain
    basis: Basis
    strict: bool
    given: Sequence[Any]
    # A file's default n gives way to a row whose variables are named.
    n_is_default: bool = False
    # The letters that a problem in words declares.
    variables: tuple[str, ...] = ()
    # Such a problem states its points itself, so a strict form is asked at the origin too.
    asks_origin: bool = False
    # The least n, where n is left open. None stands for 2.
    start: int | None = None
    # Whether any one failing n will do, with no search for the least or for the others.
    stops_at_failure: bool = False
