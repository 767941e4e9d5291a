"""The verifier's arithmetic, with each operation measured and paid for before it is done.

Work is counted and not timed, so that every machine accepts the same certificates. A unit is about
a microsecond. The limits on size always apply, and the limit on work only inside `counted`.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import reduce
from itertools import groupby
from math import comb, isqrt, prod
from secrets import randbits

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly, fmpz
from flint.utils.flint_exceptions import DomainError

from qegen.algebra import checked
from qegen.algebra.roots import Algebraic, real_roots, sign
from qegen.support.budget import PAYMENT
from qegen.verifier.reading import limit

MOST_WORK = 10_000_000
MOST_VARIABLES = 256
MOST_TOTAL_DEGREE = 2_000
MOST_TERMS = 500_000
MOST_NUMBER_BITS = 200_000
# Of all the coefficients of one polynomial, in words of 64 bits.
MOST_WORDS = 1 << 23


@dataclass
class WorkMeter:
    used: int = 0

    def pay(self, units: int) -> None:
        self.used += units
        limit(self.used, MOST_WORK, "the work")


@contextmanager
def counted() -> Iterator[WorkMeter]:
    meter = WorkMeter()
    token = PAYMENT.set(meter.pay)
    try:
        yield meter
    finally:
        PAYMENT.reset(token)


def charge(units: int) -> None:
    if pay := PAYMENT.get():
        pay(units)


def charge_terms(polynomial: fmpq_mpoly) -> None:
    """Pay for a pass in Python over every exponent of every term."""
    charge(2 + len(polynomial) * (3 + polynomial.context().nvars()) // 2)


def ring_of(names: Iterable[str]) -> fmpq_mpoly_ctx:
    names = tuple(names)
    limit(len(names), MOST_VARIABLES, "the number of variables")
    charge(20 + len(names) ** 2)
    return fmpq_mpoly_ctx.get(names, "lex")


def content(polynomial: fmpq_mpoly) -> fmpq:
    """Return the positive number by which the coefficients become coprime integers, or 0."""
    coefficients = polynomial.coeffs()
    words = _words(max(map(fmpq.height_bits, coefficients), default=0))
    charge(2 + len(coefficients) * (2 + _product_cost(words, words) // 8) // 2)
    return reduce(fmpq.gcd, coefficients, fmpq())


def bits(polynomial: fmpq_mpoly) -> int:
    """Bound the length of a coefficient. FLINT keeps them all over one denominator."""
    common = content(polynomial).q.bit_length()
    return int(max(map(fmpq.height_bits, polynomial.coeffs()), default=0) + common - 1)


def check_size(terms: int, length: int, degree: int = 0) -> int:
    """Refuse a polynomial with so many terms of so many bits. Return the words of a coefficient."""
    limit(degree, MOST_TOTAL_DEGREE, "the degree of a polynomial")
    limit(terms, MOST_TERMS, "the number of terms of a polynomial")
    limit(length, MOST_NUMBER_BITS, "the length of a number")
    limit(terms * _words(length), MOST_WORDS, "the size of a polynomial")
    return _words(length)


def _words(length: int) -> int:
    return 1 + int(length) // 64


def _product_cost(short: int, long: int) -> int:
    """Of two integers with so many words, in hundredths of a unit."""
    return 2 if long == 1 else 6 + long * (1 + isqrt(short))


def _most_terms(degrees: Sequence[int], total_degree: int) -> int:
    used = [int(degree) for degree in degrees if degree > 0]
    return min(prod(degree + 1 for degree in used), comb(total_degree + len(used), len(used)))


def times(left: fmpq_mpoly, right: fmpq_mpoly) -> fmpq_mpoly:
    if left.is_zero() or right.is_zero():
        return 0 * left
    pairs, degree = len(left) * len(right), int(left.total_degree() + right.total_degree())
    spans = [x + y for x, y in zip(left.degrees(), right.degrees(), strict=True)]
    if pairs > MOST_TERMS and degrees_of_terms(left)[1:] + degrees_of_terms(right)[1:] == []:
        # In a form, the other exponents settle the last one.
        spans.remove(max(spans))
    terms, lengths = min(pairs, _most_terms(spans, degree)), sorted((bits(left), bits(right)))
    check_size(terms, sum(lengths), degree)
    cost = _product_cost(*map(_words, lengths)) + len(spans) // 4
    charge(10 + len(spans) + terms + pairs * cost // 100)
    return checked.times(left, right)


def power(base: fmpq_mpoly, exponent: int) -> fmpq_mpoly:
    limit(exponent, MOST_NUMBER_BITS, "an exponent")
    if exponent < 2:
        return base**exponent
    half = power(base, exponent // 2)
    return times(times(half, half), base) if exponent % 2 else times(half, half)


def total(parts: Sequence[fmpq_mpoly]) -> fmpq_mpoly:
    """Add one or more polynomials, by halves so that a long sum is near linear in time."""
    if len(parts) == 1:
        return parts[0]
    left, right = total(parts[: len(parts) // 2]), total(parts[len(parts) // 2 :])
    denominators = content(left).q.lcm(content(right).q).bit_length()
    check_size(len(left) + len(right), max(bits(left), bits(right)) + denominators)
    return left + right


def degrees_of_terms(polynomial: fmpq_mpoly, weights: Sequence[int] | None = None) -> list[int]:
    """Return the different degrees, in order. A form has at most one."""
    charge_terms(polynomial)
    if weights is None:
        return sorted({int(sum(powers)) for powers in polynomial.monoms()})
    return sorted({int(weighted_degree(x, weights)) for x in polynomial.monoms()})


def weighted_degree(powers: Sequence[int], weights: Sequence[int]) -> int:
    return sum(k * weight for k, weight in zip(powers, weights, strict=True))


def composed(polynomial: fmpq_mpoly, images: Sequence[fmpq_mpoly]) -> fmpq_mpoly:
    """Put the images, which share a ring, in the place of the variables, by Horner's rule."""
    ring, degrees = images[0].context(), [max(0, int(k)) for k in polynomial.degrees()]
    used = [place for place, degree in enumerate(degrees) if degree]
    growth = max((bits(images[p]) + len(images[p]).bit_length() - 1 for p in used), default=0)
    length = bits(polynomial) + growth * sum(degrees)
    words = check_size(len(polynomial), length)
    image_degrees = [max(0, int(image.total_degree())) for image in images]
    check_size(1, 0, max(degrees_of_terms(polynomial, image_degrees), default=0))
    charge(len(images) * ring.nvars() + len(polynomial) * (1 + len(images) * ring.nvars() // 20))
    # FLINT puts in the variables that are only renamed, which makes no new terms.
    long = [p for p in used if len(images[p]) > 1 or images[p].leading_coefficient() != 1]
    renamed = [ring.constant(1) if p in long or p not in used else x for p, x in enumerate(images)]
    cost = 4 + _product_cost(_words(growth), words) + ring.nvars() // 4

    def horner(terms: list[tuple[tuple[int, ...], fmpq]], places: list[int]) -> fmpq_mpoly:
        if not places:
            charge(10 + len(images) * (1 + ring.nvars() // 4) + 2 * len(terms))
            return checked.composed(polynomial.context().from_dict(dict(terms)), renamed)
        place, result = places[0], ring.constant(0)
        ordered = sorted(terms, key=lambda term: term[0][place])
        groups = {k: list(x) for k, x in groupby(ordered, lambda term: term[0][place])}
        for k in range(max(groups), -1, -1):
            pairs = len(result) * len(images[place])
            check_size(pairs // 8, length)
            charge(3 + len(groups.get(k, ())) + pairs * cost // 100)
            result = checked.times(result, images[place])
            if k in groups:
                result += horner(groups[k], places[1:])
        check_size(len(result), length)
        return result

    if not long or polynomial.is_zero():
        return checked.composed(polynomial, renamed)
    # The longest image multiplies least often if it is outermost.
    return horner(list(polynomial.terms()), sorted(long, key=lambda p: -len(images[p])))


def moved(polynomial: fmpq_mpoly, ring: fmpq_mpoly_ctx) -> fmpq_mpoly:
    """Return the polynomial in another ring, which has all of the variables that occur in it."""
    charge_terms(polynomial)
    charge(ring.nvars() * (2 + polynomial.context().nvars() // 8))
    assert names_of(polynomial) <= set(ring.names())
    return polynomial.project_to_context(ring)


def names_of(*polynomials: fmpq_mpoly) -> set[str]:
    """Return the variables that occur."""
    pairs = (x for p in polynomials for x in zip(p.context().names(), p.degrees(), strict=True))
    return {name for name, degree in pairs if degree > 0}


def quotient(dividend: fmpq_mpoly, divisor: fmpq_mpoly) -> fmpq_mpoly | None:
    """Return None unless the division is exact."""
    spans = [int(x - y) for x, y in zip(dividend.degrees(), divisor.degrees(), strict=True)]
    degree = int(dividend.total_degree() - divisor.total_degree())
    if divisor.is_zero() or dividend.is_zero() or min([degree, *spans]) < 0:
        return dividend if dividend.is_zero() and not divisor.is_zero() else None
    if len(divisor) > 1 and not _may_divide(dividend, divisor):
        return None
    # A short dividend can have a vast quotient, though its coefficients grow only with the degree.
    shared = [x for x, k in zip(spans, divisor.degrees(), strict=True) if k]
    if len(degrees_of_terms(dividend)) == len(degrees_of_terms(divisor)) == 1 and spans:
        spans.remove(max(spans))
    terms = min(_most_terms(spans, degree), _most_terms(shared, degree) * len(dividend))
    terms = len(dividend) if len(divisor) == 1 else terms
    words = check_size(terms // 8, bits(dividend) + degree)
    charge(10 + terms * len(divisor) * _product_cost(_words(bits(divisor)), words) // 100)
    try:
        return dividend / divisor
    except DomainError:
        return None


def cancelled(dividend: fmpq_mpoly, divisor: fmpq_mpoly, exponent: int) -> tuple[fmpq_mpoly, int]:
    """Divide by the divisor up to so many times. Return the quotient and the exponent left."""
    while exponent and (smaller := quotient(dividend, divisor)) is not None:
        dividend, exponent = smaller, exponent - 1
    return dividend, exponent


def _may_divide(dividend: fmpq_mpoly, divisor: fmpq_mpoly) -> bool:
    """By Gauss's lemma, an exact quotient of primitive polynomials is an integer at integers.

    A division that fails can first make numbers of any length, so it is ruled out at random.
    """
    point = [fmpz(randbits(60)) for _ in range(dividend.context().nvars())]
    charge(len(point) + (len(dividend) + len(divisor)) * (1 + int(dividend.total_degree()) // 30))
    top, bottom = (x(*point) / content(x) for x in (dividend, divisor))
    return bottom == 0 or (top / bottom).q == 1


def factors(polynomial: fmpq_mpoly) -> tuple[fmpq, list[tuple[fmpq_mpoly, int]]]:
    """Return a constant, and the powers of irreducible factors, primitive with positive leads."""
    used, degree = len(names_of(polynomial)), max(0, int(polynomial.total_degree()))
    words = _words(bits(polynomial))
    lifting = 0 if len(polynomial) < 2 else degree**3 * used**2 * (4 + words * isqrt(words)) // 200
    recombining = 0 if len(polynomial) < 2 else degree**4 // (100 if used > 1 else 10_000)
    charge(60 * (1 + used) + len(polynomial) * used * degree * words // 4 + lifting + recombining)
    unit, found = checked.factorisation(polynomial)
    # The sign of a claim hangs on the factors, so FLINT's scaling and order are not relied on.
    powers = []
    for factor, k in found:
        scale = sign(factor.leading_coefficient()) * content(factor)
        unit *= scale ** int(k)
        powers.append((factor / scale, int(k)))
    return unit, sorted(powers, key=lambda pair: (pair[0].monoms(), pair[0].coeffs()))


def resultant(left: fmpq_mpoly, right: fmpq_mpoly, variable: int) -> fmpq_mpoly:
    """Eliminate one of two variables."""
    (m, p), (n, q) = (
        (int(x.degrees()[variable]), int(x.degrees()[1 - variable])) for x in (left, right)
    )
    degree = min(m * q + n * p, int(left.total_degree() * right.total_degree()))
    words = check_size(degree + 1, n * bits(left) + m * bits(right) + m + n, degree)
    charge(
        100
        + (m + 1)
        * (n + 1)
        * (degree + 1)
        * (20 + isqrt(degree) * words * (100 + words) // 150)
        // 20
    )
    return checked.resultant(left, right, variable)


def roots(*polynomials: fmpq_poly) -> list[Algebraic]:
    """Return the distinct real roots of them all, in order. The isolation pays as it goes."""
    for polynomial in polynomials:
        degree = max(0, polynomial.degree())
        words = check_size(degree, polynomial.numer().height_bits(), degree)
        charge(50 + 30 * degree + degree**2 * (degree + 10 * words) // 50)
    return real_roots(*polynomials)
