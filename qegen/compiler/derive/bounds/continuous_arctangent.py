"""arctan(P(tan x)) without its jumps.

Subtracting arctan(1/k), or arctan(u/k) for odd degree, inside the arctangent leaves a quotient
with the denominator k + P or k + u P. A lower bound gives a k that keeps this positive.
"""

from collections.abc import Sequence
from dataclasses import replace

from qegen.algebra.rational_functions import RationalFunction
from qegen.compiler.derive.bounds.expressions import ExpressionWriter, multiple, raised, summed
from qegen.compiler.derive.bounds.lower_bound import ParametricPolynomial, at_least_one, lower_bound
from qegen.support.errors import InputError


def continuous_arctangent(family: ParametricPolynomial) -> tuple[str, str]:
    """Return the continuous function, and its constant k, as text that SymPy reads."""
    if "x" in family.parameters:
        raise InputError("x names the angle in the result, so it cannot be a parameter")
    signs = family.assumptions.signs(family.coefficients[-1])
    if signs not in ({1}, {-1}):
        raise InputError(
            "the sign of the leading coefficient is not known:"
            f' assume one, as in assume="{family.lead_text()} > 0"'
        )
    (direction,) = signs
    p = [coefficient * direction for coefficient in family.coefficients]
    odd = len(p) % 2 == 0
    bounded = (p[0] * 0, *p) if odd else tuple(p)
    steps = lower_bound(replace(family, coefficients=bounded))
    maxima = dict(steps.maxima)
    k = at_least_one(-sum(steps.terms[1:], steps.terms[0]) + 1, family, maxima)
    writer = ExpressionWriter(family, maxima)

    def angle(top: list[RationalFunction], bottom: list[RationalFunction]) -> str:
        degree = len(bottom) - 1
        return f"atan({raised(_form(writer, top, degree))}/({_form(writer, bottom, degree)}))"

    top = [coefficient * k for coefficient in p]
    top[odd] -= 1
    zero, one = k * 0, k**0
    if odd:
        correction = "0" if k == one else angle([zero, one - k], [k, zero, one])
        first = "0" if all(c == zero for c in top) else angle(top, [k, *p])
        text = summed([first, correction, "x"])
    else:
        text = summed([angle(top, [p[0] + k, *p[1:]]), f"atan({writer.text(one / k)})"])
    return text if direction > 0 else f"-({text})", writer.text(k)


def _form(writer: ExpressionWriter, coefficients: Sequence[RationalFunction], degree: int) -> str:
    """Write the polynomial at tan x, times cos(x)^degree, so that it has a value at pi/2 too."""
    terms = []
    for power, coefficient in reversed(list(enumerate(coefficients))):
        if not coefficient.numerator.is_zero():
            powers = (("sin(x)", power), ("cos(x)", degree - power))
            terms.append(multiple(writer.text(coefficient), [raised(f, k) for f, k in powers if k]))
    return summed(terms)
