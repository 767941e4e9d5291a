"""Reading a symmetric statement with n left open, or too large to write the variables out."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from flint import fmpq_mpoly

from qegen.algebra.formula import Atom
from qegen.algebra.rationals import to_fraction
from qegen.algebra.ring import Ring
from qegen.language.claims import equation_warning, identical_warning
from qegen.language.comparisons import Comparison
from qegen.language.constants import ExpansionState, restarting
from qegen.language.expansion import NotRational
from qegen.language.general_reading import read_general, undefined_note
from qegen.language.normal_form import NormalForm
from qegen.language.open_expansion import FIRST_SLOT, OpenExpander
from qegen.language.open_form import RUNNING, NeedsOneN, OpenComparison, OpenForm, Total
from qegen.language.reading import parse_statement, read_statement
from qegen.language.side_conditions import read_conditions, written_conditions
from qegen.language.sum_terms import NeedsGeneralReading, NeedsWritingOut, free_indices
from qegen.language.syntax import ast
from qegen.language.syntax.indices import resolve_for_each, resolve_subscripts
from qegen.language.syntax.names import word_notes
from qegen.language.syntax.second_readings import reach_warnings, split_warnings
from qegen.language.translation import Translation, moved_term, names_in
from qegen.language.variables import assign_roles, free_parameter_error
from qegen.support.errors import InputError
from qegen.support.verdicts import Domain
from qegen.symmetric.intervals import ZERO_INCLUDED, Interval, IntervalEnd

# Up to this n, terms of unlike degrees may cancel, so the reading at one n says what is a form.
_MOST_REREAD = 16


def read_open(
    source: object,
    *,
    n: int | None = None,
    given: Sequence[object] = (),
    parameters: Sequence[str] = (),
    domain: Domain = "real",
) -> OpenForm:
    """Read an inequality or a chain in totals over the x_i, or raise `NeedsOneN`."""
    try:
        return _read(source, n, given, parameters, domain)
    except (NeedsGeneralReading, NeedsWritingOut) as error:
        raise NeedsOneN(error.cause, error.text, error.position) from None


def _read(
    source: object, n: int | None, given: Sequence[object], named: Sequence[str], domain: Domain
) -> OpenForm:
    text, claims, trees, declared, notes = parse_statement(source, given, named)
    named, state = declared or (), ExpansionState()
    on_each, conditions, n = read_conditions([x for t in trees for x in written_conditions(t)], n)
    compared = [*claims, *(x for x in conditions if not x.is_empty)]
    resolved = resolve_subscripts([x for c in compared for x in c[1:3]], n, named, state.budget)
    roles = assign_roles(resolved, named)
    if roles.variables or not (resolved.letter or resolved.has_basis or resolved.operators):
        raise NeedsOneN("for a general n write Pk, ek or sums of x_i")
    sides = iter(resolved.trees)
    compared = [x._replace(larger=next(sides), smaller=next(sides)) for x in compared]
    compared += [x for c in on_each for x in _for_each(c, resolved.n, named, state)]
    letters = ast.letters_in([x for c in compared for x in c[1:3]])
    if spare := sorted(letters.keys() - {"n", *named}):
        raise free_parameter_error(letters[spare[0]])
    parameters = tuple(sorted(letters.keys() - {"n"}))
    translation, totals = restarting(_translated, compared, parameters, state)
    read = [
        OpenComparison(*x[:3], term, x.place)
        for x, term in zip(compared, translation.terms, strict=True)
    ]
    links = [x for claim in read[: len(claims)] for x in _links(claim, notes)]
    interval, others = Interval(ZERO_INCLUDED if domain == "nonneg" else None), []
    for condition in read[len(claims) :]:
        if (narrower := _narrowed(interval, condition)) is None:
            others.append(condition)
        interval = narrower or interval
    each = [x for x in others if free_indices(x.larger) or free_indices(x.smaller)]
    notes += reach_warnings(resolved.trees[: 2 * len(claims)])
    notes += split_warnings(resolved.trees, parameters)
    return OpenForm(
        text=text,
        n=resolved.n,
        letter=resolved.letter or "x",
        parameters=parameters,
        translation=translation,
        totals=totals,
        links=tuple(links),
        conditions=tuple(x for x in others if x not in each),
        interval=interval,
        on_each=tuple(each),
        condition_texts=tuple(dict.fromkeys(tree.text for tree in trees)),
        remarks=tuple(dict.fromkeys((*word_notes(parameters, named), *notes))),
        undefined=_undefined(translation, totals),
        domain="nonneg" if interval.low and interval.low.value == 0 else domain,
        _is_form_at=partial(_is_form_at, source, given, named),
    )


def _undefined(translation: Translation, totals: Sequence[Total]) -> tuple[str, ...]:
    """Say nothing of a requirement that every whole n meets.

    It must stay among the facts all the same, since the engine takes n as a real number.
    """

    def can_fail(fact: Atom[fmpq_mpoly]) -> bool:
        if names_in(fact.subject) != {"n"}:
            return True
        return not translation.ring.signs_at_integers(fact.subject, "n", 1) <= fact.signs

    terms = tuple(x._replace(defined=tuple(filter(can_fail, x.defined))) for x in translation.terms)
    has_even_root = any(x.kind == "root" for x in totals)
    return undefined_note(replace(translation, terms=terms), has_even_root=has_even_root)


def _for_each(
    condition: Comparison, n: int | None, named: Sequence[str], state: ExpansionState
) -> Iterator[Comparison]:
    """Yield a condition on every x_i with its subscripts resolved, and `|x_i| <= c` as two."""
    relation, _, _, place = condition
    loose = ast.outside_sums(condition[1:3], ast.Subscripted)
    index, *others = {x.index.letter or "" for x in loose if x.index.is_running}
    if others:
        raise place.error("a condition on every x_i takes one index")
    larger, smaller = resolve_for_each(condition[1:3], index, n, named, state.budget)
    if relation in (">=", ">") and isinstance(smaller, ast.AbsoluteValue):
        yield Comparison(relation, larger, ast.Negative(smaller.place, smaller.operand), place)
        smaller = smaller.operand
    yield Comparison(relation, larger, smaller, place)


def _translated(
    compared: Sequence[Comparison], parameters: Sequence[str], state: ExpansionState
) -> tuple[Translation, tuple[Total, ...]]:
    """Expand the differences, and keep only the totals and the auxiliaries that they need."""
    expander = OpenExpander(parameters, state)
    terms = [expander.compared(x.larger, x.smaller) for x in compared]
    definitions = {x.name: x.operands for x in expander.auxiliaries}
    definitions |= {x.name: (x.term,) for x in expander.totals()}
    used: set[str] = set()
    pending = list(terms)
    while pending:
        fresh = pending.pop().names - used
        used |= fresh
        pending += [term for name in fresh for term in definitions.get(name, ())]
    totals = [x for x in expander.totals() if x.name in used]
    auxiliaries = [x for x in expander.auxiliaries if x.name in used]
    names = (*(x.name for x in totals), *(x.name for x in auxiliaries))
    ring = Ring.of(("n", *parameters, RUNNING, *names), state.field)
    moved = partial(moved_term, ring=ring, renamed={FIRST_SLOT: RUNNING})
    auxiliaries = [x._replace(operands=tuple(map(moved, x.operands))) for x in auxiliaries]
    translation = Translation(ring, state.radicals, tuple(auxiliaries), tuple(map(moved, terms)))
    return translation, tuple(x._replace(term=moved(x.term)) for x in totals)


def _links(claim: OpenComparison, notes: list[str]) -> list[OpenComparison]:
    """Return the claim, or an equation as two inequalities, and add what it warns of."""
    numerator = claim.difference.numerator
    if claim.relation != "=":
        notes += [identical_warning(str(claim))] if numerator.is_zero() else []
        return [claim]
    notes += [] if numerator.is_zero() else [equation_warning(str(claim))]
    half = claim._replace(relation=">=", in_equation=True)
    opposite = claim.difference._replace(numerator=-numerator)
    return [half, half._replace(larger=claim.smaller, smaller=claim.larger, difference=opposite)]


def _narrowed(interval: Interval, condition: OpenComparison) -> Interval | None:
    """Return the interval with this condition in it, if that is a rational bound on every x_i."""
    term, line = condition.difference, condition.difference.numerator
    is_line = term.names == {RUNNING} and line.total_degree() == 1 and not term.defined
    if not is_line or condition.relation not in (">=", ">"):
        return None
    slope, *constant = map(to_fraction, line.coeffs())
    end = IntervalEnd(-sum(constant) / slope, not condition.strict)
    return interval.above(end) if slope > 0 else interval.below(end)


def _is_form_at(
    source: object, given: Sequence[object], named: Sequence[str], link: OpenComparison, n: int
) -> bool | None:
    if n > _MOST_REREAD:
        return None
    places = link.larger.place, link.smaller.place
    with suppress(InputError):
        try:
            form = NormalForm.of(read_statement(source, n=n, given=given, parameters=named))
        except (NeedsGeneralReading, NotRational):
            general = read_general(source, n=n, given=given, parameters=named).made_strict()
            alike = (x for x in general.links if (x.sides[0].place, x.sides[1].place) == places)
            return any(map(general.spares_origin, alike))
        same = (x for x in form.made_strict().links if (x.larger.place, x.smaller.place) == places)
        return any(map(form.spares_origin, same))
    return None
