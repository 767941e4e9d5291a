"""`qegen verify`: check a certificate of `qegen prove`."""

import click

from qegen.cli.common import Status, json_option, report, timeout_option
from qegen.support.errors import UndecidedError


@click.command(
    "verify",
    short_help="Check a certificate, and print what it proves.",
    epilog="""\b
Examples:
  qegen prove "M4 + 3 M2^2 >= 4 M3 M1" --certificate moments.json
  qegen verify moments.json

Exit status: 0 valid, whatever set of n it certifies; 1 it does not prove its statement;
2 the file cannot be read as a certificate; 3 the time ran out.""",
)
@click.argument("path", metavar="FILE")
@json_option
@timeout_option
def command(path: str, as_json: bool, timeout: float) -> Status:
    """Check a certificate with a verifier that shares no code with the search.

    It prints the statement that it verified, with its conditions, and for which n it holds.
    A FILE of - is standard input.
    """
    from qegen.api.verify import content_of, verify_content

    try:
        result = verify_content(content_of(path), timeout)
    except UndecidedError as error:
        click.echo(f"qegen: not verified: {error}", err=True)
        return Status.UNDECIDED
    report(result, as_json)
    return Status.HOLDS if result.valid else Status.FAILS
