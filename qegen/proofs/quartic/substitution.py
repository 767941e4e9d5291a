"""The factored discriminants of a form, with fractions in other letters put for n, r and s.

The letters that remain take the places of the search's four variables, in alphabetical order.
"""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from operator import getitem
from typing import Any

from flint import fmpq_mpoly

from qegen.algebra import checked
from qegen.algebra.digits import fraction_text
from qegen.algebra.factoring import Factors, collected, factored
from qegen.algebra.formula import ANY_SIGN, RELATION_OF_SIGNS, Signs
from qegen.algebra.ring import Ring
from qegen.algebra.shifting import common_sign
from qegen.compiler.native import qe4 as quartic
from qegen.language.normal_form import NormalForm
from qegen.language.plain_formulas import WrittenPolynomial, read_polynomial
from qegen.proofs.quartic.discriminant_tables import PolynomialRatio
from qegen.proofs.quartic.factors import CONTEXT, NOUGHT, ONE, J, K, T, W, product_signs
from qegen.proofs.quartic.forms import forms_of
from qegen.proofs.quartic.table_outline import product_text
from qegen.support.errors import InputError

_MOST_LETTERS = 4
_MOST_DEGREE = 6
_DEGREE_IN_COEFFICIENTS = {"P": 5, "Q": 4, "R": 6, "G": 4, "H": 5, "K": 6}

# A name, the factored text, and the relation to 0 where the factors show one.
Discriminant = tuple[str, str, str | None]


def discriminants_at(family: NormalForm, sources: Mapping[str, Any]) -> list[Discriminant]:
    if len(family.links) != 1 or not family.links[0].difference.is_quartic_form:
        raise InputError("discriminants belong to one quartic form, not a chain or a lower degree")
    nonneg, parameters = family.nonneg, family.statement.parameters
    written = {name: _expression(source) for name, source in sources.items()}
    given = {name: x for name, x in written.items() if x.text.strip() != name}
    used = {name for expression in written.values() for name in expression.names}
    letters = sorted({*(used - given.keys()), *parameters})
    if len(letters) > _MOST_LETTERS:
        raise InputError(f"at most {_MOST_LETTERS} letters may remain, not {', '.join(letters)}")
    ratios = [_resolved(name, given, letters, ()) for name in sources]
    free = letters.index(parameters[0]) if parameters else None
    parameter = K if free is None else CONTEXT.gen(free)
    # The discriminants are built with j for r and t for s.
    images = [ratios[0], ratios[1], (parameter, ONE), ratios[2], (W, ONE)]

    (form,) = forms_of(family, None)
    ring, multiplier = form.ring, form.multiplier
    below = _factored_at([(multiplier, 1)], images, ring)
    if any(factor.is_zero() for factor, _ in below):
        raise InputError("a denominator vanishes at this n")
    found = []
    named = checked.formulas(
        lambda r, s, *form: quartic.discriminants(form, r, s, nonneg=nonneg),
        [J, T, *form.coefficients],
    )
    for name, value in named.items():
        weight = (2 if nonneg else 4) if name == "Delta" else _DEGREE_IN_COEFFICIENTS.get(name, 1)
        pieces = [*factored(ring.reduced(value), ring), (multiplier, -weight)]
        factors = _factored_at(pieces, images, ring)
        powers = ((_signs(factor, ring, free), abs(power)) for factor, power in factors)
        relation = RELATION_OF_SIGNS.get(product_signs(powers))
        found.append((name, _quotient_text(factors, letters, family), relation))
    return found


def _expression(source: Any) -> WrittenPolynomial:
    text = fraction_text(source) if isinstance(source, int | Fraction) else source
    expression = read_polynomial(text, fractions=True)
    size = max(x.total_degree() for x in (expression.numerator, expression.denominator))
    if expression.field.degree > 1 or size > _MOST_DEGREE:
        raise InputError(f"a substitution must be rational, and of degree at most {_MOST_DEGREE}")
    return expression


def _resolved(
    name: str, given: Mapping[str, WrittenPolynomial], letters: list[str], within: tuple[str, ...]
) -> PolynomialRatio:
    if name not in given:
        return CONTEXT.gen(letters.index(name)), ONE
    if name in within:
        raise InputError(f"the substitution for {name} depends on {name} itself")
    expression = given[name]
    images = [_resolved(other, given, letters, (*within, name)) for other in expression.names]
    (a, b), (c, d) = (_put(x, images) for x in (expression.numerator, expression.denominator))
    if c.is_zero():
        raise InputError(f"the substitution for {name} divides by zero")
    above, below = checked.times(a, d), checked.times(b, c)
    common = checked.common_divisor(above, below)
    return above / common, below / common


def _put(polynomial: fmpq_mpoly, images: Sequence[PolynomialRatio]) -> PolynomialRatio:
    tops = [max(0, int(top)) for top in polynomial.degrees()]
    powers = [
        [checked.product([above] * i + [below] * (top - i), ONE) for i in range(top + 1)]
        for (above, below), top in zip(images, tops, strict=False)
    ]
    terms = (
        checked.product(map(getitem, powers, monomial), ONE * coefficient)
        for monomial, coefficient in polynomial.terms()
    )
    return sum(terms, NOUGHT), checked.product((row[0] for row in powers), ONE)


def _factored_at(pieces: Factors, images: Sequence[PolynomialRatio], ring: Ring) -> Factors:
    """Substitute in a product of powers, and factor it again, with the constant first."""
    constant, powers = ring.number(ONE), []
    for piece, power in pieces:
        for part, way in zip(_put(piece, images), (power, -power), strict=True):
            if part.is_zero():
                return [(part, 1)]
            (number, _), *rest = factored(part, ring)
            constant *= ring.number(number) ** way
            powers += [(factor, way * exponent) for factor, exponent in rest]
    found = sorted(collected(powers), key=lambda x: (len(x[0]), [-i for i in x[0].monoms()[0]]))
    return [(ring.constant(constant), 1), *found]


def _signs(factor: fmpq_mpoly, ring: Ring, parameter: int | None) -> Signs:
    numbers = ring.numbers(factor)
    shared = common_sign(numbers.values())
    if shared is None or (parameter is not None and any(x[parameter] % 2 for x in numbers)):
        return ANY_SIGN
    return frozenset({shared} if (0, 0, 0, 0) in numbers else {shared, 0})


def _quotient_text(factors: Factors, letters: list[str], family: NormalForm) -> str:
    names = [*letters, *(f"_{i}" for i in range(_MOST_LETTERS - len(letters)))]
    above = product_text([x for x in factors if x[1] > 0], names, family)
    below = [(factor, -power) for factor, power in factors if power < 0]
    if below:
        under = product_text(below, names, family)
        above += f"/({under})" if len(below) > 1 else f"/{under}"
    return re.sub(r"(?<![-+]) (?![-+])", "*", above)
