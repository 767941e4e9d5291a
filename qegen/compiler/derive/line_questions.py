"""From "some real t satisfies this formula" to questions that generated code decides.

A question is quickest with one polynomial. So conditions without t are tested beforehand, bounds on
t become the range, and each alternative is asked by itself.
"""

from collections.abc import Sequence
from math import lcm
from typing import NamedTuple, TypeAlias, TypeGuard

from flint import fmpq_mpoly

from qegen.algebra import formula as logic
from qegen.algebra.formula import NEGATIVE, NONZERO, POSITIVE, And, Atom, Formula, Or
from qegen.algebra.roots import sign
from qegen.compiler.derive.builder import CheckerBuilder, require_shallow
from qegen.compiler.ir.line_question import LineQuestion
from qegen.compiler.ir.procedure import SignCondition
from qegen.real.elimination.tarski import Coefficients

_InOneVariable: TypeAlias = Formula[Coefficients]


class _RangeEnd(NamedTuple):
    place: fmpq_mpoly
    is_included: bool

    def mirrored(self) -> "_RangeEnd":
        return _RangeEnd(-self.place, self.is_included)


def some_point_satisfies(body: _InOneVariable, builder: CheckerBuilder) -> SignCondition:
    """The subjects of the body are polynomials in t, by their coefficients."""
    if isinstance(body, Or):
        return logic.any_of(some_point_satisfies(part, builder) for part in body.parts)
    # The lower end is under 1 and the upper under -1, which is the sign of t - end in the range.
    ends: dict[int, _RangeEnd] = {}
    without_t, bounds, rest = [], [], []
    for part in body.parts if isinstance(body, And) else [body]:
        if all(len(leaf.subject) == 1 for leaf in logic.atoms(part)):
            without_t.append(logic.map_subjects(part, lambda constant: constant[0].value))
        elif (bound := _as_bound(part)) and bound[0] not in ends:
            ends[bound[0]] = bound[1]
            bounds.append(part)
        else:
            rest.append(part)
    remaining = logic.all_of(rest)
    alternatives = []
    if isinstance(remaining, Or):
        alternatives = [logic.all_of([*bounds, part]) for part in remaining.parts]
    elif not ends and (hole := next(filter(_leaves_out_a_point, rest), None)):
        others = [part for part in rest if part is not hole]
        sides = (Atom(hole.subject, side) for side in (NEGATIVE, POSITIVE))
        alternatives = [logic.all_of([side, *others]) for side in sides]
    if alternatives:
        asked = logic.any_of(some_point_satisfies(each, builder) for each in alternatives)
    else:
        asked = _in_range(remaining, ends.get(1), ends.get(-1), builder)
    return logic.all_of([builder.condition(logic.all_of(without_t)), asked])


def _has_fixed_slope(part: _InOneVariable) -> TypeGuard[Atom[Coefficients]]:
    return isinstance(part, Atom) and len(part.subject) == 2 and not part.subject[1].variables


def _leaves_out_a_point(part: _InOneVariable) -> TypeGuard[Atom[Coefficients]]:
    return _has_fixed_slope(part) and part.signs == NONZERO


def _as_bound(part: _InOneVariable) -> tuple[int, _RangeEnd] | None:
    if not _has_fixed_slope(part) or len(part.signs - {0}) != 1:
        return None
    constant, slope = (coefficient.value for coefficient in part.subject)
    side = sum(part.signs) * sign(slope.leading_coefficient())
    return side, _RangeEnd(-constant / slope.leading_coefficient(), 0 in part.signs)


def _in_range(
    condition: _InOneVariable,
    low: _RangeEnd | None,
    high: _RangeEnd | None,
    builder: CheckerBuilder,
) -> SignCondition:
    if isinstance(condition, bool):
        if not (low and high):
            return condition
        relation = ">=" if low.is_included and high.is_included else ">"
        has_points = builder.condition(logic.atom(high.place - low.place, relation))
        return logic.all_of([condition, has_points])
    if low:
        return _question(condition, 1, low, high, builder)
    if high:
        return _question(condition, -1, high.mirrored(), None, builder)
    # The line is two half-lines, or one for the square of t.
    zero = next(logic.atoms(condition)).subject[0].value * 0
    if all(c.value.is_zero() for leaf in logic.atoms(condition) for c in leaf.subject[1::2]):
        in_square = logic.map_subjects(condition, lambda p: p[::2])
        return _question(in_square, 1, _RangeEnd(zero, True), None, builder)
    return logic.any_of(
        _question(condition, direction, _RangeEnd(zero, direction > 0), None, builder)
        for direction in (1, -1)
    )


def _question(
    condition: _InOneVariable,
    direction: int,
    low: _RangeEnd,
    high: _RangeEnd | None,
    builder: CheckerBuilder,
) -> SignCondition:
    """Ask about `direction` times t, in a unit that makes the ends integer polynomials."""
    places = [low.place, high.place] if high else [low.place]
    unit = _denominator(places)
    ends = [builder.value_name(place * unit) for place in places]
    subjects = logic.subjects_of(condition)
    polynomials = []
    for subject in subjects:
        degree = len(subject) - 1
        terms = [c.value * direction**i * unit ** (degree - i) for i, c in enumerate(subject)]
        scale = _denominator(terms)
        polynomials.append(tuple(builder.value_name(term * scale) for term in terms))
    on_places = logic.map_subjects(condition, subjects.index)
    require_shallow(on_places)
    question = LineQuestion(
        tuple(polynomials),
        on_places,
        ends[0],
        ends[1] if high else None,
        low.is_included,
        bool(high and high.is_included),
    )
    return Atom(question, POSITIVE)


def _denominator(polynomials: Sequence[fmpq_mpoly]) -> int:
    return lcm(*(int(c.q) for polynomial in polynomials for c in polynomial.coeffs()))
