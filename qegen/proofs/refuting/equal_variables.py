"""Choose the verifier's step that makes variables of a symmetric goal equal: the pqr method."""

from contextlib import suppress
from itertools import combinations

from qegen.algebra import checked
from qegen.algebra.formula import NONZERO
from qegen.proofs.refuting import attempts
from qegen.proofs.refuting.attempts import Step
from qegen.verifier.goals import Goal
from qegen.verifier.proof_trees import apply_step
from qegen.verifier.reading import Rejected
from qegen.verifier.steps.equal_variables import MOST_EQUAL, in_elementary_facts
from qegen.verifier.steps.few_values import values_needed


def making_equal(goal: Goal) -> list[Step]:
    """Return steps that leave fewer variables, if the claim is symmetric and of low degree."""
    if goal.claim is None or not 2 < len(names := _symmetric_names(goal)) <= MOST_EQUAL:
        return []
    # Each further fact can cost a value.
    steps = attempts.forgetting(goal, [x for x in goal.facts if x.signs == NONZERO])
    (goal,) = apply_step(goal, steps[0]) if steps else [goal]
    ends = {}
    for fact in filter(attempts.is_bound, attempts.inequalities_of(goal)):
        if attempts.names_in(goal, fact.polynomial) == names[:1]:
            way, slope = attempts.direction(fact.signs), fact.polynomial.leading_coefficient()
            bound = goal.variable(names[0]) - fact.polynomial / slope
            if all(-way not in goal.signs(goal.variable(x) - bound) for x in names):
                ends["low" if way > 0 else "high"] = str(bound)
    facts, choices = in_elementary_facts(goal, names)[1], []
    for size in range(len(names) - 1):
        for held in ([1, *x] for x in combinations(range(2, len(names) + 1), size)):
            with suppress(Rejected):
                choices.append((values_needed(facts, len(names), held, has_bound=bool(ends)), held))
    values, held = min(choices, default=(len(names), []))
    step = {"step": "equal", "variables": names, "held": held, **ends}
    return [*steps, step] if values < len(names) else []


def _symmetric_names(goal: Goal) -> list[str]:
    """Return the most variables that can be swapped in the claim."""
    assert goal.claim is not None
    claim = goal.claim.signed

    def is_kept(first: str, second: str) -> bool:
        swap = {first: second, second: first}
        return (
            checked.composed(claim, (goal.variable(swap.get(x, x)) for x in goal.variables))
            == claim
        )

    names = attempts.names_in(goal, claim)
    return max(([y for y in names if is_kept(x, y)] for x in names), key=len, default=[])
