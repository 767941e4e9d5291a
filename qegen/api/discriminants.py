"""The paper's partition method by hand: factored discriminants under a substitution."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from qegen.api.options import read_domain
from qegen.api.results import Result
from qegen.proofs.quartic.forms import read_family
from qegen.proofs.quartic.substitution import Discriminant, discriminants_at
from qegen.support.verdicts import Domain


@dataclass(frozen=True, repr=False)
class Discriminants(Result, Mapping[str, str]):
    """The factored discriminants by name, as text that SymPy reads."""

    _rows: tuple[Discriminant, ...]

    @property
    def signs(self) -> dict[str, str | None]:
        """How each compares with 0 when every letter but the parameter is >= 0, as far as the
        coefficients of its factors show: ">", ">=", "=", "<=", "<" or None."""
        return {name: sign for name, _, sign in self._rows}

    def __getitem__(self, name: str) -> str:
        return {key: text for key, text, _ in self._rows}[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.signs)

    def __len__(self) -> int:
        return len(self._rows)

    def __repr__(self) -> str:
        return f"<Discriminants {', '.join(self)}>"

    def __str__(self) -> str:
        return "\n".join(
            f"{name} = {text}" + (f" {sign} 0" if sign and sign != "=" else "")
            for name, text, sign in self._rows
        )

    def to_json(self) -> dict[str, Any]:
        return {"discriminants": dict(self), "signs": self.signs}


def discriminants(
    inequality: Any, *, domain: Domain = "real", n: Any = "n", r: Any = "r", s: Any = "s"
) -> Discriminants:
    """Return A to E and the discriminants of a quartic form, with expressions put for n, r and s.

    The expressions may be fractions, and may name one another.

    >>> discriminants("n P4 + 3 P2^2 >= 4 P3 P1", n="r + s")["A"]
    'r*s'
    """
    family = read_family(inequality, read_domain(domain))
    return Discriminants(tuple(discriminants_at(family, {"n": n, "r": r, "s": s})))
