"""The polynomials of the search, and the signs that they take on a region, read from coefficients.

Every point of a triangle is a combination of its corners with weights >= 0. Written in those
weights, a polynomial whose coefficients share a sign has that sign on the triangle. For a corner
with two directions this is the shifting test; for a segment it is Descartes' rule.
"""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import pairwise, product
from math import floor, lcm
from operator import mul
from typing import Any

from flint import fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly, fmpz, fmpz_mpoly, fmpz_mpoly_ctx

from qegen.algebra.formula import ANY_SIGN, ZERO, Signs
from qegen.algebra.multivariate import degree_in
from qegen.algebra.ring import Ring
from qegen.algebra.roots import sign
from qegen.algebra.shifting import common_sign
from qegen.proofs.quartic.regions import Corner, Cut, End, Range, Region

# The variables of the search, under the names that certificates give them: n, the running block
# size j, the parameter k, the value t, and the field's generator w.
CONTEXT = fmpq_mpoly_ctx.get(("n", "j", "k", "t", "w"), "lex")
N, J, K, T, W = CONTEXT.gens()
NOUGHT, ONE = CONTEXT.constant(0), CONTEXT.constant(1)
J_INDEX, K_INDEX = 1, 2

_HOMOGENEOUS = fmpz_mpoly_ctx.get(("n", "j", "z", "k", "kz", "t", "tz"), "lex")
_WEIGHTS = _HOMOGENEOUS.gens()
_BITS = 256
_UNUSED: Range = ((0, 1),)
_ANYWHERE = Region(((1, 1, 1),))


class Factor:
    """A polynomial of the search, which remembers the signs found for it on each region."""

    def __init__(self, polynomial: fmpq_mpoly, ring: Ring) -> None:
        self.polynomial = polynomial
        self.ring = ring
        self.has_parameter = degree_in(polynomial, "k") > 0
        self._has_value = degree_in(polynomial, "t") > 0
        self.degree = max((int(n + j) for n, j, *_ in polynomial.monoms()), default=0)
        self._is_constant = not any(top > 0 for top in polynomial.degrees()[:4])
        self._at_corners: dict[Region, Signs] = {}
        self._known: dict[Region, Signs] = {}

    @cached_property
    def _components(self) -> list[fmpz_mpoly]:
        """The coefficients of the powers of w, made homogeneous and cleared of fractions."""
        _, _, in_k, in_t, in_w = self.polynomial.degrees()
        scale = lcm(*(int(coefficient.q) for coefficient in self.polynomial.coeffs()))
        parts: list[dict[tuple[int, ...], fmpz]] = [{} for _ in range(max(0, in_w) + 1)]
        for (n, j, k, t, w), coefficient in (self.polynomial * scale).terms():
            parts[w][n, j, self.degree - n - j, k, in_k - k, t, in_t - t] = coefficient.p
        return [_HOMOGENEOUS.from_dict(part) for part in parts]

    @cached_property
    def _rounded(self) -> fmpz_mpoly:
        """A multiple of the polynomial with w rounded. It only ever tells that a test is futile."""
        w = self.ring.field.theta.enclosure(Fraction(1, 1 << _BITS))[0]
        weights = (floor(w**i * (1 << _BITS)) for i in range(len(self._components)))
        return sum(map(mul, self._components, weights), _HOMOGENEOUS.constant(0))

    @cached_property
    def line(self) -> Cut | None:
        """The factor as a half-plane, if it is linear in n and j with integer coefficients."""
        if self.degree != 1 or any(self.polynomial.degrees()[2:]):
            return None
        return Cut(*(int(self.polynomial[n, j, 0, 0, 0]) for n, j in ((1, 0), (0, 1), (0, 0))))

    def sign_at(self, corner: Corner, k: End = (0, 1), t: End = (0, 1)) -> int:
        return self._sign([part(*corner, *k, *t) for part in self._components])

    def _sign(self, by_power_of_w: list[Any]) -> int:
        if len(by_power_of_w) == 1:
            return sign(by_power_of_w[0])
        return self.ring.field.theta.sign_of(fmpq_poly(by_power_of_w))

    def signs_at_corners(self, region: Region) -> Signs:
        """Return the best that `signs_on` can give, which is much quicker to find."""
        region = _ANYWHERE if self._is_constant else region
        if region not in self._at_corners:
            ends = list(product(region.corners, *self._ranges(region)))
            signs = [self.sign_at(*end) for end in ends]
            finite = (x for x, end in zip(signs, ends, strict=True) if all(y[-1] for y in end))
            shared = common_sign(signs)
            self._at_corners[region] = ANY_SIGN if shared is None else frozenset({shared, *finite})
        return self._at_corners[region]

    def signs_on(self, region: Region) -> Signs:
        """Return a set that has every sign of the factor on the region."""
        at_corners, ranges = self.signs_at_corners(region), self._ranges(region)
        is_linear = self.degree <= 1 or len(region.corners) == 1
        if at_corners == ANY_SIGN or (is_linear and all(len(ends) == 1 for ends in ranges)):
            return at_corners
        if region not in self._known:
            shared = common_sign(self._coefficient_signs(region))
            self._known[region] = ANY_SIGN if shared is None else at_corners | {shared}
        return self._known[region]

    def _ranges(self, region: Region) -> tuple[Range, Range]:
        return region.k if self.has_parameter else _UNUSED, region.t if self._has_value else _UNUSED

    def _coefficient_signs(self, region: Region) -> Iterator[int]:
        pieces = ([ends] if len(ends) == 1 else pairwise(ends) for ends in self._ranges(region))
        for triangle, k, t in product(region.triangles(), *pieces):
            point = [*_mixed(triangle, 0), *_mixed(k, 3), *_mixed(t, 5)]
            if len(self._components) == 1:
                coefficients = self._components[0].compose(*point).coeffs() or [fmpz(0)]
                yield from (sign(min(coefficients)), sign(max(coefficients)))
                continue
            rough = self._rounded.compose(*point).coeffs() or [fmpz(0)]
            if min(-min(rough), max(rough)) << (_BITS // 2) > max(map(abs, rough)):
                yield from (-1, 1)
            terms = [part.compose(*point).to_dict() for part in self._components]
            for powers in set().union(*terms):
                yield self._sign([part.get(powers, 0) for part in terms])


@lru_cache(maxsize=256)
def _mixed(corners: tuple[tuple[int, ...], ...], first_weight: int) -> list[fmpz_mpoly]:
    zero = _HOMOGENEOUS.constant(0)
    return [
        sum((x * weight for x, weight in zip(row, _WEIGHTS[first_weight:], strict=False)), zero)
        for row in zip(*corners, strict=True)
    ]


def product_signs(powers: Iterable[tuple[Signs, int]]) -> Signs:
    """Return the signs that a product of powers can take."""
    signs = frozenset({1})
    for possible, exponent in powers:
        signs = frozenset(x * y**exponent for x in signs for y in possible)
        if signs == ZERO:
            break
    return signs
