"""For which values of one variable systems with roots have a solution in the others."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from qegen.algebra.field import NumberField
from qegen.algebra.formula import Formula, all_of, any_of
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


def condition_on(variable: int, problems: Iterable[RootSystem]) -> Formula[fmpq_mpoly]:
    """Return the condition on one variable under which one of the systems has a solution."""
    cases = []
    for system in (x for problem in problems for x in _systems(problem)):
        ring = system.ring
        prefix = tuple(("exists", name) for i, name in enumerate(ring.names) if i != variable)
        question = _Existence(prefix, all_of(system.conditions), ring.context, ring.field)
        try:
            cases.append(quantifier_free(question))
        except InputError as error:
            raise Unfinished(error.cause) from None
    return any_of(cases)


def _systems(problem: RootSystem) -> Iterator[System]:
    if not problem.has_pieces:
        yield problem.with_equations()
        return
    for piece in filter(None, (x.tidied() for x in problem.pieces())):
        yield from _systems(piece)
