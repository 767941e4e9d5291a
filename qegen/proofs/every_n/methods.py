"""Race the methods that can prove a link for a whole range of n."""

from collections.abc import Callable
from functools import partial
from typing import Any

from qegen.algebra.progressions import Progression
from qegen.decide.race import NotApplicable, first_answer
from qegen.proofs.every_n.bounded_terms import by_bounded_terms
from qegen.proofs.every_n.few_values import prove_by_few_values
from qegen.proofs.refuting.attempts import Step
from qegen.support.deadline import Deadline
from qegen.support.errors import Unfinished
from qegen.verifier.goals import Goal
from qegen.verifier.questions import Question, goals_in_totals
from qegen.verifier.reading import Rejected

TotalsMethod = Callable[[Goal, Deadline], list[Step] | None]

# Those whose proofs read best come first.
METHODS: tuple[TotalsMethod, ...] = (by_bounded_terms, prove_by_few_values)
_PAUSE_SECONDS = 2.0
# A few small n, at which a bound on one term is often too weak, may be left to the caller.
_MOST_SKIPPED = 2


def prove_in_totals(
    question: Question, first: int, last: int | None, deadline: Deadline
) -> dict[str, Any] | None:
    """Return a certificate's part for these n, or for all but the first few, or None.

    Raises `Unfinished` when the deadline passes.
    """
    for start in range(first, first + _MOST_SKIPPED + 1):
        if start > first and last is not None and last <= start:
            break
        try:
            links = [_prove_link(x.goal, deadline) for x in goals_in_totals(question, start, last)]
        except Rejected:
            break
        except Unfinished:
            deadline.remaining()
        else:
            return {"n": Progression(start, last).to_json(), "in": "totals", "links": links}
    return None


def _prove_link(goal: Goal, deadline: Deadline) -> list[Step]:
    if goal.is_empty:
        return []
    methods = [partial(_attempt, method, goal, deadline) for method in METHODS]
    return first_answer(methods, _PAUSE_SECONDS, deadline)


def _attempt(method: TotalsMethod, goal: Goal, deadline: Deadline) -> list[Step]:
    if (proof := method(goal, deadline)) is None:
        raise NotApplicable("no proof was found")
    return proof
