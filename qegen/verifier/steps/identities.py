"""Steps that draw a new fact from an identity between polynomials, at the same points.

`identity`: the left side equals the right side plus a rest, or plus a multiple of an equation. So
it has only the signs that both sides allow as they are written. If there is none, the new fact is a
contradiction, as when a negative polynomial turns out to be a sum of squares.

`divide`: where g q has one of the signs of a fact, so has the product of the signs of g and of q.
"""

from dataclasses import replace
from typing import Any

from qegen.algebra.formula import ANY_SIGN, ZERO
from qegen.verifier import reading as read
from qegen.verifier import work
from qegen.verifier.expressions import CLAIM, read_expression, read_polynomial
from qegen.verifier.goals import Fact, Goal, sum_signs
from qegen.verifier.reading import Rejected, require


def identity(goal: Goal, step: dict[str, Any]) -> list[Goal]:
    keys = ("step", "left", "right", "modulo", "claim")
    _, *sides, modulo, is_claim = read.fields(
        {"modulo": None, "claim": False, **step}, "a step", *keys
    )
    left, right = (read_expression(goal, text) for text in sides)
    rest = work.total([left.polynomial, -right.polynomial])
    if modulo is None:
        signs = sum_signs(right.signs, goal.signs(rest))
    else:
        equation = read_expression(goal, modulo)
        require(equation.signs <= ZERO, "the modulus is not evidently 0")
        require(work.quotient(rest, equation.polynomial) is not None, "the sides are not congruent")
        signs = right.signs
    fact = Fact(left.polynomial, left.signs & signs)
    if read.typed(is_claim, bool, "claim"):
        return [replace(goal, claim=fact).having()]
    return [goal.having(fact)]


def divide(goal: Goal, step: dict[str, Any]) -> list[Goal]:
    _, name, text = read.fields(step, "a step", "step", "fact", "by")
    if name == CLAIM:
        fact = goal.claim
    else:
        polynomial = Fact(read_polynomial(goal, name), ANY_SIGN).normalised().polynomial
        fact = next((x for x in goal.facts if x.polynomial == polynomial and not x.divisors), None)
    factor, signs = read_expression(goal, text)
    if fact is None or (quotient := work.quotient(fact.polynomial, factor)) is None:
        raise Rejected("there is no such fact, or the division leaves a remainder")
    # The other sign is that of the quotient over the fact's divisors.
    pairs = [(own, other) for own in signs for other in ANY_SIGN if own * other in fact.signs]
    divided = Fact(quotient, frozenset(other for _, other in pairs), fact.divisors)
    learnt = Fact(factor, frozenset(own for own, _ in pairs))
    if name == CLAIM:
        return [replace(goal, claim=divided).having(learnt)]
    return [
        replace(goal, facts=tuple(x for x in goal.facts if x is not fact)).having(divided, learnt)
    ]
