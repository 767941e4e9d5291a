"""Bound one term, and add up.

If w(x) = c_0 + c_1 t_1(x) + c_2 t_2(x) + ... is nonnegative at each x_i, then so is its sum
W = n c_0 + c_1 T_1 + c_2 T_2 + ..., and no w(x_i) exceeds W. The weights may hold n and the totals.
They are guessed from where the claim may be tight: w is to touch 0 there, as a tangent or a chord
does. A wrong guess costs only time, since the engine is asked whether w is nonnegative, and then
whether W >= 0 contradicts the other facts on the totals.

A product U of positive factors u(x_i) enters as d log u(x), with d >= 0. Such a w is nonnegative if
it is so at one point, falls before that point and rises after it, and its derivative is algebraic.
In the sum, U - 1 may then stand for log U, which is no greater.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import combinations
from typing import NamedTuple

from qegen.algebra.formula import atom
from qegen.algebra.rational_functions import RationalFunction
from qegen.decide.every_n.sum_problems import NotShown, SumProblem, compared
from qegen.decide.every_n.summands import (
    Stretch,
    Summand,
    compared_products,
    conditions_of,
    factor_of,
    product_of,
    rational_ends,
    restricted,
    single_summands,
    stretch_of,
    summand_of,
    where_all_equal,
)
from qegen.real.systems import SignCondition


class FactorSign(NamedTuple):
    """Each factor of a product is `relation` 0, and so is the product."""

    total: int
    relation: str

    def apply(self, problem: SumProblem) -> None:
        term, total = problem.totals[self.total].term, problem.variable(self.total)
        problem.require(term, ">=")
        zero = (compared(term, "="), compared(total, "="), problem.at_any_index())
        if self.relation == ">" and not (
            problem.shows(term, ">") or problem.excludes(*zero, whole=True)
        ):
            raise NotShown
        problem.assume(compared(term, self.relation), compared(total, self.relation))


class TermBound(NamedTuple):
    """The summand is `relation` 0 at each x_i. Its weights are polynomials."""

    summand: Summand
    relation: str = ">="
    # Whether to note too that no term exceeds the sum.
    narrows: bool = False

    def apply(self, problem: SumProblem) -> None:
        term, total = self.summand.term(problem), self.summand.total(problem)
        if not problem.excludes(compared(term, self.relation).negated(), problem.at_any_index()):
            raise NotShown
        problem.assume(compared(total, self.relation))
        if self.narrows:
            problem.assume(compared(total - term, self.relation if problem.least_n > 1 else ">="))


class LogarithmBound(NamedTuple):
    """The summand is least at the point, where it is nonnegative. Its weights are polynomials."""

    summand: Summand
    point: RationalFunction
    stretch: Stretch

    def apply(self, problem: SumProblem) -> None:
        summand, x = self.summand, problem.variable(problem.x)
        for end in filter(None, (self.point, *self.stretch)):
            problem.establish(atom(end.denominator, "!="))
        closed = (">=", ">=")
        for need in (*self.stretch.bounds(self.point, closed), *self.stretch.bounds(x, closed)):
            if not problem.excludes(need.negated()):
                raise NotShown
        there = restricted(problem, [compared(x - self.point, "=")], [summand], smooth=False)
        there.require(summand.term(problem), ">=")
        total = summand.total(problem)
        for powers, weight in summand.logarithms.items():
            there.require(factor_of(problem, powers) - 1, ">=")
            problem.require(weight, ">=")
            total += weight * (product_of(problem, powers) - 1)
            for k, _ in powers:
                problem.require(problem.totals[k].term, ">")
                problem.require(problem.variable(k), ">")
        inside = restricted(problem, self.stretch.bounds(x), [summand], smooth=True)
        inside.require(summand.slope(problem) * (x - self.point), ">=")
        problem.assume(compared(total, ">="))


class NonzeroSum(NamedTuple):
    """The steps refute the case in which a sum is 0, where a tangent at the mean may be void."""

    total: int
    steps: tuple["BoundStep", ...]

    def apply(self, problem: SumProblem) -> None:
        case, total = problem.copy(), problem.variable(self.total)
        case.assume(compared(total, "="))
        if not all(taken(case, step) for step in self.steps) or not is_refuted(case):
            raise NotShown
        problem.assume(compared(total, "!="))


BoundStep = FactorSign | TermBound | LogarithmBound | NonzeroSum


def taken(problem: SumProblem, step: BoundStep) -> bool:
    """Add what the step gives to the facts, if what it needs can be shown."""
    if step in problem.steps:
        return True
    try:
        step.apply(problem)
    except NotShown:
        return False
    problem.steps.append(step)
    return True


def is_refuted(problem: SumProblem) -> bool:
    cases = [[], *([fact] for fact in problem.somewhere)]
    return any(problem.excludes(*case, whole=True) for case in cases)


def with_signs(problem: SumProblem, *, narrowing: bool) -> SumProblem:
    """Add the signs of the products. With `narrowing`, first bound the sums by their terms."""
    known = problem.copy()
    if narrowing:
        _narrow(known)
        for k in (k for k, total in known.totals.items() if total.term == known.variable(known.x)):
            total = known.variable(k)
            if known.shows(total, ">=") and not known.shows(total, ">"):
                case = known.copy()
                case.assume(compared(total, "="))
                _narrow(case)
                _sign_products(case)
                taken(known, NonzeroSum(k, tuple(case.steps[len(known.steps) :])))
    before = len(known.facts)
    _sign_products(known)
    if narrowing and any(known.runs(fact.subject) for fact in known.facts[before:]):
        # Factors that are not 0 may narrow the interval further.
        _narrow(known)
        _sign_products(known)
    return known


def _sign_products(problem: SumProblem) -> None:
    """The case of a zero factor may need the weak signs of the other products."""
    products = {k: total.term for k, total in problem.totals.items() if total.is_product}
    for k, term in products.items():
        taken(problem, FactorSign(k, ">" if problem.shows(term, ">") else ">="))
    for k in sorted(products, key=lambda k: not problem.varies(products[k])):
        taken(problem, FactorSign(k, ">"))


def _narrow(problem: SumProblem) -> None:
    """Bound each term by 0 and by its values at the ends, so x_i > 0 with sum 1 gives x < 1."""
    x, one = problem.variable(problem.x), problem.quotient(1)
    ends = [end for _, end in rational_ends(problem)]
    conditioned = problem.under(*(fact.subject for fact in conditions_of(problem)))
    for k, (is_product, term) in problem.totals.items():
        levels = []
        for end in () if is_product or problem.running_definitions(term) else ends:
            with suppress(ZeroDivisionError):
                levels.append(problem.at(term, end))
        gaps = [(Summand({k: one}) + Summand({None: -c})).cleared() for c in (*levels, one * 0)]
        narrows = k in conditioned or term == x or bool(problem.somewhere)
        for way in () if is_product else (1, -1):
            steps = (
                TermBound(s * way, relation, narrows) for s in gaps for relation in (">", ">=")
            )
            any(taken(problem, step) for step in steps)


class Contact(NamedTuple):
    """Where a bound is to be tight, and the summands whose multiples may be added to make it so."""

    problem: SumProblem
    helpers: Sequence[Summand]
    tangent: RationalFunction | None
    ends: Sequence[RationalFunction] = ()

    def fitted(self, summand: Summand) -> Summand:
        """Make it 0 at the points and level at the tangent. A logarithm is taken to be 0 there."""
        problem = self.problem

        def value(point: RationalFunction, s: Summand) -> RationalFunction:
            return problem.at(s.term(problem), point)

        def slope(point: RationalFunction, s: Summand) -> RationalFunction:
            return problem.at(s.slope(problem), point)

        demands: list[Callable[[Summand], RationalFunction]] = []
        if self.tangent is not None:
            demands += [partial(value, self.tangent), partial(slope, self.tangent)]
        demands += [partial(value, end) for end in self.ends]
        rows = [Summand({None: problem.quotient(1)}), *self.helpers, summand]
        for demand in demands:
            pairs = [(row, demand(row)) for row in rows]
            if usable := [pair for pair in pairs[:-1] if not pair[1].numerator.is_zero()]:
                pivot, size = usable[0]
                rows = [row + pivot * (-x / size) for row, x in pairs if row is not pivot]
        return rows[-1].cleared()

    def bound(self, summand: Summand, stretch: Stretch) -> bool:
        """Add a bound on the summand from either side, if there is one."""
        problem = self.problem
        try:
            fitted = self.fitted(summand)
        except (NotShown, ZeroDivisionError):
            return False
        found = False
        for signed in (fitted, fitted * -1) if fitted.weights else ():
            if not signed.logarithms:
                is_strict = 0 in problem.denial.signs and taken(problem, TermBound(signed, ">"))
                found |= is_strict or taken(problem, TermBound(signed))
            elif len(points := [*filter(None, [self.tangent]), *self.ends]) == 1:
                step = LogarithmBound(_upright(problem, signed), points[0], stretch)
                found |= taken(problem, step)
        return found


def _upright(problem: SumProblem, summand: Summand) -> Summand:
    """Write -d log u as d log(1/u), where d is positive."""
    for powers, weight in summand.logarithms.items():
        if not problem.shows(weight, ">="):
            summand += Summand({powers: -weight, tuple((k, -e) for k, e in powers): -weight})
    return summand


def _equal_points(
    problem: SumProblem, fact: SignCondition
) -> Iterator[tuple[SumProblem, RationalFunction]]:
    """Yield values at which, if all the x_i are there, the fact is tight."""
    with suppress(NotShown, ZeroDivisionError):
        powers = compared_products(problem, fact.subject)
        gap = factor_of(problem, powers) - 1 if powers else problem.quotient(fact.subject)
        yield from problem.zeros(where_all_equal(problem, gap))


def _contacts(problem: SumProblem, conditions: Sequence[SignCondition]) -> Iterator[Contact]:
    """Yield the likelier ones first. Each has a problem of its own."""
    ends = [end for _, end in rational_ends(problem)]
    given = [s for fact in conditions if (s := summand_of(problem, fact.subject)).weights]
    others = [s for s in single_summands(problem) if s not in given and not s.logarithms]
    sums = [s for s in (*given, *others) if not s.logarithms]
    conditioned = problem.under(*(fact.subject for fact in conditions))
    helpers = [*given, *(s for s in others if conditioned.issuperset(s.weights))]
    for fact in (*conditions, problem.denial):
        for named, point in _equal_points(problem, fact):
            choices = [*([s] for s in helpers), []]
            yield from (Contact(named.copy(), choice, point) for choice in choices)
    for s in sums:
        with suppress(NotShown):
            gap = s.term(problem) * problem.quotient(problem.n) - s.total(problem)
            yield from (Contact(named, [s], mean) for named, mean in problem.zeros(gap))
    yield Contact(problem.copy(), [], None)
    for pair in combinations(ends, 2):
        yield from (Contact(problem.copy(), [s], None, pair) for s in sums)
    for end in ends:
        yield Contact(problem.copy(), [], None, [end])
        yield from (Contact(problem.copy(), [s], end) for s in helpers or others)
        yield from _through_end(problem, sums, end)


def _through_end(
    problem: SumProblem, sums: Sequence[Summand], end: RationalFunction
) -> Iterator[Contact]:
    """Yield contacts for the points at which each x_i is at the end or at one other value."""
    for f, g in combinations(sums, 2):
        with suppress(NotShown, ZeroDivisionError):
            base = problem.copy()
            f, g = (s + Summand({None: -base.at(s.term(base), end)}) for s in (f, g))
            # The tangent passes through the end, or the two sums fix the other value.
            for a, b in ((f.slope(base), g.slope(base)), (f.total(base), g.total(base))):
                for named, point in base.zeros(f.term(base) * b - g.term(base) * a):
                    choices = [[f], [g]] if base.varies(a) or base.varies(b) else [[f, g]]
                    for choice in choices if point != end else ():
                        yield Contact(named.copy(), choice, point, [end])


def _claimed(contact: Contact) -> list[Summand]:
    """Return what the claim compares. If it is not linear in the sums, add each sum alone."""
    problem = contact.problem
    claim = problem.denial.subject
    try:
        whole = summand_of(problem, claim, contact.tangent)
    except (NotShown, ZeroDivisionError):
        return []
    if whole.logarithms:
        return [whole]
    if not (used := problem.under(claim).intersection(problem.totals)):
        # The claim is about the extremes, which the conditions tie to the sums.
        return [summand_of(problem, fact.subject) for fact in conditions_of(problem)]
    linear = Summand({k: problem.derivative(problem.quotient(claim), k) for k in sorted(used)})
    rest = problem.quotient(claim) - linear.total(problem)
    if whole.weights and not problem.under(rest.numerator) & used:
        return [linear + Summand({None: rest / problem.quotient(problem.n)})]
    return [whole, *(s for s in single_summands(problem) if s != whole and s.totals <= used)]


def refutations(problem: SumProblem) -> Iterator[SumProblem]:
    """Yield copies whose steps have made the facts on the totals contradictory."""
    conditions = conditions_of(problem)
    for narrowing in (False, True):
        known = with_signs(problem, narrowing=narrowing)
        if is_refuted(known):
            yield known
        stretch, tried = stretch_of(known), []
        for contact in _contacts(known, conditions):
            if (key := (contact.problem.steps[:], *contact[1:])) in tried:
                continue
            tried.append(key)
            if any(
                contact.bound(s, stretch) and is_refuted(contact.problem) for s in _claimed(contact)
            ):
                yield contact.problem
