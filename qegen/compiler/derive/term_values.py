"""The value of a term: a polynomial whose coefficients are computed as they are written.

The variables of that polynomial are the unknowns, which generated code cannot compute: a bound
variable, a root, or a reciprocal, abs, min or max of what holds an unknown. A term with none is
just its constant coefficient. Any other is written again as a small tree over the names of its
coefficients, so that elimination never sees what is inside them.
"""

from collections.abc import Iterable
from fractions import Fraction
from functools import partial, reduce
from typing import TypeAlias

from qegen.algebra.metered import DEGREE_TOO_HIGH
from qegen.compiler.derive.as_written import ONE, WrittenArithmetic, WrittenQuotient
from qegen.language.constants import ExpansionState, restarting
from qegen.language.expansion import Expander
from qegen.language.source.inlining import NamedNumber
from qegen.language.syntax import ast
from qegen.language.syntax.ast import Node, Place, joined, numeral
from qegen.support.budget import Budget
from qegen.support.errors import InputError
from qegen.support.limits import MAX_DEGREE

# The coefficient of each product of unknowns, given by their numbers in order, with repeats.
# The empty product is always there.
TermValue: TypeAlias = dict[tuple[int, ...], WrittenQuotient]

_MOST_OPERATIONS = 100_000


def bound_name(name: str) -> str:
    """Return a name for a bound variable that no argument or coefficient has."""
    return f"{name}'"


class TermEvaluator:
    def __init__(self, arithmetic: WrittenArithmetic) -> None:
        self.arithmetic = arithmetic
        # The variables of the quantifiers that stand around the term.
        self.bound: frozenset[str] = frozenset()
        self._values: dict[Node, TermValue] = {}
        self._unknowns: list[Node] = []
        self._numbers: dict[object, int] = {}
        self._budget = Budget(_MOST_OPERATIONS, f"too large: over {_MOST_OPERATIONS:,} operations")
        self._state = ExpansionState()

    def value(self, node: Node) -> TermValue:
        if node not in self._values:
            try:
                self._values[node] = self._evaluated(node)
            except InputError as error:
                if error.position is not None:
                    raise
                raise node.place.error(error.cause, type(error)) from None
        return self._values[node]

    def is_polynomial(self, value: TermValue) -> bool:
        """Whether its only unknowns are bound variables."""
        return all(isinstance(self._unknowns[k], ast.Name) for product in value for k in product)

    def tree(self, value: TermValue, place: Place) -> Node:
        """Write a value with the keys of the arithmetic as names."""
        terms = []
        for product, (scale, top, bottom, _) in value.items():
            factors: list[Node] = [ast.Name(place, top)] if top else []
            factors += [_power(ast.Name(place, key), -power) for key, power in sorted(bottom)]
            factors += [_power(self._unknowns[k], product.count(k)) for k in dict.fromkeys(product)]
            if scale != 1 or not factors:
                factors.insert(0, numeral(scale, place))
            terms += [joined(ast.Multiplication, factors)] if scale or product else []
        shown = {key for x in value.values() for key, _ in x.bottom}
        for key in sorted({key for x in value.values() for key in x.divisors} - shown):
            # A divisor that has cancelled still makes the term undefined at its zeros.
            zero = numeral(0, place), _power(ast.Name(place, key), -1)
            terms.append(ast.Multiplication(place, zero))
        return joined(ast.Addition, terms or [numeral(0, place)])

    def factored_tree(self, node: Node) -> Node:
        """Write a term as `tree` does, but name the coefficients of each written factor apart."""
        self._budget.charge(1)
        while isinstance(node, NamedNumber):
            node = node.value
        varying = sum(len(self.value(child)) > 1 for child in node.children)
        needed = 2 if isinstance(node, ast.Multiplication) else 1
        if isinstance(node, ast.Multiplication | ast.Power | ast.Negative) and varying >= needed:
            return node.mapped(self.factored_tree)
        return self.tree(self.value(node), node.place)

    def _evaluated(self, node: Node) -> TermValue:
        arithmetic = self.arithmetic
        match node:
            case ast.Numeral():
                return {(): ONE.times(node.value)}
            case ast.Name(name=name) if name in self.bound or name not in arithmetic.degrees:
                return self._unknown(name, ast.Name(node.place, bound_name(name)))
            case ast.Name():
                return {(): ONE._replace(top=node.name)}
            case NamedNumber():
                if len(value := self.value(node.value)) == 1:
                    arithmetic.label(value[()], node.name)
                return value
            case ast.Logical() | ast.Infinity() | ast.Dots():
                raise node.error("expected an expression here")
        values = [self.value(child) for child in node.children]
        plain = [value[()] for value in values] if all(len(x) == 1 for x in values) else None
        match node:
            case ast.Addition():
                return reduce(lambda x, y: self._collected([*x.items(), *y.items()]), values)
            case ast.Multiplication():
                return reduce(self._product, values)
            case ast.Negative():
                return {product: x.times(-1) for product, x in values[0].items()}
            case ast.Reciprocal():
                return self._inverse(values[0], node.place)
            case ast.Power():
                return self._power(node, *values)
            case ast.AbsoluteValue() if plain:
                return {(): arithmetic.absolute(plain[0])}
            case ast.Minimum() if plain:
                return {(): reduce(partial(arithmetic.extreme, "min"), plain)}
            case ast.Maximum() if plain:
                return {(): reduce(partial(arithmetic.extreme, "max"), plain)}
        return self._function(node, values)

    def _collected(self, terms: Iterable[tuple[tuple[int, ...], WrittenQuotient]]) -> TermValue:
        total: TermValue = {}
        for product, x in terms:
            self._budget.charge(1 + len(product) // 10)
            total[product] = self.arithmetic.add(total[product], x) if product in total else x
        # A zero term stays if it can be undefined.
        kept = {
            product: x
            for product, x in total.items()
            if x.scale or x.divisors or not (product and self.is_polynomial({product: x}))
        }
        # A variable that cancels stays as `0 x`: a quantifier asks which are written in a divisor.
        cancelled = set().union(*total).difference(*kept)
        return kept | {(k,): ONE.times(0) for k in sorted(cancelled)}

    def _product(self, left: TermValue, right: TermValue) -> TermValue:
        if max(map(len, left)) + max(map(len, right)) > MAX_DEGREE:
            raise InputError(DEGREE_TOO_HIGH)
        return self._collected(
            (tuple(sorted(first + second)), self.arithmetic.multiply(x, y))
            for first, x in left.items()
            for second, y in right.items()
        )

    def _inverse(self, value: TermValue, place: Place) -> TermValue:
        if len(value) == 1:
            return {(): self.arithmetic.inverse(value[()])}
        return self._function(ast.Reciprocal(place, numeral(1, place)), [value])

    def _power(self, node: ast.Power, base: TermValue, written: TermValue) -> TermValue:
        exponent = self._rational(self.tree(_without_zeros(written), node.right.place))
        if exponent is None:
            raise node.error("not a polynomial: the exponent is not a rational constant")
        return self._plus_zero_times(self._raised(node, base, exponent), [written])

    def _raised(self, node: ast.Power, base: TermValue, exponent: Fraction) -> TermValue:
        if exponent.denominator > 1:
            return self._function(node, [base, {(): ONE.times(exponent)}])
        if exponent == 0:
            return self._plus_zero_times({(): ONE}, [base])
        result = base = self._inverse(base, node.place) if exponent < 0 else base
        for bit in f"{abs(exponent.numerator):b}"[1:]:
            result = self._product(result, result)
            result = self._product(result, base) if bit == "1" else result
        return result

    def _plus_zero_times(self, value: TermValue, others: Iterable[TermValue]) -> TermValue:
        """Keep the variables of terms whose values are not needed, and where they are undefined."""
        zeros = [(k, x.times(0)) for each in others for k, x in each.items() if k or x.divisors]
        return self._collected([*value.items(), *zeros]) if zeros else value

    def _function(self, node: Node, operands: list[TermValue]) -> TermValue:
        """Return the node's own operation on other operands: a fraction, or else an unknown."""

        def applied(values: Iterable[TermValue]) -> Node:
            trees = (self.tree(x, node.place) for x in values)
            return node.mapped(lambda _: next(trees))

        if (number := self._rational(applied(map(_without_zeros, operands)))) is not None:
            return self._plus_zero_times({(): ONE.times(number)}, operands)
        identity = [frozenset(x.items()) for x in operands] or node.contents
        return self._unknown((type(node), *identity), applied(operands))

    def _rational(self, tree: Node) -> Fraction | None:
        for node in tree.walk():
            self._budget.charge(1)
            if isinstance(node, ast.Name):
                return None
        number = restarting(lambda: Expander((), self._state).number(tree, "this"))
        return number if isinstance(number, Fraction) else None

    def _unknown(self, identity: object, tree: Node) -> TermValue:
        if identity not in self._numbers:
            self._numbers[identity] = len(self._unknowns)
            self._unknowns.append(tree)
        return {(): ONE.times(0), (self._numbers[identity],): ONE}


def _without_zeros(value: TermValue) -> TermValue:
    """Leave out all that `_plus_zero_times` keeps."""
    return {product: x._replace(divisors=frozenset()) for product, x in value.items() if x.scale}


def _power(base: Node, exponent: int) -> Node:
    if exponent < 0:
        return ast.Reciprocal(base.place, _power(base, -exponent))
    return base if exponent == 1 else ast.Power(base.place, base, numeral(exponent, base.place))
