"""`prove` on any statement: `check` says where to look, and the searches find the certificate."""

import math
from typing import Any

from qegen.algebra.progressions import Progression, complement, set_text
from qegen.api.check import answer, as_formulas
from qegen.api.check_request import CheckRequest
from qegen.api.check_result import CheckResult, failure_facts, number_text, scope_text
from qegen.api.check_statement import read_at_one_n, read_in_totals
from qegen.api.proof_results import Facts, ProveResult, set_facts
from qegen.decide.outcome import WorkOptions
from qegen.language.general_form import GeneralForm
from qegen.language.syntax.from_sympy import spelled
from qegen.language.syntax.names import read_name
from qegen.proofs.certifying import CertificateBuilder, FailingPoint
from qegen.proofs.quartic.search import DEFAULT_SECONDS
from qegen.support.deadline import Deadline
from qegen.support.errors import Unfinished, printable
from qegen.support.verdicts import Verdict
from qegen.verifier.questions import Question

# Shares of the time that is left. Most failures and most proofs are found at once, so `check` and
# the search each have a short turn before either has a long one.
_FIRST_CHECK_AT_ONE_N, _FIRST_CHECK_FOR_EVERY_N, _SECOND_CHECK = 0.1, 0.25, 0.5
_SHORT_SEARCH, _LONG_SEARCH, _SEARCH_IF_FALSE = 0.2, 0.9, 0.4


def prove_statement(request: CheckRequest, timeout: float | None) -> ProveResult:
    seconds = DEFAULT_SECONDS if timeout is None or timeout == math.inf else timeout
    deadline = Deadline(seconds)
    is_open = request.n is None and read_in_totals(request) is not None
    share = _FIRST_CHECK_FOR_EVERY_N if is_open else _FIRST_CHECK_AT_ONE_N
    checked = answer(request, WorkOptions(share * seconds))
    builder = CertificateBuilder(*_question(request, checked))
    if checked.verdict == "undecided":
        builder.add_proofs(builder.asked, _part_of(deadline, _SHORT_SEARCH))
    if builder.undecided_for and _may_fail_earlier(checked) and deadline.has_time():
        share = _LONG_SEARCH if builder.is_exhausted else _SECOND_CHECK
        again = answer(request, WorkOptions(_part_of(deadline, share).timeout))
        checked = checked if again.verdict == "undecided" else again
    if checked.verdict != "fails" and not builder.is_exhausted:
        search = _part_of(deadline, _LONG_SEARCH)
        for values in builder.undecided_for:
            builder.add_proofs(values, search, in_part=values.last is not None)
    if (failure := _failure(checked)) is not None:
        blocks = [(number_text(value), count) for value, count in failure.witness or ()]
        n = builder.asked.first if checked.n else failure.n or 0
        builder.add_failure(FailingPoint(n, blocks), deadline)
        search = _part_of(deadline, _SEARCH_IF_FALSE)
        for values in checked.holds_for if builder.failures else ():
            for rest in complement(values, builder.holds_for):
                builder.add_proofs(rest, search, in_part=True)
    return _result(builder, checked, deadline)


def _may_fail_earlier(checked: CheckResult) -> bool:
    """Whether some n is undecided that lies below every n which is known to fail."""
    if checked._every_n is None or checked._every_n.first_failure is None:
        return checked.verdict == "undecided"
    return any(x.first < checked._every_n.first_failure[0] for x in checked._every_n.undecided_for)


def _part_of(deadline: Deadline, share: float) -> Deadline:
    try:
        return Deadline(share * deadline.remaining())
    except Unfinished:
        return deadline


def _failure(checked: CheckResult) -> CheckResult | None:
    return checked if checked.n and checked.verdict == "fails" else checked.first_failure


def _question(request: CheckRequest, checked: CheckResult) -> tuple[Question, Progression]:
    """Return what `check` has read as a certificate holds it, and the n that it is about."""
    if (problem := checked._reading.problem) is not None:
        request = as_formulas(request, problem)
    statement, *given = map(_text, (request.inequality, *request.given))
    n, variables = checked.n, checked._reading.variables
    if n is None or read_in_totals(request._replace(n=n)) is not None:
        variables = ()
    elif isinstance(form := read_at_one_n(request), GeneralForm):
        n = form.summed
    names = tuple(map(read_name, variables))
    question = Question(
        statement, tuple(given), request.domain, names, request.strict, request.asks_origin
    )
    return question, Progression(n or checked._start, n)


def _text(formula: Any) -> str:
    return formula if isinstance(formula, str) else spelled(formula)[0]


def _result(builder: CertificateBuilder, checked: CheckResult, deadline: Deadline) -> ProveResult:
    """Report only what an accepted certificate shows, and a failure that `check` has confirmed."""
    failure, certificate = _failure(checked), None
    asked = Progression(checked.n, checked.n) if checked.n else builder.asked
    verdict: Verdict = "undecided" if failure is None else "fails"
    holding, failing = [], [] if failure is None else [Progression(failure.n or 0, failure.n)]
    if builder.failures or (failure is None and not builder.undecided_for):
        try:
            certificate, verdict = builder.accepted(deadline)
        except Unfinished as error:
            builder.trouble, builder.proofs = str(error), []
    if verdict == "holds":
        holding = [asked]
    elif certificate and checked.n is None:
        holding = builder.holds_for
        failing = complement(asked, [*holding, *builder.undecided_for])
    undecided = complement(asked, [*holding, *failing])
    facts = _reading_facts(builder.question, checked, verdict)
    facts += () if checked.n else set_facts(holding, failing, undecided)
    facts += tuple(failure_facts(checked))
    if undecided or not certificate:
        facts += (("reason", _reason(builder, checked, has_certificate=bool(certificate))),)
    facts += tuple(("note", note) for note in checked.notes)
    return ProveResult(
        *(verdict, checked.domain, tuple(holding), not undecided, failure, certificate),
        *(asked.first, tuple(undecided), facts, ()),
        n=checked.n,
        _checked=checked,
    )


def _reading_facts(question: Question, checked: CheckResult, verdict: Verdict) -> Facts:
    """A proof begins with the statement as it was read, so only other results repeat that."""
    problem = checked._reading.problem
    lines = problem.facts() if problem else [("statement", question.statement)]
    lines += [("given", x) for x in question.given[len(problem.conditions) if problem else 0 :]]
    lines = [(label, " ".join(printable(text).split())) for label, text in lines]
    if verdict != "holds" and not question.variables:
        lines += [("read as", x) for x in checked._reading.claims if x != lines[0][1]]
    return (*lines, ("over", scope_text(checked)))


def _reason(builder: CertificateBuilder, checked: CheckResult, *, has_certificate: bool) -> str:
    if checked.verdict == "fails" and not has_certificate:
        return "the point is confirmed, but no certificate could be written for it"
    if checked.verdict == "fails":
        found = f"; `qegen check` finds that it holds for {set_text(checked.holds_for, 100)}"
        return f"no certificate was found for the undecided n{found if checked.complete else ''}"
    found = "finds that it holds" if checked.verdict == "holds" else "does not decide it"
    reason = f"`qegen check` {found}, and no certificate was found: {builder.trouble}"
    if builder.holds_for and (tail := builder.holds_for[-1]).last is None:
        reason += f"; there is one with --from {tail.first}"
    return reason
