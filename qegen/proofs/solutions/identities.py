"""The sentences for the steps that rest on an identity, and for the computation with cells."""

from fractions import Fraction
from functools import reduce

from flint import fmpq_mpoly

from qegen.algebra.formula import NONZERO, RELATION_OF_SIGNS, ZERO
from qegen.algebra.rationals import to_fmpq, to_fraction
from qegen.algebra.roots import sign
from qegen.algebra.terms import Term, content, sum_text
from qegen.proofs.outline import LONGEST_INLINE
from qegen.proofs.solutions.branches import (
    SolutionBranch,
    by_variables_alone,
    sign_word,
    signs_by_terms,
)
from qegen.proofs.solutions.formulas import (
    bracketed,
    collected_text,
    comparison_text,
    expanded_text,
)
from qegen.proofs.solutions.tellers import Branches, ReplayedStep, Teller, move_on
from qegen.proofs.solutions.written import (
    WrittenTerm,
    term_texts,
    terms_text,
    without_brackets,
    written_terms,
    written_text,
)
from qegen.verifier import work
from qegen.verifier.expressions import CLAIM, read_expression, read_polynomial
from qegen.verifier.goals import Fact, sum_signs

# An identity is multiplied through by its denominators while they stay below this.
_LARGEST_MULTIPLIER = 1000


def _divide(branch: SolutionBranch, step: ReplayedStep) -> Branches:
    before, (goal,), by = branch.goal, step.goals, step.record["by"]
    factor, signs = read_polynomial(before, by), branch.written_signs(by)
    if step.record["fact"] != CLAIM:
        divided = Fact(read_polynomial(before, step.record["fact"]), ZERO).normalised().polynomial
        fact = next(x for x in before.facts if x.polynomial == divided)
        learnt = Fact(factor, ZERO).normalised().polynomial
        found = [x for x in goal.facts if x not in before.facts and x.polynomial != learnt]
        if found and fact.signs != NONZERO and signs:
            branch.say(
                f"Divide {branch.facts_text([fact])} by {branch.formula(written_text(by), ',')}"
            )
            branch.say(f"which is {sign_word(signs)}, to get {branch.facts_text(found, '.')}")
        return move_on(branch, goal)
    letter, quotient, aim = branch.letter, branch.subject / factor, branch.aim
    if len(quotient) == 1 and step.is_last:
        product = written_text(f"({quotient})*({by})", branch.claim_text)
        shown = branch.polynomial_text(branch.subject) if branch.is_shown else ""
        if len(term_texts(shown)) == 1 and shown.count("(") >= product.count("("):
            branch.say(f"The signs of its factors show that ${aim}$.")
        else:
            branch.say(f"We have {branch.formula(f'{letter} = {product}', ',')} so ${aim}$.")
        return []
    shown = branch.polynomial_text(branch.subject) if branch.is_shown else ""
    branch.goal = goal
    branch.name_claim()
    number = quotient.leading_coefficient() / (branch.subject.leading_coefficient() or 1)
    ((size, powers),) = written_terms(f"({number})*({by})")
    product = terms_text([WrittenTerm(size, (*powers, (branch.letter, 1)))])
    if branch.polynomial_text(branch.subject) in shown:
        branch.say(f"Write this as {branch.formula(f'{letter} = {product}', '.')}")
        branch.is_shown = True
    else:
        branch.say(f"We have {branch.formula(f'{letter} = {product}', ',')}")
        branch.say(f"where {branch.definition()}")
    branch.say(f"As {branch.formula(written_text(by))} is {sign_word(signs)},")
    branch.say(f"it is enough to show that ${branch.aim}$.")
    return [branch]


def _identity(branch: SolutionBranch, step: ReplayedStep) -> Branches:
    record, before, (goal,) = step.record, branch.goal, step.goals
    texts = record["left"], record["right"]
    left, right = (read_polynomial(before, text) for text in texts)
    left_terms, right_terms = (written_terms(text, branch.claim_text) for text in texts)
    modulo = read_polynomial(before, record["modulo"]) if record.get("modulo") else None
    signs = branch.written_signs(record["right"])
    if modulo is None:
        signs = sum_signs(signs, branch.written_signs(str(left - right)))
    left_signs, aim = branch.written_signs(record["left"]), branch.aim if before.claim else ""
    claim_power = (branch.letter, 1)
    is_direct = CLAIM not in record["right"] and all(claim_power in x.powers for x in left_terms)
    denial = f"If ${aim}$ failed, " if CLAIM in "".join(texts) else ""

    is_new_claim = record.get("claim") and not left_signs.isdisjoint(signs)
    if is_new_claim:
        branch.goal = goal
        branch.name_claim()
        times = branch.scale * (1 if goal.claim and goal.claim.polynomial == left else -1)
        branch.say(f"Put {branch.definition()}")
        left_text = branch.letter
    else:
        terms = [Term(x.number) for x in (*left_terms, *right_terms)]
        times = 1 / content(terms) if terms else Fraction(1)
        if left_terms and abs(times * left_terms[0].number) > _LARGEST_MULTIPLIER:
            times = 1 / abs(left_terms[0].number)
        left_text = without_brackets(terms_text(left_terms, times, claim_power))
    rest = (left - right) * to_fmpq(times)
    parts = [terms_text(right_terms, times), _rest_text(branch, rest, modulo)]
    # A sum whose sign is that of a condition, and not of its terms, stands as one term.
    by_terms = (branch.written_signs(x) for x in term_texts(record["right"]))
    if reduce(sum_signs, by_terms, ZERO) >= NONZERO and not signs >= NONZERO:
        parts[0] = f"({without_brackets(parts[0])})"
    if modulo is None and signs_by_terms(before, rest) >= NONZERO:
        parts[1] = f"({parts[1]})"
    right_text = " + ".join(x for x in parts if x != "0").replace("+ -", "- ") or "0"
    lead = "Then" if is_new_claim else "We have"
    if not is_new_claim or denial or left != right:
        branch.say(f"{lead} {branch.formula(f'{left_text} = {right_text}', '.')}")
    if modulo is not None and rest:
        equation = comparison_text(modulo, ZERO)
        reason = (
            f", since ${equation}$" if len(equation) <= LONGEST_INLINE else " by the conditions"
        )
        branch.say(f"The last term is 0{reason}.")

    word = sign_word(frozenset(sign(times) * x for x in signs))
    if is_new_claim:
        if denial:
            branch.say(f"{denial}the right side would be {word}. So it is enough to show that")
        else:
            branch.say(
                f"By the conditions, ${branch.letter}$ is {word}. For a contradiction, we show that"
            )
        branch.say(f"${branch.aim}$.")
        return [branch]
    if step.is_last and left_signs.isdisjoint(signs):
        if is_direct and denial and left_terms:
            whole = f"{record['right']} + ({left - right if modulo is None else 0})"
            branch.say(f"{_why(branch, whole, signs, word)}, so ${aim}$.")
        else:
            verb = "would be" if denial else "is"
            clash = f"the left side {verb} {sign_word(left_signs)} and the right side {word}"
            branch.say(f"{denial or 'But '}{clash}, which is absurd.")
        return []
    if (known := left_signs & signs) in RELATION_OF_SIGNS:
        fact = branch.formula(f"{left_text} {RELATION_OF_SIGNS[known]} 0", ".")
        branch.say(f"Suppose that ${aim}$ fails." if denial else "")
        branch.say(f"By the signs of the terms, {fact}")
    return move_on(branch, goal)


def _rest_text(branch: SolutionBranch, rest: fmpq_mpoly, modulo: fmpq_mpoly | None) -> str:
    if modulo is None or not rest:
        return collected_text(rest)
    multiple = rest / modulo
    number = work.content(multiple) * sign(multiple.leading_coefficient())
    factors = branch.polynomial_text(multiple / number), f"({expanded_text(modulo)})"
    shown = (x if len(term_texts(x)) == 1 else bracketed(x) for x in factors if x != "1")
    return sum_text([Term(to_fraction(number), tuple(shown))])


def _why(branch: SolutionBranch, text: str, signs: frozenset[int], word: str) -> str:
    """Say why the right side has its sign."""
    is_plain = not read_expression(by_variables_alone(branch.goal), text).signs >= NONZERO
    lead = "No term" if is_plain else "By the conditions, no term"
    if signs == ZERO:
        return "The right side is 0"
    wrong = "negative" if 1 in signs else "positive"
    return f"{lead} on the right is {wrong}{'' if 0 in signs else f', and one is {word}'}"


def _cells(branch: SolutionBranch, step: ReplayedStep) -> Branches:
    goal, names = branch.goal, step.record["variables"]
    facts = [x for x in goal.facts if work.names_of(*x.parts) <= set(names) and x.signs != NONZERO]
    if goal.claim is not None and work.names_of(*goal.claim.parts) <= set(names):
        branch.show_subject()
        where = f"wherever {branch.facts_text(facts, '.')}" if facts else "everywhere."
        found = f"${branch.aim}$ {where}"
    else:
        found = f"no point has {branch.facts_text(facts, '.')}"
    if len(names) == 1:
        branch.say(f"An exact test at the real roots in ${names[0]}$ and between them shows that")
    else:
        branch.say(
            "The rest is a computation, which the verifier repeats. The curves on which the "
            f"polynomials vanish cut the $({', '.join(names)})$ plane into cells on which no sign "
            "changes, and an exact test of each cell shows that"
        )
    branch.say(found)
    return []


IDENTITY_TELLERS: dict[str, Teller] = {"divide": _divide, "identity": _identity, "cells": _cells}
