"""Version 1, part 4: proof trees, and the n that their regions reach."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from math import gcd, lcm
from typing import Any

from qegen.verifier import reading as read
from qegen.verifier.reading import Rejected, Values, require
from qegen.verifier.version_1.polynomials import (
    RING,
    degree,
    sum_of_monomials,
)
from qegen.verifier.version_1.rebuilt_tables import RebuiltTable
from qegen.verifier.version_1.signs import (
    EVERY_SIGN,
    ClaimedRegion,
    Point,
    blend,
    clip,
    edges,
    vertices,
)

_UNITS = ((0, 1, 0, 0, 0), (0, 0, 1, 0, 0), (0, 0, 0, 0, 0))
# A table may have so many cuts before each is asked whether it is needed.
_UNQUESTIONED_CUTS = 100
# The search cuts a settled region only within a run of cuts that it plans at once, each above the
# last. Of those, at most 41 are needless.
_MOST_NEEDLESS_CUTS = 50


def check_tree(
    table: RebuiltTable, tree: Any, corners: Sequence[Point], holds: bool
) -> Iterator[Values]:
    """Check that the test passes, or fails, on a region. Yield the n of the parts left out."""
    pending = [(tree, ClaimedRegion(corners, t=table.values_of_t), 0, 0)]
    while pending:
        node, place, depth, spare = pending.pop()
        read.limit(depth, read.MOST_DEPTH, "the depth of a tree")
        if node == "skip":
            yield from _values_of_n(place.corners)
        elif "signs" in read.typed(node, dict, "a node"):
            claims = table.claims(read.fields(node, "a leaf", "signs")[0], holds)
            require(place.corners, "signs are claimed for an empty region")
            confirmed = table.confirms(claims, partial(table.ring.signs, place=place))
            require(confirmed, "a sign claimed for a region does not follow from its coefficients")
        elif "sweep" in node:
            _check_sweep(table, read.fields(node, "a leaf", "sweep")[0], place, holds)
        else:
            kind = "k" if "k" in node else "t" if "t" in node else "cut"
            where, *halves = read.fields(node, "a branch", kind, "below", "above")
            places = _cut_plane(place, where) if kind == "cut" else _cut_range(place, kind, where)
            table.cuts += 1
            is_needless = table.cuts > _UNQUESTIONED_CUTS and _is_settled(table, node, place, holds)
            read.limit(is_needless, spare, "the number of needless cuts")
            spares = (0, spare - 1 if is_needless else _MOST_NEEDLESS_CUTS)
            pending += zip(halves, places, [depth + 1] * 2, spares, strict=True)


def _is_settled(table: RebuiltTable, node: Any, place: ClaimedRegion, holds: bool) -> bool:
    """Whether the region is empty, or the signs of the branch's last leaf hold on all of it."""
    if not place.corners:
        return True
    while isinstance(node, dict) and "above" in node:
        node = node.get("below") if node["above"] == "skip" else node["above"]
    if isinstance(node, dict) and "signs" in node:
        # A fault in the leaf is reported in its turn, and the whole region may be past a limit.
        with suppress(Rejected):
            claims = table.claims(node["signs"], holds)
            return table.confirms(claims, partial(table.ring.signs, place=place))
    return False


def _cut_plane(place: ClaimedRegion, text: Any) -> list[ClaimedRegion]:
    """At an integer point, a linear h with integer coefficients is either <= -1 or >= 0."""
    line = sum_of_monomials(text, "nj")
    require(line.total_degree() == 1 and all(c.q == 1 for c in line.coeffs()), "a cut is no line")
    a, b, c = (int(line[unit].p) for unit in _UNITS)
    sides = (clip(place.corners, -a, -b, -c - 1), clip(place.corners, a, b, c))
    return [place._replace(corners=corners) for corners in sides]


def _cut_range(place: ClaimedRegion, name: str, text: Any) -> list[ClaimedRegion]:
    value, ends = read.number(text), getattr(place, name)
    middle = (int(value.p), int(value.q))
    below = [end for end in ends if end[0] < value * end[1]]
    above = [end for end in ends if end[0] > value * end[1]]
    return [place._replace(**{name: part}) for part in ([*below, middle], [middle, *above])]


def _check_sweep(table: RebuiltTable, records: Any, place: ClaimedRegion, holds: bool) -> None:
    """Curves that neither meet nor cross a side keep their order: one column shows all signs."""
    cases = [table.claims(record, holds) for record in read.typed(records, list, "a sweep")]
    read.limit_repeats([frozenset(case.items()) for case in cases], "case of a sweep")
    require(place.corners, "signs are claimed for an empty region")
    factors = table.distinct_factors(cases)
    fixed = {str(factor): table.ring.signs(factor, place) for factor in factors}
    curves = [factor for factor in factors if fixed[str(factor)] == EVERY_SIGN]
    for u, v in edges(place.corners):
        if u[0] * v[2] != v[0] * u[2]:
            on_side = (table.ring.signs(curve, ClaimedRegion([u, v])) for curve in curves)
            require(all(0 not in signs for signs in on_side), "a curve may cross a side")
    points = vertices(place.corners)
    left, right = points[0], points[-1] if len(points) == len(place.corners) else (1, 0, 0)
    table.ring.keep_apart(curves, ClaimedRegion([(n, 0, z) for n, _, z in (left, right)]))
    column = [point for point in points if point[0] * left[2] == left[0] * point[2]]
    for row in table.ring.crossings(curves, column[0], column[-1]):
        known = fixed | dict(zip(map(str, curves), row, strict=True))
        require(table.confirms_one_of(cases, known), "a sweep misses a case")


def check_track(table: RebuiltTable, values: Values, track: Any, tree: Any) -> None:
    """Check that the test fails at j = floor((a n + b) / d) for each of the n."""
    a, b, d = map(read.integer, read.items(track, 3, "a track"))
    first, last, step = values
    require(d > 0 and 0 <= a <= d, "a track leaves the block sizes")
    exact = first == last or a * step % d == 0
    remainders = [(a * first + b) % d] if exact else [0, d - 1]
    ends = [blend((d * first, a * first + b - x, d), 1, (0, 0, 0), 0) for x in remainders]
    corners = [*ends, blend((d, a, 0), 1, (0, 0, 0), 0)]
    corners = corners if last is None else clip(corners, -1, 0, last)
    inside = (0 < j < n + (1 - table.others) * z for n, j, z in vertices(corners))
    require(all(inside), "a track leaves the block sizes")
    require(not any(check_tree(table, tree, corners, False)), "a failure is not proved throughout")


def check_cell(table: RebuiltTable, values: Values, cell: Any, signs: Any) -> None:
    """Check that the test fails between two curves that stay at least 1 apart."""
    claims = table.claims(signs, False)
    low, high = map(read.number, read.items(cell, 2, "a cell"))
    first = values.first
    require(0 < low <= high - 1 < first - table.others, "a cell is narrow, or out of range")
    gap = ClaimedRegion([(first * int(end.q), int(end.p), int(end.q)) for end in (low, high)])
    require(table.confirms(claims, lambda x: table.ring.signs(x, gap)), "a cell has other signs")
    _, n, j, _, _ = RING.gens()
    walls = [factor for factor in table.distinct_factors([claims]) if not factor.is_zero()]
    walls += [border for border in (j, n - j + 1 - table.others) if border not in walls]
    shadow = ClaimedRegion([(first, 0, 1), (1, 0, 0)])
    for wall in walls:
        where = gap if degree(wall, "j") else shadow
        require(0 not in table.ring.signs(wall, where), "a curve may cross a cell")
    table.ring.keep_apart(walls, shadow, high - low)


def _values_of_n(corners: Sequence[Point]) -> Iterator[Values]:
    """Yield a progression with the n of each integer point of a region, unless there is none."""
    if not (points := vertices(corners)):
        return
    first = -(-points[0][0] // points[0][2])
    last = points[-1][0] // points[-1][2] if len(points) == len(corners) else None
    step = 1
    if len(corners) == 2:
        (n, j, z), (other_n, other_j, other_z) = corners
        line = (j * other_z - z * other_j, z * other_n - n * other_z, n * other_j - j * other_n)
        a, b, c = (x // gcd(*line) for x in line)
        if b and gcd(a, b) == 1:
            step = abs(b)
            first += (-c * pow(a, -1, step) - first) % step
    if last is None or first <= last:
        yield Values(first, last, step)


def overlap(one: Values, other: Values) -> bool:
    low = max(one.first, other.first)
    ends = [values.last for values in (one, other) if values.last is not None]
    common, distance = gcd(one.step, other.step), other.first - one.first
    if any(end < low for end in ends) or distance % common:
        return False
    inverse = pow(one.step // common, -1, other.step // common)
    shared = one.first + distance // common * inverse * one.step
    return all(low + (shared - low) % lcm(one.step, other.step) <= end for end in ends)
