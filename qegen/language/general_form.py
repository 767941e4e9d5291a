"""Any algebraic statement in named variables, and the points that it is about.

The rules are those of `normal_form`, but for two: a denominator may take both signs, and a point
where an even root has a negative radicand is left out as well.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from flint import fmpq_mpoly

from qegen.algebra.field import Exact
from qegen.algebra.formula import (
    SIGNS_OF_RELATION,
    Atom,
    Formula,
    all_of,
    atom,
    atoms,
    map_subjects,
    truth,
)
from qegen.algebra.multivariate import variables_of
from qegen.language.evaluation import SignEvaluator
from qegen.language.normal_form import NoPoint, no_point_message
from qegen.language.syntax.ast import Node
from qegen.language.translation import TranslatedTerm, Translation
from qegen.language.tree_text import tree_text
from qegen.support.errors import InputError
from qegen.support.verdicts import ORIGIN_LEFT_OUT, Domain


class ComparedSides(NamedTuple):
    """The two sides of a claim or a condition."""

    larger: Node
    smaller: Node
    # The same two with their sums written out, over the variables and the parameters.
    plain: tuple[Node, Node]
    difference: TranslatedTerm


class GeneralLink(NamedTuple):
    """A claim. Its relation is `>=` or `>`."""

    relation: str
    sides: ComparedSides
    # Whether it is one of the two halves of an equation in a chain.
    in_equation: bool = False

    @property
    def strict(self) -> bool:
        return self.relation == ">"

    def __str__(self) -> str:
        return f" {self.relation} ".join(map(tree_text, self.sides.plain))


@dataclass(frozen=True)
class GeneralForm:
    """All of `links` hold wherever the conditions do, in the domain, and all is defined.

    The ring of `translation` has the variables, then the parameters, then the auxiliaries.
    """

    text: str
    # As the user spells them, and as the trees do.
    variables: tuple[str, ...]
    names: tuple[str, ...]
    parameters: tuple[str, ...]
    links: tuple[GeneralLink, ...]
    conditions: Formula[ComparedSides]
    condition_texts: tuple[str, ...]
    translation: Translation
    # The cyclic sums and the power sums run over so many of the first variables.
    summed: int
    remarks: tuple[str, ...]
    # The note on the points where a part is undefined, if there are any.
    undefined: tuple[str, ...]
    domain: Domain = "real"
    values: Mapping[str, Exact] = field(default_factory=dict)
    asks_origin: bool = False

    @property
    def n(self) -> int:
        return len(self.names)

    def made_strict(self) -> "GeneralForm":
        links = (x if x.in_equation else x._replace(relation=">") for x in self.links)
        return replace(self, links=tuple(links))

    def spares_origin(self, link: GeneralLink) -> bool:
        """Whether the link is strict, and a form of positive degree for all parameter values."""
        numerator, _, defined = link.sides.difference
        degrees = {sum(powers[: self.n]) for powers in numerator.monoms()}
        auxiliaries = range(self.n + len(self.parameters), self.translation.ring.size)
        is_polynomial = not defined and set(variables_of([numerator])).isdisjoint(auxiliaries)
        is_form = is_polynomial and len(degrees) <= 1 and 0 not in degrees
        return link.strict and is_form and not self.asks_origin

    @property
    def requirements(self) -> list[Atom[fmpq_mpoly]]:
        """What keeps a point in the domain, and every part defined."""
        gens = self.translation.ring.gens()[: self.n] if self.domain == "nonneg" else ()
        defined = (x for term in self.translation.terms for x in term.defined)
        return [*(atom(x, ">=") for x in gens), *defined]

    def points(self) -> Formula[fmpq_mpoly]:
        """Return what holds at the points that the statement is about."""
        conditions = map_subjects(self.conditions, lambda sides: sides.difference.signed)
        return all_of([*self.requirements, conditions])

    def off_origin(self) -> Atom[fmpq_mpoly]:
        ring = self.translation.ring
        return atom(sum((x * x for x in ring.gens()[: self.n]), ring.constant(0)), "!=")

    def counterexamples(self, link: GeneralLink) -> Formula[fmpq_mpoly]:
        """Return what holds at the points where the link is asked and is false."""
        is_false = atom(link.sides.difference.signed, link.relation).negated()
        return all_of([self.points(), is_false, not self.spares_origin(link) or self.off_origin()])

    def evaluator(self, point: Sequence[Exact], kind: Any = SignEvaluator) -> Any:
        """Return what gives the values of the user's own trees, at a value for each variable."""
        others = dict(zip(self.names[self.summed :], point[self.summed :], strict=True))
        blocks = [(value, 1) for value in point[: self.summed]]
        return kind(blocks, self.names[: self.summed], {**self.values, **others})

    def admits(self, point: Sequence[Exact]) -> bool:
        """Whether, as written, the conditions hold at the point and every part is defined."""
        if self.domain == "nonneg" and any(value < 0 for value in point):
            return False
        evaluator = self.evaluator(point)
        parts = [*(x.subject for x in atoms(self.conditions)), *(x.sides for x in self.links)]
        signs = {id(x): evaluator.sign(x.larger, x.smaller) for x in parts}
        return None not in signs.values() and truth(self.conditions, lambda x: signs[id(x)])

    def is_broken(self, link: GeneralLink, point: Sequence[Exact]) -> bool:
        """Whether the point is a counterexample to the link as written."""
        if (self.spares_origin(link) and not any(point)) or not self.admits(point):
            return False
        found = self.evaluator(point).sign(link.sides.larger, link.sides.smaller)
        return found not in SIGNS_OF_RELATION[link.relation]

    def no_point_error(self) -> InputError:
        needs = ["keep every part defined"] if self.undefined else []
        return NoPoint(no_point_message(self.domain, self.condition_texts, needs))

    def notes(self, *, origin: bool = True) -> tuple[str, ...]:
        """Say what was assumed in reading, and which points are left out."""
        is_spared = origin and any(map(self.spares_origin, self.links))
        return (*self.remarks, *([ORIGIN_LEFT_OUT] if is_spared else []), *self.undefined)
