"""The routes for a link whose totals are power sums, or the least and greatest variable."""

from collections.abc import Iterator

from qegen.algebra.progressions import Progression, between
from qegen.decide.every_n.answers import RouteAnswer
from qegen.decide.every_n.few_values import find_blocks
from qegen.decide.every_n.means import in_fewest_variables
from qegen.decide.every_n.multiple_sums import is_empty_by_terms
from qegen.decide.every_n.power_reading import power_problems
from qegen.language.open_form import OpenForm
from qegen.support.deadline import Deadline

_FEW_VALUES = "few distinct values, with real multiplicities"
_ROLLE = "Rolle's theorem, which keeps the means, then few distinct values"
_TERMS = "a sum over several indices, term by term"


def by_few_values(
    form: OpenForm, link: int, values: Progression, deadline: Deadline
) -> Iterator[RouteAnswer]:
    for cases in power_problems(form, link, values):
        for case in cases:
            deadline.remaining()
            if (point := find_blocks(case)) is not None:
                if point:
                    yield RouteAnswer(_FEW_VALUES, suspects=[case.original(point)])
                break
        else:
            yield RouteAnswer(_FEW_VALUES, [values])
            return


def by_means_or_terms(
    form: OpenForm, link: int, values: Progression, deadline: Deadline
) -> Iterator[RouteAnswer]:
    for cases in power_problems(form, link, values):
        deadline.remaining()
        smaller = [x for x in map(in_fewest_variables, cases) if x is not None]
        if cases and len(smaller) == len(cases) and all(find_blocks(x) is None for _, x in smaller):
            first = max(values.first, *(start for start, _ in smaller))
            if covered := between(first, values.last):
                yield RouteAnswer(_ROLLE, [covered])
            if first == values.first:
                return
        if cases and all(map(is_empty_by_terms, cases)):
            yield RouteAnswer(_TERMS, [values])
            return
