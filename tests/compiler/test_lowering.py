"""Source programs and formulas, compiled as written, against direct evaluation in fractions."""

import ctypes
import itertools
import random
import subprocess
from fractions import Fraction

import pytest

import qegen
from qegen import eliminate
from qegen.compiler.derive.source_file import source_checkers
from qegen.compiler.driver import source_files
from tests.compiled import checker_of, hard_points, in_python
from tests.giac import run_giac
from tests.matrices import IN_CI, seeds
from tests.source_programs import determinant, random_source, shaped, sign

ZERO_DENOMINATOR = -4


def python_module(checkers):
    namespace = {}
    exec(source_files(checkers, "probe", "python")["probe.py"], namespace)
    return namespace


def answer(function, *arguments):
    """The result, or what is undefined: "zero" for a denominator, "negative" for a radicand."""
    try:
        return function(*arguments)
    except ValueError as error:
        return "zero" if "by zero" in str(error) else "negative"


@pytest.mark.parametrize("seed", seeds(1, in_ci=8))
def test_random_programs(tool, tmp_path, seed):
    text, meanings = random_source(seed, 12)
    checkers, generator = source_checkers(text, "probe.qe"), random.Random(seed)
    for name, content in source_files(checkers, "probe", "c").items():
        (tmp_path / name).write_text(content)
    subprocess.run([tool("tcc"), "-shared", "-o", "probe.so", "probe.c"], cwd=tmp_path, check=True)
    library, module = ctypes.CDLL(str(tmp_path / "probe.so")), python_module(checkers)
    rows = [[generator.randint(-2, 2) for _ in range(9)] for _ in range(40)]
    rows = [list(map(float, row)) for row in rows + hard_points(9, 3, seed, spread=200)]
    packed = (ctypes.c_double * (9 * len(rows)))(*itertools.chain(*rows))
    for name, meaning in meanings.items():
        expected = [meaning(*shaped(row)) for row in rows]
        codes = (ctypes.c_int8 * len(rows))()
        library[f"{name}_batch_double"](ctypes.c_size_t(len(rows)), packed, codes)
        assert list(codes) == [ZERO_DENOMINATOR if x is None else x for x in expected], name
        answers = [answer(module[name], *shaped(row)) for row in rows]
        assert answers == ["zero" if x is None else x for x in expected], name


def test_random_programs_in_maple(tool):
    text, meanings = random_source(100, 4)
    source = source_files(source_checkers(text, "probe.qe"), "probe", "maple")["probe.mpl"]
    generator = random.Random(0)
    points = [shaped([generator.randint(-4, 4) for _ in range(9)]) for _ in range(5)]
    cases = {f"{name}{x}": meaning(*x) for name, meaning in meanings.items() for x in points}
    values = run_giac(tool("giac"), source, list(cases)).values
    for value, expected in zip(values, cases.values(), strict=True):
        assert "by zero" in value if expected is None else value == str(expected).lower()


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("b == 0 or a/b > 1", lambda a, b: b == 0 or a / b > 1),
        ("a/b > 1 and b != 0", lambda a, b: b != 0 and a / b > 1),
        ("0 * (1/b) + a^0 > a", lambda a, b: a < 1 if b else "zero"),
        ("sign(sqrt(a) - b)", lambda a, b: sign(a - b * abs(b)) if a >= 0 else "negative"),
        ("a^(1/3) < b", lambda a, b: a < b**3),
        ("a < 0 or sqrt(a) - sqrt(a) < b", lambda a, b: a < 0 or b > 0),
        ("forall t in (0, inf): a/t + t >= b", lambda a, b: a >= 0 and (b <= 0 or b * b <= 4 * a)),
        ("forall t: t^2 + a/b > 0", lambda a, b: a / b > 0 if b else "zero"),
        ("forall t in [0, b]: abs(a*t - 1) <= 1", lambda a, b: b <= 0 or 0 <= a * b <= 2),
        ("exists a in [0, 1): a == b", lambda a, b: 0 <= b < 1),
        (
            "forall x, y in (-1, 1]: x*a + y*b < 1",
            lambda a, b: abs(a) + abs(b) < 1 + (min(a, b) < 0 and abs(a) + abs(b) == 1),
        ),
        ("forall t in [0, 1]: below(t + a, b)", lambda a, b: a + 2 < b),
        ("exists t: sign(t - a) * sign(t - b) < 0", lambda a, b: a != b),
    ],
)
def test_undefined_terms_roots_and_quantifiers(body, expected):
    text = f"def below(x, y): return forall t in [0, 1]: x + t < y\ndef f(a, b): return {body}"
    function = python_module(source_checkers(text, "probe.qe")[1:])["f"]
    points = list(
        itertools.product([Fraction(k, 2) for k in (-4, -2, -1, 0, 1, 2, 4, 8)], repeat=2)
    )
    assert [answer(function, *x) for x in points] == [expected(*x) for x in points]


@pytest.mark.parametrize(
    ("text", "a", "expected"),
    [
        ("forall x: x^2 + 1/a > 0", 0, "zero"),
        ("forall x: x + 1/a - 1/a >= x", 0, "zero"),
        ("forall x: exists y: y + 1/(a + 0 x) > sqrt(a)", -1, "negative"),
        ("forall x: x^2 + 1/(x - x + a) > 0", 0, True),
        ("forall x: x^2 + 1/(x - x + a) > 0", -1, False),
        ("exists x: x^2 + 1/(0 x + a) > 0", 0, False),
        ("forall x: x + 1/(a x^0) > 0", 0, True),
        ("forall x: x + sqrt(x^2 - x x + a) > 0", -1, True),
        ("forall x: x + 1/abs(x - x + a) > 0", 0, True),
        ("forall x: exists y: y + 1/(x - x + a) > x", 0, True),
        ("exists x: forall y: (y - y + a x)^(-2) < 0", 0, True),
        ("forall x: x^(x - x + 2) >= a", 0, True),
        ("forall x: x^(2/(x - x + 1)) >= a", 0, True),
        ("forall x: x + 1/a^(x - x + 2) > 0", 0, True),
        ("forall x: x + 1/(a abs(x - x + 2)) > 0", 0, True),
        ("forall x: x^(2 + 0 sqrt(a)) >= 0", -1, "negative"),
        ("forall x: x^(2 + 0/a) >= 0", 0, "zero"),
        ("forall x: x^(2 + 0/a) + sqrt(4 + 0/(a - 1)) > a", 1, "zero"),
    ],
)
def test_a_variable_that_cancels_counts_as_written_as_in_eliminate(text, a, expected):
    assert answer(in_python(checker_of(text)), a) == expected
    assert eliminate(text, at={"a": a}).holds == (expected is True)
    assert eliminate(f"not ({text})", at={"a": a}).holds == (expected is False)


def test_a_high_degree_may_come_apart_into_factors():
    function = in_python(checker_of("a^100 b > a^99 b"))
    assert [function(a, 1) for a in (-1, 0, 0.5, 1, 2)] == [True, False, False, False, True]


def test_a_formula_is_not_expanded():
    """Expanded, this determinant of sums of products has millions of terms."""
    names = [[f"{letter}{k}" for k in range(1, 13)] for letter in "abc"]

    def entry(x):
        return f"(({x[0]} - {x[1]})^3 - ({x[2]} + 2 {x[3]})^3 + {x[0]} {x[3]})^3"

    rows = [[entry(row[k : k + 4]) for k in (0, 4, 8)] for row in names]
    terms = [
        f"{'+-'[sum(a > b for a, b in itertools.combinations(order, 2)) % 2]} "
        + " ".join(row[k] for row, k in zip(rows, order, strict=True))
        for order in itertools.permutations(range(3))
    ]
    checker, generator = checker_of(" ".join(terms) + " > 0"), random.Random(0)
    assert len(checker.written.definitions) < 60
    function = in_python(checker)
    for _ in range(10):
        point = {name: generator.randint(-9, 9) for name in checker.parameters}
        fours = [[[point[x] for x in row[k : k + 4]] for k in (0, 4, 8)] for row in names]
        matrix = [
            [((a - b) ** 3 - (c + 2 * d) ** 3 + a * d) ** 3 for a, b, c, d in x] for x in fours
        ]
        assert function(*point.values()) is (determinant(matrix) > 0)


@pytest.mark.parametrize("domain", ["real", "nonneg"])
@pytest.mark.parametrize("relation", [">=", ">"])
@pytest.mark.parametrize(
    "form",
    ["(a + b) P1", "a P2 + b P1^2", "a P3 + b P2 P1 + (a + b + 1) P1^3/n", "a e3 + b (P3 - P1^3)"],
)
def test_symmetric_forms_of_low_degree(form, relation, domain):
    checker = checker_of(f"{form} {relation} 0", domain == "nonneg")
    function = in_python(checker)
    assert checker.parameters == ("a", "b", "n")
    counts = (1, 2, 3, 4, 5, 7, 20, 1000) if IN_CI else (1, 2, 3, 7)
    for a, b, n in itertools.product((-1, 0, 3), (-1, 1), counts):
        text = f"{form.replace('a', f'({a})').replace('b', f'({b})')} {relation} 0"
        assert function(a, b, n) is qegen.check(text, n=n, domain=domain).holds, (text, n)


ARRAY_QUESTIONS = """
def definite(a, b, c):
    return forall x[2] != 0:
        dot(x, dot([[a, b], [b, c]], x)) > 0
def reaches(a, b, c): return exists x[2] in [0, 1]: a * x == [b, c]
def on_a_ray(a, b, c): return exists t > 0: t * [a, 1] == [b, c]
def differ(a, b, c): return [a, b] != [b, c]
"""


def test_arrays_are_quantified_and_compared():
    module = python_module(source_checkers(ARRAY_QUESTIONS, "probe.qe"))
    for a, b, c in itertools.product(range(-2, 3), repeat=3):
        assert module["definite"](a, b, c) == (a > 0 and a * c > b * b)
        assert module["reaches"](a, b, c) == all(min(0, a) <= x <= max(0, a) for x in (b, c))
        assert module["on_a_ray"](a, b, c) == (c > 0 and a * c == b)
        assert module["differ"](a, b, c) == (not a == b == c)
