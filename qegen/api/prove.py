"""`prove`: read the question as `check` does, and hand it to the search that fits it."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from qegen.api.check import as_formulas, form_text, read_start
from qegen.api.check_request import BASIS_NEEDS_COEFFICIENTS, CheckRequest
from qegen.api.options import read_basis, read_domain, read_given, read_strict
from qegen.api.proof_results import ProveResult
from qegen.api.prove_quartic import prove_quartic
from qegen.language.coefficients import read_coefficients
from qegen.language.numbers import number_warnings, read_n
from qegen.language.sentences.recognition import read_problem
from qegen.proofs.quartic.forms import NotQuartic, read_family
from qegen.support.deadline import check_timeout
from qegen.support.errors import InputError
from qegen.support.verdicts import Domain
from qegen.symmetric.quartic_forms import Basis, QuarticForm

_DEFAULT_START = 2


def prove(
    inequality: Any,
    *,
    domain: Domain = "real",
    start: int = _DEFAULT_START,
    timeout: float | None = None,
    given: Any = (),
    n: int | str | None = None,
    strict: bool = False,
    basis: Basis = "power",
) -> ProveResult:
    """Prove an inequality, or that it fails. "holds" comes only with a verified certificate.

    It takes what `check` takes: text, a SymPy relation, or a list of five coefficients. If nothing
    fixes n, the answer is for every n from `start`, and in a form of degree up to 4 a parameter
    stands for every real number. What is not proved in `timeout` seconds, or else in about a
    minute, is reported as undecided.

    >>> prove("a + b + c >= 3", given=["a, b, c > 0", "abc = 1"])
    <ProveResult holds, n=3>
    >>> prove("24 P4 - 19 P3 P1 - 7 P2^2 + 9 P2 P1^2 >= P1^4", domain="nonneg")
    <ProveResult fails, holds for n = 2, 3>
    """
    is_list = isinstance(inequality, Iterable) and not isinstance(inequality, str | bytes)
    text, coefficients = (None, inequality) if is_list else (inequality, None)
    options = read_domain(domain), read_basis(basis), read_strict(strict), read_given(given)
    return answer_with_proof(CheckRequest(text, coefficients, None, *options), n, start, timeout)


def answer_with_proof(
    request: CheckRequest, n: int | str | None, start: int | str, timeout: float | None
) -> ProveResult:
    count, timeout = None if n is None else read_n(n), check_timeout(timeout)
    least = read_start(None if read_n(start) == _DEFAULT_START else start, n)
    request = request._replace(n=count, start=least)
    if (coefficients := request.coefficients) is None:
        if request.basis != "power":
            raise InputError(BASIS_NEEDS_COEFFICIENTS)
        return _prove_request(request, timeout)
    form = QuarticForm(count or 1, read_coefficients(coefficients), request.basis)
    plain = request._replace(inequality=form_text(form, request), coefficients=None)
    result = _prove_request(plain._replace(basis="power", strict=False), timeout)
    doubts = (("note", note) for note in number_warnings(coefficients))
    return replace(result, _facts=(*result._facts, *doubts))


def _prove_request(request: CheckRequest, timeout: float | None) -> ProveResult:
    refusal = None
    try:
        if request.n is None and (result := _as_quartic(request, timeout)) is not None:
            return result
    except InputError as error:
        refusal = None if isinstance(error, NotQuartic) else error

    from qegen.api.prove_statement import prove_statement

    try:
        return prove_statement(request, timeout)
    except InputError as error:
        # Only quartic forms may have a parameter, so their reader knows what is wrong with it.
        raise (refusal if refusal and "parameter" in error.cause else error) from None


def _as_quartic(request: CheckRequest, timeout: float | None) -> ProveResult | None:
    """Prove it with a certificate of version 1, if that can hold the question."""
    problem = read_problem(request.inequality)
    if problem is None and not (request.given or request.strict):
        family = read_family(request.inequality, request.domain)
        return prove_quartic(family, family, request.start or _DEFAULT_START, timeout)

    from qegen.api.check_every_n import quartic_family

    formulas = as_formulas(request, problem) if problem else request
    starts = [formulas.start or _DEFAULT_START]
    # The default gives way to the problem's n >= 1, unless the claim is undefined there.
    starts += [_DEFAULT_START] if formulas.start == 1 and request.start is None else []
    for start in starts if formulas.n is None else ():
        if (forms := quartic_family(formulas, start, parameters=None)) is not None:
            stated, family = forms
            result = prove_quartic(family, stated, start, timeout)
            if problem is None:
                return result
            notes = (("note", note) for note in problem.notes)
            facts = (*problem.facts(), *result._facts[1:], *notes)
            return replace(result, _facts=facts, _problem=problem)
    return None
