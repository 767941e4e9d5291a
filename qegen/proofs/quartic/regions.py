"""Convex regions of the (n, j) plane, with ranges for k and t, and the trees that divide them.

A region is held by its corners in order, as integer triples (n, j, z): the point (n/z, j/z),
or for z = 0 a direction in which the region has no end. Ends of ranges are such pairs.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import ceil, floor, gcd, lcm
from typing import Literal, NamedTuple

from qegen.algebra.formula import Signs
from qegen.algebra.progressions import Progression, between

Corner = tuple[int, int, int]
End = tuple[int, int]
Range = tuple[End, ...]
# The signs that a proof claims, by the name of the discriminant.
ClaimedSigns = dict[str, Signs]

WHOLE_LINE: Range = ((-1, 0), (0, 1), (1, 0))
HALF_LINE: Range = ((0, 1), (1, 0))


class Cut(NamedTuple):
    """The half-plane a n + b j + c >= 0."""

    a: int
    b: int
    c: int

    def at(self, corner: Corner) -> int:
        return self.a * corner[0] + self.b * corner[1] + self.c * corner[2]

    def negated(self) -> "Cut":
        return Cut(-self.a, -self.b, -self.c)

    def tightened(self, by: int = 0) -> "Cut":
        """Move the border onto the nearest line of integer points, and `by` such lines more."""
        shared = gcd(self.a, self.b)
        return Cut(self.a // shared, self.b // shared, self.c // shared - by)


class RealCut(NamedTuple):
    """A value that divides the range of k or of t."""

    name: Literal["k", "t"]
    value: Fraction


def from_n(n: int) -> Cut:
    return Cut(1, 0, -n)


def corner_at(n: int | Fraction, j: int | Fraction) -> Corner:
    z = lcm(n.denominator, j.denominator)
    return n.numerator * z // n.denominator, j.numerator * z // j.denominator, z


def _primitive(n: int, j: int, z: int) -> Corner:
    shared = gcd(n, j, z)
    return n // shared, j // shared, z // shared


def _around(corners: tuple[Corner, ...]) -> Iterator[tuple[Corner, Corner]]:
    return zip(corners, corners[1:] + corners[:1], strict=True)


def line_through(u: Corner, v: Corner) -> Cut:
    """Return the half-plane to the left of the way from one corner to the next."""
    return Cut(*_primitive(*(u[i - 2] * v[i - 1] - u[i - 1] * v[i - 2] for i in range(3))))


@dataclass(frozen=True)
class Region:
    corners: tuple[Corner, ...]
    k: Range = WHOLE_LINE
    t: Range = WHOLE_LINE

    def clipped(self, *cuts: Cut) -> "Region":
        corners = self.corners
        for cut in cuts:
            kept = []
            for u, v in _around(corners):
                here, there = cut.at(u), cut.at(v)
                if here >= 0:
                    kept.append(u)
                if here * there < 0:
                    mixed = (abs(there) * x + abs(here) * y for x, y in zip(u, v, strict=True))
                    kept.append(_primitive(*mixed))
            corners = tuple(dict.fromkeys(kept)) if any(z for _, _, z in kept) else ()
        return Region(corners, self.k, self.t)

    def within(self, values: Progression) -> "Region":
        upper = [] if values.last is None else [from_n(values.last).negated()]
        return self.clipped(from_n(values.first), *upper)

    def at(self, cut: RealCut) -> "Region":
        return self._ranged(cut.name, (cut.value.as_integer_ratio(),))

    def _ranged(self, name: str, ends: Range) -> "Region":
        return Region(self.corners, *((ends, self.t) if name == "k" else (self.k, ends)))

    def halves(self, cut: Cut | RealCut) -> tuple["Region", "Region"]:
        """Return the parts below and above a cut."""
        if isinstance(cut, Cut):
            # Every integer point lies in just one of the parts.
            return self.clipped(Cut(-cut.a, -cut.b, -cut.c - 1)), self.clipped(cut)
        ends, middle = getattr(self, cut.name), cut.value.as_integer_ratio()
        below = [end for end in ends if end[0] < cut.value * end[1]]
        above = [end for end in ends if end[0] > cut.value * end[1]]
        return self._ranged(cut.name, (*below, middle)), self._ranged(cut.name, (middle, *above))

    @cached_property
    def vertices(self) -> list[tuple[Fraction, Fraction]]:
        return sorted((Fraction(n, z), Fraction(j, z)) for n, j, z in self.corners if z)

    @cached_property
    def rays(self) -> list[Corner]:
        return [corner for corner in self.corners if not corner[2]]

    @property
    def is_flat(self) -> bool:
        return len(self.corners) < 3

    def sides(self) -> list[tuple[Corner, Corner]]:
        return [(u, v) for u, v in _around(self.corners) if u != v and (u[2] or v[2])]

    def triangles(self) -> list[tuple[Corner, ...]]:
        """Cover the region by a fan from its least vertex, as certificates prescribe."""
        if len(self.corners) <= 3:
            return [self.corners]
        apex = corner_at(*self.vertices[0])
        return [(apex, u, v) for u, v in _around(self.corners) if apex not in (u, v)]

    @cached_property
    def values_of_n(self) -> Progression | None:
        """A progression that has the n of every integer point."""
        if not self.corners:
            return None
        low, high = ceil(self.vertices[0][0]), None if self.rays else floor(self.vertices[-1][0])
        if len(self.corners) == 2:
            a, b, c = line_through(*self.corners)
            if b and gcd(a, b) == 1:
                return between(low, high, -c * pow(a, -1, abs(b)), abs(b))
        return between(low, high)

    def column(self, n: int) -> tuple[int, int]:
        """Return the least and greatest integer j at an n that the region reaches."""
        ends = self.within(Progression(n, n)).vertices
        return ceil(ends[0][1]), floor(ends[-1][1])

    def probe_points(self) -> Iterator[tuple[int, int]]:
        """Yield a few integer points of the region: at its ends and in its middle."""
        values = self.values_of_n
        if values is None:
            return
        last = 4 * values.first * values.step if values.last is None else values.last
        middle = values.first + (last - values.first) // (2 * values.step) * values.step
        for n in dict.fromkeys([values.first, middle, *([values.last] if values.last else [])]):
            low, high = self.column(n)
            if low <= high:
                yield from ((n, j) for j in dict.fromkeys([low, (low + high) // 2, high]))


@dataclass
class ProofNode:
    """A region that is cut in two, settled by signs, or left out.

    A leaf with no cases claims nothing. One that is swept has cases that curves keep apart.
    """

    region: Region
    turns: int = 0
    depth: int = 0
    cut: Cut | RealCut | None = None
    halves: tuple["ProofNode", ...] = ()
    cases: tuple[ClaimedSigns, ...] = ()
    swept: bool = False

    def leaves(self) -> Iterator["ProofNode"]:
        if not self.halves:
            yield self
        for half in self.halves:
            yield from half.leaves()

    def split(self, *cuts: Cut | RealCut, is_turn: bool = False) -> list["ProofNode"]:
        """Make each cut in the upper part that the one before leaves, and return the new leaves."""
        node, turns = self, self.turns + is_turn
        for cut in cuts:
            halves = (ProofNode(half, turns, node.depth + 1) for half in node.region.halves(cut))
            node.cut, node.halves = cut, tuple(halves)
            node = node.halves[1]
        return list(self.leaves())
