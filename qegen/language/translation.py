"""From trees with denominators, roots, `abs`, `min` and `max` to polynomials.

Each distinct root, `abs`, `min` or `max` of something that varies becomes one more variable of the
ring, an auxiliary. Its definition is kept as data, so that a caller may split cases, take
resultants or quantify over it.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple

from flint import fmpq_mpoly

from qegen.algebra import checked
from qegen.algebra.formula import Atom, atom
from qegen.algebra.metered import FactoredQuotient
from qegen.algebra.printing import Radical
from qegen.algebra.rationals import rational_root, to_fmpq, to_fraction
from qegen.algebra.ring import THETA, Ring
from qegen.language.constants import ExpansionState, Restart, restarting
from qegen.language.expansion import Expander
from qegen.language.syntax import ast
from qegen.language.syntax.ast import Node
from qegen.support.limits import MAX_NAMES

AuxiliaryKind = Literal["root", "abs", "min", "max"]


class TranslatedTerm(NamedTuple):
    """`numerator` over the powers of irreducible factors in `denominator`.

    The term is defined where all of `defined` hold. Each is `factor != 0` for a factor of a written
    divisor, even one that cancels, or `p >= 0` for a p with the sign of an even root's radicand.
    Inner ones come first, and each has a meaning where those before it hold.
    """

    numerator: fmpq_mpoly
    denominator: tuple[tuple[fmpq_mpoly, int], ...]
    defined: tuple[Atom[fmpq_mpoly], ...] = ()

    @property
    def names(self) -> set[str]:
        """The variables that stand in it, or in what keeps it defined."""
        others = (*(factor for factor, _ in self.denominator), *(x.subject for x in self.defined))
        return names_in(self.numerator).union(*map(names_in, others))

    @property
    def divisor(self) -> fmpq_mpoly:
        """The denominator, multiplied out."""
        powers = (checked.power(factor, k) for factor, k in self.denominator)
        return checked.product(powers, self.numerator.context().constant(1))

    @property
    def signed(self) -> fmpq_mpoly:
        """A polynomial with the sign of the term, wherever that is defined."""
        return checked.product((factor for factor, k in self.denominator if k % 2), self.numerator)


class Auxiliary(NamedTuple):
    """A variable that stands for a function of `operands`, which hold earlier auxiliaries only.

    Their own `defined` is empty. A term that holds the variable has all that it needs in its own.
    """

    name: str
    kind: AuxiliaryKind
    # Of a root, which is the real one, and nonnegative if the index is even. Otherwise 1.
    root_index: int
    operands: tuple[TranslatedTerm, ...]
    # Where it was first written.
    place: ast.Place


@dataclass(frozen=True)
class Translation:
    """The variables of `ring` are the names that were given, and then the auxiliaries."""

    ring: Ring
    radicals: tuple[Radical, ...]
    auxiliaries: tuple[Auxiliary, ...]
    terms: tuple[TranslatedTerm, ...]


def translate(
    terms: Iterable[Node | tuple[Node, Node]],
    names: Sequence[str],
    state: ExpansionState | None = None,
) -> Translation:
    """Translate trees over `names` that hold no sum sign. A pair stands for its difference.

    In each numerator, a root has a degree below its index, and an absolute value a degree below 2.
    """
    trees = [x if isinstance(x, Node) else ast.difference(*x) for x in terms]
    shared = state or ExpansionState()

    def expand() -> Translation:
        expander = AuxiliaryExpander(names, shared)
        values = [expander.term(tree) for tree in trees]
        ring = Ring.of((*names, *(x.name for x in expander.auxiliaries)), shared.field)
        auxiliaries = tuple(
            x._replace(operands=tuple(moved_term(operand, ring) for operand in x.operands))
            for x in expander.auxiliaries
        )
        moved = tuple(moved_term(value, ring) for value in values)
        return Translation(ring, shared.radicals, auxiliaries, moved)

    return restarting(expand)


def names_in(polynomial: fmpq_mpoly) -> set[str]:
    degrees = zip(polynomial.context().names(), polynomial.degrees(), strict=True)
    return {name for name, degree in degrees if degree > 0}


def moved_term(term: TranslatedTerm, ring: Ring, renamed: Mapping[str, str] = {}) -> TranslatedTerm:
    """Bring a term into a ring that has its variables, by their own names or by new ones."""

    def moved(polynomial: fmpq_mpoly) -> fmpq_mpoly:
        if not renamed:
            return polynomial.project_to_context(ring.context)
        names: dict[str | int, str | int]
        names = {x: renamed.get(x, x) for x in (THETA, *names_in(polynomial))}
        return polynomial.project_to_context(ring.context, names)

    return TranslatedTerm(
        moved(term.numerator),
        tuple((moved(factor), k) for factor, k in term.denominator),
        tuple(Atom(moved(x.subject), x.signs) for x in term.defined),
    )


class AuxiliaryExpander(Expander):
    """Its ring has room for auxiliaries after the names, and it restarts when that runs out."""

    def __init__(self, names: Sequence[str], state: ExpansionState) -> None:
        self._room = [f"_g{k + 1}" for k in range(state.auxiliaries)]
        super().__init__([*names, *self._room], state)
        self.auxiliaries: list[Auxiliary] = []
        # The operands of each auxiliary, as the arithmetic holds them.
        self.operands: list[list[FactoredQuotient]] = []
        self._conditions: list[Atom[fmpq_mpoly]] = []
        # Each node with the numbers of its conditions. A subtree that is shared is expanded once.
        self._known: dict[Node, tuple[FactoredQuotient, set[int]]] = {}
        self._needed: set[int] = set()

    def value(self, node: Node) -> FactoredQuotient:
        if node not in self._known:
            outer, self._needed = self._needed, set()
            self._known[node] = super().value(node), self._needed
            self._needed = outer
        value, needed = self._known[node]
        self._needed |= needed
        return value

    def term(self, node: Node) -> TranslatedTerm:
        term = self._exported(self.lowered(self.value(node)))
        return term._replace(
            defined=tuple(self._conditions[k] for k in sorted(self._known[node][1]))
        )

    def lowered(self, value: FactoredQuotient, count: int | None = None) -> FactoredQuotient:
        """Put its radicand in the place of a root's full power, and a^2 in the place of |a|^2.

        With `count`, only for the first so many auxiliaries.
        """
        arithmetic = self.arithmetic
        pairs = list(zip(self.auxiliaries, self.operands, strict=True))
        for auxiliary, (operand, *_) in reversed(pairs[:count]):
            place = self.places[auxiliary.name]
            period, step = (2, 2) if auxiliary.kind == "abs" else (auxiliary.root_index, 1)
            if period == 1 or value.numerator.degrees()[place] < period:
                continue
            terms = []
            for (k,), rest in arithmetic.collected(value.numerator, [place]).items():
                kept = FactoredQuotient(rest * arithmetic.gens[place] ** (k % period), value.powers)
                full = arithmetic.power(operand, k // period * step)
                terms.append(arithmetic.multiply([kept, full]))
            value = arithmetic.add(terms)
        return arithmetic.cancelled(value)

    def signed(self, value: FactoredQuotient) -> fmpq_mpoly:
        """Return a polynomial with the sign of the value, wherever that is defined."""
        odd = (self.arithmetic.factors[f] for f, k in value.powers.items() if k % 2)
        return self.arithmetic.product([value.numerator, *odd])

    def names_under(self, auxiliary: str) -> set[str]:
        """Return the names, other than auxiliaries, on which an auxiliary depends."""
        found = {auxiliary}
        for name, _, _, operands, _ in reversed(self.auxiliaries):
            for numerator, denominator, _ in operands if name in found else ():
                found.update(names_in(numerator), *(names_in(x) for x, _ in denominator))
        return found.intersection(self.places).difference(self._room)

    def _exported(self, value: FactoredQuotient) -> TranslatedTerm:
        denominator = tuple((self.arithmetic.factors[f], k) for f, k in value.powers.items())
        return TranslatedTerm(value.numerator, denominator)

    def _require(self, polynomial: fmpq_mpoly, relation: str) -> None:
        if (condition := atom(polynomial, relation)) not in self._conditions:
            self._conditions.append(condition)
        self._needed.add(self._conditions.index(condition))

    def _divisor(self, node: Node) -> FactoredQuotient:
        return self.lowered(self.value(node))

    def _inverted(self, divisor: FactoredQuotient, node: Node) -> FactoredQuotient:
        inverse = super()._inverted(divisor, node)
        for number in inverse.powers:
            self._require(self.arithmetic.factors[number], "!=")
        return inverse

    def _varying_power(
        self, base: Node, value: FactoredQuotient, exponent: Fraction
    ) -> FactoredQuotient:
        arithmetic, index = self.arithmetic, exponent.denominator
        value = self.lowered(value)
        if (number := self._number_of(value)) is not None:
            root = self._constant(self.state.root(number, index))
        else:
            # So that the roots of a and of 4a share an auxiliary.
            lead = to_fraction(value.numerator.leading_coefficient())
            scale = rational_root(lead if index % 2 else abs(lead), index) or Fraction(1)
            radicand = value._replace(numerator=value.numerator / to_fmpq(scale**index))
            root = self._auxiliary("root", index, [radicand], base.place)
            root = arithmetic.multiply([self._constant(scale), root])
            if index % 2 == 0:
                self._require(self.signed(radicand), ">=")
        whole, rest = divmod(exponent.numerator, index)
        if exponent < 0:
            return arithmetic.power(self._inverted(root, base), -exponent.numerator)
        return arithmetic.multiply([arithmetic.power(value, whole), arithmetic.power(root, rest)])

    def _varying_piecewise(self, node: Node, values: list[FactoredQuotient]) -> FactoredQuotient:
        values = [self.lowered(value) for value in values]
        if not isinstance(node, ast.AbsoluteValue):
            kind: AuxiliaryKind = "min" if isinstance(node, ast.Minimum) else "max"
            return self._auxiliary(kind, 1, values, node.place)
        ((numerator, powers),) = values
        if numerator.is_zero():
            return values[0]
        # So that |a - b| and |2b - 2a| share an auxiliary.
        lead = numerator.leading_coefficient()
        operand = FactoredQuotient(numerator / lead, powers)
        size = self._auxiliary("abs", 1, [operand], node.place)
        return FactoredQuotient(size.numerator * abs(lead))

    def _auxiliary(
        self, kind: AuxiliaryKind, index: int, values: list[FactoredQuotient], place: ast.Place
    ) -> FactoredQuotient:
        for known, operands in zip(self.auxiliaries, self.operands, strict=True):
            self.budget.charge(len(values) * len(operands))
            is_alike = (known.kind, known.root_index) == (kind, index)
            if is_alike and all(x in operands and x in values for x in (*values, *operands)):
                return FactoredQuotient(self._named(known.name))
        if (count := len(self.auxiliaries)) == len(self._room):
            if count == MAX_NAMES:
                raise place.error(f"more than {count} roots, abs, min and max, which is the limit")
            self.state.auxiliaries = min(7 + 4 * count, MAX_NAMES)
            raise Restart
        terms = tuple(map(self._exported, values))
        self.auxiliaries.append(Auxiliary(self._room[count], kind, index, terms, place))
        self.operands.append(values)
        return FactoredQuotient(self._named(self._room[count]))
