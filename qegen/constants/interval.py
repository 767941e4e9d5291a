"""The exact interval of a parameter for which a statement holds."""

from collections.abc import Iterator
from typing import NamedTuple

from qegen.algebra.roots import Algebraic, point_between
from qegen.constants.known_bounds import LOWER, SIDES, UPPER, Contradiction, KnownBound, KnownBounds
from qegen.constants.large_n import WEIGHTS, Limit
from qegen.constants.plane import settle
from qegen.constants.problem import ConstantProblem
from qegen.constants.sampling import Ends
from qegen.constants.strictness import StrictLink
from qegen.constants.tight import places, tight_weights, value_text
from qegen.decide.outcome import Point
from qegen.decide.point_text import count_text, point_text
from qegen.language.normal_form import NormalForm
from qegen.support.errors import InputError, Unfinished
from qegen.support.verdicts import Verdict


class FoundEnd(NamedTuple):
    """`tight` says where the two sides meet at this value, and `point` is that if it is one."""

    value: Algebraic
    included: bool = True
    tight: str | None = None
    point: Point | None = None


class FoundInterval(NamedTuple):
    """The statement fails outside the ends. If the verdict is "holds", it holds between them."""

    verdict: Verdict = "undecided"
    lower: FoundEnd | None = None
    upper: FoundEnd | None = None
    reason: str | None = None
    # Where it holds on several intervals, and not between them, the ends of each.
    parts: tuple[tuple[FoundEnd | None, FoundEnd | None], ...] = ()
    notes: tuple[str, ...] = ()


def narrowing_intervals(form: NormalForm, start: int) -> Iterator[FoundInterval]:
    """Yield what is known after each step, and last the answer or why there is none."""
    known, bounds = FoundInterval(), KnownBounds()
    try:
        problem = ConstantProblem(form, start)
        for _ in settle(bounds, problem.families):
            lower, upper = (None if value is None else FoundEnd(value) for value in bounds.interval)
            yield (known := known._replace(lower=lower, upper=upper))
        lower, upper = (_end(problem, bounds, side) for side in (LOWER, UPPER))
        yield (known := known._replace(lower=lower, upper=upper))
        yield _with_strictness(problem, known._replace(verdict="holds"), bounds)
    except Contradiction:
        yield FoundInterval("fails", reason=_contradiction(problem, bounds))
    except Unfinished as unfinished:
        yield known._replace(reason=str(unfinished))


def ends_by_n(form: NormalForm, sizes: range) -> Iterator[Ends]:
    """Yield the ends at each n, and then their limits: to 9 digits, and the inner of two."""
    for n in (*sizes, None):
        bounds = KnownBounds(eventual=n is None)
        try:
            problem = ConstantProblem(form.at(n) if n else form, sizes.stop)
            for _ in settle(bounds, problem.families):
                pass
        except (Contradiction, InputError):
            # No value holds, or a denominator vanishes.
            yield None, None
        else:
            yield bounds.interval


def _end(problem: ConstantProblem, bounds: KnownBounds, side: int) -> FoundEnd | None:
    bound = bounds.sides[side]
    if bound is None or bound.value is None:
        return None
    for cause in bound.causes:
        if isinstance(cause, Limit) and cause.path == WEIGHTS:
            _try_rational_weights(bounds, cause, bound.value)
    text, point = _where(problem, bound)
    text = f"equality at {text}" if point else f"approached at {text}"
    return FoundEnd(bound.value if side == UPPER else -bound.value, True, text, point)


def _try_rational_weights(bounds: KnownBounds, limit: Limit, level: Algebraic) -> None:
    """A limit at a rational r/n is often reached already at the first n that has that share."""
    for weight in tight_weights(limit, level):
        if isinstance(weight, Algebraic) and (share := weight.rational):
            multiple = -(-limit.family.rows[0] // share.denominator)
            column, row = multiple * share.numerator, multiple * share.denominator
            if limit.family.contains(column, row):
                bounds.add_member(limit.family, column, row)


def _where(problem: ConstantProblem, bound: KnownBound) -> tuple[str, Point | None]:
    """Describe what forces a bound: by a point if one does, or else by a limit."""
    statement, limits = problem.form.statement, []
    for cause in bound.causes:
        for text, n, test_point in places(cause, bound.value):
            suffix = f", n = {count_text(n)}" if n and statement.n is None else ""
            if test_point and (point := problem.admitted(test_point)):
                runs = [(value_text(value), count) for value, count in point]
                return point_text(runs, statement.variables, statement.letter) + suffix, point
            if test_point:
                text = f"points that tend to the direction of {text}"
            elif problem.scale:
                text = f"multiples of {text}"
            limits.append(text + suffix)
    return limits[0], None


def _contradiction(problem: ConstantProblem, bounds: KnownBounds) -> str:
    name = problem.parameter
    for side, bound in zip(SIDES, bounds.sides, strict=True):
        if bound is not None and bound.value is None:
            text, point = _where(problem, bound)
            if point:
                return f"it is false at {text}, where {name} has no effect"
            return f"no {name} is {'small' if side == UPPER else 'large'} enough at {text}"
    ends = zip((">=", "<="), bounds.interval, bounds.sides[::-1], strict=True)
    needs = [
        f"{name} {relation} {value_text(value)} at {_where(problem, bound)[0]}"
        for relation, value, bound in ends
        if value is not None and bound is not None
    ]
    return f"it needs {needs[0]}, but {needs[1]}"


def _with_strictness(
    problem: ConstantProblem, closed: FoundInterval, bounds: KnownBounds
) -> FoundInterval:
    """Open the ends at which a strict link fails.

    A zero at a value inside the interval is one of both terms, and so stays at all the others.
    """
    strict = [index for index, link in enumerate(problem.form.links) if link.strict]

    def holds(value: Algebraic, end: tuple[KnownBounds, int] | None = None) -> bool:
        return all(StrictLink(problem, index, value).holds(end) for index in strict)

    lower, upper = bounds.interval
    is_point = lower is not None and bounds.is_point
    inside = lower if lower and is_point else Algebraic.from_rational(point_between(lower, upper))
    if not holds(inside):
        reason = f"for each {problem.parameter} at which it holds with >=, the sides can be equal"
        return FoundInterval("fails", reason=reason)
    if is_point:
        return closed
    ends = [
        end and end._replace(included=holds(end.value, (bounds, side)))
        for end, side in ((closed.lower, LOWER), (closed.upper, UPPER))
    ]
    return closed._replace(lower=ends[0], upper=ends[1])
