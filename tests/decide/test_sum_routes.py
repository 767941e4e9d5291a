"""The routes for sums of functions and for products, against textbooks, single n and floats."""

import math
import random

import pytest

import qegen
from qegen.algebra.progressions import Progression
from qegen.decide.every_n.sum_routes import by_mixing, by_term_bounds
from qegen.language.open_reading import read_open
from qegen.support.deadline import Deadline
from tests.matrices import only_in_ci, seeds

POSITIVE = "x_i > 0"


def holds(route, claim, *given, first=2, last=None, domain="nonneg"):
    form = read_open(claim, given=given, domain=domain)
    return bool(list(route(form, 0, Progression(first, last), Deadline())))


@pytest.mark.parametrize(
    "statement",
    [
        ("sum(x_i/sqrt(1 - x_i)) >= sqrt(n/(n - 1))", "P1 = 1"),
        ("sum(x_i/(P1 - x_i)) >= n/(n - 1)",),
        ("P1 sum(1/x_i) >= n^2",),
        ("(P1/n)^n >= prod(x_i)",),
        ("prod(x_i) <= 1", "P2 = n"),
        ("prod(1 + x_i) >= (1 + (prod(x_i))^(1/n))^n", POSITIVE),
        ("prod(1 + x_i) <= 1/(1 - P1)", "P1 < 1"),
        ("sum(1/x_i) >= n", "P2 <= n"),
        ("sum(x_i^2 + 1/x_i) > 15 n/8",),
        ("sum(1/(1 + abs(x_i - 1))) <= n",),
        (r"sum(1/x_i) <= n/\min_i x_i",),
        pytest.param(("P1 sum(1/x_i) <= 9 n^2/8", "1 <= x_i <= 2"), marks=only_in_ci),
        pytest.param(("P1 P3 >= P2^2",), marks=only_in_ci),
        pytest.param(
            ("(prod(x_i/(1 - x_i))) <= (P1/(n - P1))^n", "0 < x_i <= 1/2"), marks=only_in_ci
        ),
    ],
)
def test_a_bound_on_each_term(statement):
    assert holds(by_term_bounds, *statement)


def test_a_tangent_through_an_end():
    assert holds(by_term_bounds, "P1 <= n/3", "-1 <= x_i <= 1", "P3 = 0", domain="real")


@pytest.mark.parametrize(
    "statement",
    [
        ("prod(1 - x_i) >= 1 - P1", "x_i <= 1"),
        ("prod(1 - x_i) >= (n - 1)^n prod(x_i)", "P1 = 1"),
        ("sum(1/(n - 1 + x_i)) <= 1", "prod(x_i) = 1"),
        ("sum(x_i^(1/2)) >= (n - 1) sum(1/sqrt(x_i))", "sum(1/(1 + x_i)) = 1"),
    ],
)
def test_convexity(statement):
    assert holds(by_mixing, *statement)


@pytest.mark.parametrize(
    ("true", "false"),
    [
        (("prod(x_i) >= -1", "P2 = n"), ("prod(x_i) >= 0", "P2 = n")),
        (("prod(x_i) <= 1", "-1 <= x_i <= 1"), ("prod(x_i) <= 1", "-2 <= x_i <= 1")),
        pytest.param(
            ("sum(abs(x_i)) >= abs(P1)",), ("sum(abs(x_i)) >= abs(P1 - 1)",), marks=only_in_ci
        ),
        pytest.param(
            (r"\max_i abs(x_i) <= sqrt(P2)",),
            (r"\max_i abs(x_i) < sqrt(P2)", "P2 = 1"),
            marks=only_in_ci,
        ),
    ],
)
def test_variables_of_both_signs(true, false):
    assert holds(by_term_bounds, *true, domain="real")
    assert not holds(by_term_bounds, *false, domain="real")


def test_the_geometric_mean_lies_below_the_greatest_variable():
    assert holds(by_term_bounds, r"(prod(x_i))^(1/n) <= \max_i x_i", POSITIVE)
    assert not holds(by_term_bounds, r"(prod(x_i))^(1/n) < \max_i x_i", POSITIVE)


@only_in_ci
def test_a_claim_about_an_extreme_follows_from_conditions_on_sums():
    statement = r"\max_i x_i >= 2", "P1 >= n", "P2 >= n^2"
    assert holds(by_term_bounds, *statement, first=4, domain="real")


def test_one_large_n():
    n = 10**6
    assert holds(by_term_bounds, "sum(x_i/(2 - x_i)) >= n/(2n - 1)", "P1 = 1", first=n, last=n)


@only_in_ci
def test_a_statement_that_holds_only_up_to_some_n():
    statement = "sum(1/x_i^2) >= P2", "P1 = n"
    assert holds(by_mixing, *statement, last=4)
    assert qegen.check(statement[0], given=statement[1], n=4, domain="nonneg").verdict == "holds"
    assert not holds(by_mixing, *statement, first=11, last=11)


@pytest.mark.parametrize(
    "statement",
    [
        # A pole inside the interval.
        ("sum(1/(2 - x_i)) >= n", "P1 = n"),
        # Equality is attained.
        pytest.param(("sum(1/x_i) > n^2", "P1 = 1"), marks=only_in_ci),
        # A factor may be 0, or negative.
        ("prod(x_i) > 0", "P1 = n"),
        pytest.param(("prod(2 - x_i) <= 1", "P1 = n"), marks=only_in_ci),
        # The condition bounds the sum from the wrong side.
        pytest.param(("sum(1/x_i) >= n", "P1 >= n"), marks=only_in_ci),
        # It fails only far out, or near an open end.
        pytest.param(("sum(1/(1 + x_i)) >= 1001/1000", "prod(x_i) = 1"), marks=only_in_ci),
        pytest.param(("prod(1 - x_i) >= 1/2 + 1/1000", "P1 = 1/2", POSITIVE), marks=only_in_ci),
    ],
)
def test_false_statements(statement):
    assert not holds(by_term_bounds, *statement)
    assert not holds(by_mixing, *statement)


TERMS = {
    "1/({c} + x_i)": lambda x, c: 1 / (c + x),
    "1/({c} + x_i^2)": lambda x, c: 1 / (c + x * x),
    "x_i/({c} + x_i^2)": lambda x, c: x / (c + x * x),
    "1/({c} + x_i)^2": lambda x, c: 1 / (c + x) ** 2,
    "x_i^2/({c} + x_i)": lambda x, c: x * x / (c + x),
    "({c} + x_i^2)": lambda x, c: c + x * x,
    "({c} + x_i^2)^(1/2)": lambda x, c: math.sqrt(c + x * x),
}


def tight_statement(rng):
    """Return a claim that is tight where all x_i are 1, a condition, and its gap at a point."""
    (text, term), c = rng.choice(list(TERMS.items())), rng.choice([1 / 4, 1 / 2, 1, 2, 3, 8])
    text, way = text.format(c=c), rng.choice([1, -1])
    level, relation = text.replace("x_i", "1"), ">=" if way > 0 else "<="
    is_product, fixes_product = rng.random() < 0.3, rng.random() < 0.5

    def gap(point):
        mean = math.prod(point) ** (1 / len(point)) if fixes_product else sum(point) / len(point)
        ratios = [term(x / mean, c) / term(1, c) for x in point]
        return way * (math.prod(ratios) - 1 if is_product else sum(ratios) - len(point))

    claim = (
        f"(prod_{{i=1}}^n ({text})) {relation} ({level})^n"
        if is_product
        else f"(sum_{{i=1}}^n ({text})) {relation} n*{level}"
    )
    return claim, "prod(x_i) = 1" if fixes_product else "P1 = n", gap


@pytest.mark.parametrize("seed", seeds(1, in_ci=6))
def test_what_is_said_to_hold_has_no_numerical_counterexample(seed):
    rng = random.Random(seed + 1)
    claim, condition, gap = tight_statement(rng)
    first, last = rng.choice([(2, None), (2, 3), (4, 4), (2, 6)])
    sizes = [n for n in (2, 3, 4, 6, 40) if n in Progression(first, last)]
    points = (
        [1.0] * k + [math.exp(rng.gauss(0, rng.choice([0.3, 3])))] * (n - k)
        for n in sizes
        for k in (1, n // 2, n - 1) * 100
    )
    is_shown = any(
        holds(route, claim, condition, POSITIVE, first=first, last=last)
        for route in (by_mixing, by_term_bounds)
    )
    assert not (is_shown and min(map(gap, points)) < -1e-9)
