"""From FLINT's polynomials and formulas to the programs and conditions of a user's checker."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import gcd, lcm

from flint import fmpq_mpoly

from qegen.algebra.formula import NONZERO, Atom, Formula, all_of, replace_atoms, scaled
from qegen.algebra.ring import THETA
from qegen.compiler.derive.as_written import DegreeTooHigh, WrittenArithmetic
from qegen.compiler.ir.expanding import from_terms
from qegen.compiler.ir.procedure import Procedure, ProcedureStep, SignCondition
from qegen.compiler.ir.program import Expression, Program, fresh_names, multiply
from qegen.real.frozen import FrozenPolynomial, frozen
from qegen.support.errors import InputError

MAX_CHECKER_TERMS = 30_000
# C99 promises 63 levels of brackets, and Horner form opens one for each degree.
_MAX_DEGREE = _MAX_NESTING = 60


class CheckerBuilder:
    """Names the polynomials of a checker as they come, and refuses what is too large."""

    def __init__(self, parameters: Iterable[str], reserved: Iterable[str] = ()) -> None:
        self.parameters = tuple(parameters)
        self._inputs = (*self.parameters, *reserved)
        self._taken = set(self._inputs)
        self.arithmetic = WrittenArithmetic(self.parameters, self._taken)
        self._polynomials: dict[str, Expression] = {}
        self._signs: dict[Expression, str] = {}
        self._terms = 0

    def written_name(self, key: str) -> str:
        """Name a value of `arithmetic`, for a condition or a polynomial to read."""
        _require_degree(self.arithmetic.degrees[key])
        return self.arithmetic.name(key)

    def condition(self, formula: Formula[fmpq_mpoly]) -> SignCondition:
        require_shallow(formula)
        return replace_atoms(formula, self._atom)

    def nonzero(self, polynomials: Iterable[fmpq_mpoly]) -> SignCondition:
        factors = {base: None for p in polynomials for base, _ in frozen(p).factored[1]}
        return all_of(Atom(self._factor(base), NONZERO) for base in factors)

    def together(self, polynomials: Sequence[tuple[str, fmpq_mpoly]]) -> tuple[str, ...]:
        """Name each after its stem, times one positive number that makes them all integral."""
        numbers = [c for _, polynomial in polynomials for c in polynomial.coeffs()]
        scale = lcm(*(int(c.q) for c in numbers))
        content = gcd(*(int(c.p) for c in numbers)) or 1
        return tuple(self._named(stem, each * scale / content) for stem, each in polynomials)

    def value_name(self, polynomial: fmpq_mpoly) -> str | int:
        """Name a polynomial with integer coefficients, unless it is a name or a number."""
        expression = _expression(polynomial)
        if isinstance(expression, str | int):
            return expression
        if expression not in self._signs:
            self._signs[expression] = self._named("f", polynomial)
        return self._signs[expression]

    def program(self, outputs: Sequence[str]) -> Program:
        """Return some of the named polynomials, expanded."""
        definitions = tuple((name, self._polynomials[name]) for name in outputs)
        return Program(self._inputs, definitions, tuple(outputs))

    def checker(
        self, command: Sequence[str], summary: str, body: list[ProcedureStep], notes: Sequence[str]
    ) -> Procedure:
        result = Procedure("checker", summary, self.parameters, tuple(body))
        read = set(result.signs_read)
        signs = self.program([name for name in self._polynomials if name in read])
        written = self.arithmetic.program()
        self._count(sum(_size(each) for _, each in written.definitions))
        return replace(
            result, signs=signs, written=written, command=tuple(command), notes=tuple(notes)
        )

    def _atom(self, leaf: Atom[fmpq_mpoly]) -> SignCondition:
        """The factors have lower degrees than their product, and other atoms share them."""
        unit, factors = frozen(leaf.subject).factored
        if not factors or len(leaf.signs) in (0, 3):
            return unit in leaf.signs
        names = [self._factor(base) for base, power in factors for _ in range(2 - power % 2)]
        return Atom(multiply(names), scaled(leaf.signs, unit))

    def _factor(self, base: FrozenPolynomial) -> str:
        return str(self.value_name(base.value))

    def _named(self, stem: str, polynomial: fmpq_mpoly) -> str:
        self._count(len(polynomial))
        name = next(fresh_names(stem, self._taken))
        self._taken.add(name)
        self._polynomials[name] = _expression(polynomial)
        return name

    def _count(self, terms: int) -> None:
        self._terms += terms
        if self._terms > MAX_CHECKER_TERMS:
            raise InputError(f"too large to compile: more than {MAX_CHECKER_TERMS:,} terms in all")


def alphabetical(names: Iterable[str]) -> list[str]:
    """The order of the arguments where none is declared."""
    return sorted(names, key=lambda name: (name.lower(), name))


def require_shallow(formula: SignCondition) -> None:
    if _nesting(formula) > _MAX_NESTING:
        raise InputError(f"too large to compile: over {_MAX_NESTING} levels of 'and' and 'or'")


def _require_degree(degree: int) -> None:
    if degree > _MAX_DEGREE:
        raise DegreeTooHigh(
            f"too large to compile: a polynomial has the degree {degree} "
            f"in the parameters, and the limit is {_MAX_DEGREE}"
        )


def _expression(polynomial: fmpq_mpoly) -> Expression:
    names = polynomial.context().names()
    if THETA in names and polynomial.degrees()[names.index(THETA)] > 0:
        raise InputError(
            "an irrational constant cannot be compiled here, since the code computes in integers: "
            "make it a parameter, or put a fraction in its place"
        )
    _require_degree(polynomial.total_degree())
    return from_terms(names, ((powers, c.p) for powers, c in polynomial.terms()))


def _size(expression: Expression) -> int:
    return 1 if isinstance(expression, int | str) else 1 + sum(map(_size, expression.operands))


def _nesting(formula: SignCondition) -> int:
    return 0 if isinstance(formula, bool | Atom) else 1 + max(map(_nesting, formula.parts))
