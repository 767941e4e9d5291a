"""Points whose coordinates are real roots of polynomials in the earlier coordinates.

No number field is built. A polynomial is evaluated at a rational point nearby, under an exact bound
on the difference, and that gives its sign unless it is zero. It is zero when its greatest common
divisor with the last coordinate's polynomial changes sign across that coordinate's interval. Which
subresultant is that divisor is a question about signs at the earlier coordinates.
"""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cache, cmp_to_key, lru_cache
from itertools import count, pairwise
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly, fmpq_poly

from qegen.algebra import dense
from qegen.algebra.multivariate import substituted
from qegen.algebra.rationals import simplest_between, to_fmpq, to_fraction
from qegen.algebra.roots import Algebraic, real_roots, sign
from qegen.algebra.subresultants import signature
from qegen.real.elimination.tarski import Coefficients, Minors
from qegen.real.facts import roots_of
from qegen.real.frozen import FrozenPolynomial, frozen
from qegen.support.budget import Budget

_Interval = tuple[fmpq, fmpq]

_FIRST_BITS = 32


def _precisions(first: int = _FIRST_BITS) -> Iterator[int]:
    return (first << doublings for doublings in count())


class Sample:
    """The point with no coordinates. `Extension` adds one."""

    def __init__(self, budget: Budget, minors: Minors) -> None:
        self.budget, self.minors = budget, minors
        self.rationals: dict[int, fmpq] = {}
        self.coordinates: tuple[Extension, ...] = ()
        self.variables: frozenset[int] = frozenset()

    def sign(self, polynomial: FrozenPolynomial) -> int:
        """Return the sign of a polynomial in the point's variables."""
        return sign(polynomial.value.leading_coefficient())

    def specialised(self, polynomial: FrozenPolynomial) -> FrozenPolynomial:
        """Put in the rational coordinates."""
        values = {v: x for v, x in self.rationals.items() if v in polynomial.variables}
        self.budget.charge(25 + len(polynomial.value) // 2 if values else 2)
        return frozen(substituted(polynomial.value, values)) if values else polynomial

    def estimate(self, polynomial: FrozenPolynomial, bits: int) -> tuple[fmpq, fmpq]:
        """Return a value, and a bound on its error."""
        centre = [fmpq()] * len(polynomial.degrees)
        far = list(centre)
        for each in self.coordinates:
            if each.variable in polynomial.variables:
                low, high = each.interval(bits)
                centre[each.variable] = near = fmpq((low * 2**bits).floor(), 2**bits)
                far[each.variable] = abs(near) + fmpq(((high - near) * 2**bits).ceil(), 2**bits)
        size = polynomial.degree * bits // 256
        self.budget.charge(40 + len(polynomial.value) * (2 + size + size**2 // 16))
        # No term moves further than it does when all its factors grow in size.
        majorant = _majorant(polynomial)
        return polynomial.value(*centre), majorant(*far) - majorant(*map(abs, centre))

    def annuls(self, polynomial: FrozenPolynomial) -> bool:
        """Whether it vanishes here whatever its other variables are."""
        if others := polynomial.variables - self.variables:
            return all(map(self.annuls, reversed(polynomial.coefficients(min(others)))))
        return self.sign(polynomial) == 0

    def residue(self, polynomial: FrozenPolynomial) -> FrozenPolynomial:
        """Return Lazard's evaluation: the first derivative that does not vanish all along."""
        if self.annuls(polynomial):
            for each in self.coordinates:
                while each.annuls(polynomial):
                    polynomial = frozen(polynomial.value.derivative(each.variable))
        return polynomial

    def common_divisor(self, f: Coefficients, g: Coefficients) -> Coefficients:
        """Return the greatest one here. The leading coefficient of f must not vanish."""
        return next((s for s in self.minors.subresultants(f, g) if self.sign(s[-1])), f)


@lru_cache(maxsize=1 << 12)
def _majorant(polynomial: FrozenPolynomial) -> fmpq_mpoly:
    terms = {powers: abs(c) for powers, c in polynomial.value.terms()}
    return polynomial.value.context().from_dict(terms)


class Fibre:
    """The real roots over a point of an irreducible polynomial, its rational coordinates put in."""

    def __init__(self, base: Sample, variable: int, polynomial: FrozenPolynomial) -> None:
        self.base, self.variable, self.polynomial = base, variable, polynomial
        self.is_rational = polynomial.variables == {variable}
        self.intervals = cache(self._intervals)
        f = polynomial.coefficients(variable)
        base.budget.charge(100 + 4 * len(polynomial.value))
        if self.is_rational:
            base.budget.charge(10 * len(f) ** 2)
            self.count, self.squarefree = len(roots_of(polynomial)), f
            return
        while not base.sign(f[-1]):
            f = f[:-1]
        self.count, self.squarefree = len(f) - 1, f
        if len(f) > 2:
            signs = [base.sign(minor) for minor in base.minors.of_query(f, ())]
            self.count = signature(signs) or 0
            if self.count and not signs[-1]:
                slope = tuple(map(frozen, dense.derivative([c.value for c in f])))
                self.squarefree = base.minors.quotient(f, base.common_divisor(f, slope))

    def _intervals(self, bits: int) -> list[_Interval]:
        """Return an interval around each root, in order, that is about 2^-bits long or less."""
        if self.is_rational:
            return self._around(roots_of(self.polynomial), bits)
        # The roots of a nearby polynomial are only a guess. As many sign changes as there are
        # roots, in intervals that do not meet, prove it.
        for fine in _precisions(bits):
            estimates = [self.base.estimate(c, 2 * fine) for c in self.squarefree]
            nearby, error = (fmpq_poly(list(column)) for column in zip(*estimates, strict=True))
            self.base.budget.charge(len(estimates) ** 2 * (20 + nearby.numer().height_bits() // 40))
            margin = fmpq(1, 2**fine)
            found = [(a - margin, b + margin) for a, b in self._around(real_roots(nearby), fine)]
            if (
                len(found) == self.count
                and all(left[1] < right[0] for left, right in pairwise(found))
                and all(sign(nearby(a)) != sign(nearby(b)) for a, b in found)
                and all(abs(nearby(x)) > error(abs(x)) for ends in found for x in ends)
            ):
                break
        return found

    def _around(self, roots: list[Algebraic], bits: int) -> list[_Interval]:
        self.base.budget.charge(sum(20 + (x.degree - 1) * (30 + bits**2 // 200) for x in roots))
        ends = (root.enclosure(Fraction(1, 2**bits)) for root in roots)
        return [(to_fmpq(low), to_fmpq(high)) for low, high in ends]


class Extension(Sample):
    """A point with one more coordinate than `base`."""

    def __init__(self, base: Sample, variable: int) -> None:
        super().__init__(base.budget, base.minors)
        self.base, self.variable, self.rationals = base, variable, base.rationals
        self.coordinates, self.variables = (*base.coordinates, self), base.variables | {variable}

    def interval(self, bits: int) -> _Interval:
        return self.rationals[self.variable], self.rationals[self.variable]

    def sign(self, polynomial: FrozenPolynomial) -> int:
        return self.base.sign(self.specialised(polynomial))

    def fixed(self, value: fmpq) -> "Extension":
        """Make the coordinate a rational number."""
        self.rationals = {**self.rationals, self.variable: value}
        return self


class RootSample(Extension):
    """A point whose last coordinate is a root of a fibre. `zeros` are known to vanish there."""

    def __init__(self, fibre: Fibre, index: int) -> None:
        super().__init__(fibre.base, fibre.variable)
        self.fibre, self.index, self.zeros = fibre, index, {fibre.polynomial}
        self._sign = cache(self._find_sign)
        if fibre.is_rational and len(fibre.squarefree) == 2:
            self.fixed(self.interval(_FIRST_BITS)[0])

    def interval(self, bits: int) -> _Interval:
        return self.fibre.intervals(bits)[self.index]

    def sign(self, polynomial: FrozenPolynomial) -> int:
        polynomial = self.specialised(polynomial)
        return (self._sign if self.variable in polynomial.variables else self.base.sign)(polynomial)

    def _find_sign(self, polynomial: FrozenPolynomial) -> int:
        if polynomial in self.zeros:
            return 0
        for bits in _precisions():
            value, error = self.estimate(polynomial, bits)
            if abs(value) > error:
                break
            if bits == 2 * _FIRST_BITS and self._vanishes(polynomial):
                return 0
        return sign(value)

    def _vanishes(self, polynomial: FrozenPolynomial) -> bool:
        if self.fibre.is_rational and len(polynomial.variables) == 1:
            return (polynomial.value % self.fibre.polynomial.value).is_zero()
        factors = [factor for factor, _ in polynomial.factored[1]]
        if factors != [polynomial]:
            return not self.zeros.isdisjoint(factors) or not all(map(self.sign, factors))
        own = self.fibre.squarefree
        common = self.base.common_divisor(own, polynomial.coefficients(self.variable))
        ends = (dense.evaluate([c.value for c in common], x) for x in self.interval(_FIRST_BITS))
        return len({self.base.sign(frozen(value)) for value in ends}) == 2

    def compare(self, other: "RootSample") -> int:
        """Return the sign of the difference of two roots over the same point."""
        if self.fibre is other.fibre:
            return sign(self.index - other.index)
        simple, hard = sorted((self, other), key=RootSample.complexity)
        for bits in _precisions():
            if not _meet(self.interval(bits), other.interval(bits)):
                break
            near = [x for x in hard.fibre.intervals(bits) if _meet(x, simple.interval(bits))]
            if len(near) == 1 and not simple.sign(hard.fibre.polynomial):
                return 0
        return sign(self.interval(bits)[0] - other.interval(bits)[0])

    def complexity(self) -> tuple[bool, int, int]:
        return not self.fibre.is_rational, len(self.fibre.squarefree), self.fibre.polynomial.degree


def _meet(first: _Interval, second: _Interval) -> bool:
    return first[0] <= second[1] and second[0] <= first[1]


class StackSection(NamedTuple):
    """A root over a point, and the polynomials that have it, or whose residues do."""

    sample: RootSample
    sources: list[FrozenPolynomial]


def sections(
    base: Sample, variable: int, polynomials: Iterable[FrozenPolynomial]
) -> list[StackSection]:
    """Return the distinct real roots of the polynomials over a point, in order."""
    sources: dict[FrozenPolynomial, list[FrozenPolynomial]] = {}
    for polynomial in polynomials:
        base.budget.charge(100 + 4 * len(polynomial.value))
        for factor, _ in base.specialised(base.residue(polynomial)).factored[1]:
            if variable in factor.variables:
                sources.setdefault(factor, []).append(polynomial)
    fibres = (Fibre(base, variable, factor) for factor in sources)
    roots = [RootSample(fibre, index) for fibre in fibres for index in range(fibre.count)]
    base.budget.charge(len(roots) * (30 + 5 * len(roots).bit_length()))
    groups: list[list[RootSample]] = []
    for root in sorted(roots, key=cmp_to_key(RootSample.compare)):
        if not groups or groups[-1][-1].compare(root):
            groups.append([])
        groups[-1].append(root)
    found = []
    for group in groups:
        sample, factors = min(group, key=RootSample.complexity), [x.fibre.polynomial for x in group]
        sample.zeros.update(factors)
        found.append(StackSection(sample, [p for factor in factors for p in sources[factor]]))
    return found


def sample_between(
    base: Sample, variable: int, below: StackSection | None, above: StackSection | None
) -> Sample:
    """Return a point with a simple rational coordinate between two sections, or beyond one."""
    base.budget.charge(60)
    for bits in _precisions():
        low = to_fraction(below.sample.interval(bits)[1]) if below else None
        high = to_fraction(above.sample.interval(bits)[0]) if above else None
        if low is None or high is None or low < high:
            break
    return Extension(base, variable).fixed(to_fmpq(simplest_between(low, high)))
