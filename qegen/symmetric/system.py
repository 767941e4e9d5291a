"""Symmetric systems: sign conditions on polynomials in the power sums of n variables."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from operator import mul
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from qegen.algebra import checked
from qegen.algebra.field import Exact, NumberField, common_field
from qegen.algebra.formula import POSITIVE, Atom, Signs
from qegen.algebra.ring import Ring
from qegen.real.solver import solve
from qegen.real.systems import System, ring_of
from qegen.symmetric.blocks import Sizes, likely_sizes, power_sums
from qegen.symmetric.power_sums import Partition, partition_of

Terms = Mapping[Partition, Exact]
Blocks = Sequence[tuple[Exact, int]]

# Parameters with these names stand for the least and the greatest variable, and have degree 1.
EXTREMES = ("_least", "_greatest")


def power_sum_ring(count: int, field: NumberField, parameters: Sequence[str] = ()) -> Ring:
    """Return the ring of P1 to P`count`, and after them some parameters, named in lower case."""
    return Ring.of((*(f"P{k + 1}" for k in range(count)), *parameters), field)


@cache
def _count_of_sums(context: fmpq_mpoly_ctx) -> int:
    return sum(name.startswith("P") for name in context.names())


@cache
def _weights(context: fmpq_mpoly_ctx) -> list[int]:
    return [int(x[1:]) if x.startswith("P") else int(x in EXTREMES) for x in context.names()]


def _degrees(polynomial: fmpq_mpoly) -> list[int]:
    weights = _weights(polynomial.context())
    return [int(sum(map(mul, weights, powers))) for powers in polynomial.monoms()]


def term_degrees(polynomial: fmpq_mpoly) -> set[int]:
    """Return the degrees, in the n variables, of the terms of a polynomial in the power sums."""
    return set(_degrees(polynomial))


def homogeneous_parts(polynomial: fmpq_mpoly) -> dict[int, fmpq_mpoly]:
    parts: dict[int, dict[tuple[int, ...], fmpq]] = {}
    for degree, (powers, c) in zip(_degrees(polynomial), polynomial.terms(), strict=True):
        parts.setdefault(degree, {})[powers] = c
    return {degree: polynomial.context().from_dict(terms) for degree, terms in parts.items()}


def by_partition(polynomial: fmpq_mpoly) -> dict[Partition, fmpq_mpoly]:
    """Return the coefficient of each product of power sums."""
    count = _count_of_sums(polynomial.context())
    rows: dict[Partition, dict[tuple[int, ...], fmpq]] = {}
    for powers, c in polynomial.terms():
        rows.setdefault(partition_of(powers[:count]), {})[(0,) * count + powers[count:]] = c
    return {key: polynomial.context().from_dict(terms) for key, terms in rows.items()}


@dataclass(frozen=True)
class SymmetricSystem:
    """The points of the domain, other than the origin, at which a system holds.

    Variable i of the system is the power sum of degree i + 1. The reductions allow parameters
    after the power sums, and then hold for all their values.
    """

    n: int
    nonneg: bool
    system: System

    @staticmethod
    def of(n: int, nonneg: bool, conditions: Sequence[tuple[Terms, Signs]]) -> "SymmetricSystem":
        """Build it from polynomials whose keys name power sums: (3, 1) is P3 P1."""
        field = common_field(c for terms, _ in conditions for c in terms.values())
        size = max([2, *(k for terms, _ in conditions for key in terms for k in key)])
        ring, atoms = power_sum_ring(size, field), []
        for terms, signs in conditions:
            rational = {
                (*(key.count(k) for k in range(1, size + 1)), power): part
                for key, coefficient in terms.items()
                for power, part in enumerate(field(coefficient).polynomial.coeffs())
            }
            atoms.append(Atom(ring.context.from_dict(rational), signs))
        return SymmetricSystem(n, nonneg, System(ring, tuple(atoms)))

    @property
    def sums(self) -> int:
        """How many power sums the ring has."""
        return _count_of_sums(self.system.ring.context)

    @property
    def present(self) -> list[int]:
        """The variables that occur and are power sums."""
        return [i for i in self.system.variables if i < self.sums]

    def substituted(self, images: Sequence[fmpq_mpoly]) -> System:
        """Return the system with polynomials of its own ring in the place of the power sums."""
        images = [*images, *self.system.ring.gens()[self.sums :]]
        return self.system.mapped(self.system.ring, lambda p: checked.composed(p, images))

    @property
    def degree(self) -> int:
        return max((w for p in self.system.polynomials for w in term_degrees(p)), default=0)

    @property
    def is_homogeneous(self) -> bool:
        return all(len(term_degrees(polynomial)) <= 1 for polynomial in self.system.polynomials)

    @property
    def holds_at_origin(self) -> bool:
        return self.system.holds_at([0] * self.system.size)

    def holds_at(self, point: Blocks) -> bool:
        values, sizes = zip(*point, strict=True)
        if not any(values) or self.nonneg and any(value < 0 for value in values):
            return False
        return self.system.holds_at(power_sums(sizes, values, self.system.size))

    def tidied(self) -> "SymmetricSystem | None":
        """Drop what follows from the power sums' own signs. None is the empty set."""
        step = 1 if self.nonneg else 2
        positive = self.system.ring.gens()[step - 1 : self.system.size : step]
        tidy = self.system.adding(*(Atom(p, POSITIVE) for p in positive)).tidied()
        return None if tidy is None else replace(self, system=tidy.without(*positive))

    def likely_sizes(self, values: int) -> Iterator[Sizes]:
        return likely_sizes(self.n, values, nonneg=self.nonneg)

    def on_blocks(self, sizes: Sequence[Any], variables: int = 0) -> System:
        """Return the system in the blocks' values. Sizes may hold further `variables`."""
        ring = ring_of(len(sizes) + variables)
        values = ring.gens()[: len(sizes)]
        sums = power_sums(sizes, values, self.system.size)
        system = self.system.composed(sums, len(sizes) + variables)
        if self.nonneg:
            return system.adding(*(Atom(value, POSITIVE) for value in values))
        return system.adding(Atom(sums[1], POSITIVE)) if self.holds_at_origin else system

    def solve_on_blocks(self, sizes: Sizes) -> Blocks | None:
        solution = solve(self.on_blocks(sizes))
        if solution is None:
            return None
        blocks = [*zip(solution, sizes, strict=True), (0, self.n - sum(sizes))]
        return [(value, size) for value, size in blocks if size]
