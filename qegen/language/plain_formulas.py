"""Formulas with no symmetry: quantified ones, and polynomials."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from qegen.algebra.field import NumberField
from qegen.algebra.formula import Formula, map_subjects
from qegen.algebra.printing import Radical
from qegen.algebra.ring import THETA
from qegen.language.claims import cancelled_warnings
from qegen.language.constants import ExpansionState, restarting
from qegen.language.expansion import Expander
from qegen.language.logic import LogicExpander
from qegen.language.prefixes import PrefixBuilder, Scope
from qegen.language.syntax import ast
from qegen.language.syntax.ast import Node, against_zero, letters_in
from qegen.language.syntax.names import read_name, word_notes
from qegen.language.syntax.parser import parse_all
from qegen.language.syntax.s_expressions import is_smtlib
from qegen.language.syntax.second_readings import reach_warnings, split_warnings
from qegen.language.translation import names_in
from qegen.support.limits import MAX_LENGTH, MAX_NAMES

_QUANTIFIER = re.compile(r"[∀∃]|(?<![A-Za-z])(?:[Ff]or ?[Aa]ll|[Ee]xists)(?![A-Za-z])")


class FormulaTree(NamedTuple):
    """A formula that is parsed and not expanded, with the notes on how it was read."""

    tree: Node
    notes: tuple[str, ...] = ()
    # The parameters in order, if they are declared. Some may not be used.
    declared: tuple[str, ...] = ()
    # The user's own spelling of each name that had to be made a plain identifier.
    spellings: Mapping[str, str] = {}


@dataclass(frozen=True)
class _Reading:
    """The generators of `ring` are the names, and then `_theta` if it generates a larger field."""

    text: str
    ring: fmpq_mpoly_ctx
    field: NumberField
    radicals: tuple[Radical, ...]
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Quantified(_Reading):
    """`formula` under `prefix`, the outermost first. In `ring` the parameters follow the prefix.

    It is false where what was written is undefined. A bound name that is taken has primes added,
    and one that begins with an underscore may stand for a root.
    """

    prefix: tuple[tuple[str, str], ...]
    formula: Formula[fmpq_mpoly]
    parameters: tuple[str, ...]
    # The names that are written, and cancel out of every relation.
    cancelled: frozenset[str]
    # Whether a denominator or an even root holds a name.
    is_partial: bool = False


@dataclass(frozen=True)
class WrittenPolynomial(_Reading):
    """`numerator / denominator`. `divisors` has every factor divided by, even if it cancels."""

    numerator: fmpq_mpoly
    denominator: fmpq_mpoly
    divisors: tuple[fmpq_mpoly, ...]
    names: tuple[str, ...]


def is_quantified(source: object) -> bool:
    if isinstance(source, FormulaTree) or is_smtlib(source):
        return True
    return isinstance(source, str) and _QUANTIFIER.search(source[:MAX_LENGTH]) is not None


def read_tree(source: object, names: Iterable[str] = (), *, fractions: bool = True) -> FormulaTree:
    """Parse a formula. `names` are kept whole. Without `fractions`, no advice is to divide."""
    if isinstance(source, FormulaTree):
        return source
    if is_smtlib(source):
        return smtlib_tree(str(source))
    declared = [read_name(name) for name in names]
    warnings: list[str] = []
    (tree,) = parse_all([source], symmetric=False, names=declared, warnings=warnings)
    warnings += [*split_warnings([tree], None), *reach_warnings([tree], may_divide=fractions)]
    declared += [name for node in ast.nodes_of([tree], ast.Quantification) for name in node.names]
    notes = (*word_notes(sorted(letters_in([tree])), declared), *dict.fromkeys(warnings))
    return FormulaTree(tree, notes)


def smtlib_tree(text: str) -> FormulaTree:
    from qegen.language.smtlib import SmtScript

    script = SmtScript(text)
    return FormulaTree(script.tree, tuple(script.notes), tuple(script.declared), script.spellings)


def read_formula(source: object, *, names: Iterable[str] = ()) -> Quantified:
    """Read a formula, and move its quantifiers to the front. `names` are kept whole."""
    written = read_tree(source, names)
    formula, state = against_zero(written.tree), ExpansionState()

    def expand() -> Quantified:
        reader = _FormulaReader(written, state)
        holds = reader.where(formula, True)
        gone = reader.cancelled()
        # In SMT-LIB, a case of `ite` can compare a term with itself.
        warnings = () if is_smtlib(written.tree.place.text) else reader.warnings
        return replace(
            reader.quantified(holds),
            notes=(*written.notes, *warnings, *cancelled_warnings(gone)),
            cancelled=gone - _names_times_zero(written.tree) if gone else gone,
            is_partial=any(map(reader.requirements_of, reader.compared)),
        )

    return restarting(expand)


def formulas_of_tree(tree: Node) -> tuple[Quantified, Quantified, Quantified]:
    """Return where a formula holds, and where a zero divisor or a negative radicand leaves it open.

    The last two may overlap. The tree may share subtrees.
    """
    formula, state = against_zero(tree), ExpansionState()

    def expand() -> tuple[Quantified, Quantified, Quantified]:
        reader = _FormulaReader(FormulaTree(tree), state)
        return (
            reader.quantified(reader.where(formula, True)),
            reader.quantified(reader.undefined(formula, lambda x: x.relation == "!=")),
            reader.quantified(reader.undefined(formula, lambda x: x.relation == ">=")),
        )

    return restarting(expand)


def free_and_bound(tree: Node) -> tuple[set[str], set[str]]:
    """Return the free names and the quantified ones. A name may be both."""
    bound: set[str] = set()

    @cache
    def free_in(node: Node) -> set[str]:
        names = {node.name} if isinstance(node, ast.Name) else set()
        names.update(*map(free_in, node.children))
        if isinstance(node, ast.Quantification):
            bound.update(node.names)
            names.difference_update(node.names)
        if len(names) > MAX_NAMES or len(bound) > MAX_NAMES:
            raise node.error(f"more than {MAX_NAMES} variables, which is the limit")
        return names

    return free_in(tree), bound


def _names_times_zero(tree: Node) -> set[str]:
    """Return the names in products such as `0 a`, which make an unused argument on purpose."""
    products = ast.nodes_of([tree], ast.Multiplication)
    zeros = (
        p for p in products if any(isinstance(x, ast.Numeral) and not x.value for x in p.children)
    )
    return set(letters_in(list(zeros)))


def read_polynomial(
    source: object, *, names: Iterable[str] = (), fractions: bool = False
) -> WrittenPolynomial:
    """Read an expression, which with `fractions` may divide by its letters."""
    tree, remarks, *_ = read_tree(source, names, fractions=fractions)
    if isinstance(tree, ast.Logical):
        raise tree.error("expected a polynomial, not a relation or a list")
    letters = tuple(sorted(letters_in([tree])))
    state = ExpansionState()

    def expand() -> WrittenPolynomial:
        reader, ring = Expander(letters, state), _context(letters, state.field)
        arithmetic = reader.arithmetic
        numerator, powers = arithmetic.cancelled(reader.value(tree))
        if reader.divisors and not fractions:
            raise reader.divisors[0].error("not a polynomial: multiply out this denominator")
        parts = (numerator, arithmetic.denominator(powers), *arithmetic.factors)
        above, below, *divisors = (_moved_to(ring, reader, x, {}) for x in parts)
        gone = set(letters) - names_in(above) - names_in(below)
        notes = (*remarks, *cancelled_warnings(gone))
        common = (tree.place.text, ring, state.field, state.radicals)
        return WrittenPolynomial(*common, notes, above, below, tuple(divisors), letters)

    return restarting(expand)


def _context(names: Sequence[str], field: NumberField) -> fmpq_mpoly_ctx:
    return fmpq_mpoly_ctx.get((*names, THETA) if field.degree > 1 else tuple(names), "lex")


def _moved_to(
    ring: fmpq_mpoly_ctx, expander: Expander, polynomial: fmpq_mpoly, scope: Scope
) -> fmpq_mpoly:
    expander.arithmetic.words(polynomial)
    expander.arithmetic.charge_terms(polynomial)
    if polynomial.is_constant():
        return ring.constant(polynomial.leading_coefficient())
    return polynomial.project_to_context(ring, {x: scope.get(x, x) for x in names_in(polynomial)})


class _FormulaReader(LogicExpander):
    """In its own ring, the variables that are written alike are one, whatever binds them."""

    def __init__(self, written: FormulaTree, state: ExpansionState) -> None:
        self._text = written.tree.place.text
        free, bound = free_and_bound(written.tree)
        self._parameters = tuple(sorted(free.union(written.declared)))
        super().__init__(sorted(bound.union(self._parameters)), state)

    def quantified(self, formula: Formula[Any]) -> Quantified:
        builder, state = PrefixBuilder(self, self._parameters), self.state
        body = builder.body(formula, {})
        ring = _context([*(name for _, name in builder.prefix), *self._parameters], state.field)
        moved = map_subjects(body, lambda pair: _moved_to(ring, self, *pair))
        common = (self._text, ring, state.field, state.radicals)
        return Quantified(*common, (), builder.prefix, moved, self._parameters, frozenset())

    def cancelled(self) -> frozenset[str]:
        """Return the names that are written in a comparison, and on which none depends."""
        pairs = [(x.larger, x.smaller) for x in self.compared if not x.is_empty]
        written = frozenset().union(*(self.letters(side) for pair in pairs for side in pair))
        polynomials = [*self.differences, *self.arithmetic.factors]
        under = (self.names_under(auxiliary.name) for auxiliary in self.auxiliaries)
        return written.difference(*map(names_in, polynomials), *under)
