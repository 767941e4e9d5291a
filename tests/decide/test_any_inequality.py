"""`check` on statements with roots or without symmetry. SymPy confirms each witness."""

import json

import pytest
import sympy

import qegen
from qegen.decide.outcome import Outcome

POSITIVE = "a, b, c > 0"
TRIANGLE = "a + b > c, b + c > a, c + a > b"

TRUE = [
    ("a/b + b/c + c/a >= 3", [POSITIVE]),
    ("a^2 b(a-b) + b^2 c(b-c) + c^2 a(c-a) >= 0", [TRIANGLE]),
    ("1/(a^3 (b+2c)) + 1/(b^3 (c+2a)) + 1/(c^3 (a+2b)) >= 1", [POSITIVE, "abc = 1"]),
    (r"\sum_{cyc} a/sqrt(a^2 + 8bc) >= 1", [POSITIVE]),
    (r"\sum_{cyc} sqrt(a^2 + ab + b^2) >= sqrt(3)(a + b + c)", [POSITIVE]),
    (r"\sum_{cyc} cbrt(a + 7b) <= 6", [POSITIVE, "a + b + c = 3"]),
    (r"\sum_{cyc} a/sqrt(a^2 + b^2) > 1", [POSITIVE]),
    ("min(a, b) <= sqrt(ab) <= (a + b)/2 <= max(a, b)", ["a, b > 0"]),
    ("abs(a) - abs(b) <= abs(a - b)", []),
    ("sqrt(a) + sqrt(b) >= sqrt(a + b)", []),
    ("(a^2 - b^2)/(a - b) >= a + b", []),
    ("a^2 + 2b^2 > 0", []),
    ("ab > 0", ["a > 0 and b > 0 or a < 0 and b < 0"]),
    # The roots leave only a line, and only a point.
    ("sqrt(-(a - b)^2) + a >= b", []),
    ("sqrt(a - 1) + sqrt(1 - a) + a b^2 >= b^2", []),
]
FALSE = [
    ("a/(b + c) + b/(c + a) + c/(a + b) >= 3/2", []),
    ("a/b + b/c + c/a >= 3 + (a - b)/(10^4*c)", ["a > 0", "b > 0", "c > 0"]),
    ("(a - b)^2 + c^2/10^30 >= (a - b)*c/10^14", []),
    ("sqrt(a) + sqrt(2*b) + (3*c)^(1/3) >= sqrt(a + 7*c)", ["a + b + c = 5"]),
    ("(a - 5)^(1/3) + sqrt(2*b) + sqrt(3*b) >= 5", ["a^2 + b^3 = 7"]),
    ("a + 2*b < sqrt(5)", ["a^2 + b^2 = 1"]),
    ("abs(a - 1) + sqrt(b) > 0", []),
    # Only at an isolated point of the conditions, and only on a curve.
    ("a >= 3 - b^2", ["((a - 1/7)^2 + (b - 1/3)^2)*(a - 3) >= 0"]),
    ("sqrt(-(a^2 - 2*b^2)^2) + a*b <= 7", []),
    ("a + 2*b > 0", ["a^2 + b^2 <= 0"]),
]


@pytest.mark.parametrize(("text", "given"), TRUE, ids=[text for text, _ in TRUE])
def test_true_statements_hold(text, given):
    assert qegen.check(text, given=given).verdict == "holds"


def truth_at(text, point):
    left, equals, right = text.replace("^", "**").partition(" = ")
    relation = sympy.Eq(*map(sympy.sympify, (left, right))) if equals else sympy.sympify(left)
    gap = (relation.lhs - relation.rhs).replace(
        lambda x: x.is_Pow and x.exp == sympy.Rational(1, 3), lambda x: sympy.real_root(x.base, 3)
    )
    value = gap.subs(point).evalf(80, chop=1e-70)
    return bool(relation.func(value, 0)), abs(value)


@pytest.mark.parametrize(("text", "given"), FALSE, ids=[text for text, _ in FALSE])
def test_false_statements_have_a_witness(text, given):
    record = qegen.check(text, given=given).to_json()
    values = [x["value"] for x in record["witness"] for _ in range(int(x["count"]))]
    point = dict(zip(record["variables"], map(sympy.sympify, values), strict=True))
    assert all(truth_at(condition, point)[0] for condition in given)
    holds, gap = truth_at(text, point)
    assert not holds
    assert abs(sympy.sympify(record["difference"]).evalf(80) + gap) < 1e-60


@pytest.mark.parametrize(
    ("text", "given", "n", "verdict"),
    [
        (r"\sum_i x_i x_{i+1} <= P2", [], 5, "holds"),
        (r"\sum_i x_i/(x_{i+1} + x_{i+2}) >= n/2", ["x_i > 0"], 4, "holds"),
        (r"\sum_i sqrt(x_i) <= sqrt(n e1)", [], 3, "holds"),
        ("x_1 <= M1 <= x_n", ["x_1 <= x_2 <= ... <= x_n"], 4, "holds"),
        ("x_2 <= M1", ["0 <= x_1 <= ... <= x_n"], 4, "fails"),
        ("P2 <= n", ["x_i^2 <= 1"], 3, "holds"),
        ("e2 >= 0", ["2x_i <= P1"], 3, "holds"),
        ("e2 >= 0", ["x_i <= P1"], 3, "fails"),
        ("P2 <= n P1^2", [r"|x_i| <= \sum_{j=1}^n x_j"], 3, "holds"),
        ("e3 > 0", [r"x_i < \sum_{j \ne i} x_j"], 3, "holds"),
        ("x_1 + 2x_2 <= 3", ["|x_1|, |x_2| <= 1"], 2, "holds"),
        ("P2 >= k P1^2", ["k <= 1/3"], 3, "holds"),
        ("P2 >= k P1^2", ["k <= 1/3"], 4, "fails"),
    ],
)
def test_sums_at_a_given_n(text, given, n, verdict):
    assert qegen.check(text, given=given, n=n).verdict == verdict


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("a2 + b2 >= 2ab", "warning: a2 is one variable"),
        (r"\sum_{cyc} a^2 + ab >= 0", "warning: a sum sign reaches only"),
        ("a^2 + b^2 >= k ab", "`qegen best` finds the values of k"),
        ("a/b >= 1", "where a denominator vanishes are left out"),
        ("sqrt(a) >= b", "negative radicand are left out"),
        ("a^2 + 2b^2 > 0", "but the origin"),
    ],
)
def test_notes(text, note):
    assert any(note in line for line in qegen.check(text).notes)


@pytest.mark.parametrize(
    ("text", "given", "cause"),
    [
        ("a >= 2b", ["a > b", "b > a"], "contradictory"),
        ("sqrt(-1 - a^2) >= b", [], "no point is left"),
        (r"\sum_{cyc} a/b >= k", [POSITIVE], "k is a free parameter.*`qegen best`"),
        ("P4 >= a P2^2 + b P1^4", [], "a is a free parameter"),
        (r"\prod_{cyc} (a + 2b) (a + b + c) >= 0", [], "ambiguous"),
    ],
)
def test_bad_input(text, given, cause):
    with pytest.raises(qegen.InputError, match=cause):
        qegen.check(text, given=given)


def test_a_letter_that_the_sums_leave_out_is_noted():
    result = qegen.check(r"\sum_{cyc} a/(b + 2c + k) >= 0", given="a, b, c, k > 0")
    assert "the sums are taken over a, b, c" in result.notes


def test_a_list_of_variables_may_skip_e():
    assert qegen.check(r"\sum_{cyc} a^2 bcdf >= 5 + a - a^2", given="a, b, c, d, f >= 1").holds


# A worker that is started afresh must be able to import it.
def stuck(*_):
    return Outcome("undecided", "none", reason="stuck")


def test_the_general_methods_take_over_where_symmetry_alone_is_stuck(monkeypatch):
    monkeypatch.setattr("qegen.api.check_statement.decide", stuck)
    assert qegen.check("n P6 >= P3^2", n=3).verdict == "holds"
    # Here n is a variable, and not the number 2.
    result = qegen.check("abn <= 1")
    assert sum(count for _, count in result.witness) == 3
    # The general reader would leave k out of this sum, and so decide another statement.
    result = qegen.check(r"\sum_{cyc} a^3 b^3 c^3 k^3 >= 4", given="a, b, c, k >= 1")
    assert result.verdict == "undecided"


def test_the_time_limit_gives_undecided():
    assert qegen.check("a/b + b/a >= sqrt(a)", timeout=1e-9).verdict == "undecided"


def test_rows_of_a_file(cli, tmp_path):
    rows = [{"inequality": "a/b + b/c + c/a >= 3", "given": POSITIVE}, {"inequality": "|a| >= 2b"}]
    (path := tmp_path / "rows.jsonl").write_text("\n".join(map(json.dumps, rows)))
    answers = cli("check", "--file", path, "--json", "-n", "7").out.splitlines()
    assert [json.loads(line)["verdict"] for line in answers] == ["holds", "fails"]


@pytest.mark.parametrize(
    ("text", "n", "holds"),
    [
        ("max(x_1, ..., x_4) >= (x_1 + ... + x_4)/4", None, True),
        ("min(0, x_1, ..., x_n) >= -|x_1| - |x_2|", 2, True),
        ("min(0, x_1, ..., x_n) >= -|x_1| - |x_2|", 3, False),
        (r"\max_{i<j} |x_i - x_j| <= \max_i x_i - \min_i x_i", 3, True),
        (r"P2 <= 2 \max_i x_i^2", 2, True),
        (r"P2 <= 2 \max_i x_i^2", 3, False),
    ],
)
def test_the_least_and_greatest_over_an_index(text, n, holds):
    assert qegen.check(text, n=n).holds == holds
