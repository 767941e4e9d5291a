"""A goal is a list of facts on real variables. A proof shows that no point meets them all.

A few signs are *evident* in a goal, and need no step. A polynomial has only the signs that its
terms can add up to, given the signs of the variables. And if it is c f + d for numbers c and d and
a fact on f, it has only the signs which that allows. Variables get their signs by the second rule.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, reduce
from typing import Literal, NamedTuple

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from qegen.algebra.formula import (
    ANY_SIGN,
    NEGATIVE,
    NONZERO,
    POSITIVE,
    RELATION_OF_SIGNS,
    ZERO,
    Signs,
    scaled,
)
from qegen.algebra.roots import sign
from qegen.verifier import work

NONNEGATIVE = POSITIVE | ZERO


@cache
def product_signs(left: Signs, right: Signs) -> Signs:
    return frozenset(x * y for x in left for y in right)


@cache
def sum_signs(left: Signs, right: Signs) -> Signs:
    if any(x * y < 0 for x in left for y in right):
        return ANY_SIGN
    return frozenset(x or y for x in left for y in right)


@cache
def power_signs(base: Signs, exponent: int) -> Signs:
    return frozenset(x**exponent for x in base)


def signs_of_number(number: fmpq) -> Signs:
    return frozenset({sign(number)})


class Fact(NamedTuple):
    """No divisor is 0, and the polynomial over their product has one of the signs."""

    polynomial: fmpq_mpoly
    signs: Signs
    divisors: tuple[fmpq_mpoly, ...] = ()

    @property
    def relation(self) -> str:
        return RELATION_OF_SIGNS[self.signs]

    @property
    def signed(self) -> fmpq_mpoly:
        """One polynomial that has the signs."""
        return reduce(work.times, self.divisors, self.polynomial)

    @property
    def parts(self) -> tuple[fmpq_mpoly, ...]:
        return (self.polynomial, *self.divisors)

    def mapped(self, change: Callable[[fmpq_mpoly], fmpq_mpoly]) -> "Fact":
        return Fact(change(self.polynomial), self.signs, tuple(map(change, self.divisors)))

    def normalised(self) -> "Fact":
        """Return the same fact with coprime integer coefficients, and positive leading ones."""
        units = [sign(x.leading_coefficient()) * work.content(x) or 1 for x in self.parts]
        polynomial, *divisors = (x / unit for x, unit in zip(self.parts, units, strict=True))
        signs = reduce(scaled, map(sign, units), self.signs)
        return Fact(polynomial, signs, tuple(sorted(divisors, key=str)))


# At least one of its alternatives holds, and each of those is several facts.
Choice = tuple[tuple[Fact, ...], ...]
TotalKind = Literal["sum", "product", "max", "min"]


class ClaimedTotal(NamedTuple):
    """The variable `name` is the sum, product, maximum or minimum over i of a quotient."""

    name: str
    kind: TotalKind
    numerator: fmpq_mpoly
    denominator: fmpq_mpoly
    # The k of the power sum Pk.
    power: int | None = None


class NamedRoot(NamedTuple):
    """The variable `name` is the real root of a quotient, nonnegative if the index is even."""

    name: str
    root_index: int
    numerator: fmpq_mpoly
    denominator: fmpq_mpoly


class GoalTotals(NamedTuple):
    """What ties a goal's variables to n real numbers x_i. All polynomials are in `each.ring`.

    The `running` variables have a value for each i: first x, then the roots and so on that depend
    on it. The facts of `each` hold at every i.
    """

    members: tuple[ClaimedTotal, ...]
    running: tuple[str, ...]
    each: "Goal"
    roots: tuple[NamedRoot, ...]


@dataclass(frozen=True, eq=False)
class Goal:
    """`claim` is a fact that a proof can name. At first it is the denied inequality."""

    ring: fmpq_mpoly_ctx
    claim: Fact | None = None
    facts: tuple[Fact, ...] = ()
    choices: tuple[Choice, ...] = ()
    integers: frozenset[str] = frozenset()
    totals: GoalTotals | None = None

    @staticmethod
    def of(names: Iterable[str], facts: Iterable[Fact], claim: Fact | None = None) -> "Goal":
        """The facts may be in any rings whose variables in use are among the names."""
        ring = work.ring_of(names)
        return Goal(ring, claim, tuple(facts)).in_ring(ring).having()

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(self.ring.names())

    def variable(self, name: str) -> fmpq_mpoly:
        return self.ring.gen(self.ring.variable_to_index(name))

    @property
    def all_facts(self) -> tuple[Fact, ...]:
        return self.facts if self.claim is None else (self.claim, *self.facts)

    def polynomials(self) -> Iterator[fmpq_mpoly]:
        """Yield every polynomial and divisor, also those of the choices."""
        open_facts = (fact for choice in self.choices for facts in choice for fact in facts)
        return (part for fact in (*self.all_facts, *open_facts) for part in fact.parts)

    def signs(self, polynomial: fmpq_mpoly) -> Signs:
        """Return the evident signs: at no point of the goal has the polynomial any other."""
        return self._signs_by_terms(polynomial) & self._signs_by_facts(polynomial)

    @cached_property
    def is_empty(self) -> bool:
        """Whether some fact evidently cannot hold."""
        return any(x.signs.isdisjoint(self._signs_of_product(x.parts)) for x in self.all_facts)

    def _signs_of_product(self, factors: Iterable[fmpq_mpoly]) -> Signs:
        return reduce(product_signs, map(self.signs, factors), POSITIVE)

    def having(self, *added: Fact) -> "Goal":
        """Add facts, drop the divisors whose signs are evident, and then the evident facts."""
        merged: list[Fact] = []
        for fact in (*self.facts, *(x.normalised() for x in added)):
            work.charge(4 + len(merged) // 2)
            for k, other in enumerate(merged):
                if other.polynomial == fact.polynomial and other.divisors == fact.divisors:
                    merged[k] = other._replace(signs=other.signs & fact.signs)
                    break
            else:
                merged.append(fact)
        goal = replace(self, facts=tuple(merged))
        settled = goal.mapped(goal._settled) if any(x.divisors for x in goal.all_facts) else goal
        if settled.all_facts != goal.all_facts:
            return settled.having()
        kept = tuple(fact for fact in merged if not goal._is_needless(fact))
        return goal if len(kept) == len(merged) else replace(goal, facts=kept)

    def mapped(self, change: Callable[[Fact], Fact], ring: fmpq_mpoly_ctx | None = None) -> "Goal":
        """Change every fact, into another ring if one is given. Call `having` on the result."""

        def changed(facts: Iterable[Fact]) -> tuple[Fact, ...]:
            return tuple(change(fact).normalised() for fact in facts)

        return replace(
            self,
            ring=ring or self.ring,
            claim=self.claim and change(self.claim),
            facts=changed(self.facts),
            choices=tuple(tuple(map(changed, choice)) for choice in self.choices),
        )

    def in_ring(self, ring: fmpq_mpoly_ctx) -> "Goal":
        return self.mapped(lambda fact: fact.mapped(lambda x: work.moved(x, ring)), ring)

    def composed(self, images: Sequence[fmpq_mpoly]) -> "Goal":
        """Put polynomials of the same ring in the place of the variables."""
        return self.mapped(lambda fact: fact.mapped(lambda x: work.composed(x, images)))

    def released(self, names: Iterable[str]) -> "Goal":
        """Forget what is known of these variables beyond the facts, before their values change."""
        names = set(names)
        keeps = self.totals is not None and names.isdisjoint(self.totals.each.variables)
        return replace(self, integers=self.integers - names, totals=self.totals if keeps else None)

    def at_one_index(self) -> "Goal":
        """Return a goal without totals, which the running variables meet at every i."""
        assert self.totals is not None
        ring = work.ring_of((*self.variables, *self.totals.running))
        own, each = self.in_ring(ring), self.totals.each.in_ring(ring)
        return replace(own, choices=own.choices + each.choices, totals=None).having(*each.facts)

    def _settled(self, fact: Fact) -> Fact:
        polynomial, divisors = fact.polynomial, []
        for divisor in () if fact.signs in (ZERO, NONZERO) else fact.divisors:
            if -1 not in (signs := self.signs(divisor)):
                continue
            if 1 in signs:
                divisors.append(divisor)
            else:
                polynomial = -polynomial
        return Fact(polynomial, fact.signs, tuple(divisors))

    def _is_needless(self, fact: Fact) -> bool:
        """The bounds on one variable stay, since the signs of the terms rest on them."""
        is_bound = fact.polynomial.total_degree() == 1 and len(work.names_of(fact.polynomial)) == 1
        if is_bound or fact.divisors:
            return fact.signs == ANY_SIGN
        return self._signs_by_terms(fact.polynomial) <= fact.signs

    def _signs_by_terms(self, polynomial: fmpq_mpoly) -> Signs:
        work.charge_terms(polynomial)
        found, known = ZERO, self.variable_signs
        for powers, coefficient in polynomial.terms():
            term = POSITIVE if coefficient > 0 else NEGATIVE
            for signs, k in zip(known, powers, strict=True):
                if k and signs != POSITIVE:
                    term = product_signs(term, power_signs(signs, 1 if k % 2 else 2))
            if (found := sum_signs(found, term)) == ANY_SIGN:
                break
        return found

    def _signs_by_facts(self, polynomial: fmpq_mpoly) -> Signs:
        work.charge(8 + len(polynomial) // 8 + len(self._monic_facts) // 4)
        found = ANY_SIGN
        if not polynomial.is_constant():
            varying, lead, constant = _split(polynomial)
            for other, other_lead, other_constant, signs in self._monic_facts:
                if other == varying:
                    ratio = lead / other_lead
                    shift = signs_of_number(constant - ratio * other_constant)
                    found &= sum_signs(scaled(signs, sign(ratio)), shift)
        return found

    @cached_property
    def _monic_facts(self) -> list[tuple[fmpq_mpoly, fmpq, fmpq, Signs]]:
        plain = [x for x in self.all_facts if not (x.divisors or x.polynomial.is_constant())]
        work.charge(sum(8 + len(x.polynomial) // 8 for x in plain))
        return [(*_split(x.polynomial), x.signs) for x in plain]

    @cached_property
    def variable_signs(self) -> list[Signs]:
        return [self._signs_by_facts(x) for x in self.ring.gens()]


def _split(polynomial: fmpq_mpoly) -> tuple[fmpq_mpoly, fmpq, fmpq]:
    """Write it as c m + d, with m monic and without a constant term. Return m, c and d."""
    constant = polynomial[(0,) * polynomial.context().nvars()]
    lead = polynomial.leading_coefficient()
    return (polynomial - constant) / lead, lead, constant
