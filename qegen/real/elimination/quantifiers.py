"""Take a quantified formula apart into conjunctions, and give each to the method that suits it."""

from collections.abc import Iterable
from functools import partial

from qegen.algebra import checked
from qegen.algebra import formula as logic
from qegen.algebra.formula import NEGATIVE, NONZERO, POSITIVE, ZERO, Atom, Or, Signs
from qegen.algebra.ring import Ring
from qegen.real.elimination.case_tree import CaseTree
from qegen.real.elimination.fourier_motzkin import effort, exists_by_bounds, feasible
from qegen.real.elimination.postponing import Postponer
from qegen.real.elimination.structure import plane_charts, with_lower_powers
from qegen.real.elimination.sturm import exists_by_roots
from qegen.real.elimination.vertices import at_corners
from qegen.real.facts import KnownSigns, sign_table
from qegen.real.frozen import FrozenPolynomial, SignAtom, Variables, frozen
from qegen.real.simplify import SignFormula, conjunction_parts, formula_variables, simplify
from qegen.real.systems import System
from qegen.support.budget import Budget
from qegen.support.errors import InputError

MAX_CONJUNCTIONS = 1000

# Below this degree, the Sturm tree of a variable is as small as that of its square.
_LEAST_LOWERED_DEGREE = 4


class SeveralNonlinear(InputError):
    """The direct method does not apply."""


class Eliminator:
    """Eliminates one block of like quantifiers, in which one variable at most is nonlinear."""

    def __init__(
        self,
        ring: Ring,
        tree: CaseTree,
        *,
        may_solve: bool = False,
        postponer: Postponer | None = None,
    ) -> None:
        self._ring, self._tree, self._may_solve = ring, tree, may_solve
        self._postponer, self._conjunctions = postponer, 0

    def exists(self, variables: Variables, formula: SignFormula, facts: KnownSigns) -> SignFormula:
        """Return where some values of the variables satisfy the formula, given the facts."""
        occurring = formula_variables(formula)
        if len(occurring) == 1 and occurring <= variables:
            return _somewhere(formula)
        formula = simplify(formula, facts)
        variables &= formula_variables(formula)
        if not variables:
            return self._tree.settle(formula)
        if len(variables) == 2 and (charts := plane_charts(variables, formula)):
            return self._any_case(variables, charts, facts)
        if isinstance(formula, Or):
            return self._any_case(variables, formula.parts, facts)
        free = [
            part for part in conjunction_parts(formula) if not variables & formula_variables(part)
        ]
        bound = logic.all_of(part for part in conjunction_parts(formula) if part not in free)
        return self._tree.given(free, facts, partial(self._bound, variables, bound))

    def _any_case(
        self, variables: Variables, cases: Iterable[SignFormula], facts: KnownSigns
    ) -> SignFormula:
        return logic.any_of(self.exists(variables, case, facts) for case in cases)

    def _may_postpone(self, variables: Variables, formula: SignFormula) -> bool:
        if not self._postponer or len(variables) > 1 or formula_variables(formula) <= variables:
            return False
        return self._postponer.takes(min(variables), formula)

    def _bound(self, variables: Variables, formula: SignFormula, facts: KnownSigns) -> SignFormula:
        """Eliminate from a conjunction whose parts all hold some of the variables."""

        def outright(budget: Budget) -> SignFormula:
            eliminator = Eliminator(self._ring, CaseTree(budget))
            return eliminator._bound(variables, formula, facts.under(budget))

        if self._postponer and self._may_postpone(variables, formula):
            return self._postponer.attempt(min(variables), formula, outright)
        if corners := at_corners(variables, formula, facts):
            return self._any_case(variables, corners, facts)
        if len(variables) == 1 and (
            lower := with_lower_powers(variables, formula, _LEAST_LOWERED_DEGREE)
        ):
            lower = simplify(lower, facts)
            # Bounds that differ on the two sides of 0 would double the cases.
            if _uses(variables, lower) <= 1 + _uses(variables, formula):
                return self.exists(variables, lower, facts)
        return self._by_cases(variables, formula, facts)

    def _by_cases(
        self, variables: Variables, formula: SignFormula, facts: KnownSigns
    ) -> SignFormula:
        self._conjunctions += 1
        if self._conjunctions > MAX_CONJUNCTIONS:
            raise InputError(
                f"too large: the formula splits into more than {MAX_CONJUNCTIONS:,} conjunctions"
            )
        parts = conjunction_parts(logic.replace_atoms(formula, partial(_by_factors, variables)))
        choices = [part for part in parts if isinstance(part, Or)]
        if not choices:
            return self._conjunction(variables, list(logic.atoms(logic.all_of(parts))), facts)
        choice = min(choices, key=lambda part: len(part.parts))
        rest = [part for part in parts if part is not choice]
        cases = (logic.all_of([*rest, way]) for way in choice.parts)
        return self._any_case(variables, cases, facts)

    def _conjunction(
        self, variables: Variables, conditions: list[SignAtom], facts: KnownSigns
    ) -> SignFormula:
        if all(c.subject.degree == 1 and c.subject.variables <= variables for c in conditions):
            return feasible(conditions, facts)
        rows = {v: [c for c in conditions if v in c.subject.variables] for v in sorted(variables)}
        linear = [v for v in rows if all(c.subject.degrees[v] == 1 for c in rows[v])]
        alone = [v for v in rows if variables & formula_variables(logic.all_of(rows[v])) == {v}]
        if not linear and not alone:
            return self._nonlinear(variables, conditions, facts)
        chosen = min(linear, key=lambda v: effort(v, rows[v])) if linear else alone[0]
        others = [c for c in conditions if c not in rows[chosen]]
        if not linear and self._postponer and len(variables) > 1:
            apart = (logic.all_of(rows[chosen]), logic.all_of(others))
            return logic.all_of(self.exists(variables, part, facts) for part in apart)
        if not linear:
            projected = exists_by_roots(chosen, rows[chosen], facts, self._tree)
        elif (slope := _open_slope(variables, chosen, rows[chosen], facts)) is None:
            projected = exists_by_bounds(chosen, rows[chosen], facts.assuming(others))
        else:
            cases = (Atom(slope, frozenset({sign})) for sign in sorted(facts.signs(slope)))
            again = partial(self.exists, variables, logic.all_of(conditions))
            return logic.any_of(self._tree.given([case], facts, again) for case in cases)
        return self.exists(variables, logic.all_of([*others, projected]), facts)

    def _nonlinear(
        self, variables: Variables, conditions: list[SignAtom], facts: KnownSigns
    ) -> SignFormula:
        """Hand a small conjunction with no parameters to the solver, and refuse any other."""
        from qegen.real.solver import is_small, solve

        system = System(self._ring, tuple(Atom(c.subject.value, c.signs) for c in conditions))
        if self._may_solve and variables.issuperset(system.variables) and is_small(system):
            return solve(system) is not None
        raise SeveralNonlinear("several variables occur nonlinearly")


def _open_slope(
    variables: Variables, chosen: int, rows: list[SignAtom], facts: KnownSigns
) -> FrozenPolynomial | None:
    """Return a slope in the parameters whose sign is worth a split into cases.

    Without the split the projection is no conjunction, which the next variable would pay for.
    """
    slopes = [frozen(row.subject.value.derivative(chosen)) for row in rows]
    pivots = [slope for slope, row in zip(slopes, rows, strict=True) if row.signs == ZERO]
    if len(variables) == 1 or any(facts.signs(p) in (POSITIVE, NEGATIVE) for p in pivots):
        return None
    unknown = (p for p in (*pivots, *slopes) if len(facts.signs(p)) > 1)
    return next((p for p in unknown if not p.variables & variables), None)


def _uses(variables: Variables, formula: SignFormula) -> int:
    return sum(bool(leaf.subject.variables & variables) for leaf in logic.atoms(formula))


def _somewhere(formula: SignFormula) -> bool:
    """Decide a formula in one variable with no parameters, by isolating the roots."""
    polynomials = tuple(logic.subjects_of(formula))
    rows = (dict(zip(polynomials, row, strict=True)) for row in sign_table(polynomials))
    return any(logic.truth(formula, row.__getitem__) for row in rows)


def _by_factors(variables: Variables, leaf: SignAtom) -> SignFormula:
    """Split the sign of a nonlinear product into cases, by the sign of its first factor."""
    constant, factors = leaf.subject.factored
    if len(factors) < 2 or all(leaf.subject.degrees[v] < 2 for v in variables):
        return leaf
    (first, power), *others = factors
    rest = frozen(
        checked.product((checked.power(p.value, k) for p, k in others), constant * first.value**0)
    )

    def case(own: Signs, signs: Signs) -> SignFormula:
        return logic.all_of([Atom(first, own), _by_factors(variables, Atom(rest, signs))])

    if power % 2 == 0 or leaf.signs in (ZERO, NONZERO):
        return logic.any_of([case(NONZERO, leaf.signs), 0 in leaf.signs and Atom(first, ZERO)])
    zero, mirrored = leaf.signs & ZERO, logic.scaled(leaf.signs, -1)
    return logic.any_of([case(POSITIVE | zero, leaf.signs), case(NEGATIVE | zero, mirrored)])
