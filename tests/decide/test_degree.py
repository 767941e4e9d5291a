"""Statements of any degree, as users give them. `check` confirms each witness by substitution."""

from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest

import qegen
from qegen.decide import point_search as search
from qegen.decide.any_degree import decide_any_degree
from qegen.decide.outcome import WorkOptions
from qegen.language.normal_form import NormalForm
from qegen.language.reading import read_statement
from qegen.support import process
from qegen.support.deadline import Deadline
from qegen.support.errors import Unfinished
from qegen.symmetric.system import SymmetricSystem

HUGE = 10**18
NESBITT = "a/(b+c) + b/(c+a) + c/(a+b)"
IRAN_1996 = "(ab+bc+ca)(1/(a+b)^2 + 1/(b+c)^2 + 1/(c+a)^2)"
IMO_2005 = "(a^5-a^2)/(a^5+b^2+c^2) + (b^5-b^2)/(b^5+a^2+c^2) + (c^5-c^2)/(c^5+a^2+b^2)"
SPHERE = "a^2+b^2+c^2 = 1"

# Each is tight: `expression >= bound` holds, and neither the strict nor a better one does.
TIGHT = [
    (NESBITT, "3/2", "nonneg", []),
    (IRAN_1996, "9/4", "nonneg", []),
    (IMO_2005, "0", "nonneg", ["abc >= 1"]),
    ("1/(a^3(b+c)) + 1/(b^3(a+c)) + 1/(c^3(a+b))", "3/2", "nonneg", ["abc = 1"]),
    ("2abc - ab - bc - ca", "-7/27", "nonneg", ["a+b+c = 1"]),
    ("1/(a^2+1) + 1/(b^2+1) + 1/(c^2+1)", "3/2", "nonneg", ["ab+bc+ca = 3"]),
    ("1/(ab-1) + 1/(bc-1) + 1/(ca-1)", "-9/2", "real", [SPHERE]),
    ("a/(1-a^2) + b/(1-b^2) + c/(1-c^2)", "3 sqrt(3)/2", "nonneg", [SPHERE]),
    ("abc - 2(a+b+c)", "-10", "real", ["a^2+b^2+c^2 = 9"]),
    ("abc - ab - bc - ca", "-2", "nonneg", ["a^2+b^2+c^2+abc = 4"]),
    ("x^2/(x-1)^2 + y^2/(y-1)^2 + z^2/(z-1)^2", "1", "real", ["xyz = 1"]),
    ("a^2/(b-c)^2 + b^2/(c-a)^2 + c^2/(a-b)^2", "2", "real", []),
    ("4(a^3+b^3+c^3+d^3) - (a^4+b^4+c^4+d^4)", "36", "real", ["P1 = 6", "P2 = 12"]),
    ("(a^2+2)(b^2+2)(c^2+2) - 9(ab+bc+ca)", "0", "real", []),
    ("-(a^3+b^3+c^3) - a^2 b^2 c^2 (a+b+c)", "-27", "nonneg", ["a+b+c <= 3"]),
]


def check(text, n=None, domain="real", given=(), **options):
    return qegen.check(text, n=n, domain=domain, given=given, **options)


def is_rational(result):
    return all("(" not in block["value"] for block in result.to_json()["witness"])


@pytest.mark.parametrize(("expression", "bound", "domain", "given"), TIGHT)
def test_tight_olympiad_inequalities(expression, bound, domain, given):
    assert check(f"{expression} >= {bound}", None, domain, given).verdict == "holds"
    assert check(f"{expression} > {bound}", None, domain, given).verdict == "fails"
    better = check(f"{expression} >= {bound} + 1/1000", None, domain, given)
    assert better.verdict == "fails"
    assert is_rational(better)


@pytest.mark.parametrize(
    ("verdict", "text", "domain", "given"),
    [
        ("holds", "(n-1) P3 + n^2 M1^3 >= (2n-1) M1 P2", "nonneg", []),
        ("fails", "n^2 P3 > P1^3", "nonneg", []),
        ("holds", "P3 + 2n >= 3 P1", "nonneg", []),
        ("holds", "P2 + n >= 2 P1", "real", []),
        ("fails", "P2 + n > 2 P1", "real", []),
        ("holds", "P4 + 3n >= 4 P1", "real", []),
        ("holds", "n P8 >= P2 P6", "real", []),
        ("fails", "n P8 > P2 P6", "real", []),
        ("fails", "P1 P4 - P2 P3 + P2 + 1 >= 0", "real", []),
        ("fails", "P5 + P2^2 >= 0", "real", []),
        ("fails", "n P6 >= 1.000001 P3^2", "real", []),
        ("holds", "P2 >= 1/n", "real", ["P1 = 1"]),
        ("holds", "P4 >= P3/n", "nonneg", ["P1 = 1"]),
        ("holds", "P3 <= 1", "real", ["P1 = 0", "P2 = 1"]),
        ("holds", "P4 <= (n^2-3n+3)/(n(n-1)) P2^2", "real", ["P1 = 0"]),
        ("fails", "P4 < (n^2-3n+3)/(n(n-1)) P2^2", "real", ["P1 = 0"]),
        ("holds", "n P6 >= P3^2", "real", []),
    ],
)
def test_at_an_enormous_n(verdict, text, domain, given):
    assert check(text, HUGE, domain, given).verdict == verdict


@pytest.mark.parametrize(
    ("text", "n"),
    [
        ("(M4 M2 - M3^2) + (M2 - 7.3 M1^2)^2 M2 >= M2^3/10^4", 10**6),
        ("(P4 P2 - P3^2) P2 + (7 P4 - P2^2)^2 >= P2^4/10^4", HUGE),
    ],
)
def test_a_counterexample_at_unlikely_counts(text, n, monkeypatch):
    monkeypatch.setattr(search, "_SECONDS_FOR_LINES", 600)
    assert check(text, n).verdict == "fails"


@pytest.mark.parametrize("shift", [0, Fraction(1, 2)])
def test_one_bad_number_of_ones_among_very_many(shift):
    # At r ones this is r ((r - k)^2 - 1/5): negative near k only, where there may be no integer.
    k = 123456789012345 + shift
    result = check(f"P1^3 - 2 ({k}) P1 P2 + (({k})^2 - 1/5) P3 >= 0", HUGE, "nonneg")
    assert result.verdict == ("holds" if shift else "fails")
    assert result.method == "the points of ones and zeros"


@pytest.mark.parametrize(
    ("text", "n", "domain", "method"),
    [
        ("n P8 >= P2 P6", 50, "real", "QE4+, through x^2"),
        ("n P8 >= P2 P6", 5, "real", "QE4+, through x^2"),
        ("n P5 >= P1 P4", 6, "nonneg", "one-variable problems"),
        ("n P6 >= P3^2", 6, "real", "cell decomposition"),
        ("n P2 + 1 >= P1^2", 6, "real", "closed form"),
    ],
)
def test_the_method_is_named(text, n, domain, method, without_routes):
    result = check(text, n, domain)
    assert result.holds and result.method.startswith(method)


@pytest.mark.parametrize(
    ("verdict", "text", "n"),
    [
        ("holds", "P6 > 0", 3),
        ("holds", "P1^2 > 0", 1),
        ("fails", "P1^2 > 0", 2),
        ("fails", "P6 + P2 > 0", 3),
        ("fails", "P2/(1 + P2) > 0", 3),
        ("fails", "P1 - P1 > 0", 2),
        ("holds", "P6 > sqrt(2) P3^2/(2n)", 4),
        ("fails", "P6 >= sqrt(2) P3^2/n", 4),
    ],
)
def test_strictness_the_origin_and_radicals(verdict, text, n):
    assert check(text, n).verdict == verdict


def test_a_failure_that_needs_three_values():
    # The square vanishes wherever two of the variables are equal.
    result = check("((a-b)(b-c)(c-a))^2 <= 0.499 (a^2+b^2+c^2)^3")
    assert len(result.witness) == 3
    assert check("((a-b)(b-c)(c-a))^2 (a+b+c) <= 0", domain="nonneg").verdict == "fails"


def test_the_witness_is_algebraic_only_where_it_must_be():
    assert is_rational(check("a + b + c <= 1.73", given=[SPHERE]))
    assert is_rational(check("P3 <= 0.4", 6, given=["P1 = 0", "P2 = 1"]))
    only = check("a + b + c < sqrt(3)", given=[SPHERE]).to_json()["witness"]
    assert [block["value"] for block in only] == ["sqrt(3)/3"]


@pytest.mark.parametrize(
    ("domain", "given"),
    [
        ("real", ["a+b+c = 1", "a^2+b^2+c^2 = 1/4"]),
        ("nonneg", ["abc < 0"]),
        ("nonneg", ["a+b+c = 3", "abc > 1"]),
        ("real", ["a+b+c = 0", "1/(a+b+c) != 1"]),
    ],
)
def test_contradictory_conditions(domain, given):
    with pytest.raises(qegen.InputError, match="contradictory"):
        check("a + b + c >= 5", None, domain, given)


def test_denominators():
    # The denominators take both signs.
    assert check(f"{NESBITT} >= 3/2").verdict == "fails"
    assert any("left out" in note for note in check(f"{NESBITT} >= 3/2", domain="nonneg").notes)
    assert check("1/(a+b) <= 0", given=["a+b < 0"]).holds
    # Neither factor keeps its sign, but their product does.
    assert check("1/((a+b)(a^3+b^3+a+b)) > 0").holds
    # Cleared, it fails exactly where it is not defined.
    assert check("(a-b)^4/(a-b)^2 > 0").holds


@pytest.fixture
def unhurried(monkeypatch):
    """Keep light subproblems in this process however slow the machine is."""
    monkeypatch.setattr(search, "_SECONDS_BEFORE_WORKERS", 600)


def test_small_problems_start_no_process(monkeypatch, unhurried):
    monkeypatch.delattr(process, "Worker")
    assert check("a^5 + b^5 + c^5 >= abc(ab + bc + ca)", domain="nonneg", timeout=60).holds


def test_a_degree_out_of_reach_is_undecided_at_once(monkeypatch, without_routes):
    monkeypatch.setattr(search, "_SECONDS_FOR_A_LAST_LOOK", 0.1)
    result = check("P20 P2 >= P11^2", 20)
    assert "too many" in result.reason


def test_a_timeout_is_undecided():
    result = check("n P6 >= P3^2", 3000, timeout=0.3)
    assert (result.verdict, result.reason) == ("undecided", "the time limit of 0.3 s was reached")


def test_the_time_limit_covers_arithmetic_at_an_algebraic_witness():
    # The point is found at once, but its field has degree 198 and takes minutes to join.
    result = check("x^101 + sqrt(2) x <= 1", given=["x^99 + sqrt(3) x^5 = 17"], timeout=1)
    assert "time limit" in result.reason


def test_a_lost_subproblem_is_undecided_unless_another_fails(
    monkeypatch, unhurried, without_routes
):
    solve = SymmetricSystem.solve_on_blocks

    def solve_on_blocks(problem, sizes):
        if sizes == (1, 1, 2):
            raise Unfinished("lost")
        return solve(problem, sizes)

    monkeypatch.setattr(SymmetricSystem, "solve_on_blocks", solve_on_blocks)
    # Otherwise the general methods would settle what was lost.
    monkeypatch.setattr("qegen.api.check_statement._FEW_VARIABLES", 0)
    assert check("n P6 >= P3^2", 4).verdict == "undecided"
    assert check("2 P3^2 <= 2n P6 <= P3^2", 4).verdict == "fails"


def test_any_executor_runs_the_subproblems_and_progress_counts_them():
    reports = []
    with ThreadPoolExecutor(2) as threads:
        outcome = decide_any_degree(
            NormalForm.of(read_statement("n P6 >= P3^2", n=6)),
            WorkOptions(executor=threads, progress=lambda *report: reports.append(report)),
            Deadline(),
        )
    assert outcome.verdict == "holds"
    assert reports[-1] == (3, 3)
