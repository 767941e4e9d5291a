"""Arithmetic on a checker's arguments that is recorded as it is written, and never expanded.

Rounding errors follow the expression: a determinant of differences has a tiny error bound where its
expansion has a huge one. So each operation becomes one definition, and equal ones are shared.
Programs have no division, so a value keeps its numerator and its denominator apart.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import chain
from math import lcm
from typing import Literal, NamedTuple

from qegen.algebra.metered import DEGREE_TOO_HIGH
from qegen.compiler.ir.program import (
    Expression,
    Piecewise,
    Product,
    Program,
    add_as_written,
    combine_as_written,
    fresh_names,
    multiply,
    variables,
    with_names_replaced,
)
from qegen.language.syntax.decimals import checked_size
from qegen.support.errors import InputError
from qegen.support.limits import MAX_DEGREE

# An operation that is used once stands inside its user, up to this many levels.
_DEEPEST_EXPRESSION = 6


class DegreeTooHigh(InputError):
    """The degree as written passes a limit, which that of the factors may not."""


class WrittenQuotient(NamedTuple):
    """`scale` times the name `top`, if there is one, over the powers of names in `bottom`."""

    scale: Fraction
    top: str | None = None
    bottom: frozenset[tuple[str, int]] = frozenset()
    # It is undefined where one of these is zero, even if that has cancelled.
    divisors: frozenset[str] = frozenset()

    @property
    def is_number(self) -> bool:
        return not (self.top or self.divisors)

    def times(self, number: int | Fraction) -> "WrittenQuotient":
        if not (scale := checked_size(self.scale * number)):
            return WrittenQuotient(scale, divisors=self.divisors)
        return self._replace(scale=scale)


ONE = WrittenQuotient(Fraction(1))


class WrittenArithmetic:
    """The operations so far. Each has a key such as `#7`, and a name once something reads it."""

    def __init__(self, parameters: Sequence[str], taken: set[str]) -> None:
        self.parameters, self._taken = tuple(parameters), taken
        self.definitions: dict[str, Expression] = {}
        self.degrees = dict.fromkeys(parameters, 1)
        self._keys: dict[object, str] = {}
        self._factors: dict[str, Counter[str]] = {}
        self._labels: dict[str, str] = {}
        self._names = {name: name for name in parameters}
        # What conditions read is numbered apart from the steps that lead to it.
        self._unlabelled = fresh_names("v", ())

    def add(self, left: WrittenQuotient, right: WrittenQuotient) -> WrittenQuotient:
        first, second, common = self._over_one_denominator(left, right)
        if first.top == second.top or not (first.scale and second.scale):
            total = common._replace(top=first.top or second.top)
            return total.times(first.scale + second.scale)
        opposite = frozenset(_expression(x.times(-1)) for x in (first, second))
        if opposite in self._keys:
            return common._replace(top=self._keys[opposite]).times(-1)
        terms = _expression(first), _expression(second)
        return common._replace(top=self._define(frozenset(terms), add_as_written(terms)))

    def multiply(self, left: WrittenQuotient, right: WrittenQuotient) -> WrittenQuotient:
        divisors = left.divisors | right.divisors
        if not (scale := checked_size(left.scale * right.scale)):
            return WrittenQuotient(scale, divisors=divisors)
        bottom = Counter(dict(left.bottom)) + Counter(dict(right.bottom))
        if bottom.total() > MAX_DEGREE:
            raise DegreeTooHigh(DEGREE_TOO_HIGH)
        top = self._product([left.top, right.top])
        return WrittenQuotient(scale, top, frozenset(bottom.items()), divisors)

    def inverse(self, value: WrittenQuotient) -> WrittenQuotient:
        if not value.scale:
            raise InputError("division by zero")
        factors = self.factors(value.top)
        top = self._product(sorted(Counter(dict(value.bottom)).elements()))
        divisors = value.divisors.union(factors)
        return WrittenQuotient(1 / value.scale, top, frozenset(factors.items()), divisors)

    def absolute(self, value: WrittenQuotient) -> WrittenQuotient:
        def size(key: str) -> str:
            return self._define(("abs", key), Piecewise("abs", (key,)))

        bottom: Counter[str] = Counter()
        for key, power in sorted(value.bottom):
            bottom[size(key) if power % 2 else key] += power
        top = value.top and size(value.top)
        return WrittenQuotient(abs(value.scale), top, frozenset(bottom.items()), value.divisors)

    def extreme(
        self, function: Literal["min", "max"], left: WrittenQuotient, right: WrittenQuotient
    ) -> WrittenQuotient:
        first, second, common = self._over_one_denominator(left, right, positive=True)
        if not (first.top or second.top):
            return common.times((min if function == "min" else max)(first.scale, second.scale))
        operands = _expression(first), _expression(second)
        key = self._define((function, frozenset(operands)), Piecewise(function, operands))
        return common._replace(top=key)

    def factors(self, key: str | None) -> Counter[str]:
        """Return the factors that were written apart, with their powers."""
        return self._factors.get(key, Counter([key])) if key else Counter()

    def polynomial_steps(self, keys: Iterable[str]) -> dict[str, Expression]:
        """Return the sums and products that lead to the keys from arguments, abs, min and max."""
        steps = tuple(x for x in self.definitions.items() if not isinstance(x[1], Piecewise))
        return dict(Program(self.parameters, steps, tuple(keys)).pruned().definitions)

    def label(self, value: WrittenQuotient, name: str) -> None:
        """Let the generated code use the user's name for a value, if it computes that value."""
        if value.top and value.scale == 1 and not value.bottom:
            self._labels.setdefault(value.top, name)

    def name(self, key: str) -> str:
        """Return the name under which the program gives an operation."""
        if key not in self._names:
            label = self._labels.get(key)
            names = chain([label], fresh_names(f"{label}_", ())) if label else self._unlabelled
            self._names[key] = next(x for x in names if x not in self._taken)
            self._taken.add(self._names[key])
        return self._names[key]

    def program(self) -> Program:
        """Return the operations that lead to the names given out."""
        outputs = tuple(key for key in self.definitions if key in self._names)
        needed = Program(self.parameters, tuple(self.definitions.items()), outputs).pruned()
        uses = Counter(key for _, each in needed.definitions for key in variables(each))
        self._unlabelled = fresh_names("t", ())
        meaning: dict[str, Expression] = {}
        depths: Counter[str] = Counter()
        definitions = []
        for key, operation in needed.definitions:
            expression = with_names_replaced(operation, meaning, combine_as_written)
            depth = 1 + max(depths[x] for x in variables(operation))
            is_named = key in self._names or key in self._labels
            if is_named or uses[key] > 1 or depth == _DEEPEST_EXPRESSION:
                meaning[key] = self.name(key)
                definitions.append((self.name(key), expression))
            else:
                meaning[key], depths[key] = expression, depth
        return Program(self.parameters, tuple(definitions), tuple(map(self.name, outputs)))

    def _over_one_denominator(
        self, left: WrittenQuotient, right: WrittenQuotient, *, positive: bool = False
    ) -> tuple[WrittenQuotient, WrittenQuotient, WrittenQuotient]:
        """Return two numerators with integer scales, and 1 over the denominator."""
        bottoms = [Counter(dict(x.bottom)) for x in (left, right)]
        common = bottoms[0] | bottoms[1]
        if positive:
            common.update(key for key, power in list(common.items()) if power % 2)
        whole = lcm(left.scale.denominator, right.scale.denominator)

        def numerator(value: WrittenQuotient, bottom: Counter[str]) -> WrittenQuotient:
            if not value.scale:
                return WrittenQuotient(value.scale)
            missing = self._product(sorted((common - bottom).elements()))
            return WrittenQuotient(value.scale * whole, self._product([value.top, missing]))

        divisors = left.divisors | right.divisors
        unit = WrittenQuotient(Fraction(1, whole), None, frozenset(common.items()), divisors)
        return numerator(left, bottoms[0]), numerator(right, bottoms[1]), unit

    def _product(self, keys: Iterable[str | None]) -> str | None:
        result = None
        for key in filter(None, keys):
            if result:
                factors = self.factors(result) + self.factors(key)
                key = self._define(("product", *sorted((result, key))), Product((result, key)))
                self._factors[key] = factors
            result = key
        return result

    def _define(self, identity: object, operation: Expression) -> str:
        if identity not in self._keys:
            degrees = [self.degrees[x] for x in variables(operation)]
            degree = sum(degrees) if isinstance(operation, Product) else max(degrees)
            if degree > MAX_DEGREE:
                raise DegreeTooHigh(DEGREE_TOO_HIGH)
            key = self._keys[identity] = f"#{len(self._keys)}"
            self.definitions[key], self.degrees[key] = operation, degree
        return self._keys[identity]


def _expression(numerator: WrittenQuotient) -> Expression:
    return multiply([int(numerator.scale), numerator.top or 1])
