"""The counterexamples to a link in sums and products, as facts about the totals and one x_i."""

from collections.abc import Iterator, Sequence

from flint import fmpq_mpoly

from qegen.algebra.checked import composed, times
from qegen.algebra.formula import Atom, atom, scaled
from qegen.algebra.multivariate import variables_of
from qegen.algebra.progressions import Progression
from qegen.algebra.rational_functions import RationalFunction
from qegen.algebra.ring import Ring
from qegen.decide.every_n.sum_problems import SPARE_NAMES, SumOrProduct, SumProblem, compared
from qegen.decide.general_systems import defined_variables
from qegen.language.open_form import RUNNING, OpenForm
from qegen.real.root_systems import DefinedVariable
from qegen.real.systems import in_range


def sum_problems(form: OpenForm, link: int, values: Progression) -> Iterator[SumProblem]:
    """Yield cases, one of which has a point if the link has a counterexample."""
    readings = [_read(form, link, values)]
    if (odd := _odd_products(form, *readings[0])) is not None:
        # Put |x_i| for each x_i. That changes the signs of all these products, or of none.
        readings += [_read(form, link, values, odd)] if odd else []
        for problem, _ in readings:
            problem.assume(atom(problem.ring.gen(RUNNING), ">="))
    for problem, terms in readings:
        yield from _with_totals(form, problem, terms)


def _read(
    form: OpenForm, link: int, values: Progression, negated: Sequence[str] = ()
) -> tuple[SumProblem, list[RationalFunction]]:
    """Return the facts and the terms of the totals, with -T in the place of each `negated` T."""
    source = form.ring
    ring = Ring.of((*source.names, *SPARE_NAMES), source.holding(*form.values.values()).field)
    n = ring.constant(values.first) if values.first == values.last else ring.gen("n")
    images = {**form.values, "n": n, **{name: -ring.gen(name) for name in negated}}

    def moved(polynomial: fmpq_mpoly) -> fmpq_mpoly:
        return ring.converted(polynomial, source, images)

    auxiliaries = form.translation.auxiliaries
    definitions = list(defined_variables(auxiliaries, ring.names, moved))
    for place, auxiliary in enumerate(auxiliaries):
        if auxiliary.kind == "abs" and form.runs(source.gen(auxiliary.name)):
            # As the root of a square it has a derivative, wherever it is not 0.
            variable, _, _, ((a, b), _) = definitions[place]
            definitions[place] = DefinedVariable(variable, "root", 2, ((times(a, a), times(b, b)),))
    written = [form.links[link].atom.negated(), *form.facts_on_totals(), *form.facts_on_each()]
    facts = [Atom(moved(fact.subject), fact.signs) for fact in written]
    x, *spare = map(ring.names.index, (RUNNING, *SPARE_NAMES))
    problem = SumProblem(ring, x, n, values.first, {}, definitions, facts[0], facts, spare)
    if not n.is_constant():
        problem.assume(*in_range(n, values.first, values.last))
    terms = (total.term for total in form.totals)
    return problem, [problem.quotient(moved(x.numerator), moved(x.divisor)) for x in terms]


def _odd_products(
    form: OpenForm, problem: SumProblem, terms: Sequence[RationalFunction]
) -> list[str] | None:
    """Return the products that change sign with one x_i, or None if anything else changes."""
    images = [-x if place == problem.x else x for place, x in enumerate(problem.ring.gens())]
    if any(composed(p, images) != p for x in problem.definitions for p in x.polynomials):
        return None
    for fact in problem.facts:
        mirrored = composed(fact.subject, images)
        alike = Atom(mirrored, fact.signs), Atom(-mirrored, scaled(fact.signs, -1))
        if not any(x in problem.facts for x in alike):
            return None
    odd = []
    for total, term in zip(form.totals, terms, strict=True):
        image = problem.put(term, {problem.x: -problem.variable(problem.x)})
        if total.kind == "product" and image == -term:
            odd.append(total.name)
        elif image != term:
            return None
    return odd


def _with_totals(
    form: OpenForm, problem: SumProblem, terms: Sequence[RationalFunction]
) -> list[SumProblem]:
    roots = []
    for (name, kind, *_), term in zip(form.totals, terms, strict=True):
        total = problem.variable(place := problem.ring.names.index(name))
        if kind == "root":
            # Its n-th power is a product of equal factors.
            problem.totals[power := problem.unknown()] = SumOrProduct(True, total)
            roots.append((term, total, problem.variable(power)))
        elif kind in ("max", "min"):
            _bound_by_extreme(problem, term, total, ">=" if kind == "max" else "<=")
        else:
            problem.totals[place] = SumOrProduct(kind == "product", term)
    cases = list(_by_pieces(problem))
    for root in roots:
        cases = [signed for case in cases for signed in _by_sign(case, *root)]
    for case in cases:
        any(_raise_claim(case, term, root) for term, root, _ in roots)
    return cases


def _bound_by_extreme(
    problem: SumProblem, term: RationalFunction, extreme: RationalFunction, relation: str
) -> None:
    """The least or greatest x_i also meets what every x_i does."""
    if term == problem.variable(problem.x):
        for fact in problem.facts[:]:
            if not problem.running_definitions(subject := problem.quotient(fact.subject)):
                moved = problem.put(subject, {problem.x: extreme})
                problem.assume(Atom(moved.numerator, fact.signs))
    problem.assume(compared(extreme - term, relation))
    problem.somewhere.append(compared(extreme - term, "="))


def _by_pieces(problem: SumProblem) -> Iterator[SumProblem]:
    """Split the claim by which operand its last `abs`, `min` or `max` is, until it has none."""
    claim = problem.denial.subject
    pieces = [
        x for x in problem.definitions if x.kind != "root" and claim.degrees()[x.variable] > 0
    ]
    if not pieces:
        yield problem
        return
    place = pieces[-1].variable
    for operand in (problem.quotient(*pair) for pair in pieces[-1].operands):
        case, value = problem.copy(), problem.put(problem.quotient(claim), {place: operand})
        case.denial = compared(value, problem.denial.relation)
        case.facts = [case.denial, *(x for x in case.facts if x != problem.denial)]
        case.assume(compared(problem.variable(place) - operand, "="))
        yield from _by_pieces(case)


def _by_sign(
    problem: SumProblem, term: RationalFunction, root: RationalFunction, power: RationalFunction
) -> Iterator[SumProblem]:
    """Take each sign for a term and its n-th root."""
    for relation in ("<", "=", ">"):
        case = problem.copy()
        case.assume(compared(term, relation), compared(root, relation))
        if relation == ">":
            case.assume(compared(term - power, "="))
        yield case


def _raise_claim(problem: SumProblem, term: RationalFunction, root: RationalFunction) -> bool:
    """Where the claim compares an n-th root with c and holds no sum, compare its term with c^n."""
    denial = problem.denial
    slope = problem.quotient(denial.subject.derivative(*variables_of([root.numerator])))
    has_totals = problem.under(denial.subject) & problem.totals.keys()
    if has_totals or slope.numerator.is_zero() or not slope.numerator.is_constant():
        return False
    other = root - problem.quotient(denial.subject) / slope
    if not (problem.shows(root, ">") and problem.shows(other, ">=")):
        return False
    power = problem.unknown()
    problem.totals = {**problem.totals, power: SumOrProduct(True, other)}
    problem.denial = compared((term - problem.variable(power)) * slope, denial.relation)
    problem.assume(problem.denial)
    return True
