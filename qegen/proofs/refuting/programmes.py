"""Linear and semidefinite programmes, in floating point.

What is found here is only a suggestion, which `squares` makes exact or discards.
"""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from flint import fmpz_mat
from numpy.typing import NDArray

Array = NDArray[np.float64]

_MOST_STEPS = 40
_LEAST_GAP = 1e-13
# The matrices have trace 1 together, and an eigenvalue below this counts as 0.
NEGLIGIBLE = 1e-7
_LATTICE_SCALE = 10**5
_LARGEST_RESIDUE = 2e-3


def deepest_solution(equations: Sequence[Array]) -> tuple[list[Array], float]:
    """Return matrices X_k with the greatest least eigenvalue, and that eigenvalue.

    Their traces add up to 1, and for each i the products of equations[k][i] and X_k add up to 0.
    With X = Y + tI this is to minimise the trace of a semidefinite Y.
    """
    size = sum(block.shape[1] for block in equations)
    traces = sum(np.trace(block, axis1=1, axis2=2) for block in equations) / size
    # Blocks of one size are stacked, so that NumPy treats them in one call.
    widths = sorted({block.shape[1] for block in equations})
    stacks = [np.stack([a for a in equations if a.shape[1] == n], axis=1) for n in widths]
    stacks = [a - np.multiply.outer(traces, _identities(a)) for a in stacks]
    rows = np.hstack([stack.reshape(len(stack), -1) for stack in stacks])
    # The steps need independent equations, and are most accurate with orthonormal ones.
    values, vectors = np.linalg.eigh(rows @ rows.T)
    kept = values > 1e-13 * values[-1]
    mixing = (vectors[:, kept] / np.sqrt(values[kept])).T
    if np.linalg.norm(traces @ vectors[:, ~kept]) > NEGLIGIBLE:
        return [], -1
    found = _least_trace([np.tensordot(mixing, a, 1) for a in stacks], -mixing @ traces)
    if found is None:
        return [], -1
    least = (1 - sum(np.trace(y) for stack in found for y in stack)) / size
    by_width = dict(zip(widths, map(iter, found), strict=True))
    return [next(by_width[a.shape[1]]) + least * np.eye(a.shape[1]) for a in equations], least


def _identities(stack: Array) -> Array:
    return np.broadcast_to(np.eye(stack.shape[-1]), stack.shape[-3:])


def _least_trace(equations: Sequence[Array], sides: Array) -> list[Array] | None:
    """Follow the central path while rounding allows. None: the dual shows a trace above 1."""
    primal = dual = list(map(_identities, equations))
    with suppress(np.linalg.LinAlgError):
        for _ in range(_MOST_STEPS):
            primal, dual = _next_point(equations, sides, primal, dual)
            pairs = zip(equations, dual, strict=True)
            if sides @ sum(np.tensordot(a, _identities(a) - z, 3) for a, z in pairs) > 1.0001:
                return None
            if _gap(primal, dual) < _LEAST_GAP:
                break
    return primal


def _next_point(
    equations: Sequence[Array], sides: Array, primal: list[Array], dual: list[Array]
) -> tuple[list[Array], list[Array]]:
    """Take Mehrotra's step. The dual is feasible from the start, so it has no residue."""
    stacks = range(len(equations))
    flat = [a.reshape(len(a), z.size) for a, z in zip(equations, dual, strict=True)]
    inverse = [np.linalg.inv(z) for z in dual]
    schur = sum(
        flat[k] @ (primal[k] @ equations[k] @ inverse[k]).reshape(flat[k].shape).T for k in stacks
    )

    def direction(aims: list[Array]) -> tuple[list[Array], list[Array]]:
        change = np.linalg.solve(schur, sides - sum(flat[k] @ aims[k].ravel() for k in stacks))
        down = [-(change @ flat[k]).reshape(dual[k].shape) for k in stacks]
        up = [aims[k] - primal[k] - primal[k] @ down[k] @ inverse[k] for k in stacks]
        return [(x + x.swapaxes(1, 2)) / 2 for x in up], down

    up, down = direction([0 * x for x in primal])
    gap = _gap(primal, dual)
    aim = gap * min(1, _gap(_moved(primal, up), _moved(dual, down)) / gap) ** 2
    up, down = direction([aim * inverse[k] - up[k] @ down[k] @ inverse[k] for k in stacks])
    return _moved(primal, up), _moved(dual, down)


def _gap(primal: Sequence[Array], dual: Sequence[Array]) -> float:
    return float(sum(map(np.vdot, primal, dual)) / sum(len(x) * x.shape[1] for x in primal))


def _moved(stacks: Sequence[Array], changes: Sequence[Array]) -> list[Array]:
    """Take the whole step, or most of the way to the edge of the cone."""
    steepest = 0.0
    for stack, change in zip(stacks, changes, strict=True):
        root = np.linalg.inv(np.linalg.cholesky(stack))
        steepest = max(steepest, -np.linalg.eigvalsh(root @ change @ root.swapaxes(1, 2)).min())
    length = 0.95 / max(steepest, 0.95)
    return [x + length * change for x, change in zip(stacks, changes, strict=True)]


def integer_range(matrix: Array) -> list[list[int]]:
    """Return short integer vectors that seem to span the range, by lattice reduction."""
    values, vectors = np.linalg.eigh(matrix)
    kernel, size = vectors[:, values < NEGLIGIBLE], len(matrix)
    lattice = np.hstack([np.eye(size), np.rint(_LATTICE_SCALE * kernel)]).astype(int)
    rows = [[int(x) for x in row[:size]] for row in fmpz_mat(lattice.tolist()).lll().tolist()]
    near = [row for row in rows if np.linalg.norm(row @ kernel) < _LARGEST_RESIDUE]
    return near[: size - kernel.shape[1]]


def sparse_support(columns: Array, target: Array) -> list[int] | None:
    """Return a few columns of which the target seems to be a positive combination.

    Lawson and Hanson's method takes the column that best fits what is left, so it needs few.
    """
    columns = columns / np.maximum(np.linalg.norm(columns, axis=0), _LEAST_GAP)
    chosen, weights = np.zeros(0, int), np.zeros(0)
    for _ in range(3 * len(target)):
        left = target - columns[:, chosen] @ weights
        if (distance := np.linalg.norm(left)) < 1e-11:
            return sorted(map(int, chosen))
        # Rounding makes the first of several equal fits win on every machine.
        fits = np.round(left @ columns / distance, 7)
        if fits.max() <= 0:
            break
        chosen, weights = np.append(chosen, fits.argmax()), np.append(weights, 0)
        while (best := np.linalg.lstsq(columns[:, chosen], target, rcond=None)[0]).min() < 0:
            step = min(w / (w - b) for w, b in zip(weights, best, strict=True) if b < 0)
            weights += step * (best - weights)
            chosen, weights = chosen[weights > _LEAST_GAP], weights[weights > _LEAST_GAP]
        weights = best
    return None
