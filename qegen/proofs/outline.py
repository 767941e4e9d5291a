"""A proof laid out for reading. In its sentences, formulas stand between dollar signs."""

from collections.abc import Sequence
from dataclasses import dataclass

_LONGEST_LINE = 100
_MOST_ROWS = 24
_WIDEST_COLUMN = 44


@dataclass(frozen=True)
class Section:
    title: str
    formulas: tuple[str, ...] = ()
    rows: tuple[tuple[str, str], ...] = ()
    headings: tuple[str, str] = ("region", "holds since")


def outline_text(sections: Sequence[Section], *, whole: bool) -> str:
    """Return the proof for a terminal. Unless `whole`, long formulas and tables are cut short."""
    lines = []
    for section in sections:
        lines += ["", section.title]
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
    return "\n".join(lines[1:]).replace("$", "")
