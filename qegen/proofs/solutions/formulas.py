"""Polynomials and facts in the form in which a solution would show them."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import prod

from flint import fmpq_mpoly

from qegen.algebra import checked
from qegen.algebra.formula import RELATION_OF_SIGNS, Signs, scaled
from qegen.algebra.multivariate import coefficients_in, variables_of
from qegen.algebra.rationals import to_fraction
from qegen.algebra.terms import SPACED, Term, content, positive_first_text, power_texts, sum_text
from qegen.language.syntax.ast import Node
from qegen.language.tree_text import tree_text
from qegen.verifier.goals import Fact

_FEW_TERMS = 6
_MOST_FACTORED_TERMS = 300
_LONGEST_FORMULA = 900
_LONGEST_BEGINNING = 110


def _terms(polynomial: fmpq_mpoly) -> list[Term]:
    names = polynomial.context().names()
    return [
        Term(to_fraction(number), power_texts(zip(names, map(int, powers), strict=True)))
        for powers, number in sorted(polynomial.terms(), key=lambda term: -sum(term[0]))
    ]


def expanded_text(polynomial: fmpq_mpoly) -> str:
    terms = _terms(polynomial)
    starts_badly = 0 < len(terms) <= _FEW_TERMS and terms[0].coefficient < 0
    return positive_first_text(terms, SPACED) if starts_badly else sum_text(terms)


def shortest_text(polynomial: fmpq_mpoly, cycle: Sequence[str] = ()) -> str:
    """Factor it, or write it as a cyclic sum over the variables in `cycle`, where that helps."""
    if not 1 < len(polynomial) <= _MOST_FACTORED_TERMS:
        return expanded_text(polynomial)
    unit, factors = checked.factorisation(polynomial)
    # Factors with terms of both signs would hide that the product has one sign.
    hides_sign = _has_one_sign(polynomial) and not all(_has_one_sign(x) for x, _ in factors)
    if hides_sign or sum(len(x) for x, _ in factors if len(x) > 1) > len(polynomial) + 2:
        return collected_text(polynomial)
    if unit.q > 1 and len(polynomial) <= _FEW_TERMS and [k for _, k in factors] == [1]:
        return expanded_text(polynomial)
    if unit < 0 and (odd := [x for x in factors if x[1] % 2 and not _has_one_sign(x[0])]):
        unit, factors[factors.index(odd[-1])] = -unit, (-odd[-1][0], odd[-1][1])
    return product_text(to_fraction(unit), factors, cycle)


def _has_one_sign(polynomial: fmpq_mpoly) -> bool:
    return len({number > 0 for number in polynomial.coeffs()}) < 2


def product_text(
    unit: Fraction, factors: Iterable[tuple[fmpq_mpoly, int]], cycle: Sequence[str] = ()
) -> str:
    ordered = sorted(factors, key=lambda x: (len(x[0]), expanded_text(x[0])))
    texts = [(_cyclic_text(x, cycle) or expanded_text(x), k) for x, k in ordered]
    if unit == 1 and len(texts) == 1 and texts[0][1] == 1:
        return texts[0][0]
    return sum_text([Term(unit, power_texts((bracketed(text), k) for text, k in texts))])


def mostly_positive(
    powers: Iterable[tuple[fmpq_mpoly, int]],
) -> tuple[int, list[tuple[fmpq_mpoly, int]]]:
    """Negate the factors that are negative where all variables are 1. Return the sign left over."""
    ways = [(-1 if sum(factor.coeffs()) < 0 else 1, factor, k) for factor, k in powers]
    return prod(way**k for way, _, k in ways), [(way * factor, k) for way, factor, k in ways]


def _cyclic_text(polynomial: fmpq_mpoly, cycle: Sequence[str]) -> str | None:
    ring = polynomial.context()
    if len(cycle) < 3 or len(polynomial) <= _FEW_TERMS + 1 or ring.names() != tuple(cycle):
        return None
    terms, leading = polynomial.to_dict(), {}
    alone = {}
    for powers, number in terms.items():
        turns = {powers[k:] + powers[:k] for k in range(len(cycle))}
        if any(terms.get(x) != number for x in turns):
            return None
        if len(turns) < len(cycle):
            alone[powers] = number
        elif powers == max(turns):
            leading[powers] = number
    total = Term(1, (f"sum_cyc({expanded_text(ring.from_dict(leading))})",))
    return sum_text([total, *_terms(ring.from_dict(alone))]) if leading else None


def collected_text(polynomial: fmpq_mpoly) -> str:
    """Group the terms by the powers of the first variable. Each keeps its sign."""
    used = variables_of([polynomial])
    if len(polynomial) <= _FEW_TERMS or len(used) < 3:
        return expanded_text(polynomial)
    name, terms = polynomial.context().names()[used[0]], []
    for k, part in reversed(list(enumerate(coefficients_in(polynomial, used[0])))):
        power = power_texts([(name, k)])
        if len(part) > 1 and k:
            size = content(_terms(part))
            inner = sum_text(Term(x.coefficient / size, x.factors) for x in _terms(part))
            terms.append(Term(size, (f"({inner})", *power)))
        else:
            terms += [Term(x.coefficient, (*power, *x.factors)) for x in _terms(part)]
    return sum_text(terms)


def bracketed(text: str) -> str:
    """Return it as one factor."""
    is_single = len(split_outside_brackets(text, r"[-+/ ^]")) == 1
    return text if is_single else f"({text})"


def quotient_text(numerator: str, denominator: str) -> str:
    if denominator == "1":
        return numerator
    is_sum = len(split_outside_brackets(numerator, r" [-+] |/")) > 1
    is_product = len(split_outside_brackets(denominator, r"[-+/ ]")) > 1
    above = f"({numerator})" if is_sum else numerator
    return f"{above}/({denominator})" if is_product else f"{above}/{denominator}"


def root_text(radicand: str, index: int) -> str:
    return {1: radicand, 2: f"sqrt({radicand})"}.get(index) or f"{bracketed(radicand)}^(1/{index})"


def comparison_text(polynomial: fmpq_mpoly, signs: Signs) -> str:
    """Write a sign condition with no minus sign, if it is short: a + b >= c."""
    if len(polynomial) > _FEW_TERMS:
        return f"{shortest_text(polynomial)} {RELATION_OF_SIGNS[signs]} 0"
    terms = _terms(polynomial)
    if not any(x.coefficient > 0 and x.factors for x in terms) and any(x.factors for x in terms):
        return comparison_text(-polynomial, scaled(signs, -1))
    size = content(terms) if terms else Fraction(1)
    left, right = (
        sum_text(Term(way * c / size, names) for c, names in terms if way * c > 0)
        for way in (1, -1)
    )
    return f"{left} {RELATION_OF_SIGNS[signs]} {right}"


def fact_text(fact: Fact) -> str:
    if not fact.divisors:
        return comparison_text(fact.polynomial, fact.signs)
    below = product_text(Fraction(1), [(x, 1) for x in fact.divisors])
    return f"{quotient_text(expanded_text(fact.polynomial), below)} {fact.relation} 0"


def split_outside_brackets(text: str, pattern: str) -> list[str]:
    parts, depth, start = [], 0, 0
    for found in re.finditer(rf"[()]|{pattern}", text):
        if found[0] in ("(", ")"):
            depth += 1 if found[0] == "(" else -1
        elif not depth:
            parts.append(text[start : found.start()])
            start = found.end()
    return [*parts, text[start:]]


def meaning_text(tree: Node) -> str:
    """Write a tree with spaces for products, except after a quotient and before a number."""
    pieces, has_quotient = [], [False]
    for token in re.split(r"([()/]| [-+] |\*(?!\d))", tree_text(tree)):
        if token == "(":
            has_quotient.append(False)
        elif token == ")":
            has_quotient.pop()
        elif token in ("/", " + ", " - "):
            has_quotient[-1] = token == "/"
        pieces.append(" " if token == "*" and not has_quotient[-1] else token)
    return "".join(pieces)


def abridged(formula: str) -> str:
    """Keep only the first terms of a long formula."""
    if len(formula) <= _LONGEST_FORMULA:
        return formula
    cuts = [found.start() for found in re.finditer(r" [-+] ", formula)] or [len(formula)]
    kept = [cut for cut in cuts if cut <= _LONGEST_BEGINNING] or cuts[:1]
    head = formula[: kept[-1]]
    closing = ")" * (head.count("(") - head.count(")"))
    return formula if head == formula else f"{head} + ...{closing}"


def listed(items: Iterable[str], word: str = "and") -> str:
    *others, last = items
    return f"{', '.join(others)} {word} {last}" if others else last
