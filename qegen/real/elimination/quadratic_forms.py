"""Where a quadratic is negative somewhere on a polyhedron: a formula in its minors.

The polyhedron is made a cone, and the form is written in the cone's lines and extreme rays. Take a
solution that uses as few of these as it can. The matrix B of the form on them then has det B < 0
and adj B >= 0 (Cottle, Habetler and Lemke). Conversely, if det B < 0, a column of adj B whose
entries at the rays are not negative is a solution or lies next to one. A form that must be negative
or zero away from the origin is treated alike, with det B <= 0 and entries that are positive.
"""

from collections.abc import Callable, Sequence
from itertools import combinations
from math import comb, gcd

from flint import fmpq_mpoly, fmpz_mat

from qegen.algebra import formula as logic
from qegen.algebra.formula import NEGATIVE, NONZERO, POSITIVE, ZERO, Atom
from qegen.algebra.minors import minors_of
from qegen.algebra.subresultants import CountedProducts
from qegen.real.elimination.structure import degrees_in
from qegen.real.frozen import SignAtom, Variables, frozen
from qegen.real.simplex import integer_terms
from qegen.real.simplify import SignFormula, conjunction_parts, formula_variables
from qegen.support.budget import Budget

_Vector = tuple[int, ...]
FormMatrix = list[list[fmpq_mpoly]]

_MOST_GENERATORS = 8
_MOST_CORNERS_TRIED = 2000


def by_minors(
    variables: Variables,
    formula: SignFormula,
    is_possible: Callable[[SignFormula], bool],
    budget: Budget,
) -> SignFormula | None:
    """Eliminate the variables, or return None if the formula is of another shape.

    `is_possible` decides whether a formula in the variables alone has a solution.
    """
    parts = conjunction_parts(formula)
    rows = [p for p in parts if isinstance(p, Atom) and _is_row(p, variables)]
    others = sorted((p for p in parts if p not in rows), key=lambda p: len(formula_variables(p)))
    if not others or not isinstance(target := others.pop(), Atom):
        return None
    if formula_variables(target) <= variables:
        # With no parameter, the other methods need no list of all the minors.
        return None
    domain = logic.all_of([*rows, *others])
    is_quadratic = max(degrees_in(target.subject, variables)) == 2
    is_inequality = target.signs not in (ZERO, NONZERO)
    if not is_quadratic or not is_inequality or not formula_variables(domain) <= variables:
        return None
    is_cone = all(len(degrees_in(x.subject, variables)) == 1 for x in logic.atoms(formula))
    order, is_weak = sorted(variables), 0 in target.signs
    closed = [Atom(row.subject, row.signs | ZERO) for row in rows]
    if others or (is_weak and is_cone):
        # The domain must be the closed cone without its apex.
        gens = target.subject.value.context().gens()
        away = logic.any_of(Atom(frozen(gens[v]), NONZERO) for v in order)
        if not is_cone or is_possible(logic.all_of([*closed, away, logic.negation(domain)])):
            return None
        if is_weak and logic.truth(domain, lambda p: int(p.value.is_constant())):
            return True
    if not is_possible(domain):
        return False
    size = len(order) + (not is_cone)
    normals = [
        _normal(x, order, side)[:size] for x in rows for side in (1, -1) if -side not in x.signs
    ]
    found = _generators(normals if is_cone else [*normals, (*[0] * len(order), 1)], size)
    if found is None:
        return None
    lines, rays = found
    if is_weak and not is_cone and (closed != rows or lines or not all(ray[-1] for ray in rays)):
        # The least value need not be attained.
        return None
    matrix = form_matrix(-sum(target.signs) * target.subject.value, order)
    return _not_copositive(matrix, lines, rays, is_weak, budget)


def _is_row(leaf: SignAtom, variables: Variables) -> bool:
    is_linear = leaf.subject.degree == 1 and leaf.subject.variables <= variables
    return is_linear and leaf.signs != NONZERO


def _normal(row: SignAtom, order: Sequence[int], side: int) -> _Vector:
    """Return the row's coefficients, with the constant last."""
    terms = {m.index(1) if m else None: c for m, c in integer_terms(row.subject).items()}
    return tuple(side * terms.get(v, 0) for v in (*order, None))


def form_matrix(quadratic: fmpq_mpoly, order: Sequence[int]) -> FormMatrix:
    """Return twice the matrix of the form that a last, new variable makes of the quadratic."""
    origin: dict[str | int, int] = dict.fromkeys(order, 0)
    slopes = [quadratic.derivative(v) for v in order]
    rows = [[*(slope.derivative(v) for v in order), slope.subs(origin)] for slope in slopes]
    return [*rows, [*(row[-1] for row in rows), 2 * quadratic.subs(origin)]]


def _kernel(rows: Sequence[_Vector], size: int) -> list[_Vector]:
    basis, count = fmpz_mat([*rows, [0] * size]).nullspace()
    vectors = ([int(basis[i, j]) for i in range(size)] for j in range(count))
    return [tuple(x // gcd(*vector) for x in vector) for vector in vectors]


def _generators(normals: list[_Vector], size: int) -> tuple[list[_Vector], list[_Vector]] | None:
    """Return the lines and rays that span a cone, unless there are too many."""
    lines, rays = _kernel(normals, size), set()
    if (tight := size - len(lines) - 1) >= 0:
        if comb(len(normals), tight) > _MOST_CORNERS_TRIED:
            return None
        for chosen in combinations(normals, tight):
            if len(edge := _kernel([*chosen, *lines], size)) == 1:
                for ray in (edge[0], tuple(-x for x in edge[0])):
                    if all(sum(map(int.__mul__, normal, ray)) >= 0 for normal in normals):
                        rays.add(ray)
    return (lines, sorted(rays)) if len(lines) + len(rays) <= _MOST_GENERATORS else None


def _without(indices: _Vector, index: int) -> _Vector:
    return tuple(i for i in indices if i != index)


def _not_copositive(
    matrix: FormMatrix, lines: list[_Vector], rays: list[_Vector], is_weak: bool, budget: Budget
) -> SignFormula:
    def paired(u: _Vector, v: _Vector) -> fmpq_mpoly:
        terms = (a * b * matrix[i][j] for i, a in enumerate(u) for j, b in enumerate(v))
        return sum(terms, 0 * matrix[0][0])

    vectors = [*lines, *rays]
    if not vectors:
        return False
    pairings = [[paired(u, v) for v in vectors] for u in vectors]
    minor = minors_of(pairings, CountedProducts(budget).times)
    low, high = (NEGATIVE | ZERO, POSITIVE) if is_weak else (NEGATIVE, POSITIVE | ZERO)
    cases = []
    for size in range(1, len(vectors[0]) + 1):
        for chosen in combinations(range(len(vectors)), size):
            # By Sylvester's criterion, the leading minors decide whether a form is definite.
            is_needless = is_weak and not rays and chosen[-1] >= size
            if is_needless or fmpz_mat([vectors[i] for i in chosen]).rank() < size:
                continue
            conditions = [Atom(frozen(minor(chosen, chosen)), low)]
            for place, i in enumerate(chosen):
                if i >= len(lines):
                    cofactor = (-1) ** (size - 1 - place) * minor(chosen[:-1], _without(chosen, i))
                    conditions.append(Atom(frozen(cofactor), high))
            cases.append(logic.all_of(conditions))
    return logic.any_of(cases)
