"""Functions of x whose sum over the x_i is known from the totals, and the interval of x."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import prod
from typing import NamedTuple

from flint import fmpq_mpoly

from qegen.algebra.formula import NONZERO, atom
from qegen.algebra.rational_functions import RationalFunction
from qegen.decide.every_n.sum_problems import SumProblem, compared
from qegen.real.systems import SignCondition

# Products, each with an exponent. As a part of a summand it stands for the logarithm.
ProductPowers = tuple[tuple[int, int], ...]
# The term of a sum, a logarithm, or None for the constant 1.
SummandPart = int | ProductPowers | None


@dataclass(frozen=True)
class Summand:
    """A combination of parts, with weights that do not run."""

    weights: dict[SummandPart, RationalFunction]

    def __add__(self, other: "Summand") -> "Summand":
        weights = dict(self.weights)
        for part, weight in other.weights.items():
            weights[part] = weights[part] + weight if part in weights else weight
        return Summand({part: x for part, x in weights.items() if not x.numerator.is_zero()})

    def __mul__(self, factor: RationalFunction | int) -> "Summand":
        return Summand({}) + Summand({part: x * factor for part, x in self.weights.items()})

    @property
    def logarithms(self) -> dict[ProductPowers, RationalFunction]:
        return {part: x for part, x in self.weights.items() if isinstance(part, tuple)}

    @property
    def totals(self) -> set[int]:
        products = (k for powers in self.logarithms for k, _ in powers)
        return {*products, *(part for part in self.weights if isinstance(part, int))}

    def cleared(self) -> "Summand":
        """Return a multiple whose weights are polynomials with no common factor."""
        summand = self
        for first in list(self.weights.values())[:1]:
            summand *= first**0 / first
        for part in self.weights:
            weight = summand.weights[part]
            summand *= RationalFunction.of(weight.ring, weight.denominator)
        return summand

    def term(self, problem: SumProblem) -> RationalFunction:
        """Return its value at x, without the logarithms."""
        sums = (x * problem.totals[k].term for k, x in self.weights.items() if isinstance(k, int))
        return sum(sums, self.weights.get(None, problem.quotient(0)))

    def total(self, problem: SumProblem) -> RationalFunction:
        """Return its sum over the x_i, without the logarithms."""
        sums = (x * problem.variable(k) for k, x in self.weights.items() if isinstance(k, int))
        return sum(sums, self.weights.get(None, problem.quotient(0)) * problem.quotient(problem.n))

    def slope(self, problem: SumProblem) -> RationalFunction:
        found = problem.derivative(self.term(problem), problem.x)
        for powers, weight in self.logarithms.items():
            factor = factor_of(problem, powers)
            found += weight * problem.derivative(factor, problem.x) / factor
        return found

    def needs(self, problem: SumProblem) -> list[SignCondition]:
        """Return what keeps it defined, if its roots are."""
        sums = (problem.totals[k].term for k in self.weights if isinstance(k, int))
        factors = [problem.totals[k].term for powers in self.logarithms for k, _ in powers]
        return [
            *(atom(x.denominator, "!=") for x in (*sums, *factors)),
            *(compared(x, ">") for x in factors),
        ]


def _multiplied(
    problem: SumProblem, powers: Sequence[tuple[RationalFunction, int]]
) -> RationalFunction:
    one = problem.quotient(1)
    return prod((x**k if k > 0 else one / x**-k for x, k in powers), start=one)


def factor_of(problem: SumProblem, powers: ProductPowers) -> RationalFunction:
    """Return what one x_i contributes to `product_of`."""
    return _multiplied(problem, [(problem.totals[k].term, power) for k, power in powers])


def product_of(problem: SumProblem, powers: ProductPowers) -> RationalFunction:
    return _multiplied(problem, [(problem.variable(k), power) for k, power in powers])


def where_all_equal(problem: SumProblem, function: RationalFunction) -> RationalFunction:
    """Give the sums the values that they have where every variable is x."""
    n, totals = problem.quotient(problem.n), reversed(problem.totals.items())
    return problem.put(function, {k: x.term * n for k, x in totals if not x.is_product})


def single_summands(problem: SumProblem) -> Iterator[Summand]:
    """Yield the term of each sum, and the logarithm of each product, alone and over each c^n."""
    products = [k for k, total in problem.totals.items() if total.is_product]
    powers = [k for k in products if not problem.varies(problem.totals[k].term)]
    for k, total in problem.totals.items():
        if not total.is_product:
            yield Summand({k: problem.quotient(1)})
        elif k not in powers:
            for below in [(), *(((c, way),) for c in powers for way in (-1, 1))]:
                yield Summand({((k, 1), *below): problem.quotient(1)})


def compared_products(problem: SumProblem, polynomial: fmpq_mpoly) -> ProductPowers | None:
    """Return the quotient of its two monomials in the products, if it has just two."""
    places = [k for k, total in problem.totals.items() if total.is_product]
    monomials = sorted({tuple(int(key[k]) for k in places) for key in polynomial.monoms()})
    if len(monomials) != 2:
        return None
    return tuple((k, b - a) for k, a, b in zip(places, *monomials, strict=True) if a != b)


def summand_of(
    problem: SumProblem, polynomial: fmpq_mpoly, point: RationalFunction | None = None
) -> Summand:
    """Return what a polynomial in the totals compares, or nothing.

    If it is not linear in the sums, that is its gradient where all the x_i are at the point.
    """
    places = sorted(problem.under(polynomial).intersection(problem.totals))
    if any(problem.totals[k].is_product for k in places):
        powers = compared_products(problem, polynomial)
        return Summand({powers: problem.quotient(1)} if powers else {})
    slopes = {k: problem.derivative(problem.quotient(polynomial), k) for k in places}
    if len(places) == 1:
        return Summand({places[0]: problem.quotient(1)})
    if point is not None:
        slopes = {k: problem.at(where_all_equal(problem, x), point) for k, x in slopes.items()}
    return Summand({}) + Summand(dict(slopes.items()))


def conditions_of(problem: SumProblem) -> list[SignCondition]:
    """Return the facts on the totals, other than the denied claim."""
    facts = (x for x in problem.facts if x != problem.denial and x.signs != NONZERO)
    return [
        x
        for x in facts
        if not problem.runs(x.subject) and problem.under(x.subject) & problem.totals.keys()
    ]


class Stretch(NamedTuple):
    """An interval that holds every x_i. An end does not run, and is None at infinity."""

    low: RationalFunction | None
    high: RationalFunction | None

    def bounds(
        self, point: RationalFunction, relations: Sequence[str] = (">", ">")
    ) -> list[SignCondition]:
        ends = zip(self, (1, -1), relations, strict=True)
        return [compared((point - end) * way, relation) for end, way, relation in ends if end]


def rational_ends(problem: SumProblem) -> Iterator[tuple[int, RationalFunction]]:
    """Yield the zeros of the running facts that bound x: with 1 from below, with -1 from above."""
    subjects = (fact.subject for fact in problem.facts if problem.runs(fact.subject))
    plain = (p for p in subjects if not problem.has_pieces(p))
    rows = [
        row for p in plain for row in problem.factors_in_x(problem.quotient(p)) if len(row) == 2
    ]
    for place, (constant, slope) in enumerate(rows):
        if [constant, slope] not in rows[:place] and problem.shows(slope, "!="):
            end = -constant / slope
            gap = problem.variable(problem.x) - end
            yield from ((way, end) for way in (1, -1) if problem.shows(gap * way, ">="))


def stretch_of(problem: SumProblem) -> Stretch:
    best: dict[int, RationalFunction] = {}
    for way, end in rational_ends(problem):
        if way not in best or problem.shows((end - best[way]) * way, ">="):
            best[way] = end
    return Stretch(best.get(1), best.get(-1))


def restricted(
    problem: SumProblem,
    region: Sequence[SignCondition],
    summands: Sequence[Summand],
    *,
    smooth: bool,
) -> SumProblem:
    """Let x be any point of a region, on which the summands must be continuous, or even smooth."""
    inside = problem.copy()
    inside.facts = [*(x for x in problem.facts if not problem.runs(x.subject)), *region]
    needs = [need for summand in summands for need in summand.needs(problem)]
    for root in problem.running_roots(
        *(problem.totals[k].term for s in summands for k in s.totals)
    ):
        inside.require_defined(root, ">" if smooth else ">=")
    for need in needs:
        inside.establish(need)
    return inside
