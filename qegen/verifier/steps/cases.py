"""Steps that share out the points of a goal among cases, or drop facts.

Every point of the goal is a point of one of the new goals, with the same values: a polynomial has
one of its evident signs there, one alternative of a choice holds, and an integer is at most 0 or at
least 1. To forget a fact only lets more points in.
"""

from dataclasses import replace
from typing import Any

from qegen.algebra.formula import ANY_SIGN, SIGNS_OF_RELATION
from qegen.verifier import reading as read
from qegen.verifier import work
from qegen.verifier.expressions import CLAIM, read_expression, read_polynomial
from qegen.verifier.goals import Fact, Goal
from qegen.verifier.reading import require


def by_sign(goal: Goal, step: dict[str, Any]) -> list[Goal]:
    _, text, relations = read.fields(step, "a step", "step", "on", "relations")
    polynomial, signs = read_expression(goal, text)
    read.limit(len(read.typed(relations, list, "the list of relations")), 3, "the number of cases")
    require(all(x in list(SIGNS_OF_RELATION) for x in relations), "a relation is unknown")
    cases = [SIGNS_OF_RELATION[x] for x in relations]
    require(signs <= frozenset().union(*cases), "the cases leave out a sign")
    return [goal.having(Fact(polynomial, case & signs or case)) for case in cases]


def by_alternative(goal: Goal, step: dict[str, Any]) -> list[Goal]:
    _, index = read.fields(step, "a step", "step", "index")
    require(read.typed(index, int, "an index") in range(len(goal.choices)), "a choice is unknown")
    rest = replace(goal, choices=goal.choices[:index] + goal.choices[index + 1 :])
    return [rest.having(*facts) for facts in goal.choices[index]]


def by_integer(goal: Goal, step: dict[str, Any]) -> list[Goal]:
    _, text = read.fields(step, "a step", "step", "on")
    polynomial = read_polynomial(goal, text)
    is_integer = work.content(polynomial).q == 1 and work.names_of(polynomial) <= goal.integers
    require(is_integer, "the polynomial need not be an integer")
    cases = ((polynomial, "<="), (polynomial - 1, ">="))
    return [goal.having(Fact(x, SIGNS_OF_RELATION[relation])) for x, relation in cases]


def forget(goal: Goal, step: dict[str, Any]) -> list[Goal]:
    _, texts, rest = read.fields({"rest": False, **step}, "a step", "step", "facts", "rest")
    claim, facts = goal.claim, goal.facts
    for text in read.typed(texts, list, "the list of facts"):
        if text == CLAIM:
            claim = None
        else:
            polynomial = Fact(read_polynomial(goal, text), ANY_SIGN).normalised().polynomial
            facts = tuple(fact for fact in facts if fact.polynomial != polynomial)
    if read.typed(rest, bool, "rest"):
        goal = replace(goal, choices=(), totals=None)
    return [replace(goal, claim=claim, facts=facts)]
