"""From a quantified formula to an equivalent one with no quantifier."""

from contextlib import suppress
from functools import partial
from typing import Any

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from qegen.algebra import formula as logic
from qegen.algebra.formula import ZERO, Atom, Formula
from qegen.algebra.ring import Point, Ring
from qegen.real.elimination import methods
from qegen.real.elimination.branch import Branch
from qegen.real.elimination.case_tree import CaseTree, SingleBranch
from qegen.real.elimination.postponing import Postponed, Postponer, around_postponed
from qegen.real.elimination.prenex import PrenexFormula, WrittenFormula, theta_bounds, theta_facts
from qegen.real.elimination.stepwise import BY_SUBSTITUTION, BY_TREES
from qegen.real.elimination.tarski import Coefficients, RootsOnBranch
from qegen.real.facts import KnownSigns
from qegen.real.frozen import FrozenPolynomial, SignAtom, frozen
from qegen.real.shorten import shorten
from qegen.real.simplify import SignFormula, formula_variables, simplify
from qegen.support.budget import Budget
from qegen.support.errors import InputError

_MOST_DEGREE_WITH_THETA = 4


def quantifier_free(written: WrittenFormula) -> Formula[fmpq_mpoly]:
    """Return an equivalent formula over integer polynomials in the parameters alone."""
    question = PrenexFormula.of(written)
    formula = eliminated(question)
    if question.ring.field.degree > 1:
        rational = logic.replace_atoms(formula, partial(_without_theta, question.ring))
        formula = shorten(simplify(rational, KnownSigns()))
    return _in_parameters(question, formula)


def partly_eliminated(written: WrittenFormula, steps: int) -> Formula[Any]:
    """Do as `quantifier_free`, but leave `Postponed` a last variable that takes more steps."""
    question = PrenexFormula.of(written)
    if question.ring.field.degree > 1:
        bound = [x for _, variables in question.blocks for x in variables]
        degrees = (leaf.subject.degrees[x] for leaf in logic.atoms(question.body) for x in bound)
        if len(bound) > 1 or max(degrees, default=0) <= _MOST_DEGREE_WITH_THETA:
            return quantifier_free(written)
        # Generated code has only integers, so the constants go first, though that raises degrees.
        body = logic.replace_atoms(question.body, partial(_without_theta, question.ring))
        question = PrenexFormula(question.ring, question.prefix, body)
    formula = methods.by_best_method(question, Postponer(steps))
    return _in_parameters(question, around_postponed(formula, shorten))


def _in_parameters(question: PrenexFormula, formula: Formula[Any]) -> Formula[Any]:
    context = fmpq_mpoly_ctx.get(tuple(question.parameters), "degrevlex")

    def each(coefficients: Coefficients) -> Coefficients:
        return tuple(frozen(c.value.project_to_context(context)) for c in coefficients)

    def moved(subject: FrozenPolynomial | Postponed) -> fmpq_mpoly | Postponed:
        if isinstance(subject, Postponed):
            return Postponed(logic.map_subjects(subject.body, each))
        return subject.value.project_to_context(context)

    return logic.map_subjects(formula, moved)


def eliminated(question: PrenexFormula) -> SignFormula:
    """Return an equivalent formula, in which algebraic constants may remain."""
    formula = methods.by_best_method(question)
    return formula if question.ring.size in formula_variables(formula) else shorten(formula)


def at_point(question: PrenexFormula, values: Point) -> tuple[bool, SignFormula]:
    """Return the verdict at values in the ring's field, and conditions that hold and keep it."""
    ring = question.ring
    for tactics in (None, BY_TREES, BY_SUBSTITUTION):
        budget = Budget(methods.ROUNDS[0]) if tactics else None
        path = SingleBranch(question.sign_at(values), budget)
        with suppress(InputError):
            if tactics and budget:
                verdict = path.settle(methods.stepwise(question, tactics, budget, outermost=path))
            else:
                verdict = path.settle(methods.directly(question, path))
            return verdict, simplify(logic.all_of(path.conditions), theta_facts(ring))
    # The point itself is a condition that keeps the verdict, and it needs no parameters.
    verdict = path.settle(eliminated(question.at(values)))
    conditions = (Atom(frozen(ring.gen(x) - ring.constant(values[x])), ZERO) for x in values)
    return verdict, simplify(logic.all_of(conditions), theta_facts(ring))


def _without_theta(ring: Ring, leaf: SignAtom) -> SignFormula:
    """Read the sign at theta from the Tarski queries of its minimal polynomial."""
    if ring.size not in leaf.subject.variables:
        return leaf
    conditions = [*theta_bounds(ring), leaf]
    in_theta = [Atom(c.subject.coefficients(ring.size), c.signs) for c in conditions]
    modulus, tree = frozen(ring.modulus).coefficients(ring.size), CaseTree()

    def holds(branch: Branch) -> bool:
        return RootsOnBranch(modulus, branch, tree.minors, positive=False).any_satisfies(in_theta)

    return tree.explore(holds, KnownSigns())
