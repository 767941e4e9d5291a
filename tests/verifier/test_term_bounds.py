"""The steps that bound one term. Z3 stands in for the proofs of the goals that they leave."""

import pytest

from qegen.algebra.formula import Atom
from qegen.algebra.ring import Ring
from qegen.real.systems import System
from qegen.real.z3_solver import solve_with_z3
from qegen.verifier.proof_trees import apply_step, check_proof
from qegen.verifier.questions import Question, goals_in_totals
from qegen.verifier.reading import Rejected


def goal_of(claim, *given, first=2):
    return goals_in_totals(Question(claim, given, "nonneg"), first, None)[0].goal


def has_point(goal):
    ring = Ring.of(goal.variables)
    facts = (Atom(x.signed.project_to_context(ring.context), x.signs) for x in goal.all_facts)
    return not goal.is_empty and solve_with_z3(System(ring, tuple(facts))) is not None


def proves(steps, claim, *given, first=2):
    goal = goal_of(claim, *given, first=first)
    for step in steps:
        *needs, goal = apply_step(goal, step)
        if any(map(has_point, needs)):
            return False
    return not has_point(goal)


def term(relation=">=", *, narrows=False, **weights):
    return {"step": "term", "weights": weights, "relation": relation, "narrows": narrows}


def product(total, relation=">"):
    return {"step": "product", "total": total, "relation": relation}


def logarithm(weight, powers, at="1", low="0", high=None, **weights):
    logarithms = [{"weight": weight, "powers": powers}]
    places = {"at": at, "low": low, "high": high}
    return {"step": "logarithms", "weights": weights, "logarithms": logarithms, **places}


TANGENT = [term(T1="1", P1="n^2", n="-2*n")]
MEANS = [product("T1"), logarithm("1", {"T1": -1}, P1="1", n="-1")]
ROOTS = [product("T2"), logarithm("1", {"T2": -1}, T1="2", n="-2")]
BELOW_SUM = [term(">", narrows=True, P1="1"), term(">", P1="1", P2="-1")]
HALF = "(sum_{i=1}^n x_i^(1/2))"


def test_a_whole_proof():
    cells = [{"step": "cells", "variables": ["n", "x"]}]
    put = {"step": "substitute", "put": {"P1": "1"}, "where": {}}
    rest = [put, {"step": "cells", "variables": ["n", "T1"]}]
    proof = [{**TANGENT[0], "then": [cells, rest]}]
    check_proof(goal_of("sum(1/x_i) >= n^2", "P1 = 1"), proof)
    with pytest.raises(Rejected):
        check_proof(goal_of("sum(1/x_i) > n^2", "P1 = 1"), proof)


@pytest.mark.parametrize(
    ("steps", "statement"),
    [
        (TANGENT, ("sum(1/x_i) >= n^2", "P1 <= 1")),
        (MEANS, ("P1 >= n", "prod(x_i) >= 1")),
        (MEANS, ("prod(x_i) <= 1", "P1 = n")),
        (ROOTS, (f"{HALF} >= n", "prod(x_i) = 1")),
        (BELOW_SUM, ("P2 < 1", "P1 = 1", "x_i > 0")),
    ],
)
def test_true_statements(steps, statement):
    assert proves(steps, *statement)


@pytest.mark.parametrize(
    ("steps", "statement"),
    [
        (TANGENT, ("sum(1/x_i) >= n^2", "P1 >= 1")),
        (TANGENT, ("sum(1/(x_i + 1/100)) >= n^2", "P1 = 1")),
        ([term(">", T1="1", P1="n^2", n="-2*n")], ("sum(1/x_i) > n^2", "P1 = 1")),
        # The term is negative beyond its pole.
        ([term(T1="1", P1="-1")], ("sum(1/(2 - x_i)) >= n", "P1 = n")),
        (BELOW_SUM, ("P2 < 1", "P1 = 1")),
        (MEANS, ("P1 > n", "prod(x_i) = 1")),
        (MEANS, ("P1 >= n", "prod(x_i) <= 1")),
        (ROOTS, (f"{HALF} >= n + 1/100", "prod(x_i) = 1")),
        # A factor is 0, or negative.
        ([product("T1")], ("prod(x_i) > 0",)),
        ([product("T1", ">=")], ("prod(1 - x_i) >= 0",)),
        ([logarithm("0", {"T1": 1})], ("prod(x_i) > 0",)),
        # The weight is negative, so U - 1 may not stand for log U.
        ([logarithm("-1", {"T1": 1}, P1="1", n="-1")], ("P1 >= n - 1 + prod(x_i)", "x_i > 0")),
        # The term is negative at the point, by its sum and by its logarithm.
        ([logarithm("1", {"T1": -1}, P1="1", n="-2")], ("P1 >= 2n", "prod(x_i) = 1", "x_i > 0")),
        (
            [logarithm("2", {"T1": -1}, at="2", P1="1", n="-2")],
            ("P1 >= 2n", "prod(x_i) = 1", "x_i > 0"),
        ),
        # The x_i, or the point, lie beyond an end.
        ([logarithm("1", {"T1": 1}, low="1")], ("prod(x_i) >= 1", "x_i > 0")),
        ([logarithm("1", {"T1": -1}, high="1")], ("prod(x_i) <= 1", "x_i > 0")),
        (
            [logarithm("1", {"T1": 1}, high="1", low="1/2", at="0", n="0")],
            ("prod(x_i) >= 1", "1/2 <= x_i <= 1"),
        ),
        (
            [logarithm("1", {"T1": 1}, at="2", low="1/2", high="1/2")],
            ("prod(x_i) >= 1", "x_i = 1/2"),
        ),
        # The term rises on both sides of a pole.
        ([logarithm("0", {}, at="0", T1="1")], ("sum(1/(1 - x_i)) >= 0",)),
        # The term falls after the point.
        ([logarithm("1", {"T1": 1}, P1="-1", n="1")], ("prod(x_i) >= 1", "P1 = n", "x_i > 0")),
    ],
)
def test_false_statements(steps, statement):
    assert not proves(steps, *statement)


def test_one_term_is_the_whole_sum_at_n_1():
    assert not proves(BELOW_SUM, "P2 < 1", "P1 = 1", "x_i > 0", first=1)


@pytest.mark.parametrize(
    "step",
    [
        term(P1="x"),
        term(T1="1"),
        term("=", P1="1"),
        term(narrows=1, P1="1"),
        {**term(), "weights": ["1"]},
        product("P1"),
        product(["T1"]),
        logarithm("1", {"P1": 1}),
        logarithm("1", {"T1": "1"}),
        logarithm("1", {"T1": 10**9}),
        logarithm("1", {"T1": 1}, at=["1", "P1"]),
        logarithm("1", {"T1": 1}, T2="1"),
    ],
)
def test_malformed_steps(step):
    with pytest.raises(Rejected):
        apply_step(goal_of("P1 + prod(x_i) >= sum(abs(x_i - 1))"), step)
