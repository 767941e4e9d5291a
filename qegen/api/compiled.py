"""The functions that `qegen.compile` returns."""

import inspect
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from numbers import Number
from pathlib import Path
from typing import Any, NamedTuple

from qegen.compiler.analysis.checker_widths import TooWideError
from qegen.compiler.driver import source_files
from qegen.compiler.ir.procedure import DeclaredArgument, Procedure, ReturnSign
from qegen.compiler.languages import back_end_of
from qegen.compiler.native.build import BuildError, announce_fallback
from qegen.compiler.native.user_checker import NAME, NativeChecker, load_native, load_python
from qegen.compiler.output_files import write_checker
from qegen.language.syntax.names import read_name
from qegen.support.errors import InputError

_EXACT_IN_A_DOUBLE = range(-(2**53), 2**53 + 1)
# Below every answer, as the error codes are.
_NOT_IN_C = -128


class _LoadedCode(NamedTuple):
    python: Callable[..., int]
    native: NativeChecker | None


def _loaded(checkers: Sequence[Procedure]) -> list[_LoadedCode]:
    # None of the user's text goes into what is run, so equal programs share one build.
    names = [f"{NAME}{k}" for k in range(len(checkers))] if checkers[1:] else [NAME]
    bare = [
        replace(x, name=k, summary="", command=()) for x, k in zip(checkers, names, strict=True)
    ]
    unit = bare if bare[1:] else bare[0]
    (source,) = source_files(unit, NAME, "python").values()
    functions = load_python(source)
    natives: Sequence[NativeChecker | None] = [None] * len(bare)
    try:
        natives = load_native(source_files(unit, NAME, "c"), bare)
    except (BuildError, TooWideError) as error:
        announce_fallback(error)
    return [_LoadedCode(functions[k], native) for k, native in zip(names, natives, strict=True)]


class CompiledChecker:
    """A compiled formula, or a function of a source file. Call it with its `parameters`.

    Integers of any size, fractions, decimals and floats are taken at their exact values, and give
    True or False, or a sign. Arrays of them broadcast, but for the last axes of an argument that is
    declared as an array, and give an array of answers.
    """

    def __init__(self, checker: Procedure, name: str, code: _LoadedCode | None = None) -> None:
        self._checker, self._name = checker, name
        self._arguments = [argument for argument, _ in checker.arguments]
        self._has_arrays = any(argument.shape for argument in self._arguments)
        self._least_answer = -1 if checker.steps(ReturnSign) else 0
        spell = back_end_of("python").argument_name
        self._keywords = {x: spell(x, name) for x in self.parameters}
        kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
        arguments = [inspect.Parameter(keyword, kind) for keyword in self._keywords.values()]
        self.__signature__ = inspect.Signature(arguments)
        self._python, self._native = code or _loaded([checker])[0]

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of the arguments: in their declared order, or else in alphabetical order."""
        return tuple(argument.name for argument in self._arguments)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed in reading the formula, with any warnings."""
        return self._checker.notes

    def write(self, out: str | os.PathLike[str] = ".", *, language: str = "c") -> list[Path]:
        """Write the files that `qegen compile` would in the folder `out`, and return the paths."""
        files = source_files(self._checker, self._name, language)
        return write_checker(files, Path(out))

    def __call__(self, /, *values: Any, **named: Any) -> Any:
        if named or len(values) != len(self._keywords):
            spelled = {self._keyword(key): value for key, value in named.items()}
            if len(spelled) < len(named):
                raise TypeError("an argument is given under two spellings")
            values = self.__signature__.bind(*values, **spelled).args
        row = _row(self._arguments, values) if self._has_arrays else values
        is_sign = self._least_answer < 0
        if self._native is not None and (code := _in_c(self._native, row)) >= self._least_answer:
            return code if is_sign else code == 1
        if all(isinstance(value, Number | str) for value in row):
            return self._in_python(*values)
        from qegen.api.arrays import on_arrays

        codes = on_arrays(
            self._arguments, values, self._native, self._in_python, self._least_answer
        )
        if is_sign:
            return codes if codes.ndim else int(codes)
        return codes == 1

    def _keyword(self, written: str) -> str:
        """Return the argument that a name stands for, as `a_1` does for `a1`."""
        if written not in self._keywords.values():
            with suppress(InputError):
                return self._keywords.get(read_name(written), written)
        return written

    def _in_python(self, *values: Any) -> int:
        try:
            return self._python(*values)
        except (TypeError, ValueError) as error:
            raise InputError(str(error)) from None

    def __reduce__(self) -> tuple[Any, ...]:
        return CompiledChecker, (self._checker, self._name)

    def __repr__(self) -> str:
        return f"<compiled {self._name}({', '.join(self.parameters)})>"


class CompiledSource:
    """The functions of a source file, each under its name as an attribute and as a key."""

    def __init__(self, checkers: Sequence[Procedure], name: str) -> None:
        self._checkers, self._name = tuple(checkers), name
        pairs = zip(checkers, _loaded(checkers), strict=True)
        self._functions = {x.name: CompiledChecker(x, x.name, code) for x, code in pairs}
        vars(self).update((name, x) for name, x in self._functions.items() if name != "write")

    def write(self, out: str | os.PathLike[str] = ".", *, language: str = "c") -> list[Path]:
        """Write the files that `qegen compile` would in the folder `out`, and return the paths."""
        return write_checker(source_files(self._checkers, self._name, language), Path(out))

    def __getitem__(self, name: str) -> CompiledChecker:
        return self._functions[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._functions)

    def __len__(self) -> int:
        return len(self._functions)

    def __reduce__(self) -> tuple[Any, ...]:
        return CompiledSource, (self._checkers, self._name)

    def __repr__(self) -> str:
        return f"<compiled {self._name}: {', '.join(self)}>"


def _row(arguments: Sequence[DeclaredArgument], values: Sequence[Any]) -> list[Any]:
    """Return the entries of arguments that have the declared shapes, or else [None]."""
    row = []
    for argument, value in zip(arguments, values, strict=True):
        # Python's own numbers are the quick way for one point. Never list a long array.
        is_point = type(value).__name__ == "ndarray" and value.shape == argument.shape
        level = [value.tolist() if is_point and value.dtype.kind in "iuf" else value]
        for size in argument.shape:
            if not all(isinstance(x, list | tuple) and len(x) == size for x in level):
                return [None]
            level = [entry for x in level for entry in x]
        row += level
    return row


def _in_c(native: NativeChecker, values: Sequence[Any]) -> int:
    """Return the C's code, or _NOT_IN_C where its types would not hold the values exactly."""
    has_float = False
    for value in values:
        if isinstance(value, float):
            has_float = True
        elif type(value) is not int:
            return _NOT_IN_C
    if has_float:
        fit = all(isinstance(value, float) or value in _EXACT_IN_A_DOUBLE for value in values)
        return native.on_doubles(*values) if fit else _NOT_IN_C
    try:
        return native.on_integers(*values)
    except OverflowError:
        return _NOT_IN_C
