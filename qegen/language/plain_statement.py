"""A statement at one n as trees in named variables: its letters' roles, and its sums written out.

No algebra is done here, so that the verifier can start from the same trees as `check`.
"""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import combinations
from math import comb
from typing import NamedTuple

from qegen.algebra.formula import (
    And,
    Atom,
    Formula,
    Or,
    all_of,
    any_of,
    atom,
    atoms,
    negation,
    replace_atoms,
)
from qegen.language.comparisons import Comparison, conjuncts
from qegen.language.reading import parse_statement
from qegen.language.side_conditions import (
    chain_conditions,
    condition_error,
    is_on_each,
    read_conditions,
)
from qegen.language.sum_terms import orbit, written_out
from qegen.language.syntax import ast
from qegen.language.syntax.ast import Node, joined, nodes_of, numeral
from qegen.language.syntax.indices import (
    ResolvedTrees,
    ambiguous_reach,
    resolve_for_each,
    resolve_subscripts,
)
from qegen.language.syntax.names import natural_order
from qegen.language.variables import (
    N_AS_COUNT,
    LetterRoles,
    assign_roles,
    check_count,
    free_parameter_error,
    uses_n_as_variable,
)
from qegen.support.budget import Budget
from qegen.support.errors import InputError
from qegen.support.limits import MAX_NAMES, STEP

Sides = tuple[Node, Node]
# Whether two trees in these names are the same function.
AreEqual = Callable[[Node, Node, Sequence[str]], bool]


class PlainStatement(NamedTuple):
    text: str
    claims: list[Comparison]
    conditions: Formula[Comparison]
    condition_texts: tuple[str, ...]
    # The sides of each claim and condition: one pair, or one for each i of a condition on x_i.
    pairs: dict[Comparison, list[Sides]]
    writer: "SumWriter"
    resolved: ResolvedTrees
    named_parameters: tuple[str, ...]
    # The letters that are declared or stand in a condition, and so are meant as variables.
    known: set[str]
    notes: list[str]


def read_plain(
    source: object,
    n: int | None,
    given: Sequence[object],
    parameters: Sequence[str],
    variables: Sequence[str],
    budget: Budget,
    are_equal: AreEqual,
) -> PlainStatement:
    text, claims, trees, named, notes = parse_statement(source, given, parameters)
    formula = all_of(map(_condition, trees))
    leaves = [x.subject for x in atoms(formula)]
    on_each, _, n = read_conditions(leaves, n)
    compared = [*claims, *(x for x in leaves if not is_on_each(x))]
    resolved = resolve_subscripts([x for c in compared for x in c[1:3]], n, named or (), budget)
    known = {*variables, *ast.letters_in(trees)}
    roles, summed = _roles(resolved, named or (), known, variables, on_each)
    writer = SumWriter(roles, summed, budget, are_equal)
    sides = iter(writer.indexed(tree, {}) if resolved.letter else tree for tree in resolved.trees)
    pairs = {x: [(next(sides), next(sides))] for x in compared}
    pairs |= {x: list(writer.each(x)) for x in leaves if x not in pairs}
    parts = formula.parts if isinstance(formula, And) else [formula]
    formula = all_of(_at_each_index(x, pairs) if isinstance(x, Or) else x for x in parts)
    texts = tuple(dict.fromkeys(tree.text for tree in trees))
    return PlainStatement(
        text, claims, formula, texts, pairs, writer, resolved, named or (), known, notes
    )


def _condition(tree: Node) -> Formula[Comparison]:
    match tree:
        case ast.Relations():
            return all_of(atom(x, x.relation) for x in chain_conditions(tree))
        case ast.CommaList():
            return all_of(map(_condition, conjuncts(tree.parts, symmetric=True)))
        case ast.Conjunction():
            return all_of(map(_condition, tree.parts))
        case ast.Disjunction():
            return any_of(map(_condition, tree.parts))
        case ast.Negation():
            return negation(_condition(tree.operand))
        case ast.Implication():
            return any_of([negation(_condition(tree.left)), _condition(tree.right)])
    raise condition_error(tree)


def _at_each_index(
    choice: Or[Comparison], pairs: dict[Comparison, list[Sides]]
) -> Formula[Comparison]:
    """In `x_i = 0 or x_i = 1` each i has its own choice. The copies are added to `pairs`."""
    on_each = [x.subject for x in atoms(choice) if is_on_each(x.subject)]
    if len(on_each) < 2:
        return choice

    def reach(condition: Comparison) -> tuple[object, ...]:
        nodes = ast.outside_sums(condition[1:3], ast.Subscripted)
        running = [x.index for x in nodes if x.index.is_running]
        offsets = [0, *(x.offset for x in running)]
        return running[0].letter, min(offsets), max(offsets)

    if len(set(map(reach, on_each))) > 1:
        raise on_each[-1].place.error(
            "ambiguous: the sides of this 'or' run over different indices"
        )

    def at(k: int, leaf: Atom[Comparison]) -> Formula[Comparison]:
        if (whole := leaf.subject) not in on_each:
            return leaf
        copy = Comparison(whole.relation, *pairs[whole][k], whole.place)
        pairs[copy] = [pairs[whole][k]]
        return Atom(copy, leaf.signs)

    return all_of(replace_atoms(choice, partial(at, k)) for k in range(len(pairs[on_each[0]])))


def _roles(
    resolved: ResolvedTrees,
    named: Sequence[str],
    known: set[str],
    declared: Sequence[str],
    on_each: Sequence[Comparison],
) -> tuple[LetterRoles, int]:
    """Return the letters' roles, and how many of the variables the sums run over."""
    letters, n = resolved.letters, resolved.n
    parameters = tuple(sorted(name for name in named if name in letters))
    free = sorted(letters.keys() - {"n", *parameters}, key=natural_order)
    roles = LetterRoles(len(free), tuple(free), parameters)
    each = (x.stem for c in on_each for x in nodes_of(c[1:3], ast.Subscripted) if x.index.letter)
    stems = {name.rstrip("0123456789") for name in free if name[-1].isdigit()}
    stem = resolved.letter or next(each, None) or (stems.pop() if len(stems) == 1 else "x")
    numbered = tuple(f"{stem}{k + 1}" for k in range(min(n or 0, MAX_NAMES + 1)))
    has_sums = resolved.has_basis or bool(resolved.operators)
    # Beside Pk, letters are more likely parameters, unless the conditions or n say otherwise.
    are_summed = len(free) > 1 and (known.issuperset(free) or n == len(free))
    is_numbered = bool(numbered and (has_sums or on_each)) and set(free) <= set(numbered)
    if any(not node.over.indices for node in resolved.operators):
        spare = assign_roles(resolved, None).parameters
        # A list of variables often skips e, which is a constant.
        if {*"abcdf"} <= {*free}:
            spare = tuple(x for x in spare if x in parameters or x not in ("f", "g", "h"))
        roles = assign_roles(resolved, spare)._replace(parameters=parameters)
    elif resolved.letter or resolved.operators or is_numbered or (has_sums and not are_summed):
        if n is None and set(free) <= known:
            raise InputError("n, the number of variables, is not given")
        if n and n > MAX_NAMES:
            raise InputError(f"n is too large: without symmetry the limit is {MAX_NAMES} variables")
        roles = LetterRoles(n, numbered, parameters)
    is_alone = not (roles.n or has_sums)
    if "n" in letters and ("n" in declared or uses_n_as_variable(resolved, roles) or is_alone):
        names = tuple(sorted((*roles.variables, "n"), key=natural_order))
        roles = roles._replace(n=len(names), variables=names)
    elif "n" in letters and not (has_sums or resolved.letter):
        roles = roles._replace(notes=(N_AS_COUNT,))
    check_count(roles, n, letters)
    others = [name for name in free if name not in roles.variables]
    is_inferred = resolved.has_basis and free and not is_numbered and roles.variables == tuple(free)
    if is_inferred or (has_sums and others):
        summed = ast.shortened(", ".join(roles.variables))
        roles = roles._replace(notes=(*roles.notes, f"the sums are taken over {summed}"))
    if unknown := [name for name in others if name not in known]:
        raise free_parameter_error(letters[unknown[0]])
    return roles._replace(variables=(*roles.variables, *others)), len(roles.variables)


class SumWriter:
    """Writes out sums over the first `summed` variables."""

    def __init__(self, roles: LetterRoles, summed: int, budget: Budget, equal: AreEqual) -> None:
        self.roles, self._budget, self._are_equal = roles, budget, equal
        self.summed = roles.variables[:summed]

    def indexed(self, tree: Node, at: dict[str, int]) -> Node:
        return written_out(tree, len(self.summed), self._budget, at)

    def each(self, condition: Comparison) -> Iterator[tuple[Node, Node]]:
        """Yield the sides of a condition on x_i, for each i."""
        nodes = ast.outside_sums(condition[1:3], ast.Subscripted)
        running = [node.index for node in nodes if node.index.is_running]
        index, *others = {x.letter or "" for x in running}
        if others:
            raise condition.place.error("a condition on every x_i takes one index")
        n, offsets = len(self.summed), [x.offset for x in running]
        larger, smaller = resolve_for_each(
            condition[1:3], index, n, self.roles.parameters, self._budget
        )
        for k in range(1 - min(0, *offsets), n + 1 - max(0, *offsets)):
            pair = self.indexed(larger, {index: k}), self.indexed(smaller, {index: k})
            for name, node in ast.letters_in(pair).items():
                if name not in ("n", *self.roles.variables, *self.roles.parameters):
                    raise node.error(f"{name} is not a variable of the inequality")
            yield pair

    def plain(self, node: Node, arrangement: tuple[int, ...] = ()) -> Node:
        """In an arrangement, entry p is the variable that stands in for variable p."""
        self._budget.charge(STEP // 4)
        arrangement = arrangement or tuple(range(len(self.summed)))
        match node:
            case ast.Name(name=name) if name in self.summed:
                return ast.Name(node.place, self.summed[arrangement[self.summed.index(name)]])
            case ast.Name(name="n"):
                return numeral(len(self.summed), node.place)
            case ast.BasisElement():
                return self._basis_element(node)
            case ast.BigOperator():
                for factor in node.operand.children[1:] if node.over.sensitive else ():
                    if self.is_cyclic(factor):
                        raise ambiguous_reach(node, factor)
                _, repeats, arrangements = orbit(node, self.summed, arrangement)
                terms = [self.plain(node.operand, x) for x in arrangements]
                is_sum, times = isinstance(node, ast.BigSum), numeral(repeats, node.place)
                total = (ast.Addition if is_sum else ast.Multiplication)(node.place, tuple(terms))
                if repeats == 1:
                    return total
                if is_sum:
                    return ast.Multiplication(node.place, (times, total))
                return ast.Power(node.place, total, times)
        return node.mapped(lambda child: self.plain(child, arrangement))

    def _basis_element(self, node: ast.BasisElement) -> Node:
        place, count = node.place, len(self.summed)
        if (k := node.degree.offset + (count if node.degree.letter else 0)) < 0:
            raise node.error("this degree is negative")
        names = [ast.Name(place, name) for name in self.summed]
        if node.basis != "e":
            powers = (x if k == 1 else ast.Power(place, x, numeral(k, place)) for x in names)
            total = joined(ast.Addition, powers)
            mean = ast.Multiplication(place, (numeral(Fraction(1, count), place), total))
            return total if node.basis == "P" else mean
        if not 0 < k <= count:
            return numeral(int(k == 0), place)
        self._budget.charge(comb(count, k) * STEP)
        return joined(ast.Addition, (joined(ast.Multiplication, x) for x in combinations(names, k)))

    def is_cyclic(self, tree: Node) -> bool:
        rotated = self.plain(tree, (*range(1, len(self.summed)), 0))
        names = [*self.roles.variables, *self.roles.parameters]
        return self._are_equal(self.plain(tree), rotated, names)
