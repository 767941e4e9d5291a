"""An inequality in power sums as a sum over several indices, whose terms all have one sign.

A product of r power sums is a sum over r indices, and so is one of fewer, since n is a sum of ones.
The term may be averaged over the orders of the indices. So n P6 - P3^2 is half the sum of
(x_i^3 - x_j^3)^2. The inequalities of Cauchy-Schwarz and Chebyshev arise so, as does every
principal minor of a Hankel matrix of power sums.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise, permutations
from math import prod

from flint import fmpq_mpoly

from qegen.algebra import checked
from qegen.algebra.formula import NONZERO, POSITIVE, ZERO, Atom, Signs
from qegen.decide.every_n.power_problems import PowerProblem
from qegen.real.root_solver import RootSolver
from qegen.real.root_systems import RootSystem
from qegen.real.systems import System, in_range, ring_of
from qegen.symmetric.system import by_partition

_MOST_INDICES = 4

# Terms with the same number of indices: the exponents at these, and a coefficient in n and P1.
_Sum = Sequence[tuple[tuple[int, ...], fmpq_mpoly]]


def is_empty_by_terms(case: PowerProblem) -> bool:
    """Whether one of the inequalities is impossible, since no term of its sums has its sign."""
    if not case.is_plain or case.problem.definitions:
        return False
    return any(
        all(_is_impossible(case, terms, condition.signs) for terms in sums)
        for condition in case.system.conditions
        if condition.signs not in (ZERO, NONZERO)
        for sums in _as_sums(case, condition.subject)
    )


def _as_sums(case: PowerProblem, polynomial: fmpq_mpoly) -> Iterator[list[_Sum]]:
    """Yield ways to write a positive multiple of the polynomial as sums.

    One has a single sum. The other keeps P1 as a coefficient, and has a sum for each number of
    indices.
    """
    terms, ring = by_partition(polynomial), case.system.ring
    n, size = ring.gen("n"), max(map(len, terms), default=0)
    yield [[((*key, *[0] * (size - len(key))), c * n ** len(key)) for key, c in terms.items()]]
    by_size = defaultdict(list)
    for key, c in terms.items():
        later = tuple(k for k in key if k > 1)
        by_size[len(later)].append((later, c * ring.gen(0) ** key.count(1)))
    yield [by_size[size] for size in sorted(by_size)]


def _is_impossible(case: PowerProblem, terms: _Sum, signs: Signs) -> bool:
    if (size := len(terms[0][0])) > _MOST_INDICES:
        return False
    ring = ring_of(size + 2, case.system.ring.field)
    first_sum, n, *values, theta = ring.gens()
    images = [first_sum] * case.sums + [n] * (case.system.size - case.sums) + [theta]
    term = ring.constant(0)
    for key, coefficient in terms:
        orders = (prod(map(pow, values, order), start=n**0) for order in permutations(key))
        term += checked.composed(coefficient, images) * sum(orders)
    low, high = ([ring.constant(end.value)] if end else [] for end in case.interval)
    gaps = [above - below for below, above in pairwise([*low, *values, *high])]
    conditions = [Atom(term, signs), *(Atom(gap, POSITIVE | ZERO) for gap in gaps)]
    conditions += in_range(n, case.values.first, case.values.last)
    if case.nonneg:
        conditions.append(Atom(first_sum, POSITIVE))
    return RootSolver().solve(RootSystem(System(ring, tuple(conditions)))) is None
