"""The steps to few values never lose the last point of a goal, and refuse what their rule does."""

import random
from contextlib import suppress
from itertools import combinations, product

import pytest

from qegen.algebra.formula import Atom
from qegen.real.solver import solve
from qegen.real.systems import System, ring_of
from qegen.verifier.proof_trees import apply_step, check_proof
from qegen.verifier.questions import Question, goals_in_totals, goals_in_variables
from qegen.verifier.reading import Rejected
from tests.matrices import seeds

SEEDS = seeds(5, in_ci=30)
HELD = [[1], [2], [1, 2], [1, 3], [1, 4]]


def in_totals(statement, *given, first=2, last=None):
    return goals_in_totals(Question(statement, given), first, last)[0].goal


def values_step(size, held, **rest):
    blocks = [{"value": f"y{k}", "count": f"m{k}"} for k in range(1, size + 1)]
    return {"step": "values", "blocks": blocks, "held": held, **rest}


def has_point(goal, fixed):
    ring = ring_of(len(goal.variables))
    images = [
        ring.constant(fixed[x]) if x in fixed else ring.gen(k) for k, x in enumerate(goal.variables)
    ]
    atoms = (Atom(x.signed.compose(*images), x.signs) for x in goal.all_facts)
    return solve(System(ring, tuple(atoms))) is not None


def false_statement(seed):
    """Return a claim in four variables, and conditions, that are tight at a counterexample."""
    chance = random.Random(seed)
    point = [chance.randint(-2, 3) for _ in range(4)]
    *fixed, last = sorted(chance.sample([1, 2, 3, 4], chance.choice([2, 2, 3])))
    sums = {k: sum(x**k for x in point) for k in (*fixed, last)}
    given = [f"P{k} {chance.choice(['=', '=', '<='])} {sums[k]}" for k in fixed]
    claim = chance.choice(
        [f"P{last} < {sums[last]}", f"P{last} > {sums[last]}", f"(P{last} - ({sums[last]}))^2 > 0"]
    )
    return claim, [*given, f"{min(point)} <= x_i <= 4"], min(point)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_false_statement_keeps_a_point_in_blocks(seed):
    claim, given, least = false_statement(seed)
    (first,) = goals_in_totals(Question(claim, tuple(given), asks_origin=True), 4, 4)
    lows = [None, *({"bound": str(x), "count": "m0"} for x in (least, least + 1))]
    for size, held, low, single, power in product(
        (1, 2), [*HELD, "sums"], lows, (False, True), (1, 2)
    ):
        with suppress(Rejected):
            (goal,) = apply_step(
                first.goal, values_step(size, held, low=low, single=single, power=power)
            )
            names = sorted(goal.integers - {"n"})
            counts = (x for x in product(range(5), repeat=len(names)) if sum(x) == 4)
            assert any(has_point(goal, dict(zip(names, x, strict=True))) for x in counts)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_false_statement_keeps_a_point_with_equal_variables(seed):
    claim, given, least = false_statement(seed)
    (first,) = goals_in_variables(Question(claim, tuple(given), asks_origin=True), 4)
    names = list(first.goal.variables)
    for held, low, high in product(HELD, (None, str(least), str(least + 1)), (None, "4")):
        with suppress(Rejected):
            step = {"step": "equal", "variables": names, "held": held, "low": low, "high": high}
            goals = apply_step(first.goal, step)
            # Three free values are slow to solve, and two are where a miscount would show.
            if all(sum(k > 0 for k in x.claim.polynomial.degrees()) < 3 for x in goals):
                assert any(has_point(goal, {}) for goal in goals)


ZERO_END = {"bound": "0", "count": "m0"}
LEAST, GREATEST = {"value": "u", "count": "j"}, {"value": "v", "count": "k"}


@pytest.mark.parametrize(
    ("question", "accepted", "changes"),
    [
        (
            ("P3 >= P1 P2", "x_i >= 0"),
            values_step(1, [1], low=ZERO_END),
            [{"low": None}, {"low": None, "high": ZERO_END}, {"single": True}, {"power": 2}],
        ),
        (("P4 >= P2", "x_i >= 0"), values_step(2, [1, 2]), [{"single": True}, {"held": [1]}]),
        (("P3 >= 1", "P2 = 1"), values_step(2, [1, 2], single=True), [{"held": [1, 3]}]),
        (
            ("P9 P2 >= P7^2", "x_i >= 0"),
            values_step(2, "sums", low=ZERO_END),
            [values_step(1, "sums"), {"low": {"bound": "-1", "count": "m0"}}, {"single": True}],
        ),
        (
            ("P6 >= P2 P4",),
            values_step(1, [1], low=ZERO_END, power=2),
            [{"power": 1}, {"power": 0}, {"low": {"bound": "1", "count": "m0"}}, {"low": LEAST}],
        ),
        (("P6 >= P3^2",), values_step(2, [1, 2], power=3), [{"low": ZERO_END}]),
        (
            ("P3 >= 1", "x_i <= P2"),
            values_step(2, [1, 2], high={"bound": "P2", "count": "k"}),
            [
                {"held": [1]},
                {"high": {"bound": "P2", "count": "m1"}},
                {"high": {"bound": "P2", "count": "n"}},
            ],
        ),
        (
            ("P3 >= 1", "x_i <= P2"),
            values_step(2, [1], high=GREATEST),
            [values_step(1, [1]), {"high": {"value": "P2", "count": "k"}}, {"blocks": []}],
        ),
    ],
)
def test_a_step_that_breaks_the_rule_is_refused(question, accepted, changes):
    goal = in_totals(*question)
    assert len(apply_step(goal, accepted)) == 1
    for change in changes:
        with pytest.raises(Rejected):
            apply_step(goal, accepted | change)


def test_one_variable_is_not_counted_at_both_extremes():
    step = values_step(1, [1], low=LEAST, high=GREATEST)
    assert apply_step(in_totals("P2 >= 1"), step)
    with pytest.raises(Rejected, match="two variables"):
        apply_step(in_totals("P2 >= 1", first=1), step)


def test_a_proof_by_one_value_fits_no_false_statement():
    cells = [{"step": "cells", "variables": ["m1"]}]
    proof = [
        values_step(1, [1], low=ZERO_END),
        {"step": "substitute", "put": {f"P{k}": f"m1*y1^{k}" for k in (1, 2, 3)}, "where": {}},
        {"step": "divide", "fact": "claim", "by": "m1*y1^3"},
        {
            "step": "integers",
            "on": "m1 - 2",
            "then": [
                [{"step": "integers", "on": "m1 - 1", "then": [cells, cells]}],
                cells,
            ],
        },
    ]
    check_proof(in_totals("6 P3 + P1^3 >= 5 P1 P2", "x_i >= 0"), proof)
    for mutant in (
        ("6 P3 + P1^3 >= 5.01 P1 P2", "x_i >= 0"),
        ("6 P3 + P1^3 > 5 P1 P2", "x_i >= 0"),
        ("6 P3 + P1^3 >= 5 P1 P2", "x_i >= -1"),
        ("6 P3 + P1^3 >= 5 P1 P2",),
    ):
        with pytest.raises(Rejected):
            check_proof(in_totals(*mutant), proof)


def test_equal_variables_reach_each_way_to_share_them_out():
    (first,) = goals_in_variables(Question("P5 >= P1", ("0 <= x_i <= 1",)), 4)
    names = list(first.goal.variables)
    step = {"step": "equal", "variables": names, "held": [1, 2], "low": "0", "high": "1"}
    # Two blocks hold 4 variables in two ways, and 3 or 2 in one, with 2 or 3 ways for the rest.
    assert len(apply_step(first.goal, step)) == 7


def test_a_claim_that_is_not_symmetric_is_forgotten():
    (first,) = goals_in_variables(
        Question("a^2 b + b^2 c + c^2 a >= a b^2 + b c^2 + c a^2", (), "nonneg"), 3
    )
    for size in (2, 3):
        for names in combinations("abc", size):
            step = {"step": "equal", "variables": list(names), "held": [1], "low": "0"}
            assert not any(goal.is_empty for goal in apply_step(first.goal, step))
