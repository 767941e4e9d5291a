"""Move the x_i, with one sum fixed and another falling, until all but one of them are equal.

Let g be strictly increasing, and let f, as a function of g, be convex up to some point and concave
after it. Take s as the greater of that point and the least x_i. Two variables above s may be moved
apart, with the sum of g fixed, until one is at s or at the upper end. That does not raise the sum
of f. Those up to s may then be made equal, by Jensen's inequality. That leaves some variables at
one value t, one at y >= t, and the rest at the upper end, if the sum of g lets them get there. The
mirror image is argued likewise. There are finitely many moves, so no extreme need be attained.

Where f is log u, the product of the u(x_i) is then at least u(y) u(t)^(n - 1), and Bernoulli's
inequality makes that algebraic. If that loses too much, but the sum of f falls all the way as t and
y move together, all the variables may be taken as equal.
"""

from contextlib import suppress
from dataclasses import dataclass
from itertools import product

from qegen.algebra.multivariate import coefficients_in
from qegen.algebra.rational_functions import RationalFunction
from qegen.decide.every_n.sum_problems import NotShown, SumProblem, compared
from qegen.decide.every_n.summands import (
    Stretch,
    Summand,
    conditions_of,
    factor_of,
    product_of,
    restricted,
    single_summands,
    stretch_of,
    summand_of,
)
from qegen.decide.every_n.term_bounds import is_refuted, with_signs

# Values, each with the number of variables that take it.
_Blocks = list[tuple[RationalFunction, RationalFunction]]


def is_refuted_by_mixing(problem: SumProblem) -> bool:
    known = with_signs(problem, narrowing=True)
    compared_sums = (
        summand_of(known, x.subject) for x in (problem.denial, *conditions_of(problem))
    )
    summands: list[Summand] = []
    for summand in map(Summand.cleared, (*compared_sums, *single_summands(known))):
        if summand.weights and summand not in summands:
            summands.append(summand)
    stretch = stretch_of(known)
    for f, g in product(summands, repeat=2):
        if f == g or g.logarithms:
            continue
        for way in (1, -1):
            with suppress(NotShown, ZeroDivisionError):
                if Mixing.of(known, stretch, f * way, g).refutes():
                    return True
    return False


@dataclass(frozen=True)
class Mixing:
    """The sum of `f` is to fall, and that of `g`, which is increasing, to stay."""

    # The facts on the x_i, and those on any point strictly between the ends of the stretch.
    known: SumProblem
    inside: SumProblem
    stretch: Stretch
    relations: tuple[str, str]
    f: Summand
    g: Summand

    @staticmethod
    def of(known: SumProblem, stretch: Stretch, f: Summand, g: Summand) -> "Mixing":
        x = known.variable(known.x)
        low, high = (">" if not end or known.shows(x - end, "!=") else ">=" for end in stretch)
        inside = restricted(known, stretch.bounds(x), [f, g], smooth=True)
        restricted(known, stretch.bounds(x, (low, high)), [f, g], smooth=False)
        if not inside.shows(g.slope(known), ">"):
            g *= -1
            inside.require(g.slope(known), ">")
        return Mixing(known, inside, stretch, (low, high), f, g)

    @property
    def rate(self) -> RationalFunction:
        """The derivative of f by g."""
        return self.f.slope(self.known) / self.g.slope(self.known)

    def refutes(self) -> bool:
        inside = self.inside
        bend = inside.derivative(self.rate, inside.x)
        if inside.shows(bend, ">="):
            return self._refutes_equal()
        is_concave = inside.shows(bend, "<=")
        pair = inside.copy()
        y = self._point(pair, (">", ">"))
        convex_at_y = compared(pair.at(bend, y), ">")
        for way in (1, -1):
            beyond = compared((y - pair.variable(pair.x)) * way, ">")
            if is_concave or pair.excludes(compared(bend, "<"), convex_at_y, beyond):
                with suppress(NotShown):
                    if self._refutes_mixed(way, is_concave=is_concave):
                        return True
        return False

    def _point(self, problem: SumProblem, relations: tuple[str, str]) -> RationalFunction:
        """Add an unknown point of the stretch, where all is defined as it is at x."""
        point = problem.variable(problem.unknown())
        problem.assume(*self.stretch.bounds(point, relations))
        return point

    def _placed(self, problem: SumProblem, blocks: _Blocks) -> SumProblem:
        """Add that the blocks have the sum of g, and no greater a sum of f."""
        f, g = self.f, self.g

        def total(term: RationalFunction) -> RationalFunction:
            return sum((problem.at(term, x) * count for x, count in blocks), problem.quotient(0))

        for need in (*f.needs(problem), *g.needs(problem)):
            values = (problem.at(problem.quotient(need.subject), x) for x, _ in blocks)
            problem.assume(*(compared(value, need.relation) for value in values))
        problem.assume(compared(g.total(problem) - total(g.term(problem)), "="))
        if not f.logarithms:
            problem.assume(compared(f.total(problem) - total(f.term(problem)), ">="))
        for powers, weight in f.logarithms.items():
            upright = tuple((k, e if weight.numerator.is_one() else -e) for k, e in powers)
            # There is one block at most whose count is not 1, so only its bound can be negative.
            least = problem.quotient(1)
            for x, count in blocks:
                least *= (problem.at(factor_of(problem, upright), x) - 1) * count + 1
            for k, _ in powers:
                problem.require(problem.variable(k), ">")
            problem.assume(compared(product_of(problem, upright) - least, ">="))
        return problem

    def _refutes_equal(self) -> bool:
        problem = self.known.copy()
        mean = self._point(problem, self.relations)
        return is_refuted(self._placed(problem, [(mean, problem.quotient(problem.n))]))

    def _refutes_mixed(self, way: int, *, is_concave: bool) -> bool:
        """With `way` = 1 the concave part is the upper one."""
        problem = self.known.copy()
        near, far = self.stretch[::way]
        one, others = problem.quotient(1), problem.quotient(problem.n - 1)
        is_at_end = near and is_concave and self.relations[::way][0] == ">="
        t = near if near and is_at_end else self._point(problem, self.relations)
        y = self._point(problem, self.relations)
        problem.assume(compared((y - t) * way, ">="))
        if self._keeps_from_far_end(way):
            if is_refuted(self._placed(problem, [(t, others), (y, one)])):
                return True
            return bool(self.f.logarithms) and self._falls_to_mean(way) and self._refutes_equal()
        if far is None or self.f.logarithms:
            return False
        restricted(
            problem,
            [compared(problem.variable(problem.x) - far, "=")],
            [self.f, self.g],
            smooth=False,
        )
        k = problem.variable(problem.unknown())
        # How many are at the far end: none, all but one, or a real number between 1 and n - 2.
        between = problem.copy()
        between.assume(compared(k - 1, ">="), compared(others - k - 1, ">="))
        cases = ((problem.copy(), one * 0), (problem.copy(), others), (between, k))
        return all(
            is_refuted(self._placed(case, [(t, others - m), (y, one), (far, m)]))
            for case, m in cases
        )

    def _keeps_from_far_end(self, way: int) -> bool:
        """Whether the sum of g is spent before one variable passes that end."""
        problem = self.known.copy()
        if (far := self._limit(problem, self.stretch[::way][1])) is None:
            return True
        if (near := self._limit(problem, self.stretch[::way][0])) is None:
            return False
        room = (far + near * problem.quotient(problem.n - 1) - self.g.total(problem)) * way
        is_reached = self.relations[::way] == (">=", ">")
        return problem.shows(room, ">" if is_reached else ">=", whole=True)

    def _limit(self, problem: SumProblem, end: RationalFunction | None) -> RationalFunction | None:
        """Return the limit of g at an end, or None if it is infinite."""
        g = self.g.term(problem)
        if end is None:
            if problem.running_roots(g):
                raise NotShown
            top, bottom = (
                coefficients_in(part, problem.x) for part in (g.numerator, g.denominator)
            )
            problem.require(problem.quotient(top[-1] * bottom[-1]), "!=")
            if len(top) > len(bottom):
                return None
            return problem.quotient(top[-1] if len(top) == len(bottom) else 0, bottom[-1])
        there = restricted(
            problem, [compared(problem.variable(problem.x) - end, "=")], [], smooth=False
        )
        for root in problem.running_roots(g):
            there.require_defined(root, ">=")
        above, below = (
            problem.at(problem.quotient(part), end) for part in (g.numerator, g.denominator)
        )
        problem.require(above if below.numerator.is_zero() else below, "!=")
        return None if below.numerator.is_zero() else above / below

    def _falls_to_mean(self, way: int) -> bool:
        """Whether the sum of f falls wherever t and y move together."""
        problem = self.known.copy()
        t, y = (self._point(problem, (">", ">")) for _ in range(2))
        g = self.g.term(problem)
        total = problem.at(g, t) * problem.quotient(problem.n - 1) + problem.at(g, y)
        problem.assume(compared((y - t) * way, ">"), compared(self.g.total(problem) - total, "="))
        return problem.shows(
            (problem.at(self.rate, y) - problem.at(self.rate, t)) * way, ">=", whole=True
        )
