"""Formulas with denominators, roots, abs, min and max, against Z3 on the formula as written."""

import random
from contextlib import suppress
from fractions import Fraction
from itertools import product
from math import prod
from operator import eq, ge, gt, le, lt, ne

import pytest
import z3
from flint import fmpq

from qegen.algebra.formula import And, Atom, truth
from qegen.algebra.roots import sign
from qegen.language.plain_formulas import formulas_of_tree, read_formula, read_tree
from qegen.real.elimination.formulas import eliminated, quantifier_free
from qegen.real.elimination.prenex import PrenexFormula
from qegen.support.errors import InputError
from tests.matrices import seeds

RELATIONS = {"<": lt, "<=": le, "=": eq, "!=": ne, ">=": ge, ">": gt}
FORMS = {
    **{
        sign: f"({{}} {sign} {{}})" for sign in (*"+-*/", *RELATIONS, "and", "or", "implies", "iff")
    },
    **{name: f"{name}({{}})" for name in ("abs", "sqrt", "cbrt", "not")},
    **{name: f"{name}({{}}, {{}})" for name in ("min", "max")},
    **{word: f"({word} {{}}: {{}})" for word in ("forall", "exists")},
}


def random_term(rng, names, depth):
    if depth == 0:
        return rng.choice([*names, *names, 1, 2])
    kind = rng.choice([*"+--*//", "abs", "sqrt", "sqrt", "cbrt", "min", "max"])
    count = FORMS[kind].count("{}")
    return kind, *(random_term(rng, names, rng.randrange(depth)) for _ in range(count))


def random_formula(rng, names, depth, size):
    if depth == 0:
        return rng.choice(list(RELATIONS)), *(random_term(rng, names, k) for k in (size, 1))
    kind = rng.choice(["and", "or", "implies", "iff", "not"])
    parts = range(FORMS[kind].count("{}"))
    return kind, *(random_formula(rng, names, rng.randrange(depth), size) for _ in parts)


def text_of(node):
    return FORMS[node[0]].format(*map(text_of, node[1:])) if isinstance(node, tuple) else str(node)


def letters(node):
    return set().union(*map(letters, node[1:])) if isinstance(node, tuple) else {node}


class Judge:
    """The rule for undefined terms, with one variable `x` and a Z3 unknown for each root."""

    def __init__(self, values):
        self.context = z3.Context()
        self.values = {name: z3.RealVal(str(x), self.context) for name, x in values.items()}
        self.values["x"] = z3.Real("x", self.context)
        self.definitions = []

    def term(self, node, faults):
        """Add to `faults` each written cause of being undefined, and whether it is free of x."""
        if not isinstance(node, tuple):
            return self.values[node] if node in self.values else z3.RealVal(node, self.context)
        u, v = (*(self.term(x, faults) for x in node[1:]), None)[:2]
        if node[0] in ("/", "sqrt"):
            faults.append((v == 0 if node[0] == "/" else u < 0, "x" not in letters(node[-1])))
        if node[0] in ("/", "sqrt", "cbrt"):
            r = z3.FreshReal(ctx=self.context)
            if node[0] == "/":
                self.definitions.append(z3.If(v == 0, r == 0, r * v == u))
            elif node[0] == "sqrt":
                self.definitions.append(z3.If(u < 0, r == 0, z3.And(r * r == u, r >= 0)))
            else:
                self.definitions.append(r * r * r == u)
            return r
        if node[0] in ("abs", "min", "max"):
            v = -u if v is None else v
            return z3.If(u < v if node[0] == "min" else u > v, u, v)
        return u + v if node[0] == "+" else u - v if node[0] == "-" else u * v

    def formula(self, node):
        """Return where it is true, where false, and where undefined by a cause free of x."""
        kind, never = node[0], z3.BoolVal(False, self.context)
        if kind in RELATIONS:
            faults = []
            holds = RELATIONS[kind](*(self.term(x, faults) for x in node[1:]))
            defined = z3.Not(z3.Or(never, *(x for x, _ in faults)))
            outer = z3.Or(never, *(x for x, is_outer in faults if is_outer))
            return z3.And(defined, holds), z3.And(defined, z3.Not(holds)), outer
        T, F, U = self.formula(node[1])
        if kind == "not":
            return F, T, U
        t, f, u = self.formula(node[2])
        true, false = {
            "and": (z3.And(T, t), z3.Or(F, f)),
            "or": (z3.Or(T, t), z3.And(F, f)),
            "implies": (z3.Or(F, t), z3.And(T, f)),
            "iff": (z3.Or(z3.And(T, t), z3.And(F, f)), z3.Or(z3.And(T, f), z3.And(F, t))),
        }[kind]
        return true, false, z3.And(z3.Not(true), z3.Not(false), z3.Or(U, u))

    def verdict(self, quantifier, body):
        """Return True, False, or None for undefined."""
        true, false, outer = self.formula(body)
        if is_satisfiable([*self.definitions, true if quantifier == "exists" else false]):
            return quantifier == "exists"
        return None if is_satisfiable([*self.definitions, outer]) else quantifier == "forall"


def is_satisfiable(claims):
    solver = z3.SolverFor("QF_NRA", ctx=claims[0].ctx)
    solver.set(timeout=2000)
    if (answer := solver.check(*claims)) == z3.unknown:
        raise TimeoutError
    return answer == z3.sat


def holds_at(read, values):
    """Decide what was read by Z3. It has one kind of quantifier."""
    context = z3.Context()
    unknowns = [z3.Real(name, context) for name in read.ring.names()]

    def term(polynomial):
        total = z3.RealVal(0, context)
        for powers, c in polynomial.terms():
            factors = (x for x, k in zip(unknowns, powers, strict=True) for _ in range(k))
            total += prod(factors, start=z3.RealVal(str(c), context))
        return total

    def claim(formula):
        if isinstance(formula, bool):
            return z3.BoolVal(formula, context)
        if isinstance(formula, Atom):
            fixed = {x: fmpq(*values[x].as_integer_ratio()) for x in read.parameters}
            return RELATIONS[formula.relation](term(formula.subject.subs(fixed)), 0)
        return (z3.And if isinstance(formula, And) else z3.Or)(*map(claim, formula.parts))

    (kind,) = {kind for kind, _ in read.prefix} or {"exists"}
    body = claim(read.formula)
    return is_satisfiable([body]) if kind == "exists" else not is_satisfiable([z3.Not(body)])


@pytest.mark.parametrize("seed", seeds(3, in_ci=12))
def test_random_formulas_agree_with_z3(seed):
    rng, compared = random.Random(seed), 0
    while compared < 30:
        quantifier = rng.choice(["forall", "exists"])
        body = random_formula(rng, "xxab", rng.randrange(3), rng.randint(1, 3))
        text = text_of((quantifier, "x", body))
        try:
            true, false = read_formula(text), read_formula(f"not {text}")
        except InputError as error:
            assert "zero" in error.cause or "not a real" in error.cause
            continue
        for _ in range(3 if true.field.degree == 1 else 0):
            values = {name: Fraction(rng.choice([-1, 0, 0, 1, 1, 2, 4])) for name in "ab"}
            try:
                expected = Judge(values).verdict(quantifier, body)
                found = holds_at(true, values), holds_at(false, values)
            except TimeoutError:
                continue
            assert found == (expected is True, expected is False), (text, values)
            compared += 1


def connected(word, left, right):
    """Join truth values, of which None is undefined."""
    if word == "iff":
        return None if None in (left, right) else left == right
    left = not left if word == "implies" and left is not None else left
    settling = word != "and"
    return settling if settling in (left, right) else None if None in (left, right) else left


@pytest.mark.parametrize("seed", seeds(2, in_ci=8))
def test_eliminating_joined_quantifiers_of_one_name_agrees_with_z3(seed):
    rng, compared = random.Random(seed), 0
    while compared < 30:
        parts = [
            (rng.choice(["forall", "exists"]), "x", random_formula(rng, "xxa", rng.randrange(2), 2))
            for _ in range(2)
        ]
        word = rng.choice(["and", "or", "implies", "iff"])
        try:
            read = read_formula(text_of((word, *parts)))
        except InputError as error:
            assert "zero" in error.cause or "not a real" in error.cause
            continue
        if read.field.degree > 1:
            continue
        answer = quantifier_free(read)
        for a in (-1, 0, 1, 2):
            with suppress(TimeoutError):
                truths = [
                    Judge({"a": a}).verdict(quantifier, body) for quantifier, _, body in parts
                ]
                found = truth(answer, lambda p, a=a: sign(p(a)))
                assert found == (connected(word, *truths) is True), (read.text, a)
                compared += 1


@pytest.mark.parametrize("relation", RELATIONS)
def test_every_kind_of_root_against_exact_values(relation):
    forms = {
        "a + b c^(1/2)": lambda a, b, r: a + b * r**6,
        "a + b c^(3/4)": lambda a, b, r: a + b * r**9,
        "a + b (-c)^(1/3)": lambda a, b, r: a - b * r**4,
        "a + b c^(1/4) - c^(3/4)": lambda a, b, r: a + b * r**3 - r**9,
        "|a - c^(1/2)| - max(b, 0, a) b": lambda a, b, r: abs(a - r**6) - max(b, 0, a) * b,
    }
    for text, value in forms.items():
        read = read_formula(f"{text} {relation} 0")
        for a, b, r in random.Random(text).sample([*product([-1, 0, 1], repeat=3)], 8):
            values = {"a": Fraction(a), "b": Fraction(b), "c": Fraction(r) ** 12}
            assert holds_at(read, values) == RELATIONS[relation](value(a, b, abs(r)), 0)


@pytest.mark.parametrize(
    ("text", "prefix"),
    [
        ("(forall x: x^2 > p) or x < 0", "forall x'"),
        ("forall x: exists x: x > 0", "forall x, exists x'"),
        ("p > 0 <=> forall x: x^2 > p", "forall x, exists x'"),
        ("forall x: |x| + sqrt(x) + cbrt(x) <= max(a, 1/x)", "forall x"),
        ("forall x: exists y: y + x^(1/3) + x^(2/3) > 0", "forall x, forall _g1, exists y"),
    ],
)
def test_prefixes(text, prefix):
    assert ", ".join(map(" ".join, read_formula(text).prefix)) == prefix


@pytest.mark.parametrize(
    ("text", "a", "expected"),
    [
        ("0 * (1/a) = 0", 0, [False, True, False]),
        ("a = 0 or 1/a > 0", 0, [True, False, False]),
        ("1/sqrt(a) > 0", -1, [False, False, True]),
        ("1/sqrt(a) > 0", 0, [False, True, False]),
        ("exists x: x/a > 0", 0, [False, True, False]),
        ("exists x: 1/(x a) > 0", 0, [False, False, False]),
    ],
)
def test_the_causes_of_being_undefined_are_told_apart(text, a, expected):
    found = formulas_of_tree(read_tree(text).tree)
    questions = (PrenexFormula.of(read).at({"a": a}) for read in found)
    assert list(map(eliminated, questions)) == expected
