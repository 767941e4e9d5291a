"""What the commands share: exit statuses, options and the printing of a result."""

import json
import math
import re
from collections.abc import Callable, Iterable
from enum import IntEnum
from functools import partial
from pathlib import Path
from typing import Any

import click

from qegen.api.results import Result
from qegen.support.errors import WARNING


class Status(IntEnum):
    HOLDS = 0
    FAILS = 1
    BAD_INPUT = 2
    UNDECIDED = 3
    FAULT = 70
    INTERRUPTED = 130
    CLOSED_PIPE = 141


STATUS_OF_VERDICT = {
    "holds": Status.HOLDS,
    "fails": Status.FAILS,
    "error": Status.BAD_INPUT,
    "undecided": Status.UNDECIDED,
}


class _FormulaCommand(click.Command):
    """A command whose argument may begin with a minus sign, as in `-n P4 + P1^4`."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        takes_value = {
            name: not option.is_flag
            for option in self.get_params(ctx)
            if isinstance(option, click.Option)
            for name in (*option.opts, *option.secondary_opts)
        }
        options: list[str] = []
        formulas: list[str] = []
        words = iter(args)
        for word in words:
            if word == "--":
                formulas.extend(words)
            elif takes_value.get(word):
                value = next(words, None)
                if value is None:
                    raise click.BadOptionUsage(word, f"Option '{word}' requires a value.", ctx)
                options += [word, value]
            elif word in takes_value or re.fullmatch(r"--[a-z][a-z-]+(=.*)?", word, re.DOTALL):
                options.append(word)
            elif takes_value.get(word[:2]) and re.fullmatch(r"=?\d[\d^*e_]*", word[2:]):
                options += [word[:2], word[2:].removeprefix("=")]
            else:
                formulas.append(word)
        return super().parse_args(ctx, [*options, "--", *formulas])


class _FormulaOrFile(click.Argument):
    """A required formula, for which the path of --file may stand."""

    def process_value(self, ctx: click.Context, value: Any) -> Any:
        file = ctx.meta.get("file")
        if isinstance(value, str) == (file is not None):
            raise click.UsageError("Give either a FORMULA or --file.", ctx)
        return value if file is None else Path(file)


def formula_or_file(file_help: str) -> Callable[[Any], Any]:
    """Add FORMULA and --file. The command gets `formula`, which is a `Path` for a file."""
    file = click.option(
        "--file",
        metavar="FILE",
        help=file_help,
        is_eager=True,
        expose_value=False,
        callback=lambda ctx, _, path: ctx.meta.update(file=path),
    )
    return lambda function: click.argument("formula", cls=_FormulaOrFile)(file(function))


formula_command = partial(click.command, cls=_FormulaCommand)
domain_option = click.option(
    "--domain",
    type=click.Choice(["real", "nonneg"], case_sensitive=False),
    default="real",
    show_default=True,
    help="Where the variables range: all real numbers, or the nonnegative ones.",
)
coefficients_option = click.option(
    "--coefficients",
    metavar="A,B,C,D,E",
    help="The quartic form A P4 + B P3 P1 + C P2^2 + D P2 P1^2 + E P1^4.",
)
basis_option = click.option(
    "--basis",
    type=click.Choice(["power", "mean", "monomial", "elementary"], case_sensitive=False),
    default="power",
    show_default=True,
    help="The basis of the coefficients, in the order of the partitions 4, 31, 22, 211, 1111.",
)
strict_option = click.option("--strict", is_flag=True, help="Ask for > in place of >=.")
given_option = click.option(
    "--given", multiple=True, metavar="CONDITION", help="A side condition. Repeatable."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object a line.")
timeout_option_with = partial(
    click.option,
    "--timeout",
    type=float,
    metavar="SECONDS",
    help="Answer 'undecided' after this long.",
)
# An endless limit still puts the work in a child process, which makes Ctrl-C immediate.
timeout_option = timeout_option_with(default=math.inf)


def print_notes(notes: Iterable[str], *, only_warnings: bool = False) -> None:
    for note in notes:
        if note.startswith(WARNING):
            click.echo(f"qegen: {note}", err=True)
        elif not only_warnings:
            click.echo(f"qegen: note: {note}", err=True)


def report(
    result: Result, as_json: bool, *, all_notes: bool = False, text: Callable[[Any], str] = str
) -> Status:
    """Print a result and return its exit status. Warnings, or `all_notes`, go to standard error."""
    print_notes(getattr(result, "notes", ()), only_warnings=not all_notes)
    click.echo(json.dumps(result.to_json()) if as_json else text(result))
    return STATUS_OF_VERDICT[getattr(result, "verdict", None) or "holds"]
