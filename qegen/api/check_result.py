"""The answer of `check`, as fields, as text and as JSON."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from qegen.algebra.digits import fraction_text, integer_text
from qegen.algebra.field import Exact, FieldNumber, to_algebraic
from qegen.algebra.radicals import exact_text
from qegen.api.results import Decision, labelled, optional_keys
from qegen.compiler.native.qe4 import discriminants
from qegen.decide.outcome import Breach, NumberInRoots, Outcome, Point, Side
from qegen.decide.point_text import MOST_LISTED_VALUES, count_text, point_text, variables_text
from qegen.support.errors import printable
from qegen.support.verdicts import Domain, Verdict

if TYPE_CHECKING:
    from qegen.algebra.progressions import Progression
    from qegen.decide.every_n.answers import EveryNOutcome
    from qegen.language.normal_form import NormalForm
    from qegen.language.open_form import OpenForm
    from qegen.language.sentences.problem import Problem

_LONGEST_CLAIM = 400
_LONGEST_SET = 400
_LONGEST_SIDE = 60
_LONGEST_BARE_FRACTION = 12


class Reading(NamedTuple):
    """How the question was understood: each link of the chain, in power sums."""

    claims: tuple[str, ...]
    conditions: tuple[str, ...] = ()
    variables: tuple[str, ...] = ()
    letter: str = "x"
    # What was read from a problem in words.
    problem: "Problem | None" = None

    @staticmethod
    def of(form: "NormalForm") -> "Reading":
        claims, statement = tuple(map(str, form.links)), form.statement
        values = (f"{name} = {number_text(value)}" for name, value in form.values.items())
        conditions = (*form.condition_texts(), *values)
        return Reading(claims, conditions, statement.variables, statement.letter)

    @staticmethod
    def of_totals(form: "OpenForm") -> "Reading":
        claims = (f"{x.larger.text} {x.relation} {x.smaller.text}" for x in form.links)
        return Reading(tuple(map(printable, claims)), form.condition_texts, (), form.letter)

    def facts(self) -> list[tuple[str, str]]:
        lines = [("read as", x) for x in self.claims] + [("given", x) for x in self.conditions]
        return self.problem.facts() + lines if self.problem else lines


@dataclass(frozen=True, repr=False)
class CheckResult(Decision):
    """Whether an inequality holds at one n, or else, where `n` is None, for every n.

    On failure `witness` is a point as (value, count) pairs, and `difference` is the side claimed
    larger minus the other there. `reason` says why a result is undecided. For every n, the
    witness is that of `first_failure`, the check at the least n that is known to fail.
    """

    verdict: Verdict
    n: int | None
    domain: Domain
    method: str
    witness: Point | None
    difference: Fraction | FieldNumber | NumberInRoots | None
    reason: str | None
    notes: tuple[str, ...]
    _reading: Reading
    _case: tuple[int, int] | None
    _breach: Breach | None = field(compare=False)

    first_failure: "CheckResult | None" = None
    _start: int = 0
    _every_n: "EveryNOutcome | None" = field(default=None, compare=False)

    @property
    def holds_for(self) -> "tuple[Progression, ...]":
        """The n at which the inequality is shown to hold."""
        from qegen.algebra.progressions import Progression

        if self._every_n is not None:
            return tuple(self._every_n.holds_for)
        return (Progression(self.n, self.n),) if self.n and self.verdict == "holds" else ()

    @property
    def complete(self) -> bool:
        """Whether it is shown to fail at every other n that was asked."""
        return not self._every_n.undecided_for if self._every_n else self.verdict != "undecided"

    def __repr__(self) -> str:
        if self.n is None:
            return f"<CheckResult {self.verdict}, holds for {_set_text(self.holds_for, 60)}>"
        return f"<CheckResult {self.verdict}, n={count_text(self.n)}, domain={self.domain!r}>"

    def __str__(self) -> str:
        return describe(self)

    def to_json(self) -> dict[str, Any]:
        reading = self._reading
        record: dict[str, Any] = {
            "verdict": self.verdict,
            "n": None if self.n is None else integer_text(self.n),
            "domain": self.domain,
            "read_as": list(reading.claims),
            "method": self.method,
        }
        record |= optional_keys(given=list(reading.conditions), variables=list(reading.variables))
        record |= reading.problem.to_json() if reading.problem else {}
        if self._every_n is not None:
            record["from"] = integer_text(self._start)
            record["holds_for"] = [values.to_json() for values in self.holds_for]
            record["complete"] = self.complete
            record |= optional_keys(
                undecided_for=[values.to_json() for values in self._every_n.undecided_for],
                first_failure=None if self.first_failure is None else self.first_failure.to_json(),
            )
        if self.witness is not None and self._breach is not None:
            if self._case is not None:
                r, s = self._case
                record |= {"test": 2 if s else 1, "r": integer_text(r), "s": integer_text(s)}
            record["witness"] = point_json(self.witness)
            record["larger"] = number_text(self._breach.larger.value)
            record["smaller"] = number_text(self._breach.smaller.value)
            record["difference"] = number_text(self._breach.difference)
        return record | optional_keys(reason=self.reason, notes=list(self.notes))


def check_result(outcome: Outcome, n: int, domain: Domain, reading: Reading) -> CheckResult:
    verdict, method, point, reason, notes, case, breach, _ = outcome
    witness, difference = (point, breach.difference) if breach else (None, None)
    return CheckResult(
        verdict, n, domain, method, witness, difference, reason, notes, reading, case, breach
    )


def every_n_result(
    outcome: "EveryNOutcome", start: int, domain: Domain, reading: Reading
) -> CheckResult:
    failure = None
    if outcome.first_failure is not None:
        failure = check_result(outcome.first_failure[1], outcome.first_failure[0], domain, reading)
    evidence = (None, None) if failure is None else (failure.witness, failure.difference)
    answer = (outcome.verdict, None, domain, outcome.method, *evidence, outcome.reason)
    return CheckResult(*answer, outcome.notes, reading, None, None, failure, start, outcome)


def set_facts(result: CheckResult) -> list[tuple[str, str]]:
    """Return a labelled line for the n that hold, fail and are left, if n was open."""
    if (outcome := result._every_n) is None:
        return []
    sets = {
        "holds for": outcome.holds_for,
        "fails for": outcome.fails_for,
        "undecided": outcome.undecided_for,
    }
    shown = (x for x in sets.items() if x[1] or (x[0] == "holds for" and result.complete))
    return [(label, _set_text(parts, _LONGEST_SET)) for label, parts in shown]


def _set_text(parts: "Sequence[Progression]", most: int) -> str:
    from qegen.algebra.progressions import set_text

    return set_text(parts, most)


def _failing_n(result: CheckResult) -> tuple[str, str]:
    """Say "first" only if every smaller n is settled."""
    assert result._every_n is not None and result._every_n.first_failure is not None
    n, undecided = result._every_n.first_failure[0], result._every_n.undecided_for
    is_least = all(n < values.first for values in undecided)
    return "first at" if is_least else "fails at", f"n = {count_text(n)}"


def describe(result: CheckResult, *, verbose: bool = False) -> str:
    """Return the verdict, and under it a labelled line for each fact."""
    lines = result._reading.facts()
    if not verbose:
        lines = [(label, _shortened(text)) for label, text in lines]
    lines += [("over", scope_text(result)), ("method", _method_text(result)), *set_facts(result)]
    notes = (("note", note) for note in result.notes)
    lines += failure_facts(result, verbose=verbose)
    return labelled(result.verdict, [*lines, ("reason", result.reason), *notes])


def failure_facts(result: CheckResult, *, verbose: bool = False) -> list[tuple[str, str]]:
    """Return the labelled lines that say where it fails, if it does."""
    at_one_n, lines = result, []
    if result.first_failure is not None:
        at_one_n = result.first_failure
        lines.append(_failing_n(result))
    breach = at_one_n._breach
    if verbose:
        lines += [(name, _value_text(x)) for name, x in discriminants_of(at_one_n).items()]
    if result.witness is not None and breach is not None:
        lines.append(("witness", witness_text(result)))
        lines.append(("there", _side_text(breach.larger, "the side claimed larger")))
        relation = "is below" if result.difference else "equals"
        lines.append((relation, _side_text(breach.smaller, "the other side")))
    return lines


def summary(result: CheckResult) -> str:
    """Return the answer in one line."""
    if result.n is None:
        text = f"{result.verdict} (n >= {count_text(result._start)}, {result.domain})"
        if result.verdict == "holds":
            return text
        facts = set_facts(result)
        if result.difference is not None:
            label, where = _failing_n(result)
            facts.append((label, f"{where}, {witness_text(result)}"))
        return f"{text}: " + "; ".join(map(" ".join, facts))
    text = f"{result.verdict} (n = {count_text(result.n)}, {result.domain})"
    if result.difference is not None:
        return f"{text}: difference {_value_text(result.difference)} at {witness_text(result)}"
    return text if result.reason is None else f"{text}: {result.reason}"


def discriminants_of(result: CheckResult) -> dict[str, Exact]:
    """Return the discriminants at the (r, s) where Test 2 failed, or none."""
    breach = result._breach
    if breach is None or result._case is None or result._case[1] == 0 or not breach.coefficients:
        return {}
    return discriminants(breach.coefficients, *result._case, nonneg=result.domain == "nonneg")


def witness_text(result: CheckResult) -> str:
    runs = [(_value_text(value), count) for value, count in result.witness or ()]
    return point_text(runs, result._reading.variables, result._reading.letter)


def point_json(point: Point) -> list[dict[str, str]]:
    return [{"value": number_text(x), "count": integer_text(count)} for x, count in point]


def number_text(number: Exact | NumberInRoots) -> str:
    if isinstance(number, NumberInRoots):
        return number.text
    return exact_text(number) if isinstance(number, FieldNumber) else fraction_text(number)


def _shortened(claim: str) -> str:
    if len(claim) <= _LONGEST_CLAIM:
        return claim
    relation = " ".join(claim.split()[-2:])
    return f"{claim[: _LONGEST_CLAIM - 80]} ... {relation}  (--verbose and --json show all of it)"


def _value_text(number: Exact | NumberInRoots) -> str:
    if isinstance(number, NumberInRoots):
        return f"{number} (about {float(number):.6g})"
    if isinstance(number, FieldNumber) and number.rational is None:
        root = to_algebraic(number)
        return f"{exact_text(root)} (about {root.decimal(6)})"
    text = number_text(number)
    if len(text) > _LONGEST_BARE_FRACTION and "/" in text:
        return f"{text} (about {to_algebraic(number).decimal(6)})"
    return text


def _side_text(side: Side, stand_in: str) -> str:
    value = _value_text(side.value)
    text = " ".join(side.text.split())
    if text == value:
        return value
    is_fit_to_show = 0 < len(text) <= _LONGEST_SIDE and text.isprintable()
    return f"{text if is_fit_to_show else stand_in} = {value}"


def scope_text(result: CheckResult) -> str:
    names = result._reading.variables
    listed = f" ({', '.join(names)})" if 0 < len(names) <= MOST_LISTED_VALUES else ""
    variables = variables_text(result.n, result.domain == "nonneg")
    if result.n is None:
        return f"n {variables}, from n = {count_text(result._start)}"
    return f"n = {count_text(result.n)} {variables}{listed}"


def _method_text(result: CheckResult) -> str:
    if result._case is None:
        return result.method or "none that settles an n"
    r, s = result._case
    test = 2 if s else 1
    return f"{result.method}: Test {test} fails at (r, s) = ({count_text(r)}, {count_text(s)})"
