"""No step loses a point: each is tried on random goals that are built around a known point."""

import random
from contextlib import suppress
from functools import cache
from itertools import permutations
from math import prod

import pytest
import z3
from flint import fmpq

from qegen.algebra.formula import RELATION_OF_SIGNS, SIGNS_OF_RELATION
from qegen.verifier import work
from qegen.verifier.expressions import read_expression
from qegen.verifier.goals import Fact, Goal
from qegen.verifier.proof_trees import apply_step
from qegen.verifier.questions import Question, goals_in_totals
from qegen.verifier.reading import Rejected
from tests.matrices import IN_CI
from tests.verifier.samples import step

NAMES = ("a", "b", "c")
RING = work.ring_of(NAMES)
TRIALS = 200 if IN_CI else 40
RELATIONS = sorted(SIGNS_OF_RELATION)


def sign_at(polynomial, point):
    value = polynomial(*(fmpq(point[name]) for name in polynomial.context().names()))
    return (value > 0) - (value < 0)


def holds(fact, point):
    signs = [sign_at(part, point) for part in fact.parts]
    return prod(signs) in fact.signs and all(signs[1:])


def has(goal, point):
    def all_hold(facts):
        return all(holds(fact, point) for fact in facts)

    is_inside = all_hold(goal.all_facts) and all(any(map(all_hold, x)) for x in goal.choices)
    assert not (is_inside and goal.is_empty)
    return is_inside


def polynomial(rng, degree=None, ring=RING):
    """A form of this degree, or else anything of degree up to 2."""
    degrees = [degree or rng.randint(0, 2) for _ in range(rng.randint(1, 3))]
    terms = (prod(rng.choices(ring.gens(), k=k)) * rng.choice([-2, -1, 1, 1, 3]) for k in degrees)
    return sum(terms, ring.constant(0))


def true_fact(rng, subject, point, divisors=()):
    divisors = tuple(x for x in divisors if sign_at(x, point))
    sign = prod(sign_at(x, point) for x in (subject, *divisors))
    signs = rng.choice([SIGNS_OF_RELATION[x] for x in RELATIONS if sign in SIGNS_OF_RELATION[x]])
    return Fact(subject, signs, divisors)


def goal_around(rng, degree=None):
    point = {name: fmpq(rng.randint(-2, 3)) for name in NAMES}
    subjects = [*rng.sample(RING.gens(), 2), polynomial(rng, degree), polynomial(rng, degree)]
    claim = true_fact(rng, polynomial(rng, degree), point, [polynomial(rng, degree)])
    goal = Goal.of(NAMES, [true_fact(rng, x, point) for x in subjects], claim)
    assert has(goal, point)
    return goal, point


def trials():
    return (random.Random(seed) for seed in range(TRIALS))


def kept(goal, record, *points):
    """Whether the step was accepted. If so, one of its goals must have one of the points."""
    with suppress(Rejected):
        goals = apply_step(goal, record)
        assert any(has(x, point) for x in goals for point in points), record
        return True
    return False


def text(rng, depth=1):
    def factor():
        if depth and rng.random() < 0.4:
            return f"({text(rng, depth - 1)})^{rng.randint(0, 3)}"
        return rng.choice([*NAMES, "a^2", "claim", "2/3", "0"])

    terms = ["*".join(factor() for _ in range(rng.randint(1, 2))) for _ in range(rng.randint(1, 3))]
    return rng.choice(["", "-"]) + rng.choice([" + ", " + ", " - "]).join(terms)


def test_a_text_has_its_value_and_one_of_the_signs_that_are_read():
    informative = 0
    for rng in trials():
        (goal, point), written = goal_around(rng), text(rng)
        found = read_expression(goal, written)
        names = point | {"claim": goal.claim.polynomial(*point.values()), "third": fmpq(2, 3)}
        value = eval(written.replace("^", "**").replace("2/3", "third"), names)
        assert found.polynomial(*point.values()) == value
        assert sign_at(found.polynomial, point) in found.signs
        informative += len(found.signs) < 3
    assert informative > TRIALS / 4


def test_steps_that_keep_the_variables_keep_the_point():
    accepted = dict.fromkeys(["cases", "identity", "divide", "forget"], 0)
    for rng in trials():
        goal, point = goal_around(rng)
        factor, equation = polynomial(rng), polynomial(rng)
        equation -= equation(*point.values())
        product = true_fact(rng, factor * polynomial(rng), point)
        goal = goal.having(product, Fact(equation, SIGNS_OF_RELATION["="]))
        left, is_claim = text(rng), rng.random() < 0.5
        for record in [
            step("cases", on=text(rng), relations=rng.sample(RELATIONS, 2)),
            step("identity", left=left, right=text(rng), claim=is_claim),
            step("identity", left=left, right=f"{left} + a*({equation})", modulo=str(equation)),
            step("identity", left=str(factor), right="0", modulo=str(factor)),
            step("divide", fact=str(product.polynomial), by=str(factor)),
            step("divide", fact="claim", by=rng.choice(["-2", "a", "claim"])),
            step("forget", facts=["claim", "a"]),
        ]:
            accepted[record["step"]] += kept(goal, record, point)
    assert min(accepted.values()) > TRIALS / 4


def test_an_ordering_keeps_a_point_of_the_orbit():
    a, b, c = RING.gens()
    accepted = 0
    for rng in trials():
        goal, point = goal_around(rng)
        if rng.random() < 0.7:
            form = polynomial(rng)
            cyclic = form + form.compose(b, c, a) + form.compose(c, a, b)
            goal = Goal.of(NAMES, [], true_fact(rng, cyclic**2 - 4, point))
        moves = [{"a": "b", "b": "c", "c": "a"}, {"a": "b", "b": "a"}, {"a": "b"}]
        moves.append({name: f"-{name}" for name in NAMES})
        orbit = [
            dict(zip(NAMES, (way * x for x in row), strict=True))
            for row in permutations(point.values())
            for way in (1, -1)
        ]
        record = step(
            "order", moves=rng.sample(moves, rng.randint(1, 2)), least=str(polynomial(rng))
        )
        accepted += kept(goal, record, *orbit)
    assert 0.1 < accepted / TRIALS < 0.8


def test_scaling_keeps_a_multiple_of_the_point():
    accepted = 0
    for rng in trials():
        (goal, point), form = goal_around(rng, rng.choice([None, 2, 2])), polynomial(rng, 1)
        size = abs(form(*point.values())) or 1
        record = step("scale", fix=str(form), weights=dict.fromkeys(NAMES, 1))
        accepted += kept(goal, record, {name: x / size for name, x in point.items()})
    assert 0.4 < accepted / TRIALS < 0.95


def test_homogenising_keeps_the_point():
    accepted = 0
    for rng in trials():
        (goal, point), form = goal_around(rng), polynomial(rng, rng.randint(1, 2))
        if rng.random() < 0.8 and (value := form(*point.values())):
            form /= value
            goal = goal.having(Fact(form - 1, SIGNS_OF_RELATION["="]))
        record = step("homogenise", by=str(form), weights=dict.fromkeys(NAMES, 1))
        accepted += kept(goal, record, point)
    assert 0.3 < accepted / TRIALS < 0.95


def test_a_substitution_keeps_the_image_of_the_point():
    accepted = 0
    for rng in trials():
        goal, point = goal_around(rng)
        a, b, c = point.values()
        ratios = [a / b if b else 0, a * (b - c), a + b]
        for put, where, u in [
            ("u*b", ["a", "b"], ratios[0]),
            (["u", "b - c"], "a*(b - c)", ratios[1]),
            (["u", "c"], "a*c", a * c),
            ("u - b", "a + b", a + b),
            ("u + b", "a + b", a + b),
        ]:
            record = step("substitute", put={"a": put}, where={"u": where})
            accepted += kept(goal, record, {"u": u, "b": b, "c": c})
        solved = goal.having(Fact(RING.gen(0) * RING.gen(1) - a * b, SIGNS_OF_RELATION["="]))
        accepted += kept(solved, step("substitute", put={"a": [str(a * b), "b"]}, where={}), point)
    assert 1 < accepted / TRIALS < 5


def test_not_even_an_empty_goal_divides_by_zero():
    goal = Goal.of(NAMES, [Fact(RING.gen(0), SIGNS_OF_RELATION[x]) for x in "<>"])
    with pytest.raises(Rejected, match="denominator"):
        apply_step(goal, step("substitute", put={"b": "u"}, where={"u": ["b", "a - a"]}))


def test_a_named_root_exists_at_the_point():
    accepted = 0
    for rng in trials():
        (goal, point), index = goal_around(rng), rng.randint(1, 3)
        root = point["a"] if index % 2 else abs(point["a"])
        record = step("name", as_={"u": [f"a^{index}*b", "b"]}, root=index)
        accepted += kept(goal, record, point | {"u": root})
        assert not kept(goal, step("name", as_={"u": "-1 - a^2"}, root=2))
    assert 0.1 < accepted / TRIALS < 0.9


def test_a_subdivision_keeps_the_image_of_the_point():
    for rng in trials():
        goal, point = goal_around(rng)
        ray = {
            name: fmpq(rng.randint(1, 3)) for name in sorted(rng.sample(NAMES, rng.randint(2, 3)))
        }
        goals = apply_step(goal, step("subdivide", at={name: str(x) for name, x in ray.items()}))
        least = min(ray, key=lambda name: point[name] / ray[name])
        moved = {x: point[x] - ray[x] / ray[least] * point[least] for x in ray if x != least}
        assert has(goals[list(ray).index(least)], point | moved)


@cache
def in_totals(statement, *given):
    return goals_in_totals(Question(statement, given), 2, None)[0].goal


@pytest.mark.parametrize(
    ("record", "reason"),
    [
        (step("integers", on="1/2*n"), "integer"),
        (step("integers", on="P1"), "integer"),
        (step("scale", fix="P1", weights={"P1": 1, "P2": 2}), "total does not scale"),
        (step("scale", fix="P1", weights={"P1": 1, "P2": 2, "x": 1, "n": 1}), "homogeneous"),
        (step("name", as_={"x": "P1"}, root=1), "taken"),
        (step("cases", on="x", relations=[">=", "<"]), "factor"),
    ],
)
def test_a_step_may_not_misuse_n_or_the_totals(record, reason):
    with pytest.raises(Rejected, match=reason):
        apply_step(in_totals("n P2 >= P1^2"), record)


def test_a_product_and_a_bound_on_each_do_not_scale():
    record = step("scale", fix="P1", weights={"P1": 1, "T1": 1, "x": 1})
    with pytest.raises(Rejected, match="does not scale"):
        apply_step(in_totals(r"P1 >= \prod_i x_i"), record)
    with pytest.raises(Rejected, match="homogeneous"):
        apply_step(in_totals(r"P1 >= \max_i x_i", "x_i <= 1"), record)
    assert apply_step(in_totals(r"P1 >= \max_i x_i", "x_i >= 0"), record)[0].totals


def test_a_variable_that_changes_its_meaning_loses_its_totals_and_is_no_integer():
    goal = in_totals("n P2 >= P1^2")
    (halved,) = apply_step(goal, step("substitute", put={"n": "2*n"}, where={"n": "1/2*n"}))
    assert (halved.totals, halved.integers) == (None, frozenset())
    (turned,) = apply_step(goal, step("order", moves=[{"P1": "-P1"}], least="P1"))
    assert turned.totals is None


def has_point_by_z3(facts):
    solver, unknowns = z3.SolverFor("QF_NRA"), z3.Reals("x y")
    for subject, signs, _ in facts:
        terms = (
            int(c.p) * prod(x for x, k in zip(unknowns, powers, strict=True) for _ in range(k))
            for powers, c in subject.terms()
        )
        value = sum(terms, z3.RealVal(0))
        solver.add(z3.Or([(value < 0, value == 0, value > 0)[sign + 1] for sign in signs]))
    return solver.check() == z3.sat


def has_point_by_cells(ring, facts):
    with suppress(Rejected):
        return bool(apply_step(Goal(ring, None, tuple(facts)), step("cells", variables=["x", "y"])))
    return True


def test_cells_agree_with_z3():
    ring, answers = work.ring_of("xy"), []
    x, y = ring.gens()
    for rng in trials():
        subjects = [polynomial(rng, ring=ring) for _ in range(3)]
        # Sums of squares have isolated zeros, often at irrational points.
        subjects[0] = rng.choice([subjects[0], (x * x - 2) ** 2 + subjects[0] ** 2, x * y * y - 2])
        facts = [Fact(p, rng.choice(list(RELATION_OF_SIGNS))) for p in subjects]
        answers.append(has_point_by_z3(facts))
        assert has_point_by_cells(ring, facts) == answers[-1], facts
    assert 0.2 < sum(answers) / TRIALS < 0.8


@pytest.mark.parametrize(
    ("facts", "expected"),
    [
        (["(x^2 - 2)^2 + (y - x)^2 =", "y - 1 >"], True),
        (["(x^2 - 2)^2 + (y - x)^2 =", "y - 2 >"], False),
        (["x^2 + y^2 - 3 <=", "x*y - 3/2 >="], True),
        (["x^2 + y^2 - 3 <=", "x*y - 3/2 >"], False),
        (["x^2 - 2 =", "x*y - 1 =", "y^2 - 1/2 !="], False),
        (["(x^2 - 2)*y^2 + y - 1 =", "x^2 - 2 >=", "x^2 - 2 <="], True),
        (["y^2 - x^2*(x - 1) =", "x - 1 <"], True),
    ],
)
def test_cells_find_isolated_points(facts, expected):
    empty = Goal.of("xy", [])
    pairs = (fact.rsplit(" ", 1) for fact in facts)
    read = [Fact(read_expression(empty, x).polynomial, SIGNS_OF_RELATION[r]) for x, r in pairs]
    assert has_point_by_cells(empty.ring, read) == expected
