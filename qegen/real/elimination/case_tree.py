"""Turn a procedure that asks for the signs of polynomials into a formula.

The procedure is written as if the parameters were numbers. It is run once for every sequence of
answers that the known signs do not rule out, and its results are gathered into a short formula.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from math import inf

from qegen.algebra.formula import Atom, Or, all_of, replace_atoms
from qegen.algebra.roots import sign
from qegen.real.cover import Cube, separate
from qegen.real.elimination import branch as branches
from qegen.real.elimination.branch import Branch, SignatureExcess, SignQuestion
from qegen.real.elimination.tarski import Minors
from qegen.real.facts import KnownSigns
from qegen.real.frozen import SignAtom
from qegen.real.simplify import SignFormula
from qegen.support.budget import Budget
from qegen.support.errors import InputError

MAX_BRANCHES = 10_000

# Branching on every minor gives the shortest formulas, but multiplies the cases of all the queries.
_FINE_BRANCHES = 1200

# None means that either answer will do.
_OnBranch = Callable[[Branch], bool | None]
UnderFacts = Callable[[KnownSigns], SignFormula]


class _OutOfFineBranches(Exception):
    """Branching on every minor takes too long."""


class CaseTree:
    """Explores every branch, up to a limit that all its procedures share.

    Given a budget, it charges that for its arithmetic and for the search for a short formula.
    """

    def __init__(self, budget: Budget | None = None) -> None:
        self.minors, self._budget = Minors(budget), budget
        self._branches = 0
        self._coarse = False

    def settle(self, condition: SignFormula) -> SignFormula:
        """Return what stands for a condition on the parameters."""
        return condition

    def given(
        self, parts: Sequence[SignFormula], facts: KnownSigns, rest: UnderFacts
    ) -> SignFormula:
        """Join conditions on the parameters to what `rest` gives where they hold."""
        settled = self.settle(all_of(parts))
        leaves = (part for part in parts if isinstance(part, Atom))
        return settled is not False and all_of([settled, rest(facts.assuming(leaves))])

    def explore(self, procedure: _OnBranch, facts: KnownSigns) -> SignFormula:
        """Return where the procedure says True, given the facts."""
        if not self._coarse:
            with suppress(_OutOfFineBranches):
                return self._formula(procedure, facts, most=self._branches + _FINE_BRANCHES)
            self._coarse = True
        return self._formula(procedure, facts, coarse=True)

    def _formula(
        self, procedure: _OnBranch, facts: KnownSigns, *, coarse: bool = False, most: float = inf
    ) -> SignFormula:
        leaves: dict[bool | None, list[Cube[SignQuestion]]] = {True: [], False: [], None: []}
        pending: list[list[branches.SignAnswer]] = [[]]
        while pending:
            self._branches += 1
            if self._branches > MAX_BRANCHES:
                raise InputError(
                    f"too large: the tree of cases has more than {MAX_BRANCHES:,} branches;"
                    " if there are parameters, put numbers for some of them"
                )
            if self._branches > most:
                raise _OutOfFineBranches
            branch = Branch(facts, pending.pop(), None, coarse=coarse)
            with suppress(branches.ImpossibleBranch):
                leaves[procedure(branch)].append(branch.cube)
            pending += branch.forks
            facts.budget.charge(20 * len(branch.cube))

        @cache
        def written(leaf: Atom[SignQuestion]) -> SignFormula:
            asked = leaf.subject
            if not isinstance(asked, SignatureExcess):
                return branches.spelled_out(Atom(asked, leaf.signs))
            order = len(asked.minors)

            def holds(branch: Branch) -> bool:
                excess = branch.signature(asked.minors, -order, order) - asked.level
                return sign(excess) in leaf.signs

            return self._formula(holds, facts)

        return replace_atoms(separate(leaves[True], leaves[False], _cost, self._budget), written)


def _cost(question: SignQuestion) -> int:
    if isinstance(question, SignatureExcess):
        return 3 * _cost(question.minors)
    return sum(polynomial.cost for polynomial in question)


class SingleBranch(CaseTree):
    """Follows only the branch that a point selects, and keeps the conditions met on the way."""

    def __init__(self, sign_at: branches.SignAt, budget: Budget | None = None) -> None:
        super().__init__(budget)
        self._sign_at = sign_at
        self.conditions: list[SignAtom] = []

    def settle(self, condition: SignFormula) -> bool:
        verdict, reasons = self._reasons(condition)
        self.conditions += reasons
        return verdict

    def _reasons(self, formula: SignFormula) -> tuple[bool, list[SignAtom]]:
        """Return the truth at the point, and conditions that hold there and force it."""
        if isinstance(formula, bool):
            return formula, []
        if isinstance(formula, Atom):
            holds = self._sign_at(formula.subject) in formula.signs
            return holds, [formula if holds else formula.negated()]
        decisive = isinstance(formula, Or)
        gathered: list[SignAtom] = []
        for verdict, reasons in map(self._reasons, formula.parts):
            if verdict == decisive:
                return verdict, reasons
            gathered += reasons
        return not decisive, gathered

    def explore(self, procedure: _OnBranch, facts: KnownSigns) -> bool:
        branch = Branch(facts, [], self._sign_at, coarse=False)
        verdict = procedure(branch)
        answers = (Atom(q, signs) for q, signs in branch.cube.items() if isinstance(q, tuple))
        self.settle(all_of(map(branches.spelled_out, answers)))
        return bool(verdict)
