"""Quotients of polynomials in lowest terms, with arithmetic that refuses to grow without limit."""

from dataclasses import dataclass
from math import prod

from flint import fmpq, fmpq_mpoly

from qegen.algebra import checked
from qegen.algebra.checked import times
from qegen.algebra.ring import Ring
from qegen.support.errors import InputError

MAX_TERMS = 20_000
# Python, and so SymPy, refuses to read an integer of more than 4,300 digits.
MAX_BITS = 14_000
_TOO_LARGE = (
    f"too large: an intermediate result passes {MAX_TERMS:,} terms or {MAX_BITS:,} bits;"
    " lower the degree, or put numbers for some parameters"
)


@dataclass(frozen=True)
class RationalFunction:
    """Make one with `RationalFunction.of`. The denominator's leading coefficient is 1."""

    ring: Ring
    numerator: fmpq_mpoly
    denominator: fmpq_mpoly

    @staticmethod
    def of(
        ring: Ring, numerator: fmpq_mpoly, denominator: fmpq_mpoly | int = 1
    ) -> "RationalFunction":
        top, bottom = ring.reduced(numerator), ring.reduced(ring.constant(0) + denominator)
        if ring.is_number(bottom):
            top = ring.reduced(times(top, ring.constant(1 / ring.number(bottom))))
            bottom = ring.constant(1)
        common = checked.common_divisor(top, bottom)
        common *= (bottom / common).leading_coefficient()
        top, bottom = top / common, bottom / common
        for part in (top, bottom):
            if len(part) > MAX_TERMS or any(c.height_bits() > MAX_BITS for c in part.coeffs()):
                raise InputError(_TOO_LARGE)
        return RationalFunction(ring, top, bottom)

    def _parts(self, other: "Operand") -> tuple[fmpq_mpoly, fmpq_mpoly]:
        if not isinstance(other, RationalFunction):
            return self.ring.constant(other), self.ring.constant(1)
        if prod(len(x.numerator) + len(x.denominator) for x in (self, other)) > 100 * MAX_TERMS:
            raise InputError(_TOO_LARGE)
        return other.numerator, other.denominator

    def _divided(self, top: fmpq_mpoly, bottom: fmpq_mpoly) -> "RationalFunction":
        """Return `top` over the product of the own denominator and `bottom`."""
        return RationalFunction.of(self.ring, top, times(self.denominator, bottom))

    def __add__(self, other: "Operand") -> "RationalFunction":
        top, bottom = self._parts(other)
        return self._divided(times(self.numerator, bottom) + times(top, self.denominator), bottom)

    def __mul__(self, other: "Operand") -> "RationalFunction":
        top, bottom = self._parts(other)
        return self._divided(times(self.numerator, top), bottom)

    __rmul__ = __mul__

    def __truediv__(self, other: "Operand") -> "RationalFunction":
        top, bottom = self._parts(other)
        return self._divided(times(self.numerator, bottom), top)

    def __neg__(self) -> "RationalFunction":
        return RationalFunction(self.ring, -self.numerator, self.denominator)

    def __sub__(self, other: "Operand") -> "RationalFunction":
        return self + -other

    def __pow__(self, exponent: int) -> "RationalFunction":
        return prod([self] * exponent, start=RationalFunction.of(self.ring, self.denominator**0))


Operand = RationalFunction | fmpq | int
