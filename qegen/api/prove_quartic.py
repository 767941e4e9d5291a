"""`prove` on forms of degree up to 4 for all n, whose certificates are of version 1."""

import math

from qegen.algebra.digits import integer_text
from qegen.algebra.progressions import Progression
from qegen.algebra.rationals import to_fraction
from qegen.api.check_result import CheckResult, Reading, check_result, witness_text
from qegen.api.proof_results import ProveResult, set_facts, statement_facts
from qegen.decide.at_one_n import decide
from qegen.language.normal_form import NormalForm
from qegen.proofs.certificate_layout import certificate_text
from qegen.proofs.quartic.search import DEFAULT_SECONDS, Proof
from qegen.proofs.quartic.table_outline import OutlineWriter
from qegen.proofs.quartic.verified_search import SHARE_OF_SEARCH, verified_proof
from qegen.proofs.quartic.witnesses import Witness
from qegen.support.deadline import run_limited
from qegen.support.errors import Unfinished
from qegen.verifier.reading import CertificateTooLarge


def prove_quartic(
    family: NormalForm, stated: NormalForm, start: int, timeout: float | None
) -> ProveResult:
    """`family` is the claim as the certificate holds it, and `stated` has its hypotheses too."""
    seconds = DEFAULT_SECONDS if timeout in (None, math.inf) else SHARE_OF_SEARCH * timeout
    try:
        return run_limited(_proved, family, stated, start, seconds, timeout=timeout)
    except (Unfinished, CertificateTooLarge, OverflowError) as error:
        nothing = Proof([], start, {}, [], [], [], [Progression(start, None)], str(error))
        return _result(family, family, nothing, None)


def _proved(family: NormalForm, stated: NormalForm, start: int, seconds: float) -> ProveResult:
    proof, certificate = verified_proof(family, start, seconds)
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
