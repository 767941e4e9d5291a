"""The values in a certificate of any version, read within fixed limits."""

import re
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

from flint import fmpq, fmpz

T = TypeVar("T")

FORMAT = "qegen-certificate"


MOST_DIGITS = 50_000
MOST_DEPTH = 400

_NUMBER = re.compile(rf"-?[0-9]{{1,{MOST_DIGITS}}}(/[1-9][0-9]{{0,{MOST_DIGITS}}})?")


class Rejected(Exception):
    """The certificate does not prove its statement."""


class CertificateTooLarge(Rejected):
    """The certificate is past one of the limits."""


class Values(NamedTuple):
    """A progression of n, with None for no end."""

    first: int
    last: int | None
    step: int = 1


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise Rejected(complaint)


def limit(size: int, most: int, what: str) -> None:
    if size > most:
        raise CertificateTooLarge(f"{what} is past the verifier's limit")


def limit_repeats(entries: Sequence[Hashable], what: str) -> None:
    limit(len(entries), len(set(entries)), f"a repeated {what}")


@contextmanager
def within(place: str) -> Iterator[None]:
    try:
        yield
    except Rejected as error:
        raise type(error)(f"in {place}, {error}") from None


def typed(value: Any, kind: type[T], what: str) -> T:
    if type(value) is not kind:
        raise Rejected(f"{what} is malformed")
    return value


def fields(record: Any, what: str, *keys: str) -> list[Any]:
    """Return the values of an object that has these keys and no other."""
    if wrong := typed(record, dict, what).keys() ^ set(keys):
        key = min(wrong)
        raise Rejected(f"{what} {'lacks the' if key in keys else 'has an unknown'} key {key!a:.40}")
    return [record[key] for key in keys]


def items(value: Any, count: int, what: str) -> list[Any]:
    require(len(typed(value, list, what)) == count, f"{what} must have {count} entries")
    return value


def number(text: Any) -> fmpq:
    require(_NUMBER.fullmatch(typed(text, str, "a number")), "a number is malformed")
    return fmpq(*map(fmpz, text.split("/")))


def integer(value: Any) -> int:
    if type(value) is int:
        return value
    require((found := number(value)).q == 1, "an integer is malformed")
    return int(found.p)


def progression(record: Any, start: int) -> Values:
    first, last, step = fields(record, "a progression", "first", "last", "step")
    first, last, step = integer(first), None if last is None else integer(last), integer(step)
    require(first >= start and step >= 1, "a progression starts too early or does not advance")
    require(last is None or last in range(first, last + 1, step), "a progression misses its end")
    return Values(first, last, step)
