"""Each method for several nonlinear variables, against Z3 at degenerate values of the parameters.

Those values are small integers, zeros among them, and the roots of the answer's own polynomials.
"""

import random
from contextlib import suppress
from contextvars import copy_context
from fractions import Fraction
from functools import partial

import pytest
import z3
from flint import fmpq, fmpq_mpoly_ctx, fmpq_poly

from qegen import InputError, eliminate
from qegen.algebra.digits import fraction_text
from qegen.algebra.formula import atoms, map_subjects, truth
from qegen.algebra.multivariate import univariate
from qegen.algebra.roots import Algebraic, real_roots, sample_points, sign
from qegen.algebra.subresultants import CountedProducts
from qegen.language.plain_formulas import read_formula
from qegen.real.elimination import methods, stepwise
from qegen.real.elimination.case_tree import CaseTree
from qegen.real.elimination.formulas import partly_eliminated, quantifier_free
from qegen.real.elimination.postponing import Postponed
from qegen.real.elimination.prenex import PrenexFormula
from qegen.real.frozen import frozen
from qegen.real.z3_terms import z3_formula, z3_term
from qegen.support.budget import Budget
from qegen.support.reach import HAS_EXTRA_TIME
from tests.matrices import IN_CI
from tests.quantified import as_function, grid, random_formula

SEEDS, LINES = (range(4), 10) if IN_CI else (range(1), 3)
TACTICS = [stepwise.BY_TREES, stepwise.BY_SUBSTITUTION, stepwise.BY_CELLS, stepwise.BY_EVERYTHING]


def judged(question, values):
    """Return Z3's verdict at algebraic values of the parameters, or None if it has none."""
    context = z3.Context()
    names = question.ring.context.names()
    unknowns = {name: z3.Real(name, context) for name in names}
    fixed = {
        name: fmpq(*x.rational.as_integer_ratio()) for name, x in values.items() if x.degree == 1
    }
    terms = list(unknowns.values())
    claim = z3_formula(question.body, lambda p: z3_term(p.value.subs(fixed), terms), context)
    blocks = question.blocks
    is_negated = bool(blocks) and blocks[0][0] == "forall"
    for kind, variables in reversed(blocks[1:]):
        claim = (z3.Exists if kind == "exists" else z3.ForAll)([terms[v] for v in variables], claim)
    solver = z3.Tactic("nlqsat" if len(blocks) > 1 else "qfnra-nlsat", context).solver()
    solver.set(timeout=300)
    solver.add(z3.Not(claim) if is_negated else claim)
    for name, x in [*values.items(), (names[-1], question.ring.field.theta)]:
        if x.degree > 1:
            low, high = (z3.RealVal(fraction_text(end), context) for end in x.interval)
            minimal = z3_term(question.ring.in_variable(x.polynomial, names.index(name)), terms)
            solver.add(minimal == 0, low <= unknowns[name], unknowns[name] <= high)
    answer = solver.check()
    return None if answer == z3.unknown else (answer == z3.sat) != is_negated


def compare(question, answers, rng, lines, most):
    """Along lines of the parameters' space, the answers agree at every root and between roots."""
    ring, verdicts = question.ring, set()
    for _ in range(lines):
        free, *others = rng.sample(question.parameters, len(question.parameters))
        line = {name: rng.choice([0, 0, 1, 1, -1, 2, -2, 3]) for name in others}
        index = ring.names.index(free)
        on_line = [
            map_subjects(x, lambda p, at=line, i=index: univariate(p.value.subs(at), i))
            for x in answers
        ]
        roots = real_roots(
            ring.field.modulus, *(x.subject for each in on_line for x in atoms(each))
        )
        points = [*roots, *map(Algebraic.from_rational, sample_points(roots))]
        asked = rng.sample(points, min(most, len(points)))
        for point in points:
            values = {free: point} | {x: Algebraic.from_rational(line[x]) for x in others}
            found = {truth(each, point.sign_of) for each in on_line}
            if point in asked and point.degree < 5:
                found |= {judged(question, values)} - {None}
            assert len(found) == 1, values
            verdicts |= found
    return verdicts


def by_each_method(question, steps):
    answers = []
    with suppress(InputError):
        answers.append(methods.decomposed(question, Budget(steps)))
    for tactics in TACTICS:
        with suppress(InputError):
            answers.append(methods.stepwise(question, tactics, Budget(steps)))
    return answers


def imported(question, formula):
    return map_subjects(formula, lambda p: frozen(p.project_to_context(question.ring.context)))


KINDS = {
    "conics": (
        "exists x, y",
        [["x^2", "y^2", "1"], ["x y", "x", "1"], ["x^2", "y", "1"], ["x", "y"]],
        3,
    ),
    "cubics": ("forall x, y", [["x^3", "y^2", "1"], ["x y^2", "x", "1"], ["y^3", "x y"]], 2),
    "even": ("exists x, y", [["x^4", "y^2", "1"], ["x^2 y^2", "x^2"], ["x", "1"]], 3),
    "pencils": ("exists x, y", [["x^2", "y^2", "x", "y", "1"], ["x^2", "x y", "y^2", "y", "1"]], 2),
    "three": ("exists x, y, z", [["x y", "z^2", "1"], ["x^2", "y z"], ["x", "y", "z", "1"]], 3),
    "forms": ("forall x, y, z", [["x^2", "y^2", "z^2", "x y", "y z"], ["x", "y"], ["z"]], 3),
    "alternating": (
        "forall x: exists y",
        [["x^2", "y^2", "1"], ["x y", "x", "1"], ["x", "y^3"]],
        2,
    ),
    "twice": ("exists x: forall y: exists z", [["x y", "z^2", "1"], ["y^2", "x z"], ["x", "z"]], 2),
}


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", list(KINDS)[:: 1 if IN_CI else 2])
def test_random_formulas(kind, seed):
    head, monomials, count = KINDS[kind]
    rng, answers = random.Random(f"{kind} {seed}"), []
    while len(answers) < 2 or all(isinstance(answer, bool) for answer in answers):
        question = PrenexFormula.of(
            read_formula(f"{head}: {random_formula(rng, monomials, count)}")
        )
        answers = by_each_method(question, 100_000) if question.parameters else []
        if answers:
            compare(question, answers, rng, lines=2, most=3)


ORTHANT = "x >= 0 and y >= 0 and z >= 0"
FORM = "a x^2 + b y^2 + c z^2 + 2 d x y + 2 f x z + 2 g y z"
CONIC = "a x^2 + b y^2 + c + 2 d x y + 2 f x + 2 g y"


@pytest.mark.parametrize(
    ("text", "most_atoms"),
    [
        (f"forall x, y, z: {FORM} >= 0", 7),
        (f"forall x, y, z: x^2 + y^2 + z^2 = 1 implies {FORM} > 0", 3),
        (f"forall x, y, z: {ORTHANT} implies {FORM} >= 0", 13),
        (f"forall x, y, z: {ORTHANT} and x + y + z > 0 implies {FORM} > 0", 13),
        (f"forall x, y, z: x > 0 and y >= x implies {FORM} >= 0", 13),
        (f"forall x, y: x >= 0 and y >= 0 and x + y <= 1 implies {CONIC} > 0", 13),
        (f"exists x, y: 0 < x < 1 and 0 <= y <= 2 and {CONIC} > 0", 40),
        ("forall x, y: x >= 0 implies a x^2 + y^2 + b x y + c x + 1 > 0", 20),
        ("forall x, y: x^3 - 3 x y^2 + a x + b = 0 and 3 x^2 y - y^3 + a y = 0 implies x < 1", 4),
        ("forall x, y: b^2 (x - c)^2 + a^2 y^2 = a^2 b^2 implies x^2 + y^2 <= 1", 8),
        ("exists x, y: x^2 + y^2 <= 1 and (x - a)^2 + (y - b)^2 <= c", 8),
        ("exists x, y: a = x y and b = x y^2 and c = x^2", 8),
        ("forall x, y, z: x^4 + y^4 + z^4 + a (x^2 y^2 + y^2 z^2) + b x^2 z^2 >= 0", 8),
        ("exists x, y: x^2 + y^2 = 1 and x y > a + sqrt(2) x", 4),
        ("forall x, y: 0 <= x <= 1 and x <= y <= 2 implies a + b x + c y^2 + d x y^2 > 0", 40),
        ("forall x, y: 0 <= x <= 1 and 0 <= y <= 1 implies a + b x + c y + d x y > 0", 4),
        ("exists x, y: x^2 + y^2 <= 1 and b^2 (x - c)^2 + a^2 (y - d)^2 <= a^2 b^2", 15),
    ],
)
def test_questions_that_users_bring(text, most_atoms):
    written = read_formula(text)
    question, formula = PrenexFormula.of(written), quantifier_free(written)
    assert len(list(atoms(formula))) <= most_atoms
    verdicts = compare(
        question, [imported(question, formula)], random.Random(1), lines=LINES, most=2
    )
    assert verdicts


@pytest.mark.parametrize("reach", ["t >= 0", "0 < t < 1"])
def test_a_ray_meets_a_triangle_that_may_be_flat_or_hold_it(reach):
    triangle = "u >= 0 and v >= 0 and u + v <= 1"
    meeting = "a + t b = u + v c and t c = u a + v d and d + t a = v b"
    written = read_formula(f"exists t, u, v: {reach} and {triangle} and {meeting}")
    question = PrenexFormula.of(written)
    answer = methods.directly(question, CaseTree())
    assert compare(question, [answer], random.Random(4), lines=8, most=4) == {True, False}


def test_the_horn_matrix_is_copositive_and_only_just():
    names = ["x1", "x2", "x3", "x4", "x5"]
    cycle = " + ".join(f"{x} * {y}" for x, y in zip(names, [*names[1:], names[0]], strict=True))
    orthant = " and ".join(f"{x} >= 0" for x in names)
    text = f"forall {', '.join(names)}: {orthant} implies ({' + '.join(names)})^2 >= k ({cycle})"
    assert eliminate(text).formula == "k - 4 <= 0"


@pytest.mark.parametrize(
    "text",
    [
        # The polynomial vanishes along whole lines, so the lifting needs Lazard's evaluation.
        "exists x, y: x^2 < 1 and a y^2 + b x y + a x = 0 and y > 1 + x^2",
        "forall x: exists y: a y^2 + b x y + a x > 0 or x^2 = b",
        # The projection's own signs do not tell the true cells from the false.
        "exists x: x^2 + a^2 + b^2 = 3 and x + a > b",
        # Double roots over irrational points.
        "forall x, y: (x^2 - 2)^2 + (y^2 - x - a)^2 > 0 or y < a - 1",
    ],
)
def test_hard_spots_of_the_decomposition(text):
    question = PrenexFormula.of(read_formula(text))
    answer = methods.decomposed(question, Budget(5_000_000))
    assert compare(question, [answer], random.Random(2), lines=6, most=4) == {True, False}


@pytest.mark.parametrize("values", [(1, 1, 1), (1, -2, 1), (0, 0, 0), (2, Fraction(-5, 2), 4)])
def test_values_bring_conditions_and_a_point(values):
    text = "forall x, y: x^2 + y^2 <= 1 implies a x^2 + b x y + c y + 1 > 0"
    question, at = PrenexFormula.of(read_formula(text)), dict(zip("abc", values, strict=True))
    result = eliminate(text, at=at)
    assert result.holds == judged(question, {x: Algebraic.from_rational(at[x]) for x in at})
    conditions = as_function(result.formula)
    assert conditions({x: fmpq(str(at[x])) for x in at})
    for point in list(filter(conditions, grid("abc")))[:6]:
        exact = {x: Algebraic.from_rational(point[x]) for x in point}
        assert judged(question, exact) == result.holds
    if not result.holds:
        (a, b, c), (x, y) = values, dict(result.point).values()
        assert x * x + y * y <= 1 and a * x * x + b * x * y + c * y + 1 <= 0


def test_a_large_sentence_brings_a_point():
    result = eliminate("exists x, y, z: x^4 + y^4 + z^4 = 1 and x y z > 1/3 and x^3 < y z^2")
    x, y, z = dict(result.point).values()
    assert x**4 + y**4 + z**4 == 1 and 3 * x * y * z > 1 and x**3 < y * z * z


def postponed_sign(point, subject):
    if not isinstance(subject, Postponed):
        return sign(subject(*point))
    body = map_subjects(subject.body, lambda row: fmpq_poly([c.value(*point) for c in row]))
    roots = real_roots(*(leaf.subject for leaf in atoms(body)))
    places = [*roots, *map(Algebraic.from_rational, sample_points(roots))]
    return int(any(truth(body, x.sign_of) for x in places))


@pytest.mark.parametrize(
    "text",
    [
        "forall t: 0 <= t <= 1 implies a t^5 + b t^2 + c t + d >= 0",
        "exists t, s: 0 <= t <= 1 and 0 <= s <= 1 and a + t b = s t and c t = s (d + t)",
        "(forall x: x^4 + a x + b > 0) or (c > 0 and exists y: y > 0 and y^3 + c y^2 + d y = a)",
        "forall x, y: x >= 0 and y >= 0 implies x^3 + a y^2 + b x^2 y + c y + d >= 0",
    ],
)
def test_a_last_variable_can_be_left(text):
    written = read_formula(text)
    question, formula = PrenexFormula.of(written), partly_eliminated(written, 0)
    assert any(isinstance(leaf.subject, Postponed) for leaf in atoms(formula))
    verdicts = set()
    for values in random.Random(3).sample(grid("abcd", (-3, -1, 0, 1, 2)), 4 * LINES):
        verdict = truth(formula, partial(postponed_sign, [values[x] for x in question.parameters]))
        exact = {x: Algebraic.from_rational(values[x]) for x in values}
        assert judged(question, exact) in (verdict, None), values
        verdicts.add(verdict)
    assert verdicts == {True, False}


def test_what_is_cheap_is_not_postponed():
    written = read_formula("forall x: a x^2 + b x + c >= 0")
    assert partly_eliminated(written, 100_000) == quantifier_free(written)


def test_what_no_method_reaches_is_refused(monkeypatch):
    monkeypatch.setattr(methods, "ROUNDS", (1000, 5000))
    with pytest.raises(InputError, match="too large: no method .* put numbers"):
        eliminate("forall x, y: x^4 + y^4 + a x^3 y + b x y^2 + c x + d y + 1 >= 0")


def test_a_long_timeout_buys_more_rounds(monkeypatch):
    monkeypatch.setattr(methods, "ROUNDS", (100, 200))
    text = "exists x, y: x^2 + y^2 = 1 and x y + x > a"
    with pytest.raises(InputError, match="too large: no method .* --timeout"):
        eliminate(text)
    context = copy_context()
    context.run(HAS_EXTRA_TIME.set, True)
    assert context.run(eliminate, text).formula == "a < 0 or 16*a^2 - 27 < 0"


def test_counted_resultants_are_flints():
    rng = random.Random(0)
    x, a, b = fmpq_mpoly_ctx.get(("x", "a", "b")).gens()
    choices = [0 * a, 0 * a, a**0, a, -b, a * b - 1, 2 * a]
    for _ in range(150):
        p, q = ([*rng.choices(choices, k=rng.randint(1, 4)), rng.choice(choices[2:])] for _ in "pq")
        f, g = (sum(c * x**k for k, c in enumerate(row)) for row in (p, q))
        assert CountedProducts().resultant(p, q) in (f.resultant(g, 0), -f.resultant(g, 0))
