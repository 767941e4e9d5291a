"""The formulas that qegen prints, as LaTeX. Only the tokens that are listed here get through."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from qegen.language.syntax.spellings import GREEK

_TOKEN = r"\(mod \d+\)|\.\.\.|[A-Za-z][A-Za-z0-9]*(?:_[A-Za-z0-9]+)?|\d+|[<>!]=|[-+*/^()<>=,.:']"
_OPERATORS = {
    **{x: x for x in "<>=.:'/^"},
    ">=": r"\ge",
    "<=": r"\le",
    "!=": r"\ne",
    "...": r"\dots",
    "*": r"\cdot",
    ",": r",\allowbreak\ ",
    # TeX reads no source line of any length.
    "+": "+\n",
    "-": "-\n",
}
_WORDS = {x: rf"\text{{ {x} }}" for x in ("every", "odd", "even", "with", "or", "and")}
_WORDS |= {"sum": r"\sum", "prod": r"\prod", "min": r"\min", "max": r"\max", "ln": r"\ln"}
_WORDS |= {"Fk": "F_k"}
_ENCLOSING = {"sqrt": r"\sqrt{%s}", "abs": r"\lvert %s\rvert", "floor": r"\lfloor %s\rfloor"}

# Fractions and roots cannot run over the end of a line.
_LONGEST_STACKED = 160


class _Operand(NamedTuple):
    text: str
    without_brackets: str


def typeset(formula: str) -> str | None:
    """Return the formula for math mode, or None if it has a token that is not known."""
    tokens = re.findall(_TOKEN, formula)
    if "".join(tokens).replace(" ", "") != formula.replace(" ", ""):
        return None
    return _up_to_bracket(iter(tokens))


def _up_to_bracket(tokens: Iterator[str]) -> str:
    parts: list[str | _Operand] = []
    for token in tokens:
        if token == ")":
            break
        if token == "(":
            inner = _up_to_bracket(tokens)
            if parts and parts[-1] in _ENCLOSING and len(inner) <= _LONGEST_STACKED:
                parts.append(_whole(_ENCLOSING[str(parts.pop())] % inner))
            else:
                parts.append(_Operand(f"({inner})", inner))
        elif token in _OPERATORS or token in _ENCLOSING:
            parts.append(_OPERATORS.get(token, token))
        else:
            parts.append(_whole(_word(token)))
    parts = _joined(_joined(parts, "^"), "/")
    named = (rf"\mathrm{{{x}}}" if x in _ENCLOSING else x for x in parts)
    return " ".join(x if isinstance(x, str) else x.text for x in named)


def _whole(text: str) -> _Operand:
    return _Operand(text, text)


def _joined(parts: list[str | _Operand], operator: str) -> list[str | _Operand]:
    """Make one operand of each power, or of each quotient."""
    done: list[str | _Operand] = []
    for right in parts:
        left = done[-2] if done[-1:] == [operator] and done[:-1] else None
        if isinstance(left, _Operand) and isinstance(right, _Operand):
            above, below = left.without_brackets, right.without_brackets
            if operator == "^":
                done[-2:] = [_whole(f"{left.text}^{{{below}}}")]
                continue
            if max(len(above), len(below)) <= _LONGEST_STACKED:
                done[-2:] = [_whole(rf"\tfrac{{{above}}}{{{below}}}")]
                continue
        done.append(right)
    return done


def _word(token: str) -> str:
    if token.isdigit() or token in _WORDS:
        return _WORDS.get(token, token)
    if token.startswith("(mod"):
        return rf"\pmod{{{token[5:-1]}}}"
    stem, _, index = token.partition("_")
    if not index:
        index = stem[len(stem.rstrip("0123456789")) :]
        stem = stem.removesuffix(index)
    if len(stem) > 1:
        stem = _WORDS.get(stem) or (f"\\{stem}" if stem in GREEK else rf"\mathit{{{stem}}}")
    return f"{stem}_{{{index}}}" if index else stem
