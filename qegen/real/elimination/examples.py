"""Values for the outermost quantifiers: a counterexample to `forall`, or an example of `exists`."""

from collections.abc import Iterable
from contextlib import suppress
from contextvars import copy_context
from dataclasses import replace
from itertools import islice, takewhile
from math import prod

from qegen.algebra.field import Exact, FieldNumber, from_algebraic, roots_over_field, simplified
from qegen.algebra.formula import atoms, conjunctions, map_subjects, negation, truth
from qegen.algebra.multivariate import coefficients_in
from qegen.algebra.ring import Point, Ring
from qegen.algebra.roots import sample_points
from qegen.real.elimination.case_tree import CaseTree
from qegen.real.elimination.closed import rational_coordinates, suits_solver, systems_of
from qegen.real.elimination.formulas import eliminated
from qegen.real.elimination.methods import ROUNDS, directly
from qegen.real.elimination.prenex import PrenexFormula
from qegen.real.elimination.quantifiers import MAX_CONJUNCTIONS
from qegen.real.simplify import SignFormula
from qegen.real.solver import Solution, is_small, solve
from qegen.real.systems import System
from qegen.support.errors import InputError
from qegen.support.reach import HAS_EXTRA_TIME

# The most for the product of the degrees of two fields to be joined. The cost rises steeply.
MAX_JOINT_DEGREE = 25
# Projections give the simplest values, but past this many linear variables they grow too fast.
_MOST_PROJECTED = 4


def deciding_point(question: PrenexFormula, parameters: Point, holds: bool) -> Point:
    """Return values that show the verdict, if it is of the kind that values can show.

    Each variable in turn is left free while the later ones are eliminated. Where that is slow or
    impossible, the solver gives them all at once. Parameters that have no value do not affect the
    verdict, and get 0.
    """
    # The verdict stands without a point, so the search must give up before the time runs out.
    context = copy_context()
    context.run(HAS_EXTRA_TIME.set, False)
    return context.run(_deciding_point, question, parameters, holds)


def _deciding_point(question: PrenexFormula, parameters: Point, holds: bool) -> Point:
    kind = "exists" if holds else "forall"
    names = [name for _, name in takewhile(lambda bound: bound[0] == kind, question.prefix)]
    if not names:
        return {}
    values: dict[str, Exact] = {name: parameters.get(name, 0) for name in question.parameters}
    closed = question.at(values)
    ring, is_one_block = closed.ring, len(names) == len(question.prefix)
    wanted = closed.body if holds else negation(closed.body)
    is_linear = ring.field.degree == 1 and all(x.subject.degree < 2 for x in atoms(closed.body))
    # The quantified names come first in the ring, and so in a solution.
    if is_one_block and is_linear and len(names) > _MOST_PROJECTED:
        from qegen.real.z3_solver import solve_linear_with_z3

        plain = map_subjects(wanted, lambda p: p.value)
        values |= zip(names, solve_linear_with_z3(ring, plain) or (), strict=False)
    if is_one_block and len(names) > 1 and names[0] not in values and not _is_direct(closed):
        values |= _by_solvers(ring, wanted, names)
    try:
        for place, name in enumerate(names, 1):
            if name not in values:
                rest = replace(question, prefix=question.prefix[place:]).at(values)
                values[name] = _value_for(
                    name, PrenexFormula(rest.ring, (), eliminated(rest)), holds
                )
    except InputError:
        if not is_one_block or (solution := _small_solution(ring, wanted)) is None:
            raise
        values |= zip(names, solution, strict=False)
    if truth_at(replace(question, prefix=question.prefix[len(names) :]), values) != holds:
        raise ArithmeticError("the point was not confirmed by substitution")
    return {name: value for name, value in values.items() if name not in parameters}


def _is_direct(question: PrenexFormula) -> bool:
    """Whether the verdict needs no solver, so that projections are quick."""
    with suppress(InputError):
        directly(question, CaseTree(), may_solve=False)
        return True
    return False


def _by_solvers(ring: Ring, formula: SignFormula, names: list[str]) -> Point:
    """Return values of some of the names that belong to a solution."""
    if (solution := _small_solution(ring, formula)) is not None:
        return dict(zip(names, solution, strict=False))
    with suppress(InputError):
        found = rational_coordinates(ring, formula, ROUNDS[1]) or {}
        return {name: found[name] for name in names if name in found}
    solution = _cheap_solution(systems_of(ring, formula)) if suits_solver(formula) else None
    return dict(zip(names, solution or (), strict=False))


def _small_solution(ring: Ring, formula: SignFormula) -> Solution | None:
    plain = map_subjects(formula, lambda p: p.value)
    systems = (System(ring, x) for x in islice(conjunctions(plain), MAX_CONJUNCTIONS))
    return _cheap_solution(filter(is_small, systems))


def _cheap_solution(systems: Iterable[System]) -> Solution | None:
    """Solve one of the systems, at a point that is cheap enough to confirm."""
    for solution in filter(None, map(solve, systems)):
        fields = {x.field for x in solution if isinstance(x, FieldNumber)}
        if len(fields) < 2 or prod(field.degree for field in fields) <= MAX_JOINT_DEGREE:
            return solution
    return None


def _value_for(name: str, formula: PrenexFormula, wanted: bool) -> Exact:
    """Return the simplest value at which a formula in one name has the wanted truth."""
    rows = (coefficients_in(leaf.subject.value, name) for leaf in atoms(formula.body))
    polynomials = [list(map(formula.ring.number, row)) for row in rows]
    roots = sorted({root for p in polynomials for root in roots_over_field(p)})
    rationals = sample_points(roots) + [x.rational for x in roots if x.rational is not None]
    rationals.sort(key=lambda x: (x.denominator, abs(x), x < 0))
    in_field = [simplified(-p[0] / p[1]) for p in polynomials if len(p) == 2 and p[1]]
    own = formula.ring.field.degree
    joinable = [x for x in roots if 1 in (own, x.degree) or own * x.degree <= MAX_JOINT_DEGREE]
    for value in (*rationals, *in_field, *map(from_algebraic, joinable)):
        if truth_at(formula, {name: value}) == wanted:
            return value
    if len(joinable) < len(roots):
        raise InputError("too large: its coordinates are algebraic numbers of too high a degree")
    raise ArithmeticError(f"no value of {name} shows the verdict")


def truth_at(question: PrenexFormula, values: Point) -> bool:
    """Substitute values for all free names. Only inner quantifiers need eliminating again."""
    if not question.prefix:
        return truth(question.body, question.sign_at(values))
    closed = question.at(values)
    return truth(eliminated(closed), closed.sign_at(values))
