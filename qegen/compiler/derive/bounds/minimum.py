"""The exact minimum of a polynomial with no parameters, or of a quartic with some."""

from flint import fmpq

from qegen.algebra import dense
from qegen.algebra.field import from_algebraic, roots_over_field, to_algebraic
from qegen.algebra.rational_functions import RationalFunction
from qegen.algebra.roots import Algebraic
from qegen.compiler.derive.bounds.expressions import ExpressionWriter, multiple, raised, summed
from qegen.compiler.derive.bounds.lower_bound import ParametricPolynomial, depressed
from qegen.support.errors import InputError

# A value and the condition for it.
_Case = tuple[str, str]


def least_value(family: ParametricPolynomial) -> Algebraic:
    """Return the least critical value of a polynomial with no parameters."""
    numbers = [family.ring.number(c.numerator) for c in family.coefficients]
    critical = roots_over_field(dense.derivative(numbers))
    return min(to_algebraic(dense.evaluate(numbers, from_algebraic(x))) for x in critical)


def minimum_text(family: ParametricPolynomial) -> str:
    """Return the minimum in radicals and cosines, all real, for every value of the parameters."""
    write = ExpressionWriter(family, {}).text
    if len(family.coefficients) not in (3, 5):
        raise InputError(
            "with parameters, the exact minimum is known up to degree 4, and the degree in"
            f" {family.variable} is {len(family.coefficients) - 1}"
        )
    constant, *middle, _, lead = depressed(family.coefficients)
    if not middle:
        return write(constant)
    b1, b2 = (coefficient / lead for coefficient in middle)
    of_b1, of_b2 = family.assumptions.signs(b1), family.assumptions.signs(b2)
    cases = []
    if 0 in of_b1:
        dip = write(b2 * b2 * lead / -4) if -1 in of_b2 else "0"
        if {-1, 1} <= of_b2:
            dip = multiple(write(lead / -4), [f"Min(0, {write(b2)})**2"])
        cases.append((summed([dip, write(constant)]), f"Eq({write(b1)}, 0)"))
    if of_b1 != {0}:
        # The minimum of y^4 + b2 y^2 + b1 y is b2^2/12 - 3/4 (k - 2 b2/3)^2, at the positive root
        # k of k^3 - b2 k^2 - b1^2/2.
        rest = write(constant + lead * b2 * b2 / 12)
        for gap, condition in _gaps(family, b1, b2):
            dip = multiple(write(lead * -3 / 4), [f"({gap})**2"])
            cases.append((summed([rest, dip]), condition))
    *special, (last, _) = cases
    pieces = "".join(f"({value}, {condition}), " for value, condition in special)
    return f"Piecewise({pieces}({last}, True))" if special else last


def _gaps(family: ParametricPolynomial, b1: RationalFunction, b2: RationalFunction) -> list[_Case]:
    """Return k - 2 b2/3 by cases: Cardano's formula, and Viète's where all three roots are real."""
    write = ExpressionWriter(family, {}).text
    radicand = b1 * b1 * 81 + b2**3 * 24
    signs = family.assumptions.signs(radicand)
    cases = []
    if signs != {-1}:
        s = summed([write(b1 * b1 / 4 + b2**3 / 27), f"sqrt({write(b1 * b1 * radicand)})/36"])
        second = "0" if b2.numerator.is_zero() else f"{raised(write(b2 * b2 / 9))}/({s})**(1/3)"
        cases.append((summed([f"({s})**(1/3)", second, write(b2 / -3)]), f"{write(radicand)} >= 0"))
    if -1 in signs:
        angle = f"acos({write(b1 * b1 / b2**3 * fmpq(-27, 4) - 1)})/3"
        cases.append((multiple(write(b2 / -3), [f"(1 + 2*cos({angle}))"]), "True"))
    return cases
