"""The polynomials of a certificate, with the products and powers that show their signs."""

import re
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

from qegen.algebra.terms import SPACED, Term, positive_first_text, power_texts, sum_text
from qegen.proofs.solutions.formulas import bracketed, quotient_text, split_outside_brackets
from qegen.verifier.expressions import CLAIM


class WrittenTerm(NamedTuple):
    """A number times powers of variables and of sums, which are in brackets."""

    number: Fraction
    powers: tuple[tuple[str, int], ...]


def term_texts(text: str) -> list[str]:
    """Return the terms as the verifier reads them, each with its minus sign if it has one."""
    return [x for x in split_outside_brackets("".join(text.split()), r"\+|(?=-)") if x]


def written_terms(text: str, claim: str = "") -> list[WrittenTerm]:
    """`claim` is what stands for the claim's polynomial, in the certificate's notation."""
    terms = []
    for term in term_texts(re.sub(rf"\b{CLAIM}\b", f"({claim})", text)):
        number, powers = Fraction(-1 if term.startswith("-") else 1), []
        for factor in split_outside_brackets(term.removeprefix("-"), r"\*"):
            base, *exponent = split_outside_brackets(factor, r"\^")
            k = int(exponent[0]) if exponent else 1
            if base[0].isdigit():
                number *= Fraction(base)
            elif not base.startswith("("):
                powers.append((base, k))
            elif len(inner := written_terms(base[1:-1])) == 1:
                number *= inner[0].number ** k
                powers += [(name, j * k) for name, j in inner[0].powers]
            else:
                powers.append((f"({terms_text(inner)})", k))
        powers.sort(key=lambda power: (power[0].startswith("("), power[0][0] != "(" and power[0]))
        terms += [WrittenTerm(number, tuple(powers))] if number else []
    return terms


def terms_text(
    terms: Iterable[WrittenTerm],
    times: Fraction = Fraction(1),
    common: tuple[str, int] | None = None,
) -> str:
    """Write as one the terms that share their squared brackets, or the `common` power."""
    groups: dict[object, list[WrittenTerm]] = {}
    for place, (number, powers) in enumerate(terms):
        squares = tuple(x for x in powers if x == common or (x[0][0] == "(" and x[1] % 2 == 0))
        others = tuple(x for x in powers if x not in squares)
        groups.setdefault(squares or place, []).append(WrittenTerm(number * times, others))
    shown = []
    for key, members in groups.items():
        parts = [Term(number, power_texts(powers)) for number, powers in members]
        first = Term(1, (bracketed(sum_text(parts)),)) if parts[1:] else parts[0]
        shared = power_texts(key if isinstance(key, tuple) else ())
        shown.append(Term(first.coefficient, (*first.factors, *shared)))
    is_turned = shown and shown[0].coefficient < 0
    return positive_first_text(shown, SPACED) if is_turned else sum_text(shown)


def without_brackets(text: str) -> str:
    is_one_bracket = text.endswith(")") and split_outside_brackets(text, r"[^()]") == [text]
    return text[1:-1] if is_one_bracket else text


def written_text(record: Any, claim: str = "") -> str:
    """Write a polynomial, or the quotient of a pair of them."""
    top, bottom = (record, "1") if isinstance(record, str) else record
    return quotient_text(
        *(without_brackets(terms_text(written_terms(x, claim))) for x in (top, bottom))
    )
