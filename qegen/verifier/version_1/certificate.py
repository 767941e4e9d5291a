"""Version 1, part 5: from the text of the statement to the set of n that is claimed.

The five parts use the formula reader, exact numbers and the paper's formulas in `reference`.
They import nothing of the search, of the compiler or of the generated code.
"""

from contextlib import suppress
from typing import Any, NamedTuple

from flint import fmpq_mpoly, fmpq_poly

from qegen.algebra import checked
from qegen.algebra.field import NumberField
from qegen.algebra.roots import real_roots
from qegen.language.reading import read_statement
from qegen.language.statement import Link, Statement
from qegen.support.errors import InputError
from qegen.verifier import reading as read
from qegen.verifier.reading import Rejected, Values, require
from qegen.verifier.sets_of_n import cover
from qegen.verifier.version_1.claimed_trees import check_cell, check_track, check_tree, overlap
from qegen.verifier.version_1.polynomials import (
    MOST_FIELD_DEGREE,
    MOST_FORM_DEGREES,
    RING,
    degree,
    height,
    sum_of_monomials,
)
from qegen.verifier.version_1.rebuilt_tables import ClaimedForm, RebuiltTable
from qegen.verifier.version_1.signs import VerifierRing, clip

VERSION = 1

_KEYS = (
    "format version statement domain from verdict holds_for complete field forms tables failures"
)
# To add a failure costs the search the square of their number, so that these would take it days.
_MOST_FAILURES = 10_000
_MONOMIALS = [(4,), (3, 1), (2, 2), (2, 1, 1), (1, 1, 1, 1)]


class Verified(NamedTuple):
    statement: Statement
    domain: str
    start: int
    holds_for: list[Values]
    fails_for: list[Values]
    complete: bool


def check_certificate(record: Any) -> Verified:
    """Return what a certificate of version 1 proves, or raise `Rejected`."""
    _, _, text, domain, start, verdict, holds_for, complete, field, forms, entries, failures = (
        read.fields(record, "a certificate", *_KEYS.split())
    )
    require(domain in ("real", "nonneg"), "the domain is neither 'real' nor 'nonneg'")
    require((start := read.integer(start)) >= 1, "n must start at 1 or later")
    statement = _statement(read.typed(text, str, "the statement"))
    ring, quartics = _quartics(statement, domain == "nonneg", start, _field(field), forms)
    holding = [read.progression(x, start) for x in read.typed(holds_for, list, "holds_for")]
    read.limit_repeats(holding, "set of n")
    _limit_entries(entries, failures)

    tables = []
    missing = {(link, test) for link, form in enumerate(quartics) for test in form.tests}
    for index, entry in enumerate(entries):
        with read.within(f"tables[{index}]"):
            keys = ("link", "blocks", "parameter", "factors", "tree")
            link, blocks, value, factors, tree = read.fields(entry, "a table", *keys)
            require(read.typed(link, int, "a link") in range(len(quartics)), "a link is unknown")
            table = RebuiltTable(quartics[link], blocks, value, factors, ring)
            tables.append(table)
            if value is None:
                apex = [(1 + table.others, 1, 1), (1, 0, 0), (1, 1, 0)]
                for left_out in check_tree(table, tree, clip(apex, 1, 0, -start), True):
                    claimed = any(overlap(left_out, values) for values in holding)
                    require(not claimed, "an n is claimed to hold in a region that has no proof")
                missing.discard((link, blocks))
            else:
                require(tree is None, "a table for one value of the parameter has a tree")
    require(not missing, "a test has no proof")

    failing = []
    for index, entry in enumerate(failures):
        with read.within(f"failures[{index}]"):
            failing.append(_failure(entry, tables, start))
    if read.typed(complete, bool, "complete"):
        require(cover(holding + failing, start), "some n is proved neither to hold nor to fail")
    proved = "fails" if failing else "holds" if cover(holding, start) else "undecided"
    require(verdict == proved, f"the verdict is not the one that is proved, which is '{proved}'")
    return Verified(statement, domain, start, holding, failing, complete)


def _limit_entries(tables: Any, failures: Any) -> None:
    """The search writes a test once, and a table for a parameter value only for a failure.

    Each failure grows from an n that no earlier one has.
    """
    tables = [x for x in read.typed(tables, list, "the list of tables") if type(x) is dict]
    failures = [x for x in read.typed(failures, list, "the list of failures") if type(x) is dict]
    read.limit(len(failures), _MOST_FAILURES, "the number of failures")
    tests = [repr([x.get(key) for key in ("link", "blocks", "parameter")]) for x in tables]
    read.limit_repeats(tests, "table")
    read.limit_repeats([repr(x.get("n")) for x in failures], "failure")
    served = {repr(x.get("table")) for x in failures}
    special = [x for x in tables if x.get("parameter") is not None and x.get("tree") is None]
    read.limit(len(special), len(served), "the number of tables")


def _failure(record: Any, tables: list[RebuiltTable], start: int) -> Values:
    is_cell = "cell" in read.typed(record, dict, "a failure")
    keys = ("cell", "signs") if is_cell else ("track", "tree")
    values, index, *proof = read.fields(record, "a failure", "n", "table", *keys)
    require(read.typed(index, int, "a table's number") in range(len(tables)), "a table is unknown")
    values = read.progression(values, start)
    (check_cell if is_cell else check_track)(tables[index], values, *proof)
    return values


def _statement(text: str) -> Statement:
    """In version 1 a name before a bracket is a factor, as in `f(P4)`, wherever that can be so.

    It cannot in `E[X^2]`, which would have the two parameters E and X. So no text has two meanings.
    """
    with suppress(Rejected):
        return _statement_for_all_n(text, only_products=True)
    return _statement_for_all_n(text, only_products=False)


def _statement_for_all_n(text: str, *, only_products: bool) -> Statement:
    try:
        statement = read_statement(text, parameters=None, only_products=only_products)
        statement.require_polynomial()
    except InputError as error:
        raise Rejected(f"the statement cannot be read: {error.cause}") from None
    plain = statement.n is None and not statement.conditions and not statement.nonneg
    require(plain and len(statement.parameters) <= 1, "the statement is not one for all n")
    return statement


def _field(record: Any) -> NumberField:
    text, index = read.fields(record, "the field", "polynomial", "root")
    polynomial = sum_of_monomials(text, "w")
    top = degree(polynomial, "w")
    read.limit(top, MOST_FIELD_DEGREE, "the degree of the field")
    read.limit(top * height(polynomial), 16 * read.MOST_DIGITS, "the size of the field")
    roots = real_roots(fmpq_poly([polynomial[i, 0, 0, 0, 0] for i in range(top + 1)]))
    require(read.typed(index, int, "a root's number") in range(len(roots)), "the root is unknown")
    return NumberField(roots[index])


def _quartics(
    statement: Statement, nonneg: bool, start: int, field: NumberField, records: Any
) -> tuple[VerifierRing, list[ClaimedForm]]:
    """Read the certificate's forms, and require each to be a positive multiple of its link."""
    ring, own = VerifierRing(field, start), statement.links[0].difference.field
    require(field.degree == own.degree, "the field is not that of the statement")
    try:
        theta = ring.of(field(own.generator).polynomial)
    except ValueError:
        raise Rejected("the field is not that of the statement") from None

    def moved(polynomial: fmpq_mpoly) -> fmpq_mpoly:
        images = [RING.gen(1), *[RING.gen(3)] * len(statement.parameters), theta]
        return ring.reduce(checked.composed(polynomial, images))

    def signs(polynomial: fmpq_mpoly) -> set[int]:
        require(not degree(polynomial, "k"), "the parameter is in a denominator")
        return ring.integer_signs(polynomial)

    require(all(0 not in signs(moved(x)) for x in statement.divisors), "a denominator vanishes")
    quartics = []
    records = read.items(records, len(statement.links), "the list of forms")
    for link, record in zip(statement.links, records, strict=True):
        multiplier, texts = read.fields(record, "a form", "multiplier", "coefficients")
        multiplier = ring.reduce(sum_of_monomials(multiplier, "wn"))
        form = [ring.reduce(sum_of_monomials(x, "wnk")) for x in read.items(texts, 5, "a form")]
        for name, most in MOST_FORM_DEGREES.items():
            read.limit(max(degree(x, name) for x in form), most, f"the degree of a form in {name}")
        denominator = moved(link.difference.denominator)
        require(signs(multiplier) == {1}, "a multiplier is not positive")
        require(0 not in signs(denominator), "a denominator vanishes")
        for claimed, given in zip(form, _raised_to_quartic(link, nonneg), strict=True):
            excess = checked.times(claimed, denominator) - checked.times(moved(given), multiplier)
            require(ring.reduce(excess).is_zero(), "a form is not the one that the statement gives")
        must_vanish = not nonneg and link.difference.degree % 2 == 1
        quartics.append(ClaimedForm(form, nonneg, link.strict, must_vanish))
    return ring, quartics


def _raised_to_quartic(link: Link, nonneg: bool) -> list[fmpq_mpoly]:
    """Multiply by a power of P1 on the orthant, and on R^n by one of P2, with P1 if need be."""
    form = link.difference
    require(form.is_homogeneous and form.degree <= 4, "the statement is no form of degree up to 4")
    lacking = 4 - form.degree
    extra = (1,) * lacking if nonneg else (2,) * (lacking // 2) + (1,) * (lacking % 2)
    terms = {tuple(sorted(x + extra, reverse=True)): c for x, c in form.terms.items()}
    return [terms.get(monomial, 0 * form.denominator) for monomial in _MONOMIALS]
