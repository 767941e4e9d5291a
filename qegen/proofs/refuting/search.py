"""Look for a short proof that no point meets the facts of a goal.

The methods are tried in the order in which people like to read them: one identity, one
substitution, a tree of cones, and last cells. Each has a share of the work. If none succeeds, all
are tried again with more. After the first proof, the rest get a little work to find a shorter one.
"""

from collections.abc import Iterator
from functools import partial
from math import prod
from random import Random

from flint import fmpq

from qegen.algebra.roots import sign
from qegen.proofs.refuting import attempts, equations
from qegen.proofs.refuting.attempts import Method, Refutation, SearchPass, Step
from qegen.proofs.refuting.cutting import ConeSearch
from qegen.proofs.refuting.equal_variables import making_equal
from qegen.proofs.refuting.factors import cancelling
from qegen.proofs.refuting.identities import IdentitySearch, settling_divisor
from qegen.proofs.refuting.planes import by_cells
from qegen.support.deadline import Deadline
from qegen.verifier.expressions import CLAIM
from qegen.verifier.goals import Goal

# The work of each pass, in the verifier's units of about a microsecond.
_PASSES = (500_000, 4_000_000, 40_000_000)
MOST_EFFORT = len(_PASSES)
# A proof of this length is kept at once.
_SHORT = 300
_WORK_PER_CHARACTER = 200
_WORK_FOR_SIMPLE_SQUARES = 120_000
_WORK_TO_PRUNE = 100_000
_TRIAL_POINTS = 40
_TRIAL_VALUES = (1, 1, 2, 3, 5, 17, 100, 0)


def refute(goal: Goal, deadline: Deadline, *, effort: int = MOST_EFFORT) -> list[Step] | None:
    """Return a proof, or None if none is found in so many passes. Raises `Unfinished`."""
    for units in _PASSES[:effort]:
        search = SearchPass(units, deadline)
        rest = [{"step": "forget", "facts": [], "rest": True}] if goal.totals else []
        with search.spending(units):
            if found := search.through(goal, rest, partial(_solve, search)):
                return _pruned(SearchPass(_WORK_TO_PRUNE, deadline), goal, found.steps)
    return None


def _solve(search: SearchPass, goal: Goal) -> Refutation | None:
    solve = partial(_solve, search)
    search.charge(500 + 30 * sum(map(len, goal.polynomials())))
    if not goal.choices and (not goal.all_facts or _has_simple_point(goal)):
        return None
    with search.metering():
        forced = equations.forced_steps(goal)
    if steps := cancelling(search, goal) or forced or settling_divisor(search, goal):
        return search.through(goal, steps, solve)
    best, spent = None, 0
    for share, method in _methods(search, goal):
        found, before = None, search.left
        spare = min(_WORK_PER_CHARACTER * best.length - spent, before // 4) if best else None
        with search.spending(int(share * before) if spare is None else max(spare, 0)):
            found = method(goal)
        spent += before - search.left if best else 0
        if found and (best is None or found.length < best.length):
            best = found
        if best and (best.length <= _SHORT or goal.choices):
            break
    return best


def _methods(search: SearchPass, goal: Goal) -> Iterator[tuple[float, Method]]:
    """Yield each with the part of the remaining work that it may use."""
    solve = partial(_solve, search)

    def after(steps: list[Step]) -> Method:
        return partial(search.through, steps=steps, method=solve)

    def simple(goal: Goal) -> Refutation | None:
        with search.spending(min(search.left // 4, _WORK_FOR_SIMPLE_SQUARES)):
            return IdentitySearch(search, goal).by_simple_squares()
        return None

    def gram(goal: Goal, extra_degree: int = 0) -> Refutation | None:
        return IdentitySearch(search, goal, extra_degree).by_gram_matrix()

    def with_equal_variables(goal: Goal) -> Refutation | None:
        search.charge(len(goal.variables) ** 4 // 10)
        with search.metering():
            steps = making_equal(goal)
        return search.through(goal, steps, solve) if steps else None

    yield 0.2 if goal.choices else 1, simple
    if goal.choices:
        yield 1, after([{"step": "alternatives", "index": 0}])
        return
    if has_equations := bool(attempts.equations_of(goal)):
        yield from equations.methods_for(search, solve, goal)
    else:
        cones = ConeSearch(search, solve, simple)
        yield 0.1, cones.by_one_substitution
        yield 0.4, cones.in_order
    yield 0.5, with_equal_variables
    yield 0.4, gram
    yield 0.9, partial(by_cells, search, solve)
    yield 0.4, partial(gram, extra_degree=1)
    if not has_equations:
        yield from ((0.5, after(steps)) for steps in equations.naming_slacks(goal))
        yield 0.5, ConeSearch(search, solve, gram, may_cut=False).in_order
    yield 0.5, partial(gram, extra_degree=2)
    if goal.claim and goal.claim.divisors:
        yield 1, after(attempts.cases_on(goal, goal.claim.divisors[0], ">", "<="))


def _pruned(search: SearchPass, goal: Goal, steps: list[Step]) -> list[Step]:
    """Leave out the steps that the proof can do without, as far as the work allows."""
    with search.spending(search.left):
        for place in reversed(range(len(steps))):
            step = steps[place]
            is_aside = step["step"] == "identity" or step.get("fact", CLAIM) != CLAIM
            if step["step"] in ("forget", "order", "cases") or is_aside and "claim" not in step:
                shorter = steps[:place] + step.get("then", [steps[place + 1 :]])[0]
                steps = shorter if search.accepts(goal, shorter) else steps
    return steps


def _has_simple_point(goal: Goal) -> bool:
    """Whether one of a few points meets the facts, which spares a search that must fail."""
    random = Random(0)
    ways = [sorted(signs - {0}) or [0] for signs in goal.variable_signs]
    for _ in range(_TRIAL_POINTS):
        below = random.choice(_TRIAL_VALUES) or 1
        point = [fmpq(random.choice(_TRIAL_VALUES) * random.choice(x), below) for x in ways]
        signs = ((fact, prod(sign(p(*point)) for p in fact.parts)) for fact in goal.all_facts)
        if all(value in fact.signs for fact, value in signs):
            return True
    return False
