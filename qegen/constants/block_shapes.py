"""Bounds on k from the points of an open form that have few distinct values.

A shape says how many variables share each value. With its counts fixed, the statement is one in
few variables, whose bounds on k are bounds for the whole. Floats choose the shape, and only exact
arithmetic gives a bound: at a point, at a limit of points, or as the counts grow.
"""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from flint import fmpq_mpoly

from qegen.algebra import checked
from qegen.algebra.digits import integer_text
from qegen.algebra.formula import Atom, Formula, all_of, any_of, atom, atoms, map_subjects, truth
from qegen.algebra.multivariate import coefficients_in, univariate
from qegen.algebra.radicals import exact_text
from qegen.algebra.ring import THETA, Ring
from qegen.algebra.roots import Algebraic, real_roots, sample_points
from qegen.constants.extreme_points import rough_bound
from qegen.constants.faces import NoValueHolds
from qegen.decide.general_systems import root_systems
from qegen.decide.solvability import condition_on, for_some_values
from qegen.language.general_form import GeneralForm
from qegen.language.general_reading import read_general
from qegen.language.open_form import RUNNING, OpenComparison, OpenForm
from qegen.language.translation import TranslatedTerm
from qegen.support.errors import InputError

Shape = tuple[int, ...]

_MOST_MOVES = 24
# A smaller gain, or a smaller distance between two values, is taken for a rounding error.
_LEAST_GAIN, _SAME_VALUE = 1e-6, 1e-3


def on_blocks(form: OpenForm, counts: Sequence[int | str]) -> GeneralForm:
    """Return the statement in k and one variable for each count, which may be a formula in m, w."""
    sizes = [x if isinstance(x, str) else integer_text(x) for x in counts]
    names, n = [f"u{i + 1}" for i in range(len(sizes))], " + ".join(sizes)
    totals = {x.name: x for x in form.totals}
    auxiliaries = {x.name: x for x in form.translation.auxiliaries}
    plain = {"n": n, form.parameters[0]: "k", THETA: exact_text(form.ring.field.generator)}

    def written(polynomial: fmpq_mpoly, x: str) -> str:
        return re.sub(r"[^\W\d]\w*", lambda name: f"({meaning(name[0], x)})", str(polynomial))

    def quotient(term: TranslatedTerm, x: str) -> str:
        below = (f"/({written(factor, x)})^{power}" for factor, power in term.denominator)
        return f"({written(term.numerator, x)}){''.join(below)}"

    def meaning(name: str, x: str) -> str:
        if name in auxiliaries:
            _, kind, index, operands, _ = auxiliaries[name]
            inside = ", ".join(quotient(term, x) for term in operands)
            return f"root({inside}, {index})" if kind == "root" else f"{kind}({inside})"
        if name not in totals:
            return x if name == RUNNING else plain[name]
        terms = [quotient(totals[name].term, u) for u in names]
        match totals[name].kind:
            case "sum":
                return " + ".join(f"{c}*{t}" for c, t in zip(sizes, terms, strict=True))
            case "product":
                return " * ".join(f"({t})^({c})" for c, t in zip(sizes, terms, strict=True))
            case "root":
                return f"root({terms[0]}, {n})"
        return f"{totals[name].kind}({', '.join(terms)})" if terms[1:] else terms[0]

    def fact(condition: Atom[fmpq_mpoly], x: str = "") -> str:
        return f"{written(condition.subject, x)} {condition.relation} 0"

    given = [*map(fact, form.facts_on_totals()), *(f"{u} in R" for u in names)]
    given += [fact(condition, u) for condition in form.facts_on_each() for u in names]
    claim = " and ".join(fact(atom(link.atom.subject, ">=")) for link in form.links)
    return read_general(claim, given=given, parameters=("k", "m", "w"), domain=form.domain)


class RoughShape(NamedTuple):
    """At about these values, with these counts, the statement needs way * k <= level."""

    level: float
    counts: Shape
    values: Sequence[float]


def best_shape(form: OpenForm, way: int, start: RoughShape, first: int, last: int) -> RoughShape:
    """Change the counts as long as that tightens the bound, with n from `first` to `last`."""

    def estimated(counts: Shape, values: Sequence[float]) -> RoughShape:
        with suppress(InputError):
            if bound := rough_bound(on_blocks(form, counts), way, [values] if values else []):
                return RoughShape(bound.level, counts, bound.point)
        return RoughShape(math.inf, counts, values)

    best, tried = estimated(start.counts, start.values), {start.counts}
    for _ in range(_MOST_MOVES):
        for counts in _neighbours(best.counts, is_fixed=first == last):
            if counts not in tried and min(counts) > 0 and first <= sum(counts) <= last:
                tried.add(counts)
                other = estimated(counts, best.values)
                if other.level + _LEAST_GAIN * abs(other.level) + _LEAST_GAIN**2 < best.level:
                    best = other
                    break
        else:
            break
    return _merged(best) if best.values else best


def _neighbours(counts: Shape, *, is_fixed: bool) -> Iterator[Shape]:
    """Where n is fixed, the largest other block makes up for a change."""
    places = sorted(range(len(counts)), key=lambda i: -counts[i])
    for factor, step in ((2, 0), (1, 1), (1, -1), (Fraction(1, 2), 0)):
        for i in places:
            changed = list(counts)
            changed[i] = int(counts[i] * factor) + step
            if is_fixed and places[1:]:
                changed[next(j for j in places if j != i)] -= changed[i] - counts[i]
            yield tuple(changed)


def _merged(shape: RoughShape) -> RoughShape:
    blocks: dict[float, int] = {}
    for value, count in zip(shape.values, shape.counts, strict=True):
        key = next((x for x in blocks if math.isclose(x, value, rel_tol=_SAME_VALUE)), value)
        blocks[key] = blocks.get(key, 0) + count
    return RoughShape(shape.level, tuple(blocks.values()), list(blocks))


def limit_bound(form: OpenForm, way: int, counts: Sequence[int | str]) -> Algebraic | None:
    """Return a k beyond which every value fails once the count m is large, or raise `NoValueHolds`.

    Eliminating the values leaves a formula in k, m and perhaps a share w. Where no leading
    coefficient in m vanishes, those decide it for all large m. That stays so at a rational w
    nearby, at which some of these m give whole counts.
    """
    blocks = on_blocks(form, counts)
    free = Ring.of(blocks.parameters)
    fails = _broken_beyond(blocks, way, free)
    return _least_failing(form, way, _eventually(fails, free, {"m": True}), free)


def product_limit_bound(form: OpenForm, way: int) -> Algebraic | None:
    """Do as `limit_bound`, where a condition fixes the product of the variables at some c > 0.

    With m variables at a fixed u2 > 0, the last one is u1 = c/u2^m. That tends to 0 or to infinity
    faster than any power of m, so the leading terms in u1 come first.
    """
    rest = tuple(x for x in form.conditions if not _fixes_product(form, x))
    if len(rest) != len(form.conditions) - 1:
        return None
    blocks = on_blocks(replace(form, conditions=rest), [1, "m"])
    free = Ring.of((*blocks.names, *blocks.parameters))
    fails, u2 = _broken_beyond(blocks, way, free), free.gen("u2")
    cases = (
        all_of([atom(x, ">"), _eventually(fails, free, {"u1": grows, "m": True})])
        for x, grows in ((u2 - 1, False), (1 - u2, True))
    )
    return _least_failing(form, way, all_of([atom(u2, ">"), any_of(cases)]), free)


def _fixes_product(form: OpenForm, condition: OpenComparison) -> bool:
    x, term = form.ring.gen(RUNNING), condition.difference
    names = {t.name for t in form.totals if t.kind == "product" and t.term[:2] == (x, ())}
    is_line = term.names == names and term.numerator.total_degree() == 1 and not term.defined
    signs = {c > 0 for c in term.numerator.coeffs()}
    return is_line and len(signs) == 2 and condition.relation in ("=", ">=")


def _broken_beyond(blocks: GeneralForm, way: int, free: Ring) -> Formula[fmpq_mpoly]:
    """Return when, in the free variables, a point breaks a link at k and at all values beyond."""
    ring, k = blocks.translation.ring, blocks.n
    differences = (link.sides.difference.signed for link in blocks.links)
    breaks = (all_of([atom(x, "<"), atom(way * x.derivative(k), "<")]) for x in differences)
    sizes = [atom(ring.gen(x) - int(x == "m"), ">") for x in blocks.parameters[1:]]
    systems = root_systems(blocks, all_of([blocks.points(), *sizes, any_of(breaks)]))
    return condition_on([ring.names.index(name) for name in free.names], systems)


def _eventually(
    formula: Formula[fmpq_mpoly], ring: Ring, grows: dict[str, bool]
) -> Formula[fmpq_mpoly]:
    """Return what makes the formula true as some variables, in turn, tend to infinity or to 0."""

    def leading(polynomial: fmpq_mpoly) -> fmpq_mpoly:
        polynomial = checked.composed(polynomial, ring.gens()[:-1])
        for name in filter(ring.names.__contains__, grows):
            rows = [x for x in coefficients_in(polynomial, name) if not x.is_zero()]
            polynomial = rows[-1 if grows[name] else 0]
        return polynomial

    formula = map_subjects(formula, leading)
    return all_of([formula, *(atom(x.subject, "!=") for x in atoms(formula))])


def _least_failing(
    form: OpenForm, way: int, fails: Formula[fmpq_mpoly], ring: Ring
) -> Algebraic | None:
    """Return the k beyond which the formula holds for some values of its other variables."""
    fails = for_some_values([x for x in ring.names if x != "k"], fails, ring)
    roots = real_roots(*(univariate(x.subject, 0) for x in atoms(fails)))
    samples = list(map(Algebraic.from_rational, sample_points(roots)))
    for sample, end in zip(samples[::way], [None, *roots[::way]], strict=True):
        if truth(fails, partial(_sign_at, sample)):
            if end is None:
                size = "small" if way > 0 else "large"
                raise NoValueHolds(f"no {form.parameters[0]} is {size} enough as n -> oo")
            return end
    return None


def _sign_at(value: Algebraic, polynomial: fmpq_mpoly) -> int:
    return value.sign_of(univariate(polynomial, 0))
