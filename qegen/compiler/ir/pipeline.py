"""The passes, in order: on one program, and on all the programs of a unit."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import chain

from qegen.compiler.ir import procedure as ir
from qegen.compiler.ir.bernstein import WithoutQuestions
from qegen.compiler.ir.counting import term_count
from qegen.compiler.ir.expanding import factor
from qegen.compiler.ir.general_position import in_general_position
from qegen.compiler.ir.hoisting import Loop, hoist
from qegen.compiler.ir.homogenising import in_integers, with_one_ratio
from qegen.compiler.ir.horner import horner
from qegen.compiler.ir.procedure import CompilationUnit, Procedure
from qegen.compiler.ir.program import Expression, Program, fresh_names

# SymPy's search for common subexpressions is quadratic, and is left out past this size.
_MOST_TERMS_SHARED = 400
# More would make a first filter too long to be printed.
_MOST_BERNSTEIN_TERMS = 1000


def optimise(program: Program, varying: Sequence[str] = ()) -> Program:
    # SymPy is slow to load, and a program as written does not come here.
    from qegen.compiler.ir.cse import share

    nested = horner(factor(program.pruned()), program.dependents(varying))
    return share(nested) if term_count(program) <= _MOST_TERMS_SHARED else nested


def optimise_loop(program: Program, varying: Sequence[str]) -> Loop:
    """Optimise a program that runs many times with only the `varying` inputs changed."""
    return hoist(optimise(program, varying), varying)


# Every language prints the same QE4.
_optimise_once, _optimise_loop_once = lru_cache(16)(optimise), lru_cache(16)(optimise_loop)


def optimise_unit(unit: CompilationUnit, *, fixed_widths: bool) -> CompilationUnit:
    """With `fixed_widths`, a checker computes in integers and finds each sign by itself."""
    shared = [x.shared for x in unit.kernels if x.shared]
    unit = replace(
        unit,
        discriminants={domain: _optimise_once(x) for domain, x in unit.discriminants.items()},
        loops={x.name: _optimise_loop_once(x.program, ir.PAIR) for x in shared + unit.kernels},
    )
    if not fixed_widths:
        return replace(unit, checkers=tuple(map(_for_long_integers, unit.checkers)))
    tiered = {checker.name: _tiered(checker) for checker in unit.checkers}
    return replace(unit, checkers=tuple(map(_for_fixed_widths, unit.checkers)), tiered=tiered)


def _values(checker: Procedure, names: Sequence[str], *, shaped: bool) -> Program:
    """Return some values from the parameters. Shaping leaves alone what the user wrote."""
    written = checker.written.definitions
    known = (*checker.parameters, *(name for name, _ in written))
    derived = Program(known, checker.signs.definitions, tuple(names)).pruned()
    if shaped and derived.definitions:
        # The temporaries must not take the name of anything else.
        others = (*checker.signs.outputs, *dict(checker.questions), *checker.local_names)
        inputs = (*known, *(x for x in others if x not in names))
        derived = _optimise_once(replace(derived, inputs=inputs))
    return Program(checker.parameters, written + derived.definitions, tuple(names)).pruned()


def _read(checker: Procedure, name: str) -> list[str]:
    """Return the values behind a name in a condition: itself, or those of its question."""
    question = dict(checker.questions).get(name)
    return question.names if question else [name]


def _for_long_integers(checker: Procedure) -> Procedure:
    names = dict.fromkeys(x for name in checker.signs_read for x in _read(checker, name))
    values, checker = _values(checker, list(names), shaped=True), checker.rewritten(_optimised)
    first = [ir.Compute(values)] if values.definitions else []
    return replace(checker, body=(*first, *checker.body))


def _optimised(step: ir.ProcedureStep) -> list[ir.ProcedureStep]:
    if isinstance(step, ir.CheckQuartic):
        return [replace(step, as_written=horner(factor(step.as_written)))]
    return [ir.Compute(_optimise_once(step.program)) if isinstance(step, ir.Compute) else step]


def _for_fixed_widths(checker: Procedure) -> Procedure:
    def integral(step: ir.ProcedureStep) -> list[ir.ProcedureStep]:
        if not isinstance(step, ir.Compute):
            return [step]
        return [ir.Compute(horner(factor(in_integers(step.program, checker))))]

    return with_one_ratio(checker.rewritten(integral))


def _tiered(checker: Procedure) -> ir.TieredChecker:
    names = list(dict.fromkeys(checker.signs_read))
    signs = {x: _tiered_sign(checker, x) for x in names if x not in checker.parameters}
    rows = [row for _, question in checker.questions for row in question.polynomials]
    bernstein_terms = sum(len(row) ** 2 for row in rows) // 2
    if checker.kind not in ("formula", "sign") or bernstein_terms > _MOST_BERNSTEIN_TERMS:
        return ir.TieredChecker(signs)
    plain = WithoutQuestions(checker)
    usual, read = in_general_position(plain.checker)
    last_steps = plain.values(read)
    given = last_steps.used_inputs()
    derived = replace(checker.signs, outputs=given).pruned()
    if not read or term_count(derived) > _MOST_TERMS_SHARED:
        return ir.TieredChecker(signs)
    definitions = _values(checker, given, shaped=True).definitions + last_steps.definitions
    together = Program(checker.parameters, definitions, tuple(read))
    return ir.TieredChecker(signs, usual.body, together)


def _tiered_sign(checker: Procedure, name: str) -> ir.TieredSign:
    read = list(dict.fromkeys(_read(checker, name)))
    plain, rounded = (_values(checker, read, shaped=shaped) for shaped in (False, True))
    groups = []
    if question := dict(checker.questions).get(name):
        # Each place gets a name of its own, as one value may be needed at several scales.
        fresh = fresh_names("v", [*plain.names, *rounded.names])
        groups = [[next(fresh) for _ in group] for group in question.groups]
        places = dict(zip(chain(*groups), chain(*question.groups), strict=True))
        plain, rounded = (
            Program(x.inputs, (*x.definitions, *places.items()), tuple(places))
            for x in (plain, rounded)
        )
    exact = in_integers(plain, checker, groups)
    # Naming no temporary keeps the storage small.
    derived = tuple(x for x in exact.definitions if x[0] in checker.signs.outputs)
    nested = dict(horner(factor(replace(exact, definitions=derived))).definitions)
    definitions = tuple((x, nested.get(x, e)) for x, e in exact.definitions)
    exact = replace(exact, definitions=definitions)
    if question:
        rounded, exact = _without_copies(rounded), _without_copies(exact)
    return ir.TieredSign(plain, rounded, exact)


def _without_copies(program: Program) -> Program:
    """An output that is another name, or the same as an earlier output, becomes that name."""
    meanings, first = dict(program.definitions), dict[Expression, str]()
    values = [(name, meanings[name]) for name in program.outputs]
    outputs = tuple(e if isinstance(e, str) else first.setdefault(e, name) for name, e in values)
    return replace(program, outputs=outputs).pruned()
