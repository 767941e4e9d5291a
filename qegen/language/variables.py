"""Which letters are the variables, which are parameters, and what n they imply."""

import re
from collections.abc import Collection, Sequence
from string import ascii_lowercase
from typing import NamedTuple

from qegen.algebra.digits import integer_text
from qegen.language.sum_terms import NeedsGeneralReading
from qegen.language.syntax import ast
from qegen.language.syntax.ast import letters_in, outside_sums, shortened
from qegen.language.syntax.indices import ResolvedTrees
from qegen.language.syntax.names import natural_order
from qegen.support.errors import InputError, warning
from qegen.support.limits import MAX_NAMES

_GREEK = ("alpha", "beta", "gamma", "delta")
_ALPHABETS: tuple[Sequence[str], ...] = ("abcdefghijklm", "xyzwvu", "uvwxyz", "pqrstuvw", _GREEK)
N_AS_COUNT = warning(
    "n is read as the number of variables; write that number, or another letter for a variable"
)


class LetterRoles(NamedTuple):
    """`variables` is empty where the statement speaks only of power sums or of x_i."""

    n: int | None
    variables: tuple[str, ...]
    parameters: tuple[str, ...]
    notes: tuple[str, ...] = ()


def assign_roles(resolved: ResolvedTrees, named: Collection[str] | None) -> LetterRoles:
    """`named` holds the parameters, or is None where any spare letter may be one."""
    letters, operators = resolved.letters, resolved.operators
    declared = [name for name in named or () if name in letters]
    free = sorted(letters.keys() - {"n", *declared}, key=natural_order)
    orbits = [node for node in operators if not node.over.indices]
    notes: tuple[str, ...] = ()
    if orbits:
        variables, notes = _orbit_variables(resolved, orbits, free, infer=named is None)
    elif resolved.letter or operators or (resolved.has_basis and (named is None or len(free) < 2)):
        variables = []
    else:
        variables = free
    spare = [name for name in free if name not in variables]
    if spare and named is not None:
        raise free_parameter_error(letters[spare[0]])
    parameters = tuple(sorted([*declared, *spare]))
    return LetterRoles(len(variables) or resolved.n, tuple(variables), parameters, notes)


def free_parameter_error(letter: ast.Name) -> InputError:
    cause = f"{letter.name} is a free parameter: give it a value"
    return letter.place.error(cause, NeedsGeneralReading)


def uses_n_as_variable(resolved: ResolvedTrees, roles: LetterRoles) -> bool:
    """Whether n stands beside m, or beside one letter alone, or as in `a^2 + b^2 + n^2`."""
    written = resolved.letters.keys() & roles.variables
    if "n" not in resolved.letters or not written:
        return False
    has_sums = resolved.has_basis or resolved.operators
    if ("m" in written and len(written) < 5) or (len(written) == 1 and not has_sums):
        return True
    for total in outside_sums(resolved.trees, ast.Addition):
        terms = [(re.sub("[A-Za-z]", "x", x.text), set(letters_in([x]))) for x in total.parts]
        for shape in {shape for shape, letters in terms if letters == {"n"}}:
            if sum(other == shape and letters <= written for other, letters in terms) > 1:
                return True
    return False


def check_count(roles: LetterRoles, n: int | None, letters: dict[str, ast.Name]) -> None:
    if n is not None and roles.n != n:
        if not roles.variables:
            raise NeedsGeneralReading("the statement has no variable")
        which = f"{len(roles.variables)} variables" if roles.variables[1:] else "one variable"
        first = next(node for name, node in letters.items() if name in roles.variables)
        raise first.place.error(
            f"n = {shortened(integer_text(n))} contradicts the {which} "
            f"{shortened(', '.join(roles.variables))}; for a general n write Pk, ek or sums of x_i",
            NeedsGeneralReading,
        )


def _orbit_variables(
    resolved: ResolvedTrees, orbits: list[ast.BigOperator], free: list[str], *, infer: bool
) -> tuple[list[str], tuple[str, ...]]:
    """Supply the variables that `\\sum_{cyc} a^2` leaves unnamed."""
    trees, n = resolved.trees, resolved.n
    inside = letters_in(list(outside_sums(trees, ast.BigOperator)))
    seeds = [name for name in free if name in inside]
    if not seeds:
        raise orbits[0].error(f"this {orbits[0].word} has no variable to run over")
    alphabet = max((_alphabet(seed, free) for seed in seeds), key=lambda a: _score(a, free))
    own = [name for name in free if name in alphabet and _reachable(name, alphabet, free, n)]
    own = own or seeds[:1]
    is_bare = any(orbit.over.kind == "bare" for orbit in orbits)
    notes = ("a bare sum or product sign is read as cyclic",) if is_bare else ()
    named_outside = any(x.name in own for x in outside_sums(trees, ast.Name))
    # `\sum a^2 + ab` more likely lacks its brackets than has two variables.
    named_outside &= len(own) > 2 or not any(map(ast.is_followed_by_term, orbits))
    if named_outside or (len(own) > 2 and own != free and not infer):
        return (own if infer or len(own) < 3 else free), notes
    span = max(alphabet.index(name) for name in own) + 1
    count = max(span, 3) if n is None else n
    if count < span or len(own) == count:
        return own, notes
    if count > len(alphabet):
        raise orbits[0].error(
            "cannot supply the other variables of this sum: name them, or write \\sum_i x_i"
        )
    variables = list(alphabet[:count])
    return variables, (*notes, f"the sums are taken over {shortened(', '.join(variables))}")


def _alphabet(seed: str, free: list[str]) -> Sequence[str]:
    stem = seed.rstrip("0123456789")
    if stem != seed:
        first = 0 if f"{stem}0" in free else 1
        return [f"{stem}{k}" for k in range(first, first + MAX_NAMES)]
    lower = seed.lower() if len(seed) == 1 else seed
    fitting = [alphabet for alphabet in _ALPHABETS if lower in list(alphabet[:4])]
    if not fitting and len(seed) == 1:
        fitting = [ascii_lowercase[ascii_lowercase.index(lower) :].replace("n", "")]
    cased = [[x if lower == seed else x.upper() for x in alphabet] for alphabet in fitting]
    return max(cased or [[seed]], key=lambda alphabet: _score(alphabet, free))


def _score(alphabet: Sequence[str], free: list[str]) -> tuple[int, bool]:
    """The more of its first letters are in use the better, and a, x, u and p are usual."""
    run = next((k for k, name in enumerate(alphabet) if name not in free), len(alphabet))
    return run + sum(name in free for name in alphabet[:3]), alphabet[0].lower() in "axup"


def _reachable(name: str, alphabet: Sequence[str], free: list[str], n: int | None) -> bool:
    """In `\\sum_{cyc} a c` both letters are variables, but the k of `k \\sum_{cyc} a` is not."""
    place = alphabet.index(name)
    return place < (n or 4) or all(other in free for other in alphabet[2:place])


class NotSymmetric(NeedsGeneralReading):
    """`alike` holds the classes of variables that can be swapped with one another."""

    alike: Sequence[Sequence[str]] = ()
    is_cyclic = False
