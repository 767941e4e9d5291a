"""Leave a last quantified variable for compiled code to decide, if eliminating it is costly."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from qegen.algebra import formula as logic
from qegen.algebra.formula import POSITIVE, Atom, Formula
from qegen.real.elimination.tarski import Coefficients
from qegen.real.frozen import variables_in
from qegen.real.simplify import SignFormula
from qegen.support.budget import Budget
from qegen.support.errors import InputError

# The generated C holds a binomial coefficient, times its lower index, in 32 bits.
_MAX_DEGREE = 30

# Each attempt has at least this part of the steps, so that one hard case postpones no easy one.
_LEAST_SHARE = 20
# With more terms than this, a formula makes longer and slower code than a decision at run time.
_MOST_TERMS = 100
# No tree is that small for a polynomial with this many free coefficients, or one fewer on a range.
_HOPELESS_COEFFICIENTS = 7


@dataclass(frozen=True)
class Postponed:
    """Stands for 1 where some real number satisfies `body`, and for 0 elsewhere.

    The subjects of the body are polynomials in that number, by their coefficients.
    """

    body: Formula[Coefficients]


class Postponer:
    """Shares some steps among the attempts on all the last variables of one formula."""

    def __init__(self, steps: int) -> None:
        self._steps = self._left = steps

    @staticmethod
    def takes(variable: int, formula: SignFormula) -> bool:
        return 1 < max(x.subject.degrees[variable] for x in logic.atoms(formula)) <= _MAX_DEGREE

    def attempt(
        self, variable: int, formula: SignFormula, eliminate: Callable[[Budget], SignFormula]
    ) -> Formula[Any]:
        body = logic.map_subjects(formula, lambda p: p.coefficients(variable))
        if not _is_hopeless(body):
            budget = Budget(max(self._left, self._steps // _LEAST_SHARE))
            try:
                result = eliminate(budget)
                if sum(len(p.value) for p in logic.subjects_of(result)) <= _MOST_TERMS:
                    return result
            except InputError:
                pass
            finally:
                self._left = min(self._left, budget.left)
        return Atom(Postponed(body), POSITIVE)


def _is_hopeless(body: Formula[Coefficients]) -> bool:
    polynomials = logic.subjects_of(body)
    free = max(min(len(variables_in(p)), sum(bool(c.variables) for c in p)) for p in polynomials)
    return free + (len(polynomials) > 1) >= _HOPELESS_COEFFICIENTS


def has_postponed(formula: Formula[Any]) -> bool:
    return any(isinstance(leaf.subject, Postponed) for leaf in logic.atoms(formula))


def around_postponed(
    formula: Formula[Any], change: Callable[[SignFormula], SignFormula]
) -> Formula[Any]:
    """Change the largest parts of the formula in which nothing is postponed."""
    if not has_postponed(formula):
        return change(formula)
    if isinstance(formula, bool | Atom):
        return formula
    connect = logic.all_of if isinstance(formula, logic.And) else logic.any_of
    plain = change(connect(part for part in formula.parts if not has_postponed(part)))
    others = (around_postponed(part, change) for part in formula.parts if has_postponed(part))
    return connect(dict.fromkeys([plain, *others]))
