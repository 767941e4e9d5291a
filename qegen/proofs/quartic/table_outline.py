"""A proof by the signs of discriminants, laid out as tables of regions."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial

from qegen.algebra.digits import fraction_text
from qegen.algebra.factoring import Factors
from qegen.algebra.formula import RELATION_OF_SIGNS
from qegen.algebra.printing import polynomial_text
from qegen.algebra.ring import Ring
from qegen.algebra.terms import COMPACT, Term, positive_first_text, power_texts
from qegen.language.normal_form import NormalForm
from qegen.proofs.outline import Section
from qegen.proofs.quartic.discriminant_tables import (
    LEFT,
    ONES,
    RIGHT,
    SPLIT,
    DiscriminantTable,
    FormInN,
)
from qegen.proofs.quartic.factors import J, K, N, T, W
from qegen.proofs.quartic.regions import ClaimedSigns, Cut, ProofNode, Region, from_n, line_through
from qegen.proofs.quartic.search import DISCRIMINANT_NAMES, Proof
from qegen.proofs.quartic.witnesses import Witness

_TITLES = {
    ONES: "Test 1, at $r$ ones, for $1 <= r <= n$",
    SPLIT: "Test 2, at $r + s = n$",
    LEFT: "Test 2, at $s = 1$, for $1 <= r <= n - 1$",
    RIGHT: "Test 2, at $r = 1$, for $1 <= s <= n - 1$",
}
_MONOMIALS = ("P4", "P3 P1", "P2^2", "P2 P1^2", "P1^4")


def product_text(factors: Factors, names: Sequence[str], family: NormalForm) -> str:
    """Write a product of powers with these names for n, j, k and t, in the user's own roots."""
    context, form = Ring.of(names).context, family.links[0].difference
    texts = []
    for factor, power in factors:
        text = polynomial_text(context.from_dict(factor.to_dict()), form.field, form.radicals)
        is_sum = " + " in text or " - " in text
        text = f"({text})" if is_sum or (power > 1 and not text.isidentifier()) else text
        texts.append(text if power == 1 else f"{text}^{power}")
    if len(texts) > 1 and texts[0] in ("1", "-1"):
        texts[:2] = [texts[0][:-1] + texts[1]]
    return " ".join(texts)


class OutlineWriter:
    def __init__(self, family: NormalForm, proof: Proof) -> None:
        self.family, self.proof = family, proof
        self.name = (*family.statement.parameters, "k")[0]
        self.letter = "k" if self.name in ("r", "s", "t") else self.name

    def sections(self) -> Iterator[Section]:
        for form in self.proof.forms:
            yield self._opening(form)
            for table, tree in self.proof.trees.items():
                if table.form.link == form.link and (rows := self._rows(table, tree)):
                    yield Section(_TITLES[table.family], self._discriminants(table), rows)
            failures = (x for x in self.proof.witnesses if x.table.form.link == form.link)
            if rows := tuple(map(self._failure, failures)):
                yield Section("Failures", (), rows, ("values of n", "fails since"))

    def _opening(self, form: FormInN) -> Section:
        title = f"Link {form.link + 1} of the chain" if len(self.proof.forms) > 1 else "Proof"
        title += ", by the signs of discriminants, for a positive multiple of the difference"
        if form.padding and any(form.coefficients):
            powers = ((f"P{k}", form.padding.count(k)) for k in (2, 1))
            title += f" times ${' '.join(power_texts(powers))}$"
        if form.must_vanish:
            title += ". A form of odd degree holds only by being zero"
        if self.letter != self.name:
            title += f". The parameter ${self.name}$ is written $k$"
        terms = zip(form.coefficients, _MONOMIALS, strict=True)
        text = " + ".join(f"{self._text([(x, 1)])} {name}" for x, name in terms if x) or "0"
        text = f"f = {text}".replace(" 1 P", " P").replace(" -1 P", " -P").replace("+ -", "- ")
        return Section(title, (text,))

    def _text(self, factors: Factors, table: DiscriminantTable | None = None) -> str:
        names = ["n", _size_name(table) if table else "r", self.letter, "t"]
        if table and table.family == SPLIT:
            names[:2] = "r", "s"
            factors = [(factor.compose(N + J, N, K, T, W), power) for factor, power in factors]
        return product_text(factors, names, self.family)

    def _discriminants(self, table: DiscriminantTable) -> tuple[str, ...]:
        names = self.proof.names_used(table)
        products = {x: [(f.polynomial, power) for f, power in table.factors(x)] for x in names}
        return tuple(f"{name} = {self._text(products[name], table)}" for name in names)

    def _rows(self, table: DiscriminantTable, tree: ProofNode) -> tuple[tuple[str, str], ...]:
        leaves = [leaf for leaf in tree.leaves() if leaf.cases]
        leaves.sort(key=lambda leaf: (-len(leaf.region.rays), leaf.region.vertices[0]))
        text = partial(region_text, table=table, start=self.proof.start, parameter=self.letter)
        return tuple((f"${text(leaf.region)}$", _reason([leaf])) for leaf in leaves)

    def _failure(self, witness: Witness) -> tuple[str, str]:
        table, track, size = witness.table, witness.track, _size_name(witness.table)
        if track is None:
            where = f"some ${size}$ between two curves that stay more than 1 apart"
        else:
            line = _linear_text([(track.slope, "n"), (track.offset, "")])
            if track.divisor > 1:
                line = f"({line})/{track.divisor}" if track.offset else f"{line}/{track.divisor}"
            where = f"${size} = floor({line})$" if track.width else f"${size} = {line}$"
        other = {ONES: "", SPLIT: ", $s = n - r$", LEFT: ", $s = 1$", RIGHT: ", $r = 1$"}
        where += other[table.family]
        if table.value is not None:
            above, below = (self._text([(part, 1)]) for part in table.value)
            where += f", ${self.letter} = {above}" + ("$" if below == "1" else f"/{below}$")
        test = 1 if table.family == ONES else 2
        reason = _reason(list(witness.tree.leaves()))
        return f"${witness.values}$", f"Test {test} at {where}: {reason}"


def _reason(leaves: list[ProofNode]) -> str:
    cases = dict.fromkeys(_signs_text(case) for leaf in leaves for case in leaf.cases)
    text = "; or ".join(f"${case}$" if case else "the degree is odd" for case in cases)
    return f"between curves that never meet: {text}" if leaves[0].swept else text


def _size_name(table: DiscriminantTable) -> str:
    return "s" if table.family == RIGHT else "r"


def _linear_text(terms: Iterable[tuple[int, str]]) -> str:
    written = (Term(Fraction(times), (name,) if name else ()) for times, name in terms)
    return positive_first_text(written, COMPACT)


def _signs_text(claims: ClaimedSigns) -> str:
    names = defaultdict(list)
    for name in sorted(claims, key=DISCRIMINANT_NAMES.index):
        names[RELATION_OF_SIGNS[claims[name]]].append(name)
    return ", ".join(f"{', '.join(names[relation])} {relation} 0" for relation in names)


def region_text(region: Region, table: DiscriminantTable, start: int, parameter: str) -> str:
    """Write a region with integer points as "s >= 3, r >= 3s - 2", less what the test implies."""
    understood = {Cut(0, 1, -1), Cut(1, -1, -table.others), from_n(start)}
    borders = _borders(region)
    needed = [cut for cut in borders if cut not in understood or cut.negated() in borders]
    bounds: dict[str, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
    for cut in sorted(needed, key=lambda cut: (cut.negated() not in borders, abs(cut.a))):
        subject, is_upper, bound = _solved(cut, table)
        bounds[subject][is_upper].append(bound)
    uncut = table.region(start)
    for name, ends, whole in ((parameter, region.k, uncut.k), ("t", region.t, uncut.t)):
        for side in (0, -1):
            if ends[side] != whole[side]:
                bounds[name][side].append(fraction_text(Fraction(*ends[side])))
    parts = (text for subject in bounds for text in _between(subject, *bounds[subject]))
    return ", ".join(parts) or f"every {_size_name(table)}"


def _borders(region: Region) -> list[Cut]:
    if not region.is_flat:
        return list(dict.fromkeys(line_through(*side).tightened() for side in region.sides()))
    values = region.values_of_n
    if values is None:
        return []
    ends = [from_n(values.first), *([from_n(values.last).negated()] if values.last else [])]
    if values.first == values.last:
        low, high = region.column(values.first)
        return [*ends, Cut(0, 1, -low), Cut(0, -1, high)]
    line = line_through(*region.corners)
    return [line, line.negated(), *ends]


def _solved(cut: Cut, table: DiscriminantTable) -> tuple[str, bool, str]:
    """Return a multiple of one variable, whether the cut bounds it from above, and the bound."""
    a, b, c = cut
    terms = [(b, _size_name(table)), (a, "n")]
    if table.family == SPLIT and b:
        terms = [(a + b, "r"), (a, "s")]
    (times, name), *others = sorted((term for term in terms if term[0]), key=lambda x: abs(x[0]))
    way = 1 if times < 0 else -1
    bound = _linear_text((way * x, other) for x, other in (*others, (c, "")))
    return _linear_text([(abs(times), name)]), times < 0, bound


def _between(subject: str, lower: list[str], upper: list[str]) -> list[str]:
    texts = [f"{subject} = {bound}" for bound in lower if bound in upper]
    lower, upper = [x for x in lower if x not in upper], [x for x in upper if x not in lower]
    while lower and upper:
        texts.append(f"{lower.pop()} <= {subject} <= {upper.pop()}")
    return texts + [f"{subject} >= {x}" for x in lower] + [f"{subject} <= {x}" for x in upper]
