"""A checker with no questions in one variable, for the rows that need no halving.

On its range, a polynomial is a sum of its Bernstein coefficients with positive weights. So it has
the sign of the first beside the lower end, that of the last beside the upper end, and a sign
throughout if they all have it. Up to positive factors they are polynomials in the arguments, which
the first filter takes like any others.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from math import comb
from typing import Any

from qegen.algebra import formula as logic
from qegen.algebra.formula import NEGATIVE, POSITIVE, ZERO, Atom, Signs, all_of, any_of
from qegen.algebra.roots import sign
from qegen.compiler.ir import procedure as ir
from qegen.compiler.ir.line_question import LineQuestion, NameOrInteger
from qegen.compiler.ir.program import Expression, Program, add, fresh_names, multiply


class WithoutQuestions:
    """`checker` gives the original's answer, or else refuses with NOT_KNOWN."""

    def __init__(self, checker: ir.Procedure) -> None:
        names = (*checker.parameters, *checker.written.names, *checker.signs.names)
        self._given = tuple(dict.fromkeys(names))
        self._fresh = fresh_names("w", names)
        self._names: dict[Expression, str] = {}
        self._proofs = {name: self._yes_and_no(x) for name, x in checker.questions}
        self.checker = checker.rewritten(self._sure_steps)

    def values(self, names: Sequence[str]) -> Program:
        """Return some values that `checker` reads, from those of the original."""
        own = tuple((name, expression) for expression, name in self._names.items())
        return Program(self._given, own, tuple(names)).pruned()

    def _sure_steps(self, step: ir.ProcedureStep) -> Iterator[ir.ProcedureStep]:
        if not isinstance(step, ir.When | ir.ReturnTruth) or not any(
            leaf.subject in self._proofs for leaf in logic.atoms(step.condition)
        ):
            yield step
            return
        body = step.body if isinstance(step, ir.When) else (ir.ReturnTruth(True),)
        yield ir.When(self._surely(step.condition), body)
        possibly = logic.negation(self._surely(logic.negation(step.condition)))
        yield ir.When(possibly, (ir.Refuse("NOT_KNOWN", ""),))
        if isinstance(step, ir.ReturnTruth):
            yield ir.ReturnTruth(False)

    def _surely(self, condition: ir.SignCondition) -> ir.SignCondition:
        def proof(leaf: Atom[Any]) -> ir.SignCondition:
            if leaf.subject not in self._proofs:
                return leaf
            yes, no = self._proofs[leaf.subject]
            return any_of([1 in leaf.signs and yes, 0 in leaf.signs and no])

        return logic.replace_atoms(condition, proof)

    def _yes_and_no(self, question: LineQuestion) -> tuple[ir.SignCondition, ir.SignCondition]:
        """Return what proves that some point satisfies the condition, and that none does."""
        width: NameOrInteger = 1
        if question.high is not None:
            width = self._named(add([question.high, multiply([-1, question.low])]))
        rows = [self._coefficients(each, question, width) for each in question.polynomials]

        def beside_an_end(end: int) -> ir.SignCondition:
            nearest = [([x for x in row if x != 0] or [0])[end] for row in rows]
            return logic.replace_atoms(
                question.condition, lambda x: _has_sign(nearest[x.subject], x.signs - ZERO)
            )

        somewhere = any_of(map(beside_an_end, (0, -1)))
        possibly = logic.replace_atoms(
            question.condition, lambda x: _may_have_sign(rows[x.subject], x.signs)
        )
        yes = all_of([_has_sign(width, POSITIVE), somewhere])
        no = all_of([_has_sign(width, POSITIVE), logic.negation(possibly)])
        return yes, any_of([_has_sign(width, NEGATIVE), no])

    def _coefficients(
        self, terms: Sequence[NameOrInteger], question: LineQuestion, width: NameOrInteger
    ) -> list[NameOrInteger]:
        degree, places = len(terms) - 1, range(len(terms))
        # Put low + width t for t, which makes the range [0, 1] or [0, infinity).
        lows, widths = self._powers(question.low, degree), self._powers(width, degree)
        shifted = (
            add(multiply([comb(k, i), terms[k], lows[k - i]]) for k in places[i:]) for i in places
        )
        moved = [self._named(multiply(pair)) for pair in zip(shifted, widths, strict=True)]
        if question.high is None:
            return moved
        # Put t / (1 + t) for t, which takes [0, infinity] to [0, 1].
        return [
            self._named(add(multiply([comb(degree - i, k - i), moved[i]]) for i in range(k + 1)))
            for k in places
        ]

    def _powers(self, base: NameOrInteger, most: int) -> list[NameOrInteger]:
        return list(accumulate([1, *[base] * most], lambda x, y: self._named(multiply([x, y]))))

    def _named(self, expression: Expression) -> NameOrInteger:
        if isinstance(expression, int | str):
            return expression
        if expression not in self._names:
            self._names[expression] = next(self._fresh)
        return self._names[expression]


def _has_sign(value: NameOrInteger, signs: Signs) -> ir.SignCondition:
    if isinstance(value, int):
        return sign(value) in signs
    return bool(signs) and Atom(value, signs)


def _may_have_sign(row: Sequence[NameOrInteger], signs: Signs) -> ir.SignCondition:
    """Whether the polynomial with these Bernstein coefficients might have one of the signs."""
    above, below = (any_of(_has_sign(x, side) for x in row) for side in (POSITIVE, NEGATIVE))
    at_an_end = [_has_sign(row[end], signs & ZERO) for end in (0, -1)]
    crossing = signs == ZERO and all_of([above, below])
    return any_of([1 in signs and above, -1 in signs and below, crossing, *at_an_end])
