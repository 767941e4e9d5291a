"""Proofs by a bound on one term are accepted, and prove nothing else."""

import pytest

from qegen.proofs.every_n.bounded_terms import by_bounded_terms
from qegen.support.deadline import Deadline
from qegen.verifier.proof_trees import check_proof
from qegen.verifier.questions import Question, goals_in_totals
from qegen.verifier.reading import Rejected
from tests.matrices import only_in_ci


def goal_of(claim, given, first=2, last=None):
    return goals_in_totals(Question(claim, given, "nonneg"), first, last)[0].goal


@pytest.mark.parametrize(
    ("claim", "given", "false_claim"),
    [
        (
            "sum(1/sqrt(1 - x_i)) >= n sqrt(n/(n - 1))",
            ("P1 = 1",),
            "sum(1/sqrt(1 - x_i)) > n sqrt(n/(n - 1))",
        ),
        ("prod(x_i) <= 1", ("P2 = n",), "prod(x_i) <= 999/1000"),
        ("sum(x_i/(P1 - x_i)) >= n/(n - 1)", (), "sum(x_i/(P1 - x_i)) >= n/(n - 3/2)"),
        ("(P1/n)^n >= prod(x_i)", (), "(P1/(n + 1))^n >= prod(x_i)"),
        pytest.param(
            "prod(x_i)/prod(1 - x_i) <= P1^n/(n - P1)^n",
            ("0 < x_i <= 1/2",),
            "prod(x_i)/prod(1 - x_i) >= P1^n/(n - P1)^n",
            marks=only_in_ci,
        ),
        pytest.param("P1 P3 >= P2^2", (), "P1 P3 >= P2^2 + 1/n", marks=only_in_ci),
    ],
)
def test_a_proof_fits_only_its_own_claim(claim, given, false_claim):
    proof = by_bounded_terms(goal := goal_of(claim, given), Deadline())
    check_proof(goal, proof)
    with pytest.raises(Rejected):
        check_proof(goal_of(false_claim, given), proof)


def test_one_large_n():
    goal = goal_of("sum(x_i/(2 - x_i)) >= 1000000/1999999", ("P1 = 1",), 10**6, 10**6)
    check_proof(goal, by_bounded_terms(goal, Deadline()))


def test_steps_that_are_not_needed_are_dropped():
    (step,) = by_bounded_terms(goal_of("P1 >= n", ("prod(x_i) = 1", "x_i > 0")), Deadline())
    assert step["step"] == "logarithms"


def test_a_false_claim_has_no_proof():
    assert by_bounded_terms(goal_of("sum(1/x_i) >= 1", ()), Deadline()) is None
