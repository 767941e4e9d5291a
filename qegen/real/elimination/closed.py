"""Hand `exists` with no parameters to Z3, or to the engine's solver."""

from fractions import Fraction
from itertools import islice

from flint import fmpq

from qegen.algebra import formula as logic
from qegen.algebra.rationals import to_fraction
from qegen.algebra.ring import Ring
from qegen.real.elimination.prenex import theta_definition
from qegen.real.elimination.quantifiers import MAX_CONJUNCTIONS
from qegen.real.simplify import SignFormula, formula_variables
from qegen.real.systems import System
from qegen.support.budget import OutOfBudget

# Z3 heeds its own steps only between operations, so it has a limit of time too. That does no harm,
# since a verdict is the same whichever method finds it.
_STEPS_OF_MILLISECOND = 2000


def rational_coordinates(
    ring: Ring, formula: SignFormula, steps: int
) -> dict[str, Fraction] | None:
    """Return those values of some solution that are rational, or None if there is no solution."""
    import z3

    from qegen.real.z3_terms import z3_formula, z3_term

    if ring.size in formula_variables(formula):
        formula = logic.all_of([formula, *theta_definition(ring)])
    context = z3.Context()
    unknowns = [z3.Real(f"x{v}", context) for v in range(ring.size + 1)]
    solver = z3.Tactic("qfnra-nlsat", context).solver()
    solver.set(ctrl_c=False, rlimit=steps, timeout=1 + steps // _STEPS_OF_MILLISECOND)
    solver.add(z3_formula(formula, lambda p: z3_term(p.value, unknowns), context))
    if (answer := solver.check()) == z3.unknown:
        raise OutOfBudget("too large: Z3 found no answer in its steps")
    if answer == z3.unsat:
        return None
    values = (solver.model().eval(x, model_completion=True) for x in unknowns)
    pairs = zip(ring.names, values, strict=False)
    return {name: to_fraction(fmpq(x.as_string())) for name, x in pairs if z3.is_rational_value(x)}


def systems_of(ring: Ring, formula: SignFormula) -> list[System]:
    """Return systems whose solutions together are those of the formula."""
    plain = logic.map_subjects(formula, lambda p: p.value)
    found = list(islice(logic.conjunctions(plain), MAX_CONJUNCTIONS + 1))
    if len(found) > MAX_CONJUNCTIONS:
        raise OutOfBudget(f"too large: there are more than {MAX_CONJUNCTIONS:,} conjunctions")
    return [System(ring, conditions) for conditions in found]


def suits_solver(formula: SignFormula) -> bool:
    """Whether all curved conditions are strict. The solver then needs only the open cells."""
    return all(0 not in leaf.signs or leaf.subject.degree == 1 for leaf in logic.atoms(formula))
