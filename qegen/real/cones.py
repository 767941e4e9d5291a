"""Decide a system by the signs of its coefficients, on smaller and smaller cones.

On the cone spanned by some vectors, write each form in the coordinates of those vectors. A face
on which all the terms of a form have one sign is settled for that form. If every face breaks a
condition, the cone holds no solution; otherwise it is cut in two. The method need not end, so it
has a budget. When it ends it is far cheaper than a projection in three or more variables.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, permutations, product
from math import lcm, log2
from typing import NamedTuple

from flint import fmpq_mpoly, fmpz, fmpz_mpoly, fmpz_mpoly_ctx

from qegen.algebra import checked
from qegen.algebra.field import Exact
from qegen.algebra.formula import NONZERO, POSITIVE, Signs
from qegen.algebra.multivariate import AnyPolynomial, substituted
from qegen.algebra.roots import sign
from qegen.real.systems import System
from qegen.support.budget import Budget, OutOfBudget

Matrix = Sequence[Sequence[int]]

# Breadth first finds solutions soonest; past this many cones, depth first bounds the memory.
WIDEST = 256
_CUTS_PER_VECTOR = 12


class _Cone(NamedTuple):
    vectors: Matrix
    forms: Sequence[fmpz_mpoly]
    depth: int

    def spanned_by(self, rows: Matrix) -> "_Cone":
        """Return the cone whose vectors are these combinations of this one's."""
        images = coordinates_on(rows, self.forms[0].context().gens())
        forms = [checked.composed(form, images) for form in self.forms]
        return _Cone([combination(self.vectors, row) for row in rows], forms, self.depth + 1)


def combination(vectors: Matrix, weights: Sequence[int]) -> list[int]:
    return [sum(map(int.__mul__, weights, axis)) for axis in zip(*vectors, strict=True)]


def coordinates_on(vectors: Matrix, weights: Sequence[AnyPolynomial]) -> list[AnyPolynomial]:
    """Return the coordinates of a combination of the vectors."""
    return [
        sum((entry * t for entry, t in zip(axis, weights, strict=True) if entry), 0 * weights[0])
        for axis in zip(*vectors, strict=True)
    ]


def solve_by_cones(system: System, terms: int) -> list[Exact] | None:
    """Return a solution of a rational system or None, after looking at so many terms at most."""
    budget = Budget(terms)
    variables = system.variables
    size = len(variables) + 1
    ring = fmpz_mpoly_ctx.get(("t", size))
    # A condition `!= 0` removes nothing of full dimension, so it only checks candidates.
    conditions = [c for c in system.conditions if c.signs != NONZERO]
    conditions.sort(key=lambda condition: -len(condition.subject))
    # The last coordinate is the common denominator of the others.
    forms = [integer_form(c.subject, variables, ring) for c in conditions] + [ring.gens()[-1]]
    allowed = [c.signs for c in conditions] + [POSITIVE]
    is_open = all(0 not in signs for signs in allowed)
    faces = [(1,) * size] if is_open else list(product((1, 0), repeat=size))[:-1]
    space = _Cone(_identity(size), forms, 0)
    positive = [i in system.positive for i in variables] + [True]
    starts = map(space.spanned_by, _ordered_cones(positive))
    pending: deque[_Cone] = deque()
    while cone := _next_cone(starts, pending):
        budget.charge(len(faces) + sum(map(len, cone.forms)))
        if cone.depth > _CUTS_PER_VECTOR * size:
            raise OutOfBudget("the cones were cut too often")
        live = [face for face in faces if not _is_refuted(cone, allowed, face)]
        for face in live:
            if all(sign(f(*face)) in s for f, s in zip(cone.forms, allowed, strict=True)):
                *numerators, denominator = combination(cone.vectors, face)
                values = dict(zip(variables, numerators, strict=True))
                point = [Fraction(values.get(i, 0), denominator) for i in range(system.size)]
                if system.holds_at(point):
                    return list(point)
        if live:
            pending.extend(map(cone.spanned_by, _halves(cone)))
    return None


def _next_cone(starts: Iterator[_Cone], pending: deque[_Cone]) -> _Cone | None:
    if len(pending) > WIDEST:
        return pending.pop()
    return next(starts, None) or (pending.popleft() if pending else None)


def integer_form(p: fmpq_mpoly, variables: Sequence[int], ring: fmpz_mpoly_ctx) -> fmpz_mpoly:
    """Return a positive multiple, made homogeneous by the ring's last variable."""
    degree, scale = p.total_degree(), lcm(*(int(c.q) for c in p.coeffs()))
    terms = {(*(e[i] for i in variables), degree - sum(e)): (c * scale).p for e, c in p.terms()}
    return ring.from_dict(terms)


def _identity(size: int) -> list[list[int]]:
    return [[int(i == j) for j in range(size)] for i in range(size)]


def _ordered_cones(positive: Sequence[bool]) -> Iterator[Matrix]:
    """Cover the space by sign and order of size. Inequalities are often tight at these corners."""
    for signs in product(*([1] if known else [1, -1] for known in positive)):
        for ranks in permutations(range(len(signs))):
            axes = list(zip(signs, ranks, strict=True))
            yield [[way * (rank <= step) for way, rank in axes] for step in range(len(signs))]


def _is_refuted(cone: _Cone, allowed: Sequence[Signs], face: Sequence[int]) -> bool:
    """Whether a condition is false where just the face's coordinates are positive."""
    off = {i: 0 for i, weight in enumerate(face) if not weight}
    for form, signs in zip(cone.forms, allowed, strict=True):
        coefficients = (substituted(form, off) if off else form).coeffs() or [fmpz()]
        least = sign(min(coefficients))
        if least not in signs and least == sign(max(coefficients)):
            return True
    return False


def _halves(cone: _Cone) -> Iterator[Matrix]:
    size, middle = len(cone.vectors), cut_weights(cone.vectors, cone.forms[0])
    for moved in (k for k in range(size) if middle[k]):
        yield [middle if k == moved else row for k, row in enumerate(_identity(size))]


def cut_weights(vectors: Matrix, form: fmpz_mpoly) -> list[int]:
    """Return a point on the edge that the form, in the vectors' coordinates, points to.

    If it points to none, that is the middle of the longest.
    """
    corners = range(len(vectors))
    if guided := _guided_cut(form, corners):
        return guided
    longest = max(combinations(corners, 2), key=lambda edge: _area(*(vectors[k] for k in edge)))
    return [int(k in longest) for k in corners]


def _guided_cut(form: fmpz_mpoly, corners: Sequence[int]) -> list[int] | None:
    """Choose a point on an edge. Any cut is valid, so floating point may choose it.

    Where the form has one sign at all corners, measure the vectors by it, and cut where it comes
    closest to the other sign. Where it vanishes at a corner, look at its lowest terms there.
    """
    size, units = form.context().nvars(), _identity(form.context().nvars())
    values = {k: int(form(*units[k])) for k in corners}
    signs = set(map(sign, values.values()))
    if len(corners) < 2 or signs >= {-1, 1} or not min(form.coeffs()) < 0 < max(form.coeffs()):
        return None
    if 0 in signs:
        for zero in (k for k in corners if values[k] == 0):
            top = form.degrees()[zero]
            lowest = form.context().from_dict({e: c for e, c in form.terms() if e[zero] == top})
            if cut := _guided_cut(lowest.subs({zero: 1}), [k for k in corners if k != zero]):
                return cut
        return None
    logs = {k: log2(abs(value)) / int(form.total_degree()) for k, value in values.items()}
    fine = {k: round(2 ** min(60, 8 + max(logs.values()) - log)) for k, log in logs.items()}
    way = signs.pop()
    edges = combinations(corners, 2)
    i, j = min(edges, key=lambda e: way * form(*(fine[k] if k in e else 0 for k in range(size))))
    shift = max(-8, min(8, round(logs[j] - logs[i])))
    return [2 ** max(shift, 0) * (k == i) + 2 ** max(-shift, 0) * (k == j) for k in range(size)]


def _area(u: Sequence[int], v: Sequence[int]) -> int:
    return sum((a * d - b * c) ** 2 for (a, b), (c, d) in combinations(zip(u, v, strict=True), 2))
