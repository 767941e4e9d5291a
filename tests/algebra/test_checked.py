"""Operands that reach FLINT's faulty product, by each route, against Python's own integers."""

import ast
from fractions import Fraction
from pathlib import Path

import pytest
from flint import fmpq_mpoly_ctx, fmpq_poly, fmpz_poly

import qegen
from qegen.algebra import checked
from qegen.algebra.field import FieldNumber, real_root, to_algebraic
from qegen.algebra.roots import real_roots
from qegen.support.errors import Unfinished

A = 2**286 - 1
# With eight variables or more, FLINT turns to the univariate product sooner.
RING = fmpq_mpoly_ctx.get(("x", 9))
*_, Y, X = RING.gens()


def saturated(length, bits=286):
    """Coprime coefficients, each just under a power of two."""
    return [2**bits - 1 - k for k in range(length)]


def schoolbook(left, right):
    total = [0] * (len(left) + len(right) - 1)
    for i, a in enumerate(left):
        for j, b in enumerate(right):
            total[i + j] += a * b
    return total


def in_x(coefficients):
    return RING.from_dict({(0,) * 8 + (k,): c for k, c in enumerate(coefficients)})


SHORT = saturated(8), [-c for c in saturated(8)[::-1]]
# The sizes of a product's coefficients must fill a whole number of FLINT's words.
LONG = saturated(64, 316), [*(-c for c in saturated(99, 317)), 1]


@pytest.mark.parametrize("kind", [fmpz_poly, fmpq_poly])
def test_univariate_products(kind):
    left, right = SHORT[0], [*SHORT[1], 1]
    assert checked.times(kind(left), kind(right)) == kind(schoolbook(left, right))


def test_products_in_several_variables():
    assert checked.times(*map(in_x, LONG)) == in_x(schoolbook(*LONG))


def test_compositions():
    outer = RING.gen(0) * RING.gen(1)
    assert checked.composed(outer, [*map(in_x, LONG), *[X] * 7]) == in_x(schoolbook(*LONG))


def test_formulas():
    named = checked.formulas(lambda a, b: {"ab": a * b}, list(map(in_x, LONG)))
    assert named == {"ab": in_x(schoolbook(*LONG))}


def test_resultants_and_discriminants():
    f, g = map(in_x, LONG)
    whole = in_x(schoolbook(*LONG))
    assert checked.resultant(Y + f, g * Y + 1, 7) == 1 - whole
    assert checked.discriminant(f * Y**2 + Y + g, 7) == 1 - 4 * whole
    assert checked.discriminant(f * Y**2 + Y - g, 7) == 1 + 4 * whole


def test_remainders():
    divisor, quotient = [*(-c for c in saturated(16)[::-1]), 1], saturated(8)
    dividend = fmpq_poly(schoolbook(divisor, quotient)) + fmpq_poly([5, 7])
    assert checked.remainder(dividend, fmpq_poly(divisor)) == fmpq_poly([5, 7])


@pytest.mark.parametrize("last", [1, 2**286 - 7])
def test_factors_and_divisors(last):
    """FLINT takes one of these products for irreducible."""
    left, right = saturated(16, 285), [*(-c for c in saturated(48)[::-1]), last]
    found = checked.univariate_factors(fmpz_poly(schoolbook(left, right)))
    assert [(f.coeffs(), k) for f, k in found] == [(left, 1), (right, 1)]
    whole, other = in_x(schoolbook(left, right)), in_x(schoolbook(left, [3, 1]))
    assert checked.common_divisor(whole, other) == in_x(left) / left[-1]
    assert checked.factorisation(-6 * whole * Y**2) == (
        -6,
        [(Y, 2), (in_x(left), 1), (in_x(right), 1)],
    )
    assert real_roots(fmpz_poly(schoolbook(left, right))) == real_roots(*(f for f, _ in found))


def test_algebraic_numbers():
    field = real_root(2, 8).field
    ones = FieldNumber(field, fmpq_poly([1] * 8))
    assert (A * ones) * (-A * ones) == -(A**2) * (ones * ones)
    assert to_algebraic((A * ones) * (-A * ones)) < -Fraction(100 * A**2)


def test_a_result_that_stays_wrong_is_no_answer():
    with pytest.raises(Unfinished):
        checked.formulas(lambda a: {"a": a + int(isinstance(a, type(X)))}, [X])


ROOTS = "(1+" + "+".join(f"2^({k}/8)" for k in range(1, 8)) + ")"


def test_a_false_statement_with_such_constants_fails():
    product = f"((2^286-1)*{ROOTS})*(-(2^286-1)*{ROOTS})"
    assert qegen.check(f"({product} + 100*(2^286-1)^2) P4 >= 0", n=3).verdict == "fails"
    assert qegen.check(f"({product} + 123*(2^286-1)^2) P4 >= 0", n=3).verdict == "holds"


def text_of(coefficients, name):
    return " + ".join(f"{c}*{name}^{k}" for k, c in enumerate(coefficients)).replace("+ -", "- ")


def test_the_reader_multiplies_rightly():
    left, right, whole = (text_of(x, "x") for x in (*LONG, schoolbook(*LONG)))
    others = "+".join(f"0*{name}" for name in "abcdfgh")
    result = qegen.eliminate(f"forall x: ({left})*({right}) + {others} = {whole}")
    assert result.verdict == "holds"


def test_only_the_search_for_proofs_calls_those_routines_itself():
    """Its results go through the verifier. The quartic's derivation uses SymPy, on fixed input."""
    routines = {"compose", "factor", "gcd", "resultant", "factor_squarefree", "xgcd"}
    # Numbers are no polynomials, and CountedProducts and the verifier's `work` call `checked`.
    safe_owners = {"checked", "dense", "sympy", "self", "self._minors"}
    safe_owners |= {"fmpq", "fmpz", "CountedProducts", "work"}
    root, callers = Path(qegen.__file__).parent, set()
    for path in root.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Attribute) and node.attr in routines:
                owner = node.value.func if isinstance(node.value, ast.Call) else node.value
                if ast.unparse(owner) not in safe_owners:
                    callers.add(path.relative_to(root).as_posix())
    assert {x for x in callers if not x.startswith("proofs/")} == {"algebra/checked.py"}
