"""Whether linear inequalities contradict one another, by an exact simplex method.

Each monomial counts as an unknown of its own. For rows of degree one the answer is complete, and
for others a contradiction that is found is still a real one.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import count
from math import lcm

from flint import fmpq, fmpz, fmpz_mat

from qegen.real.frozen import FrozenPolynomial, SignAtom

# The constant's is ().
Monomial = tuple[int, ...]

# The steepest column needs few pivots but may cycle, so Bland's rule takes over after so many.
_GREEDY_PIVOTS = 50


class _Inequality:
    """The sum of the terms is at least 0, or above it if `strict`."""

    def __init__(self, terms: dict[Monomial, int], strict: bool) -> None:
        self.terms, self.strict = terms, strict
        # Each monomial with whether its coefficient is positive, and with the opposite.
        self.offers = {(monomial, c > 0) for monomial, c in terms.items()}
        self.needs = {(monomial, not up) for monomial, up in self.offers}


@lru_cache(maxsize=1 << 12)
def integer_terms(polynomial: FrozenPolynomial) -> dict[Monomial, int]:
    """Return the coefficients of a positive multiple, by monomial."""
    scale = lcm(*(int(c.q) for c in polynomial.value.coeffs()))
    terms = polynomial.value.terms()
    return {tuple(map(int, m)) if any(m) else (): int((c * scale).p) for m, c in terms}


@lru_cache(maxsize=1 << 12)
def _inequalities(row: SignAtom) -> list[_Inequality]:
    terms, strict = integer_terms(row.subject).items(), 0 not in row.signs
    sides = (side for side in (1, -1) if -side not in row.signs)
    return [_Inequality({m: side * c for m, c in terms}, strict) for side in sides]


def contradictory(rows: Sequence[SignAtom]) -> bool:
    """Look for weights under which the rows add up to 0 > 0 (Motzkin). `!=` rows are ignored."""
    one = _Inequality({(): 1}, strict=True)
    columns = _cancellable([one, *(each for row in rows for each in _inequalities(row))])
    if not any(column.strict for column in columns):
        return False
    monomials = set().union(*(column.terms for column in columns))
    equations = [[*(column.terms.get(m, 0) for column in columns), 0] for m in monomials]
    equations.append([*(int(column.strict) for column in columns), 1])
    return nonnegative_solution(fmpz_mat(equations)) is not None


def _cancellable(columns: list[_Inequality]) -> list[_Inequality]:
    """Drop the inequalities with a term that no other can cancel: their weight must be zero."""
    while True:
        offered = set().union(*(column.offers for column in columns))
        kept = [column for column in columns if column.needs <= offered]
        if len(kept) == len(columns):
            return kept
        columns = kept


def nonnegative_solution(tableau: fmpz_mat) -> dict[int, fmpq] | None:
    """Return the positive entries of some x >= 0 with Ax = b, given [A | b] with b >= 0.

    This is the first phase of the simplex method, with no fractions.
    """
    height, last = tableau.nrows(), tableau.ncols() - 1
    basis = list(range(last, last + height))
    divisor, pivots = fmpz(1), count()
    while True:
        *gains, left = (fmpz_mat([[int(unknown >= last) for unknown in basis]]) * tableau).entries()
        if left == 0:
            values = ((unknown, tableau[i, last]) for i, unknown in enumerate(basis))
            return {unknown: fmpq(value, divisor) for unknown, value in values if value}
        if (steepest := max(gains)) <= 0:
            return None
        if next(pivots) < _GREEDY_PIVOTS:
            entering = gains.index(steepest)
        else:
            entering = next(j for j, gain in enumerate(gains) if gain > 0)
        column = [tableau[i, entering] for i in range(height)]
        ratios = ((fmpq(tableau[i, last], c), basis[i], i) for i, c in enumerate(column) if c > 0)
        leaving = min(ratios)[2]
        pivot = column[leaving]
        column[leaving] = pivot - divisor
        pivot_row = fmpz_mat([[int(i == leaving) for i in range(height)]]) * tableau
        tableau = (tableau * pivot - fmpz_mat(height, 1, column) * pivot_row) / divisor
        basis[leaving], divisor = entering, pivot
