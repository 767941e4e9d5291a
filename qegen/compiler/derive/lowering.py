"""From the tree of a formula, or of a function in a source file, to the steps that decide it.

A comparison of terms that generated code can compute is the sign of their difference, as written.
A quantifier, or a comparison with a root, is written again over the names of its coefficients. The
reader's translation makes that a polynomial formula, and `quantified` a condition on those names.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from qegen.algebra.formula import SIGNS_OF_RELATION, ZERO, Atom, any_of, atoms, negation, scaled
from qegen.algebra.roots import sign
from qegen.compiler.derive.as_written import WrittenQuotient
from qegen.compiler.derive.builder import MAX_TERMS, CheckerBuilder, require_shallow
from qegen.compiler.derive.quantified import quantified_condition
from qegen.compiler.derive.term_values import TermEvaluator, bound_name
from qegen.compiler.ir import procedure as ir
from qegen.compiler.ir.known_signs import without_settled
from qegen.compiler.ir.procedure import ProcedureStep, SignCondition
from qegen.compiler.ir.program import Expression, Sum, multiply, variables
from qegen.language.comparisons import Comparison, FormulaPart, junction
from qegen.language.logic import connective_has, connective_undefined
from qegen.language.plain_formulas import Quantified, formulas_of_tree
from qegen.language.syntax import ast
from qegen.language.syntax.ast import Node, Place, joined, numeral
from qegen.support.budget import Budget
from qegen.support.errors import InputError

_ZERO_DENOMINATOR = ir.Refuse("ZERO_DENOMINATOR", "the formula divides by zero at these arguments")
_NEGATIVE_RADICAND = ir.Refuse(
    "NEGATIVE_RADICAND", "the formula has an even root of a negative number at these arguments"
)
_TOO_LARGE = "too large to compile: written out, this has too many parts"
_MOST_TESTS_BUILT = 1_000_000
# As many as a polynomial of degree 20 has.
_MOST_COEFFICIENTS = 21


class PartialTruth(NamedTuple):
    """Generated code tests the last two first, so `holds` may say anything where one is true."""

    holds: SignCondition
    zero_denominator: SignCondition = False
    negative_radicand: SignCondition = False


def lowered(
    result: Node, builder: CheckerBuilder, named: Iterable[Node] = ()
) -> list[ProcedureStep]:
    """Return a truth value, or the sign of a number. `named` are the assignments, in order."""
    lowering = _Lowering(builder)
    for node in named:
        lowering.terms.value(node)
    if isinstance(result, ast.Logical):
        truth = lowering.truth(result)
        return [*_refusals(truth), ir.ReturnTruth(_tidied(truth.holds))]
    if len(value := lowering.terms.value(result)) == 1:
        subject = multiply([sign(value[()].scale), lowering.subject(value[()])])
        return [*_refusals(lowering.sign_test(value[()], ">")), ir.ReturnSign(subject)]
    zero = numeral(0, result.place)
    above, below = (lowering.comparison(result, zero, relation) for relation in "><")
    steps = _refusals(above)
    for truth, answer in ((above, 1), (below, -1)):
        steps += guarded(_tidied(truth.holds), ir.ReturnSign(answer))
    return [*steps, ir.ReturnSign(0)]


def guarded(
    condition: SignCondition, step: ProcedureStep, comment: str = ""
) -> list[ProcedureStep]:
    return [] if condition is False else [ir.When(condition, (step,), comment)]


def _refusals(truth: PartialTruth) -> list[ProcedureStep]:
    return [
        *guarded(_tidied(truth.zero_denominator), _ZERO_DENOMINATOR),
        *guarded(_tidied(truth.negative_radicand), _NEGATIVE_RADICAND),
    ]


def _tidied(condition: SignCondition) -> SignCondition:
    condition = without_settled(condition)
    require_shallow(condition)
    return condition


class _Lowering:
    def __init__(self, builder: CheckerBuilder) -> None:
        self.builder, self.arithmetic = builder, builder.arithmetic
        self.terms = TermEvaluator(builder.arithmetic)
        self._truths: dict[FormulaPart, PartialTruth] = {}
        # A truth value that is used twice is tested twice, so a short file can ask for much.
        self._budget = Budget(_MOST_TESTS_BUILT, _TOO_LARGE)

    def truth(self, node: FormulaPart) -> PartialTruth:
        if node not in self._truths:
            truth = self._truths[node] = self._truth(node)
            size = sum(1 for condition in truth for _ in atoms(condition))
            if size > MAX_TERMS:
                raise node.place.error(_TOO_LARGE)
            self._budget.charge(size)
        return self._truths[node]

    def comparison(self, left: Node, right: Node, relation: str) -> PartialTruth:
        if len(value := self.terms.value(ast.difference(left, right))) == 1:
            return self.sign_test(value[()], relation)
        return self._eliminated(self._comparison_tree(left, right, relation))

    def sign_test(self, value: WrittenQuotient, relation: str) -> PartialTruth:
        signs, subject = SIGNS_OF_RELATION[relation], self.subject(value)
        unit = sign(value.scale)
        holds = unit in signs if subject == 1 else Atom(subject, scaled(signs, unit))
        zeros = (Atom(self.builder.written_name(key), ZERO) for key in sorted(value.divisors))
        return PartialTruth(holds, any_of(zeros))

    def subject(self, value: WrittenQuotient) -> Expression:
        """Return a product of names that has the value's sign, but for that of its scale."""
        odd = Counter(key for key, power in value.bottom if power % 2)
        factors = sorted((self.arithmetic.factors(value.top) + odd).items())
        name = self.builder.written_name
        return multiply(name(key) for key, power in factors for _ in range(2 - power % 2))

    def _truth(self, node: FormulaPart) -> PartialTruth:
        match node:
            case Comparison(relation, larger, smaller):
                return self.comparison(larger, smaller, relation)
            case ast.Quantification():
                return self._eliminated(self._tree(node))
        holds = connective_has(node, True, self._has)
        zero = connective_undefined(node, lambda x: self.truth(x).zero_denominator, self._lacks)
        root = connective_undefined(node, lambda x: self.truth(x).negative_radicand, self._lacks)
        return PartialTruth(holds, without_settled(zero), without_settled(root))

    def _has(self, node: FormulaPart, value: bool) -> SignCondition:
        holds = self.truth(node).holds
        return holds if value else negation(holds)

    def _lacks(self, node: FormulaPart, value: bool) -> SignCondition:
        _, *undefined = self.truth(node)
        return any_of([*undefined, self._has(node, not value)])

    def _tree(self, node: FormulaPart) -> Node:
        """Write a formula again over bound variables and the keys of its coefficients."""
        self._budget.charge(100)
        match node:
            case Comparison(relation, larger, smaller):
                return self._comparison_tree(larger, smaller, relation)
            case ast.Quantification():
                outer = self.terms.bound
                self.terms.bound = outer.union(node.names)
                body = self._tree(ast.against_zero(node.operand))
                self.terms.bound, names = outer, tuple(map(bound_name, node.names))
                return ast.Quantification(node.place, body, node.quantifier, names)
            case ast.TruthValue() | ast.Equivalence() | ast.Negation() | ast.Implication():
                return node.mapped(self._tree)
        is_or, operands = junction(node)
        parts = (self._tree(operand) for operand, _ in operands)
        return joined(ast.Disjunction if is_or else ast.Conjunction, parts)

    def _comparison_tree(self, left: Node, right: Node, relation: str) -> Node:
        difference = ast.difference(left, right)
        if any(isinstance(x, ast.Numeral) and not x.value for x in (left, right)):
            factored = self.terms.factored_tree(left), self.terms.factored_tree(right)
            return ast.Chain(difference.place, factored, (relation,))
        # The translation does best with abs(...) <= v where it can see the two sides.
        if self.terms.is_polynomial(self.terms.value(difference)):
            left, right = difference, numeral(0, right.place)
        sides = (self.terms.tree(self.terms.value(x), x.place) for x in (left, right))
        return ast.Chain(difference.place, tuple(sides), (relation,))

    def _eliminated(self, tree: Node) -> PartialTruth:
        if not _is_small(tree):
            raise tree.error(_TOO_LARGE)
        tree = self._with_best_names(tree)
        tree = _with_names(tree, lambda x: ast.Name(x.place, self.builder.written_name(x.name)))
        return PartialTruth(*(self._condition(x) for x in formulas_of_tree(tree)))

    def _condition(self, question: Quantified) -> SignCondition:
        if isinstance(question.formula, bool):
            return question.formula
        return quantified_condition(question, self.builder)

    def _with_best_names(self, tree: Node) -> Node:
        """Put the arguments in place of the coefficients where that makes elimination easier.

        Its cost grows with the number of names. But with one variable the code can decide at run
        time, and there the coefficients as written give the better error bounds.
        """
        names = {x.name for x in ast.nodes_of([tree], ast.Name)}
        keys = names & self.arithmetic.degrees.keys()
        inner = self.arithmetic.polynomial_steps(keys)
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
    return not any(islice(tree.walk(), MAX_TERMS, MAX_TERMS + 1))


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
