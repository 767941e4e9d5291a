"""`qegen.positive`: absolute positiveness, from a point or eventually."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from flint import fmpq_mpoly

from qegen.algebra.radicals import exact_text
from qegen.algebra.ring import Point, Ring
from qegen.algebra.terms import power_texts
from qegen.api.results import Decision, optional_keys
from qegen.language.assignments import read_assignments
from qegen.language.numbers import number_warnings, read_number
from qegen.language.plain_formulas import read_polynomial
from qegen.real import absolute
from qegen.support.deadline import run_limited
from qegen.support.errors import InputError, Unfinished
from qegen.support.verdicts import Verdict

_NO_REFUTATION = "This does not refute plain positiveness."


@dataclass(frozen=True, repr=False)
class PositiveResult(Decision):
    """`start` is the point, as text, from which it holds or was tested. `reason` explains a no."""

    verdict: Verdict
    start: str | None
    reason: str | None = None
    notes: tuple[str, ...] = ()

    def to_json(self) -> dict[str, Any]:
        extras = optional_keys(reason=self.reason, notes=list(self.notes))
        return {"verdict": self.verdict, "from": self.start, **extras}

    def __str__(self) -> str:
        if self.verdict == "undecided":
            return f"undecided: {self.reason}"
        kind = "absolutely positive" if self.holds else "not absolutely positive"
        lines = [f"{self.verdict}: {kind} from {self.start or 'any point'}", self.reason]
        return "\n".join([*filter(None, lines), *(f"note: {note}" for note in self.notes)])

    def __repr__(self) -> str:
        return f"PositiveResult(verdict={self.verdict!r}, start={self.start!r})"


def positive(
    polynomial: Any, *, start: Any = None, eventually: bool = False, timeout: float | None = None
) -> PositiveResult:
    """Decide whether a polynomial is positive and has no negative derivative, from a point on.

    `start` is one number for all the variables (0 if not given), or one for each, as in "x=1,y=2"
    or {"x": 1, "y": 2}. `eventually` asks whether there is such a point, and finds one. Past
    `timeout` seconds the verdict is "undecided".
    """
    if eventually and start is not None:
        raise InputError("ask either from a given point or eventually, not both")
    try:
        return run_limited(_positive, polynomial, start, eventually, timeout=timeout)
    except Unfinished as error:
        return PositiveResult("undecided", None, str(error))


def _positive(polynomial: Any, start: Any, eventually: bool) -> PositiveResult:
    by_name = isinstance(start, Mapping) or (isinstance(start, str) and "=" in start)
    point = dict(read_assignments(start)) if by_name else {}
    read = read_polynomial(polynomial, names=tuple(point))
    if by_name:
        if strangers := [name for name in point if name not in read.names]:
            raise InputError(f"{strangers[0]} is not a variable of the polynomial")
        if missing := [name for name in read.names if name not in point]:
            raise InputError(f"the point has no value for {', '.join(missing)}")
        text = ", ".join(f"{name} = {exact_text(point[name])}" for name in read.names)
    else:
        number = read_number(0 if start is None else start)
        point, text = dict.fromkeys(read.names, number), exact_text(number)
    ring = Ring.of(read.names, read.field, "degrevlex").holding(*point.values())
    p = ring.imported(read.numerator, read.field)
    result = _eventually(ring, p) if eventually else _from(ring, p, point, text)
    return replace(result, notes=(*read.notes, *number_warnings(start)))


def _from(ring: Ring, p: fmpq_mpoly, point: Point, text: str) -> PositiveResult:
    orders = absolute.obstacle_at(ring, p, point)
    if orders is None:
        return PositiveResult("holds", text)
    value = exact_text(absolute.failing_derivative(ring, p, orders, point))
    if any(orders):
        reason = f"The derivative {_operator(ring, orders)} is {value} there. {_NO_REFUTATION}"
    else:
        reason = (
            f"The polynomial itself is {value} there, so it is not positive from there either,"
            " although a no of this test alone does not refute plain positiveness."
        )
    return PositiveResult("fails", text, reason)


def _eventually(ring: Ring, p: fmpq_mpoly) -> PositiveResult:
    if p.is_zero():
        return PositiveResult("fails", None, "The polynomial is 0 everywhere.")
    orders = absolute.negative_dominating(ring, p)
    if orders is None:
        return PositiveResult("holds", exact_text(absolute.starting_point(ring, p)))
    value = exact_text(absolute.failing_derivative(ring, p, orders, dict.fromkeys(ring.names, 0)))
    if not any(orders):
        return PositiveResult("fails", None, f"The polynomial is {value} everywhere.")
    reason = (
        f"The dominating monomial {_powers(ring, orders, '')} has a negative"
        f" coefficient, so the derivative {_operator(ring, orders)} is {value} everywhere."
    )
    return PositiveResult("fails", None, f"{reason} {_NO_REFUTATION}")


def _powers(ring: Ring, orders: absolute.Powers, prefix: str) -> str:
    return " ".join(power_texts(zip((prefix + name for name in ring.names), orders, strict=True)))


def _operator(ring: Ring, orders: absolute.Powers) -> str:
    top = "d" if sum(orders) == 1 else f"d^{sum(orders)}"
    return f"{top}/{_powers(ring, orders, 'd')}"
