"""The routes for statements in power sums, against known inequalities and against single n."""

import random
from fractions import Fraction

import pytest

import qegen
from qegen.algebra.progressions import Progression
from qegen.decide.every_n.power_routes import by_few_values, by_means_or_terms
from qegen.language.open_reading import read_open
from qegen.support.deadline import Deadline
from tests.matrices import seeds

STANDARD = ["P1 = 0", "P2 = 1"]
ORTHANT = ["x_i >= 0"]
LARGEST, LEAST = "max(x_1, ..., x_n)", "min(x_1, ..., x_n)"


def answers(route, text, given, values):
    form = read_open(text, given=given)
    return form, list(route(form, 0, values, Deadline()))


def shown(route, text, given, first=2, last=None):
    _, found = answers(route, text, given, Progression(first, last))
    return [part for answer in found for part in answer.holds_for]


def mean(k):
    falling = " ".join(f"(n - {i})/{i + 1}" for i in range(k))
    return f"(e{k}/({falling}))"


# Each is true with c = 1 and sharp, and false with c = 1.01.
SHARP = [
    ("6 P6 + P2^3 >= 5 c P2 P4", []),
    ("(n - 1) P3 + n^2 M1^3 >= c (2n - 1) M1 P2", ORTHANT),
    ("n P6 >= c P3^2", []),
    ("c abs(P1) <= sqrt(n)", ["P2 = 1"]),
    ("c P3^2 <= (n - 2)^2/(n(n - 1))", STANDARD),
    ("c abs(P3) <= (n - 2)/sqrt(n(n - 1))", STANDARD),
    (f"c {LARGEST} <= sqrt((n - 1)/n)", STANDARD),
    (f"{LARGEST} - M1 <= sqrt(n - 1) sqrt(M2 - M1^2)/c", []),
    (f"M2 - M1^2 >= c ({LARGEST} - {LEAST})^2/(2n)", []),
    ("(P3/n)^(1/3) >= c (P2/n)^(1/2)", ORTHANT),
    ("P1^2 > c P2", ["x_i > 0"]),
    ("P1^2 >= 2 c P2", ["0 <= x_i", "2 x_i <= P1"]),
    ("c n P2 <= 9/8 P1^2", ["1 <= x_i <= 2"]),
    ("P3/P2 >= c P2/P1", ["x_i > 0"]),
    ("P6 + 2n >= 3 c P2", []),
    ("P2 >= 2c/n", ["P1 = sqrt(2)"]),
]


@pytest.mark.parametrize(("text", "given"), SHARP)
@pytest.mark.parametrize("last", [None, 10**18])
def test_few_values_prove_a_sharp_bound_and_break_a_better_one(text, given, last):
    values = Progression(last or 2, last)
    assert shown(by_few_values, text.replace("c", "(1)"), given, values.first, last) == [values]
    form, found = answers(by_few_values, text.replace("c", "(1.01)"), given, values)
    assert not any(answer.holds_for for answer in found)
    point = [(value, int(count)) for value, count in found[-1].suspects[0]]
    assert sum(count for _, count in point) in values
    assert form.is_broken(form.links[0], point)


@pytest.mark.parametrize("k", [2, 4, 7])
def test_newtons_inequalities_follow_by_rolle(k):
    text = f"{mean(k)}^2 >= {{}} {mean(k - 1)} {mean(k + 1)}"
    assert shown(by_means_or_terms, text.format(1), [], k + 1) == [Progression(k + 1, None)]


def test_rolle_keeps_n_as_a_parameter():
    # Newton's constant is 5 (n - 3)/(4 (n - 4)), which is 13/10 at n = 29 and falls to 5/4.
    assert shown(by_means_or_terms, "e4^2 >= 5/4 e3 e5", []) == [Progression(5, None)]
    assert shown(by_means_or_terms, "e4^2 >= 13/10 e3 e5", [], 5, 29) == [Progression(5, 29)]
    assert shown(by_means_or_terms, "e4^2 >= 13/10 e3 e5", [], 5, 30) == []


def test_rolle_needs_as_many_variables_as_means():
    skewness = "(M3 - 3 M1 M2 + 2 M1^3)^2 <= (n - 2)^2/(n - 1) (M2 - M1^2)^3"
    assert shown(by_means_or_terms, skewness, []) == [Progression(3, None)]
    assert shown(by_means_or_terms, f"{mean(2)}^2 >= 1.01 M1 {mean(3)}", [], 3) == []


@pytest.mark.parametrize(
    "text",
    [
        "n P8 >= c P3 P5",
        "M4 (M2 - M1^2) + 2 M1 M2 M3 >= c (M3^2 + M2^3)",
        "P1^4 + 6 P1^2 P2 + 8 P1 P3 + 6 P4 + 3 P2^2 >= 3 c P2^2",
    ],
)
def test_sums_over_several_indices(text):
    assert shown(by_means_or_terms, text.replace("c", "(1)"), []) == [Progression(2, None)]
    assert shown(by_means_or_terms, text.replace("c", "(1.01)"), []) == []


def test_the_origin_counts_unless_the_link_is_a_strict_form():
    assert shown(by_few_values, "P2 > 0", []) == [Progression(2, None)]
    assert shown(by_few_values, "P2 + P4 > 0", []) == []
    assert shown(by_few_values, "P2 + P4 > 0", ["x_i > 0"]) == [Progression(2, None)]


def test_a_range_ends_where_the_statement_does():
    problem = (by_few_values, "P3/P2^2 <= 3/2", ["P1 = 1", *ORTHANT])
    assert shown(*problem, 2, 6) == [Progression(2, 6)]
    assert shown(*problem, 2, 7) == shown(*problem) == []


def test_other_totals_are_left_to_other_routes():
    assert answers(by_few_values, r"\sum_i 1/x_i >= 0", ["x_i > 0"], Progression(2, None))[1] == []


SETTINGS = [
    (["P4", "P3 P1", "P2 P1^2", "P1^4/n"], "P2^2", []),
    (["P3", "P2 P1", "P1^3/n"], "P1^3", ORTHANT),
    (["P3", "P2", "P1^2"], "n", ["-1 <= x_i <= 2"]),
    (["P2", "P1^2", "P1"], "n", ["0 < x_i <= 1"]),
    (["P3", "P2"], "(1)", ["x_i >= -1", "P1 = 1", "P2 <= 4"]),
    (["P2", f"P1 {LARGEST}", f"{LEAST}^2"], "P1^2", ORTHANT),
    (["abs(P1)", "P1"], "n", ["P2 <= n"]),
    (["P6", "P2 P4"], "P2^3", []),
]


@pytest.mark.parametrize("seed", seeds(8, in_ci=32))
def test_the_boundary_of_truth_is_where_single_n_put_it(seed):
    chance = random.Random(seed)
    terms, unit, given = SETTINGS[seed % len(SETTINGS)]
    left = " + ".join(f"({chance.choice([-3, -2, -1, 1, 2, 3])}) {term}" for term in terms)
    n = chance.choice([3, 6]) if "x_1" not in left and "abs" not in left else 3
    true, false = Fraction(-256), Fraction(256)
    for _ in range(14):
        middle = (true + false) / 2
        if shown(by_few_values, f"{left} >= ({middle}) {unit}", given, n, n):
            true = middle
        else:
            false = middle
    verdicts = [
        qegen.check(f"{left} >= ({c}) {unit}", given=given, n=n).verdict for c in (true, false)
    ]
    assert verdicts == ["holds", "fails"]
