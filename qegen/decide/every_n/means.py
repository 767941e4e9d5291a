"""Statements in the means E_k = e_k / C(n, k), which need to be decided at one n only.

The derivative of the polynomial with roots x_1 to x_n has n - 1 real roots, which lie between the
least and the greatest (Rolle) and have the same means. So whatever values E_1 to E_m take at some
n > m, they take at n = m.
"""

from dataclasses import replace
from math import comb, prod

from qegen.algebra import checked
from qegen.algebra.formula import Atom, scaled
from qegen.algebra.multivariate import coefficients_in
from qegen.algebra.progressions import Progression
from qegen.decide.every_n.power_problems import PowerProblem, sign_in_n
from qegen.real.systems import System
from qegen.symmetric.newton import elementary_from_power_sums, power_sums_from_elementary

_MOST_MEANS = 20


def in_fewest_variables(case: PowerProblem) -> tuple[int, PowerProblem] | None:
    """Return m, and a problem at one small n that has a point if this one has at some n >= m."""
    # The first two means tell the origin from the other points.
    top = max(2, case.largest_sum)
    if not case.is_plain or case.problem.definitions or top > _MOST_MEANS:
        return None
    if (system := _in_means(case, top)) is None:
        return None
    gens, skipped = system.ring.gens(), _skipped(case, system)
    size = max(2, top - skipped)
    means = [x / comb(size, k + 1) for k, x in enumerate(elementary_from_power_sums(gens[:size]))]
    images = [*[system.ring.constant(1)] * skipped, *means]
    images += gens[len(images) :]
    system = system.mapped(system.ring, lambda p: checked.composed(p, images))
    return top, replace(case.having(system.conditions), values=Progression(size, size))


def _in_means(case: PowerProblem, top: int) -> System | None:
    """Return the system with E_k in the place of Pk, if from n = `top` on it is free of n."""
    gens, n = case.system.ring.gens(), case.system.ring.gen("n")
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
        if not remainder.is_zero() or not (way := sign_in_n(later, factor)):
            return None
        conditions.append(Atom(part, scaled(condition.signs, way)))
    return case.system.having(conditions)


def _skipped(case: PowerProblem, system: System) -> int:
    """Return a j for which E_j, E_(j+1), ... may be replaced by 1, E_1, ...

    Rolle's theorem for the reciprocals shows that the ratios to E_j are the means of j fewer
    numbers, if E_j is not 0. An open set has such a point. The conditions must not change when
    all the means are divided by E_j, whose sign is known on the orthant only.
    """
    degrees = [{sum(key[:-1]) for key in p.monoms()} for p in system.polynomials]
    is_homogeneous = all(len(x) == 1 and (case.nonneg or min(x) % 2 == 0) for x in degrees)
    is_open = all(0 not in condition.signs for condition in system.conditions)
    if not (is_homogeneous and is_open and case.is_on_domain and len(system.variables) > 2):
        return 0
    return system.variables[0] + 1
