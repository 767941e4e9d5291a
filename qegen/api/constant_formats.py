"""An algebraic number, as qegen prints it, written again in LaTeX or in Maple."""

from functools import lru_cache

from qegen.algebra.digits import fraction_text
from qegen.algebra.field import Exact, FieldNumber, to_algebraic
from qegen.algebra.roots import real_roots, sample_points
from qegen.algebra.terms import LATEX, SumStyle, Term, power_texts, sum_text
from qegen.language.constants import numbered_root
from qegen.language.syntax import ast
from qegen.language.syntax.parser import parse_all
from qegen.support.errors import InputError


def constant_in_style(text: str, value: FieldNumber, style: SumStyle) -> str:
    """Write an algebraic number, which qegen prints as `text`, in LaTeX or else in Maple."""
    try:
        tree = _constant_tree(text)
    except InputError:
        # Its degree or its digits pass the limits on input.
        return _numbered_root(value, style)
    written = _constant_term(tree, style)
    return written if isinstance(tree, ast.Power | ast.RootOf) else f"({written})"


@lru_cache(maxsize=64)
def _constant_tree(text: str) -> ast.Node:
    return parse_all([text], symmetric=False)[0]


def _constant_term(node: ast.Node, style: SumStyle) -> str:
    texts = [(x, _constant_term(x, style)) for x in node.children]
    parts = [f"({text})" if isinstance(x, ast.Addition) else text for x, text in texts]
    match node:
        case ast.Addition():
            return " + ".join(parts).replace("+ -", "- ")
        case ast.Negative() | ast.Reciprocal():
            return f"-{parts[0]}" if isinstance(node, ast.Negative) else f"/{parts[0]}"
        case ast.Multiplication():
            times = r" \cdot " if style is LATEX else "*"
            return times.join(parts).replace(f"{times}/", "/")
        case ast.Power(right=ast.Numeral(value=k)):
            return power_texts([(parts[0], int(k))], style)[0]
        case ast.Power():
            inside, index = texts[0][1], ast.nodes_of([node.right], ast.Numeral)[-1].value
            if index == 2:
                return rf"\sqrt{{{inside}}}" if style is LATEX else f"sqrt({inside})"
            return rf"\sqrt[{index}]{{{inside}}}" if style is LATEX else f"surd({inside}, {index})"
        case ast.RootOf():
            return _numbered_root(numbered_root(node.coefficients, node.which), style)
    return fraction_text(node.contents[0])


def _numbered_root(value: Exact, style: SumStyle) -> str:
    root = to_algebraic(value)
    rows = list(enumerate(map(int, root.polynomial.coeffs())))[::-1]
    variable = "x" if style is LATEX else "_Z"
    text = sum_text((Term(c, power_texts([(variable, k)], style)) for k, c in rows if c), style)
    if style is LATEX:
        return rf"\mathrm{{CRootOf}}({text}, {root.index})"
    low, high = sample_points(real_roots(root.polynomial))[root.index : root.index + 2]
    return f"RootOf({text}, {fraction_text(low)} .. {fraction_text(high)})"
