"""A certificate of version 2: proofs for the n that may hold, and a point where one fails."""

import json
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from qegen.algebra.digits import integer_text
from qegen.algebra.progressions import Progression, between, complement, covered_runs
from qegen.decide.race import NotApplicable, first_answer
from qegen.language.reading import parse_statement
from qegen.proofs.certificate_layout import certificate_text
from qegen.support.deadline import Deadline
from qegen.support.errors import Unfinished
from qegen.support.verdicts import Verdict
from qegen.verifier import work
from qegen.verifier.certificate import VERSION, check_certificate
from qegen.verifier.failures import check_failure
from qegen.verifier.questions import Question, goals_in_variables
from qegen.verifier.reading import FORMAT, Rejected, Values, progression

_NO_PROOF = "the search has tried all its methods"
_NO_TIME = "the time ran out"
_MOST_BYTES = 2**30
_MOST_WRITTEN_OUT = 10
# Up to here, a proof in the variables themselves tends to be the plainer one.
_FEW_VARIABLES = 3
_HEAD_START_SECONDS = 1.5
_MOST_SINGLE_N = 12

Record = dict[str, Any]


class FailingPoint(NamedTuple):
    """The blocks of a point, each a value as text and a count."""

    n: int
    blocks: Sequence[tuple[str, int]]


class CertificateBuilder:
    """Gathers what is found about a question at one n, or at every n of an endless range."""

    def __init__(self, question: Question, asked: Progression) -> None:
        self.question, self.asked = question, asked
        self.proofs: list[Record] = []
        self.failures: list[Record] = []
        # Why the last search that found nothing ended.
        self.trouble = _NO_TIME

    @property
    def is_exhausted(self) -> bool:
        """Whether more time would not help."""
        return self.trouble != _NO_TIME

    @property
    def holds_for(self) -> list[Progression]:
        return covered_runs(self.asked, map(values_of, self.proofs))

    @property
    def undecided_for(self) -> list[Progression]:
        return complement(self.asked, map(values_of, self.proofs + self.failures))

    def add_proofs(self, values: Progression, deadline: Deadline, *, in_part: bool = False) -> None:
        """Prove a range at once, and the n before its start singly. `in_part`, any n are of use."""
        left: Progression | None = values
        if values.first != values.last and values.step == 1:
            search = partial(_in_totals, self.question, values, deadline)
            if self._add([search], deadline):
                left = between(values.first, values_of(self.proofs[-1]).first - 1)
            elif not in_part:
                return
        if left is None:
            return
        end = left.first + _MOST_SINGLE_N * left.step
        for n in range(
            left.first, end if left.last is None else min(end, left.last + 1), left.step
        ):
            if not self._add(self._searches_at(n, deadline), deadline):
                return

    def _searches_at(self, n: int, deadline: Deadline) -> list[Callable[[], Record]]:
        written_out = partial(_in_variables, self.question, n, deadline)
        in_totals = partial(_in_totals, self.question, Progression(n, n), deadline)
        if self.question.variables:
            return [written_out]
        if n > _MOST_WRITTEN_OUT:
            return [in_totals]
        return [written_out, in_totals] if n <= _FEW_VARIABLES else [in_totals, written_out]

    def _add(self, searches: list[Callable[[], Record]], deadline: Deadline) -> bool:
        try:
            self.proofs.append(first_answer(searches, _HEAD_START_SECONDS, deadline, _MOST_BYTES))
        except Unfinished as error:
            self.trouble = str(error) if deadline.has_time() else _NO_TIME
            return False
        return True

    def add_failure(self, point: FailingPoint, deadline: Deadline) -> None:
        """Keep the point if the verifier can evaluate it, and for all later n if it can grow."""
        search = partial(_failure, self.question, point, self.asked.last is None)
        with suppress(Unfinished):
            self.failures += first_answer([search], 0, deadline, _MOST_BYTES)

    def accepted(self, deadline: Deadline) -> tuple[str, Verdict]:
        """Return the certificate and its verdict, once the verifier has accepted that very text."""
        first, is_open = integer_text(self.asked.first), self.asked.last is None
        record = {"format": FORMAT, "version": VERSION, **self.question.to_json()}
        record |= {"n": None if is_open else first, "from": first if is_open else None}
        record |= {
            "verdict": "fails" if self.failures else "holds",
            "holds_for": [values.to_json() for values in self.holds_for],
            "complete": not self.undecided_for,
            "proofs": sorted(self.proofs, key=lambda part: values_of(part).first),
            "failures": self.failures,
        }
        return first_answer([partial(_accepted, certificate_text(record))], 0, deadline)


def values_of(part: Record) -> Progression:
    """Return the n that a proof or a failure of a certificate is about."""
    return Progression(*progression(part["n"], 1))


def _accepted(text: str) -> tuple[str, Verdict]:
    try:
        check_certificate(record := json.loads(text))
    except Rejected as error:
        raise Unfinished(f"the verifier refused the proof that was found: {error}") from None
    return text, record["verdict"]


def _keep_one_thread() -> None:
    """The searches load NumPy, so only workers import them.

    Its idle threads would make every later worker a new interpreter, in the place of a fork.
    """
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def _in_variables(question: Question, n: int, deadline: Deadline) -> Record:
    _keep_one_thread()
    from qegen.proofs.refuting.search import refute

    try:
        proofs = []
        for link in goals_in_variables(question, n):
            if (proof := refute(link.goal, deadline)) is None:
                raise NotApplicable(_NO_PROOF)
            proofs.append(proof)
    except Rejected as error:
        raise NotApplicable(f"the verifier cannot take the statement: {error}") from None
    return {"n": Progression(n, n).to_json(), "in": "variables", "links": proofs}


def _in_totals(question: Question, values: Progression, deadline: Deadline) -> Record:
    _keep_one_thread()
    from qegen.proofs.every_n.methods import prove_in_totals

    try:
        part = prove_in_totals(question, values.first, values.last, deadline)
    except Rejected as error:
        raise NotApplicable(f"the verifier cannot take the statement: {error}") from None
    if part is None:
        raise NotApplicable(_NO_PROOF)
    return part


def _failure(question: Question, point: FailingPoint, may_grow: bool) -> list[Record]:
    n = point.n
    single = [(value, integer_text(count)) for value, count in point.blocks]
    # Each relation of the chain is at most two inequalities.
    links = 2 * len(parse_statement(question.statement, question.given, ()).claims)
    kept: list[Record] = []
    candidates = [(Progression(n, n), single), *(_grown(point) if may_grow else ())]
    for values, blocks in candidates:
        records = [{"value": value, "count": count} for value, count in blocks]
        for link in range(links):
            with suppress(Rejected), work.counted():
                check_failure(question, Values(values.first, values.last), link, records)
                kept.append({"n": values.to_json(), "link": link, "point": records})
                break
        if len(kept) != 1:
            break
    return kept


def _grown(point: FailingPoint) -> Iterator[tuple[Progression, list[tuple[str, str]]]]:
    """Yield points for every later n, in which the further variables share one value."""
    counts = dict.fromkeys(("0", "1"), 0)
    for value, count in point.blocks:
        counts[value] = counts.get(value, 0) + count
    for grown, own in counts.items():
        blocks = [(x, integer_text(k)) for x, k in counts.items() if k and x != grown]
        rest = f"n - {integer_text(point.n - own)}" if own < point.n else "n"
        yield Progression(point.n + 1, None), [*blocks, (grown, rest)]
