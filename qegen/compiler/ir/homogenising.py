"""Clear a common denominator from some of the inputs.

Where those inputs stand for fractions over one positive `denominator`, each term is padded with
the powers of it that the term lacks. Every definition is then its old value times a power of the
denominator, so signs are kept and the arithmetic is on integers. Outputs that are read together
get the same power, which keeps their ratios too.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from qegen.compiler.ir import procedure as ir
from qegen.compiler.ir.magnitudes import DEGREE
from qegen.compiler.ir.program import Expression, Product, Program, add, fresh_names, multiply

# The common denominator of a checker's arguments: the number 1, scaled as they are.
UNIT = "unit"


def scaled_parameters(checker: ir.Procedure) -> list[str]:
    return [name for name in checker.parameters if name != "n" or not checker.takes_n]


def in_integers(
    program: Program, checker: ir.Procedure, groups: Sequence[Sequence[str]] = ()
) -> Program:
    """Clear the denominators of the checker's arguments, and of the ratios that it names."""
    program = _homogenised(program, scaled_parameters(checker), UNIT, groups)
    for step in checker.steps(ir.AtLeastOne):
        if step.name in program.used_inputs():
            program = _homogenised(program, [step.name], step.ratio.bottom)
            program = program.renamed({step.name: step.ratio.top})
    return replace(program, inputs=program.used_inputs())


def with_one_ratio(checker: ir.Procedure) -> ir.Procedure:
    """Add up a sum of ratios over their common denominator before it is returned."""
    taken = [*checker.parameters, *checker.signs.outputs, *checker.local_names]
    sums = map(ir.NamedRatio, fresh_names("top", taken), fresh_names("bottom", taken))

    def added(step: ir.ProcedureStep) -> Iterator[ir.ProcedureStep]:
        if isinstance(step, ir.ReturnSum):
            left, *others = step.terms
            for right, total in zip(others, sums, strict=False):
                top = add([multiply([left.top, right.bottom]), multiply([right.top, left.bottom])])
                bottom = multiply([left.bottom, right.bottom])
                definitions = ((total.top, top), (total.bottom, bottom))
                yield ir.Compute(Program((*left, *right), definitions, total))
                left = total
            step = ir.ReturnSum((left,))
        yield step

    return checker.rewritten(added)


def _homogenised(
    program: Program,
    numerators: Collection[str],
    denominator: str,
    groups: Sequence[Sequence[str]] = (),
) -> Program:
    """The denominator becomes the last input. No definition may read an output.

    The outputs are read together, or else those of each of the `groups` are.
    """
    degrees = DEGREE.run(program, {name: int(name in numerators) for name in program.inputs})

    def padded(expression: Expression, degree: int) -> Expression:
        if not isinstance(expression, int | str | Product):
            operands = tuple(padded(operand, degree) for operand in expression.operands)
            return replace(expression, operands=operands)
        parts: list[Expression] = [expression]
        if isinstance(expression, Product):
            parts = [padded(part, DEGREE.value(part, degrees)) for part in expression.operands]
        return multiply([*parts, *[denominator] * (degree - DEGREE.value(expression, degrees))])

    wanted = dict(degrees)
    for group in groups or [program.outputs]:
        wanted |= dict.fromkeys(group, max((degrees[name] for name in group), default=0))
    definitions = tuple((name, padded(e, wanted[name])) for name, e in program.definitions)
    return Program((*program.inputs, denominator), definitions, program.outputs)
