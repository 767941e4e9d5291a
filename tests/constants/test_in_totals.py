"""Best constants for every n, or at one large n, against values that are known by hand."""

from dataclasses import replace
from fractions import Fraction

import pytest

import qegen
from qegen.constants.block_shapes import limit_bound, on_blocks, product_limit_bound
from qegen.constants.faces import NoValueHolds
from qegen.language.open_reading import read_open
from tests.constants.test_best import interval
from tests.matrices import IN_CI

SIMPLEX = ["x_i > 0", "P1 = 1"]
STANDARD = ["P1 = 0", "P2 = 1"]
QUICK = [
    ("P2/P1 >= k P1", {}, None),
    ("P1 <= k n", {"given": ["-1 <= x_i <= 1", "P3 = 0"]}, "[1/3, oo)"),
]
LONGER = [
    (r"\sum_i x_i/(2 - x_i) > c", {"given": SIMPLEX}, "(-oo, 1/2]"),
    (r"\sum_i x_i/(2 - x_i) > k", {"given": SIMPLEX, "n": 10**6}, "(-oo, 1000000/1999999)"),
    ("P4 + P1 >= k P2", {}, None),
    ("P1 P4 - P5 <= k P1^5", {"domain": "nonneg"}, "[1/12, oo)"),
    ("P4 >= k P2^2", {"given": "P1 >= 1"}, "(-oo, 0]"),
    ("P3 >= k", {"given": "P2 = 1"}, "(-oo, -1]"),
    (r"\prod_i (1/x_i - 1) >= k (n-1)^n", {"given": SIMPLEX, "n": 10**18}, "(-oo, 1]"),
    (r"\sum_i (1/x_i - k x_i^2) >= 0", {"given": "0 < x_i <= 2"}, "(-oo, 1/8]"),
    (r"\sum_i sqrt(x_i) >= k/n", {"given": "x_i >= 2", "start": 3}, "(-oo, 9*sqrt(2)]"),
]


@pytest.mark.parametrize(("inequality", "options", "expected"), QUICK + (LONGER if IN_CI else []))
def test_known_constants(inequality, options, expected):
    assert interval(qegen.best(inequality, timeout=120, **options)) == expected


@pytest.mark.parametrize(
    ("inequality", "given", "way", "counts", "expected"),
    [
        # (n - 2)/sqrt(n(n - 1)) tends to 1, and n/(2n - 1) to 1/2.
        ("P3 <= k", STANDARD, -1, [1, "m"], 1),
        (r"\sum_i x_i/(2 - x_i) >= k", SIMPLEX, 1, ["m"], Fraction(1, 2)),
        ("M2 <= k", ["-1 <= x_i <= 2", "P1 = 0"], -1, ["w*m", "m"], 2),
        ("P3 <= k", STANDARD, 1, [1, "m"], None),
    ],
)
def test_limits_as_the_counts_grow(inequality, given, way, counts, expected):
    found = limit_bound(read_open(inequality, given=given, parameters=["k"]), way, counts)
    assert (found and found.rational) == expected


@pytest.mark.parametrize(
    ("inequality", "way", "expected"),
    [
        # All but one variable are large, or all but one are small.
        (r"\sum_i 1/(1 + x_i)^2 >= k n", 1, 0),
        (r"\sum_i 3/(2 + x_i) <= k n", -1, Fraction(3, 2)),
        ("P1 >= k n", 1, 1),
    ],
)
def test_limits_under_a_fixed_product(inequality, way, expected):
    form = read_open(inequality, given=["x_i > 0", "x_1 x_2 ... x_n = 2"], parameters=["k"])
    found = product_limit_bound(form, way)
    assert (found and found.rational) == expected


def test_a_bound_that_grows_without_end_leaves_no_value():
    with pytest.raises(NoValueHolds, match="no c is large enough"):
        limit_bound(read_open("P1 <= c", given=["P2 = 1"], parameters=["c"]), -1, ["m"])


@pytest.mark.parametrize(
    "inequality",
    [
        r"\sum_i (sqrt(2 + x_i)/(P2 - x_i)) >= k \prod_i (1 - x_i)",
        r"k \sum_i |x_i - M1| >= sqrt(3) \max_i (1/x_i) + (x_1 x_2 ... x_n)^(1/n)",
        r"\sum_i (1/x_i - k x_i^2) >= e3 (1 + 1/n)^n",
    ],
)
def test_the_statement_on_blocks_agrees_with_the_users_own(inequality):
    values = {"k": Fraction(-3, 2)}
    form = replace(read_open(inequality, given=["2 x_i <= P2"], parameters=["k"]), values=values)
    blocks = replace(on_blocks(form, (1, 3)), values=values)
    for point in ((Fraction(a, 2), Fraction(b, 2)) for a in range(-5, 6) for b in (-3, 0, 1, 5)):
        counted = list(zip(point, (1, 3), strict=True))
        assert blocks.admits(point) == form.admits(counted)
        assert blocks.is_broken(blocks.links[0], point) == form.is_broken(form.links[0], counted)


def test_an_n_with_no_point_is_named():
    result = qegen.best("max_i x_i <= k", given=["P1 = 3", "0 <= x_i <= 1"])
    assert interval(result) == "[1, oo)"
    assert any("no point meets the conditions at n = 2," in note for note in result.notes)
