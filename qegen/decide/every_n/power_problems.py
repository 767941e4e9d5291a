"""Systems in the power sums and n, and the changes that make them simpler."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import gcd

from flint import fmpq_mpoly

from qegen.algebra import checked
from qegen.algebra.field import Exact, real_root
from qegen.algebra.formula import NEGATIVE, POSITIVE, ZERO, Atom, scaled
from qegen.algebra.multivariate import coefficients_in, variables_of
from qegen.algebra.progressions import Progression
from qegen.algebra.roots import sign
from qegen.real.root_solver import RootSolver
from qegen.real.root_systems import RootSystem
from qegen.real.systems import SignCondition, System, in_range, ring_of
from qegen.symmetric.blocks import power_sums
from qegen.symmetric.intervals import ZERO_INCLUDED, Interval
from qegen.symmetric.scaling import Scale
from qegen.symmetric.system import term_degrees

# Values with their multiplicities, which need not be whole.
RealBlocks = Sequence[tuple[Exact, Exact]]

ORTHANT = Interval(ZERO_INCLUDED)


@dataclass(frozen=True)
class PowerProblem:
    """The points other than the origin, at some n of `values`, that meet a system.

    The system's variables are P1 to P`sums`, n, the two `EXTREMES`, a spare one, and roots.
    """

    problem: RootSystem
    sums: int
    values: Progression
    # Its ends are closed.
    interval: Interval
    # A point here stands for the statement's point with these roots of its values, at this scale.
    power: int = 1
    scale: Scale | None = None

    @property
    def system(self) -> System:
        return self.problem.system

    @property
    def nonneg(self) -> bool:
        return self.interval.low is not None and self.interval.low.value >= 0

    @property
    def used(self) -> list[int]:
        """The variables of the system that occur, also under roots."""
        return self.problem.variables

    @property
    def largest_sum(self) -> int:
        """The largest k for which Pk occurs."""
        return max((i + 1 for i in self.used if i < self.sums), default=0)

    @property
    def is_on_domain(self) -> bool:
        """Whether the interval is the whole line or that of the orthant."""
        return self.interval in (Interval(), ORTHANT)

    @property
    def extremes(self) -> tuple[bool, bool]:
        """Whether the least and whether the greatest variable occurs."""
        return self.sums + 1 in self.used, self.sums + 2 in self.used

    @property
    def is_plain(self) -> bool:
        """Whether the point enters through polynomials in its power sums alone."""
        return self.has_constant_roots and not any(self.extremes)

    @property
    def has_constant_roots(self) -> bool:
        """Whether the radicands depend on n alone."""
        radicands = (p for x in self.problem.definitions for p in x.polynomials)
        return all(term_degrees(p) <= {0} for p in radicands)

    def having(self, conditions: Sequence[SignCondition]) -> "PowerProblem":
        return replace(self, problem=self.problem.having(conditions))

    def original(self, point: RealBlocks) -> RealBlocks:
        """Return the statement's own point."""
        factor: Exact = 1
        if self.scale is not None:
            values, counts = zip(*point, strict=True)
            at = [*power_sums(counts, values, self.sums), sum(counts), values[0], values[-1]]
            ring = self.system.ring
            form, constant = (ring.value(p, at) for p in self.scale[:2])
            # Between the integers the constant need not be positive.
            factor = real_root(sign(constant) * constant / form, self.scale.degree)
        return [(real_root(factor * value, self.power), count) for value, count in point]


def may_hold_at_origin(case: PowerProblem) -> bool:
    """Whether the system, which is about other points, holds there too for some real n."""
    ring, values = case.system.ring, case.values
    zeros = {i: ring.constant(0) for i in range(case.sums + 3) if i != case.sums}
    problem = _without_factors_in_n(
        replace(case, problem=case.problem.substituted(zeros, ring.constant(1)))
    )
    # The solver wants its own names for the variables.
    plain = ring_of(ring.size, ring.field)
    problem = problem.adding(*in_range(ring.gen("n"), values.first, values.last))
    renamed = problem.mapped(
        lambda p: (checked.composed(p, plain.gens()), plain.constant(1)), plain
    )
    return RootSolver().solve(renamed) is not None


def _tidied(case: PowerProblem) -> PowerProblem | None:
    """Drop the factors whose sign is known. None is the empty set."""
    system = _without_factors_in_n(case).system
    n = Atom(system.ring.gen("n"), POSITIVE)
    step = 1 if case.nonneg else 2
    positive = system.ring.gens()[step - 1 : case.sums : step]
    known = system.adding(n, *(Atom(p, POSITIVE) for p in positive))
    if (tidy := replace(case.problem, system=known).tidied()) is None:
        return None
    return replace(case, problem=tidy.without(n.subject, *positive))


def _without_factors_in_n(case: PowerProblem) -> RootSystem:
    """They stay where there are roots, which they may keep defined between the integers."""
    conditions = []
    for condition in case.system.conditions:
        subject, signs = condition.subject, condition.signs
        for factor, power in () if case.problem.definitions else checked.factorisation(subject)[1]:
            if kept := sign_in_n(case, factor):
                subject, signs = subject / factor**power, scaled(signs, kept**power)
        conditions.append(Atom(subject, signs))
    return case.problem.having(conditions)


def sign_in_n(case: PowerProblem, polynomial: fmpq_mpoly) -> int:
    """Return the sign that a polynomial in n alone keeps from the first n on, or else 0."""
    ring = case.system.ring
    if not {case.sums, ring.size}.issuperset(variables_of([polynomial])):
        return 0
    signs = ring.signs_at_integers(polynomial, "n", case.values.first)
    return signs.pop() if len(signs) == 1 else 0


def simplified_cases(case: PowerProblem) -> Iterator[PowerProblem]:
    """Yield simpler problems that together have a point exactly if this one has."""
    if (tidy := _tidied(case)) is None:
        return
    if raised := _without_root(tidy):
        for part in raised:
            yield from simplified_cases(part)
    elif not (tidy.has_constant_roots and tidy.is_on_domain):
        yield tidy
    elif cone := _homogenised(_in_powers(tidy)):
        yield cone


def _without_root(case: PowerProblem) -> list[PowerProblem]:
    """Where a root stands alone on one side, raise both sides to its index."""
    definitions = case.problem.definitions
    inner = variables_of(p for x in definitions for p in x.polynomials)
    for variable, _, index, ((above, below),) in definitions:
        users = [c for c in case.system.conditions if c.subject.degrees()[variable] > 0]
        if len(users) != 1 or variable in inner:
            continue
        rest, *slopes = coefficients_in(users[0].subject, variable)
        if len(slopes) > 1 or not (way := _sign_of_weight(case, slopes[0])):
            continue
        # A root in n alone is less trouble than a last power sum that ceases to be linear.
        if term_degrees(above * below) <= {0} and case.largest_sum - 1 in variables_of([rest]):
            continue
        side, other, signs = way * slopes[0], -way * rest, scaled(users[0].signs, way)
        gap = checked.power(side, index) * above - checked.power(other, index) * below
        parts = [[Atom(checked.times(gap, below), signs)]]
        if index % 2 == 0:
            parts[0].append(Atom(other, POSITIVE | ZERO))
            parts += [[Atom(other, NEGATIVE)]] if 1 in signs else []
        kept = case.system.without(users[0].subject).conditions
        return [case.having([*kept, *part]) for part in parts]
    return []


def _sign_of_weight(case: PowerProblem, weight: fmpq_mpoly) -> int:
    """Return the sign that it has unless it is 0, if it is in n alone, as n sqrt(n - 1) is."""
    for x in case.problem.definitions:
        quotient, remainder = divmod(weight, case.system.ring.gen(x.variable))
        is_in_n = all(term_degrees(p) <= {0} for p in x.polynomials)
        if x.root_index % 2 == 0 and is_in_n and remainder.is_zero():
            weight = quotient
    return sign_in_n(case, weight)


def _in_powers(case: PowerProblem) -> PowerProblem:
    """Where only Pk, P2k, ... occur, take the k-th powers as the variables."""
    power = gcd(*(i + 1 for i in case.used if i < case.sums))
    if power < 2 or any(case.extremes):
        return case
    ring = case.system.ring
    images = [ring.gen(i // power if i < case.sums else i) for i in range(ring.size + 1)]
    system = case.system.mapped(ring, lambda p: checked.composed(p, images))
    interval = case.interval if power % 2 else ORTHANT
    return replace(case.having(system.conditions), interval=interval, power=power)


def _homogenised(case: PowerProblem) -> PowerProblem | None:
    """Trade an equation that fixes the scale, such as P1 = n, for forms."""
    for equation in case.system.equations:
        scale = Scale.of(equation) if case.problem.is_plain(equation) else None
        if scale is None or sign_in_n(case, scale.constant) != 1:
            continue
        others = case.system.without(equation).conditions
        forms = [(scale.homogenised(other.subject), other.signs) for other in others]
        atoms = [Atom(form, signs) for form, signs in forms if form is not None]
        if len(atoms) == len(others):
            cone = replace(case.having([*atoms, Atom(scale.form, POSITIVE)]), scale=scale)
            return _tidied(cone)
    return case
