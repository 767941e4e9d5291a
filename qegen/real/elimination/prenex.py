"""A formula with its quantifiers in front, over the ring in which elimination works.

That ring has the user's names, then a positive infinitesimal, then the field's generator theta.
Elimination treats theta as one more parameter, of which a few facts are known.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import groupby
from typing import Protocol

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from qegen.algebra.field import NumberField
from qegen.algebra.formula import POSITIVE, ZERO, Atom, Formula, map_subjects
from qegen.algebra.rationals import to_fmpq
from qegen.algebra.ring import THETA, Point, Ring
from qegen.algebra.roots import real_roots, sample_points, sign
from qegen.real.facts import KnownSigns
from qegen.real.frozen import FrozenPolynomial, SignAtom, Variables, frozen
from qegen.real.simplify import SignFormula, formula_variables
from qegen.support.budget import Budget

# The place of the infinitesimal among the ring's generators.
EPSILON = -2

# Pairs of "forall" or "exists" and a name, the outermost first.
Prefix = tuple[tuple[str, str], ...]
# "forall" or "exists", and the variables that it binds.
QuantifierBlock = tuple[str, Variables]


class WrittenFormula(Protocol):
    """What the engine needs of a formula that has been read."""

    @property
    def prefix(self) -> Prefix: ...
    @property
    def formula(self) -> Formula[fmpq_mpoly]: ...
    @property
    def ring(self) -> fmpq_mpoly_ctx: ...
    @property
    def field(self) -> NumberField: ...


@dataclass(frozen=True)
class PrenexFormula:
    ring: Ring
    prefix: Prefix
    body: SignFormula

    @staticmethod
    def of(written: WrittenFormula) -> "PrenexFormula":
        ring = elimination_ring(written.ring.names(), written.field)
        return PrenexFormula(ring, written.prefix, imported_formula(written, ring))

    @property
    def parameters(self) -> list[str]:
        bound = {name for _, name in self.prefix}
        return [name for name in self.ring.context.names()[:EPSILON] if name not in bound]

    @property
    def blocks(self) -> list[QuantifierBlock]:
        """The runs of like quantifiers over variables that occur, the outermost first."""
        occurring = formula_variables(self.body)
        bound = ((kind, self.ring.names.index(name)) for kind, name in self.prefix)
        runs = groupby((pair for pair in bound if pair[1] in occurring), key=lambda pair: pair[0])
        return [(kind, frozenset(variable for _, variable in run)) for kind, run in runs]

    def at(self, values: Point) -> "PrenexFormula":
        """Put in values for some names, over a field that holds them."""
        return self.over(self.ring.holding(*values.values()), values) if values else self

    def sign_at(self, values: Point) -> Callable[[FrozenPolynomial], int]:
        ring = self.ring.holding(*values.values())
        return lambda p: sign(ring.number(ring.converted(p.value, self.ring, values)))

    def over(self, ring: Ring, values: Point | None = None) -> "PrenexFormula":
        body = map_subjects(self.body, lambda p: frozen(ring.converted(p.value, self.ring, values)))
        return PrenexFormula(ring, self.prefix, body)


def elimination_ring(names: Iterable[str], field: NumberField) -> Ring:
    return Ring.of((*(name for name in names if name != THETA), "_epsilon"), field, "degrevlex")


def imported_formula(written: WrittenFormula, ring: Ring) -> SignFormula:
    return map_subjects(written.formula, lambda p: frozen(ring.imported(p, written.field)))


def theta_bounds(ring: Ring) -> list[SignAtom]:
    """Return conditions of degree 1 that all hold at theta and at no conjugate of it."""
    theta, index = ring.gen(ring.size), ring.field.theta.index
    between = [to_fmpq(x) for x in sample_points(real_roots(ring.field.modulus))[1:-1]]
    below, above = between[:index][-1:], between[index:][:1]
    bounds = [theta - x for x in below] + [x - theta for x in above]
    return [Atom(frozen(bound), POSITIVE) for bound in bounds]


def theta_definition(ring: Ring) -> list[SignAtom]:
    """Return conditions that together hold at theta alone."""
    return [Atom(frozen(ring.modulus), ZERO), *theta_bounds(ring)]


def theta_facts(ring: Ring, budget: Budget | None = None) -> KnownSigns:
    """Return what is known of theta, with this budget or a fresh one."""
    facts = KnownSigns(budget=budget)
    return facts if ring.field.degree == 1 else facts.assuming(theta_definition(ring))
