"""A symmetric statement whose size does not grow with n, and the points that it is about.

The variables enter only through totals, such as the sum of x_i/(2 - x_i) or the product of the x_i.
At each n, the rules on undefined points and on the origin are those of `general_form`.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from flint import fmpq_mpoly

from qegen.algebra.checked import integer_roots
from qegen.algebra.field import Exact
from qegen.algebra.formula import SIGNS_OF_RELATION, Atom, atom
from qegen.algebra.ring import Ring
from qegen.language.evaluation import CountedValues, SignEvaluator
from qegen.language.normal_form import NoPoint, no_point_message, refuse_poles
from qegen.language.syntax.ast import Node, Place
from qegen.language.translation import TranslatedTerm, Translation, names_in
from qegen.support.errors import InputError
from qegen.support.verdicts import ORIGIN_LEFT_OUT, Domain
from qegen.symmetric.intervals import Interval

# The name in the ring of the running variable, which stands for each x_i in turn.
RUNNING = "_x"
TotalKind = Literal["sum", "product", "max", "min", "root"]
# A degree a + b n, as (a, b).
_Degree = tuple[int, int]


class NeedsOneN(InputError):
    """The statement is not made of totals, but it may well be read at each single n."""


class Total(NamedTuple):
    """The sum, product, maximum or minimum of `term` as the running variable takes each x_i.

    The term may hold n, parameters, auxiliaries and earlier totals. `c^n` is a product whose term
    lacks the running variable. So does the term t of a "root", which is sign(t) |t|^(1/n).
    """

    name: str
    kind: TotalKind
    term: TranslatedTerm
    # The k of a power sum Pk, and None for any other total.
    power: int | None = None


class OpenComparison(NamedTuple):
    """`larger relation smaller`. The relation is `>=` or `>`, or in a condition `=` or `!=`."""

    relation: str
    larger: Node
    smaller: Node
    difference: TranslatedTerm
    place: Place
    # Whether it is one of the two halves of an equation in a chain.
    in_equation: bool = False

    @property
    def strict(self) -> bool:
        return self.relation == ">"

    @property
    def atom(self) -> Atom[fmpq_mpoly]:
        """What holds exactly where the comparison does, among the points where it is defined."""
        return atom(self.difference.signed, self.relation)

    def __str__(self) -> str:
        return self.place.written


@dataclass(frozen=True)
class OpenForm:
    """All of `links` hold wherever the conditions do and all is defined.

    The ring has n, the parameters, the running variable, the totals and then the auxiliaries.
    """

    text: str
    # Given or implied, and else None. In the ring, n is a variable in either case.
    n: int | None
    # The x of x_i.
    letter: str
    parameters: tuple[str, ...]
    translation: Translation
    totals: tuple[Total, ...]
    links: tuple[OpenComparison, ...]
    # The conditions without the running variable.
    conditions: tuple[OpenComparison, ...]
    # The rational bounds on every variable, those of the domain among them.
    interval: Interval
    # The other conditions on every variable.
    on_each: tuple[OpenComparison, ...]
    condition_texts: tuple[str, ...]
    remarks: tuple[str, ...]
    # The note on the points where a part is undefined, if there are any.
    undefined: tuple[str, ...]
    domain: Domain
    # Whether the reading at one n takes the link as a form. None where that n is too large to read.
    _is_form_at: Callable[[OpenComparison, int], bool | None] = field(repr=False, compare=False)
    values: Mapping[str, Exact] = field(default_factory=dict)
    asks_origin: bool = False

    @property
    def ring(self) -> Ring:
        return self.translation.ring

    def made_strict(self) -> "OpenForm":
        links = (x if x.in_equation else x._replace(relation=">") for x in self.links)
        return replace(self, links=tuple(links))

    def names_under(self, *polynomials: fmpq_mpoly) -> set[str]:
        """Return their variables, and those under their auxiliaries. Totals are not opened."""
        found = set[str]().union(*map(names_in, polynomials))
        for auxiliary in reversed(self.translation.auxiliaries):
            for operand in auxiliary.operands if auxiliary.name in found else ():
                found |= operand.names
        return found

    def runs(self, *polynomials: fmpq_mpoly) -> bool:
        """Whether any of them depends on the running variable."""
        return RUNNING in self.names_under(*polynomials)

    @property
    def requirements(self) -> list[Atom[fmpq_mpoly]]:
        """What keeps every part defined, but for the radicand of an n-th root at an even n."""
        parts = (*self.links, *self.conditions, *self.on_each)
        found = [x for part in parts for x in part.difference.defined]
        return [x for place, x in enumerate(found) if x not in found[:place]]

    def facts_on_totals(self) -> list[Atom[fmpq_mpoly]]:
        """Return the conditions and the requirements that lack the running variable."""
        required = (x for x in self.requirements if not self.runs(x.subject))
        return [*required, *(x.atom for x in self.conditions)]

    def facts_on_each(self) -> list[Atom[fmpq_mpoly]]:
        """Return all that each variable must meet: the interval, requirements and conditions."""
        x, constant = self.ring.gen(RUNNING), self.ring.constant
        ends = zip(self.interval, (1, -1), strict=True)
        bounds = [
            atom(way * (x - constant(end.value)), end.relation(">")) for end, way in ends if end
        ]
        required = (x for x in self.requirements if self.runs(x.subject))
        return [*bounds, *required, *(x.atom for x in self.on_each)]

    def require_defined(self, start: int) -> None:
        """Refuse a denominator in n alone that is 0 at some n >= start, or at the one n."""
        divisors = (x.subject for x in self.requirements if x.relation == "!=")
        in_n = (self.ring.norm(x) for x in divisors if names_in(x) == {"n"})
        roots = {n for divisor in in_n for n in integer_roots(divisor, 0)}
        if self.n in roots:
            raise InputError("a denominator vanishes at this n")
        refuse_poles(roots if self.n is None else (), start)

    def spares_origin(self, link: OpenComparison, n: int | None = None) -> bool:
        """Whether the link is strict, and a form of positive degree at this n, or else at all n."""
        if not link.strict or self.asks_origin:
            return False
        if n is not None and (is_form := self._is_form_at(link, n)) is not None:
            return is_form
        numerator, _, defined = link.difference
        if not self._are_constant(x.subject for x in defined):
            return False
        degrees = self._degrees(numerator if n is None else numerator.subs({"n": n}))
        if degrees and n is not None:
            degrees = {(a + b * n, 0) for a, b in degrees}
        return degrees is not None and len(degrees) <= 1 and (0, 0) not in degrees

    def _are_constant(self, polynomials: Iterable[fmpq_mpoly]) -> bool:
        """Whether they are numbers once n has a value."""
        names = self.names_under(*polynomials)
        terms = (x.term for x in self.totals if x.name in names)
        return names.isdisjoint((RUNNING, *self.parameters)) and all(
            self._are_constant([term.numerator, term.divisor]) for term in terms
        )

    def _degrees(self, polynomial: fmpq_mpoly) -> set[_Degree] | None:
        """Return the degrees of its terms in the x_i, or None if a variable of it is no form."""
        weights = {}
        for name in names_in(polynomial).intersection(self.ring.names):
            if (weight := self._degree_of(name)) is None:
                return None
            weights[self.ring.names.index(name)] = weight
        rows = ([(int(key[p]), w) for p, w in weights.items()] for key in polynomial.monoms())
        return {(sum(k * w[0] for k, w in row), sum(k * w[1] for k, w in row)) for row in rows}

    def _degree_of(self, name: str) -> _Degree | None:
        if name == RUNNING:
            return 1, 0
        if name in self.parameters or self._are_constant([self.ring.gen(name)]):
            return 0, 0
        total = next((x for x in self.totals if x.name == name), None)
        if total is None or total.kind not in ("sum", "product"):
            return None
        degrees = self._degrees(total.term.numerator)
        if degrees is None or len(degrees) != 1:
            return None
        ((a, b),) = degrees
        return (a, b) if total.kind == "sum" else None if b else (0, a)

    def evaluator(self, point: CountedValues) -> SignEvaluator:
        """Return what gives the values of the user's own trees, at blocks of any counts.

        Where numbers too long to write out cannot be told apart, a sign raises `Unfinished`.
        """
        return SignEvaluator(point, (), self.values)

    def admits(self, point: CountedValues) -> bool:
        """Whether, as written, the conditions hold at the point and every part is defined."""
        if not all(self.interval.holds(x) for x, count in point if count):
            return False
        evaluator = self.evaluator(point)
        for condition in (*self.on_each, *self.conditions):
            signs = evaluator.signs_at_each(condition.larger, condition.smaller)
            if not signs <= SIGNS_OF_RELATION[condition.relation]:
                return False
        return all(evaluator.is_defined(x.larger, x.smaller) for x in self.links)

    def is_broken(self, link: OpenComparison, point: CountedValues) -> bool:
        """Whether the point is a counterexample to the link as written. Its counts add up to n."""
        if not self.admits(point):
            return False
        if (
            self.evaluator(point).sign(link.larger, link.smaller)
            in SIGNS_OF_RELATION[link.relation]
        ):
            return False
        is_origin = not any(x for x, count in point if count)
        return not (is_origin and self.spares_origin(link, sum(count for _, count in point)))

    def no_point_error(self) -> InputError:
        needs = ["keep every part defined"] if self.undefined else []
        return NoPoint(no_point_message(self.domain, self.condition_texts, needs))

    def notes(self, *, origin: bool = True) -> tuple[str, ...]:
        """Say what was assumed in reading, and which points are left out."""
        is_spared = origin and self.interval.holds(0) and any(map(self.spares_origin, self.links))
        return (*self.remarks, *([ORIGIN_LEFT_OUT] if is_spared else []), *self.undefined)
