"""Best constants of a statement in totals, for every n or at one large n.

Points with few distinct values, and their limits as n grows, show that nothing beyond an end holds.
The statement is then decided at the end itself, and a counterexample gives the next shape to try.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any, TypeVar

from qegen.algebra.balls import BallNumber
from qegen.algebra.field import Exact, FieldNumber, simplified, to_algebraic
from qegen.algebra.ring import THETA
from qegen.algebra.roots import real_roots
from qegen.constants.any_statement import LinearSearch
from qegen.constants.block_shapes import (
    RoughShape,
    best_shape,
    limit_bound,
    on_blocks,
    product_limit_bound,
)
from qegen.constants.end_search import EndSearch, NoBetterBound, PointLayout
from qegen.constants.interval import FoundEnd, FoundInterval
from qegen.decide.outcome import Point, point_of
from qegen.decide.point_text import count_text
from qegen.language.comparisons import Comparison
from qegen.language.evaluation import Evaluator
from qegen.language.open_form import OpenComparison, OpenForm
from qegen.language.syntax import ast
from qegen.language.syntax.ast import Node
from qegen.language.translation import names_in
from qegen.support.deadline import run_limited
from qegen.support.errors import InputError, Unfinished

T = TypeVar("T")
# Decides a parsed claim with no parameter, at the origin too if so told, over all the n in
# question. It returns a counterexample or no blocks, or raises `Unfinished`.
ClaimDecider = Callable[[Node, bool], Point]

_SECONDS_FOR_A_BOUND = 10.0
_MOST_ROUNDS = 12
# A shape that floats would grow past this n is followed to its limit.
_MANY = 40
# How far the bound that floats give may be off.
_NEAR = 1e-7


def is_linear_in_totals(form: OpenForm) -> bool:
    """Whether the one parameter enters the claims alone, and linearly."""
    (name,), translation = form.parameters, form.translation
    terms = [
        *(x.term for x in form.totals),
        *(t for x in translation.auxiliaries for t in x.operands),
    ]
    terms += [x.difference for x in (*form.conditions, *form.on_each)]
    return (
        not any(name in term.names for term in terms)
        and name not in form.names_under(*(x.subject for x in form.requirements))
        and max(link.difference.numerator.degrees()[1] for link in form.links) == 1
    )


def total_intervals(
    form: OpenForm, claims: Sequence[Comparison], start: int, decide: ClaimDecider
) -> Iterator[FoundInterval]:
    """Yield what is known after each step, and last the answer. `claims` are as parsed."""
    return _SearchInTotals(form, claims, form.n or start, decide).intervals()


class _SearchInTotals(LinearSearch):
    def __init__(
        self, form: OpenForm, claims: Sequence[Comparison], first: int, decide: ClaimDecider
    ) -> None:
        layout = PointLayout((), (), form.letter)
        super().__init__(form.parameters[0], layout, is_strict=any(x.strict for x in form.links))
        self._form, self._first, self._decide, self._rounds = form, first, decide, 0
        # One for each link, so an equation is there in both directions.
        self._sides = [
            sides for x in claims for sides in [x[1:3], x[2:0:-1]][: 1 + (x.relation == "=")]
        ]

    def witness(self, value: Exact, *, strictly: bool = False) -> Point:
        form = replace(self._form, values={self.name: value})
        for link, (larger, smaller) in zip(form.links, self._sides, strict=True):
            # Equality at a known point settles a strict link, and may be hard to find again.
            for point in (end.point for end in self._ends.values() if strictly and end.point):
                if form.is_broken(link, point):
                    return point
            sides = self._at(larger, value), self._at(smaller, value)
            claim = ast.Chain(link.place, sides, (link.relation if strictly else ">=",))
            try:
                if point := self._decide(claim, not form.spares_origin(link)):
                    return point
            except InputError as error:
                if not isinstance(simplified(value), FieldNumber):
                    raise
                raise Unfinished(error.cause) from None
        return ()

    def _at(self, node: Node, value: Exact) -> Node:
        if not (isinstance(node, ast.Name) and node.name == self.name):
            return node.mapped(lambda child: self._at(child, value))
        if isinstance(number := simplified(value), Fraction):
            return ast.numeral(number, node.place)
        root = to_algebraic(number)
        coefficients = tuple(Fraction(int(c)) for c in root.polynomial.coeffs())
        return ast.RootOf(node.place, coefficients, real_roots(root.polynomial).index(root))

    def gaps(self, point: Point, value: Exact) -> list[Any]:
        number = replace(self._form, values={self.name: value}).evaluator(point).value
        return [number(x.larger) - number(x.smaller) for x in self._form.links]

    def _narrowing(self) -> Iterator[FoundInterval]:
        # Bounds come first, so that they are known even if no decision is reached.
        n = self._first
        for way in (-1, 1):
            if not all(self._never_falls(link, way) for link in self._form.links):
                start = RoughShape(math.inf, (1, n - 1) if n > 1 else (1,), ())
                if end := self._improved(way, None, start):
                    self._ends[way] = end
                    yield self._known()
        yield from super()._narrowing()

    def _never_falls(self, link: OpenComparison, way: int) -> bool:
        """Whether the link's slope in way * k is in n alone, and is never negative."""
        slope, ring = way * link.atom.subject.derivative(1), self._form.ring
        is_in_n = names_in(slope) <= {"n", THETA}
        return slope.is_zero() or (
            is_in_n and -1 not in ring.signs_at_integers(slope, "n", self._first)
        )

    def first_end(self, way: int) -> FoundEnd | None:
        if way in self._ends:
            return self._ends[way]
        for link, sides in zip(self._form.links, self._sides, strict=True):
            gaps = tuple(self._at(ast.difference(*sides), k) for k in (way, 0))
            claim = ast.Chain(link.place, gaps, (">=",))
            if not self._never_falls(link, way) and (point := self._decide(claim, True)):
                return self.better_end(way, None, point)
        return None

    def better_end(self, way: int, known: FoundEnd | None, witness: Point) -> FoundEnd:
        self._rounds += 1
        start = RoughShape(math.inf, tuple(c for _, c in witness), [float(x) for x, _ in witness])
        end = self._improved(way, known, start) if self._rounds <= _MOST_ROUNDS else known
        if end is known and self._rounds <= _MOST_ROUNDS:
            end = self._inner(way, end, _tried(self._on_shape, way, known, start))
        if end is None or end is known:
            raise NoBetterBound
        return end

    def _improved(self, way: int, end: FoundEnd | None, start: RoughShape) -> FoundEnd | None:
        """Return the best bound that is found from this shape, or the given one."""
        form, n = self._form, sum(start.counts)
        for value in (Fraction(1), Fraction(1, n)):
            end = self._inner(way, end, _tried(self._at_point, way, point_of([(value, n)])))
        last = form.n or max(_MANY, 4 * n)
        shape = _tried(best_shape, form, way, start, self._first, last) or start
        if form.n is None and (start.values or 2 * sum(shape.counts) > last):
            end = self._inner(way, end, _tried(self._in_limit, way, shape.counts))
        reached = math.inf if end is None else way * float(end.value)
        if shape.level + _NEAR * (1 + abs(shape.level)) < reached:
            end = self._inner(way, end, _tried(self._on_shape, way, end, shape))
        return end

    def _inner(self, way: int, known: FoundEnd | None, other: FoundEnd | None) -> FoundEnd | None:
        is_better = other and (known is None or other.value.compare(known.value) == -way)
        return other if is_better else known

    def _at_point(self, way: int, point: Point) -> FoundEnd | None:
        """Return the best bound that one point gives, where that is no long number."""
        form, end = self._form, None
        if not replace(form, values={self.name: 0}).admits(point):
            return None
        for link, at_zero, moved in zip(
            form.links, *(self.gaps(point, k) for k in (0, way)), strict=True
        ):
            if moved < at_zero:
                value = way * at_zero / (at_zero - moved)
                if isinstance(value, BallNumber) and all(x.kind == "sum" for x in form.totals):
                    gap = ast.difference(link.larger, link.smaller)
                    at_zero, moved = (
                        Evaluator(point, (), {self.name: k}).value(gap) for k in (0, way)
                    )
                    value = way * at_zero / (at_zero - moved)
                if not isinstance(value, BallNumber):
                    tight = f"equality at {self.layout.text(point)}{self._suffix(point)}"
                    end = self._inner(way, end, FoundEnd(to_algebraic(value), True, tight, point))
        return end

    def _on_shape(self, way: int, known: FoundEnd | None, shape: RoughShape) -> FoundEnd:
        layout = self.layout._replace(sizes=shape.counts)
        search = EndSearch(on_blocks(self._form, shape.counts), way, layout)
        end = search.better(known, [shape.values] if shape.values else [])
        return end._replace(tight=f"{end.tight}{self._suffix([(0, c) for c in shape.counts])}")

    def _suffix(self, point: Sequence[tuple[Exact, int]]) -> str:
        return "" if self._form.n else f", n = {count_text(sum(count for _, count in point))}"

    def _in_limit(self, way: int, counts: Sequence[int]) -> FoundEnd | None:
        """The largest count grows, and so does the next, as a share of it, unless it is small."""
        *small, largest = sorted(counts)
        growing = ["w*m", "m"] if small and 6 * small[-1] > largest else ["m"]
        fixed = small[: len(counts) - len(growing)]
        if (value := product_limit_bound(self._form, way)) is not None:
            fixed, growing = [1], ["m"]
        elif (value := limit_bound(self._form, way, [*fixed, *growing])) is None:
            return None
        sizes = [*map(count_text, fixed), *["r"][: len(growing) - 1]]
        sizes.append(" - ".join(["n", *sizes]))
        runs = ", ".join(
            f"{t} [{size} times]" for t, size in zip(_value_names(len(sizes)), sizes, strict=True)
        )
        where = f"{self._form.letter} = ({runs.replace('[1 times]', '[1 time]')})"
        return FoundEnd(value, True, f"approached at {where} as n -> oo")


def _value_names(count: int) -> Sequence[str]:
    return "tuv"[:count] if count <= 3 else [f"t{i + 1}" for i in range(count)]


def _tried(function: Callable[..., T], *arguments: Any) -> T | None:
    """A bound that takes long, or passes a limit on size, is done without."""
    with suppress(Unfinished, InputError):
        return run_limited(function, *arguments, timeout=_SECONDS_FOR_A_BOUND)
    return None
