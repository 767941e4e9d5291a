"""Answer the rows of a file, in order, here or on an executor."""

from collections.abc import Iterable, Iterator
from functools import lru_cache, partial
from itertools import chain, islice, tee
from typing import Any

from qegen.api.check import answer
from qegen.api.check_request import CheckRequest
from qegen.api.check_result import CheckResult
from qegen.api.options import read_basis, read_domain, read_given, read_strict
from qegen.decide.outcome import WorkOptions
from qegen.language.files.layout import COEFFICIENT_KEYS
from qegen.language.files.tables import Row
from qegen.language.numbers import read_n
from qegen.support.errors import InputError, Unfinished

_ROWS_IN_A_TASK = 2000
_MOST_ROWS_AHEAD = 64_000
_OPTION_KEYS = ("n", "domain", "basis", "strict")

# `Unfinished` where the worker that had the row gave no answer.
Answer = CheckResult | InputError | Unfinished


def answer_rows(
    rows: Iterable[Row], defaults: CheckRequest, work: WorkOptions
) -> Iterator[tuple[Row, Answer]]:
    """Yield each row with its answer. The time limit is for each row."""
    if (executor := work.executor) is None:
        yield from ((row, _answer_row(row, defaults, work.timeout)) for row in rows)
        return

    from qegen.support.pool import map_ordered

    answer_task = partial(_answer_task, defaults=defaults, timeout=work.timeout)
    remaining = iter(rows)
    for first in remaining:
        sent, kept = tee(_tasks(chain([first], islice(remaining, _MOST_ROWS_AHEAD))))
        for answers in map_ordered(answer_task, sent, executor=executor):
            task = next(kept)
            if isinstance(answers, Unfinished):
                yield from ((row, row.error or answers) for row in task)
            else:
                yield from zip(task, answers, strict=True)


def _tasks(rows: Iterable[Row]) -> Iterator[list[Row]]:
    """Group the rows of coefficients, which take far less time than a trip to a worker."""
    task: list[Row] = []
    for row in rows:
        task.append(row)
        if "inequality" in row.fields or "given" in row.fields or len(task) == _ROWS_IN_A_TASK:
            yield task
            task = []
    if task:
        yield task


def _answer_task(task: list[Row], defaults: CheckRequest, timeout: float | None) -> list[Answer]:
    return [_answer_row(row, defaults, timeout) for row in task]


def _answer_row(row: Row, defaults: CheckRequest, timeout: float | None) -> Answer:
    try:
        return row.error or _answer_from_start(row, _question(row, defaults), WorkOptions(timeout))
    except InputError as error:
        return error


def _answer_from_start(row: Row, question: CheckRequest, work: WorkOptions) -> CheckResult:
    try:
        if isinstance(start := row.fields.get("from"), InputError):
            raise start
        if start is not None:
            question = question._replace(start=read_n(start))
    except InputError as error:
        # Where n is fixed, a column of that name may well say where the problem comes from.
        if (result := answer(question._replace(stops_at_failure=True), work)).n is None:
            raise InputError(f"from: {error.cause}") from None
        return result
    return answer(question, work)


def _question(row: Row, defaults: CheckRequest) -> CheckRequest:
    fields = row.fields
    inequality = fields.get("inequality")
    coefficients = [fields.get(key) for key in COEFFICIENT_KEYS]
    has_coefficients = coefficients.count(None) < len(coefficients)
    if inequality is None and not has_coefficients:
        raise InputError("the row has neither an inequality nor the coefficients a to e")
    n, domain, basis, strict = _options(*map(fields.get, _OPTION_KEYS))
    return CheckRequest(
        inequality,
        coefficients if has_coefficients else None,
        n or defaults.n,
        domain or defaults.domain,
        (basis or defaults.basis) if has_coefficients else "power",
        defaults.strict if strict is None else strict,
        read_given(fields["given"]) if "given" in fields else defaults.given,
        n_is_default=n is None,
        start=defaults.start,
    )


# Most files repeat a few combinations of these.
@lru_cache(maxsize=64, typed=True)
def _options(*cells: object) -> tuple[Any, ...]:
    readers = (read_n, read_domain, read_basis, read_strict)
    return tuple(
        None if cell is None else read(cell) for read, cell in zip(readers, cells, strict=True)
    )
