"""Each exact route on its own against Z3, on seeded problems that are tight at a chosen point."""

import re
from contextlib import suppress
from fractions import Fraction
from functools import partial
from random import Random

import z3

from qegen.decide.general_systems import root_systems
from qegen.language.general_reading import read_general
from qegen.real.root_solver import RootSolver
from qegen.real.solver import first_solution
from qegen.support.deadline import run_limited
from qegen.support.errors import InputError, Unfinished
from qegen.symmetric.orderings import assumed_order
from tests.matrices import seeds

SEEDS = seeds(16, in_ci=48)
SECONDS = 1
ROUTES = [RootSolver(), RootSolver(powers=True), RootSolver(subdivides=False)]
# Several leave only a curve, a point, or a region with an isolated point beside it.
CONDITIONS = [
    [],
    ["a > 0", "b > 0"],
    ["a >= 0", "b >= 0", "a + b == 2"],
    ["a*a + b*b == 2"],
    ["a*b == 1"],
    ["(a - b)*(a - b) <= 0"],
    ["(a - 1)*(a - 1) + (b - 1)*(b - 1) <= 0"],
    ["a >= b", "b >= 1", "a + b <= 2"],
    ["((a - 1)*(a - 1) + (b - 1)*(b - 1))*(a - 3) >= 0"],
    ["a >= 0", "b >= a", "b <= 1"],
    ["sqrt(a) + sqrt(b) <= 2"],
    ["a > 0", "b > 0", "a*b >= 1"],
]
# Each is 1 at (1, 1).
TERMS = [
    *("a", "b", "a*b", "a*a", "a/b", "2/(a + b)", "1/(2*a - b)", "sqrt(a)", "sqrt(a*b)", "cbrt(b)"),
    *("sqrt((a*a + b*b)/2)", "sqrt(2*a - b)", "abs(2*a - 3*b)", "max(a, b)", "min(a*a, b)"),
    *("1 + sqrt(-(a - b)*(a - b))", "sqrt(a*a)", "2/(1 + sqrt(b))", "cbrt(2*a - b)"),
]


def random_problem(seed):
    random = Random(seed)
    terms = [(random.choice([-2, -1, 1, 1, 2]), term) for term in random.sample(TERMS, 2)]
    if random.random() < 0.5:
        swapped = partial(re.sub, r"\b[ab]\b", lambda letter: "ab"[letter[0] == "a"])
        terms += [(c, swapped(term)) for c, term in terms]
    square = f"{random.choice([0, 1, 9])}*((a - 1)*(a - 1) + (b - 1)*(b - 1))"
    left = " + ".join([square, *(f"({c})*({term})" for c, term in terms)])
    bound = sum(c for c, _ in terms) + random.choice([0, 0, Fraction(1, 1000), Fraction(-1, 1000)])
    claim = f"{bound.denominator}*({left}) {random.choice(['>=', '>=', '>'])} {bound.numerator}"
    return claim, CONDITIONS[seed % len(CONDITIONS)]


def fails_by_z3(claim, conditions):
    """Return None if Z3 gives up. Python evaluates these texts of our own into its terms."""
    context, needs = z3.Context(), []

    def root(index, radicand):
        value = z3.FreshReal("root", context)
        needs.extend([value**index == radicand, *([value >= 0] if index == 2 else [])])
        return value

    names = {name: z3.Real(name, context) for name in "ab"}
    names |= {"sqrt": partial(root, 2), "cbrt": partial(root, 3), "abs": z3.Abs}
    names |= {"max": lambda x, y: z3.If(x > y, x, y), "min": lambda x, y: z3.If(x < y, x, y)}
    formulas = [z3.Not(eval(claim, names)), *(eval(text, names) for text in conditions)]
    pending = [*formulas, *needs]
    for term in pending:
        pending += term.children()
        needs += [term.arg(1) != 0] if z3.is_div(term) else []
    solver = z3.Tactic("qfnra-nlsat", context).solver()
    solver.add(*formulas, *needs)
    return {"sat": True, "unsat": False}.get(str(solver.check()))


def solved(solver, problems):
    ordered = (x.adding(*assumed_order(x)) if solver.subdivides else x for x in problems)
    return first_solution(map(solver.solve, ordered))


def comparisons(seed):
    """Yield whether each route that ends in time agrees with Z3, and gives a true witness."""
    claim, conditions = random_problem(seed)
    with suppress(Unfinished, InputError):
        form = read_general(claim, given=[*conditions, "a, b in R"])
        (link,) = form.links
        problems = list(root_systems(form, form.counterexamples(link)))
        conditions = conditions + ["a*a + b*b > 0"] * form.spares_origin(link)
        fails = run_limited(fails_by_z3, claim, conditions, timeout=SECONDS)
        for solver in ROUTES if fails is not None else ():
            point = run_limited(solved, solver, problems, timeout=SECONDS)
            yield not fails if point is None else fails and form.is_broken(link, point[:2])


def all_comparisons():
    return {seed: list(comparisons(seed)) for seed in SEEDS}


def test_every_route_agrees_with_z3():
    # A worker has one thread, so it can fork its own workers, which is far quicker.
    results = run_limited(all_comparisons, timeout=600)
    assert [random_problem(seed) for seed, agreed in results.items() if not all(agreed)] == []
    assert sum(map(len, results.values())) > len(SEEDS)
