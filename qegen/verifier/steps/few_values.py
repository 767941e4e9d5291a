"""The step to a point with few distinct values, in a goal with totals (Timofte; Riener).

Let p be the polynomial whose roots are the x_i, and whose coefficients are the e_j. Hold some e_j,
so that every fact is affine in the others. Hold e_1, and with no bound on the x_i also e_2, which
leaves a compact set. Hold the value of each fact that still varies, but for one inequality, which
is pushed to its extreme. These are k linear constraints on p. If p = u v, where u has k + 1
distinct roots strictly between the bounds, then some w of degree at most k keeps the constraints in
(u + t w) v, whose roots stay real and within the bounds for small t of either sign. So p is the
midpoint of a segment. But an affine function is extreme at some point that is no midpoint, and that
has at most k values besides the bounds.

With nonnegative x_i one may hold power sums instead. Any k + 1 of them have a regular Jacobian at
k + 1 distinct positive values (Descartes), so the extreme of one under k others has at most k.

`single`: let e_1 to e_k be held, and the inequality be affine in the later ones up to e_(2k-1). At
the extreme, k values are roots of the derivative of a Lagrangian, of degree at most 2k - 2. It
cannot fall or be level at all k, and where it rises, to split a block would pass the extreme.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from flint import fmpq_mpoly

from qegen.algebra.formula import ZERO
from qegen.verifier import reading as read
from qegen.verifier import work
from qegen.verifier.expressions import read_new_name, read_polynomial
from qegen.verifier.goals import NONNEGATIVE, Fact, Goal
from qegen.verifier.reading import Rejected, require

# In the place of a list of the e_j that are held.
HELD_SUMS = "sums"
MOST_ELEMENTARY = 32


class _NamedBlock(NamedTuple):
    """`way` is 1 at the low end, -1 at the high end and 0 between. An end may have a `bound`."""

    way: int
    size: str
    value: str | None
    bound: str | None


def with_few_values(goal: Goal, step: dict[str, Any]) -> list[Goal]:
    """Put blocks of equal values, with whole multiplicities from 0, in the place of the x_i."""
    keys = ("step", "blocks", "held", "low", "high", "power", "single")
    defaults = {"low": None, "high": None, "power": 1, "single": False}
    _, records, held, low, high, power, single = read.fields(defaults | step, "a step", *keys)
    if goal.totals is None:
        raise Rejected("the goal has no totals")
    inner = [_read_block(0, x) for x in read.typed(records, list, "the list of blocks")]
    ends = [_read_block(way, x) for way, x in ((1, low), (-1, high)) if x is not None]
    blocks = [*inner, *ends]
    names = [x.size for x in blocks] + [x.value for x in blocks if x.value]
    taken = {*goal.variables, *goal.totals.running}
    require(inner and len({*names} - taken) == len(names), "there is no block, or a name is taken")
    require(read.typed(power, int, "a power") >= 1, "a power is not positive")
    if len(ends) == 2 and all(end.value for end in ends):
        require(
            goal.signs(goal.variable("n") - 2) <= NONNEGATIVE, "two extremes need two variables"
        )

    wide = without_divisors(goal).in_ring(work.ring_of((*goal.variables, *names)))
    values = {x: wide.variable(x.value) for x in blocks if x.value}
    for end in ends:
        if end.value:
            require(power == 1, "an extreme is not one of the powers")
            wide = wide.having(*_facts_at_extreme(goal, end, wide))
        else:
            values[end] = work.moved(_read_bound(goal, end, power), wide.ring)
    # A bound must not move, and its square is affine only in what it lacks.
    facts = [*wide.all_facts, *(Fact(work.power(values[end], 2), ZERO) for end in ends)]
    sums = {x.name: x.power for x in goal.totals.members if x.power}
    used = {name: sums[name] for name in work.names_of(*(x.polynomial for x in facts)) & {*sums}}
    require(all(k % power == 0 for k in used.values()), "a sum is not one of the powers")
    used = {name: k // power for name, k in used.items()}
    if held == HELD_SUMS:
        is_nonneg = low is not None and wide.signs(values[ends[0]]) <= NONNEGATIVE
        require(is_nonneg and single is False, "power sums cannot be held here")
        needed = len(used) - any(_is_pushed(facts, wide.variable(name)) for name in used)
    else:
        top = max(used.values(), default=0)
        facts = _in_elementary(facts, wide.variables, used, top)
        needed = values_needed(facts, top, held, has_bound=bool(ends))
        if read.typed(single, bool, "single"):
            is_fixed = sorted(held) == list(range(1, len(inner) + 1)) and needed == len(held)
            require(is_fixed and max(2, top) < 2 * needed, "no block need be single")
    require(needed <= len(inner), "there are too few blocks")

    counts = {x: wide.variable(x.size) for x in blocks}
    added = [Fact(wide.variable("n") - work.total(list(counts.values())), ZERO)]
    added += [Fact(counts[x] - bool(x.way and x.value), NONNEGATIVE) for x in blocks]
    added += [Fact(1 - counts[inner[-1]], NONNEGATIVE)] if single else []
    added += [
        Fact(end.way * (values[x] - values[end]), NONNEGATIVE) for end in ends for x in blocks
    ]
    # A bound may hold power sums, so each is tied to the blocks by an equation.
    for name, k in sorted(used.items()):
        terms = [work.times(counts[x], work.power(values[x], k)) for x in blocks]
        added.append(Fact(wide.variable(name) - work.total(terms), ZERO))
    return [replace(wide, integers=goal.integers | {x.size for x in blocks}).having(*added)]


def _read_block(way: int, record: Any) -> _NamedBlock:
    key = "bound" if way and "bound" in read.typed(record, dict, "a block") else "value"
    text, count = (
        read.typed(x, str, "a block") for x in read.fields(record, "a block", key, "count")
    )
    if key == "bound":
        return _NamedBlock(way, read_new_name(count), None, text)
    return _NamedBlock(way, read_new_name(count), read_new_name(text), None)


def without_divisors(goal: Goal) -> Goal:
    """Multiply each fact by the squares of its divisors, and forget the choices and totals."""
    return replace(goal, choices=(), totals=None).mapped(lambda x: Fact(x.signed, x.signs))


def _read_bound(goal: Goal, end: _NamedBlock, power: int) -> fmpq_mpoly:
    assert goal.totals is not None
    bound, each = read_polynomial(goal, end.bound), goal.at_one_index()
    require(power == 1 or (end.way == 1 and bound.is_zero()), "a bound is not one of the powers")
    gap = each.variable(goal.totals.running[0]) - work.moved(bound, each.ring)
    require(power % 2 == 0 or each.signs(end.way * gap) <= NONNEGATIVE, "a bound is not evident")
    return bound


def _facts_at_extreme(goal: Goal, end: _NamedBlock, wide: Goal) -> list[Fact]:
    """The least or greatest x_i meets the facts on each, and is the total that is defined so."""
    assert goal.totals is not None and end.value is not None
    members, (x, *others), each, _ = goal.totals
    extreme, kind = wide.variable(end.value), "min" if end.way == 1 else "max"
    images = [
        extreme if name == x or name in others else wide.variable(name) for name in each.variables
    ]
    facts = [
        Fact(work.composed(fact.signed, images), fact.signs)
        for fact in each.facts
        if work.names_of(*fact.parts).isdisjoint(others)
    ]
    for total in members:
        if (
            total.kind == kind
            and total.numerator == each.variable(x)
            and total.denominator.is_one()
        ):
            facts.append(Fact(wide.variable(total.name) - extreme, ZERO))
    return facts


def _is_pushed(facts: Sequence[Fact], variable: fmpq_mpoly) -> bool:
    """Whether the variable occurs in one inequality only, and linearly."""
    place = variable.degrees().index(1)
    users = [x for x in facts if x.polynomial.degrees()[place] > 0]
    return len(users) == 1 and users[0].signs != ZERO and users[0].polynomial.degrees()[place] == 1


def _in_elementary(
    facts: Sequence[Fact], names: Sequence[str], sums: Mapping[str, int], top: int
) -> list[Fact]:
    """Use Newton's identities, in a ring whose first variables are e_1 to e_`top`."""
    read.limit(top, MOST_ELEMENTARY, "the degree of a power sum")
    gens = work.ring_of((*(f"{j}" for j in range(top)), *names)).gens()
    found: list[fmpq_mpoly] = []
    for k in range(1, top + 1):
        earlier = reversed([k * gens[0] ** 0, *found])
        found.append(
            work.total([(-1) ** j * work.times(gens[j], p) for j, p in enumerate(earlier)])
        )
    images = [
        found[sums[x] - 1] if x in sums else gens[top + place] for place, x in enumerate(names)
    ]
    return [Fact(work.composed(x.polynomial, images), x.signs) for x in facts]


def values_needed(facts: Sequence[Fact], size: int, held: Any, *, has_bound: bool) -> int:
    """Return the k above. The first variables of the facts are e_1 to e_`size`."""
    degrees = {read.typed(j, int, "a degree") for j in read.typed(held, list, "what is held")}
    require(min(degrees, default=0) == 1 and (has_bound or 2 in degrees), "too little is held")
    varying = []
    for fact in facts:
        places = range(fact.polynomial.context().nvars())
        weights = [int(place < size and place + 1 not in degrees) for place in places]
        degree = max(work.degrees_of_terms(fact.polynomial, weights), default=0)
        require(degree <= 1, "a fact is not affine in what is not held")
        varying += [fact] * degree
    return len(degrees) + len(varying) - any(fact.signs != ZERO for fact in varying)
