"""A proof that a goal has no point: a list of steps, the last of which may branch."""

from collections.abc import Callable
from typing import Any

from qegen.verifier import reading as read
from qegen.verifier import work
from qegen.verifier.goals import Goal
from qegen.verifier.reading import Rejected, require
from qegen.verifier.steps import (
    cases,
    cells,
    equal_variables,
    few_values,
    identities,
    logarithms,
    substitutions,
    symmetries,
    term_bounds,
)

# Each level is three of JSON, of which Python reads about a thousand.
_MOST_DEPTH = 250

KINDS: dict[str, Callable[[Goal, dict[str, Any]], list[Goal]]] = {
    "cases": cases.by_sign,
    "alternatives": cases.by_alternative,
    "integers": cases.by_integer,
    "forget": cases.forget,
    "order": symmetries.order,
    "scale": symmetries.scale,
    "homogenise": symmetries.homogenise,
    "name": substitutions.name_variables,
    "substitute": substitutions.substitute,
    "subdivide": substitutions.subdivide,
    "divide": identities.divide,
    "identity": identities.identity,
    "cells": cells.search_cells,
    "term": term_bounds.bound_term,
    "product": term_bounds.sign_product,
    "logarithms": logarithms.bound_logarithms,
    "values": few_values.with_few_values,
    "equal": equal_variables.with_equal_variables,
}


def apply_step(goal: Goal, step: Any) -> list[Goal]:
    """Return goals such that this one has a point only if one of them has."""
    kind = read.typed(read.typed(step, dict, "a step").get("step"), str, "the kind of a step")
    require(kind in KINDS, "a step is of an unknown kind")
    work.charge(100)
    return KINDS[kind](goal, {key: value for key, value in step.items() if key != "then"})


def check_proof(goal: Goal, proof: Any) -> None:
    """Raise `Rejected` unless the proof shows that the goal has no point."""
    _check_branch(goal, proof, ())


def _check_branch(goal: Goal, proof: Any, path: tuple[int, ...]) -> None:
    """The path numbers the branches that lead here, from 1."""
    read.limit(len(path), _MOST_DEPTH, "the depth of a proof")
    goals, branches, place = [goal], None, "the start"
    try:
        for number, step in enumerate(read.typed(proof, list, "a proof"), 1):
            require(len(goals) == 1 and branches is None, "a step must be the last of its list")
            place = f"step {number}"
            goals = apply_step(goals[0], step)
            if "then" in step:
                branches = read.items(step["then"], len(goals), "the list of branches")
        if branches is None:
            require(len(goals) < 2, "the branches have no proofs")
            require(all(x.is_empty for x in goals), "the proof ends with no contradiction")
            return
    except Rejected as error:
        case = f" of case {'.'.join(map(str, path))}" if path else ""
        raise type(error)(f"at {place}{case}, {error}") from None
    for number, (branch, steps) in enumerate(zip(goals, branches, strict=True), 1):
        _check_branch(branch, steps, (*path, number))
