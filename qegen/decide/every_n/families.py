"""Families of block points, and the n at which a family holds a counterexample.

The sizes of the blocks are linear in an integer t >= 0, and each value is a number or an unknown.
Eliminating the unknowns leaves a formula in t, which is constant between its real roots.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import combinations
from math import floor, gcd
from typing import NamedTuple

from flint import fmpq_mpoly

from qegen.algebra.checked import integer_roots
from qegen.algebra.field import Exact
from qegen.algebra.formula import ZERO, Atom, all_of, atom, atoms, truth
from qegen.algebra.multivariate import univariate
from qegen.algebra.progressions import Progression, between, complement
from qegen.algebra.roots import real_roots, sign
from qegen.decide.every_n.answers import Failure
from qegen.decide.every_n.block_terms import TreeTerms
from qegen.decide.general_systems import translated_systems
from qegen.decide.outcome import Outcome, Point, point_of
from qegen.decide.side_values import breach_at_blocks
from qegen.decide.solvability import condition_on
from qegen.language.open_form import OpenComparison, OpenForm
from qegen.language.syntax import ast
from qegen.language.translation import translate
from qegen.real.root_solver import RootSolver
from qegen.real.root_systems import RootSystem
from qegen.real.solver import first_solution
from qegen.support.errors import InputError, Unfinished

_METHOD = "points made of a few blocks of equal values"
_MOST_UNKNOWNS = 3
_LONGEST_STEP = 24

# The least and the greatest value that an unknown may take.
Box = tuple[Fraction, Fraction]


class BlockFamily(NamedTuple):
    """Block j has `counts[j] + growth[j] t` members. A value that is None is an unknown."""

    values: tuple[Exact | None, ...]
    counts: tuple[int, ...]
    growth: tuple[int, ...]

    @staticmethod
    def at(counts: Sequence[int], values: Sequence[Exact | None] = ()) -> "BlockFamily":
        """Return the points that have just these counts."""
        return BlockFamily(tuple(values or [None] * len(counts)), tuple(counts), (0,) * len(counts))

    @property
    def values_of_n(self) -> Progression:
        n, step = sum(self.counts), sum(self.growth)
        return Progression(n, None, step) if step else Progression(n, n)

    def point(self, systems: Iterable[RootSystem], t: int = 0) -> Point | None:
        """Solve systems in the unknowns at one t."""
        cases = (
            x.substituted({0: x.system.ring.constant(t)}, x.system.ring.constant(1))
            for x in systems
        )
        if (solution := first_solution(map(RootSolver().solve, cases))) is None:
            return None
        solved = iter(solution[1:])
        values = [next(solved) if x is None else x for x in self.values]
        counts = (a + b * t for a, b in zip(self.counts, self.growth, strict=True))
        return point_of(zip(values, counts, strict=True))

    def systems(
        self,
        form: OpenForm,
        facts: Sequence[Atom[fmpq_mpoly]],
        *,
        off_origin: bool = False,
        boxes: Sequence[Box] = (),
    ) -> list[RootSystem]:
        """Return systems, in t and then the unknowns, whose solutions meet the facts."""
        named = [f"v{j}" if x is None else x for j, x in enumerate(self.values)]
        unknowns = [x for x in named if isinstance(x, str)]
        terms = TreeTerms(form, named, self.counts, self.growth)
        trees = [
            Atom(terms.polynomial(x.subject, block), x.signs)
            for x in facts
            for block in range(len(named) if form.runs(x.subject) else 1)
        ]
        trees += [Atom(ast.difference(unit, terms.number(1)), ZERO) for unit in terms.units]
        translation = translate([x.subject for x in trees], ["t", *unknowns])
        ring, pairs = translation.ring, zip(translation.terms, trees, strict=True)
        parts = [y for term, x in pairs for y in (*term.defined, Atom(term.signed, x.signs))]
        for name, (low, high) in zip(unknowns, boxes, strict=False):
            x = ring.gen(name)
            parts += [atom(x - ring.constant(low), ">"), atom(x - ring.constant(high), "<")]
        if off_origin and not any(self.values):
            parts.append(atom(sum((ring.gen(x) ** 2 for x in unknowns), ring.constant(0)), "!="))
        return list(translated_systems(translation, all_of(parts), {}))


def confirmed(form: OpenForm, link: OpenComparison, point: Point, method: str) -> Outcome | None:
    """Return the failure at a point, if the link as the user wrote it is false there."""
    with suppress(Unfinished):
        if (any(x for x, _ in point) or not form.spares_origin(link)) and form.is_broken(
            link, point
        ):
            breach = breach_at_blocks(form, link, point)
            outcome = Outcome("fails", method, point, notes=form.notes(), breach=breach)
            return outcome.confirmed(sum(count for _, count in point), form.domain)
    return None


def family_failures(
    form: OpenForm, link: OpenComparison, family: BlockFamily, wanted: Progression
) -> Iterator[Failure]:
    """Yield the wanted n at which the family breaks the link, with a witness at the least."""
    whole = family.values_of_n
    is_origin = all(x == 0 for x in family.values)
    off_origin = form.spares_origin(link) or (link.strict and not is_origin)
    facts = [*form.facts_on_each(), *form.facts_on_totals(), link.atom.negated()]
    with suppress(InputError):
        systems = family.systems(form, facts, off_origin=off_origin)
        runs = _failing_runs(whole, systems, wanted) if whole.last is None else [whole]
        if is_origin and link.strict and not form.asks_origin:
            forms = [Progression(n, n) for n in _where_degrees_may_cancel(form, link)]
            runs = [part for run in runs for part in complement(run, forms)]
        point = runs and family.point(systems, (runs[0].first - whole.first) // whole.step)
        if point and (outcome := confirmed(form, link, point, _METHOD)):
            yield Failure(runs[0].first, outcome, runs)


def _failing_runs(
    whole: Progression, systems: Sequence[RootSystem], wanted: Progression
) -> list[Progression]:
    from_zero = [x.adding(atom(x.system.ring.gen(0) + 1, ">")) for x in systems]
    formula = condition_on([0], from_zero)
    roots = real_roots(*(univariate(x.subject, 0) for x in atoms(formula)))
    edges = sorted({0, *(floor(root) + step for root in roots if root >= 0 for step in (0, 1))})
    false = []
    for t, following in zip(edges, [*edges[1:], None], strict=True):
        if not truth(formula, partial(_sign_at, t)):
            last = None if following is None else whole.first + (following - 1) * whole.step
            false.append(Progression(whole.first + t * whole.step, last, whole.step))
    inside = between(max(whole.first, wanted.first), wanted.last, whole.first, whole.step)
    return complement(inside, false) if inside else []


def _sign_at(t: int, polynomial: fmpq_mpoly) -> int:
    return sign(univariate(polynomial, 0)(t))


def _where_degrees_may_cancel(form: OpenForm, link: OpenComparison) -> set[int]:
    """Return all n at which a link that is no form for every n may be one, and spare the origin."""
    numerator, ring = link.difference.numerator, form.ring
    degree = max((int(x.term.numerator.total_degree()) for x in form.totals), default=0)
    in_n: dict[tuple[int, ...], fmpq_mpoly] = {}
    for (k, *others, of_theta), c in numerator.terms():
        term = c * ring.gen("n") ** k * ring.gen(ring.size) ** of_theta
        in_n[tuple(others)] = in_n.get(tuple(others), 0) + term
    roots = {n for coefficient in in_n.values() for n in integer_roots(ring.norm(coefficient), 0)}
    return roots | set(range(1, degree * int(numerator.total_degree()) + 1))


def anchors(form: OpenForm) -> list[Fraction]:
    """Return the values at which extremes tend to put many variables."""
    ends = [end.value for end in form.interval if end]
    return [x for x in dict.fromkeys([Fraction(0), *ends]) if form.interval.holds(x)]


def simple_families(form: OpenForm, n: int) -> Iterator[BlockFamily]:
    """Yield those that are worth trying before any witness is known, first for this n alone."""
    for counts in ([n], [1, n - 1], [n // 2, n - n // 2]) if n > 1 else ():
        yield BlockFamily.at(counts)
    yield BlockFamily((None,), (1,), (1,))
    yield BlockFamily((None, None), (1, 1), (0, 1))
    for anchor in anchors(form):
        yield BlockFamily((anchor,), (1,), (1,))
        yield BlockFamily((None, None, anchor), (1, 1, 1), (0, 0, 1))
    yield BlockFamily((None, None), (1, 1), (1, 1))
    yield BlockFamily((None, None), (1, 2), (1, 1))


def families_through(form: OpenForm, point: Point) -> list[BlockFamily]:
    """Return families that pad a witness or repeat it, those with the fewest unknowns first."""
    fixed = anchors(form)
    equations = max(1, sum(x.relation == "=" for x in form.conditions))
    families = []
    for whole in _grown(point, [*fixed, Fraction(1), None]):
        places = range(len(whole.values))
        loose = [j for j in places if whole.values[j] not in fixed]
        # The blocks that grow are the first to give way to the conditions.
        loose.sort(key=lambda j: (-whole.growth[j], -whole.counts[j]))
        for free in ([], loose[:equations], loose[: equations + 1], loose):
            values = [
                x if j not in free and isinstance(x, Fraction) else None
                for j, x in enumerate(whole.values)
            ]
            if values.count(None) <= _MOST_UNKNOWNS:
                families.append(whole._replace(values=tuple(values)))
    families.sort(key=lambda x: (x.values.count(None), sum(x.growth)))
    return list(dict.fromkeys(families))


def _grown(point: Point, pads: Sequence[Exact | None]) -> Iterator[BlockFamily]:
    """A growing block starts as small as it can, so that the family reaches down to smaller n."""
    values, counts = tuple(x for x, _ in point), tuple(count for _, count in point)
    places = range(len(point))

    def growing(growth: Sequence[int], counts: Sequence[int] = counts) -> BlockFamily:
        back = min((a - 1) // b for a, b in zip(counts, growth, strict=True) if b)
        least = tuple(a - back * b for a, b in zip(counts, growth, strict=True))
        return BlockFamily(values, least, tuple(growth))

    for pad in pads:
        if pad not in values:
            yield BlockFamily((*values, pad), (*counts, 1), (*(0 for _ in places), 1))
    largest = sorted(places, key=lambda j: -counts[j])[:_MOST_UNKNOWNS]
    for chosen in (*combinations(largest, 1), *combinations(largest, 2)):
        yield growing([int(j in chosen) for j in places])
    pattern = [count // gcd(*counts) for count in counts]
    if sum(pattern) > _LONGEST_STEP:
        pattern = [round(Fraction(count * _LONGEST_STEP, sum(counts))) for count in counts]
        pattern[largest[0]] += _LONGEST_STEP - sum(pattern)
    # Repeating reaches one class of n. Each other class gets a few more of the commonest value.
    for extra in range(sum(pattern)):
        yield growing(
            pattern, [count + extra * (j == largest[0]) for j, count in enumerate(counts)]
        )
