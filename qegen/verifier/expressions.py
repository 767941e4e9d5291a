"""The polynomials in a proof, read from text together with the signs that they have as written.

A text is made of rational numbers, the goal's variables, `claim`, brackets and `+ - * ^`. An even
power is nonnegative, products and sums have the signs that their parts allow, and each bracket has
its evident signs too. So `a*(b - c)^2 + (a - 1)*(...)` is nonnegative where a = 1.
"""

import re
from functools import reduce
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mpoly, fmpz

from qegen.algebra.formula import POSITIVE, ZERO, Signs
from qegen.verifier import reading as read
from qegen.verifier import work
from qegen.verifier.goals import Goal, power_signs, product_signs, signs_of_number, sum_signs
from qegen.verifier.reading import Rejected, require

CLAIM = "claim"
_MOST_BRACKETS = 50
_NAME = r"[A-Za-z_][A-Za-z_0-9]*"
_TOKEN = re.compile(rf"[0-9]+(?:/[0-9]+)?|{_NAME}|\S")


class SignedPolynomial(NamedTuple):
    polynomial: fmpq_mpoly
    signs: Signs


def read_expression(goal: Goal, text: Any) -> SignedPolynomial:
    work.charge(20 + 2 * len(read.typed(text, str, "a polynomial")))
    reader = _ExpressionReader(goal, ["", *reversed(_TOKEN.findall(text))])
    found = reader.sum(0)
    require(reader.tokens == [""], "a polynomial is malformed")
    return found


def read_polynomial(goal: Goal, text: Any) -> fmpq_mpoly:
    return read_expression(goal, text).polynomial


def read_quotient(goal: Goal, record: Any) -> tuple[SignedPolynomial, SignedPolynomial]:
    """Read a text, or a list of a numerator and a denominator."""
    top, bottom = (record, "1") if isinstance(record, str) else read.items(record, 2, "a quotient")
    return read_expression(goal, top), read_expression(goal, bottom)


def read_variable(goal: Goal, name: Any) -> str:
    require(read.typed(name, str, "a variable") in goal.variables, "a variable is unknown")
    return name


def read_new_name(name: str) -> str:
    require(re.fullmatch(_NAME, name) and name != CLAIM and len(name) < 40, "a name is malformed")
    return name


class _ExpressionReader:
    """The tokens are in reverse order, over an empty one that marks the end."""

    def __init__(self, goal: Goal, tokens: list[str]) -> None:
        self.goal, self.tokens = goal, tokens
        self._places = {name: place for place, name in enumerate(goal.variables)}
        self._variable_signs = goal.variable_signs

    def _takes(self, token: str) -> bool:
        return self.tokens[-1] == token and bool(self.tokens.pop())

    def sum(self, depth: int) -> SignedPolynomial:
        read.limit(depth, _MOST_BRACKETS, "the depth of brackets")
        monomials: dict[tuple[int, ...], fmpq] = {}
        parts, signs, denominator, length = [], ZERO, fmpz(1), 0
        while True:
            coefficient, powers, brackets, own = self._term(depth)
            signs, denominator = sum_signs(signs, own), denominator.lcm(coefficient.q)
            length = max(length, coefficient.height_bits())
            work.check_size(len(monomials), length + denominator.bit_length(), sum(powers))
            work.charge(len(powers) // 2 + denominator.bit_length() // 64)
            if brackets:
                monomial = self.goal.ring.from_dict({powers: coefficient})
                parts.append(reduce(work.times, brackets, monomial))
            else:
                monomials[powers] = monomials.get(powers, 0) + coefficient
            if not self._takes("+") and self.tokens[-1] != "-":
                break
        work.charge(len(monomials) * (1 + denominator.bit_length() // 64))
        polynomial = work.total([*parts, self.goal.ring.from_dict(monomials)])
        return SignedPolynomial(polynomial, signs & self.goal.signs(polynomial))

    def _term(self, depth: int) -> tuple[fmpq, tuple[int, ...], list[fmpq_mpoly], Signs]:
        coefficient = fmpq(-1 if self._takes("-") else 1)
        powers, brackets, signs = [0] * len(self._places), [], POSITIVE
        while True:
            token = self.tokens.pop()
            if token[:1].isdigit():
                coefficient *= read.number(token)
                work.charge(work.check_size(1, coefficient.height_bits()) ** 2 // 50)
            elif token in self._places:
                place, exponent = self._places[token], self._exponent()
                powers[place] += exponent
                signs = product_signs(signs, power_signs(self._variable_signs[place], exponent))
            else:
                base, exponent = self._bracket(token, depth), self._exponent()
                brackets.append(work.power(base.polynomial, exponent))
                signs = product_signs(signs, power_signs(base.signs, exponent))
            if not self._takes("*"):
                signs = product_signs(signs, signs_of_number(coefficient))
                return coefficient, tuple(powers), brackets, signs

    def _bracket(self, token: str, depth: int) -> SignedPolynomial:
        if token == CLAIM and self.goal.claim is not None:
            polynomial = self.goal.claim.polynomial
            return SignedPolynomial(polynomial, self.goal.signs(polynomial))
        if token != "(":
            raise Rejected(f"a polynomial has {token!a:.40} where a factor belongs")
        found = self.sum(depth + 1)
        require(self._takes(")"), "a polynomial is malformed")
        return found

    def _exponent(self) -> int:
        if not self._takes("^"):
            return 1
        require(re.fullmatch("[0-9]{1,4}", self.tokens[-1]), "an exponent is malformed")
        return int(self.tokens.pop())
