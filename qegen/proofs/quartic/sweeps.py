"""Proofs for regions that are crossed by curves, such as j = sqrt(n), which no line can follow.

While no two curves meet and none turns back, they keep their order as n grows. The signs along
one vertical line are then the signs everywhere.
"""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import lru_cache, partial
from itertools import combinations, pairwise, product

from qegen.algebra.formula import ANY_SIGN, ZERO, Signs
from qegen.algebra.multivariate import degree_in
from qegen.algebra.rationals import to_fmpq
from qegen.algebra.roots import sample_points
from qegen.proofs.quartic.discriminant_tables import DiscriminantTable
from qegen.proofs.quartic.factors import J_INDEX, Factor, J, K, N, T, W
from qegen.proofs.quartic.regions import ClaimedSigns, Corner, Region, corner_at

# Wider than 1, and an unlikely distance between two parallel curves.
CELL_WIDTH = Fraction(18, 17)


@lru_cache(maxsize=512)
def _meetings(one: Factor, other: Factor, distance: Fraction = Fraction(0)) -> Factor:
    """Return a polynomial in n that vanishes where the curves are so far apart, or one turns."""
    if one is other and not distance:
        second = one.polynomial.derivative("j")
    else:
        second = other.polynomial.compose(N, J + to_fmpq(distance), K, T, W)
    return Factor(one.ring.reduced(one.polynomial.resultant(second, "j")), one.ring)


def _all_meetings(factors: list[Factor], distance: Fraction | None = None) -> Iterator[Factor]:
    curves = [factor for factor in factors if degree_in(factor.polynomial, "j") > 0]
    yield from (_meetings(curve, curve) for curve in curves)
    yield from (_meetings(*pair) for pair in combinations(curves, 2))
    if distance:
        yield from (_meetings(*pair, distance) for pair in product(curves, curves))


def _never_zero(factors: Iterable[Factor], *corners: Corner) -> bool:
    return all(0 not in factor.signs_on(Region(corners)) for factor in factors)


def sweep(table: DiscriminantTable, region: Region) -> tuple[ClaimedSigns, ...]:
    """Return cases, one of which holds at each point, or none. The least n must be an integer."""
    curves = [factor for factor in table.all_factors if factor.signs_on(region) == ANY_SIGN]
    cases: list[ClaimedSigns] = []
    for row in _along_first_column(curves, region):
        signs_of = partial(_signs_in_row, row, region)
        if not any(all(table.signs(x, signs_of) <= case[x] for x in case) for case in cases):
            claims = table.claims(signs_of, True)
            if claims is None:
                return ()
            cases.append(table.fewest(claims, True, weaken=True))
    factors = table.factors_of(name for case in cases for name in case)
    used = [factor for factor in factors if factor.signs_on(region) == ANY_SIGN]
    walls = [(u, v) for u, v in region.sides() if u[0] * v[2] != v[0] * u[2]]
    if not all(_never_zero(used, *wall) for wall in walls):
        return ()
    low, high = (corner_at(region.vertices[end][0], 0) for end in (0, -1))
    keeps_order = _never_zero(_all_meetings(used), low, (1, 0, 0) if region.rays else high)
    return tuple(cases) if keeps_order else ()


def _along_first_column(curves: list[Factor], region: Region) -> list[dict[Factor, Signs]]:
    """Return the signs of the curves' polynomials between the curves, and on them."""
    n = region.vertices[0][0]
    ends = [j for at, j in region.vertices if at == n]
    columns = [curve.polynomial.subs({"n": to_fmpq(n)}) for curve in curves]
    roots = curves[0].ring.roots(columns, J_INDEX) if curves else []
    inside = [j for j in sample_points(roots) if ends[0] < j < ends[-1]]
    points = [corner_at(n, j) for j in (ends[0], *inside, ends[-1])]
    rows = [{curve: frozenset({curve.sign_at(point)}) for curve in curves} for point in points]
    on_curves = [
        {curve: below[curve] if below[curve] == above[curve] else ZERO for curve in curves}
        for below, above in pairwise(rows)
    ]
    return rows + on_curves


def _signs_in_row(row: dict[Factor, Signs], region: Region, factor: Factor) -> Signs:
    return row.get(factor) or factor.signs_on(region)


def cell_walls(table: DiscriminantTable, claims: ClaimedSigns) -> list[Factor]:
    """Return the factors of the claims, and the lines just outside the block sizes."""
    borders = [table.factor(J), table.factor(N - J + 1 - table.others)]
    walls = dict.fromkeys(table.factors_of(claims) + borders)
    return [wall for wall in walls if wall.degree > 0]


def keeps_wide_cells(table: DiscriminantTable, claims: ClaimedSigns, start: int) -> bool:
    """Whether, from `start` on, a cell of the claims' curves that is once wide stays so."""
    factors = cell_walls(table, claims)
    level = [factor for factor in factors if degree_in(factor.polynomial, "j") < 1]
    return _never_zero([*level, *_all_meetings(factors, CELL_WIDTH)], (start, 0, 1), (1, 0, 0))
