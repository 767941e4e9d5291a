"""Z3 on the same quartics, written out in n variables, as n grows."""

import time

from benchmarks.common import duration, print_table
from qegen.support.deadline import run_limited
from qegen.support.errors import Unfinished
from tests.published import EXAMPLES, Example

LIMIT_SECONDS = 5
NS = (2, 3, 4, 5, 6, 8, 12)


def z3_answer(n: int, coefficients: tuple[int, ...], nonneg: bool) -> tuple[str, float]:
    import z3

    xs = z3.Reals([f"x{i}" for i in range(n)])
    P1, P2, P3, P4 = (z3.Sum([z3.Product([x] * k) for x in xs]) for k in (1, 2, 3, 4))
    a, b, c, d, e = coefficients
    solver = z3.SolverFor("QF_NRA")
    solver.add(a * P4 + b * P3 * P1 + c * P2 * P2 + (d * P2 + e * P1 * P1) * P1 * P1 < 0)
    solver.add([x >= 0 for x in xs if nonneg])
    start = time.process_time()
    return str(solver.check()), time.process_time() - start


def z3_seconds(example: Example, n: int, limit: float) -> float | None:
    """Return the CPU time of Z3's answer, or None if it gives none within the limit."""
    arguments = (n, example.coefficients(n), example.nonneg)
    try:
        answer, seconds = run_limited(z3_answer, *arguments, timeout=limit)
    except Unfinished:
        return None
    if answer == "unknown":
        return None
    if (answer == "unsat") != example.holds(n):
        raise RuntimeError(f"Z3 disagrees on {example.name} at n = {n}")
    return seconds


def row(example: Example) -> list[str]:
    cells = [example.name]
    for n in NS:
        seconds = z3_seconds(example, n, LIMIT_SECONDS)
        if seconds is None:
            return [*cells, "no answer", *[""] * (len(NS) - len(cells))]
        cells.append(duration(seconds))
    return cells


def main() -> None:
    title = f"Z3, until it first gives no answer in {LIMIT_SECONDS} s"
    examples = [example for example in EXAMPLES if example.holds(10**6)]
    print_table(title, ["Quartic", *(f"n = {n}" for n in NS)], map(row, examples))


if __name__ == "__main__":
    main()
