"""Remove variables that occur only linearly, when all that matters is whether a solution exists."""

from collections.abc import Sequence

from flint import fmpq_mpoly

from qegen.algebra.checked import times
from qegen.algebra.formula import NEGATIVE, NONZERO, POSITIVE, ZERO, Atom
from qegen.algebra.multivariate import coefficients_in, variables_of
from qegen.real.root_solver import RootSolver
from qegen.real.root_systems import RootSystem


def has_solution(problem: RootSystem, removable: Sequence[int]) -> bool:
    """First remove those of the variables that an equation fixes, or that only have bounds."""
    for remove in (_by_equation, _by_bounds):
        for variable in removable:
            if (tidy := problem.tidied()) is None:
                return False
            problem = remove(tidy, variable) or tidy
    return _solved(problem)


def _solved(problem: RootSystem) -> bool:
    # With few variables, the cells of a root's conjugates cost far less than bounds on cones.
    return RootSolver(subdivides=not problem.definitions).solve(problem) is not None


def _by_equation(problem: RootSystem, variable: int) -> RootSystem | None:
    for equation in filter(problem.is_plain, problem.system.equations):
        if (slope := equation.derivative(variable)).is_constant() and not slope.is_zero():
            image = problem.system.ring.gen(variable) - equation / slope
            return problem.without(equation).substituted({variable: image}, slope**0)
    return None


def _by_bounds(problem: RootSystem, variable: int) -> RootSystem | None:
    """Compare each lower bound with each upper bound, as Fourier and Motzkin do."""
    if variable in variables_of(p for x in problem.definitions for p in x.polynomials):
        return None
    bounds = [c for c in problem.system.conditions if c.subject.degrees()[variable] > 0]
    if any(c.signs == NONZERO or c.subject.degrees()[variable] > 1 for c in bounds):
        return None
    rest = problem.without(*(c.subject for c in bounds))
    # By side, the a, b > 0 and strictness of each a + side * b * variable >= 0.
    sides: dict[int, list[tuple[fmpq_mpoly, fmpq_mpoly, bool]]] = {1: [], -1: []}
    for condition in bounds:
        constant, slope = coefficients_in(condition.subject, variable)
        if not (side := _kept_sign(rest, slope)):
            return None
        for way in (way for way in (1, -1) if -way not in condition.signs):
            sides[way * side].append((way * constant, side * slope, 0 not in condition.signs))
    pairs = ((low, high) for low in sides[1] for high in sides[-1])
    return rest.adding(
        *(
            Atom(times(a, d) + times(c, b), POSITIVE if is_strict or is_other else POSITIVE | ZERO)
            for (a, b, is_strict), (c, d, is_other) in pairs
        )
    )


def _kept_sign(problem: RootSystem, polynomial: fmpq_mpoly) -> int:
    """Return the sign that the conditions on its own variables give it, or else 0."""
    own = set(variables_of([polynomial]))
    for definition in reversed(problem.definitions):
        if definition.variable in own:
            own.update(variables_of(definition.polynomials))
    near = problem.having(
        c for c in problem.system.conditions if own.issuperset(variables_of([c.subject]))
    )
    for way, others in ((1, NEGATIVE | ZERO), (-1, POSITIVE | ZERO)):
        if not _solved(near.adding(Atom(polynomial, others))):
            return way
    return 0
