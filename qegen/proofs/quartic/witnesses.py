"""Proofs of failure for many n at once, grown from a failure at one n.

A witness names a block size for each n of a progression: the floor of a linear function of n, or
else some integer in a cell between two curves that stay more than 1 apart.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from math import inf

from qegen.algebra.progressions import Progression, between
from qegen.algebra.rationals import simplest_between
from qegen.proofs.quartic.columns import Span, failing_spans, fails_at
from qegen.proofs.quartic.cuts import CutPlanner, threshold
from qegen.proofs.quartic.discriminant_tables import DiscriminantTable
from qegen.proofs.quartic.factors import Factor
from qegen.proofs.quartic.regions import ProofNode, Region, corner_at
from qegen.proofs.quartic.sweeps import CELL_WIDTH, cell_walls, keeps_wide_cells

_MOST_NODES = 200
_MOST_RETREATS = 12


@dataclass(frozen=True)
class Track:
    """The block size floor((slope n + offset) / divisor), at every `step`-th n."""

    slope: int
    offset: int
    divisor: int
    step: int

    @property
    def width(self) -> int:
        """The largest remainder. A track whose step is its divisor is laid so as to have none."""
        return self.divisor - self.step

    def bounds(self, n: int) -> list[Fraction]:
        """Return the most and the least that the block size can be, whatever the remainder."""
        top = self.slope * n + self.offset
        return [Fraction(top - rest, self.divisor) for rest in sorted({0, self.width})]

    def region(self, values: Progression) -> Region:
        corners = [corner_at(values.first, j) for j in self.bounds(values.first)]
        return Region((*corners, (self.divisor, self.slope, 0))).within(values)


@dataclass(frozen=True)
class Witness:
    """With no track, the tree is one leaf for the cell that has j = `cell` at the first n."""

    table: DiscriminantTable
    values: Progression
    track: Track | None
    tree: ProofNode
    cell: int = 0


def _slopes(n: int, span: Span) -> Iterator[Fraction]:
    low, high = span
    yield from (Fraction(0), Fraction(1))
    yield simplest_between(Fraction(2 * low - 1, 2 * n), Fraction(2 * high + 1, 2 * n))
    limit = 2
    while limit <= min(n, 1 << 16):
        yield Fraction(low + high, 2 * n).limit_denominator(limit)
        limit *= 2


def _tracks(n: int, span: Span) -> Iterator[Track]:
    low, high = span
    for slope in dict.fromkeys(_slopes(n, span)):
        a, d = slope.numerator, slope.denominator
        sizes = [min(max(a * n // d, low), high), (low + high) // 2, low, high]
        for j in dict.fromkeys(sizes):
            yield Track(a, d * j - a * n, d, d)
        if d > 1 and low < high and 0 < slope < 1:
            offsets = (d * (low + 1) - 1 - a * n, d * high - a * n)
            for offset in (min(max(d // 2, offsets[0]), offsets[1]), sum(offsets) // 2):
                yield Track(a, offset, d, 1)


def _fails_along(table: DiscriminantTable, track: Track, n: int) -> bool:
    return all(0 < j < n + 1 - table.others and fails_at(table, n, j) for j in track.bounds(n))


def _extent(
    table: DiscriminantTable, track: Track, n: int, room: Progression, exact: bool
) -> Progression:
    """Guess from samples how far on both sides of n the track goes on failing."""

    def reach(step: int, end: int) -> int:
        def holds(steps: int) -> bool:
            return steps > 0 and not _fails_along(table, track, n + steps * step)

        return n + step * threshold(holds, (end - n) // step, exact)[0]

    horizon = max(n, table.scale) ** 3 if room.last is None else room.last
    first, last = reach(-track.step, room.first), reach(track.step, horizon)
    is_endless = room.last is None and last + track.step > horizon
    return Progression(first, None if is_endless else last, track.step)


def merit(values: Progression) -> tuple[float, int, int]:
    """Rank sets of failing n, the larger ones higher."""
    if values.last is None:
        return inf, -values.step, -values.first
    return (values.last - values.first) // values.step, -values.step, 0


def along_a_track(
    table: DiscriminantTable, n: int, spans: list[Span], room: Progression
) -> Witness:
    """Return a proved witness for this n and as many others in `room` as can be found."""
    extents = {}
    for track in dict.fromkeys(track for span in spans for track in _tracks(n, span)):
        if _fails_along(table, track, n):
            extents[track] = _extent(table, track, n, room, exact=False)
            if extents[track] == room:
                break
    for track in sorted(extents, key=lambda track: merit(extents[track]), reverse=True)[:3]:
        if witness := _proved(table, track, n, _extent(table, track, n, room, True)):
            return witness
    alone = Track(0, spans[0][0], 1, 1)
    tree = ProofNode(alone.region(Progression(n, n)))
    CutPlanner(table, False).settle(tree)
    return Witness(table, Progression(n, n), alone, tree)


def _proved(table: DiscriminantTable, track: Track, n: int, values: Progression) -> Witness | None:
    """Prove failure along the track, cutting back `values` wherever the guess was wrong."""
    planner = CutPlanner(table, False)
    for _ in range(_MOST_RETREATS):
        if values.first == values.last:
            break
        tree = ProofNode(track.region(values))
        obstacle = _grow(tree, planner)
        if obstacle is None:
            return Witness(table, values, track, tree)
        low, high = (obstacle + 1, values.last) if obstacle < n else (values.first, obstacle - 1)
        shorter = between(low, high, n, track.step)
        if shorter is None or n not in shorter:
            return None
        values = _extent(table, track, n, replace(shorter, step=1), exact=True)
    return None


def _grow(tree: ProofNode, planner: CutPlanner) -> int | None:
    """Complete the tree, or return an n at which that did not work."""
    pending = [tree]
    for _ in range(_MOST_NODES):
        if not pending:
            break
        node = pending.pop()
        values = node.region.values_of_n
        if values is None or planner.settle(node):
            continue
        for n, j in node.region.probe_points():
            if not fails_at(planner.table, n, j):
                return n
        if (parts := planner.divide(node)) is None:
            return values.first
        pending += parts
    return int(pending[-1].region.vertices[0][0]) if pending else None


def in_a_cell(table: DiscriminantTable, far: int, span: Span, start: int) -> Witness | None:
    """Return a witness for all large n, from a wide interval of failures at a very large one."""
    middle = Region((corner_at(far, sum(span) // 2),))
    claims = table.fewest(table.settles(middle, False) or {}, False)
    if not keeps_wide_cells(table, claims, far):
        return None
    n = start + threshold(lambda by: keeps_wide_cells(table, claims, start + by), far - start)[1]
    while n <= far:
        for low, high in failing_spans(table, n):
            for j in {low, (low + high) // 2, high - 2}:
                gap = Region((corner_at(n, j), corner_at(n, j + CELL_WIDTH)))
                inside = all(0 not in wall.signs_on(gap) for wall in cell_walls(table, claims))
                on_gap = partial(Factor.signs_on, region=gap)
                signs = {name: table.signs(name, on_gap) for name in claims}
                if inside and 0 < j < n - 2 and signs == claims:
                    leaf = ProofNode(gap, cases=(claims,))
                    return Witness(table, Progression(n, None), None, leaf, j)
        n *= 2
    return None
