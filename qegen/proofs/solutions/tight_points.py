"""All the points at which a proved inequality is an equation, where its proof shows them.

The proof is replayed on the goal in which the difference is 0. A sum of terms of one sign is then 0
term by term, and the equations found so are carried back to the first variables. Each step is still
the verifier's, so every point of equality meets one of the systems. They are solved by their linear
factors, and each solution is confirmed by substitution.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from math import prod
from typing import Any

from flint import fmpq_mpoly

from qegen.algebra.formula import NONZERO, SIGNS_OF_RELATION, ZERO
from qegen.algebra.multivariate import substituted, univariate, variables_of
from qegen.algebra.rationals import to_fmpq
from qegen.proofs.solutions.branches import limited_work, signs_by_terms
from qegen.proofs.solutions.written import term_texts
from qegen.support.errors import Unfinished
from qegen.verifier import work
from qegen.verifier.expressions import CLAIM, read_expression, read_polynomial, read_quotient
from qegen.verifier.goals import Fact, Goal, product_signs
from qegen.verifier.proof_trees import apply_step
from qegen.verifier.reading import Rejected
from qegen.verifier.steps.substitutions import QuotientMap

# Polynomials that are all 0.
_System = list[fmpq_mpoly]
# A value for each variable, in terms of those that stay free.
LinearFamily = list[fmpq_mpoly]

_KEEPING_THE_POINT = ("cases", "alternatives", "forget", "homogenise", "identity", "divide")
_MOVING_THE_POINT = ("order", "scale", "name", "substitute", "subdivide")
_MOST_SYSTEMS = 150
_MOST_WORK = 1_500_000


def tight_families(goal: Goal, proof: list[Any], own: int) -> list[LinearFamily] | None:
    """Return families that hold just the points of equality, or None if they are not found.

    The first `own` variables are the user's, and the others are roots.
    """
    assert goal.claim is not None
    tight = replace(goal, claim=Fact(goal.claim.polynomial, ZERO))
    found: list[LinearFamily] = []
    try:
        with limited_work(_MOST_WORK):
            for system in _distinct(_systems(tight, proof)):
                for family in _solved(tight, system, list(goal.ring.gens())):
                    if not any(lies_in(family, other, own) for other in found):
                        found = [x for x in found if not lies_in(x, family, own)] + [family]
                        if not _is_tight(tight, family, own):
                            return None
    except (Rejected, Unfinished):
        return None
    return found


def lies_in(family: LinearFamily, other: LinearFamily, own: int) -> bool:
    return all(work.composed(x, family) == y for x, y in zip(other[:own], family, strict=False))


def _systems(goal: Goal, proof: list[Any]) -> list[_System]:
    if goal.is_empty:
        return []
    known = [x for fact in goal.all_facts if not fact.divisors for x in _zeros(goal, fact)]
    if not proof or (step := proof[0])["step"] not in _KEEPING_THE_POINT + _MOVING_THE_POINT:
        return [known]
    found, shown, rest = [], [], goal
    try:
        if step["step"] == "divide" and step["fact"] == CLAIM:
            factor = read_polynomial(goal, step["by"])
            found = _systems(goal.having(Fact(factor, ZERO)), [])
            rest = goal.having(Fact(factor, NONZERO))
        elif step["step"] == "identity":
            shown = _vanishing_terms(goal, step)
        goals = apply_step(rest, step)
    except Rejected:
        return [known]
    proofs = step.get("then", [proof[1:]])
    if len(goals) != len(proofs):
        return [known]
    for number, (case, steps) in enumerate(zip(goals, proofs, strict=True)):
        for system in _systems(case, steps):
            found += [x + shown for x in _carried_back(goal, step, number, system)]
    return _distinct(found)


def _zeros(goal: Goal, fact: Fact) -> _System:
    signs = signs_by_terms(goal, fact.polynomial)
    if signs >= NONZERO or fact.signs & signs != ZERO:
        return [fact.polynomial] if fact.signs == ZERO else []
    open_places = [k for k, x in enumerate(goal.variable_signs) if 0 in x]
    supports = {frozenset(k for k in open_places if x[k]) for x in fact.polynomial.monoms()}
    least = sorted(sorted(x) for x in supports if not any(other < x for other in supports))
    return [prod(map(goal.ring.gen, places), start=goal.ring.constant(1)) for places in least]


def _vanishing_terms(goal: Goal, step: dict[str, Any]) -> _System:
    """Where the left side is at most 0 and no term on the right is negative, each is 0."""
    left, right = (read_expression(goal, step[side]) for side in ("left", "right"))
    terms = [read_expression(goal, text) for text in term_texts(step["right"])]
    rest = goal.ring.constant(0) if step.get("modulo") else left.polynomial - right.polynomial
    if 1 in left.signs or -1 in goal.signs(rest) or any(-1 in x.signs for x in terms):
        return []
    at_most_zero = SIGNS_OF_RELATION["<="]
    found = [x for term in terms for x in _zeros(goal, Fact(term.polynomial, at_most_zero))]
    return [*found, *_zeros(goal, Fact(rest, ZERO)), *(x.polynomial for x in terms)]


def _carried_back(goal: Goal, step: dict[str, Any], case: int, system: _System) -> list[_System]:
    """Return systems, one of which holds at a point if this one holds where the step takes it."""
    kind, one = step["step"], goal.ring.constant(1)
    if kind in _KEEPING_THE_POINT:
        return [system]
    if kind == "order":
        moves = [
            [read_polynomial(goal, m.get(x, x)) for x in goal.variables] for m in step["moves"]
        ]
        orbit = [system]
        for member in orbit:
            moved = ([work.composed(x, images) for x in member] for images in moves)
            orbit += _distinct([*orbit, *moved])[len(orbit) :]
        return orbit
    if kind == "scale":
        form, signs = read_expression(goal, step["fix"])
        value = [x for x in (1, 0, -1) if x in signs][case]
        weights = [step["weights"].get(name, 0) for name in goal.variables]
        return [[_as_form(x, value * form, weights) for x in system] if value else system]
    values = {name: (goal.variable(name), one) for name in goal.variables}
    if kind == "subdivide":
        ray = {x: to_fmpq(Fraction(size)) for x, size in sorted(step["at"].items())}
        least = list(ray)[case]
        for name in ray.keys() - {least}:
            values[name] = goal.variable(name) - ray[name] / ray[least] * values[least][0], one
    else:
        named = step["where" if kind == "substitute" else "as"] if step.get("root", 1) == 1 else {}
        for name, record in named.items():
            top, bottom = read_quotient(goal, record)
            values[name] = top.polynomial, bottom.polynomial
    kept = [x for x in system if work.names_of(x) <= values.keys()]
    images = [values.get(x, (one, one)) for x in (kept[0].context().names() if kept else ())]
    return [[QuotientMap(images, one).quotient(x)[0] for x in kept]]


def _as_form(polynomial: fmpq_mpoly, one: fmpq_mpoly, weights: Sequence[int]) -> fmpq_mpoly:
    """Return a form that equals the polynomial where the form `one` is 1, or else 0."""
    ring, (period,) = polynomial.context(), work.degrees_of_terms(one, weights)
    degrees, total = work.degrees_of_terms(polynomial, weights), ring.constant(0)
    if period < 0 or any((degrees[-1] - x) % period for x in degrees):
        return total
    for powers, number in polynomial.terms():
        lacking = (degrees[-1] - work.weighted_degree(powers, weights)) // period
        total += work.times(ring.from_dict({powers: number}), work.power(one, lacking))
    return total


def _distinct(systems: Iterable[_System]) -> list[_System]:
    by_text: dict[frozenset[str], _System] = {}
    for system in systems:
        monic = {str(x / x.leading_coefficient()): x for x in system if x}
        work.charge(sum(map(len, monic)))
        by_text.setdefault(frozenset(monic), list(monic.values()))
    if len(by_text) > _MOST_SYSTEMS:
        raise Unfinished("too many cases of equality")
    return list(by_text.values())


def _solved(goal: Goal, system: _System, family: LinearFamily) -> Iterator[LinearFamily]:
    """Yield families that have all the solutions, and others too where no equation is linear."""
    work.charge(200)
    if goal.is_empty:
        return
    equations = [
        x for x in (*system, *(y.polynomial for y in goal.all_facts if y.signs == ZERO)) if x
    ]
    for equation in sorted(equations, key=lambda x: (x.total_degree(), len(x))):
        ways = [_linear_ways(goal, factor) for factor, _ in work.factors(equation)[1]]
        if None not in ways:
            for linear in (x for way in ways for x in way or ()):
                # The last variable goes, so that the user's are not put in terms of a root.
                place, images = variables_of([linear])[-1], list(goal.ring.gens())
                images[place] -= linear / linear.derivative(place).leading_coefficient()
                moved = ([work.composed(x, images) for x in part] for part in (system, family))
                yield from _solved(goal.composed(images).having(), *moved)
            return
    yield family


def _linear_ways(goal: Goal, factor: fmpq_mpoly) -> list[fmpq_mpoly] | None:
    """Return linear polynomials, one of which is 0 wherever the factor is, or None."""
    places = variables_of([factor])
    if 0 not in goal.signs(factor):
        return []
    if not signs_by_terms(goal, factor) >= NONZERO:
        term = min(_zeros(goal, Fact(factor, ZERO)), key=fmpq_mpoly.total_degree)
        return [goal.ring.gen(place) for place in variables_of([term])]
    if factor.total_degree() == 1:
        return [factor]
    is_binary_form = len(places) == 2 and len(set(map(sum, factor.monoms()))) == 1
    if len(places) == 1 or is_binary_form:
        on_line = substituted(factor, dict.fromkeys(places[1:], to_fmpq(Fraction(1))))
        if not work.roots(univariate(on_line, places[0])):
            return [goal.ring.gen(place) for place in places[1:]]
    return None


def _is_tight(goal: Goal, family: LinearFamily, own: int) -> bool:
    """Whether the difference is 0 at each point of the family that the statement is about."""
    assert goal.claim is not None
    roots = zip(goal.variables[own:], family[own:], strict=True)
    replaced = {name for name, value in roots if value != goal.variable(name)}
    if replaced and goal.choices:
        return False
    # A root whose value was put in must still meet its definition.
    to_show = [x for x in goal.facts if work.names_of(*x.parts) & replaced]
    given = Goal(goal.ring, None, tuple(x for x in goal.facts if x not in to_show))
    given = given.composed(family).having()
    for fact in (x.mapped(lambda part: work.composed(part, family)) for x in to_show):
        if not reduce(product_signs, map(given.signs, fact.parts)) <= fact.signs:
            return False
    difference = work.composed(goal.claim.polynomial, family)
    equations = (x.polynomial for x in given.facts if x.signs == ZERO and x.polynomial)
    return not difference or any(work.quotient(difference, x) is not None for x in equations)
