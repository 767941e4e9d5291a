"""A failure is a point, given as blocks of equal values, at which the statement is false.

At one n the statement's own trees are evaluated there. For more n, the values are quotients of
polynomials in n and the counts are linear. Then each fact of the first goal is a fact on n. If it
holds at the first two n and none of its polynomials has a later root, it holds at every n.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from math import prod
from operator import add, mul
from typing import Any

from flint import fmpq_mpoly

from qegen.algebra.balls import BallNumber
from qegen.algebra.field import Exact, FieldNumber
from qegen.algebra.formula import Atom, Formula, atoms, replace_atoms
from qegen.algebra.multivariate import univariate
from qegen.algebra.rationals import to_fraction
from qegen.algebra.roots import sign
from qegen.language.evaluation import SignEvaluator
from qegen.language.expansion import read_constant
from qegen.language.plain_statement import Sides
from qegen.language.sum_terms import term_orderings
from qegen.language.syntax import ast
from qegen.language.syntax.ast import Node
from qegen.language.syntax.parser import parse_all
from qegen.support.errors import Unfinished
from qegen.support.limits import MAX_DEGREE
from qegen.verifier import reading as read
from qegen.verifier import work
from qegen.verifier.goals import Fact
from qegen.verifier.questions import (
    Question,
    QuestionTrees,
    goals_in_totals,
    reading_texts,
    trees_in_totals,
    trees_in_variables,
)
from qegen.verifier.reading import CertificateTooLarge, Rejected, Values, require
from qegen.verifier.steps.substitutions import QuotientMap, TopAndBottom
from qegen.verifier.terms import NoRoom, TermReader, unreadable

_MOST_PRECISION = 1 << 17
_VARYING = (ast.Subscripted, ast.BasisElement, ast.BigOperator)


def check_failure(question: Question, values: Values, link: int, point: Any) -> None:
    read.limit(len(read.typed(point, list, "a point")), work.MOST_VARIABLES, "a point")
    blocks = [read.fields(block, "a block", "value", "count") for block in point]
    require(
        blocks and all(type(x) is str for block in blocks for x in block), "a point is malformed"
    )
    if values.first == values.last:
        numbers = [(_number(value), read.integer(count)) for value, count in blocks]
        _check_point(question, values.first, link, numbers)
    else:
        _check_family(question, values, link, [(_in_n(x), _in_n(count)) for x, count in blocks])


def _number(text: str) -> Exact:
    if not text.strip("-/0123456789"):
        return to_fraction(read.number(text))
    work.charge(work.MOST_WORK // 100)
    with reading_texts(text):
        return read_constant(text)


def _check_point(question: Question, n: int, link: int, point: list[tuple[Exact, int]]) -> None:
    trees = _trees(question, n)
    counts = [count for _, count in point]
    require(
        min(counts) > 0 and sum(counts) == (len(trees.variables) or n), "a point has other counts"
    )
    require(
        question.domain == "real" or all(x >= 0 for x, _ in point), "a point has a negative value"
    )
    require(link in range(len(trees.links)), "a link is unknown")
    evaluator = _MeteredEvaluator(point, trees.variables)
    try:
        leaves = [*trees.links, *atoms(trees.conditions)]
        signs = {x: evaluator.signs_at_each(*x.subject) for x in leaves}
    except Unfinished as error:
        raise CertificateTooLarge(str(error)) from None
    require(all(None not in x for x in signs.values()), "a term is not defined at the point")
    met: Formula[Sides] = replace_atoms(trees.conditions, lambda leaf: signs[leaf] <= leaf.signs)
    require(met is True, "the point does not meet the conditions")
    claim = trees.links[link]
    require(signs[claim].isdisjoint(claim.signs), "the inequality holds at the point")
    is_tie_at_origin = signs[claim] == {0} and not any(x for x, _ in point)
    require(question.asks_origin or not is_tie_at_origin, "the origin is not asked")


def _trees(question: Question, n: int) -> QuestionTrees:
    """Write the variables out, unless the value of every term follows from the blocks."""
    try:
        trees = trees_in_totals(question, n)
    except Rejected:
        return trees_in_variables(question, n)
    leaves: list[Atom[Any]] = [*trees.links, *atoms(trees.conditions)]
    sides = [side for leaf in leaves for side in leaf.subject]
    running = all(
        x.index.is_running and not x.index.offset for x in ast.nodes_of(sides, ast.Subscripted)
    )
    ranges = [x.over for x in ast.nodes_of(sides, ast.BigOperator)]
    if running and not question.variables and all(x.indices and term_orderings(x) for x in ranges):
        return trees
    return trees_in_variables(question, n)


class _MeteredEvaluator(SignEvaluator):
    """Pays for each operation, and refuses what `check` refuses to read."""

    def __init__(self, point: Sequence[tuple[Exact, int]], variables: Sequence[str]) -> None:
        super().__init__(point, variables, {})
        # The steps that one sign may have to enclose in balls.
        self._steps = 0

    def value(self, node: Node) -> Any:
        blocks = len(self._blocks)
        match node:
            case ast.Addition() | ast.Multiplication():
                operation = add if isinstance(node, ast.Addition) else mul
                return reduce(lambda x, y: self._paid(operation(x, y)), map(self.value, node.parts))
            case ast.Power():
                self._constant(node.right)
            case ast.Factorial() | ast.Binomial():
                if (count := self._constant(node.children[-1])) < 0 or count.denominator > 1:
                    raise unreadable(node)
                self._pay_for_power(self.value(node.children[0]), int(count), int(count))
            case ast.BasisElement(basis=basis, degree=(letter, offset)):
                if (k := offset + (self._n if letter else 0)) < 0:
                    raise unreadable(node)
                for value, copies in self._blocks if (basis, k) != ("e", self._n) else ():
                    self._pay_for_power(value * copies, k, blocks * (k * k if basis == "e" else 1))
            case ast.BigOperator():
                work.charge(20 * (blocks + len(node.over.indices)) ** len(node.over.indices))
            case ast.RootOf():
                work.charge(
                    sum(len(node.coefficients) ** 2 * _length(c) for c in node.coefficients)
                )
        try:
            return self._paid(super().value(node))
        except (KeyError, TypeError):
            raise unreadable(node) from None

    def _constant(self, node: Node) -> Fraction:
        is_varying = ast.nodes_of([node], *_VARYING) or ast.letters_in([node]).keys() & self._places
        steps = self._steps
        if is_varying or not isinstance(value := self.value(node), Fraction) or self._steps > steps:
            raise unreadable(node)
        return value

    def _combined(self, operator: ast.BigOperator, terms: Sequence[tuple[Any, int]]) -> Any:
        if not terms and not isinstance(operator, ast.BigSum | ast.BigProduct):
            raise unreadable(operator)
        self._pay(sum(_length(x) for x, _ in terms), len(terms))
        return super()._combined(operator, terms)

    def _product(self, factors: Sequence[tuple[Any, int]]) -> Any:
        powers = (self._paid(self._raised(x, Fraction(count))) for x, count in factors)
        return reduce(lambda x, y: self._paid(x * y), powers, Fraction(1))

    def _raised(self, base: Any, exponent: Fraction) -> Any:
        size = max(abs(exponent.numerator), exponent.denominator)
        self._steps += size.bit_length() * isinstance(base, BallNumber)
        self._pay_for_power(base, size if size <= MAX_DEGREE else size.bit_length(), 1)
        return super()._raised(base, exponent)

    def _pay_for_power(self, base: Any, exponent: int, times: int) -> None:
        self._pay(_length(base) * exponent, times)

    def _pay(self, length: int, times: int = 1) -> None:
        work.charge(times * (10 + work.check_size(1, length) ** 2 // 50))

    def _paid(self, value: Any) -> Any:
        self._pay(_length(value), value.field.degree**2 if isinstance(value, FieldNumber) else 1)
        if isinstance(value, BallNumber):
            value.most_bits = min(value.most_bits, _MOST_PRECISION)
            self._steps += 1
            work.charge(200 + 10 * self._steps)
        return value


def _length(number: Any) -> int:
    """Return about how many bits a number takes."""
    if isinstance(number, FieldNumber):
        top, bottom = number.polynomial.numer(), number.polynomial.denom()
        return top.height_bits() + bottom.bit_length() + number.field.theta.polynomial.height_bits()
    if isinstance(number, BallNumber):
        return 1
    return number.numerator.bit_length() + number.denominator.bit_length()


def _in_n(text: str) -> TopAndBottom:
    reader = TermReader(["n"], 0)
    with reading_texts(text):
        (tree,) = parse_all([text], symmetric=False)
    try:
        numerator, powers = reader.lowest(reader.value(tree))
    except NoRoom:
        raise unreadable(tree) from None
    return numerator, reader.denominator(powers)


def _check_family(
    question: Question, values: Values, link: int, point: list[tuple[TopAndBottom, TopAndBottom]]
) -> None:
    first, _, step = values
    goals = goals_in_totals(question, first, None)
    require(link in range(len(goals)), "a link is unknown")
    goal, counts = goals[link].goal, [count for _, (count, _) in point]
    assert goal.totals is not None
    members, running, each, _ = goal.totals
    is_rational = len(goal.variables) == 1 + len(members) and len(running) == 1
    require(is_rational and all(x.kind == "sum" for x in members), "only sums may fail in a family")

    n = counts[0].context().gen(0)
    one = n**0
    require(all(x.is_one() for _, (_, x) in point) and sum(counts) == n, "a point has other counts")
    for count in counts:
        start, following = count(first), count(first + step)
        is_count = count.total_degree() < 2 and start.q == following.q == 1
        require(is_count and 0 < start <= following, "a count is not a positive integer")

    def has_no_root(polynomial: fmpq_mpoly) -> bool:
        roots = work.roots(univariate(polynomial, 0))
        return not polynomial.is_zero() and all(root < first for root in roots)

    require(all(has_no_root(bottom) for (_, bottom), _ in point), "a value may be undefined")
    is_off_origin = any(has_no_root(top) for (top, _), _ in point)
    require(is_off_origin or question.asks_origin, "the point may be the origin")
    # A total holds only earlier ones, so the zeros stand in for what does not occur.
    known = dict.fromkeys(each.variables, (0 * one, one)) | {"n": (n, one)}

    def at(value: TopAndBottom) -> QuotientMap:
        return QuotientMap(list((known | {running[0]: value}).values()), one)

    for name, _, numerator, denominator, _ in members:
        top, bottom = 0 * one, one
        for value, (count, _) in point:
            (a, b), (c, d) = map(at(value).quotient, (numerator, denominator))
            require(has_no_root(c), "a term may be undefined")
            above, below = work.times(count, work.times(a, d)), work.times(b, c)
            top = work.times(top, below) + work.times(bottom, above)
            bottom = work.times(bottom, below)
        known[name] = top, bottom
    for value, _ in point:
        for fact in (*goal.in_ring(each.ring).all_facts, *each.facts):
            require(_holds_from(at(value).fact(fact), first), "the point may not be a failure")


def _holds_from(fact: Fact, first: int) -> bool:
    """Whether a fact on n holds at every integer from `first` on."""
    if any(root > first for root in work.roots(*(univariate(x, 0) for x in fact.parts))):
        return False
    signs = [[sign(part(n)) for part in fact.parts] for n in (first, first + 1)]
    return all(prod(row) in fact.signs and 0 not in row[1:] for row in signs)
