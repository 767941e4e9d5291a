"""Padding that `prove` never writes is refused, and nothing hangs on FLINT's conventions."""

import pytest

import qegen
from qegen.algebra import checked
from qegen.verifier import work
from qegen.verifier.questions import Question
from tests.verifier.samples import SAMPLES, at_one_n, step
from tests.verifier.test_verifying import changed, places, stored


def repeated(name, *path):
    record = stored(name)
    return changed(record, path, dict(places(record))[path] * 50)


def with_cuts(count):
    """Cut the last region of a genuine tree into columns, by halving."""
    record = stored("radical")
    path, leaf = [(p, x) for p, x in places(record) if type(x) is dict and "signs" in x][-1]

    def tree(low, high):
        if low == high:
            return leaf
        middle = (low + high + 1) // 2
        below, above = tree(low, middle - 1), tree(middle, high)
        return {"cut": f"n - {middle}", "below": below, "above": above}

    return changed(record, path, tree(1000, 1000 + count))


def with_constants():
    record = stored("odd_n")
    record["tables"][0]["factors"]["A"] += [["2", 200], ["1/2", 200]]
    return record


@pytest.mark.parametrize(
    ("record", "reason"),
    [
        (repeated("example_2", "tables"), "repeated table"),
        (repeated("example_2", "failures"), "repeated failure"),
        (repeated("example_2", "holds_for"), "repeated set"),
        (with_cuts(1000), "needless cuts"),
        (with_constants(), "constant factors"),
        (SAMPLES["term"] | {"holds_for": SAMPLES["term"]["holds_for"] * 2}, "repeated set"),
    ],
)
def test_padding_is_past_a_limit(record, reason):
    assert reason in qegen.verify(record).reason


def test_a_few_needless_cuts_are_let_through():
    assert qegen.verify(with_cuts(20))


def test_a_variable_beyond_the_n_must_be_shown():
    record = at_one_n(Question("P1 + k >= 0", ("k <= 5",), "nonneg"), 2, [])
    assert "must be listed" in qegen.verify(record).reason
    assert "x1, x2, k" in str(qegen.verify(record | {"variables": ["x1", "x2", "k"]}))


@pytest.mark.parametrize("given", ["x_i = 0 or x_i = 1", "not (x_i != 0 and x_i != 1)"])
def test_each_variable_makes_its_own_choice(given):
    cases = [[step("substitute", put={"x1": k, "x2": k}, where={})] for k in "01"]
    proof = [step("alternatives", index=0, then=cases)]
    assert not qegen.verify(at_one_n(Question("2 P2 <= P1^2", (given,)), 2, proof))
    assert qegen.check("2 P2 <= P1^2", given=[given], n=2).verdict == "fails"
    assert qegen.check("P2 <= P1^2", given=[given], n=2).verdict == "holds"


def test_factors_do_not_depend_on_their_scaling_or_order(monkeypatch):
    a, b = work.ring_of("ab").gens()
    whole = -6 * (a - b) * (2 * a + 1) ** 2
    expected = (-6, [(2 * a + 1, 2), (a - b, 1)])
    assert work.factors(whole) == expected
    other = (whole.leading_coefficient() / -1, [(b - a, 1), ((2 * a + 1) / 2, 2)])
    monkeypatch.setattr(checked, "factorisation", lambda _: other)
    assert work.factors(whole) == expected
