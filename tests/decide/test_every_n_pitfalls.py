"""False statements whose only counterexamples lie where an argument for every n may not look."""

import pytest

import qegen
from qegen.algebra.progressions import Progression
from qegen.decide.every_n.driver import decide_range
from qegen.decide.every_n.power_routes import by_few_values
from qegen.decide.every_n.sum_routes import by_term_bounds
from qegen.language.open_form import NeedsOneN
from qegen.language.open_reading import read_open
from qegen.support.deadline import Deadline

ROOT = "sqrt((n - 2)(n - 3))"


def covered(route, claim, first):
    answers = route(read_open(claim), 0, Progression(first, None), Deadline())
    return [part for answer in answers for part in answer.holds_for]


@pytest.mark.parametrize(
    ("route", "claim"),
    [
        (by_few_values, f"{ROOT} + sqrt(n) + P6 >= 3/2"),
        (by_term_bounds, f"({ROOT} + n - 5/2) P6 >= 0"),
    ],
)
def test_a_first_n_next_to_which_a_root_is_undefined(route, claim):
    assert qegen.check(claim, n=2).verdict == "fails"
    assert covered(route, claim, 2) == []
    assert covered(route, claim, 3) == [Progression(3, None)]


def test_no_note_says_that_points_between_the_integers_are_left_out():
    assert read_open(f"{ROOT} P2/(2n - 5) >= 0").notes() == ()


def test_the_origin_is_asked_where_a_root_leaves_no_other_point():
    claim = "P2 > 0 >= sqrt(-P2)"
    assert qegen.check(claim, n=2).verdict == "fails"
    assert not decide_range(read_open(claim), Progression(2, 2), None, Deadline()).holds_for


def test_a_power_is_not_split_if_that_loses_the_first_n():
    with pytest.raises(NeedsOneN):
        read_open("(2n - 3)^((n + 1)/2) P2 >= 0")
