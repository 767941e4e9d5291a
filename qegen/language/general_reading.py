"""Reading a statement that needs no symmetry. Its sums are written out, so n must be known."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from qegen.algebra.formula import (
    And,
    Atom,
    Formula,
    all_of,
    replace_atoms,
)
from qegen.language.claims import equation_warning, identical_warning
from qegen.language.comparisons import Comparison
from qegen.language.constants import ExpansionState
from qegen.language.general_form import ComparedSides, GeneralForm, GeneralLink
from qegen.language.plain_statement import SumWriter, read_plain
from qegen.language.reading import lost_exponents
from qegen.language.syntax import ast
from qegen.language.syntax.ast import Node, nodes_of
from qegen.language.syntax.indices import (
    REACH,
    ResolvedTrees,
)
from qegen.language.syntax.names import word_notes
from qegen.language.syntax.second_readings import reach_warnings, split_warnings
from qegen.language.translation import Translation, translate
from qegen.support.errors import warning
from qegen.support.verdicts import Domain

# Each with the letters beside which it is more likely a variable.
_PARAMETER_LETTERS = {"k": "jl", "K": "JL", "t": "suz", "C": "BD", "M": "LN", "lambda": ""}


def read_general(
    source: object,
    *,
    n: int | None = None,
    given: Sequence[object] = (),
    parameters: Sequence[str] = (),
    variables: Sequence[str] = (),
    domain: Domain = "real",
) -> GeneralForm:
    """Read any algebraic inequality or chain. Each letter but the `parameters` is a variable.

    Those in `variables` are known to be meant as such, even n and k.
    """
    state = ExpansionState()
    text, claims, formula, texts, pairs, writer, resolved, named, known, notes = read_plain(
        source, n, given, parameters, variables, state.budget, _are_equal
    )
    roles = writer.roles
    written = [pair for group in pairs.values() for pair in group]
    plain = [(writer.plain(larger), writer.plain(smaller)) for larger, smaller in written]
    translation = translate(plain, [*roles.variables, *roles.parameters], state)
    rows = zip(written, plain, translation.terms, strict=True)
    read = {pair: ComparedSides(*pair, bare, term) for pair, bare, term in rows}

    def instances(leaf: Atom[Comparison]) -> Formula[ComparedSides]:
        return all_of(Atom(read[pair], leaf.signs) for pair in pairs[leaf.subject])

    links = [x for claim in claims for x in _links(claim, read[pairs[claim][0]], notes)]
    notes += reach_warnings(resolved.trees[: 2 * len(claims)])
    notes += split_warnings(resolved.trees, roles.parameters)
    notes += _doubts(text, resolved, len(claims), writer, known)
    spellings = roles.variables
    if any("_" in node.text for name, node in resolved.letters.items() if name in spellings):
        spellings = tuple(re.sub("([0-9]+)$", r"_\1", name) for name in spellings)
    form = GeneralForm(
        text=text,
        variables=spellings,
        names=roles.variables,
        parameters=roles.parameters,
        links=tuple(links),
        conditions=replace_atoms(formula, instances),
        condition_texts=texts,
        translation=translation,
        summed=len(writer.summed),
        remarks=tuple(dict.fromkeys((*roles.notes, *word_notes(roles.parameters, named), *notes))),
        undefined=undefined_note(translation),
        domain=domain,
    )
    return replace(form, domain="nonneg") if _is_on_orthant(form) else form


def _are_equal(left: Node, right: Node, names: Sequence[str]) -> bool:
    return translate([(left, right)], names).terms[0].numerator.is_zero()


def _links(claim: Comparison, sides: ComparedSides, notes: list[str]) -> list[GeneralLink]:
    """Return the claim, or an equation as two inequalities, and add what it warns of."""
    is_identity = sides.difference.numerator.is_zero()
    if claim.relation != "=":
        notes += [identical_warning(claim.place.written)] if is_identity else []
        return [GeneralLink(claim.relation, sides)]
    notes += [] if is_identity else [equation_warning(claim.place.written)]
    opposite = sides.difference._replace(numerator=-sides.difference.numerator)
    turned = ComparedSides(sides.smaller, sides.larger, sides.plain[::-1], opposite)
    return [GeneralLink(">=", x, in_equation=True) for x in (sides, turned)]


def _doubts(
    text: str, resolved: ResolvedTrees, count: int, writer: SumWriter, known: set[str]
) -> Iterator[str]:
    """Yield the likely causes of a lack of symmetry that was not meant."""
    if lost := lost_exponents(text):
        yield warning(lost)
    for larger, smaller in zip(resolved.trees[: 2 * count : 2], resolved.trees[1::2], strict=False):
        claim = ast.difference(larger, smaller)
        sums = [x for x in nodes_of([claim], ast.BigOperator) if not x.over.indices]
        if any(map(ast.is_followed_by_term, sums)) and not writer.is_cyclic(claim):
            yield warning(REACH)
    names = writer.roles.variables
    for name, neighbours in _PARAMETER_LETTERS.items():
        if name in names and name not in known and names[1:] and not {*neighbours} & {*names}:
            yield (
                f"{name} is read as a variable; if it is a parameter, "
                f"`qegen best` finds the values of {name} for which this holds"
            )


def undefined_note(translation: Translation, *, has_even_root: bool = False) -> tuple[str, ...]:
    relations = {x.relation for term in translation.terms for x in term.defined}
    relations |= {">="} if has_even_root else set()
    causes = {"!=": "a denominator vanishes", ">=": "an even root has a negative radicand"}
    where = " or ".join(cause for relation, cause in causes.items() if relation in relations)
    return (f"the points where {where} are left out",) if where else ()


def _is_on_orthant(form: GeneralForm) -> bool:
    parts = form.conditions.parts if isinstance(form.conditions, And) else [form.conditions]
    bounded = [x.subject.difference for x in parts if isinstance(x, Atom) and -1 not in x.signs]
    bounded_below = [term.numerator for term in bounded if not term.denominator]
    return all(x in bounded_below for x in form.translation.ring.gens()[: form.n])
