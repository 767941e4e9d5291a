import json
import pickle
import random
from fractions import Fraction

import pytest
import sympy

import qegen
from qegen.algebra.multivariate import coefficients_in
from qegen.compiler.native.qe4 import find_failure
from qegen.constants import symbols
from qegen.real import cells
from tests import oracle

POWERS = ("P4", "P3 P1", "P2^2", "P2 P1^2", "P1^4")
FACTORS = (1, 2, 2, 3, 4)
KURTOSIS = "M4 - 4 M1 M3 + 6 M1^2 M2 - 3 M1^4"
NONNEG = {"domain": "nonneg"}


def interval(result):
    """Write the answer as a person would: [1, 2), or None for no value."""
    if result.verdict == "fails":
        return None
    lower, upper = result.lower, result.upper
    left = "(-oo" if lower is None else "(["[lower.included] + lower.exact
    right = "oo)" if upper is None else upper.exact + ")]"[upper.included]
    return f"{left}, {right}" if result.verdict == "holds" else result.verdict


# Timofte and Timofte (2021), Examples 9 to 11.
@pytest.mark.parametrize(
    ("inequality", "largest"),
    [
        ("M4 - M3 M1 >= k (M3 M1 - M2^2)", "3"),
        ("M4 - M3 M1 >= k (M3 M1 - M2 M1^2)", "1"),
        ("M4 - M3 M1 >= k (M3 M1 - M1^4)", "2*sqrt(3) - 3"),
        ("M4 - M2 M1^2 >= k (M2 M1^2 - M1^4)", "1"),
        ("M4 - 4 M3 M1 + 3 M2^2 >= k (M2 - M1^2)^2", "4"),
        ("M4 - 2 M3 M1 + M2 M1^2 >= k (M2 - M1^2)^2", "1"),
        ("M4 - M3 M1 >= k (M2^2 - M2 M1^2)", "3/4"),
        ("M4 - M3 M1 >= k (M2^2 - M1^4)", "3/8"),
        ("M4 - M3 M1 >= k (M2 M1^2 - M1^4)", "3/4"),
        ("M4 - M2 M1^2 >= k (M2^2 - M1^4)", "1/2"),
        ("M4 - M2 M1^2 >= k (M3 M1 - M2^2)", "2*sqrt(2) + 2"),
        ("M4 - M1^4 >= k (M3 M1 - M2^2)", "2*sqrt(3) + 2"),
        ("M4 - M2 M1^2 >= k (M3 M1 - M1^4)", "2*sqrt(2) - 2"),
        ("M4 - M1^4 >= k (M3 M1 - M2 M1^2)", "2*sqrt(2)"),
    ],
)
def test_published_constants(inequality, largest):
    assert qegen.best(inequality, parameter="k").upper.exact == largest


@pytest.mark.parametrize(
    ("inequality", "options", "expected"),
    [
        ("P1 P3 - P4 <= k P1^4", NONNEG, "[1/8, oo)"),
        ("e1 e3 - 4 e4 <= k P1^4", {**NONNEG, "n": 7}, "[6/125, oo)"),
        (f"{KURTOSIS} <= k (M2 - M1^2)^2", {"n": 1000}, "[997003/999, oo)"),
        (f"{KURTOSIS} <= k n (M2 - M1^2)^2", {}, "[1, oo)"),
        (f"{KURTOSIS} <= k (M2 - M1^2)^2", {}, None),
        ("(a b + a c + a d + b c + b d + c d)^2 >= k e1 e3", {}, "[0, 9/4]"),
        ("(e2/(n(n-1)/2))^2 >= k M1 e3/(n(n-1)(n-2)/6)", {"start": 3}, "[0, 1]"),
        ("M4 >= k M1^4", {"start": 1}, "(-oo, 1]"),
        ("P4 + k P1^4 >= k P1^4", {}, "(-oo, oo)"),
        ("k (P1 - P1) >= P2", {}, None),
        # Lower degrees, and inhomogeneous ones.
        ("P3 + 3 e3 >= k P1 e2", {**NONNEG, "n": 10**100}, "(-oo, 2/3]"),
        ("P2 >= k e2", {"n": 11}, "[-2, 1/5]"),
        ("P2 >= k e2", {}, "[-2, 0]"),
        ("P3 >= k P3", {"n": 3}, "[1, 1]"),
        ("P3 >= k P1^3", {"n": 3}, None),
        ("k P3 + P2 + 1 >= P1", {"n": 4}, "[0, 0]"),
        ("k P3 + P2 + 1 >= P1", {"n": 5}, None),
        ("P3 + 2 n >= k P1", NONNEG, "(-oo, 3]"),
        ("P2 + 1 >= k P1", {}, "[0, 0]"),
        ("x^4 + 3 >= k x", {}, "[-4, 4]"),
        # Higher degrees.
        ("P1 P4 - P5 <= k P1^5", {**NONNEG, "n": 10**18}, "[1/12, oo)"),
        ("P5 >= k P4 P1", {"n": 3}, None),
        ("a^10 + b^10 >= k a b (a^8 + b^8) + a^5 b^5", {}, "[-3/2, 1/2]"),
        ("a^8 + b^8 + c^8 >= k a^2 b^2 c^2 (a^2 + b^2 + c^2)", {}, "(-oo, 1]"),
        ("a^6 + b^6 + c^6 >= k (a + b + c)^6", NONNEG, "(-oo, 1/243]"),
        ("M8 - M2^4 >= k (M6 M2 - M4^2)", {}, "(-oo, 2*sqrt(3) + 2]"),
        # Radicals, with factors that repeat over their field only.
        ("(M2 - sqrt(2) M1^2)^2 >= k (M2 - sqrt(2) M1^2) M2", {"n": 2}, "[0, 0]"),
        ("sqrt(3) (M2 - 2 M1^2) M1^2 >= k (M2 - 2 M1^2) M1^2", {}, "[sqrt(3), sqrt(3)]"),
        ("sqrt(2) M4 >= k M2^2 + sqrt(3) M2^2", {}, "(-oo, sqrt(2) - sqrt(3)]"),
        # Chains and strict inequalities.
        ("k P2^2 <= P4 <= 3 k P2^2", {"n": 3}, "[1/3, 1/3]"),
        ("k P2^2 < P4 <= 3 k P2^2", {"n": 3}, None),
        ("k P2^2 <= P4 <= 3 k P2^2", {"n": 4}, None),
        ("k P2^2 < P4 <= 5 k P2^2", {"n": 4}, "[1/5, 1/4)"),
        ("P4 > k P1^4", {"n": 5}, "(-oo, 1/125)"),
        ("P4 > k P1^4", {}, "(-oo, 0]"),
        ("M4 > k M3 M1", {}, "[-8, 1)"),
        ("M4 - M1^4 > k (M3 M1 - M2^2)", {}, None),
        ("x^2 + 1 > k x^2", {}, "(-oo, 1]"),
        ("9 P1 + 5 > 3 k (P1 + 1)", {**NONNEG, "n": 5}, "(-oo, 5/3)"),
        ("P2 + n > k P1", {}, "(-2, 2)"),
        # Fractions, and conditions that fix the scale.
        ("a/(b+c) + b/(a+c) + c/(a+b) > k", NONNEG, "(-oo, 3/2)"),
        ("a b + b c + c a - 2 a b c <= k", {**NONNEG, "given": "a + b + c = 1"}, "[7/27, oo)"),
        ("a^3 + b^3 + c^3 >= k", {**NONNEG, "given": "abc = 1"}, "(-oo, 3]"),
        ("P2 > k", {"given": "P1 = 1", "n": 4}, "(-oo, 1/4)"),
        ("P2 > k", {**NONNEG, "given": "P1 = 1"}, "(-oo, 0]"),
        ("P3 >= k", {"given": "P1 = 1", "n": 2}, "(-oo, 1/4]"),
    ],
)
def test_known_intervals(inequality, options, expected):
    assert interval(qegen.best(inequality, **options)) == expected


# Each of these is tightest at r ones and n - r zeros, where it is plain arithmetic.
@pytest.mark.parametrize(
    ("inequality", "largest", "tight"),
    [
        # 250500/r + r is least at 500 and 501, and smaller between them.
        ("250500 P3 + P1^3 >= k P2 P1", "1001", "equality"),
        # 49 n/r + 2809 r/n is least at the share 7/53.
        ("49 M3 + 2809 M1^3 >= k M2 M1", "742", "n = 53"),
        ("M3 + 2 M1^3 >= k M2 M1", "2*sqrt(2)", "r/n -> sqrt(2)/2"),
        # (1 - w)/(w (1 - 3 w)) is least at an irrational share w, close to the share 11/60.
        ("M4 - M2^2 >= k (M3 M1 - 3 M2 M1^2)", "2*sqrt(6) + 5", "r/n -> 1 - sqrt(6)/3"),
        # (3 r - n - 1/2)^2 vanishes on a line with no integer point.
        ("9 P1^3 - 6 (n + 1/2) P2 P1 + (n + 1/2)^2 P3 >= k P3", "1/4", "equality"),
        ("2 P1^3 - 2 sqrt(2) n P2 P1 + n^2 P3 >= k P3", "0", "r - (sqrt(2)/2) n -> 0"),
        # 1/r + 1 + r^2/n tends to 1 only where r grows, but more slowly than the root of n.
        ("n P4 + n P2^2 + P1^4 >= k n P2^2", "1", "r/n^(1/2) -> 0"),
        ("(n - 10^12)^2 P3 + P1^3 >= k P1^3", "1", "n = 10^12"),
    ],
)
def test_block_sizes_are_integers(inequality, largest, tight):
    upper = qegen.best(inequality, **NONNEG).upper
    assert upper.exact == largest
    assert tight in upper.tight


def random_pencil(generator):
    """Return an inequality in means or power sums, and its coefficients at any n and k."""
    means = generator.random() < 0.6
    f = [generator.randint(1, 9), *(generator.randint(-2, 4) for _ in range(4))]
    g = [generator.choice([0, 0, 1, -1, 2]) for _ in range(5)]
    if generator.random() < 0.4:
        f[4], g[4] = -sum(f[:4]), -sum(g[:4])
    terms = [term.replace("P", "M") if means else term for term in POWERS]
    text = " + ".join(f"({a} + ({b}) k) {term}" for a, b, term in zip(f, g, terms, strict=True))

    def coefficients(n, k):
        scales = [Fraction(1, n**power) if means else 1 for power in FACTORS]
        return [(a + b * k) * scale for a, b, scale in zip(f, g, scales, strict=True)]

    return text, coefficients


def sides_of(result, gap):
    """Yield values of k just inside and just outside the interval, with their verdicts."""
    if result.verdict == "fails":
        yield from ((Fraction(k), False) for k in (-100, -1, 0, 1, 100))
        return
    for end, outward in ((result.lower, -1), (result.upper, 1)):
        if end is None:
            yield outward / gap, True
            continue
        value = sympy.sympify(end.exact)
        if value.is_Rational:
            middle = inside = Fraction(value.p, value.q)
        else:
            middle = end._value.enclosure(gap / 10)[0]
            inside = middle - outward * gap
        yield from ((inside, True), (middle + outward * gap, False))


@pytest.mark.parametrize("seed", range(20))
def test_ends_against_sturm_counts(seed):
    generator = random.Random(seed)
    text, coefficients = random_pencil(generator)
    n, nonneg = generator.choice([2, 3, 4, 7, 31, 54]), seed % 2 == 1
    result = qegen.best(text, n=n, domain="nonneg" if nonneg else "real")
    for k, expected in sides_of(result, Fraction(1, 10**30)):
        assert oracle.holds(n, coefficients(n, k), nonneg) == expected, (text, k)


@pytest.mark.parametrize(("seed", "n"), [(0, 10**18), (1, 10**18 + 1), (2, 10**100), (3, 10**40)])
def test_the_extremal_block_size_is_exact_at_huge_n(seed, n):
    text, coefficients = random_pencil(random.Random(seed))
    result = qegen.best(text, n=n, domain="nonneg" if seed % 2 else "real")
    for k, expected in sides_of(result, Fraction(1, n**6)):
        assert (find_failure(n, coefficients(n, k), nonneg=seed % 2 == 1) is None) == expected


@pytest.mark.parametrize("seed", range(100, 105))
def test_ends_for_every_n_against_the_checker(seed):
    text, coefficients = random_pencil(random.Random(seed))
    result = qegen.best(text, domain="nonneg" if seed % 2 else "real")
    sizes = [*range(2, 30), 10**30]
    for k, expected in sides_of(result, Fraction(1, 10**9)):
        failures = (find_failure(n, coefficients(n, k), nonneg=seed % 2 == 1) for n in sizes)
        assert (not any(failures)) == expected, (text, k)


@pytest.mark.parametrize("n", [3, 82])
def test_quintics_against_every_pair_of_block_sizes(n):
    upper = qegen.best("M5 - M1^5 >= k (M4 M1 - M2 M3)", n=n, **NONNEG).upper

    def holds(k):
        k = oracle.fmpq(*k.as_integer_ratio())
        for r in range(1, n):
            for s in range(1, min(r, n - r) + 1):
                M1, M2, M3, M4, M5 = ((r * oracle.T**i + s) / n for i in range(1, 6))
                F = M5 - M1**5 - k * (M4 * M1 - M2 * M3)
                odd = [factor for factor, power in F.factor_squarefree()[1] if power % 2]
                if F.leading_coefficient() < 0 or any(oracle.count_roots(p, True) for p in odd):
                    return False
        return True

    gap = Fraction(1, 10**15)
    assert holds(Fraction(upper.decimal) - gap)
    assert not holds(Fraction(upper.decimal) + gap)


@pytest.mark.parametrize(
    ("inequality", "options"),
    [
        ("M4 - M1^4 >= k (M3 M1 - M2^2)", {"n": 7}),
        ("P1 P4 - P5 <= k P1^5", {**NONNEG, "n": 4}),
        ("M8 - M2^4 >= k (M6 M2 - M4^2)", {"n": 3}),
        ("P2 + k e3 >= 3 + k", {**NONNEG, "n": 3, "given": "P1 = 3"}),
    ],
)
def test_the_tight_point_gives_equality(inequality, options):
    result = qegen.best(inequality, **options)
    end = (result.upper or result.lower).to_json()
    xs = [sympy.N(b["value"], 50) for b in end["point"] for _ in range(int(b["count"]))]
    names = {f"P{i}": sum(x**i for x in xs) for i in range(1, 9)}
    names |= {f"M{i}": names[f"P{i}"] / len(xs) for i in range(1, 9)}
    names |= {"k": sympy.N(end["exact"], 50), "e3": sympy.prod(xs)}
    sides = inequality.replace("<=", ">=").split(">=")
    left, right = (sympy.parse_expr(side, names, transformations="all") for side in sides)
    assert abs(left - right) < 1e-40
    assert abs(sympy.sympify(end["minimal_polynomial"]).subs("x", names["k"])) < 1e-25


@pytest.mark.parametrize(
    ("inequality", "options", "tight"),
    [
        ("M4 - M3 M1 >= k (M3 M1 - M2^2)", {"n": 2}, "approached at x = (t, 1) as t -> 1"),
        (
            "M4 - M1^4 >= k (M3 M1 - M2^2)",
            {},
            "approached at x = (t, 1 [n - 1 times]) as n -> oo, t -> sqrt(3)",
        ),
        ("a^4 + b^4 + c^4 >= k abc(a + b + c)", {}, "equality at a = b = c = 1"),
        ("P4 >= k P2^2", {}, "approached at x = (1 [n times]) as n -> oo"),
        ("P2 >= k", {"given": "P1 = 1"}, "approached at multiples of x = (1 [n times]) as n -> oo"),
    ],
)
def test_tight_places_in_words(inequality, options, tight):
    assert qegen.best(inequality, **options).upper.tight == tight


def test_what_depends_on_pells_equation_is_undecided():
    # n^2 (sqrt(2) r - n)^2 comes closest to zero where n/r is a convergent of sqrt(2).
    result = qegen.best("2 P1^3 - 2 sqrt(2) n P2 P1 + n^2 P3 >= k P3/n^2", **NONNEG)
    assert result.verdict == "undecided"
    assert "upper" not in result.to_json()
    assert float(result.upper) >= 0.2
    with pytest.raises(qegen.UndecidedError):
        bool(result)


@pytest.mark.parametrize(
    ("inequality", "options", "message"),
    [
        ("P4 >= k^2 P2^2", {}, "linear in k"),
        ("P4/k >= P2^2", {}, "denominator"),
        ("P4 >= k P2^2 + m P1^4", {}, "one parameter"),
        ("P4 >= P2^2", {}, "no parameter"),
        ("P4 >= P2^2", {"parameter": "c"}, "c is not in"),
        ("P4 >= k P2^2/(n - 3)", {}, "n = 3"),
        ("P4 >= k P2^2", {"n": 3, "start": 2}, "one fixed n"),
        ("P4 >= k P2^2", {"domain": "complex"}, "domain"),
        ("P4 >= k P2^2", {"given": "P2 = -1"}, "contradictory"),
        ("M3 >= k M2 M1", {**NONNEG, "given": "e3 = 1"}, "start from 3"),
        ("P3/e3 >= k", NONNEG, "start from 3"),
        ("abs(P3) >= k^2", {}, "linearly"),
        ("abs(P3) >= 1", {}, "no parameter"),
        ("a^2 + b^2 >= C a b^2", {}, "no parameter"),
        ("a + 2b >= k", {"given": "a^2 + b^2 < 0"}, "contradictory"),
        ("a + 2b >= k", {"start": 3}, "one fixed n"),
    ],
)
def test_bad_input_names_the_cause(inequality, options, message):
    with pytest.raises(qegen.InputError, match=message):
        qegen.best(inequality, **options)


def test_sympy_input_and_a_result_that_travels():
    a, b, c = sympy.symbols("a b c")
    result = qegen.best(a**2 + b**2 >= c * a * b, parameter=c)
    assert interval(result) == "[-2, 2]"
    assert pickle.loads(pickle.dumps(result)) == result
    assert json.loads(json.dumps(result.to_json()))["upper"]["decimal"] == "2." + "0" * 19


def test_the_determinant_is_the_discriminant():
    k, x, y = symbols.k, symbols.x, symbols.y
    polynomial = k * x**5 + (y - 3) * x**4 + k * y * x**2 + 7 * x + y**2 - k
    columns = coefficients_in(polynomial, symbols.X)
    assert (cells._discriminant(columns) / polynomial.discriminant("x")).is_constant()


def test_interpolation_avoids_the_zeros_of_the_leading_coefficient():
    x, y = symbols.x, symbols.y
    polynomial = y * (y - 50) * x**10 + (y**2 + 1) * x**4 / 3 - 7 * y * x + y**2 - 2
    columns = coefficients_in(polynomial, symbols.X)
    found = cells._interpolated_discriminant(columns, symbols.Y)
    assert found == polynomial.discriminant("x")
