"""What stored certificates rest on besides the meaning of their steps: orders, signs and work."""

import json

import pytest

from qegen.verifier import work
from qegen.verifier.certificate import check_certificate
from qegen.verifier.expressions import read_polynomial
from qegen.verifier.questions import Question, goals_in_totals, goals_in_variables
from tests.verifier.test_mutations import FOLDER


def first_goal(statement, *given):
    return goals_in_variables(Question(statement, given), 3)[0].goal


@pytest.mark.parametrize(
    ("statement", "radicands"),
    [
        (r"\sum_{cyc} sqrt(a) >= sqrt(b + c)", ["a", "b", "c", "b + c"]),
        ("sqrt(a) <= sqrt(b + sqrt(c))", ["c", "b + r1", "a"]),
        (r"\sum_{i<j} sqrt(x_i x_j) >= 1", ["x1*x2", "x1*x3", "x2*x3"]),
        (
            r"\sum_{sym} sqrt(a + 2b) >= c",
            ["a + 2*b", "a + 2*c", "b + 2*a", "b + 2*c", "c + 2*a", "c + 2*b"],
        ),
    ],
)
def test_the_numbers_of_the_roots(statement, radicands):
    goal = first_goal(statement)
    for k, radicand in enumerate(radicands, 1):
        assert goal.signs(read_polynomial(goal, f"r{k}^2 - ({radicand})")) == {0}


def test_the_order_of_choices_and_alternatives():
    goal = first_goal("max(a, b) >= abs(c)", "a > 1 or b < 0")
    found = [[str(fact.polynomial) for (fact,) in choice] for choice in goal.choices]
    assert found == [["a - r1", "b - r1"], ["c - r2", "c + r2"], ["a - 1", "b"]]


def test_the_sign_of_a_claim_over_a_denominator():
    goal = first_goal("a >= 1/(2c - 2b)")
    assert goal.claim.polynomial == read_polynomial(goal, "a*(b - c) + 1/2")
    question = Question("1/(P3 - P1) >= prod(x_i) + sum(1/x_i)")
    goal = goals_in_totals(question, 2, None)[0].goal
    assert goal.variables == ("n", "P3", "P1", "T1", "T2")
    assert [total.kind for total in goal.totals.members[2:]] == ["product", "sum"]
    assert goal.claim.polynomial == read_polynomial(goal, "1 - (P3 - P1)*(T1 + T2)")


def test_the_count_of_work_does_not_grow(monkeypatch):
    """If it must, `MOST_WORK` grows with it, or certificates near the limit would not open."""
    paid = []
    monkeypatch.setattr(work.WorkMeter, "pay", lambda _, units: paid.append(units))
    for name in ("logarithms", "circle", "quotients", "values_with_a_single_block", "family"):
        check_certificate(json.loads((FOLDER / f"{name}.json").read_text()))
    assert sum(paid) <= 123 * work.MOST_WORK // 10_000
