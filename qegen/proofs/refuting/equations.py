"""Trade an equation for fewer variables, or for homogeneous facts, and then search afresh."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice
from math import prod

from flint import fmpq_mpoly

from qegen.algebra.formula import NONZERO, ZERO
from qegen.algebra.multivariate import coefficients_in, degree_in
from qegen.proofs.refuting import attempts
from qegen.proofs.refuting.attempts import (
    Method,
    Refutation,
    SearchPass,
    Step,
    cases_on,
    degrees_in,
    names_in,
)
from qegen.proofs.refuting.means import by_weights
from qegen.proofs.refuting.radicals import RootRemoval, roots_of
from qegen.verifier import work
from qegen.verifier.goals import Goal


def forced_steps(goal: Goal) -> list[Step]:
    """Return steps that lose nothing and leave no choice worth making, if there are any."""
    for fact in (equations := attempts.equations_of(goal)):
        equation, names = fact.polynomial, names_in(goal, fact.polynomial)
        is_spare = len(equations) > 1 and degrees_in(equation, names) == [1]
        # The alternative of a choice gives the value of its abs, min or max.
        is_spare |= (
            bool(goal.choices)
            and degrees_in(equation, names[-1:]) == [0, 1]
            and equation.derivative(names[-1]).is_constant()
        )
        if is_spare or attempts.is_bound(fact):
            return attempts.solving_for(goal, equation, names[-1])
        factors = work.factors(equation)[1]
        if sum(k for _, k in factors) > 1:
            factor = min((f for f, _ in factors), key=len)
            if goal.signs(factor) == ZERO:
                return attempts.forgetting(goal, [fact])
            return cases_on(goal, factor, "!=", "=")
    return []


def methods_for(search: SearchPass, solve: Method, goal: Goal) -> Iterator[tuple[float, Method]]:
    """Yield each with the part of the remaining work that it may use."""
    facts = attempts.equations_of(goal)
    equations, is_alone = [fact.polynomial for fact in facts], len(facts) == 1

    def after(steps: list[Step]) -> Method:
        return partial(search.through, steps=steps, method=solve)

    plans = [steps for x in equations for steps in _homogenising(goal, x, equations)]
    yield from ((0.8, after(steps)) for steps in plans)
    if is_alone and plans and equations[0].total_degree() == 1:
        return
    yield 0.7, partial(by_weights, search, solve)
    names = names_in(goal, *equations)
    has_two_parts = len(names) > 2 and len(degrees_in(equations[0], names)) == 2
    if is_alone and not plans and has_two_parts and names == attempts.active_names(goal):
        unit = partial(_without_unit, search, solve)
        yield 0.5, partial(search.through, steps=attempts.with_unit(goal), method=unit)
    methods: list[Method] = [
        RootRemoval(search, x, solve).from_all_facts for x in islice(roots_of(goal), 1)
    ]
    if steps := _solving(goal, equations):
        # To solve with a denominator raises the degrees more than squaring does.
        is_polynomial = all(isinstance(x, str) for x in steps[-1]["put"].values())
        methods.insert(0 if is_polynomial else 1, after(steps))
    yield from ((0.6, method) for method in methods)
    if is_alone:
        yield 0.3, after(attempts.forgetting(goal, facts))


def _without_unit(search: SearchPass, solve: Method, goal: Goal) -> Refutation | None:
    """With t written for 1, the one equation gives a power of t."""
    unit = goal.variables[-1]
    for root in (x for x in roots_of(goal) if x.name == unit):
        return RootRemoval(search, root, solve).from_all_facts(goal)
    (equation,) = attempts.equations_of(goal)
    return search.through(goal, attempts.solving_for(goal, equation.polynomial, unit), solve)


def _homogenising(
    goal: Goal, equation: fmpq_mpoly, equations: Sequence[fmpq_mpoly]
) -> Iterator[list[Step]]:
    """Use an equation such as a + b + c = 3 or abc = 1, but not one that defines a root."""
    names, constant = names_in(goal, equation), equation(*[0] * len(goal.variables))
    if not constant or len(degrees := degrees_in(equation, names)) != 2 or len(names) < 2:
        return
    others = [x for x in equations if x is not equation]
    if others and names[-1] not in names_in(goal, *others):
        return
    form, main = 1 - equation / constant, attempts.main_fact(goal).polynomial
    for scaled in (names, goal.variables):
        if all(len({k % degrees[1] for k in degrees_in(x, scaled)}) == 1 for x in (main, *others)):
            yield [{"step": "homogenise", "by": str(form), "weights": dict.fromkeys(scaled, 1)}]
            return
    if form == prod(map(goal.variable, names)) and len(names) > 2:
        nonzero = [x for name in names for x in cases_on(goal, goal.variable(name), "!=", "=")]
        yield [*nonzero, _in_quotients(goal, names)]
        if all(attempts.direction(goal.signs(goal.variable(name))) > 0 for name in names):
            yield [*nonzero, *_in_powers(goal, names)]


def _in_quotients(goal: Goal, names: Sequence[str]) -> Step:
    """Put a = x/y, b = y/z and c = z/x."""
    new = attempts.new_names(goal, len(names), "xyzwuvpqr")
    put = {old: [new[k], new[(k + 1) % len(new)]] for k, old in enumerate(names)}
    where = {name: "*".join(names[k:-1]) or "1" for k, name in enumerate(new)}
    return {"step": "substitute", "put": put, "where": where}


def _in_powers(goal: Goal, names: Sequence[str]) -> list[Step]:
    """Put a = x^3 and so on, which keeps the symmetry, and make any degrees homogeneous."""
    new = attempts.new_names(goal, len(names), "xyzwuvpqr")
    roots = dict(zip(new, names, strict=True))
    put = {old: f"{name}^{len(new)}" for name, old in roots.items()}
    return [
        {"step": "name", "as": roots, "root": len(new)},
        {"step": "substitute", "put": put, "where": {}},
    ]


def _solving(goal: Goal, equations: Sequence[fmpq_mpoly]) -> list[Step]:
    """Solve an equation for the variable of degree 1 that keeps the other facts simplest."""
    main, choices = attempts.main_fact(goal).polynomial, []
    for equation in equations:
        for name in reversed(names_in(goal, equation)):
            columns = coefficients_in(equation, name)
            if len(columns) == 2 and (signs := goal.signs(columns[1])) & NONZERO:
                spoiled = sum(degree_in(other, name) > 0 for other in equations)
                degrees = (columns[1].total_degree(), equation.total_degree())
                choices.append(
                    ((0 in signs, degrees, spoiled, degree_in(main, name)), equation, name)
                )
    return attempts.solving_for(goal, *min(choices, key=lambda x: x[0])[1:]) if choices else []


def naming_slacks(goal: Goal) -> Iterator[list[Step]]:
    """Trade a variable, of degree 1 in a nonlinear condition, for the value of that condition."""
    for fact in attempts.inequalities_of(goal):
        form = attempts.direction(fact.signs) * fact.polynomial
        if fact is goal.claim or fact.divisors or form.total_degree() < 2:
            continue
        for name in reversed(names_in(goal, form)):
            columns = coefficients_in(form, name)
            if len(columns) == 2 and attempts.direction(goal.signs(columns[1])):
                (slack,) = attempts.new_names(goal, 1)
                put = {name: [f"{slack} - ({columns[0]})", str(columns[1])]}
                step = {"step": "substitute", "put": put, "where": {slack: str(form)}}
                yield [*cases_on(goal, columns[1], "!=", "="), step]
                return
