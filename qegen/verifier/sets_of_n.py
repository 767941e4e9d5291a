"""Whether progressions leave out no n."""

from collections.abc import Sequence
from itertools import pairwise
from math import lcm

from qegen.verifier import work
from qegen.verifier.reading import Values, limit

_MOST_PERIOD = 1 << 20


def cover(parts: Sequence[Values], start: int) -> bool:
    """Whether the parts have every n >= start. Between their ends, one period tells."""
    ends = sorted({start, *(x.first for x in parts), *(x.last + 1 for x in parts if x.last)})
    for low, beyond in pairwise([*ends, 0]):
        work.charge(len(parts))
        active = [x for x in parts if x.first <= low and (x.last is None or low <= x.last)]
        if any(x.step == 1 for x in active):
            continue
        length = 1
        for part in active:
            # A longer period is refused or cut short, and would be slow to find.
            length = min(lcm(length, part.step), _MOST_PERIOD + 1)
        length = min(length, beyond - low) if beyond else length
        limit(length, _MOST_PERIOD, "the period of a set of n")
        work.charge(sum(length // x.step for x in active) // 8)
        reached = {i for x in active for i in range((x.first - low) % x.step, length, x.step)}
        if len(reached) < length:
            return False
    return True
