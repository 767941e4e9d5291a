"""Which quantifiers are left for run time, and that the right questions are put for them."""

import itertools
import random
from fractions import Fraction

import pytest
import z3

from qegen.compiler.derive import quantified
from qegen.compiler.derive.questions import read_checker
from qegen.compiler.derive.source_file import source_checkers
from qegen.compiler.driver import source_files
from qegen.compiler.ir.procedure import is_question
from tests.compiled import hard_points, in_c, in_python, is_nonnegative, polynomial
from tests.matrices import seeds
from tests.test_compiled_examples import answers


def general(degree, letter="c"):
    return " + ".join(f"{letter}{i} t^{i}" for i in range(degree + 1))


def questions(checker):
    return [(x.degrees, len(x.ends)) for x in dict.fromkeys(filter(is_question, checker.subjects))]


@pytest.mark.parametrize(
    ("text", "asked"),
    [
        ("forall t: t^4 + p t^2 + q t + r >= 0", []),
        (f"forall t: {general(4)} >= 0", []),
        (f"forall t: a <= t <= b implies {general(3)} >= 0", []),
        ("forall t: t^20 - 3 t^7 + a t + 1 > 0", []),
        (f"forall t: 0 <= t <= 1 implies {general(5)} >= 0", [([5], 2)]),
        (f"forall t: 0 < t <= T/3 implies abs({general(8)}) <= v", [([8], 2), ([8], 2)]),
        (f"exists t: t < a and {general(20)} = 0", [([20], 1)]),
        (f"forall t: {general(8)} > 0", [([8], 1), ([8], 1)]),
        (f"forall t: {general(7).replace('t', '(t^2)')} > 0", [([7], 1)]),
        (f"exists t: t >= 0 and {general(6)} > 0 and {general(2, 'd')} = 0", [([2, 6], 1)]),
    ],
)
def test_short_formulas_are_kept_and_long_ones_are_asked_at_run_time(text, asked):
    assert questions(read_checker(text, False, None)) == asked


def test_a_quintic_on_an_interval_is_short_and_right(tool, tmp_path):
    checker = read_checker(f"forall t: 0 <= t <= 1 implies {general(5)} >= 0", False, None)
    assert sum(map(len, source_files(checker, "quintic", "c").values())) < 48 << 10
    points = [*itertools.product((-2, 0, 1), repeat=6), *hard_points(6, 20)]
    expected = [is_nonnegative(polynomial(*reversed(point)), 0, 1) for point in points]
    assert [x.code for x in in_c(checker, points, tmp_path, [tool("tcc")])[0]] == expected


def test_a_speed_limit_from_a_source_file():
    speed = " + ".join(f"{i}*p[{i}]*t^{i - 1}" for i in range(1, 10))
    text = f"def probe(p[10], T, v):\n    return forall t in [0, T]: abs({speed}) <= v\n"
    (checker,) = source_checkers(text, "probe.qe")
    function = in_python(checker)
    # From rest to rest, with a peak of 315/128 half way.
    step = [0, 0, 0, 0, 0, 126, -420, 540, -315, 70]
    peak, below = 315 / 128, 315 / 128 - 2**-51
    cases = {(1, peak): 1, (1, below): 0, (0.5, peak): 1, (0.5, below): 0, (0.49, below): 1}
    cases |= {
        (0, 0): 1,
        (0, -1e-300): 0,
        (-1, -1): 1,
        (1e-300, 0): 0,
        (1e-300, 5e-324): 1,
        (2, 9): 0,
    }
    for sign in (1, -1):
        p = [sign * c for c in step]
        assert {rest: function(p, *rest) for rest in cases} == cases


def test_an_irrational_limit_and_a_long_array():
    terms = " + ".join(f"c[{i}]*t^{i}" for i in range(8))
    text = f"def probe(c[21]):\n    return forall t in [0, 1]: {terms} <= sqrt(2)\n"
    function = in_python(source_checkers(text, "probe.qe")[0])
    # (4 t (1 - t))^3 peaks at 1, and the first two scales lie just below and above sqrt(2).
    hump = [0, 0, 0, 64, -192, 192, -64, *[0] * 14]
    scales = (Fraction(1393, 985), Fraction(3363, 2378), -9)
    assert [function([scale * c for c in hump]) for scale in scales] == [True, False, True]


def _random_body(generator, depth):
    """Return a formula in t, a and b: as text that is also Python, and with Z3's connectives."""
    choose = generator.choice
    if depth:
        word = choose(("and", "and", "or"))
        parts = [_random_body(generator, generator.randrange(depth)) for _ in range(2)]
        texts, claims = zip(*parts, strict=True)
        return f"({f' {word} '.join(texts)})", f"{word.title()}({', '.join(claims)})"
    factors = ("t - a", "t - b", "2*t + 1", "t*t - a", "a*t*t + b*t - 1", "t*t*t - b", "t*t + b")
    linear = ("t - a", "3*t - b - 1", "b - 2*t", "a*t - 1", "t", "a - b")
    product = "*".join(f"({choose(factors)})" for _ in range(generator.randint(1, 3)))
    left = choose((product, product, f"{product} - a", choose(linear), choose(linear)))
    relation = choose(("<", "<=", "=", "!=", ">=", ">"))
    return f"{left} {relation} 0", f"{left} {'==' if relation == '=' else relation} 0"


@pytest.mark.parametrize("seed", seeds(1, in_ci=4))
def test_random_formulas_agree_with_z3_when_every_variable_is_left(monkeypatch, seed):
    monkeypatch.setattr(quantified, "_STEPS", 0)
    generator, t, left = random.Random(seed), z3.Real("t"), 0
    for _ in range(10):
        text, claim = _random_body(generator, 3)
        checker = read_checker(f"a + b < 99 and exists t: {text}", False, None)
        function = in_python(checker)
        left += bool(questions(checker))
        for a, b in itertools.product((-1, 0, Fraction(1, 4), 1), (-1, 0, 1)):
            solver = z3.SolverFor("QF_NRA")
            values = {"t": t, "a": z3.RealVal(str(a)), "b": z3.RealVal(b)}
            solver.add(eval(claim, {"And": z3.And, "Or": z3.Or}, values))
            assert function(a, b) == (solver.check() == z3.sat), (text, a, b)
    assert left > 3


def test_the_example_finds_the_peak_that_samples_miss(tool, tmp_path):
    assert answers("trajectory", tool, tmp_path) == ["within"] * 2 + ["too fast"] * 3
