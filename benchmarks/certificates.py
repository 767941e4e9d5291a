"""Certificates of version 2: how many statements get one, their sizes, and the time to verify."""

import argparse
import random
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import qegen
from benchmarks.common import duration, figure, print_table
from benchmarks.higher_degree import read_rows

SECONDS = 30
TARGET_AT_ONE_N, TARGET_FOR_EVERY_N = 0.85, 2 / 3
HEADER = (
    *("Rows", "Count", "Certified", "Wrong", "Median bytes", "Most bytes", "Median time to prove"),
    *("Verify / prove: median", "at most"),
)

_POSITIVE = ["a, b, c > 0"]
BUILT_IN: list[dict[str, Any]] = [
    {"inequality": "a(a-b)(a-c) + b(b-a)(b-c) + c(c-a)(c-b) >= 0", "given": _POSITIVE},
    {"inequality": "(ab+bc+ca)(1/(a+b)^2 + 1/(b+c)^2 + 1/(c+a)^2) >= 9/4", "given": _POSITIVE},
    {"inequality": "(a - 1 + 1/b)(b - 1 + 1/c)(c - 1 + 1/a) <= 1", "given": [*_POSITIVE, "abc=1"]},
    {"inequality": "(a^2 + b^2 + c^2)^2 >= 3(a^3 b + b^3 c + c^3 a)"},
    {"inequality": "sum_i x_i/(2 - x_i) >= n/(2n - 1)", "given": ["P1 = 1", "x_i > 0"]},
    {"inequality": "n P6 >= P3^2"},
    {"inequality": "a/(b+c) + b/(c+a) + c/(a+b) >= 1.501", "given": _POSITIVE, "holds": False},
    {"inequality": "P3 >= P2", "given": ["P1 = n"], "first_failure": 3},
]


class Measurement(NamedTuple):
    is_wrong: bool
    check_decides: bool
    # The size is 0 if there is no certificate.
    size: int
    proving: float
    verifying: float


def is_true(row: dict[str, Any]) -> bool:
    return row.get("holds", row.get("first_failure") is None)


def measure(row: dict[str, Any]) -> Measurement:
    options = {"given": row.get("given", ()), "domain": row.get("domain", "real")}
    start = time.perf_counter()
    try:
        result = qegen.prove(
            row["inequality"], start=row.get("from", 2), timeout=SECONDS, **options
        )
    except qegen.InputError:
        return Measurement(False, False, 0, 0, 0)
    proving, least = time.perf_counter() - start, row.get("first_failure")
    is_wrong = result.verdict == ("fails" if is_true(row) else "holds")
    is_wrong |= least is not None and any(least in values for values in result.holds_for)
    # `prove` gives `check` only a part of the time.
    decides = result.to_json().get("check_verdict", result.verdict) != "undecided"
    if not decides and "from" in row:
        checked = qegen.check(row["inequality"], start=row["from"], timeout=SECONDS, **options)
        decides = checked.verdict != "undecided"
    if result.certificate is None or result.verdict == "undecided":
        return Measurement(is_wrong or result.verdict == "holds", decides, 0, proving, 0)
    start = time.perf_counter()
    verified = qegen.verify(result.certificate)
    is_wrong |= not verified.valid or verified.verdict != result.verdict
    size = len(result.certificate.encode())
    return Measurement(is_wrong, decides, size, proving, time.perf_counter() - start)


def summary(name: str, runs: Sequence[Measurement], target: float | None = None) -> tuple[Any, ...]:
    found = [x for x in runs if x.size]
    aim = "" if target is None else f"; target {target:.0%}"
    counts = len(runs), f"{len(found)} ({len(found) / max(len(runs), 1):.1%}{aim})"
    wrong = sum(x.is_wrong for x in runs)
    if not found:
        return (name, *counts, wrong, *["-"] * 5)
    sizes, ratios = [x.size for x in found], [x.verifying / x.proving for x in found]
    times = duration(median(x.proving for x in found)), figure(median(ratios)), figure(max(ratios))
    return (name, *counts, wrong, f"{median(sizes):,.0f}", f"{max(sizes):,}", *times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=Path, help="the folder with the public sets")
    parser.add_argument("--sample", type=int, help="take only so many rows of each kind")
    options = parser.parse_args()

    def measured(rows: Sequence[dict[str, Any]], truth: bool) -> list[Measurement]:
        chosen = [row for row in rows if is_true(row) == truth]
        count = min(options.sample or len(chosen), len(chosen))
        return list(map(measure, random.Random(1).sample(chosen, count)))

    if options.cases is None:
        table = [summary(name, measured(BUILT_IN, name == "True")) for name in ("True", "False")]
        print_table(f"Certificates for a few statements, at {SECONDS} s each", HEADER, table)
        print("\nSkipped without --cases: any_inequality and general_n.")
        return
    named = read_rows(options.cases / "any_inequality.jsonl")
    rational = [row for row in named if row["kind"] == "rational"]
    every_n = read_rows(options.cases / "general_n.jsonl")
    runs = measured(every_n, True)
    table = [
        summary("any_inequality: true, rational", measured(rational, True), TARGET_AT_ONE_N),
        summary("any_inequality: false", measured(named, False)),
        summary("general_n: true", runs),
        summary(
            "of those, decided by `check`", [x for x in runs if x.check_decides], TARGET_FOR_EVERY_N
        ),
        summary("general_n: false", measured(every_n, False)),
    ]
    print_table(f"Certificates, at {SECONDS} s each", HEADER, table)


if __name__ == "__main__":
    main()
