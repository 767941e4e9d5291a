"""`check` on a statement: in power sums where it is symmetric, and else in its variables."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from qegen.api.check_request import NO_N, CheckRequest
from qegen.api.check_result import CheckResult, Reading, check_result
from qegen.decide.at_one_n import decide
from qegen.decide.outcome import Outcome, WorkOptions
from qegen.language.expansion import NotRational
from qegen.language.normal_form import NoPoint, NormalForm
from qegen.language.reading import read_statement
from qegen.language.sum_terms import NeedsGeneralReading
from qegen.support import process
from qegen.support.deadline import Deadline
from qegen.support.errors import InputError, Unfinished
from qegen.support.reach import report_stage
from qegen.support.verdicts import Domain

if TYPE_CHECKING:
    from qegen.decide.every_n.answers import SingleCheck
    from qegen.language.general_form import GeneralForm
    from qegen.language.open_form import OpenForm
    from qegen.language.statement import Statement

T = TypeVar("T", "Statement", "GeneralForm")
_Decided = tuple[Outcome, int, Domain, Reading]

_BEYOND_SYMMETRY = (NeedsGeneralReading, NotRational)
# In so few variables, the general methods join in when symmetry alone has had some time.
_FEW_VARIABLES = 6
_SECONDS_ALONE = 2.0
_SECONDS_WITHOUT_ROUTES = 0.5
# In more variables, the answer shows the sums as they were written, and the witness in blocks.
_MOST_SHOWN = 12


class LeavesNOpen(Exception):
    """Neither the question nor its variables fix n."""


class _TooLongToWriteOut(InputError):
    """A symmetric statement needs the general methods, and they refuse it at this n."""


def answer_statement(
    question: CheckRequest, work: WorkOptions, doubts: tuple[str, ...] = ()
) -> CheckResult:
    try:
        outcome, n, domain, reading = _decide_with_routes(question, work)
    except NoPoint:
        raise
    except InputError as error:
        needs_n = error.cause == NO_N or error.cause.endswith("value of n")
        if question.n is None and (needs_n or ((form := read_in_totals(question)) and not form.n)):
            raise LeavesNOpen from None
        if "parameter" not in error.cause:
            raise
        from qegen.api.advice import advice_for

        cause = error.cause + advice_for(question, error.cause)
        raise InputError(cause, error.text, error.position) from None
    return check_result(outcome._replace(notes=(*doubts, *outcome.notes)), n, domain, reading)


def read_at_one_n(question: CheckRequest) -> "NormalForm | GeneralForm":
    try:
        form = NormalForm.of(_read(read_statement, question), question.domain)
    except _BEYOND_SYMMETRY:
        return _read_generally(question)
    form = replace(form, asks_origin=question.asks_origin)
    return form.made_strict() if question.strict else form


def read_in_totals(question: CheckRequest) -> "OpenForm | None":
    """Return the reading whose size does not grow with n, if there is one."""
    from qegen.language.open_reading import read_open

    inequality, _, n, domain, _, strict, given, *_ = question
    try:
        form = read_open(inequality, n=n, given=given, domain=domain)
    except InputError:
        return None
    form = replace(form, asks_origin=question.asks_origin)
    return form.made_strict() if strict else form


def decide_singly(question: CheckRequest, n: int, seconds: float | None) -> Outcome:
    """Decide at this n by the methods for one n alone."""

    def progress(done: int, total: int | None) -> None:
        report_stage(f"{done:,}{'' if total is None else f' of {total:,}'} subproblems")

    question = question._replace(n=n, n_is_default=False)
    return _decide(read_at_one_n(question), question, WorkOptions(seconds, None, progress))[0]


def _decide_with_routes(question: CheckRequest, work: WorkOptions) -> _Decided:
    """Where the methods for one n are slow or out of reach, those for every n join in."""
    try:
        form = read_at_one_n(question)
    except InputError as error:
        if (totals := read_in_totals(question)) is None or totals.n is None:
            raise
        try:
            totals.require_defined(totals.n)
        except InputError:
            raise error from None
        return _by_routes_alone(totals, totals.n, Deadline(work.timeout))
    is_quartic = form.n and isinstance(form, NormalForm) and form.is_quartic
    # The routes add nothing for a few variables that are written out.
    if is_quartic or (question.n is None and form.n <= _FEW_VARIABLES):
        return _decide(form, question, work)
    if (totals := read_in_totals(question)) is None or totals.n != form.n:
        return _decide(form, question, work)
    # On a cluster, or with no workers to run side by side, the routes wait for their turn.
    deadline, is_local = Deadline(work.timeout), work.executor is None and process.AVAILABLE
    brief = min(_SECONDS_WITHOUT_ROUTES, deadline.timeout or math.inf) if is_local else work.timeout
    try:
        outcome, n, domain, reading = _decide(form, question, work._replace(timeout=brief))
    except _TooLongToWriteOut:
        return _by_routes_alone(totals, form.n, deadline)
    if outcome.verdict == "undecided" and deadline.has_time():
        outcome = _by_routes(
            totals, partial(decide_singly, question) if is_local else None, deadline
        )
    if reading.variables and n > _MOST_SHOWN:
        reading = Reading.of_totals(totals)
    return outcome, n, domain, reading


def _by_routes_alone(form: "OpenForm", n: int, deadline: Deadline) -> _Decided:
    return _by_routes(form, None, deadline), n, form.domain, Reading.of_totals(form)


def _by_routes(form: "OpenForm", single: "SingleCheck | None", deadline: Deadline) -> Outcome:
    from qegen.algebra.progressions import Progression
    from qegen.decide.every_n.driver import decide_range

    found = decide_range(form, Progression(form.n or 1, form.n), single, deadline)
    if found.first_failure is not None:
        return found.first_failure[1]
    method = found.method or "the arguments for every n"
    return Outcome(found.verdict, method, reason=found.reason, notes=form.notes())


def _decide(
    form: "NormalForm | GeneralForm", question: CheckRequest, work: WorkOptions
) -> _Decided:
    if isinstance(form, NormalForm):
        try:
            return _with_help(form, question, work), form.n, form.domain, Reading.of(form)
        except _BEYOND_SYMMETRY:
            try:
                form = _read_generally(question)
            except InputError as error:
                raise _TooLongToWriteOut(error.cause, error.text, error.position) from None

    from qegen.decide.any_inequality import decide_general

    reading = Reading(tuple(map(str, form.links)), form.condition_texts, form.variables)
    return decide_general(form, work), form.n, form.domain, reading


def _read(reader: Callable[..., T], question: CheckRequest) -> T:
    read = partial(reader, question.inequality, given=question.given, variables=question.variables)
    try:
        return read(n=question.n)
    except InputError as error:
        if question.n_is_default and question.n is not None:
            try:
                if (named := read()).n:
                    return named
            except InputError as other:
                error = other if isinstance(other, _BEYOND_SYMMETRY) else error
        raise error from None


def _with_help(form: NormalForm, question: CheckRequest, work: WorkOptions) -> Outcome:
    deadline = Deadline(work.timeout)
    is_short = deadline.timeout is not None and deadline.timeout < 2 * _SECONDS_ALONE
    if is_short or form.is_quartic or form.n > _FEW_VARIABLES or work.executor is not None:
        return decide(form, work)
    outcome = decide(form, work._replace(timeout=_SECONDS_ALONE))
    if outcome.verdict != "undecided":
        return outcome

    from qegen.decide.race import first_answer

    # Both readings must take the same letters as the variables.
    same = question._replace(n=form.n, n_is_default=False, variables=form.statement.variables)
    methods = [partial(_generally, same), partial(decide, form)]
    try:
        return first_answer([partial(_decided, method) for method in methods], 0, deadline)
    except Unfinished as unfinished:
        return outcome._replace(reason=str(unfinished))


def _decided(method: Callable[[], Outcome]) -> Outcome:
    if (outcome := method()).verdict == "undecided":
        raise Unfinished(outcome.reason)
    return outcome


def _generally(question: CheckRequest) -> Outcome:
    try:
        outcome, n, *_ = _decide(_read_generally(question), question, WorkOptions())
    except InputError as error:
        raise Unfinished(error.cause) from None
    if n != question.n:
        raise Unfinished("the sums were read over other variables")
    return outcome


def _read_generally(question: CheckRequest) -> "GeneralForm":
    from qegen.language.general_reading import read_general

    form = _read(partial(read_general, domain=question.domain), question)
    form = replace(form, asks_origin=question.asks_origin)
    return form.made_strict() if question.strict else form
