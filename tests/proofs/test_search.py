"""The parts of the search, and the verifier's own versions of them, against brute force."""

from functools import reduce
from itertools import product
from math import prod

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qegen.algebra.factoring import factored
from qegen.algebra.field import RATIONALS, real_root
from qegen.algebra.formula import truth
from qegen.algebra.progressions import Progression, between, complement
from qegen.algebra.ring import Ring
from qegen.proofs.quartic.columns import fails_at
from qegen.proofs.quartic.discriminant_tables import DiscriminantTable, FormInN
from qegen.proofs.quartic.factors import CONTEXT, Factor, J, N, W
from qegen.proofs.quartic.regions import Cut, Region
from qegen.verifier.reading import Values
from qegen.verifier.sets_of_n import cover
from qegen.verifier.version_1 import claimed_trees as verify_trees
from qegen.verifier.version_1 import rebuilt_tables as verify_tests
from qegen.verifier.version_1 import signs as verify_signs
from qegen.verifier.version_1.polynomials import sum_of_monomials
from tests import oracle

small = st.integers(-4, 4)
progressions = st.builds(
    lambda first, count, step: between(first, count and first + count * step, first, step),
    st.integers(1, 30),
    st.none() | st.integers(1, 12),
    st.integers(1, 6),
)


def members(parts):
    return {n for n in range(1, 250) if any(n in part for part in parts)}


@settings(max_examples=60)
@given(st.lists(progressions, max_size=5))
def test_sets_of_n(parts):
    rest = complement(Progression(1, None), parts)
    assert members(rest) == set(range(1, 250)) - members(parts)
    assert sum(len(members([part])) for part in rest) == len(members(rest))
    plain = [Values(part.first, part.last, part.step) for part in parts]
    assert cover(plain, 1) == (not rest)
    if len(parts) > 1:
        shared = members(parts[:1]) & members(parts[1:2])
        assert verify_trees.overlap(*plain[:2]) == bool(shared)


@settings(max_examples=60)
@given(
    st.lists(st.tuples(small, small, st.integers(-9, 9)).filter(lambda x: x[:2] != (0, 0))),
    st.lists(small, min_size=6, max_size=6),
)
def test_a_region_bounds_the_signs_and_the_n_of_its_points(cuts, numbers):
    cuts = [Cut(*cut) for cut in cuts[:3]]
    region = Region(((2, 1, 1), (1, 0, 0), (1, 1, 0))).clipped(*cuts)
    polynomial = sum(c * x for c, x in zip(numbers, (N * N, N * J, J * J, N, J, N**0), strict=True))
    corners = reduce(
        lambda x, cut: verify_signs.clip(x, *cut), cuts, [(2, 1, 1), (1, 0, 0), (1, 1, 0)]
    )
    assert set(corners) == set(region.corners)
    if corners:
        same = sum_of_monomials(str(polynomial), "nj")
        signs = verify_signs.VerifierRing(RATIONALS).signs(
            same, verify_signs.ClaimedRegion(corners)
        )
        assert signs == Factor(polynomial, Ring(CONTEXT)).signs_on(region)
    for n, j in product(range(2, 14), repeat=2):
        if 1 <= j < n and all(cut.at((n, j, 1)) >= 0 for cut in cuts):
            value = polynomial(n, j, 0, 0, 0)
            assert (value > 0) - (value < 0) in Factor(polynomial, Ring(CONTEXT)).signs_on(region)
            assert n in region.values_of_n


@pytest.mark.parametrize(("nonneg", "strict"), list(product([False, True], repeat=2)))
@settings(max_examples=15)
@given(st.tuples(*[st.integers(-3, 3)] * 5), st.integers(0, 8))
def test_the_conditions_agree_with_sturm_counts(nonneg, strict, numbers, boost):
    numbers = (numbers[0] + boost, *numbers[1:])
    form = FormInN(tuple(map(CONTEXT.constant, numbers)), Ring(CONTEXT), nonneg, strict)
    tables = [DiscriminantTable(form, family) for family in form.families()]
    for n in (2, 3, 5):
        fails = any(fails_at(x, n, j) for x in tables for j in range(1, n + 1 - x.others))
        assert fails != oracle.holds(n, numbers, nonneg, strict)


@pytest.mark.parametrize("strict", [False, True])
def test_the_verifier_has_the_same_conditions(strict):
    exempt = {"a+2c": 1, "a": 1, "b": -1}
    for nonneg, test, names in (
        (False, verify_tests._on_the_line, "Delta G H K"),
        (True, verify_tests._on_the_orthant, "alpha beta gamma Delta P Q R"),
    ):
        table = DiscriminantTable(FormInN((N,) * 5, Ring(CONTEXT), nonneg, strict), "r,n-r")
        for signs in product((-1, 0, 1), repeat=len(names.split())):
            named = exempt | dict(zip(names.split(), signs, strict=True))
            assert test(*signs, strict=strict) == truth(table.condition, named.get), named
            # The cases that the search adds must follow from the condition.
            named = {"A": 0, "B": -1} | named
            assert test(*signs, strict=strict) == truth(table.goals[True], named.get), named


def test_factoring_over_a_field():
    ring = Ring(CONTEXT, real_root(2, 2).field)
    pieces = [N - W * J + 1, N - W * J + 1, N * N - 2 * J * J, N + W, J**3 + W * N + 1]
    whole = ring.reduced(3 * W * prod(pieces))
    factors = factored(whole, ring)
    assert ring.reduced(prod(factor**power for factor, power in factors)) == whole
    assert sorted(power for _, power in factors[1:]) == [1, 1, 1, 1, 2]
