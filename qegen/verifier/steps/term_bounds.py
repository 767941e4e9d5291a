"""Steps that bound one term of a sum, or one factor of a product, and so bound the total.

`term`: if w(x) = c_0 + c_1 t_1(x) + ... is nonnegative at each x_i, and the weights do not depend
on i, then W = n c_0 + c_1 T_1 + ... is nonnegative, and no w(x_i) exceeds it. Where w is positive,
so is W, and so is W - w(x_i) if n > 1.

`product`: nonnegative factors have a nonnegative product. If one of them is 0, so is the product.

All of a step's goals but the last say that something which it needs is false.
"""

from dataclasses import dataclass, replace
from typing import Any

from flint import fmpq_mpoly

from qegen.algebra.formula import ANY_SIGN, POSITIVE, SIGNS_OF_RELATION, ZERO, Signs
from qegen.verifier import reading as read
from qegen.verifier import work
from qegen.verifier.expressions import read_polynomial
from qegen.verifier.goals import NONNEGATIVE, Fact, Goal, TotalKind
from qegen.verifier.reading import Rejected, require


@dataclass(frozen=True)
class TermQuotient:
    """Its denominator is not 0 wherever it is used."""

    top: fmpq_mpoly
    bottom: fmpq_mpoly

    def __add__(self, other: "TermQuotient") -> "TermQuotient":
        if self.bottom == other.bottom:
            return TermQuotient(work.total([self.top, other.top]), self.bottom)
        parts = [work.times(self.top, other.bottom), work.times(other.top, self.bottom)]
        return TermQuotient(work.total(parts), work.times(self.bottom, other.bottom))

    def __sub__(self, other: "TermQuotient") -> "TermQuotient":
        return self + TermQuotient(-other.top, other.bottom)

    def __mul__(self, other: "TermQuotient") -> "TermQuotient":
        return TermQuotient(work.times(self.top, other.top), work.times(self.bottom, other.bottom))

    def __pow__(self, exponent: int) -> "TermQuotient":
        top, bottom = (self.top, self.bottom) if exponent >= 0 else (self.bottom, self.top)
        return TermQuotient(work.power(top, abs(exponent)), work.power(bottom, abs(exponent)))

    def fact(self, signs: Signs) -> Fact:
        """Say that it has one of the signs, in lowest terms."""
        unit, factors = work.factors(self.bottom)
        require(unit, "a denominator is 0")
        top, divisors = self.top / unit, []
        for factor, power in factors:
            top, left = work.cancelled(top, factor, power)
            divisors += [factor] if left % 2 else []
        return Fact(top, signs, tuple(divisors))


def denying(goal: Goal, fact: Fact) -> Goal:
    """Return the case in which the fact fails, with that as its claim."""
    denied = fact._replace(signs=ANY_SIGN - fact.signs)
    return replace(goal, claim=denied).having(*filter(None, [goal.claim]))


class GoalTerms:
    """A goal's totals and their terms, in the ring that has its running variables too."""

    def __init__(self, goal: Goal) -> None:
        if goal.totals is None:
            raise Rejected("the goal has no totals")
        self.goal, self.totals = goal, goal.totals
        self.at_index = goal.at_one_index()

    def quotient(self, top: fmpq_mpoly, bottom: fmpq_mpoly | None = None) -> TermQuotient:
        ring = self.at_index.ring
        below = ring.constant(1) if bottom is None else work.moved(bottom, ring)
        return TermQuotient(work.moved(top, ring), below)

    def variable(self, name: str) -> TermQuotient:
        return self.quotient(self.at_index.variable(name))

    def read(self, text: Any) -> TermQuotient:
        """Read a polynomial that does not depend on i."""
        return self.quotient(read_polynomial(self.goal, text))

    def term(self, name: Any, kind: TotalKind) -> TermQuotient:
        """The number n is the sum of the term 1."""
        if (name, kind) == ("n", "sum"):
            return self.read("1")
        for total in self.totals.members:
            if (total.name, total.kind) == (name, kind):
                return self.quotient(total.numerator, total.denominator)
        raise Rejected(f"a {kind} is unknown")

    def weighted(self, record: Any) -> tuple[TermQuotient, TermQuotient]:
        """Return a combination of the terms of sums, and the same combination of the sums."""
        term = total = self.read("0")
        for name, text in read.typed(record, dict, "the weights").items():
            weight = self.read(text)
            term += weight * self.term(name, "sum")
            total += weight * self.variable(name)
        return term, total

    def concluding(self, *facts: Fact) -> Goal:
        """Return the goal with more facts. Those with a running variable must hold at every i."""
        goal, each = self.goal, self.totals.each
        for fact in facts:
            if (names := work.names_of(*fact.parts)).isdisjoint(self.totals.running):
                goal = goal.having(fact.mapped(lambda x: work.moved(x, self.goal.ring)))
            else:
                require(names <= set(each.variables), "a fact on each term has a new variable")
                each = each.having(fact.mapped(lambda x: work.moved(x, self.totals.each.ring)))
        return replace(goal, totals=self.totals._replace(each=each))


def _read_relation(relation: Any) -> Signs:
    require(relation in (">=", ">"), "a relation is unknown")
    return SIGNS_OF_RELATION[relation]


def bound_term(goal: Goal, step: dict[str, Any]) -> list[Goal]:
    keys = ("step", "weights", "relation", "narrows")
    _, weights, relation, narrows = read.fields({"narrows": False, **step}, "a step", *keys)
    terms, signs = GoalTerms(goal), _read_relation(relation)
    term, total = terms.weighted(weights)
    facts = [total.fact(signs)]
    if read.typed(narrows, bool, "narrows"):
        has_others = goal.signs(goal.variable("n") - 1) <= POSITIVE
        facts.append((total - term).fact(signs if has_others else NONNEGATIVE))
    return [denying(terms.at_index, term.fact(signs)), terms.concluding(*facts)]


def sign_product(goal: Goal, step: dict[str, Any]) -> list[Goal]:
    _, name, relation = read.fields(step, "a step", "step", "total", "relation")
    terms, signs = GoalTerms(goal), _read_relation(relation)
    both = (terms.term(name, "product"), terms.variable(name))
    goals = [denying(terms.at_index, both[0].fact(NONNEGATIVE))]
    if signs == POSITIVE:
        goals.append(terms.at_index.having(*(x.fact(ZERO) for x in both)))
    return [*goals, terms.concluding(*(x.fact(signs) for x in both))]
