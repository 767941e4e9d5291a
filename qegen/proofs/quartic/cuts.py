"""Where to cut a region whose signs do not settle it.

Any cut is sound, so all of this is a matter of finding short proofs. A bounded region is halved.
One without end is first tested far out, which tells whether the trouble lies near its corners,
where a shift gets past it, or in some direction, along which it is then cut.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from math import ceil, floor, isqrt

from qegen.algebra.rationals import simplest_between
from qegen.algebra.roots import Algebraic, sample_points
from qegen.proofs.quartic.discriminant_tables import DiscriminantTable
from qegen.proofs.quartic.factors import CONTEXT, J_INDEX, K_INDEX, Factor
from qegen.proofs.quartic.regions import (
    Cut,
    ProofNode,
    Range,
    RealCut,
    Region,
    from_n,
    line_through,
)
from qegen.proofs.quartic.sweeps import sweep

_AXES = ((1, 0), (0, 1), (1, -1))
_FEW_LINES = 12
_MOST_HALVINGS_OF_T = 5
_MODEST_SHIFT = 30
_MOST_SLOPES = 8
_TURNS_BEFORE_SWEEPING = 3
_MOST_TURNS = 14


def threshold(passes: Callable[[int], bool], limit: int, exact: bool = False) -> tuple[int, int]:
    """Return a number that does not pass, or -1, and a slightly larger one that does.

    They are neighbours if they are tiny, or if `exact`. If none passes, both are the limit.
    """
    low, high = -1, 0
    while low < limit and not passes(high):
        low, high = high, min(limit, max(high + 1, 2 * high, high * isqrt(high) // 8))
    while high - low > (1 if exact else max(1, high // 8)):
        middle = _halfway(low, high)
        low, high = (low, middle) if passes(middle) else (middle, high)
    return low, high


def _halfway(low: int, high: int) -> int:
    """Return the mean, or the geometric mean of numbers that lie far apart."""
    return isqrt(low * high) if low > 0 and high > 16 * low else (low + high) // 2


@dataclass(frozen=True)
class CutPlanner:
    """Plans the cuts of one proof: that a table's condition holds, or that it fails."""

    table: DiscriminantTable
    holds: bool

    def settle(self, node: ProofNode) -> bool:
        """Make the node a leaf, if the signs on its whole region allow it."""
        claims = self.table.settles(node.region, self.holds)
        if claims is not None:
            node.cases = (self.table.fewest(claims, self.holds, weaken=True),)
        return claims is not None

    def _settled(self, region: Region) -> bool:
        return region.values_of_n is None or self._value_cuts(region) is not None

    def _value_cuts(self, region: Region, depth: int = 0) -> tuple[RealCut, ...] | None:
        """Return cuts of the range of t, in order, that leave only settled parts."""
        if self.table.settles(region, self.holds) is not None:
            return ()
        if not self.table.form.is_quadratic or not self.table.others:
            return None
        cut = RealCut("t", _middle(region.t))
        most = _MOST_HALVINGS_OF_T * (8 if len(region.corners) == 1 else 1)
        if depth == most or self.table.settles(region.at(cut), self.holds) is None:
            return None
        below, above = region.halves(cut)
        first = self._value_cuts(below, depth + 1)
        last = None if first is None else self._value_cuts(above, depth + 1)
        return None if first is None or last is None else (*first, cut, *last)

    def divide(self, node: ProofNode) -> list[ProofNode] | None:
        """Cut the node, and return the parts that are still to be settled, or None to give up."""
        region, turns = node.region, node.turns
        if cuts := self._value_cuts(region):
            return node.split(*cuts)
        if cut := self._to_show_a_sign(region) or self._along_a_factor(region):
            return node.split(cut)
        if turns > _MOST_TURNS:
            return None
        by_value = self.table.form.is_quadratic and turns < _TURNS_BEFORE_SWEEPING
        is_point = len(region.corners) == 1
        if self.table.has_parameter and (is_point or not by_value):
            at_k = RealCut("k", self._parameter_value(region))
            region = region.at(at_k)
            if is_point or self._settled(region):
                return node.split(at_k, is_turn=True)
        if region.rays:
            return (self._in_strip if len(region.rays) == 1 else self._in_cone)(node, region)
        cut = self._on_segment(region) or self._halving(region)
        return node.split(cut) if cut else None

    def _to_show_a_sign(self, region: Region) -> RealCut | None:
        """Halve k if a factor such as k^2 + k + 1 has no zero, but its coefficients hide that."""
        for f in self._in_parameter_alone():
            if len(f.signs_on(region)) > 1 and not f.ring.roots([f.polynomial], K_INDEX):
                return RealCut("k", _middle(region.k))
        return None

    def _in_parameter_alone(self) -> list[Factor]:
        return [f for f in self.table.all_factors if f.has_parameter and not f.degree]

    def _along_a_factor(self, region: Region) -> Cut | None:
        """Find a cut beside the zeros of a linear factor that settles the most."""
        scores = {}
        for factor in self.table.all_factors:
            if factor.line is None or len(factor.signs_on(region)) == 1:
                continue
            a, b, c = factor.line
            for cut in dict.fromkeys((Cut(a, b, c).tightened(), Cut(a, b, c - 1).tightened())):
                halves = region.halves(cut)
                if all(half.corners for half in halves):
                    scores[cut] = sum(_weight(half) for half in halves if self._settled(half))
        best = max(scores, key=scores.__getitem__, default=None)
        return best if best is not None and scores[best] > 0 else None

    def _parameter_value(self, region: Region) -> Fraction:
        """Return a value inside the range of k: one at which a factor vanishes, if there is one."""
        (low, low_weight), (high, high_weight) = region.k[0], region.k[-1]
        alone = [factor.polynomial for factor in self._in_parameter_alone()]
        for root in self.table.form.ring.roots(alone, K_INDEX):
            value = root.rational
            if value is not None and low < value * low_weight and value * high_weight < high:
                return value
        return _middle(region.k)

    def _settled_end(self, region: Region, first: int, step: int, limit: int) -> Cut | None:
        """Cut off a settled part at the far end, if it begins within `limit` steps of `first`."""

        def passes(steps: int) -> bool:
            return self._settled(region.clipped(from_n(first + steps * step)))

        return from_n(first + step * threshold(passes, limit)[1]) if passes(limit) else None

    def _on_segment(self, region: Region) -> Cut | None:
        """Cut off more than half, where that is settled, so that a line has few pieces."""
        values = region.values_of_n
        if not region.is_flat or values is None or values.last in (None, values.first):
            return None
        steps = ((values.last or 0) - values.first) // values.step
        return self._settled_end(region, values.first, values.step, (steps + 1) // 2)

    def _halving(self, region: Region) -> Cut | None:
        """Halve across a direction in which thin slices are settled, else across the widest."""
        normals = dict.fromkeys([_flattest(region), *_AXES])
        cuts = [cut for a, b in normals if (cut := _across(region, a, b))]
        if len(cuts) < 2 or region.is_flat:
            return cuts[0] if cuts else None
        if cuts[0][:2] not in _AXES and _breadth(region, cuts[0]) < _FEW_LINES:
            return cuts[0]
        thin = [cut for cut in cuts if self._settled(region.clipped(cut, cut.negated()))]
        if len(thin) > 1:
            return max(thin, key=lambda cut: sum(map(self._settled, region.halves(cut))))
        return thin[0] if thin else max(cuts, key=lambda cut: _breadth(region, cut))

    def _in_strip(self, node: ProofNode, region: Region) -> list[ProofNode]:
        first, far = ceil(region.vertices[0][0]), self._far(region, node.turns)
        n, j, _ = region.rays[0]
        cut = self._settled_end(region, first, 1, far**2) or _across(region, j, -n)
        return node.split(cut) if cut else node.split(from_n(2 * first + 1), is_turn=True)

    def _in_cone(self, node: ProofNode, region: Region) -> list[ProofNode]:
        shift = self._far(region, node.turns)
        far = [shift, shift, shift**2]
        if self._settled(_inner(region, far)):
            return node.split(*_least_shifts(region, far, self._settled))
        roots = self._asymptotes(region, far)
        is_stuck = node.turns >= _TURNS_BEFORE_SWEEPING * (2 if len(roots) > 2 else 1)
        shifts, swept = [shift, shift, shift**4], partial(sweep, self.table)
        if is_stuck and not self.table.has_parameter and swept(_inner(region, shifts)):
            *near, rest = node.split(*_least_shifts(region, shifts, swept))
            rest.cases = swept(rest.region)
            rest.swept = bool(rest.cases)
            return near if rest.swept else [*near, rest]
        return node.split(self._turn(region, far, roots, is_stuck), is_turn=True)

    def _far(self, region: Region, turns: int) -> int:
        return self.table.scale * ceil(region.vertices[-1][0]) << 8 * turns

    def _asymptotes(self, region: Region, far: list[int]) -> list[Algebraic]:
        """Return the slopes j/n, inside the cone, in which a curve leaves for infinity."""
        low, high = _slopes(region)
        inner = _inner(region, far)
        tops = []
        for f in self.table.all_factors:
            if not f.has_parameter and len(f.signs_on(inner)) > 1:
                terms = {(0, *x[1:]): c for x, c in f.polynomial.terms() if x[0] + x[1] == f.degree}
                tops.append(CONTEXT.from_dict(terms))
        return [root for root in self.table.form.ring.roots(tops, J_INDEX) if low < root < high]

    def _turn(self, region: Region, far: list[int], roots: list[Algebraic], is_stuck: bool) -> Cut:
        """Cut between the two directions: so as to settle a wide part, or along an asymptote."""
        low, high = _slopes(region)
        n, j = region.vertices[0]

        def cut(slope: Fraction) -> Cut:
            a, b = slope.numerator, -slope.denominator
            return Cut(a, b, -ceil(a * n + b * j))

        exact = [root.rational for root in roots if root.rational is not None]
        plain = simplest_between((3 * low + high) / 4, (low + 3 * high) / 4)
        fallback = min(exact, key=lambda slope: slope.denominator, default=plain)
        if is_stuck:
            return cut(fallback)
        ends = [Algebraic.from_rational(low), *roots, Algebraic.from_rational(high)]
        slopes = sorted({plain, *exact, *sample_points(ends)[1:-1]}, key=lambda x: x.denominator)
        best, widest = fallback, (high - low) / 16
        for slope in slopes[:_MOST_SLOPES]:
            halves = zip(region.halves(cut(slope)), (high - slope, slope - low), strict=True)
            widths = (width for half, width in halves if self._settled(_inner(half, far)))
            settled = sum(widths, Fraction(0))
            # A more intricate slope must earn its place.
            if settled > widest:
                best, widest = slope, settled * 5 / 4
            if widest >= high - low:
                break
        return cut(best)


def _breadth(bounded: Region, cut: Cut) -> int:
    levels = [cut.at(corner) // corner[2] for corner in bounded.corners]
    return max(levels) - min(levels)


def _middle(ends: Range) -> Fraction:
    low, high = (Fraction(*end) if end[1] else None for end in (ends[0], ends[-1]))
    if low is not None and high is not None:
        return simplest_between((2 * low + high) / 3, (low + 2 * high) / 3)
    end = low or high
    return 2 * end if end and abs(end) >= 1 else simplest_between(low, high)


def _slopes(cone: Region) -> list[Fraction]:
    return sorted(Fraction(j, n) for n, j, _ in cone.rays)


def _weight(region: Region) -> int:
    """Rank regions by how much of the plane they take."""
    return 0 if region.values_of_n is None else 4 ** len(region.rays) * min(3, len(region.corners))


def _inner_cuts(region: Region, shifts: list[int]) -> list[Cut]:
    sides = [line_through(u, v) for u, v in region.sides() if not (u[2] and v[2])]
    borders = [*sides, from_n(ceil(region.vertices[0][0]))]
    return [cut.tightened(by) for cut, by in zip(borders, shifts, strict=True) if by]


def _inner(region: Region, shifts: list[int]) -> Region:
    return region.clipped(*_inner_cuts(region, shifts))


def _least_shifts(region: Region, shifts: list[int], test: Callable[[Region], object]) -> list[Cut]:
    """Lessen shifts of the two open sides and of n, so that they still pass the test."""
    (n, j, _), (other_n, other_j, _) = region.rays
    modest = [_MODEST_SHIFT * abs(n * other_j - j * other_n)] * 2 + [0]
    if test(_inner(region, modest)):
        shifts = modest

    def passes(place: int, by: int) -> bool:
        return bool(test(_inner(region, [*shifts[:place], by, *shifts[place + 1 :]])))

    for place in range(3):
        _, shifts[place] = threshold(partial(passes, place), shifts[place])
    return _inner_cuts(region, shifts)[::-1]


def _across(region: Region, a: int, b: int) -> Cut | None:
    """Cut between the lines a n + b j = constant, if that takes anything from the region."""
    levels = [a * n + b * j for n, j in region.vertices]
    low, high = min(levels), max(levels)
    if low == high and low.denominator == 1:
        return None
    if high - low < 2:
        return Cut(a, b, -(floor(low) + 1))
    return Cut(a, b, -(_halfway(floor(low), ceil(high)) + 1))


def _flattest(region: Region) -> tuple[int, int]:
    """Return the integer direction that meets the fewest lattice lines, by Gauss's reduction."""
    n0, j0 = region.vertices[0]
    sides = [(n - n0, j - j0) for n, j in region.vertices[1:]]

    def inner(u: tuple[int, int], v: tuple[int, int]) -> Fraction:
        products = ((u[0] * n + u[1] * j) * (v[0] * n + v[1] * j) for n, j in sides)
        return sum(products, Fraction(0))

    short, long = (0, 1), (1, 0)
    while inner(short, short):
        times = round(inner(short, long) / inner(short, short))
        long = (long[0] - times * short[0], long[1] - times * short[1])
        if inner(long, long) >= inner(short, short):
            break
        short, long = long, short
    return max(short, (-short[0], -short[1]))
