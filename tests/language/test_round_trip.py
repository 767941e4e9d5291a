"""Random inequalities are printed in each notation and read back; random text is read or refused.

The expected values come from this file's own evaluation, on the variables written out.
"""

from fractions import Fraction
from itertools import combinations, permutations
from math import prod

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from qegen import InputError
from qegen.language.assignments import read_assignments
from qegen.language.numbers import read_n, read_number
from qegen.language.plain_formulas import read_formula, read_polynomial
from qegen.language.reading import read_statement

RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
RELATIONS = {
    "ascii": (">=", "<=", ">", "<"),
    "python": (">=", "<=", ">", "<"),
    "unicode": ("≥", "⩽", ">", "<"),
    "latex": (r"\geqslant", r"\le", r"\gt", "<"),
}
NOTATIONS = sorted(RELATIONS)

degrees = st.integers(1, 3)
leaves = st.one_of(
    st.tuples(st.just("number"), st.fractions(0, 9, max_denominator=8)),
    st.tuples(st.sampled_from(["P", "M", "e", "dots", "sum", "cyc"]), degrees),
    st.tuples(st.sampled_from(["pairs", "distinct", "sym"]), degrees, degrees),
    st.just(("n",)),
)
trees = st.recursive(
    leaves,
    lambda parts: st.one_of(
        st.tuples(st.sampled_from("+-*"), parts, parts),
        st.tuples(st.just("^"), parts, st.integers(0, 2)),
        st.tuples(st.just("/"), parts, st.integers(1, 5)),
        st.tuples(st.just("neg"), parts),
    ),
    max_leaves=5,
)


def value(tree, xs):
    kind, *args = tree
    if kind in "+-*":
        left, right = (value(arg, xs) for arg in args)
        return {"+": left + right, "-": left - right, "*": left * right}[kind]
    if kind in ("^", "/", "neg"):
        inner = value(args[0], xs)
        return -inner if kind == "neg" else inner ** args[1] if kind == "^" else inner / args[1]
    if kind in ("number", "n"):
        return Fraction(args[0] if args else len(xs))
    if kind == "e":
        return sum(map(prod, combinations(xs, args[0])), Fraction(0))
    if kind == "pairs":
        return sum((x - y) ** 2 * (x * y) ** args[0] for x, y in combinations(xs, 2)) + Fraction(0)
    if kind in ("distinct", "sym"):
        chosen = permutations(xs, 2 if kind == "distinct" else len(xs))
        return sum(p[0] ** args[0] * p[1] ** args[1] for p in chosen)
    return sum(x ** args[0] for x in xs) / (len(xs) if kind == "M" else 1)


class Printer:
    """With `names` it writes named variables, and without them x_i."""

    def __init__(self, notation, names):
        self.notation, self.names = notation, names

    def pick(self, **spellings):
        return spellings.get(self.notation, spellings["ascii"])

    def power(self, base, k):
        return base + self.pick(
            ascii=f"^{k}", python=f"**{k}", unicode=str(k).translate(RAISED), latex=f"^{{{k}}}"
        )

    def lowered(self, letter, index):
        plain = letter + index if index.isdigit() else f"{letter}_{index}"
        small = index.translate(LOWERED | str.maketrans("ijn", "ᵢⱼₙ"))
        return self.pick(ascii=plain, unicode=letter + small, latex=f"{letter}_{{{index}}}")

    def bracket(self, text):
        return self.pick(ascii=f"({text})", latex=rf"\left( {text} \right)")

    def times(self, *factors):
        return self.pick(ascii=" ", python="*", unicode="·", latex=r"\,").join(factors)

    def sign(self, under):
        return self.pick(ascii="sum", unicode="∑", latex=r"\sum\limits") + f"_{{{under}}} "

    def text(self, tree, level=0):
        """The level is 0 in a sum, 1 in a product and 2 under a power."""
        text, own = self.unbracketed(tree)
        return self.bracket(text) if own < level else text

    def unbracketed(self, tree):
        kind, *args = tree
        minus = self.pick(ascii="-", unicode="−")
        if kind in "+-":
            joint = minus if kind == "-" else "+"
            return f"{self.text(args[0])} {joint} {self.text(args[1], kind == '-')}", 0
        if kind == "neg":
            return minus + self.text(args[0], 1), 0
        if kind == "*":
            right = self.text(args[1], 1)
            right = self.bracket(right) if right.startswith((*"0123456789", r"\frac")) else right
            return self.times(self.text(args[0], 1), right), 1
        if kind == "^":
            return self.power(self.text(args[0], 2), args[1]), 1
        if kind == "/":
            top = self.text(args[0], 1)
            return self.pick(ascii=f"{top}/{args[1]}", latex=rf"\dfrac{{{top}}}{args[1]}"), 1
        if kind == "number":
            (x,) = args
            if 1000 % x.denominator == 0:
                return (str(x) if x.denominator == 1 else str(float(x))), 2
            return self.pick(ascii=str(x), latex=rf"\frac{{{x.numerator}}}{{{x.denominator}}}"), 1
        if kind == "n":
            return "n", 2
        if kind in "PMe":
            return self.lowered(kind, str(args[0])), 2
        return (self.named if self.names else self.indexed)(kind, *args), 0

    def pair(self, kind, x, y, j, k):
        if kind == "pairs":
            return self.times(
                self.power(self.bracket(f"{x}-{y}"), 2), *(self.power(v, j) for v in (x, y))
            )
        return self.times(self.power(x, j), self.power(y, k))

    def named(self, kind, j, k=None):
        names = [self.lowered(x[0], x[1:]) if x[1:] else x for x in self.names]
        if kind in ("sum", "dots"):
            return "+".join(self.power(name, j) for name in names)
        if kind in ("cyc", "sym"):
            body = self.pair(kind, *names[:2], j, k) if k else self.power(names[0], j)
            return self.sign(self.pick(ascii=kind, latex=rf"\text{{{kind}}}")) + body
        pairs = (combinations if kind == "pairs" else permutations)(names, 2)
        return " + ".join(self.pair(kind, x, y, j, k) for x, y in pairs)

    def indexed(self, kind, j, k=None):
        xi, xj, x1, xn = (self.lowered("x", index) for index in "ij1n")
        if kind == "dots":
            dots = self.pick(ascii="...", unicode="⋯", latex=r"\cdots")
            return f"{self.power(x1, j)}+{dots}+{self.power(xn, j)}"
        if k is None:
            return self.sign("i=1").rstrip() + "^n " + self.power(xi, j)
        unequal = self.pick(ascii="i!=j", unicode="i≠j", latex=r"i \neq j")
        ordered = self.pick(ascii="i<j", unicode="1≤i<j≤n", latex=r"1\le i<j\le n")
        total = self.sign(ordered if kind == "pairs" else unequal) + self.pair(kind, xi, xj, j, k)
        return f"(n-2)! {total}" if kind == "sym" else total


def in_power_sums(polynomial, xs):
    terms = polynomial.numbers().items()
    return sum(c * prod(sum(x**k for x in xs) for k in partition) for partition, c in terms)


@pytest.mark.parametrize("notation", NOTATIONS)
@settings(max_examples=25)
@given(
    left=trees,
    right=trees,
    relation=st.integers(0, 3),
    letters=st.sampled_from([None, "abcd", ("x1", "x2", "x3", "x4")]),
    xs=st.lists(st.fractions(-3, 3, max_denominator=3), min_size=2, max_size=4),
)
def test_a_printed_inequality_reads_back(notation, left, right, relation, letters, xs):
    n = len(xs)
    printer = Printer(notation, letters and list(letters[:n]))
    text = f"{printer.text(left)} {RELATIONS[notation][relation]} {printer.text(right)}"
    statement = read_statement(f"${text}$." if notation == "latex" else text, n=n)
    (link,) = statement.links
    larger, smaller = (
        value(tree, xs) for tree in ((right, left) if relation % 2 else (left, right))
    )
    assert link.strict == (relation > 1)
    assert statement.sides(link, [(x, 1) for x in xs]) == (larger, smaller)
    assert in_power_sums(link.difference, xs) == larger - smaller
    assert read_statement(str(statement), n=n).links[0].difference.terms == link.difference.terms


@settings(max_examples=30)
@given(tree=trees, x=st.integers(-3, 3), y=st.integers(-3, 3), r=st.integers(1, 4))
def test_a_general_n_agrees_with_runs_of_values(tree, x, y, r):
    text = Printer("latex", None).text(tree)
    if "!" in text:
        return
    general = read_statement(text)
    xs = [Fraction(x)] * r + [Fraction(y)] * 2
    assert general.sides(general.links[0], [(x, r), (y, 2)])[0] == value(tree, xs)
    printed = read_statement(str(general), n=r + 2)
    assert in_power_sums(printed.links[0].difference, xs) == value(tree, xs)


PIECES = str.split(
    r"""
    a b c x y n k i j e P2 M1 e3 p x_1 x_2 x_i x_j x_n x_{i+1} x1 xn abc alpha \lambda speed
    0 1 2 10 0.5 1e 3e2 + + - - * / ^ ^2 ^{-1} ** ² ⁿ ₁ _ ( ( ) ) [ ] { } (a+b) (n-1) {2}
    >= <= > = != ≥ , ; : . ! ... \cdots \frac \sqrt \sqrt[3] √ sqrt( root( \binom \over \choose
    CRootOf( \left \right \bar \quad \\ $ & ½ ~ | \text{ \sum \prod \sum_{cyc} \sum_{sym}
    \prod_{cyc} \sum_i \sum_{i=1}^n \sum_{i<j} \sum_{j\ne i} \sum_{i=1}^3 \prod_i
    forall exists ∀x x: and or not => <=> in [0,1] true
    """
)
soups = st.lists(st.tuples(st.sampled_from(PIECES), st.sampled_from(["", " "])), max_size=9).map(
    lambda pairs: "".join(piece + space for piece, space in pairs)
)
READERS = (
    lambda text: str(read_statement(text)),
    lambda text: str(read_statement(text, n=3, parameters=None)),
    lambda text: str(read_statement("a+b >= 0", given=[text])),
    lambda text: read_polynomial(text, fractions=True),
    read_formula,
    read_assignments,
    read_number,
    read_n,
)


@settings(max_examples=150)
@given(st.one_of(soups, soups, st.text(max_size=12)))
@example("__import__('os').system('exit 1')")
@example("a\x00b\x1b[2J\ud800")
def test_any_text_gives_an_answer_or_an_input_error(text):
    for read in READERS:
        try:
            assert read(text) is not None
        except InputError as error:
            assert error.cause.isprintable()
            assert error.position is None or 0 <= error.position <= len(error.text)
