"""The counterexamples to a link in power sums, as systems whose size does not grow with n.

A condition on every variable holds in particular at the least and at the greatest of them. So an
open bound, or one such as `2 x_i <= P1`, becomes a condition on these two unknowns.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from flint import fmpq_mpoly

from qegen.algebra.field import Exact
from qegen.algebra.formula import NONZERO, POSITIVE, ZERO, Atom, scaled
from qegen.algebra.multivariate import variables_of
from qegen.algebra.progressions import Progression
from qegen.algebra.ring import Ring
from qegen.algebra.roots import sign
from qegen.decide.every_n.power_problems import (
    ORTHANT,
    PowerProblem,
    may_hold_at_origin,
    simplified_cases,
)
from qegen.decide.general_systems import defined_variables
from qegen.language.open_form import RUNNING, OpenForm
from qegen.real.root_systems import RootSystem
from qegen.real.systems import SignCondition, System
from qegen.symmetric.intervals import Interval
from qegen.symmetric.system import EXTREMES, power_sum_ring

_MOST_POWER = 1000


def power_problems(form: OpenForm, place: int, values: Progression) -> Iterator[list[PowerProblem]]:
    """Yield lists of problems, each of which covers the counterexamples other than the origin.

    The first lists leave out conditions, which makes them quicker. There is none unless all the
    totals are power sums or extremes, and the link holds at the origin where it is asked there.
    """
    if (renaming := _Renaming.of(form)) is None:
        return
    link = form.links[place]
    facts = [link.atom.negated(), *form.facts_on_totals()]
    whole = renaming.problem.adding(*(Atom(renaming.moved(x.subject), x.signs) for x in facts))
    closure = Interval(*(end and end._replace(closed=True) for end in form.interval))
    problem = PowerProblem(whole, renaming.sums, values, closure)
    bounds = list(renaming.at_extremes())
    exact = replace(problem, problem=whole.adding(*bounds))
    if form.interval.holds(0) and not form.spares_origin(link) and may_hold_at_origin(exact):
        return
    moving = [x for x in bounds if x.signs != NONZERO and len(variables_of([x.subject])) > 1]
    attempts = [
        (replace(problem, interval=ORTHANT if problem.nonneg else Interval()), False),
        (replace(problem, problem=whole.adding(*moving)), False),
        (exact, True),
    ]
    seen = []
    for attempt, is_exact in attempts:
        pieces = (replace(attempt, problem=x) for x in _pieces(attempt.problem, is_exact))
        problems = [case for piece in pieces for case in simplified_cases(piece)]
        if problems not in seen:
            seen.append(problems)
            yield problems


@dataclass(frozen=True)
class _Renaming:
    """Carries polynomials from the ring of an open form to that of the problems."""

    form: OpenForm
    ring: Ring
    sums: int
    images: dict[str, fmpq_mpoly | Exact]

    @staticmethod
    def of(form: OpenForm) -> "_Renaming | None":
        sums = max([2, *(total.power or 0 for total in form.totals)])
        if sums > _MOST_POWER:
            return None
        field = form.ring.holding(*form.values.values()).field
        auxiliaries = [x.name for x in form.translation.auxiliaries]
        ring = power_sum_ring(sums, field, ["n", *EXTREMES, "spare", *auxiliaries])
        images: dict[str, fmpq_mpoly | Exact] = {**form.values, RUNNING: 0}
        for name, kind, term, power in form.totals:
            is_running = term.numerator == form.ring.gen(RUNNING) and not term.denominator
            if power is not None:
                images[name] = ring.gen(power - 1)
            elif kind in ("min", "max") and is_running:
                images[name] = ring.gen(EXTREMES[kind == "max"])
            else:
                return None
        return _Renaming(form, ring, sums, images)

    def moved(self, polynomial: fmpq_mpoly, running: fmpq_mpoly | int = 0) -> fmpq_mpoly:
        return self.ring.converted(polynomial, self.form.ring, {**self.images, RUNNING: running})

    @property
    def problem(self) -> RootSystem:
        """The definitions, with no condition but that n is positive."""
        form = self.form
        fixed = [x for x in form.translation.auxiliaries if not form.runs(form.ring.gen(x.name))]
        system = System(self.ring, (Atom(self.ring.gen("n"), POSITIVE),))
        return RootSystem(system, defined_variables(fixed, self.ring.names, self.moved))

    def at_extremes(self) -> Iterator[SignCondition]:
        """Yield what the conditions on each variable say of the extremes, but for closed ends."""
        form = self.form
        running = [x.name for x in form.translation.auxiliaries if form.runs(form.ring.gen(x.name))]
        for fact in form.facts_on_each():
            subject, slope = fact.subject, fact.subject.derivative(RUNNING)
            is_closed = (
                len(variables_of([subject])) == 1
                and slope.is_constant()
                and len(fact.signs) == 2
                and 0 in fact.signs
            )
            if is_closed or any(not subject.derivative(name).is_zero() for name in running):
                continue
            names = list(EXTREMES)
            if slope.is_constant() and fact.signs not in (ZERO, NONZERO):
                names = [names[-1 in scaled(fact.signs, sign(slope.leading_coefficient()))]]
            yield from (Atom(self.moved(subject, self.ring.gen(x)), fact.signs) for x in names)


def _pieces(problem: RootSystem, exact: bool) -> Iterator[RootSystem]:
    """Split `abs`, `min` and `max` into cases. Unless `exact`, leave out `!=` and what tells the
    cases apart, since each further condition can cost one more distinct value. What may keep a
    root defined stays: every `!=`, and the conditions of the cases if a piece is under the root.
    """
    count = len(problem.system.conditions)
    roots = [x for x in problem.definitions if x.kind == "root"]
    under_roots = variables_of(p for x in roots for p in x.polynomials)
    exact = exact or any(x.variable in under_roots for x in problem.definitions if x not in roots)
    if problem.has_pieces:
        for case in problem.pieces():
            conditions = case.system.conditions
            yield from _pieces(case if exact else case.having(conditions[:count]), exact)
    elif exact or roots:
        yield problem
    else:
        yield problem.having(c for c in problem.system.conditions if c.signs != NONZERO)
