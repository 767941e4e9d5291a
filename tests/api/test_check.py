import dataclasses
import pickle
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy

from qegen import InputError, UndecidedError
from qegen.api.check import check
from qegen.decide import quartic_verdicts as quartic
from qegen.decide.outcome import Outcome, point_of
from qegen.decide.quartic_witness import TwoValued, WitnessSearch
from tests import oracle
from tests.published import EXAMPLES


def value_at(coefficients, witness):
    a, b, c, d, e = coefficients
    P1, P2, P3, P4 = (sum(count * x**k for x, count in witness) for k in (1, 2, 3, 4))
    return a * P4 + b * P3 * P1 + c * P2**2 + d * P2 * P1**2 + e * P1**4


def assert_refuted(result, coefficients, strict=False):
    assert result.verdict == "fails"
    assert sum(count for _, count in result.witness) == result.n
    assert any(x for x, _ in result.witness)
    assert result.domain == "real" or all(x >= 0 for x, _ in result.witness)
    assert result.difference == value_at(coefficients, result.witness)
    assert result.difference <= 0 if strict else result.difference < 0


def height(result):
    return max(abs(x) for x, _ in result.witness)


@pytest.mark.parametrize("domain", ["real", "nonneg"])
@pytest.mark.parametrize("strict", [False, True])
def test_verdicts_agree_with_sturm_counts_and_failures_have_witnesses(domain, strict):
    rng = random.Random(2)
    for _ in range(300):
        n, coefficients = rng.randint(1, 6), [rng.randint(-3, 4) for _ in range(5)]
        result = check(coefficients, n=n, domain=domain, strict=strict)
        assert result.holds == oracle.holds(n, coefficients, domain == "nonneg", strict)
        if not result.holds:
            assert_refuted(result, coefficients, strict)


@pytest.mark.parametrize("n", [4, 5, 1001, 10**18, 10**100])
@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.name)
def test_published_examples_and_their_nearest_neighbours(example, n):
    domain = "nonneg" if example.nonneg else "real"
    assert check(example.coefficients(n), n=n, domain=domain).holds == example.holds(n)
    lowered = [c * 10**40 - (place == 0) for place, c in enumerate(example.coefficients(n))]
    if not (result := check(lowered, n=n, domain=domain)):
        assert_refuted(result, lowered)


@pytest.mark.parametrize("domain", ["real", "nonneg"])
@pytest.mark.parametrize("n", [7, 10**100])
def test_a_very_thin_negative_interval(n, domain):
    k = Fraction(2, 5) + Fraction(1, 10**250 + 7)
    coefficients = [Fraction(-1, 10**520), 0, 1, -2 * k, k * k]
    assert_refuted(check(coefficients, n=n, domain=domain), coefficients)


def test_coefficients_that_are_thousands_of_digits_apart():
    coefficients = [Fraction(-1, 10**4000), 10**4000, 1, 1, 1]
    assert_refuted(check(coefficients, n=3), coefficients)


def test_the_search_leaves_the_edge_of_the_failing_region():
    result = check([7, 11, -7, -7, -3], n=10**18, basis="mean")
    assert height(result) <= 20
    assert all(count % 10**14 == 0 for _, count in result.witness)


def test_counts_in_test_1_are_round():
    result = check([0, 31415926535, 0, -1, 0], n=10**12, domain="nonneg")
    assert result.witness == ((1, 40_000_000_000), (0, 960_000_000_000))


def test_a_strict_failure_with_irrational_zeros_only():
    result = check("(a^2 + b^2 - 4ab)^2 > 0")
    (x, _), (y, _) = result.witness
    assert x * x + y * y == 4 * x * y
    assert result.difference == 0
    assert "sqrt(3)" in result.to_json()["witness"][0]["value"]
    assert "origin" in str(result)


def test_algebraic_coefficients_on_either_side_of_the_best_constant():
    family = "M4 - M3 M1 >= (2 sqrt(3) - 3 + {})(M3 M1 - M1^4)".format
    assert check(family(0), n=10**9).holds
    result = check(family("10^-8"), n=10**9)
    assert result.difference < 0
    assert all(isinstance(x, Fraction) for x, _ in result.witness)


@pytest.mark.parametrize("n", [1, 2, 10**30])
def test_the_zero_form(n):
    assert check([0] * 5, n=n).holds
    assert_refuted(check([0] * 5, n=n, strict=True), [0] * 5, strict=True)


def test_a_basis_element_that_vanishes_in_few_variables():
    assert check([-1, 0, 0, 0, 0], n=3, basis="elementary").holds
    assert check([-1, 0, 0, 0, 0], n=4, basis="elementary").difference == -1
    assert check([0, 0, 0, 0, -1], n=3, basis="monomial").holds


def test_floats_count_at_their_exact_values_and_decimals_as_written():
    assert check(["0.3", "-0.1", "-0.2", 0, 0], n=1).holds
    assert check([Decimal("0.3"), Decimal("-0.1"), Fraction(-1, 5), 0, 0], n=1).holds
    assert check([0.3, -0.1, -0.2, 0, 0], n=1).difference == -Fraction(1, 2**55)
    extreme = np.array([2**62, 2**62, 2**62, 2**62, -1])
    assert check(coefficients=extreme, n=np.int8(1)).holds


def test_the_witness_is_in_the_users_variables_with_both_sides():
    result = check("2xyz(x+y+z) <= x^4 + y^4 + z^4")
    assert "x = y = z = 1" in str(result)
    record = result.to_json()
    assert (record["larger"], record["smaller"], record["difference"]) == ("3", "6", "-3")


def test_every_link_of_a_chain_counts():
    assert check("M1^4 <= M2^2 <= M4", n=9).holds
    assert not check("M1^4 <= M2^2 <= M4 <= 2 M2^2", n=9).holds
    assert not check("M1^4 <= M2^2 < M4", n=9).holds
    assert not check("0 <= M2^2 <= M4 <= M2", n=3).holds


@pytest.mark.parametrize(
    ("inequality", "remarked"),
    [
        ("P3 P1 >= P2^2", True),
        ("P3 P1 >= P2^2 >= P1^4", False),
        ("P3 >= 3 e3", True),
        ("P3 >= 4 e3", False),
    ],
)
def test_the_remark_that_it_holds_on_the_orthant(inequality, remarked):
    result = check(inequality, n=3)
    assert not result.holds
    assert (quartic.HOLDS_ON_ORTHANT in result.notes) == remarked


def test_only_a_homogeneous_inequality_leaves_out_the_origin():
    assert check("P2 > 0", n=2).holds
    assert check("P2/(1 + P2) > 0", n=2).witness == ((0, 2),)


def test_conditions():
    assert check("P2 >= 1/3", n=3, given="P1 = 1").holds
    assert check([1, 0, Fraction(-1, 2), 0, 0], n=3, given=["P1 = 0"]).holds
    result = check("a + b + c >= 4", given=["abc = 1", "a, b, c >= 0"])
    assert (result.domain, result.witness) == ("nonneg", ((1, 3),))


def test_sympy_relations():
    a, b = sympy.symbols("a b")
    assert check(a**4 + b**4 >= 2 * a**2 * b**2).holds
    assert not check(a**4 + b**4 >= 2 * a**2 * b**2, strict=True).holds


def test_a_point_that_does_not_confirm_is_a_fault_and_no_verdict(monkeypatch):
    monkeypatch.setattr(quartic, "find_failure", lambda *_, **__: (1, 1))
    monkeypatch.setattr(WitnessSearch, "near", lambda *_: TwoValued(2, 1, 1, 1))
    for question in ([1, 0, 0, 0, 0], "P4 >= 0"):
        with pytest.raises(RuntimeError, match="no counterexample"):
            check(question, n=2)


@pytest.mark.parametrize(
    ("question", "point"),
    [
        ({"inequality": "P3 >= 0", "domain": "nonneg"}, [(-1, 2)]),
        ({"inequality": "P3 >= 0", "given": "P1 = 1"}, [(-1, 2)]),
        ({"inequality": "P2 > 0"}, [(0, 2)]),
    ],
)
def test_a_point_outside_the_question_is_a_fault(monkeypatch, question, point):
    wrong = Outcome("fails", "wrong", point_of(point))
    monkeypatch.setattr("qegen.decide.any_degree.decide_any_degree", lambda *_, **__: wrong)
    with pytest.raises(RuntimeError, match="no counterexample"):
        check(**question, n=2)


def test_a_quartic_that_outlasts_its_time_is_undecided():
    result = check("M4 - M3 M1 >= (2 sqrt(3) - 3)(M3 M1 - M1^4)", n=10**1000, timeout=0.001)
    assert result.verdict == "undecided"
    assert "time limit" in result.to_json()["reason"]
    with pytest.raises(UndecidedError):
        bool(result)


def test_results_are_immutable_values():
    result = check([24, -19, -7, 9, -1], n=4, domain="nonneg")
    assert pickle.loads(pickle.dumps(result)) == result
    assert len({result, check(["24", "-19", "-7", "9", "-1"], n="4", domain="nonneg")}) == 1
    assert repr(result) == "<CheckResult fails, n=4, domain='nonneg'>"
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.verdict = "holds"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({}, "an inequality or five coefficients"),
        ({"inequality": "P4", "coefficients": [1] * 5, "n": 2}, "not both"),
        ({"inequality": "P4", "n": 3, "start": 2}, "one n or the least n"),
        ({"coefficients": [1] * 5, "start": 0}, "n must be"),
        ({"inequality": "P4", "n": 0}, "positive integer"),
        ({"inequality": "P4", "n": 2.5}, "positive integer"),
        ({"inequality": "P4", "n": True}, "positive integer"),
        ({"inequality": "P4", "n": 2, "domain": "complex"}, "domain"),
        ({"inequality": "P4", "n": 2, "basis": "mean"}, "basis"),
        ({"inequality": "P4", "n": 2, "strict": "perhaps"}, "strict"),
        ({"inequality": "P4", "n": 2, "timeout": 0}, "timeout"),
        ({"inequality": "P4", "n": 2, "executor": 4}, "executor"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(InputError, match=cause):
        check(**arguments)
