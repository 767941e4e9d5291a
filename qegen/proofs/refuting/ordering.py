"""What the symmetries of a goal let one assume."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from flint import fmpq, fmpq_mpoly

from qegen.proofs.refuting.attempts import Step, active_names, main_fact
from qegen.symmetric.orderings import carrying_first
from qegen.verifier import work
from qegen.verifier.goals import Fact, Goal

# The image of each variable that moves: a name, perhaps after a minus sign.
Move = dict[str, str]


def symmetries_of(goal: Goal) -> Iterator[Move]:
    """Yield permutations that keep the facts: all of them, if the variables are few."""
    names = active_names(goal)
    tried: list[Move] = []
    for start in range(len(names)):
        for place in range(1, len(names) - start):
            for renaming in carrying_first(range(start, len(names)), place):
                move = {names[i]: names[j] for i, j in renaming.items() if i != j}
                if move not in tried and _keeps(goal, move):
                    tried.append(move)
                    yield move


def next_order(goal: Goal) -> Step | None:
    """Order variables that may be swapped, or else take one as the least, or as nonnegative."""
    names = active_names(goal)
    for first in names:
        alike = [x for x in names if x == first or _keeps(goal, {first: x, x: first})]
        if len(alike) > 1:
            least = sum(k * goal.variable(x) for k, x in enumerate(reversed(alike), 1))
            return _order([{x: y, y: x} for x, y in pairwise(alike)], least)
    if moves := list(symmetries_of(goal)):
        first = next(x for x in names if x in moves[0])
        by_image = {move[first]: move for move in moves if first in move}
        return _order(list(by_image.values()), goal.variable(first))
    free = [x for x in names if goal.signs(goal.variable(x)) >= {-1, 1}]
    for flipped in [*([x] for x in free), free]:
        if flipped and _keeps(goal, move := {x: f"-{x}" for x in flipped}):
            return _order([move], -goal.variable(flipped[0]))
    return None


def _order(moves: Sequence[Move], least: fmpq_mpoly | int) -> Step:
    return {"step": "order", "moves": list(moves), "least": str(least)}


def _keeps(goal: Goal, move: Move) -> bool:
    work.charge(20 + len(goal.variables) ** 2)
    texts = (move.get(name, name) for name in goal.variables)
    images = [-goal.variable(x[1:]) if x.startswith("-") else goal.variable(x) for x in texts]

    point = [fmpq(k**3 + 2) for k in range(len(images))]
    main = main_fact(goal).polynomial
    if goal.claim and abs(main(*point)) != abs(main(*(x(*point) for x in images))):
        return False

    def is_known(fact: Fact) -> bool:
        moved = fact.mapped(lambda polynomial: polynomial.compose(*images))
        if fact is goal.claim:
            return moved.normalised() == fact.normalised()
        return moved.normalised() in goal.facts

    return all(map(is_known, goal.all_facts))
