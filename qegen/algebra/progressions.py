"""Sets of n, as unions of arithmetic progressions."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import compress, count
from math import gcd, lcm

from qegen.algebra.digits import integer_text

_LONGEST_PATTERN = 1 << 20
# Checking a set takes time quadratic in the number of its progressions.
_MOST_CLASSES = 2048


@dataclass(frozen=True)
class Progression:
    """The integers first, first + step, ... up to `last`, which is None for no end."""

    first: int
    last: int | None
    step: int = 1

    def __contains__(self, n: int) -> bool:
        within = self.first <= n and (self.last is None or n <= self.last)
        return within and (n - self.first) % self.step == 0

    def to_json(self) -> dict[str, str | None]:
        last = None if self.last is None else integer_text(self.last)
        return {"first": integer_text(self.first), "last": last, "step": integer_text(self.step)}

    def __str__(self) -> str:
        first, step = self.first, self.step
        if self.last is not None and self.last - first < 4 * step:
            return "n = " + ", ".join(map(integer_text, range(first, self.last + 1, step)))
        if self.last is None:
            ends = f"n >= {integer_text(first)}"
        else:
            ends = f"{integer_text(first)} <= n <= {integer_text(self.last)}"
        if step <= 2:
            return ends if step == 1 else f"{'odd' if first % 2 else 'even'} {ends}"
        return f"{ends} with n = {integer_text(first % step)} (mod {integer_text(step)})"


def set_text(parts: Sequence[Progression], most: int | None = None) -> str:
    """Describe a union of progressions, in about `most` characters at most."""
    pieces: list[str] = []
    for text in map(str, parts):
        if pieces and pieces[-1].startswith("n = ") and text.startswith("n = "):
            text = pieces.pop() + text.replace("n = ", ", ")
        pieces.append(text)
    shown = "; ".join(pieces) or "no n"
    if most is None or len(shown) <= most or len(parts) == 1:
        return shown
    head = shown[: max(shown.rfind(x, 0, most) for x in ",;") + 1]
    return f"{head} ...; {parts[-1]}".lstrip()


def between(low: int, high: int | None, residue: int = 0, step: int = 1) -> Progression | None:
    """Return the members of a residue class from `low` to `high`, or None if there is none."""
    first = low + (residue - low) % step
    last = None if high is None else high - (high - residue) % step
    if last is not None and last < first:
        return None
    return Progression(first, last, 1 if first == last else step)


def _intersection(one: Progression, other: Progression) -> Progression | None:
    low = max(one.first, other.first)
    high = min((p.last for p in (one, other) if p.last is not None), default=None)
    shared = gcd(one.step, other.step)
    if (high is not None and high < low) or (other.first - one.first) % shared:
        return None
    turns = (other.first - one.first) // shared * pow(one.step // shared, -1, other.step // shared)
    return between(low, high, one.first + turns * one.step, lcm(one.step, other.step))


# A part of a progression, and a pattern that repeats along it, with 1 for a member that is missing.
Stretch = tuple[Progression, bytes]


def stretches(whole: Progression, parts: Iterable[Progression]) -> Iterator[Stretch]:
    """Cut `whole` wherever one of the parts begins or ends."""
    inside = [shared for part in parts if (shared := _intersection(whole, part))]
    edges = {whole.first, *(part.first for part in inside)}
    edges |= {part.last + whole.step for part in (whole, *inside) if part.last is not None}
    firsts = sorted(edges)
    lasts = [edge - whole.step for edge in firsts[1:]] + ([None] if whole.last is None else [])
    for first, last in zip(firsts, lasts, strict=False):
        members = Progression(first, last, whole.step)
        active = [p for p in inside if p.first <= first and (p.last is None or first <= p.last)]
        yield members, _pattern(members, active)


def _pattern(members: Progression, active: list[Progression]) -> bytes:
    strides = [max(1, part.step // members.step) for part in active]
    if 1 in strides:
        return b"\0"
    size = lcm(*strides)
    if members.last is not None:
        size = min(size, (members.last - members.first) // members.step + 1)
    if size > _LONGEST_PATTERN:
        raise OverflowError("the failing n form too long a pattern")
    missing = bytearray([1]) * size
    for part, stride in zip(active, strides, strict=True):
        offset = (part.first - members.first) // members.step % stride
        missing[offset::stride] = bytes(len(range(offset, size, stride)))
    return bytes(missing[: (missing * 2).find(missing, 1)])


def covered_runs(whole: Progression, parts: Iterable[Progression]) -> list[Progression]:
    """Return the stretches of `whole` that the parts cover, with neighbours joined."""
    return _joined([members for members, missing in stretches(whole, parts) if 1 not in missing])


def complement(whole: Progression, parts: Iterable[Progression]) -> list[Progression]:
    """Return the members of `whole` that are in no part, as few and disjoint progressions."""
    long: list[Progression] = []
    single: set[int] = set()
    for members, missing in stretches(whole, parts):
        if missing.count(1) > _MOST_CLASSES:
            raise OverflowError("the failing n form too long a pattern")
        step = len(missing) * whole.step
        for first in compress(count(members.first, whole.step), missing):
            if members.last is not None and members.last - first < 3 * step:
                single.update(range(first, members.last + 1, step))
            elif piece := between(first, members.last, first, step):
                long.append(piece)
    grown = _joined([_absorbing(piece, single) for piece in reversed(long)])
    return sorted([*grown, *_grouped(single)], key=lambda piece: piece.first)


def _absorbing(piece: Progression, single: set[int]) -> Progression:
    first, last, step = piece.first, piece.last, piece.step
    while first - step in single:
        single.remove(first := first - step)
    while last is not None and last + step in single:
        single.remove(last := last + step)
    return Progression(first, last, step)


def _joined(pieces: list[Progression]) -> list[Progression]:
    by_next: dict[tuple[int | None, int], Progression] = {}
    for piece in sorted(pieces, key=lambda piece: piece.first):
        first = by_next.pop((piece.first, piece.step), piece).first
        # An endless piece has no next member, so its key need only be its own.
        following = -first - 1 if piece.last is None else piece.last + piece.step
        by_next[following, piece.step] = Progression(first, piece.last, piece.step)
    return list(by_next.values())


def _grouped(single: set[int]) -> Iterator[Progression]:
    members = sorted(single)
    start = 0
    while start < len(members):
        end = min(start + 1, len(members) - 1)
        step = members[end] - members[start]
        while end + 1 < len(members) and members[end + 1] - members[end] == step:
            end += 1
        if step != 1 and end - start < 3:
            end, step = start, 1
        yield Progression(members[start], members[end], step)
        start = end + 1
