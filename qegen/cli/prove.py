"""`qegen prove`: a proof of an inequality, at one n or for every n."""

from functools import partial
from os.path import realpath
from typing import Any

import click

from qegen.cli import common
from qegen.support.errors import InputError


@common.formula_command(
    "prove",
    short_help="Prove an inequality, with a certificate and a written solution.",
    epilog="""\b
Examples:
  qegen prove "a/(b+c) + b/(c+a) + c/(a+b) >= 3/2" --given "a,b,c > 0" --latex proof.tex
  qegen prove "sum_i 1/(1+x_i) >= n/2" --given "P1 = n" --domain nonneg
  qegen prove "M4 + 3 M2^2 >= 4 M3 M1" --certificate moments.json
  qegen prove 'For n >= 3 and positive x_1, ..., x_n, prove that P1 P3 >= P2^2.'

Exit status: 0 holds, with a certificate; 1 fails; 2 bad input; 3 no proof was found.""",
)
@click.argument("inequality", nargs=-1, metavar="INEQUALITY")
@common.given_option
@click.option("-n", metavar="N", help="The number of variables. Without it, every n is asked.")
@common.domain_option
@click.option("--from", "start", default="2", show_default=True, metavar="N", help="The least n.")
@common.strict_option
@common.coefficients_option
@common.basis_option
@click.option("--certificate", metavar="FILE", help="Write the proof there, for `qegen verify`.")
@click.option("--latex", metavar="FILE", help="Write the proof there as a LaTeX document.")
@common.json_option
@click.option("--verbose", "-v", is_flag=True, help="Show long formulas and every case in full.")
@common.timeout_option
def command(
    inequality: tuple[str, ...], certificate: str | None, latex: str | None, **options: Any
) -> common.Status:
    """Prove an inequality, or that it fails, and write the proof out.

    It takes what `qegen check` takes: named variables, one n or every n, or a whole problem in
    English. It says "holds" only with a certificate that the verifier has accepted. Without
    --timeout, what is not proved in about a minute is reported as undecided.
    """
    from qegen.api.check_request import CheckRequest
    from qegen.api.proof_results import describe
    from qegen.api.prove import answer_with_proof
    from qegen.support.atomic import write_text

    if inequality and options["coefficients"] is not None:
        raise InputError("give an inequality or --coefficients, not both")
    if len(inequality) != 1 and options["coefficients"] is None:
        raise InputError(f"expected one inequality, in quotes, but got {len(inequality)} arguments")
    if "-" in (certificate, latex):
        raise InputError("--certificate and --latex take the name of a file, not '-'")
    if certificate is not None and latex is not None and realpath(certificate) == realpath(latex):
        raise InputError("--certificate and --latex name the same file")
    as_json, verbose = options.pop("as_json"), options.pop("verbose")
    asked = (options.pop(name) for name in ("domain", "basis", "strict", "given"))
    text = inequality[0] if inequality else None
    request = CheckRequest(text, options.pop("coefficients"), None, *asked)
    result = answer_with_proof(request, **options)
    if certificate is not None and result.certificate is not None:
        write_text(certificate, result.certificate)
    elif certificate is not None:
        click.echo("qegen: nothing was proved, so no certificate is written", err=True)
    if latex is not None:
        write_text(latex, result.to_latex(verbose=verbose))
    return common.report(result, as_json, text=partial(describe, whole=verbose))
