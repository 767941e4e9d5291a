"""Procedures: what generated code does, in which order, under which guard, returning what.

The arithmetic is in straight-line programs, and a procedure is a list of steps around them. QE4,
a user's formula and a bound are all procedures. Each language has one spelling for each step.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any, Literal, NamedTuple, TypeAlias, TypeVar

from qegen.algebra.formula import Formula, atoms
from qegen.compiler.ir.hoisting import Loop
from qegen.compiler.ir.line_question import LineQuestion
from qegen.compiler.ir.program import Expression, Program, variables

T = TypeVar("T")

COEFFICIENTS = ("a", "b", "c", "d", "e")
PAIR = ("r", "s")

# The subject of each atom is a name, a product of names, or a `LineQuestion`.
SignCondition: TypeAlias = Formula[Any]


class DeclaredArgument(NamedTuple):
    """A number, or with a shape such as (3,) or (3, 3), an array."""

    name: str
    shape: tuple[int, ...] = ()

    @property
    def entries(self) -> tuple[str, ...]:
        """The names by which programs know its numbers: `a`, or `m[0][0]`, `m[0][1]` and so on."""
        places = product(*map(range, self.shape))
        return tuple(self.name + "".join(f"[{i}]" for i in place) for place in places)


class Kernel(NamedTuple):
    """Polynomials in a to e, N = r + s, r and s."""

    name: str
    summary: str
    program: Program
    # A kernel without r and s, whose outputs this one defines too, and may take from there.
    shared: "Kernel | None" = None


class PairTest(NamedTuple):
    """A condition on the signs of a kernel's outputs at one pair (r, s)."""

    name: str
    summary: str
    kernel: Kernel
    holds: SignCondition
    holds_strictly: SignCondition


class Sweep(NamedTuple):
    """A test along the pairs (r, s) + k * step, with each output's degree in k.

    With no guide, every pair is tested. A guide is conditions that divide the line into runs, each
    with its own answers to them, and only the first and last pair of each run are tested. A guide
    of one condition is true and then false. It may leave out the ends of the line, and then only
    the last pair with true and the first with false are tested.
    """

    name: str
    test: PairTest
    step: tuple[int, int]
    degrees: tuple[int, ...]
    guide: tuple[PairTest, ...]
    with_ends: bool


class FloorQuotient(NamedTuple):
    dividend: Expression
    divisor: int


class NamedRatio(NamedTuple):
    top: str
    bottom: str


@dataclass(frozen=True)
class Compute:
    """Give the program's outputs their exact values."""

    program: Program


@dataclass(frozen=True)
class ChangeSigns:
    names: tuple[str, ...]


@dataclass(frozen=True)
class AtLeastOne:
    """Give the name the value max(1, ratio)."""

    name: str
    ratio: NamedRatio


@dataclass(frozen=True)
class When:
    condition: SignCondition
    body: "tuple[ProcedureStep, ...]"
    comment: str = ""


@dataclass(frozen=True)
class Guarded:
    """Run the body if the quartic passes a test that reads only its coefficients."""

    test: PairTest
    body: "tuple[ProcedureStep, ...]"


@dataclass(frozen=True)
class Refuse:
    """Stop with an error. `code` names it where errors are numbers. A filter may give NOT_KNOWN."""

    code: Literal["ZERO_DENOMINATOR", "NOT_ASSUMED", "NEGATIVE_RADICAND", "NOT_KNOWN"]
    message: str


@dataclass(frozen=True)
class ReturnTruth:
    condition: SignCondition


@dataclass(frozen=True)
class ReturnSign:
    """Return -1, 0 or 1. The subject is a product of names, with -1 in front if need be."""

    subject: Expression


@dataclass(frozen=True)
class ReturnSum:
    terms: tuple[NamedRatio, ...]


@dataclass(frozen=True)
class CheckQuartic:
    """Return false unless the quartic holds in `n` variables, which is a number or a parameter.

    `as_written` has the user's own coefficients and then their denominator, for showing.
    """

    n: int | str
    coefficients: tuple[str, ...]
    domain: str
    strict: bool
    as_written: Program


@dataclass(frozen=True)
class CheckLine:
    """Return the first that fails of the sweep's pairs among `count` from `start`, if one does."""

    sweep: Sweep
    start: tuple[Expression, Expression]
    count: Expression | FloorQuotient


@dataclass(frozen=True)
class CheckPart:
    """Return the failing pair that another procedure finds, if it finds one."""

    procedure: "Procedure"


ProcedureStep: TypeAlias = (
    (Compute | ChangeSigns | AtLeastOne | When)
    | (Refuse | ReturnTruth | ReturnSign | ReturnSum)
    | (CheckQuartic | CheckLine | CheckPart | Guarded)
)


@dataclass(frozen=True)
class Procedure:
    """A part of QE4 also takes n and whether the question is strict, and may find no pair."""

    name: str
    summary: str
    parameters: tuple[str, ...]
    body: tuple[ProcedureStep, ...]
    # Expanded polynomials, in the parameters and the names of `written`, for the passes to shape.
    # Only their signs are read, so doubles may decide them.
    signs: Program = Program((), (), ())
    # For a user's question: the words after `qegen` that ask it, and how it was read.
    command: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    # The user's own arithmetic, which keeps its form. Conditions may read the sign of any name.
    written: Program = Program((), (), ())
    # The parameters are the entries of these, in order. With none, each parameter is an argument.
    declared: tuple[DeclaredArgument, ...] = ()
    # Spelling the names for a language takes these out of the conditions, and leaves a name.
    questions: tuple[tuple[str, LineQuestion], ...] = ()

    @property
    def arguments(self) -> list[tuple[DeclaredArgument, tuple[str, ...]]]:
        """Each argument, with the parameters that stand for its numbers."""
        rest = iter(self.parameters)
        declared = self.declared or map(DeclaredArgument, self.parameters)
        return [(each, tuple(next(rest) for _ in each.entries)) for each in declared]

    def steps(self, kind: type[T]) -> list[T]:
        """Return the steps of one kind in order, those under a guard included."""
        return [step for step in _flattened(self.body) if isinstance(step, kind)]

    @property
    def kind(self) -> str:
        if self.steps(CheckQuartic):
            return "symmetric"
        if self.steps(ReturnSum):
            return "bound"
        return "sign" if self.steps(ReturnSign) else "formula"

    @property
    def takes_n(self) -> bool:
        return any(step.n == "n" for step in self.steps(CheckQuartic))

    @property
    def programs(self) -> list[Program]:
        return [step.program for step in self.steps(Compute)]

    @property
    def refusals(self) -> list[str]:
        return [step.code for step in self.steps(Refuse)]

    @property
    def lines(self) -> list[CheckLine]:
        return self.steps(CheckLine)

    @property
    def subjects(self) -> list[Any]:
        """All whose sign is read, with repeats."""
        tests = [step for step in _flattened(self.body) if isinstance(step, When | ReturnTruth)]
        tested = [leaf.subject for test in tests for leaf in atoms(test.condition)]
        return [*tested, *(step.subject for step in self.steps(ReturnSign))]

    @property
    def signs_read(self) -> list[str]:
        """The names in the subjects, with repeats."""
        parts = (x.names if is_question(x) else variables(x) for x in self.subjects)
        return [name for names in parts for name in names]

    @property
    def tests(self) -> list[PairTest]:
        """Those of the guards and of the lines, guides included."""
        on_lines = [x for line in self.lines for x in (line.sweep.test, *line.sweep.guide)]
        return [*(step.test for step in self.steps(Guarded)), *on_lines]

    @property
    def local_names(self) -> list[str]:
        defined = [name for program in self.programs for name, _ in program.definitions]
        return list(dict.fromkeys([*defined, *(step.name for step in self.steps(AtLeastOne))]))

    def with_parts(self) -> list["Procedure"]:
        """Return the procedures that this one calls, each before its caller, and then itself."""
        return [*(x for step in self.steps(CheckPart) for x in step.procedure.with_parts()), self]

    def rewritten(self, rewrite: Callable[[ProcedureStep], Iterable[ProcedureStep]]) -> "Procedure":
        """Replace each step by any number of steps, under guards and in called procedures too."""

        def block(body: Iterable[ProcedureStep]) -> Iterator[ProcedureStep]:
            for step in body:
                if isinstance(step, When | Guarded):
                    step = replace(step, body=tuple(block(step.body)))
                elif isinstance(step, CheckPart):
                    step = CheckPart(step.procedure.rewritten(rewrite))
                yield from rewrite(step)

        return replace(self, body=tuple(block(self.body)))


def is_question(subject: object) -> bool:
    return isinstance(subject, LineQuestion)


def _flattened(body: Iterable[ProcedureStep]) -> Iterator[ProcedureStep]:
    for step in body:
        yield step
        if isinstance(step, When | Guarded):
            yield from _flattened(step.body)


class TieredSign(NamedTuple):
    """A value whose sign is read, or the values of a question: for doubles, and for integers."""

    plain: Program
    rounded: Program
    exact: Program


class TieredChecker(NamedTuple):
    signs: Mapping[str, TieredSign]
    # The steps where no output of `together` is zero. It has their values at once, if they are few.
    usual_steps: tuple[ProcedureStep, ...] = ()
    together: Program | None = None


@dataclass(frozen=True)
class CompilationUnit:
    """All that one language's files hold: a user's checkers if there are any, and QE4 as needed."""

    checkers: tuple[Procedure, ...]
    # The procedure that decides a quartic, by domain and then by method.
    deciders: Mapping[str, Mapping[str, Procedure]]
    # The paper's own discriminants on each domain, not multiples of them: for showing.
    discriminants: Mapping[str, Program]
    # The optimiser adds these: each kernel as a loop over r and s, and each checker's signs.
    loops: Mapping[str, Loop] = field(default_factory=dict)
    tiered: Mapping[str, TieredChecker] = field(default_factory=dict)

    @property
    def questions(self) -> list[LineQuestion]:
        return [question for checker in self.checkers for _, question in checker.questions]

    @property
    def procedures(self) -> list[Procedure]:
        deciders = [each for methods in self.deciders.values() for each in methods.values()]
        return list({x.name: x for each in deciders for x in each.with_parts()}.values())

    @property
    def sweeps(self) -> list[Sweep]:
        return list({x.sweep.name: x.sweep for p in self.procedures for x in p.lines}.values())

    @property
    def tests(self) -> list[PairTest]:
        return list({x.name: x for p in self.procedures for x in p.tests}.values())

    @property
    def long_guides(self) -> list[tuple[PairTest, ...]]:
        return [sweep.guide for sweep in self.sweeps if len(sweep.guide) > 1]

    @property
    def kernels(self) -> list[Kernel]:
        return list({test.kernel.name: test.kernel for test in self.tests}.values())
