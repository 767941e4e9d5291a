"""Whether two quadratic conditions hold together somewhere: a question in one multiplier.

Let F and G be the matrices of f and g as forms in one more variable. If f is negative somewhere,
then f <= 0 and g < 0 have no common solution exactly when G + tF is semidefinite for some t >= 0
(the S-lemma). The same holds for f = 0 with any real t, if f takes both signs and is not linear
(Xia, Wang and Sheu). With g <= 0 in place of g < 0, G + tF must be definite (Finsler), provided
that f <= 0 is bounded, so that no solution can lie at infinity.
"""

from itertools import combinations
from typing import NamedTuple

from qegen.algebra import formula as logic
from qegen.algebra.formula import NEGATIVE, NONZERO, POSITIVE, ZERO, Atom
from qegen.algebra.minors import minors_of
from qegen.algebra.subresultants import CountedProducts
from qegen.real.elimination.quadratic_forms import FormMatrix, form_matrix
from qegen.real.elimination.structure import degrees_in
from qegen.real.facts import KnownSigns
from qegen.real.frozen import SignAtom, Variables, frozen
from qegen.real.simplify import SignFormula, conjunction_parts, simplify
from qegen.support.budget import Budget


class QuadricPencil(NamedTuple):
    """Where `regular` holds, there is a solution unless some multiplier satisfies `refutation`.

    The least of the variables stands for the multiplier. Any other solution is one of `special`.
    """

    regular: SignFormula
    refutation: SignFormula
    special: list[SignFormula]


def pencil_of(
    variables: Variables, formula: SignFormula, facts: KnownSigns
) -> QuadricPencil | None:
    """Return None if the formula is of another shape."""
    parts = conjunction_parts(formula)
    leaves = [p for p in parts if isinstance(p, Atom) and p.signs != NONZERO]
    if len(parts) != 2 or [max(degrees_in(x.subject, variables)) for x in leaves] != [2, 2]:
        return None
    found = [
        _pencil(sorted(variables), f, g, facts)
        for one, other in (leaves, leaves[::-1])
        for f in _upper_bounds(one)
        for g in _upper_bounds(other)
        if g.signs != ZERO and (0 in f.signs or 0 not in g.signs)
    ]
    usable = [pencil for pencil in found if pencil.regular is not False]
    return min(usable, key=lambda pencil: pencil.regular is not True, default=None)


def _upper_bounds(leaf: SignAtom) -> list[SignAtom]:
    """Return the ways to write the condition with `<`, `<=` or `=`."""
    mirrored = Atom(frozen(-leaf.subject.value), logic.scaled(leaf.signs, -1))
    return [x for x in (leaf, mirrored) if 1 not in x.signs]


def _pencil(order: list[int], f: SignAtom, g: SignAtom, facts: KnownSigns) -> QuadricPencil:
    budget, size, gens = facts.budget, len(order), f.subject.value.context().gens()
    first, second = (form_matrix(x.subject.value, order) for x in (f, g))
    t = gens[order[0]]
    mixed = [
        [b + t * a for a, b in zip(*rows, strict=True)] for rows in zip(first, second, strict=True)
    ]
    in_range = f.signs == ZERO or Atom(frozen(t), POSITIVE | ZERO)
    if 0 in g.signs:
        bounded = _definite(first, size, budget)
        special: list[SignFormula] = [logic.all_of([x.negated(), f, g]) for x in bounded]
        refutation = logic.all_of([in_range, *_definite(mixed, size + 1, budget)])
        return QuadricPencil(simplify(logic.all_of(bounded), facts), refutation, special)

    # The determinant alone decides, unless the quadratic part is singular.
    *leading, whole = _definite(mixed, size + 1, budget)
    usual = logic.all_of([*leading, Atom(whole.subject, POSITIVE | ZERO)])
    singular = logic.all_of([Atom(leading[-1].subject, ZERO), _semidefinite(mixed, budget)])
    refutation = logic.all_of([in_range, logic.any_of([usual, singular])])
    # A quadratic that keeps its sign vanishes only where its gradient does.
    one_sided, special = _semidefinite(first, budget), []
    if f.signs == ZERO:
        opposite = _semidefinite([[-x for x in row] for row in first], budget)
        one_sided = logic.any_of([one_sided, opposite])
    if f.signs != NEGATIVE:
        level = (Atom(frozen(f.subject.value.derivative(v)), ZERO) for v in order)
        special.append(logic.all_of([one_sided, *level, f, g]))
    regular = logic.negation(one_sided)
    if f.signs == ZERO:
        flat = logic.all_of(Atom(frozen(x), ZERO) for row in first[:-1] for x in row[:-1])
        linear = sum((first[-1][i] * gens[v] for i, v in enumerate(order)), first[-1][-1] / 2)
        special.append(logic.all_of([flat, Atom(frozen(linear), ZERO), g]))
        regular = logic.all_of([regular, logic.negation(flat)])
    return QuadricPencil(simplify(regular, facts), refutation, special)


def _definite(matrix: FormMatrix, size: int, budget: Budget) -> list[SignAtom]:
    """Return the conditions for the leading block of this size."""
    minor = minors_of(matrix, CountedProducts(budget).times)
    leading = (tuple(range(k + 1)) for k in range(size))
    return [Atom(frozen(minor(rows, rows)), POSITIVE) for rows in leading]


def _semidefinite(matrix: FormMatrix, budget: Budget) -> SignFormula:
    minor, indices = minors_of(matrix, CountedProducts(budget).times), range(len(matrix))
    principal = (rows for k in indices for rows in combinations(indices, k + 1))
    return logic.all_of(Atom(frozen(minor(rows, rows)), POSITIVE | ZERO) for rows in principal)
