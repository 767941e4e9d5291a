"""The normal form of a statement: the one place that says which points it is about.

A statement claims its links at the points of a domain that meet its conditions. On top of that:

- A point where a written denominator vanishes is left out, even if the denominator cancels.
- A denominator is cleared only if it keeps one sign on the points that are left. If it does not,
  the statement needs `general_form`.
- A strict inequality between forms cannot hold at the origin, so it is not asked there, unless the
  conditions leave no other point. A fraction is no form, even if its denominator cancels. A problem
  in words states its own points, and so is asked there.
- A statement with no point at all is bad input, and does not hold vacuously.

`check`, `prove`, `best` and `compile` all take these rules from here. They differ in how they find
a sign, and in what they refuse. An equation that fixes the scale is in `symmetric.scaling`.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from qegen.algebra.checked import integer_roots
from qegen.algebra.digits import integer_text
from qegen.algebra.field import Exact
from qegen.algebra.formula import NONZERO, SIGNS_OF_RELATION, ZERO, Signs, scaled
from qegen.algebra.ring import Ring
from qegen.language.statement import Link, Statement
from qegen.language.sum_terms import NeedsGeneralReading
from qegen.support.errors import InputError
from qegen.support.verdicts import ORIGIN_LEFT_OUT, Domain
from qegen.symmetric.intervals import ZERO_INCLUDED, Interval
from qegen.symmetric.power_sums import SymmetricPolynomial

# The sign that a product keeps on the points in question, or 0 if it takes both.
SignOfProduct = Callable[[Sequence[SymmetricPolynomial]], int]


class NoPoint(InputError):
    """The statement is about no point at all."""


@dataclass(frozen=True)
class NormalForm:
    """A statement over a domain. `values` gives numbers to its parameters."""

    statement: Statement
    domain: Domain
    values: Mapping[str, Exact] = field(default_factory=dict)
    asks_origin: bool = False

    @staticmethod
    def of(statement: Statement, domain: Domain = "real") -> "NormalForm":
        return NormalForm(statement, "nonneg" if statement.nonneg else domain)

    def at(self, n: int, values: Mapping[str, Exact] | None = None) -> "NormalForm":
        return replace(self, statement=self.statement.at(n), values=values or self.values)

    def claiming(self, *links: Link) -> "NormalForm":
        """Return other claims about the same points."""
        return replace(self, statement=replace(self.statement, links=links))

    def made_strict(self) -> "NormalForm":
        return self.claiming(
            *(x if x.in_equation else replace(x, relation=">") for x in self.links)
        )

    @property
    def n(self) -> int:
        if self.statement.n is None:
            raise InputError("n, the number of variables, is not given")
        return self.statement.n

    @property
    def links(self) -> tuple[Link, ...]:
        return self.statement.links

    @property
    def nonneg(self) -> bool:
        return self.domain == "nonneg"

    @property
    def interval(self) -> Interval | None:
        """The bounds on every variable, if there are any but those of the domain."""
        interval = self.statement.interval
        return interval.above(ZERO_INCLUDED) if interval and self.nonneg else interval

    @property
    def conditions(self) -> list[Link]:
        """The other conditions: first the plain ones, which may settle a denominator's sign."""
        return sorted(self.statement.conditions, key=_needs_a_sign)

    @property
    def has_conditions(self) -> bool:
        return bool(self.statement.conditions or self.statement.interval)

    @property
    def left_out(self) -> list[SymmetricPolynomial]:
        """The polynomials whose zeros the statement says nothing about."""
        return [divisor.polynomial for divisor in self.statement.excluded]

    @property
    def is_quartic(self) -> bool:
        """Whether it is about quartic forms on the whole domain, as QE4 and QE4+ are."""
        is_everywhere = not (self.has_conditions or self.left_out)
        if self.asks_origin and any(link.strict for link in self.links):
            return False
        return is_everywhere and all(link.difference.is_quartic_form for link in self.links)

    def spares_origin(self, link: Link) -> bool:
        """Whether the link is strict, and a form of positive degree for all parameter values."""
        form = link.difference
        is_form = form.is_homogeneous and () not in form.terms and not link.is_fraction
        return link.strict and is_form and not self.asks_origin

    def numerator_signs(self, link: Link, sign_of: SignOfProduct) -> Signs:
        """Clear the link's denominator: return the signs of its numerator that make it true."""
        signs = SIGNS_OF_RELATION[link.relation]
        changing = []
        for divisor, power in link.denominator if _needs_a_sign(link) else ():
            if sign := sign_of([divisor.polynomial]) if power % 2 else 1:
                signs = scaled(signs, sign)
            else:
                changing.append(divisor)
        if not changing:
            return signs
        if len(changing) > 1 and (sign := sign_of([divisor.polynomial for divisor in changing])):
            return scaled(signs, sign)
        raise NeedsGeneralReading(
            f"cannot clear the denominator {changing[0].text}: it takes both signs; "
            "multiply through by its square"
        )

    def require_defined(self, start: int | None) -> None:
        """Refuse a parameter in a denominator, and a denominator that is 0 at some n >= start."""
        statement = self.statement
        coefficients = [c for polynomial in self.left_out for c in polynomial.terms.values()]
        for divisor in (*statement.divisors, *coefficients):
            for name, degree in zip(statement.parameters, divisor.degrees()[1:], strict=False):
                if degree > 0:
                    raise InputError(f"the parameter {name} is in a denominator: multiply it out")
        if start is None or statement.n is not None:
            return
        ring = Ring(self.links[0].difference.ring, self.links[0].difference.field)
        roots = {n for divisor in statement.divisors for n in integer_roots(ring.norm(divisor), 0)}
        refuse_poles(roots, start)

    def no_point_error(self, n: int) -> InputError:
        """Return the refusal of a statement that is about no point at this n."""
        needs = ["keep the denominators from zero"] if self.left_out else []
        message = no_point_message(self.domain, self.condition_texts(written=True), needs)
        if self.statement.n is None:
            message += f" at n = {integer_text(n)}; start from {integer_text(n + 1)}, or give one n"
            message += ", if a larger n has such values"
        return NoPoint(message)

    def condition_texts(self, *, written: bool = False) -> tuple[str, ...]:
        texts = (link.text if written else str(link) for link in self.statement.conditions)
        return (*self.statement.interval_texts, *texts)

    def notes(self, *, origin: bool = True) -> tuple[str, ...]:
        """Say what was assumed in reading, and which points are left out."""
        notes, excluded = list(self.statement.notes), self.statement.excluded
        has_origin = origin and (self.interval is None or self.interval.holds(0))
        if has_origin and any(map(self.spares_origin, self.links)):
            notes.append(ORIGIN_LEFT_OUT)
        if excluded:
            zeros = " or ".join(f"{divisor.text} = 0" for divisor in excluded)
            if any(divisor.members > 1 for divisor in excluded):
                zeros += ", for any order of the variables"
            notes.append(f"the points where a denominator vanishes are left out: {zeros}")
        return tuple(notes)


def refuse_poles(roots: Iterable[int], start: int) -> None:
    if poles := sorted(n for n in roots if n >= start):
        raise InputError(
            f"a denominator vanishes at n = {', '.join(map(integer_text, poles))}: "
            f"start later, with --from {integer_text(poles[-1] + 1)}"
        )


def no_point_message(domain: Domain, conditions: Sequence[str], needs: Sequence[str]) -> str:
    cause = "the conditions are contradictory" if conditions else "no point is left"
    needs = [f"meet {' and '.join(conditions)}", *needs] if conditions else needs
    return (
        f"{cause}: no {'real' if domain == 'real' else 'nonnegative'} values {' and '.join(needs)}"
    )


def _needs_a_sign(link: Link) -> bool:
    return bool(link.denominator) and SIGNS_OF_RELATION[link.relation] not in (ZERO, NONZERO)
