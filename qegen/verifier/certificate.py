"""A certificate of version 2: from its question to the set of n that it claims.

The verifier uses the formula reader and exact numbers. It imports nothing of the search, of the
normal forms, of the engine or of the generated code.
"""

from typing import Any, NamedTuple

from qegen.verifier import reading as read
from qegen.verifier import work
from qegen.verifier.failures import check_failure
from qegen.verifier.proof_trees import check_proof
from qegen.verifier.questions import Question, goals_in_totals, goals_in_variables
from qegen.verifier.reading import Values, require
from qegen.verifier.sets_of_n import cover

VERSION = 2

_KEYS = ("format", "version", *Question._fields, "n", "from", "verdict", "holds_for", "complete")
_MOST_DIGITS_OF_N = 2_000


class Proved(NamedTuple):
    """`n` is None where the question is about every n from `start` on. Otherwise they are equal."""

    question: Question
    n: int | None
    start: int
    holds_for: list[Values]
    fails_for: list[Values]
    complete: bool
    # Whether some inequality is proved only away from the origin.
    spares_origin: bool


def check_certificate(record: Any) -> Proved:
    """Return what a certificate of version 2 proves, or raise `Rejected`."""
    with work.counted():
        return _checked(record)


def _checked(record: Any) -> Proved:
    read.fields(record, "a certificate", *_KEYS, "proofs", "failures")
    question = _question(record)
    require((record["n"] is None) != (record["from"] is None), "just one of n and from is needed")
    n = None if record["n"] is None else read.integer(record["n"])
    start = read.integer(record["from"]) if n is None else n
    require(start >= 1, "n must start at 1 or later")
    require(n or not question.variables, "the variables are named, but n is left open")

    def values_of(entry: Any) -> Values:
        values = read.progression(entry, start)
        read.limit(max(x or 0 for x in values), 10**_MOST_DIGITS_OF_N, "n")
        require(n is None or values.first == values.last == n, "a set has another n")
        work.charge(50)
        return values

    proved, failing, spares_origin = [], [], False
    for index, entry in enumerate(read.typed(record["proofs"], list, "the list of proofs")):
        with read.within(f"proofs[{index}]"):
            values, reading, links = read.fields(entry, "a proof", "n", "in", "links")
            proved.append(values_of(values))
            spares_origin |= _check_part(question, proved[-1], reading, links)
    for index, entry in enumerate(read.typed(record["failures"], list, "the list of failures")):
        with read.within(f"failures[{index}]"):
            values, link, point = read.fields(entry, "a failure", "n", "link", "point")
            failing.append(values_of(values))
            check_failure(question, failing[-1], read.typed(link, int, "a link"), point)
    require(proved or failing, "nothing is proved")

    holding = [values_of(x) for x in read.typed(record["holds_for"], list, "holds_for")]
    read.limit_repeats(holding, "set of n")
    # To describe the sets takes time that is quadratic in their number.
    work.charge((len(holding) + len(failing)) ** 2 // 2)
    for first, last, _ in holding:
        beyond = [] if last is None else [Values(last + 1, None)]
        require(_cover_from(proved + beyond, first), "an n is claimed to hold that has no proof")
    others = [] if n is None else [Values(n + 1, None)]
    if complete := read.typed(record["complete"], bool, "complete"):
        require(cover(holding + failing + others, start), "some n is left undecided")
    verdict = "fails" if failing else "holds" if cover(holding + others, start) else "undecided"
    require(record["verdict"] == verdict, f"the verdict that is proved is '{verdict}'")
    return Proved(question, n, start, holding, failing, complete, spares_origin)


def _question(record: dict[str, Any]) -> Question:
    def texts(key: str) -> tuple[str, ...]:
        return tuple(read.typed(x, str, key) for x in read.typed(record[key], list, key))

    require(record["domain"] in ("real", "nonneg"), "the domain is neither 'real' nor 'nonneg'")
    strict, asks_origin = (read.typed(record[key], bool, key) for key in ("strict", "asks_origin"))
    statement = read.typed(record["statement"], str, "the statement")
    return Question(
        statement, texts("given"), record["domain"], texts("variables"), strict, asks_origin
    )


def _check_part(question: Question, values: Values, reading: Any, proofs: Any) -> bool:
    """Check the proofs for one range of n. Return whether any of them leaves out the origin."""
    first, last, step = values
    require(step == 1, "a proof is for every n of a range")
    if reading == "variables":
        require(first == last, "the variables are written out at one n only")
        goals = goals_in_variables(question, first)
    else:
        require(reading == "totals" and not question.variables, "the reading does not apply")
        goals = goals_in_totals(question, first, last)
    for link, proof in enumerate(read.items(proofs, len(goals), "the list of links")):
        with read.within(f"links[{link}]"):
            check_proof(goals[link].goal, proof)
    return any(x.spares_origin for x in goals)


def _cover_from(ranges: list[Values], start: int) -> bool:
    work.charge(len(ranges))
    later = [x for x in ranges if x.last is None or x.last >= start]
    return cover([x._replace(first=max(x.first, start)) for x in later], start)
