"""The sentences for goals whose variables are n and sums or products over the x_i."""

import re
from collections.abc import Mapping, Sequence

from flint import fmpq, fmpq_mpoly

from qegen.algebra.formula import NONZERO
from qegen.algebra.rationals import to_fraction
from qegen.algebra.roots import sign
from qegen.algebra.terms import SPACED, Term, positive_first_text
from qegen.decide.point_text import counted
from qegen.language.syntax.names import natural_order
from qegen.proofs.solutions.branches import SolutionBranch, new_conditions
from qegen.proofs.solutions.formulas import (
    bracketed,
    expanded_text,
    listed,
    quotient_text,
    root_text,
    shortest_text,
)
from qegen.proofs.solutions.tellers import Branches, ReplayedStep, Teller, move_on, rests_on
from qegen.proofs.solutions.written import term_texts, written_text
from qegen.support.errors import printable
from qegen.verifier import work
from qegen.verifier.expressions import read_polynomial
from qegen.verifier.goals import Fact, Goal, GoalTotals
from qegen.verifier.questions import FirstGoal

_OPERATORS = {"sum": "sum", "product": "prod", "max": "max", "min": "min"}


def name_totals(branch: SolutionBranch, link: FirstGoal) -> None:
    """Say what each variable of a first goal stands for, and what is known of them."""
    goal, totals = link.goal, _totals(link.goal)
    meanings = {x: printable(tree.text).replace("$", "") for x, tree in link.meanings.items()}
    for name, index, top, bottom in totals.roots:
        meanings[name] = root_text(_term_text(totals, top, bottom), index)
    for name, kind, top, bottom, _ in totals.members:
        term = _at_index(totals, _term_text(totals, top, bottom))
        is_bare = kind == "sum" and " " not in re.sub(r"\(.*\)", "", term)
        meanings[name] = f"{_OPERATORS[kind]} {term}" if is_bare else f"{_OPERATORS[kind]}({term})"
    named = [
        f"{x} = {meanings[x]}" for x in sorted(goal.variables, key=natural_order) if x in meanings
    ]
    branch.say(f"Put {branch.formulas(named, '.')}" if named else "")
    facts = [x for x in goal.facts if x.signs != NONZERO and _is_stated(x, link)]
    branch.say(f"We are given {branch.facts_text(facts, '.')}" if facts else "")


def _is_stated(fact: Fact, link: FirstGoal) -> bool:
    """Whether it says more than the range of n and the definitions of the roots."""
    names = work.names_of(*fact.parts)
    sums = {x.name for x in _totals(link.goal).members}
    return not names.isdisjoint(sums)


def _totals(goal: Goal) -> GoalTotals:
    assert goal.totals is not None
    return goal.totals


def _term_text(totals: GoalTotals, top: fmpq_mpoly, bottom: fmpq_mpoly) -> str:
    """Write a quotient, with each root that depends on x in the place of its name."""
    if bottom.leading_coefficient() < 0 or (top.leading_coefficient() < 0 and len(bottom) > 1):
        top, bottom = -top, -bottom
    text = quotient_text(shortest_text(top), shortest_text(bottom))
    for name, index, *radicand in reversed(totals.roots):
        if name in totals.running and re.search(rf"\b{name}\b", text):
            root = root_text(_term_text(totals, *radicand), index)
            text = re.sub(rf"\b{name}\b(?=\^)", bracketed(root), text)
            text = re.sub(rf"\b{name}\b", root, text)
    return text


def _at_index(totals: GoalTotals, text: str) -> str:
    return re.sub(rf"\b{totals.running[0]}\b", "x_i", text)


def _terms(totals: GoalTotals) -> dict[str, str]:
    """Return the term of each total. The number n is the sum of ones."""
    return {"n": "1"} | {name: _term_text(totals, *x) for name, _, *x, _ in totals.members}


def _combination(weights: Mapping[str, fmpq_mpoly], texts: Mapping[str, str]) -> str:
    """Write the weights times the texts, with the positive terms first."""
    terms = []
    for name, weight in sorted(weights.items(), key=lambda x: x[0] == "n"):
        number = work.content(weight) * sign(weight.leading_coefficient())
        rest = shortest_text(weight / number) if weight else "1"
        factors = [x if len(term_texts(x)) == 1 else f"({x})" for x in (rest, texts[name])]
        product = " ".join(x for x in factors if x != "1").replace(" 1/", "/")
        if product.startswith("1/") and number.q == 1:
            product, number = f"{abs(number)}{product[1:]}", fmpq(sign(number))
        terms.append(Term(to_fraction(number), (product,) if product else ()))
    return positive_first_text(terms, SPACED)


def _bound_texts(goal: Goal, weights: Mapping[str, fmpq_mpoly], relation: str) -> tuple[str, str]:
    """Return the bound on one term and their sum, with the most involved term on the left."""
    main = max(weights, key=lambda name: (name != "n", name[0] != "P", len(name), name))
    way = -1 if weights[main].leading_coefficient() < 0 else 1
    sides = {main: way * weights[main]}, {x: -way * y for x, y in weights.items() if x != main}
    products = ([weight * goal.variable(name) for name, weight in x.items()] for x in sides)
    sums = (shortest_text(sum(x, goal.ring.constant(0))) for x in products)
    between = f" {relation if way > 0 else relation.replace('>', '<')} "
    return between.join(_combination(x, _terms(_totals(goal))) for x in sides), between.join(sums)


def _weights(goal: Goal, step: ReplayedStep) -> dict[str, fmpq_mpoly]:
    found = {name: read_polynomial(goal, text) for name, text in step.record["weights"].items()}
    return {name: x for name, x in found.items() if x} or {"n": goal.ring.constant(0)}


def _with_lemmas(branch: SolutionBranch, step: ReplayedStep, ending: str) -> Branches:
    """Open a lemma for each goal but the last, in which the branch goes on with the `ending`.

    A lemma that is evident is not told, unless it is the main one.
    """
    *needs, last = step.goals
    proofs, lemmas, totals = step.proofs[:-1], [], _totals(branch.goal)
    denial = str(branch.claim.normalised().polynomial) if branch.goal.claim else None
    denials = [[x for x in goal.facts if str(x.polynomial) == denial] for goal in needs]
    if denial and any(map(rests_on, denials, needs, proofs)):
        branch.say(f"We may suppose here that ${branch.aim}$ fails.")
    branch.end_paragraph()
    count, names = 0, {"term": "Proof of the bound.", "logarithms": "The sign of the derivative."}
    is_whole = all(x.kind == "sum" and x.denominator.is_one() for x in totals.members)
    main_lead = "It says that" if is_whole else "With denominators cleared, it says that"
    for goal, proof in zip(needs, proofs, strict=True):
        is_main = goal is needs[-1] and step.record["step"] in names
        is_told = is_main or bool(proof)
        count += is_told
        lemma = branch.case(count, goal)
        lemma.label = names[step.record["step"]] if is_main else f"Check {count}."
        lemma = lemma if is_told else lemma.unheard()
        used = work.names_of(*goal.claim.parts) if goal.claim else set()
        for name, index, *radicand in totals.roots:
            if name in totals.running and name in used:
                lemma.say(f"Put ${name} = {root_text(_term_text(totals, *radicand), index)}$.")
        if facts := [x for x in new_conditions(branch.goal, goal) if _is_bound(x, totals)]:
            lemma.say(f"Here {lemma.facts_text(facts, '.')}")
        lemma.name_claim()
        lead = main_lead if is_main else "The argument needs"
        lemma.say(f"{lead} ${lemma.aim}$, where {lemma.definition()}")
        lemmas.append(lemma)
    branch.say(ending)
    return [*lemmas, *move_on(branch, last)]


def _is_bound(fact: Fact, totals: GoalTotals) -> bool:
    names = work.names_of(*fact.parts)
    return totals.running[0] in names and names.isdisjoint(totals.running[1:])


def _term(branch: SolutionBranch, step: ReplayedStep) -> Branches:
    goal, relation = branch.goal, step.record["relation"]
    totals, weights = _totals(goal), _weights(goal, step)
    bound, added = (branch.formula(x, ".") for x in _bound_texts(goal, weights, relation))
    branch.say(f"Each value ${totals.running[0]}$ of the $x_i$ satisfies {bound}")
    ending = f"Adding these $n$ bounds gives {added}"
    if step.record.get("narrows"):
        each = new_conditions(totals.each, _totals(step.goals[-1]).each)
        narrowed = f", so that {branch.facts_text(each, '.')}" if each else "."
        ending += f" The gap in one bound is at most the gap in their sum{narrowed}"
    return _with_lemmas(branch, step, ending)


def _product(branch: SolutionBranch, step: ReplayedStep) -> Branches:
    name, relation = step.record["total"], step.record["relation"]
    factor = _terms(_totals(branch.goal))[name]
    branch.say(f"Each factor of ${name}$ satisfies ${factor} {relation} 0$.")
    return _with_lemmas(branch, step, f"So ${name} {relation} 0$.")


def _logarithms(branch: SolutionBranch, step: ReplayedStep) -> Branches:
    record, goal = step.record, branch.goal
    totals, weights = _totals(goal), _weights(goal, step)
    terms, sums, x = _terms(totals), {name: name for name in weights}, totals.running[0]
    for number, logarithm in enumerate(record["logarithms"]):
        key, powers = f"log{number}", sorted(logarithm["powers"].items())
        weights[key] = read_polynomial(goal, logarithm["weight"])
        terms[key] = f"ln({_monomial([(terms[name], k) for name, k in powers])})"
        sums[key] = f"{_monomial(powers)} - 1"
    weights = {name: weight for name, weight in weights.items() if weight}
    point = written_text(record["at"])
    ends = [(record[key], side) for key, side in (("low", ">"), ("high", "<")) if record[key]]
    where = listed(f"${x} {side} {written_text(end)}$" for end, side in ends) if ends else ""
    branch.say(f"Consider {branch.formula(f'phi({x}) = {_combination(weights, terms)}', '.')}")
    branch.say(
        f"We check that $phi({point}) >= 0$, and that $phi'({x})$ has the sign of "
        f"${x} - {bracketed(point) if re.search('[-+]', point) else point}$"
        f"{f' where {where}' if where else ''}. Then $phi(x_i) >= 0$ for every $i$."
    )
    added = branch.formula(f"{_combination(weights, sums)} >= 0", ".")
    return _with_lemmas(branch, step, f"Add these, and use $ln t <= t - 1$, to get {added}")


def _monomial(powers: Sequence[tuple[str, int]]) -> str:
    def product(way: int) -> str:
        chosen = [(text, way * k) for text, k in powers if way * k > 0]
        if len(chosen) == 1 and chosen[0][1] == 1:
            return chosen[0][0]
        return " ".join(bracketed(x) + (f"^{k}" if k > 1 else "") for x, k in chosen) or "1"

    return quotient_text(product(1), product(-1))


def _few_values(branch: SolutionBranch, step: ReplayedStep) -> Branches:
    record, before, (goal,) = step.record, branch.goal, step.goals
    power = record.get("power", 1)
    blocks = [*record["blocks"], *filter(None, map(record.get, ("low", "high")))]
    values = (x.get("value") or expanded_text(read_polynomial(before, x["bound"])) for x in blocks)
    shares = [
        f"${x['count']}$ of them equal ${value}$" for x, value in zip(blocks, values, strict=True)
    ]
    most, subject = len(record["blocks"]), "x_i" if power == 1 else f"x_i^{power}"
    branch.say(
        "By the half-degree principle (Timofte; Riener), it is enough to consider points at which "
        f"the ${subject}$ take at most {counted(most, 'value')}"
        f"{' besides the extreme ones' if blocks[most:] else ''}. Say that {listed(shares)}."
    )
    branch.say(f"Then {branch.facts_text(new_conditions(before, goal), '.')}")
    return move_on(branch, goal)


TOTAL_TELLERS: dict[str, Teller] = {
    "term": _term,
    "product": _product,
    "logarithms": _logarithms,
    "values": _few_values,
}
