"""Values for names, such as `p=1,q=2/3`."""

import re
from collections.abc import Mapping
from fractions import Fraction

from qegen.algebra.field import FieldNumber
from qegen.language.numbers import read_number
from qegen.language.syntax.ast import shortened
from qegen.language.syntax.names import read_name
from qegen.language.syntax.spellings import folded
from qegen.support.errors import InputError
from qegen.support.limits import MAX_LENGTH, MAX_NAMES


def read_assignments(
    source: str | Mapping[object, object], declared: Mapping[str, str] = {}
) -> dict[str, Fraction | FieldNumber]:
    """Read `p=1,q=2/3`, or a mapping from names to numbers.

    `declared` has the identifier for each spelling that is not to be read as a name in a formula.
    """
    pairs: list[tuple[object, object]] = [] if isinstance(source, str) else list(source.items())
    if isinstance(source, str):
        if len(source) > MAX_LENGTH:
            raise InputError(f"longer than {MAX_LENGTH:,} characters, which is the limit")
        for piece in re.split(r"[,;](?=[^=,;()]{0,50}=)", folded(source).strip(" ,;")):
            name, equals, text = piece.partition("=")
            if not equals:
                raise InputError(f"expected values such as p=1,q=2/3, not '{shortened(piece)}'")
            pairs.append((name, text))
    if len(pairs) > MAX_NAMES:
        raise InputError(f"more than {MAX_NAMES} values, which is the limit")
    values: dict[str, Fraction | FieldNumber] = {}
    for written, value in pairs:
        name = declared.get(str(written).strip(" |`")) or read_name(str(written))
        if name in values:
            raise InputError(f"{name} is given two values")
        try:
            values[name] = read_number(value)
        except InputError as error:
            raise InputError(f"the value of {name}: {error.cause}", *error.args[1:]) from None
    return values
