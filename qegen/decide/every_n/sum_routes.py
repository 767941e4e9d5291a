"""The routes for sums of functions of x_i, and for products over i."""

from collections.abc import Callable, Iterator

from flint import fmpq_mpoly

from qegen.algebra.checked import times
from qegen.algebra.formula import Atom, atom
from qegen.algebra.progressions import Progression
from qegen.algebra.rational_functions import RationalFunction
from qegen.algebra.ring import Ring
from qegen.decide.every_n.answers import RouteAnswer
from qegen.decide.every_n.mixing import is_refuted_by_mixing
from qegen.decide.every_n.sum_problems import SPARE_NAMES, SumOrProduct, SumProblem, compared
from qegen.decide.every_n.term_bounds import refutations
from qegen.language.open_form import RUNNING, OpenForm
from qegen.real.root_systems import DefinedVariable
from qegen.support.deadline import Deadline
from qegen.support.errors import InputError


def by_term_bounds(
    form: OpenForm, link: int, values: Progression, deadline: Deadline
) -> Iterator[RouteAnswer]:
    if _refutes_all(lambda problem: any(refutations(problem)), form, link, values):
        yield RouteAnswer("a bound on each term", [values])


def by_mixing(
    form: OpenForm, link: int, values: Progression, deadline: Deadline
) -> Iterator[RouteAnswer]:
    if _refutes_all(is_refuted_by_mixing, form, link, values):
        yield RouteAnswer("convexity, which leaves all but one of the variables equal", [values])


def _refutes_all(
    refutes: Callable[[SumProblem], bool], form: OpenForm, link: int, values: Progression
) -> bool:
    try:
        return all(map(refutes, _problems_of(form, link, values)))
    except (InputError, ZeroDivisionError):
        # A quotient has grown too large, or a term is defined nowhere.
        return False


def _problems_of(form: OpenForm, link: int, values: Progression) -> list[SumProblem]:
    """Return cases, one of which each counterexample to the link meets."""
    source = form.ring
    ring = Ring.of((*source.names, *SPARE_NAMES), source.holding(*form.values.values()).field)
    n = ring.constant(values.first) if values.first == values.last else ring.gen("n")
    place = ring.names.index

    def moved(polynomial: fmpq_mpoly) -> fmpq_mpoly:
        return ring.converted(polynomial, source, {**form.values, "n": n})

    definitions = []
    for name, kind, index, terms, _ in form.translation.auxiliaries:
        operands = [(moved(term.numerator), moved(term.divisor)) for term in terms]
        if kind == "abs" and form.runs(source.gen(name)):
            # As the root of a square it has a derivative, wherever it is not 0.
            kind, index, operands = "root", 2, [(times(a, a), times(b, b)) for a, b in operands]
        elif kind == "abs":
            kind, operands = "max", [*operands, *((-a, b) for a, b in operands)]
        definitions.append(DefinedVariable(place(name), kind, index, tuple(operands)))
    written = [form.links[link].atom.negated(), *form.facts_on_totals(), *form.facts_on_each()]
    facts = [Atom(moved(fact.subject), fact.signs) for fact in written]
    spare = [*map(place, SPARE_NAMES)]
    problem = SumProblem(
        ring, place(RUNNING), n, values.first, {}, definitions, facts[0], facts, spare
    )
    if not n.is_constant():
        problem.assume(atom(n - values.first, ">="))
        problem.assume(*([] if values.last is None else [atom(values.last - n, ">=")]))
    cases = [problem]
    for name, operation, written_term, _ in form.totals:
        term = problem.quotient(moved(written_term.numerator), moved(written_term.divisor))
        total = problem.variable(place(name))
        if operation == "root":
            # Its n-th power is a product of equal factors. The cases share their `totals`.
            power = cases[0].unknown()
            problem.totals[power] = SumOrProduct(True, total)
            cases = [
                _signed(case, term, total, power, x) for case in cases for x in ("<", "=", ">")
            ]
        elif operation in ("max", "min"):
            for case in cases:
                _bound_by_extreme(case, term, total, ">=" if operation == "max" else "<=")
        else:
            problem.totals[place(name)] = SumOrProduct(operation == "product", term)
    return cases


def _bound_by_extreme(
    problem: SumProblem, term: RationalFunction, extreme: RationalFunction, relation: str
) -> None:
    """The least or greatest x_i also meets what every x_i does."""
    for fact in problem.facts[:] if term == problem.variable(problem.x) else ():
        if not problem.running_definitions(subject := problem.quotient(fact.subject)):
            problem.assume(Atom(problem.put(subject, {problem.x: extreme}).numerator, fact.signs))
    problem.assume(compared(extreme - term, relation))


def _signed(
    problem: SumProblem, term: RationalFunction, root: RationalFunction, power: int, relation: str
) -> SumProblem:
    """Take one sign for a term and its n-th root."""
    case = problem.copy()
    case.spare = [k for k in case.spare if k != power]
    case.assume(compared(term, relation), compared(root, relation))
    if relation == ">":
        case.assume(compared(term - case.variable(power), "="))
    return case
