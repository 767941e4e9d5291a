"""`best`: the exact interval of a parameter for which an inequality holds."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import inf
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar, cast

from qegen.api.best_result import EMPTY, BestResult, End
from qegen.api.check_request import CheckRequest
from qegen.api.check_result import Reading
from qegen.api.options import read_domain, read_given
from qegen.constants.interval import FoundEnd, FoundInterval, narrowing_intervals
from qegen.decide.outcome import Point, WorkOptions
from qegen.language.comparisons import Comparison
from qegen.language.expansion import NotRational
from qegen.language.normal_form import NoPoint, NormalForm
from qegen.language.numbers import read_n
from qegen.language.reading import parse_statement, read_statement
from qegen.language.sentences.recognition import read_problem
from qegen.language.statement import Statement
from qegen.language.sum_terms import NeedsGeneralReading
from qegen.language.syntax.ast import Node, letters_in
from qegen.support.deadline import Deadline, stream_limited
from qegen.support.errors import InputError, Unfinished
from qegen.support.verdicts import Domain

if TYPE_CHECKING:
    from qegen.language.general_form import GeneralForm
    from qegen.language.open_form import OpenForm

T = TypeVar("T")

_BEYOND_SYMMETRY = (NeedsGeneralReading, NotRational)
# In more variables than this, a symmetric statement is not written out.
_FEW_VARIABLES = 6


def best(
    inequality: Any,
    *,
    parameter: Any = None,
    n: int | str | None = None,
    domain: Domain = "real",
    start: int | str | None = None,
    given: Any = (),
    timeout: float | None = None,
    plot: str | os.PathLike[str] | None = None,
) -> BestResult:
    """Return the exact interval of values of a parameter for which an inequality holds.

    The inequality is text or a SymPy relation, and `given` has its conditions. `parameter` may be
    left out where it is k, or the one name that breaks the symmetry. With no `n` and no named
    variables, it must hold for every n from `start` (2) on. `plot` names a picture file for the
    best constant against n. The text may be a whole problem in words, which names the parameter
    and the conditions itself.

    >>> best("M4 - M1^4 >= k (M3 M1 - M2^2)").upper.exact
    '2*sqrt(3) + 2'
    """
    count, first = (None if x is None else read_n(x) for x in (n, start))
    find = partial(_best, domain=read_domain(domain), deadline=Deadline(timeout), plot=plot)
    if (problem := read_problem(inequality, parameter)) is None:
        return find(_Question(inequality, parameter, count, given), first)
    if problem.asked is None:
        raise InputError("this asks for no constant: `qegen check` decides it, or name a parameter")
    if (count := problem.settled_n(count)) is None:
        first = problem.settled_n(first) or problem.least_n
    with problem.pointing():
        conditions = [*problem.conditions, *read_given(given)]
        claim, name = problem.claim.formula, problem.asked.parameter
        result = find(
            _Question(claim, name, count, conditions, problem.variables, asks_origin=True), first
        )
    problem.settled_n(result.n)
    notes = (*problem.notes, *result.notes)
    if result.start is not None:
        notes += ("one constant serves every n here; -n gives the best for one n",)
    return replace(result, notes=notes, _reading=result._reading._replace(problem=problem))


class _Question(NamedTuple):
    """`variables` are the letters that a problem in words declares."""

    inequality: Any
    parameter: Any
    n: int | None
    given: Any
    variables: tuple[str, ...] = ()
    asks_origin: bool = False

    def read(self, reader: Callable[..., T], parameter: Any, **options: Any) -> T:
        names = None if parameter is None else (str(parameter),)
        options |= {"n": self.n, "given": read_given(self.given), "variables": self.variables}
        return reader(self.inequality, parameters=names, **options)


def _best(
    question: _Question,
    start: int | None,
    *,
    domain: Domain,
    deadline: Deadline,
    plot: str | os.PathLike[str] | None,
) -> BestResult:
    if plot is None:
        return _solved(question, start, domain, deadline)

    from qegen.api.best_plot import draw, require_drawable

    require_drawable(plot)
    form = _form_for_every_n(question, domain)
    result = _solved(question, start, domain, deadline)
    at_n = partial(_solved_at, question._replace(parameter=result.parameter), domain)
    notes = draw(str(question.inequality), form, at_n, result, plot, deadline)
    return replace(result, notes=(*result.notes, *notes))


def _form_for_every_n(question: _Question, domain: Domain) -> NormalForm | None:
    """Return the reading in power sums, if there is one. Refuse variables that fix n."""
    question, form = question._replace(n=None), None
    with suppress(InputError):
        form = NormalForm.of(_read(question), domain)
    n = form and form.statement.n
    with suppress(InputError):
        n = n if form else _read_general(question, domain, ()).n
    if n is not None:
        raise InputError("a plot against n needs Pk, Mk, ek or sums of x_i: these variables fix n")
    return form


def _solved_at(question: _Question, domain: Domain, n: int, deadline: Deadline) -> BestResult:
    return _solved(question._replace(n=n), None, domain, deadline)


def _solved(
    question: _Question, start: int | None, domain: Domain, deadline: Deadline
) -> BestResult:
    """Take the first reading that can be answered: in power sums, in totals, or in variables."""
    form = None
    in_totals = _read_open(question, domain) if question.n else None
    # Sums of functions and products are long in power sums.
    if in_totals and _has_functions(in_totals) and _is_searchable(in_totals, question, must=False):
        return _best_in_totals(question, in_totals, start, deadline)
    try:
        form = replace(NormalForm.of(_read(question), domain), asks_origin=question.asks_origin)
        _require_one_scope(start, form.statement.n)
        return _best_symmetric(form, start or 2, deadline)
    except InputError as refusal:
        in_totals = None if isinstance(refusal, NoPoint) else _read_open(question, domain)
        must = form is None or form.has_conditions
        if in_totals and _is_searchable(in_totals, question, must=must):
            return _best_in_totals(question, in_totals, start, deadline)
        if form is not None and form.statement.n is None:
            raise
        try:
            general = _read_general(question, domain, form.statement.parameters if form else ())
        except InputError:
            if form is None and isinstance(refusal, _BEYOND_SYMMETRY):
                raise
            raise refusal from None
    _require_one_scope(start, general.n)
    return _best_general(general, form, deadline)


def _require_one_scope(start: int | None, n: int | None) -> None:
    if start is not None and n is not None:
        raise InputError("a first n to start from does not go with one fixed n")


def _best_symmetric(form: NormalForm, start: int, deadline: Deadline) -> BestResult:
    (name,), n = form.statement.parameters, form.statement.n
    try:
        found = _last_known(deadline, narrowing_intervals, form, start)
    except InputError:
        if n is None or n <= _FEW_VARIABLES:
            raise
        from qegen.constants.in_blocks import block_intervals

        found = _last_known(deadline, block_intervals, form)
    scope = (n, start if n is None else None, form.domain)
    return _result(found, name, scope, form.notes(), Reading.of(form))


def _has_functions(form: "OpenForm") -> bool:
    return any(form.runs(x.term.numerator, x.term.divisor) and not x.power for x in form.totals)


def _is_searchable(form: "OpenForm", question: _Question, *, must: bool) -> bool:
    """Whether its parameter is linear. If it `must` be, and no single n is given, refuse it."""
    from qegen.constants.in_totals import is_linear_in_totals

    if not form.parameters:
        raise _no_parameter(question)
    if not (is_linear := is_linear_in_totals(form)) and must and form.n is None:
        name = form.parameters[0]
        raise InputError(f"{name} must enter linearly and in no condition, unless n is given")
    return is_linear


def _best_in_totals(
    question: _Question, form: "OpenForm", start: int | None, deadline: Deadline
) -> BestResult:
    _require_one_scope(start, form.n)
    start = start or 2
    form.require_defined(start)
    parsed = parse_statement(question.inequality, read_given(question.given), form.parameters)
    request = CheckRequest(None, None, form.n, form.domain, "power", False, parsed.conditions)
    request = request._replace(start=None if form.n else start, stops_at_failure=True)
    search = (form, parsed.claims, start, request, deadline.timeout)
    found = _last_known(_in_child(deadline), _noted_intervals, *search)
    reading = Reading(tuple(map(str, form.links)), form.condition_texts)
    scope = (form.n, None if form.n else start, form.domain)
    return _result(found, form.parameters[0], scope, (*form.notes(), *found.notes), reading)


def _noted_intervals(
    form: "OpenForm",
    claims: Sequence[Comparison],
    start: int,
    request: CheckRequest,
    timeout: float | None,
) -> Iterator[FoundInterval]:
    """Search with `check` as the decider, and keep its last note on the n that have no point."""
    from qegen.constants.in_totals import total_intervals

    notes: list[str] = []
    decide = partial(_counterexample, request, timeout, notes)
    for found in total_intervals(form, claims, start, decide):
        yield found._replace(notes=tuple(notes[-1:]))


def _counterexample(
    request: CheckRequest, timeout: float | None, notes: list[str], claim: Node, asks_origin: bool
) -> Point:
    from qegen.api.check import answer
    from qegen.decide.every_n.driver import NO_POINT_AT

    result = answer(
        request._replace(inequality=claim, asks_origin=asks_origin), WorkOptions(timeout)
    )
    notes.extend(note for note in result.notes if note.startswith(NO_POINT_AT))
    if result.verdict == "undecided":
        raise Unfinished(result.reason)
    return () if result.verdict == "holds" else cast(Point, result.witness)


def _in_child(deadline: Deadline) -> Deadline:
    """A search starts many processes, and those fork quickly only from one with no threads."""
    return deadline if deadline.timeout else Deadline(inf)


def _best_general(
    form: "GeneralForm", symmetric: NormalForm | None, deadline: Deadline
) -> BestResult:
    from qegen.constants.any_statement import general_intervals, moves_points

    (name,), notes = form.parameters, form.notes()
    if moves_points(form):
        notes += (f"a value of {name} that leaves no point is not counted as holding",)
    if symmetric is not None and (symmetric.n, symmetric.statement.parameters) != (form.n, (name,)):
        symmetric = None
    found = _last_known(_in_child(deadline), general_intervals, form, symmetric)
    reading = Reading(tuple(map(str, form.links)), form.condition_texts, form.variables)
    return _result(found, name, (form.n, None, form.domain), notes, reading)


def _read(question: _Question) -> Statement:
    if question.parameter is None:
        # In x^4 + 1 >= k x, symmetry alone cannot tell the parameter from the variable.
        with suppress(InputError):
            if (statement := question.read(read_statement, "k")).parameters:
                return statement
    statement = question.read(read_statement, question.parameter)
    if len(statement.parameters) > 1:
        found = " and ".join(statement.parameters)
        raise InputError(f"expected one parameter but found {found}: give the others values")
    if not statement.parameters:
        raise _no_parameter(question)
    return statement


def _read_open(question: _Question, domain: Domain) -> "OpenForm | None":
    """Return the reading in totals, if there is one and n is open or large."""
    from qegen.language.open_reading import read_open

    given, names = read_given(question.given), [str(question.parameter)]
    with suppress(InputError):
        if question.parameter is None:
            # Among sums of x_i, any one letter is the parameter.
            _, claims, conditions, *_ = parse_statement(question.inequality, given, ["k"])
            trees = [*conditions, *(side for claim in claims for side in claim[1:3])]
            names = list(letters_in(trees).keys() - {"n"})
        form = read_open(
            question.inequality, n=question.n, given=given, parameters=names, domain=domain
        )
        if len(names) < 2 and (form.n is None or form.n > _FEW_VARIABLES):
            return replace(form, asks_origin=question.asks_origin)
    return None


def _read_general(question: _Question, domain: Domain, inferred: tuple[str, ...]) -> "GeneralForm":
    from qegen.language.general_reading import read_general

    for name in ("k", *inferred) if question.parameter is None else (question.parameter,):
        if (form := question.read(read_general, name, domain=domain)).parameters:
            return replace(form, asks_origin=question.asks_origin)
    raise _no_parameter(question)


def _no_parameter(question: _Question) -> InputError:
    if question.parameter is None:
        return InputError("there is no parameter: call it k, or name it")
    return InputError(f"{question.parameter} is not in the inequality")


def _last_known(
    deadline: Deadline, search: Callable[..., Iterator[FoundInterval]], *arguments: Any
) -> FoundInterval:
    """Answer within the time limit, or else return what was known by then."""
    answers = [FoundInterval()]
    try:
        answers.extend(stream_limited(search, *arguments, timeout=deadline))
    except Unfinished as unfinished:
        return answers[-1]._replace(reason=str(unfinished))
    return answers[-1]


def _result(
    found: FoundInterval,
    name: str,
    scope: tuple[int | None, int | None, Domain],
    notes: tuple[str, ...],
    reading: Reading,
) -> BestResult:
    def shown(end: FoundEnd | None) -> End | None:
        return end and End(end.included, end.tight, end.point, end.value)

    lower, upper = EMPTY if found.verdict == "fails" else (shown(found.lower), shown(found.upper))
    parts = tuple((shown(low), shown(high)) for low, high in found.parts)
    n, start, domain = scope
    return BestResult(
        found.verdict, name, lower, upper, n, start, domain, found.reason, notes, reading, parts
    )
