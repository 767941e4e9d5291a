"""A picture of the best constants against n, with their limits."""

import os
from collections.abc import Callable, Iterator, Sequence
from math import isfinite, nan
from pathlib import Path
from typing import Any, NamedTuple

from qegen.algebra.roots import Algebraic
from qegen.api.best_result import BestResult, End
from qegen.constants.interval import ends_by_n
from qegen.constants.problem import ConstantProblem
from qegen.decide.point_text import count_text, variables_text
from qegen.language.normal_form import NormalForm
from qegen.support.atomic import replacing
from qegen.support.deadline import Deadline, stream_limited
from qegen.support.errors import InputError, Unfinished, printable

_Interval = tuple[Algebraic | None, Algebraic | None]
# Answers the same question at one n.
_Solver = Callable[[int, Deadline], BestResult]

_NOTHING: _Interval = (None, None)
_FORMATS = ("png", "svg", "pdf")
_SIZES = 39
# Where each n takes a search of its own, fewer are drawn.
_SEARCHED_SIZES = 11
_SECONDS_FOR_ONE_N = 5.0
_LONGEST_LABEL = 40
_LONGEST_TITLE = 90


class _Curve(NamedTuple):
    """One end of the interval at each n, and over all n."""

    label: str
    values: list[float]
    # Those of the values that are not proved to hold, and else nan.
    bounds: list[float]
    limit: Algebraic | None
    overall: End | None


def require_drawable(path: str | os.PathLike[str]) -> None:
    if _format(path) not in _FORMATS:
        raise InputError(f"the name of a plot must end in .png, .svg or .pdf: {os.fspath(path)}")
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise InputError("--plot needs Matplotlib: install qegen with its [plot] extra") from None


def _format(path: str | os.PathLike[str]) -> str:
    return Path(path).suffix.lower().removeprefix(".")


def draw(
    title: str,
    form: NormalForm | None,
    solve: _Solver,
    result: BestResult,
    path: str | os.PathLike[str],
    deadline: Deadline,
) -> list[str]:
    """Write the picture, and return notes on what is missing from it.

    `form` is the statement in power sums with n open, if it has such a reading.
    """
    first = result.start or min(2, result.n or 2)
    by_test_points = form is not None and _has_test_points(form, first + _SIZES)
    sizes = range(first, first + (_SIZES if by_test_points else _SEARCHED_SIZES))
    intervals: list[_Interval] = []
    unproved: list[int] = []
    notes = []
    try:
        if by_test_points:
            intervals.extend(stream_limited(ends_by_n, form, sizes, timeout=deadline))
        else:
            intervals.extend(_searched_ends(solve, sizes, unproved, deadline))
    except Unfinished as unfinished:
        notes.append(f"The plot is not complete: {unfinished}.")
    if unproved:
        listed = ", ".join(map(count_text, unproved))
        notes.append(f"At n = {listed}, the plot shows only bounds beyond which it fails.")
    *found, limits = intervals + [_NOTHING] * (len(sizes) + 1 - len(intervals))
    overall = (result.lower, result.upper) if result.verdict == "holds" else (None, None)
    curves = []
    for side, label in ((1, f"largest {result.parameter}"), (0, f"smallest {result.parameter}")):
        heights = [nan if (end := ends[side]) is None else float(end) for ends in found]
        bounds = [y if n in unproved else nan for n, y in zip(sizes, heights, strict=True)]
        if any(map(isfinite, heights)):
            curves.append(_Curve(label, heights, bounds, limits[side], overall[side]))
    figure = _figure(title, result, list(sizes), curves)
    with replacing(path) as stream:
        figure.savefig(stream, format=_format(path), dpi=150)
    return notes


def _has_test_points(form: NormalForm, start: int) -> bool:
    """Whether the ends at each n are quick to find, as they are with one free value."""
    try:
        ConstantProblem(form.at(start), start)
    except InputError:
        return False
    return True


def _searched_ends(
    solve: _Solver, sizes: range, unproved: list[int], deadline: Deadline
) -> Iterator[_Interval]:
    """Yield the outermost ends at each n, and add to `unproved` where they are only bounds."""
    for n in sizes:
        try:
            result = solve(n, Deadline(min(_SECONDS_FOR_ONE_N, deadline.remaining())))
        except InputError:
            # The conditions leave no point at this n, or a denominator vanishes.
            yield _NOTHING
            continue
        unproved += [n] if result.verdict == "undecided" else []
        lower, upper = (None if x is None else x._value for x in (result.lower, result.upper))
        yield _NOTHING if isinstance(lower, float) or isinstance(upper, float) else (lower, upper)


def _title_line(text: str) -> str:
    line = " ".join(printable(text).split())
    return line if len(line) <= _LONGEST_TITLE else f"{line[:_LONGEST_TITLE]}..."


def _figure(title: str, result: BestResult, sizes: list[int], curves: Sequence[_Curve]) -> Any:
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    panels = max(1, len(curves))
    figure = Figure(figsize=(8, 1.6 + 2.8 * panels), layout="constrained")
    scope = f"in n {variables_text(None, result.domain == 'nonneg')}"
    if conditions := result._reading.conditions:
        scope += f", given {' and '.join(conditions)}"
    figure.suptitle(f"{_title_line(title)}\n{_title_line(scope)}", parse_math=False)
    axes = figure.subplots(panels, sharex=True, squeeze=False)[:, 0]
    # Far from the origin, floats cannot tell one n from the next.
    origin = sizes[0] if sizes[0] > 10**6 else 0
    for panel, curve in zip(axes, curves, strict=False):
        _draw_curve(panel, [n - origin for n in sizes], curve, result)
    if not curves:
        axes[0].text(0.5, 0.5, "no finite best constant at these n", ha="center")
    axes[-1].set_xlabel(f"n - {count_text(origin)}" if origin else "n")
    axes[-1].xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure


def _draw_curve(panel: Any, sizes: list[int], curve: _Curve, result: BestResult) -> None:
    panel.plot(sizes, curve.values, "o-", markersize=4, linewidth=0.8, label=f"{curve.label} at n")
    if any(map(isfinite, curve.bounds)):
        panel.plot(sizes, curve.bounds, "o", color="C0", mfc="white", label="only a bound")
    overall = curve.overall
    is_limit = overall is not None and curve.limit is not None and overall._value == curve.limit
    scope = f"at n = {count_text(result.n)}" if result.n else "for every n"
    if curve.limit is not None:
        label = f"limit: {float(curve.limit):.6g}"
        if overall is not None and is_limit:
            label = f"limit, and best {scope}: {_label(overall)}"
        panel.axhline(float(curve.limit), linestyle="--", color="C1", zorder=1, label=label)
    if overall is not None and not is_limit:
        label = f"best {scope}: {_label(overall)}"
        panel.axhline(float(overall), linestyle=":", color="C2", zorder=1, label=label)
    panel.set_ylabel(curve.label, parse_math=False)
    panel.grid(alpha=0.25)
    panel.legend()


def _label(end: End) -> str:
    digits = f"{float(end):.6g}"
    if end.exact == digits or len(end.exact) > _LONGEST_LABEL:
        return digits
    return f"{end.exact} ({digits})"
