"""The reading with n open means, at each n, what the reading at that one n does."""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import groupby
from math import prod

import pytest

from qegen.algebra.balls import BallNumber
from qegen.algebra.long_powers import PowerProduct, long_power
from qegen.language.general_reading import read_general
from qegen.language.open_form import RUNNING, NeedsOneN
from qegen.language.open_reading import read_open
from qegen.support.errors import InputError, Unfinished
from tests.matrices import seeds

TERMS = [
    *("x_i^3 - n x_i", "x_i/(2 - x_i)", "3n/(2x_i + 2)", "x_i/(P1 - x_i)", "abs(x_i - M1)"),
    *("sqrt(1 + x_i)", "x_i^2/x_i", "P2/sqrt(2 - x_i)", "max(x_i, 1)", "abs(x_i)^2"),
    *(r"x_i \sum_{j \ne i} (1/(x_j + 1))", r"\sum_j (x_i - x_j)^2", "sqrt(2) root(x_i, 3)"),
]
WHOLES = [
    *("P3", "e2", "e_n", "M1^n", "(n-1)^n", "(1+1/n)^n", "n^(n-1)", "2^(n/2)", "abs(P3)", "1/P1"),
    *("sqrt(n(n-1))", "binomial(n, 2)", r"\sum_{i<j} (x_i - x_j)^4", "x_1 x_2 ... x_n", "0"),
    *("max(x_1, ..., x_n)", "(x_1 x_2 ... x_n)^(1/n)", "(P2 + 1)^(-1/n)", "P1^(-n-1)"),
]
GIVEN = [
    *([], [], ["x_i > 0"], ["abs(x_i) <= 1"], ["2 x_i <= P2"], ["1 - n < 2 x_i <= n"]),
    *(["P1 >= 1", "x_i != 1"], [r"\sum_i (1/x_i) > 0"], ["sqrt(x_i + 1) > 1/2"]),
]
VALUES = [Fraction(k, 2) for k in (-4, -2, -1, 0, 0, 1, 2, 2, 3, 4, 6)]


def random_side(chance):
    operator = chance.choice([r"\sum_i", r"\sum_i", r"\prod_i", r"\max_i", r"\min_i"])
    total = f"({operator} ({chance.choice(TERMS)}))"
    whole = f"({chance.choice(WHOLES)})"
    return chance.choice([total, whole, f"{total} - {whole}", f"{whole} * {total}"])


def blocks_of(point):
    return [(x, len(list(run))) for x, run in groupby(point)]


class TotalsAt:
    """The values of the ring's variables at a point, from the form's own definitions."""

    def __init__(self, form, point):
        self.form, self.point, self.known = form, point, {}
        self.definitions = {x.name: x for x in (*form.totals, *form.translation.auxiliaries)}

    def polynomial(self, polynomial, x=None):
        names = polynomial.context().names()
        rows = (
            Fraction(int(c.p), int(c.q))
            * prod(self.name(v, x) ** int(k) for v, k in zip(names, key, strict=True) if k)
            for key, c in polynomial.terms()
        )
        return BallNumber.of(sum(rows))

    def term(self, term, x):
        return self.polynomial(term.numerator, x) / self.polynomial(term.divisor, x)

    def name(self, name, x):
        plain = {"n": len(self.point), RUNNING: x, "_theta": self.form.ring.field.generator}
        if name in plain:
            return BallNumber.of(plain[name])
        key = name, x if self.form.runs(self.form.ring.gen(name)) else None
        if key not in self.known:
            self.known[key] = self.defined(self.definitions[name], x)
        return self.known[key]

    def defined(self, definition, x):
        if definition in self.form.totals:
            values, index = [self.term(definition.term, y) for y in self.point], len(self.point)
        else:
            values, index = [self.term(y, x) for y in definition.operands], definition.root_index
        if definition.kind in ("root", "abs"):
            return values[0].root(index) if definition.kind == "root" else abs(values[0])
        return {"sum": sum, "product": prod, "max": max, "min": min}[definition.kind](values)

    def admits(self):
        facts = [(fact, None) for fact in self.form.facts_on_totals()]
        facts += [(fact, x) for fact in self.form.facts_on_each() for x in self.point]
        verdicts = []
        for fact, x in facts:
            try:
                verdicts.append(self.polynomial(fact.subject, x).sign() in fact.signs)
            except (ZeroDivisionError, ValueError):
                verdicts.append(None)
        # A fact may lack a meaning only where another one fails.
        assert None not in verdicts or False in verdicts
        return all(verdicts)


@pytest.mark.parametrize("seed", seeds(30, in_ci=60))
def test_each_n_means_what_it_does_alone(seed):
    chance = random.Random(seed)
    text = f"{random_side(chance)} {chance.choice(['>=', '<'])} {random_side(chance)} + 0 P1"
    options = {"given": chance.choice(GIVEN), "domain": chance.choice(["real", "nonneg"])}
    form, n = read_open(text, **options), chance.choice([2, 3])
    single = read_general(text.replace("e_n", f"e{n}"), n=n, **options)
    (link,), (single_link,) = form.links, single.links
    for point in [[Fraction(0)] * n, *(chance.choices(VALUES, k=n) for _ in range(8))]:
        blocks, totals = blocks_of(point), TotalsAt(form, point)
        try:
            is_broken = single.is_broken(single_link, point)
        except Unfinished:
            continue
        assert form.admits(blocks) == single.admits(point)
        assert form.is_broken(link, blocks) == is_broken
        if single.admits(point):
            expected = single.evaluator(point).sign(*single_link.sides[:2])
            assert totals.admits()
            assert totals.polynomial(link.atom.subject).sign() == expected
        elif "1/n)" not in text:
            assert not totals.admits()


@pytest.mark.parametrize(
    ("text", "always", "sometimes"),
    [
        ("n P2 > P1^2", True, ()),
        ("sqrt(n) P2 > 2^n e2", True, ()),
        ("M1^n > x_1 x_2 ... x_n", True, ()),
        ("P2 + n - 3 > 0", False, (3,)),
        ("P2 + (n - 1000) P1 > 0", False, (1000,)),
        ("P4 > x_1 x_2 ... x_n", False, (4,)),
        (r"\prod_i (1 + x_i) > 1 + P1", False, (2,)),
        ("P2^2/P2 > 0", False, ()),
        ("abs(P3) > 0", False, ()),
        ("P2 >= 0", False, ()),
    ],
)
def test_the_origin_is_spared_where_the_link_is_a_strict_form(text, always, sometimes):
    form = read_open(text)
    (link,) = form.links
    assert form.spares_origin(link) == always
    for n in (2, 3, 4, 1000):
        assert form.spares_origin(link, n) == (always or n in sometimes)
        assert not replace(form, asks_origin=True).spares_origin(link, n)


def test_alike_sums_share_a_total_and_polynomials_become_power_sums():
    form = read_open(r"\sum_i (3n/(2x_i + 2)) >= \sum_j (P1/(1 + x_j)) + \sum_i (x_i - 1)^2")
    assert [(x.kind, x.power) for x in form.totals] == [("sum", 1), ("sum", 2), ("sum", None)]


@pytest.mark.parametrize(
    ("text", "given"),
    [
        (r"\sum_{i<j} 1/(x_i + x_j) >= 0", ()),
        (r"\sum_{i<j} (x_i/x_i) >= 0", ()),
        (r"\sum_i x_i/x_{i+1} >= n", ()),
        (r"\sum_i x_i >= x_1", ()),
        (r"\sum_{i=2}^n x_i >= 0", ()),
        (r"\sum_i x_i^n >= 0", ()),
        (r"\prod_{i<j} (x_i + x_j) >= 0", ()),
        ("P1^(n-1) >= 0", ()),
        ("P1^(2/n) >= 0", ()),
        ("P1 >= n!", ()),
        ("a + b >= c", ()),
        ("P1 >= 0", ["P2 = 1 or P2 = 2"]),
    ],
)
def test_what_is_not_made_of_totals_is_left_to_single_n(text, given):
    with pytest.raises(NeedsOneN):
        read_open(text, given=given)


def test_a_denominator_that_vanishes_at_some_n_is_refused():
    form = read_open("P2/(n - 3) >= 0")
    form.require_defined(4)
    with pytest.raises(InputError, match="--from 4"):
        form.require_defined(2)


@pytest.mark.parametrize("n", [10**6, 10**18, 10**40])
def test_products_are_compared_exactly_at_large_n(n):
    form = read_open(r"\prod_i (1/x_i - 1) > (n-1)^n", given=["P1 = 1"])
    assert form.is_broken(form.links[0], [(Fraction(1, n), n)])
    assert not form.is_broken(form.links[0], [(Fraction(k, 2 * n), n // 2) for k in (1, 3)])
    form = read_open("(x_1 x_2 ... x_n)^(1/n) < 6", given=["e_n >= 1"])
    assert form.is_broken(form.links[0], [(4, n // 2), (9, n // 2)])
    assert not form.is_broken(form.links[0], [(4, n // 2 + 1), (9, n // 2 - 1)])
    assert form.admits([(Fraction(2, 3), n // 2), (Fraction(3, 2), n // 2)])
    assert not form.admits([(Fraction(2, 3), n // 2 + 1), (Fraction(3, 2), n // 2 - 1)])
    assert not form.admits([(-2, 1), (2, n - 1)])


def test_a_tie_that_no_ball_shows_is_not_guessed():
    form = read_open("e_n >= (1 + sqrt(2))^n")
    with pytest.raises(Unfinished, match="too long"):
        form.is_broken(form.links[0], [(1 + form.ring.field.generator, 10**18)])


def test_long_powers_agree_with_fractions():
    chance, scale = random.Random(0), 10**9
    for _ in range(100):
        bases = [Fraction(chance.randint(1, 40), chance.randint(1, 40)) for _ in range(4)]
        exponents = [chance.randint(-3, 3) for _ in bases]
        short = prod(x**k for x, k in zip(bases, exponents, strict=True))
        long = prod(
            long_power(x, Fraction(k * scale)) for x, k in zip(bases, exponents, strict=True)
        )
        assert isinstance(long, PowerProduct) == (short != 1)
        assert long_power(long, Fraction(1, scale)) == short
        assert (long < 1, long - long, long + long == 2 * long) == (short < 1, 0, True)


@pytest.mark.parametrize(
    ("text", "definition"),
    [
        (r"\sum_i x_i/(S - x_i) >= n/(n-1)", r"S = \sum_i x_i"),
        ("x_1/(S - x_1) + ... + x_n/(S - x_n) >= n/(n-1)", "x_1 + ... + x_n = S"),
    ],
)
def test_a_name_for_a_sum_is_no_further_variable(text, definition):
    form, plain = (
        read_open(text, given=[definition]),
        read_open(r"\sum_i x_i/(P1 - x_i) >= n/(n-1)"),
    )
    assert (form.totals, form.links[0].difference) == (plain.totals, plain.links[0].difference)
    assert not form.conditions
    single = read_general(text, n=3, given=[definition, "x_i < S"])
    point = [Fraction(k) for k in (1, 2, 3)]
    assert single.evaluator(point).value(single.links[0].sides.larger) == Fraction(17, 10)
    assert single.admits(point)
    assert not single.admits([-x for x in point])


@pytest.mark.parametrize("term", ["sqrt(x_i)", "(x_i - 1)^2"])
def test_a_power_inside_the_brackets_of_a_sum_is_its_term(term):
    called, plain = (read_open(x + " >= 1") for x in (f"sum({term})", rf"\sum_i {term}"))
    assert (called.totals, called.links[0].difference) == (plain.totals, plain.links[0].difference)
