"""Version 1, part 2: the signs of a polynomial on a convex region of the (n, j) plane.

A region is the cycle of its corners (n, j, z): the point (n/z, j/z), or a direction if z = 0.
A range of k or t is likewise a list of pairs, in which (1, 0) is infinity.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import combinations, pairwise, product
from math import gcd
from operator import mul
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

from qegen.algebra import checked
from qegen.algebra.field import NumberField
from qegen.verifier.reading import MOST_DEPTH, limit, require
from qegen.verifier.version_1.polynomials import MOST_BITS, RING, degree, height

Point = tuple[int, ...]
Signs = frozenset[int]

EVERY_SIGN = frozenset({-1, 0, 1})
REALS = ((-1, 0), (0, 1), (1, 0))

_WEIGHTS = fmpq_mpoly_ctx.get(("w", "x1", "x2", "x3", "k1", "k2", "t1", "t2"), "lex")


class ClaimedRegion(NamedTuple):
    corners: Sequence[Point]
    k: Sequence[Point] = REALS
    t: Sequence[Point] = REALS


def edges(corners: Sequence[Point]) -> list[tuple[Point, Point]]:
    return [(corners[i - 1], corners[i]) for i in range(len(corners))]


def blend(u: Point, times_u: int, v: Point, times_v: int) -> Point:
    point = [times_u * x + times_v * y for x, y in zip(u, v, strict=True)]
    return tuple(x // gcd(*point) for x in point)


def clip(corners: Sequence[Point], a: int, b: int, c: int) -> list[Point]:
    """Return the part of a region where a n + b j + c >= 0."""
    kept = []
    for u, v in edges(corners):
        at_u, at_v = (a * n + b * j + c * z for n, j, z in (u, v))
        if at_u * at_v < 0:
            kept.append(blend(u, abs(at_v), v, abs(at_u)))
        if at_v >= 0:
            kept.append(v)
    return list(dict.fromkeys(kept)) if any(z for _, _, z in kept) else []


def vertices(corners: Sequence[Point]) -> list[Point]:
    """Return the corners that are points, in order of n and then j."""
    return sorted((c for c in corners if c[2]), key=lambda c: [Fraction(x, c[2]) for x in c])


def _triangles(corners: Sequence[Point]) -> list[Sequence[Point]]:
    apex = vertices(corners)[0]
    return [(apex, *edge) for edge in edges(corners) if apex not in edge] or [corners]


def _homogeneous(polynomial: fmpq_mpoly) -> tuple[fmpq_mpoly, Point, int]:
    """Return it homogeneous in (n, j, z), in k and in t, with these degrees and its height."""
    terms: list[Any] = [(*map(int, powers), c) for powers, c in polynomial.terms()]
    top = max((term[1] + term[2] for term in terms), default=0)
    top_k, top_t = degree(polynomial, "k"), degree(polynomial, "t")
    padded: dict[Point, fmpq] = {
        (w, n, j, top - n - j, k, top_k - k, t, top_t - t): c for w, n, j, k, t, c in terms
    }
    return _WEIGHTS.from_dict(padded), (top, top_k, top_t), height(polynomial)


def _intervals(ends: Sequence[Point], top: int) -> list[tuple[Point, ...]]:
    """Return the pieces of a range, or any one value if the variable does not occur."""
    return [*pairwise(ends)] if top else [((0, 1),)]


@lru_cache(maxsize=64)
def _sums(corners: tuple[Point, ...], first: int) -> list[fmpq_mpoly]:
    """Return the coordinates of the corners' sum, weighted by the variables from `first` on."""
    weights = _WEIGHTS.gens()[first:]
    rows = zip(*corners, strict=True)
    return [sum(map(mul, row, weights), _WEIGHTS.constant(0)) for row in rows]


def _pure_powers(corners: Sequence[Point], top: int) -> list[Point]:
    """Return the monomials whose coefficients are the values at the vertices."""
    places = range(len(corners[0]))
    return [tuple(top * (i == x) for x in places) for i, end in enumerate(corners) if end[-1]]


class VerifierRing:
    """Polynomials in n, j, k and t whose coefficients lie in the field Q(w), for n >= `start`."""

    def __init__(self, field: NumberField, start: int = 1) -> None:
        self._theta, self._start = field.theta, start
        self._modulus = self.of(field.modulus)
        self._prepared: dict[str, tuple[fmpq_mpoly, Point, int]] = {}

    def of(self, in_w: fmpq_poly) -> fmpq_mpoly:
        return RING.from_dict({(i, 0, 0, 0, 0): c for i, c in enumerate(in_w.coeffs())})

    def reduce(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        return (RING.constant(0) + polynomial) % self._modulus

    def signs(self, polynomial: fmpq_mpoly, place: ClaimedRegion) -> Signs:
        """Return a set that has every sign of the polynomial on the place: the shifting test."""
        found = {x for piece in self._pieces(polynomial, place) for x in piece}
        return EVERY_SIGN if {-1, 1} <= found else frozenset(found)

    def _pieces(self, polynomial: fmpq_mpoly, place: ClaimedRegion) -> Iterator[list[int]]:
        """Write each piece of the place as the sums of its corners with weights >= 0.

        Yield the signs of the polynomial's coefficients in these weights, in the order of the
        monomials, and after them a 0 if the polynomial vanishes at a vertex. Each point gives some
        vertex a positive weight, so where the signs agree it can vanish only if it does at one.
        """
        if (text := str(polynomial)) not in self._prepared:
            self._prepared[text] = _homogeneous(polynomial)
        homogeneous, (top, top_k, top_t), size = self._prepared[text]
        count = (top + 1) ** min(2, len(place.corners) - 1) * (top_k + 1) * (top_t + 1)
        bits = max(abs(x) for ends in place for end in ends for x in end).bit_length() + 2
        limit(count * ((top + top_k + top_t) * bits + size), MOST_BITS, "a region")
        for corners, k, t in product(
            _triangles(place.corners), _intervals(place.k, top_k), _intervals(place.t, top_t)
        ):
            images = [_WEIGHTS.gen(0), *_sums(tuple(corners), 1), *_sums(k, 4), *_sums(t, 6)]
            signs = self._coefficient_signs(checked.composed(homogeneous, images))
            pure = map(_pure_powers, (corners, k, t), (top, top_k, top_t))
            vanishes = any((0, *x, *y, *z) not in signs for x, y, z in product(*pure))
            yield [*signs.values(), 0] if vanishes else [*signs.values()]

    def _coefficient_signs(self, polynomial: fmpq_mpoly) -> dict[Point, int]:
        """Return, in order, the signs of the coefficients, which are polynomials in w."""
        if polynomial.degrees()[0] < 1:
            return {powers: 1 if c > 0 else -1 for powers, c in polynomial.terms()}
        in_w: dict[Point, fmpq_poly] = defaultdict(fmpq_poly)
        for (w, *powers), c in polynomial.terms():
            in_w[0, *powers][w] = c
        return {powers: self._theta.sign_of(in_w[powers]) for powers in sorted(in_w)}

    def integer_signs(self, polynomial: fmpq_mpoly) -> set[int]:
        """Return the signs of a polynomial in n at the integers from `start` on, by bisection."""
        start = self._start
        found: set[int] = set()
        pending: list[tuple[int, int | None]] = [(start, None)]
        while pending:
            low, high = pending.pop()
            ends = [(low, 0, 1), (1, 0, 0) if high is None else (high, 0, 1)]
            signs = self.signs(polynomial, ClaimedRegion(list(dict.fromkeys(ends))))
            if len(signs) == 1:
                found |= signs
            else:
                middle = 2 * low if high is None else (low + high) // 2
                limit(middle.bit_length() - start.bit_length(), MOST_DEPTH, "a denominator's root")
                pending += [(low, middle), (middle + 1, high)]
        return found

    def keep_apart(
        self, curves: list[fmpq_mpoly], shadow: ClaimedRegion, gap: fmpq | None = None
    ) -> None:
        """Require that, over a range of n, no root in j is double, shared or `gap` from another."""
        require(not any(degree(c, "k") or degree(c, "t") for c in curves), "a curve is not plane")
        curves = [curve for curve in curves if degree(curve, "j")]
        pairs = [(curve, curve.derivative("j")) for curve in curves] + [*combinations(curves, 2)]
        if gap is not None:
            w, n, j, k, t = RING.gens()
            shifted = [checked.composed(curve, [w, n, j + gap, k, t]) for curve in curves]
            pairs += product(curves, shifted)
        for one, other in pairs:
            order = int(one.total_degree() + other.total_degree() + 1)
            limit(order**4 * (height(one) + height(other)), 16 * MOST_BITS, "a resultant")
            meetings = self.reduce(checked.resultant(one, other, RING.variable_to_index("j")))
            require(0 not in self.signs(meetings, shadow), "two curves may meet")

    def crossings(self, curves: list[fmpq_mpoly], u: Point, v: Point) -> Iterator[list[Signs]]:
        """Yield rows of signs of the curves, which cover every point from u to v."""
        yield from ([self.signs(curve, ClaimedRegion([end])) for curve in curves] for end in (u, v))
        pending = [] if u == v else [(u, v, 0)]
        while pending:
            u, v, depth = pending.pop()
            limit(depth, 10 * MOST_DEPTH, "the closeness of two curves")
            middle = blend(u, v[2], v, u[2])
            yield (row := [self.signs(curve, ClaimedRegion([middle])) for curve in curves])
            # By Descartes' rule a curve has no more roots strictly between u and v than this.
            coefficients = (next(self._pieces(curve, ClaimedRegion([u, v]))) for curve in curves)
            roots = [sum(x * y < 0 for x, y in pairwise(signs)) for signs in coefficients]
            if sum(roots) > 1:
                pending += [(u, middle, depth + 1), (middle, v, depth + 1)]
            elif sum(roots) == 1:
                for sign in EVERY_SIGN:
                    yield [frozenset({sign}) if n else x for x, n in zip(row, roots, strict=True)]
