"""The search finds proofs that the verifier accepts, and none for false statements."""

import random

import pytest

from qegen.algebra.formula import SIGNS_OF_RELATION
from qegen.language.general_reading import read_general
from qegen.proofs.refuting.search import refute
from qegen.support.deadline import Deadline
from qegen.support.errors import Unfinished
from qegen.verifier import work
from qegen.verifier.goals import Fact, Goal
from qegen.verifier.proof_trees import check_proof
from qegen.verifier.questions import Question, goals_in_variables

POSITIVE = "a, b, c > 0"
TRIANGLE = "a + b > c; b + c > a; c + a > b"

TRUE = [
    ("(a^2 + b^2 + c^2)^2 >= 3(a^3 b + b^3 c + c^3 a)", ""),
    ("x + 2y + 2z <= 9", "x^2 + y^2 + z^2 = 9"),
    ("(x - y)^2 (7x^2 - 4xy + 7y^2) >= 0", ""),
    ("a^2 b(a - b) + b^2 c(b - c) + c^2 a(c - a) >= 0", TRIANGLE),
    ("1 + 9abc >= 4(ab + bc + ca)", f"{POSITIVE}; a + b + c = 1"),
    ("1/(1 + a + b) + 1/(1 + b + c) + 1/(1 + c + a) <= 1", f"{POSITIVE}; abc = 1"),
    ("(a + b + c)(1/a + 1/b + 1/c) <= 10", "1 <= a, b, c <= 2"),
    ("ab + bc + ca + abc >= 4", f"{POSITIVE}; a + b + c = 1/a + 1/b + 1/c"),
    ("x^4 y^2 + x^2 y^4 + z^6 >= 3 x^2 y^2 z^2", ""),
    ("a^2 + b^2 > ab", "a != 0"),
    ("sqrt(x) + sqrt(1 - x) <= sqrt(2)", ""),
    ("(x^2 + 1)^(1/3) <= 1 + x^2/3", ""),
    ("a/sqrt(a^2 + 8bc) + b/sqrt(b^2 + 8ca) + c/sqrt(c^2 + 8ab) >= 1", POSITIVE),
    ("abs(a) + abs(b) >= abs(a + b)", ""),
]
FALSE = [
    ("(a^2 + b^2 + c^2)^2 >= 3.001(a^3 b + b^3 c + c^3 a)", ""),
    ("1 + 8.999abc >= 4(ab + bc + ca)", f"{POSITIVE}; a + b + c = 1"),
    ("a + b + c > 3", f"{POSITIVE}; abc = 1"),
    ("sqrt(x) + sqrt(1 - x) < sqrt(2)", ""),
    ("(x^2 - 2)^2 > 0", "x > 0"),
]


def goal_of(statement, conditions):
    given = tuple(filter(None, conditions.split("; ")))
    form = read_general(statement, given=given)
    (first,) = goals_in_variables(Question(statement, given, "real", tuple(form.names)), form.n)
    return first.goal


def checked_proof(goal):
    proof = refute(goal, Deadline(), effort=2)
    assert proof is not None
    with work.counted():
        check_proof(goal, proof)
    return proof


@pytest.mark.parametrize(("statement", "conditions"), TRUE)
def test_a_true_statement_gets_a_proof(statement, conditions):
    assert checked_proof(goal_of(statement, conditions))


def test_three_squares_are_the_whole_proof():
    (step,) = checked_proof(goal_of("a^2 + b^2 + c^2 >= ab + bc + ca", ""))
    assert sorted(step["right"].split(" + ")) == [
        f"1/2*({x} - {y})^2" for x, y in ("ab", "ac", "bc")
    ]


def test_schur_is_one_ordering_and_one_substitution():
    schur = "a^3 + b^3 + c^3 + 3abc >= ab(a + b) + bc(b + c) + ca(c + a)"
    order, substitution = checked_proof(goal_of(schur, POSITIVE))
    assert (order["step"], substitution["put"]) == ("order", {"b": "a + u", "c": "a + u + v"})


def test_the_proof_of_a_goal_with_no_claim_uses_its_facts():
    x, y = work.ring_of("xy").gens()
    facts = [Fact(p, SIGNS_OF_RELATION[">"]) for p in (1 - x**2 - y**2, x * y - 1)]
    assert checked_proof(Goal.of("xy", facts))


@pytest.mark.parametrize(("statement", "conditions"), FALSE)
def test_a_false_statement_gets_none(statement, conditions):
    assert refute(goal_of(statement, conditions), Deadline(), effort=1) is None


@pytest.mark.parametrize("seed", range(3))
def test_a_sum_of_squares_with_a_zero_is_proved_and_no_more(seed):
    generator = random.Random(seed)
    x, y, z = work.ring_of("xyz").gens()
    zero = [generator.randint(0, 2) for _ in range(3)]

    def vanishing():
        part = sum(generator.randint(-2, 2) * m for m in (x, y, z, x * y))
        return part - part(*zero)

    total = vanishing() ** 2 + vanishing() ** 2 + z * (x - zero[0]) ** 2
    orthant = [Fact(variable, SIGNS_OF_RELATION[">="]) for variable in (x, y, z)]
    checked_proof(Goal.of("xyz", orthant, Fact(total, SIGNS_OF_RELATION["<"])))
    weak = Goal.of("xyz", orthant, Fact(total, SIGNS_OF_RELATION["<="]))
    assert refute(weak, Deadline(), effort=1) is None


def test_the_same_goal_gets_the_same_proof():
    assert checked_proof(goal_of(*TRUE[0])) == checked_proof(goal_of(*TRUE[0]))


def test_a_deadline_that_has_passed_ends_the_search():
    with pytest.raises(Unfinished):
        refute(goal_of(*TRUE[0]), Deadline(1e-9))


def test_numbers_too_large_for_floats_leave_the_exact_methods():
    assert checked_proof(goal_of("a^2 + b^2 + 10^400 c^2 >= ab + 10^200 bc", ""))
