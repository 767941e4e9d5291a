"""Quantified formulas, polynomials, assignments, lone numbers and SymPy objects."""

import subprocess
import sys
from decimal import Decimal
from fractions import Fraction
from itertools import product

import numpy
import pytest
import sympy

from qegen import InputError
from qegen.algebra.formula import truth
from qegen.algebra.printing import polynomial_text
from qegen.algebra.roots import sign
from qegen.language.assignments import read_assignments
from qegen.language.numbers import read_n, read_number
from qegen.language.plain_formulas import (
    is_quantified,
    read_formula,
    read_polynomial,
)
from qegen.language.reading import read_statement


@pytest.mark.parametrize(
    ("text", "prefix", "holds"),
    [
        ("forall x: x^2 + px", "Ax", lambda x, p: x * x + p * x >= 0),
        ("∀x∃y: y > x ∧ ¬(y < 1) → x ≠ 0", "Ax Ey", lambda x, y: not (y > x and y >= 1) or x != 0),
        (r"\forall x \in \mathbb{R}, x \le p \lor x = 1", "Ax", lambda x, p: x <= p or x == 1),
        ("exists x y: 0 < x < y or x = y and false", "Ex Ey", lambda x, y: 0 < x < y),
        ("forall x in [0, 1): x >= p", "Ax", lambda x, p: not 0 <= x < 1 or x >= p),
        ("exists x, y > 0: x != y", "Ex Ey", lambda x, y: min(x, y) > 0 and x != y),
        ("not exists x: x = p", "Ax", lambda x, p: x != p),
        ("(forall x: x > p) implies p < 0", "Ex", lambda x, p: x <= p or p < 0),
        ("∀x (x > 0 <=> p > 0)", "Ax", lambda x, p: (x > 0) == (p > 0)),
        ("0 <= x and y <= 1", "", lambda x, y: x >= 0 and y <= 1),
        ("x > 0 & x < p", "", lambda p, x: 0 < x < p),
        ("!(x > 0) | (p = 1)", "", lambda p, x: x <= 0 or p == 1),
        ("1 < x, y > 0", "", lambda x, y: x > 1 and y > 0),
        ("a > 0 => b > 0 => a = b", "", lambda a, b: a <= 0 or b <= 0 or a == b),
    ],
)
def test_formulas(text, prefix, holds):
    read = read_formula(text)
    assert is_quantified(text) == bool(prefix)
    assert " ".join("AE"[kind == "exists"] + name for kind, name in read.prefix) == prefix
    for point in product((-1, 0, 1, 2), repeat=2):
        assert truth(read.formula, lambda p, point=point: sign(p(*point))) == holds(*point)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("px + 4ac", "a c p x"),
        ("abx^2 + xyz", "a b x y z"),
        (r"alpha + \beta_1 + λ x", "alpha beta1 lambda x"),
        ("p_1 + p1 + p₁ + p_{1} + P2 + e1x", "P2 e1 p1 x"),
        ("x_max + int*x + speed", "int speed x x_max"),
    ],
)
def test_names_and_products(text, names):
    assert read_polynomial(text).names == tuple(names.split())


def test_declared_and_quantified_names_stay_whole():
    assert read_polynomial("dt^2 + dx", names=["dt"]).names == ("d", "dt", "x")
    assert read_formula("forall dt: dt^2 >= k").parameters == ("k",)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("forall x: x > 0 x < 1", "ambiguous"),
        ("forall x y: 0 <= x, y <= 1", "ambiguous"),
        (r"\forall x: x > 0 \land ~ p > 0", "ambiguous"),
        ("forall: x > 0", "expected names"),
        ("forall x: x > 0,5", "decimal"),
        ("forall x: (x > 0) + 1 > 0", "expected an expression"),
        (r"forall x: \sum x > 0", "no meaning"),
    ],
)
def test_bad_formulas(text, cause):
    with pytest.raises(InputError, match=cause):
        read_formula(text)


def test_algebraic_constants_are_one_more_generator():
    read = read_polynomial("x^2 + 2 sqrt(2) x + sqrt(2)^2")
    assert read.ring.names() == ("x", "_theta")
    assert read.field.generator**2 == 2
    assert polynomial_text(read.numerator, read.field, read.radicals) == "x^2 + 2 sqrt(2) x + 2"


def test_a_divisor_is_kept_when_it_cancels():
    read = read_polynomial("a x/a + 1/(2b)", fractions=True)
    assert (str(read.numerator), str(read.denominator)) == ("b*x + 1/2", "b")
    assert sorted(map(str, read.divisors)) == ["a", "b"]


def test_assignments():
    values = read_assignments("p=1, q_1 = -2/3;α=root(8, 3)")
    assert values == {"p": 1, "q1": Fraction(-2, 3), "alpha": 2}
    for bad in ("p", "p=1,p=2", "p=q", "2=p", "p=1,5"):
        with pytest.raises(InputError):
            read_assignments(bad)


@pytest.mark.parametrize(
    ("source", "number"),
    [
        ("-3/4", Fraction(-3, 4)),
        (" −.25 ", Fraction(-1, 4)),
        ("1e-3", Fraction(1, 1000)),
        ("1e6 + 1", 1_000_001),
        ("-2^2", -4),
        ("2*10^3-1", 1999),
        (r"\frac{1}{3}", Fraction(1, 3)),
        ("(2*sqrt(3) - 3)*(2*sqrt(3) + 3)", 3),
        ("CRootOf(x**3 - 2, 0)^3", 2),
        (0.1, Fraction(0.1)),
        (Decimal("0.1"), Fraction(1, 10)),
        (numpy.int64(7), 7),
        (numpy.float32(0.5), Fraction(1, 2)),
        (sympy.Rational(2, 3), Fraction(2, 3)),
    ],
)
def test_numbers(source, number):
    assert read_number(source) == number


def test_numbers_past_the_digits_that_python_reads():
    assert read_number("9" * 5000) == 10**5000 - 1


@pytest.mark.parametrize(
    "source",
    ["", "1/0", "1,5", "1 000", "x", "nan", "1e999999999", "٣", True, None, numpy.float64("inf")],
)
def test_bad_numbers(source):
    with pytest.raises(InputError):
        read_number(source)


def test_n():
    spellings = ["10^18", "10**6+1", "1e6", "1_000_000", "2^63-1", "10⁶", 4.0]
    assert list(map(read_n, spellings)) == [10**18, 10**6 + 1, 10**6, 10**6, 2**63 - 1, 10**6, 4]
    for bad in ("0", "-1", "2.5", "sqrt(2)", "10^2001", "9^9^9", 1e23):
        with pytest.raises(InputError, match="^n "):
            read_n(bad)


def test_plain_numbers_import_nothing_heavy():
    program = (
        "import sys; from qegen.language.numbers import *; read_n('2^63-1'); read_number('-1/2');"
        "read_number('1e-3'); sys.exit('lark' in sys.modules or 'flint' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


a, b, c, n, i, P2, x1, x2 = sympy.symbols("a b c n i P2 x_1 x_2")
x = sympy.IndexedBase("x")


@pytest.mark.parametrize(
    ("expression", "text"),
    [
        (a**4 + b**4 + c**4 >= a * b * c * (a + b + c), "a^4+b^4+c^4 >= abc(a+b+c)"),
        (-((a - b) ** 2) / 3 < 1 / sympy.sqrt(2), "-(a-b)^2/3 < 1/sqrt(2)"),
        (a / b + b / a - 0.2, "a/b + b/a - 1/5"),
        (sympy.Poly(x1**2 + x2**2), "x_1^2 + x_2^2"),
        (sympy.binomial(n, 2) * P2 / (n - 1) ** 2, "n/(2n - 2) P2"),
        (sympy.Sum(x[i] ** 2, (i, 1, n)) * 2 ** sympy.Rational(2, 3), "root(2, 3)^2 P2"),
        (sympy.CRootOf(a**3 - a - 1, 0) * P2, "CRootOf(t^3 - t - 1, 0) P2"),
    ],
)
def test_sympy(expression, text):
    assert str(read_statement(expression)) == str(read_statement(text))


def test_sympy_logic():
    read = read_formula(sympy.Implies(sympy.Ne(a, b), (a > 0) | ~((b <= 1) & (a < b))))
    for p, q in product((-1, 0, 2), repeat=2):
        expected = p == q or p > 0 or not p < q <= 1
        assert truth(read.formula, lambda f, p=p, q=q: sign(f(p, q))) == expected


def test_sympy_names_stay_whole():
    dt, px = sympy.symbols("dt px")
    assert read_polynomial(dt * px + 1).names == ("dt", "px")


@pytest.mark.parametrize(
    "expression",
    [
        sympy.sin(a),
        sympy.pi * a,
        sympy.I * a,
        sympy.cbrt(-2) * a,
        sympy.Symbol("a+b"),
        a + sympy.Symbol("a", positive=True),
        sympy.Symbol("a", real=True) ** 2 >= 0,
        sympy.Matrix([a]),
        [a],
    ],
)
def test_bad_sympy(expression):
    with pytest.raises(InputError):
        read_statement(expression)
