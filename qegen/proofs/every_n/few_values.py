"""Prove a goal in power sums by the verifier's step to few distinct values.

The step leaves values and whole multiplicities. The solver shows where real multiplicities would
fail, so that one of them has to be split at an integer, and the search for proofs ends each case.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import product
from math import floor, gcd

from flint import fmpq_mpoly

from qegen.algebra import checked
from qegen.algebra.formula import NONZERO, ZERO, Atom
from qegen.algebra.multivariate import coefficients_in, degree_in
from qegen.proofs.refuting import attempts, equations
from qegen.proofs.refuting.attempts import Refutation, SearchPass, Step
from qegen.proofs.refuting.search import refute
from qegen.real.root_solver import RootSolver
from qegen.real.root_systems import RootSystem
from qegen.real.solver import Solution
from qegen.real.systems import System, ring_of
from qegen.support.deadline import Deadline
from qegen.verifier import work
from qegen.verifier.goals import Goal
from qegen.verifier.proof_trees import apply_step
from qegen.verifier.reading import Rejected
from qegen.verifier.steps.few_values import HELD_SUMS

_MOST_BLOCKS = 3
_LARGEST_SPLIT = 4
_HELD = ([1], [1, 2], [1, 3], [1, 2, 3], HELD_SUMS)


def prove_by_few_values(goal: Goal, deadline: Deadline) -> list[Step] | None:
    search = SearchPass(10 * work.MOST_WORK, deadline)
    with search.spending(search.left):
        if found := _ValueSearch(search, deadline).in_totals(goal):
            return found.steps
    return None


class _ValueSearch:
    def __init__(self, search: SearchPass, deadline: Deadline) -> None:
        self._search, self._deadline = search, deadline

    def in_totals(self, goal: Goal) -> Refutation | None:
        assert goal.totals is not None
        through = self._search.through
        if not all(x.power or x.kind in ("min", "max") for x in goal.totals.members):
            return None
        if goal.choices:
            return through(goal, [{"step": "alternatives", "index": 0}], self._in_piece)
        # Each further fact can cost a value.
        steps = attempts.forgetting(goal, [x for x in goal.facts if x.signs == NONZERO])
        return through(goal, steps + _homogenising(goal), self._with_blocks)

    def _in_piece(self, goal: Goal) -> Refutation | None:
        """Put the value of an `abs`, `min` or `max` into the claim, and forget the rest on it."""
        assert goal.totals is not None and goal.claim is not None
        claim, (members, _, _, roots) = goal.claim.polynomial, goal.totals
        own = {"n", *(x.name for x in members), *(x.name for x in roots)}
        pieces = [x for x in reversed(attempts.names_in(goal, claim)) if x not in own]
        for fact, name in product(attempts.equations_of(goal), pieces):
            if (value := _solved(fact.polynomial, name)) is None:
                continue
            images = [value if x == name else goal.variable(x) for x in goal.variables]
            sides = {"left": str(checked.composed(claim, images)), "right": "claim"}
            step = {"step": "identity", **sides, "modulo": str(fact.polynomial), "claim": True}
            users = [x for x in goal.facts if degree_in(x.polynomial, name) > 0]
            steps = [step, *attempts.forgetting(goal, users)]
            if found := self._search.through(goal, steps, self.in_totals):
                return found
        return self.in_totals(goal)

    def _with_blocks(self, goal: Goal) -> Refutation | None:
        assert goal.totals is not None
        defined = ["n", *(x.name for x in goal.totals.members)]
        for step in _reductions(goal):
            if found := self._search.through(goal, [step], partial(self._in_blocks, defined)):
                return found
        return None

    def _in_blocks(self, defined: Sequence[str], goal: Goal) -> Refutation | None:
        """Put in the totals and n, which the step has tied to the blocks."""
        put = {}
        for name, fact in product(defined, attempts.equations_of(goal)):
            value = _solved(fact.polynomial, name)
            if value is not None and (names := work.names_of(value)) and names.isdisjoint(defined):
                put[name] = str(value)
        steps = [{"step": "substitute", "put": put, "where": {}}]
        return self._search.through(goal, steps, self._by_multiplicities)

    def _by_multiplicities(self, goal: Goal) -> Refutation | None:
        through = partial(self._search.through, goal, method=self._by_multiplicities)
        if steps := equations.forced_steps(goal):
            return through(steps)
        counts = [x for x in attempts.active_names(goal) if x in goal.integers]
        may_vanish = [x for x in map(goal.variable, counts) if goal.signs(x) == {0, 1}]
        for count in may_vanish:
            if 1 not in goal.signs(count - 1):
                return through([_split(count, 0)])
        # The solver is slow on several equations, and the search on a goal that has points.
        if len(attempts.equations_of(goal)) > 1 and (proof := self._refuted(goal, 1)):
            return proof
        if (solution := _solution(goal)) is None:
            quickly = partial(self._refuted, effort=1)
            if proof := self._search.through(goal, _without_range(goal), quickly):
                return proof
            return through([_split(may_vanish[0], 0)]) if may_vanish else self._refuted(goal, 2)
        sizes = {name: solution[goal.variables.index(name)] for name in counts}
        for name in sorted(counts, key=sizes.__getitem__):
            if floor(sizes[name]) != sizes[name] < _LARGEST_SPLIT:
                count = goal.variable(name)
                least = next(k for k in range(_LARGEST_SPLIT) if 0 in goal.signs(count - k))
                return through([_split(count, least)])
        return None

    def _refuted(self, goal: Goal, effort: int) -> Refutation | None:
        steps = refute(goal, self._deadline, effort=effort)
        return None if steps is None else Refutation(steps, 0)


def _solved(polynomial: fmpq_mpoly, name: str) -> fmpq_mpoly | None:
    """Return the value of the variable at which it is 0, if its slope is a number."""
    columns = coefficients_in(polynomial, name)
    return -columns[0] / columns[1] if len(columns) == 2 and columns[1].is_constant() else None


def _split(count: fmpq_mpoly, most: int) -> Step:
    return {"step": "integers", "on": str(count - most)}


def _without_range(goal: Goal) -> list[Step]:
    """Forget the bound on the sum of the multiplicities, if it is not needed."""
    names = ((x, work.names_of(x.polynomial)) for x in goal.facts if x.signs != ZERO)
    bounds = [x for x, used in names if len(used) > 1 and used <= goal.integers]
    wider = replace(goal, facts=tuple(x for x in goal.facts if x not in bounds))
    return attempts.forgetting(goal, bounds) if bounds and _solution(wider) is None else []


def _solution(goal: Goal) -> Solution | None:
    """Return a real point of the goal, if it has one."""
    ring = ring_of(len(goal.variables))
    atoms = (Atom(checked.composed(x.signed, ring.gens()[:-1]), x.signs) for x in goal.all_facts)
    return RootSolver().solve(RootSystem(System(ring, tuple(atoms))))


def _homogenising(goal: Goal) -> list[Step]:
    """Use an equation such as P2 = 1 to make the other facts forms, if all become so."""
    assert goal.totals is not None
    weights = {x.name: x.power or 1 for x in goal.totals.members}
    listed = [weights.get(name, 0) for name in goal.variables]
    for fact in attempts.equations_of(goal):
        if constant := fact.polynomial(*[0] * len(listed)):
            form = 1 - fact.polynomial / constant
            step = {"step": "homogenise", "by": str(form), "weights": weights}
            with suppress(Rejected):
                (cone,) = apply_step(goal, step)
                if all(len(work.degrees_of_terms(p, listed)) < 2 for p in cone.polynomials()):
                    return [step]
    return []


def _reductions(goal: Goal) -> Iterator[Step]:
    """Yield the smallest step for each choice of ends, those with the fewest unknowns first."""
    assert goal.totals is not None and goal.claim is not None
    used = work.names_of(*goal.polynomials())
    power = gcd(*(x.power for x in goal.totals.members if x.power and x.name in used))
    choices = [(low, high, 1) for low, high in product(_ends(goal, 1), _ends(goal, -1))]
    if power > 1:
        choices += [(low, None, power) for low in ({"bound": "0", "count": "m0"}, None)]
    found = []
    for low, high, power in choices:
        ends = {key: end for key, end in (("low", low), ("high", high)) if end}
        shared = {"step": "values", **ends, **({"power": power} if power > 1 else {})}
        for size, single, held in product(range(1, _MOST_BLOCKS + 1), (True, False), _HELD):
            blocks = [{"value": f"y{k + 1}", "count": f"m{k + 1}"} for k in range(size)]
            step = {**shared, "blocks": blocks, "held": held} | ({"single": True} if single else {})
            with suppress(Rejected):
                apply_step(goal, step)
                unknowns = 2 * size - single + sum(1 + ("value" in x) for x in ends.values())
                found.append((unknowns, step))
                break
    return (step for _, step in sorted(found, key=lambda pair: pair[0]))


def _ends(goal: Goal, way: int) -> list[dict[str, str] | None]:
    """Return the ways to treat the low end (1) or the high end (-1) of the values."""
    assert goal.totals is not None
    value, count = ("y0", "m0") if way == 1 else ("z", "k")
    extreme = {"value": value, "count": count}
    if any(x.kind == ("min" if way == 1 else "max") for x in goal.totals.members):
        return [extreme]
    ends: list[dict[str, str] | None] = [None]
    for fact in goal.totals.each.facts:
        running = goal.totals.running[0]
        if (bound := _solved(fact.polynomial, running)) is None:
            continue
        slope = fact.polynomial.derivative(running).leading_coefficient()
        if way * attempts.direction(fact.signs) * slope > 0:
            ends.append({"bound": str(bound), "count": count})
            ends += [] if 0 in fact.signs else [extreme]
    return ends
