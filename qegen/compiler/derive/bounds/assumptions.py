"""What the user's assumptions say about the sign of an expression in the parameters."""

from contextlib import suppress

from qegen.algebra.formula import Atom, Signs, all_of, atoms
from qegen.algebra.rational_functions import RationalFunction
from qegen.algebra.ring import Ring
from qegen.real.elimination.case_tree import CaseTree
from qegen.real.elimination.prenex import theta_facts
from qegen.real.elimination.quantifiers import Eliminator
from qegen.real.facts import times
from qegen.real.frozen import FrozenPolynomial, frozen
from qegen.real.simplify import SignFormula, conjunction_parts, simplify
from qegen.support.errors import InputError

# Past this many terms, elimination would cost more than a simpler bound is worth.
_TERMS_TO_ELIMINATE = 12


class Assumptions:
    def __init__(self, ring: Ring, formula: SignFormula) -> None:
        self._ring, self._of_theta = ring, theta_facts(ring)
        self.formula = simplify(formula, self._of_theta)
        leaves = (part for part in conjunction_parts(self.formula) if isinstance(part, Atom))
        self._facts = self._of_theta.assuming(leaves)
        if not self._may_hold(True):
            raise InputError("the assumptions contradict one another")

    def signs(self, value: RationalFunction) -> Signs:
        """Return the signs that it may have where it is defined. No other sign occurs."""
        top, bottom = frozen(value.numerator), frozen(value.denominator)
        return times(self._signs_of(top), self._signs_of(bottom) - {0})

    def _signs_of(self, polynomial: FrozenPolynomial) -> Signs:
        allowed = self._facts.signs(polynomial)
        return frozenset(x for x in allowed if self._may_hold(Atom(polynomial, frozenset({x}))))

    def _may_hold(self, condition: SignFormula) -> bool:
        both = all_of([self.formula, condition])
        if any(len(leaf.subject.value) > _TERMS_TO_ELIMINATE for leaf in atoms(both)):
            return True
        everything = frozenset(range(self._ring.size))
        with suppress(InputError):
            both = Eliminator(self._ring, CaseTree()).exists(everything, both, self._of_theta)
        return simplify(both, self._of_theta) is not False
