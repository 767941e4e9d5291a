"""Reading a symmetric statement: the stages in order, and the choice among readings."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from qegen.language.abbreviations import without_abbreviations
from qegen.language.claims import settled_claims
from qegen.language.comparisons import Comparison, comparisons
from qegen.language.constants import ExpansionState, restarting
from qegen.language.reduction import Reducer
from qegen.language.side_conditions import (
    interval_of,
    joint_conditions,
    read_conditions,
    written_conditions,
)
from qegen.language.statement import Statement
from qegen.language.sum_terms import NeedsGeneralReading, NeedsWritingOut, SinglesOut, written_out
from qegen.language.symmetric_expansion import SymmetricExpander
from qegen.language.syntax import ast
from qegen.language.syntax.ast import Node, nodes_of
from qegen.language.syntax.indices import REACH, ResolvedTrees, resolve_subscripts
from qegen.language.syntax.names import natural_order, read_name, word_notes
from qegen.language.syntax.parser import parse_all
from qegen.language.syntax.second_readings import reach_warnings, split_warnings
from qegen.language.syntax.spellings import CONDITIONS_ADVICE
from qegen.language.variables import (
    N_AS_COUNT,
    LetterRoles,
    NotSymmetric,
    assign_roles,
    check_count,
    uses_n_as_variable,
)
from qegen.support.errors import InputError
from qegen.support.limits import MAX_NAMES
from qegen.symmetric.intervals import ZERO_INCLUDED, Interval

# As in a2 + b2, pasted from a page that raised the digits.
_LOST_EXPONENTS = re.compile(r"([a-dx-z])([2-9]) ?\+ ?(?!\1)[a-dx-z]\2")


def read_statement(
    source: object,
    *,
    n: int | None = None,
    given: Sequence[object] = (),
    parameters: Sequence[str] | None = (),
    variables: Sequence[str] = (),
    only_products: bool = False,
) -> Statement:
    """Read an inequality or a chain, from text or SymPy, with its side conditions.

    Where neither `n` nor the variables fix n, it stays a symbol. `parameters` names the letters
    that are not variables; with None they are inferred. Bounds on every variable go to
    `Statement.interval`, and not to the conditions. `only_products` is for stored certificates.
    The letters in `variables` are known to be meant as such, even n.
    """
    text, claims, trees, named, notes = parse_statement(source, given, parameters, only_products)
    written = [x for tree in trees for x in written_conditions(tree)]
    on_each, conditions, n = read_conditions(written, n)
    return _StatementReader(text, claims, conditions, on_each, named, notes, variables).at(n)


class ParsedStatement(NamedTuple):
    text: str
    claims: list[Comparison]
    conditions: list[Node]
    parameters: tuple[str, ...] | None
    warnings: list[str]


def parse_statement(
    source: object,
    given: Sequence[object],
    parameters: Sequence[str] | None,
    only_products: bool = False,
) -> ParsedStatement:
    """The part of reading that does not depend on symmetry."""
    named = None if parameters is None else tuple(map(read_name, parameters))
    if named and "n" in named:
        raise InputError("n is the number of variables, so it cannot be the parameter")
    sources = [source, given] if isinstance(given, str) else [source, *given]
    notes: list[str] = []
    tree, *others = parse_all(
        sources, symmetric=True, names=named or (), warnings=notes, only_products=only_products
    )
    notes += reach_warnings(others)
    if named is not None:
        tree, *others = without_abbreviations([tree, *others], named, notes)
    claims = list(_claims(ast.against_zero(_without_label(tree, others))))
    return ParsedStatement(tree.place.text, claims, others, named, notes)


def has_symmetric_notation(source: object) -> bool:
    """Whether it is written with sums, dots or Pk, and so is not meant as a plain formula."""
    try:
        trees = parse_all([source], symmetric=True)
    except InputError:
        return isinstance(source, str) and re.search(r"\\sum|\\prod|[∑∏Σ]", source) is not None
    if nodes_of(trees, ast.Disjunction, ast.Negation, ast.Implication, ast.Equivalence):
        return False
    subscripted = nodes_of(trees, ast.Subscripted)
    has_basis = any(x.stem in tuple("PMEpme") and not x.index.letter for x in subscripted)
    return has_basis or bool(nodes_of(trees, ast.BigOperator, ast.Dots))


def _without_label(tree: Node, others: Sequence[Node]) -> Node:
    """Drop the `S =` of `S = a^2 + b^2 >= 2ab`, where nothing else uses the name."""
    if isinstance(tree, ast.Chain) and tree.relations[0] == "=" and tree.relations[1:]:
        label, *sides = tree.parts
        is_name = isinstance(label, ast.Name) and not ast.is_n(label)
        is_unused = ast.letters_in([label]).keys().isdisjoint(ast.letters_in([*sides, *others]))
        if is_unused and (is_name or label.text in ("LHS", "RHS")):
            return ast.Chain(sides[0].place.through(tree.place), tuple(sides), tree.relations[1:])
    return tree


def _claims(tree: Node) -> Iterator[Comparison]:
    match tree:
        case ast.CommaList() | ast.Conjunction(has_semicolon=True):
            raise tree.parts[1].error(
                f"give one inequality here; {CONDITIONS_ADVICE}; "
                "a decimal takes a point, not a comma"
            )
        case ast.Conjunction():
            for part in tree.parts:
                yield from _claims(part)
        case ast.Chain():
            for claim in comparisons(tree):
                if claim.relation == "!=" or set(tree.relations) == {"="}:
                    cause = f"expected an inequality, not '{claim.relation}'"
                    raise claim.place.error(f"{cause}; {CONDITIONS_ADVICE}")
                yield claim
        case ast.Implication():
            raise tree.error(f"give the conclusion alone here; {CONDITIONS_ADVICE}")
        case ast.TruthValue():
            cause = "expected an inequality, not a truth value (SymPy may have evaluated it)"
            raise tree.error(cause)
        case _:
            raise tree.error("expected an inequality, or a chain of them")


class _StatementReader(NamedTuple):
    text: str
    claims: list[Comparison]
    conditions: list[Comparison]
    # The conditions on every x_i.
    on_each: list[Comparison]
    parameters: tuple[str, ...] | None
    warnings: list[str]
    declared: Sequence[str]

    def at(self, n: int | None) -> Statement:
        state = ExpansionState()
        sides = [side for x in (*self.claims, *self.conditions) for side in (x.larger, x.smaller)]
        resolved = resolve_subscripts(sides, n, self.parameters or (), state.budget)
        try:
            return self._chosen(resolved, state)
        except NeedsWritingOut as error:
            if resolved.n is None or resolved.n > MAX_NAMES:
                advice = "give one value of n" if resolved.n is None else "n is too large for that"
                cause = f"{error.cause}, so the variables must be written out: {advice}"
                if isinstance(error, SinglesOut):
                    raise NeedsGeneralReading(error.cause, error.text, error.position) from None
                raise InputError(cause, error.text, error.position) from None
            roles = assign_roles(resolved, self.parameters)
            names = tuple(f"{resolved.letter or 'x'}{k + 1}" for k in range(resolved.n))
            trees = [written_out(tree, resolved.n, state.budget, {}) for tree in resolved.trees]
            resolved = ResolvedTrees(trees, resolved.letter, resolved.n)
            return restarting(self._read, resolved, roles._replace(variables=names), state)

    def _chosen(self, resolved: ResolvedTrees, state: ExpansionState) -> Statement:
        roles = assign_roles(resolved, self.parameters)
        letters = resolved.letters
        has_sums = resolved.has_basis or bool(resolved.operators)
        if uses_n_as_variable(resolved, roles) or ("n" in self.declared and "n" in letters):
            names = tuple(sorted(letters.keys() - set(roles.parameters), key=natural_order))
            if resolved.operators and len(names) < 3:
                raise letters["n"].error("ambiguous: n is a variable or their number; rename it")
            roles = LetterRoles(len(names), names, roles.parameters)
        elif "n" in letters and not (has_sums or resolved.letter):
            # Where the statement is symmetric in it too, n is a variable like any other.
            names = tuple(sorted((*roles.variables, "n"), key=natural_order))
            if roles.variables and resolved.n in (None, len(names)):
                with suppress(InputError):
                    with_n = LetterRoles(len(names), names, roles.parameters)
                    return restarting(self._read, resolved, with_n, state)
            roles = roles._replace(notes=(N_AS_COUNT,))
        try:
            if self.parameters is not None:
                check_count(roles, resolved.n, letters)
            statement = restarting(self._read, resolved, roles, state)
        except NotSymmetric as error:
            inferred = _with_parameters(roles, error.alike)
            if has_sums or inferred is None or self.parameters is not None:
                cause = error.cause + _hint(error, resolved, inferred)
                raise NeedsGeneralReading(cause, error.text, error.position) from None
            roles, statement = inferred, restarting(self._read, resolved, inferred, state)
        check_count(roles, resolved.n, letters)
        return statement

    def _read(self, trees: ResolvedTrees, roles: LetterRoles, state: ExpansionState) -> Statement:
        sides = iter(trees.trees)
        both = [(x, next(sides), next(sides)) for x in (*self.claims, *self.conditions)]
        written = [x._replace(larger=a, smaller=b) for x, a, b in both if not x.is_empty]
        indices = sorted({i for x in trees.operators for i in x.over.indices})
        expander = SymmetricExpander(roles, indices, state)
        count = len(self.claims)
        interval, others = interval_of(self.on_each, written[count:], expander)
        written = [*written[:count], *others]
        starts_at_zero = interval.low is not None and interval.low.value == 0
        is_domain = interval in (Interval(), Interval(ZERO_INCLUDED))
        values = [expander.difference(x.larger, x.smaller) for x in written]
        spellings = roles.variables
        # Write x_1 or x1, as the user does.
        if any("_" in node.text for name, node in trees.letters.items() if name in spellings):
            spellings = tuple(re.sub("([0-9]+)$", r"_\1", name) for name in spellings)
        reducer = Reducer(expander, spellings)
        links, lone = [], []
        for place, (comparison, value) in enumerate(zip(written, values, strict=True)):
            if place >= count and reducer.symmetric(value) is None:
                lone.append((comparison, reducer.written_out(value)))
            else:
                links.append(reducer.link(comparison, value))
        joint, nonneg = joint_conditions(lone, expander)
        links += [reducer.link(x, expander.difference(x.larger, x.smaller)) for x in joint]
        claims, remarks = settled_claims(links[:count], roles.parameters)
        is_homogeneous = all(link.difference.is_homogeneous for link in claims)
        remarks += reach_warnings(trees.trees[: 2 * count], is_homogeneous=is_homogeneous)
        splits = split_warnings(trees.trees, roles.parameters)
        words = word_notes(roles.parameters, self.parameters or ())
        return Statement(
            text=self.text,
            n=roles.n,
            variables=spellings,
            letter=trees.letter or "x",
            parameters=roles.parameters,
            links=claims,
            conditions=tuple(links[count:]),
            nonneg=nonneg or starts_at_zero,
            excluded=tuple(reducer.orbits.values()),
            divisors=reducer.scalar_divisors(),
            notes=tuple(dict.fromkeys((*roles.notes, *words, *splits, *self.warnings, *remarks))),
            _names=roles.variables,
            _reread=self.at,
            interval=None if is_domain else interval,
        )


def _with_parameters(roles: LetterRoles, alike: Sequence[Sequence[str]]) -> LetterRoles | None:
    """Take the one class of interchangeable letters as the variables, if the rest stand alone."""
    largest, *others = sorted(alike, key=len, reverse=True) or [()]
    spare = [name for names in others for name in names]
    if not others or len(others[0]) == len(largest) or "n" in spare:
        return None
    note = f"{', '.join(spare)} read as {'parameters' if spare[1:] else 'a parameter'}"
    parameters = tuple(sorted([*roles.parameters, *spare]))
    return LetterRoles(len(largest), tuple(largest), parameters, (*roles.notes, note))


def _hint(error: NotSymmetric, resolved: ResolvedTrees, inferred: LetterRoles | None) -> str:
    if any(map(ast.is_followed_by_term, resolved.operators)):
        return "" if error.is_cyclic else f" ({REACH})"
    if inferred is not None and {"k", "K", "t", "C", "lambda"} & set(inferred.parameters):
        return f" (if {inferred.parameters[0]} is a parameter, give it a value)"
    lost = lost_exponents(error.text or "")
    return lost and f" ({lost})"


def lost_exponents(text: str) -> str:
    lost = _LOST_EXPONENTS.search(text)
    return lost.expand(r"\1\2 is one variable; the power is \1^\2") if lost else ""
