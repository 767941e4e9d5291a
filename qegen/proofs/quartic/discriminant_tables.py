"""The tests of Theorems 4 and 8 for a form whose coefficients depend on n.

Each test runs over block sizes j, and asks for a condition on the signs of discriminants.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from operator import mul

from flint import fmpq_mpoly

from qegen.algebra import dense, formula
from qegen.algebra.factoring import factored
from qegen.algebra.formula import ANY_SIGN, And, Atom, Formula, Signs, all_of, any_of, atom
from qegen.algebra.multivariate import coefficients_in, degree_in
from qegen.algebra.ring import Ring
from qegen.compiler.derive.quartic import sign_conditions
from qegen.compiler.native.qe4 import discriminants
from qegen.proofs.quartic.factors import NOUGHT, ONE, Factor, J, N, T, product_signs
from qegen.proofs.quartic.regions import HALF_LINE, WHOLE_LINE, ClaimedSigns, Region, from_n

# A numerator and a denominator.
PolynomialRatio = tuple[fmpq_mpoly, fmpq_mpoly]

# The families of block sizes (r, s) over which the tests run. Test 1 has r ones and no s.
ONES, SPLIT, LEFT, RIGHT = "r", "r,n-r", "r,1", "1,s"
_NEEDS_EDGES = formula.map_subjects(sign_conditions.needs_edges(), lambda _: "a+2c")
_BLOCKS = {ONES: (J, NOUGHT), SPLIT: (J, N - J), LEFT: (J, ONE), RIGHT: (ONE, J)}


@dataclass(frozen=True)
class FormInN:
    """a P4 + b P3 P1 + c P2^2 + d P2 P1^2 + e P1^4 >= 0, with polynomials in n and k for a to e.

    It is a link of the statement, times the `multiplier` and the power sums in `padding`.
    """

    coefficients: tuple[fmpq_mpoly, ...]
    ring: Ring
    nonneg: bool
    strict: bool = False
    link: int = 0
    padding: tuple[int, ...] = ()
    multiplier: fmpq_mpoly = field(default_factory=lambda: ONE)

    @property
    def must_vanish(self) -> bool:
        """Whether it is P1 times a form of odd degree on R^n, which holds only by being zero."""
        return not self.nonneg and 1 in self.padding

    @cached_property
    def parameter_degree(self) -> int:
        return max(0, *(degree_in(c, "k") for c in self.coefficients))

    @property
    def is_quadratic(self) -> bool:
        """Whether the parameter can be eliminated by a discriminant."""
        return 0 < self.parameter_degree <= 2 and not self.must_vanish

    def families(self) -> list[str]:
        if self.must_vanish:
            return [ONES]
        return [ONES, SPLIT, LEFT, RIGHT] if self.nonneg else [ONES, SPLIT]

    def at_parameter(self, value: PolynomialRatio) -> "FormInN":
        """Put for k a ratio of polynomials in n, with a positive denominator."""
        (numerator, denominator), top = value, self.parameter_degree
        powers = [numerator**i * denominator ** (top - i) for i in range(top + 1)]
        sums = (sum(map(mul, coefficients_in(c, "k"), powers), NOUGHT) for c in self.coefficients)
        return replace(self, coefficients=tuple(map(self.ring.reduced, sums)))


def _condition(form: FormInN, family: str) -> Formula[str]:
    """Return the signs under which the test passes, in the names that certificates use."""
    if form.must_vanish:
        return False if form.strict else atom("A", "=")
    if family == ONES:
        return formula.map_subjects(sign_conditions.ones(form.strict), lambda _: "A")
    if not form.nonneg:
        return sign_conditions.published_real(form.strict)
    is_needed = all_of([_NEEDS_EDGES, sign_conditions.needs_splits() if family == SPLIT else True])
    return any_of([formula.negation(is_needed), sign_conditions.published_orthant(form.strict)])


def _sufficient(form: FormInN, family: str, condition: Formula[str]) -> Formula[str]:
    """Add to the condition some signs that imply it, and often do so on larger regions."""
    ways = [condition]
    if form.nonneg and family != ONES:
        published = sign_conditions.published_real(form.strict)
        real = formula.map_subjects(published, lambda x: "Delta3" if x == "Delta" else x)
        ways = [
            formula.negation(_NEEDS_EDGES),
            all_of(atom(name, ">=") for name in "BCD"),
            formula.replace_atoms(condition, _or_alpha_for_beta),
            all_of([atom("A", ">"), real]),
        ]
    if form.is_quadratic:
        ways += _for_every_parameter(form.strict)
    return any_of(ways)


def _or_alpha_for_beta(leaf: Atom[str]) -> Formula[str]:
    """Let the opposite sign of alpha stand in for a sign of beta in condition (18).

    A root passes if alpha, beta <= 0 or if beta, gamma >= 0. So it does if alpha <= 0 <= gamma,
    whatever the sign of beta. The other case that this adds is alpha = 0, which passes too.
    """
    if leaf.subject != "beta":
        return leaf
    return any_of([leaf, Atom("alpha", formula.scaled(leaf.signs, -1))])


def _for_every_parameter(strict: bool) -> list[Formula[str]]:
    """Return ways for F = F2 k^2 + F1 k + F0, of discriminant Fk, to pass for every k at once."""
    if strict:
        no_zero = any_of([atom("Fk", "<"), all_of([atom("F2", "="), atom("Fk", "=")])])
        return [all_of([atom("F0", ">"), no_zero])]
    # With E2 > 0, F2 is positive at almost every t, and F0 >= 0 follows by continuity.
    starts = (atom("F0", ">="), atom("E2", ">"))
    return [all_of([start, atom("F2", ">="), atom("Fk", "<=")]) for start in starts]


class DiscriminantTable:
    """One test of one form: its discriminants, factored on demand, and its condition."""

    def __init__(self, form: FormInN, family: str, value: PolynomialRatio | None = None) -> None:
        self.form = form if value is None else form.at_parameter(value)
        self.family, self.value = family, value
        # How many variables at least lie outside the running block.
        self.others = int(family != ONES)
        self.has_parameter = self.form.parameter_degree > 0
        self.condition = _condition(form, family)
        sufficient = _sufficient(self.form, family, self.condition)
        self.goals = {True: sufficient, False: formula.negation(self.condition)}
        self._factors: dict[str, list[tuple[Factor, int]]] = {}
        self._by_text: dict[str, Factor] = {}

    @cached_property
    def _polynomials(self) -> dict[str, fmpq_mpoly]:
        a, b, c, d, e = self.form.coefficients
        r, s = _BLOCKS[self.family]
        if self.family == ONES:
            named = {"A": r * (a + r * (b + c + r * (d + r * e)))}
            restriction = named["A"]
        else:
            named = discriminants(self.form.coefficients, r, s, nonneg=False)
            if self.form.nonneg:
                named["Delta3"] = named["Delta"]
                named |= discriminants(self.form.coefficients, r, s, nonneg=True)
            named |= {"a": a, "b": b, "a+2c": a + 2 * c}
            restriction = dense.evaluate([named[name] for name in "EDCBA"], T)
        if self.has_parameter:
            F0, F1, F2, *_ = *coefficients_in(restriction, "k"), *[NOUGHT] * 3
            named |= {"F0": F0, "F2": F2, "Fk": F1 * F1 - 4 * F0 * F2, "E2": F2.subs({"t": 0})}
        return {name: NOUGHT + polynomial for name, polynomial in named.items()}

    def factor(self, polynomial: fmpq_mpoly) -> Factor:
        """Return the table's one object for a polynomial, which remembers its signs."""
        return self._by_text.setdefault(str(polynomial), Factor(polynomial, self.form.ring))

    def factors(self, name: str) -> list[tuple[Factor, int]]:
        if name not in self._factors:
            pieces = factored(self.form.ring.reduced(self._polynomials[name]), self.form.ring)
            self._factors[name] = [(self.factor(piece), exponent) for piece, exponent in pieces]
        return self._factors[name]

    def factors_of(self, names: Iterable[str]) -> list[Factor]:
        return list(dict.fromkeys(factor for name in names for factor, _ in self.factors(name)))

    @cached_property
    def all_factors(self) -> list[Factor]:
        return self.factors_of(leaf.subject for leaf in formula.atoms(self.condition))

    @cached_property
    def scale(self) -> int:
        """An n past which the signs are unlikely to change any more. A guess, never trusted."""
        numbers = [x for coefficient in self.form.coefficients for x in coefficient.coeffs()]
        size = max((x.height_bits() for x in numbers), default=0)
        return 1 << (32 + 4 * size)

    def region(self, start: int) -> Region:
        """Return n >= start, 1 <= j <= n - others."""
        corners = ((1 + self.others, 1, 1), (1, 0, 0), (1, 1, 0))
        whole = Region(corners, t=HALF_LINE if self.form.nonneg else WHOLE_LINE)
        return whole.clipped(from_n(start))

    def signs(self, name: str, signs_of: Callable[[Factor], Signs]) -> Signs:
        return product_signs((signs_of(factor), power) for factor, power in self.factors(name))

    def claims(self, signs_of: Callable[[Factor], Signs], holds: bool) -> ClaimedSigns | None:
        """Return signs of discriminants that make the condition hold, or fail, if there are any."""
        known: ClaimedSigns = {}

        def lookup(name: str) -> Signs:
            if name not in known:
                known[name] = self.signs(name, signs_of)
            return known[name]

        return known if _implied(self.goals[holds], lookup) else None

    def settles(self, region: Region, holds: bool) -> ClaimedSigns | None:
        hoped = self.claims(lambda factor: factor.signs_at_corners(region), holds)
        if hoped is None:
            return None
        signs_of = partial(Factor.signs_on, region=region)
        # First only the signs that the corners have shown to be enough.
        needed = self.fewest(hoped, holds)
        if all(self.signs(name, signs_of) == needed[name] for name in needed):
            return needed
        return self.claims(signs_of, holds)

    def fewest(self, claims: ClaimedSigns, holds: bool, weaken: bool = False) -> ClaimedSigns:
        """Drop the claims that are not needed, and perhaps allow zero in the others."""
        kept = dict(claims)
        for name in reversed(claims):
            for weaker in (ANY_SIGN, *([claims[name] | {0}] if weaken else []), claims[name]):
                kept[name] = weaker
                if _implied(self.goals[holds], lambda other: kept.get(other, ANY_SIGN)):
                    break
        return {name: signs for name, signs in kept.items() if signs != ANY_SIGN}


def _implied(goal: Formula[str], possible: Callable[[str], Signs]) -> bool:
    if isinstance(goal, bool):
        return goal
    if isinstance(goal, Atom):
        return possible(goal.subject) <= goal.signs
    parts = (_implied(part, possible) for part in goal.parts)
    return all(parts) if isinstance(goal, And) else any(parts)
