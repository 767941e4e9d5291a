"""Best constants with no symmetry, with roots and with conditions."""

import re
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest
import sympy
import z3

import qegen
from qegen.constants import end_search
from qegen.constants.any_statement import general_intervals
from qegen.constants.by_elimination import eliminated_intervals
from qegen.constants.extreme_points import RoughBound
from qegen.language.general_reading import read_general
from tests.matrices import IN_CI, seeds

LINES = Path(__file__).with_name("known_constants.txt").read_text().splitlines()
KNOWN = [[x.strip() for x in line.split("|")] for line in LINES if not line.startswith("#")]


def assert_values(result, expected):
    """`expected` lists intervals as a person would: (-oo, -1] [1, oo)."""
    intervals = re.findall(r"([\[(])(\S+), (\S+)([\])])(?: |$)", expected)
    assert result.verdict == ("holds" if intervals else "fails")
    for ends, (left, low, high, right) in zip(result.intervals, intervals, strict=True):
        for end, value, bracket in zip(ends, (low, high), (left, right), strict=True):
            if value.endswith("oo"):
                assert end is None
            else:
                assert sympy.sympify(end.exact).equals(sympy.sympify(value))
                assert end.included == (bracket in "[]")


@pytest.mark.parametrize(("inequality", "given", "expected"), KNOWN if IN_CI else KNOWN[:11])
def test_known_constants(inequality, given, expected):
    conditions = [x for x in given.split(";") if x]
    assert_values(qegen.best(inequality, given=conditions), expected)


@pytest.mark.parametrize(
    ("inequality", "options", "expected"),
    [
        ("P2 < k P1^2", {}, "[1, oo)"),
        ("P2 < k P1^2", {"start": 1}, "(1, oo)"),
        ("P2 < k P1^2", {"n": 10**18}, "[1, oo)"),
        ("P2 > k P1^2", {"n": 10**18}, "(-oo, 1/10**18)"),
        ("e3 > k P1^3", {"start": 3}, "(-oo, 0]"),
        ("e3 > k P1^3", {}, "(-oo, 0)"),
        ("P1 P3 - P4 < k P1^4", {}, "(1/8, oo)"),
        ("P1 P3 - P4 < k P1^4", {"start": 3}, "[1/8, oo)"),
    ],
)
def test_positive_variables_may_include_an_end(inequality, options, expected):
    assert_values(qegen.best(inequality, given="x_i > 0", **options), expected)


def test_many_variables_are_taken_in_blocks():
    # The largest skewness of n numbers is (n - 2)/sqrt(n - 1).
    result = qegen.best("P3 <= k", n=101, given=["P1 = 0", "P2 = 101"])
    assert_values(result, "[101*99/10, oo)")
    assert result.lower.point == ((10, 1), (Fraction(-1, 10), 100))


@pytest.mark.parametrize(
    ("inequality", "given", "expected"),
    [
        ("k <= x + 2y <= 3k", "1 <= x, y <= 2", "[2, 3]"),
        ("k <= x + 2y <= k + 1", "1 <= x, y <= 2", "none"),
        ("k < x + 2y < k + 3", "1 <= x, y <= 2", "none"),
        ("k x^2 >= y", "x^2 + 2y^2 = 1", "none"),
        ("x/k >= 1", "x >= 2", "(0, 2]"),
        ("1/(a+b) >= k/(a+b)", (), "[1, 1]"),
    ],
)
def test_chains_and_values_that_nothing_allows(inequality, given, expected):
    assert_values(qegen.best(inequality, given=given), expected)


def test_several_intervals_in_json():
    record = qegen.best("x^2 + k^2 y^2 > 2xy").to_json()
    ends = [[end and end["exact"] for end in x.values()] for x in record["intervals"]]
    assert ends == [[None, "-1"], ["1", None]]


def test_a_problem_in_words():
    result = qegen.best(
        "Let m, n be positive reals with m + n = 2. Find the minimum of $1/m + 4/n$."
    )
    assert result.to_json()["answer"] == "9/2"
    assert result.upper.tight == "equality at m = 2/3, n = 4/3"


@pytest.mark.parametrize("level", [-50.0, 50.0])
def test_wrong_floats_change_no_answer(monkeypatch, level):
    def misled(form, way, starts):
        return RoughBound(level, [0.3, 0.7], form.links[0])

    monkeypatch.setattr(end_search, "rough_bound", misled)
    form = read_general("1/x + 4/y >= k", given=["x, y > 0", "x + y = 1"], parameters=["k"])
    *_, found = general_intervals(form, None)
    assert (found.verdict, found.lower, found.upper.value) == ("holds", None, 9)


TERMS = ["x", "y", "x*y", "x*x", "y*y", "1", "x*x*y", "abs(x - y)"]
REGIONS = [
    ["x > 0", "y > 0", "x + y < 2"],
    ["x > 0", "y > 0", "x*y == 1"],
    ["x*x + 2*y*y == 1"],
    ["x >= y", "y > 1"],
    ["x*x + y*y <= 1", "x > 0"],
]


def z3_holds(claim, region, k):
    names = {"x": z3.Real("x"), "y": z3.Real("y"), "k": z3.RealVal(str(k)), "abs": z3.Abs}
    solver = z3.SolverFor("QF_NRA")
    solver.add(z3.Not(eval(claim, names)), *(eval(x, names) for x in region))
    return {"unsat": True, "sat": False}[str(solver.check())]


def is_inside(result, k):
    def is_within(end, way):
        if end is None:
            return True
        gap = way * (sympy.sympify(end.exact) - sympy.Rational(k))
        return bool(gap > 0 or (gap == 0 and end.included))

    return any(is_within(lower, -1) and is_within(upper, 1) for lower, upper in result.intervals)


@pytest.mark.parametrize("seed", seeds(3, in_ci=8))
def test_each_end_against_z3_check_and_elimination(seed):
    random = Random(seed)
    left = " + ".join(f"{random.choice([1, 2, 3, -1])}*{x}" for x in random.sample(TERMS, 2))
    right = random.choice(["1", "1", "(x*x + y*y)", "x", "(1 + y*y)"])
    claim, region = f"{left} {random.choice(['>', '>=', '<'])} k*{right}", random.choice(REGIONS)
    given = [x.replace("==", "=") for x in region]
    result = qegen.best(claim, given=given)
    ends = [Fraction(x.decimal) for pair in result.intervals for x in pair if x is not None]
    centres = [x.limit_denominator(10**4) for x in ends]
    for k in [-100, 100, *(x + Fraction(step, 1000) for x in centres for step in (-1, 0, 1))]:
        assert z3_holds(claim, region, k) == is_inside(result, k), (claim, region, k)
    for k in centres:
        checked = qegen.check(claim.replace("k", f"({k})"), given=given)
        assert checked.holds == is_inside(result, k), (claim, region, k)
    found = eliminated_intervals(read_general(claim, given=given, parameters=["k"]))
    assert found.verdict == result.verdict
    for pair in result.intervals:
        theirs = [x and (x.value, x.included) for x in (found.lower, found.upper)]
        assert [x and (x._value, x.included) for x in pair] == theirs
