"""`qegen.eliminate`: a formula with quantifiers in, an equivalent one without them out."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from qegen.algebra.field import Exact
from qegen.algebra.radicals import exact_text
from qegen.algebra.ring import Point
from qegen.api.formula_formats import FormulaPrinter
from qegen.api.results import Decision, optional_keys
from qegen.language.assignments import read_assignments
from qegen.language.numbers import number_warnings
from qegen.language.plain_formulas import FormulaTree, read_formula, read_tree
from qegen.language.syntax import ast
from qegen.language.syntax.s_expressions import is_smtlib
from qegen.real.elimination.formulas import at_point, eliminated
from qegen.real.elimination.prenex import PrenexFormula
from qegen.support.deadline import check_timeout
from qegen.support.errors import InputError, UndecidedError, Unfinished
from qegen.support.reach import report_stage, run_within_reach
from qegen.support.verdicts import Verdict

_ADVICE = (
    "values for some parameters in --at, fewer parameters or quantified variables, "
    "qegen compile if one variable is quantified"
)
_PARTIAL_NOTE = (
    "a quantifier leaves out its values at which a denominator is 0 or an even root is not real, "
    "and where that leaves the whole formula undefined, it counts as false"
)


@dataclass(frozen=True, repr=False)
class EliminationResult(Decision):
    """What is left of a formula when its quantifiers are gone.

    `verdict` is None while the answer depends on the parameters. Where all of them were given
    values, `formula` holds conditions on them under which the verdict stays the same. It is None
    only if the verdict is "undecided", for the `reason` given. `point` has names with their values
    where a `forall` fails or an `exists` holds.
    """

    formula: str | None
    verdict: Verdict | None = None
    reason: str | None = None
    notes: tuple[str, ...] = ()
    point: tuple[tuple[str, Exact], ...] = ()
    _texts: Mapping[str, str] = field(default_factory=dict, compare=False)

    def formula_in(self, format: str) -> str:
        """Return `formula` as "text", "smt2", "latex" or "maple"."""
        if self.formula is None:
            raise UndecidedError(self.reason)
        if format not in self._texts:
            raise InputError(f"the format must be one of {', '.join(self._texts)}")
        return self._texts[format]

    @property
    def holds(self) -> bool:
        """Whether the statement holds. Raises `UndecidedError` if there is no verdict."""
        if self.verdict not in ("holds", "fails"):
            raise UndecidedError(self.reason or "it depends on the parameters: read the .formula")
        return self.verdict == "holds"

    def to_json(self) -> dict[str, Any]:
        point = {name: exact_text(value) for name, value in self.point}
        record = {"formula": self.formula} | optional_keys(verdict=self.verdict, point=point)
        return record | optional_keys(reason=self.reason, notes=list(self.notes))

    def __str__(self) -> str:
        if self.verdict is None:
            return str(self.formula)
        if self.verdict == "undecided":
            return f"undecided: {self.reason}"
        lines: list[str] = [self.verdict]
        if self.point:
            lines.append("at " + ", ".join(f"{x} = {exact_text(value)}" for x, value in self.point))
        if self.formula not in ("true", "false"):
            lines.append(f"the same wherever: {self.formula}")
        return "\n".join(lines)

    def __repr__(self) -> str:
        return f"EliminationResult(formula={self.formula!r}, verdict={self.verdict!r})"


def eliminate(
    formula: Any, *, at: str | Mapping[Any, Any] | None = None, timeout: float | None = None
) -> EliminationResult:
    """Eliminate the quantifiers of `forall x: ...` or `exists x: ...`.

    `formula` is text, a script in SMT-LIB 2, or the `Path` of a file that holds either.
    `at` gives values to parameters, as in "p=1,q=2/3" or {"p": 1}. With all of them given, only
    the branch that they select is followed.
    """
    check_timeout(timeout)
    if not isinstance(at, str | Mapping | None):
        kind = type(at).__name__
        raise InputError(f'`at` must be text such as "p=1,q=2" or a mapping, not {kind}')
    if isinstance(formula, os.PathLike):
        from qegen.language.formula_files import formula_in_file

        with formula_in_file(formula) as source:
            return eliminate(source, at=at, timeout=timeout)
    formula = read_tree(formula) if is_smtlib(formula) else formula
    declared = formula.declared if isinstance(formula, FormulaTree) else ()
    identifiers = {formula.spellings.get(name, name): name for name in declared}
    values = {} if at is None else read_assignments(at, identifiers)
    try:
        result = run_within_reach(_eliminate, formula, values, timeout=timeout, advice=_ADVICE)
        return replace(result, notes=(*result.notes, *number_warnings(at)))
    except Unfinished as error:
        return EliminationResult(None, "undecided", str(error))


def _eliminate(source: Any, values: dict[str, Exact]) -> EliminationResult:
    tree = read_tree(source, tuple(values))
    written = read_formula(tree)
    spellings = {x: tree.spellings.get(x, x) for x in tree.declared or written.parameters}
    for name in values:
        if name not in written.parameters:
            known = ", ".join(spellings.values()) or "none"
            raise InputError(f"{name} is not a parameter of the formula (its parameters: {known})")
    question = PrenexFormula.of(written)
    ring = question.ring.holding(*values.values())
    holds: bool | None
    if values and len(values) == len(written.parameters):
        holds, answer = at_point(question.over(ring), values)
    else:
        answer = eliminated(question.at(values))
        holds = answer if isinstance(answer, bool) else None
        spellings = {x: spelled for x, spelled in spellings.items() if x not in values}
    radicals = written.radicals if ring.field == written.field else ()
    texts = FormulaPrinter(answer, ring, radicals, spellings).in_every_format()
    notes = (*written.notes, _PARTIAL_NOTE) if written.is_partial else written.notes
    if holds is None:
        return EliminationResult(texts["text"], notes=notes, _texts=texts)
    point: Point | None = {}
    report_stage("finding a point")
    try:
        point = _point(tree, question, values, holds, written.is_partial)
        if point is None and len(values) == len(written.parameters):
            notes += ("the formula is undefined at these values",)
    except InputError as error:
        notes += (f"no point is given, since its search was refused: {error.cause}",)
    verdict: Verdict = "holds" if holds else "fails"
    shown = _as_written(point or {}, tree)
    return EliminationResult(texts["text"], verdict, None, notes, shown, texts)


def _point(
    tree: FormulaTree, question: PrenexFormula, values: Point, holds: bool, is_partial: bool
) -> Point | None:
    """Return a point that shows the verdict, or None if the formula is undefined and not false."""
    from qegen.real.elimination.examples import deciding_point, truth_at

    if holds or not is_partial:
        return deciding_point(question, values, holds)
    denial = ast.Negation(tree.tree.place, ast.against_zero(tree.tree))
    question = PrenexFormula.of(read_formula(tree._replace(tree=denial)))
    everywhere = {name: values.get(name, 0) for name in question.parameters}
    return deciding_point(question, values, True) if truth_at(question, everywhere) else None


def _as_written(point: Point, tree: FormulaTree) -> tuple[tuple[str, Exact], ...]:
    """Leave out the roots that were quantified, and keep primes only between equal names."""
    shown: dict[str, Exact] = {}
    for name in sorted(point, key=lambda name: name.count("'")):
        if not name.startswith("_"):
            spelled = tree.spellings.get(stem := name.rstrip("'"), stem)
            while spelled in shown:
                spelled += "'"
            shown[spelled] = point[name]
    return tuple(shown.items())
