"""A sum of squares, each times a product of facts, that is 0 although one term is positive.

For each product there is a basis of polynomials whose combinations are squared. A linear programme
over the squares of one or two of them comes first, since it gives few terms with small numbers.
Otherwise a Gram matrix is found in floating point. Where the claim is tight that matrix is singular
and cannot be rounded, so the basis is cut down to its range, until it can.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, combinations_with_replacement
from typing import NamedTuple

import numpy as np
from flint import fmpq, fmpq_mat, fmpq_mpoly

from qegen.algebra import checked
from qegen.proofs.refuting import programmes
from qegen.proofs.refuting.programmes import Array
from qegen.real.simplex import nonnegative_solution

_MOST_ROUNDS = 6
_MOST_COLUMNS = 3000
_MOST_ROUNDED = 900
_DENOMINATORS = (1, 2, 4, 12, 60, 720, 10**4, 10**6, 10**8)

# What is left of a polynomial modulo the equations. It must be linear.
Remainder = Callable[[fmpq_mpoly], fmpq_mpoly]


class GramBlock(NamedTuple):
    """Nonnegative `factors`, and a basis. A strict block is positive, and its basis is 1."""

    factors: tuple[fmpq_mpoly, ...]
    basis: Sequence[fmpq_mpoly]
    is_strict: bool = False

    def times(self, left: fmpq_mpoly, right: fmpq_mpoly) -> fmpq_mpoly:
        return checked.product(self.factors, checked.times(left, right))

    @property
    def entries(self) -> list[tuple[int, int]]:
        return list(combinations_with_replacement(range(len(self.basis)), 2))


class WeightedSquare(NamedTuple):
    weight: fmpq
    block: GramBlock
    base: fmpq_mpoly

    @property
    def value(self) -> fmpq_mpoly:
        return self.weight * self.block.times(self.base, self.base)


SquareSum = list[WeightedSquare]
# The images of a term under the symmetries, which then share one weight.
Orbit = Callable[[WeightedSquare], SquareSum]


def pruned(blocks: Sequence[GramBlock], remainder: Remainder) -> list[GramBlock]:
    """Drop the members of the bases whose squares have a term that nothing can cancel."""
    terms = {
        (k, i, j): [(m, c > 0) for m, c in remainder(b.times(b.basis[i], b.basis[j])).terms()]
        for k, b in enumerate(blocks)
        for i, j in b.entries
    }
    while True:
        offered = {x for row in terms.values() for x in row}
        offered |= {(m, not up) for (_, i, j), row in terms.items() if i != j for m, up in row}
        lost = {
            (k, i)
            for (k, i, j), row in terms.items()
            if i == j and not (all((m, not up) in offered for m, up in row) and row)
        }
        lost -= {(k, 0) for k, b in enumerate(blocks) if b.is_strict and terms.get((k, 0, 0)) == []}
        if not lost:
            break
        terms = {(k, i, j): x for (k, i, j), x in terms.items() if not {(k, i), (k, j)} & lost}
    bases = ([p for i, p in enumerate(b.basis) if (k, i, i) in terms] for k, b in enumerate(blocks))
    return [b._replace(basis=basis) for b, basis in zip(blocks, bases, strict=True) if basis]


def simple_squares(blocks: Sequence[GramBlock], remainder: Remainder, orbit: Orbit) -> SquareSum:
    """Square only members of the bases, and sums and differences of two. Empty: there is none."""
    if sum(len(block.basis) ** 2 for block in blocks) > _MOST_COLUMNS:
        return []
    terms = [WeightedSquare(fmpq(1), block, p) for block in blocks for p in block.basis]
    for block in blocks:
        bases = (x for p, q in combinations(block.basis, 2) for x in (p - q, p + q))
        terms += (WeightedSquare(fmpq(1), block, base) for base in bases)
    groups = [group for term in terms if (group := orbit(term))]
    strict = [int(group[0].block.is_strict) for group in groups]
    if not any(strict):
        return []
    values = [remainder(sum((x.value for x in rest), first.value)) for first, *rest in groups]
    # A long fact would otherwise need so small a weight that it is lost in rounding.
    sizes = [max(map(abs, p.coeffs()), default=fmpq(1)) for p in values]
    values = [p / size for p, size in zip(values, sizes, strict=True)]
    matrix = np.vstack([_floats(values), strict])
    support = programmes.sparse_support(matrix, np.eye(len(matrix))[-1])
    if support is None:
        return []
    rows = _rows([*(values[j] for j in support), 0 * values[0]])
    tableau = fmpq_mat([*rows, [*(fmpq(strict[j]) for j in support), fmpq(1)]]).numer_denom()[0]
    weights = {support[j]: x for j, x in (nonnegative_solution(tableau) or {}).items()}
    return [x._replace(weight=weights[j] / sizes[j]) for j in sorted(weights) for x in groups[j]]


def gram_squares(
    blocks: Sequence[GramBlock], remainder: Remainder, charge: Callable[[int], None]
) -> Iterator[SquareSum]:
    """Yield sums, of which the later tend to be the longer."""
    for _ in range(_MOST_ROUNDS):
        if not any(block.is_strict for block in blocks):
            return
        products = [
            remainder(block.times(block.basis[i], block.basis[j])) * (1 + (i != j))
            for block in blocks
            for i, j in block.entries
        ]
        height = len({monomial for product in products for monomial in product.monoms()})
        charge(15_000 + 200 * len(blocks) + len(products) * height * (100 + height) // 150)
        matrices, sizes, least = _gram_matrices(blocks, products)
        if least < -programmes.NEGLIGIBLE:
            return
        if least > programmes.NEGLIGIBLE:
            yield simple_squares(blocks, remainder, lambda term: [term])
            yield _rounded(blocks, products, [x / s for x, s in zip(matrices, sizes, strict=True)])
            return
        zero = 0 * products[0]
        bases = (
            [
                sum(map(fmpq_mpoly.__mul__, block.basis, row), zero)
                for row in programmes.integer_range(matrix)
            ]
            for block, matrix in zip(blocks, matrices, strict=True)
        )
        blocks = [b._replace(basis=basis) for b, basis in zip(blocks, bases, strict=True) if basis]


def _gram_matrices(
    blocks: Sequence[GramBlock], products: Sequence[fmpq_mpoly]
) -> tuple[list[Array], list[float], float]:
    """Return the matrices, the size by which each is too large, and their least eigenvalue."""
    columns, equations, sizes = iter(_floats(products).T), [], []
    for block in blocks:
        entries = {entry: next(columns) for entry in block.entries}
        array = np.zeros((len(entries[0, 0]), len(block.basis), len(block.basis)))
        for (i, j), column in entries.items():
            array[:, i, j] = array[:, j, i] = column / (1 + (i != j))
        sizes.append(float(np.abs(array).max(initial=0)) or 1)
        equations.append(array / sizes[-1])
    matrices, least = programmes.deepest_solution(equations)
    return matrices, sizes, least


def _rounded(
    blocks: Sequence[GramBlock], products: Sequence[fmpq_mpoly], matrices: Sequence[Array]
) -> SquareSum:
    """Round the entries that the equations leave free, ever finer, and solve for the others."""
    if len(products) > _MOST_ROUNDED:
        return []
    pairs = list(zip(blocks, matrices, strict=True))
    unit = next(matrix[0, 0] for block, matrix in pairs if block.is_strict)
    entries = [matrix[entry] / unit for block, matrix in pairs for entry in block.entries]
    # The strict block comes first, and the last columns are the free ones.
    echelon, rank = fmpq_mat(_rows(products[::-1]) or [[fmpq()] * len(products)]).rref()
    pivots = [next(j for j in range(len(products)) if echelon[i, j]) for i in range(rank)]
    for denominator in _DENOMINATORS:
        values = [fmpq(round(x * denominator), denominator) for x in reversed(entries)]
        errors = (echelon * fmpq_mat(len(values), 1, values)).entries()
        for pivot, error in zip(pivots, errors, strict=False):
            values[pivot] -= error
        parts = [_completed(block, {x: values.pop() for x in block.entries}) for block in blocks]
        terms = [term for part in parts for term in part or ()]
        if None not in parts and any(term.block.is_strict for term in terms):
            return terms
    return []


def _completed(block: GramBlock, gram: dict[tuple[int, int], fmpq]) -> SquareSum | None:
    """Complete the squares one by one. None: the matrix is not semidefinite."""
    terms = []
    for k, first in enumerate(block.basis):
        later = [j for j in range(k + 1, len(block.basis)) if gram[k, j]]
        if gram[k, k] < 0 or (later and not gram[k, k]):
            return None
        if gram[k, k]:
            base = sum((gram[k, j] / gram[k, k] * block.basis[j] for j in later), first)
            terms.append(WeightedSquare(gram[k, k], block, base))
        for i, j in combinations_with_replacement(later, 2):
            gram[i, j] -= gram[k, i] * gram[k, j] / gram[k, k]
    return terms


def _rows(columns: Sequence[fmpq_mpoly]) -> list[list[fmpq]]:
    """Return the coefficients, with a row for each monomial."""
    rows: dict[tuple[int, ...], list[fmpq]] = defaultdict(lambda: [fmpq()] * len(columns))
    for j, column in enumerate(columns):
        for monomial, coefficient in column.terms():
            rows[monomial][j] = coefficient
    return list(rows.values())


def _floats(columns: Sequence[fmpq_mpoly]) -> Array:
    rows: dict[tuple[int, ...], Array] = defaultdict(lambda: np.zeros(len(columns)))
    for j, column in enumerate(columns):
        for monomial, coefficient in column.terms():
            rows[monomial][j] = float(coefficient)
    return np.array([np.zeros(len(columns)), *rows.values()])
