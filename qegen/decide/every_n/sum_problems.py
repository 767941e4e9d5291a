"""Facts about n, some totals and one variable x, which are to be shown contradictory.

A fact is *running* if it depends on x, and then it holds at each x_i. The others hold once. The
engine is only ever asked about a fixed number of real variables, with n as one of them.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

from flint import fmpq_mpoly

from qegen.algebra import checked, dense
from qegen.algebra.formula import atom
from qegen.algebra.multivariate import coefficients_in, variables_of
from qegen.algebra.rational_functions import RationalFunction
from qegen.algebra.rationals import rational_root, to_fraction
from qegen.algebra.ring import Ring
from qegen.real.cells import irreducible_factors
from qegen.real.linear_variables import has_solution
from qegen.real.root_systems import DefinedVariable, RootSystem
from qegen.real.systems import SignCondition, System, ring_of

# The last variables of the ring, for the roots and the unknowns that an argument brings in.
SPARE_NAMES = tuple(f"_s{k}" for k in range(1, 17))


class NotShown(Exception):
    """Something that an argument needs could not be shown."""


class SumOrProduct(NamedTuple):
    is_product: bool
    term: RationalFunction


def compared(function: RationalFunction, relation: str) -> SignCondition:
    """Return `function relation 0`, for the points at which its denominator is not 0."""
    if relation in ("=", "!="):
        return atom(function.numerator, relation)
    odd = (f for f, k in checked.factorisation(function.denominator)[1] if k % 2)
    return atom(checked.product(odd, function.numerator), relation)


@dataclass
class SumProblem:
    """Variables are known by their places in the ring. The facts keep all terms defined."""

    ring: Ring
    x: int
    # The variable n, or a number.
    n: fmpq_mpoly
    least_n: int
    # Earlier ones first. A maximum or a minimum is not listed, since facts say all that is used.
    totals: dict[int, SumOrProduct]
    definitions: list[DefinedVariable]
    # The claim's negation, which is also among the facts.
    denial: SignCondition
    facts: list[SignCondition]
    spare: list[int]
    # Running facts that hold at one x_i at least, as where a maximum is attained.
    somewhere: list[SignCondition] = field(default_factory=list)
    # The argument so far: the roots that were named, and the steps of `term_bounds`.
    steps: list[Any] = field(default_factory=list)
    _answers: dict[str, bool] = field(default_factory=dict)

    def copy(self) -> "SumProblem":
        return replace(
            self,
            definitions=self.definitions[:],
            facts=self.facts[:],
            spare=self.spare[:],
            steps=self.steps[:],
        )

    def quotient(self, top: fmpq_mpoly | int, bottom: fmpq_mpoly | int = 1) -> RationalFunction:
        return RationalFunction.of(self.ring, self.ring.constant(0) + top, bottom)

    def variable(self, place: int) -> RationalFunction:
        return self.quotient(self.ring.gen(place))

    def unknown(self) -> int:
        if not self.spare:
            raise NotShown
        return self.spare.pop(0)

    def assume(self, *facts: SignCondition) -> None:
        self.facts += [fact for fact in facts if fact not in self.facts]

    def under(self, *polynomials: fmpq_mpoly) -> set[int]:
        """Return their variables, with those under their roots."""
        found = set(variables_of(polynomials))
        for definition in reversed(self.definitions):
            if definition.variable in found:
                found.update(variables_of(definition.polynomials))
        return found - {self.ring.size}

    def runs(self, *polynomials: fmpq_mpoly) -> bool:
        return self.x in self.under(*polynomials)

    def varies(self, function: RationalFunction) -> bool:
        return self.runs(function.numerator, function.denominator)

    def running_definitions(self, *functions: RationalFunction) -> list[DefinedVariable]:
        """Return the definitions under them that depend on x, inner ones first."""
        used = self.under(*(p for f in functions for p in (f.numerator, f.denominator)))
        return [x for x in self.definitions if x.variable in used and self.runs(*x.polynomials)]

    def has_pieces(self, polynomial: fmpq_mpoly) -> bool:
        return any(x.kind != "root" for x in self.running_definitions(self.quotient(polynomial)))

    def running_roots(self, *functions: RationalFunction) -> list[DefinedVariable]:
        """Return the running definitions, which must all be roots."""
        roots = self.running_definitions(*functions)
        if any(root.kind != "root" for root in roots):
            raise NotShown
        return roots

    def bearing_on(self, *cases: SignCondition, whole: bool = False) -> list[SignCondition]:
        """Return the facts that bring in no further total, or with `whole` all that do not run.

        The running facts are among them if one of the cases runs.
        """
        subjects = [case.subject for case in cases]
        used = self.under(
            self.n, *subjects, *(x.subject for x in self.facts if self.runs(x.subject))
        )
        has_x = self.runs(*subjects)
        return [
            fact
            for fact in self.facts
            if (has_x if self.runs(fact.subject) else whole or self.under(fact.subject) <= used)
        ]

    def excludes(self, *cases: SignCondition, whole: bool = False) -> bool:
        """Whether the facts leave no point at which all the cases hold."""
        facts = [*self.bearing_on(*cases, whole=whole), *cases]
        used = sorted(self.under(*(fact.subject for fact in facts)))
        ring = ring_of(len(used), self.ring.field)
        images = [
            ring.gen(used.index(i)) if i in used else 0 * ring.gen(0) for i in range(self.ring.size)
        ]
        moved = partial(checked.composed, images=[*images, ring.gen(ring.size)])
        definitions = tuple(
            x._replace(
                variable=used.index(x.variable),
                operands=tuple((moved(a), moved(b)) for a, b in x.operands),
            )
            for x in self.definitions
            if x.variable in used
        )
        problem = RootSystem(System(self.ring, tuple(facts)).mapped(ring, moved), definitions)
        if (key := repr((problem.system.conditions, definitions))) not in self._answers:
            totals = [used.index(k) for k in reversed(self.totals) if k in used]
            self._answers[key] = not has_solution(problem, totals)
        return self._answers[key]

    def shows(self, function: RationalFunction, relation: str, *, whole: bool = False) -> bool:
        return self.excludes(compared(function, relation).negated(), whole=whole)

    def require(self, function: RationalFunction, relation: str, *, whole: bool = False) -> None:
        if not self.shows(function, relation, whole=whole):
            raise NotShown

    def root(self, radicand: RationalFunction, index: int) -> RationalFunction:
        """Return the real root of something that does not run, and name it if it is new."""
        top, bottom = radicand.numerator, radicand.denominator
        if top.is_zero() or index == 1:
            return radicand
        if top.is_constant() and bottom.is_one():
            number = to_fraction(top.leading_coefficient())
            if (number > 0 or index % 2) and (value := rational_root(number, index)):
                return self.quotient(self.ring.constant(value))
        for known in self.definitions:
            if known.root_index == index and self.quotient(*known.operands[0]) == radicand:
                return self.variable(known.variable)
        self.define(DefinedVariable(self.unknown(), "root", index, ((top, bottom),)))
        return self.variable(self.definitions[-1].variable)

    def define(self, root: DefinedVariable) -> None:
        self.require_defined(root, ">=")
        self.definitions.append(root)
        self.steps.append(root)

    def require_defined(self, root: DefinedVariable, relation: str) -> None:
        """With ">" the radicand is not 0 either, so that the root has a derivative."""
        ((top, bottom),) = root.operands
        self.establish(atom(bottom, "!="))
        if root.root_index % 2 == 0:
            self.establish(compared(self.quotient(top, bottom), relation))
        elif relation == ">":
            self.establish(atom(top, "!="))

    def establish(self, fact: SignCondition) -> None:
        if fact not in self.facts and not self.excludes(fact.negated()):
            raise NotShown
        if not self.ring.is_number(fact.subject):
            self.assume(fact)

    def at_any_index(self) -> SignCondition:
        """Return a true running case, which brings the running facts into a question."""
        return atom(self.ring.gen(self.x) ** 2 + 1, ">")

    def put(
        self, function: RationalFunction, images: dict[int, RationalFunction]
    ) -> RationalFunction:
        """Replace the variables one after another."""
        for place, image in images.items():
            if place in variables_of([function.numerator, function.denominator]):
                top, bottom = (
                    dense.evaluate([*map(self.quotient, coefficients_in(part, place))], image)
                    for part in (function.numerator, function.denominator)
                )
                function = top / bottom
        return function

    def at(self, function: RationalFunction, point: RationalFunction) -> RationalFunction:
        """Return its value at a point that does not run. Raises `ZeroDivisionError` at a pole."""
        images = {self.x: point}
        for root in self.running_roots(function):
            radicand = self.put(self.quotient(*root.operands[0]), images)
            images[root.variable] = self.root(radicand, root.root_index)
        return self.put(function, images)

    def derivative(self, function: RationalFunction, place: int) -> RationalFunction:
        """Differentiate through the roots. An `abs`, `min` or `max` counts as a constant."""
        slopes = {place: self.quotient(1)}

        def slope(top: fmpq_mpoly, bottom: fmpq_mpoly) -> RationalFunction:
            parts = (
                self.quotient(
                    checked.times(top.derivative(i), bottom)
                    - checked.times(top, bottom.derivative(i))
                )
                * x
                for i, x in slopes.items()
            )
            return sum(parts, self.quotient(0)) / self.quotient(bottom) ** 2

        used = self.under(function.numerator, function.denominator)
        for root in self.definitions:
            if (
                root.kind == "root"
                and root.variable in used
                and place in self.under(*root.polynomials)
            ):
                growth = slope(*root.operands[0]) / self.quotient(*root.operands[0])
                slopes[root.variable] = self.variable(root.variable) * growth / root.root_index
        return slope(function.numerator, function.denominator)

    def factors_in_x(self, function: RationalFunction) -> list[list[RationalFunction]]:
        """Return the coefficients of polynomials in x whose zeros include those of the function."""
        norm = function.numerator
        for root in reversed(self.running_roots(self.quotient(norm))):
            ((top, bottom),) = root.operands
            equation = self.ring.gen(root.variable) ** root.root_index * bottom - top
            if norm.degrees()[root.variable] > 0:
                norm = checked.resultant(norm, equation, root.variable)
        rows = (coefficients_in(factor, self.x) for factor in irreducible_factors([norm]))
        return [[*map(self.quotient, row)] for row in rows if len(row) > 1]

    def zeros(self, function: RationalFunction) -> Iterator[tuple["SumProblem", RationalFunction]]:
        """Guess at zeros in x that need at most one root. Each has a copy that names it."""
        for row in self.factors_in_x(function):
            index = len(row) - 1
            centre = -row[-2] / row[-1] / index
            radicand = (self.variable(self.x) - centre) ** index
            radicand -= dense.evaluate(row, self.variable(self.x)) / row[-1]
            if self.runs(radicand.numerator):
                continue
            for way in (1,) if index % 2 else (1, -1):
                named = self.copy()
                try:
                    point = centre + named.root(radicand, index) * way
                except NotShown:
                    break
                yield named, point
