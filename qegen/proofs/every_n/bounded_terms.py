"""Proofs by a bound on one term.

The bounds are found as `check` finds them, but on the verifier's goal. Those that the argument can
do without are dropped. The rest become steps, and what each needs goes to the search for proofs.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

from flint import fmpq_mpoly

from qegen.algebra.formula import POSITIVE, ZERO, Atom
from qegen.algebra.rational_functions import RationalFunction
from qegen.algebra.ring import Ring
from qegen.decide.every_n.sum_problems import (
    SPARE_NAMES,
    NotShown,
    SumOrProduct,
    SumProblem,
    compared,
)
from qegen.decide.every_n.summands import Summand
from qegen.decide.every_n.term_bounds import (
    BoundStep,
    FactorSign,
    LogarithmBound,
    NonzeroSum,
    TermBound,
    is_refuted,
    refutations,
    taken,
)
from qegen.proofs.refuting.attempts import Step, forgetting, new_names
from qegen.proofs.refuting.search import MOST_EFFORT, refute
from qegen.real.root_systems import DefinedVariable
from qegen.support.deadline import Deadline
from qegen.support.errors import InputError
from qegen.verifier import work
from qegen.verifier.goals import Fact, Goal
from qegen.verifier.proof_trees import apply_step
from qegen.verifier.reading import Rejected

_MOST_ARGUMENTS = 3
_PlannedStep = BoundStep | DefinedVariable


def by_bounded_terms(goal: Goal, deadline: Deadline) -> list[Step] | None:
    """Return a proof for a goal with totals, or None if none is found."""
    if (problem := _problem_of(goal)) is None:
        return None
    # A quotient may grow too large, or a product may be 0 everywhere.
    with suppress(InputError, ZeroDivisionError):
        for refuted in islice(refutations(problem), _MOST_ARGUMENTS):
            with suppress(NotShown, Rejected):
                return _ProofWriter(refuted, deadline).proof(goal, _pruned(problem, refuted.steps))
    return None


def _problem_of(goal: Goal) -> SumProblem | None:
    """An `abs`, `min` or `max` of totals is an unknown, of which only the facts are used."""
    if (totals := goal.totals) is None or goal.claim is None:
        return None
    if not {root.name for root in totals.roots}.issuperset(totals.running[1:]):
        return None
    spare = new_names(goal, len(SPARE_NAMES), "s")
    ring = Ring.of((*goal.variables, *totals.running, *spare))
    place = ring.names.index

    def moved(polynomial: fmpq_mpoly) -> fmpq_mpoly:
        return polynomial.project_to_context(ring.context)

    definitions, equations = [], []
    for name, index, top, bottom in totals.roots:
        definitions.append(
            DefinedVariable(place(name), "root", index, ((moved(top), moved(bottom)),))
        )
        equations.append(
            Fact(ring.gen(name) ** index * moved(bottom) - moved(top), ZERO).normalised()
        )
    written = (fact.mapped(moved) for fact in (*goal.all_facts, *totals.each.facts))
    facts = [Atom(fact.signed, fact.signs) for fact in written if fact not in equations]
    members = {
        place(name): SumOrProduct(
            kind == "product", RationalFunction.of(ring, moved(top), moved(bottom))
        )
        for name, kind, top, bottom, _ in totals.members
        if kind in ("sum", "product")
    }
    least_n = 2 if goal.signs(goal.variable("n") - 1) == POSITIVE else 1
    x, n = place(totals.running[0]), ring.gen("n")
    return SumProblem(
        ring, x, n, least_n, members, definitions, facts[0], facts, [*map(place, spare)]
    )


def _replayed(problem: SumProblem, steps: Sequence[_PlannedStep]) -> SumProblem | None:
    known = problem.copy()
    for step in steps:
        if isinstance(step, DefinedVariable):
            try:
                known.define(step)
            except NotShown:
                return None
        elif not taken(known, step):
            return None
    return known


def _pruned(problem: SumProblem, steps: Sequence[_PlannedStep]) -> list[_PlannedStep]:
    """Drop or simplify each step, the last first, where the others still refute the problem."""
    kept = list(steps)
    for place, step in reversed(list(enumerate(steps))):
        before, after = kept[:place], kept[place + 1 :]
        if isinstance(step, DefinedVariable):
            is_used = any(p.degrees()[step.variable] > 0 for x in after for p in _polynomials(x))
            kept = kept if is_used else before + after
            continue
        for simpler in _simpler(problem, before, step):
            if (known := _replayed(problem, before + simpler + after)) and is_refuted(known):
                kept = before + simpler + after
                break
    return kept


def _simpler(
    problem: SumProblem, before: list[_PlannedStep], step: BoundStep
) -> Iterator[list[Any]]:
    yield []
    if isinstance(step, TermBound) and step.narrows:
        yield [step._replace(narrows=False)]
    elif isinstance(step, LogarithmBound) and step.stretch.high:
        yield [step._replace(stretch=step.stretch._replace(high=None))]
    elif isinstance(step, NonzeroSum) and (case := _replayed(problem, before)):
        case.assume(compared(case.variable(step.total), "="))
        own: Any = _pruned(case, step.steps)
        yield [step._replace(steps=tuple(own))]


def _polynomials(step: _PlannedStep) -> list[fmpq_mpoly]:
    """Return those that may hold a root which an earlier step has named."""
    if isinstance(step, DefinedVariable):
        return step.polynomials
    if isinstance(step, FactorSign | NonzeroSum):
        return []
    places = filter(None, (step.point, *step.stretch)) if isinstance(step, LogarithmBound) else ()
    return [
        p for x in (*step.summand.weights.values(), *places) for p in (x.numerator, x.denominator)
    ]


class _ProofWriter:
    """Raises `NotShown` where the search finds no proof of something that a step needs."""

    def __init__(self, problem: SumProblem, deadline: Deadline) -> None:
        self._problem, self._names, self._deadline = problem, problem.ring.names, deadline

    def proof(self, goal: Goal, planned: Sequence[_PlannedStep]) -> list[Step]:
        if goal.is_empty or not planned:
            return self._searched(goal, [[]])
        step, *later = planned
        if isinstance(step, NonzeroSum):
            written: Step = {
                "step": "cases",
                "on": self._names[step.total],
                "relations": ["=", "!="],
            }
            zero, other = apply_step(goal, written)
            return [{**written, "then": [self.proof(zero, step.steps), self.proof(other, later)]}]
        for polynomial, relation, opposite in self._evident_needs(step):
            written = {"step": "cases", "on": str(polynomial), "relations": [opposite, relation]}
            if not (cases := apply_step(goal, written))[0].is_empty:
                return [
                    {
                        **written,
                        "then": [
                            self._refuted(cases[0], polynomial),
                            self.proof(cases[1], planned),
                        ],
                    }
                ]
        *needs, rest = apply_step(goal, written := self._written(step))
        proofs = [self._refuted(need) for need in needs]
        if not proofs:
            return [written, *self.proof(rest, later)]
        return [{**written, "then": [*proofs, self.proof(rest, later)]}]

    def _evident_needs(self, step: _PlannedStep) -> list[tuple[fmpq_mpoly, str, str]]:
        """Return signs that the verifier must see at once, each with its opposite."""
        if isinstance(step, LogarithmBound):
            return [(x.denominator, "!=", "=") for x in (step.point, *step.stretch) if x]
        if not isinstance(step, DefinedVariable):
            return []
        top, bottom = self._radicand(step)
        return (
            [(bottom, "!=", "=")]
            if step.root_index % 2
            else [(bottom, ">", "<="), (top, ">=", "<")]
        )

    def _radicand(self, root: DefinedVariable) -> tuple[fmpq_mpoly, fmpq_mpoly]:
        ((top, bottom),) = root.operands
        return (
            (-top, -bottom)
            if self._problem.shows(self._problem.quotient(bottom), "<=")
            else (top, bottom)
        )

    def _written(self, step: _PlannedStep) -> Step:
        names = self._names
        if isinstance(step, DefinedVariable):
            radicand = [*map(str, self._radicand(step))]
            return {"step": "name", "as": {names[step.variable]: radicand}, "root": step.root_index}
        if isinstance(step, FactorSign):
            return {"step": "product", "total": names[step.total], "relation": step.relation}
        assert not isinstance(step, NonzeroSum)
        weights = self._weights(step.summand)
        if isinstance(step, TermBound):
            narrows = {"narrows": True} if step.narrows else {}
            return {"step": "term", "weights": weights, "relation": step.relation, **narrows}
        logarithms = [
            {"weight": str(weight.numerator), "powers": {names[k]: power for k, power in powers}}
            for powers, weight in step.summand.logarithms.items()
        ]
        at, low, high = (x and _quotient_text(x) for x in (step.point, *step.stretch))
        return {
            "step": "logarithms",
            "weights": weights,
            "logarithms": logarithms,
            "at": at,
            "low": low,
            "high": high,
        }

    def _weights(self, summand: Summand) -> dict[str, str]:
        return {
            "n" if part is None else self._names[part]: str(weight.numerator)
            for part, weight in summand.weights.items()
            if not isinstance(part, tuple)
        }

    def _refuted(self, goal: Goal, subject: fmpq_mpoly | None = None) -> list[Step]:
        """Search first among the few facts that bear on the subject, which is else the claim."""
        problem = self._problem
        parts = [subject] if subject is not None else goal.claim.parts if goal.claim else ()
        near = problem.under(
            problem.n, *(p.project_to_context(problem.ring.context) for p in parts)
        )
        names = {self._names[k] for k in near}
        x = self._names[problem.x]
        wider = names.union(*(used for p in goal.polynomials() if x in (used := work.names_of(p))))
        choices = []
        for kept in (names, wider, set(goal.variables)):
            steps = forgetting(
                goal, [f for f in goal.all_facts if not work.names_of(*f.parts) <= kept]
            )
            choices += [] if steps in choices else [steps]
        return self._searched(goal, choices)

    def _searched(self, goal: Goal, choices: Sequence[list[Step]]) -> list[Step]:
        """Each choice is a step that forgets some facts, or nothing."""
        if goal.is_empty:
            return []
        for effort in range(1, MOST_EFFORT + 1):
            for steps in choices:
                smaller = apply_step(goal, *steps)[0] if steps else goal
                if (found := refute(smaller, self._deadline, effort=effort)) is not None:
                    return steps + found
        raise NotShown


def _quotient_text(x: RationalFunction) -> str | list[str]:
    return str(x.numerator) if x.denominator.is_one() else [str(x.numerator), str(x.denominator)]
