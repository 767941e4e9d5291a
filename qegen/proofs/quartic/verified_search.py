"""The search for quartic forms as `check` and `prove` run it: its result is always verified."""

from typing import Any

from qegen.language.normal_form import NormalForm
from qegen.proofs.quartic.certificate_writing import certificate_of
from qegen.proofs.quartic.forms import forms_of
from qegen.proofs.quartic.search import Proof, ProofSearch
from qegen.verifier.reading import CertificateTooLarge, Rejected
from qegen.verifier.version_1.certificate import check_certificate

# The rest of a time limit is for checking and writing what the search has found.
SHARE_OF_SEARCH = 0.6


def verified_proof(family: NormalForm, start: int, seconds: float) -> tuple[Proof, dict[str, Any]]:
    """Return what is proved in so many seconds, and its accepted certificate."""
    proof = ProofSearch(forms_of(family, start), start).run(seconds)
    certificate = certificate_of(family, proof)
    try:
        check_certificate(certificate)
    except CertificateTooLarge:
        raise
    except Rejected as error:
        raise RuntimeError(f"the verifier refused the proof that was found: {error}") from None
    return proof, certificate
