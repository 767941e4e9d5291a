"""What is said along one branch of a proof, whatever its steps are.

The verifier shows that no point meets the facts and breaks the claim. That is told the other way
round: the facts are given, and the claim is what is left to show, about a polynomial with a letter.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import reduce
from itertools import count

from flint import fmpq, fmpq_mpoly

from qegen.algebra.digits import fraction_text
from qegen.algebra.formula import ANY_SIGN, NONZERO, RELATION_OF_SIGNS, ZERO, Signs, scaled
from qegen.algebra.rationals import to_fmpq, to_fraction
from qegen.algebra.roots import sign
from qegen.proofs.outline import LONGEST_INLINE, Paragraph
from qegen.proofs.solutions.formulas import (
    abridged,
    fact_text,
    listed,
    mostly_positive,
    product_text,
    quotient_text,
    shortest_text,
)
from qegen.proofs.solutions.written import term_texts
from qegen.verifier import work
from qegen.verifier.expressions import CLAIM, read_expression
from qegen.verifier.goals import Fact, Goal, sum_signs

_FEW_TERMS = 12
SIGN_WORDS = {
    "<": "negative",
    "<=": "at most 0",
    "=": "0",
    "!=": "not 0",
    ">=": "nonnegative",
    ">": "positive",
}


@dataclass
class SolutionPage:
    """What all branches share. Unless it is `whole`, long formulas and trees are cut short."""

    whole: bool
    # The user's variables, over which a cyclic sum runs.
    cycle: tuple[str, ...]
    taken_names: set[str]
    paragraphs: list[Paragraph] = field(default_factory=list)
    is_abridged: bool = False


@dataclass(eq=False)
class SolutionBranch:
    page: SolutionPage
    goal: Goal
    # The numbers of the cases that lead here.
    path: tuple[int, ...] = ()
    label: str = ""
    sentences: list[str] = field(default_factory=list)
    # The letters in use. The last stands for the claim's polynomial times `scale`.
    letters: tuple[str, ...] = ()
    scale: Fraction = Fraction(1)
    is_shown: bool = False

    def say(self, sentence: str) -> None:
        self.sentences += [sentence] if sentence else []

    def end_paragraph(self) -> None:
        if self.sentences:
            self.page.paragraphs.append(
                Paragraph(" ".join(self.sentences), len(self.path), self.label)
            )
        self.sentences, self.label = [], ""

    def case(self, number: int, goal: Goal) -> "SolutionBranch":
        path = (*self.path, number)
        label = f"Case {'.'.join(map(str, path))}."
        return replace(self, goal=goal, path=path, label=label, sentences=[])

    def unheard(self) -> "SolutionBranch":
        """Return a copy whose words go nowhere."""
        return replace(self, page=replace(self.page, paragraphs=[]), sentences=[])

    def formula(self, text: str, ending: str = "") -> str:
        """Return a formula and the punctuation after it, on a line of its own if it is long."""
        if not self.page.whole and (short := abridged(text)) != text:
            text, self.page.is_abridged = short, True
            ending = "" if text.endswith("...") else ending
        return f"${text}${ending}" if len(text) <= LONGEST_INLINE else f"$${text}{ending}$$"

    def formulas(self, texts: Iterable[str], ending: str = "") -> str:
        *others, last = texts
        return listed([*map(self.formula, others), self.formula(last, ending)]).replace(
            "$$,", ",$$"
        )

    def facts_text(self, facts: Iterable[Fact], ending: str = "") -> str:
        texts = [fact_text(x) for x in facts if x.signs in RELATION_OF_SIGNS]
        return self.formulas(texts or ["0 < 0"], ending)

    def polynomial_text(self, polynomial: fmpq_mpoly) -> str:
        return shortest_text(polynomial, self.page.cycle)

    @property
    def letter(self) -> str:
        return self.letters[-1]

    @property
    def claim(self) -> Fact:
        assert self.goal.claim is not None
        return self.goal.claim

    @property
    def subject(self) -> fmpq_mpoly:
        """The polynomial that the letter stands for."""
        return self.claim.polynomial * to_fmpq(self.scale)

    @property
    def claim_text(self) -> str:
        """The claim's polynomial in terms of the letter, in the notation of certificates."""
        return f"{fraction_text(1 / self.scale)}*{self.letter}"

    @property
    def aim(self) -> str:
        """What is left to show, as in f >= 0."""
        way, divisors = mostly_positive([(x, 1) for x in self.claim.divisors])
        signs = scaled(ANY_SIGN - self.claim.signs, way * sign(self.scale))
        below = product_text(Fraction(1), divisors)
        return f"{quotient_text(self.letter, below)} {RELATION_OF_SIGNS.get(signs, '!=')} 0"

    def name_claim(self, scale: Fraction | None = None) -> None:
        """Take a new letter. By default it has coprime coefficients, and is to be nonnegative."""
        if scale is None:
            way = -1 if 1 in self.claim.signs and -1 not in self.claim.signs else 1
            scale = way / to_fraction(work.content(self.claim.polynomial) or fmpq(1))
        free = (x for x in _letters() if x not in self.page.taken_names and x not in self.letters)
        self.letters, self.scale, self.is_shown = (*self.letters, next(free)), scale, False

    def definition(self, ending: str = ".") -> str:
        self.is_shown = True
        return self.formula(f"{self.letter} = {self.polynomial_text(self.subject)}", ending)

    def written_signs(self, text: str) -> Signs:
        """Return the signs of a text, which rest on the denied claim only if it is named."""
        goal = self.goal
        if goal.claim is not None and CLAIM not in text:
            others = (x for x in goal.facts if x.polynomial != goal.claim.normalised().polynomial)
            goal = replace(goal, claim=None, facts=tuple(others))
        by_terms = reduce(
            sum_signs, (read_expression(goal, x).signs for x in term_texts(text)), ZERO
        )
        # In a contradiction the whole has no sign left, and the terms say why.
        return read_expression(goal, text).signs or by_terms

    def show_subject(self) -> None:
        if self.goal.claim is not None and not self.is_shown:
            self.say(f"Then {self.definition()}")

    def restate(self, lead: str) -> None:
        """Give a letter to the claim's new polynomial, and say what is left to show."""
        if self.goal.claim is not None:
            self.name_claim()
            self.say(f"{lead} it is enough to show that ${self.aim}$, where {self.definition()}")

    def conclude(self) -> None:
        """Say why the goal is evidently empty."""
        claim, given = self.goal.claim, replace(self.goal, claim=None)
        if claim is None or given.is_empty:
            self.say(self._contradiction(given))
            return
        self.show_subject()
        by_terms = signs_by_terms(given, claim.polynomial)
        if len(claim.polynomial) < 2:
            reason = "So"
        elif not claim.divisors and claim.signs.isdisjoint(by_terms):
            reason = _term_reason(scaled(by_terms, sign(self.scale)), len(claim.polynomial))
        else:
            reason = "So the conditions give"
        self.say(f"{reason} ${self.aim}$.")

    def _contradiction(self, given: Goal) -> str:
        for fact in given.facts:
            signs = signs_by_terms(given, fact.polynomial)
            if (
                fact.signs
                and not fact.polynomial.is_constant()
                and not fact.divisors
                and fact.signs.isdisjoint(signs)
            ):
                ruled_out = self.facts_text([fact], ".")
                return f"This cannot occur, since the signs of the terms rule out {ruled_out}"
        return "This cannot occur, since the conditions contradict each other."


@contextmanager
def limited_work(units: int) -> Iterator[None]:
    """Make the verifier's steps and arithmetic raise `Rejected` after so much work."""
    with work.counted() as meter:
        meter.used = work.MOST_WORK - units
        yield


def _letters() -> Iterator[str]:
    yield from "fghFGH"
    yield from (f"f{k}" for k in count(1))


def by_variables_alone(goal: Goal) -> Goal:
    """Return the goal with no facts but the signs of its variables."""
    bounds = zip(goal.ring.gens(), goal.variable_signs, strict=True)
    return Goal(goal.ring, None, tuple(Fact(x, signs) for x, signs in bounds))


def signs_by_terms(goal: Goal, polynomial: fmpq_mpoly) -> Signs:
    return by_variables_alone(goal).signs(polynomial)


def _term_reason(signs: Signs, count: int) -> str:
    if signs <= ZERO:
        return "Every term is 0, so"
    wrong, right = ("negative", "positive") if 1 in signs else ("positive", "negative")
    none = "No term" if count <= _FEW_TERMS else f"None of its {count:,} terms"
    return f"{none} is {wrong}{'' if 0 in signs else f' and one is {right}'}, so"


def sign_word(signs: Signs) -> str:
    return SIGN_WORDS.get(RELATION_OF_SIGNS.get(signs, ""), "of any sign")


def signs_of_variables(goal: Goal, names: Sequence[str]) -> str:
    """Return what is known of these variables, as in `u, v >= 0`, or nothing."""
    groups: dict[Signs, list[str]] = {}
    for name in names:
        groups.setdefault(goal.signs(goal.variable(name)), []).append(name)
    known = [(names, RELATION_OF_SIGNS[x]) for x, names in groups.items() if x in RELATION_OF_SIGNS]
    return (
        listed(f"${', '.join(names)} {relation} 0$" for names, relation in known) if known else ""
    )


def new_conditions(before: Goal, after: Goal) -> list[Fact]:
    """Return the facts that a step brings, less signs of variables and nonzero denominators."""
    old = {(str(x.polynomial), x.signs) for x in before.facts}
    return [
        x
        for x in after.facts
        if (str(x.polynomial), x.signs) not in old and x.signs != NONZERO and len(x.polynomial) > 1
    ]
