"""Look in floating point for a counterexample made of a few blocks, and confirm it exactly.

A coordinate is the logarithm of a value's distance from an end of the interval, or from 0, so one
search serves values near 1/n and near n. The sizes of the blocks move too, and are then rounded.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import combinations, islice
from random import Random
from typing import NamedTuple

from qegen.algebra.formula import ZERO
from qegen.algebra.progressions import Progression
from qegen.algebra.rationals import simplest_between
from qegen.decide.every_n.answers import Failure, Suspect
from qegen.decide.every_n.block_terms import FloatTerms
from qegen.decide.every_n.families import BlockFamily, anchors, confirmed, family_failures
from qegen.decide.floating import FloatFunction, Floats, descended, projected
from qegen.decide.outcome import Point, point_of
from qegen.language.open_form import OpenComparison, OpenForm
from qegen.support.errors import InputError, Unfinished

_METHOD = "a numerical search among points made of a few blocks, confirmed exactly"
_SAMPLES, _DESCENTS, _STEPS = 60, 5, 40
# Values are relative to the size of the terms. Above the first they may be rounding errors.
_NOISE, _CLEAR = 1e-14, 1e-2
_ROUNDINGS = [Fraction(1, x) for x in (2, 5, 20, 100, 10**3, 10**5, 10**8, 10**12)]
_LARGEST_N = 10**40


class _Ray(NamedTuple):
    """The values `start + way d`, where d = e^u stays below `length` if there is one."""

    start: Fraction
    way: int
    length: float | None

    def distance(self, u: float) -> float:
        return math.exp(u) / (1 if self.length is None else 1 + math.exp(u) / self.length)

    def coordinate(self, distance: float) -> float:
        if distance <= 0:
            return -math.inf
        return math.log(distance / (1 if self.length is None else 1 - distance / self.length))


class _Guess(NamedTuple):
    """A coordinate of minus infinity holds its block at the start of its ray."""

    rays: Sequence[_Ray]
    coordinates: Floats
    counts: Sequence[float]


def block_failures(
    form: OpenForm, link: OpenComparison, n: int, suspect: Suspect | None = None
) -> Iterator[Failure]:
    """Yield a failure at n, if one is found.

    Given a suspect, look only at points like it, and then ask the engine about its sizes.
    """
    sizes = [counts for counts in _resized(suspect, n) if min(counts) > 0] if suspect else []
    with suppress(OverflowError):
        search = _BlockSearch(form, link, n)
        starts = search.scattered() if suspect is None else [search.near(suspect, x) for x in sizes]
        for point in search.points(starts) if n <= _LARGEST_N else ():
            if outcome := confirmed(form, link, point, _METHOD):
                yield Failure(n, outcome, [Progression(n, n)])
                return
    fixed = anchors(form)
    values = [next((a for a in fixed if a == x), None) for x, _ in suspect or ()]
    for family in (BlockFamily.at(counts, values) for counts in sizes):
        for failure in family_failures(form, link, family, Progression(n, n)):
            yield failure
            return


def _resized(suspect: Suspect, n: int) -> list[list[int]]:
    """Return whole counts that add up to n: with the smaller blocks kept, and in proportion."""
    counts = [Fraction(x if isinstance(x, int | Fraction) else float(x)) for _, x in suspect]
    choices = []
    for scale in (1, n / sum(counts)):
        for rounding in (math.floor, math.ceil):
            whole = [max(1, rounding(count * scale)) for count in counts]
            whole[counts.index(max(counts))] += n - sum(whole)
            choices += [] if whole in choices else [whole]
    return choices


class _BlockSearch:
    def __init__(self, form: OpenForm, link: OpenComparison, n: int) -> None:
        self._form, self._n, self._terms = form, n, FloatTerms(form)
        self._claim = link.difference.signed
        self._limit = _NOISE if link.strict else -_NOISE
        facts = [*form.facts_on_totals(), *(x.atom for x in form.on_each)]
        self._equations = [x for x in facts if x.signs == ZERO and not form.runs(x.subject)]
        self._others = [(x, form.runs(x.subject)) for x in facts if x not in self._equations]
        low, high = form.interval
        length = float(high.value - low.value) if low and high else None
        self._rays = [_Ray(end.value, way, length) for end, way in ((low, 1), (high, -1)) if end]
        self._rays = self._rays or [_Ray(Fraction(0), way, None) for way in (1, -1)]

    def scattered(self) -> list[_Guess]:
        n, random = self._n, Random(self._n)
        guesses = []
        for sample in range(_SAMPLES):
            size = min(n, 1 if sample < 4 else random.choice((2, 2, 3, 2 + len(self._equations))))
            spread = [1, 1, 1, 2, n**0.5, n * random.random(), n * random.random()]
            counts = [max(1, min(int(random.choice(spread)), n // size)) for _ in range(size - 1)]
            counts.append(n - sum(counts))
            powers = [0, 0, 0, -1, -0.5, 0.5, 1] + ([-math.inf] if size > 1 and n > 1 else [])
            coordinates = [random.choice(powers) * math.log(n) + random.gauss() for _ in counts]
            guesses.append(_Guess([random.choice(self._rays) for _ in counts], coordinates, counts))
        return guesses

    def near(self, suspect: Suspect, counts: Sequence[int]) -> _Guess:
        rays, coordinates = [], []
        for value, _ in suspect:
            distances = {ray: ray.way * (float(value) - ray.start) for ray in self._rays}
            rays.append(min(distances, key=lambda ray: (abs(distances[ray]), distances[ray] < 0)))
            coordinates.append(rays[-1].coordinate(distances[rays[-1]]))
        return _Guess(rays, coordinates, counts)

    def points(self, starts: Sequence[_Guess]) -> Iterator[Point]:
        """Yield exact points that are likely to fail."""
        slacks = sorted(((self._slack(x), place) for place, x in enumerate(starts)))
        # Of the starts with equal counts, the lowest stands for all.
        lowest = {tuple(sorted(starts[place].counts)): place for _, place in reversed(slacks)}
        chosen = [place for slack, place in slacks if slack < math.inf and place in lowest.values()]
        for place in chosen[:_DESCENTS]:
            guess = self._descended(starts[place], moves_counts=True)
            if list(guess.counts) != list(starts[place].counts):
                whole = [round(count) for count in guess.counts]
                whole[whole.index(max(whole))] += self._n - sum(whole)
                guess = self._descended(guess._replace(counts=whole), moves_counts=False)
            else:
                guess = guess._replace(counts=starts[place].counts)
            if self._slack(guess) < self._limit:
                yield from islice(self._rounded(self._placed(guess)), 3)

    def _move_to(self, guess: _Guess) -> None:
        pairs = zip(guess.rays, guess.coordinates, strict=True)
        values = [float(ray.start) + ray.way * ray.distance(u) for ray, u in pairs]
        self._terms.move_to(values, guess.counts)

    def _placed(self, guess: _Guess, moving: Sequence[int] | None = None) -> _Guess:
        """Move onto the equations, or raise ArithmeticError."""

        def residual(place: int) -> FloatFunction:
            def at(coordinates: Floats) -> float:
                self._move_to(guess._replace(coordinates=coordinates))
                terms = self._terms.monomials(self._equations[place].subject)
                # Sums and products are both nearly linear in logarithms.
                if len(terms) == 2 and (ratio := -terms[0] / terms[1]) > 0:
                    return math.log(ratio) if isinstance(ratio, float) else float(ratio.log())
                return float(sum(terms))

            return at

        def mobility(place: int, u: float) -> float:
            return u > -math.inf and (moving is None or place in moving)

        equations = list(map(residual, range(len(self._equations))))
        return guess._replace(coordinates=projected(guess.coordinates, equations, mobility))

    def _slack(self, guess: _Guess, moving: Sequence[int] | None = None) -> float:
        """How far the claim is from failing, or infinity off the conditions."""
        with suppress(ArithmeticError, ValueError):
            self._move_to(self._placed(guess, moving))
            for fact, runs in self._others:
                for block in range(len(guess.counts) if runs else 1):
                    value = _relative(self._terms.monomials(fact.subject, block))
                    if (value > _NOISE) - (value < -_NOISE) not in fact.signs:
                        return math.inf
            slack = _relative(self._terms.monomials(self._claim))
            return math.inf if math.isnan(slack) else slack
        return math.inf

    def _descended(self, start: _Guess, *, moves_counts: bool) -> _Guess:
        with suppress(ArithmeticError, ValueError):
            start = self._placed(start)
        places = range(len(start.counts))
        free = [j for j in places if start.coordinates[j] > -math.inf]
        largest = max(places, key=lambda j: start.counts[j])
        sized = [j for j in places if moves_counts and j != largest and self._n > len(places)]

        def guess(position: Floats) -> _Guess:
            moves, coordinates, counts = iter(position), list(start.coordinates), list(start.counts)
            for j in free:
                coordinates[j] += 8 * next(moves)
            for j in sized:
                counts[j] = min(max(1, counts[j] * math.exp(min(99, 8 * next(moves)))), self._n / 2)
            counts[largest] += self._n - sum(counts)
            return _Guess(start.rays, coordinates, counts)

        def slack(position: Floats) -> float:
            return self._slack(moved) if min((moved := guess(position)).counts) >= 1 else math.inf

        size = len(free) + len(sized)
        return guess(descended(slack, [0.0] * size, _STEPS * size, -_CLEAR))

    def _rounded(self, guess: _Guess) -> Iterator[Point]:
        """Round ever more finely. One value for each equation is solved for."""
        rays, counts = guess.rays, [int(count) for count in guess.counts]
        distances = [
            Fraction(ray.distance(u)) for ray, u in zip(rays, guess.coordinates, strict=True)
        ]
        free = sorted((j for j, d in enumerate(distances) if d), key=lambda j: counts[j] > 1)
        simple = [d.limit_denominator(4) for d in distances]
        roundings = (
            [d and simplest_between(d * (1 - part), d * (1 + part)) for d in distances]
            for part in _ROUNDINGS
        )
        for rounded in (simple, *roundings):
            values = [ray.start + ray.way * d for ray, d in zip(rays, rounded, strict=True)]
            for moving in islice(combinations(free, min(len(free), len(self._equations))), 3):
                with suppress(ArithmeticError, ValueError, InputError, Unfinished):
                    coordinates = [
                        u if j in moving else rays[j].coordinate(float(rounded[j]))
                        for j, u in enumerate(guess.coordinates)
                    ]
                    near = self._placed(guess._replace(coordinates=coordinates), moving)
                    inside = all(
                        self._form.interval.holds(x)
                        for j, x in enumerate(values)
                        if j not in moving
                    )
                    if inside and self._slack(near, moving) < self._limit:
                        yield from self._solved(values, near, sorted(moving))

    def _solved(
        self, values: Sequence[Fraction], near: _Guess, moving: Sequence[int]
    ) -> Iterator[Point]:
        counts = [int(count) for count in near.counts]
        if not moving:
            yield point_of(zip(values, counts, strict=True))
            return
        boxes = []
        for ray, u in ((near.rays[j], near.coordinates[j]) for j in moving):
            step = ray.way * Fraction(ray.distance(u))
            low, high = sorted(ray.start + step * Fraction(k, 1000) for k in (999, 1001))
            boxes.append((low, high))
        family = BlockFamily.at(counts, [None if j in moving else x for j, x in enumerate(values)])
        if point := family.point(family.systems(self._form, self._equations, boxes=boxes)):
            yield point


def _relative(terms: Sequence[float]) -> float:
    size = sum(map(abs, terms))
    return float(sum(terms) / size) if size != 0 else 0.0
