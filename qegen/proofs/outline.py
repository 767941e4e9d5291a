"""A proof laid out for reading. In its sentences, formulas stand between dollar signs."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

_LONGEST_LINE = 100
_MOST_ROWS = 24
_WIDEST_COLUMN = 44
_PAGE_WIDTH = 88
LONGEST_INLINE = 48
_FIXED_SPACE = "\N{NO-BREAK SPACE}"


class Paragraph(NamedTuple):
    """Sentences, within so many cases. A formula between double dollars gets a line of its own."""

    text: str
    depth: int = 0
    label: str = ""

    def pieces(self) -> Iterator[tuple[str, bool]]:
        """Yield the runs of sentences and the formulas between them, each with which it is."""
        for place, piece in enumerate(re.split(r"\$\$([^$]*)\$\$", self.text)):
            if piece.strip() or (self.label and not place):
                yield piece.strip(), place % 2 == 1


@dataclass(frozen=True)
class Section:
    title: str
    formulas: tuple[str, ...] = ()
    rows: tuple[tuple[str, str], ...] = ()
    headings: tuple[str, str] = ("region", "holds since")
    paragraphs: tuple[Paragraph, ...] = ()


def outline_text(sections: Sequence[Section], *, whole: bool) -> str:
    """Return the proof for a terminal. Unless `whole`, long formulas and tables are cut short."""
    lines = []
    for section in sections:
        lines += ["", section.title]
        lines += [line for x in section.paragraphs for line in _wrapped(x)]
        long = [x for x in section.formulas if not whole and len(x) > _LONGEST_LINE]
        lines += [f"  {x}" for x in section.formulas if x not in long]
        if long:
            lines.append(f"  for {', '.join(x.partition(' = ')[0] for x in long)}, see --verbose")
        rows = section.rows if whole else section.rows[:_MOST_ROWS]
        rows = tuple((left.replace("$", ""), right) for left, right in rows)
        width = max((len(left) for left, _ in rows if len(left) <= _WIDEST_COLUMN), default=0)
        lines += [f"    {left:<{width}}  | {right}" for left, right in rows]
        if len(rows) < len(section.rows):
            lines.append(f"    and {len(section.rows) - len(rows)} more: see --verbose")
    return "\n".join(lines[1:]).replace("$", "").replace(_FIXED_SPACE, " ")


def _wrapped(paragraph: Paragraph) -> Iterator[str]:
    margin, label = "  " * (paragraph.depth + 1), paragraph.label
    for text, is_formula in paragraph.pieces():
        if is_formula:
            text, first, others = _kept_together(text), margin + " " * 4, margin + " " * 8
        else:
            text = re.sub(r"\$([^$]*)\$", lambda found: _kept_together(found[1]), text)
            text, first, others = f"{label} {text}".strip(), margin, margin
        label = ""
        yield from textwrap.wrap(
            text,
            _PAGE_WIDTH,
            initial_indent=first,
            subsequent_indent=others,
            break_long_words=False,
            break_on_hyphens=False,
        )


def _kept_together(formula: str) -> str:
    """Let a line end only before a term or a relation, and not at all within a short formula."""
    if len(formula) <= LONGEST_INLINE:
        return formula.replace(" ", _FIXED_SPACE)
    short = rf"\([^()]{{1,{LONGEST_INLINE}}}\)"
    formula = re.sub(short, lambda found: found[0].replace(" ", _FIXED_SPACE), formula)
    return re.sub(r"(?<!,) (?![-+<>=]=? )", _FIXED_SPACE, formula)
