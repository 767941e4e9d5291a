"""The verifier's own algebra for the trees of a question: each becomes a quotient of polynomials.

Every factor of a written denominator is nonzero, even if it cancels. Every root, `abs`, `min` and
`max` is a new variable, with facts that its true value meets. So each point at which all the terms
are defined gives a point of the facts, and there each quotient has the value of its tree.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from itertools import count
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly, fmpq_poly

from qegen.algebra import checked
from qegen.algebra.formula import NONZERO, ZERO, Signs
from qegen.algebra.rationals import rational_root, to_fmpq, to_fraction
from qegen.language.syntax import ast
from qegen.language.syntax.ast import Node
from qegen.verifier import work
from qegen.verifier.goals import NONNEGATIVE, Choice, Fact, NamedRoot, signs_of_number
from qegen.verifier.reading import Rejected, limit, require


class Ratio(NamedTuple):
    """A numerator over powers of irreducible factors, which `TermReader.factors` numbers."""

    numerator: fmpq_mpoly
    powers: dict[int, int]


class NoRoom(Exception):
    """The ring has too few spare variables, and the reading must start again."""


class TermReader:
    """The variables of its ring stand for `names` in order. The others are spare."""

    # The variables that are the same at all the points of one n.
    fixed: frozenset[str] = frozenset()

    def __init__(self, names: Sequence[str], spare: int) -> None:
        self.names = list(names)
        self.ring = work.ring_of(f"v{k}" for k in range(len(names) + spare))
        self.factors: list[fmpq_mpoly] = []
        self.facts: list[Fact] = []
        self.choices: list[Choice] = []
        self.roots: list[NamedRoot] = []
        # The tree that each new variable stands for, and the variables on which it depends.
        self.meanings: dict[str, Node] = {}
        self.sources: dict[str, set[str]] = {}
        # How often a term has turned out not to be defined everywhere.
        self.restrictions = 0
        self._written = set(names)
        self._definitions: list[tuple[object, list[Ratio], str]] = []

    def value(self, node: Node) -> Ratio:
        work.charge(10)
        match node:
            case ast.Numeral():
                return self.constant(node.value)
            case ast.Name() if node.name in self._written:
                return self.variable(node.name)
            case ast.Addition():
                return self.added([self.value(part) for part in node.parts])
            case ast.Multiplication():
                return self.multiplied([self.value(part) for part in node.parts])
            case ast.Negative():
                return _negated(self.value(node.operand))
            case ast.Reciprocal():
                return self.raised(self.value(node.operand), -1)
            case ast.Power():
                return self._power(node, self.lowest(self.value(node.right)))
            case ast.AbsoluteValue() | ast.Minimum() | ast.Maximum():
                return self._extreme(node, [self.lowest(self.value(x)) for x in node.children])
            case ast.Factorial():
                return self.multiplied(
                    [self.constant(k + 1) for k in range(self._count(node.operand))]
                )
            case ast.Binomial():
                top, steps = self.value(node.left), range(self._count(node.right))
                falling = [self.added([top, self.constant(-k)]) for k in steps]
                return self.multiplied(
                    [*falling, *(self.constant(Fraction(1, k + 1)) for k in steps)]
                )
            case ast.RootOf():
                return self._numbered_root(node)
        raise unreadable(node)

    def difference(self, larger: Node, smaller: Node) -> Ratio:
        return self.lowest(self.added([self.value(larger), _negated(self.value(smaller))]))

    def fact(self, ratio: Ratio, signs: Signs) -> Fact:
        odd = (self.factors[f] for f, k in sorted(ratio.powers.items()) if k % 2)
        return Fact(ratio.numerator, signs, tuple(odd))

    def constant(self, number: int | Fraction) -> Ratio:
        return Ratio(self.ring.constant(to_fmpq(number)), {})

    def variable(self, name: str) -> Ratio:
        return Ratio(self.ring.gen(self.names.index(name)), {})

    def names_in(self, *polynomials: fmpq_mpoly) -> set[str]:
        return {self.names[int(slot[1:])] for slot in work.names_of(*polynomials)}

    def sources_of(self, *ratios: Ratio) -> set[str]:
        """Return the variables on which the quotients depend, looking through roots and so on."""
        parts = [x for top, powers in ratios for x in (top, *(self.factors[f] for f in powers))]
        return set().union(*(self.sources.get(name, {name}) for name in self.names_in(*parts)))

    def denominator(self, powers: dict[int, int]) -> fmpq_mpoly:
        parts = (work.power(self.factors[f], k) for f, k in powers.items() if k)
        return reduce(work.times, parts, self.ring.constant(1))

    def added(self, terms: Sequence[Ratio]) -> Ratio:
        common: dict[int, int] = {}
        for _, powers in terms:
            common |= {f: max(k, common.get(f, 0)) for f, k in powers.items()}
        parts = []
        for numerator, powers in terms:
            missing = {f: k - powers.get(f, 0) for f, k in common.items()}
            parts.append(work.times(numerator, self.denominator(missing)) if common else numerator)
        return Ratio(work.total(parts or [self.ring.constant(0)]), common)

    def multiplied(self, ratios: Sequence[Ratio]) -> Ratio:
        (numerator, powers), *others = ratios or [self.constant(1)]
        for other in others:
            numerator = work.times(numerator, other.numerator)
            powers = powers | {f: k + powers.get(f, 0) for f, k in other.powers.items()}
        return Ratio(numerator, powers)

    def raised(self, base: Ratio, exponent: int) -> Ratio:
        if exponent < 0:
            require(not base.numerator.is_zero(), "the statement divides by zero")
            unit, found = work.factors(base.numerator)
            self.factors += [factor for factor, _ in found if factor not in self.factors]
            limit(len(self.factors), work.MOST_VARIABLES, "the number of denominators")
            for factor, _ in found:
                self._restrict(Fact(factor, NONZERO))
            inverse = {self.factors.index(factor): k for factor, k in found}
            base, exponent = Ratio(self.denominator(base.powers) / unit, inverse), -exponent
        powers = {f: k * exponent for f, k in base.powers.items() if exponent}
        work.check_size(1, 0, max(powers.values(), default=0))
        return Ratio(work.power(base.numerator, exponent), powers)

    def lowest(self, ratio: Ratio) -> Ratio:
        numerator, powers = ratio.numerator, dict(ratio.powers)
        for f in powers:
            numerator, powers[f] = work.cancelled(numerator, self.factors[f], powers[f])
        return Ratio(numerator, {f: k for f, k in powers.items() if k})

    def new_variable(self, name: str) -> Ratio:
        if len(self.names) == self.ring.nvars():
            raise NoRoom
        self.names.append(name)
        return self.variable(name)

    def named(self, stem: str, kind: object, operands: list[Ratio], node: Node) -> tuple[str, bool]:
        """Return the variable for a function of a set of operands, and whether it is new."""
        for known_kind, known, name in self._definitions:
            work.charge(1 + len(known) * len(operands))
            if known_kind == kind and all(x in known and x in operands for x in known + operands):
                return name, False
        name = next(name for k in count(1) if (name := f"{stem}{k}") not in self.names)
        self.new_variable(name)
        self._definitions.append((kind, operands, name))
        self.meanings[name], self.sources[name] = node, self.sources_of(*operands)
        return name, True

    def _restrict(self, fact: Fact) -> None:
        self.facts.append(fact)
        self.restrictions += bool(self.sources_of(*(Ratio(x, {}) for x in fact.parts)) - self.fixed)

    def _count(self, node: Node) -> int:
        number = _number(self.lowest(self.value(node)))
        if number is None or number.denominator != 1 or number < 0:
            raise unreadable(node)
        work.charge(20 * number.numerator)
        limit(number.numerator, work.MOST_NUMBER_BITS, "a factorial")
        return number.numerator

    def _power(self, node: ast.Power, written: Ratio) -> Ratio:
        if (exponent := _number(written)) is None:
            raise unreadable(node)
        base, index = self.value(node.left), exponent.denominator
        if index > 1:
            limit(index, work.MOST_TOTAL_DEGREE, "the index of a root")
            root = ast.Power(node.place, node.left, ast.numeral(Fraction(1, index), node.place))
            base = self._root(self.lowest(base), index, root)
        return self.raised(base, exponent.numerator)

    def _root(self, radicand: Ratio, index: int, node: Node) -> Ratio:
        if (number := _number(radicand)) is not None:
            require(index % 2 or number >= 0, "the statement has a root that is not real")
            if (exact := rational_root(number, index)) is not None:
                return self.constant(exact)
        name, is_new = self.named("r", index, [radicand], node)
        root = self.variable(name)
        if is_new:
            denominator = self.denominator(radicand.powers)
            equation = work.times(root.numerator**index, denominator) - radicand.numerator
            self.facts.append(Fact(equation, ZERO))
            self.roots.append(NamedRoot(name, index, radicand.numerator, denominator))
        if index % 2 == 0:
            self.facts.append(Fact(root.numerator, NONNEGATIVE))
            self._restrict(self.fact(radicand, NONNEGATIVE))
        return root

    def _extreme(self, node: Node, operands: list[Ratio]) -> Ratio:
        """An absolute value is the larger of a number and its negative."""
        is_least = isinstance(node, ast.Minimum)
        operands += [_negated(operands[0])] if isinstance(node, ast.AbsoluteValue) else []
        if len(numbers := [x for x in map(_number, operands) if x is not None]) == len(operands):
            return self.constant(min(numbers) if is_least else max(numbers))
        name, is_new = self.named("r", "min" if is_least else "max", operands, node)
        extreme = self.variable(name)
        if is_new:
            gaps = [self.added([extreme, _negated(operand)]) for operand in operands]
            self.facts += [self.fact(_negated(x) if is_least else x, NONNEGATIVE) for x in gaps]
            self.choices.append(tuple((Fact(x.numerator, ZERO),) for x in gaps))
        if isinstance(node, ast.AbsoluteValue):
            self.facts.append(Fact(extreme.numerator, NONNEGATIVE))
        return extreme

    def _numbered_root(self, node: ast.RootOf) -> Ratio:
        """The signs of its polynomial's derivatives tell a root from the others (Thom's lemma)."""
        polynomial = fmpq_poly([to_fmpq(c) for c in node.coefficients])
        roots = work.roots(polynomial)
        is_simple = all(k == 1 for _, k in checked.univariate_factors(polynomial))
        if not is_simple or node.which >= len(roots):
            raise unreadable(node)
        name, is_new = self.named("r", (node.coefficients, node.which), [], node)
        variable, root = self.variable(name), roots[node.which]
        derivative = fmpq_poly(root.polynomial)
        while is_new and derivative.degree() > 0:
            work.charge(1_000 * root.degree)
            terms = [c * variable.numerator**k for k, c in enumerate(derivative.coeffs())]
            self.facts.append(
                Fact(work.total(terms), signs_of_number(fmpq(root.sign_of(derivative))))
            )
            derivative = derivative.derivative()
        return variable


def unreadable(node: Node) -> Rejected:
    return Rejected(f"the verifier cannot read '{ast.shortened(node.text)}' here")


def _negated(ratio: Ratio) -> Ratio:
    return Ratio(-ratio.numerator, ratio.powers)


def _number(ratio: Ratio) -> Fraction | None:
    is_number = not ratio.powers and ratio.numerator.is_constant()
    return to_fraction(ratio.numerator.leading_coefficient()) if is_number else None
