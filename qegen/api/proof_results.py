"""The answers of `prove` and `verify`, as fields, as text and as JSON."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from qegen.algebra.digits import integer_text
from qegen.algebra.progressions import Progression, set_text
from qegen.api.results import Decision, Result, labelled, optional_keys
from qegen.decide.point_text import count_text, variables_text
from qegen.language.normal_form import NormalForm
from qegen.support.errors import printable
from qegen.support.verdicts import Domain, Verdict

if TYPE_CHECKING:
    from qegen.api.check_result import CheckResult
    from qegen.language.sentences.problem import Problem
    from qegen.proofs.outline import Section

Facts = tuple[tuple[str, str], ...]

_LONGEST_SET = 400
_LABEL_WIDTH = 11


def statement_facts(family: NormalForm, start: int) -> Facts:
    """Say what is claimed, as written and as understood."""
    text = printable(family.statement.text)
    scope = f"n {variables_text(None, family.nonneg)}, from n = {integer_text(start)}"
    scope += "".join(f", for every real {name}" for name in family.statement.parameters)
    return (
        ("statement", " ".join(text.split())),
        *(("read as", str(link)) for link in family.links),
        ("over", scope),
        *(("note", note) for note in family.notes()),
    )


def set_facts(
    holding: Sequence[Progression], failing: Sequence[Progression], unknown: Sequence[Progression]
) -> Facts:
    sets = (("holds for", holding), ("fails for", failing), ("undecided", unknown))
    shown = [(label, x) for label, x in sets if x or (label == "holds for" and not unknown)]
    return tuple((label, set_text(x, _LONGEST_SET)) for label, x in shown)


@dataclass(frozen=True, repr=False)
class ProveResult(Decision):
    """For which n an inequality holds.

    It is proved for the progressions in `holds_for` and, if `complete`, to fail at every other n.
    `first_failure` is the check at the least n that is proved to fail. `certificate` is JSON text
    for `verify`, or None if nothing was proved. `n` is None unless one n was asked.
    """

    verdict: Verdict
    domain: Domain
    holds_for: tuple[Progression, ...]
    complete: bool
    first_failure: "CheckResult | None"
    certificate: str | None
    _start: int
    _undecided_for: tuple[Progression, ...]
    _facts: Facts
    _sections: "tuple[Section, ...]"
    _problem: "Problem | None" = None
    n: int | None = None
    # What `check` said. Only the results for quartic forms at all n are found without it.
    _checked: "CheckResult | None" = None

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed in reading, with any warnings."""
        return tuple(text for label, text in self._facts if label == "note")

    def __repr__(self) -> str:
        if self.n is not None:
            return f"<ProveResult {self.verdict}, n={count_text(self.n)}>"
        return f"<ProveResult {self.verdict}, holds for {set_text(self.holds_for, 60)}>"

    def __str__(self) -> str:
        return describe(self, whole=False)

    def to_latex(self, *, verbose: bool = False) -> str:
        """Return the proof as a LaTeX document. `verbose` keeps long polynomials and every case."""
        from qegen.proofs.latex import document

        title = f"An inequality{' for all $n$' if self.n is None else ''}: {self.verdict}"
        return document(title, self._facts, self._outline(whole=verbose))

    def _outline(self, *, whole: bool) -> "Sequence[Section]":
        if self._checked is None or self.certificate is None:
            return self._sections
        from qegen.proofs.solutions.solution import solution_sections

        return solution_sections(self.certificate, whole=whole)

    def to_json(self) -> dict[str, Any]:
        record: dict[str, Any] = {
            "verdict": self.verdict,
            "domain": self.domain,
            "from": integer_text(self._start),
            "read_as": [text for label, text in self._facts if label == "read as"],
            "holds_for": [values.to_json() for values in self.holds_for],
            "complete": self.complete,
        }
        record |= self._problem.to_json() if self._problem else {}
        if self._checked is not None:
            record = self._beside_check(record, self._checked)
        if not self.complete:
            record["undecided_for"] = [values.to_json() for values in self._undecided_for]
        failure = None if self.first_failure is None else self.first_failure.to_json()
        return record | optional_keys(first_failure=failure, notes=list(self.notes))

    def _beside_check(self, own: dict[str, Any], checked: "CheckResult") -> dict[str, Any]:
        """Keep the reading and the witness of `check`, and of its answer only the verdict."""
        record = checked.to_json()
        for key in ("method", "reason", "undecided_for"):
            record.pop(key, None)
        record |= {key: own[key] for key in ("verdict", "holds_for", "complete")}
        reason = dict(self._facts).get("reason")
        return record | {"check_verdict": checked.verdict} | optional_keys(reason=reason)


def describe(result: ProveResult, *, whole: bool) -> str:
    from qegen.proofs.outline import outline_text

    summary = labelled(result.verdict, result._facts, _LABEL_WIDTH)
    return f"{summary}\n\n{outline_text(result._outline(whole=whole), whole=whole)}".rstrip()


@dataclass(frozen=True, repr=False)
class VerifyResult(Result):
    """Whether a certificate proves what it claims, and if so what that is. True when `valid`.

    An invalid one has a `reason`, and no `statement`. A valid one may prove that the statement
    fails: `verdict` says. `n` is None where the certificate is about every n from some n on.
    """

    valid: bool
    reason: str | None = None
    statement: str | None = None
    domain: Domain | None = None
    holds_for: tuple[Progression, ...] = ()
    complete: bool = False
    _start: int = 0
    _facts: Facts = ()
    n: int | None = None
    given: tuple[str, ...] = ()
    variables: tuple[str, ...] = ()
    verdict: Verdict | None = None
    _reading: dict[str, bool] = field(default_factory=dict, hash=False)

    def __bool__(self) -> bool:
        return self.valid

    def __repr__(self) -> str:
        if not self.valid:
            return f"<VerifyResult invalid: {self.reason}>"
        if self.n is not None:
            return f"<VerifyResult valid, {self.verdict}>"
        return f"<VerifyResult valid, holds for {set_text(self.holds_for, 60)}>"

    def __str__(self) -> str:
        return (
            labelled("valid", self._facts, _LABEL_WIDTH)
            if self.valid
            else f"invalid: {self.reason}"
        )

    def to_json(self) -> dict[str, Any]:
        if not self.valid:
            return {"valid": False, "reason": self.reason}
        return {
            "valid": True,
            "statement": self.statement,
            "domain": self.domain,
            "from": integer_text(self._start),
            "holds_for": [values.to_json() for values in self.holds_for],
            "complete": self.complete,
            "verdict": self.verdict,
            "n": None if self.n is None else integer_text(self.n),
            "given": list(self.given),
            "variables": list(self.variables),
        } | optional_keys(**self._reading)
