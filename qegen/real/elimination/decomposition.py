"""Eliminate quantifiers by a partial cylindrical algebraic decomposition.

The truth of the formula is the same all over a cell of the parameters' space, so one sample of each
cell decides it. A cell is lifted only while the signs found so far leave the formula open. The
answer is a short formula that tells the true cells from the false ones by the signs of the
projection's factors. Where those do not suffice, derivatives are added: by Thom's lemma, a set that
is closed under differentiation tells any two cells apart.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from qegen.algebra import formula as logic
from qegen.algebra.formula import ZERO, Atom
from qegen.algebra.ring import Ring
from qegen.real.cover import Cube, separate, telling_subjects
from qegen.real.elimination.prenex import QuantifierBlock
from qegen.real.elimination.projection import Factors, Projection, factors_of
from qegen.real.elimination.samples import (
    Fibre,
    RootSample,
    Sample,
    StackSection,
    sample_between,
    sections,
)
from qegen.real.elimination.tarski import Minors
from qegen.real.facts import KnownSigns
from qegen.real.frozen import FrozenPolynomial, frozen
from qegen.real.simplify import SignFormula, conjunction_parts, formula_variables

# The truth on each cell of a stack, or on the whole cylinder.
_Truths = bool | list["_Truths"]


class _Place(NamedTuple):
    """A cell of a stack. Those at the odd indices are the sections."""

    base: Sample
    stack: list[StackSection]
    position: int


class _Cell(NamedTuple):
    """A cell in the parameters' space, and the cells below it that lead there."""

    path: tuple[_Place, ...]
    signs: Cube[FrozenPolynomial]


def by_decomposition(
    ring: Ring, blocks: Sequence[QuantifierBlock], formula: SignFormula, facts: KnownSigns
) -> SignFormula:
    """Return where the formula holds under the blocks of quantifiers, the outermost first."""
    return formula if isinstance(formula, bool) else _Lifting(ring, blocks, formula, facts).answer()


class _Lifting:
    def __init__(
        self, ring: Ring, blocks: Sequence[QuantifierBlock], formula: SignFormula, facts: KnownSigns
    ) -> None:
        self._formula, self._facts, self._budget = formula, facts, facts.budget
        occurring, theta = formula_variables(formula), frozenset({ring.size})
        self._exists = {v: kind == "exists" for kind, block in blocks for v in block & occurring}
        bound = [block & occurring for _, block in blocks if block & occurring]
        parameters = occurring.difference(theta, *bound)
        forced = bool(bound) and _sought(formula, self._exists[min(bound[-1])])
        equations = (x for x in conjunction_parts(forced) if isinstance(x, Atom))
        self._projection = Projection(
            (leaf.subject for leaf in logic.atoms(formula)),
            [theta & occurring, parameters, *bound],
            [x.subject for x in equations if x.signs == ZERO],
            self._budget,
        )
        self._origin = Sample(self._budget, Minors(self._budget))
        if ring.size in occurring:
            # Theta is the lowest variable, and only one of its cells matters.
            self._projection.add([frozen(ring.modulus)])
            fibre = Fibre(self._origin, ring.size, frozen(ring.modulus))
            self._origin = RootSample(fibre, ring.field.theta.index)
        self._cells: dict[bool, list[_Cell]] = {}
        self._earlier: set[FrozenPolynomial] = set()

    def answer(self) -> SignFormula:
        truths = None
        while True:
            self._cells = {True: [], False: []}
            truths = self._walk(self._origin, self._formula, _Cell((), {}), truths)
            if not (missing := self._separating_polynomials()):
                break
            self._earlier = {f for level in self._projection.levels.values() for f in level}
            self._projection.add(missing)
        true, false = ([cell.signs for cell in self._cells[truth]] for truth in (True, False))
        true, false = telling_subjects(true, false, lambda p: p.cost, self._budget)
        return separate(true, false, lambda p: p.cost, self._budget)

    def _walk(
        self, sample: Sample, formula: SignFormula, cell: _Cell, known: _Truths | None
    ) -> _Truths:
        """Record the cells of the parameters over one. `known` is from before the last addition."""
        formula = self._evaluated(formula, sample)
        if isinstance(formula, bool) or not self._has_parameter_above(sample):
            truth = known if isinstance(known, bool) else self._holds(sample, formula)
            self._cells[truth].append(cell)
            return truth
        variable = self._projection.order[len(sample.coordinates)]
        level = self._projection.levels[variable]
        stack = sections(sample, variable, level)
        truths: list[_Truths] = []
        signs, changed, old_position = dict(cell.signs), level, 0
        for position in range(2 * len(stack) + 1):
            point = _sample_at(_Place(sample, stack, position), variable)
            if position:
                changed = stack[(position - 1) // 2].sources
                old_position += not self._earlier.isdisjoint(changed)
            self._budget.charge(30 + len(signs) // 4)
            signs = signs | {p: ZERO if position % 2 else _only(point.sign(p)) for p in changed}
            above = _Cell((*cell.path, _Place(sample, stack, position)), signs)
            if all(signs[p] & self._facts.stated(p) for p in level):
                old = known[old_position] if isinstance(known, list) else known
                truths.append(self._walk(point, formula, above, old))
            else:
                # The facts rule this cell out, so the answer may be anything on it.
                truths.append([])
        return truths

    def _has_parameter_above(self, sample: Sample) -> bool:
        return len(sample.coordinates) + len(self._exists) < len(self._projection.order)

    def _holds(self, sample: Sample, formula: SignFormula) -> bool:
        """Decide the quantifiers that are left, over one point."""
        formula = self._evaluated(formula, sample)
        if isinstance(formula, bool):
            return formula
        variable, *later = self._projection.order[len(sample.coordinates) :]
        exists, level = self._exists[variable], self._projection.levels[variable]
        leaves = list(logic.atoms(_sought(formula, exists)))
        constraint = [] if later else self._projection.constraint
        if not later:
            present = {factor for leaf in leaves for factor, _ in leaf.subject.factored[1]}
            level = constraint or [factor for factor in level if factor in present]
        stack = sections(sample, variable, level)
        positions = [] if constraint else list(range(0, 2 * len(stack) + 1, 2))
        # An open set that is not empty meets an open cell.
        if any(0 in leaf.signs for leaf in leaves) or any(self._exists[v] != exists for v in later):
            positions += range(1, 2 * len(stack), 2)
        points = (_sample_at(_Place(sample, stack, position), variable) for position in positions)
        return any(self._holds(point, formula) == exists for point in points) == exists

    def _evaluated(self, formula: SignFormula, sample: Sample) -> SignFormula:
        def value(leaf: Atom[FrozenPolynomial]) -> SignFormula:
            self._budget.charge(5)
            is_known = leaf.subject.variables <= sample.variables
            return sample.sign(leaf.subject) in leaf.signs if is_known else leaf

        return logic.replace_atoms(formula, value)

    def _separating_polynomials(self) -> Factors:
        """Return new polynomials, one for each true and false cell that have the same signs."""
        true = {frozenset(cell.signs.items()): cell for cell in self._cells[True]}
        chosen: Factors = []
        for cell in self._cells[False]:
            if twin := true.get(frozenset(cell.signs.items())):
                pairs = zip(cell.path, twin.path, strict=True)
                one, other = next((x, y) for x, y in pairs if x.position != y.position)
                options = list(self._new_between(one, other))
                if not any(option in chosen for option in options):
                    chosen.append(min(options, key=lambda p: p.rank))
        return chosen

    def _new_between(self, one: _Place, other: _Place) -> Iterator[FrozenPolynomial]:
        """Yield new derivatives of what vanishes from one cell of a stack to another.

        There is one: a polynomial whose derivative kept its sign there would tell them apart.
        """
        low, high = sorted((one.position, other.position))
        for section in one.stack[low // 2 : (high + 1) // 2]:
            for source in section.sources:
                residue = one.base.residue(source)
                slope = frozen(residue.value.derivative(section.sample.variable))
                yield from (f for f in factors_of([residue, slope]) if f not in self._projection)


def _sought(formula: SignFormula, exists: bool) -> SignFormula:
    """Return what a point must satisfy to settle the quantifier."""
    return formula if exists else logic.negation(formula)


def _only(sign: int) -> logic.Signs:
    return (ZERO, logic.POSITIVE, logic.NEGATIVE)[sign]


def _sample_at(place: _Place, variable: int) -> Sample:
    index, is_section = divmod(place.position, 2)
    if is_section:
        return place.stack[index].sample
    below = place.stack[index - 1] if index else None
    above = place.stack[index] if index < len(place.stack) else None
    return sample_between(place.base, variable, below, above)
