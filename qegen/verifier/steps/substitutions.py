"""Steps that change the variables. Each takes every point of the goal to a point of a new goal.

`name` adds variables for quotients, or for their real roots, which exist at every point.

`substitute` says how new variables are computed from the old (`where`), and how the old that go are
got back (`put`). At any point of the goal the round trip is the identity, because what it changes
is 0 or a multiple of an equation. So the facts, with the quotients put in, hold at the new values.

`subdivide` takes a ray r. At any point some x_i / r_i is least, and then each other x_j is
(r_j / r_i) x_i plus a nonnegative number, which takes over the name of x_j.
"""

from collections.abc import Sequence
from typing import Any

from flint import fmpq_mpoly

from qegen.algebra.formula import NONZERO, ZERO
from qegen.verifier import reading as read
from qegen.verifier import work
from qegen.verifier.expressions import SignedPolynomial, read_new_name, read_quotient, read_variable
from qegen.verifier.goals import NONNEGATIVE, Fact, Goal, product_signs
from qegen.verifier.reading import require

TopAndBottom = tuple[fmpq_mpoly, fmpq_mpoly]


def name_variables(goal: Goal, step: dict[str, Any]) -> list[Goal]:
    _, record, index = read.fields(step, "a step", "step", "as", "root")
    require(read.typed(index, int, "the index of a root") >= 1, "a root's index is not positive")
    values = _definitions(goal, record)
    taken = (*goal.variables, *(goal.totals.running if goal.totals else ()))
    require(values.keys().isdisjoint(taken), "a name is taken")
    larger = goal.in_ring(work.ring_of((*goal.variables, *sorted(values))))
    added = []
    for name, (top, bottom) in values.items():
        signs, variable = product_signs(top.signs, bottom.signs), larger.variable(name)
        require(index % 2 or signs <= NONNEGATIVE, "a radicand is not evidently nonnegative")
        numerator, denominator = (work.moved(x.polynomial, larger.ring) for x in (top, bottom))
        equation = work.times(work.power(variable, index), denominator) - numerator
        added += [Fact(variable, signs), Fact(equation, ZERO)]
    return [larger.having(*added)]


def _definitions(goal: Goal, record: Any) -> dict[str, tuple[SignedPolynomial, SignedPolynomial]]:
    """Read new names, each for a quotient that is defined at every point."""
    texts = read.typed(record, dict, "the new variables")
    values = {read_new_name(name): read_quotient(goal, text) for name, text in texts.items()}
    for _, (denominator, signs) in values.values():
        require(denominator and 0 not in signs, "a denominator may be 0")
    return values


def substitute(goal: Goal, step: dict[str, Any]) -> list[Goal]:
    _, put, where = read.fields(step, "a step", "step", "put", "where")
    gone = {read_variable(goal, name) for name in read.typed(put, dict, "the substitution")}
    kept, values = [x for x in goal.variables if x not in gone], _definitions(goal, where)
    require(gone and values.keys().isdisjoint(kept), "nothing is put, or a name is taken")
    new = Goal(work.ring_of((*kept, *sorted(values))))
    one, new_one = goal.ring.constant(1), new.ring.constant(1)
    forward = {name: (goal.variable(name), one) for name in kept}
    forward |= {name: (top.polynomial, bottom.polynomial) for name, (top, bottom) in values.items()}
    there = QuotientMap([forward[name] for name in new.variables], one)

    back = {name: (new.variable(name), new_one) for name in kept}
    added = [
        Fact(new.variable(name), product_signs(top.signs, bottom.signs))
        for name, (top, bottom) in values.items()
    ]
    for name, text in put.items():
        top, bottom = back[name] = tuple(x.polynomial for x in read_quotient(new, text))  # type: ignore[assignment]
        (a, b), (c, d) = there.quotient(top), there.quotient(bottom)
        # The denominator is c / d at the old point, and the value a d / (b c).
        require(0 not in goal.signs(c), "a denominator may be 0")
        added.append(Fact(bottom, product_signs(goal.signs(c), goal.signs(d) & NONZERO)))
        change = work.times(a, d) - work.times(goal.variable(name), work.times(b, c))
        require(_vanishes(goal, change), f"the substitution does not give back {name}")
    image = QuotientMap([back[name] for name in goal.variables], new_one)
    return [goal.released([*gone, *values]).mapped(image.fact, new.ring).having(*added)]


def _vanishes(goal: Goal, polynomial: fmpq_mpoly) -> bool:
    equations = (fact.polynomial for fact in goal.all_facts if fact.signs <= ZERO)
    return polynomial.is_zero() or any(work.quotient(polynomial, x) is not None for x in equations)


class QuotientMap:
    """Puts quotients, whose denominators are not 0, in the place of all the variables."""

    def __init__(self, images: Sequence[TopAndBottom], one: fmpq_mpoly) -> None:
        self._one, self._numerators = one, []
        # Each denominator, with a weight of 1 for the variables that have it.
        self._denominators: list[tuple[fmpq_mpoly, list[int]]] = []
        for place, (top, bottom) in enumerate(images):
            if bottom.is_constant():
                self._numerators.append(top / bottom.leading_coefficient())
                continue
            self._numerators.append(top)
            if all(bottom != known for known, _ in self._denominators):
                self._denominators.append((bottom, [0] * len(images)))
            next(weights for known, weights in self._denominators if known == bottom)[place] = 1

    def _cleared(self, polynomial: fmpq_mpoly) -> tuple[fmpq_mpoly, list[tuple[fmpq_mpoly, int]]]:
        """Return a numerator, and powers of the denominators, none of which divides it."""
        if polynomial.is_constant():
            return polynomial.leading_coefficient() * self._one, []
        if not self._denominators:
            return work.composed(polynomial, self._numerators), []
        bottoms, weights = zip(*self._denominators, strict=True)
        tops = [work.degrees_of_terms(polynomial, x)[-1] for x in weights]
        terms = {
            (
                *powers,
                *(k - work.weighted_degree(powers, x) for k, x in zip(tops, weights, strict=True)),
            ): c
            for powers, c in polynomial.terms()
        }
        ring = work.ring_of(f"x{k}" for k in range(len(self._numerators) + len(bottoms)))
        numerator = work.composed(ring.from_dict(terms), [*self._numerators, *bottoms])
        for place, bottom in enumerate(bottoms):
            numerator, tops[place] = work.cancelled(numerator, bottom, tops[place])
        return numerator, list(zip(bottoms, tops, strict=True))

    def quotient(self, polynomial: fmpq_mpoly) -> TopAndBottom:
        (numerator, powers), denominator = self._cleared(polynomial), self._one
        for bottom, k in powers:
            denominator = work.times(denominator, work.power(bottom, k))
        return numerator, denominator

    def fact(self, fact: Fact) -> Fact:
        cleared = [self._cleared(part) for part in fact.parts]
        numerator, *divisors = (top for top, _ in cleared)
        divisors += [bottom for _, powers in cleared for bottom, k in powers if k % 2]
        return Fact(numerator, fact.signs, tuple(divisors))


def subdivide(goal: Goal, step: dict[str, Any]) -> list[Goal]:
    _, record = read.fields(step, "a step", "step", "at")
    texts = read.typed(record, dict, "a ray")
    ray = {read_variable(goal, name): read.number(texts[name]) for name in sorted(texts)}
    require(len(ray) > 1 and min(ray.values()) > 0, "a ray needs two or more positive entries")
    goals = []
    for least in ray:
        others = [name for name in ray if name != least]
        images = {name: goal.variable(name) for name in goal.variables}
        for name in others:
            images[name] += ray[name] / ray[least] * images[least]
        case = goal.released(others).composed(list(images.values()))
        goals.append(case.having(*(Fact(goal.variable(x), NONNEGATIVE) for x in others)))
    return goals
