"""Version 1, part 3: the tests of Theorems 4 and 8, for the form that the statement gives."""

from collections.abc import Callable, Sequence
from itertools import product
from math import prod
from typing import Any, NamedTuple

from flint import fmpq_mpoly

from qegen.algebra import checked
from qegen.reference import published as paper
from qegen.verifier import reading as read
from qegen.verifier.reading import require
from qegen.verifier.version_1.polynomials import (
    MOST_BITS,
    MOST_DEGREE,
    MOST_FORM_DEGREES,
    RING,
    degree,
    height,
    sum_of_monomials,
)
from qegen.verifier.version_1.signs import EVERY_SIGN, REALS, Signs, VerifierRing

Claims = dict[str, Signs]

_W, _N, _J, _K, _T = RING.gens()
_ONE = RING.constant(1)
_BLOCKS = {"r": (_J, 0 * _ONE), "r,n-r": (_J, _N - _J), "r,1": (_J, _ONE), "1,s": (_ONE, _J)}
_RELATIONS = {"<": (-1,), "<=": (-1, 0), "=": (0,), ">=": (0, 1), ">": (1,)}


class ClaimedForm(NamedTuple):
    """The coefficients a to e. With `must_vanish` the form is claimed to be zero."""

    coefficients: Sequence[fmpq_mpoly]
    nonneg: bool
    strict: bool
    must_vanish: bool

    @property
    def tests(self) -> list[str]:
        return list(_BLOCKS)[: 1 if self.must_vanish else 4 if self.nonneg else 2]


def _at_ones(A: int, *, strict: bool, must_vanish: bool) -> bool:
    return (A == 0 and not strict) if must_vanish else (A > 0 if strict else A >= 0)


def _on_the_line(Delta: int, G: int, H: int, K: int, *, strict: bool) -> bool:
    """Condition (26). A positive quartic has K = 0 only as the square of a quadratic."""
    if strict:
        return K > 0 > Delta or min(G, H, K) > 0 or K == H == 0 > Delta
    return K >= 0 > Delta or min(G, H, K) >= 0


def _on_the_orthant(
    alpha: int, beta: int, gamma: int, Delta: int, P: int, Q: int, R: int, *, strict: bool
) -> bool:
    """Condition (18), where it is asked for: F is nonnegative at each positive critical point."""

    def at_root(e: int) -> bool:
        if max(e * alpha, e * beta) <= 0 or min(e * beta, e * gamma) >= 0:
            return True
        if strict:
            return P > 0 <= e * Q or min(P, R) > 0 or e * Q > 0 > R
        return min(P, e * Q) >= 0 or min(P, R) >= 0 or e * Q >= 0 >= R

    return alpha == 0 or Delta < 0 or (at_root(1) and at_root(-1))


def _for_every_k(F0: int, F2: int, Fk: int, E2: int, *, strict: bool) -> bool:
    """F2 k^2 + F1 k + F0 is nonnegative, or positive, for all k. Fk is F1^2 - 4 F0 F2.

    E2 is F2 at t = 0. Unless it is zero, F2 has finitely many zeros, which continuity covers.
    """
    if strict:
        return F0 > 0 and (Fk < 0 or F2 == Fk == 0)
    return F2 >= 0 >= Fk and (F0 >= 0 or E2 > 0)


def _in_powers_of_k(polynomial: fmpq_mpoly, top: int) -> list[fmpq_mpoly]:
    parts = []
    for _ in range(top + 1):
        polynomial, part = divmod(polynomial, _K)
        parts.append(part)
    return parts


class RebuiltTable:
    """One test: its discriminants, rebuilt from the form, with the factors that are claimed."""

    def __init__(
        self, form: ClaimedForm, blocks: str, value: Any, factors: Any, ring: VerifierRing
    ) -> None:
        require(blocks in form.tests, "a table is for no test of this statement")
        self.form, self.blocks, self.ring = form, blocks, ring
        self.others = int(blocks != "r")
        self.values_of_t = REALS[1:] if form.nonneg else REALS
        coefficients = form.coefficients if value is None else self._at(value)
        self.is_quadratic = max(degree(c, "k") for c in coefficients) <= 2 and not form.must_vanish
        rebuilt = self._discriminants(coefficients, "Fk" in read.typed(factors, dict, "a table"))
        require(factors.keys() <= rebuilt.keys(), "a table factors an unknown discriminant")
        self.factors = {x: self._multiplied_back(factors[x], rebuilt[x], x) for x in factors}
        self._decided: set[tuple[Any, ...]] = set()
        # How many have been met in its own tree and in those of its failures.
        self.cuts = 0

    def _at(self, value: Any) -> list[fmpq_mpoly]:
        """Put a ratio of polynomials in n for the parameter, and clear the denominator."""
        above, below = (sum_of_monomials(x, "n") for x in read.items(value, 2, "a parameter value"))
        top = max(degree(c, "k") for c in self.form.coefficients)
        size = top * max(degree(above, "n"), degree(below, "n"))
        read.limit(size, 2 * MOST_FORM_DEGREES["n"], "the degree of a parameter value")
        require(self.ring.integer_signs(below) == {1}, "a denominator is not positive")
        weights = [checked.product([above] * i + [below] * (top - i), _ONE) for i in range(top + 1)]
        rows = (_in_powers_of_k(c, top) for c in self.form.coefficients)
        return [sum(map(checked.times, row, weights), 0 * _ONE) for row in rows]

    def _discriminants(self, form: Sequence[fmpq_mpoly], by_k: bool) -> dict[str, fmpq_mpoly]:
        size = prod(6 * max(degree(c, x) for c in form) + 1 for x in "wnk") * 24**2
        read.limit(size * max(map(height, form)), 16 * MOST_BITS, "a discriminant")
        r, s = _BLOCKS[self.blocks]
        named = checked.formulas(self._published, [r, s, *form])
        F = sum((named[x] * _T**i for i, x in enumerate("EDCBA" if self.others else "A")), 0 * _ONE)
        if by_k and self.is_quadratic:
            F0, F1, F2 = _in_powers_of_k(F, 2)
            Fk = checked.times(F1, F1) - 4 * checked.times(F0, F2)
            named |= {"F0": F0, "F2": F2, "Fk": Fk, "E2": F2.subs({"t": 0})}
        return named

    def _published(self, r: Any, s: Any, *form: Any) -> dict[str, Any]:
        named = paper.restriction(form, r, s)
        if self.others:
            named |= paper.real_discriminants(form, r, s)
        if self.others and self.form.nonneg:
            named |= {"Delta3": named["Delta"], "a": form[0], "b": form[1]}
            named |= paper.orthant_discriminants(form, r, s) | {"a+2c": form[0] + 2 * form[2]}
        return named

    def _multiplied_back(
        self, entries: Any, whole: fmpq_mpoly, name: str
    ) -> list[tuple[fmpq_mpoly, int]]:
        wrong = f"the factors of {name} do not multiply to it"
        whole, total = self.ring.reduce(whole), _ONE
        factors: list[tuple[fmpq_mpoly, int]] = []
        for entry in read.typed(entries, list, "a list of factors"):
            text, exponent = read.items(entry, 2, "a factor")
            factor = self.ring.reduce(sum_of_monomials(text, "wnjkt"))
            exponent = read.integer(exponent)
            require(0 < exponent <= MOST_DEGREE, wrong)
            # The search writes one constant, first. The degrees bound the number of the others.
            if not any(degree(factor, x) for x in "njkt"):
                read.limit(len(factors) + exponent, 1, "the number of constant factors")
            for _ in range(exponent):
                fits = (degree(total, x) + degree(factor, x) <= degree(whole, x) for x in "njkt")
                require(all(fits), wrong)
                total = self.ring.reduce(checked.times(total, factor))
                read.limit(len(total) * height(total), MOST_BITS, "a product")
            factors.append((factor, exponent))
        require(total == whole, wrong)
        return factors

    def claims(self, record: Any, holds: bool) -> Claims:
        """Read claimed signs, and require that they make the test pass, or else fail."""
        claims = {}
        for name, relation in read.typed(record, dict, "a set of signs").items():
            known = name in self.factors and read.typed(relation, str, "a sign") in _RELATIONS
            require(known, "a sign is claimed for an unknown discriminant, or is malformed")
            claims[name] = frozenset(_RELATIONS[relation])
        if (key := (holds, *claims.items())) not in self._decided:
            require(self._decides(claims, holds), "the signs claimed for a region do not decide it")
            self._decided.add(key)
        return claims

    def _decides(self, claims: Claims, holds: bool) -> bool:
        def outcomes(test: Callable[..., bool], names: str, **options: bool) -> set[bool]:
            choices = product(*(claims.get(name, EVERY_SIGN) for name in names.split()))
            return {test(*signs, **options) for signs in choices}

        _, nonneg, strict, must_vanish = self.form
        sufficient = [outcomes(_for_every_k, "F0 F2 Fk E2", strict=strict)]
        if nonneg and self.others:
            sufficient.append(outcomes(lambda *signs: min(signs) >= 0, "B C D"))
            if claims.get("A") == frozenset({1}):
                sufficient.append(outcomes(_on_the_line, "Delta3 G H K", strict=strict))
        if holds and {True} in sufficient:
            return True
        if self.blocks == "r":
            ways = [outcomes(_at_ones, "A", strict=strict, must_vanish=must_vanish)]
        elif not nonneg:
            ways = [outcomes(_on_the_line, "Delta G H K", strict=strict)]
        else:
            ways = [outcomes(_on_the_orthant, "alpha beta gamma Delta P Q R", strict=strict)]
            ways.append(outcomes(lambda x: x <= 0, "a+2c"))
            if self.blocks == "r,n-r":
                ways.append(outcomes(lambda a, b: not a > 0 > b, "a b"))
        return {True} in ways if holds else all(way == {False} for way in ways)

    def distinct_factors(self, cases: list[Claims]) -> list[fmpq_mpoly]:
        named = (factor for case in cases for name in case for factor, _ in self.factors[name])
        return list({str(factor): factor for factor in named}.values())

    def confirms(self, claims: Claims, signs_of: Callable[[fmpq_mpoly], Signs]) -> bool:
        for name, claimed in claims.items():
            signs = {1}
            for factor, exponent in self.factors[name]:
                signs = {x * y**exponent for y in signs_of(factor) for x in signs}
            if not signs <= claimed:
                return False
        return True

    def confirms_one_of(self, cases: list[Claims], signs_by_text: dict[str, Signs]) -> bool:
        return any(self.confirms(case, lambda x: signs_by_text[str(x)]) for case in cases)
