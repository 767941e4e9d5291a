"""The first goal has just the counterexamples, as the evaluation of the user's trees finds them."""

import random
from fractions import Fraction
from math import prod

import pytest
from flint import fmpq

from qegen.algebra.rationals import to_fmpq
from qegen.language.general_reading import read_general
from qegen.verifier.proof_trees import check_proof
from qegen.verifier.questions import Question, goals_in_totals, goals_in_variables
from qegen.verifier.reading import Rejected
from tests.matrices import IN_CI
from tests.verifier.test_steps import has

VALUES = [Fraction(x) for x in (-4, -1, 0, 0, 1, 1, 4, "1/4", 9)]


def new_values(first, form, point):
    """Return the value of each new variable, or None if one is undefined or irrational."""
    evaluator, found = form.evaluator(point), {}
    for name, tree in first.meanings.items():
        if evaluator.sign(tree) is None or not isinstance(x := evaluator.value(tree), Fraction):
            return None
        found[name] = to_fmpq(x)
    return found


@pytest.mark.parametrize(
    ("statement", "given", "domain"),
    [
        ("a/b + b/c >= c/(a - 1)", [], "real"),
        ("(a^2 - b^2)/(a - b) > 1/(1/c - 1)^2", [], "real"),
        ("a^-3 (b - c)^0 <= 1/(-2 b^2)", ["a/c != 1"], "real"),
        (r"\sum_{cyc} a/(b + c) = a b <= 4", ["c/(a - b) >= 0"], "nonneg"),
        ("sqrt(a/b) + c^(3/2) >= (a b)^(-1/2)", [], "real"),
        ("(a^3)^(1/3) + sqrt(9/4) > abs(b/c - 1) - min(a, 1/b, 2) max(c, 0)", [], "real"),
        ("a b >= c", ["a > 0 or (b < 0 and 1/c > 0)", "not a = b", "c > 1 implies a > 1"], "real"),
        ("a^2 + b^2 > c^2", [], "real"),
        ("a^2 + b^2 > a^3/a - c^2", [], "real"),
        ("a^2 + b^2 > c", ["-1 <= a, b < 4"], "real"),
        ("binomial(a, 2) + 3! > e2 + M2 b c", ["a, b, c != 9"], "real"),
        (r"\sum_i x_i/x_{i+1} >= n", ["x_i <= x_{i+1}"], "real"),
    ],
)
def test_in_variables(statement, given, domain):
    form, rng = read_general(statement, n=3, given=given, domain=domain), random.Random(0)
    goals = goals_in_variables(Question(statement, tuple(given), domain), 3)
    answers = set()
    for point in [
        [Fraction(0)] * 3,
        *(rng.choices(VALUES, k=3) for _ in range(150 if IN_CI else 50)),
    ]:
        for link, first in zip(form.links, goals, strict=True):
            if (others := new_values(first, form, point)) is not None:
                named = dict(zip(form.names, map(to_fmpq, point), strict=True))
                answers.add(is_broken := form.is_broken(link, point))
                assert has(first.goal, named | others) == is_broken, point
    assert answers == {False, True}


def is_point(goal, values):
    """Compute the totals from their terms. None of these statements has a root."""
    members, _, each, _ = goal.totals
    known = dict.fromkeys(each.variables, fmpq(0)) | {"n": fmpq(len(values))}
    for name, kind, numerator, denominator, _ in members:
        rows = [(known | {"x": x}).values() for x in values]
        if not all(denominator(*row) for row in rows):
            return False
        terms = [numerator(*row) / denominator(*row) for row in rows]
        known[name] = {"sum": sum, "product": prod, "max": max, "min": min}[kind](terms)
    return has(goal, known) and all(has(each, known | {"x": x}) for x in values)


@pytest.mark.parametrize(
    ("statement", "given"),
    [
        ("e3 + M2 e2 >= e_n - P0", []),
        ("n P2 > 2 P1^2", []),
        (r"\sum_{i<j} (x_i - x_j)^2 x_i x_j >= \sum_{i != j} x_i^2 x_j", []),
        (r"\sum_{i<=j} x_i x_j >= \sum_{i<j<k} (x_i + x_j + x_k)^2", []),
        (r"\sum_i (x_i \sum_{j != i} (x_i - x_j)^3) >= \sum_{i,j} x_i x_j^2", []),
        (r"\sum_i x_i/(P1 - x_i) >= \sum_i (x_i/(\sum_j 1/x_j))", []),
        (r"\prod_i (1 + x_i) >= (P1/n)^n + n^(n - 1) - (P2 - 1)^(-2n)", ["x_i != 4"]),
        (r"(\max_i x_i^2) + (\min_i 1/x_i) >= P2/P1", ["2 x_i <= P2", "P1 >= -1"]),
    ],
)
def test_in_totals(statement, given):
    (first,) = goals_in_totals(Question(statement, tuple(given)), 2, None)
    rng, answers = random.Random(0), set()
    for n in (2, 3, 4):
        form = read_general(statement, n=n, given=given)
        for point in [
            [Fraction(0)] * n,
            *(rng.choices(VALUES, k=n) for _ in range(50 if IN_CI else 10)),
        ]:
            answers.add(is_broken := form.is_broken(form.links[0], point))
            assert is_point(first.goal, list(map(to_fmpq, point))) == is_broken, point
    assert answers == {False, True}


@pytest.mark.parametrize(
    ("statement", "given"),
    [
        (r"\sum_i x_i x_{i+1} <= P2", ()),
        (r"\sum_i x_i >= x_1", ()),
        (r"\sum_{i=2}^n x_i^2 >= P2", ()),
        (r"\sum_{i<j} x_i^2 x_j >= 0", ()),
        (r"\sum_{i<j} 1/(x_i + x_j) >= 0", ()),
        (r"\sum_{i<j} x_i x_j/x_i >= 0", ()),
        (r"\sum_{i<j<k} x_i x_j x_k/P1 >= 0", ()),
        (r"\prod_{i<j} (x_i - x_j)^2 >= 0", ()),
        (r"\sum_i x_i^n >= 0", ()),
        ("P_n >= 0", ()),
        ("P1^(n - 1) >= 0", ()),
        ("P2/(n - 3) >= 0", ()),
        ("k P2 >= 0", ()),
        ("a^2 + b^2 >= 0", ()),
        (r"\sum_{i=1}^4 x_i^2 >= 0", ()),
        ("P2 >= 0", ("x_i <= x_{i+1}",)),
        ("P2 >= 0", ("x_1, ..., x_5 > 0",)),
        ("P2 >= 0", ("P1 > 0 or P1 < -1",)),
    ],
)
def test_what_totals_cannot_express_is_refused(statement, given):
    with pytest.raises(Rejected):
        goals_in_totals(Question(statement, given), 2, None)


@pytest.mark.parametrize(
    ("question", "n"),
    [
        (Question("a^b >= 0"), 2),
        (Question("a/(b - b) >= 0"), 2),
        (Question("sqrt(-2) a >= 0"), 1),
        (Question("1 >= 0"), 1),
        (Question("a + b >= 0"), 3),
        (Question("a + b >= 0", variables=("a", "c")), 2),
        (Question("a + b >= 0", variables=("b", "a")), 2),
        (Question(r"\sum_{cyc} a (b - c) + 1 = 0"), 3),
    ],
)
def test_what_check_refuses_is_refused(question, n):
    with pytest.raises(Rejected):
        goals_in_variables(question, n)


@pytest.mark.parametrize(
    ("given", "signs"), [((), {-1, 0, 1}), (("x_i >= 0",), {0, 1}), (("x_i < 0",), {-1, 0, 1})]
)
def test_an_nth_root_is_the_factor_of_a_product(given, signs):
    (first,) = goals_in_totals(Question(r"(\prod_i x_i)^(1/n) > 9", given), 2, None)
    goal = first.goal
    assert goal.signs(goal.variable("r1")) == signs
    assert [(x.name, x.kind, str(x.numerator)) for x in goal.totals.members] == [
        ("T1", "product", "x"),
        ("T2", "product", "r1"),
    ]
    assert has(goal, {"n": 3, "T1": 8, "r1": 2, "T2": 8})
    assert not has(goal, {"n": 3, "T1": 8, "r1": 1, "T2": 1})


def test_a_numbered_root_is_told_from_its_conjugates():
    def is_proved(statement):
        (first,) = goals_in_variables(Question(statement), 1)
        try:
            check_proof(first.goal, [{"step": "cells", "variables": ["a", "r1"]}])
        except Rejected:
            return False
        return True

    # The roots are about -1.88, 0.35 and 1.53.
    roots = [f"CRootOf(x^3 - 3x + 1, {k})" for k in range(3)]
    assert [is_proved(f"a^2 + {root} >= 0") for root in roots] == [False, True, True]
    assert [is_proved(f"a^2 + 1 >= {root}") for root in roots] == [True, True, False]
