"""What each lane tries next, given all that has been found so far."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from functools import partial
from itertools import islice

from qegen.algebra.progressions import Progression, complement
from qegen.decide.every_n.answers import (
    DEFAULT_SECONDS,
    Failure,
    Route,
    RouteAnswer,
    SingleCheck,
    Suspect,
)
from qegen.decide.every_n.block_search import block_failures
from qegen.decide.every_n.families import (
    BlockFamily,
    families_through,
    family_failures,
    simple_families,
)
from qegen.decide.every_n.findings import Findings, meet, members
from qegen.decide.every_n.lanes import LaneJob
from qegen.decide.outcome import Outcome, Point
from qegen.language.normal_form import NoPoint
from qegen.language.open_form import OpenForm
from qegen.support import process
from qegen.support.deadline import Deadline
from qegen.support.errors import InputError
from qegen.support.pool import keep_to_one_core

# With no argument for all large n, so many values are still tried one by one.
_HORIZON = 100
_SCANNED_PAST_A_FAILURE = 12
_MOST_GIVEN_UP = 3
_MOST_ATTEMPTS = 6
_PROBES = (8, 1000, 3, 32, 10**6, 10**18)
_MOST_SUSPECTS = 24
_MOST_WITNESSES = 6
_MOST_RANGES_IN_THE_DARK = 12
_LAST_SPLIT = 10**20
# The steps of the failing progressions have at most this least common multiple.
_LONGEST_PERIOD = 120
_SECONDS_FOR_BLOCKS = 1.0
_SECONDS_FOR_A_ROUTE = 3.0


class Scan:
    """Decides single n. A slow one waits for its turn, and then gets four times as long."""

    def __init__(self, findings: Findings, single: SingleCheck, width: int) -> None:
        self._findings, self._single, self._width = findings, single, width
        self._attempts: Counter[int] = Counter()
        # Why an n was given up, where more time would not help.
        self.reasons: dict[int, str] = {}
        self.with_points: list[int] = []
        self.without_points: list[int] = []

    def __call__(self) -> LaneJob | None:
        findings, attempts = self._findings, self._attempts
        waiting = list(islice(self._waiting(), self._width))
        if not waiting:
            return None
        n = min(waiting, key=lambda n: 4 ** attempts[n] * (1 + waiting.index(n)))
        is_only = findings.values.first == findings.values.last
        seconds = math.inf if is_only else 4.0 ** attempts[n]
        attempts[n] += _MOST_ATTEMPTS if is_only else 1
        work = partial(_checked, self._single, n, seconds + 1, not is_only)
        return LaneJob(work, seconds, partial(findings.is_open, n), partial(self._take, n))

    def _waiting(self) -> Iterator[int]:
        findings = self._findings
        failure = findings.first_failure[0] if findings.first_failure else math.inf
        is_endless = any(part.last is None for part in findings.open)
        last = findings.values.first + _HORIZON if is_endless else math.inf
        last = last if failure == math.inf else failure + _SCANNED_PAST_A_FAILURE
        given_up = sorted(filter(findings.is_open, self.reasons))
        for n in members(findings.open):
            if n > min([last, *given_up[_MOST_GIVEN_UP - 1 :]]):
                return
            if n not in self.reasons and self._attempts[n] < (_MOST_ATTEMPTS if n < failure else 1):
                yield n

    def _take(self, n: int, answer: Outcome | InputError) -> None:
        if isinstance(answer, NoPoint):
            self.without_points.append(n)
            self._findings.add_holding(n, None)
        elif isinstance(answer, InputError):
            self.reasons[n] = answer.cause
        elif answer.verdict == "undecided":
            self.reasons[n] = answer.reason or ""
        elif answer.verdict == "fails":
            self.with_points.append(n)
            self._findings.add_failure(Failure(n, answer, [Progression(n, n)]))
        else:
            self.with_points.append(n)
            is_only = self._findings.values.last == self._findings.values.first
            self._findings.add_holding(n, answer.method if is_only else "checks at single n")


def _checked(
    single: SingleCheck, n: int, seconds: float, shares: bool
) -> Iterator[Outcome | InputError]:
    # One of many n must not crowd out the routes, which may settle them all.
    if shares and process.AVAILABLE:
        keep_to_one_core()
    try:
        yield single(n, seconds)
    except InputError as error:
        yield error


class Hunt:
    """Two lanes: one finds witnesses at chosen n, and one extends each witness to other n."""

    def __init__(self, findings: Findings, form: OpenForm) -> None:
        self._findings, self._form = findings, form
        self._tried: set[Hashable] = set()
        self._suspects: list[tuple[int, int, Suspect]] = []
        # For each n, the links for which a search has begun.
        self._searched: dict[int, set[int]] = defaultdict(set)
        self._witnesses: list[Point] = []
        self._families: dict[Point, list[BlockFamily]] = {}

    def suspect(self, link: int, blocks: Suspect) -> None:
        total = sum(x if isinstance(x, int) else float(x) for _, x in blocks)
        n = max(math.ceil(total), self._findings.values.first)
        n = min(n, self._findings.values.last or n)
        if len(self._suspects) < _MOST_SUSPECTS:
            self._suspects.append((link, n, tuple(x for x in blocks if x[1] > 0)))

    def search(self) -> LaneJob | None:
        for link, n, suspect in self._searches():
            if (key := (link, n, str(suspect))) not in self._tried:
                self._tried.add(key)
                self._searched[n].add(link)
                work = partial(block_failures, self._form, self._form.links[link], n, suspect)
                return LaneJob(work, _SECONDS_FOR_BLOCKS, partial(self._helps, n), self._take, 1)
        return None

    def _helps(self, n: int) -> bool:
        """A witness below the range may still be padded or repeated."""
        findings = self._findings
        return findings.is_open(n) or (n < findings.values.first and not findings.failing)

    def _searches(self) -> Iterator[tuple[int, int, Suspect | None]]:
        findings, links = self._findings, list(self._findings.covered)
        least = list(islice(members(findings.open), 8))
        if findings.first_failure is None:
            probes = filter(self._helps, (findings.values.first, *_PROBES))
            yield from ((link, n, None) for n in probes for link in links)
        else:
            high, outcome = findings.first_failure
            misses = (n for n, done in self._searched.items() if len(done) == len(links))
            low = max([least[0] - 1, *(n for n in misses if n < high)])
            if low < (middle := _middle(low, high)) and outcome.point and findings.is_open(middle):
                yield from ((link, middle, outcome.point) for link in links)
            least = [n for n in least if n <= high + _SCANNED_PAST_A_FAILURE]
        yield from (x for x in self._suspects if self._helps(x[1]))
        last = findings.values.first + _HORIZON if findings.first_failure is None else math.inf
        yield from ((link, n, None) for n in least if n <= last for link in links)

    def extension(self) -> LaneJob | None:
        findings, form = self._findings, self._form
        first = findings.first_failure
        points = [x for x in (first and first[1].point, *self._witnesses[:_MOST_WITNESSES]) if x]
        for point in points:
            if point not in self._families:
                self._families[point] = families_through(form, point)
        through = [family for point in points for family in self._families[point]]
        through.sort(key=lambda family: family.values.count(None))
        for family in (*through, *simple_families(form, findings.values.first)):
            for link in findings.covered:
                if (link, family) not in self._tried and self._may_add(link, family):
                    self._tried.add((link, family))
                    work = partial(family_failures, form, form.links[link], family, findings.values)
                    is_needed = partial(self._may_add, link, family)
                    return LaneJob(work, _SECONDS_FOR_BLOCKS, is_needed, findings.add_failure, 1)
        return None

    def _may_add(self, link: int, family: BlockFamily) -> bool:
        findings, values = self._findings, family.values_of_n
        period = math.lcm(values.step, *(part.step for part in findings.failing))
        return period <= _LONGEST_PERIOD and meet(findings.open_for[link], values)

    def _take(self, failure: Failure) -> None:
        self._witnesses.append(failure.outcome.point)
        if failure.n in self._findings.values:
            self._findings.add_failure(failure)


def _middle(low: int, high: int) -> int:
    return math.isqrt(max(low, 1) * high) if high > 4 * low + 4 else (low + high) // 2


class RouteLane:
    """Runs one route on one link, over each run of n with no known failure.

    A range that it leaves open is halved. The halves beside what is covered go first, which finds
    by bisection how far the route reaches.
    """

    def __init__(
        self,
        findings: Findings,
        hunt: Hunt,
        form: OpenForm,
        route: Route,
        link: int,
        deadline: Deadline,
    ) -> None:
        self._findings, self._hunt, self._link, self._deadline = findings, hunt, link, deadline
        self._route = partial(route, form, link)
        self._tried: set[Progression] = set()
        self._in_the_dark = 0

    def __call__(self) -> LaneJob | None:
        findings = self._findings
        runs = [x for x in complement(findings.values, findings.failing) if x.step == 1]
        pieces = [piece for run in (*runs[:2], *runs[2:][-1:]) for piece in self._untried(run, 0)]
        if not pieces:
            return None
        depth, values = min(pieces, key=lambda piece: (piece[0], piece[1].first))
        self._in_the_dark += depth > 0
        if depth > 0 and self._in_the_dark > _MOST_RANGES_IN_THE_DARK:
            return None
        self._tried.add(values)
        work = partial(self._route, values, self._deadline)
        job = LaneJob(work, _SECONDS_FOR_A_ROUTE, partial(self._is_needed, values), self._take)
        if findings.values.first == findings.values.last:
            return job._replace(seconds=self._deadline.timeout or DEFAULT_SECONDS)
        return job._replace(retries=_MOST_ATTEMPTS)

    def _untried(self, values: Progression, depth: int) -> Iterator[tuple[int, Progression]]:
        first, last = values.first, values.last
        if not meet(self._findings.open_for[self._link], values):
            return
        if values not in self._tried:
            beside = [first - 1] if last is None else [first - 1, last + 1]
            covered = self._findings.covered[self._link]
            yield 0 if any(n in part for part in covered for n in beside) else depth, values
        elif first != last and (last is not None or first < _LAST_SPLIT):
            middle = first * first if last is None else _middle(first, last)
            yield from self._untried(Progression(first, middle), depth + 1)
            yield from self._untried(Progression(middle + 1, last), depth + 1)

    def _is_needed(self, values: Progression) -> bool:
        findings = self._findings
        return meet(findings.open_for[self._link], values) and not meet(findings.failing, values)

    def _take(self, answer: RouteAnswer) -> None:
        self._findings.add_covered(self._link, answer.holds_for, answer.method)
        for suspect in answer.suspects:
            self._hunt.suspect(self._link, suspect)
