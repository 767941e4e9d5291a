"""Eliminate a block of variables of any degrees, one at a time, simplifying in between."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations

from qegen.algebra import formula as logic
from qegen.algebra.formula import ZERO, Atom, Or
from qegen.algebra.multivariate import coefficients_in
from qegen.algebra.ring import Ring
from qegen.real.elimination import structure
from qegen.real.elimination.case_tree import CaseTree
from qegen.real.elimination.pencils import QuadricPencil, pencil_of
from qegen.real.elimination.postponing import Postponer
from qegen.real.elimination.quadratic_forms import by_minors
from qegen.real.elimination.quantifiers import Eliminator
from qegen.real.elimination.sturm import exists_by_roots
from qegen.real.elimination.substitution import Substitution, factor_degree
from qegen.real.elimination.vertices import at_corners
from qegen.real.facts import KnownSigns
from qegen.real.frozen import SignAtom, Variables
from qegen.real.simplify import SignFormula, conjunction_parts, formula_variables, simplify


@dataclass(frozen=True)
class Tactics:
    """What to do once the structure of a formula has been used. Sturm trees do the rest."""

    # Use virtual substitution while some variable has degree 2 or less.
    substitutes: bool
    # Finish with a cylindrical decomposition.
    decomposes: bool
    # Trade two quadratic conditions for one multiplier. The special cases can be the harder.
    uses_pencils: bool = False


BY_TREES = Tactics(substitutes=False, decomposes=False, uses_pencils=True)
BY_SUBSTITUTION = Tactics(substitutes=True, decomposes=False)
BY_CELLS = Tactics(substitutes=False, decomposes=True)
BY_EVERYTHING = Tactics(substitutes=True, decomposes=True, uses_pencils=True)


class StepwiseEliminator(Eliminator):
    def __init__(
        self, ring: Ring, tree: CaseTree, tactics: Tactics, postponer: Postponer | None = None
    ) -> None:
        super().__init__(ring, tree, postponer=None if tactics.decomposes else postponer)
        self._tactics = tactics

    def _any_case(
        self, variables: Variables, cases: Iterable[SignFormula], facts: KnownSigns
    ) -> SignFormula:
        simple = (simplify(case, facts) for case in cases)
        distinct = structure.up_to_symmetry(variables, simple, facts.budget)
        return super()._any_case(variables, distinct, facts)

    def _bound(self, variables: Variables, formula: SignFormula, facts: KnownSigns) -> SignFormula:
        groups = structure.independent_groups(variables, conjunction_parts(formula))
        if len(groups) > 1:
            return logic.all_of(self.exists(variables, logic.all_of(x), facts) for x in groups)
        if self._may_postpone(variables, formula):
            return super()._bound(variables, formula, facts)
        cases: Iterable[SignFormula] = self._by_structure(variables, formula, facts)
        if (
            not cases
            and len(variables) > 1
            and self._tactics.uses_pencils
            and (pencil := pencil_of(variables, formula, facts))
        ):
            return self._by_pencil(variables, pencil, facts)
        cases = cases or _into_equations(variables, formula)
        cases = cases or self._by_equation(variables, formula, facts)
        cases = cases or self._by_substitution(variables, formula, facts)
        if cases:
            return self._any_case(variables, cases, facts)
        if self._tactics.decomposes:
            from qegen.real.elimination.decomposition import by_decomposition

            found = by_decomposition(self._ring, [("exists", variables)], formula, facts)
            return self._tree.settle(found)
        return self._by_cases(variables, formula, facts)

    def _by_structure(
        self, variables: Variables, formula: SignFormula, facts: KnownSigns
    ) -> list[SignFormula]:
        if corners := at_corners(variables, formula, facts):
            return corners
        if all(max(structure.degrees_in(p, variables)) < 2 for p in logic.subjects_of(formula)):
            return []
        in_cone = structure.off_the_sphere(variables, formula) or formula
        if (found := self._by_minors(variables, in_cone, facts)) is not None:
            return [found]
        if (lowered := structure.with_lower_powers(variables, formula, 2)) is not None:
            return [lowered]
        return structure.scaled_charts(variables, in_cone) if len(variables) > 1 else []

    def _by_minors(
        self, variables: Variables, formula: SignFormula, facts: KnownSigns
    ) -> SignFormula | None:
        """Eliminate the variables of a quadratic form. A few others may be in its coefficients."""

        def is_possible(domain: SignFormula) -> bool:
            plain = StepwiseEliminator(self._ring, CaseTree(facts.budget), self._tactics)
            return plain.exists(variables, domain, facts) is not False

        sizes = range(len(variables), 2, -1)[:3] or [2]
        for chosen in (frozenset(x) for k in sizes for x in combinations(sorted(variables), k)):
            facts.budget.charge(200)
            inner = [p for p in conjunction_parts(formula) if chosen & formula_variables(p)]
            found = by_minors(chosen, logic.all_of(inner), is_possible, facts.budget)
            if found is not None:
                return logic.all_of(
                    [found, *(p for p in conjunction_parts(formula) if p not in inner)]
                )
        return None

    def _by_pencil(
        self, variables: Variables, pencil: QuadricPencil, facts: KnownSigns
    ) -> SignFormula:
        def unrefuted(known: KnownSigns) -> SignFormula:
            return logic.negation(self.exists(variables, pencil.refutation, known))

        usual = self._tree.given(conjunction_parts(pencil.regular), facts, unrefuted)
        if usual is True:
            return True
        tactics = replace(self._tactics, uses_pencils=False)
        plain = StepwiseEliminator(self._ring, self._tree, tactics, self._postponer)
        return logic.any_of([usual, plain._any_case(variables, pencil.special, facts)])

    def _by_equation(
        self, variables: Variables, formula: SignFormula, facts: KnownSigns
    ) -> Iterable[SignFormula]:
        def effort(choice: tuple[SignAtom, int]) -> tuple[int, bool, int, int]:
            equation, v = choice
            lead = equation.subject.coefficients(v)[-1]
            degrees = sum(leaf.subject.degrees[v] for leaf in logic.atoms(formula))
            return equation.subject.degrees[v], 0 in facts.signs(lead), lead.degree, degrees

        parts = conjunction_parts(formula)
        equations = _equations(variables, formula)
        choices = [(x, v) for x in equations for v in sorted(x.subject.variables & variables)]
        if not choices:
            return []
        equation, variable = chosen = min(choices, key=effort)
        degree, may_vanish, *_ = effort(chosen)
        if (
            self._tactics.decomposes
            and not self._tactics.substitutes
            and (degree > 1 or may_vanish)
        ):
            return []
        if degree > 2 and (self._tactics.decomposes or sum(v == variable for _, v in choices) < 2):
            return []
        if degree > 1 and self._tactics.decomposes and len(variables) == 1:
            return []
        by_trees = Eliminator(self._ring, CaseTree(facts.budget))
        return Substitution(variable, facts).by_equation(
            coefficients_in(equation.subject.value, variable),
            logic.all_of(part for part in parts if part is not equation),
            partial(by_trees.exists, frozenset({variable}), facts=facts),
        )

    def _by_substitution(
        self, variables: Variables, formula: SignFormula, facts: KnownSigns
    ) -> Iterable[SignFormula]:
        def effort(v: int) -> tuple[int, int]:
            points = Substitution(v, facts).test_points(formula)
            return max(len(point.coefficients) for point in points), len(points)

        low = [v for v in sorted(variables) if factor_degree(formula, v) <= 2]
        is_last = self._tactics.decomposes and len(variables) == 1
        if not self._tactics.substitutes or not low or is_last:
            return []
        return Substitution(min(low, key=effort), facts).cases(formula)

    def _nonlinear(
        self, variables: Variables, conditions: list[SignAtom], facts: KnownSigns
    ) -> SignFormula:
        """Grow the Sturm tree of one variable, in which the others count as parameters."""

        def effort(v: int) -> tuple[int, int]:
            degrees = [c.subject.degrees[v] for c in conditions]
            return sum(degree**2 for degree in degrees if degree > 1), sum(degrees)

        chosen = min(sorted(variables & formula_variables(logic.all_of(conditions))), key=effort)
        rows = [c for c in conditions if chosen in c.subject.variables]
        others = [c for c in conditions if c not in rows]
        projected = exists_by_roots(chosen, rows, facts.assuming(others), CaseTree(facts.budget))
        return self.exists(variables, logic.all_of([*others, projected]), facts)


def _equations(variables: Variables, formula: SignFormula) -> list[SignAtom]:
    leaves = (part for part in conjunction_parts(formula) if isinstance(part, Atom))
    return [x for x in leaves if x.signs == ZERO and x.subject.variables & variables]


def _into_equations(variables: Variables, formula: SignFormula) -> list[SignFormula]:
    """Split at a choice among equations, such as the factors of one equation give."""
    parts = conjunction_parts(formula)
    for choice in (part for part in parts if isinstance(part, Or)):
        if all(
            _equations(variables, x) or not variables & formula_variables(x) for x in choice.parts
        ):
            rest = [part for part in parts if part is not choice]
            return [logic.all_of([*rest, way]) for way in choice.parts]
    return []
