"""Tell from a file's first lines whether it is a table, JSON Lines, a JSON array or plain text."""

import csv
import re
from collections.abc import Callable
from itertools import filterfalse, islice
from typing import Literal, NamedTuple

from qegen.language.files.decoding import DecodedLine, Lines
from qegen.support.errors import InputError

COEFFICIENT_KEYS = ("a", "b", "c", "d", "e")
KEYS = frozenset(
    {"inequality", *COEFFICIENT_KEYS, "n", "domain", "basis", "strict", "given", "id", "from"}
)
COMMENT_MARKS = ("#", "%", "//", "```")
RELATION = re.compile(r"[<>≤≥⩽⩾≦≧]|\\[gl][et]")
# No text holds this character, so it is the delimiter of a table with one column.
ONE_COLUMN = "\x1f"

_DELIMITERS = (",", ";", "\t", "|")
_LINES_SEARCHED = 50
_FORMULA = re.compile(rf"{RELATION.pattern}|[\^*+²⁴\\]|\b[PMEpme]_?\d")
_JSON_OBJECT = re.compile(r"""^\{\s*["']""")
_JSON_ARRAY = re.compile(r'^\[\s*(\{\s*("|$)|"|\]?$)')


class FileLayout(NamedTuple):
    kind: Literal["table", "json", "array", "text"]
    delimiter: str = ONE_COLUMN


def key_of(name: str) -> str:
    return "".join(name.split()).strip("#\ufeff\u200b'\"").lower()


def has_content(line: DecodedLine) -> bool:
    text = line.text.strip()
    return line.too_long or (bool(text.strip(",;\t")) and not text.startswith(COMMENT_MARKS))


def is_header(cells: list[str]) -> bool:
    keys = set(map(key_of, cells))
    return "inequality" in keys or keys.issuperset(COEFFICIENT_KEYS)


def find_layout(lines: Lines, name: str, notify: Callable[[str], None]) -> FileLayout:
    """Return the layout, and leave `lines` at the header or else at the first problem."""
    # A pipe may stay open, so once a formula has come no more is waited for.
    while not any(map(_tells_layout, content := _content(lines))):
        if len(content) >= _LINES_SEARCHED or not lines.fill():
            break
    if not content:
        return FileLayout("text")
    first = next((x for x in content if "[" in x.text or not _is_title(x)), content[0])
    if _JSON_ARRAY.match(first.text.strip()):
        _skip_to(first, lines, notify)
        return FileLayout("array")
    if content[0].text.strip() == "{":
        raise InputError("the file is one JSON object: write an array, or JSON Lines")
    for line in content:
        if _JSON_OBJECT.match(line.text.strip()):
            return FileLayout("json")
        if delimiter := _header_delimiter(line):
            _skip_to(line, lines, notify)
            return FileLayout("table", delimiter)
    # A header may stand behind a comment mark, which is how numpy.savetxt writes it.
    for line in reversed([line for line in lines.waiting if line.number < content[0].number]):
        delimiter = _header_delimiter(line)
        if delimiter and 1 < len(split(line, delimiter)) == len(split(content[0], delimiter)):
            _skip_to(line, lines, notify)
            return FileLayout("table", delimiter)
    _refuse_table_without_header(content, name)
    _skip_to(next(filterfalse(_is_title, content), content[0]), lines, notify)
    return FileLayout("text")


def _content(lines: Lines) -> list[DecodedLine]:
    """Return the first lines at hand, having dropped blank lines and comments far above them."""
    content = list(islice(filter(has_content, lines.waiting), _LINES_SEARCHED))
    while not content and len(lines.waiting) > 1:
        lines.waiting.popleft()
    return content


def _tells_layout(line: DecodedLine) -> bool:
    is_problem = any(x.search(line.text.strip()) for x in (_FORMULA, _JSON_OBJECT, _JSON_ARRAY))
    return bool(line.too_long or is_problem or _header_delimiter(line))


def split(line: DecodedLine, delimiter: str) -> list[str]:
    try:
        return next(csv.reader([line.text], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []


def _header_delimiter(line: DecodedLine) -> str | None:
    known = {
        delimiter: sum(key_of(cell) in KEYS for cell in cells)
        for delimiter in (*_DELIMITERS, ONE_COLUMN)
        if (delimiter == ONE_COLUMN or delimiter in line.text)
        and is_header(cells := split(line, delimiter))
    }
    return max(known, key=known.__getitem__, default=None)


def _refuse_table_without_header(content: list[DecodedLine], name: str) -> None:
    named_as_table = name.lower().endswith((".csv", ".tsv"))
    for delimiter in _DELIMITERS:
        for line, following in zip(content[:10], [*content[1:], content[-1]], strict=False):
            if not named_as_table and _FORMULA.search(line.text):
                break
            cells = split(line, delimiter)
            if 1 < len(cells) == len(split(following, delimiter)):
                missing = [key for key in COEFFICIENT_KEYS if key not in map(key_of, cells)]
                hint = f" (it has no {' or '.join(missing)})" if len(missing) < 3 else ""
                raise InputError(
                    f"line {line.number}: a table needs a header with the column 'inequality',"
                    f" or the columns a, b, c, d and e{hint}"
                )


def _is_title(line: DecodedLine) -> bool:
    """Whether a line is words. Letters in alphabetical order, as in abcd, are a product."""
    words = re.findall(r"[^\W\d_]{4,}", line.text)
    return not _FORMULA.search(line.text) and any(list(word) != sorted(word) for word in words)


def _skip_to(first: DecodedLine, lines: Lines, notify: Callable[[str], None]) -> None:
    skipped = [line.number for line in _content(lines) if line.number < first.number]
    if skipped:
        span = f"line {skipped[0]}" if len(skipped) == 1 else f"lines {skipped[0]}-{skipped[-1]}"
        notify(f"{span} skipped as a title")
    while lines.waiting[0].number < first.number:
        lines.waiting.popleft()
