"""A question in one real variable t that generated code decides at run time."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeAlias

from qegen.algebra.formula import Formula

NameOrInteger: TypeAlias = str | int


@dataclass(frozen=True)
class LineQuestion:
    """Does some t between `low` and `high` satisfy the condition?

    It is the subject of an atom, where it counts as 1 if so and as 0 if not. A polynomial is its
    coefficients from the constant up, any of which may be zero. The subjects of the condition are
    places in `polynomials`. With no `high` the range is a half-line.
    """

    polynomials: tuple[tuple[NameOrInteger, ...], ...]
    condition: Formula[int]
    low: NameOrInteger
    high: NameOrInteger | None
    includes_low: bool
    includes_high: bool

    @property
    def degrees(self) -> list[int]:
        return [len(polynomial) - 1 for polynomial in self.polynomials]

    @property
    def ends(self) -> tuple[NameOrInteger, ...]:
        return (self.low,) if self.high is None else (self.low, self.high)

    @property
    def is_moved(self) -> bool:
        """Whether the range is another than [0, 1] or [0, infinity), but for its ends."""
        return self.ends not in ((0,), (0, 1))

    @property
    def groups(self) -> tuple[tuple[NameOrInteger, ...], ...]:
        """What the decision reads. Each group may be multiplied by a positive number of its own."""
        return (*self.polynomials, (*self.ends, 1))

    @property
    def names(self) -> list[str]:
        """Those in the groups, with repeats."""
        return [x for group in self.groups for x in group if isinstance(x, str)]

    def mapped(self, image: Callable[[NameOrInteger], NameOrInteger]) -> "LineQuestion":
        return replace(
            self,
            polynomials=tuple(tuple(map(image, each)) for each in self.polynomials),
            low=image(self.low),
            high=None if self.high is None else image(self.high),
        )
