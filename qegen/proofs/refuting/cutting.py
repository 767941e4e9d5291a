"""Change the variables linearly, on ever smaller cones, until the coefficients have one sign.

The linear facts become the new variables, which for orderings is the difference substitution and
for the sides of a triangle is Ravi's. A cone is cut where a form touches 0, since the coefficients
can only have one sign if its zeros lie on the faces, and otherwise where `real.cones` would cut.
"""

from collections.abc import Sequence
from functools import partial, reduce
from itertools import combinations, product
from math import gcd

from flint import fmpq, fmpq_mat, fmpq_mpoly, fmpz_mpoly_ctx

from qegen.algebra import checked
from qegen.algebra.multivariate import substituted, univariate, variables_of
from qegen.algebra.roots import sign
from qegen.proofs.refuting import attempts
from qegen.proofs.refuting.attempts import Method, Refutation, SearchPass, Step, direction
from qegen.proofs.refuting.ordering import next_order
from qegen.real import cones
from qegen.real.simplex import nonnegative_solution
from qegen.verifier.goals import Goal

_CUTS_PER_VARIABLE = 8
# Zeros inside a face are looked for among the points with entries up to this.
_LARGEST_ENTRY = {3: 4, 4: 2, 5: 1, 6: 1}
_DEEPEST_INNER_ZERO = 3

# Positive weights, by the index of the variable.
Ray = dict[int, fmpq]


class ConeSearch:
    """`solve` takes the faces, and `finish` may end a cone before it is first cut."""

    def __init__(
        self, search: SearchPass, solve: Method, finish: Method, *, may_cut: bool = True
    ) -> None:
        self._search, self._solve, self._finish, self._may_cut = search, solve, finish, may_cut

    def by_one_substitution(self, goal: Goal) -> Refutation | None:
        basis, others = _linear_basis(self._search, goal)
        steps = [] if others else _coordinates(goal, basis)
        return self._search.through(goal, steps, attempts.give_up)

    def in_order(self, goal: Goal) -> Refutation | None:
        with self._search.metering():
            step = next_order(goal)
        if step:
            return self._search.through(goal, [step], self.in_order)
        return self._in_coordinates(goal)

    def _in_coordinates(self, goal: Goal) -> Refutation | None:
        through = partial(self._search.through, goal, method=self._in_coordinates)
        basis, others = _linear_basis(self._search, goal)
        if any(goal.signs(p) == {0} for p in basis):
            return self._solve(goal)
        if others and not attempts.is_homogeneous(goal):
            return through(attempts.with_unit(goal))
        if steps := _coordinates(goal, basis):
            return through(steps)
        if others:
            weights = {variables_of([goal.ring.term(1, m)])[0]: c for m, c in others[0].terms()}
            i, j = max(weights, key=weights.__getitem__), min(weights, key=weights.__getitem__)
            if weights[i] < 0:
                return self._on_faces(goal, others[0])
            return through([_subdivision(goal, {i: -weights[j], j: weights[i]})])
        for divisor in (x for fact in goal.all_facts for x in fact.divisors):
            return through(attempts.cases_on(goal, divisor, ">", "<="))
        if (found := self._finish(goal)) or not self._may_cut:
            return found
        return self._in_orthant(goal)

    def _in_orthant(self, goal: Goal) -> Refutation | None:
        names = attempts.active_names(goal)
        for variable in map(goal.variable, names):
            if steps := attempts.cases_on(goal, variable, ">=", "<"):
                return self._search.through(goal, steps, self._in_coordinates)
        if not attempts.is_homogeneous(goal):
            return self._search.through(goal, attempts.with_unit(goal), self._in_orthant)
        places = [goal.variables.index(name) for name in names]
        corners = {i: [fmpq(int(i == j)) for j in places] for i in places}
        return self._cut(goal, corners, 0)

    def _cut(self, goal: Goal, corners: dict[int, list[fmpq]], depth: int) -> Refutation | None:
        """The corners are those of the cone, by variable, in the coordinates of the first one."""
        centre = [1] * len(goal.variables)
        facts = [x for x in attempts.inequalities_of(goal) if not attempts.is_bound(x)]
        broken = [x for x in facts if sign(x.polynomial(*centre)) not in x.signs]
        if not broken or len(corners) < 2 or depth > _CUTS_PER_VARIABLE * len(corners):
            return None
        for fact in broken:
            if max(direction(fact.signs) * c for c in fact.polynomial.coeffs()) < 0:
                return self._on_faces(goal, fact.polynomial)
        form = -direction(broken[0].signs) * broken[0].polynomial
        places, degree = list(corners), int(form.total_degree())
        self._search.charge((4 * len(form) + degree**3 // 200) * len(places) ** 2)
        ray = _zero_on_edge(form, places)
        if ray is None and depth < _DEEPEST_INNER_ZERO:
            ray = _zero_inside(form, places)
        ray = ray or _guided_ray(form, corners)
        scaled = ([r * x for x in corners[i]] for i, r in ray.items())
        middle = [sum(axis, fmpq()) for axis in zip(*scaled, strict=True)]
        leasts = sorted(ray, key=goal.variables.__getitem__)
        step = _subdivision(goal, ray)

        def in_piece(least: int, piece: Goal) -> Refutation | None:
            return self._cut(piece, {**corners, least: [x / ray[least] for x in middle]}, depth + 1)

        return self._search.branching(goal, step, [partial(in_piece, i) for i in leasts])

    def _on_faces(self, goal: Goal, polynomial: fmpq_mpoly) -> Refutation | None:
        """A fact can only hold where all its terms are 0, so where a variable of each is."""
        terms = (variables_of([goal.ring.term(1, m)]) for m in polynomial.monoms())
        weak = min(([i for i in x if 0 in goal.variable_signs[i]] for x in terms), key=len)
        steps = attempts.cases_on(goal, goal.ring.gen(weak[0]), ">", "=") if weak else []
        return self._search.through(goal, steps, self._solve) if steps else None


def _linear_basis(search: SearchPass, goal: Goal) -> tuple[list[fmpq_mpoly], list[fmpq_mpoly]]:
    """Return independent linear facts, as polynomials >= 0, and the others that are not implied."""
    names = attempts.active_names(goal)
    facts = [x for x in attempts.inequalities_of(goal) if x is not goal.claim and not x.divisors]
    forms = [direction(x.signs) * x.polynomial for x in facts if x.polynomial.total_degree() == 1]
    forms = [p for p in forms if set(attempts.names_in(goal, p)) <= set(names)]
    one, cost = goal.ring.constant(1), 5 * (len(forms) + 2) * len(goal.variables)
    search.charge(cost)
    is_simplicial = fmpq_mat([_row(goal, p)[:-1] for p in forms] or [[fmpq()]]).rank() == len(forms)
    for form in () if is_simplicial else forms[::-1]:
        search.charge(cost)
        rest = [p for p in forms if p is not form]
        rows = zip(*(_row(goal, p) for p in (one, *rest, form)), strict=True)
        tableau = fmpq_mat([[-x for x in row] if row[-1] < 0 else row for row in rows])
        if nonnegative_solution(tableau.numer_denom()[0]) is not None:
            forms = rest
    forms.sort(key=lambda p: p not in goal.ring.gens())
    chosen = _pivots(fmpq_mat([_row(goal, p)[:-1] for p in forms]).transpose()) if forms else []
    return [forms[k] for k in chosen], [p for k, p in enumerate(forms) if k not in chosen]


def _row(goal: Goal, form: fmpq_mpoly) -> list[fmpq]:
    """Return the coefficients of a linear polynomial, with the constant last."""
    slopes = (form.derivative(name).leading_coefficient() for name in goal.variables)
    return [*slopes, form[(0,) * len(goal.variables)]]


def _pivots(matrix: fmpq_mat) -> list[int]:
    echelon, rank = matrix.rref()
    return [next(j for j in range(matrix.ncols()) if echelon[i, j]) for i in range(rank)]


def _coordinates(goal: Goal, basis: Sequence[fmpq_mpoly]) -> list[Step]:
    """Name the members of the basis that are no variables, and solve for as many old variables."""
    gens = goal.ring.gens()
    forms = sorted((p for p in basis if p not in gens), key=lambda p: variables_of([p])[::-1])
    if not forms:
        return []
    names = attempts.new_names(goal, len(forms))
    # The last variables go first, and those of the basis stay.
    order = sorted(range(len(gens)), key=lambda i: (gens[i] in basis, -i))
    ring = goal.ring.append_gens(*names)
    columns = [*map(ring.gen, order), *ring.gens()[len(gens) :], ring.constant(1)]
    sides = (p.project_to_context(ring) - ring.gen(len(gens) + k) for k, p in enumerate(forms))
    matrix = fmpq_mat([[side[x.monomial(0)] for x in columns] for side in sides])
    put = {
        str(columns[pivot]): str(columns[pivot] - sum(map(fmpq_mpoly.__mul__, columns, row)))
        for pivot, row in zip(_pivots(matrix), matrix.rref()[0].tolist(), strict=True)
    }
    where = dict(zip(names, map(str, forms), strict=True))
    return [{"step": "substitute", "put": dict(reversed(put.items())), "where": where}]


def _subdivision(goal: Goal, ray: Ray) -> Step:
    unit = fmpq.gcd(*ray.values()) if len(ray) == 2 else 1
    return {"step": "subdivide", "at": {goal.variables[i]: str(r / unit) for i, r in ray.items()}}


def _zero_on_edge(form: fmpq_mpoly, corners: Sequence[int]) -> Ray | None:
    """Find a rational zero inside an edge, or a direction in which it is flat at a corner."""
    if min(form.coeffs()) > 0:
        return None
    for i, j in combinations(corners, 2):
        edge = univariate(substituted(form, {k: int(k == j) for k in corners if k != i}), i)
        if min(edge.coeffs(), default=0) < 0:
            for factor, _ in checked.univariate_factors(edge):
                if factor.degree() == 1 and factor[0] < 0:
                    return {i: fmpq(-factor[0]), j: fmpq(factor[1])}
    for corner in corners if len(corners) > 2 else ():
        if (top := form.degrees()[corner]) < form.total_degree():
            lowest = form.context().from_dict({e: c for e, c in form.terms() if e[corner] == top})
            others = [k for k in corners if k != corner]
            if ray := _zero_on_edge(substituted(lowest, {corner: 1}), others):
                return ray
    return None


def _zero_inside(form: fmpq_mpoly, corners: Sequence[int]) -> Ray | None:
    for size in range(3, len(corners) + 1) if len(corners) in _LARGEST_ENTRY else ():
        for face in combinations(corners, size):
            part = substituted(form, {k: 0 for k in corners if k not in face})
            if min(part.coeffs(), default=0) >= 0:
                continue
            for entries in product(range(1, _LARGEST_ENTRY[len(corners)] + 1), repeat=size):
                ray = dict(zip(face, map(fmpq, entries), strict=True))
                if gcd(*entries) == 1 and substituted(part, ray).is_zero():
                    return ray
    return None


def _guided_ray(form: fmpq_mpoly, corners: dict[int, list[fmpq]]) -> Ray:
    """`real.cones` wants the corners as short integer vectors."""
    places = list(corners)
    units = [abs(reduce(fmpq.gcd, corner)) for corner in corners.values()]
    vectors = [
        [int(x / unit) for x in row] for row, unit in zip(corners.values(), units, strict=True)
    ]
    gens = list(form.context().gens())
    for place, unit in zip(places, units, strict=True):
        gens[place] /= unit
    ring = fmpz_mpoly_ctx.get(("t", len(places)))
    weights = cones.cut_weights(vectors, cones.integer_form(form.compose(*gens), places[:-1], ring))
    return {i: w / unit for i, w, unit in zip(places, weights, units, strict=True) if w}
