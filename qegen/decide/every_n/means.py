"""Statements in the means E_k = e_k / C(n, k), which need to be decided at one n only.

The derivative of the polynomial with roots x_1 to x_n has n - 1 real roots, which lie between the
least and the greatest (Rolle) and have the same means. So whatever values E_1 to E_m take at some
n > m, they take at n = m. Where the coefficients depend on n, it stays as a real parameter.
"""

from dataclasses import replace
from math import comb, prod

from qegen.algebra import checked
from qegen.algebra.formula import Atom, scaled
from qegen.algebra.multivariate import coefficients_in, variables_of
from qegen.algebra.progressions import Progression
from qegen.decide.every_n.power_problems import PowerProblem, sign_in_n
from qegen.real.systems import System, in_range
from qegen.symmetric.newton import elementary_from_power_sums, power_sums_from_elementary

_MOST_MEANS = 20
# With n as a parameter, more variables than this would hold up the other arguments.
_MOST_BESIDE_N = 3


def in_fewest_variables(case: PowerProblem) -> tuple[int, PowerProblem] | None:
    """Return m, and a problem at one small n that has a point if this one has at some n >= m."""
    # The first two means tell the origin from the other points.
    top = max(2, case.largest_sum)
    if not case.is_plain or case.problem.definitions or top > _MOST_MEANS:
        return None
    system = _in_means(case, top)
    gens, skipped = system.ring.gens(), _skipped(case, system)
    size = max(2, top - skipped)
    if size > _MOST_BESIDE_N and system.ring.names.index("spare") in system.variables:
        return None
    means = [x / comb(size, k + 1) for k, x in enumerate(elementary_from_power_sums(gens[:size]))]
    images = [*[system.ring.constant(1)] * skipped, *means]
    images += gens[len(images) :]
    system = system.mapped(system.ring, lambda p: checked.composed(p, images))
    return top, replace(case.having(system.conditions), values=Progression(size, size))


def _in_means(case: PowerProblem, top: int) -> System:
    """Return the system from n = `top` on, with E_k in the place of Pk.

    Any n that remains goes to the spare variable, since it is not the new number of variables.
    """
    ring = case.system.ring
    gens, n, spare = ring.gens(), ring.gen("n"), ring.gen("spare")
    elementary = [
        prod(((n - i) / (i + 1) for i in range(k + 1)), start=gens[k]) for k in range(top)
    ]
    images = [*power_sums_from_elementary(elementary, top), *gens[top:]]
    later = replace(case, values=Progression(max(top, case.values.first), None))
    conditions = []
    for condition in case.system.conditions:
        subject = checked.composed(condition.subject, images)
        part = coefficients_in(subject, "n")[-1]
        factor, remainder = divmod(subject, part)
        if remainder.is_zero() and (way := sign_in_n(later, factor)):
            conditions.append(Atom(part, scaled(condition.signs, way)))
        else:
            moved = checked.composed(subject, [spare if x == n else x for x in gens])
            conditions.append(Atom(moved, condition.signs))
            conditions += in_range(spare, later.values.first, case.values.last)
    return case.system.having(conditions)


def _skipped(case: PowerProblem, system: System) -> int:
    """Return a j for which E_j, E_(j+1), ... may be replaced by 1, E_1, ...

    Rolle's theorem for the reciprocals shows that the ratios to E_j are the means of j fewer
    numbers, if E_j is not 0. An open set has such a point. The conditions must not change when
    all the means are divided by E_j, whose sign is known on the orthant only.
    """
    present = [i for i in system.variables if i < case.sums]
    degrees = [{sum(key[: case.sums]) for key in p.monoms()} for p in system.polynomials]
    is_homogeneous = all(len(x) == 1 and (case.nonneg or min(x) % 2 == 0) for x in degrees)
    closed = (c.subject for c in system.conditions if 0 in c.signs)
    is_open = set(present).isdisjoint(variables_of(closed))
    if not (is_homogeneous and is_open and case.is_on_domain and len(present) > 2):
        return 0
    return present[0] + 1
