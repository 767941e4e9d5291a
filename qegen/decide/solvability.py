"""For which values of some variables systems with roots have a solution in the others."""

from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from qegen.algebra.field import NumberField
from qegen.algebra.formula import Formula, all_of, any_of
from qegen.algebra.ring import Ring
from qegen.real.elimination.formulas import quantifier_free
from qegen.real.elimination.prenex import Prefix
from qegen.real.root_systems import RootSystem
from qegen.real.systems import System
from qegen.support.errors import InputError, Unfinished


class _Existence(NamedTuple):
    prefix: Prefix
    formula: Formula[fmpq_mpoly]
    ring: fmpq_mpoly_ctx
    field: NumberField


def condition_on(kept: Collection[int], problems: Iterable[RootSystem]) -> Formula[fmpq_mpoly]:
    """Return the condition on the kept variables under which one of the systems has a solution."""
    cases = []
    for system in (x for problem in problems for x in _systems(problem)):
        names = [name for i, name in enumerate(system.ring.names) if i not in kept]
        cases.append(for_some_values(names, all_of(system.conditions), system.ring))
    return any_of(cases)


def for_some_values(
    names: Iterable[str], formula: Formula[fmpq_mpoly], ring: Ring
) -> Formula[fmpq_mpoly]:
    """Return the condition on the ring's other variables under which these can meet the formula."""
    prefix = tuple(("exists", name) for name in names)
    try:
        return quantifier_free(_Existence(prefix, formula, ring.context, ring.field))
    except InputError as error:
        raise Unfinished(error.cause) from None


def _systems(problem: RootSystem) -> Iterator[System]:
    if not problem.has_pieces:
        yield problem.with_equations()
        return
    for piece in filter(None, (x.tidied() for x in problem.pieces())):
        yield from _systems(piece)
