"""What a checker does if the values that it reads are not zero, as they seldom are.

Much of an eliminated formula is for the cases in which some polynomial vanishes. Take the first
subject to be nonzero, simplify, and go on to the next one that is left. The subjects that drop out
on the way need not be computed at all.
"""

from dataclasses import replace
from typing import Any

from qegen.algebra.formula import NONZERO, Signs, atoms
from qegen.compiler.ir import procedure as ir
from qegen.compiler.ir.known_signs import without_settled
from qegen.compiler.ir.program import variables


def in_general_position(checker: ir.Procedure) -> tuple[ir.Procedure, list[str]]:
    """Return some names, after a checker that reads no other and is right if none is zero."""
    assumed: dict[Any, Signs] = {}

    def simplified(step: ir.ProcedureStep) -> list[ir.ProcedureStep]:
        if isinstance(step, ir.ReturnSign):
            assumed[step.subject] = NONZERO
        if not isinstance(step, ir.When | ir.ReturnTruth):
            return [step]
        condition = without_settled(step.condition, assumed)
        while leaf := next((x for x in atoms(condition) if x.subject not in assumed), None):
            assumed[leaf.subject] = NONZERO
            condition = without_settled(condition, assumed)
        return [replace(step, condition=condition)]

    result = checker.rewritten(simplified)
    return result, list(dict.fromkeys(name for x in assumed for name in variables(x)))
