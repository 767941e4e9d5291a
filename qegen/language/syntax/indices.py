"""What each subscript means: a power sum, a named variable, or the index of some sum."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from qegen.algebra.digits import integer_text
from qegen.language.sum_terms import free_indices, outer_letters, term_orderings
from qegen.language.syntax import ast
from qegen.language.syntax.ast import Index, IndexConstraint, Node, SumRange, nodes_of
from qegen.language.syntax.ellipsis import without_dots
from qegen.support.budget import Budget
from qegen.support.limits import MAX_INDICES, STEP

_BASES = {"P": "P", "p": "P", "M": "M", "m": "M", "E": "e", "e": "e"}
_MOST_TO_NAME = 4
REACH = "a sum sign reaches only to the next + or -, so put a longer body in brackets"


class ResolvedTrees:
    """Trees in which every Subscripted is a variable, and every sum knows its indices."""

    def __init__(self, trees: list[Node], letter: str | None, n: int | None) -> None:
        # The letter is the x of x_i, where sums run over an index.
        self.trees, self.letter, self.n = trees, letter, n
        self.letters = ast.letters_in(trees)
        self.operators = nodes_of(trees, ast.BigOperator)
        self.has_basis = bool(nodes_of(trees, ast.BasisElement))


def resolve_subscripts(
    trees: Sequence[Node], n: int | None, parameters: Collection[str], budget: Budget
) -> ResolvedTrees:
    """Resolve the subscripts of trees that share their variables. Bounds such as ^4 imply n."""
    trees = [without_dots(tree) for tree in trees]
    if n is not None and n > _MOST_TO_NAME and (lone := _lone_letter(trees, parameters)):
        trees = [ast.with_index(tree, lone, "_0") for tree in trees]
    nodes = nodes_of(trees, ast.Subscripted, ast.BigOperator)
    letter = _variable_letter([node for node in nodes if isinstance(node, ast.Subscripted)])
    n = _implied_n([node for node in nodes if isinstance(node, ast.BigOperator)], n)
    resolver = _SubscriptResolver(letter, n, parameters, budget)
    return ResolvedTrees([resolver.resolved(tree, ()) for tree in trees], letter, n)


def resolve_for_each(
    trees: Sequence[Node], index: str, n: int | None, parameters: Collection[str], budget: Budget
) -> list[Node]:
    """Resolve the subscripts of trees in which the index belongs to no sum."""
    trees = [without_dots(tree) for tree in trees]
    letter = _variable_letter(nodes_of(trees, ast.Subscripted))
    _implied_n(nodes_of(trees, ast.BigOperator), n)
    resolver = _SubscriptResolver(letter, n, parameters, budget)
    return [resolver.resolved(tree, (index,)) for tree in trees]


def _lone_letter(trees: Sequence[Node], parameters: Collection[str]) -> str | None:
    """Return the a of `n \\sum a^2 >= (\\sum a)^2`, which means the same as a_i."""
    letters = {node.name for node in nodes_of(trees, ast.Name)} - {"n", *parameters}
    ranges = {node.over.kind for node in nodes_of(trees, ast.BigOperator)}
    outside = {node.name for node in ast.outside_sums(trees, ast.Name)}
    is_lone = len(letters) == 1 and letters.isdisjoint(outside) and ranges <= {"bare", "cyc"}
    return letters.pop() if is_lone else None


def _variable_letter(nodes: list[ast.Subscripted]) -> str | None:
    """Return the x of x_i or x_n."""
    letter = None
    general = [node for node in nodes if node.index.letter]
    if all(node.index.letter == ast.MEAN for node in general):
        return None
    for node in general:
        stem, index = node.stem, node.index
        if stem in _BASES and index.letter == "n":
            continue
        if stem in ("P", "M", "E", "e"):
            raise node.error(f"the subscript of {stem} must be a number")
        if letter not in (None, stem):
            raise node.error(f"not symmetric: {letter} and {stem} are two lists of variables")
        letter = stem
    return letter


def _implied_n(nodes: list[ast.BigOperator], n: int | None) -> int | None:
    ends = [
        (right.offset - left.offset - (relation == "<"), node)
        for node in nodes
        for left, relation, right in node.over.constraints
        if right.letter is None and relation != "!="
    ]
    if not ends:
        return n
    last, node = max(ends, key=lambda end: end[0])
    if last < 1:
        raise node.error("the variables are numbered from 1")
    if n not in (None, last):
        given, written = (ast.shortened(integer_text(x)) for x in (n or 0, last))
        raise node.error(f"n = {given} contradicts the {written} variables that this runs over")
    return last


class _SubscriptResolver(NamedTuple):
    letter: str | None
    n: int | None
    parameters: Collection[str]
    budget: Budget

    def resolved(self, node: Node, outer: tuple[str, ...], *, first: bool = False) -> Node:
        """`first` says that nothing stands between the node and the sum sign before it."""
        match node:
            case ast.Subscripted():
                return self._subscripted(node, outer)
            case ast.Name(name=name) if name in outer:
                raise node.error(
                    f"not symmetric: the index {name} is used as a number (write x_{name} "
                    "for a variable, or \\sum_{cyc} for named ones)"
                )
            case ast.BigOperator():
                return self._operator(node, outer, first)
        return node.mapped(lambda child: self.resolved(child, outer)) if node.children else node

    def _subscripted(self, node: ast.Subscripted, outer: tuple[str, ...]) -> Node:
        stem, index = node.stem, node.index
        name = stem + integer_text(index.offset)
        if index.letter == ast.MEAN:
            return ast.BasisElement(node.place, "M", Index(None, 1))
        if index.is_running and index.letter not in outer:
            raise node.error(f"the index {index.letter} belongs to no sum; {REACH}")
        if index.letter is None and name in self.parameters:
            return ast.Name(node.place, name)
        if index.is_running or stem == self.letter:
            return node
        if stem in _BASES:
            return ast.BasisElement(node.place, _BASES[stem], index)
        return ast.Name(node.place, name)

    def _operator(self, node: ast.BigOperator, outer: tuple[str, ...], first: bool) -> Node:
        body = node.operand
        self.budget.charge((body.place.end - body.place.start) * STEP // 4)
        over = _settled_range(node, outer, first)
        size = len(over.indices)
        self.budget.charge(size**size * (1 + len(over.constraints)) * 20)
        if unknown := [x for x in outer_letters(over) if x not in outer]:
            raise node.error(f"the bound {unknown[0]} is neither n, a number nor an outer index")
        if over.kind != "indices" and self.letter is not None:
            raise node.error(f"say what this runs over, as in \\sum_i {self.letter}_i")
        for factor in body.children[1:] if over.sensitive and over.indices else ():
            if _indices_in(factor).isdisjoint(over.indices):
                raise ambiguous_reach(node, factor)
        # A number that ends the range is put in terms of n.
        constraints = list(over.constraints)
        for k, (left, relation, right) in enumerate(constraints):
            if right.letter is None and relation != "!=" and self.n is not None:
                constraints[k] = IndexConstraint(left, relation, Index("n", right.offset - self.n))
        over = over._replace(constraints=tuple(constraints))
        body = self.resolved(body, (*outer, *over.indices), first=True)
        if len(free_indices(body)) > MAX_INDICES:
            raise node.error(f"a term has more than {MAX_INDICES} indices, which is the limit")
        return _merged(type(node)(node.place, body, over, bracketed=node.bracketed))


def ambiguous_reach(operator: ast.BigOperator, factor: Node) -> Exception:
    return factor.error(
        f"ambiguous: this factor could stand inside or outside the {operator.word}; use brackets"
    )


def _indices_in(tree: Node) -> set[str]:
    return {i for node in nodes_of([tree], ast.Subscripted) for i in free_indices(node)}


def _settled_range(node: ast.BigOperator, outer: tuple[str, ...], first: bool) -> SumRange:
    """Decide which indices are the sum's own, where the range alone does not say."""
    over, body = node.over, node.operand
    if over.kind != "indices":
        used = sorted(
            {i for x in ast.outside_sums([body], ast.Subscripted) for i in free_indices(x)}
        )
        own = [x for x in used if x not in outer] or used
        if own and (len(own) > 1 or over.kind == "sym"):
            raise node.error("ambiguous: say what this runs over, such as i, or i,j or i<j or i!=j")
        return over._replace(kind="indices", indices=tuple(own)) if own else over
    shared = [x for x in over.indices if x in outer]
    if over.certain or len(shared) in (0, len(over.indices)):
        return over
    # In \sum_i x_i \sum_{j>i} x_j the inner i is the outer one; in \sum_i x_i^2 \sum_{i<j} x_i x_j
    # it is new.
    leads = over.indices[0] == max(over.indices) and over.indices[0] not in shared
    if first or leads or _indices_in(body).isdisjoint(shared):
        return over._replace(indices=tuple(x for x in over.indices if x not in shared))
    if all(constraint.relation == "<" for constraint in over.constraints):
        return over
    raise node.error(
        f"ambiguous: {shared[0]} could be new here or the index of the earlier sum; "
        "put that sum in brackets, or rename an index"
    )


def _factors(node: Node) -> list[Node]:
    if not isinstance(node, ast.Multiplication):
        return [node]
    return [factor for part in node.parts for factor in _factors(part)]


def _merged(node: ast.BigOperator) -> Node:
    """Make one sum over i < j of a sum over i that holds a sum over j > i."""
    over, operator = node.over, type(node)
    factors = _factors(node.operand) if operator is ast.BigSum else [node.operand]
    for inner in factors:
        if not isinstance(inner, operator) or {*outer_letters(inner.over)}.isdisjoint(over.indices):
            continue
        others = [factor for factor in factors if factor is not inner]
        taken = {*over.indices, *outer_letters(over)}.union(*map(_indices_in, others))
        indices = over.indices + inner.over.indices
        if taken.isdisjoint(inner.over.indices) and len(indices) <= MAX_INDICES:
            both = SumRange("indices", indices, over.constraints + inner.over.constraints)
            if term_orderings(inner.over) is None or term_orderings(over) is None:
                body = ast.joined(ast.Multiplication, [*others, inner.operand])
                return operator(node.place, body, both, bracketed=node.bracketed)
    return node
