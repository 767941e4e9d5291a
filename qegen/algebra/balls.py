"""Exact signs of expressions with roots, without building the field that holds them.

A number is kept as the expression that made it, and enclosed in Arb's balls at rising precision. A
ball that leaves out zero gives the sign. Zero itself is shown by a separation bound, as follows.
The number is U/L, where U and L are algebraic integers whose conjugates are at most u and l in
size, in a field of degree at most D. The norm of U is an integer, so the number is either zero or
at least 1/(u^(D-1) l) in size.
"""

from collections.abc import Callable, Hashable
from fractions import Fraction
from functools import cached_property, total_ordering
from itertools import count
from math import prod
from operator import add, mul, neg
from typing import Any

from flint import arb, ctx

from qegen.algebra import dense
from qegen.algebra.field import Exact, FieldNumber, simplified
from qegen.algebra.rationals import to_fmpq
from qegen.support.errors import Unfinished

_MOST_BITS = 1 << 23
_serial_numbers = count()


@total_ordering
class BallNumber:
    """Mixes with exact numbers under + - * / ** and the comparisons, which are all exact."""

    # The highest precision to try, for this number and for all that are made from it.
    most_bits = _MOST_BITS

    def __init__(
        self,
        enclose: Callable[..., arb],
        operands: tuple["BallNumber", ...],
        sizes: tuple[int, int],
        extension: tuple[Hashable, int] = (None, 1),
    ) -> None:
        """`sizes` bound the bits of u and l. `extension` is what this adjoins, with its degree."""
        self._enclose, self._operands, self._extension = enclose, operands, extension
        self._upper, self._lower = sizes
        self._serial = next(_serial_numbers)

    @staticmethod
    def of(number: "Exact | BallNumber") -> "BallNumber":
        if isinstance(number, BallNumber):
            return number
        value = simplified(number)
        if isinstance(value, Fraction):
            sizes = value.numerator.bit_length(), value.denominator.bit_length()
            return BallNumber(lambda: arb(to_fmpq(value)), (), sizes)
        # Theta times its leading coefficient is an integer, of at most twice the height in size.
        polynomial, theta = value.polynomial, value.field.theta
        powers = polynomial.degree() * (1 + theta.polynomial.height_bits())
        above = polynomial.numer().height_bits() + theta.degree.bit_length()
        sizes = powers + above, powers + polynomial.denom().bit_length()
        return BallNumber(lambda: _ball_of(value), (), sizes, (theta, theta.degree))

    def root(self, index: int) -> "BallNumber":
        """Return the real root, or raise ValueError."""
        if self.sign() < 0 and index % 2 == 0:
            raise ValueError("an even root of a negative number is not real")
        if self.sign() <= 0:
            return -(-self).root(index) if self.sign() else BallNumber.of(0)
        # The root of U/L is an integer over L, and that integer is a root of U L^(index-1).
        sizes = 1 + (self._upper + (index - 1) * self._lower) // index, self._lower
        return BallNumber(lambda x: _root(x, index), (self,), sizes, (object(), index))

    def sign(self) -> int:
        return self._sign

    @cached_property
    def _sign(self) -> int:
        steps = self._steps()
        degree = prod(dict(step._extension for step in steps).values())
        gap = (degree - 1) * self._upper + self._lower
        precision, most = 128, min(step.most_bits for step in steps)
        while precision <= most:
            with ctx.workprec(precision):
                ball = _last_ball(steps)
                if ball > 0 or ball < 0:
                    return 1 if ball > 0 else -1
                if abs(ball) < arb(2) ** -gap:
                    return 0
            precision *= 2
        if most < _MOST_BITS:
            raise Unfinished("two numbers that are too long to write out could not be told apart")
        raise Unfinished("a sum of too many different roots could not be told from zero")

    def _steps(self) -> list["BallNumber"]:
        """Return all the numbers from which this one is made, each after its operands."""
        found, pending = {}, [self]
        while pending:
            if (step := pending.pop())._serial not in found:
                found[step._serial] = step
                pending += step._operands
        return [found[serial] for serial in sorted(found)]

    def __add__(self, other: Any) -> "BallNumber":
        other = BallNumber.of(other)
        upper = 1 + max(self._upper + other._lower, self._lower + other._upper)
        return BallNumber(add, (self, other), (upper, self._lower + other._lower))

    def __mul__(self, other: Any) -> "BallNumber":
        other = BallNumber.of(other)
        sizes = self._upper + other._upper, self._lower + other._lower
        return BallNumber(mul, (self, other), sizes)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "BallNumber":
        return BallNumber(neg, (self,), (self._upper, self._lower))

    def __abs__(self) -> "BallNumber":
        return -self if self.sign() < 0 else self

    def __sub__(self, other: Any) -> "BallNumber":
        return self + -other

    def __rsub__(self, other: Any) -> "BallNumber":
        return -self + other

    def __truediv__(self, other: Any) -> "BallNumber":
        return self * BallNumber.of(other) ** -1

    def __rtruediv__(self, other: Any) -> "BallNumber":
        return self**-1 * other

    def __pow__(self, exponent: int) -> "BallNumber":
        if exponent < 0:
            if not self.sign():
                raise ZeroDivisionError("division by zero")
            return BallNumber(lambda x: 1 / x, (self,), (self._lower, self._upper)) ** -exponent
        # By squaring, since Arb's own power of a ball around zero can be the whole line.
        result = self if exponent else BallNumber.of(1)
        for bit in f"{exponent:b}"[1:]:
            result = result * result * self if bit == "1" else result * result
        return result

    def __eq__(self, other: Any) -> bool:
        return (self - other).sign() == 0

    def __lt__(self, other: Any) -> bool:
        return (self - other).sign() < 0

    def __float__(self) -> float:
        precision, steps = 128, self._steps()
        while self.sign():
            with ctx.workprec(precision):
                if (ball := _last_ball(steps)).rel_accuracy_bits() > 60:
                    return float(ball)
            precision *= 2
        return 0.0


def _root(ball: arb, index: int) -> arb:
    return ball.root(index) if index < 1 << 31 else (ball.log() / index).exp()


def _last_ball(steps: list[BallNumber]) -> arb:
    balls: dict[int, arb] = {}
    for step in steps:
        balls[step._serial] = step._enclose(*(balls[x._serial] for x in step._operands))
    return balls[steps[-1]._serial]


def _ball_of(number: FieldNumber) -> arb:
    low, high = number.field.theta.enclosure(Fraction(1, 1 << ctx.prec))
    theta = arb(to_fmpq(low)).union(arb(to_fmpq(high)))
    return dense.evaluate([arb(c) for c in number.polynomial.coeffs()], theta)
