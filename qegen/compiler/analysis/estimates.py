"""A program in doubles, with a bound on the error of each result. docs/exactness.md argues it.

The leaves of a program are its inputs, and the sums and differences of two of them, which are
rounded once relative to themselves. The error of a result is its count of roundings, times the
error unit, times its size: the same expression in the leaves' sizes, with every minus a plus.

A leaf's size is its absolute value and `least`, which keeps the sizes from underflow. Where the
inputs are integers that were rounded, a leaf of two has `slack` too. Nothing overflows while the
leaves' sizes are below 2^reach.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from sys import float_info
from typing import TypeGuard

from qegen.compiler.ir import program as ir
from qegen.compiler.ir.magnitudes import constant_bits, largest_degree
from qegen.compiler.ir.program import Expression, Piecewise, Product, Program, Sum, add, multiply
from qegen.compiler.ir.rounding import SAFE_FROM_UNDERFLOW, error_indices


class Estimate:
    """`values` has the results from the leaves. It runs once for them and once for their sizes."""

    def __init__(self, rounded: Program) -> None:
        self.pairs, self.values = _with_leaves(rounded)
        self.leaves = self.values.used_inputs()
        degree = max(1, largest_degree(self.values, self.leaves))
        self.least_exponent = -(SAFE_FROM_UNDERFLOW // degree)
        self.reach = (float_info.max_exp - 2 - constant_bits(self.values)) // degree
        # If its terms are below 2^this, a leaf with its slack and least is below 2^reach.
        self.most_exponent = self.reach - 3
        numbers = [x for pair in self.pairs.values() for x in pair.operands if isinstance(x, int)]
        longest = max(map(int.bit_length, numbers), default=0)
        self.is_usable = bool(self.leaves) and longest <= self.most_exponent
        definitions = (*self.pairs.items(), *self.values.definitions)
        self.computes_nothing = all(isinstance(x, int) for _, x in definitions)
        indices = error_indices(self.values, dict.fromkeys(self.values.inputs, 1))
        self.roundings = {name: max(1, indices[name]) for name in rounded.outputs}


class CoarseEstimate(Estimate):
    """The differences that go into the same results get one size, the largest, called a span.

    That folds most of the sizes into a constant. `program` defines the results, their sizes, and
    the `total` of the leaves' sizes, from the inputs, least and slack.
    """

    def __init__(self, rounded: Program) -> None:
        super().__init__(rounded)
        pairs, values = self.pairs, self.values
        size_names = _size_names(values.names)
        spans = _spans(values, [x for x in self.leaves if _is_difference(pairs.get(x))])
        spanned = {leaf for group in spans.values() for leaf in group}
        groups = spans | {size_names[x]: [x] for x in self.leaves if x not in spanned}
        known: dict[str, Expression] = {x: name for name, group in groups.items() for x in group}
        sizes: dict[str, Expression] = {}
        for name, group in groups.items():
            margin = add(["least", "slack"]) if group[0] in pairs else "least"
            sizes[name] = ir.add_as_written([_largest(group), margin])
        # NaN must show in the total if it might reach no result.
        used = set(rounded.used_inputs())
        hidden = [x for x in rounded.inputs if x not in used]
        hidden += list(pairs) if values.functions() - {"abs"} else []
        total = add([*sizes, *(_largest([x]) for x in hidden)])

        for name, expression in values.definitions:
            known[name] = size = _SIZE.value(expression, known)
            factors = size.operands if isinstance(size, Product) else (size,)
            if not isinstance(size, str) and not all(
                isinstance(x, int) or x in spans for x in factors
            ):
                sizes[size_names[name]], known[name] = size, size_names[name]

        # The error of each result, in error units.
        self.errors = {x: multiply([count, known[x]]) for x, count in self.roundings.items()}
        definitions = (*pairs.items(), *values.definitions, *sizes.items(), ("total", total))
        read = [x for error in self.errors.values() for x in ir.variables(error)]
        inputs, outputs = (*rounded.inputs, "least", "slack"), (*rounded.outputs, *read, "total")
        self.program = Program(inputs, definitions, outputs).pruned()


def _size_names(names: Sequence[str]) -> dict[str, str]:
    """The size of `left_` is `left_size`, unless that is the size of `left`."""
    taken, result = set(names), {}
    for name in names:
        stem = f"{name.rstrip('_')}_size"
        result[name] = next(ir.fresh_names(stem, taken)) if stem in taken else stem
        taken.add(result[name])
    return result


def _with_leaves(program: Program) -> tuple[dict[str, Sum], Program]:
    """Return the leaves that are made of two, and the rest of the program with them as inputs."""
    inputs, fresh = set(program.inputs), ir.fresh_names("d", program.names)
    pairs: dict[Sum, str] = {}
    same: dict[str, str] = {}

    def is_exact(term: Expression) -> bool:
        size = ir.split_sign(term)[1]
        return size <= 1 << float_info.mant_dig if isinstance(size, int) else size in inputs

    def is_pair(part: Expression) -> TypeGuard[Sum]:
        terms = part.operands if isinstance(part, Sum) else ()
        return len(terms) == 2 and all(map(is_exact, terms))

    def lifted(part: Expression) -> Expression:
        if isinstance(part, int | str):
            return part
        if is_pair(part):
            return pairs.get(part) or pairs.setdefault(part, next(fresh))
        return replace(part, operands=tuple(map(lifted, part.operands)))

    rest = []
    for name, written in program.definitions:
        expression = ir.renamed(written, same)
        if isinstance(expression, str):
            same[name] = expression
        if not is_pair(expression) or pairs.setdefault(expression, name) != name:
            rest.append((name, lifted(expression)))
    values = Program((*program.inputs, *pairs.values()), tuple(rest), program.outputs).pruned()
    used = set(values.used_inputs())
    return {name: pair for pair, name in pairs.items() if name in used}, values


def _is_difference(pair: Sum | None) -> bool:
    return pair is not None and [type(x) for x in pair.operands] == [str, Product]


def _spans(values: Program, differences: Sequence[str]) -> dict[str, list[str]]:
    """Group the differences by the results that they go into."""
    groups = defaultdict(list)
    for name in differences:
        groups[frozenset(values.dependents([name]) & set(values.outputs))].append(name)
    return dict(zip(ir.fresh_names("span", values.names), groups.values(), strict=False))


def _largest(names: Sequence[str]) -> Expression:
    if len(names) == 1:
        return Piecewise("abs", (names[0],))
    half = len(names) // 2
    return Piecewise("max", (_largest(names[:half]), _largest(names[half:])))


def _collected(terms: Sequence[Expression]) -> Expression:
    """Return the sum, with like terms as one."""
    counts: Counter[Expression] = Counter()
    for term in terms:
        first, *rest = term.operands if isinstance(term, Product) else (term,)
        number, like = (first, multiply(rest)) if isinstance(first, int) else (1, term)
        counts[like] += number
    return add(multiply([number, like]) for like, number in counts.items())


_SIZE: ir.Semantics[Expression] = ir.Semantics(abs, _collected, multiply)
