"""Choose the method of elimination, by trying each for a counted amount of work.

No method is best everywhere, and nothing cheap predicts which is. So the direct one comes first,
where it applies, and then the others take turns with growing budgets. Since work is counted and not
timed, every machine gives the same formula.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain, compress, count
from typing import Any

from qegen.algebra import formula as logic
from qegen.algebra.formula import And, Atom, Or
from qegen.real.elimination import closed
from qegen.real.elimination.case_tree import CaseTree
from qegen.real.elimination.postponing import Postponed, Postponer, around_postponed, has_postponed
from qegen.real.elimination.prenex import PrenexFormula, theta_facts
from qegen.real.elimination.quantifiers import Eliminator, SeveralNonlinear
from qegen.real.elimination.stepwise import (
    BY_CELLS,
    BY_EVERYTHING,
    BY_SUBSTITUTION,
    BY_TREES,
    StepwiseEliminator,
    Tactics,
)
from qegen.real.elimination.structure import independent_groups, with_lower_powers
from qegen.real.elimination.substitution import factor_degree
from qegen.real.frozen import Variables
from qegen.real.simplify import SignFormula, formula_variables, simplify
from qegen.support.budget import Budget, OutOfBudget
from qegen.support.errors import InputError
from qegen.support.reach import HAS_EXTRA_TIME, report_stage

# The steps that each method gets in each round.
ROUNDS = (400_000, 2_000_000, 8_000_000)
# With extra time, further rounds follow, each this many times as long as the last.
_GROWTH = 3

_MOST_DECOMPOSED_PARAMETERS = 5
# An answer with no more atoms than this is not worth a search for a shorter one.
_SHORT = 6
# What a decision at run time counts for, in atoms.
_ATOMS_OF_POSTPONED = 20

_Method = Callable[[Budget], SignFormula]


def by_best_method(question: PrenexFormula, postponer: Postponer | None = None) -> SignFormula:
    """Return an equivalent formula. With a postponer, some of its subjects may be `Postponed`."""
    body, blocks = question.body, question.blocks
    if len(blocks) > 1 and isinstance(body, And | Or):
        # A quantifier needs to reach only the parts that hold its variable.
        connect = logic.all_of if isinstance(body, And) else logic.any_of
        groups = independent_groups(_bound_variables(question), body.parts)
        if len(groups) > 1:
            parts = (PrenexFormula(question.ring, question.prefix, connect(x)) for x in groups)
            whole = connect(by_best_method(part, postponer) for part in parts)
            return around_postponed(whole, partial(simplify, facts=theta_facts(question.ring)))
    names = ", ".join(question.ring.names[v] for v in sorted(_bound_variables(question)))
    report_stage(f"eliminating {names}" if names else "simplifying")
    direct = partial(directly, question, postponer=postponer)
    rounds = _rounds(question, postponer)
    try:
        if len(_bound_variables(question)) > 1 and _parameters(question):
            # Where the direct method is slow with several variables, another is often quick.
            with suppress(OutOfBudget):
                budget = Budget(ROUNDS[1])
                return direct(CaseTree(budget), budget=budget)
            if (answer := next(rounds)) is not None:
                return answer
        return direct(CaseTree())
    except SeveralNonlinear:
        refusal = InputError(
            "too large: no method eliminates these quantifiers within its limit of work;"
            " put numbers for some parameters, use fewer variables or lower degrees,"
            " or allow more work with a --timeout of a minute or more"
        )
    except InputError as error:
        refusal = error
    for answer in rounds:
        if answer is not None:
            return answer
    raise refusal


def directly(
    question: PrenexFormula,
    outermost: CaseTree,
    *,
    may_solve: bool = True,
    budget: Budget | None = None,
    postponer: Postponer | None = None,
) -> SignFormula:
    """Eliminate by Fourier-Motzkin and the Sturm tree, which takes one nonlinear variable."""
    inner = partial(Eliminator, question.ring, may_solve=may_solve)
    last = inner(outermost, postponer=postponer)
    return _by_blocks(question, lambda: inner(CaseTree(budget)), last, budget)


def stepwise(
    question: PrenexFormula,
    tactics: Tactics,
    budget: Budget,
    *,
    outermost: CaseTree | None = None,
    postponer: Postponer | None = None,
) -> SignFormula:
    inner = partial(StepwiseEliminator, question.ring, tactics=tactics)
    last = inner(outermost or CaseTree(budget), postponer=postponer)
    return _by_blocks(question, lambda: inner(CaseTree(budget)), last, budget)


def _by_blocks(
    question: PrenexFormula,
    inner: Callable[[], Eliminator],
    last: Eliminator,
    budget: Budget | None,
) -> SignFormula:
    """Eliminate each block of like quantifiers, from the inside."""
    formula, blocks, facts = question.body, question.blocks, theta_facts(question.ring, budget)
    try:
        while blocks:
            kind, variables = blocks.pop()
            eliminator = inner() if blocks else last
            if kind == "exists":
                formula = eliminator.exists(variables, formula, facts)
            else:
                refuted = eliminator.exists(variables, logic.negation(formula), facts)
                formula = logic.negation(refuted)
        return around_postponed(formula, partial(simplify, facts=facts))
    except RecursionError:
        raise InputError("too large: the cases are nested too deeply to write down") from None


def decomposed(question: PrenexFormula, budget: Budget) -> SignFormula:
    from qegen.real.elimination.decomposition import by_decomposition

    facts = theta_facts(question.ring, budget)
    body = simplify(question.body, facts)
    return simplify(by_decomposition(question.ring, question.blocks, body, facts), facts)


def _methods(question: PrenexFormula, postponer: Postponer | None) -> list[_Method]:
    """Return those that can do better than the direct one, the most promising first."""
    bound = _bound_variables(question)
    by = partial(partial, stepwise, question, postponer=postponer)
    symbolic: list[_Method] = [by(BY_TREES), by(BY_SUBSTITUTION)]
    cellular: list[_Method] = [by(BY_CELLS), by(BY_EVERYTHING)]
    if len(bound) < 2:
        is_even = with_lower_powers(bound, question.body, 2) is not None
        is_quadratic = all(factor_degree(question.body, v) <= 2 for v in bound)
        symbolic = list(compress(symbolic, (is_even, is_quadratic)))
        cellular = cellular[:1]
    if len(question.blocks) > 1:
        cellular.append(partial(decomposed, question))
    parameters = len(_parameters(question))
    if parameters > _MOST_DECOMPOSED_PARAMETERS:
        return symbolic
    return [*cellular, *symbolic] if parameters < 3 else [*symbolic, *cellular]


def _rounds(question: PrenexFormula, postponer: Postponer | None) -> Iterator[SignFormula | None]:
    """Yield an answer, or None for each attempt that has found none."""
    is_closed = len(question.blocks) == 1 and not _parameters(question)
    exists = not is_closed or question.blocks[0][0] == "exists"
    sought = question.body if exists else logic.negation(question.body)
    methods = _methods(question, postponer)
    further = (ROUNDS[-1] * _GROWTH**k for k in count(1)) if HAS_EXTRA_TIME.get() else ()
    for place, steps in enumerate(chain(ROUNDS, further), 1):
        if place > len(ROUNDS) and not methods:
            return
        if is_closed:
            report_stage("asking Z3")
            with suppress(InputError):
                found = closed.rational_coordinates(question.ring, sought, steps)
                yield (found is not None) == exists
        report_stage(f"trying each method, in round {place}")
        answers: list[SignFormula] = []
        for method in list(methods):
            budget = Budget(steps)
            try:
                answers.append(method(budget))
            except InputError:
                if budget.left >= 0:
                    # It has met a limit that more steps do not lift.
                    methods.remove(method)
            if answers and (place > 1 or _length(answers[-1]) <= _SHORT):
                break
        yield _by_its_cells(question, min(answers, key=_length)) if answers else None
        if is_closed and (closed.suits_solver(sought) or place == len(ROUNDS)):
            from qegen.real.solver import solve

            report_stage("searching for a solution")
            with suppress(InputError):
                yield any(map(solve, closed.systems_of(question.ring, sought))) == exists


def _by_its_cells(question: PrenexFormula, answer: SignFormula) -> SignFormula:
    """Return the answer, or a shorter one from a decomposition of its own polynomials."""
    if _length(answer) > _SHORT and not has_postponed(answer) and len(_parameters(question)) < 5:
        with suppress(InputError):
            again = decomposed(PrenexFormula(question.ring, (), answer), Budget(2 * ROUNDS[0]))
            return min(answer, again, key=_length)
    return answer


def _length(formula: SignFormula) -> int:
    def atoms_of(leaf: Atom[Any]) -> int:
        return _ATOMS_OF_POSTPONED if isinstance(leaf.subject, Postponed) else 1

    return sum(map(atoms_of, logic.atoms(formula)))


def _bound_variables(question: PrenexFormula) -> Variables:
    return frozenset().union(*(variables for _, variables in question.blocks))


def _parameters(question: PrenexFormula) -> Variables:
    """Return those that occur."""
    return formula_variables(question.body) - _bound_variables(question) - {question.ring.size}
