"""Powers with exponents such as 10^18 or 1/10^18, which cannot be written out.

A product of powers of rational numbers is kept over pairwise coprime integers. It is then rational
only if each of its powers is, and 1 only if it has none, so two such products are compared exactly.
Anything else is enclosed in balls, and a tie raises `Unfinished`.
"""

from collections.abc import Iterable
from fractions import Fraction
from math import ceil, gcd, lcm, prod
from typing import Any

from flint import arb

from qegen.algebra.balls import BallNumber
from qegen.algebra.rationals import rational_root, to_fmpq
from qegen.algebra.roots import sign

_Powers = Iterable[tuple[int, Fraction]]
_LONGEST_WRITTEN = 1 << 17
# No precision within reach shows a tie between such numbers, so little is tried.
_MOST_BITS = 1 << 15


class PowerProduct(BallNumber):
    """`way`, which is 1 or -1, times the powers of pairwise coprime integers above 1."""

    def __init__(self, way: int, powers: _Powers) -> None:
        self.way, self.powers = way, tuple(powers)
        above, below = (
            sum(ceil(side * k * base.bit_length()) for base, k in self.powers if side * k > 0)
            for side in (1, -1)
        )
        # The numerator and the denominator are each one root of an integer.
        index = lcm(*(k.denominator for _, k in self.powers))
        super().__init__(self._ball, (), (above, below), (self.powers, index**2))
        self.most_bits = _MOST_BITS

    def _ball(self) -> arb:
        return prod((arb(base) ** arb(to_fmpq(k)) for base, k in self.powers), start=arb(self.way))

    def sign(self) -> int:
        return self.way

    def __neg__(self) -> "PowerProduct":
        return PowerProduct(-self.way, self.powers)

    def __pow__(self, exponent: int) -> Any:
        return long_power(self, Fraction(exponent))

    def __mul__(self, other: Any) -> Any:
        if not isinstance(other, int | Fraction | PowerProduct):
            return super().__mul__(other)
        way, powers = _factors(other)
        return _product(self.way * way, (*self.powers, *powers)) if way else Fraction(0)

    def __add__(self, other: Any) -> Any:
        is_alike = isinstance(other, int | Fraction | PowerProduct)
        if is_alike and isinstance(ratio := self**-1 * other, Fraction):
            return self * (1 + ratio)
        return super().__add__(other)

    def __truediv__(self, other: Any) -> Any:
        return self * (Fraction(1) / other)

    def __eq__(self, other: Any) -> bool:
        return not _sign(self - other)

    def __lt__(self, other: Any) -> bool:
        return _sign(self - other) < 0

    __radd__ = __add__
    __rmul__ = __mul__


def long_power(base: Any, exponent: Fraction) -> Any:
    """Return a real power, as a fraction if it is a short one. An even root needs base >= 0."""
    if not isinstance(base, Fraction | PowerProduct):
        number = BallNumber.of(base)
        root = number.root(exponent.denominator) if exponent.denominator > 1 else number
        power = root**exponent.numerator * 1
        power.most_bits = _MOST_BITS
        return power
    way, powers = _factors(base)
    if not way:
        return base**exponent.numerator
    return _product(way ** (exponent.numerator % 2), [(x, k * exponent) for x, k in powers])


def _sign(number: Any) -> int:
    return number.sign() if isinstance(number, BallNumber) else sign(number)


def _factors(number: "int | Fraction | PowerProduct") -> tuple[int, _Powers]:
    if isinstance(number, PowerProduct):
        return number.way, number.powers
    powers = (abs(number.numerator), Fraction(1)), (number.denominator, Fraction(-1))
    return sign(number), powers


def _product(way: int, powers: _Powers) -> Fraction | PowerProduct:
    rooted = []
    for base, k in _coprime(powers).items():
        may_be_power = k.denominator < base.bit_length()
        root = rational_root(Fraction(base), k.denominator) if may_be_power else None
        rooted.append((base, k) if root is None else (int(root), k * k.denominator))
    is_rational = all(k.denominator == 1 for _, k in rooted)
    if is_rational and sum(abs(k) * base.bit_length() for base, k in rooted) <= _LONGEST_WRITTEN:
        return prod((Fraction(base) ** int(k) for base, k in rooted), start=Fraction(way))
    return PowerProduct(way, rooted)


def _coprime(powers: _Powers) -> dict[int, Fraction]:
    done: dict[int, Fraction] = {}
    pending = list(powers)
    while pending:
        base, k = pending.pop()
        if base == 1 or not k:
            continue
        if (other := next((x for x in done if gcd(x, base) > 1), None)) is None:
            done[base] = k
            continue
        common, other_k = gcd(base, other), done.pop(other)
        (base, times), (other, other_times) = _removed(base, common), _removed(other, common)
        pending += [(base, k), (other, other_k), (common, k * times + other_k * other_times)]
    return done


def _removed(number: int, divisor: int) -> tuple[int, int]:
    """Divide as often as possible. Return what is left, and how often that was."""
    if number % divisor:
        return number, 0
    rest, pairs = _removed(number // divisor, divisor * divisor)
    return (rest, 2 * pairs + 1) if rest % divisor else (rest // divisor, 2 * pairs + 2)
