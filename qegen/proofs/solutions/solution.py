"""The solution that an accepted certificate of version 2 stands for."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from qegen.algebra.progressions import set_text
from qegen.proofs.certifying import values_of
from qegen.proofs.outline import Paragraph, Section
from qegen.proofs.solutions.branches import SolutionBranch, SolutionPage
from qegen.proofs.solutions.equality import equality_sentence
from qegen.proofs.solutions.formulas import (
    listed,
    meaning_text,
    mostly_positive,
    product_text,
    quotient_text,
)
from qegen.proofs.solutions.identities import IDENTITY_TELLERS
from qegen.proofs.solutions.tellers import TELLERS, ReplayedStep
from qegen.proofs.solutions.totals import TOTAL_TELLERS, name_totals
from qegen.verifier import work
from qegen.verifier.proof_trees import apply_step
from qegen.verifier.questions import FirstGoal, Question, goals_in_totals, goals_in_variables

# Unless the whole is asked for, cases are told while they end in so few leaves together.
_MOST_LEAVES = 8
TELLERS_BY_KIND = TELLERS | IDENTITY_TELLERS | TOTAL_TELLERS
_ENDINGS = {"identity": "an identity", "cells": "a computation with cells"}
_ABRIDGED = "What is left out here is in the certificate, and --verbose shows it."


def solution_sections(certificate: str, *, whole: bool) -> list[Section]:
    record = json.loads(certificate)
    values = (record[key] for key in Question._fields)
    question = Question(*(tuple(x) if isinstance(x, list) else x for x in values))  # type: ignore[arg-type]
    proofs = [x for part in record["proofs"] for x in _sections(question, part, record["n"], whole)]
    # The point at one n stands above the solution.
    return proofs + [_failing(x) for x in record["failures"] if x["n"]["last"] is None]


def _failing(failure: dict[str, Any]) -> Section:
    blocks = listed(f"${x['count']}$ equal to ${x['value']}$" for x in failure["point"])
    text = f"Of the $x_i$, take {blocks}. This point is a counterexample at each of these $n$."
    return Section(f"Failure for ${values_of(failure)}$", paragraphs=(Paragraph(text),))


def _sections(
    question: Question, part: dict[str, Any], one_n: str | None, whole: bool
) -> Iterator[Section]:
    values = values_of(part)
    if part["in"] == "variables":
        links = goals_in_variables(question, values.first)
    else:
        links = goals_in_totals(question, values.first, values.last)
    for number, (link, proof) in enumerate(zip(links, part["links"], strict=True), 1):
        own = () if link.goal.totals else (x for x in link.goal.variables if x not in link.meanings)
        taken = {*link.goal.variables, *re.findall(r"\w+", json.dumps(proof))}
        page = SolutionPage(whole, tuple(own), taken)
        _tell(_opened(SolutionBranch(page, link.goal), link), proof, _MOST_LEAVES)
        closing = [equality_sentence(question, values, number - 1, link, proof)]
        closing += [_ABRIDGED] if page.is_abridged else []
        title = f"Proof of inequality {number} of the chain" if links[1:] else "Proof"
        title += "" if one_n else f" for ${set_text([values])}$"
        yield Section(title, paragraphs=(*page.paragraphs, *map(Paragraph, filter(None, closing))))


def _opened(branch: SolutionBranch, link: FirstGoal) -> SolutionBranch:
    """Name the roots and the sums, and bring the difference to one denominator."""
    is_turned = link.smaller.place.start < link.larger.place.start
    if link.goal.totals:
        name_totals(branch, link)
    else:
        sides = [meaning_text(x) for x in (link.larger, link.smaller)]
        relation = ("<" if is_turned else ">") + ("" if 0 in branch.claim.signs else "=")
        statement = f" {relation} ".join(reversed(sides) if is_turned else sides)
        branch.say(f"We show that {branch.formula(statement, '.')}")
        if named := [f"{x} = {meaning_text(tree)}" for x, tree in link.meanings.items()]:
            branch.say(f"Put {branch.formulas(named, '.')}")
    branch.say("The variables are not all 0." if link.spares_origin else "")
    difference = "right side minus the left" if is_turned else "left side minus the right"
    way = 1 if branch.claim.polynomial == link.numerator else -1
    if not link.denominator:
        branch.name_claim(Fraction(way))
        if link.goal.totals or link.meanings:
            branch.say(f"The {difference} is {branch.definition()}")
        else:
            branch.say(f"Let ${branch.letter}$ be the {difference}.")
        return branch
    whole = Fraction(int(work.content(link.numerator).q))
    turn, factors = mostly_positive(link.denominator)
    if not branch.claim.divisors and turn != way:
        turn, factors = way, list(link.denominator)
        whole *= way
    branch.name_claim(way * turn * abs(whole))
    fraction = quotient_text(branch.letter, product_text(whole, factors))
    branch.say(f"The {difference} is {branch.formula(fraction, ',')} where {branch.definition()}")
    reason = "So" if branch.claim.divisors else "The denominator is positive, so"
    branch.say(f"{reason} we need ${branch.aim}$.")
    return branch


def _tell(branch: SolutionBranch, proof: list[Any], room: int) -> None:
    """Tell a list of steps. `room` is how many leaves may be told, unless the page is whole."""
    branches = [branch]
    for place, record in enumerate(proof):
        is_split = sum(map(bool, record.get("then", ()))) != 1 and "then" in record
        is_split &= record["step"] not in TOTAL_TELLERS
        if is_split and not branch.page.whole and len(record["then"]) > max(room, 1):
            _summarise(branch, proof[place:])
            return
        previous = proof[place - 1]["step"] if place else ""
        rest = record.get("then", [proof[place + 1 :]])
        own = {key: value for key, value in record.items() if key != "then"}
        step = ReplayedStep(own, apply_step(branch.goal, own), rest, previous)
        branches = TELLERS_BY_KIND[record["step"]](branch, step)
    if proof and "then" in proof[-1]:
        cases = list(zip(branches, proof[-1]["then"], strict=True))
        sizes = [len(_leaves(steps)) for _, steps in cases]
        for (case, steps), size in zip(cases, sizes, strict=True):
            share = size if sum(sizes) <= room else room // len(cases)
            _tell(case, steps, share if is_split else room)
        return
    for last in branches:
        last.conclude()
    branch.end_paragraph()


def _leaves(proof: list[Any]) -> list[str]:
    """Return how each branch ends."""
    if proof and "then" in proof[-1]:
        return [leaf for steps in proof[-1]["then"] for leaf in _leaves(steps)]
    return [_ENDINGS.get(proof[-1]["step"] if proof else "", "terms of one sign")]


def _summarise(branch: SolutionBranch, proof: list[Any]) -> None:
    endings = Counter(_leaves(proof))
    counts = listed(f"{count:,} in {ending}" for ending, count in endings.most_common())
    how = f"they end {counts}" if len(endings) > 1 else f"each ends in {next(iter(endings))}"
    branch.say(f"This is split into {endings.total():,} cases, and {how}.")
    branch.page.is_abridged = True
    branch.end_paragraph()
