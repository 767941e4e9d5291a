"""What makes a symmetric system smaller: few distinct values, and passing to the squares.

docs/higher-degrees.md gives the arguments.
"""

from dataclasses import replace

from flint import fmpq_mpoly

from qegen.algebra import checked
from qegen.algebra.formula import ZERO, Atom
from qegen.real.systems import System
from qegen.symmetric.blocks import partition_counts
from qegen.symmetric.newton import elementary_from_power_sums, power_sums_from_elementary
from qegen.symmetric.system import SymmetricSystem, term_degrees

_MOST_TERMS = 20_000


def distinct_values(problem: SymmetricSystem, *, has_end: bool = False) -> int:
    """Return k such that, if the set has a point, it has one with at most k distinct values.

    On the orthant zero is not counted. It is never more than the half-degree principle gives.
    With `has_end`, another bound on every variable does what zero does there, but the point that
    is promised may be the origin.
    """
    system, n = problem.system, problem.n
    bounding = {0} if problem.nonneg or has_end else {0, 1}
    present = problem.present
    counts = [n, max(*bounding, *present, 0) + 1]
    if problem.nonneg:
        counts.append(max(1, len(present) - any(is_objective(system, i) for i in present)))
    if _converts(problem):
        counts.append(_fewest_held(in_elementary(problem), bounding))
    return min(counts)


def is_objective(system: System, variable: int) -> bool:
    """Whether the variable occurs in one inequality only, and linearly, so that its ends decide."""
    users = [c for c in system.conditions if c.subject.degrees()[variable] > 0]
    return len(users) == 1 and users[0].signs != ZERO and users[0].subject.degrees()[variable] == 1


def single_blocks(problem: SymmetricSystem, values: int) -> int:
    """Return how many blocks may be taken to have size 1, at a point with exactly so many values.

    Hold P1 to P`values`, and push a combination of the later power sums, up to Pm, to its extreme.
    The values are then roots of a polynomial of degree m - 1, and splitting a block improves on
    the extreme unless that polynomial does not fall there, which is so at m // 2 roots at most.
    """
    system, later = problem.system, slice(values, problem.sums)
    varying = [c for c in system.conditions if any(d > 0 for d in c.subject.degrees()[later])]
    if len(varying) > 1 or values < (1 if problem.nonneg else 2):
        return 0
    for condition in varying:
        rows = condition.subject.monoms()
        if condition.signs == ZERO or any(sum(powers[later]) > 1 for powers in rows):
            return 0
    return max(0, values - (max([values, *problem.present]) + 1) // 2)


def _fewest_held(elementary: SymmetricSystem, bounding: set[int]) -> int:
    """Hold some of the e_k so that all is affine in the rest, and count the linear constraints.

    Each held e_k costs one value. So does each condition that still varies, but for one
    inequality, which is pushed to its extreme.
    """
    system, present = elementary.system, elementary.present
    rows = [powers for polynomial in system.polynomials for powers in polynomial.monoms()]
    nonlinear = bounding | {i for powers in rows for i in present if powers[i] > 1}
    counts = []
    for first_free in range(elementary.sums + 1):
        free = [i for i in present if i >= first_free and i not in nonlinear]
        if all(sum(powers[i] for i in free) <= 1 for powers in rows):
            varying = [
                c for c in system.conditions if any(c.subject.degrees()[i] > 0 for i in free)
            ]
            held = bounding.union(present).difference(free)
            counts.append(len(held) + len(varying) - any(c.signs != ZERO for c in varying))
    return min(counts)


def _converts(problem: SymmetricSystem) -> bool:
    """Whether the system stays small in the elementary symmetric polynomials."""
    largest = min(problem.n, problem.sums)
    return sum(partition_counts(problem.degree, largest)) <= _MOST_TERMS


def in_elementary(problem: SymmetricSystem) -> SymmetricSystem:
    """Return the system with ek in the place of Pk. Those past n are zero, so this is canonical."""
    elementary = problem.system.ring.gens()[: min(problem.sums, problem.n)]
    sums = power_sums_from_elementary(elementary, problem.sums)
    return replace(problem, system=problem.substituted(sums))


def in_squares(problem: SymmetricSystem) -> SymmetricSystem | None:
    """Return the system in the squares of the variables, if it depends on those alone."""
    system, n, present = problem.system, problem.n, problem.present
    if present and all(i % 2 for i in present):
        halved = problem.substituted([system.ring.gen(i // 2) for i in range(problem.sums)])
        return SymmetricSystem(n, True, halved)
    # With few variables, P8 has been rewritten in P1 to Pn and no longer looks even.
    is_even = all(w % 2 == 0 for p in system.polynomials for w in term_degrees(p))
    if not (is_even and n == problem.sums < problem.degree and _converts(problem)):
        return None
    conditions = []
    for condition in in_elementary(problem).system.conditions:
        if (halved_subject := _halved(condition.subject, n)) is None:
            return None
        conditions.append(Atom(halved_subject, condition.signs))
    return SymmetricSystem(n, True, system.having(conditions))


def _halved(polynomial: fmpq_mpoly, n: int) -> fmpq_mpoly | None:
    """Write a polynomial in e1 to en in the power sums of the squares, by its leading terms."""
    ring = polynomial.context()
    gens = ring.gens()
    squares = power_sums_from_elementary(gens[:n], 2 * n)[1::2]
    elementary = elementary_from_power_sums(gens[:n])
    result = ring.constant(0)
    while not polynomial.is_zero():
        # The leading monomial of the product of the e_k^powers[k], in the variables themselves.
        powers = max(polynomial.monoms(), key=lambda row: [sum(row[i:n]) for i in range(n)])
        if any(power % 2 for power in powers[:n]):
            return None
        term = ring.from_dict({(0,) * n + powers[n:]: polynomial[powers]})
        for e, power in zip(elementary, powers, strict=False):
            term *= e ** (power // 2)
        result += term
        polynomial = polynomial - checked.composed(term, [*squares, *gens[n:]])
    return result
