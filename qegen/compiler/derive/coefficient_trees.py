"""A formula that needs elimination, written again over the names of its coefficients.

Generated code computes the coefficients as the user wrote them, and elimination sees only names.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import islice

from qegen.compiler.derive.builder import MAX_CHECKER_TERMS, CheckerBuilder
from qegen.compiler.derive.term_values import TermEvaluator, bound_name
from qegen.compiler.ir.program import Expression, Sum, variables
from qegen.language.comparisons import Comparison, FormulaPart, junction
from qegen.language.syntax import ast
from qegen.language.syntax.ast import Node, Place, joined, numeral
from qegen.support.budget import Budget
from qegen.support.errors import InputError

TOO_MANY_PARTS = "too large to compile: written out, this has too many parts"
# As many as a polynomial of degree 20 has.
_MOST_COEFFICIENTS = 21


class CoefficientTrees:
    def __init__(self, terms: TermEvaluator, builder: CheckerBuilder, budget: Budget) -> None:
        self._terms, self._builder, self._budget = terms, builder, budget

    def formula(self, node: FormulaPart) -> Node:
        """Write a formula again over bound variables and the keys of its coefficients."""
        self._budget.charge(100)
        match node:
            case Comparison(relation, larger, smaller):
                return self.comparison(larger, smaller, relation)
            case ast.Quantification():
                outer = self._terms.bound
                self._terms.bound = outer.union(node.names)
                body = self.formula(ast.against_zero(node.operand))
                self._terms.bound, names = outer, tuple(map(bound_name, node.names))
                return ast.Quantification(node.place, body, node.quantifier, names)
            case ast.TruthValue() | ast.Equivalence() | ast.Negation() | ast.Implication():
                return node.mapped(self.formula)
        is_or, operands = junction(node)
        parts = (self.formula(operand) for operand, _ in operands)
        return joined(ast.Disjunction if is_or else ast.Conjunction, parts)

    def comparison(self, left: Node, right: Node, relation: str) -> Node:
        difference = ast.difference(left, right)
        if any(isinstance(x, ast.Numeral) and not x.value for x in (left, right)):
            factored = self._terms.factored_tree(left), self._terms.factored_tree(right)
            return ast.Chain(difference.place, factored, (relation,))
        # The translation does best with abs(...) <= v where it can see the two sides.
        if self._terms.is_polynomial(self._terms.value(difference)):
            left, right = difference, numeral(0, right.place)
        sides = (self._terms.tree(self._terms.value(x), x.place) for x in (left, right))
        return ast.Chain(difference.place, tuple(sides), (relation,))

    def with_program_names(self, tree: Node) -> Node:
        """Put in the names under which the generated code has the coefficients."""
        if not _is_small(tree):
            raise tree.error(TOO_MANY_PARTS)
        name = self._builder.written_name
        return _with_names(self._with_best_names(tree), lambda x: ast.Name(x.place, name(x.name)))

    def _with_best_names(self, tree: Node) -> Node:
        """Put the arguments in place of the coefficients where that makes elimination easier.

        Its cost grows with the number of names. But with one variable the code can decide at run
        time, and there the coefficients as written give the better error bounds.
        """
        names = {x.name for x in ast.nodes_of([tree], ast.Name)}
        keys = names & self._builder.arithmetic.degrees.keys()
        inner = self._builder.arithmetic.polynomial_steps(keys)
        leaves = keys.union(*map(variables, inner.values())) - inner.keys()
        variable_count = len(names - keys)
        is_cheap = variable_count == 1 and len(leaves) > 2 and len(keys) <= _MOST_COEFFICIENTS
        if len(leaves) >= len(keys) or is_cheap or not variable_count:
            return tree
        with suppress(InputError):
            trees: dict[str, Node] = {}
            for key, operation in inner.items():
                trees[key] = _operation_tree(operation, trees, tree.place)
            if _is_small(expanded := _with_names(tree, lambda x: trees.get(x.name, x))):
                return expanded
        return tree


def _is_small(tree: Node) -> bool:
    return not any(islice(tree.walk(), MAX_CHECKER_TERMS, MAX_CHECKER_TERMS + 1))


def _with_names(tree: Node, change: Callable[[ast.Name], Node]) -> Node:
    """Change each name that is not a bound variable."""
    if isinstance(tree, ast.Name):
        return tree if tree.name.endswith(bound_name("")) else change(tree)
    return tree.mapped(lambda child: _with_names(child, change))


def _operation_tree(operation: Expression, trees: Mapping[str, Node], place: Place) -> Node:
    if isinstance(operation, int):
        return numeral(operation, place)
    if isinstance(operation, str):
        return trees.get(operation) or ast.Name(place, operation)
    kind = ast.Addition if isinstance(operation, Sum) else ast.Multiplication
    return kind(place, tuple(_operation_tree(x, trees, place) for x in operation.operands))
