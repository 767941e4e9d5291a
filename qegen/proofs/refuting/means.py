"""Bound a sum of three or more k-th roots by Hölder's inequality, which for k = 2 is Cauchy's.

The claim is first brought to z_1 + ... + z_m >= 1, or <= 1, with each z^k rational. For positive
weights u with the sum U, it is then enough that

    sum of u^(k+1) / z^k <= U^(k+1),    or    U^(k-1) times the sum of z^k / u^(k-1) <= 1.

Both are exact where the u are proportional to the z. The weights are rotations of one product of
factors of z^k and a linear form, which floating point chooses.
"""

from collections.abc import Sequence
from functools import cache, reduce
from itertools import islice, product
from math import gcd

import numpy as np
from flint import fmpq_mpoly

from qegen.algebra import checked
from qegen.proofs.refuting import attempts
from qegen.proofs.refuting.attempts import Method, Refutation, SearchPass, Step, cases_on, direction
from qegen.proofs.refuting.programmes import Array
from qegen.proofs.refuting.radicals import DefinedRoot, RootRemoval, roots_of
from qegen.verifier.expressions import CLAIM, read_polynomial
from qegen.verifier.goals import Goal

_SAMPLE_VALUES = (1e-4, 0.01, 0.1, 0.3, 0.6, 0.9, 1, 1, 1, 1.05, 1.3, 2, 5, 30)
_SAMPLES = 600
_LINEAR_COEFFICIENTS = {3: (0, 1, 2, 3, 4, 7, 12), 4: (0, 1, 2, 4)}

# Polynomials with exponents, which may be negative.
Powers = list[tuple[fmpq_mpoly, int]]


def by_weights(search: SearchPass, solve: Method, goal: Goal) -> Refutation | None:
    roots = [x for x in roots_of(goal) if direction(goal.signs(goal.variable(x.name))) > 0]
    if goal.claim is None or goal.claim.divisors or len(roots) < 3:
        return None
    terms = [x for x in roots if x.holds(goal.claim)][::-1]
    total = sum(goal.variable(x.name) for x in terms) - 1
    lead = goal.claim.polynomial.leading_coefficient()
    if len(terms) < 3 or goal.claim.polynomial != lead * total:
        return search.through(goal, steps, solve) if (steps := _naming_terms(goal, roots)) else None
    for root in roots:
        if root not in terms:
            return RootRemoval(search, root, solve).from_all_facts(goal)
    is_lower = lead * direction(goal.claim.signs) < 0
    if (weights := _weights(search, goal, terms, is_lower)) is None:
        return None
    bases = [*(f for u in weights for f, _ in checked.factorisation(u)[1])]
    bases += [goal.variable(x.name) for x in terms if is_lower]
    steps = [
        x for k, f in enumerate(bases) if f not in bases[:k] for x in cases_on(goal, f, ">", "<=")
    ]
    right = _bound(terms, weights, is_lower, f"({(1 if is_lower else -1) / lead}*{CLAIM})")
    left = str(read_polynomial(goal, right))
    steps.append({"step": "identity", "left": left, "right": right, "claim": True})
    method = reduce(lambda then, x: RootRemoval(search, x, then).from_all_facts, terms, solve)
    return search.through(goal, steps, method, solve)


def _naming_terms(goal: Goal, roots: Sequence[DefinedRoot]) -> list[Step]:
    """Name the terms on one side over the lone term on the other, if each has a root of its own."""
    assert goal.claim is not None
    places = [goal.variables.index(x.name) for x in roots]
    groups: dict[tuple[int, ...], fmpq_mpoly] = {}
    for powers, c in goal.claim.polynomial.terms():
        key = tuple(powers[i] for i in places)
        groups[key] = groups.get(key, 0) + goal.ring.term(c, powers)
    sides = [[x for x in groups.values() if direction(goal.signs(x)) == way] for way in (1, -1)]
    lone, many = sorted(sides, key=len)
    if len(lone) != 1 or not 3 <= len(many) == len(groups) - 1:
        return []
    steps, put, where = [], {}, {}
    for name, term in zip(attempts.new_names(goal, len(many), "xyzwuv"), many, strict=True):
        common = checked.common_divisor(term, lone[0])
        top, bottom = (x / common * direction(goal.signs(x)) for x in (term, lone[0]))
        others = [x for x in groups.values() if x is not term]
        own = [
            i for i in places if all(abs(x.degrees()[i] - term.degrees()[i]) == 1 for x in others)
        ]
        if len(own) != 1 or term.degrees()[own[0]] > 1:
            return []
        root = goal.ring.gen(own[0])
        where[name] = [str(top), str(bottom)]
        if top.degrees()[own[0]]:
            put[str(root)] = [f"{name}*({bottom})", str(top / root)]
        else:
            put[str(root)] = [str(top), f"{name}*({bottom / root})"]
        factors = (
            f
            for x in (top / root ** top.degrees()[own[0]], bottom)
            for f, _ in checked.factorisation(x)[1]
        )
        steps += [x for f in factors for x in cases_on(goal, f, "!=", "=") if x not in steps]
    return [*steps, {"step": "substitute", "put": put, "where": where}]


def _weights(
    search: SearchPass, goal: Goal, terms: Sequence[DefinedRoot], is_lower: bool
) -> list[fmpq_mpoly] | None:
    """Return the simplest weights that pass at all samples, if the terms are rotations of one."""
    first, k, gens = terms[0], terms[0].root_index, goal.ring.gens()
    names = attempts.names_in(goal, *(p for x in terms for p in (x.above, x.below)))
    if len(names) != len(terms) or len(names) not in _LINEAR_COEFFICIENTS:
        return None
    moves = [dict(zip(names, names[j:] + names[:j], strict=True)) for j in range(len(names))]
    turns = [[goal.variable(move.get(x, x)) for x in goal.variables] for move in moves]
    rotated = [(k, first.above.compose(*x), first.below.compose(*x)) for x in turns]
    if any((x.root_index, x.above, x.below) not in rotated for x in terms):
        return None
    turns = [turns[rotated.index((k, x.above, x.below))] for x in terms]
    points = np.random.default_rng(0).choice(_SAMPLE_VALUES, (_SAMPLES, len(gens)))
    for fact in attempts.inequalities_of(goal):
        if set(attempts.names_in(goal, *fact.parts)) <= set(names):
            points = points[direction(fact.signs) * _values(fact.signed, points) > 0]

    @cache
    def logarithms(text: str) -> Array:
        rotations = (read_polynomial(goal, text).compose(*x) for x in turns)
        return np.log(np.abs([_values(p, points) for p in rotations]) + 1e-300)

    radicands = np.exp(logarithms(str(first.above)) - logarithms(str(first.below)))
    for powers in _candidates(goal, first, names, turns):
        search.charge(80)
        u = np.exp(sum((e * logarithms(str(f)) for f, e in powers), 0 * radicands))
        u /= u.sum(axis=0)
        parts = u ** (k + 1) / radicands if is_lower else radicands / u ** (k - 1)
        if parts.sum(axis=0).max(initial=0) < 1 + 1e-10:
            return _cleared([[(f.compose(*x), e) for f, e in powers] for x in turns], gens[0] ** 0)
    return None


def _candidates(
    goal: Goal, root: DefinedRoot, names: Sequence[str], turns: Sequence[Sequence[fmpq_mpoly]]
) -> list[Powers]:
    """Each factor of z^k gets an exponent near the one that it has in z."""
    choices = [
        [(f, way * e) for e in sorted({0, power // root.root_index, -(-power // root.root_index)})]
        for way, part in ((1, root.above), (-1, root.below))
        for f, power in checked.factorisation(part)[1]
        if any(f.compose(*x) != f for x in turns) and direction(goal.signs(f)) >= 0
    ]
    rows = sorted(product(_LINEAR_COEFFICIENTS[len(names)], repeat=len(names)), key=sum)
    variables, zero = list(map(goal.variable, names)), goal.ring.constant(0)
    forms = [
        sum(map(fmpq_mpoly.__mul__, variables, row), zero)
        for row in rows
        if gcd(*row) == 1 and len(set(row)) > 1
    ]
    choices.append([(zero, 0), *((form, e) for form in forms for e in (1, -1))])
    found = [[(f, e) for f, e in powers if e] for powers in islice(product(*choices), 20000)]
    return sorted(
        found, key=lambda powers: sum(max(e, -2 * e) * f.total_degree() for f, e in powers)
    )


def _cleared(quotients: Sequence[Powers], one: fmpq_mpoly) -> list[fmpq_mpoly]:
    """Return polynomials in the same proportion."""
    below = checked.product((checked.power(f, -e) for x in quotients for f, e in x if e < 0), one)
    found = [
        checked.product((checked.power(f, e) for f, e in x if e > 0), below)
        / checked.product((checked.power(f, -e) for f, e in x if e < 0), one)
        for x in quotients
    ]
    common = reduce(checked.common_divisor, found)
    return [x / common for x in found]


def _values(polynomial: fmpq_mpoly, points: Array) -> Array:
    terms = (float(c) * np.prod(points ** list(map(int, m)), axis=1) for m, c in polynomial.terms())
    return sum(terms, np.zeros(len(points)))


def _bound(
    terms: Sequence[DefinedRoot], weights: Sequence[fmpq_mpoly], is_lower: bool, claim: str
) -> str:
    """Write the sufficient difference as a multiple of the claim less the errors of the means."""
    k, total = terms[0].root_index, f"({sum(weights)})"
    scales = [
        f"{x.name}^{k}" if is_lower else f"({u})^{k - 1}"
        for x, u in zip(terms, weights, strict=True)
    ]
    parts = ["*".join([str(k), f"{total}^{k + 1 if is_lower else 1}", *scales, claim])]
    for i, (term, weight) in enumerate(zip(terms, weights, strict=True)):
        x, y, top = f"({total}*{term.name})", f"({weight})", k - 1 if is_lower else k - 2
        counts = range(1, k + 1) if is_lower else range(k - 1, 0, -1)
        rest = " + ".join(f"{c}*{x}^{j}*{y}^{top - j}" for j, c in enumerate(counts))
        parts.append("*".join([*scales[:i], *scales[i + 1 :], f"({x} - {y})^2", f"({rest})"]))
    return " - ".join(parts)
