"""Conjunctions of sign conditions on polynomials with real algebraic coefficients."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from flint import fmpq_mpoly

from qegen.algebra import checked
from qegen.algebra.field import RATIONALS, Exact, NumberField, simplified
from qegen.algebra.formula import ANY_SIGN, NONZERO, POSITIVE, ZERO, Atom, scaled
from qegen.algebra.multivariate import coefficients_in, variables_of
from qegen.algebra.ring import Ring
from qegen.algebra.roots import sign
from qegen.real.cells import evident_sign

SignCondition = Atom[fmpq_mpoly]


def ring_of(size: int, field: NumberField = RATIONALS) -> Ring:
    return Ring.of((f"x{i}" for i in range(size)), field)


@dataclass(frozen=True)
class System:
    ring: Ring
    conditions: tuple[SignCondition, ...]

    @property
    def size(self) -> int:
        return self.ring.size

    @property
    def polynomials(self) -> list[fmpq_mpoly]:
        return [condition.subject for condition in self.conditions]

    @property
    def equations(self) -> list[fmpq_mpoly]:
        return [condition.subject for condition in self.conditions if condition.signs == ZERO]

    @property
    def variables(self) -> list[int]:
        """The variables that occur."""
        return [i for i in variables_of(self.polynomials) if i != self.size]

    @property
    def is_rational(self) -> bool:
        return self.size not in variables_of(self.polynomials)

    @property
    def positive(self) -> set[int]:
        """The variables that a condition of their own makes positive."""
        known = [c.subject for c in self.conditions if c.signs == POSITIVE and len(c.subject) == 1]
        return {i for i in range(self.size) if self.ring.gen(i) in known}

    def having(self, conditions: Iterable[SignCondition]) -> "System":
        return System(self.ring, tuple(conditions))

    def adding(self, *conditions: SignCondition) -> "System":
        return self.having([*self.conditions, *conditions])

    def without(self, *polynomials: fmpq_mpoly) -> "System":
        return self.having(c for c in self.conditions if c.subject not in polynomials)

    def composed(self, images: Sequence[fmpq_mpoly], size: int) -> "System":
        """Put polynomials in `size` variables in the place of the variables."""
        ring = ring_of(size, self.ring.field)
        return self.mapped(ring, lambda p: checked.composed(p, [*images, ring.gen(size)]))

    def mapped(self, ring: Ring, image: Callable[[fmpq_mpoly], fmpq_mpoly]) -> "System":
        return System(ring, tuple(Atom(image(c.subject), c.signs) for c in self.conditions))

    def holds_at(self, point: Sequence[Exact]) -> bool:
        return all(sign(self.ring.value(c.subject, point)) in c.signs for c in self.conditions)

    def tidied(self) -> "System | None":
        """Return an equivalent system with no evident or repeated condition, or None if false."""
        positive = self.positive
        kept = [Atom(self.ring.gen(i), POSITIVE) for i in sorted(positive)]
        for condition in self.conditions:
            for part in self._parts(condition, positive):
                twin = next((other for other in kept if other.subject == part.subject), None)
                if twin is not None:
                    kept.remove(twin)
                    part = Atom(part.subject, part.signs & twin.signs)
                if not part.signs:
                    return None
                kept.append(part)
        return self.having(c for c in kept if c.signs != ANY_SIGN)

    def _parts(self, condition: SignCondition, positive: set[int]) -> list[SignCondition]:
        """Drop the factors of known sign, and split a strict condition's squares from it."""
        constant, factors = checked.factorisation(self.ring.reduced(condition.subject))
        known, signs = sign(constant), condition.signs
        odd, even = [], []
        for factor, power in factors:
            if any(factor.degrees()[:-1]):
                evident = evident_sign(factor, positive)
            else:
                evident = sign(self.ring.number(factor))
            if evident:
                known *= evident**power
            elif power % 2 and signs != NONZERO or signs == ZERO:
                odd.append(factor)
            else:
                even.append(factor)
        one = self.ring.constant(1)
        if not odd and (not even or 0 not in signs):
            return [Atom(f, NONZERO) for f in even] if known in signs else [Atom(one, frozenset())]
        if 0 in signs:
            odd, even = odd + even + even, []
        return [
            Atom(checked.product(odd, one), scaled(signs, known)),
            *(Atom(f, NONZERO) for f in even),
        ]

    def eliminating(self, equation: fmpq_mpoly, variable: int) -> "System":
        """Solve an equation that is linear in the variable, where its slope is not zero."""
        constant, slope = coefficients_in(equation, variable)
        conditions = [Atom(slope, NONZERO)]
        for condition in self.without(equation).conditions:
            rows = coefficients_in(condition.subject, variable)
            # An even power of the slope clears the denominators and keeps the sign.
            if len(rows) % 2 == 0 and condition.signs not in (ZERO, NONZERO):
                rows.append(self.ring.constant(0))
            image = self.ring.constant(0)
            for power, row in enumerate(reversed(rows)):
                image = checked.times(row, checked.power(slope, power)) - checked.times(
                    image, constant
                )
            conditions.append(Atom(image, condition.signs))
        return self.having(conditions)

    def completed(self, point: Sequence[Exact], equation: fmpq_mpoly, variable: int) -> list[Exact]:
        """Give the eliminated variable its value."""
        constant, slope = (self.ring.value(c, point) for c in coefficients_in(equation, variable))
        return [*point[:variable], simplified(-constant / slope), *point[variable + 1 :]]

    def linear_choices(self) -> list[tuple[fmpq_mpoly, int]]:
        """Return the equations with a variable that they are linear in, the simplest first."""
        slopes = [
            (equation.derivative(i), equation, i)
            for equation in self.equations
            for i in reversed(self.variables)
            if equation.degrees()[i] == 1
        ]
        slopes.sort(key=lambda row: (row[0].total_degree(), abs(row[0].leading_coefficient())))
        return [(equation, i) for _, equation, i in slopes]


def in_range(polynomial: fmpq_mpoly, least: int, most: int | None) -> list[SignCondition]:
    gaps = [polynomial - least, *([] if most is None else [most - polynomial])]
    return [Atom(gap, POSITIVE | ZERO) for gap in gaps]
