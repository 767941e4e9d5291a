"""`qegen check`: one inequality at one n or for every n, or a file of them."""

from contextlib import nullcontext
from typing import Any

import click

from qegen.cli import common
from qegen.cli.common import STATUS_OF_VERDICT, Status
from qegen.support.errors import InputError


@common.formula_command(
    "check",
    short_help="Decide an inequality at one n or for every n.",
    epilog="""\b
Examples:
  qegen check "a^4 + b^4 + c^4 >= abc(a+b+c)"
  qegen check "a/sqrt(a^2+8bc) + b/sqrt(b^2+8ca) + c/sqrt(c^2+8ab) >= 1" --given "a,b,c > 0"
  qegen check "M4 + 3 M2^2 >= 4 M3 M1" -n 10^18
  qegen check "sum_i 1/x_i >= n^2" --given "sum_i x_i = 1" --given "x_i > 0"
  qegen check "P2 >= 1/3" -n 3 --given "P1 = 1"
  qegen check --coefficients=24,-19,-7,9,-1 -n 4 --domain nonneg --verbose
  qegen check --file problems.csv --output results.csv

Exit status: 0 holds, 1 fails, 2 bad input, 3 undecided. With --file: 2 if any row is bad,
else 3, else 1, else 0.""",
)
@click.argument("inequality", nargs=-1, metavar="[INEQUALITY]")
@common.coefficients_option
@click.option("-n", metavar="N", help="The number of variables, such as 4 or 10^18.")
@click.option(
    "--from", "start", metavar="N", help="The least n, where n is left open.  [default: 2]"
)
@common.domain_option
@common.basis_option
@common.strict_option
@common.given_option
@click.option(
    "--file",
    "path",
    metavar="FILE",
    help="Check each row of a CSV, TSV, JSON or text file; - is standard input.",
)
@click.option("--encoding", metavar="NAME", help="The file's code page, if it is not Unicode.")
@click.option(
    "--output",
    metavar="FILE",
    help="Write the results there: as CSV for a name in .csv, as JSON for .jsonl or .json.",
)
@common.json_option
@click.option("--csv", "as_csv", is_flag=True, help="Print the results as CSV.")
@click.option("--verbose", "-v", is_flag=True, help="Show all, with Test 2's discriminants.")
@common.timeout_option_with(default=None)
@click.option(
    "--scheduler", metavar="ADDRESS", help="Run subproblems or rows on this Dask cluster."
)
def command(
    inequality: tuple[str, ...],
    coefficients: str | None,
    n: str | None,
    start: str | None,
    path: str | None,
    encoding: str | None,
    output: str | None,
    timeout: float | None,
    scheduler: str | None,
    **options: Any,
) -> Status:
    """Decide an algebraic inequality, exactly.

    Write it in named variables (a, b, c or x1, x2, x3), or in the power sums Pk, the means Mk and
    the elementary polynomials ek, or with sums and products over i. It may hold fractions, roots,
    abs, min and max, and needs no symmetry. If it fails, the answer has a point that shows it.

    If nothing fixes n, the answer is for every n. Without --timeout, what is not settled in about a
    minute is then reported as undecided.
    """
    from qegen.api.check import answer_alone, read_start
    from qegen.api.check_request import CheckRequest
    from qegen.cli.check_output import open_writer
    from qegen.cli.progress import stage_bar
    from qegen.decide.outcome import WorkOptions
    from qegen.language.numbers import read_n

    _require_one_source(inequality, coefficients, path)
    if encoding is not None and path is None:
        raise InputError("--encoding goes with --file")
    if timeout is not None:
        from qegen.support.deadline import check_timeout

        check_timeout(timeout)
    text = inequality[0] if inequality else None
    count = None if n is None else read_n(n)
    asked = (options.pop(name) for name in ("domain", "basis", "strict", "given"))
    question = CheckRequest(text, coefficients, count, *asked)._replace(start=read_start(start, n))
    cluster: Any = nullcontext()
    if scheduler is not None:
        from qegen.support.cluster import connect

        cluster = connect(scheduler)
    with open_writer(output, source=path, **options) as writer, cluster as executor:
        if path is not None:
            from qegen.cli.check_file import check_file

            return check_file(path, encoding, question, WorkOptions(timeout, executor), writer)
        with stage_bar("subproblems") as progress:
            result = answer_alone(question, WorkOptions(timeout, executor, progress))
        common.print_notes(result.notes, only_warnings=True)
        writer.single(result)
        return STATUS_OF_VERDICT[result.verdict]


def _require_one_source(words: tuple[str, ...], coefficients: str | None, path: str | None) -> None:
    if len(words) > 1:
        raise InputError(
            f"expected one inequality but got {len(words)} arguments: put it in quotes"
        )
    if len(words) + (coefficients is not None) + (path is not None) != 1:
        raise InputError("give one of: an inequality, --coefficients or --file (see --help)")
