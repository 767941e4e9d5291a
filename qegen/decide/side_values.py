"""The exact values of a claim's two sides at a witness, in the user's own trees."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import prod
from typing import TYPE_CHECKING, Any

from qegen.algebra.balls import BallNumber
from qegen.algebra.field import Exact, FieldNumber
from qegen.decide.outcome import Breach, NumberInRoots, Point, Side
from qegen.language.evaluation import Evaluator, SignEvaluator
from qegen.language.general_form import GeneralForm, GeneralLink
from qegen.language.syntax import ast
from qegen.language.syntax.ast import Node
from qegen.language.tree_text import tree_text
from qegen.support.limits import MAX_DEGREE

if TYPE_CHECKING:
    from qegen.language.open_form import OpenComparison, OpenForm

# Past this degree, a minimal polynomial takes long to find and says less than the roots do.
_LARGEST_FIELD = 4


def breach_at(form: GeneralForm, link: GeneralLink, point: Sequence[Exact]) -> Breach | None:
    """Return None if the statement says nothing about the point."""
    if not form.admits(point):
        return None
    larger, smaller, plain, _ = link.sides
    values = {**form.values, **dict(zip(form.names, point, strict=True))}
    evaluators = form.evaluator(point), form.evaluator(point, Evaluator)
    return _breach((larger, smaller), plain, values, *evaluators)._replace(strict=link.strict)


def breach_at_blocks(form: "OpenForm", link: "OpenComparison", point: Point) -> Breach:
    """The link must be defined at the point."""
    writer, sides = _BlockWriter(point, form.values), (link.larger, link.smaller)
    plain = writer.value(link.larger), writer.value(link.smaller)
    evaluators = form.evaluator(point), Evaluator(point, (), form.values)
    return _breach(sides, plain, writer.names, *evaluators)._replace(strict=link.strict)


class _BlockWriter(Evaluator):
    """Its values are trees with one term for each block, over the numbers in `names`."""

    def __init__(self, point: Point, values: Mapping[str, Exact]) -> None:
        super().__init__(point, (), values)
        self.names = dict(self._values)

    def value(self, node: Node) -> Any:
        if isinstance(node, ast.BasisElement) and node.basis == "e" and node.degree == ("n", 0):
            factors = [(self._named(x, node), count) for x, count in self._blocks]
            return _joined_terms(ast.Multiplication, factors)
        if isinstance(node, ast.Subscripted | ast.BasisElement):
            return self._named(super().value(node), node)
        return super().value(node) if isinstance(node, ast.BigOperator) else node.mapped(self.value)

    def _named(self, number: Exact, node: Node) -> Node:
        self.names[name := f"_{len(self.names)}"] = number
        return ast.Name(node.place, name)

    def _combined(self, operator: ast.BigOperator, terms: Sequence[tuple[Any, int]]) -> Any:
        neutral = ast.numeral(1 if isinstance(operator, ast.BigProduct) else 0, operator.place)
        return _joined_terms(operator.joining, terms) if terms else neutral


def _joined_terms(kind: type[ast.Variadic], terms: Sequence[tuple[Node, int]]) -> Node:
    def repeated(term: Node, count: int) -> Node:
        if count == 1 or kind in (ast.Minimum, ast.Maximum):
            return term
        times = ast.numeral(count, term.place)
        if kind is ast.Addition:
            return ast.Multiplication(term.place, (times, term))
        return ast.Power(term.place, term, times)

    return ast.joined(kind, (repeated(*x) for x in terms))


def _breach(
    sides: tuple[Node, Node],
    plain: tuple[Node, Node],
    values: Mapping[str, Exact],
    signs: SignEvaluator,
    exact: Evaluator,
) -> Breach:
    """`plain` has the sides with no sum sign, over the names in `values`."""
    apart = SignEvaluator([], [], values)

    def folded(node: Node) -> Node:
        """Put in the point, and work out what is rational."""
        if isinstance(value := apart.value(node), Fraction):
            return ast.numeral(value, node.place)
        if isinstance(node, ast.Name):
            return ast.Name(node.place, f"({values[node.name]})")
        if isinstance(node, ast.Power) and apart.sign(node.left) == -1:
            # SymPy would take a complex root of a negative number.
            base = folded(ast.Negative(node.place, node.left))
            power = ast.Power(node.place, base, folded(node.right))
            return power if value > 0 else ast.Negative(node.place, power)
        return node.mapped(folded)

    def number(own: Node, written: Node) -> Exact | NumberInRoots:
        value = signs.value(own)
        if not isinstance(value, BallNumber):
            return value
        tree = folded(written)
        exponents = (x.right for x in ast.nodes_of([tree], ast.Power))
        powers = [x.value for x in exponents if isinstance(x, ast.Numeral)]
        degree = prod(x.denominator for x in powers)
        fields = {x.field for x in values.values() if isinstance(x, FieldNumber)}
        is_short = all(abs(x) <= MAX_DEGREE for x in powers)
        if is_short and degree * prod(field.degree for field in fields) <= _LARGEST_FIELD:
            return exact.value(own)
        if not value.sign():
            return Fraction(0)
        return NumberInRoots(tree_text(tree).replace("^", "**"), float(value), value.sign())

    larger, smaller = (Side(x.text, number(x, y)) for x, y in zip(sides, plain, strict=True))
    gap = number(ast.difference(*sides), ast.difference(*plain))
    return Breach(larger, smaller, False, gap=gap)
