"""Time qe4.c, the published loops and Z3 on the same quartics, and draw the README's picture.

Each point is a median over the quartics. A median is known even if some runs of Z3 do not end, as
long as most do. Z3 stops at the first n where they do not, and only its limit is marked there.
"""

import tempfile
from collections.abc import Sequence
from math import inf, isfinite
from pathlib import Path
from statistics import median

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from benchmarks.common import ROOT, duration, print_table
from benchmarks.quartic import BASELINE, DEFAULT, build_timer, call_seconds
from benchmarks.quartic_z3 import z3_seconds
from qegen.support.atomic import replacing
from tests.published import EXAMPLES, Example

PICTURE = ROOT / "docs" / "time-against-n.svg"
# Not far past the last of these, the coefficients of some of the quartics outgrow int64.
NS = (2, 3, 4, 5, 6, 10, 30, 100, 1000, 10**4, 10**5, 10**6)
# For each run of Z3. It keeps the whole benchmark within two minutes.
LIMIT_SECONDS = 4
BLUE, GREEN, RED = "#0072b2", "#007a5a", "#c44e00"

# For each n, the seconds that each quartic took, or infinity where there was no answer.
Times = dict[int, list[float]]


def measure_c(cases: Sequence[Example]) -> tuple[Times, Times]:
    """Return the times of the generated C and of the published loops, which take turns."""
    generated, published = {}, {}
    with tempfile.TemporaryDirectory() as folder:
        timer = build_timer(Path(folder))
        for n in NS:
            generated[n] = call_seconds(timer, ((case, n, DEFAULT) for case in cases))
            published[n] = call_seconds(timer, ((case, n, BASELINE) for case in cases))
    return generated, published


def measure_z3(cases: Sequence[Example]) -> Times:
    times = {}
    for n in NS:
        answers = (z3_seconds(case, n, LIMIT_SECONDS) for case in cases)
        times[n] = [inf if seconds is None else seconds for seconds in answers]
        if median(times[n]) == inf:
            break
    return times


def draw_medians(axes: Axes, times: Times, name: str, colour: str, shift: tuple[int, int]) -> None:
    """Draw the medians that are known, with the name `shift` points from the last of them."""
    known = {n: median(row) for n, row in times.items() if isfinite(median(row))}
    axes.plot(list(known), list(known.values()), "o-", color=colour, markersize=4)
    axes.annotate(
        name,
        max(known.items()),
        xytext=shift,
        textcoords="offset points",
        ha="left" if shift[0] > 0 else "right",
        color=colour,
        weight="bold",
    )


def draw_timeouts(axes: Axes, times: Times) -> None:
    """Mark each n at which Z3 reached its limit, and say how often."""
    missed = {n: row.count(inf) for n, row in times.items() if inf in row}
    if not missed:
        return
    axes.plot(list(missed), [LIMIT_SECONDS] * len(missed), "^", color=RED, fillstyle="none")
    counts = ", ".join(f"{count} of {len(times[n])} at n = {n}" for n, count in missed.items())
    axes.annotate(
        f"No answer in {LIMIT_SECONDS} s: {counts}",
        (max(missed), LIMIT_SECONDS),
        xytext=(9, 0),
        textcoords="offset points",
        va="center",
        color=RED,
    )


def draw(generated: Times, published: Times, z3: Times) -> Figure:
    # The picture brings its own white ground, so that it reads the same on a dark page.
    figure = Figure(figsize=(7.2, 3.8), layout="constrained", facecolor="white")
    axes = figure.subplots()
    axes.set(xscale="log", yscale="log", ylim=(1e-8, 40), xlabel="Number of variables, n")
    axes.set_title(f"Median CPU time to decide {len(generated[NS[0]])} published quartics")
    axes.set_xticks([2, 5, *(10**k for k in range(1, 7))])
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.set_yticks([1e-7, 1e-5, 1e-3, 1e-1, 10])
    axes.yaxis.set_major_formatter(lambda seconds, _: duration(seconds))
    axes.minorticks_off()
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    draw_medians(axes, generated, "qegen's generated C", BLUE, (0, 9))
    draw_medians(axes, published, "The published loops, on GMP", GREEN, (-28, -4))
    draw_medians(axes, z3, "Z3", RED, (5, -32))
    draw_timeouts(axes, z3)
    return figure


def median_text(times: Times, n: int) -> str:
    if n not in times:
        return ""
    middle, missed = median(times[n]), times[n].count(inf)
    text = duration(middle) if isfinite(middle) else f"over {LIMIT_SECONDS} s"
    return f"{text} ({missed} unanswered)" if missed else text


def main() -> None:
    # A quartic that fails would let the loops stop early.
    cases = [example for example in EXAMPLES if all(map(example.holds, NS))]
    columns = (*measure_c(cases), measure_z3(cases))
    print_table(
        f"Medians over {len(cases)} quartics",
        ["n", "qe4_check", "GMP", "Z3"],
        ([f"{n:,}", *(median_text(times, n) for times in columns)] for n in NS),
    )
    # Text stays text, which keeps the file small. With fixed ids and no date, only the times differ
    # from one run to the next.
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "qegen"}), replacing(PICTURE) as file:
        draw(*columns).savefig(file, format="svg", metadata={"Date": None})
    print(f"\nWrote {PICTURE.relative_to(ROOT)}.")


if __name__ == "__main__":
    main()
