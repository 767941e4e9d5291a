"""From the tree of a formula, or of a function in a source file, to the steps that decide it.

A comparison of terms that generated code can compute is the sign of their difference, as written.
A quantifier, or a comparison with a root, is written again over the names of its coefficients. The
reader's translation makes that a polynomial formula, and `quantified` a condition on those names.
"""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from qegen.algebra.formula import SIGNS_OF_RELATION, ZERO, Atom, any_of, atoms, negation, scaled
from qegen.algebra.roots import sign
from qegen.compiler.derive.as_written import WrittenQuotient
from qegen.compiler.derive.builder import MAX_CHECKER_TERMS, CheckerBuilder, require_shallow
from qegen.compiler.derive.coefficient_trees import TOO_MANY_PARTS, CoefficientTrees
from qegen.compiler.derive.quantified import quantified_condition
from qegen.compiler.derive.term_values import TermEvaluator
from qegen.compiler.ir import procedure as ir
from qegen.compiler.ir.known_signs import without_settled
from qegen.compiler.ir.procedure import ProcedureStep, SignCondition
from qegen.compiler.ir.program import Expression, multiply
from qegen.language.comparisons import Comparison, FormulaPart
from qegen.language.logic import connective_has, connective_undefined
from qegen.language.plain_formulas import Quantified, formulas_of_tree
from qegen.language.syntax import ast
from qegen.language.syntax.ast import Node, numeral
from qegen.support.budget import Budget

_ZERO_DENOMINATOR = ir.Refuse("ZERO_DENOMINATOR", "the formula divides by zero at these arguments")
_NEGATIVE_RADICAND = ir.Refuse(
    "NEGATIVE_RADICAND", "the formula has an even root of a negative number at these arguments"
)
_MOST_TESTS_BUILT = 1_000_000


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
        self._budget = Budget(_MOST_TESTS_BUILT, TOO_MANY_PARTS)
        self._trees = CoefficientTrees(self.terms, builder, self._budget)

    def truth(self, node: FormulaPart) -> PartialTruth:
        if node not in self._truths:
            truth = self._truths[node] = self._truth(node)
            size = sum(1 for condition in truth for _ in atoms(condition))
            if size > MAX_CHECKER_TERMS:
                raise node.place.error(TOO_MANY_PARTS)
            self._budget.charge(size)
        return self._truths[node]

    def comparison(self, left: Node, right: Node, relation: str) -> PartialTruth:
        if len(value := self.terms.value(ast.difference(left, right))) == 1:
            return self.sign_test(value[()], relation)
        return self._eliminated(self._trees.comparison(left, right, relation))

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
                return self._eliminated(self._trees.formula(node))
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

    def _eliminated(self, tree: Node) -> PartialTruth:
        questions = formulas_of_tree(self._trees.with_program_names(tree))
        return PartialTruth(*map(self._condition, questions))

    def _condition(self, question: Quantified) -> SignCondition:
        if isinstance(question.formula, bool):
            return question.formula
        return quantified_condition(question, self.builder)
