"""The search for the exact set of n for which some quartic forms are all nonnegative.

Each test has a tree over all n. Regions are taken in order of their least n. A point at which a
test fails is grown into a witness for many n, and the trees then leave those n out.
"""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import count

from qegen.algebra.progressions import Progression, complement, covered_runs, stretches
from qegen.proofs.quartic.columns import failing_spans, failing_window, fails_at, values_in
from qegen.proofs.quartic.cuts import CutPlanner
from qegen.proofs.quartic.discriminant_tables import ONES, DiscriminantTable, FormInN
from qegen.proofs.quartic.regions import Cut, ProofNode, Region, from_n
from qegen.proofs.quartic.witnesses import Witness, along_a_track, in_a_cell, merit
from qegen.support.deadline import Deadline
from qegen.support.errors import Unfinished
from qegen.support.verdicts import Verdict

DEFAULT_SECONDS = 60

# The order in which discriminants are shown.
DISCRIMINANT_NAMES = (
    *("a+2c", "a", "b", "A", "B", "C", "D", "alpha", "beta", "gamma", "Delta", "P", "Q", "R"),
    *("Delta3", "G", "H", "K", "E2", "F0", "F2", "Fk"),
)

_MOST_DEPTH = 200
# Where no proof covers all large n, this many values of n are still settled.
_SETTLED_BEFORE_GIVING_UP = 100
# After so many short runs of failing n, one proof for all large n is looked for.
_FEW_WITNESSES = 6

_OUT_OF_TIME = "no proof was found for these n in the time allowed"
_GAVE_UP = "no proof was found for these n, and more time would not help"


@dataclass(frozen=True)
class Proof:
    forms: Sequence[FormInN]
    start: int
    trees: dict[DiscriminantTable, ProofNode]
    witnesses: list[Witness]
    holds_for: list[Progression]
    fails_for: list[Progression]
    undecided_for: list[Progression]
    why_undecided: str

    @property
    def verdict(self) -> Verdict:
        return "fails" if self.witnesses else "undecided" if self.undecided_for else "holds"

    def names_used(self, table: DiscriminantTable) -> list[str]:
        """Return the discriminants of a table whose signs the proof needs."""
        trees = [self.trees[table]] if table in self.trees else []
        trees += [witness.tree for witness in self.witnesses if witness.table is table]
        used = {x for tree in trees for leaf in tree.leaves() for case in leaf.cases for x in case}
        return sorted(used, key=DISCRIMINANT_NAMES.index)


class ProofSearch:
    """Settles every n from `start` on, as far as the time allows."""

    def __init__(self, forms: Sequence[FormInN], start: int) -> None:
        self.forms, self.start = forms, start
        self.everything = Progression(start, None)
        tables = [DiscriminantTable(form, family) for form in forms for family in form.families()]
        self.trees = {table: ProofNode(table.region(start)) for table in tables}
        self.far = max(table.scale for table in tables) * start
        # For each test, its tables at single values of the parameter, by the text of the value.
        self.at_values: dict[DiscriminantTable, dict[str, DiscriminantTable]] = defaultdict(dict)
        self.witnesses: list[Witness] = []
        self.failing: list[Progression] = []
        # Values of n that may fail, which are examined before any more regions.
        self.suspects = [self.far, start]
        self.examined: set[int] = set()
        self.pending: list[tuple[int, int, DiscriminantTable, ProofNode]] = []
        self.order = count()

    def run(self, seconds: float = DEFAULT_SECONDS) -> Proof:
        deadline = Deadline(seconds)
        for table, root in self.trees.items():
            self._queue(table, [root])
        with suppress(Unfinished):
            while (self.suspects or self.pending) and deadline.remaining():
                if self.suspects:
                    self._examine(self.suspects.pop())
                    continue
                # A region whose n meet the failing ones in too long a pattern is left unsettled.
                with suppress(OverflowError):
                    self._advance(*heapq.heappop(self.pending)[2:])
        leaves = (leaf for root in self.trees.values() for leaf in root.leaves() if not leaf.cases)
        unsettled = [values for leaf in leaves if (values := leaf.region.values_of_n)]
        reason = _OUT_OF_TIME if self.suspects or self.pending else _GAVE_UP
        try:
            holding = complement(self.everything, self.failing + unsettled)
            undecided = complement(self.everything, self.failing + holding)
        except OverflowError as error:
            # What is left can still be said in intervals.
            hulls = [Progression(x.first, x.last) for x in self.failing + unsettled]
            runs = [x if x.step == 1 else Progression(x.first, x.first) for x in self.failing]
            holding, reason = complement(self.everything, hulls), str(error)
            undecided = complement(self.everything, runs + holding)
        failing = complement(self.everything, holding + undecided)
        found = sorted(self.witnesses, key=lambda witness: witness.values.first)
        return Proof(self.forms, self.start, self.trees, found, holding, failing, undecided, reason)

    def _queue(self, table: DiscriminantTable, nodes: list[ProofNode]) -> None:
        for node in nodes:
            if values := node.region.values_of_n:
                heapq.heappush(self.pending, (values.first, next(self.order), table, node))

    def _is_failing(self, n: int) -> bool:
        return any(n in values for values in self.failing)

    def _advance(self, table: DiscriminantTable, node: ProofNode) -> None:
        values = node.region.values_of_n or self.everything
        planner = CutPlanner(table, True)
        is_open = any(1 in missing for _, missing in stretches(values, self.failing))
        if not is_open or planner.settle(node):
            return
        parts = None
        if self._finds_failure(table, node.region, values):
            parts = [node]
        elif node.depth < _MOST_DEPTH:
            cut = self._around_failures(values) or self._beside_a_track(table, node.region)
            parts = node.split(cut) if cut else planner.divide(node)
        horizon = self.start + _SETTLED_BEFORE_GIVING_UP
        if parts is None and values.last is None and values.first < horizon:
            node.turns = 0
            parts = node.split(from_n(horizon))[:1]
        self._queue(table, parts or [])

    def _finds_failure(self, table: DiscriminantTable, region: Region, values: Progression) -> bool:
        points = list(region.probe_points())
        if values.last is None:
            n = values.first + self.far * values.step
            points += region.within(Progression(n, n)).probe_points()
        open_points = ((n, j) for n, j in points if not self._is_failing(n))
        likely = ((n, j) for n, j in open_points if table.has_parameter or fails_at(table, n, j))
        return any(self._fail(table, n, [j]) for n, j in likely)

    def _around_failures(self, values: Progression) -> Cut | None:
        """Cut at the ends of a long run of n that are known to fail."""
        for run in reversed(covered_runs(values, self.failing)):
            if run.last is None:
                return from_n(run.first)
            length = run.last - run.first + values.step
            if 4 * length > values.last - values.first if values.last else length > values.step:
                return from_n(run.last + 1 if run.first == values.first else run.first)
        return None

    def _beside_a_track(self, table: DiscriminantTable, region: Region) -> Cut | None:
        """Cut beside a long slanted line of failures, since others lie on the lines next to it."""
        for witness in self.witnesses if not region.is_flat else ():
            track, values = witness.track, witness.values
            if track is None or track.step == 1 or witness.table.family not in (table.family, ONES):
                continue
            is_long = values.last is None or values.last - values.first >= 8 * track.step
            for by in (0, 1) if is_long else ():
                cut = Cut(track.slope, -track.divisor, track.offset - by)
                if all(half.values_of_n for half in region.halves(cut)):
                    return cut
        return None

    def _examine(self, n: int) -> None:
        if n < self.start or n in self.examined:
            return
        self.examined.add(n)
        for table in self.trees:
            if not self._is_failing(n):
                top = n - table.others
                self._fail(table, n, sorted({1, top // 3, top // 2, top - 1, top} - {0, -1}))

    def _fail(self, table: DiscriminantTable, n: int, sizes: list[int]) -> bool:
        """Record a witness for this n, if the test fails there. A parameter is tried at `sizes`."""
        tables = self._at_failing_values(table, n, sizes) if table.has_parameter else [table]
        found = [self._witness(table, n) for table in tables]
        witness = max(filter(None, found), key=lambda x: merit(x.values), default=None)
        if witness is None:
            return False
        self.witnesses.append(witness)
        self.failing.append(values := witness.values)
        if values.last is not None and values.last < self.far:
            self.suspects += [values.last + values.step, values.last + 1]
        if values.last is None or values.last < self.far:
            self.suspects += [values.first - values.step, values.first - 1]
        if values.last is None and values.step > 1 and n < self.far + 1000:
            self.suspects.append(n + 1)
        if len(self.witnesses) == _FEW_WITNESSES:
            self.suspects.append(self.far)
        return True

    def _at_failing_values(
        self, table: DiscriminantTable, n: int, sizes: list[int]
    ) -> list[DiscriminantTable]:
        tables = self.at_values[table]
        if known := [x for x in tables.values() if any(fails_at(x, n, j) for j in sizes)]:
            return known[-3:]
        for j in sizes:
            if j <= n - table.others and (window := failing_window(table, n, j)):
                may_vary = n >= self.far or len(self.witnesses) >= _FEW_WITNESSES
                values = list(values_in(window, n))[: 1 + may_vary]
                fresh = (DiscriminantTable(table.form, table.family, value) for value in values)
                return [tables.setdefault(str(x.value), x) for x in fresh]
        return []

    def _witness(self, table: DiscriminantTable, n: int) -> Witness | None:
        spans = failing_spans(table, n)
        if not spans:
            return None
        runs = covered_runs(self.everything, self.failing)
        low = max((run.last + 1 for run in runs if run.last and run.last < n), default=0)
        high = min((run.first - 1 for run in runs if run.first > n and run.last is None), default=0)
        room = Progression(max(low, self.start), high or None)
        witness = along_a_track(table, n, spans, room)
        widest = max(spans, key=lambda span: span[1] - span[0])
        if n >= self.far and witness.values.last is not None and widest[1] - widest[0] > 2:
            return in_a_cell(table, n, widest, room.first) or witness
        return witness
