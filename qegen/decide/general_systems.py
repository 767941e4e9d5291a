"""From formulas about a general statement to the systems that the engine solves."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from flint import fmpq_mpoly

from qegen.algebra.formula import Atom, Formula, conjunctions
from qegen.algebra.ring import Point
from qegen.language.general_form import GeneralForm
from qegen.language.translation import Auxiliary, Translation
from qegen.real.root_systems import DefinedVariable, RootSystem
from qegen.real.systems import System, ring_of


def root_systems(form: GeneralForm, formula: Formula[fmpq_mpoly]) -> Iterator[RootSystem]:
    """Yield tidy systems whose union is the formula, which must imply `form.requirements`.

    The variables keep their places. A parameter that has no value stays an unknown.
    """
    return translated_systems(form.translation, formula, form.values)


def translated_systems(
    translation: Translation, formula: Formula[fmpq_mpoly], values: Point
) -> Iterator[RootSystem]:
    source = translation.ring
    ring = ring_of(source.size, source.holding(*values.values()).field)
    images = {**dict(zip(source.names, ring.gens(), strict=False)), **values}

    def moved(polynomial: fmpq_mpoly) -> fmpq_mpoly:
        return ring.converted(polynomial, source, images)

    definitions = defined_variables(translation.auxiliaries, source.names, moved)
    for atoms in conjunctions(formula):
        system = System(ring, tuple(Atom(moved(x.subject), x.signs) for x in atoms))
        if (problem := RootSystem(system, definitions).tidied()) is not None:
            yield problem


def defined_variables(
    auxiliaries: Iterable[Auxiliary],
    names: Sequence[str],
    moved: Callable[[fmpq_mpoly], fmpq_mpoly],
) -> tuple[DefinedVariable, ...]:
    """Return the auxiliaries in the ring with these `names`, to which `moved` leads."""
    definitions = []
    for name, kind, index, terms, _ in auxiliaries:
        operands = [(moved(term.numerator), moved(term.divisor)) for term in terms]
        if kind == "abs":
            kind, operands = "max", [*operands, *((-a, b) for a, b in operands)]
        definitions.append(DefinedVariable(names.index(name), kind, index, tuple(operands)))
    return tuple(definitions)
