"""The verifier's algebra for sums, products, maxima and minima over i, with n left open.

A sum of a polynomial is written in the power sums P1, P2, ..., and so are Mk, ek (by Newton's
identities) and sums over several indices. Any other total is a new variable, defined by its term in
the running variable x. Whatever depends on more than that, such as one x_1, is refused.
"""

from collections.abc import Sequence
from itertools import pairwise
from math import factorial

from flint import fmpq_mpoly

from qegen.algebra.formula import ZERO
from qegen.algebra.multivariate import coefficients_in, univariate
from qegen.language.sum_terms import free_indices, term_orderings
from qegen.language.syntax import ast
from qegen.language.syntax.ast import Node
from qegen.verifier import work
from qegen.verifier.goals import ClaimedTotal, TotalKind
from qegen.verifier.reading import require
from qegen.verifier.terms import Ratio, TermReader, unreadable

RUNNING = "x"
_KINDS: dict[type[Node], TotalKind] = {
    ast.BigSum: "sum",
    ast.BigProduct: "product",
    ast.BigMaximum: "max",
    ast.BigMinimum: "min",
}


class TotalReader(TermReader):
    """Reads for every n from `first` on."""

    fixed = frozenset("n")

    def __init__(self, first: int, spare: int) -> None:
        super().__init__(["n"], spare)
        self.new_variable(RUNNING)
        self.first = first
        self.totals: list[ClaimedTotal] = []
        # The radicand of each n-th root.
        self.nth_roots: dict[str, Ratio] = {}
        # The variable that stands for the x_i of each index that is open.
        self.indices: dict[str | None, str] = {}
        # The variables that stand for an x_j only while a sum over several indices is read.
        self.passing: list[str] = []

    def value(self, node: Node) -> Ratio:
        match node:
            case ast.Subscripted(index=(letter, 0)) if letter in self.indices:
                return self.variable(self.indices[letter])
            case ast.BasisElement(basis="e", degree=("n", 0)):
                return self._total("product", self.variable(RUNNING), node)
            case ast.BasisElement(basis=basis, degree=(None, k)) if k >= 0:
                work.check_size(1, 0, k)
                if basis == "e":
                    return self._elementary(k)
                scale = self.raised(self.variable("n"), -1 if basis == "M" else 0)
                return self.multiplied([self.power_sum(k), scale])
            case ast.BigOperator() if node.over.indices:
                outer = self.indices
                try:
                    return self._over_indices(node)
                finally:
                    self.indices = outer
        return super().value(node)

    def _over_indices(self, node: ast.BigOperator) -> Ratio:
        terms = term_orderings(node.over)
        if terms == (((0,),), None) and not free_indices(node):
            self.indices = {node.over.indices[0]: RUNNING}
            term = self.lowest(self.value(node.operand))
            if isinstance(node, ast.BigSum) and self._is_polynomial(term, [RUNNING]):
                return Ratio(self._summed(term.numerator, [RUNNING], []), term.powers)
            return self._total(_KINDS[type(node)], term, node)
        if terms is None or not isinstance(node, ast.BigSum):
            raise unreadable(node)
        avoided = [self.indices[terms.avoided]] if terms.avoided else []
        size, restrictions = len(node.over.indices), len(self.facts)
        own = [self._passing(name) for name in self._unused(size)]
        self.indices = self.indices | dict(zip(node.over.indices, own, strict=True))
        term = self.lowest(self.value(node.operand))
        # A sum with no terms, as over i < j at n = 1, is defined whatever its term is.
        may_be_empty = self.first < size + len(avoided) or not terms.orderings
        if not self._is_polynomial(term, own) or (may_be_empty and self.facts[restrictions:]):
            raise unreadable(node)
        parts = []
        for distinct in range(1, size + 1):
            chosen = own[:distinct]
            orderings = [ranks for ranks in terms.orderings if max(ranks) + 1 == distinct]
            renamings = [
                {x: own[k] for x, k in zip(own, ranks, strict=True)} for ranks in orderings
            ]
            body = work.total(
                [0 * term.numerator, *(self._renamed(term.numerator, x) for x in renamings)]
            )
            # Only a symmetric term has the same sum over all orders of the subscripts.
            if any(self._renamed(body, {a: b, b: a}) != body for a, b in pairwise(chosen)):
                raise unreadable(node)
            parts.append(self._summed(body, chosen, avoided) / factorial(distinct))
        return Ratio(work.total(parts), term.powers)

    def _unused(self, size: int) -> list[str]:
        names = (f"_{k}" for k in range(size + len(self.indices)))
        return [name for name in names if name not in self.indices.values()][:size]

    def _passing(self, name: str) -> str:
        if name not in self.passing:
            self.new_variable(name)
            self.passing.append(name)
        return name

    def _is_polynomial(self, term: Ratio, names: Sequence[str]) -> bool:
        """Whether these variables stand neither in the denominator nor under a root."""
        others = [self.variable(x) for x in self.names_in(term.numerator) if x not in names]
        return self.sources_of(Ratio(self.ring.constant(1), term.powers), *others).isdisjoint(names)

    def _renamed(self, polynomial: fmpq_mpoly, renaming: dict[str, str]) -> fmpq_mpoly:
        images = list(self.ring.gens())
        for old, new in renaming.items():
            images[self.names.index(old)] = self.variable(new).numerator
        return work.composed(polynomial, images)

    def _summed(self, body: fmpq_mpoly, names: Sequence[str], avoided: list[str]) -> fmpq_mpoly:
        """Sum over the subscripts for these names that differ from each other and the avoided."""
        for place in reversed(range(len(names))):
            work.charge_terms(body)
            rows = enumerate(coefficients_in(body, self.names.index(names[place])))
            parts = [work.times(c, self.power_sum(k).numerator) for k, c in rows if c]
            parts += [-self._renamed(body, {names[place]: x}) for x in (*names[:place], *avoided)]
            body = work.total([0 * body, *parts])
        return body

    def power_sum(self, k: int) -> Ratio:
        if (name := f"P{k}" if k else "n") not in self.names:
            self.new_variable(name)
            term = self.variable(RUNNING).numerator ** k
            self.totals.append(ClaimedTotal(name, "sum", term, self.ring.constant(1), k))
        return self.variable(name)

    def _elementary(self, degree: int) -> Ratio:
        found = [self.ring.constant(1)]
        for k in range(1, degree + 1):
            sums = (self.power_sum(j).numerator * (-1) ** (j - 1) for j in range(1, k + 1))
            found.append(work.total(list(map(work.times, reversed(found), sums))) / k)
        return Ratio(found[-1], {})

    def _total(self, kind: TotalKind, term: Ratio, node: Node) -> Ratio:
        name, is_new = self.named("T", ("total", kind), [term], node)
        if is_new:
            # A total does not depend on i.
            self.sources[name] = {name}
            self.totals.append(
                ClaimedTotal(name, kind, term.numerator, self.denominator(term.powers))
            )
        return self.variable(name)

    def _power(self, node: ast.Power, written: Ratio) -> Ratio:
        """Read c^(a n + b) through the product of n factors c."""
        line = written.numerator
        if line.is_one() and self.denominator(written.powers) == self.variable("n").numerator:
            return self._nth_root(node)
        if self.names_in(line) != {"n"} or written.powers:
            return super()._power(node, written)
        base = self.lowest(self.value(node.left))
        is_whole = line.total_degree() == 1 and work.content(line).q == 1
        if not is_whole or not self.sources_of(base).isdisjoint([RUNNING, *self.passing]):
            raise unreadable(node)
        b, a = (int(c.p) for c in univariate(line, 0).coeffs())
        # Otherwise the two powers would have a denominator that the one power may not have.
        if a * b < 0 and not self._is_never_zero(base.numerator):
            raise unreadable(node)
        power = ast.Power(node.place, node.left, ast.Name(node.place, "n"))
        return self.multiplied(
            [self.raised(self._total("product", base, power), a), self.raised(base, b)]
        )

    def _nth_root(self, node: ast.Power) -> Ratio:
        """Where it is defined, the product of n factors r is the radicand, which has r's sign."""
        radicand = self.lowest(self.value(node.left))
        if not self.sources_of(radicand).isdisjoint([RUNNING, *self.passing]):
            raise unreadable(node)
        name, is_new = self.named("r", "n", [radicand], node)
        root = self.variable(name)
        if is_new:
            self.sources[name] = {name}
            power = self._total(
                "product", root, ast.Power(node.place, node, ast.Name(node.place, "n"))
            )
            gap = self.added([power, self.multiplied([self.constant(-1), radicand])])
            self.facts.append(self.fact(gap, ZERO))
            self.nth_roots[name] = radicand
        return root

    def require_defined(self, last: int | None) -> None:
        """Refuse a denominator that is 0 at some n in the range, whatever the variables are."""
        for factor in self.factors:
            if self.names_in(factor) == {"n"} and factor.total_degree() == 1:
                constant, slope = univariate(factor, 0).coeffs()
                is_inside = self.first <= -constant and (last is None or -constant <= last)
                require(slope != 1 or not is_inside, "a denominator vanishes at some n")

    def _is_never_zero(self, polynomial: fmpq_mpoly) -> bool:
        if polynomial.is_zero() or not self.names_in(polynomial) <= {"n"}:
            return False
        return all(root < self.first for root in work.roots(univariate(polynomial, 0)))
