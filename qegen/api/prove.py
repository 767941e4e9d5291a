"""`prove`: search for a proof, have the verifier confirm it, and report it."""

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from qegen.algebra.digits import integer_text
from qegen.algebra.progressions import Progression
from qegen.algebra.rationals import to_fraction
from qegen.api.check_result import CheckResult, Reading, check_result, witness_text
from qegen.api.options import read_domain
from qegen.api.proof_results import ProveResult, set_facts, statement_facts
from qegen.decide.at_one_n import decide
from qegen.language.expansion import NotRational
from qegen.language.normal_form import NormalForm
from qegen.language.numbers import read_n
from qegen.language.reading import read_statement
from qegen.language.sentences.problem import Problem
from qegen.language.sentences.recognition import read_problem
from qegen.language.sum_terms import NeedsGeneralReading
from qegen.proofs.quartic.certificate_writing import certificate_of, certificate_text
from qegen.proofs.quartic.forms import forms_of, read_family
from qegen.proofs.quartic.search import DEFAULT_SECONDS, Proof, ProofSearch
from qegen.proofs.quartic.table_outline import OutlineWriter
from qegen.proofs.quartic.witnesses import Witness
from qegen.support.deadline import check_timeout, run_limited
from qegen.support.errors import InputError, Unfinished
from qegen.support.verdicts import Domain
from qegen.symmetric.intervals import Interval, IntervalEnd
from qegen.verifier.reading import CertificateTooLarge, Rejected
from qegen.verifier.version_1.certificate import check_certificate

# The rest of a time limit is for checking and writing what the search has found.
_SHARE_OF_SEARCH = 0.6


def prove(
    inequality: Any, *, domain: Domain = "real", start: int = 2, timeout: float | None = None
) -> ProveResult:
    """Find, with a proof, the n >= `start` for which a symmetric inequality holds.

    It is a form of degree up to 4 whose coefficients are rational in n. A free parameter stands
    for every real number. What is not settled in `timeout` seconds, or else in about a minute,
    is reported as undecided. The text may be a whole problem in words, about real, nonnegative or
    positive values; its lower bound on n raises `start`.

    >>> prove("24 P4 - 19 P3 P1 - 7 P2^2 + 9 P2 P1^2 >= P1^4", domain="nonneg")
    <ProveResult fails, holds for n = 2, 3>
    """
    domain, start, timeout = read_domain(domain), read_n(start), check_timeout(timeout)
    if (problem := read_problem(inequality)) is None:
        return _limited(read_family(inequality, domain), start, timeout)
    with problem.pointing():
        family, stated = _family_of(problem, domain)
        if (start, problem.least_n) == (2, 1):
            # The default gives way to the problem's n >= 1, unless the claim is undefined there.
            with suppress(InputError):
                family.require_defined(1)
                start = 1
        result = _limited(family, max(start, problem.least_n or 1), timeout, stated)
    notes = (("note", note) for note in problem.notes)
    facts = (*problem.facts(), *result._facts[1:], *notes)
    return replace(result, _facts=facts, _problem=problem)


def _family_of(problem: Problem, domain: Domain) -> tuple[NormalForm, NormalForm]:
    """Return the claim on the reals or the orthant, as a certificate holds it, and as stated.

    The two have the same verdicts: a form that is not negative at positive points is not negative
    at their limits either. No other hypothesis can be left out.
    """
    problem.require_claim()
    try:
        statement = read_statement(problem.claim.formula, given=problem.conditions, parameters=None)
    except (NeedsGeneralReading, NotRational) as error:
        cause = f"{error.cause}; a proof needs a symmetric form, so use `qegen check`"
        raise InputError(cause, error.text, error.position) from None
    stated = NormalForm.of(statement, domain)
    if (n := statement.n or problem.n) is not None:
        raise InputError(
            f"the problem fixes n = {integer_text(n)}, but a proof is for all n: use `qegen check`"
        )
    is_open_orthant = stated.interval == Interval(IntervalEnd(Fraction(0), False))
    can_close = is_open_orthant and not any(link.strict for link in stated.links)
    if statement.conditions or (stated.interval and not can_close):
        raise InputError(
            f"a proof cannot take the hypothesis {stated.condition_texts(written=True)[-1]} here: "
            "it is for all real or all nonnegative values; `qegen check` takes it at one n"
        )
    if any(map(stated.spares_origin, stated.links)):
        raise InputError(
            "the claim fails where all variables are 0; a formula alone leaves that point out"
        )
    family = read_family(problem.claim.formula, stated.domain)
    if list(map(str, family.links)) != list(map(str, stated.links)):
        raise InputError("a certificate holds the claim alone, so call the number of variables n")
    return family, stated


def _limited(
    family: NormalForm, start: int, timeout: float | None, stated: NormalForm | None = None
) -> ProveResult:
    seconds = DEFAULT_SECONDS if timeout in (None, math.inf) else _SHARE_OF_SEARCH * timeout
    try:
        return run_limited(_proved, family, stated or family, start, seconds, timeout=timeout)
    except (Unfinished, CertificateTooLarge, OverflowError) as error:
        nothing = Proof([], start, {}, [], [], [], [Progression(start, None)], str(error))
        return _result(family, family, nothing, None)


def _proved(family: NormalForm, stated: NormalForm, start: int, seconds: float) -> ProveResult:
    proof = ProofSearch(forms_of(family, start), start).run(seconds)
    certificate = certificate_of(family, proof)
    try:
        check_certificate(certificate)
    except CertificateTooLarge:
        raise
    except Rejected as error:
        raise RuntimeError(f"the verifier refused the proof that was found: {error}") from None
    return _result(family, stated, proof, certificate_text(certificate))


def _result(
    family: NormalForm, stated: NormalForm, proof: Proof, certificate: str | None
) -> ProveResult:
    """The witness is sought in `stated`, so that it meets the hypotheses as they were written."""
    holding, undecided = tuple(proof.holds_for), tuple(proof.undecided_for)
    facts = statement_facts(family, proof.start) + set_facts(holding, proof.fails_for, undecided)
    failure = _first_failure(stated, proof.witnesses[0]) if proof.witnesses else None
    if failure is not None:
        record = failure.to_json()
        n = proof.witnesses[0].values.first
        is_least = not undecided or n < undecided[0].first
        where = [f"n = {integer_text(n)}", *record.get("given", ()), witness_text(failure)]
        sides = f"the side claimed larger is {record['larger']}, the other {record['smaller']}"
        facts += (("first at" if is_least else "fails at", ", ".join(where)), ("there", sides))
    if undecided:
        facts += (("reason", proof.why_undecided),)
    sections = tuple(OutlineWriter(family, proof).sections())
    answer = (proof.verdict, family.domain, holding, not undecided, failure, certificate)
    return ProveResult(*answer, proof.start, undecided, facts, sections)


def _first_failure(family: NormalForm, witness: Witness) -> CheckResult:
    n, ratio = witness.values.first, witness.table.value
    value = to_fraction(ratio[0](n, 0, 0, 0, 0) / ratio[1](n, 0, 0, 0, 0)) if ratio else 0
    form = family.at(n, dict.fromkeys(family.statement.parameters, value))
    if (outcome := decide(form)).verdict != "fails":
        raise RuntimeError(f"the check at n = {integer_text(n)} contradicts the proof")
    return check_result(outcome, n, family.domain, Reading.of(form))
