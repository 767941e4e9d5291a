"""The results of `check` as text, JSON Lines or CSV, on standard output or in a file."""

from __future__ import annotations

import codecs
import csv
import json
import os
import re
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, TextIO, cast

from qegen.api import check_result as results
from qegen.api.check_result import CheckResult
from qegen.support.errors import InputError, printable

if TYPE_CHECKING:
    from qegen.api.check_rows import Answer

_COLUMNS = ("line", "id", "verdict", "n", "domain", "method", "witness", "difference", "message")
# A spreadsheet set up for semicolons starts a new cell after one, whatever the quotes say.
_FORMULA_START = re.compile(r"""(?:^|(?<=;))(?=[\s"]*[-=+@＝＋－＠])""")


class Writer:
    """Writes text for people."""

    def __init__(self, stream: TextIO, verbose: bool) -> None:
        self.stream = stream
        self._verbose = verbose

    def single(self, result: CheckResult) -> None:
        self.stream.write(results.describe(result, verbose=self._verbose) + "\n")

    def row(self, line: int, label: object, answer: Answer) -> None:
        if isinstance(answer, InputError):
            column = "" if answer.position is None else f" (at character {answer.position + 1})"
            text = f"error: {answer if self._verbose else printable(answer.cause) + column}"
        elif not isinstance(answer, CheckResult):
            text = f"undecided: {answer}"
        elif self._verbose:
            text = results.describe(answer, verbose=True)
        else:
            text = results.summary(answer)
        name = "" if label is None else f" [{printable(str(label))}]"
        self.stream.write(f"line {line}{name}: {text}\n")


class _JsonWriter(Writer):
    def single(self, result: CheckResult) -> None:
        self.stream.write(json.dumps(self._record(result)) + "\n")

    def row(self, line: int, label: object, answer: Answer) -> None:
        place = {"line": line} if label is None else {"line": line, "id": label}
        self.stream.write(json.dumps(place | self._record(answer)) + "\n")

    def _record(self, answer: Answer) -> dict[str, Any]:
        if isinstance(answer, InputError):
            place = {} if answer.position is None else {"position": answer.position + 1}
            return {"verdict": "error", "error": answer.cause, **place}
        if not isinstance(answer, CheckResult):
            return {"verdict": "undecided", "reason": str(answer)}
        record = answer.to_json()
        if self._verbose and (values := results.discriminants_of(answer)):
            record["discriminants"] = {name: results.number_text(x) for name, x in values.items()}
        return record


class _CsvWriter(Writer):
    def __init__(self, stream: TextIO, verbose: bool) -> None:
        super().__init__(stream, verbose)
        self._table = csv.writer(stream, lineterminator="\n")
        self._started = False

    def single(self, result: CheckResult) -> None:
        self.row(1, None, result)

    def row(self, line: int, label: object, answer: Answer) -> None:
        if not self._started:
            self._started = True
            self._table.writerow(_COLUMNS)
        cells = ["" if label is None else str(label), *_cells(answer)]
        self._table.writerow([line, *map(_inert, cells)])


def _cells(answer: Answer) -> list[str]:
    if isinstance(answer, InputError):
        return ["error", "", "", "", "", "", answer.cause]
    if not isinstance(answer, CheckResult):
        return ["undecided", "", "", "", "", "", str(answer)]
    evidence = ["", ""]
    if answer.difference is not None:
        evidence = [results.witness_text(answer), results.number_text(answer.difference)]
    message = answer.reason or "; ".join(answer.notes)
    sets = [" ".join(fact) for fact in results.set_facts(answer)]
    message = "; ".join(filter(None, [*sets, message]))
    n = "" if answer.n is None else results.number_text(answer.n)
    return [answer.verdict, n, answer.domain, answer.method, *evidence, message]


def _inert(cell: str) -> str:
    """Put an apostrophe wherever a spreadsheet would begin a formula."""
    return cell and _FORMULA_START.sub("'", printable(cell))


@contextmanager
def open_writer(
    path: str | None, *, source: str | None, as_json: bool, as_csv: bool, verbose: bool
) -> Iterator[Writer]:
    if as_json and as_csv:
        raise InputError("give --json or --csv, not both")
    if path is not None and not (as_json or as_csv):
        as_json = path.lower().endswith((".jsonl", ".json", ".ndjson"))
        as_csv = path.lower().endswith(".csv")
    kind = _JsonWriter if as_json else _CsvWriter if as_csv else Writer
    path = None if path == "-" else path
    if source is not None:
        _refuse_overwriting(source, path)
    if path is None:
        yield kind(sys.stdout, verbose)
        return

    from qegen.support.atomic import replacing

    with replacing(path) as stream:
        yield kind(cast(TextIO, codecs.getwriter("utf-8")(stream, "backslashreplace")), verbose)


def _refuse_overwriting(source: str, path: str | None) -> None:
    """Also catch `>> problems.csv`, which would read its own results for ever."""
    with suppress(OSError):
        read = os.fstat(sys.stdin.fileno()) if source == "-" else os.stat(source)
        written = os.fstat(sys.stdout.fileno()) if path is None else os.stat(path)
        if stat.S_ISREG(read.st_mode) and os.path.samestat(read, written):
            raise InputError(
                "the results would overwrite the file of problems: choose another name"
            )
