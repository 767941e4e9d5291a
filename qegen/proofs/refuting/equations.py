"""Steps that trade an equation for fewer variables, or for homogeneous facts.

Each function yields *plans*: lists of steps, after which the search starts afresh.
"""

from collections.abc import Iterator, Sequence
from math import prod

from flint import fmpq_mpoly

from qegen.algebra import checked
from qegen.algebra.formula import NONZERO, ZERO
from qegen.algebra.multivariate import coefficients_in, degree_in
from qegen.proofs.refuting import attempts
from qegen.proofs.refuting.attempts import Step, cases_on, degrees_in, names_in
from qegen.verifier.goals import Fact, Goal

Plans = Iterator[list[Step]]


def forced_plan(goal: Goal) -> list[Step]:
    """Return steps that lose nothing and leave no choice worth making, if there are any."""
    for fact in attempts.equations_of(goal):
        equation, names = fact.polynomial, names_in(goal, fact.polynomial)
        if len(names) == equation.total_degree() == 1:
            return solving_for(goal, equation, names[0])
        if (factors := checked.factorisation(equation)[1]) and sum(k for _, k in factors) > 1:
            factor = min((f for f, _ in factors), key=len)
            is_implied = goal.signs(factor) == ZERO
            return (
                attempts.forgetting(goal, [fact])
                if is_implied
                else cases_on(goal, factor, "!=", "=")
            )
    return []


def homogenising(goal: Goal, equation: fmpq_mpoly) -> Plans:
    """For an equation such as a + b + c = 3 or abc = 1."""
    names, constant = names_in(goal, equation), equation(*[0] * len(goal.variables))
    if not constant or len(degrees := degrees_in(equation, names)) != 2 or len(names) < 2:
        return
    form, main = 1 - equation / constant, attempts.main_fact(goal).polynomial
    for scaled in dict.fromkeys([tuple(goal.variables), tuple(names)][::-1]):
        if len({degree % degrees[1] for degree in degrees_in(main, scaled)}) == 1:
            yield [{"step": "homogenise", "by": str(form), "weights": dict.fromkeys(scaled, 1)}]
            if len(attempts.equations_of(goal)) == 1:
                return
            break
    if form == prod(map(goal.variable, names)) and len(names) > 2:
        nonzero = [x for name in names for x in cases_on(goal, goal.variable(name), "!=", "=")]
        yield [*nonzero, _in_quotients(goal, names)]
        if all(attempts.direction(goal.signs(goal.variable(name))) > 0 for name in names):
            yield [*nonzero, *_in_powers(goal, names)]


def bounds_scale(goal: Goal, equation: fmpq_mpoly) -> bool:
    """Whether it has two homogeneous parts, in all the variables, and `homogenising` cannot do."""
    names = names_in(goal, equation)
    is_whole = len(names) > 2 and names == attempts.active_names(goal)
    return (
        is_whole and len(degrees_in(equation, names)) == 2 and not any(homogenising(goal, equation))
    )


def _in_quotients(goal: Goal, names: Sequence[str]) -> Step:
    """Put a = x/y, b = y/z and c = z/x."""
    new = attempts.new_names(goal, len(names), "xyzwuvpqr")
    put = {old: [new[k], new[(k + 1) % len(new)]] for k, old in enumerate(names)}
    where = {name: "*".join(names[k:-1]) or "1" for k, name in enumerate(new)}
    return {"step": "substitute", "put": put, "where": where}


def _in_powers(goal: Goal, names: Sequence[str]) -> list[Step]:
    """Put a = x^3 and so on, which keeps the symmetry, and make any degrees homogeneous."""
    new = attempts.new_names(goal, len(names), "xyzwuvpqr")
    index, roots = len(new), dict(zip(new, names, strict=True))
    put = [
        {"step": "substitute", "put": {a: f"{x}^{index}"}, "where": {}} for x, a in roots.items()
    ]
    return [{"step": "name", "as": roots, "root": index}, *put]


def solving(goal: Goal) -> Plans:
    """Solve an equation for the variable of degree 1 that keeps the other facts simplest."""
    equations = [fact.polynomial for fact in attempts.equations_of(goal)]
    main, choices = attempts.main_fact(goal).polynomial, []
    for equation in equations:
        for name in reversed(names_in(goal, equation)):
            if len(columns := coefficients_in(equation, name)) == 2:
                signs = goal.signs(columns[1])
                spoiled = sum(degree_in(other, name) > 0 for other in equations)
                degrees = (columns[1].total_degree(), equation.total_degree())
                cost = (0 in signs, degrees, spoiled, degree_in(main, name))
                choices += [(cost, equation, name)] if signs & NONZERO else []
    if choices:
        yield solving_for(goal, *min(choices, key=lambda choice: choice[0])[1:])


def solving_for(goal: Goal, equation: fmpq_mpoly, name: str) -> list[Step]:
    constant, slope = coefficients_in(equation, name)
    if slope.leading_coefficient() < 0:
        constant, slope = -constant, -slope
    value = str(-constant / slope) if slope.is_constant() else [str(-constant), str(slope)]
    step = {"step": "substitute", "put": {name: value}, "where": {}}
    return [*cases_on(goal, slope, "!=", "="), step]


def naming_slack(goal: Goal, fact: Fact) -> Plans:
    """Trade a variable, of degree 1 in a nonlinear inequality, for the value of that inequality."""
    form = attempts.direction(fact.signs) * fact.polynomial
    for name in reversed(names_in(goal, form)):
        columns = coefficients_in(form, name)
        if len(columns) == 2 and attempts.direction(goal.signs(columns[1])) > 0:
            (slack,) = attempts.new_names(goal, 1)
            put = {name: [f"{slack} - ({columns[0]})", str(columns[1])]}
            step = {"step": "substitute", "put": put, "where": {slack: str(form)}}
            yield [*cases_on(goal, columns[1], "!=", "="), step]
            return
