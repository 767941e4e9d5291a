"""What the symmetry of a system lets one assume: orderings, and few distinct values.

Of the variables to which some symmetry carries the first, that one may be taken as the least. The
symmetries that fix it keep that so, and they do the same for the second variable, and so on.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, islice, permutations

from flint import fmpq, fmpq_mpoly

from qegen.algebra import checked
from qegen.algebra.formula import NONZERO, POSITIVE, ZERO, Atom, scaled
from qegen.algebra.rationals import rational_root, to_fmpq, to_fraction
from qegen.algebra.roots import sign
from qegen.real.root_systems import PolynomialPair, RootSystem, parts_by_degree
from qegen.real.systems import SignCondition
from qegen.symmetric.blocks import block_sizes

# With more variables, only swaps and the rotation are tried.
_MOST_PERMUTED = 6
_MOST_PAIRS = 200


def assumed_order(problem: RootSystem) -> list[SignCondition]:
    """Return conditions that keep a solution of a tidy system, if it has one."""
    variables, gen = problem.variables, problem.system.ring.gen
    return [
        Atom(gen(variables[j]) - gen(variables[i]), POSITIVE | ZERO)
        for i, j in islice(combinations(range(len(variables)), 2), _MOST_PAIRS)
        if any(is_unchanged(problem, x) for x in carrying_first(variables[i:], j - i))
    ]


def few_value_cases(problem: RootSystem) -> Iterator[RootSystem] | None:
    """Return smaller systems, one of which has a solution if this one has. None if none are known.

    Take variables that may be swapped, and keep the conditions that are symmetric in them. By the
    half-degree principle, a solution needs as many values among them as half the degree of one
    inequality, or the degree of any other condition, and at least two. On the orthant, zero is not
    counted.
    """
    system, gen = problem.system, problem.system.ring.gen
    classes = (
        [j for j in problem.variables if j == i or is_unchanged(problem, {i: j, j: i})]
        for i in problem.variables
    )
    if problem.definitions or len(alike := max(classes, key=len, default=[])) < 4:
        return None
    swaps = [{alike[0]: j, j: alike[0]} for j in alike[1:]]
    kept = [
        c for c in system.conditions if all(is_unchanged(problem.having([c]), x) for x in swaps)
    ]
    kept = [c for c in kept if c.signs != NONZERO]
    degrees = sorted((max(parts_by_degree(c.subject, alike)), c.signs != ZERO) for c in kept)
    counts = [degree for degree, _ in degrees[:-1]]
    counts += [degree // 2 if is_inequality else degree for degree, is_inequality in degrees[-1:]]
    nonneg = any(c.subject == gen(alike[0]) and -1 not in c.signs for c in system.conditions)
    if (values := max([2, *counts])) >= len(alike):
        return None
    wider = problem.having([*kept, *(Atom(gen(i), POSITIVE | ZERO) for i in alike if nonneg)])

    def on_blocks(sizes: Sequence[int]) -> RootSystem:
        images = [gen(alike[k]) for k, size in enumerate(sizes) for _ in range(size)]
        images += [0 * gen(0)] * (len(alike) - len(images))
        return wider.substituted(dict(zip(alike, images, strict=True)), gen(0) ** 0)

    return map(on_blocks, block_sizes(len(alike), values, nonneg=nonneg))


def carrying_first(variables: Sequence[int], place: int) -> Iterator[dict[int, int]]:
    """Yield permutations that carry the first variable to the one at this place."""
    first, target = variables[0], variables[place]
    yield {first: target, target: first}
    yield dict(zip(variables, [*variables[place:], *variables[:place]], strict=True))
    if len(variables) <= _MOST_PERMUTED:
        for rest in permutations(x for x in variables if x != target):
            yield dict(zip(variables, [target, *rest], strict=True))


def is_unchanged(problem: RootSystem, renaming: dict[int, int]) -> bool:
    """Whether the renaming is seen to carry the solutions to themselves."""
    gens = problem.system.ring.gens()
    images = [gens[renaming.get(i, i)] for i in range(len(gens))]
    for variable, kind, index, operands in problem.definitions:
        moved = [(checked.composed(a, images), checked.composed(b, images)) for a, b in operands]
        size, shape = _shape(moved)
        for other in problem.definitions:
            other_size, other_shape = _shape(other.operands)
            is_alike = (other.kind, other.root_index, other_shape) == (kind, index, shape)
            if is_alike and (root := rational_root(to_fraction(size / other_size), index)):
                images[variable] = to_fmpq(root) * gens[other.variable]
                break
        else:
            return False
    conditions = sorted(problem.system.conditions, key=lambda c: -len(c.subject))
    known = [_monic(c.subject, c) for c in conditions]
    return all(_monic(checked.composed(c.subject, images), c) in known for c in conditions)


def _shape(operands: Sequence[PolynomialPair]) -> tuple[fmpq, set[str]]:
    """Return a positive number, and the operands over it."""
    monic = [(a / b.leading_coefficient(), b / b.leading_coefficient()) for a, b in operands]
    size = max(abs(a.leading_coefficient()) for a, _ in monic) or fmpq(1)
    return size, {f"{a / size} over {b}" for a, b in monic}


def _monic(polynomial: fmpq_mpoly, condition: SignCondition) -> SignCondition:
    lead = polynomial.leading_coefficient()
    return Atom(polynomial / lead, scaled(condition.signs, sign(lead)))
