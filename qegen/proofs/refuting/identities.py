"""End a goal by one identity: choose the products of facts and the monomials, and write it down."""

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import combinations, combinations_with_replacement, islice
from math import comb, prod

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from qegen.algebra import checked
from qegen.algebra.formula import NEGATIVE, ZERO
from qegen.proofs.refuting import squares
from qegen.proofs.refuting.attempts import (
    Refutation,
    SearchPass,
    Step,
    active_names,
    direction,
    equations_of,
    give_up,
    inequalities_of,
    is_homogeneous,
)
from qegen.proofs.refuting.ordering import symmetries_of
from qegen.proofs.refuting.squares import GramBlock, SquareSum, WeightedSquare
from qegen.verifier import work
from qegen.verifier.expressions import CLAIM
from qegen.verifier.goals import Fact, Goal

_MOST_FACTORS = 4
_MOST_PRODUCTS = 64
_MOST_SYMMETRIES = 24
_WORK_FOR_DIVISORS = 80_000


class IdentitySearch:
    """Works in a ring ordered by degree, so that no remainder by an equation raises a degree."""

    def __init__(self, search: SearchPass, goal: Goal, extra_degree: int = 0) -> None:
        self._search, self._goal, self._names = search, goal, active_names(goal)
        # Roots come last among the variables, and are to be the first to go.
        self._ring = fmpq_mpoly_ctx.get(goal.variables[::-1], "deglex")
        self._equations = [self._graded(x.polynomial) for x in equations_of(goal)]
        facts = [x for x in inequalities_of(goal) if not x.divisors]
        facts = [x for x in facts if work.names_of(x.polynomial) <= set(self._names)]
        facts[1:] = [
            x for x in facts[1:] if x.polynomial not in (facts[0].polynomial, -facts[0].polynomial)
        ]
        self._facts = [self._graded(direction(x.signs) * x.polynomial) for x in facts]
        self._strict = [p for p, x in zip(self._facts, facts, strict=True) if 0 not in x.signs]
        self._claim = self._facts[0] if facts and facts[0] is goal.claim else None
        self._blocks = squares.pruned(self._full_blocks(extra_degree), self._remainder)

    def by_simple_squares(self) -> Refutation | None:
        has_squares = any(len(block.basis) > 1 for block in self._blocks)
        with self._search.metering():
            moves = list(islice(symmetries_of(self._goal), _MOST_SYMMETRIES)) if has_squares else []
        moves = moves if len(moves) < _MOST_SYMMETRIES else []
        images = [
            [self._graded(self._goal.variable(move.get(x, x))) for x in self._ring.names()]
            for move in moves
        ]
        seen: set[str] = set()

        def orbit(term: WeightedSquare) -> SquareSum:
            if str(term.value) in seen:
                return []
            members = {str(x.value): x for x in (term, *(_moved(term, y) for y in images))}
            seen.update(members)
            return list(members.values())

        self._search.charge(60 * sum(len(block.basis) ** 2 for block in self._blocks))
        return self._written(squares.simple_squares(self._blocks, self._remainder, orbit))

    def by_gram_matrix(self) -> Refutation | None:
        sums = squares.gram_squares(self._blocks, self._remainder, self._search.charge)
        return next(filter(None, map(self._written, sums)), None)

    def _graded(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        return polynomial.project_to_context(self._ring)

    def _remainder(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        return reduce(fmpq_mpoly.__mod__, self._equations, polynomial)

    def _full_blocks(self, extra_degree: int) -> list[GramBlock]:
        one, is_form = self._ring.constant(1), is_homogeneous(self._goal)
        degree = int(max(p.total_degree() for p in (one, *self._facts, *self._equations)))
        degree += extra_degree
        strict, blocks = [], []
        needs_claim = self._claim is not None and self._claim in self._strict
        for factors in islice(self._products(degree), _MOST_PRODUCTS):
            room = degree - sum(int(p.total_degree()) for p in factors)
            has_claim = self._claim is not None and self._claim in factors
            is_strict = all(p in self._strict for p in factors) and has_claim >= needs_claim
            if is_strict and not (is_form and room):
                strict.append(GramBlock(factors, [one], True))
            if not (is_form and room % 2) and not (is_strict and room < 2):
                size = comb(len(self._names) + room // 2 - is_form, room // 2)
                self._search.charge(8 * size**2)
                halves = [room // 2] if is_form else range(room // 2, -1, -1)
                blocks.append(GramBlock(factors, [x for k in halves for x in self._monomials(k)]))
        return strict + blocks

    def _products(self, degree: int) -> Iterator[tuple[fmpq_mpoly, ...]]:
        for size in range(min(_MOST_FACTORS, degree + 1) + 1):
            self._search.charge(comb(len(self._facts), size))
            products = combinations(self._facts, size)
            yield from (x for x in products if sum(p.total_degree() for p in x) <= degree)

    def _monomials(self, degree: int) -> list[fmpq_mpoly]:
        variables = [self._graded(self._goal.variable(name)) for name in self._names]
        choices = combinations_with_replacement(variables, degree)
        monomials = (prod(choice, start=self._ring.constant(1)) for choice in choices)
        return [monomial for monomial in monomials if self._remainder(monomial) == monomial]

    def _written(self, terms: SquareSum) -> Refutation | None:
        """Put the multiples of the claim on the left, and all else on the right."""
        if not terms:
            return None
        unit = next(x.weight for x in terms if x.block.is_strict)
        if self._goal.claim is not None and 1 in self._goal.claim.signs:
            unit = -unit
        terms = [x._replace(weight=x.weight / unit) for x in terms]
        left, right = [], []
        for term in terms:
            others = [p for p in term.block.factors if self._claim is None or p != self._claim]
            if len(others) < len(term.block.factors):
                left.append(self._text(term._replace(weight=abs(term.weight)), others, CLAIM))
            else:
                right.append(self._text(term, others))
        rest, step = sum((x.value for x in terms), self._ring.constant(0)), {}
        if len(self._equations) == 1 and not rest.is_zero():
            step["modulo"] = self._plain(self._equations[0])
        for equation in () if step else self._equations:
            quotient, rest = divmod(rest, equation)
            if not quotient.is_zero():
                right.append(f"({self._plain(-quotient)})*({self._plain(equation)})")
        identity: Step = {"step": "identity", "left": _sum(left), "right": _sum(right), **step}
        return self._search.through(self._goal, [identity], give_up)

    def _plain(self, polynomial: fmpq_mpoly) -> str:
        return str(polynomial.project_to_context(self._goal.ring))

    def _text(self, term: WeightedSquare, factors: Sequence[fmpq_mpoly], *last: str) -> str:
        unit, powers = checked.factorisation(term.base.project_to_context(self._goal.ring))
        parts = [(p.project_to_context(self._goal.ring), 1) for p in factors]
        parts += [(p, 2 * k) for p, k in powers]
        is_variable = self._goal.ring.gens().__contains__
        monomial = prod((p**k for p, k in parts if is_variable(p)), start=term.weight * unit**2)
        brackets = [f"({p})^{k}".removesuffix("^1") for p, k in parts if not is_variable(p)]
        return "*".join([str(monomial), *brackets, *last]).removeprefix("1*")


def settling_divisor(search: SearchPass, goal: Goal) -> list[Step]:
    """Return an identity that shows the sign of a denominator, such as a^2 - ab + b^2."""
    with search.spending(min(search.left // 8, _WORK_FOR_DIVISORS)):
        # A sign that rests on an equation tends to be evident once that has been used.
        facts = tuple(fact for fact in goal.facts if fact.signs != ZERO)
        divisors = (x for fact in goal.all_facts for x in fact.divisors)
        for form in (way * divisor for divisor in divisors for way in (1, -1)):
            lemma = IdentitySearch(search, Goal(goal.ring, Fact(form, NEGATIVE), facts))
            found = lemma.by_simple_squares() or lemma.by_gram_matrix()
            if found and found.steps and found.steps[0]["left"] == CLAIM:
                return [{**found.steps[0], "left": str(form)}]
    return []


def _moved(term: WeightedSquare, images: Sequence[fmpq_mpoly]) -> WeightedSquare:
    block = term.block._replace(factors=tuple(p.compose(*images) for p in term.block.factors))
    return WeightedSquare(term.weight, block, term.base.compose(*images))


def _sum(terms: Sequence[str]) -> str:
    return " + ".join(terms).replace("+ -", "- ") or "0"
