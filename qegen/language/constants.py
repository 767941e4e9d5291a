"""The real algebraic numbers of one input, all in one field that grows as they are met."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from typing import TypeVar

from flint import fmpq_poly

from qegen.algebra import checked
from qegen.algebra.field import FieldNumber, common_field, from_algebraic, real_root, simplified
from qegen.algebra.printing import Radical, number_in_radicals
from qegen.algebra.rationals import rational_root, to_fmpq
from qegen.algebra.roots import real_roots
from qegen.algebra.terms import Term, power_texts, sum_text
from qegen.support.errors import InputError
from qegen.support.limits import MAX_FIELD_DEGREE, reading_budget

T = TypeVar("T")
Number = Fraction | FieldNumber

_TOO_HIGH = f"the roots here need a field of degree above {MAX_FIELD_DEGREE}, which is the limit"


class Restart(Exception):
    """The ring has grown, so that what was expanded so far must be expanded again."""


def restarting(expand: Callable[..., T], *arguments: object) -> T:
    while True:
        with suppress(Restart):
            return expand(*arguments)


def exact_root(radicand: Number, index: int) -> Number:
    """Return the real root. The radicand is nonnegative if the index is even."""
    root = rational_root(radicand, index)
    return real_root(radicand, index) if root is None else root


@lru_cache(maxsize=64)
def numbered_root(coefficients: Sequence[Fraction], which: int) -> Number:
    """Count the real roots from 0 upwards with their multiplicities, as SymPy's CRootOf does."""
    factors = checked.univariate_factors(fmpq_poly([to_fmpq(c) for c in coefficients]))
    roots = sorted(root for factor, power in factors for root in real_roots(factor) * power)
    if which >= len(roots):
        raise InputError(f"not a real number: the polynomial has {len(roots)} real roots")
    return from_algebraic(roots[which])


class ExpansionState:
    """What outlives a restart: the roots met so far, the budget, and the size of the ring."""

    def __init__(self) -> None:
        self.field = common_field([])
        self.radicals: tuple[Radical, ...] = ()
        self.budget = reading_budget()
        self.power_sums = 4
        self.auxiliaries = self.totals = 0
        self._known: dict[object, Number] = {}

    def root(self, radicand: Number, index: int) -> Number:
        if radicand < 0 and index % 2 == 0:
            raise InputError("not a real number: an even root of a negative number")
        if (root := rational_root(radicand, index)) is not None:
            return root
        inside = number_in_radicals(radicand, self.radicals)
        if (inside, index) not in self._known:
            degree = index * (1 if isinstance(radicand, Fraction) else self.field.degree)
            self._charge(degree, _bits(radicand))
            text = f"sqrt({inside})" if index == 2 else f"root({inside}, {index})"
            self._adjoin((inside, index), real_root(radicand, index), text)
        return self._known[inside, index]

    def root_of(self, coefficients: tuple[Fraction, ...], which: int) -> Number:
        if (key := (coefficients, which)) not in self._known:
            powers = [(k, c) for k, c in enumerate(coefficients) if c][::-1]
            self._charge(powers[0][0] if powers else 0, max(map(_bits, coefficients)))
            polynomial = sum_text(Term(c, power_texts([("x", k)])) for k, c in powers)
            self._adjoin(key, numbered_root(*key), f"CRootOf({polynomial}, {which})")
        return self._known[key]

    def _charge(self, degree: int, bits: int) -> None:
        if degree > 3 * MAX_FIELD_DEGREE:
            raise InputError(_TOO_HIGH)
        self.budget.charge(200_000 + degree**3 * (150 + bits * bits // 120 + 4 * bits))

    def _adjoin(self, key: object, root: Number, text: str) -> None:
        self._known[key] = root
        if isinstance(root, Fraction):
            return
        if root.field.degree > MAX_FIELD_DEGREE:
            raise InputError(_TOO_HIGH)
        old = self.field
        if old.degree > 1:
            bits = max(field.theta.polynomial.height_bits() for field in (old, root.field))
            self._charge(old.degree * root.field.degree, bits // old.degree)
        field = common_field([old.generator, root])
        if field.degree > MAX_FIELD_DEGREE:
            raise InputError(_TOO_HIGH)
        self._known[key] = field(root)
        if field != old:
            self.field = field
            self._known = {key: simplified(field(x)) for key, x in self._known.items()}
            radicals = (*self.radicals, Radical(text, root, field.degree // old.degree))
            self.radicals = tuple(r._replace(value=field(r.value)) for r in radicals)
            raise Restart


def _bits(number: Number) -> int:
    if isinstance(number, Fraction):
        return number.numerator.bit_length() + number.denominator.bit_length()
    polynomial, theta = number.polynomial, number.field.theta.polynomial
    return polynomial.numer().height_bits() + polynomial.denom().bit_length() + theta.height_bits()
