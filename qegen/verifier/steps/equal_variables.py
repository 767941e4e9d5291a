"""The step that makes some variables equal, or puts them at a bound, in a symmetric goal.

It is the argument of `few_values` at one n. The facts that are symmetric in the listed variables
are rewritten in their e_j, and the others are forgotten. So it does not matter which of the
variables share a value, and there is one new goal for each choice of the multiplicities.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, pairwise, product
from math import prod
from typing import Any

from flint import fmpq_mpoly

from qegen.verifier import reading as read
from qegen.verifier import work
from qegen.verifier.expressions import read_polynomial, read_variable
from qegen.verifier.goals import NONNEGATIVE, Fact, Goal
from qegen.verifier.reading import require
from qegen.verifier.steps.few_values import values_needed, without_divisors

MOST_EQUAL = 10


def with_equal_variables(goal: Goal, step: dict[str, Any]) -> list[Goal]:
    symmetric, patterns = _symmetric_cases(goal, step)
    images = ([values.get(x, goal.variable(x)) for x in goal.variables] for values in patterns)
    return [symmetric.composed(x).having() for x in images]


def equal_patterns(goal: Goal, step: dict[str, Any]) -> list[dict[str, fmpq_mpoly]]:
    """Return what is put for each of the variables, in each of the new goals."""
    return _symmetric_cases(goal, step)[1]


def _symmetric_cases(goal: Goal, step: dict[str, Any]) -> tuple[Goal, list[dict[str, fmpq_mpoly]]]:
    keys = ("step", "variables", "held", "low", "high")
    _, record, held, *texts = read.fields({"low": None, "high": None, **step}, "a step", *keys)
    names = [read_variable(goal, x) for x in read.typed(record, list, "the list of variables")]
    require(len(set(names)) == len(names) > 1, "the variables are too few, or repeated")
    low, high = (None if text is None else read_polynomial(goal, text) for text in texts)
    gaps = []
    for way, bound in (1, low), (-1, high):
        if bound is not None:
            require(work.names_of(bound).isdisjoint(names), "a bound holds one of the variables")
            gaps += [way * (goal.variable(name) - bound) for name in names]
    require(all(goal.signs(gap) <= NONNEGATIVE for gap in gaps), "a bound is not evident")
    symmetric, facts = in_elementary_facts(goal, names)
    size = min(len(names), values_needed(facts, len(names), held, has_bound=bool(gaps)))
    bounded = symmetric.having(*(Fact(gap, NONNEGATIVE) for gap in gaps))

    patterns = []
    # A block between the bounds may also lie at one, so `size` blocks cover the points with fewer.
    spare = range(len(names) - size + 1)
    for at_low, at_high in product(*([0] if x is None else spare for x in (low, high))):
        for counts in _partitions(len(names) - at_low - at_high, size, len(names)):
            values = [x for x in (*[low] * at_low, *[high] * at_high) if x is not None]
            for count in counts:
                values += [goal.variable(names[len(values)])] * count
            patterns.append(dict(zip(names, values, strict=True)))
    return bounded, patterns


def _partitions(total: int, parts: int, largest: int) -> Iterator[tuple[int, ...]]:
    """Yield the ways to write the total with exactly so many parts, the largest first."""
    if parts == total == 0:
        yield ()
    for first in range(min(total, largest), 0, -1) if parts else ():
        yield from ((first, *rest) for rest in _partitions(total - first, parts - 1, first))


def in_elementary_facts(goal: Goal, names: Sequence[str]) -> tuple[Goal, list[Fact]]:
    """Return the goal's symmetric part, and its facts in a ring that starts with the e_j."""
    read.limit(len(names), MOST_EQUAL, "the number of symmetric variables")
    plain = without_divisors(goal).released(names)
    ring = work.ring_of((*names, *(x for x in goal.variables if x not in names)))
    gens, size = ring.gens(), len(names)
    swaps = [[*gens[:j], gens[k], gens[j], *gens[k + 1 :]] for j, k in pairwise(range(size))]
    subsets = (combinations(gens[:size], j + 1) for j in range(size))
    images = [
        *(work.total([prod(x[1:], start=x[0]) for x in terms]) for terms in subsets),
        *gens[size:],
    ]
    kept, rewritten = [], []
    for fact in plain.all_facts:
        polynomial = work.moved(fact.polynomial, ring)
        if all(work.composed(polynomial, swap) == polynomial for swap in swaps):
            kept.append(fact)
            rewritten.append(Fact(_in_elementary(polynomial, images, size), fact.signs))
    claim = plain.claim if plain.claim in kept else None
    return replace(plain, claim=claim, facts=tuple(x for x in plain.facts if x in kept)), rewritten


def _in_elementary(polynomial: fmpq_mpoly, images: Sequence[fmpq_mpoly], size: int) -> fmpq_mpoly:
    """Take away the product of the e_j with the same leading term, until nothing is left."""
    ring, terms = polynomial.context(), {}
    while not polynomial.is_zero():
        lead = polynomial.monomial(0)
        powers = (*(a - b for a, b in pairwise([*lead[:size], 0])), *lead[size:])
        terms[powers] = polynomial.leading_coefficient()
        polynomial = work.total(
            [polynomial, work.composed(ring.term(-terms[powers], powers), images)]
        )
    return ring.from_dict(terms)
