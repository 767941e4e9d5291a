"""The step that finds no point for the facts in one or two variables, by trying one in each cell.

On a vertical line, the signs of the irreducible factors change only at their roots, so it is enough
to try the roots and one point of each interval between them. While x stays clear of the roots of
the factors' leading coefficients, discriminants and resultants, the roots in y move continuously
and keep their order. So one line stands for a whole open interval of x.

That leaves the finitely many lines between the intervals. Call a factor *weak* if a fact allows it
to be 0. Near a point that meets the facts, the others keep their signs. If no weak factor is 0
there, the point can move sideways. If just one is, and its curve is smooth there and no vertical
line, the point can move along it. Either way it reaches an open interval. So only the lines where
weak factors are vertical, singular or meet each other are tried, exactly, over the field of x.
"""

from collections.abc import Sequence
from itertools import combinations
from math import isqrt, prod
from typing import Any, NamedTuple

from flint import fmpq_mpoly

from qegen.algebra import checked, dense
from qegen.algebra.field import NumberField, roots_over_field
from qegen.algebra.formula import Signs
from qegen.algebra.multivariate import coefficients_in, substituted, univariate
from qegen.algebra.rationals import to_fmpq
from qegen.algebra.roots import Algebraic, sample_points, sign
from qegen.verifier import reading as read
from qegen.verifier import work
from qegen.verifier.expressions import read_variable
from qegen.verifier.goals import Goal
from qegen.verifier.reading import require

_X, _Y = 0, 1


class _FactoredFact(NamedTuple):
    """The sign of `unit` times the powers of the numbered factors is one of `signs`."""

    unit: int
    powers: list[tuple[int, int]]
    signs: Signs

    def holds(self, factor_signs: Sequence[int]) -> bool:
        return self.unit * prod(factor_signs[f] ** k for f, k in self.powers) in self.signs


def search_cells(goal: Goal, step: dict[str, Any]) -> list[Goal]:
    _, record = read.fields(step, "a step", "step", "variables")
    names = [read_variable(goal, x) for x in read.typed(record, list, "the list of variables")]
    require(len(names) == len(set(names)) in (1, 2), "cells take one or two variables")
    # A lone variable is y, over an x that occurs nowhere.
    ring = work.ring_of(["", *names][-2:])
    factors: list[fmpq_mpoly] = []
    facts, weak = [], set()
    for fact in goal.all_facts:
        if work.names_of(*fact.parts) <= set(names):
            unit, powers = 1, []
            for place, part in enumerate(fact.parts):
                constant, found = work.factors(work.moved(part, ring))
                factors += [factor for factor, _ in found if factor not in factors]
                unit *= sign(constant)
                powers += [(factors.index(factor), k) for factor, k in found]
                if place == 0 and 0 in fact.signs:
                    weak |= {number for number, _ in powers}
            facts.append(_FactoredFact(unit, powers, fact.signs))

    curves = [k for k, factor in enumerate(factors) if factor.degrees()[_Y]]
    walls = [coefficients_in(factor, _Y)[-1] for factor in factors]
    special = [factors[k] for k in weak if k not in curves]
    for k in curves:
        if (curve := factors[k]).degrees()[_Y] > 1:
            walls.append(work.resultant(curve, curve.derivative(_Y), _Y))
            # An irreducible curve that is linear in a variable has no singular point.
            if k in weak and curve.degrees()[_X] > 1:
                level = work.resultant(curve, curve.derivative(_X), _Y)
                special.append(checked.common_divisor(walls[-1], level))
    for one, other in combinations(curves, 2):
        walls.append(work.resultant(factors[one], factors[other], _Y))
        special += walls[-1:] if {one, other} <= weak else []
    between, exact = (work.roots(*(univariate(p, _X) for p in x)) for x in (walls, special))
    for x in (*map(Algebraic.from_rational, sample_points(between)), *exact):
        require(not _has_point(factors, facts, x), "a cell has a point that meets the facts")
    return []


def _has_point(factors: Sequence[fmpq_mpoly], facts: Sequence[_FactoredFact], x: Algebraic) -> bool:
    """Whether the facts hold somewhere on the vertical line at x."""
    level = {k: _sign_at(x, f) for k, f in enumerate(factors) if not f.degrees()[_Y]}
    signs = [level.get(number, 1) for number in range(len(factors))]
    if not all(fact.holds(signs) for fact in facts if all(f in level for f, _ in fact.powers)):
        return False
    zeros = [[] if k in level else _roots_at(x, f) for k, f in enumerate(factors)]
    roots: list[Algebraic] = []
    for root in sorted(root for own in zeros for root in own):
        roots += [] if roots and roots[-1] == root else [root]
    for y, above in zip(sample_points(roots), [*roots, None], strict=True):
        work.charge(100 + 10 * len(facts) + 20 * len(roots))
        signs = [_sign_at(x, substituted(f, {_Y: to_fmpq(y)})) for f in factors]
        # At the next root, the factors that are not 0 still have these signs.
        at_root = [0 if above and above in own else s for s, own in zip(signs, zeros, strict=True)]
        if any(all(fact.holds(row) for fact in facts) for row in (signs, at_root)):
            return True
    return False


def _sign_at(x: Algebraic, polynomial: fmpq_mpoly) -> int:
    size = (1 + work.bits(polynomial) // 64) * (1 + len(polynomial))
    work.charge(20 + 10 * x.degree**2 + size * (2 + x.degree))
    return x.sign_of(univariate(polynomial, _X))


def _roots_at(x: Algebraic, factor: fmpq_mpoly) -> list[Algebraic]:
    """An irreducible factor that holds y is not 0 on a whole vertical line."""
    work.charge_terms(factor)
    length = work.bits(factor) + int(factor.degrees()[_X]) * x.polynomial.height_bits()
    if x.rational is not None:
        work.charge(len(factor) * work.check_size(len(factor), length) // 4)
        return work.roots(univariate(substituted(factor, {_X: to_fmpq(x.rational)}), _Y))
    # The norm has this degree, and the numbers in Euclid's algorithm grow with it.
    degree = x.degree * int(factor.degrees()[_Y])
    words = work.check_size(degree, degree * length, degree)
    work.charge(2_000 + degree**2 * (30 + words * isqrt(words) // 4))
    generator = NumberField(x).generator
    rows = (univariate(row, _X).coeffs() for row in coefficients_in(factor, _Y))
    return roots_over_field(dense.trimmed([dense.evaluate(row, generator) for row in rows]))
