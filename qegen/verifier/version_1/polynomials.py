"""Version 1, part 1: its polynomials, read within fixed limits."""

import re
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz

from qegen.verifier.reading import MOST_DIGITS, Rejected, limit, number, require, typed

RING = fmpq_mpoly_ctx.get(("w", "n", "j", "k", "t"), "lex")
MOST_DEGREE = 200
MOST_FIELD_DEGREE = 16
MOST_FORM_DEGREES = {"n": 24, "k": 8}
MOST_BITS = 1 << 30
_POWER = re.compile(r"([wnjkt])(?:\^([0-9]{1,3}))?")


def sum_of_monomials(text: Any, variables: str) -> fmpq_mpoly:
    """Read a sum of monomials such as "3*n^2*j - 1/2*w + 1", in the given variables only."""
    terms: dict[tuple[int, ...], fmpq] = {}
    for term in typed(text, str, "a polynomial").replace(" - ", " + -").split(" + "):
        coefficient, powers = fmpq(-1 if term.startswith("-") else 1), [0] * RING.nvars()
        parts = term.removeprefix("-").split("*")
        if not _POWER.fullmatch(parts[0]):
            coefficient *= number(parts.pop(0))
        for part in parts:
            power = _POWER.fullmatch(part)
            if power is None or power[1] not in variables:
                raise Rejected("a polynomial is malformed")
            powers[RING.variable_to_index(power[1])] += int(power[2] or 1)
        limit(sum(powers), MOST_DEGREE, "the degree of a polynomial")
        require(tuple(powers) not in terms, "a polynomial repeats a monomial")
        terms[tuple(powers)] = coefficient
    return RING.from_dict(terms)


def degree(of: fmpq_mpoly, variable: str) -> int:
    return max(0, int(of.degrees()[RING.variable_to_index(variable)]))


def height(of: fmpq_mpoly) -> int:
    """Return the bits of the largest coefficient, once all are made integers."""
    denominator = fmpz(1)
    for coefficient in of.coeffs():
        denominator = denominator.lcm(coefficient.q)
        limit(denominator.bit_length(), 4 * MOST_DIGITS, "a common denominator")
    return max((c.height_bits() for c in of.coeffs()), default=0) + denominator.bit_length()
