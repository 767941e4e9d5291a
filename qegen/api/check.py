"""`check`: read the question and hand it to the path for coefficients or for statements."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from qegen.api.check_request import BASIS_NEEDS_COEFFICIENTS, CheckRequest
from qegen.api.check_result import CheckResult, Reading, check_result
from qegen.api.options import read_basis, read_domain, read_given, read_strict
from qegen.decide.outcome import WorkOptions
from qegen.decide.point_text import count_text
from qegen.decide.quartic_verdicts import decide_form
from qegen.language.coefficients import read_coefficients
from qegen.language.numbers import number_warnings, read_n
from qegen.language.sentences.recognition import read_problem
from qegen.support.errors import InputError
from qegen.support.verdicts import Domain
from qegen.symmetric.quartic_forms import Basis, QuarticForm

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from qegen.language.sentences.problem import Problem


def check(
    inequality: Any = None,
    *,
    coefficients: Iterable[Any] | None = None,
    n: int | str | None = None,
    start: int | str | None = None,
    domain: Domain = "real",
    basis: Basis = "power",
    strict: bool = False,
    given: Any = (),
    timeout: float | None = None,
    executor: Executor | None = None,
) -> CheckResult:
    """Decide an algebraic inequality in n variables, exactly.

    `inequality` is text, a SymPy relation, or the five `coefficients` of a quartic form in the
    chosen `basis`. `strict` turns every >= into >. `given` is a side condition, or several. After
    `timeout` seconds the verdict is "undecided". `executor` runs the subproblems of higher degrees.
    The text may be a whole problem in English. If nothing fixes n, the answer is for every n from
    `start`, which is 2 by default, and what is not settled in about a minute is left undecided.

    >>> check("M4 >= M2^2", n=10**6).holds
    True
    >>> check("P3 >= P2", given="P1 = n").first_failure.n
    3
    """
    is_list = isinstance(inequality, Iterable) and not isinstance(inequality, str | bytes)
    if coefficients is None and is_list:
        inequality, coefficients = None, inequality
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError("the executor must be a concurrent.futures.Executor")
    count = None if n is None else read_n(n)
    options = read_domain(domain), read_basis(basis), read_strict(strict), read_given(given)
    question = CheckRequest(inequality, coefficients, count, *options, start=read_start(start, n))
    return answer_alone(question, WorkOptions(timeout, executor))


def read_start(start: object, n: object) -> int | None:
    if start is not None and n is not None:
        raise InputError("give one n or the least n, not both")
    return None if start is None else read_n(start)


def answer_alone(question: CheckRequest, work: WorkOptions) -> CheckResult:
    """Answer a question that is not a row of a file, where the least n is only a default."""
    result = answer(question, work)
    if question.start is None or result.n is None:
        return result
    note = f"the statement fixes n = {count_text(result.n)}, so the least n is not used"
    return replace(result, notes=(*result.notes, note))


def answer(question: CheckRequest, work: WorkOptions) -> CheckResult:
    if (problem := read_problem(question.inequality)) is None:
        return _answer_formula(question, work)
    from_one = problem.least_n == 1 and question.start is None and question.n is None
    question = as_formulas(question, problem)
    with problem.pointing():
        try:
            result = _answer_formula(question, work)
        except InputError:
            # The default gives way to the problem's n >= 1, unless the claim is undefined there.
            if not from_one:
                raise
            result = _answer_formula(question._replace(start=2), work)
    # The formulas may imply an n that the words rule out.
    problem.settled_n(result.n)
    reading = result._reading._replace(problem=problem)
    return replace(result, notes=(*problem.notes, *result.notes), _reading=reading)


def as_formulas(question: CheckRequest, problem: Problem) -> CheckRequest:
    """Put the claim and the hypotheses of a problem in words in the place of its text."""
    problem.require_claim()
    gives_way = question.n_is_default and problem.n is not None
    return question._replace(
        inequality=problem.claim.formula,
        given=[*problem.conditions, *question.given],
        n=problem.settled_n(None if gives_way else question.n),
        variables=problem.variables,
        asks_origin=True,
        start=max(question.start or 0, problem.least_n or 0) or None,
    )


def form_text(form: QuarticForm, question: CheckRequest) -> str:
    """Return the inequality that five coefficients stand for."""
    written = form if question.n is None and question.basis == "mean" else form.in_power_sums()
    # A bare 0 would be a statement about no variables.
    left = "0 P4" if question.n is None and str(written) == "0" else written
    return f"{left} {'>' if question.strict else '>='} 0"


def _answer_formula(question: CheckRequest, work: WorkOptions) -> CheckResult:
    inequality, coefficients, n, domain, basis, strict, given, *_ = question
    if (inequality is None) == (coefficients is None):
        both = "" if inequality is None else ", not both"
        raise InputError(f"give an inequality or five coefficients{both}")
    doubts: tuple[str, ...] = ()
    if coefficients is not None:
        numbers, doubts = read_coefficients(coefficients), number_warnings(coefficients)
        form = QuarticForm(n or 1, numbers, basis)
        inequality = form_text(form, question)
        if n is not None and not given:
            # This path imports no parser and no SymPy.
            outcome = decide_form(form, domain, strict, work.timeout)
            outcome = outcome._replace(notes=(*doubts, *outcome.notes)) if doubts else outcome
            return check_result(outcome, n, domain, Reading((inequality,)))
    elif basis != "power":
        raise InputError(BASIS_NEEDS_COEFFICIENTS)

    from qegen.api.check_statement import LeavesNOpen, answer_statement

    question = question._replace(inequality=inequality, coefficients=None)
    try:
        return answer_statement(question, work, doubts)
    except LeavesNOpen:
        from qegen.api.check_every_n import answer_every_n

    return answer_every_n(question, work, doubts)
