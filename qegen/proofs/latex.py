"""A proof as a LaTeX document. What the user wrote stays text."""

import re
from collections.abc import Iterator, Sequence

from qegen.proofs.outline import Paragraph, Section
from qegen.proofs.typesetting import typeset

_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=25mm]{geometry}
\usepackage{amsmath,array,longtable}
\setlength{\parindent}{0pt}
\setlength{\parskip}{4pt}
\newcolumntype{L}[1]{>{\raggedright\arraybackslash}p{#1\linewidth}}
\begin{document}
\raggedright"""

_METHOD = r"""Here $P_k$ is the sum of the $k$-th powers of the $n$ variables, and
$f = a P_4 + b P_3 P_1 + c P_2^2 + d P_2 P_1^2 + e P_1^4$. The tests and their discriminants are
those of Theorems 4 and 8 in Timofte and Timofte, \emph{Journal of Inequalities and Applications}
2021:135. Test 1 looks at $A$, the value of $f$ at $r$ ones and $n - r$ zeros. Test 2 looks at
$F(t)$, the value at $r$ copies of $t$, $s$ ones and zeros. The regions of a table have every
integer point of its test, for each $n$ at which the inequality is said to hold. The signs follow
from the coefficients of the factors, once a region is written as the sums of its corners with
nonnegative weights. On the orthant, Test 2 also passes where the coefficients $B$, $C$ and $D$ of
$F$ are nonnegative, or $F$ is so on the whole line; $\Delta_3$ is then the $\Delta$ of
Theorem 7."""

_BY_PARAMETER = r"""Where $F$ is quadratic in the parameter, $F_2$ is its leading coefficient,
$F_0$ its constant term and $F_k$ its discriminant. $E_2$ is $F_2$ at $t = 0$: where it is positive,
$F_2$ has finitely many zeros, and $F_0$ is not needed."""

_DEEPEST_MARGIN = 12
_SYMBOLS = {"≥": r"$\ge$", "≤": r"$\le$", "−": "-", "·": r"$\cdot$", "√": r"$\surd$"}
_SYMBOLS |= {x: f"$^{i}$" for i, x in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
_SYMBOLS |= {x: f"$_{i}$" for i, x in enumerate("₀₁₂₃₄₅₆₇₈₉")}


def document(title: str, facts: Sequence[tuple[str, str]], sections: Sequence[Section]) -> str:
    lines = [_PREAMBLE, rf"\section*{{{_prose(title)}}}", r"\begin{description}"]
    lines += [rf"\item[{label}] {verbatim(text)}" for label, text in facts]
    lines.append(r"\end{description}")
    if any(section.formulas for section in sections):
        lines.append(_METHOD)
    if any(formula.startswith("Fk") for section in sections for formula in section.formulas):
        lines.append(_BY_PARAMETER)
    for section in sections:
        lines += _section(section)
    return "\n".join([*lines, r"\end{document}", ""])


def _section(section: Section) -> Iterator[str]:
    title = _prose(section.title)
    is_lead_in = not (section.rows or section.paragraphs)
    yield rf"\bigskip\par {title}:" if is_lead_in else rf"\subsection*{{{title}}}"
    yield from map(_paragraph, section.paragraphs)
    yield from (rf"\par\hangindent=2em {_formula(x)}\par" for x in section.formulas)
    if section.rows:
        yield r"\begin{longtable}{L{.47}L{.47}}"
        yield r"\hline {} & {} \\ \hline \endhead".format(*section.headings)
        yield from (rf"{_prose(left)} & {_prose(right)} \\" for left, right in section.rows)
        yield r"\hline \end{longtable}"


def _paragraph(paragraph: Paragraph) -> str:
    lines = [rf"{{\leftskip={min(paragraph.depth, _DEEPEST_MARGIN)}em"]
    lines += [rf"\textbf{{{paragraph.label}}}"] if paragraph.label else []
    for text, is_formula in paragraph.pieces():
        # Unlike a display, a formula in a paragraph of its own can run over several lines.
        shown = rf"\par\hangindent=4em\hspace*{{2em}}{_formula(text)}\par"
        lines.append(shown if is_formula else _prose(text))
    return "\n".join([*filter(None, lines), r"\par}"])


def _prose(text: str) -> str:
    return re.sub(r"\$([^$]*)\$", lambda found: _formula(found[1]), text.replace(" --", " -{}-"))


def _formula(text: str) -> str:
    """Typeset one of our own formulas. One with an unusual name or constant is shown as text."""
    math = typeset(text)
    return verbatim(text) if math is None else f"${math}$"


def verbatim(text: str) -> str:
    characters = [_character(x) for x in " ".join(text.split())]
    # Short source lines, and places to break even a text with no spaces.
    lines = ("".join(characters[start : start + 40]) for start in range(0, len(characters), 40))
    return r"\texttt{" + "\\penalty500{}%\n{}".join(lines) + "}"


def _character(character: str) -> str:
    if character in _SYMBOLS:
        return _SYMBOLS[character]
    if not " " <= character <= "~":
        return f"[U+{ord(character):04X}]"
    is_plain = character.isalnum() or character in " ()+-*/=,.;:<>"
    return character if is_plain else rf"\symbol{{{ord(character)}}}"
