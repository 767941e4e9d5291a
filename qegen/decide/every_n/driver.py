"""Decide a statement for a range of n, which may be endless or one large n.

Routes show that it holds on ranges, block points show where it fails, and a scan decides single n.
All run side by side. An n at which the statement is about no point has no counterexample, and so
counts among those that hold, but a statement with no point at any n is bad input.
"""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from qegen.algebra.digits import integer_text
from qegen.algebra.progressions import Progression, complement, set_text
from qegen.decide.every_n.answers import DEFAULT_SECONDS, EveryNOutcome, SingleCheck
from qegen.decide.every_n.findings import Findings
from qegen.decide.every_n.lanes import Lane, run_lanes
from qegen.decide.every_n.planning import Hunt, RouteLane, Scan
from qegen.decide.every_n.routes import ROUTES
from qegen.decide.outcome import Outcome
from qegen.language.open_form import OpenComparison, OpenForm
from qegen.language.syntax import ast
from qegen.language.translation import TranslatedTerm
from qegen.support.deadline import Deadline, WorkerLost
from qegen.support.reach import report_stage, run_within_reach

_BYTES_PER_LANE = 2**30
# How many open n the scan takes turns on. Without totals it is also the only search for failures.
_SCAN_WIDTH, _SCAN_WIDTH_ALONE = 6, 24
# Once the least failing n is known, the later ones get these seconds or this share of the limit.
_SECONDS_PAST_A_FAILURE, _SHARE_OF_A_LESSER_QUESTION = 10.0, 1 / 6
_SECONDS_FOR_A_NOTE = 1.0
# How the note on the n with no point begins.
NO_POINT_AT = "no point meets the conditions at"


def decide_range(
    form: OpenForm | None,
    values: Progression,
    single: SingleCheck | None,
    deadline: Deadline,
    stops_at_failure: bool = False,
) -> EveryNOutcome:
    """The parameters must have values. What is not settled by the deadline is left undecided."""
    try:
        # Inside one fresh process every further worker is a cheap fork, whatever threads run here.
        arguments = form, values, single, deadline, stops_at_failure
        return run_within_reach(_decided, *arguments, timeout=math.inf, advice="")
    except WorkerLost as lost:
        return EveryNOutcome([], [], [values], "", reason=str(lost))


def _decided(
    form: OpenForm | None,
    values: Progression,
    single: SingleCheck | None,
    deadline: Deadline,
    stops_at_failure: bool,
) -> EveryNOutcome:
    search = _RangeSearch(form, values, single, deadline)
    grace = 0 if stops_at_failure else math.inf
    if form is None:
        return _noting(search.run(grace), search.without_points)
    is_restricted = bool(form.condition_texts or form.undefined)
    if is_restricted and form.interval.holds(0) and any(map(form.spares_origin, form.links)):
        # Where the origin is the only point it is asked after all, which the routes do not know.
        brief = Deadline((deadline.timeout or DEFAULT_SECONDS) * _SHARE_OF_A_LESSER_QUESTION)
        others = _RangeSearch(_denying(form, ">"), values, None, brief, only_last=True).run()
        search.findings.distrusted = complement(values, others.fails_for)
    outcome, empty = search.run(grace), search.without_points
    is_evident = not is_restricted or values.first in search.with_points
    if is_evident or not outcome.holds_for or (stops_at_failure and outcome.fails_for):
        return _noting(outcome, empty)
    has_point = bool(outcome.fails_for or search.with_points)
    if has_point and deadline.has_time():
        deadline = Deadline(min(_SECONDS_FOR_A_NOTE, deadline.remaining()))
    any_point = single and partial(_any_point, single)
    finder = _RangeSearch(_denying(form, ">="), values, any_point, deadline, only_last=True)
    points = finder.run(_SECONDS_FOR_A_NOTE)
    empty = [*empty, *points.holds_for]
    if not complement(values, empty):
        raise form.no_point_error()
    if not (has_point or points.fails_for):
        reason = "no point was found that meets the conditions, so they may be contradictory"
        return EveryNOutcome([], [], [values], outcome.method, reason=reason)
    return _noting(outcome, empty)


def _denying(form: OpenForm, relation: str) -> OpenForm:
    """Add a last link that every point breaks: -1 >= 0, or 0 > 0, which spares the origin."""
    place, value = form.links[0].place, -1 if relation == ">=" else 0
    sides = ast.numeral(value, place), ast.numeral(0, place)
    difference = TranslatedTerm(form.ring.constant(value), ())
    return replace(form, links=(*form.links, OpenComparison(relation, *sides, difference, place)))


def _any_point(single: SingleCheck, n: int, seconds: float) -> Outcome:
    """Either verdict shows that there is a point."""
    outcome = single(n, seconds)
    return outcome if outcome.verdict == "undecided" else Outcome("fails", outcome.method)


def _noting(outcome: EveryNOutcome, empty: Sequence[Progression]) -> EveryNOutcome:
    if not empty:
        return outcome
    whole = Progression(min(part.first for part in empty), None)
    where = set_text(complement(whole, complement(whole, empty)), 200)
    note = f"{NO_POINT_AT} {where}, so nothing can fail there"
    return outcome._replace(notes=(note,))


class _RangeSearch:
    def __init__(
        self,
        form: OpenForm | None,
        values: Progression,
        single: SingleCheck | None,
        deadline: Deadline,
        *,
        only_last: bool = False,
    ) -> None:
        links = list(range(len(form.links) if form else 1))
        self.findings = findings = Findings(values, links[-1:] if only_last else links)
        self._deadline = deadline
        self._scan = single and Scan(findings, single, _SCAN_WIDTH if form else _SCAN_WIDTH_ALONE)
        lanes: list[Lane] = []
        if form is not None:
            hunt = Hunt(findings, form)
            for link in findings.covered:
                lanes += [RouteLane(findings, hunt, form, x, link, deadline) for x in ROUTES]
            lanes += [hunt.search, hunt.extension]
        self._lanes: list[tuple[Lane, int | None]] = [(self._scan, None)] if self._scan else []
        self._lanes += [(lane, _BYTES_PER_LANE) for lane in lanes]

    @property
    def with_points(self) -> list[int]:
        return self._scan.with_points if self._scan else []

    @property
    def without_points(self) -> list[Progression]:
        return [Progression(n, n) for n in self._scan.without_points] if self._scan else []

    def run(self, grace: float = math.inf) -> EveryNOutcome:
        """With a finite `grace`, seek only the least failing n, and for so long after any other."""
        findings, end = self.findings, math.inf
        share = (self._deadline.timeout or 0) * _SHARE_OF_A_LESSER_QUESTION
        for_the_rest = max(_SECONDS_PAST_A_FAILURE, share)
        is_one_n = findings.values.first == findings.values.last

        def is_done() -> bool:
            nonlocal end
            if findings.knows_least_failure:
                end = min(end, time.monotonic() + (0 if grace < math.inf else for_the_rest))
            elif findings.failing:
                end = min(end, time.monotonic() + grace)
            if findings.open and not is_one_n:
                report_stage(f"the least open n is {integer_text(findings.least_open or 0)}")
            return not findings.open or time.monotonic() >= end

        def on_stage(lane: Lane, stage: str) -> None:
            if is_one_n and lane is self._scan:
                report_stage(stage)

        run_lanes(self._lanes, self._deadline, is_done, on_stage)
        return findings.outcome(self._reason())

    def _reason(self) -> str:
        values = self.findings.values
        if not self._deadline.has_time():
            return f"the time limit of {self._deadline.timeout:g} s was reached"
        reasons = self._scan.reasons if self._scan else {}
        if values.first == values.last:
            return reasons.get(values.first, "no counterexample was found, and no proof")
        reason = "no counterexample was found for these n, and no argument that covers them"
        if (n := min(filter(self.findings.is_open, reasons), default=None)) is not None:
            reason += f" (at n = {integer_text(n)}: {reasons[n]})"
        return reason
