"""Which signs some polynomials take at the real roots of another, on one branch of a tree.

The Tarski query of g is the sum of its signs at the roots of f: the Cauchy index of f'g/f. The
queries of products determine how many roots have each vector of signs. Polynomials join one at a
time, and vectors that no root has are dropped at once (Ben-Or, Kozen and Reif), so the linear
systems never outgrow the number of roots.
"""

from collections.abc import Sequence
from functools import cache
from itertools import compress
from math import prod

from flint import fmpq_mat, fmpq_mpoly

from qegen.algebra import dense
from qegen.algebra.formula import NONZERO, Atom
from qegen.algebra.roots import sign_changes
from qegen.algebra.subresultants import CountedProducts
from qegen.real.elimination.branch import Branch, ImpossibleBranch
from qegen.real.elimination.prenex import EPSILON
from qegen.real.frozen import FrozenPolynomial, frozen
from qegen.support.budget import Budget

# A polynomial in the quantified variable, by its coefficients, the constant first.
Coefficients = tuple[FrozenPolynomial, ...]
_Vector = tuple[int, ...]


class Minors:
    """The polynomials that the queries ask about, each worked out once for all branches."""

    def __init__(self, budget: Budget | None = None) -> None:
        self.arithmetic = CountedProducts(budget)
        self.subresultants = cache(self._subresultants)
        self.quotient = cache(self._quotient)
        self.of_query = cache(self._of_query)
        self.resultant = cache(self._resultant)

    def _of_query(self, f: Coefficients, factors: tuple[Coefficients, ...]) -> Coefficients:
        values = _values(f)
        numerator = dense.derivative(values)
        for factor in factors:
            numerator = self.arithmetic.product(numerator, _values(factor))
        return tuple(map(frozen, self.arithmetic.hankel_minors(values, numerator)))

    def _resultant(self, f: Coefficients, g: Coefficients) -> FrozenPolynomial:
        return frozen(self.arithmetic.hankel_minors(_values(f), _values(g))[-1])

    def _subresultants(self, f: Coefficients, g: Coefficients) -> list[Coefficients]:
        chain = self.arithmetic.subresultants(_values(f), _values(g))
        return [tuple(map(frozen, member)) for member in chain]

    def _quotient(self, f: Coefficients, g: Coefficients) -> Coefficients:
        return tuple(map(frozen, self.arithmetic.pseudo_quotient(_values(f), _values(g))))


def _values(f: Coefficients) -> list[fmpq_mpoly]:
    return [c.value for c in f]


class RootsOnBranch:
    """The real roots of f, or its positive ones. Its leading coefficient must not be zero."""

    def __init__(self, f: Coefficients, branch: Branch, minors: Minors, *, positive: bool) -> None:
        self._f, self._branch, self._minors, self._positive = f, branch, minors, positive
        self._real = branch.signature(minors.of_query(f, ()), 0, len(f) - 1)
        self._query = cache(self._in_range)
        self.count = self._query(())
        if not 0 <= self.count <= self._real:
            raise ImpossibleBranch

    def _on_line(self, factors: tuple[Coefficients, ...]) -> int:
        least = -self._real if any(factors.count(g) % 2 for g in factors) else 0
        return self._branch.signature(self._minors.of_query(self._f, factors), least, self._real)

    def _in_range(self, factors: tuple[Coefficients, ...]) -> int:
        if not self._real:
            return 0
        if self._positive and not factors and self._real == len(self._f) - 1:
            # Descartes' rule is exact when every root is real.
            return sign_changes(map(self._branch.sign, self._f))
        total = self._on_line(factors) if factors else self._real
        if not self._positive:
            return total
        ring = self._f[0].value.context()
        variable = (frozen(ring.constant(0)), frozen(ring.constant(1)))
        if not self._branch.test(self._f[0], NONZERO):
            total -= prod(self._branch.sign(g[0]) for g in factors)
        # The weight 1 + sign(x) is 2 at a positive root and 0 at a negative one.
        return _half(total + self._on_line((variable, *factors)))

    def any_satisfies(self, conditions: Sequence[Atom[Coefficients]]) -> bool:
        """Whether a root meets all the conditions.

        The infinitesimal may be added to f or to the subjects. If to f, no subject may be zero.
        """
        vectors: list[_Vector] = [()] if self.count else []
        powers: list[_Vector] = [()]
        for condition in conditions:
            if not any(_meets(vector, conditions) for vector in vectors):
                return False
            signs = self._signs_of(condition.subject)
            if not condition.signs.intersection(signs):
                return False
            vectors = [(*vector, sign) for vector in vectors for sign in signs]
            powers = [(*power, k) for k in range(len(signs)) for power in powers]
            queries = fmpq_mat([[self._query(_factors(power, conditions))] for power in powers])
            counts = _matrix(powers, vectors).solve(queries).entries()
            if any(count < 0 or count.q != 1 for count in counts):
                raise ImpossibleBranch
            vectors = list(compress(vectors, counts))
            powers = _independent(powers, vectors)
        return any(_meets(vector, conditions) for vector in vectors)

    def _signs_of(self, g: Coefficients) -> list[int]:
        moved = self._f[0].degrees[EPSILON] or g[0].degrees[EPSILON]
        coprime = moved or self._branch.test(self._minors.resultant(self._f, g), NONZERO)
        nonzero = self.count if coprime else self._query((g, g))
        if not 0 <= nonzero <= self.count:
            raise ImpossibleBranch
        balance = self._query((g,)) if nonzero else 0
        negative, positive = _half(nonzero - balance), _half(nonzero + balance)
        counts = {-1: negative, 0: self.count - nonzero, 1: positive}
        if min(counts.values()) < 0:
            raise ImpossibleBranch
        return [sign for sign, count in counts.items() if count]


def _half(number: int) -> int:
    if number % 2:
        raise ImpossibleBranch
    return number // 2


def _factors(power: _Vector, conditions: Sequence[Atom[Coefficients]]) -> tuple[Coefficients, ...]:
    return tuple(c.subject for k, c in zip(power, conditions, strict=False) for _ in range(k))


def _meets(vector: _Vector, conditions: Sequence[Atom[Coefficients]]) -> bool:
    return all(sign in c.signs for sign, c in zip(vector, conditions, strict=False))


def _matrix(powers: list[_Vector], vectors: list[_Vector]) -> fmpq_mat:
    return fmpq_mat([[prod(map(pow, vector, power)) for vector in vectors] for power in powers])


def _independent(powers: list[_Vector], vectors: list[_Vector]) -> list[_Vector]:
    """Return the first products whose queries tell the vectors apart."""
    echelon, rank = _matrix(powers, vectors).transpose().rref()
    return [powers[next(j for j, c in enumerate(row) if c)] for row in echelon.tolist()[:rank]]
