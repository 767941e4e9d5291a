"""The exact value of the user's own tree at a point. It shares no algebra with the reduction.

A point is a list of (value, count), so that n may be of any size.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cache
from itertools import combinations_with_replacement
from math import comb, factorial, prod
from typing import Any

from qegen.algebra.balls import BallNumber
from qegen.algebra.field import Exact, FieldNumber, simplified
from qegen.algebra.long_powers import PowerProduct, long_power
from qegen.algebra.rationals import rational_root
from qegen.algebra.roots import sign
from qegen.language.constants import Number, exact_root, numbered_root
from qegen.language.sum_terms import free_indices, orbit, orbit_key, term_orderings
from qegen.language.syntax import ast
from qegen.language.syntax.ast import Node
from qegen.support.limits import MAX_DEGREE

CountedValues = Sequence[tuple[Exact, int]]


class Evaluator:
    """Named variables take the point's values in order. A zero divisor raises ZeroDivisionError."""

    def __init__(
        self, point: CountedValues, variables: Sequence[str], values: Mapping[str, Exact]
    ) -> None:
        self._blocks = [(_plain(value), count) for value, count in point if count]
        self._n = sum(count for _, count in self._blocks)
        self._variables = variables
        self._places = {name: place for place, name in enumerate(variables)}
        self._coordinates = [x for x, count in self._blocks if variables for _ in range(count)]
        self._values = {"n": Fraction(self._n)} | {k: _plain(x) for k, x in values.items()}
        self._arrangement = tuple(range(len(variables)))
        # The block in which each open index stands.
        self._at: dict[str | None, int] = {}
        self._known: dict[object, Number] = {}
        self._free_indices = cache(free_indices)

    def value(self, node: Node) -> Number:
        match node:
            case ast.Numeral():
                return node.value
            case ast.Name(name=name) if name in self._places:
                return self._coordinates[self._arrangement[self._places[name]]]
            case ast.Name(name=name):
                return self._values[name]
            case ast.BigOperator():
                return self._over_indices(node) if node.over.indices else self._over_orbit(node)
            case ast.Subscripted():
                return self._blocks[self._at[node.index.letter]][0]
            case ast.BasisElement(basis=basis, degree=degree):
                if (basis, degree) not in self._known:
                    k = degree.offset + (self._n if degree.letter else 0)
                    self._known[basis, degree] = _plain(self._basis(basis, k))
                return self._known[basis, degree]
            case ast.RootOf():
                return numbered_root(node.coefficients, node.which)
        return _plain(_OPERATIONS[type(node)](*[self.value(child) for child in node.children]))

    def _basis(self, basis: str, k: int) -> Exact:
        if basis != "e":
            total = sum((count * value**k for value, count in self._blocks), Fraction(0))
            return total if basis == "P" else total / self._n
        if k > self._n:
            return 0
        if k == self._n:
            return self._product(self._blocks)
        # The coefficients of the product of (1 + value t)^count.
        series: list[Any] = [1] + [0] * k
        for value, count in self._blocks:
            row = [comb(count, j) * value**j for j in range(k + 1)]
            series = [sum(series[i] * row[j - i] for i in range(j + 1)) for j in range(k + 1)]
        return series[k]

    def _over_orbit(self, node: ast.BigOperator) -> Number:
        outer = self._arrangement
        if (key := orbit_key(node, outer)) not in self._known:
            _, repeats, arrangements = orbit(node, self._variables, outer)
            terms = []
            for self._arrangement in arrangements:
                terms.append((self.value(node.operand), repeats))
            self._arrangement = outer
            self._known[key] = self._combined(node, terms)
        return self._known[key]

    def _over_indices(self, node: ast.BigOperator) -> Number:
        terms = term_orderings(node.over)
        if terms is None:
            raise ValueError("the sum must be written out first")
        outer = self._at
        key = (node, tuple(outer[index] for index in self._free_indices(node)))
        if key in self._known:
            return self._known[key]
        counts = [count for _, count in self._blocks]
        if terms.avoided is not None:
            counts[outer[terms.avoided]] -= 1
        values = []
        for ranks in terms.orderings:
            for blocks in combinations_with_replacement(range(len(counts)), max(ranks) + 1):
                ways = prod(comb(counts[block], k) for block, k in Counter(blocks).items())
                if ways:
                    chosen = (blocks[rank] for rank in ranks)
                    self._at = outer | dict(zip(node.over.indices, chosen, strict=True))
                    values.append((self.value(node.operand), ways))
        self._at = outer
        return self._known.setdefault(key, self._combined(node, values))

    def _combined(self, operator: ast.BigOperator, terms: Sequence[tuple[Any, int]]) -> Number:
        if isinstance(operator, ast.BigSum):
            return _plain(sum(value * times for value, times in terms))
        if isinstance(operator, ast.BigProduct):
            return self._product(terms)
        return _OPERATIONS[operator.joining](*(value for value, _ in terms))

    def _product(self, factors: Sequence[tuple[Any, int]]) -> Number:
        return _plain(prod(self._raised(value, Fraction(times)) for value, times in factors))

    def _raised(self, base: Any, exponent: Fraction) -> Any:
        return _power(base, exponent)


class SignEvaluator(Evaluator):
    """Its irrational roots are `BallNumber`s, so that any number of them costs little.

    So are its powers that are too long to write out.
    """

    def __init__(
        self, point: CountedValues, variables: Sequence[str], values: Mapping[str, Exact]
    ) -> None:
        self._exact = Evaluator(point, variables, values)
        self._roots: dict[object, BallNumber] = {}
        numbers = map(simplified, (*values.values(), *(x for x, _ in point)))
        if len({x.field for x in numbers if isinstance(x, FieldNumber)}) > 1:
            point = [(_apart(x), count) for x, count in point]
            values = {name: _apart(x) for name, x in values.items()}
        super().__init__(point, variables, values)

    def sign(self, left: Node, right: Node | None = None) -> int | None:
        """Return the sign of `left - right`, or None where a part of either is undefined."""
        try:
            value: Any = self.value(left) - (self.value(right) if right else 0)
        except (ZeroDivisionError, _NegativeRadicand):
            return None
        return value.sign() if isinstance(value, BallNumber) else sign(value)

    def signs_at_each(self, left: Node, right: Node) -> set[int | None]:
        """Return the signs as an index that belongs to no sum stands for each variable in turn."""
        signs, indices = set(), free_indices(left) | free_indices(right)
        for block in range(len(self._blocks) if indices else 1):
            self._at = dict.fromkeys(indices, block)
            signs.add(self.sign(left, right))
        return signs

    def is_defined(self, *trees: Node) -> bool:
        try:
            for tree in trees:
                self.value(tree)
        except (ZeroDivisionError, _NegativeRadicand):
            return False
        return True

    def value(self, node: Node) -> Any:
        match node:
            case ast.Power():
                base, exponent = self.value(node.left), self._exact.value(node.right)
                assert isinstance(exponent, Fraction)
                return _plain(self._raised(base, exponent))
            case ast.Factorial():
                return self._exact.value(node)
            case ast.RootOf():
                return _apart(super().value(node))
        return super().value(node)

    def _raised(self, base: Any, exponent: Fraction) -> Any:
        if exponent.denominator % 2 == 0 and base < 0:
            raise _NegativeRadicand
        size = max(abs(exponent.numerator), exponent.denominator)
        if size > MAX_DEGREE or isinstance(base, PowerProduct):
            return long_power(base, exponent)
        return self._root(base, exponent.denominator) ** exponent.numerator

    def _root(self, radicand: Any, index: int) -> Any:
        if index == 1:
            return radicand
        if (root := rational_root(radicand, index)) is not None:
            return root
        # Equal roots are made once, since each one multiplies the cost of showing a zero.
        if isinstance(radicand, BallNumber):
            return radicand.root(index)
        if (radicand, index) not in self._roots:
            self._roots[radicand, index] = BallNumber.of(radicand).root(index)
        return self._roots[radicand, index]


class _NegativeRadicand(ValueError):
    """An even root of a negative number."""


def _apart(number: Exact) -> Any:
    """Keep an irrational number from joining its field to others."""
    return BallNumber.of(number) if isinstance(simplified(number), FieldNumber) else number


def _plain(number: Any) -> Any:
    return number if isinstance(number, BallNumber) else simplified(number)


def _binomial(top: Any, lower: Fraction) -> Exact:
    count = int(lower)
    if isinstance(top, Fraction) and top.denominator == 1 and top >= 0:
        return comb(int(top), count)
    return prod((top - k for k in range(count)), start=Fraction(1, factorial(count)))


def _power(base: Number, exponent: Fraction) -> Number:
    root = base if exponent.denominator == 1 else exact_root(base, exponent.denominator)
    return root**exponent.numerator


_OPERATIONS: dict[type[Node], Any] = {
    ast.Addition: lambda *terms: sum(terms),
    ast.Multiplication: lambda *factors: prod(factors),
    ast.Negative: lambda x: -x,
    ast.Reciprocal: lambda x: 1 / x,
    ast.Power: _power,
    ast.Factorial: lambda x: factorial(int(x)),
    ast.Binomial: _binomial,
    ast.AbsoluteValue: abs,
    ast.Minimum: lambda *values: min(values),
    ast.Maximum: lambda *values: max(values),
}
