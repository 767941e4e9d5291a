"""The sentence on the cases of equality: all of them where the proof shows them, or examples."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import permutations
from typing import Any

from qegen.algebra import checked
from qegen.algebra.digits import fraction_text, integer_text
from qegen.algebra.formula import ZERO
from qegen.algebra.progressions import Progression
from qegen.decide.point_text import count_text, point_text
from qegen.proofs.solutions.branches import limited_work
from qegen.proofs.solutions.formulas import comparison_text, expanded_text, listed
from qegen.proofs.solutions.tight_points import LinearFamily, lies_in, tight_families
from qegen.verifier.failures import check_failure
from qegen.verifier.goals import Goal
from qegen.verifier.questions import FirstGoal, Question
from qegen.verifier.reading import Rejected, Values

_MOST_PERMUTED = 5
_MOST_FAMILIES, _MOST_LISTED = 40, 6
_MOST_FACTORED_TERMS, _MOST_TERMS_OF_FACTOR = 100, 6
_MOST_WORK = 500_000
_TRIED_VALUES = ("1", "1/n", "2", "1/2", "3", "3/2", "-1")


def equality_sentence(
    question: Question, values: Progression, number: int, link: FirstGoal, proof: list[Any]
) -> str:
    """Return nothing for a strict inequality, or if no case is known."""
    if link.goal.claim is None or 0 in link.goal.claim.signs:
        return ""
    if link.goal.totals:
        return _example_in_totals(question, values, number)
    names = [x for x in link.goal.variables if x not in link.meanings]
    families = tight_families(link.goal, proof, len(names))
    if families == []:
        return "Equality never holds."
    if families and len(families) <= _MOST_FAMILIES and (sentence := _all_cases(families, names)):
        return sentence
    if not link.meanings and (zeros := _zeros_of_square(link.goal)):
        return f"Equality holds exactly when {listed(zeros, 'or')}."
    candidates = _candidates(len(names))
    if point := _first_tight(question, Values(values.first, values.first), number, candidates):
        runs = [(value, int(count)) for value, count in point]
        return f"Equality holds, for example, at ${point_text(runs, names)}$."
    return ""


def _zeros_of_square(goal: Goal) -> list[str]:
    """Return where the factors of the difference are 0, if it is a square of short ones."""
    assert goal.claim is not None
    if not 0 < len(goal.claim.polynomial) <= _MOST_FACTORED_TERMS:
        return []
    given, (_, factors) = replace(goal, claim=None), checked.factorisation(goal.claim.polynomial)
    vanishing = [(factor, k) for factor, k in factors if 0 in given.signs(factor)]
    if any(k % 2 or len(factor) > _MOST_TERMS_OF_FACTOR for factor, k in vanishing):
        return []
    return [f"${comparison_text(factor, ZERO)}$" for factor, _ in vanishing]


def _all_cases(families: list[LinearFamily], names: Sequence[str]) -> str:
    size, ending = len(names), ""
    groups = {"a cyclic permutation": [(*range(k, size), *range(k)) for k in range(size)]}
    if size <= _MOST_PERMUTED:
        groups = {"a permutation": list(permutations(range(size))), **groups}
    families = sorted(families, key=lambda x: (len(set(map(str, x))), [not y for y in x], str(x)))
    for words, group in groups.items() if len(families) > 2 else ():
        orbits = [[_place_among(families, x, order) for order in group] for x in families]
        if not any(None in orbit for orbit in orbits):
            families = [x for k, x in enumerate(families) if k == min(orbits[k])]  # type: ignore[type-var]
            ending = f", up to {words} of the variables"
            break
    cases = [_equations(family, names) for family in families]
    if len(cases) > _MOST_LISTED:
        return ""
    if cases == [""]:
        return "Equality always holds."
    return f"Equality holds exactly when {', or when '.join(cases)}{ending}."


def _place_among(
    families: list[LinearFamily], family: LinearFamily, order: Sequence[int]
) -> int | None:
    """Return which family has the points of this one, once their values are put in that order."""
    moved = [*(family[k] for k in order), *family[len(order) :]]
    return next((k for k, x in enumerate(families) if lies_in(moved, x, len(order))), None)


def _equations(family: LinearFamily, names: Sequence[str]) -> str:
    sharing: dict[str, list[str]] = {}
    for name, value in zip(names, family, strict=False):
        sharing.setdefault(expanded_text(value), []).append(name)
    chains = [group if value in group else [*group, value] for value, group in sharing.items()]
    texts = [f"${' = '.join(chain)}$" for chain in chains if chain[1:]]
    return listed(texts) if texts else ""


_Blocks = list[tuple[str, str]]


def _candidates(n: int) -> Iterator[_Blocks]:
    """Yield points with equal values, and then with one value or all but one set apart."""
    values = [Fraction(1, n) if x == "1/n" else Fraction(x) for x in _TRIED_VALUES]
    shapes = [[(1, n)], [(1, n - 1), (0, 1)], [(1, 1), (0, n - 1)], [(2, 1), (1, n - 1)]]
    for shape in [*shapes, [(1, n - 1), (2, 1)]]:
        for size in dict.fromkeys(values):
            yield [(fraction_text(size * x), integer_text(count)) for x, count in shape if count]
    yield [("0", integer_text(n))]


def _example_in_totals(question: Question, values: Progression, number: int) -> str:
    if values.first != values.last:
        equal = ([(value, "n")] for value in _TRIED_VALUES)
        if point := _first_tight(question, Values(values.first, None), number, equal):
            return f"Equality holds, for example, when every $x_i = {point[0][0]}$."
    n = 3 if 3 in values else values.first
    if not (point := _first_tight(question, Values(n, n), number, _candidates(n))):
        return ""
    where = "" if values.first == values.last else f"for $n = {count_text(n)}$ "
    if point[1:]:
        runs = [(value, int(count)) for value, count in point]
        return f"Equality holds, for example, {where}at ${point_text(runs)}$."
    return f"Equality holds, for example, {where}when every $x_i = {point[0][0]}$."


def _first_tight(
    question: Question, values: Values, link: int, candidates: Iterator[_Blocks]
) -> _Blocks | None:
    """Where the inequality holds and its strict form fails, the two sides are equal."""
    strict = question._replace(strict=True, asks_origin=True)
    with limited_work(_MOST_WORK):
        for point in candidates:
            with suppress(Rejected):
                check_failure(strict, values, link, [{"value": x, "count": k} for x, k in point])
                return point
    return None
