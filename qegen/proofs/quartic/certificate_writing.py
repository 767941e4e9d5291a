"""A proof as a certificate. The format is described in docs/certificates.md."""

from typing import Any

from qegen.algebra.digits import fraction_text, integer_text
from qegen.algebra.formula import RELATION_OF_SIGNS
from qegen.language.normal_form import NormalForm
from qegen.proofs.quartic.discriminant_tables import DiscriminantTable
from qegen.proofs.quartic.factors import J, N
from qegen.proofs.quartic.regions import ClaimedSigns, Cut, ProofNode
from qegen.proofs.quartic.search import Proof
from qegen.proofs.quartic.sweeps import CELL_WIDTH
from qegen.proofs.quartic.witnesses import Witness
from qegen.verifier.reading import FORMAT
from qegen.verifier.version_1.certificate import VERSION


def certificate_of(family: NormalForm, proof: Proof) -> dict[str, Any]:
    tables = list(dict.fromkeys([*proof.trees, *(witness.table for witness in proof.witnesses)]))
    ring = proof.forms[0].ring
    return {
        "format": FORMAT,
        "version": VERSION,
        "statement": family.statement.text,
        "domain": family.domain,
        "from": integer_text(proof.start),
        "verdict": proof.verdict,
        "holds_for": [values.to_json() for values in proof.holds_for],
        "complete": not proof.undecided_for,
        "field": {"polynomial": str(ring.modulus), "root": ring.field.theta.index},
        "forms": [
            {"multiplier": str(form.multiplier), "coefficients": list(map(str, form.coefficients))}
            for form in proof.forms
        ],
        "tables": [_table(table, proof) for table in tables],
        "failures": [_failure(x, tables.index(x.table)) for x in proof.witnesses],
    }


def _table(table: DiscriminantTable, proof: Proof) -> dict[str, Any]:
    return {
        "link": table.form.link,
        "blocks": table.family,
        "parameter": table.value and [str(part) for part in table.value],
        "factors": {
            name: [[str(factor.polynomial), exponent] for factor, exponent in table.factors(name)]
            for name in proof.names_used(table)
        },
        "tree": _node(proof.trees[table]) if table in proof.trees else None,
    }


def _signs(claims: ClaimedSigns) -> dict[str, str]:
    return {name: RELATION_OF_SIGNS[signs] for name, signs in claims.items()}


def _node(node: ProofNode) -> Any:
    if node.cut is None:
        cases = [_signs(case) for case in node.cases]
        if node.swept:
            return {"sweep": cases}
        return {"signs": cases[0]} if cases else "skip"
    cut, halves = node.cut, {"below": _node(node.halves[0]), "above": _node(node.halves[1])}
    if isinstance(cut, Cut):
        return {"cut": str(cut.a * N + cut.b * J + cut.c)} | halves
    return {cut.name: fraction_text(cut.value)} | halves


def _failure(witness: Witness, table: int) -> dict[str, Any]:
    record = {"n": witness.values.to_json(), "table": table}
    if witness.track is None:
        ends = [fraction_text(witness.cell + x) for x in (0, CELL_WIDTH)]
        return record | {"cell": ends, "signs": _signs(witness.tree.cases[0])}
    track = (witness.track.slope, witness.track.offset, witness.track.divisor)
    return record | {"track": [integer_text(x) for x in track], "tree": _node(witness.tree)}
