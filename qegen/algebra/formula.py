"""Boolean formulas over sign conditions, with negation pushed into the atoms.

An atom's subject is anything with a sign: a FLINT polynomial, a node of the IR, a name.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Generic, TypeAlias, TypeVar

S = TypeVar("S")
T = TypeVar("T")

Signs: TypeAlias = frozenset[int]

ANY_SIGN: Signs = frozenset({-1, 0, 1})
SIGNS_OF_RELATION: dict[str, Signs] = {
    "<": frozenset({-1}),
    "<=": frozenset({-1, 0}),
    "=": frozenset({0}),
    "!=": frozenset({-1, 1}),
    ">=": frozenset({0, 1}),
    ">": frozenset({1}),
}
NEGATIVE, ZERO, POSITIVE, NONZERO = (SIGNS_OF_RELATION[x] for x in ("<", "=", ">", "!="))
RELATION_OF_SIGNS = {signs: relation for relation, signs in SIGNS_OF_RELATION.items()}


@dataclass(frozen=True)
class Atom(Generic[S]):
    """The sign of `subject` is among `signs`."""

    subject: S
    signs: Signs

    @property
    def relation(self) -> str:
        return RELATION_OF_SIGNS[self.signs]

    def negated(self) -> "Atom[S]":
        return Atom(self.subject, ANY_SIGN - self.signs)


@dataclass(frozen=True)
class And(Generic[S]):
    parts: "tuple[Formula[S], ...]"


@dataclass(frozen=True)
class Or(Generic[S]):
    parts: "tuple[Formula[S], ...]"


Formula: TypeAlias = bool | Atom[S] | And[S] | Or[S]


def atom(subject: S, relation: str) -> Atom[S]:
    """Return `subject relation 0`."""
    return Atom(subject, SIGNS_OF_RELATION[relation])


def scaled(signs: Signs, factor: int) -> Signs:
    return frozenset(sign * factor for sign in signs)


def all_of(parts: Iterable[Formula[S]]) -> Formula[S]:
    return _connect(And, parts)


def any_of(parts: Iterable[Formula[S]]) -> Formula[S]:
    return _connect(Or, parts)


def _connect(kind: type[And[S]] | type[Or[S]], parts: Iterable[Formula[S]]) -> Formula[S]:
    neutral = kind is And
    kept: list[Formula[S]] = []
    for part in parts:
        if isinstance(part, bool):
            if part != neutral:
                return part
        elif isinstance(part, kind):
            kept.extend(part.parts)
        else:
            kept.append(part)
    if len(kept) < 2:
        return kept[0] if kept else neutral
    return kind(tuple(kept))


def negation(formula: Formula[S]) -> Formula[S]:
    if isinstance(formula, bool):
        return not formula
    if isinstance(formula, Atom):
        return formula.negated()
    parts = (negation(part) for part in formula.parts)
    return any_of(parts) if isinstance(formula, And) else all_of(parts)


def atoms(formula: Formula[S]) -> Iterator[Atom[S]]:
    """Yield the atoms from left to right, with repeats."""
    if isinstance(formula, Atom):
        yield formula
    elif not isinstance(formula, bool):
        for part in formula.parts:
            yield from atoms(part)


def subjects_of(formula: Formula[S]) -> list[S]:
    """Return the subjects of the atoms from left to right, each once."""
    return list(dict.fromkeys(leaf.subject for leaf in atoms(formula)))


def replace_atoms(formula: Formula[S], replace: Callable[[Atom[S]], Formula[T]]) -> Formula[T]:
    """Rebuild the formula, visiting no atom that an earlier constant has made irrelevant."""
    if isinstance(formula, bool):
        return formula
    if isinstance(formula, Atom):
        return replace(formula)
    parts = (replace_atoms(part, replace) for part in formula.parts)
    return all_of(parts) if isinstance(formula, And) else any_of(parts)


def map_subjects(formula: Formula[S], image: Callable[[S], T]) -> Formula[T]:
    return replace_atoms(formula, lambda leaf: Atom(image(leaf.subject), leaf.signs))


def conjunctions(formula: Formula[S]) -> Iterator[tuple[Atom[S], ...]]:
    """Yield, one at a time, conjunctions of atoms whose union is the formula."""
    if isinstance(formula, bool):
        yield from [()] if formula else []
    elif isinstance(formula, Atom):
        yield (formula,)
    elif isinstance(formula, Or):
        for part in formula.parts:
            yield from conjunctions(part)
    else:
        # Halving keeps the recursion shallow.
        half = len(formula.parts) // 2
        left, right = all_of(formula.parts[:half]), all_of(formula.parts[half:])
        yield from (x + y for x in conjunctions(left) for y in conjunctions(right))


def truth(formula: Formula[S], sign_of: Callable[[S], int]) -> bool:
    return replace_atoms(formula, lambda leaf: sign_of(leaf.subject) in leaf.signs) is True
