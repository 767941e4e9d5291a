"""Problems in words through `check`, `prove` and `best`."""

import json
import subprocess
import sys

import pytest

import qegen
from tests.matrices import only_in_ci

PRODUCT_ONE = r"Let $a,b,c$ be positive reals with $abc=1$. Prove that $a+b+c \ge 3$."
LARGEST = "Find the largest C such that a^2 + b^2 + c^2 >= C (ab + bc + ca) for all reals a, b, c."


def test_check_uses_and_echoes_the_hypotheses():
    result = qegen.check(PRODUCT_ONE)
    assert result.holds and not qegen.check("a + b + c >= 3", given="abc = 1").holds
    assert result.to_json()["hypotheses"] == ["a, b, c > 0", "abc=1"]
    assert "assuming  abc=1" in str(result)


def test_a_declared_letter_is_a_variable_whatever_its_name():
    result = qegen.check("Let a, k, n be positive. Prove that a + k >= n.")
    assert (result.verdict, result.to_json()["variables"]) == ("fails", ["a", "k", "n"])
    assert not qegen.check("Let a, b be positive. Prove that a + b + c >= 0.").holds


@pytest.mark.parametrize("claim", ["a^2 + b^2 > 0", "a^2 + 2b^2 > ab", "a^6 + b^6 > 0"])
def test_a_strict_claim_in_words_is_asked_at_the_origin(claim):
    result = qegen.check(f"For all real a, b prove {claim}")
    assert result.verdict == "fails" and not any(value for value, _ in result.witness)
    assert qegen.check(f"Let a, b be reals, not both zero. Prove {claim}").holds
    assert qegen.check(claim).holds


def test_options_add_to_the_hypotheses():
    text = "Let a, b be reals. Prove that a^3 + b^3 >= 0."
    assert not qegen.check(text).holds
    assert qegen.check(text, domain="nonneg").holds
    assert qegen.check(text, given="a + b = 1").holds


@pytest.mark.parametrize(
    ("command", "text", "options", "cause"),
    [
        (qegen.check, LARGEST, {}, "qegen best"),
        (qegen.prove, LARGEST, {}, "qegen best"),
        (qegen.best, PRODUCT_ONE, {}, "qegen check"),
        (qegen.best, LARGEST, {"parameter": "a"}, "not for a"),
        (qegen.check, PRODUCT_ONE, {"n": 4}, "contradicts"),
        (qegen.check, "For n >= 3, prove P2 >= 0.", {"n": 2}, "contradicts"),
        (qegen.prove, PRODUCT_ONE, {"n": 4}, "contradicts"),
    ],
)
def test_what_a_command_cannot_answer_is_refused(command, text, options, cause):
    with pytest.raises(qegen.InputError, match=cause):
        command(text, **options)


@pytest.mark.parametrize(
    ("text", "verdict"),
    [
        ("Let a, b > 0. Prove that a^2 >= ab.", "fails"),
        (PRODUCT_ONE, "holds"),
        ("For reals x_i with sum 0, prove P1^2 <= 0.", "holds"),
        # The words include the origin, which a formula alone leaves out.
        ("For reals x_i, prove P2 > 0.", "fails"),
        # It would fail at (1, 0) with the hypothesis weakened.
        pytest.param("For positive x_i, prove P1^2 > P2.", "holds", marks=only_in_ci),
    ],
)
def test_a_certificate_keeps_the_hypotheses(text, verdict):
    result = qegen.prove(text)
    assert result.verdict == qegen.verify(result.certificate).verdict == verdict


def test_an_error_of_a_later_stage_points_into_the_problem():
    text = "Let n = 3. Prove that $P4/(n-3) >= 0$."
    with pytest.raises(qegen.InputError) as caught:
        qegen.check(text)
    assert (caught.value.text, caught.value.position) == (text, text.index("(n-3)"))


def test_a_certificate_holds_the_plain_formula():
    result = qegen.prove(r"Let $n\ge 3$ and $x_1,\dots,x_n\ge 0$. Show that $P1 P3 \ge P2^2$.")
    record = json.loads(result.certificate)
    assert (record["statement"], record["domain"], record["from"]) == (
        r"P1 P3 \ge P2^2",
        "nonneg",
        "3",
    )
    assert result.holds and qegen.verify(result.certificate).valid


def test_a_failure_for_positive_values_has_a_positive_witness():
    failure = qegen.prove("For positive x_i, prove that 2 P2 <= P1^2.").first_failure
    assert failure.n == 2 and all(value > 0 for value, _ in failure.witness)


def test_one_variable_is_covered_where_the_problem_includes_it():
    assert qegen.prove("For n >= 1, prove that (n - 2) P2 >= 0.").first_failure.n == 1


@pytest.mark.parametrize(
    ("text", "answer"),
    [
        (LARGEST, "1"),
        (LARGEST.replace("largest", "smallest"), "-2"),
        (LARGEST.replace("largest", "smallest positive"), None),
        ("Let a, b, c be reals with sum 3. Find the minimum of a^2 + b^2 + c^2.", "3"),
        ("Let a, b, c be reals with sum 3. Find the maximum of ab + bc + ca.", "3"),
        ("Let n >= 4. Find the least k such that P1^2 <= k n^2 P2 for all reals x_i.", "1/4"),
    ],
)
def test_best_names_the_end_that_is_asked_for(text, answer):
    assert qegen.best(text).to_json()["answer"] == answer


@pytest.mark.parametrize("claim", ["a^2 + b^2 > k ab", "a^2 + 2b^2 > k ab"])
def test_best_asks_a_strict_claim_in_words_at_the_origin(claim):
    text = f"Find all k such that {claim} for all reals a, b"
    assert qegen.best(text).verdict == "fails"
    assert qegen.best(f"{text}, not both zero").verdict == "holds"


def test_a_file_may_hold_problems_and_a_formula_loads_no_grammar_for_them(tmp_path):
    path = tmp_path / "problems.txt"
    path.write_text(f"{PRODUCT_ONE}\nFor reals a, b, prove that a + b >= 0.\n")
    command = [sys.executable, "-m", "qegen", "check", "--json", "--file", str(path)]
    rows = subprocess.run(command, capture_output=True, text=True).stdout.splitlines()
    assert [json.loads(row)["verdict"] for row in rows] == ["holds", "fails"]
    code = "import qegen, sys; qegen.check('a^2 + b^2 >= ab'); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "sentences.recognition" in loaded and "sentences.phrases" not in loaded
