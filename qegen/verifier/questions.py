"""The question of a certificate, and the first goal of each of its inequalities.

A goal has the facts of the domain and the conditions, those that keep every term defined, and the
denial of the inequality. So every counterexample is a point of it. Only the trees come from the
reader that `check` uses.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from qegen.algebra.formula import (
    ANY_SIGN,
    POSITIVE,
    And,
    Atom,
    Formula,
    Signs,
    all_of,
    atom,
    atoms,
    conjunctions,
    replace_atoms,
)
from qegen.language.comparisons import Comparison
from qegen.language.plain_statement import Sides, read_plain
from qegen.language.reading import parse_statement
from qegen.language.side_conditions import read_conditions, written_conditions
from qegen.language.sum_terms import free_indices
from qegen.language.syntax import ast
from qegen.language.syntax.ast import Node
from qegen.language.syntax.indices import resolve_for_each, resolve_subscripts
from qegen.support.budget import Budget
from qegen.support.errors import InputError
from qegen.support.limits import MAX_WORK, reading_budget
from qegen.support.verdicts import Domain
from qegen.verifier import work
from qegen.verifier.goals import NONNEGATIVE, Fact, Goal, GoalTotals, NamedRoot, product_signs
from qegen.verifier.reading import Rejected, require
from qegen.verifier.terms import NoRoom, TermReader
from qegen.verifier.totals import RUNNING, TotalReader

T = TypeVar("T")


class Question(NamedTuple):
    """`variables` may be empty where they are x_1 to x_n. `strict` turns each >= into >.

    Unless it `asks_origin`, a strict inequality between forms is not claimed at the origin.
    """

    statement: str
    given: tuple[str, ...] = ()
    domain: Domain = "real"
    variables: tuple[str, ...] = ()
    strict: bool = False
    asks_origin: bool = False

    def to_json(self) -> dict[str, Any]:
        return self._asdict() | {"given": list(self.given), "variables": list(self.variables)}


class QuestionTrees(NamedTuple):
    """Each atom gives the signs that the difference of its two sides may have."""

    # Empty where the trees have totals over the x_i.
    variables: tuple[str, ...]
    links: list[Atom[Sides]]
    # Here an x_i that belongs to no sum stands for each of them.
    conditions: Formula[Sides]


class FirstGoal(NamedTuple):
    """`larger - smaller` is `numerator` over the powers in `denominator`."""

    goal: Goal
    larger: Node
    smaller: Node
    numerator: fmpq_mpoly
    denominator: tuple[tuple[fmpq_mpoly, int], ...]
    # What each new variable stands for, apart from the power sums.
    meanings: dict[str, Node]
    spares_origin: bool


@contextmanager
def reading_texts(*texts: str) -> Iterator[Budget]:
    """Pay for what the shared reader does, and pass on its refusals."""
    work.charge(500 + 20 * sum(len(text) + 10 for text in texts))
    budget = reading_budget()
    try:
        yield budget
    except InputError as error:
        raise Rejected(f"a formula cannot be read: {error.cause}") from None
    work.charge((MAX_WORK - budget.left) // 20)


def trees_in_variables(question: Question, n: int) -> QuestionTrees:
    """Write out the sums over n variables."""
    with reading_texts(question.statement, *question.given) as budget:
        texts = question.statement, n, question.given, (), question.variables
        read = read_plain(*texts, budget, _are_equal)
        plain = read.writer.plain
        sides = {x: [(plain(a), plain(b)) for a, b in pairs] for x, pairs in read.pairs.items()}
    names = read.writer.roles.variables
    require(names, "the statement has no variable")
    require(question.variables in ((), names), "the variables are not those of the statement")
    require(len(read.writer.summed) == n, "n is not that of the statement")
    # The domain binds every variable, so a reader must be shown those beyond the n.
    require(question.variables or len(names) == n, "the variables must be listed")
    conditions = replace_atoms(
        read.conditions, lambda x: all_of(Atom(pair, x.signs) for pair in sides[x.subject])
    )
    links = [x for claim in read.claims for x in _links(question, claim.relation, sides[claim][0])]
    return QuestionTrees(names, links, conditions)


def trees_in_totals(question: Question, n: int | None) -> QuestionTrees:
    """Leave the sums as they are, for one n or for any."""
    with reading_texts(question.statement, *question.given) as budget:
        _, claims, trees, *_ = parse_statement(question.statement, question.given, ())
        on_each, others, listed = read_conditions(
            [x for t in trees for x in written_conditions(t)], n
        )
        compared = [*claims, *(x for x in others if not x.is_empty)]
        resolved = resolve_subscripts([x for c in compared for x in c[1:3]], listed, (), budget)
        pairs = list(zip(resolved.trees[::2], resolved.trees[1::2], strict=True))
        pairs += [_for_each(x, n, budget) for x in on_each]
    is_open = resolved.letter or resolved.has_basis or resolved.operators
    has_letters = ast.letters_in(x for pair in pairs for x in pair).keys() - {"n"}
    require(is_open and not has_letters and resolved.n == n, "the statement is not one in totals")
    read = [(x.relation, pair) for x, pair in zip([*compared, *on_each], pairs, strict=True)]
    links = [x for claim in read[: len(claims)] for x in _links(question, *claim)]
    return QuestionTrees(
        (), links, all_of(atom(x, relation) for relation, x in read[len(claims) :])
    )


def _for_each(condition: Comparison, n: int | None, budget: Budget) -> Sides:
    loose = ast.outside_sums(condition[1:3], ast.Subscripted)
    index, *others = {x.index.letter or "" for x in loose if x.index.is_running}
    require(not others, "a condition on every x_i has several indices")
    larger, smaller = resolve_for_each(condition[1:3], index, n, (), budget)
    return larger, smaller


def _links(question: Question, relation: str, sides: Sides) -> list[Atom[Sides]]:
    if relation == "=":
        return [atom(sides, ">="), atom(sides[::-1], ">=")]
    return [atom(sides, ">" if question.strict else relation)]


def _are_equal(left: Node, right: Node, names: Sequence[str]) -> bool:
    return _with_room(lambda k: TermReader(names, k).difference(left, right).numerator.is_zero())


def _with_room(read: Callable[[int], T]) -> T:
    """Read with more and more spare variables. The limit on variables ends this."""
    spare = 4
    while True:
        try:
            return read(spare)
        except NoRoom:
            spare *= 2


def goals_in_variables(question: Question, n: int) -> list[FirstGoal]:
    """Return the goal of each inequality of the chain, in the variables themselves."""
    trees = trees_in_variables(question, n)
    return _with_room(lambda k: _first_goals(question, trees, TermReader(trees.variables, k)))


def goals_in_totals(question: Question, first: int, last: int | None) -> list[FirstGoal]:
    """Return the goal of each inequality of the chain, in n and the totals."""
    trees = trees_in_totals(question, first if first == last else None)

    def read(spare: int) -> list[FirstGoal]:
        reader = TotalReader(first, spare)
        n = reader.variable("n").numerator
        reader.facts += [Fact(n - first, NONNEGATIVE)]
        reader.facts += [] if last is None else [Fact(last - n, NONNEGATIVE)]
        goals = _first_goals(question, trees, reader)
        reader.require_defined(last)
        return goals

    return _with_room(read)


def _first_goals(question: Question, trees: QuestionTrees, reader: TermReader) -> list[FirstGoal]:
    differences, spared = [], []
    for link in trees.links:
        restrictions = reader.restrictions
        difference = reader.difference(*link.subject)
        is_form = reader.restrictions == restrictions and _is_form(reader, difference.numerator)
        differences.append(difference)
        spared.append(is_form and 0 not in link.signs and not question.asks_origin)
    _add_conditions(trees.conditions, reader)
    coordinates = [reader.variable(x).numerator for x in trees.variables or [RUNNING]]
    reader.facts += [Fact(x, NONNEGATIVE) for x in coordinates if question.domain == "nonneg"]

    squares = work.total([x * x for x in coordinates])
    if isinstance(reader, TotalReader):
        if any(spared):
            squares = reader.power_sum(2).numerator
        shared = _goal_with_totals(reader)
    else:
        shared = _exported_goal(reader, reader.names, lambda _: True)
    goals = []
    for link, difference, spares in zip(trees.links, differences, spared, strict=True):
        export = _exporter(reader, shared.ring)
        claim = reader.fact(difference, ANY_SIGN - link.signs).mapped(export)
        off_origin = [Fact(export(squares), POSITIVE)] if spares else []
        goal = replace(shared, claim=claim).having(*off_origin)
        denominator = tuple((export(reader.factors[f]), k) for f, k in difference.powers.items())
        goals.append(
            FirstGoal(goal, *link.subject, claim.polynomial, denominator, reader.meanings, spares)
        )
    return goals


def _is_form(reader: TermReader, polynomial: fmpq_mpoly) -> bool:
    """Whether it is homogeneous of positive degree, and a polynomial in the variables."""
    degrees = {x.name: x.power for x in reader.totals} if isinstance(reader, TotalReader) else {}
    weights = [0] * reader.ring.nvars()
    for name in reader.names_in(polynomial):
        if not reader.sources.get(name, {name}) <= reader.fixed:
            if name in reader.meanings:
                return False
            weights[reader.names.index(name)] = degrees.get(name) or 1
    found = work.degrees_of_terms(polynomial, weights)
    return len(found) < 2 and 0 not in found


def _add_conditions(formula: Formula[Sides], reader: TermReader) -> None:
    facts = {}
    for leaf in atoms(formula):
        if isinstance(reader, TotalReader):
            reader.indices = dict.fromkeys(set().union(*map(free_indices, leaf.subject)), RUNNING)
        facts[leaf] = reader.fact(reader.difference(*leaf.subject), leaf.signs)
    for part in formula.parts if isinstance(formula, And) else [formula]:
        alternatives = []
        for leaves in conjunctions(part):
            work.charge(200 * (1 + len(leaves)))
            alternatives.append(tuple(facts[leaf] for leaf in leaves))
        if len(alternatives) == 1:
            reader.facts += alternatives[0]
        else:
            reader.choices.append(tuple(alternatives))


def _exporter(reader: TermReader, ring: fmpq_mpoly_ctx) -> Callable[[fmpq_mpoly], fmpq_mpoly]:
    """Return what moves the reader's polynomials to a ring with the true names."""
    gens = dict(zip(ring.names(), ring.gens(), strict=True))
    names = [*reader.names, *[""] * (reader.ring.nvars() - len(reader.names))]
    images = [gens.get(name, ring.constant(0)) for name in names]

    def exported(polynomial: fmpq_mpoly) -> fmpq_mpoly:
        require(reader.names_in(polynomial) <= gens.keys(), "a term has an index outside its sum")
        return work.composed(polynomial, images)

    return exported


def _exported_goal(
    reader: TermReader, names: Sequence[str], keeps: Callable[[set[str]], bool]
) -> Goal:
    """Return a goal with the facts and choices whose variables `keeps` accepts."""

    def is_kept(*facts: Fact) -> bool:
        return keeps(reader.names_in(*(part for fact in facts for part in fact.parts)))

    choices = tuple(x for x in reader.choices if is_kept(*(fact for case in x for fact in case)))
    ring = work.ring_of(names)
    export = _exporter(reader, ring)
    whole = Goal(reader.ring, None, tuple(filter(is_kept, reader.facts)), choices)
    goal = whole.mapped(lambda fact: fact.mapped(export), ring).having()
    # A root has the sign of its radicand.
    for name, _, *radicand in reader.roots:
        if keeps({name}):
            signs = product_signs(*(goal.signs(export(x)) for x in radicand))
            goal = goal.having(Fact(goal.variable(name), signs))
    return goal


def _goal_with_totals(reader: TotalReader) -> Goal:
    names = [name for name in reader.names if name not in reader.passing]
    running = [x for x in names if RUNNING in reader.sources.get(x, {x})]
    others = [x for x in names if x not in running]
    goal = _exported_goal(reader, others, set(running).isdisjoint)
    each = _exported_goal(reader, others + running, lambda used: not used.isdisjoint(running))
    export = _exporter(reader, each.ring)
    members = [
        x._replace(numerator=export(x.numerator), denominator=export(x.denominator))
        for x in reader.totals
    ]
    roots = [
        NamedRoot(name, k, export(top), export(bottom)) for name, k, top, bottom in reader.roots
    ]
    totals = GoalTotals(tuple(members), tuple(running), each, tuple(roots))
    goal = replace(goal, integers=frozenset("n"), totals=totals)
    for name, radicand in reader.nth_roots.items():
        signs = _radicand_signs(goal, reader.fact(radicand, ANY_SIGN).mapped(export).signed)
        goal = goal.having(Fact(goal.variable(name), signs))
    return goal


def _radicand_signs(goal: Goal, radicand: fmpq_mpoly) -> Signs:
    """Return its evident signs, where a product of nonnegative factors has their signs."""
    assert goal.totals is not None
    known = goal.at_one_index()
    for name, kind, *term, _ in goal.totals.members:
        signs = product_signs(*(known.signs(work.moved(x, known.ring)) for x in term))
        if kind == "product" and -1 not in signs:
            known = known.having(Fact(known.variable(name), signs))
    return known.signs(work.moved(radicand, known.ring))
