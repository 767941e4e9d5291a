"""The terms of an open form at a point made of blocks of equal variables.

The same walk gives floats, for a numerical search, and syntax trees, for the engine.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, Generic, TypeVar

from flint import arb, fmpq_mpoly

from qegen.algebra.field import Exact, to_algebraic
from qegen.algebra.rationals import to_fraction
from qegen.algebra.ring import THETA
from qegen.language.open_form import RUNNING, OpenForm, Total
from qegen.language.syntax import ast
from qegen.language.syntax.ast import Node
from qegen.language.translation import TranslatedTerm
from qegen.support.limits import MAX_DEGREE

T = TypeVar("T")
# Each term of a polynomial: its coefficient, and the names in it with their exponents.
_Monomials = list[tuple[Any, list[tuple[str, int]]]]

_NOWHERE = ast.Place("", 0, 0)
_LARGEST_EXPONENT = 64


class BlockTerms(ABC, Generic[T]):
    """`block` is the one in which the running variable stands, and is 0 outside a total."""

    def __init__(self, form: OpenForm) -> None:
        self._totals = {total.name: total for total in form.totals}
        self._auxiliaries = {x.name: x for x in form.translation.auxiliaries}
        self._running = {name for name in form.ring.names if form.runs(form.ring.gen(name))}
        constants = {**form.values, THETA: form.ring.field.generator}
        self._constants = {name: self.number(x) for name, x in constants.items()}
        # By the identity of the polynomial, which is kept beside its terms.
        self._monomials: dict[int, tuple[fmpq_mpoly, _Monomials]] = {}

    def _move_to(self, values: Sequence[T], n: T) -> None:
        self._size = len(values)
        self._known = {(name, 0): x for name, x in (*self._constants.items(), ("n", n))}
        self._known |= {(RUNNING, block): x for block, x in enumerate(values)}

    def monomials(self, polynomial: fmpq_mpoly, block: int = 0) -> list[T]:
        if id(polynomial) not in self._monomials:
            names, rows = polynomial.context().names(), []
            for key, c in polynomial.terms():
                powers = [(name, int(k)) for name, k in zip(names, key, strict=True) if k]
                rows.append((self.number(to_fraction(c)), powers))
            self._monomials[id(polynomial)] = polynomial, rows
        return [
            self._product([(c, 1), *((self._named(name, block), k) for name, k in powers)])
            for c, powers in self._monomials[id(polynomial)][1]
        ]

    def polynomial(self, polynomial: fmpq_mpoly, block: int = 0) -> T:
        return self._sum(self.monomials(polynomial, block))

    def _quotient(self, term: TranslatedTerm, block: int) -> T:
        factors = [(term.numerator, 1), *((factor, -k) for factor, k in term.denominator)]
        return self._product([(self.polynomial(p, block), k) for p, k in factors])

    def _named(self, name: str, block: int) -> T:
        key = name, block if name in self._running else 0
        if key not in self._known:
            if total := self._totals.get(name):
                terms = [self._quotient(total.term, each) for each in range(self._size)]
                self._known[key] = self._total(total, terms)
            else:
                _, kind, index, operands, _ = self._auxiliaries[name]
                values = [self._quotient(x, block) for x in operands]
                self._known[key] = self._function(kind, index, values)
        return self._known[key]

    @abstractmethod
    def number(self, value: Exact) -> T: ...
    @abstractmethod
    def _sum(self, terms: Sequence[T]) -> T: ...
    @abstractmethod
    def _product(self, powers: Sequence[tuple[T, int]]) -> T: ...
    @abstractmethod
    def _function(self, kind: str, index: int, operands: Sequence[T]) -> T: ...
    @abstractmethod
    def _total(self, total: Total, terms: Sequence[T]) -> T: ...


class FloatTerms(BlockTerms[Any]):
    """Products are Arb's numbers, which do not overflow. The counts need not be whole.

    Where a term is undefined this raises ArithmeticError or ValueError.
    """

    def move_to(self, values: Sequence[float], counts: Sequence[float]) -> None:
        self._counts = counts
        self._move_to(values, sum(counts))

    def number(self, value: Exact) -> float:
        return float(value)

    def _sum(self, terms: Sequence[Any]) -> Any:
        return sum(terms)

    def _product(self, powers: Sequence[tuple[Any, int]]) -> Any:
        return math.prod([base**k for base, k in powers])

    def _function(self, kind: str, index: int, operands: Sequence[Any]) -> Any:
        if kind != "root":
            return abs(operands[0]) if kind == "abs" else (max if kind == "max" else min)(operands)
        if operands[0] < 0 and index % 2 == 0:
            raise ValueError("an even root of a negative number")
        return _signed_power(operands[0], 1 / index, is_odd=True)

    def _total(self, total: Total, terms: Sequence[Any]) -> Any:
        pairs = zip(terms, self._counts, strict=True)
        if total.kind == "sum":
            return sum([term * count for term, count in pairs])
        if total.kind == "product":
            return math.prod(_signed_power(arb(x), k, is_odd=round(k) % 2 == 1) for x, k in pairs)
        if total.kind == "root":
            return _signed_power(terms[0], 1 / sum(self._counts), is_odd=True)
        return self._function(total.kind, 1, terms)


def _signed_power(base: Any, exponent: float, *, is_odd: bool) -> Any:
    return -(abs(base) ** exponent) if base < 0 and is_odd else abs(base) ** exponent


class TreeTerms(BlockTerms[Node]):
    """Block j has `counts[j] + growth[j] t` members, and its value is a number or an unknown.

    A power with t or a large number for its exponent is no polynomial. Such powers are left out of
    a product, which is right where each of `units` is 1.
    """

    def __init__(
        self,
        form: OpenForm,
        values: Sequence[Exact | str],
        counts: Sequence[int],
        growth: Sequence[int],
    ) -> None:
        super().__init__(form)
        self._counts, self._growth, t = counts, growth, ast.Name(_NOWHERE, "t")
        self._sizes = [
            self._sum([self.number(a), self._product([(self.number(b), 1), (t, 1)])])
            for a, b in zip(counts, growth, strict=True)
        ]
        self._most = [_LARGEST_EXPONENT if isinstance(x, str) else MAX_DEGREE for x in values]
        self.units: list[Node] = []
        trees = [ast.Name(_NOWHERE, x) if isinstance(x, str) else self.number(x) for x in values]
        self._move_to(trees, self._sum(self._sizes))

    def number(self, value: Exact) -> Node:
        if (root := to_algebraic(value)).rational is not None:
            return ast.numeral(root.rational, _NOWHERE)
        coefficients = tuple(map(to_fraction, root.polynomial.coeffs()))
        return ast.RootOf(_NOWHERE, coefficients, root.index)

    def _sum(self, terms: Sequence[Node]) -> Node:
        return ast.joined(ast.Addition, terms or [self.number(0)])

    def _product(self, powers: Sequence[tuple[Node, int]]) -> Node:
        factors = [x if k == 1 else ast.Power(_NOWHERE, x, self.number(k)) for x, k in powers if k]
        return ast.joined(ast.Multiplication, factors or [self.number(1)])

    def _function(self, kind: str, index: int, operands: Sequence[Node]) -> Node:
        if kind == "root":
            return ast.Power(_NOWHERE, operands[0], self.number(Fraction(1, index)))
        if kind == "abs":
            return ast.AbsoluteValue(_NOWHERE, operands[0])
        return ast.joined(ast.Maximum if kind == "max" else ast.Minimum, operands)

    def _total(self, total: Total, terms: Sequence[Node]) -> Node:
        if total.kind == "sum":
            pairs = zip(self._sizes, terms, strict=True)
            return self._sum([self._product([(size, 1), (term, 1)]) for size, term in pairs])
        if total.kind == "product":
            powers = list(zip(terms, self._counts, strict=True))
            self.units.append(self._product(list(zip(terms, self._growth, strict=True))))
            long = [x for x, most in zip(powers, self._most, strict=True) if x[1] > most]
            self.units += [term for term, _ in long]
            return self._product([x for x in powers if x not in long])
        if total.kind != "root":
            return self._function(total.kind, 1, terms)
        if not any(self._growth) and (n := sum(self._counts)) <= _LARGEST_EXPONENT:
            return self._function("root", n, terms)
        self.units.append(terms[0])
        return self.number(1)
