"""Remove a variable s that an equation q s^k = p defines, by raising the facts to powers.

With s >= 0 and k = 2, a fact comes down to A + B s < 0. If B >= 0, that says A < 0 and
A^2 > B^2 s^2. If B < 0, it says A < 0 or else A^2 < B^2 s^2. Nothing is lost, so the facts that are
left have a point only if the goal has one.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from flint import fmpq_mpoly

from qegen.algebra import checked
from qegen.algebra.checked import times
from qegen.algebra.formula import NONZERO, ZERO
from qegen.algebra.multivariate import coefficients_in, degree_in
from qegen.proofs.refuting import attempts
from qegen.proofs.refuting.attempts import (
    Method,
    Refutation,
    SearchPass,
    Step,
    cases_on,
    direction,
)
from qegen.verifier.goals import Fact, Goal


class DefinedRoot(NamedTuple):
    """The equation is `below` * `name`^`root_index` - `above`."""

    name: str
    root_index: int
    above: fmpq_mpoly
    below: fmpq_mpoly
    equation: fmpq_mpoly

    def holds(self, fact: Fact) -> bool:
        return any(degree_in(part, self.name) > 0 for part in fact.parts)


def roots_of(goal: Goal) -> Iterator[DefinedRoot]:
    """Yield the last variables first, since those may be defined by the earlier ones."""
    unused = sorted((fact.polynomial for fact in attempts.equations_of(goal)), key=len)
    for name in reversed(goal.variables):
        for equation in unused:
            constant, *higher = coefficients_in(equation, name)
            if len(higher) > 1 and all(x.is_zero() for x in higher[:-1]):
                way = direction(goal.signs(higher[-1])) or 1
                above, below = -way * constant, way * higher[-1]
                yield DefinedRoot(name, len(higher), above, below, way * equation)
                unused.remove(equation)
                break


class RootRemoval:
    def __init__(self, search: SearchPass, root: DefinedRoot, solve: Method) -> None:
        self._search, self._root, self._solve = search, root, solve

    def from_all_facts(self, goal: Goal) -> Refutation | None:
        root, through = self._root, partial(self._search.through, goal, method=self.from_all_facts)
        variable = goal.variable(root.name)
        if steps := cases_on(goal, root.below, "!=", "="):
            return through(steps, others=self._solve)
        own = [variable, Fact(root.equation, ZERO).normalised().polynomial]
        facts = [x for x in goal.all_facts if root.holds(x)]
        for fact in (x for x in facts if x.polynomial not in own and x.signs != NONZERO):
            if fact.divisors:
                return through(cases_on(goal, fact.divisors[0], ">", "<="))
            steps = self._lowering(goal, fact) or self._raising(goal, fact)
            return through(steps) if steps else None
        steps = attempts.forgetting(goal, facts)
        # What the equation says of the other variables is the sign of the radicand.
        extra = int(not direction(goal.signs(root.below)))
        radicand = times(root.above, root.below**extra)
        if direction(goal.signs(variable**root.root_index)) and not direction(goal.signs(radicand)):
            right = f"({root.below})^{1 + extra}*{variable**root.root_index}"
            steps.insert(0, self._identity(radicand, right))
        return through(steps, method=self._solve)

    def _identity(self, left: fmpq_mpoly, right: str, is_claim: bool = False) -> Step:
        step = {"step": "identity", "left": str(left), "right": right}
        return {**step, "modulo": str(self._root.equation), **({"claim": True} if is_claim else {})}

    def _replacing(self, goal: Goal, fact: Fact, product: fmpq_mpoly, text: str) -> list[Step]:
        """Replace the fact by a product of which it is a factor, with the root's powers lowered."""
        root = self._root
        columns = coefficients_in(product, root.name)
        variable, left = goal.variable(root.name), 0 * product
        most = max(len(columns) - 1, 0) // root.root_index
        # The multiplier must have an evident sign.
        most += most % 2 * (not direction(goal.signs(root.below)))
        for power, column in enumerate(columns):
            whole, rest = divmod(power, root.root_index)
            factors = [root.above] * whole + [root.below] * (most - whole)
            left += checked.product(factors, column * variable**rest)
        right = text if root.below.is_one() else f"({root.below})^{most}*{text}"
        step = self._identity(left, right, fact is goal.claim)
        return [step] if fact is goal.claim else [step, *attempts.forgetting(goal, [fact])]

    def _lowering(self, goal: Goal, fact: Fact) -> list[Step]:
        if degree_in(fact.polynomial, self._root.name) < self._root.root_index:
            return []
        return self._replacing(goal, fact, fact.polynomial, f"({attempts.name_of(goal, fact)})")

    def _raising(self, goal: Goal, fact: Fact) -> list[Step]:
        """Return the next steps towards a fact without the root, or none if there is no way."""
        name, index = self._root.name, self._root.root_index
        # So that A + B s is negative, or 0.
        way, variable = -direction(fact.signs) or 1, goal.variable(name)
        total = way * fact.polynomial
        text = f"({attempts.name_of(goal, fact)})"
        text = f"(-{text})" if way < 0 else text
        plain, *higher = coefficients_in(total, name)
        if sum(not x.is_zero() for x in higher) > 1 or index > 3 and index != 2 * len(higher):
            return []
        slope, power = higher[-1], variable ** len(higher)
        conjugate = 2 * plain - total
        if index == 3:
            cofactor = (times(total, total) + 3 * times(conjugate, conjugate)) / 4
            written = f"{text}*(1/4*{text}^2 + 3/4*({conjugate})^2)"
            return self._replacing(goal, fact, times(total, cofactor), written)
        if not (side := direction(goal.signs(power))):
            return cases_on(goal, variable, ">=", "<")
        slope, power, norm = side * slope, side * power, times(total, conjugate)
        term = f"({slope})*({power})"
        if fact.signs == ZERO:
            opposite = self._identity(times(plain, slope), f"({slope})*{text} - ({slope})*{term}")
            return [opposite, *self._replacing(goal, fact, norm, f"{text}*({conjugate})")]
        if -1 not in goal.signs(slope):
            negative = self._identity(plain, f"{text} - {term}")
            return [negative, *self._replacing(goal, fact, -norm, f"{text}*(2*{term} - {text})")]
        if 1 in goal.signs(slope):
            return cases_on(goal, slope, ">=", "<")
        if -1 not in goal.signs(plain):
            return self._replacing(goal, fact, norm, f"{text}*(2*({plain}) - {text})")
        if goal.signs(plain) == {-1}:
            return self._replacing(goal, fact, plain, f"({plain})")
        return cases_on(goal, plain, ">=", "<")
