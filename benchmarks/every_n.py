"""`check` for every n: how many statements it settles, and quartic forms against `prove`."""

import argparse
import json
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.common import command_seconds, duration, figure, print_table

SECONDS = 30
TARGETS = {"general_n": 18, "public_higher_degree": 13}
QEGEN = (sys.executable, "-m", "qegen")

_POSITIVE = ["P1 = 1", "x_i > 0"]
BUILT_IN = [
    {"inequality": "n P6 >= P3^2", "domain": "real"},
    {"inequality": "sum_i x_i/(2 - x_i) >= n/(2n - 1)", "given": _POSITIVE, "domain": "nonneg"},
    {"inequality": "prod_i (1 + 1/x_i) >= (n + 1)^n", "given": _POSITIVE, "domain": "nonneg"},
    {"inequality": "1000 P6 >= P3^2", "domain": "real", "first_failure": 1001},
    {"inequality": "P3 >= P2", "given": ["P1 = n"], "domain": "real", "first_failure": 3},
]


def _arguments(case: dict[str, Any]) -> list[str]:
    given = [word for condition in case.get("given", ()) for word in ("--given", condition)]
    start = str(case.get("from", 2))
    return [case["inequality"], "--domain", case["domain"], "--from", start, *given]


def _judged(case: dict[str, Any], record: dict[str, Any]) -> str:
    """A false statement counts only with its least failing n, and all before it shown to hold."""
    least = case.get("first_failure")
    if record["verdict"] != "fails":
        is_wrong = least and any(_has(x, least) for x in record["holds_for"])
        return "WRONG" if is_wrong else "right" if record["verdict"] == "holds" else "undecided"
    found = int(record["first_failure"]["n"])
    if least is None or found < least or any(_has(x, least) for x in record["holds_for"]):
        return "WRONG"
    is_least = all(int(x["first"]) > found for x in record.get("undecided_for", ()))
    return "right" if is_least else "undecided"


def _has(part: dict[str, Any], n: int) -> bool:
    return n in range(int(part["first"]), int(part["last"] or n) + 1, int(part["step"]))


def _report(title: str, cases: list[dict[str, Any]], target: int | None) -> None:
    rows, times = [], []
    for number, case in enumerate(cases, 1):
        command = [*QEGEN, "check", *_arguments(case), "--json", "--timeout", str(SECONDS)]
        start = time.perf_counter()
        output = subprocess.run(command, capture_output=True, text=True).stdout
        times.append(time.perf_counter() - start)
        record = json.loads(output) if output else {"verdict": "refused", "holds_for": []}
        whole = "yes" if record.get("complete") else "no"
        rows.append((number, record["verdict"], whole, duration(times[-1]), _judged(case, record)))
    print_table(title, ("Row", "Verdict", "Every n settled", "Time", "Result"), rows)
    tally = Counter(row[-1] for row in rows)
    aim = "" if target is None else f" (target: {target})"
    print(
        f"\nRight within {SECONDS} s: {tally['right']} of {len(cases)}{aim}; wrong: "
        f"{tally['WRONG']}. The median time is {duration(median(times))}."
    )


def _against_prove(cases: list[dict[str, Any]]) -> None:
    ratios = []
    for case in cases:
        check, prove = (
            command_seconds([*QEGEN, x, *_arguments(case)], 2) for x in ("check", "prove")
        )
        ratios.append(check / prove)
    print(
        f"\nOn {len(cases)} quartic forms, `check` takes {figure(median(ratios))} times as long as "
        f"`prove` in the median, and {figure(max(ratios))} times at most."
    )


def _cases(folder: Path, name: str) -> list[dict[str, Any]]:
    return [json.loads(line) for line in (folder / f"{name}.jsonl").read_text().splitlines()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=Path, help="a folder with the large sets of cases")
    folder = parser.parse_args().cases
    if folder is None:
        _report("Five statements for every n", BUILT_IN, None)
        print(f"\nSkipped without --cases: {', '.join(TARGETS)} and public_all_n.")
        return
    for name, target in TARGETS.items():
        _report(f"Every n: {name}.jsonl", _cases(folder, name), target)
    _against_prove(_cases(folder, "public_all_n"))


if __name__ == "__main__":
    main()
