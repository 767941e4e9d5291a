"""Straight-line programs that compute integer polynomials.

There is no division and no branch, so one program runs over any commutative ring, or over any
ordered one if it has abs, min or max. A decision is such a program together with a formula in the
signs of its outputs.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count
from math import prod
from typing import Generic, Literal, TypeAlias, TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Sum:
    operands: "tuple[Expression, ...]"


@dataclass(frozen=True)
class Product:
    """Any constant factor comes first."""

    operands: "tuple[Expression, ...]"


@dataclass(frozen=True)
class Piecewise:
    """abs of one operand, or min or max of two.

    Each commutes with a positive scale, and moves no further than its operands do. So error bounds
    and exact arithmetic take it with no split into cases.
    """

    function: Literal["abs", "min", "max"]
    operands: "tuple[Expression, ...]"


Operation: TypeAlias = Sum | Product | Piecewise
# An int is a constant, and a str is the name of an input or of an earlier definition.
Expression: TypeAlias = int | str | Operation


@dataclass(frozen=True)
class Program:
    inputs: tuple[str, ...]
    definitions: tuple[tuple[str, Expression], ...]
    outputs: tuple[str, ...]

    @property
    def names(self) -> tuple[str, ...]:
        return (*self.inputs, *(name for name, _ in self.definitions))

    def rewritten(self, rewrite: Callable[[Expression], Expression]) -> "Program":
        return replace(self, definitions=tuple((name, rewrite(e)) for name, e in self.definitions))

    def renamed(self, names: Mapping[str, str]) -> "Program":
        def new(name: str) -> str:
            return names.get(name, name)

        definitions = tuple((new(name), renamed(e, names)) for name, e in self.definitions)
        return Program(tuple(map(new, self.inputs)), definitions, tuple(map(new, self.outputs)))

    def pruned(self) -> "Program":
        """Drop the definitions that no output needs."""
        needed, kept = set(self.outputs), []
        for name, expression in reversed(self.definitions):
            if name in needed:
                needed.update(variables(expression))
                kept.append((name, expression))
        return replace(self, definitions=tuple(reversed(kept)))

    def given(self, names: Sequence[str]) -> "Program":
        """Make inputs of some defined names."""
        kept = tuple(each for each in self.definitions if each[0] not in names)
        return Program((*self.inputs, *names), kept, self.outputs).pruned()

    def dependents(self, names: Iterable[str]) -> set[str]:
        """Return the names, with every definition that they enter."""
        reached = set(names)
        for name, expression in self.definitions:
            if not reached.isdisjoint(variables(expression)):
                reached.add(name)
        return reached

    def functions(self) -> set[str]:
        """Which of abs, min and max it uses."""
        every = (node for _, e in self.definitions for node in nodes(e))
        return {node.function for node in every if isinstance(node, Piecewise)}

    def used_inputs(self) -> tuple[str, ...]:
        used = {name for _, e in self.definitions for name in variables(e)} | set(self.outputs)
        return tuple(name for name in self.inputs if name in used)


def add(terms: Iterable[Expression]) -> Expression:
    """Return the flattened sum, led by a term without a minus sign if there is one."""
    return add_as_written(x for t in terms for x in (t.operands if isinstance(t, Sum) else (t,)))


def add_as_written(terms: Iterable[Expression]) -> Expression:
    """The same, but a term that is a sum keeps its brackets, and so its small rounding error."""
    flat = list(terms)
    constant = sum(term for term in flat if isinstance(term, int))
    rest: list[Expression] = [term for term in flat if not isinstance(term, int)]
    rest += [constant] if constant else []
    if len(rest) < 2:
        return rest[0] if rest else 0
    leader = next((i for i, term in enumerate(rest) if not split_sign(term)[0]), 0)
    return Sum((rest[leader], *rest[:leader], *rest[leader + 1 :]))


def multiply(factors: Iterable[Expression]) -> Expression:
    """Return the flattened product."""
    flat = [x for each in factors for x in (each.operands if isinstance(each, Product) else [each])]
    constant = prod(factor for factor in flat if isinstance(factor, int))
    rest = [factor for factor in flat if not isinstance(factor, int)]
    if constant == 0 or not rest:
        return constant
    if constant != 1:
        return Product((constant, *rest))
    return rest[0] if len(rest) == 1 else Product(tuple(rest))


def with_operands(like: Operation, operands: Iterable[Expression]) -> Expression:
    """Return the same operation on other operands, with nothing flattened."""
    return replace(like, operands=tuple(operands))


def combine(like: Operation, operands: Iterable[Expression]) -> Expression:
    """The same, but flattened."""
    if isinstance(like, Piecewise):
        return with_operands(like, operands)
    return add(operands) if isinstance(like, Sum) else multiply(operands)


def combine_as_written(like: Operation, operands: Iterable[Expression]) -> Expression:
    """The same, but only a product is flattened."""
    return add_as_written(operands) if isinstance(like, Sum) else combine(like, operands)


def split_sign(expression: Expression) -> tuple[bool, Expression]:
    """Return whether the expression is written with a minus sign, and what follows that sign."""
    first = expression.operands[0] if isinstance(expression, Product) else expression
    if isinstance(first, int) and first < 0:
        return True, multiply([-1, expression])
    return False, expression


def variables(expression: Expression) -> Iterator[str]:
    """Yield the names from left to right, with repeats."""
    if isinstance(expression, str):
        yield expression
    elif not isinstance(expression, int):
        for operand in expression.operands:
            yield from variables(operand)


def with_names_replaced(
    expression: Expression,
    meaning: Mapping[str, Expression],
    join: Callable[[Operation, Iterable[Expression]], Expression] = combine,
) -> Expression:
    """`join` makes each operation again from its new operands."""
    if isinstance(expression, int | str):
        return meaning.get(expression, expression) if isinstance(expression, str) else expression
    return join(expression, (with_names_replaced(x, meaning, join) for x in expression.operands))


def renamed(expression: Expression, names: Mapping[str, str]) -> Expression:
    """Change the names and nothing else, so that every bracket stays."""
    return with_names_replaced(expression, names, with_operands)


def nodes(expression: Expression) -> Iterator[Operation]:
    if not isinstance(expression, int | str):
        yield expression
        for operand in expression.operands:
            yield from nodes(operand)


def fresh_names(stem: str, taken: Iterable[str]) -> Iterator[str]:
    used = set(taken)
    return (name for number in count(1) if (name := f"{stem}{number}") not in used)


@dataclass(frozen=True)
class Semantics(Generic[T]):
    """One meaning for each kind of node. Every analysis is an instance.

    The analyses bound sizes, degrees and errors. Those of abs, min and max are at most those of
    the sum of their operands, so that is what such a node means here.
    """

    constant: Callable[[int], T]
    add: Callable[[Sequence[T]], T]
    multiply: Callable[[Sequence[T]], T]

    def value(self, expression: Expression, known: Mapping[str, T]) -> T:
        if isinstance(expression, str):
            return known[expression]
        if isinstance(expression, int):
            return self.constant(expression)
        operands = [self.value(operand, known) for operand in expression.operands]
        return self.multiply(operands) if isinstance(expression, Product) else self.add(operands)

    def run(self, program: Program, inputs: Mapping[str, T]) -> dict[str, T]:
        """Return the value of every name."""
        known = dict(inputs)
        for name, expression in program.definitions:
            known[name] = self.value(expression, known)
        return known
