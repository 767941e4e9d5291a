"""The rows of a file of problems: CSV or TSV with a header, JSON, or plain text."""

import csv
import json
import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any, NamedTuple

from qegen.language.files import layout
from qegen.language.files.cells import NumberStyle, unguarded
from qegen.language.files.decoding import LONGEST_LINE, DecodedLine, Lines
from qegen.language.files.layout import COEFFICIENT_KEYS, COMMENT_MARKS, KEYS, key_of
from qegen.support.errors import InputError

_NUMERIC_KEYS = (*COEFFICIENT_KEYS, "n")
# Where n is fixed, `from` may well say where a problem comes from. So a fault in it is kept as the
# value of the field, and is raised only for a row that leaves n open.
_SEVERAL_STARTS = "it must be a single value"
_LINES_SAMPLED = 50
_MOST_LINES_IN_ROW = 200
_TOO_LONG = f"the line has more than {LONGEST_LINE:,} characters, which is the limit"
_JSON_PIECE = re.compile(r'"(?:[^"\\]|\\.)*+"?|[\[\]{},]|[^\[\]{},"\s]+')
_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]+[?!])")


class Row(NamedTuple):
    """One problem's known keys, with empty ones left out, or the reason why it is unreadable."""

    line: int
    fields: dict[str, Any]
    error: InputError | None = None


def read_rows(lines: Lines, name: str, notify: Callable[[str], None]) -> Iterator[Row]:
    """Return the rows one by one. A fault of the whole file is raised at once."""
    kind, delimiter = layout.find_layout(lines, name, notify)
    if kind == "table":
        return iter(_DelimitedRows(lines, delimiter))
    if kind == "array":
        return _array_rows(lines)
    fields_of = _json_fields if kind == "json" else _text_fields
    return (_row(line, fields_of, line.text) for line in lines if layout.has_content(line))


def _array_rows(lines: Lines) -> Iterator[Row]:
    previous = 0
    for count, item in enumerate(_array_items(lines), 1):
        if not (item.text or item.too_long):
            yield Row(item.number, {}, InputError("the JSON array is not closed"))
            return
        text = f'{{"inequality": {item.text}}}' if item.text.startswith('"') else item.text
        row = _row(item, _json_fields, text)
        # The line does not tell apart the items that share it.
        if item.number == previous:
            row.fields.setdefault("id", f"item {count}")
        previous = item.number
        yield row


def _array_items(lines: Lines) -> Iterator[DecodedLine]:
    """Yield each item as it arrives, under its first line. A missing end gives an empty item."""
    is_open = guessed = False
    pieces: list[str] = []
    first = last = depth = size = 0
    for line in filter(layout.has_content, lines):
        last = line.number
        if line.too_long:
            yield line
        for piece in _JSON_PIECE.findall(line.text):
            if not depth and piece in ("[", "]", ",") and not (is_open and piece == "["):
                is_open = is_open if piece == "," else piece == "["
                continue
            if not depth:
                first, pieces, size, guessed = line.number, [], 0, False
            depth = max(0, depth + (piece in ("[", "{")) - (piece in ("]", "}")))
            size, guessed = size + len(piece), guessed or line.guessed
            if size <= LONGEST_LINE:
                pieces.append(piece)
            if not depth:
                yield DecodedLine(first, " ".join(pieces), guessed, size > LONGEST_LINE)
    if depth or is_open:
        yield DecodedLine(first if depth else last, "")


def _row(line: DecodedLine, fill: Callable[[Any, dict[str, Any]], None], source: Any) -> Row:
    fields: dict[str, Any] = {}
    try:
        if line.too_long:
            raise InputError(_TOO_LONG)
        fill(source, fields)
        # The bytes of ² and ³ in Windows-1252 are those of ≤ and ≥ on old Macs.
        for key in ("inequality", "given") if line.guessed else ():
            text = str(fields.get(key, ""))
            if not text.isascii() and not layout.RELATION.search(text) and "=" not in text:
                raise InputError(
                    "the symbols depend on the code page: save the file as UTF-8,"
                    " or give --encoding (cp1252, mac-roman, cp437, ...)"
                )
    except InputError as error:
        return Row(line.number, fields, error)
    return Row(line.number, fields)


def _text_fields(text: str, fields: dict[str, Any]) -> None:
    text = text.partition("#")[0].strip()
    # A spreadsheet quotes a lone column where it holds a comma.
    quoted = len(text) > 1 and text[0] == text[-1] == '"'
    fields["inequality"] = text[1:-1] if quoted else text


class _JsonNumber(str):
    """A number's own digits, so that no decimal passes through a float."""


class _JsonObject(list[tuple[str, Any]]):
    """An object's pairs, so that a repeated key is seen."""


_JSON = json.JSONDecoder(
    parse_float=_JsonNumber, parse_int=_JsonNumber, object_pairs_hook=_JsonObject
)


def _json_fields(text: str, fields: dict[str, Any]) -> None:
    try:
        pairs = _JSON.decode(text.strip().removeprefix("\x1e").removesuffix(","))
    except json.JSONDecodeError as error:
        raise InputError(f"not valid JSON: {error.msg}", error.doc, error.pos) from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    if not isinstance(pairs, _JsonObject):
        raise InputError("expected a JSON object")
    for name, value in pairs:
        if (key := name if name in KEYS else key_of(name)) not in KEYS or value in (None, ""):
            continue
        if key == "from" and (key in fields or isinstance(value, list)):
            fields[key] = InputError(_SEVERAL_STARTS)
            continue
        if key in fields:
            raise InputError(f"the key {key!r} appears twice")
        if isinstance(value, list) and (key != "given" or isinstance(value, _JsonObject)):
            raise InputError(f"{key!r} must be a single value")
        if key == "id" and isinstance(value, _JsonNumber) and value.isdigit() and len(value) < 16:
            value = int(value)
        fields[key] = str(value) if isinstance(value, _JsonNumber | float) else value
    # Unescaped, the \f of \frac and the \b of \binom are valid JSON for something else.
    if re.search(r"[\f\b]|\t(imes|frac)|\r(ight)", str(fields.get("inequality"))):
        raise InputError(r"a backslash must be doubled in JSON: write \\frac for \frac")


class _DelimitedRows:
    def __init__(self, lines: Lines, delimiter: str) -> None:
        csv.field_size_limit(max(csv.field_size_limit(), LONGEST_LINE))
        self._lines = lines
        self._delimiter = delimiter
        self._style = NumberStyle(delimiter)
        header = next(lines)
        self._take_header(self._cells(header)[1], header.number)
        numeric = [place for key, place in self._columns.items() if key in _NUMERIC_KEYS]
        for line in islice(filter(layout.has_content, lines.waiting), _LINES_SAMPLED):
            if len(cells := layout.split(line, delimiter)) == self._width:
                self._style.learn(cells[place].strip() for place in numeric)

    def _take_header(self, cells: list[str], number: int) -> None:
        self._width = len(cells)
        self._names = KEYS.union(filter(None, map(key_of, cells)))
        self._columns: dict[str, int] = {}
        self._start_places: list[int] = []
        for place, key in enumerate(map(key_of, cells)):
            if key == "from":
                self._start_places.append(place)
            elif key in self._columns:
                raise InputError(f"line {number}: the header has the column {key!r} twice")
            elif key in KEYS:
                self._columns[key] = place

    def __iter__(self) -> Iterator[Row]:
        for line in self._lines:
            if line.text.lstrip().startswith(COMMENT_MARKS) and self._is_comment(line.text):
                continue
            try:
                line, cells = self._cells(line)
            except InputError as error:
                yield Row(line.number, {}, error)
                continue
            if self._is_header(cells):
                self._take_header(cells, line.number)
            elif line.too_long or "".join(cells).strip():
                yield _row(line, self._fill, cells)

    def _is_comment(self, text: str) -> bool:
        """A full row that opens with #12 in a column of labels, or with #NAME?, is no comment."""
        if _SPREADSHEET_ERROR.match(text):
            return False
        labelled = 0 not in self._columns.values() or self._columns.get("id") == 0
        cells = text.split(self._delimiter)
        full = len(cells) >= self._width > 1 and any(cells[1:])
        return not (labelled and full and re.match(r"#\w", text))

    def _is_header(self, cells: list[str]) -> bool:
        """Files that were joined end to end bring their headers along."""
        place = self._columns.get("inequality", self._columns.get("a", 0))
        is_name = place < len(cells) and key_of(cells[place]) in self._names
        return is_name and layout.is_header(cells)

    def _cells(self, line: DecodedLine) -> tuple[DecodedLine, list[str]]:
        if '"' not in line.text:
            return line, line.text.split(self._delimiter)
        taken = [line]

        def texts() -> Iterator[str]:
            yield line.text + "\n"
            size = 0
            while len(taken) < _MOST_LINES_IN_ROW and size < LONGEST_LINE:
                if (more := next(self._lines, None)) is None:
                    return
                taken.append(more)
                size += LONGEST_LINE if more.too_long else len(more.text)
                yield more.text + "\n"

        # Spaces after a closing quote are harmless, and strict parsing would refuse them.
        balanced = line.text.count('"') % 2 == 0
        source, delimiter = [line.text] if balanced else texts(), self._delimiter
        reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True, strict=not balanced)
        try:
            cells = next(reader)
        except csv.Error:
            self._lines.waiting.extendleft(reversed(taken[1:]))
            raise InputError("a quotation mark is not closed") from None
        return line._replace(guessed=any(part.guessed for part in taken)), cells

    def _fill(self, cells: list[str], fields: dict[str, Any]) -> None:
        for key, place in self._columns.items():
            if place < len(cells) and (cell := cells[place].strip()):
                fields[key] = unguarded(cell) if cell[0] in "'=" else cell
        if len(cells) > self._width and "".join(cells[self._width :]).strip():
            raise InputError(
                f"the row has {len(cells)} cells and the header {self._width}:"
                f" put quotes around a cell that holds {self._delimiter!r}"
            )
        numeric = [key for key in _NUMERIC_KEYS if key in fields]
        unusual = [key for key in numeric if not fields[key].removeprefix("-").isdigit()]
        self._style.learn(fields[key] for key in unusual)
        for key in (*unusual, "inequality", "given"):
            if key in fields:
                fields[key] = self._plain(key, fields[key])
        if self._start_places:
            self._fill_start(cells, fields)

    def _fill_start(self, cells: list[str], fields: dict[str, Any]) -> None:
        written = (cells[place].strip() for place in self._start_places if place < len(cells))
        starts = [unguarded(cell) if cell[0] in "'=" else cell for cell in written if cell]
        if len(starts) > 1:
            fields["from"] = InputError(_SEVERAL_STARTS)
        elif starts:
            try:
                fields["from"] = self._plain("n", starts[0])
            except InputError as error:
                fields["from"] = error

    def _plain(self, key: str, cell: str) -> str:
        if _SPREADSHEET_ERROR.fullmatch(cell):
            raise InputError(f"{key}: a spreadsheet replaced the cell with {cell}")
        if key in ("inequality", "given"):
            return self._style.formula(cell)
        try:
            return self._style.count(cell) if key == "n" else self._style.number(cell)
        except InputError as error:
            raise InputError(f"{key}: {error.cause}") from None
