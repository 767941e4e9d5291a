"""Removing linear variables changes no answer. Z3 gives the answers."""

import random

from qegen.algebra.formula import atom
from qegen.real.linear_variables import has_solution
from qegen.real.root_systems import RootSystem
from qegen.real.systems import System, ring_of
from qegen.real.z3_solver import solve_with_z3
from tests.matrices import seeds


def test_random_systems():
    ring = ring_of(3)
    n, s, t, _ = ring.gens()
    answers = set()
    for seed in seeds(40, in_ci=200):
        rng = random.Random(seed)
        weights = [0 * n, n**0, -(n**0), n, 1 - n, n - 2, n - 3]
        conditions = [atom(n - 2, ">=")]
        for _ in range(4):
            a, b, c = rng.choices(weights, k=3)
            conditions.append(
                atom(a * s + b * t + c, rng.choice(["<", "<=", ">", ">=", "=", "!="]))
            )
        system = System(ring, tuple(conditions))
        answers.add(expected := solve_with_z3(system) is not None)
        assert has_solution(RootSystem(system), [1, 2]) == expected, seed
    assert answers == {True, False}
