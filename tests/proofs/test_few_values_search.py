"""Proofs by few values are found for true statements, and fit no false neighbour."""

import pytest

from qegen.proofs.every_n.few_values import prove_by_few_values
from qegen.proofs.every_n.methods import prove_in_totals
from qegen.proofs.refuting.equal_variables import making_equal
from qegen.support.deadline import Deadline
from qegen.verifier.proof_trees import apply_step, check_proof
from qegen.verifier.questions import Question, goals_in_totals, goals_in_variables
from qegen.verifier.reading import Rejected

STANDARD = ("P1 = 0", "P2 = 1")


@pytest.mark.parametrize(
    ("text", "given", "n"),
    [
        ("6 P6 + P2^3 >= 5 c P2 P4", (), None),
        ("n P5 >= c P1 P4", ("x_i >= 0",), None),
        ("c abs(P3) <= (n - 2)/sqrt(n(n - 1))", STANDARD, None),
        ("c P4 <= (n^2 - 3n + 3)/(n(n - 1))", STANDARD, None),
        ("c (M2 - M1^2) <= (max(x_1, ..., x_n) - M1)(M1 - min(x_1, ..., x_n))", (), None),
        ("n P6 >= c P3^2", (), 10**18),
    ],
)
def test_a_proof_is_accepted_for_its_own_constant_only(text, given, n):
    true, false = (
        goals_in_totals(Question(text.replace("c ", f"({c}) "), given), n or 2, n)[0].goal
        for c in ("1", "1.01")
    )
    proof = prove_by_few_values(true, Deadline())
    check_proof(true, proof)
    with pytest.raises(Rejected):
        check_proof(false, proof)


def test_a_part_starts_where_the_statement_holds():
    question = Question("n P2 >= 3/2 P1^2 - (n - 2) P2")
    part = prove_in_totals(question, 2, None, Deadline())
    assert part["n"] == {"first": "4", "last": None, "step": "1"}
    check_proof(goals_in_totals(question, 4, None)[0].goal, *part["links"])


def test_schurs_inequality_needs_one_positive_value():
    text = "a^3 + b^3 + c^3 + 3abc >= ab(a + b) + bc(b + c) + ca(c + a)"
    (first,) = goals_in_variables(Question(text, domain="nonneg"), 3)
    (step,) = making_equal(first.goal)
    claims = [str(goal.claim.polynomial) for goal in apply_step(first.goal, step)]
    assert claims == ["0", "0", "c^3"]
