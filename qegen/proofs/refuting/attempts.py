"""What every method shares: the work that it may spend, and proofs with their lengths.

Each step is taken by the verifier's own function, so a proof that is returned has been checked
once, and the verifier's count of its work measures the search.
"""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from itertools import chain, count, repeat
from typing import Any, NamedTuple

from flint import fmpq_mpoly
from numpy import errstate
from numpy.linalg import LinAlgError

from qegen.algebra.formula import NONZERO, SIGNS_OF_RELATION, ZERO, Signs
from qegen.algebra.multivariate import coefficients_in
from qegen.support.budget import OutOfBudget, check_trial
from qegen.support.deadline import Deadline
from qegen.verifier import work
from qegen.verifier.expressions import CLAIM
from qegen.verifier.goals import Fact, Goal
from qegen.verifier.proof_trees import apply_step, check_proof
from qegen.verifier.reading import Rejected

Step = dict[str, Any]

# Lengths are in characters. A reader skips the middle of a long polynomial, and cannot check cells.
_STEP_LENGTH = 40
_LONGEST_POLYNOMIAL = 400
_CELLS_LENGTH = 2500
# Making variables equal cites a theorem, which an elementary proof of some length spares.
_THEOREM_LENGTH = 1000
_DEEPEST = 90


class Refutation(NamedTuple):
    steps: list[Step]
    length: int
    # The work that it costs the verifier.
    units: int = 0


Method = Callable[[Goal], Refutation | None]


class SearchPass:
    """One pass of the search, with so many units of work."""

    def __init__(self, units: int, deadline: Deadline) -> None:
        self.left, self._deadline, self._depth = units, deadline, 0

    def charge(self, units: int) -> None:
        """Call this before the work is done. What is refused costs nothing."""
        check_trial()
        self._deadline.remaining()
        if units > self.left:
            raise OutOfBudget("the search has used up its work")
        self.left -= units

    @contextmanager
    def spending(self, units: int) -> Iterator[None]:
        """Leave the block once it has used so many units, or the verifier or floats fail it."""
        saved = max(0, self.left - units)
        self.left -= saved
        try:
            with (
                suppress(OutOfBudget, Rejected, OverflowError, LinAlgError),
                errstate(all="ignore"),
            ):
                yield
        finally:
            self.left += saved

    @contextmanager
    def metering(self) -> Iterator[None]:
        """Pay for what `verifier.work` counts. It too refuses work before it is done."""
        self.charge(200)
        with work.counted() as meter:
            meter.used = start = max(0, work.MOST_WORK - self.left)
            try:
                yield
            finally:
                self.left -= meter.used - start if meter.used <= work.MOST_WORK else self.left // 2

    def accepts(self, goal: Goal, steps: list[Step]) -> bool:
        with suppress(Rejected), self.metering():
            check_proof(goal, steps)
            return True
        return False

    def through(
        self, goal: Goal, steps: Sequence[Step], method: Method, others: Method | None = None
    ) -> Refutation | None:
        """Take the steps, and then the method.

        Where a step branches, the later steps apply to its first case, and `others` to the rest.
        """
        if goal.is_empty:
            shown = len(str(goal.claim.polynomial)) if goal.claim else 0
            return Refutation([], min(shown, _LONGEST_POLYNOMIAL))
        if not steps:
            return method(goal)
        step, *later = steps
        first = partial(self.through, steps=later, method=method, others=others)
        return self.branching(goal, step, chain([first], repeat(others or method)))

    def branching(self, goal: Goal, step: Step, methods: Iterable[Method]) -> Refutation | None:
        """Take the step, and a method for each of its cases."""
        if self._depth >= _DEEPEST:
            return None
        before, proofs = self.left, []
        with self.metering():
            goals = apply_step(goal, step)
        units = before - self.left
        self._depth += 1
        try:
            for case, method in zip(goals, methods, strict=False):
                if (proof := self.through(case, [], method)) is None:
                    return None
                proofs.append(proof)
        finally:
            self._depth -= 1
        length = _length(step) + sum(proof.length for proof in proofs)
        if (units := units + sum(proof.units for proof in proofs)) > work.MOST_WORK:
            return None
        if len(proofs) > 1:
            return Refutation([{**step, "then": [proof.steps for proof in proofs]}], length, units)
        return Refutation([step, *(x for proof in proofs for x in proof.steps)], length, units)


def give_up(goal: Goal) -> None:
    """The method for goals that the steps should have ended."""


def _length(step: Step) -> int:
    if step["step"] == "equal":
        return _THEOREM_LENGTH
    if step["step"] in ("cells", "forget"):
        return _CELLS_LENGTH if step["step"] == "cells" else 0
    return _STEP_LENGTH + len(json.dumps(list(step.values())[1:]))


def cases_on(goal: Goal, polynomial: fmpq_mpoly, *relations: str) -> list[Step]:
    """Return the step, or nothing if the first relation is evident."""
    if goal.signs(polynomial) <= SIGNS_OF_RELATION[relations[0]]:
        return []
    return [{"step": "cases", "on": str(polynomial), "relations": list(relations)}]


def solving_for(goal: Goal, equation: fmpq_mpoly, name: str) -> list[Step]:
    """The equation has degree 1 in the variable. Where the slope is 0 is a case of its own."""
    constant, slope = coefficients_in(equation, name)
    if slope.leading_coefficient() < 0:
        constant, slope = -constant, -slope
    value = str(-constant / slope) if slope.is_constant() else [str(-constant), str(slope)]
    step = {"step": "substitute", "put": {name: value}, "where": {}}
    return [*cases_on(goal, slope, "!=", "="), step]


def forgetting(goal: Goal, facts: Iterable[Fact]) -> list[Step]:
    names = [name_of(goal, fact) for fact in facts]
    return [{"step": "forget", "facts": names}] if names else []


def name_of(goal: Goal, fact: Fact) -> str:
    return CLAIM if fact is goal.claim else str(fact.polynomial)


def direction(signs: Signs) -> int:
    """Return 1 for >= and >, -1 for <= and <, and 0 otherwise."""
    return (1 in signs) - (-1 in signs)


def equations_of(goal: Goal) -> list[Fact]:
    return [fact for fact in goal.all_facts if fact.signs == ZERO]


def inequalities_of(goal: Goal) -> list[Fact]:
    """Return them with the claim first, and then the shortest."""
    facts = [fact for fact in goal.all_facts if fact.signs not in (ZERO, NONZERO)]
    return sorted(facts, key=lambda fact: (fact is not goal.claim, len(fact.polynomial)))


def names_in(goal: Goal, *polynomials: fmpq_mpoly) -> list[str]:
    """Return the variables of the polynomials, in the goal's order."""
    used = work.names_of(*polynomials)
    return [name for name in goal.variables if name in used]


def is_bound(fact: Fact) -> bool:
    """Whether it only compares one variable with a number."""
    return fact.polynomial.total_degree() == len(work.names_of(*fact.parts)) == 1


def active_names(goal: Goal) -> list[str]:
    """Return the variables that occur in more than their own bounds."""
    facts = (fact for fact in goal.all_facts if fact is goal.claim or not is_bound(fact))
    return names_in(goal, *(part for fact in facts for part in fact.parts))


def degrees_in(polynomial: fmpq_mpoly, names: Sequence[str]) -> list[int]:
    """Return the different degrees that its terms have in these variables, in order."""
    return work.degrees_of_terms(polynomial, [x in names for x in polynomial.context().names()])


def new_names(goal: Goal, size: int, letters: str = "uvwpqrsxyz") -> list[str]:
    taken = {*goal.variables, *(goal.totals.running if goal.totals else ())}
    plain = [name for name in letters if name not in taken]
    numbered = (name for k in count(1) if (name := f"{letters[0]}{k}") not in taken)
    names = chain(plain if len(plain) >= size else (), numbered)
    return [next(names) for _ in range(size)]


def with_unit(goal: Goal) -> list[Step]:
    """Make every fact homogeneous, with a new variable that is 1."""
    (unit,) = new_names(goal, 1, "tshz")
    weights = dict.fromkeys([*goal.variables, unit], 1)
    return [
        {"step": "name", "as": {unit: "1"}, "root": 1},
        {"step": "homogenise", "by": unit, "weights": weights},
    ]


def is_homogeneous(goal: Goal) -> bool:
    """But for the bounds on variables that occur nowhere else."""
    names = active_names(goal)
    return all(
        len(degrees_in(polynomial, names)) < 2
        for polynomial in goal.polynomials()
        if work.names_of(polynomial) & set(names)
    )


def main_fact(goal: Goal) -> Fact:
    return goal.claim or max(goal.facts, key=lambda fact: len(fact.polynomial))
