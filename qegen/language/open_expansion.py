"""Expansion in totals: every sum, product, maximum and minimum over i becomes one generator."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import partial, reduce

from flint import fmpq_mpoly

from qegen.algebra import checked
from qegen.algebra.metered import FactoredQuotient
from qegen.language.constants import ExpansionState, Restart
from qegen.language.open_form import RUNNING, NeedsOneN, Total, TotalKind
from qegen.language.sum_terms import TermOrderings, free_indices, term_orderings
from qegen.language.symmetric_expansion import SymmetricExpander
from qegen.language.syntax import ast
from qegen.language.syntax.ast import Index, Node
from qegen.language.translation import AuxiliaryExpander, TranslatedTerm, names_in
from qegen.language.variables import LetterRoles
from qegen.support.errors import InputError
from qegen.support.limits import MAX_INDICES, MAX_NAMES

_KINDS: dict[type[Node], TotalKind] = {
    ast.BigProduct: "product",
    ast.BigMaximum: "max",
    ast.BigMinimum: "min",
}
# Each open index stands in a slot. That of a total is slot 0; the others take polynomials only.
_SLOTS = [str(k) for k in range(2 * MAX_INDICES + 1)]
FIRST_SLOT = f"{RUNNING}_0"


class OpenExpander(SymmetricExpander, AuxiliaryExpander):
    """Its ring has room for totals after the parameters, and it restarts when that runs out."""

    def __init__(self, parameters: Sequence[str], state: ExpansionState) -> None:
        self._total_names = [f"_t{k + 1}" for k in range(state.totals)]
        super().__init__(LetterRoles(None, (), (*parameters, *self._total_names)), _SLOTS, state)
        self._parameters = [self.places[name] for name in parameters]
        self._totals: list[Total] = []
        self._slot_of: dict[str, str] = {}

    def totals(self) -> list[Total]:
        """Return the power sums that the ring has, and then the other totals."""
        x = self._named(FIRST_SLOT)
        powers = range(1, len(self.sums) + 1)
        return [
            *(Total(f"_P{k}", "sum", TranslatedTerm(x**k, ()), k) for k in powers),
            *self._totals,
        ]

    def compared(self, larger: Node, smaller: Node) -> TranslatedTerm:
        """Return the difference. An index that belongs to no sum is the running variable."""
        tree = ast.difference(larger, smaller)
        self._slot_of = dict.fromkeys(free_indices(tree), _SLOTS[0])
        term = self.term(tree)
        if self._slots_under(x.subject for x in term.defined) - {FIRST_SLOT}:
            raise tree.place.error(
                "a sum over several indices must have polynomial terms", NeedsOneN
            )
        return term

    def _under(self, polynomials: Iterable[fmpq_mpoly]) -> set[str]:
        return set[str]().union(*(self.names_under(x) for p in polynomials for x in names_in(p)))

    def _slots_under(self, polynomials: Iterable[fmpq_mpoly]) -> set[str]:
        return {name for name in self._under(polynomials) if name.startswith(f"{RUNNING}_")}

    def _parts(self, value: FactoredQuotient) -> list[fmpq_mpoly]:
        return [value.numerator, *(self.arithmetic.factors[f] for f in value.powers)]

    def _divisor(self, node: Node) -> FactoredQuotient:
        return AuxiliaryExpander._divisor(self, node)

    def _not_constant(self, node: Node, value: FactoredQuotient, role: str) -> InputError:
        error = super()._not_constant(node, value, role)
        is_in_n = self._under(self._parts(value)) == {"n"}
        return node.place.error(error.cause, NeedsOneN) if is_in_n else error

    def _other(self, node: Node) -> FactoredQuotient:
        match node:
            case ast.BigOperator() if node.over.indices:
                return self._over_indices(node)
            case ast.Subscripted(index=Index(letter=letter, offset=0)) if letter in self._slot_of:
                return FactoredQuotient(self._named(f"{RUNNING}_{self._slot_of[letter]}"))
            case ast.BasisElement(basis="e", degree=Index(letter="n", offset=0)):
                return self._total("product", FactoredQuotient(self._named(FIRST_SLOT)), node)
            case ast.BasisElement(degree=Index(letter="n")):
                raise node.place.error("this degree depends on n", NeedsOneN)
        return super()._other(node)

    def _over_indices(self, node: ast.BigOperator) -> FactoredQuotient:
        if (terms := term_orderings(node.over)) is None:
            raise node.place.error(f"this {node.word} treats some variables apart", NeedsOneN)
        outer, own = self._slot_of, node.over.indices
        is_sum = isinstance(node, ast.BigSum)
        is_single = terms.orderings == ((0,),) and free_indices(node.operand) <= {*own}
        # A sum over j != i is the whole sum less its term at x_i.
        lacks_one = is_sum and outer.get(terms.avoided or "") == _SLOTS[0]
        is_total = is_single and (terms.avoided is None or lacks_one)
        kept = {index: outer[index] for index in free_indices(node)}
        slots = _SLOTS if is_total else [x for x in _SLOTS[1:] if x not in kept.values()]
        if len(slots) < len(own) or not (is_sum or is_total):
            raise node.place.error(f"this {node.word} depends on several indices", NeedsOneN)
        self._slot_of = kept | dict(zip(own, slots, strict=False))
        body, self._slot_of = self.lowered(self.value(node.operand)), outer
        names = [f"{RUNNING}_{slot}" for slot in slots[: len(own)]]
        if not is_sum:
            is_constant = isinstance(node, ast.BigMinimum | ast.BigMaximum) and not self._runs(body)
            return body if is_constant else self._total(_KINDS[type(node)], body, node)
        if self._is_polynomial(body, names):
            places = [self.places[name] for name in names]
            terms = terms._replace(avoided=terms.avoided and outer[terms.avoided])
            return body._replace(numerator=self._index_sum(node, body.numerator, places, terms))
        if not is_total:
            raise node.place.error(
                "a sum over several indices must have polynomial terms", NeedsOneN
            )
        whole = self._sum(body, node)
        return (
            self.arithmetic.add([whole, body._replace(numerator=-body.numerator)])
            if lacks_one
            else whole
        )

    def _runs(self, value: FactoredQuotient) -> bool:
        return bool(self._slots_under(self._parts(value)))

    def _is_polynomial(self, value: FactoredQuotient, names: Sequence[str]) -> bool:
        others = [self._named(x) for x in names_in(value.numerator) & self.places.keys() - {*names}]
        return self._slots_under([*others, *self._parts(value)[1:]]).isdisjoint(names)

    def _sum(self, body: FactoredQuotient, node: Node) -> FactoredQuotient:
        """Split the sum by the powers of the parameters, so that those stay outside the totals."""
        arithmetic, parts = self.arithmetic, []
        for key, rest in arithmetic.collected(body.numerator, self._parameters).items():
            factors = (arithmetic.gens[p] ** k for p, k in zip(self._parameters, key, strict=True))
            part = arithmetic.cancelled(
                body._replace(numerator=arithmetic.product([rest, *factors]))
            )
            if self._is_polynomial(part, [FIRST_SLOT]):
                places, terms = [self.places[FIRST_SLOT]], TermOrderings(((0,),), None)
                parts.append(
                    part._replace(numerator=self._index_sum(node, part.numerator, places, terms))
                )
            else:
                parts.append(self._one_sum(part, node))
        return arithmetic.add(parts)

    def _one_sum(self, body: FactoredQuotient, node: Node) -> FactoredQuotient:
        """Pull out the factors that lack the running variable, so that alike sums share a total."""
        arithmetic, (numerator, powers) = self.arithmetic, body
        names = names_in(numerator) & self.places.keys()
        running = [self.places[x] for x in names if FIRST_SLOT in self.names_under(x)]
        content = reduce(checked.common_divisor, arithmetic.collected(numerator, running).values())
        content *= (numerator / content).leading_coefficient()
        inside = {f: k for f, k in powers.items() if self._slots_under([arithmetic.factors[f]])}
        outside = {f: k for f, k in powers.items() if f not in inside}
        total = self._total("sum", FactoredQuotient(numerator / content, inside), node)
        return arithmetic.multiply([FactoredQuotient(content, outside), total])

    def _total(self, kind: TotalKind, body: FactoredQuotient, node: Node) -> FactoredQuotient:
        term = self._exported(FactoredQuotient(body.numerator, dict(sorted(body.powers.items()))))
        name = next((x.name for x in self._totals if (x.kind, x.term) == (kind, term)), None)
        if name is None:
            if (count := len(self._totals)) == len(self._total_names):
                if count == MAX_NAMES:
                    raise node.error(f"more than {count} sums and products, which is the limit")
                self.state.totals = min(4 + 4 * count, MAX_NAMES)
                raise Restart
            self._totals.append(Total(name := self._total_names[count], kind, term))
        return FactoredQuotient(self._named(name))

    def _power(self, base: Node, written: Node) -> FactoredQuotient:
        arithmetic, n = self.arithmetic, self._named("n")
        exponent = self.lowered(self.value(written))
        if self._under(self._parts(exponent)) != {"n"}:
            return super()._power(base, written)
        value = self.lowered(self.value(base))
        refusal = written.place.error("this exponent depends on n", NeedsOneN)
        if self._runs(value):
            raise refusal
        inverse = arithmetic.cancelled(arithmetic.multiply([exponent, FactoredQuotient(n)]))
        if (way := self._number_of(inverse)) in (1, -1):
            root = self._total("root", value, base)
            return root if way == 1 else self._inverted(root, base)
        slope, rest = (
            self._number_of(exponent._replace(numerator=x)) for x in divmod(exponent.numerator, n)
        )
        if not (isinstance(slope, Fraction) and isinstance(rest, Fraction)):
            raise refusal
        # Splitting c^(a n + b) must lose no point, as that of c^(n-1) would where c = 0.
        is_plain = slope.denominator == rest.denominator == 1 and slope * rest >= 0
        if not (is_plain or self._is_positive(value)):
            raise refusal
        each, once = (
            super(OpenExpander, self)._power(base, ast.numeral(k, written.place))
            for k in (slope, rest)
        )
        return arithmetic.multiply([self._total("product", self.lowered(each), base), once])

    def _is_positive(self, value: FactoredQuotient) -> bool:
        """Whether it is in n alone, and positive at every n, but that it may be 0 at n = 1."""
        signs = partial(self.arithmetic.ring.signs_at_integers, self.signed(value), "n")
        is_in_n = all(names_in(x) & self.places.keys() <= {"n"} for x in self._parts(value))
        return is_in_n and signs(2) == {1} and -1 not in signs(1)
