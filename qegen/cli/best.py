"""`qegen best`: the exact interval of a parameter for which an inequality holds."""

from typing import Any

import click

from qegen.cli import common


@common.formula_command(
    "best",
    short_help="Find the best constant in an inequality.",
    epilog="""\b
Examples:
  qegen best "M4 - M1^4 >= k (M3 M1 - M2^2)" --parameter k
  qegen best "M4 - M1^4 >= k (M3 M1 - M2^2)" -n 10^18 --json
  qegen best "P1 P3 - P4 <= k P1^4" --domain nonneg --plot best.png
  qegen best "P1 <= k n" --given "-1 <= x_i <= 1" --given "P3 = 0"
  qegen best "a^4 + b^4 + c^4 + abc(a+b+c) >= k (ab + bc + ca)^2" --parameter k
  qegen best "1/a + 4/b + 9/c >= k" --given "a, b, c > 0" --given "a + b + c = 1"
  qegen best 'Find the largest k such that a^2 + b^2 >= k ab for all reals a, b.'

Exit status: 0 it holds on an interval, 1 it fails for every value, 2 bad input, 3 undecided.""",
)
@click.argument("inequality")
@click.option("--parameter", metavar="NAME", help="The constant. Needed only where it is unclear.")
@click.option("-n", metavar="N", help="One number of variables, such as 4 or 10^18.")
@click.option(
    "--from", "start", metavar="N", help="Without -n: every n from here on.  [default: 2]"
)
@common.domain_option
@click.option("--given", multiple=True, metavar="CONDITION", help="Such as 'a > 0' or 'P1 = 1'.")
@click.option("--plot", metavar="FILE", help="Draw the best constant against n: PNG, SVG or PDF.")
@common.json_option
@common.timeout_option
def command(as_json: bool, **options: Any) -> common.Status:
    """Find the exact interval of a parameter for which an inequality holds.

    With -n or named variables, it takes what `check` takes. Without them, the inequality has to
    hold for every n at once, and must be symmetric and linear in the parameter. An end comes with
    the point or the limit at which it is tight. INEQUALITY may be a whole problem in English.
    """
    from qegen.api.best import best

    return common.report(best(**options), as_json)
