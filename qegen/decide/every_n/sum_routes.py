"""The routes for sums of functions of x_i, and for products over i."""

from collections.abc import Callable, Iterator

from qegen.algebra.progressions import Progression
from qegen.decide.every_n.answers import RouteAnswer
from qegen.decide.every_n.mixing import is_refuted_by_mixing
from qegen.decide.every_n.sum_problems import NotShown, SumProblem
from qegen.decide.every_n.sum_reading import sum_problems
from qegen.decide.every_n.term_bounds import refutations
from qegen.language.open_form import OpenForm
from qegen.support.deadline import Deadline
from qegen.support.errors import InputError


def by_term_bounds(
    form: OpenForm, link: int, values: Progression, deadline: Deadline
) -> Iterator[RouteAnswer]:
    if _refutes_all(lambda problem: any(refutations(problem)), form, link, values):
        yield RouteAnswer("a bound on each term", [values])


def by_mixing(
    form: OpenForm, link: int, values: Progression, deadline: Deadline
) -> Iterator[RouteAnswer]:
    if _refutes_all(is_refuted_by_mixing, form, link, values):
        yield RouteAnswer("convexity, which leaves all but one of the variables equal", [values])


def _refutes_all(
    refutes: Callable[[SumProblem], bool], form: OpenForm, link: int, values: Progression
) -> bool:
    try:
        return all(map(refutes, sum_problems(form, link, values)))
    except (InputError, NotShown, ZeroDivisionError):
        # A quotient has grown too large, the spare names are used up, or a term is defined nowhere.
        return False
