"""Expressions in the parameters, as text that SymPy reads."""

import builtins
import keyword
import re
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from typing import Any

from flint import fmpq_mpoly

from qegen.algebra import checked
from qegen.algebra.digits import fraction_text
from qegen.algebra.multivariate import coefficients_in, degree_in
from qegen.algebra.printing import polynomial_text
from qegen.algebra.rational_functions import RationalFunction
from qegen.algebra.rationals import to_fraction
from qegen.algebra.terms import SYMPY
from qegen.compiler.derive.bounds.lower_bound import ParametricPolynomial
from qegen.language.syntax.names import read_name
from qegen.support.errors import InputError

MAX_CHARACTERS = 500_000

_NAME = re.compile(r"[A-Za-z]\w*")


class ExpressionWriter:
    """Writes quotients, with each of the named maxima written out where it occurs."""

    def __init__(self, family: ParametricPolynomial, maxima: dict[str, RationalFunction]) -> None:
        self._field = family.ring.field
        self._symbols = {name: symbol_text(name) for name in family.parameters}
        self._maxima: dict[str, str] = {}
        for name, value in maxima.items():
            self._maxima[name] = f"Max(1, {self.text(value)})"

    def text(self, value: RationalFunction) -> str:
        if value.denominator.is_one() and not self._maxima_in(value.numerator):
            return self._polynomial(value.numerator)
        upper, top = checked.factorisation(value.numerator)
        lower, bottom = checked.factorisation(value.denominator)
        scale = to_fraction(upper / lower)
        above = self._product(abs(scale.numerator), top) or ["1"]
        below = self._product(scale.denominator, bottom)
        text = ("-" if scale < 0 else "") + "*".join(above)
        if below:
            text += f"/{below[0]}" if len(below) == 1 else f"/({'*'.join(below)})"
        return text

    def _product(self, number: int, factors: list[tuple[fmpq_mpoly, int]]) -> list[str]:
        texts = [fraction_text(number)] if number != 1 else []
        return texts + [raised(self._polynomial(factor), power) for factor, power in factors]

    def _maxima_in(self, polynomial: fmpq_mpoly) -> list[str]:
        return [name for name in self._maxima if degree_in(polynomial, name) > 0]

    def _polynomial(self, polynomial: fmpq_mpoly) -> str:
        """Collect the terms by the last and longest maximum, so that it is seldom repeated."""
        if not (names := self._maxima_in(polynomial)):
            text = polynomial_text(polynomial, self._field, style=SYMPY)
            return _NAME.sub(lambda name: self._symbols.get(name[0], name[0]), text)
        rows, maximum = coefficients_in(polynomial, names[-1]), self._maxima[names[-1]]
        return summed(
            multiple(self._polynomial(row), [raised(maximum, power)] if power else [])
            for power, row in reversed(list(enumerate(rows)))
        )


def multiple(coefficient: str, factors: list[str]) -> str:
    if not factors or coefficient == "0":
        return coefficient
    if coefficient in ("1", "-1"):
        return coefficient[:-1] + "*".join(factors)
    return "*".join([f"({coefficient})" if _has(coefficient, " ") else coefficient, *factors])


def _has(text: str, characters: str) -> bool:
    """Whether one of the characters stands outside all brackets."""
    depth = 0
    for mark in re.finditer(f"[(){re.escape(characters)}]", text):
        depth += (mark[0] == "(") - (mark[0] == ")")
        if not depth and mark[0] != ")":
            return True
    return False


def raised(text: str, power: int = 1) -> str:
    """Return the text, or a power of it, fit to stand as a factor."""
    base = f"({text})" if _has(text, " -/*" if power > 1 else " -/") else text
    return base if power == 1 else f"{base}**{power}"


def summed(terms: Iterable[str]) -> str:
    text = ""
    for term in terms:
        if term != "0":
            text += term if not text else f" - {term[1:]}" if term[0] == "-" else f" + {term}"
        if len(text) > MAX_CHARACTERS:
            raise InputError(
                f"too large: written out, the result has more than {MAX_CHARACTERS:,} characters;"
                " assumptions on the parameters may settle some of its maxima"
            )
    return text or "0"


@cache
def symbol_text(name: str) -> str:
    """Return the name, in a form that SymPy does not take for one of its own, such as E or beta."""
    if re.fullmatch(r"[a-z]\d*", name):
        return name
    import sympy

    taken = keyword.iskeyword(name) or hasattr(sympy, name) or hasattr(builtins, name)
    return f"Symbol({name!r})" if taken else name


def symbols_of(source: Any) -> frozenset[Any]:
    """Return the SymPy symbols in the caller's input; text has none."""
    return frozenset(getattr(source, "free_symbols", ()))


def expression_in(text: str, symbols: Iterable[Any]) -> Any:
    """Read a result back in the caller's symbols, which `subs` tells from plain ones."""
    import sympy

    own = {}
    for symbol in symbols:
        with suppress(InputError):
            own[sympy.Symbol(read_name(symbol.name))] = symbol
    return sympy.sympify(text).xreplace(own)
