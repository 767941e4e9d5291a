"""A lower bound of a polynomial of even degree, as an expression in its coefficients.

A shift removes the second term of a y^2n + ..., and leaves b y^(2n-2) next. With k = max(1, 1 + b)
the polynomial is a y^2n + (b - k) y^(2n-2), whose minimum is known, plus one of lower degree that
is led by k > 0. So the recursion goes on, down to a quadratic.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from math import comb
from operator import mul
from typing import Any, NamedTuple

from flint import fmpq

from qegen.algebra import checked
from qegen.algebra.formula import NEGATIVE, POSITIVE, ZERO, all_of
from qegen.algebra.multivariate import coefficients_in, degree_in
from qegen.algebra.printing import polynomial_text
from qegen.algebra.rational_functions import RationalFunction
from qegen.algebra.ring import Ring
from qegen.algebra.terms import EXPLICIT
from qegen.compiler.derive.bounds.assumptions import Assumptions
from qegen.language.plain_formulas import read_formula, read_polynomial
from qegen.language.syntax.names import read_name
from qegen.real.elimination.prenex import elimination_ring, imported_formula
from qegen.support.errors import InputError

_MAX_DEGREE = 100


@dataclass(frozen=True)
class ParametricPolynomial:
    """A polynomial in `variable`, by its coefficients with the constant first."""

    ring: Ring
    variable: str
    parameters: tuple[str, ...]
    coefficients: tuple[RationalFunction, ...]
    assumptions: Assumptions
    # Names in the ring that no parameter has, for the maxima.
    spare_names: tuple[str, ...]
    notes: tuple[str, ...]

    def lead_text(self) -> str:
        lead = self.coefficients[-1]
        product = self.ring.reduced(checked.times(lead.numerator, lead.denominator))
        return polynomial_text(product, self.ring.field, style=EXPLICIT)

    def require_minimum(self) -> None:
        degree = len(self.coefficients) - 1
        signs = self.assumptions.signs(self.coefficients[-1])
        if signs == ZERO:
            raise InputError(
                "the assumptions make the leading coefficient zero: leave its term out"
            )
        if degree % 2:
            raise InputError(
                f"the degree in {self.variable} is {degree}, and a polynomial of odd degree has no"
                " lower bound"
            )
        if 1 not in signs:
            outcome = ", so there is no lower bound" if signs == NEGATIVE else ""
            raise InputError(f"the leading coefficient is not positive{outcome}")
        if signs != POSITIVE:
            raise InputError(
                "the leading coefficient is not known to be positive:"
                f' assume that it is, as in --assume "{self.lead_text()} > 0"'
            )


class BoundSteps(NamedTuple):
    """Each of `maxima` in turn names max(1, its quotient). The bound is the sum of `terms`.

    The quotients hold parameters and earlier names. No denominator vanishes where the
    assumptions hold.
    """

    maxima: dict[str, RationalFunction]
    terms: tuple[RationalFunction, ...]


def read_parametric(source: Any, variable: Any, assume: Any) -> ParametricPolynomial:
    if not isinstance(assume, list | tuple):
        assume = () if assume is None else [assume]
    chosen = () if variable is None else (read_name(str(variable)),)
    read = read_polynomial(source, names=chosen, fractions=True)
    name = _variable(chosen, read.names)
    parameters = tuple(other for other in read.names if other != name)
    conditions = [read_formula(condition, names=read.names) for condition in assume]
    for condition in conditions:
        if condition.prefix:
            raise InputError(f"an assumption cannot have a quantifier: {condition.text}")
        if strangers := [other for other in condition.parameters if other not in parameters]:
            raise InputError(
                "an assumption may name only parameters of the polynomial,"
                f" and {strangers[0]} is not one"
            )
    degree = degree_in(read.numerator, name)
    if degree < 1:
        raise InputError(f"the polynomial does not depend on {name}")
    if degree > _MAX_DEGREE:
        raise InputError(f"the degree in {name} is {degree}, and the limit is {_MAX_DEGREE}")
    free = (f"k{i}" for i in range(1, len(read.names) + degree + 2) if f"k{i}" not in read.names)
    spare = tuple(free)[: degree // 2 + 2]
    ring = elimination_ring((*parameters, *spare, name), read.field)
    ring = ring.holding(*(condition.field.generator for condition in conditions))
    assumptions = Assumptions(ring, all_of(imported_formula(c, ring) for c in conditions))
    for divisor in (ring.imported(each, read.field) for each in read.divisors):
        text = polynomial_text(divisor, ring.field, style=EXPLICIT)
        if degree_in(divisor, name):
            raise InputError(f"not a polynomial in {name}: it divides by {text}")
        if (signs := assumptions.signs(RationalFunction.of(ring, divisor))) == ZERO:
            raise InputError(f"the assumptions make the denominator {text} zero")
        if 0 in signs:
            way = f"{text} {'>' if 1 in signs else '<'} 0"
            raise InputError(f'{text} may be zero: rule that out, as in --assume "{way}"')
    top, bottom = (ring.imported(p, read.field) for p in (read.numerator, read.denominator))
    quotients = tuple(RationalFunction.of(ring, c, bottom) for c in coefficients_in(top, name))
    notes = (*read.notes, *(note for condition in conditions for note in condition.notes))
    return ParametricPolynomial(ring, name, parameters, quotients, assumptions, spare, notes)


def _variable(chosen: tuple[str, ...], names: Sequence[str]) -> str:
    if not names or not set(chosen) <= set(names):
        raise InputError(f"the polynomial does not depend on {chosen[0] if chosen else 'anything'}")
    if chosen or len(names) == 1:
        return (chosen or names)[0]
    usual = [name for name in ("x", "u") if name in names]
    if not usual:
        raise InputError(f"say which of {', '.join(names)} is the variable, with --variable")
    return usual[0]


def depressed(coefficients: Sequence[RationalFunction]) -> list[RationalFunction]:
    """Shift the variable so that the second-highest coefficient is zero."""
    if coefficients[-2].numerator.is_zero():
        return list(coefficients)
    degree = len(coefficients) - 1
    offset = -coefficients[-2] / (coefficients[-1] * degree)
    powers = list(accumulate([offset] * degree, mul, initial=offset**0))
    return [
        sum((coefficients[j] * powers[j - i] * comb(j, i) for j in range(i + 1, degree + 1)), own)
        for i, own in enumerate(coefficients)
    ]


def at_least_one(
    value: RationalFunction, family: ParametricPolynomial, maxima: dict[str, RationalFunction]
) -> RationalFunction:
    """Return max(1, value): as a new name among the maxima, unless the assumptions settle it."""
    signs = family.assumptions.signs(value - 1)
    if 1 not in signs:
        return value**0
    if -1 not in signs:
        return value
    name = family.spare_names[len(maxima)]
    maxima[name] = value
    return RationalFunction.of(family.ring, family.ring.gen(name))


def lower_bound(family: ParametricPolynomial) -> BoundSteps:
    family.require_minimum()
    maxima: dict[str, RationalFunction] = {}
    terms = []
    rest = depressed(family.coefficients)
    while len(rest) > 3:
        n = len(rest) // 2
        *lower, b, _, a = rest
        k = at_least_one(b + 1, family, maxima)
        terms.append((k - b) ** n / a ** (n - 1) * fmpq(-((n - 1) ** (n - 1)), n**n))
        rest = depressed([*lower, k])
    terms.append(rest[0])
    return BoundSteps(maxima, tuple(terms) if maxima else (sum(terms[1:], terms[0]),))
