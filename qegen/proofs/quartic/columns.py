"""Where a test fails at one n: for which block sizes, and for which value of the parameter."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from math import floor, isqrt

from qegen.algebra.progressions import Progression
from qegen.algebra.rationals import simplest_between, to_fmpq
from qegen.algebra.roots import Algebraic, point_between, sample_points
from qegen.proofs.quartic.discriminant_tables import DiscriminantTable, PolynomialRatio
from qegen.proofs.quartic.factors import J_INDEX, K_INDEX, NOUGHT, ONE, N
from qegen.proofs.quartic.regions import corner_at

Span = tuple[int, int]
Window = tuple[Algebraic | None, Algebraic | None]


def fails_at(table: DiscriminantTable, n: int, j: int | Fraction, k: int | Fraction = 0) -> bool:
    corner, end = corner_at(n, j), k.as_integer_ratio()
    return table.claims(lambda factor: frozenset({factor.sign_at(corner, end)}), False) is not None


def failing_spans(table: DiscriminantTable, n: int) -> list[Span]:
    """Return the intervals of block sizes j that fail, for a table with no parameter."""
    top = n - table.others
    if top < 1:
        return []
    column = table.region(n).within(Progression(n, n))
    if table.settles(column, True) is not None:
        return []
    curves = [f.polynomial for f in table.all_factors if len(f.signs_on(column)) > 1]
    roots = table.form.ring.roots((curve.subs({"n": n}) for curve in curves), J_INDEX)
    near = (floor(root) + step for root in roots if 0 < root < top + 1 for step in (0, 1))
    starts = sorted({1, *(j for j in near if 1 <= j <= top)})
    spans: list[Span] = []
    for low, beyond in pairwise([*starts, top + 1]):
        if fails_at(table, n, low):
            joins = spans and spans[-1][1] == low - 1
            spans.append((spans.pop()[0] if joins else low, beyond - 1))
    return spans


def failing_window(table: DiscriminantTable, n: int, j: int) -> Window | None:
    """Return an open interval of parameter values that fail at a point, or one value twice."""
    point: dict[str | int, int] = {"n": n, "j": j}
    roots = table.form.ring.roots((f.polynomial.subs(point) for f in table.all_factors), K_INDEX)
    ends: list[Algebraic | None] = [None, *roots, None]
    windows = dict(zip(sample_points(roots), pairwise(ends), strict=True))
    windows |= {root.rational: (root, root) for root in roots if root.rational is not None}
    failing = (k for k in windows if fails_at(table, n, j, k))
    simplest = min(failing, key=_height, default=None)
    return None if simplest is None else windows[simplest]


def values_in(window: Window, n: int) -> Iterator[PolynomialRatio]:
    """Yield ratios of polynomials that lie in the window at this n: a constant, then a series."""
    low, high = window
    is_point = low is not None and low is high
    value = low.interval[0] if low is not None and is_point else point_between(low, high)
    yield to_fmpq(value) * ONE, ONE
    if not value:
        return
    if low is None or high is None:
        exponent = max(abs(value.numerator), value.denominator).bit_length() // n.bit_length() + 1
        yield (1 if value > 0 else -1) * N**exponent, ONE
        return
    terms: dict[int, Fraction] = {}
    total = Fraction(0)
    for exponent in range(6, -9, -1):
        unit = Fraction(n) ** exponent
        ideal, slack = (value - total) / unit, Fraction(1, isqrt(n))
        terms[exponent] = simplest_between(ideal - slack, ideal + slack)
        if not is_point:
            ends = [end.enclosure(unit * slack)[side] for side, end in ((1, low), (0, high))]
            if ends[0] < ends[1]:
                simplest = simplest_between(*((end - total) / unit for end in ends))
                terms[exponent] = min(terms[exponent], simplest, key=_height)
        total += terms[exponent] * unit
        if total == value or low < total < high:
            lowest = min(0, exponent)
            series = (to_fmpq(c) * N ** (power - lowest) for power, c in terms.items())
            yield sum(series, NOUGHT), N**-lowest
            return


def _height(number: Fraction) -> int:
    return abs(number.numerator) + number.denominator
