"""Cheap rewritings of `exists variables: formula`, by powers, homogeneity and symmetry."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import combinations, permutations, product
from math import gcd

from flint import fmpq_mpoly, fmpz_mat

from qegen.algebra import checked
from qegen.algebra import formula as logic
from qegen.algebra.formula import NEGATIVE, NONZERO, POSITIVE, ZERO, Atom
from qegen.algebra.roots import sign
from qegen.real.elimination.substitution import sign_with_root
from qegen.real.frozen import FrozenPolynomial, SignAtom, Variables, frozen
from qegen.real.simplify import SignFormula, conjunction_parts, formula_variables
from qegen.support.budget import Budget

# Up to this many variables all permutations are tried, and past it only exchanges of two.
_MOST_PERMUTED = 3
_MOST_SYMMETRIC = 5


def independent_groups(
    variables: Variables, parts: Iterable[SignFormula]
) -> list[list[SignFormula]]:
    """Group the parts so that no two groups share one of the variables."""
    groups: list[tuple[Variables, list[SignFormula]]] = []
    for part in parts:
        own = variables & formula_variables(part)
        joined = [group for group in groups if group[0] & own]
        groups = [group for group in groups if not group[0] & own]
        members = [member for _, earlier in joined for member in earlier]
        groups.append((own.union(*(held for held, _ in joined)), [*members, part]))
    return [members for _, members in groups]


def degrees_in(polynomial: FrozenPolynomial, variables: Variables) -> set[int]:
    """Return the degrees that the terms have in the variables together."""
    return {int(sum(powers[v] for v in variables)) for powers in polynomial.value.monoms()}


def with_lower_powers(
    variables: Variables, formula: SignFormula, least_degree: int
) -> SignFormula | None:
    """Let a variable of at least this degree stand for a power of itself, if only that occurs.

    Linear bounds do not stand in the way of a square: they are read at both of its roots.
    """
    subjects = logic.subjects_of(formula)
    for v in sorted(variables):
        degree = max(p.degrees[v] for p in subjects)
        if degree < least_degree:
            continue
        bounds = [p for p in subjects if p.degrees[v] == 1 and p.variables & variables == {v}]
        power = gcd(*(int(m[v]) for p in subjects if p not in bounds for m in p.value.monoms()))
        if power > 1 and not bounds:
            return _deflated(formula, v, power, 1)
        if power % 2 == 0 and (degree > 2 or all(len(p.value) == 1 for p in bounds)) and power:
            parts, x = conjunction_parts(formula), frozen(subjects[0].value.context().gen(v))
            known = next(
                (p.signs for p in parts if isinstance(p, Atom) and p.subject == x), NONZERO
            )
            sides = sorted(known - ZERO) or [1]
            return logic.any_of(_deflated(formula, v, 2, side) for side in sides)
    return None


def _deflated(formula: SignFormula, variable: int, power: int, side: int) -> SignFormula:
    context = next(logic.atoms(formula)).subject.value.context()
    x, strides = context.gen(variable), [1] * context.nvars()
    strides[variable] = power

    def lowered(leaf: SignAtom) -> SignFormula:
        if leaf.subject.degrees[variable] != 1:
            return Atom(frozen(leaf.subject.value.deflate(strides)), leaf.signs)
        a, b = (c.value for c in leaf.subject.coefficients(variable))
        return sign_with_root(
            a, side * b, checked.times(a, a) - checked.times(b, b) * x, leaf.signs
        )

    in_range = power % 2 == 1 or Atom(frozen(x), POSITIVE | ZERO)
    return logic.all_of([in_range, logic.replace_atoms(formula, lowered)])


def off_the_sphere(variables: Variables, formula: SignFormula) -> SignFormula | None:
    """Read `form = constant` as a sign of the form, if all the rest is homogeneous."""
    mixed = [x for x in logic.atoms(formula) if len(degrees_in(x.subject, variables)) > 1]
    if len(mixed) != 1 or mixed[0].signs != ZERO or mixed[0] not in conjunction_parts(formula):
        return None
    (sphere,) = mixed
    constant = sphere.subject.value.subs(dict.fromkeys(variables, 0))
    form = frozen(sphere.subject.value - constant)
    degrees = degrees_in(form, variables)
    if constant.is_zero() or not constant.is_constant() or len(degrees) > 1 or degrees == {1}:
        return None
    cone = Atom(form, NEGATIVE if constant.leading_coefficient() > 0 else POSITIVE)
    return logic.replace_atoms(formula, lambda leaf: cone if leaf == sphere else leaf)


def scaled_charts(variables: Variables, formula: SignFormula) -> list[SignFormula]:
    """If a scaling of the variables keeps all signs, return the formula with one at 1, -1 and 0.

    Each variable may scale by its own power, so the formula need not be plainly homogeneous.
    """
    order, leaves = sorted(variables), list(logic.atoms(formula))
    steps = {
        tuple(int(powers[v] - leaf.subject.value.monomial(0)[v]) for v in order)
        for leaf in leaves
        for powers in leaf.subject.value.monoms()
    }
    weights, count = fmpz_mat(sorted(steps)).nullspace()
    movable = [v for i, v in enumerate(order) if any(weights[i, j] for j in range(count))]
    if not movable:
        return []
    chosen = max(movable, key=lambda v: max(leaf.subject.degrees[v] for leaf in leaves))
    # If every weak condition on it is its own sign, a solution can be moved off 0.
    weak = {x for x in leaves if chosen in x.subject.variables and 0 in x.signs}
    is_open = len(weak) < 2 and all(
        x.signs != ZERO and x.subject.degree == len(x.subject.value) == 1 for x in weak
    )
    return _at_values(formula, chosen, (1, -1) if is_open else (1, -1, 0))


def plane_charts(variables: Variables, formula: SignFormula) -> list[SignFormula]:
    """For nonlinear forms in x and y, return the formula at y = 1, y = -1 and y = 0."""
    degrees = {leaf: degrees_in(leaf.subject, variables) for leaf in logic.atoms(formula)}
    if any(len(found) > 1 for found in degrees.values()) or max(map(max, degrees.values())) < 2:
        return []
    even = all(max(d) % 2 == 0 or leaf.signs in (ZERO, NONZERO) for leaf, d in degrees.items())
    return _at_values(formula, max(variables), (1, 0) if even else (1, -1, 0))


def _at_values(formula: SignFormula, variable: int, values: Iterable[int]) -> list[SignFormula]:
    def chart(value: int) -> SignFormula:
        return logic.map_subjects(formula, lambda p: frozen(p.value.subs({variable: value})))

    return [chart(value) for value in values]


def up_to_symmetry(
    variables: Variables, cases: Iterable[SignFormula], budget: Budget
) -> Iterator[SignFormula]:
    """Leave out each case that a change of signs or of order of the variables makes an earlier."""
    seen: dict[Hashable, list[SignFormula]] = {}
    for case in cases:
        alike = seen.setdefault(_outline(case), [])
        order = sorted(variables)
        if alike and len(order) <= _MOST_SYMMETRIC and not isinstance(case, bool):
            earlier = set(map(_normal_form, alike))
            if any(_normal_form(image) in earlier for image in _images(order, case, budget)):
                continue
        alike.append(case)
        yield case


def _outline(formula: SignFormula) -> Hashable:
    """Return something that no such change alters."""
    sizes = (sorted(map(abs, leaf.subject.value.coeffs())) for leaf in logic.atoms(formula))
    return tuple(sorted(map(tuple, sizes)))


def _images(order: Sequence[int], formula: SignFormula, budget: Budget) -> Iterator[SignFormula]:
    leaves = list(logic.atoms(formula))
    gens = leaves[0].subject.value.context().gens()
    exchanges = ([{a: b, b: a}.get(v, v) for v in order] for a, b in combinations(order, 2))
    moves = permutations(order) if len(order) <= _MOST_PERMUTED else [order, *exchanges]
    for moved, signs in product(moves, product((1, -1), repeat=len(order))):
        budget.charge(sum(30 + len(leaf.subject.value) for leaf in leaves))
        changes = zip(order, moved, signs, strict=True)
        yield composed_formula(formula, {v: side * gens[target] for v, target, side in changes})


def composed_formula(formula: SignFormula, images: dict[int, fmpq_mpoly]) -> SignFormula:
    """Put polynomials for some of the variables."""
    gens = next(iter(images.values())).context().gens()
    every = [images.get(v, gen) for v, gen in enumerate(gens)]
    return logic.map_subjects(formula, lambda p: frozen(checked.composed(p.value, every)))


def _normal_form(formula: SignFormula) -> Hashable:
    if isinstance(formula, bool):
        return formula
    if isinstance(formula, Atom):
        side = sign(formula.subject.value.leading_coefficient()) or 1
        return frozen(side * formula.subject.value), logic.scaled(formula.signs, side)
    return isinstance(formula, logic.And), frozenset(map(_normal_form, formula.parts))
