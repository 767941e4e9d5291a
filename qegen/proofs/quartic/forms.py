"""From a statement for general n to quartic forms with polynomial coefficients."""

from typing import Any

from flint import fmpq_mpoly

from qegen.algebra.factoring import factored
from qegen.algebra.multivariate import degree_in
from qegen.algebra.ring import Ring
from qegen.language.normal_form import NormalForm
from qegen.language.reading import read_statement
from qegen.language.syntax.spellings import folded, with_connectives
from qegen.proofs.quartic.discriminant_tables import FormInN
from qegen.proofs.quartic.factors import CONTEXT, ONE, K, N, W
from qegen.support.errors import InputError
from qegen.support.verdicts import Domain
from qegen.symmetric.power_sums import QUARTIC
from qegen.verifier.version_1.polynomials import MOST_FIELD_DEGREE, MOST_FORM_DEGREES


class NotQuartic(InputError):
    """The statement is not about forms of degree up to 4 in any number of variables."""


def read_family(inequality: Any, domain: Domain) -> NormalForm:
    """Read a statement about forms of degree up to 4 in any number of variables."""
    # The text goes into the certificate, where /\ would be a slash and a space.
    if isinstance(inequality, str) and "/\\" in folded(inequality):
        inequality = with_connectives(folded(inequality))
    statement = read_statement(inequality, parameters=None)
    if statement.n is not None:
        raise NotQuartic(
            f"the named variables fix n = {statement.n}: "
            "write the inequality for any n with P1, P2, ... or sums over i"
        )
    statement.require_polynomial()
    for link in statement.links:
        if link.difference.degree > 4 or not link.difference.is_homogeneous:
            cause = "has degree above 4" if link.difference.degree > 4 else "is not homogeneous"
            raise NotQuartic(f"the inequality {cause}: it must be a form of degree up to 4")
    return NormalForm.of(statement, domain)


def forms_of(family: NormalForm, start: int | None) -> list[FormInN]:
    """Return each link as a form, whose multiplier is positive from `start` on."""
    statement, nonneg = family.statement, family.nonneg
    if len(statement.parameters) > 1:
        names = ", ".join(statement.parameters)
        raise InputError(f"a proof takes at most one free parameter, and here are {names}")
    field = statement.links[0].difference.field
    if field.degree > MOST_FIELD_DEGREE:
        raise InputError(f"the constants have degree {field.degree}, above {MOST_FIELD_DEGREE}")

    ring = Ring(CONTEXT, field)

    def moved(polynomial: fmpq_mpoly) -> fmpq_mpoly:
        return ring.reduced(polynomial.compose(N, *[K] * len(statement.parameters), W, ctx=CONTEXT))

    if start is not None:
        family.require_defined(start)
    forms = []
    for index, link in enumerate(family.links):
        denominator = moved(link.difference.denominator)
        extra = ONE if start is None else _to_make_positive(denominator, ring, start)
        # Multiply by P1 or P2 until the degree is 4.
        lacking = 4 - link.difference.degree
        padding = (1,) * lacking if nonneg else (2,) * (lacking // 2) + (1,) * (lacking % 2)
        terms = link.difference.terms
        raised = {tuple(sorted(x + padding, reverse=True)): moved(terms[x]) for x in terms}
        numerators = tuple(ring.reduced(raised.get(x, 0) * extra) for x in QUARTIC)
        for name, most in MOST_FORM_DEGREES.items():
            if max(degree_in(numerator, name) for numerator in numerators) > most:
                shown = "n" if name == "n" else statement.parameters[0]
                raise InputError(f"the coefficients have degree above {most} in {shown}")
        multiplier = ring.reduced(denominator * extra)
        forms.append(FormInN(numerators, ring, nonneg, link.strict, index, padding, multiplier))
    return forms


def _to_make_positive(denominator: fmpq_mpoly, ring: Ring, start: int) -> fmpq_mpoly:
    extra = ONE
    for factor, exponent in factored(denominator, ring):
        signs = ring.signs_at_integers(factor, "n", start)
        if exponent % 2 and signs != {1}:
            extra *= -1 if signs == {-1} else factor
    return extra
