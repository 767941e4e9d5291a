"""The step that bounds one term which holds logarithms, by the sign of its derivative.

Each U is a product of powers of the goal's products, and u(x) is what one x_i contributes to it.
The term is F(x) = w(x) + d log u(x) + ..., with w as in the step `term` and each d >= 0.

The point p and every x_i lie between two ends. F is defined at p and at each x_i, and is smooth
strictly between the ends, so it is continuous from p to x_i. If w(p) >= 0, each u(p) >= 1, and
(x - p) F'(x) >= 0 between the ends, then F(x_i) >= F(p) >= 0. Add up, and put U - 1 for log U,
which is no greater. That gives W + d (U - 1) + ... >= 0.

All of its goals but the last say that one of these needs is not met.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from flint import fmpq_mpoly

from qegen.algebra.formula import NONZERO, POSITIVE, ZERO, Signs
from qegen.verifier import reading as read
from qegen.verifier import work
from qegen.verifier.expressions import read_quotient
from qegen.verifier.goals import NONNEGATIVE, Fact, Goal, NamedRoot
from qegen.verifier.reading import require
from qegen.verifier.steps.term_bounds import GoalTerms, TermQuotient, denying


class _Needs:
    """Facts that are asked for one after another, each of which may rest on those before it."""

    def __init__(self, goal: Goal) -> None:
        self.goal = goal
        self.denials: list[Goal] = []

    def ask(self, quotient: TermQuotient, signs: Signs) -> None:
        self.denials.append(denying(self.goal, fact := quotient.fact(signs)))
        self.goal = self.goal.having(fact)


def bound_logarithms(goal: Goal, step: dict[str, Any]) -> list[Goal]:
    keys = ("step", "weights", "logarithms", "at", "low", "high")
    _, weights, records, at, low, high = read.fields(step, "a step", *keys)
    terms = GoalTerms(goal)
    x, one = terms.variable(terms.totals.running[0]), terms.read("1")
    point = _read_place(terms, at)
    ends = [
        (_read_place(terms, end), way) for end, way in ((low, 1), (high, -1)) if end is not None
    ]

    def gaps(place: TermQuotient) -> list[TermQuotient]:
        return [place - end if way > 0 else end - place for end, way in ends]

    term, total = terms.weighted(weights)
    logarithms, factors = [], {}
    for record in read.typed(records, list, "the list of logarithms"):
        text, powers = read.fields(record, "a logarithm", "weight", "powers")
        weight, share, whole = terms.read(text), one, one
        for name, exponent in sorted(read.typed(powers, dict, "the powers").items()):
            factors[name] = terms.term(name, "product")
            share *= factors[name] ** read.typed(exponent, int, "an exponent")
            whole *= terms.variable(name) ** exponent
        logarithms.append((weight, share))
        total += weight * (whole - one)
    used = [*(terms.term(name, "sum") for name in sorted(weights)), *factors.values()]
    roots = _roots_under(terms, used)

    def on_region(facts: Sequence[Fact], radicands: Signs) -> _Needs:
        """Ask that F is defined wherever x meets the facts. It need not be one of the x_i."""
        needs = _Needs(replace(goal, totals=None).in_ring(terms.at_index.ring).having(*facts))
        for name, index, top, bottom in roots:
            root, radicand = terms.variable(name), terms.quotient(top, bottom)
            needs.ask(terms.quotient(bottom), NONZERO)
            needs.ask(radicand, radicands if index % 2 == 0 else radicands | NONZERO)
            own = [root.fact(radicands)] if index % 2 == 0 else []
            needs.goal = needs.goal.having((root**index - radicand).fact(ZERO), *own)
        for quotient in used:
            needs.ask(terms.quotient(quotient.bottom), NONZERO)
        for factor in factors.values():
            needs.ask(factor, POSITIVE)
        return needs

    each = _Needs(terms.at_index)
    for quotient in (*(weight for weight, _ in logarithms), *gaps(point), *gaps(x)):
        each.ask(quotient, NONNEGATIVE)
    for factor in factors.values():
        each.ask(factor, POSITIVE)

    there = on_region([(x - point).fact(ZERO)], NONNEGATIVE)
    for quotient in (term, *(share - one for _, share in logarithms)):
        there.ask(quotient, NONNEGATIVE)

    inside = on_region([gap.fact(POSITIVE) for gap in gaps(x)], POSITIVE)
    slope = _Derivative(terms, roots)
    rise = sum(
        (weight * slope.of(share) * share**-1 for weight, share in logarithms), slope.of(term)
    )
    inside.ask(rise * (x - point), NONNEGATIVE)

    facts = [*(terms.variable(name).fact(POSITIVE) for name in factors), total.fact(NONNEGATIVE)]
    return [*each.denials, *there.denials, *inside.denials, terms.concluding(*facts)]


def _read_place(terms: GoalTerms, record: Any) -> TermQuotient:
    top, bottom = read_quotient(terms.goal, record)
    require(0 not in bottom.signs, "a denominator may be 0")
    return terms.quotient(top.polynomial, bottom.polynomial)


def _roots_under(terms: GoalTerms, quotients: Sequence[TermQuotient]) -> list[NamedRoot]:
    """Return the roots in them that depend on x, inner ones first."""
    names = work.names_of(*(part for x in quotients for part in (x.top, x.bottom)))
    running, roots = set(terms.totals.running[1:]), []
    for root in reversed(terms.totals.roots):
        if root.name in names & running:
            names |= work.names_of(root.numerator, root.denominator)
            roots.append(root)
    require(len(names & running) == len(roots), "a term has no derivative")
    return roots[::-1]


class _Derivative:
    """By x, where no radicand is 0. The k-th root r of R has the derivative r R' / (k R)."""

    def __init__(self, terms: GoalTerms, roots: Sequence[NamedRoot]) -> None:
        self._terms, self._slopes = terms, {terms.totals.running[0]: terms.read("1")}
        for name, index, top, bottom in roots:
            inverse = terms.quotient(bottom, index * top)
            self._slopes[name] = (
                terms.variable(name) * self.of(terms.quotient(top, bottom)) * inverse
            )

    def of(self, quotient: TermQuotient) -> TermQuotient:
        top, bottom = self._terms.quotient(quotient.top), self._terms.quotient(quotient.bottom)
        return (self._total(top.top) * bottom - top * self._total(bottom.top)) * bottom**-2

    def _total(self, polynomial: fmpq_mpoly) -> TermQuotient:
        work.charge_terms(polynomial)
        partials = ((polynomial.derivative(name), slope) for name, slope in self._slopes.items())
        parts = (self._terms.quotient(x) * slope for x, slope in partials if not x.is_zero())
        return sum(parts, self._terms.read("0"))
