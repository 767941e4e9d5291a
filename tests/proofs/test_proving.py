import json
import random
import subprocess
import sys
from fractions import Fraction
from itertools import count
from types import SimpleNamespace

import pytest

import qegen
from qegen.proofs.quartic import search
from qegen.support import deadline
from tests import oracle
from tests.matrices import only_in_ci
from tests.proofs.families import EXAMPLE_2, EXAMPLE_12, ODD_N, STORED, proved

MONOMIALS = ("P4", "P3 P1", "P2^2", "P2 P1^2", "P1^4")
EVERY_N = [(2, None, 1)]


def triples(result):
    return [(values.first, values.last, values.step) for values in result.holds_for]


def holds_at(result, n):
    return any(n in values for values in result.holds_for)


@pytest.mark.parametrize(
    ("inequality", "domain", "expected"),
    [
        (EXAMPLE_2, "nonneg", [(2, 3, 1)]),
        (
            "6n P4 - 4(n+1) P3 P1 - (n+2) P2^2 + (n+5) P2 P1^2 >= P1^4",
            "nonneg",
            [(2, 3, 1), (5, None, 1)],
        ),
        (
            "n(n-1)(n-2) P4 - 2(n-1)^2 P3 P1 - n(n-2) P2^2 + 3(n-1) P2 P1^2 >= P1^4",
            "nonneg",
            EVERY_N,
        ),
        ("-2(n-1) P3 P1 + (n-2) P2^2 + (n+1) P2 P1^2 >= P1^4", "real", EVERY_N),
        ("M4 - M3 M1 >= (2 sqrt(3) - 3)(M3 M1 - M1^4)", "real", EVERY_N),
        (EXAMPLE_12, "real", EVERY_N),
        (EXAMPLE_12 + " - M4/n", "real", EVERY_N),
        # The added terms are negative at (1, 0, ..., 0) from n^2 > 1000 on.
        (EXAMPLE_12 + " + M4/1000 - M2^2/n", "real", [(2, 31, 1)]),
        (ODD_N, "real", [(3, None, 2)]),
        ("M4 >= M2^2 >= M2 M1^2 >= M1^4", "real", EVERY_N),
        # The best constant is 4 at even n, and 4 + 4/(n^2 - 1) at odd n.
        ("M4 - 4 M3 M1 + 3 M2^2 >= 4.000001 (M2 - M1^2)^2", "real", [(3, 1999, 2)]),
        ("(10^12 - n) P4 >= P2^2", "real", [(2, 5 * 10**11, 1)]),
        ("(n - sqrt(200)) P2 >= P1^2/2", "real", [(29, None, 1)]),
        ("n P2 > P1^2 - P2/(2n-7)", "real", [(4, None, 1)]),
        ("n P2 > P1^2", "nonneg", []),
        # A positive square of a quadratic has K = 0.
        ("P2^2 > 0", "real", EVERY_N),
        ("(n-1) P3 + n^2 M1^3 >= (2n-1) M1 P2", "nonneg", EVERY_N),
        ("e3 >= 0", "real", [(2, 2, 1)]),
        ("(n - 5) P1 >= 0", "real", [(5, 5, 1)]),
        ("(n - 5) P1 > 0", "nonneg", [(6, None, 1)]),
        ("(n - 5) P1 > 0", "real", []),
        ("k^2 P4 - 2k P2^2 + 10 P2^2 >= 0", "real", [(2, 10, 1)]),
        ("((n k - n - 1)^2 - 1/9 + 1/n) P2 >= 0", "real", [(2, 9, 1)]),
        ("k P3 >= 0", "real", []),
        # The failing k are n and about n^2/2, so that no constant serves for long.
        ("(k - n)^2 P4 > 0", "real", []),
        ("k^2 P4 - 2k n P2^2 + n^3 P2^2/7 >= 0", "real", []),
        ("(k^4 - k + 1)(n P4 - 4 P1 P3 + 3 P2^2) >= 0", "nonneg", EVERY_N),
    ],
)
def test_finds_the_exact_set(inequality, domain, expected):
    result = proved(inequality, domain)
    assert (triples(result), result.complete) == (expected, True)
    assert result.holds == (expected == EVERY_N)
    if not result.holds:
        candidates = [2, 3, 4, *(last + 1 for _, last, _ in expected if last)]
        first = min(n for n in candidates if not holds_at(result, n))
        assert result.first_failure.n == first
        assert result.first_failure.difference <= 0


def test_a_residue_class_fails_where_a_square_vanishes():
    result = proved("n^2 P3 - 6n P2 P1 + 9 P1^3 > 0", "nonneg")
    assert (triples(result), result.complete) == ([(2, None, 3), (4, None, 3)], True)


@pytest.mark.parametrize("period", [10**5, 10**7])
def test_a_period_too_long_to_list_leaves_what_comes_before_it(period):
    result = proved(f"n^2 P3 - {2 * period} n P2 P1 + {period**2} P1^3 > 0", "nonneg")
    assert (triples(result), result.complete) == ([(2, period - 1, 1)], False)
    assert result.first_failure.n == period
    assert qegen.verify(result.certificate).holds_for == result.holds_for


@pytest.mark.parametrize("seed", range(10))
def test_random_families_agree_with_sturm_counts(seed):
    rng = random.Random(seed)
    nonneg, strict = bool(seed % 2), seed % 5 == 0
    rows = [(rng.randint(-6, 9), rng.randint(-1, 1)) for _ in MONOMIALS]
    rows[0] = (rng.randint(5, 60), rng.randint(-2, 3))
    terms = (f"({c} + ({d}) n) {name}" for (c, d), name in zip(rows, MONOMIALS, strict=True))
    text = " + ".join(terms) + (" > 0" if strict else " >= 0")
    result = proved(text, "nonneg" if nonneg else "real", 1)
    assert result.complete
    for n in range(1, 15):
        coefficients = [c + d * n for c, d in rows]
        assert holds_at(result, n) == oracle.holds(n, coefficients, nonneg, strict), (text, n)


def test_a_threshold_is_where_the_checker_puts_it():
    inequality, domain = STORED["band"]
    ((_, last, _),) = triples(proved(inequality, domain))
    assert [qegen.check(inequality, n=n).holds for n in (last, last + 1)] == [True, False]


def test_a_start_leaves_out_the_smaller_n():
    assert triples(proved(ODD_N, "real", 10**20)) == [(10**20 + 1, None, 2)]
    newton = "(e2/(n(n-1)/2))^2 >= M1 e3/(n(n-1)(n-2)/6)"
    assert proved(newton, "real", 3).holds
    with pytest.raises(qegen.InputError, match="vanishes at n = 2: start later, with --from 3"):
        qegen.prove(newton)


def test_a_failure_names_the_value_of_the_parameter():
    record = proved("M4 >= k M2^2").first_failure.to_json()
    k = Fraction(record["given"][0].removeprefix("k = "))
    x = [
        Fraction(block["value"]) for block in record["witness"] for _ in range(int(block["count"]))
    ]
    M2, M4 = (sum(value**power for value in x) / len(x) for power in (2, 4))
    assert M4 - k * M2**2 == Fraction(record["difference"]) < 0


def test_a_search_cut_short_claims_only_what_it_proved(monkeypatch):
    ticks = count()
    monkeypatch.setattr(deadline, "time", SimpleNamespace(monotonic=lambda: 10 * next(ticks)))
    result = qegen.prove("-2 P3 P1 + P2^2 + P2 P1^2 + n P4/1000 >= 0")
    assert (result.verdict, result.complete) == ("undecided", False)
    assert "in the time allowed" in str(result)
    checked = qegen.verify(result.certificate)
    assert checked.valid and checked.holds_for == result.holds_for and not checked.complete


def test_a_search_that_gives_up_does_not_blame_the_time(monkeypatch):
    monkeypatch.setattr(search, "_MOST_DEPTH", 0)
    monkeypatch.setattr(search, "_SETTLED_BEFORE_GIVING_UP", 0)
    assert "more time would not help" in str(qegen.prove(ODD_N))


def test_no_time_means_undecided():
    result = qegen.prove(EXAMPLE_2, domain="nonneg", timeout=1e-4)
    assert (result.verdict, result.holds_for, result.complete) == ("undecided", (), False)
    with pytest.raises(qegen.UndecidedError):
        bool(result)


@pytest.mark.parametrize(
    ("inequality", "cause"),
    [
        ("p P4 >= q P2^2", "at most one free parameter"),
        ("P4/(k^2 + 1) >= 0", "in a denominator"),
        ("n^40 P4 >= k P2^2", "degree above 24 in n"),
        ("(n-7) P4/(n-7) >= 0", "vanishes at n = 7"),
    ],
)
def test_refusals_name_the_cause(inequality, cause):
    with pytest.raises(qegen.InputError, match=cause):
        qegen.prove(inequality)


@only_in_ci
@pytest.mark.parametrize(
    "inequality", ["a^4 + b^4 >= 0", "P6 >= 0", "P2 + n >= 2 P1", "P4/P2 >= 0", "n^40 P4 >= P2^2"]
)
def test_what_version_1_cannot_hold_gets_version_2(inequality):
    result = qegen.prove(inequality)
    assert (result.verdict, json.loads(result.certificate)["version"]) == ("holds", 2)


def test_the_command_writes_json_and_a_certificate(cli, tmp_path):
    path = tmp_path / "odd.json"
    outcome = cli("prove", ODD_N, "--from", "3", "--json", "--certificate", path)
    record = json.loads(outcome.out)
    assert (outcome.status, record["verdict"], record["complete"]) == (1, "fails", True)
    assert record["holds_for"] == [{"first": "3", "last": None, "step": "2"}]
    assert record["first_failure"]["n"] == "4"
    checked = cli("verify", path)
    assert checked.status == 0
    assert ODD_N in checked.out and "holds for  odd n >= 3" in checked.out


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--certificate", "proof", "--latex", "./proof"], "the same file"),
        (["--certificate", "-"], "the name of a file"),
        (["-n", "4", "--from", "3"], "not both"),
    ],
)
def test_the_command_refuses_options_that_mislead(cli, tmp_path, monkeypatch, options, cause):
    monkeypatch.chdir(tmp_path)
    outcome = cli("prove", "M4 >= M2^2", *options)
    assert outcome.status == 2 and cause in outcome.err
    assert not any(tmp_path.iterdir())


def test_proving_does_not_import_sympy():
    code = f"import sys, qegen; qegen.prove({ODD_N!r}); sys.exit('sympy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
