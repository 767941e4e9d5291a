"""The rule for undefined terms: where a formula is true, false or undefined.

A comparison with an undefined term is undefined. A connective ignores an undefined operand where
another settles the value. A quantifier leaves out the values at which its body is undefined, unless
the cause is a divisor or a radicand in which none of its variables is written.

The connectives take conditions of any kind, so the compiler joins its own tests by them too.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal, NamedTuple, TypeAlias

from flint import fmpq_mpoly

from qegen.algebra.formula import (
    POSITIVE,
    SIGNS_OF_RELATION,
    Atom,
    Formula,
    all_of,
    any_of,
    atom,
    atoms,
    negation,
)
from qegen.algebra.metered import FactoredQuotient
from qegen.language.claims import identical_warning
from qegen.language.comparisons import Comparison, FormulaPart, junction
from qegen.language.constants import ExpansionState
from qegen.language.sign_conditions import SignExpander
from qegen.language.syntax import ast
from qegen.language.syntax.ast import Node, against_zero
from qegen.support.limits import STEP

# The condition that goes with an operand and a truth value.
_ByValue: TypeAlias = Callable[[FormulaPart, bool], Formula[Any]]


@dataclass(frozen=True, eq=False)
class ForSome:
    """As the subject of an atom, positive where `body` holds for some values of the names."""

    names: tuple[str, ...]
    body: Formula[Any]
    place: ast.Place


class Requirement(NamedTuple):
    """`term relation 0`, which a divisor or a radicand must meet."""

    term: Node
    relation: Literal["!=", ">="]


def connective_has(node: Node, value: bool, has: _ByValue) -> Formula[Any]:
    """Return where a connective has this value, from where each operand `has` one."""
    if isinstance(node, ast.TruthValue):
        return node.value == value
    if isinstance(node, ast.Equivalence):
        pairs = [(has(node.left, x), has(node.right, x == value)) for x in (True, False)]
        return any_of(map(all_of, pairs))
    settling, operands = junction(node)
    connect = any_of if value == settling else all_of
    return connect([has(operand, value == is_plain) for operand, is_plain in operands])


def connective_undefined(
    node: Node, undefined: Callable[[FormulaPart], Formula[Any]], lacks: _ByValue
) -> Formula[Any]:
    """Return where an operand is `undefined`, and no other settles the connective's value.

    An operand `lacks` a value where it has the other one, and where any cause leaves it undefined.
    """
    if isinstance(node, ast.TruthValue | ast.Equivalence):
        return any_of(map(undefined, node.children))
    settling, operands = junction(node)
    causes = [undefined(operand) for operand, _ in operands]
    doubtful = [k for k, cause in enumerate(causes) if cause is not False]
    # An operand that is undefined settles nothing, so the only such one need not be asked.
    others = (x for k, x in enumerate(operands) if doubtful not in ([], [k]))
    unsettled = [lacks(operand, settling == is_plain) for operand, is_plain in others]
    return all_of([any_of(causes), *unsettled])


class LogicExpander(SignExpander):
    """Its conditions are formulas over polynomials."""

    def __init__(self, names: Sequence[str], state: ExpansionState) -> None:
        super().__init__(names, state)
        self.warnings: list[str] = []
        self.letters = cache(self._letters)
        self.requirements = cache(self._requirements)
        self.compared: dict[Comparison, Formula[Any]] = {}
        self.differences: list[fmpq_mpoly] = []
        self._meeting = cache(self._met)

    def where(self, part: FormulaPart, value: bool) -> Formula[Any]:
        """Return where the formula is defined and has this value."""
        self.budget.charge(STEP // 4)
        match part:
            case Comparison():
                if part not in self.compared:
                    self.compared[part] = self._comparison(part)
                holds = self.compared[part]
                defined = map(self._meeting, self.requirements_of(part))
                return all_of([*defined, holds if value else self._negation(holds)])
            case ast.Quantification():
                settling, body = part.quantifier == "exists", against_zero(part.operand)
                cases = [self.where(body, settling)]
                if value == settling:
                    return _for_some(part, cases[0])
                cases.append(self.undefined(body, self._apart_from(part, lambda _: True)))
                return _for_some(part, any_of(cases)).negated()
        return connective_has(part, value, self.where)

    def undefined(self, part: FormulaPart, counts: Callable[[Requirement], bool]) -> Formula[Any]:
        """Return where the formula is undefined, and one of the causes is of those that count."""
        self.budget.charge(STEP // 4)
        match part:
            case Comparison():
                return any_of(map(self._failing, filter(counts, self.requirements_of(part))))
            case ast.Quantification():
                body = self.undefined(against_zero(part.operand), self._apart_from(part, counts))
                if body is False:
                    return False
                unsettled = self._lacks(part, part.quantifier == "exists")
                return all_of([_for_some(part, body), unsettled])
        return connective_undefined(part, lambda x: self.undefined(x, counts), self._lacks)

    def _lacks(self, part: FormulaPart, value: bool) -> Formula[Any]:
        return self._negation(self.where(part, value))

    def _apart_from(
        self, quantified: ast.Quantification, counts: Callable[[Requirement], bool]
    ) -> Callable[[Requirement], bool]:
        return lambda x: counts(x) and self.letters(x.term).isdisjoint(quantified.names)

    def _negation(self, formula: Formula[Any]) -> Formula[Any]:
        self.budget.charge(STEP // 4 * sum(1 for _ in atoms(formula)))
        return negation(formula)

    def _comparison(self, comparison: Comparison) -> Formula[Any]:
        relation, larger, smaller, place = comparison
        value = self.lowered(self.difference(larger, smaller))
        self.differences.append(value.numerator)
        has_letters = self.letters(larger) or self.letters(smaller)
        if value.numerator.is_zero() and has_letters and not comparison.is_empty:
            self.warnings.append(identical_warning(place.written))
        # The polynomial is the side that was written first, less the other.
        if smaller.place.start < larger.place.start and larger.place.text == smaller.place.text:
            value, relation = value._replace(numerator=-value.numerator), relation.replace(">", "<")
        if not (self.auxiliaries or value.powers):
            return atom(value.numerator, relation)
        return self.has_sign(value, SIGNS_OF_RELATION[relation])

    def _letters(self, node: Node) -> frozenset[str]:
        if isinstance(node, ast.Name):
            return frozenset([node.name])
        return frozenset().union(*map(self.letters, node.children))

    def requirements_of(self, comparison: Comparison) -> list[Requirement]:
        found = (*self.requirements(comparison.larger), *self.requirements(comparison.smaller))
        self.budget.charge(STEP * len(found))
        return list(dict.fromkeys(found))

    def _requirements(self, node: Node) -> tuple[Requirement, ...]:
        """Return those of a term that can fail, the inner ones first."""
        own = []
        if isinstance(node, ast.Reciprocal):
            own.append(Requirement(node.operand, "!="))
        elif isinstance(node, ast.Power) and self.letters(node.left):
            self.value(node)
            exponent: Any = self.number(node.right, "this exponent")
            own += [Requirement(node.left, ">=")] if exponent.denominator % 2 == 0 else []
            own += [Requirement(node.left, "!=")] if exponent < 0 else []
        inner = [x for found in map(self.requirements, node.children) for x in found]
        return tuple(dict.fromkeys([*inner, *(x for x in own if self._meeting(x) is not True)]))

    def _met(self, requirement: Requirement) -> Formula[Any]:
        """A divisor's own denominators have requirements of their own, so its numerator decides."""
        value = self.value(requirement.term)
        is_divisor = requirement.relation == "!="
        polynomial = value.numerator if is_divisor else self.signed(value)
        self.arithmetic.charge_terms(polynomial)
        # Lengths are common, and need no condition: x^2 + y^2 under a root, 1 + x^2 as a divisor.
        terms = list(polynomial.terms())
        is_squares = all(c > 0 and not any(k % 2 for k in powers) for powers, c in terms)
        if is_squares and (not is_divisor or any(not any(powers) for powers, _ in terms)):
            return True
        return self.has_sign(FactoredQuotient(polynomial), SIGNS_OF_RELATION[requirement.relation])

    def _failing(self, requirement: Requirement) -> Formula[Any]:
        inner = map(self._meeting, self.requirements(requirement.term))
        return all_of([*inner, self._negation(self._meeting(requirement))])


def _for_some(quantified: ast.Quantification, body: Formula[Any]) -> Atom[ForSome]:
    return Atom(ForSome(quantified.names, body, quantified.place), POSITIVE)
