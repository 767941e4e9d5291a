"""Steps that cancel the factors of a fact whose signs are known."""

from qegen.algebra.formula import NONZERO, ZERO
from qegen.proofs.refuting import attempts
from qegen.proofs.refuting.attempts import SearchPass, Step
from qegen.verifier import work
from qegen.verifier.goals import Fact, Goal, power_signs


def cancelling(search: SearchPass, goal: Goal) -> list[Step]:
    """Return one step, for the first fact that has such factors and is not too large to factor."""
    for fact in goal.all_facts:
        if fact is not goal.claim and (fact.divisors or fact.signs == NONZERO):
            continue
        with search.spending(search.left // 4), search.metering():
            if texts := _known_factors(goal, fact):
                name = attempts.name_of(goal, fact)
                return [{"step": "divide", "fact": name, "by": "*".join(texts)}]
    return []


def _known_factors(goal: Goal, fact: Fact) -> list[str]:
    """A factor that may be 0 can only go from a fact that excludes 0."""
    if fact.polynomial.total_degree() < 2:
        return []
    factors, texts = work.factors(fact.polynomial)[1], []
    if len(factors) == 1 and factors[0][1] == 1:
        return []
    for factor, power in factors:
        signs = goal.signs(factor)
        if power_signs(signs, power) >= NONZERO and fact.signs - {0}:
            power -= 1
        if power and not (0 in signs and 0 in fact.signs):
            base = str(factor) if len(factor) == 1 else f"({factor})"
            texts.append(f"{base}^{power}".removesuffix("^1"))
    if fact is not goal.claim and fact.signs != ZERO and len(texts) == len(factors):
        # The step gives the sign of what it divides by as a fact, which would be this one again.
        return texts[:-1] if len(fact.polynomial) == 1 else []
    return texts
