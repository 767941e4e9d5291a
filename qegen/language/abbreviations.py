"""Conditions such as `S = x_1 + ... + x_n`, which give a name to a sum and restrict nothing."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

from qegen.language.syntax import ast
from qegen.language.syntax.ast import Node, letters_in, nodes_of, shortened
from qegen.support.limits import MAX_TOKENS, TOO_LARGE


def without_abbreviations(
    trees: Sequence[Node], parameters: Collection[str], notes: list[str]
) -> list[Node]:
    """Put each sum in the place of its name, in the claim and in the conditions after it.

    Where some other letter is left, the names may be among the variables, and nothing changes.
    """
    definitions: dict[str, tuple[Node, Node]] = {}
    for tree in trees[1:]:
        if found := _definition(tree, parameters):
            definitions.setdefault(found[0], (tree, found[1]))
    if not definitions:
        return list(trees)
    uses = Counter(x.name for x in nodes_of(trees, ast.Name) if x.name not in ("n", *parameters))
    if uses.keys() != definitions.keys() or min(uses.values()) < 2:
        return list(trees)
    defining, meanings = zip(*definitions.values(), strict=True)
    if sum(uses[name] * len([*x.walk()]) for name, (_, x) in definitions.items()) > MAX_TOKENS:
        raise meanings[0].error(TOO_LARGE)
    notes += [f"{name} stands for {shortened(x.text)}" for name, (_, x) in definitions.items()]

    def replaced(node: Node) -> Node:
        if isinstance(node, ast.Name) and node.name in definitions:
            return replace(definitions[node.name][1], place=node.place, bracketed=True)
        return node.mapped(replaced)

    return [replaced(tree) for tree in trees if tree not in defining]


def _definition(tree: Node, parameters: Collection[str]) -> tuple[str, Node] | None:
    if not isinstance(tree, ast.Chain) or tree.relations != ("=",):
        return None
    for name, meaning in (tree.parts, tree.parts[::-1]):
        if isinstance(name, ast.Name) and name.name not in ("n", *parameters):
            is_sum = nodes_of([meaning], ast.BigOperator, ast.Dots)
            loose = any(x.index.is_running for x in ast.outside_sums([meaning], ast.Subscripted))
            if is_sum and not loose and letters_in([meaning]).keys() <= {"n", *parameters}:
                return name.name, meaning
    return None
