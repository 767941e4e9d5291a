"""What is known so far about each n of a range."""

from collections.abc import Iterable, Iterator, Sequence
from heapq import merge
from itertools import count, groupby, takewhile

from qegen.algebra.progressions import Progression, complement, covered_runs, set_text
from qegen.decide.every_n.answers import EveryNOutcome, Failure
from qegen.decide.outcome import Outcome


def meet(parts: Iterable[Progression], whole: Progression) -> bool:
    return complement(whole, parts) != complement(whole, ())


def members(parts: Iterable[Progression]) -> Iterator[int]:
    """Yield the members of some progressions in order, once each."""

    def each(part: Progression) -> Iterator[int]:
        return takewhile(part.__contains__, count(part.first, part.step))

    return (n for n, _ in groupby(merge(*map(each, parts))))


class Findings:
    """An n holds when every link is shown to, and is open until it holds or fails."""

    def __init__(self, values: Progression, links: Sequence[int]) -> None:
        self.values = values
        # For each link, the n that a route has covered. Then those that were decided singly.
        self.covered: dict[int, list[Progression]] = {link: [] for link in links}
        self._decided: list[Progression] = []
        # The n at which a route's argument is not enough.
        self.distrusted: list[Progression] = []
        self.failing: list[Progression] = []
        self.first_failure: tuple[int, Outcome] | None = None
        self._methods: list[str] = []
        self._update()

    def _update(self) -> None:
        settled = self._decided + self.failing
        self.open_for = {k: complement(self.values, x + settled) for k, x in self.covered.items()}
        self.open = [part for parts in self.open_for.values() for part in parts]

    def is_open(self, n: int) -> bool:
        return any(n in part for part in self.open)

    @property
    def least_open(self) -> int | None:
        return min((part.first for part in self.open), default=None)

    @property
    def knows_least_failure(self) -> bool:
        first = self.first_failure
        return first is not None and all(part.first > first[0] for part in self.open)

    def add_covered(self, link: int, parts: Sequence[Progression], method: str) -> None:
        parts = [rest for part in parts for rest in complement(part, self.distrusted)]
        if any(meet(self.open_for[link], part) for part in parts):
            self._methods.append(method)
        self.covered[link] += parts
        self._update()

    def add_holding(self, n: int, method: str | None) -> None:
        self._methods += [method] if method and self.is_open(n) else []
        self._decided = covered_runs(self.values, [*self._decided, Progression(n, n)])
        self._update()

    def add_failure(self, failure: Failure) -> None:
        n, outcome, parts = failure
        if self.first_failure is None or n < self.first_failure[0]:
            self.first_failure = n, outcome
        self.failing += [part for part in parts if complement(part, self.failing)]
        self._update()

    def outcome(self, reason: str) -> EveryNOutcome:
        values = self.values
        unproved = [x for parts in self.covered.values() for x in complement(values, parts)]
        holding = complement(values, unproved) + self._decided
        if clash := [part for part in holding if meet(self.failing, part)]:
            raise RuntimeError(f"a counterexample contradicts the proof for {set_text(clash)}")
        sets = (complement(values, complement(values, x)) for x in (holding, self.failing))
        undecided = complement(values, holding + self.failing)
        methods = self._methods + ([self.first_failure[1].method] if self.first_failure else [])
        method = "; ".join(dict.fromkeys(methods))
        holds_for, fails_for = sets
        why = reason if undecided else None
        return EveryNOutcome(holds_for, fails_for, undecided, method, self.first_failure, why)
