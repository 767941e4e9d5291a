"""The result of an elimination as text, SMT-LIB 2, LaTeX and Maple."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq_mpoly

from qegen.algebra.digits import fraction_text
from qegen.algebra.field import FieldNumber
from qegen.algebra.formula import And, Atom, Formula, all_of, atoms, map_subjects
from qegen.algebra.printing import Radicals, polynomial_terms
from qegen.algebra.rationals import to_fraction
from qegen.algebra.ring import THETA, Ring
from qegen.algebra.terms import EXPLICIT, LATEX, SumStyle, Term, content, sum_text
from qegen.api.constant_formats import constant_in_style
from qegen.compiler.backends.maple.reserved_names import local_name
from qegen.language.syntax.spellings import GREEK
from qegen.real.elimination.prenex import theta_definition
from qegen.real.simplify import SignFormula

# Each atom is a product of polynomials.
_Factored = Formula[list[fmpq_mpoly]]

_SMT_RESERVED = str.split("! _ as let exists forall match par assert echo exit pop push reset")
_SMT_BUILT_IN = str.split(
    "true false not and or xor => = distinct ite + - * / ^ < <= > >= abs div mod to_real to_int"
)


class _InfixFormat(NamedTuple):
    style: SumStyle
    # Each relation, connective or truth value that differs from the text format.
    words: Mapping[str, str]
    names: Mapping[str, str]
    # Maple's own `and` and `or` would at once take a symbolic equation as false.
    connects_by_calls: bool = False

    def respell(self, text: str, value: FieldNumber | None) -> str:
        if value is None:
            return self.names[text]
        return constant_in_style(text, value, self.style) if self.words else text


class FormulaPrinter:
    """For a simplified formula, whose atoms are products of distinct irreducible factors.

    `spellings` has the user's name for each parameter, which may be any printable text.
    """

    def __init__(
        self, formula: SignFormula, ring: Ring, radicals: Radicals, spellings: Mapping[str, str]
    ) -> None:
        self._formula = map_subjects(formula, lambda p: [x.value for x, _ in p.factored[1]])
        self._ring, self._radicals, self._spellings = ring, radicals, spellings

    def in_every_format(self) -> dict[str, str]:
        # Backquotes show where a name that is no plain identifier ends.
        names = {x: own if own == x else f"`{own}`" for x, own in self._spellings.items()}
        text = self._infix(self._formula, _InfixFormat(EXPLICIT, {}, names))
        return {"text": text, "smt2": self._smt2(), "latex": self._latex(), "maple": self._maple()}

    def _infix(self, formula: _Factored, form: _InfixFormat) -> str:
        if isinstance(formula, bool):
            return form.words.get(word := str(formula).lower(), word)
        if isinstance(formula, Atom):
            texts, field = [], self._ring.field
            for factor in map(self._ring.reduced, formula.subject):
                terms = polynomial_terms(factor, field, self._radicals, form.style, form.respell)
                text = sum_text(_coprime(terms), form.style)
                is_sum = len(terms) > 1 or text.startswith("-")
                texts.append(f"({text})" if is_sum and len(formula.subject) > 1 else text)
            relation = form.words.get(formula.relation, formula.relation)
            return f"{form.style.times.join(texts)} {relation} 0"
        word = "and" if isinstance(formula, And) else "or"
        parts = [(part, self._infix(part, form)) for part in formula.parts]
        if form.connects_by_calls:
            return f"{word.title()}({', '.join(text for _, text in parts)})"
        texts = [text if isinstance(part, Atom) else f"({text})" for part, text in parts]
        return f" {form.words.get(word, word)} ".join(texts)

    def _latex(self) -> str:
        words = {">=": r"\ge", "<=": r"\le", "!=": r"\ne", "and": r"\land", "or": r"\lor"}
        words |= {word: rf"\mathrm{{{word}}}" for word in ("true", "false")}
        names = {x: _latex_name(x) if x == own else "" for x, own in self._spellings.items()}
        counts = Counter(names.values())
        for x in [x for x, name in names.items() if not name or counts[name] > 1]:
            from qegen.proofs.latex import verbatim

            names[x] = verbatim(self._spellings[x])
        return self._infix(self._formula, _InfixFormat(LATEX, words, names))

    def _maple(self) -> str:
        names = {x: local_name(x) for x in self._spellings}
        changed = [(names[x], own) for x, own in self._spellings.items() if names[x] != own]
        form = _InfixFormat(EXPLICIT, {"!=": "<>"}, names, connects_by_calls=True)
        comments = [f"# {name} stands for {own!a}" for name, own in changed]
        return "\n".join([*comments, self._infix(self._formula, form)])

    def _smt2(self) -> str:
        """SMT-LIB has no irrational numerals, so a quantifier fixes the generator of the field."""
        names, lines = {}, []
        for x, own in self._spellings.items():
            names[x] = self._smt_name(own, own in _SMT_BUILT_IN)
            comment = f" ; stands for {own}" if own in _SMT_BUILT_IN else ""
            lines.append(f"(declare-const {names[x]} Real){comment}")
        factors = (factor for leaf in atoms(self._formula) for factor in leaf.subject)
        if has_theta := any(factor.degrees()[-1] > 0 for factor in factors):
            names[THETA] = self._smt_name("theta", "theta" in self._spellings.values())
            is_theta = map_subjects(all_of(theta_definition(self._ring)), lambda p: [p.value])
            body = _smt_formula(all_of([is_theta, self._formula]), names)
            body = f"(exists (({names[THETA]} Real)) {body})"
        else:
            body = _smt_formula(self._formula, names)
        logic = f"(set-logic {'NRA' if has_theta else 'QF_NRA'})"
        return "\n".join([logic, *lines, f"(assert {body})", "(check-sat)"])

    def _smt_name(self, name: str, is_taken: bool) -> str:
        while is_taken:
            is_taken = (name := f"{name}_") in self._spellings.values()
        is_simple = re.fullmatch(r"[A-Za-z_?][\w!?.@$]*", name, re.ASCII)
        return name if is_simple and name not in _SMT_RESERVED else f"|{name}|"


def _coprime(terms: Sequence[Term]) -> Iterator[Term]:
    """A common factor appears when theta gives way to the user's radicals."""
    scale = content(terms) if terms else Fraction(1)
    return (Term(c / scale, factors) for c, factors in terms)


def _smt_formula(formula: _Factored, names: Mapping[str, str]) -> str:
    if isinstance(formula, bool):
        return str(formula).lower()
    if not isinstance(formula, Atom):
        parts = [_smt_formula(part, names) for part in formula.parts]
        return _smt_call("and" if isinstance(formula, And) else "or", parts)
    product = _smt_call("*", [_smt_polynomial(factor, names) for factor in formula.subject])
    return f"({formula.relation.replace('!=', 'distinct')} {product} 0)"


def _smt_polynomial(polynomial: fmpq_mpoly, names: Mapping[str, str]) -> str:
    terms, variables = [], polynomial.context().names()
    for powers, c in polynomial.terms():
        factors = (names[x] for x, k in zip(variables, powers, strict=True) for _ in range(k))
        terms.append(Term(to_fraction(c), tuple(factors)))
    texts = []
    for whole, monomial in _coprime(terms):
        size = fraction_text(whole).removeprefix("-")
        text = _smt_call("*", monomial if size == "1" and monomial else (size, *monomial))
        texts.append(text if whole > 0 else f"(- {text})")
    return _smt_call("+", texts)


def _smt_call(operator: str, operands: Sequence[str]) -> str:
    return operands[0] if len(operands) == 1 else f"({operator} {' '.join(operands)})"


def _latex_name(name: str) -> str:
    stem = re.findall("[A-Za-z]+", name)[0]
    index = name[len(stem) :].removeprefix("_").replace("_", r"\_")
    head = rf"\{stem}" if stem in GREEK else stem if len(stem) == 1 else rf"\mathit{{{stem}}}"
    index = index if len(index) < 2 or index.isdigit() else rf"\mathrm{{{index}}}"
    return f"{head}_{{{index}}}" if index else head
