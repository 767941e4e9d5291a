"""The values of a parameter that enters in any way, by eliminating the variables."""

from itertools import groupby

from flint import fmpq_mpoly

from qegen.algebra.formula import Formula, all_of, any_of, atoms, negation, truth
from qegen.algebra.multivariate import univariate
from qegen.algebra.roots import Algebraic, real_roots, sample_points
from qegen.constants.interval import FoundEnd, FoundInterval
from qegen.decide.general_systems import root_systems
from qegen.decide.solvability import condition_on
from qegen.language.general_form import GeneralForm


def eliminated_intervals(form: GeneralForm) -> FoundInterval:
    """A value at which the statement is about no point is not among those at which it holds."""
    is_false = _solvable(form, any_of(map(form.counterexamples, form.links)))
    holds = all_of([negation(is_false), _solvable(form, form.points())])
    roots = real_roots(*(univariate(x.subject, 0) for x in atoms(holds)))
    first, *others = map(Algebraic.from_rational, sample_points(roots))
    # The even cells are open intervals, and the odd ones are the roots between them.
    cells = [first, *(x for pair in zip(roots, others, strict=True) for x in pair)]

    def holds_in(cell: int) -> bool:
        return truth(holds, lambda p: cells[cell].sign_of(univariate(p, 0)))

    def end(cell: int, way: int) -> FoundEnd | None:
        place = cell if cell % 2 else cell + way
        return FoundEnd(cells[place], place == cell) if 0 <= place < len(cells) else None

    runs = (list(run) for is_in, run in groupby(range(len(cells)), holds_in) if is_in)
    if not (parts := tuple((end(run[0], -1), end(run[-1], 1)) for run in runs)):
        return FoundInterval("fails", reason="eliminating the variables leaves no value")
    return FoundInterval("holds", parts[0][0], parts[-1][1], parts=parts if parts[1:] else ())


def _solvable(form: GeneralForm, formula: Formula[fmpq_mpoly]) -> Formula[fmpq_mpoly]:
    """Return the condition on the parameter under which some point meets the formula."""
    return condition_on([form.n], root_systems(form, formula))
