"""End a goal by cells, in two variables or in as many more as can be scaled to 1."""

from functools import reduce

from flint import fmpz, fmpz_mat

from qegen.algebra.formula import NONZERO
from qegen.algebra.multivariate import degree_in
from qegen.proofs.refuting import attempts
from qegen.proofs.refuting.attempts import Method, Refutation, SearchPass
from qegen.verifier.goals import Goal


def by_cells(search: SearchPass, solve: Method, goal: Goal) -> Refutation | None:
    """`solve` takes the cases in which a variable that is scaled is 0."""

    def in_plane(goal: Goal) -> Refutation | None:
        for fact in filter(attempts.is_bound, attempts.equations_of(goal)):
            (name,) = attempts.names_in(goal, fact.polynomial)
            steps = attempts.solving_for(goal, fact.polynomial, name)
            return search.through(goal, steps, solve if len(fact.polynomial) == 1 else in_plane)
        names, main = attempts.active_names(goal), attempts.main_fact(goal).polynomial
        # The last variable is eliminated first.
        names.sort(key=lambda name: -degree_in(main, name))
        scalings = _scalings(goal)
        useful = [weights for weights in scalings if any(weights[x] for x in names)]
        if len(names) < 2 or (len(names) == 2 and not useful):
            step = {"step": "cells", "variables": names or list(goal.variables[:1])}
            return search.through(goal, [step], attempts.give_up)
        if len(names) - len(useful) > 2:
            return None
        weights = useful[0]
        fixed = min(
            (x for x in names if weights[x]), key=lambda x: len(goal.signs(goal.variable(x)))
        )
        return search.through(goal, [{"step": "scale", "fix": fixed, "weights": weights}], in_plane)

    # An open set that has a point has one off the zeros of any polynomial.
    is_open = 0 not in attempts.main_fact(goal).signs and not attempts.equations_of(goal)
    needless = [x for x in goal.facts if is_open and x.signs == NONZERO]
    return search.through(goal, attempts.forgetting(goal, needless), in_plane)


def _scalings(goal: Goal) -> list[dict[str, int]]:
    """Return a basis of the weights for which every fact is homogeneous."""
    gaps = {
        tuple(int(x - y) for x, y in zip(monomial, p.monomial(0), strict=True))
        for p in goal.polynomials()
        for monomial in p.monoms()
    }
    kernel, size = fmpz_mat(sorted(gaps)).nullspace()
    rows = kernel.transpose().tolist()[:size]
    rows = [[x // reduce(fmpz.gcd, row) * (1 if sum(row) > 0 else -1) for x in row] for row in rows]
    return [dict(zip(goal.variables, map(int, row), strict=True)) for row in rows]
