"""`check` with n left open: for which n does the statement hold?"""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial

from qegen.algebra.digits import integer_text
from qegen.algebra.progressions import Progression
from qegen.api.check_request import CheckRequest
from qegen.api.check_result import CheckResult, Reading, every_n_result
from qegen.api.check_statement import decide_singly, read_at_one_n, read_in_totals
from qegen.decide.every_n.answers import DEFAULT_SECONDS, EveryNOutcome
from qegen.decide.outcome import WorkOptions
from qegen.language.normal_form import NormalForm
from qegen.language.reading import read_statement
from qegen.language.syntax.ast import Node
from qegen.proofs.quartic.forms import forms_of, read_family
from qegen.proofs.quartic.verified_search import SHARE_OF_SEARCH, verified_proof
from qegen.support.deadline import Deadline, check_timeout, run_limited
from qegen.support.errors import InputError, Unfinished, printable
from qegen.support.verdicts import Domain
from qegen.symmetric.intervals import Interval, IntervalEnd
from qegen.verifier.reading import CertificateTooLarge

_QUARTIC_METHOD = "the signs of the quartic's discriminants, as polynomials in n"


def answer_every_n(
    question: CheckRequest, work: WorkOptions, doubts: tuple[str, ...]
) -> CheckResult:
    start = question.start or 2
    deadline = Deadline(check_timeout(work.timeout) or DEFAULT_SECONDS)
    if (quartic := quartic_family(question, start)) is not None:
        stated, family = quartic
        reading, domain, notes = Reading.of(stated), stated.domain, stated.notes()
        outcome = _decide_quartic(question, family, start, deadline)
    else:
        from qegen.decide.every_n.driver import decide_range

        if (form := read_in_totals(question)) is not None:
            form.require_defined(start)
            reading, domain, notes = Reading.of_totals(form), form.domain, form.notes()
        else:
            reading, domain, notes = _as_written(question, start)
        values, single = Progression(start, None), partial(decide_singly, question)
        outcome = decide_range(form, values, single, deadline, question.stops_at_failure)
    outcome = outcome._replace(notes=(*doubts, *notes, *outcome.notes))
    return every_n_result(outcome, start, domain, reading)


def _as_written(question: CheckRequest, start: int) -> tuple[Reading, Domain, tuple[str, ...]]:
    """Echo a statement that can be read only at each single n."""
    try:
        form = read_at_one_n(question._replace(n=start))
    except InputError as error:
        cause = f"at n = {integer_text(start)}: {error.cause}"
        raise InputError(cause, error.text, error.position) from None
    texts = (
        x.text if isinstance(x, Node) else str(x) for x in (question.inequality, *question.given)
    )
    claim, *conditions = (" ".join(printable(text).split()) for text in texts)
    return Reading((claim,), tuple(conditions)), form.domain, form.notes()


def quartic_family(
    question: CheckRequest, start: int, parameters: tuple[()] | None = ()
) -> tuple[NormalForm, NormalForm] | None:
    """Return forms of degree up to 4 as they are stated, and as the search for proofs takes them.

    A form that is not negative at positive points is not negative at their limits either. No other
    condition can be left out. With `parameters` None, a further letter is taken as a parameter.
    """
    with suppress(InputError):
        statement = read_statement(question.inequality, given=question.given, parameters=parameters)
        stated = replace(
            NormalForm.of(statement, question.domain), asks_origin=question.asks_origin
        )
        stated = stated.made_strict() if question.strict else stated
        strict = [link for link in stated.links if link.strict]
        can_close = stated.interval == Interval(IntervalEnd(Fraction(0), False)) and not strict
        if statement.n is not None:
            return None
        if statement.conditions or stated.left_out or (stated.interval and not can_close):
            return None
        if question.asks_origin and any(link.difference.degree for link in strict):
            return None
        stated.require_defined(start)
        is_as_written = isinstance(question.inequality, str) and not question.strict
        claim = question.inequality if is_as_written else " and ".join(map(str, stated.links))
        family = read_family(claim, stated.domain)
        forms_of(family, start)
        if list(map(str, family.links)) == list(map(str, stated.links)):
            return stated, family
    return None


def _decide_quartic(
    question: CheckRequest, family: NormalForm, start: int, deadline: Deadline
) -> EveryNOutcome:
    try:
        seconds = SHARE_OF_SEARCH * deadline.remaining()
        return run_limited(_proved, question, family, start, seconds, timeout=deadline)
    except (Unfinished, CertificateTooLarge, OverflowError) as error:
        return EveryNOutcome([], [], [Progression(start, None)], _QUARTIC_METHOD, reason=str(error))


def _proved(
    question: CheckRequest, family: NormalForm, start: int, seconds: float
) -> EveryNOutcome:
    proof, _ = verified_proof(family, start, seconds)
    failure = None
    if proof.fails_for:
        n = proof.fails_for[0].first
        failure = n, decide_singly(question, n, None)
        if failure[1].verdict != "fails":
            raise RuntimeError(f"the check at n = {integer_text(n)} contradicts the proof")
    sets = proof.holds_for, proof.fails_for, proof.undecided_for
    reason = proof.why_undecided if proof.undecided_for else None
    return EveryNOutcome(*sets, _QUARTIC_METHOD, failure, reason)
