"""Real algebraic numbers as isolated roots of integer polynomials.

An `Algebraic` can be compared and approximated. For arithmetic, see `field`.
"""

from collections.abc import Iterable, Sequence
from decimal import Context
from fractions import Fraction
from functools import cached_property, total_ordering
from itertools import pairwise
from math import isqrt
from typing import Any

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly

from qegen.algebra import checked
from qegen.algebra.rationals import simplest_between, to_fmpq, to_fraction
from qegen.support.budget import PAYMENT

_PLUS_ONE = fmpz_poly([1, 1])
# Halvings that separate no roots, before a longer step is tried.
_PATIENCE = 3


def sign(number: Any) -> int:
    return (number > 0) - (number < 0)


def sign_changes(numbers: Iterable[Any]) -> int:
    signs = [number > 0 for number in numbers if number != 0]
    return sum(left != right for left, right in pairwise(signs))


def _pay_for_values(polynomial: fmpz_poly | fmpq_poly, point: fmpq, count: int) -> None:
    if pay := PAYMENT.get():
        degree, height = polynomial.degree(), fmpq_poly(polynomial).numer().height_bits()
        words = 1 + (height + degree * point.height_bits()) // 64
        pay(count * (3 + words * (degree + 10 * isqrt(words)) // 100))


@total_ordering
class Algebraic:
    """The only root in [low, high] of an irreducible polynomial. The interval only ever shrinks."""

    def __init__(self, polynomial: fmpz_poly | list[fmpz], low: fmpq, high: fmpq) -> None:
        polynomial = fmpz_poly(polynomial)
        self.polynomial = polynomial if polynomial.leading_coefficient() > 0 else -polynomial
        self._interval = (low, high)
        self._parts = 4

    @staticmethod
    def from_rational(number: int | Fraction | fmpz | fmpq) -> "Algebraic":
        value = to_fmpq(number)
        return Algebraic(fmpz_poly([-value.p, value.q]), value, value)

    @property
    def degree(self) -> int:
        return self.polynomial.degree()

    @property
    def rational(self) -> Fraction | None:
        return to_fraction(self._interval[0]) if self.degree == 1 else None

    @property
    def interval(self) -> tuple[Fraction, Fraction]:
        low, high = self._interval
        return to_fraction(low), to_fraction(high)

    @cached_property
    def index(self) -> int:
        """How many real roots of the minimal polynomial are smaller."""
        low = self._interval[0]
        return sum(other._compare_rational(low) < 0 for other in _isolate(self.polynomial))

    def refine(self) -> None:
        """Shrink the interval at least by half: Abbott's quadratic interval refinement."""
        low, high = self._interval
        if low == high:
            return
        _pay_for_values(self.polynomial, low + (high - low) / self._parts, 8)
        at_low, at_high = self.polynomial(low), self.polynomial(high)
        step = (high - low) / self._parts
        left = low + step * (self._parts * at_low / (at_low - at_high)).floor()
        if sign(self.polynomial(left)) != sign(self.polynomial(left + step)):
            self._interval, self._parts = (left, left + step), self._parts**2
            return
        middle = (low + high) / 2
        in_upper_half = sign(self.polynomial(middle)) == sign(at_low)
        self._interval = (middle, high) if in_upper_half else (low, middle)
        self._parts = max(4, 1 << (self._parts.bit_length() // 2))

    def enclosure(self, width: Fraction) -> tuple[Fraction, Fraction]:
        """Return rational ends around the number, no further apart than `width`."""
        limit = to_fmpq(width)
        while self._interval[1] - self._interval[0] > limit:
            self.refine()
        return self.interval

    def range_of(self, polynomial: fmpq_poly | fmpz_poly) -> tuple[fmpq, fmpq]:
        """Bound the polynomial's value here. The bounds tighten with each `refine`."""
        low, high = self._interval
        _pay_for_values(polynomial, low, 4)
        steepest = fmpq_poly([abs(c) for c in fmpq_poly(polynomial).derivative().coeffs()])
        slack = (high - low) * steepest(max(abs(low), abs(high)))
        value = fmpq(polynomial(low))
        return value - slack, value + slack

    def sign_of(self, polynomial: fmpq_poly | fmpz_poly) -> int:
        """Return the exact sign of the polynomial here."""
        remainder = checked.remainder(fmpq_poly(polynomial), fmpq_poly(self.polynomial))
        if remainder.degree() < 1:
            return sign(remainder[0])
        while True:
            low, high = self.range_of(remainder)
            if low > 0 or high < 0:
                return sign(low)
            self.refine()

    def decimal(self, digits: int = 20) -> str:
        """Return the number, correctly rounded to so many significant digits."""
        context = Context(prec=digits, Emax=10**9, Emin=-(10**9))
        while True:
            low, high = (context.divide(x.numerator, x.denominator) for x in self.interval)
            if low == high:
                return f"{low:g}"
            self.refine()

    def compare(self, other: "Algebraic | int | Fraction | fmpz | fmpq") -> int:
        """Return the sign of self - other."""
        if not isinstance(other, Algebraic):
            return self._compare_rational(to_fmpq(other))
        if other.degree == 1:
            return self._compare_rational(other._interval[0])
        if self.polynomial == other.polynomial:
            low, high = other._interval
            return -1 if self < low else int(self > high)
        while self._interval[0] <= other._interval[1] and other._interval[0] <= self._interval[1]:
            max(self, other, key=lambda root: root._interval[1] - root._interval[0]).refine()
        return sign(self._interval[0] - other._interval[0])

    def _compare_rational(self, point: fmpq) -> int:
        low, high = self._interval
        if low == high or not low <= point <= high:
            return sign(low - point)
        _pay_for_values(self.polynomial, max(point, low, key=fmpq.height_bits), 2)
        return 1 if sign(self.polynomial(point)) == sign(self.polynomial(low)) else -1

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Algebraic | int | Fraction | fmpz | fmpq):
            return NotImplemented
        if isinstance(other, Algebraic) and self.polynomial != other.polynomial:
            return False
        return self.compare(other) == 0

    def __lt__(self, other: "Algebraic | int | Fraction | fmpz | fmpq") -> bool:
        return self.compare(other) < 0

    def __hash__(self) -> int:
        if self.degree == 1:
            return hash(self.rational)
        return hash(tuple(int(c) for c in self.polynomial.coeffs()))

    def __neg__(self) -> "Algebraic":
        low, high = self._interval
        return Algebraic(self.polynomial(fmpz_poly([0, -1])), -high, -low)

    def __floor__(self) -> int:
        whole = self.enclosure(Fraction(1, 2))[1] // 1
        return whole if self >= whole else whole - 1

    def __ceil__(self) -> int:
        return -(-self).__floor__()

    def __float__(self) -> float:
        return float(self.decimal())

    def __reduce__(self) -> tuple[Any, ...]:
        return Algebraic, (self.polynomial.coeffs(), *self._interval)

    def __repr__(self) -> str:
        return f"Algebraic({self.decimal(8)}, root of {self.polynomial})"


def real_roots(*polynomials: fmpz_poly | fmpq_poly) -> list[Algebraic]:
    """Return the distinct real roots of all the polynomials, in order. Constants have none."""
    factors: dict[tuple[fmpz, ...], fmpz_poly] = {}
    for polynomial in polynomials:
        if polynomial.degree() > 0:
            for factor, _ in checked.univariate_factors(polynomial):
                factors[tuple(factor.coeffs())] = factor
    return sorted(root for factor in factors.values() for root in _isolate(factor))


def sample_points(roots: Sequence[Algebraic]) -> list[Fraction]:
    """Return a simple rational in each of the open intervals that sorted, distinct roots leave."""
    ends: list[Algebraic | None] = [None, *roots, None]
    return [point_between(low, high) for low, high in pairwise(ends)]


def point_between(low: Algebraic | None, high: Algebraic | None) -> Fraction:
    """Return the simplest rational strictly between two numbers, where None is no end."""
    while True:
        start = None if low is None else low.interval[0]
        point = simplest_between(start, None if high is None else high.interval[1])
        if pay := PAYMENT.get():
            length = point.denominator.bit_length()
            pay(20 + length * (5 + length**2 // 100_000))
        if low is not None and low >= point:
            low.refine()
        elif high is not None and high <= point:
            high.refine()
        else:
            return point


def _isolate(irreducible: fmpz_poly) -> list[Algebraic]:
    if irreducible.degree() == 1:
        return [Algebraic.from_rational(fmpq(-irreducible[0], irreducible[1]))]
    mirrored = irreducible(fmpz_poly([0, -1]))
    negative = [(-high, -low) for low, high in _positive_intervals(mirrored)]
    return [Algebraic(irreducible, *ends) for ends in negative + _positive_intervals(irreducible)]


def _positive_intervals(irreducible: fmpz_poly) -> list[tuple[fmpq, fmpq]]:
    """Bisect under Descartes' rule. No root is rational, so none falls on an end."""
    coefficients, degree = irreducible.coeffs(), irreducible.degree()
    if sign_changes(coefficients) == 0:
        return []
    # Fujiwara's bound, as a power of two.
    top = coefficients[-1].bit_length()
    excess = ((c.bit_length() - top) // (degree - i) for i, c in enumerate(coefficients[:-1]))
    scale = 2 + max(0, *excess)
    on_unit_interval = fmpz_poly([c << (scale * i) for i, c in enumerate(coefficients)])
    whole = _Piece(on_unit_interval, fmpq(0), fmpq(1 << scale))
    pending, intervals = [(whole, 0)], []
    while pending:
        piece, bits = pending.pop()
        if piece.changes == 1:
            intervals.append((piece.low, piece.high))
        elif bits > _PATIENCE and (cluster := piece.around_cluster(bits)):
            pending.append((cluster, 2 * bits))
        elif piece.changes > 1:
            bits = bits // 2 if bits > _PATIENCE else bits + 1
            halves = (piece.part(start, 1, 1) for start in (1, 0))
            pending += [(half, bits if half.changes == piece.changes else 0) for half in halves]
    return intervals


class _Piece:
    """A polynomial on [low, high], carried to [0, 1], and Descartes' bound on its roots there."""

    def __init__(self, polynomial: fmpz_poly, low: fmpq, high: fmpq) -> None:
        self.polynomial, self.low, self.high = polynomial, low, high
        self.changes = sign_changes(fmpz_poly(polynomial.coeffs()[::-1])(_PLUS_ONE).coeffs())

    def part(self, start: int, width: int, bits: int) -> "_Piece":
        """Return the piece from start / 2^bits to (start + width) / 2^bits."""
        degree, step = self.polynomial.degree(), (self.high - self.low) / (1 << bits)
        if pay := PAYMENT.get():
            words = 1 + (self.polynomial.height_bits() + bits * degree) // 64
            pay(20 + 2 * degree + words * (degree**2 + degree * isqrt(words)) // 200)
        terms = enumerate(self.polynomial.coeffs())
        shrunk = fmpz_poly([c << (bits * (degree - i)) for i, c in terms])
        moved = shrunk if (start, width) == (0, 1) else shrunk(fmpz_poly([start, width]))
        low = self.low + start * step
        return _Piece(moved // moved.content(), low, low + width * step)

    def around_cluster(self, bits: int) -> "_Piece | None":
        """Return a part about 2^bits times as short that keeps every sign change, if one is seen.

        The rest then has no root. Schroeder's step finds a cluster of any size quadratically.
        """
        value, slope, bend = (self.polynomial[i] for i in range(3))
        last = (1 << bits) - 2
        starts = [0, last]
        if divisor := slope * slope - 2 * value * bend:
            centre = int(((-value * slope << (bits + 1)) // divisor + 1) >> 1)
            starts.insert(0, min(max(centre - 1, 0), last))
        parts = (self.part(start, 2, bits) for start in dict.fromkeys(starts))
        return next((part for part in parts if part.changes == self.changes), None)
