"""Points with few distinct values, whose multiplicities are real unknowns.

If a problem in power sums has a point, it has one with a number of distinct values that does not
depend on n. So it is enough to solve for these values and for their multiplicities. Where that has
a solution only between two integers, the multiplicity is split: 1 or from 2, then 2 or from 3.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, pairwise, product
from math import floor
from typing import NamedTuple

from flint import fmpq_mpoly

from qegen.algebra import checked
from qegen.algebra.formula import NONZERO, POSITIVE, ZERO, Atom, scaled
from qegen.algebra.multivariate import coefficients_in
from qegen.decide.every_n.power_problems import (
    PowerProblem,
    RealBlocks,
    may_hold_at_origin,
    sign_in_n,
)
from qegen.real.root_solver import RootSolver
from qegen.real.root_systems import RootSystem
from qegen.real.systems import System, in_range, ring_of
from qegen.symmetric.blocks import COUNTABLE, power_sums
from qegen.symmetric.reductions import distinct_values, single_blocks
from qegen.symmetric.system import SymmetricSystem

# Past this many unknown values the solver has no hope.
_MOST_VALUES = 5
# So few coordinates are shared out among the blocks in every way, which saves unknowns.
_FEW_SPARE = 3
# With no end to n, a multiplicity is split below this only.
_LARGEST_SPLIT = 8
_MOST_SPLITS = 100


class BlockRange(NamedTuple):
    """A block of equal coordinates, with a value or else an unknown one."""

    value: Fraction | None
    least: int = 1
    most: int | None = None

    @property
    def is_free(self) -> bool:
        return self.least != self.most


# Blocks in order of increasing value.
Pattern = tuple[BlockRange, ...]


def find_blocks(case: PowerProblem) -> RealBlocks | None:
    """Return None if the problem has no point, and else what could not be ruled out.

    That is a point, or blocks whose multiplicities are not whole, or no blocks at all.
    """
    low = case.interval.low
    # Zeros change nothing in a system without n, so a point may have fewer coordinates.
    is_padded = bool(low and low.value == 0 and {case.sums, case.sums + 1}.isdisjoint(case.used))
    shorter = replace(case, values=replace(case.values, first=1)) if is_padded else case
    if (patterns := _patterns(case)) is None:
        return []
    splits = iter(range(_MOST_SPLITS))
    for pattern in patterns:
        if is_padded and pattern[0].value == 0:
            continue
        if _has_weights(case, pattern) and _solve(case, pattern, weights=True) is None:
            continue
        if (point := _search(shorter, pattern, splits)) is not None:
            missing = case.values.first - sum(count for _, count in point)
            return [(0, missing), *point] if missing > 0 else point
    return None


def _patterns(case: PowerProblem) -> list[Pattern] | None:
    """Return patterns that reach a point if there is one, smallest first. None: too many values."""
    problem = SymmetricSystem(COUNTABLE, case.nonneg, _with_tangents(case))
    # A bound on one side saves a value, unless the point could then be moved to the origin.
    unrooted = replace(case, problem=RootSystem(case.problem.with_equations()))
    keeps_origin = case.interval.holds(0) and may_hold_at_origin(unrooted)
    has_end = any(case.extremes) or any(case.interval) and not keeps_origin
    values = distinct_values(problem, has_end=has_end)
    last = case.values.last
    if min(values, last or values) > _MOST_VALUES:
        return None
    singles = single_blocks(problem, values)
    patterns: list[Pattern] = []
    ends = ([(), (BlockRange(end.value),)] if end else [()] for end in case.interval)
    for low, high in product(*ends):
        # The arguments move no extreme that occurs, so it is one more value.
        before, after = (
            used and not end for used, end in zip(case.extremes, (low, high), strict=True)
        )
        most = before + values + after
        for size in range(min(most, last or most) + 1):
            for ones in combinations(
                range(before, before + values), singles if size == most else 0
            ):
                inner = (BlockRange(None, most=1 if i in ones else None) for i in range(size))
                patterns.append((*low, *inner, *high))
    return sorted((x for x in patterns if any(block.value != 0 for block in x)), key=_unknowns)


def _with_tangents(case: PowerProblem) -> System:
    """Return the system as the counts of values should see it, with equations for the roots.

    A convex quadratic is positive where one of its tangents is. So if the last power sum occurs in
    one such inequality, it may be taken to occur linearly. The point of contact is a parameter.
    """
    system, last = case.problem.with_equations(), max(0, case.largest_sum - 1)
    users = [c for c in system.conditions if c.subject.degrees()[last] > 0]
    is_taken = system.ring.names.index("spare") in system.variables
    if is_taken or len(users) != 1 or users[0].subject.degrees()[last] != 2:
        return system
    subject, signs = users[0].subject, users[0].signs
    lead = coefficients_in(subject, last)[-1]
    if scaled(signs, sign_in_n(case, lead)) - ZERO != POSITIVE:
        return system
    tangent = subject - lead * (system.ring.gen(last) - system.ring.gen("spare")) ** 2
    return system.without(subject).adding(Atom(tangent, signs))


def _unknowns(pattern: Pattern) -> int:
    return sum((block.value is None) + block.is_free for block in pattern)


def _has_weights(case: PowerProblem, pattern: Pattern) -> bool:
    """Whether only the ratios of the multiplicities matter, as in a statement about means."""
    degrees = ({sum(key[: case.sums + 1]) for key in p.monoms()} for p in case.system.polynomials)
    is_homogeneous = not case.problem.definitions and all(len(x) == 1 for x in degrees)
    return is_homogeneous and all(block.is_free for block in pattern)


def _search(case: PowerProblem, pattern: Pattern, splits: Iterator[int]) -> RealBlocks | None:
    """Branch on the multiplicities that are not whole, until there are no more `splits`."""
    free = [i for i, block in enumerate(pattern) if block.is_free]
    last = case.values.last
    spare = None if last is None else last - sum(block.least for block in pattern)
    if spare is not None and spare < 0:
        return None
    if free and spare is not None and spare <= _FEW_SPARE:
        place, cut = free[0], pattern[free[0]].least
    else:
        if (point := _solve(case, pattern)) is None:
            return None
        broken = [(count, i) for i, (_, count) in enumerate(point) if count != floor(count)]
        if not broken:
            return point
        if (rounded := _solve_nearby(case, pattern, point)) is not None:
            return rounded
        count, place = min(broken)
        if (last is None and count > _LARGEST_SPLIT) or next(splits, None) is None:
            return point
        least = pattern[place].least
        cut = least if count < least + _FEW_SPARE else floor(count)
    block = pattern[place]
    for part in block._replace(most=cut), block._replace(least=cut + 1):
        found = _search(case, (*pattern[:place], part, *pattern[place + 1 :]), splits)
        if found is not None:
            return found
    return None


def _solve_nearby(case: PowerProblem, pattern: Pattern, point: RealBlocks) -> RealBlocks | None:
    """Look for a point with the nearest whole multiplicities."""
    counts = [floor(count + Fraction(1, 2)) for _, count in point]
    if case.values.first == case.values.last:
        counts[counts.index(max(counts))] += case.values.first - sum(counts)
    return _solve(
        case, tuple(BlockRange(x.value, k, k) for x, k in zip(pattern, counts, strict=True))
    )


def _solve(case: PowerProblem, pattern: Pattern, *, weights: bool = False) -> RealBlocks | None:
    problem, values, counts = _on_pattern(case, pattern, weights)
    if (solution := RootSolver().solve(problem)) is None:
        return None
    ring = problem.system.ring
    return [
        (ring.value(x, solution), ring.value(k, solution))
        for x, k in zip(values, counts, strict=True)
    ]


def _on_pattern(
    case: PowerProblem, pattern: Pattern, weights: bool
) -> tuple[RootSystem, Sequence[fmpq_mpoly], Sequence[fmpq_mpoly]]:
    """Return the system in the blocks' unknowns, with their values and multiplicities.

    With `weights`, a multiplicity is any positive number, and so is n.
    """
    size, first, last = case.system.size, case.values.first, case.values.last
    ring = ring_of(size + 2 * len(pattern), case.system.ring.field)
    unknowns = iter(ring.gens()[size:])
    counts = [next(unknowns) if x.is_free else ring.constant(x.least) for x in pattern]
    values = [next(unknowns) if x.value is None else ring.constant(x.value) for x in pattern]
    free = [i for i, block in enumerate(pattern) if block.is_free]
    if first == last and free and not weights:
        counts[free[-1]] += first - sum(counts)
    n = sum(counts[1:], counts[0])
    if weights:
        conditions = [Atom(count, POSITIVE) for count in counts]
    else:
        conditions = in_range(n, first, last)
        for block, count in zip(pattern, counts, strict=True):
            conditions += in_range(count, block.least, block.most)
    low, high = ([ring.constant(end.value)] if end else [] for end in case.interval)
    chain = [
        *(low if pattern[0].value is None else []),
        *values,
        *(high if pattern[-1].value is None else []),
    ]
    conditions += [Atom(above - below, POSITIVE) for below, above in pairwise(chain)]
    if len(values) == 1:
        conditions.append(Atom(values[0], NONZERO))
    sums = power_sums(counts, values, case.largest_sum)
    images = [*sums, *ring.gens()[len(sums) : case.sums], n, values[0], values[-1]]
    images += [*ring.gens()[len(images) : size], ring.gen(ring.size)]
    problem = case.problem.mapped(lambda p: (checked.composed(p, images), ring.constant(1)), ring)
    return problem.adding(*conditions), values, counts
