"""`check`, `prove` and `best` agree on which points a statement is about."""

from fractions import Fraction
from math import prod
from random import Random
from typing import NamedTuple

import pytest
import sympy
import z3

import qegen
from tests.constants.test_best import interval
from tests.matrices import seeds

NONNEG = {"domain": "nonneg"}


@pytest.mark.parametrize(
    ("inequality", "options", "expected"),
    [
        # Both sides are 0 at the origin, which counts because of the denominator.
        ("(P2^2-P4+(P2-P1^2)^2)/(1+P2) > k P4/(1+P2)", {"start": 3}, None),
        ("P2^2-P4+(P2-P1^2)^2 > k P4", {"start": 3}, "(-oo, 0)"),
        ("(P2^2+P2)/(1+P2) > k", {"n": 3}, "(-oo, 0)"),
        ("P2 > k e2", {"given": "P1=1"}, "[-2, 0]"),
        ("P1^2 > k", {"given": "P1=1"}, "(-oo, 1)"),
        ("P2 + (n-1) P1^2 > k P2", {"start": 1}, "(-oo, 1)"),
        # The sides are equal only where the denominator vanishes.
        ("P1^4/P1^2 > k P2", {}, "(-oo, 0]"),
        ("e3 > k", {**NONNEG, "given": "e3 = 1", "start": 3}, "(-oo, 1)"),
        # At n = 2 alone this is a form, and spares the origin.
        ("P2 + (n-2) > k P2", {}, "(-oo, 1)"),
        ("P2 + 1 > k", {"n": 10**6}, "(-oo, 1)"),
        ("P1 P4 - P5 < k P1^5", {**NONNEG, "n": 10**6}, "(1/12, oo)"),
    ],
)
def test_strict_ends(inequality, options, expected):
    assert interval(qegen.best(inequality, **options)) == expected


@pytest.mark.parametrize(
    ("inequality", "options"),
    [
        ("P2 >= k/(P1-1)", {"n": 3}),
        ("P2 >= k/(P1-1)", {}),
        ("P2 >= k/(P1-n+4)^2", {}),
        ("P2 >= k/(P2-1)^2", {"start": 1}),
    ],
)
def test_no_point_is_no_answer(inequality, options):
    with pytest.raises(qegen.InputError, match="keep the denominators from zero"):
        qegen.best(inequality, given="P1=1", **options)


@pytest.mark.parametrize("inequality", ["a+b+c > a+b+c+1", "a+b+c > 0", "a+b+c > a+b+c"])
def test_the_origin_counts_where_it_is_the_only_point(inequality):
    result = qegen.check(inequality, given="a^2+b^2+c^2 <= 0")
    assert (result.verdict, result.witness) == ("fails", ((0, 3),))


def test_a_fraction_is_no_form_even_if_it_cancels():
    assert qegen.check("(P2^2+P2)/(1+P2) > 0", n=3).witness == ((0, 3),)
    assert qegen.check("P2 > 0", n=3, given="1/(1+P2) > 0").holds


@pytest.mark.parametrize(("given", "included"), [("x_i > 0", True), ("0 <= x_i <= 1", False)])
def test_best_does_not_ignore_bounds(given, included):
    upper = qegen.best("P1^2 > k P2", n=3, given=given).upper
    assert (upper.exact, upper.included) == ("1", included)


FORMS = {
    1: ["P1"],
    2: ["P2", "P1**2", "(P1**2 - P2)", "(n*P2 - P1**2)"],
    4: ["P4", "P2**2", "P1**2*P2", "(P2**2 - P4)", "(n*P4 - P2**2)"],
}


class Case(NamedTuple):
    """(f - k g)/below compared with 0, in Python's syntax, which qegen reads too."""

    f: str
    g: str
    below: str | None
    relation: str
    given: tuple[str, ...]
    domain: str

    def text(self, k):
        below = f"/({self.below})" if self.below else ""
        return f"({self.f}){below} {self.relation} ({k})*({self.g}){below}"

    def options(self):
        return {"given": self.given, "domain": self.domain}

    def is_form(self, n, k):
        point = sympy.symbols(f"x:{n}")
        difference = sympy.Poly(value(f"{self.f} - ({k})*({self.g})", point), *point)
        return difference.is_homogeneous and not difference.coeff_monomial(1) and not self.below

    def verdict(self, n, k, spare_origin):
        """Ask Z3 about all n variables. None: there is no point."""
        context = z3.Context()
        point = z3.RealVector("x", n, context)
        # No denominator of these cases is ever negative.
        below = value(self.below or "1", point) + 0 * point[0]
        region = [value(x.replace(" = ", " == "), point) for x in self.given] + [below > 0]
        region += [x >= 0 for x in point if self.domain == "nonneg"]
        if not is_solvable(region):
            return None
        elsewhere = [*region, z3.Or([x != 0 for x in point])]
        signed = value(self.f, point) - z3.RealVal(k, context) * value(self.g, point)
        broken = signed <= 0 if self.relation == ">" else signed < 0
        region = elsewhere if spare_origin and is_solvable(elsewhere) else region
        return "fails" if is_solvable([*region, broken]) else "holds"


def is_solvable(conditions):
    solver = z3.Tactic("qfnra-nlsat", conditions[0].ctx).solver()
    solver.add(*conditions)
    return {"sat": True, "unsat": False}[str(solver.check())]


def value(text, point):
    names = {f"P{k}": sum(prod([x] * k) for x in point) for k in range(1, 5)}
    return eval(text, names | {"n": len(point), "k": sympy.Symbol("k")})


def random_case(random, conditions):
    choose = random.choice
    degree, constants = choose([2, 2, 4]), random.random() < 0.4
    terms = FORMS[2] + ["1", "P1"] if constants else FORMS[degree]
    f = " + ".join(f"{choose([1, 1, 2])}*{x}" for x in random.sample(terms, choose([1, 2])))
    below = choose([None, None, None, "1 + P2", "P2", "P1**2", "(P1 - 1)**2"])
    # An odd power of P1 must not be left below, since it takes both signs.
    below = "1 + P2" if constants and below in ("P2", "P1**2") else below
    given = choose([x for x in conditions if degree == 2 or x != ("P2 = 1",)])
    relation, domain = choose([">", ">", ">="]), choose(["real", "nonneg"])
    # Z3 can take minutes over a quartic in three variables, or on a circle.
    n = choose([1, 2] if degree == 4 and not constants else [1, 2, 3])
    return Case(f, choose(terms), below, relation, given, domain), n


def checked(case, n, k):
    try:
        return qegen.check(case.text(k), n=n, **case.options()).verdict
    except qegen.InputError as error:
        assert "contradictory" in error.cause or "no point" in error.cause
        return None


def probes(result):
    """Yield rational values of k, at and beside the ends, with what the result says of them."""
    if result.verdict == "fails":
        yield from ((Fraction(k), False) for k in (-3, 0, 1, 3))
        return
    lower, upper = (end and sympy.sympify(end.exact) for end in (result.lower, result.upper))
    ends = [end for end in (lower, upper) if end is not None]
    centres = [
        x if x.is_Rational else sympy.Rational(str(x.round(2))) for x in ends or [sympy.S(0)]
    ]
    for k in sorted({x + sympy.Rational(step, 2) for x in centres for step in (-1, 0, 1)}):
        above = lower is None or k > lower or (k == lower and result.lower.included)
        below = upper is None or k < upper or (k == upper and result.upper.included)
        yield Fraction(k.p, k.q), bool(above and below)


SCALES = [(), (), ("P1 = 1",), ("P1 = n",), ("P2 = 1",)]
REFUSALS = ("homogeneous", "keep the denominators", "reduces to")


def best_or_refusal(case, **options):
    try:
        return qegen.best(case.text("k"), parameter="k", **case.options(), **options)
    except qegen.InputError as error:
        assert any(cause in error.cause for cause in REFUSALS), case
        return error


@pytest.mark.parametrize("seed", range(40))
def test_check_against_z3(seed):
    random = Random(seed)
    only_origin = [("P2 <= 0",), ("P1 = 0", "P2 = P1**2"), ("P1 <= 0",)]
    case, n = random_case(random, SCALES + only_origin * 2)
    for k in (-1, 0, 1, 2):
        assert checked(case, n, k) == case.verdict(n, k, case.is_form(n, k)), (case, n, k)


@pytest.mark.parametrize("seed", seeds(20, in_ci=40))
def test_best_at_one_n_against_check(seed):
    random = Random(seed)
    case, n = random_case(random, SCALES)
    result = best_or_refusal(case, n=n)
    if isinstance(result, qegen.InputError):
        assert ("keep the denominators" in result.cause) <= (checked(case, n, 0) is None)
        return
    for k, holds in probes(result):
        assert (case.verdict(n, k, case.is_form(n, "k")) == "holds") == holds, (case, n, k)
        # One value can make a form of a statement that is none for the others.
        if case.is_form(n, k) == case.is_form(n, "k"):
            assert (checked(case, n, k) == "holds") == holds, (case, n, k)


@pytest.mark.parametrize("seed", seeds(12, in_ci=30))
def test_best_for_every_n_against_check_and_prove(seed):
    random = Random(seed)
    (case, _), start = random_case(random, SCALES), random.choice([1, 2])
    result = best_or_refusal(case, start=start)
    if isinstance(result, qegen.InputError):
        return
    assert result.verdict != "undecided", case
    for k, holds in probes(result):
        sizes = (*range(start, 5), 40)
        if case.is_form(5, k) != case.is_form(5, "k"):
            continue
        verdicts = [checked(case, n, k) == "holds" for n in sizes]
        assert all(verdicts) == holds, (case, start, k)
        if case.is_form(5, k) and not case.given:
            proof = qegen.prove(case.text(k), start=start, domain=case.domain)
            assert proof.holds == holds, (case, start, k)
            assert [any(n in part for part in proof.holds_for) for n in sizes] == verdicts
