"""Load a user's checkers: their generated C through cffi, and their generated Python."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from math import prod
from typing import Any

from qegen.compiler.ir.procedure import Procedure
from qegen.compiler.native.build import load_library

NAME = "qegen_checker"

# How many numbers go to the C in one call.
_PIECE = 1 << 15
_ENTRIES = {"": "int64_t", "_double": "double"}
_ON_NUMBERS = """
static int {name}_numbers{suffix}({typed})
{{
    const {type} row[] = {{{numbers}}};
    (void)row;
    return {name}{suffix}({arguments});
}}
"""
_ON_ROWS = """
static void {name}_rows(size_t count, const int64_t *row, int8_t *codes)
{{
    for (size_t i = 0; i < count; i++, row += {width})
        codes[i] = (int8_t){name}({arguments});
}}
"""


def load_python(source: str) -> dict[str, Any]:
    namespace: dict[str, Any] = {"__name__": NAME}
    exec(compile(source, f"<{NAME}>", "exec"), namespace)
    return namespace


def load_native(files: Mapping[str, str], checkers: Sequence[Procedure]) -> list["NativeChecker"]:
    """Build the files, in which each checker has its own name. Raises `BuildError`."""
    declarations = wrappers = ""
    for checker in checkers:
        name, pieces, width = checker.name, [], 0
        for (_, shape), _ in checker.arguments:
            pieces.append(f"(const void *)(row + {width})" if shape else f"row[{width}]")
            width += prod(shape)
        numbers = [f"x{k}" for k in range(width)]
        fields = {"name": name, "arguments": ", ".join(pieces), "numbers": ", ".join(numbers) or 0}
        for suffix, kind in _ENTRIES.items():
            typed = ", ".join(f"{kind} {x}" for x in numbers) or "void"
            declarations += f"int {name}_numbers{suffix}({typed});"
            wrappers += _ON_NUMBERS.format(**fields, suffix=suffix, type=kind, typed=typed)
        declarations += f"void {name}_rows(size_t, const int64_t *, int8_t *);"
        declarations += f"void {name}_batch_double(size_t, const double *, int8_t *);"
        wrappers += _ON_ROWS.format(**fields, width=width)
    module = load_library(declarations, {**files, "wrappers.c": wrappers})
    return [NativeChecker(module, checker.name) for checker in checkers]


class NativeChecker:
    """One checker's entry points. A row is all its numbers, and the codes are those of its header.

    cffi raises OverflowError for an integer that is no int64.
    """

    def __init__(self, module: Any, name: str) -> None:
        self._module, self._name = module, name
        self.on_integers: Callable[..., int] = self._entry("numbers")
        self.on_doubles: Callable[..., int] = self._entry("numbers_double")

    def on_arrays(self, parts: Sequence[Any]) -> Any:
        """Return the code of each row, whose pieces lie along the last axes of the `parts`.

        Their other axes are the same, and they are all int64 or all float64.
        """
        import numpy as np

        is_double = parts[0].dtype.kind == "f"
        batch = self._entry("batch_double" if is_double else "rows")
        buffer, kind = self._module.ffi.from_buffer, "double[]" if is_double else "int64_t[]"
        codes = np.empty(parts[0].shape[:-1], np.int8)
        width = sum(part.shape[-1] for part in parts)
        # Pieces keep the rows in the cache, and Ctrl-C prompt. NumPy's own iterator would cut
        # them too, but it limits the number of arrays.
        for piece in _pieces(codes.shape, max(1, _PIECE // width)):
            rows = np.empty((*codes[piece].shape, width), parts[0].dtype)
            np.concatenate([part[piece] for part in parts], axis=-1, out=rows)
            batch(codes[piece].size, buffer(kind, rows), buffer("int8_t[]", codes[piece]))
        return codes

    def _entry(self, suffix: str) -> Any:
        return getattr(self._module.lib, f"{self._name}_{suffix}")


def _pieces(shape: tuple[int, ...], size: int) -> Iterator[tuple[Any, ...]]:
    """Yield the indices that cut an array into runs of at most `size` consecutive entries."""
    if prod(shape) <= size:
        yield (...,)
    elif rows := size // prod(shape[1:]):
        yield from ((slice(start, start + rows),) for start in range(0, shape[0], rows))
    else:
        yield from ((row, *rest) for row in range(shape[0]) for rest in _pieces(shape[1:], size))
