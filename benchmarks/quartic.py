"""The generated C against the published loops on GMP, and against the first release."""

import random
import re
import subprocess
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from statistics import geometric_mean

from benchmarks.common import ROOT, build_c, duration, figure, print_table
from qegen.compiler.derive.quartic.schedule import unit_for
from qegen.compiler.ir.counting import count_operations
from qegen.compiler.ir.expanding import expanded, from_terms
from qegen.compiler.ir.pipeline import optimise_unit
from qegen.compiler.ir.program import Program, Semantics, add, multiply
from qegen.compiler.native.qe4 import find_failure
from tests.published import EXAMPLES, Example

SMALL = (4, 6, 10, 16, 25, 40, 64, 100)
MILLION, HUGE = 10**6, 10**18
LARGE = (1000, MILLION, 10**9, 10**12, HUGE)
BASELINE, DEFAULT, SCAN, RELEASE = range(4)
RELEASE_COMMIT = "86ed654"
HERE, GENERATED = Path(__file__).parent, ROOT / "generated" / "c"


def boundary_case(seed: int, nonneg: bool) -> Example:
    """A random quartic with d as low as it can be at each n: one less, and it fails Test 2."""

    def at_boundary(others: Sequence[int], n: int) -> tuple[int, ...]:
        a, b, c, e = others
        low, high = -(2**62), 2**62
        while high - low > 1:
            d = (low + high) // 2
            low, high = (d, high) if find_failure(n, (a, b, c, d, e), nonneg=nonneg) else (low, d)
        return a, b, c, high, e

    def is_tight_in_test_2(others: Sequence[int], n: int) -> bool:
        a, b, c, d, e = at_boundary(others, n)
        failure = find_failure(n, (a, b, c, d - 1, e), nonneg=nonneg)
        return d < 2**62 and failure is not None and failure[1] > 0

    generator = random.Random(seed)
    digits = 3 + 2 * seed
    while True:
        others = [generator.randint(-(10**digits), 10**digits) for _ in range(4)]
        if all(is_tight_in_test_2(others, n) for n in (*SMALL, MILLION, HUGE)):
            name = f"Boundary, {digits} digits"
            return Example(name, nonneg, partial(at_boundary, others))


def release_source(folder: Path) -> Path | None:
    """Write the first release's C under the prefix `first`, if git has it."""
    for ending in "hc":
        command = ["git", "-C", str(ROOT), "show", f"{RELEASE_COMMIT}:generated/c/qe4.{ending}"]
        try:
            text = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        except (OSError, subprocess.CalledProcessError):
            return None
        text = re.sub(r"\bQE4_", "FIRST_", re.sub(r"\bqe4(?=[_.])", "first", text))
        (folder / f"first.{ending}").write_text(text)
    return folder / "first.c"


def build_timer(folder: Path, release: Path | None = None) -> Path:
    sources = [HERE / "quartic_timer.c", HERE / "quartic_baseline.c", GENERATED / "qe4.c"]
    options = [f"-I{GENERATED}", "-lgmp"]
    if release:
        sources.append(release)
        options += [f"-I{folder}", "-DWITH_RELEASE"]
    return build_c(folder / "timer", sources, options)


def call_seconds(timer: Path, calls: Iterable[tuple[Example, int, int]]) -> list[float]:
    """Return the CPU time of one call for each (case, n, method). Each case must hold."""
    lines = (
        " ".join(map(str, (method, int(case.nonneg), n, *case.coefficients(n))))
        for case, n, method in calls
    )
    run = subprocess.run(
        [timer], input="\n".join(lines), capture_output=True, text=True, check=True
    )
    return list(map(float, run.stdout.split()))


def measure(
    timer: Path, cases: Sequence[Example], *, with_release: bool
) -> dict[tuple[int, int, int], float]:
    """Return the seconds of each (case, n, method) where the case holds and fits in int64."""
    jobs = {}
    for place, case in enumerate(cases):
        for n in (*SMALL, *LARGE):
            coefficients = case.coefficients(n)
            if case.holds(n) and all(abs(x) < 2**63 for x in coefficients):
                methods = [BASELINE, SCAN] if n in (*SMALL, MILLION) else []
                for method in [*methods, DEFAULT, *([RELEASE] if with_release else [])]:
                    jobs[place, n, method] = case, n, method
    return dict(zip(jobs, call_seconds(timer, jobs.values()), strict=True))


def report_release(
    cases: Sequence[Example], times: dict[tuple[int, int, int], float], batch_timer: Path
) -> None:
    def row(title: str, target: float, then: float, now: float) -> list[object]:
        return [title, duration(then), duration(now), figure(then / now), target]

    def means(ns: Sequence[int], *domains: bool) -> Iterator[float]:
        for wanted in RELEASE, DEFAULT:
            yield geometric_mean(
                seconds
                for (place, n, method), seconds in times.items()
                if method == wanted and n in ns and cases[place].nonneg in domains
            )

    slowest = (max(t for key, t in times.items() if key[2] == x) for x in (RELEASE, DEFAULT))
    rows = [
        row("n = 4 to 100", 2.5, *means(SMALL, False, True)),
        row("n = 1000 to 10^18 on R^n", 15, *means(LARGE, False)),
        row("n = 1000 to 10^18 on the orthant", 6, *means(LARGE, True)),
        row("The slowest case", 5, *slowest),
    ]
    batches = subprocess.run([batch_timer], capture_output=True, text=True, check=True).stdout
    for domain, kind, percent, then, now in map(str.split, batches.splitlines()):
        title = f"A batch's row at n = 10: {domain}, {kind}, {percent}% hold"
        rows.append(row(title, 5, float(then), float(now)))
    print_table("Against the first release", ["", "Release", "qe4.c", "Gain", "Target"], rows)


def report_speed(cases: Sequence[Example], times: dict[tuple[int, int, int], float]) -> None:
    everything = range(len(cases))

    def mean(places: Sequence[int], ns: Sequence[int], method: int) -> float:
        keys = [(place, n, method) for place in places for n in ns]
        return geometric_mean(times[key] for key in keys if key in times)

    def gain(places: Sequence[int], ns: Sequence[int], method: int = DEFAULT) -> str:
        return figure(mean(places, ns, BASELINE) / mean(places, ns, method))

    def by_case() -> Iterator[list[str]]:
        for place, case in enumerate(cases):
            huge = times.get((place, HUGE, DEFAULT))
            yield [
                case.name,
                "nonneg" if case.nonneg else "real",
                gain([place], SMALL),
                duration(times[place, MILLION, BASELINE]),
                duration(times[place, MILLION, DEFAULT]),
                duration(huge) if huge else "past int64",
            ]

    header = ["Quartic", "Domain", "Gain, n = 4..100", "GMP, 10^6", "qe4, 10^6", "qe4, 10^18"]
    print_table("Each quartic", header, by_case())
    print_table(
        "Geometric means by n",
        ["n", "GMP", "qe4_check", "Gain", "Gain of QE4_SCAN"],
        (
            [f"{n:,}", *(duration(mean(everything, [n], method)) for method in (BASELINE, DEFAULT))]
            + [gain(everything, [n]), gain(everything, [n], SCAN)]
            for n in (*SMALL, MILLION)
        ),
    )
    fitting = [place for place in everything if (place, HUGE, DEFAULT) in times]
    growth = mean(fitting, [HUGE], DEFAULT) / mean(fitting, [MILLION], DEFAULT)
    targets = [
        ["Gain, n = 4..100", "at least 10", gain(everything, SMALL)],
        ["Gain, n = 10^6", "at least 10,000", gain(everything, [MILLION])],
        ["Time at 10^18 over time at 10^6", "at most 8", figure(growth)],
    ]
    print_table("Targets", ["Geometric mean", "Target", "Measured"], targets)


def fully_expanded(program: Program) -> Program:
    """The outputs as sums of monomials in the inputs, with no name shared between them."""
    substituted = Semantics(int, add, multiply).run(program, {x: x for x in program.inputs})
    polynomials = {name: expanded(substituted[name]) for name in program.outputs}
    sums = tuple((name, from_terms(names, p.terms())) for name, (names, p) in polynomials.items())
    return Program(program.inputs, sums, program.outputs)


def report_operations() -> None:
    unit = optimise_unit(unit_for((), ("guided", "published")), fixed_widths=True)
    rows = (
        [kernel.name]
        + [
            count_operations(program)
            for program in (
                fully_expanded(kernel.program),
                kernel.program,
                unit.loops[kernel.name].whole,
                unit.loops[kernel.name].body,
            )
        ]
        for kernel in unit.kernels
    )
    header = ["Kernel", "Expanded", "As derived", "Optimised", "Left in the loop"]
    print_table("Operations for one pair (r, s)", header, rows)


def main() -> None:
    cases = [example for example in EXAMPLES if example.holds(MILLION)]
    cases += [boundary_case(seed, nonneg) for nonneg in (False, True) for seed in range(4)]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        release = release_source(folder)
        times = measure(build_timer(folder, release), cases, with_release=release is not None)
        report_speed(cases, times)
        if release:
            sources = [HERE / "quartic_batch_timer.c", GENERATED / "qe4.c", release]
            options = [f"-I{GENERATED}", f"-I{folder}", "-DWITH_RELEASE", "-O3", "-march=native"]
            report_release(cases, times, build_c(folder / "batch", sources, options))
        else:
            print(f"\nSkipped the first release: git does not find its commit {RELEASE_COMMIT}.")
    report_operations()


if __name__ == "__main__":
    main()
