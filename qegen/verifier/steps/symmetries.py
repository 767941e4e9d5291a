"""Steps that move a point of the goal to a more convenient one.

`order`: each move permutes the variables, with signs, and keeps the set of facts. So the moves
generate a finite group that takes points to points. In the orbit of a point take one where the
polynomial p is least. There no move makes p smaller.

`scale`: every polynomial is a form for some weights w, so to multiply each variable by t^w, for a
t > 0, keeps every sign. A form of nonzero degree is 0, or becomes 1 or -1 for some t. A sum,
maximum or minimum over i scales as its term does. A product keeps its value if its term does.

`homogenise` moves nothing. Where a form equals 1, its powers may multiply any terms of a fact.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from flint import fmpq_mpoly

from qegen.algebra.formula import POSITIVE, SIGNS_OF_RELATION, ZERO
from qegen.verifier import reading as read
from qegen.verifier import work
from qegen.verifier.expressions import read_expression, read_polynomial, read_variable
from qegen.verifier.goals import Fact, Goal, GoalTotals
from qegen.verifier.reading import require

_MOST_WEIGHT = 1_000


def order(goal: Goal, step: dict[str, Any]) -> list[Goal]:
    _, moves, text = read.fields(step, "a step", "step", "moves", "least")
    least, unmoved, added = read_polynomial(goal, text), _contents(goal), []
    for move in read.typed(moves, list, "the list of moves"):
        images = _images(goal, move)
        require(_contents(goal.composed(images)) == unmoved, "a move changes the facts")
        added.append(Fact(work.composed(least, images) - least, SIGNS_OF_RELATION[">="]))
    return [goal.released(name for move in moves for name in move).having(*added)]


def _images(goal: Goal, move: Any) -> list[fmpq_mpoly]:
    images = {name: goal.variable(name) for name in goal.variables}
    for name, text in read.typed(move, dict, "a move").items():
        image = goal.variable(
            read_variable(goal, read.typed(text, str, "a move").removeprefix("-"))
        )
        images[read_variable(goal, name)] = -image if text.startswith("-") else image
    require(move and work.names_of(*images.values()) == images.keys(), "a move is no permutation")
    return list(images.values())


def _contents(goal: Goal) -> tuple[frozenset[object], frozenset[object]]:
    """Return the facts and the choices, in no order."""

    def keys(facts: Iterable[Fact]) -> frozenset[object]:
        return frozenset((tuple(map(str, x.parts)), x.signs) for x in map(Fact.normalised, facts))

    for polynomial in goal.polynomials():
        work.charge(len(polynomial) * (1 + work.bits(polynomial) // 64) ** 2 // 4)
    return keys(goal.all_facts), frozenset(frozenset(map(keys, x)) for x in goal.choices)


def scale(goal: Goal, step: dict[str, Any]) -> list[Goal]:
    _, text, record = read.fields(step, "a step", "step", "fix", "weights")
    weights = _weights((*goal.variables, *(goal.totals.running if goal.totals else ())), record)
    form, signs = read_expression(goal, text)
    require(_degree(form, weights), "the form that is fixed has degree 0")
    for polynomial in goal.polynomials():
        _degree(polynomial, weights)
    if goal.totals:
        _require_scaling(goal.totals, weights)
    goal = replace(goal, integers=frozenset(x for x in goal.integers if not weights[x]))
    return [goal.having(Fact(form - value, ZERO)) for value in (1, 0, -1) if value in signs]


def _require_scaling(totals: GoalTotals, weights: Counter[str]) -> None:
    require(not weights["n"], "n has a weight")
    for polynomial in totals.each.polynomials():
        _degree(polynomial, weights)
    for name, kind, numerator, denominator, _ in totals.members:
        degree = _degree(numerator, weights) - _degree(denominator, weights)
        require(
            weights[name] == degree and not (degree and kind == "product"), "a total does not scale"
        )
    for name, index, numerator, denominator in totals.roots:
        degree = _degree(numerator, weights) - _degree(denominator, weights)
        require(index * weights[name] == degree, "a root does not scale")


def homogenise(goal: Goal, step: dict[str, Any]) -> list[Goal]:
    _, text, record = read.fields(step, "a step", "step", "by", "weights")
    weights, one = _weights(goal.variables, record), read_polynomial(goal, text)
    require((period := _degree(one, weights)) > 0, "the form has no positive degree")
    require(goal.signs(one - 1) <= ZERO, "the form is not evidently 1")
    listed = [weights[name] for name in goal.variables]
    # The last variable stands for the form.
    ring, images = work.ring_of((*goal.variables, "")), [*goal.ring.gens(), one]

    def homogenised(polynomial: fmpq_mpoly) -> fmpq_mpoly:
        degrees = work.degrees_of_terms(polynomial, listed)
        if len(degrees) < 2 or any((degrees[-1] - degree) % period for degree in degrees):
            return polynomial
        terms = {
            (*powers, (degrees[-1] - work.weighted_degree(powers, listed)) // period): coefficient
            for powers, coefficient in polynomial.terms()
        }
        return work.composed(ring.from_dict(terms), images)

    return [goal.mapped(lambda fact: fact.mapped(homogenised)).having(Fact(one, POSITIVE))]


def _weights(names: Sequence[str], record: Any) -> Counter[str]:
    for name, weight in read.typed(record, dict, "the weights").items():
        require(name in names, "a variable is unknown")
        read.limit(abs(read.typed(weight, int, "a weight")), _MOST_WEIGHT, "a weight")
    return Counter(record)


def _degree(form: fmpq_mpoly, weights: Counter[str]) -> int:
    degrees = work.degrees_of_terms(form, [weights[name] for name in form.context().names()])
    require(len(degrees) < 2, "a polynomial is not homogeneous")
    return degrees[0] if degrees else 0
