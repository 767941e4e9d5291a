"""`check` with n left open and at one large n, against the verdicts at single n."""

import csv
import io
import json
import pickle
from fractions import Fraction
from functools import partial
from math import floor, prod
from random import Random

import pytest

import qegen
from qegen import Progression
from qegen.decide.every_n.driver import _RangeSearch, decide_range
from qegen.decide.every_n.families import families_through, family_failures
from qegen.decide.outcome import Outcome
from qegen.language.open_reading import read_open
from qegen.support.deadline import Deadline
from tests.matrices import IN_CI, only_in_ci, seeds

ON_SIMPLEX = {"given": ["P1 = 1"], "domain": "nonneg"}


def has(parts, n):
    return any(n in part for part in parts)


def total(point, term):
    return sum(count * term(value) for value, count in point)


def assert_agrees_with_single_n(result, text, last, **options):
    undecided = result.to_json().get("undecided_for", [])
    left = [
        Progression(int(x["first"]), x["last"] and int(x["last"]), int(x["step"]))
        for x in undecided
    ]
    for n in range(2, last + 1):
        if not has(left, n):
            assert qegen.check(text, n=n, **options).holds == has(result.holds_for, n), n


def threshold_cases(random):
    """Claims that are tight where all variables are equal, each with the last n that holds."""
    c = Fraction(random.randrange(21, 59), 10)
    yield f"({c}) P6 >= P3^2", {}, floor(c)
    yield f"P3 >= 1/({c})^2", ON_SIMPLEX, floor(c)
    yield f"sum_i x_i/(1 + x_i) <= ({c})/({c} + 1)", ON_SIMPLEX, floor(c)


@pytest.mark.parametrize("seed", seeds(1, in_ci=2))
def test_claims_that_hold_up_to_some_n(seed, without_routes_at_one_n):
    for text, options, last in list(threshold_cases(Random(seed)))[: 3 if IN_CI else 1]:
        result = qegen.check(text, **options)
        assert (result.holds_for, result.complete) == ((Progression(2, last),), True)
        assert (result.verdict, result.n, result.first_failure.n) == ("fails", None, last + 1)
        assert_agrees_with_single_n(result, text, last + 1, **options)


@pytest.fixture
def without_routes_at_one_n(monkeypatch):
    monkeypatch.setattr("qegen.api.check_statement._SECONDS_WITHOUT_ROUTES", 1000)


@pytest.mark.parametrize("seed", seeds(1, in_ci=3))
def test_claims_that_fail_only_at_some_residues(seed, monkeypatch, without_routes_at_one_n):
    # The bound is reached just where k variables at -1 can balance each one at k.
    k = 1 + seed % 3
    text, given = f"P2 < {k} n", ["P1 = 0", f"-1 <= x_i <= {k}"]
    monkeypatch.setattr("qegen.decide.every_n.driver._SECONDS_PAST_A_FAILURE", 1)
    monkeypatch.setattr("qegen.decide.every_n.driver._SHARE_OF_A_LESSER_QUESTION", 0)
    result = qegen.check(text, given=given)
    assert result.first_failure.n == k + 1
    assert all(n % (k + 1) == 0 for n in range(2, 200) if has(result._every_n.fails_for, n))
    assert_agrees_with_single_n(result, text, 6, given=given)


def test_a_failure_is_extended_to_its_residue_class():
    form = read_open("P2 < 2 n", given=["P1 = 0", "-1 <= x_i <= 2"])
    families = families_through(form, ((Fraction(-1), 2), (Fraction(2), 1)))
    found = [
        x for f in families for x in family_failures(form, form.links[0], f, Progression(2, None))
    ]
    assert {part for x in found for part in x.fails_for} >= {Progression(3, None, 3)}
    assert not any(has(x.fails_for, n) for x in found for n in range(2, 60) if n % 3)


@pytest.mark.parametrize(
    ("text", "options", "first"),
    [
        ("10^9 P6 >= P3^2", {}, 10**9 + 1),
        pytest.param(r"\sum_i \sqrt{x_i} <= 1000", ON_SIMPLEX, 10**6 + 1, marks=only_in_ci),
        pytest.param(
            "sum_i 1/(1+x_i)^2 >= n/4",
            {"given": ["prod_i x_i = 1", "x_i > 0"]},
            5,
            marks=only_in_ci,
        ),
    ],
)
def test_the_least_failing_n_and_all_after_it(text, options, first):
    result = qegen.check(text, **options)
    assert (result.holds_for, result.complete) == ((Progression(2, first - 1),), True)
    assert result.first_failure.n == sum(count for _, count in result.witness) == first


@only_in_ci
def test_bisection_finds_a_failure_that_no_family_can_show():
    form = read_open("prod_i (1 + x_i) <= 2.7", **ON_SIMPLEX)
    least = next(n for n in range(2, 200) if (1 + Fraction(1, n)) ** n > Fraction(27, 10))
    search = _RangeSearch(form, Progression(least - 1, None), None, Deadline(60))
    search.findings.add_holding(least - 1, None)
    n, outcome = search.run(60).first_failure
    assert n == least
    assert prod((1 + x) ** count for x, count in outcome.point) > Fraction(27, 10)


def test_a_true_claim_with_a_condition(cli):
    outcome = cli(
        "check", "sum_i 1/x_i >= n^2", "--given", "P1 = 1", "--given", "x_i > 0", "--json"
    )
    record = json.loads(outcome.out)
    assert (outcome.status, record["n"], record["from"], record["complete"]) == (0, None, "2", True)
    assert record["holds_for"] == [{"first": "2", "last": None, "step": "1"}]
    assert "first_failure" not in record


def test_one_large_n():
    assert qegen.check("sum_i x_i/(2 - x_i) >= n/(2n - 1)", n=10**6, **ON_SIMPLEX).holds
    result = qegen.check("sum_i x_i/(2 - x_i) >= 0.5000003", n=10**6, **ON_SIMPLEX)
    assert (total(result.witness, lambda x: 1), total(result.witness, lambda x: x)) == (10**6, 1)
    assert (
        result.difference
        == total(result.witness, lambda x: x / (2 - x)) - Fraction("0.5000003")
        < 0
    )


@only_in_ci
def test_a_denominator_of_both_signs_at_a_large_n():
    result = qegen.check("P2/P1 >= P1", n=10**6)
    first, second = (total(result.witness, lambda x, k=k: x**k) for k in (1, 2))
    assert second / first < first
    assert qegen.check("P3/P1 >= 0", given="P1 P3 >= 0", n=10**6).holds


def test_a_small_witness_is_padded_to_a_large_n():
    result = qegen.check("sum_i 1/(1+x_i)^2 >= n/4", given=["prod_i x_i = 1", "x_i > 0"], n=10**18)
    assert prod(x**count for x, count in result.witness if x != 1) == 1
    assert total(result.witness, lambda x: 1 / (1 + x) ** 2 - Fraction(1, 4)) < 0


@pytest.mark.parametrize("domain", ["real", "nonneg"])
def test_quartic_forms_have_the_answer_of_prove(domain):
    proved = qegen.prove("24 P4 - 19 P3 P1 - 7 P2^2 + 9 P2 P1^2 >= P1^4", domain=domain)
    checked = qegen.check(coefficients=[24, -19, -7, 9, -1], domain=domain)
    for key in ("verdict", "from", "holds_for", "complete"):
        assert checked.to_json()[key] == proved.to_json()[key]
    assert checked.first_failure.n == proved.first_failure.n
    assert str(pickle.loads(pickle.dumps(checked))) == str(checked)


def test_strict_and_the_mean_basis():
    means = {"coefficients": [1, 0, -1, 0, 0], "basis": "mean"}
    assert qegen.check(**means).holds
    assert qegen.check(**means, strict=True, start=5).first_failure.n == 5


@only_in_ci
def test_the_origin_counts_where_it_is_the_only_point():
    # P2^2 is at most n P4, so at n = 2 the conditions leave no other point.
    result = qegen.check("P2 > 0", given=["P2^2 >= 3 P4"])
    assert (result.holds_for, result.complete) == ((Progression(3, None),), True)
    assert (result.first_failure.n, result.witness) == (2, ((0, 2),))


@only_in_ci
def test_an_n_with_no_point_has_no_counterexample():
    result = qegen.check("P3 <= 1/3", given=["P1 = 1", "P2 = 1/3"], domain="nonneg")
    assert result.holds and any("at n = 2" in note for note in result.notes)


@pytest.mark.parametrize(
    ("text", "given", "cause"),
    [
        ("P3 <= 1", ["P1 = 1", "P2 = -1"], "contradictory"),
        ("P6/(n - 3) >= 0", [], "start later, with --from 4"),
        ("P4/(n - 3) >= 0", [], "start later, with --from 4"),
        ("P6 >= k P3^2", [], "parameter"),
    ],
)
def test_bad_input(text, given, cause):
    with pytest.raises(qegen.InputError, match=cause):
        qegen.check(text, given=given)


def test_a_cyclic_claim_is_scanned(monkeypatch):
    monkeypatch.setattr("qegen.decide.every_n.planning._SCANNED_PAST_A_FAILURE", 0)
    # The cyclic sum of x_i x_(i+1) is at most P1^2/4 on the orthant from n = 4 only.
    result = qegen.check("sum_{i=1}^n x_i x_{i+1} <= P1^2/4", domain="nonneg", start=3)
    assert (result.first_failure.n, result.complete) == (3, False)


def test_a_timeout_keeps_what_was_settled(tmp_path):
    mark = tmp_path / "late"
    outcome = decide_range(None, Progression(2, None), partial(_up_to_four, mark), _UntilMark(mark))
    assert outcome[:3] == ([Progression(2, 4)], [], [Progression(5, None)])
    assert (outcome.verdict, outcome.reason) == ("undecided", "the time limit of 99 s was reached")


class _UntilMark(Deadline):
    def __init__(self, mark):
        super().__init__(99)
        self._mark = mark

    def has_time(self):
        return not self._mark.exists()


def _up_to_four(mark, n, seconds):
    if n > 4:
        mark.touch()
    return Outcome("holds" if n <= 4 else "undecided", "")


@pytest.mark.parametrize(("bound", "start"), [("n >= 3", "3"), ("n >= 1", "2")])
def test_a_problem_in_words_gives_the_least_n(bound, start):
    text = rf"Let ${bound}$ and let $x_1, \dots, x_n$ be real. Prove that $P4/(n-1) \ge 0$."
    assert qegen.check(text).to_json()["from"] == start


def test_rows_with_no_n(cli, tmp_path):
    path = tmp_path / "rows.csv"
    path.write_text("inequality,n,from\n3 P4 >= P2^2,,\n3 P4 >= P2^2,3,9\n3 P4 >= P2^2,,9\n")
    lines = cli("check", "--file", path, "--from", 3).out.splitlines()
    assert "holds for n = 3; fails for n >= 4; first at n = 4" in lines[0]
    rows = list(csv.DictReader(io.StringIO(cli("check", "--file", path, "--csv").out)))
    assert [(row["verdict"], row["n"]) for row in rows] == [
        ("fails", ""),
        ("holds", "3"),
        ("fails", ""),
    ]
    assert rows[2]["message"] == "holds for no n; fails for n >= 9"


def test_a_column_from_is_read_only_where_n_is_open(cli, tmp_path):
    path = tmp_path / "rows.csv"
    path.write_text("inequality,from\na^2 + b^2 >= 2ab,Euclid\nP2 >= 0,Euclid\n")
    first, second = cli("check", "--file", path).out.splitlines()
    assert "holds (n = 2" in first and "error: from: " in second


@pytest.mark.parametrize(
    ("text", "is_refused"),
    [
        ("inequality,from,From\na^2 + b^2 >= 0,3,4\nP2 >= 0,3,4\n", True),
        ('{"inequality": "a^2 + b^2", "from": {"p": 3}}\n{"inequality": "P2", "from": [3]}', True),
        ('{"inequality": "a^2", "from": 3, "from": 4}\n{"inequality": "P2", "from": "x"}', True),
        ("inequality;from\na^2 + b^2 >= 0;1.934\nP2 >= 0;3,0\n", False),
    ],
)
def test_no_value_of_from_spoils_a_row_that_fixes_n(cli, tmp_path, text, is_refused):
    (path := tmp_path / "rows").write_text(text)
    fixed, left_open = csv.DictReader(io.StringIO(cli("check", "--file", path, "--csv").out))
    assert fixed["verdict"] == "holds"
    assert left_open["message"].startswith("from: " if is_refused else "holds for n >= 3")


@pytest.mark.parametrize("text", ["a^2 + b^2 >= 2ab", "Let a, b > 0. Prove that a^2 + b^2 >= ab."])
def test_a_least_n_that_is_not_used_gets_a_note(cli, text):
    assert "fixes n = 2" in qegen.check(text, start=5).notes[-1]
    assert "fixes n = 2" in cli("check", text, "--from", 5).out
    assert "fixes n" not in cli("check", text).out


@pytest.mark.parametrize(
    "question",
    [{"inequality": "P4"}, {"coefficients": [1] * 5}, {"inequality": r"\sum_i sqrt(x_i) >= 0"}],
)
def test_plain_truths_need_no_n(question):
    result = qegen.check(**question)
    assert (result.verdict, result.n, result.holds_for) == ("holds", None, (Progression(2, None),))


def test_coefficients_need_no_n_on_the_command_line(cli):
    assert "holds for n >= 2" in cli("check", "--coefficients=1,2,3,4,5").out
    assert "first at  n = 2" in cli("check", "--coefficients=1,2,-7,4,5").out
