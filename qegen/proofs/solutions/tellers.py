"""The sentences for the steps that split a goal into cases or change its variables.

A teller gets a branch at the goal before a step, and the goals that the verifier makes of it. It
returns a branch for each of those: the same one moved on, or a new one for each case.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from qegen.algebra import checked
from qegen.algebra.formula import NONZERO, SIGNS_OF_RELATION, ZERO
from qegen.algebra.terms import Term, sum_text
from qegen.proofs.solutions.branches import (
    SolutionBranch,
    limited_work,
    new_conditions,
    signs_of_variables,
)
from qegen.proofs.solutions.formulas import (
    comparison_text,
    expanded_text,
    listed,
    quotient_text,
    root_text,
)
from qegen.proofs.solutions.written import written_text
from qegen.verifier.expressions import read_expression, read_polynomial
from qegen.verifier.goals import Fact, Goal
from qegen.verifier.proof_trees import check_proof
from qegen.verifier.reading import Rejected
from qegen.verifier.steps.equal_variables import equal_patterns


class ReplayedStep(NamedTuple):
    record: dict[str, Any]
    goals: list[Goal]
    # The rest of the proof for each of the goals.
    proofs: list[list[Any]]
    # The kind of the step before it in its list, if there is one.
    previous: str

    @property
    def is_last(self) -> bool:
        return self.proofs == [[]]


_WORK_FOR_A_TRIAL = 100_000

Branches = list[SolutionBranch]
Teller = Callable[[SolutionBranch, ReplayedStep], Branches]


def in_cases(branch: SolutionBranch, goals: Sequence[Goal], openings: Sequence[str]) -> Branches:
    """Open a case for each goal. A single one needs no number."""
    if len(goals) > 1:
        branch.end_paragraph()
    cases = [branch.case(k, branch.goal) for k, _ in enumerate(goals, 1)] if goals[1:] else [branch]
    for case, goal, opening in zip(cases, goals, openings, strict=False):
        case.say(opening)
        move_on(case, goal)
    return cases[: len(goals)]


def move_on(branch: SolutionBranch, goal: Goal) -> Branches:
    """Take a goal whose claim has the same value, but perhaps other variables or fewer divisors."""
    before, claim = branch.goal.claim, goal.claim
    branch.goal = goal
    if before is None or claim is None:
        return [branch]
    old = str(before.polynomial)
    if len(before.divisors) == len(claim.divisors):
        branch.is_shown &= str(claim.polynomial) == old
    elif old in (str(claim.polynomial), str(-claim.polynomial)):
        branch.scale *= 1 if old == str(claim.polynomial) else -1
        if not claim.divisors:
            branch.say(f"With the sign of the denominator known, we need ${branch.aim}$.")
    else:
        branch.restate("By the signs in the denominator,")
    return [branch]


def _cases(branch: SolutionBranch, step: ReplayedStep) -> Branches:
    polynomial = read_polynomial(branch.goal, step.record["on"])
    facts = [Fact(polynomial, SIGNS_OF_RELATION[x]) for x in step.record["relations"]]
    return _supposing(branch, step, [[x] for x in facts])


def _alternatives(branch: SolutionBranch, step: ReplayedStep) -> Branches:
    return _supposing(branch, step, branch.goal.choices[step.record["index"]])


def _integers(branch: SolutionBranch, step: ReplayedStep) -> Branches:
    p = read_polynomial(branch.goal, step.record["on"])
    facts = Fact(p, SIGNS_OF_RELATION["<="]), Fact(p - 1, SIGNS_OF_RELATION[">="])
    return _supposing(branch, step, [[x] for x in facts])


def _supposing(
    branch: SolutionBranch, step: ReplayedStep, cases: Sequence[Sequence[Fact]]
) -> Branches:
    proofs, texts = step.proofs, [branch.facts_text(x, ".") for x in cases]
    if len(cases) == 1 or sum(map(bool, proofs)) != 1:
        lead = "Suppose that" if cases[1:] else "We have"
        return in_cases(branch, step.goals, [f"{lead} {text}" for text in texts])
    # Cases that need no step are settled in passing, and the one that is left needs no number.
    branches = [branch if proof else branch.unheard() for proof in proofs]
    for case, goal, text in zip(branches, step.goals, texts, strict=True):
        if case is not branch:
            case.say(f"Suppose first that {text}")
            move_on(case, goal)
            case.conclude()
            branch.sentences += case.sentences
    main = branches.index(branch)
    branch.say(f"That leaves {texts[main]}")
    move_on(branch, step.goals[main])
    return branches


def _forget(branch: SolutionBranch, step: ReplayedStep) -> Branches:
    """To leave a condition unused needs no word, unless a symmetry depends on it."""
    (goal,) = step.goals
    gone = [x for x in branch.goal.facts if x not in goal.facts and x.signs != NONZERO]
    if gone and step.proofs[0] and step.proofs[0][0]["step"] in ("order", "scale"):
        branch.say(f"We can do without {branch.facts_text(gone, '.')}")
    if goal.claim is None and branch.goal.claim is not None:
        branch.say("We show that no point meets the conditions here.")
    return move_on(branch, goal)


def _order(branch: SolutionBranch, step: ReplayedStep) -> Branches:
    goal, moves = branch.goal, step.record["moves"]
    least, gaps = read_polynomial(goal, step.record["least"]), []
    for move in moves:
        images = [read_polynomial(goal, move.get(name, name)) for name in goal.variables]
        gaps += [gap] if (gap := checked.composed(least, images) - least) else []
    if not gaps:
        return move_on(branch, step.goals[0])
    texts = list(dict.fromkeys(comparison_text(-x, SIGNS_OF_RELATION["<="]) for x in gaps))
    is_cyclic = all(any(move.get(y, y) != x for x, y in move.items()) for move in moves)
    kind = "symmetry in the signs" if "-" in str(moves) else "symmetry"
    kind = f"cyclic {kind}" if is_cyclic and "-" not in str(moves) else kind
    if branch.letters and step.previous == "substitute":
        branch.show_subject()
    branch.say(f"By {kind} take {listed(f'${x}$' for x in _chained(texts))}.")
    return move_on(branch, step.goals[0])


def _chained(comparisons: list[str]) -> list[str]:
    """Join a <= b and b <= c into a <= b <= c."""
    chains = [x.split(" <= ") if "<=" in x else x.split(" >= ")[::-1] for x in comparisons]
    for _ in comparisons:
        for low, high in ((x, y) for x in chains for y in chains if x is not y and x[-1] == y[0]):
            chains.remove(high)
            low += high[1:]
            break
    return [f"{x[1]} >= 0" if x[0] == "0" and not x[2:] else " <= ".join(x) for x in chains]


def _scale(branch: SolutionBranch, step: ReplayedStep) -> Branches:
    form, signs = read_expression(branch.goal, step.record["fix"])
    values = [f"{expanded_text(form)} = {x}" for x in (1, 0, -1) if x in signs]
    own = [x for x in branch.goal.variables if x in branch.page.cycle]
    weights = {x: step.record["weights"].get(x, 0) for x in own}
    reason = "Everything is homogeneous"
    if len(set(weights.values())) > 1:
        reason += f" if {listed(f'${x}$ has degree {k}' for x, k in weights.items())}"
    if len(values) == 1:
        return in_cases(branch, step.goals, [f"{reason}, so take ${values[0]}$."])
    branch.say(f"{reason}, so we may scale the variables.")
    return in_cases(branch, step.goals, [f"Suppose that ${x}$." for x in values])


def _homogenise(branch: SolutionBranch, step: ReplayedStep) -> Branches:
    before, (goal,) = branch.goal, step.goals
    form = read_polynomial(before, step.record["by"])
    lead = f"Use ${comparison_text(form - 1, ZERO)}$ to give all terms the same degree."
    branch.say(lead)
    branch.goal = goal
    _carry_conditions(branch, before, step.proofs[0])
    if before.claim != goal.claim:
        is_settled = before.claim and len(before.claim.divisors) > len(branch.claim.divisors)
        branch.restate("That shows the sign of the denominator, and" if is_settled else "Then")
    return [branch]


def _name(branch: SolutionBranch, step: ReplayedStep) -> Branches:
    index, texts = step.record["root"], []
    for name, record in step.record["as"].items():
        texts.append(f"{name} = {root_text(written_text(record, branch.claim_text), index)}")
    branch.say(f"Put {branch.formulas(texts, '.')}")
    return move_on(branch, step.goals[0])


def _substitute(branch: SolutionBranch, step: ReplayedStep) -> Branches:
    before, (goal,) = branch.goal, step.goals
    put, where = step.record["put"], step.record["where"]
    values = {name: written_text(record) for name, record in put.items()}
    equations = [f"{name} = {value}" for name, value in values.items()]
    signs = signs_of_variables(goal, sorted(where))
    if not where:
        if not all(any(x in said for said in branch.sentences[-2:]) for x in equations):
            is_plain = step.previous == "name" or all(map(str.isdigit, values.values()))
            lead = "Substitute" if is_plain else "Use the conditions to substitute"
            branch.say(f"{lead} {branch.formulas(equations, '.')}")
    else:
        if where.keys().isdisjoint(put):
            action = f"put {branch.formulas(equations, ',' if signs else '.')}"
            action += f" where {signs}." if signs else ""
        else:
            action = f"replace {listed(f'${x}$ by ${y}$' for x, y in values.items())}"
            action += f", with new {signs}." if signs else "."
        if step.previous == "order" and branch.sentences:
            branch.sentences[-1] = f"{branch.sentences[-1][:-1]}, and {action}"
        else:
            branch.say(action[0].upper() + action[1:])
    is_polynomial = all(isinstance(x, str) for x in put.values())
    if where and not (is_polynomial and all(isinstance(x, str) for x in where.values())):
        inverse = (f"${x} = {written_text(y, branch.claim_text)}$" for x, y in where.items())
        branch.say(f"Such values exist: take {listed(inverse)}.")
    if is_polynomial:
        move_on(branch, goal)
    else:
        branch.goal = goal
        branch.restate("After clearing denominators,")
    _carry_conditions(branch, before, step.proofs[0])
    return [branch]


def _carry_conditions(branch: SolutionBranch, before: Goal, proof: list[Any]) -> None:
    """Show the conditions in their new form, if the rest of the proof needs them."""
    if (facts := new_conditions(before, branch.goal)) and rests_on(facts, branch.goal, proof):
        branch.say(f"The conditions become {branch.facts_text(facts, '.')}")


def rests_on(facts: Sequence[Fact], goal: Goal, proof: list[Any]) -> bool:
    """Whether the proof may need these facts. A long one is not tried without them."""
    try:
        with limited_work(_WORK_FOR_A_TRIAL):
            check_proof(replace(goal, facts=tuple(x for x in goal.facts if x not in facts)), proof)
    except Rejected:
        return True
    return False


def _subdivide(branch: SolutionBranch, step: ReplayedStep) -> Branches:
    ray = {name: Fraction(size) for name, size in sorted(step.record["at"].items())}
    scaled = {x: quotient_text(x, str(size)) for x, size in ray.items()}
    branch.say(f"Consider the least of {listed(f'${x}$' for x in scaled.values())}.")
    openings = []
    for least, size in ray.items():
        sums = {x: [Term(ray[x] / size, (least,)), Term(1, (x,))] for x in ray if x != least}
        swaps = listed(f"${x}$ by ${sum_text(terms)}$" for x, terms in sums.items())
        signs = f"${', '.join(sums)} >= 0$"
        openings.append(f"If it is ${scaled[least]}$, replace {swaps}, with new {signs}.")
    before, cases = branch.goal, in_cases(branch, step.goals, openings)
    for case, proof in zip(cases, step.proofs, strict=True):
        _carry_conditions(case, before, proof)
    return cases


def _equal(branch: SolutionBranch, step: ReplayedStep) -> Branches:
    names, openings = ", ".join(step.record["variables"]), []
    for values in equal_patterns(branch.goal, step.record):
        texts = ((name, expanded_text(value)) for name, value in values.items())
        put = [f"${name} = {text}$" for name, text in texts if name != text]
        openings.append(f"Put {listed(put)}." if put else "")
    bounds = [x for x in map(step.record.get, ("low", "high")) if x is not None]
    ends = "".join(f", or equal to ${written_text(x)}$" for x in bounds)
    branch.say(
        f"The problem is symmetric in ${names}$, and of low degree in their elementary symmetric "
        f"polynomials. By the half-degree principle (the $pqr$ method), we may take some of them "
        f"equal to each other{ends}."
    )
    return in_cases(branch, step.goals, openings)


TELLERS: dict[str, Teller] = {
    "cases": _cases,
    "alternatives": _alternatives,
    "integers": _integers,
    "forget": _forget,
    "order": _order,
    "scale": _scale,
    "homogenise": _homogenise,
    "name": _name,
    "substitute": _substitute,
    "subdivide": _subdivide,
    "equal": _equal,
}
