"""Whatever a refusal advises must take the same input."""

import re

import pytest

REFUSED = [
    ["check", "P4/(n-3) >= e4"],
    ["check", "P4 >= k P2^2"],
    ["check", "P3 >= k P2 P1", "-n", "3"],
    ["check", "P4 >= k^2 P2^2"],
    ["check", "P4 >= k P2^2 + t P1^4"],
    ["check", "P8 >= k P3 P5"],
    ["prove", "P6 >= k P3^2"],
    ["prove", "P4/(n-3) >= e4"],
    ["best", "P4/(n-3) >= k P2^2"],
    ["compile", "P6 >= k P1^6"],
    ["compile", "P6 >= z P1^6"],
    ["compile", "P6 >= k P1^6", "-n", "3"],
    ["compile", r"\sum x_i^6 >= k P1^6"],
    ["compile", "M6 >= k P1^6/n"],
    ["bound", "a x^2 + x"],
    ["bound", "x^2/a"],
    ["bound", "x^2 + x/a", "--assume", "a <= 0"],
]


def advised(message, arguments):
    """Yield the command line for each piece of advice in a message."""
    command, text, *flags = arguments
    for other in re.findall(r"`(?:qegen )?(check|prove|best)`", message):
        yield [other, text, *flags, *(["-n", "3"] if "any one n" in message else [])]
    for flag, value in re.findall(r'(--from|--assume) "?(\d+$|[^"]+)', message):
        yield [*arguments, flag, value]
    for head in re.findall(r"'(forall \w+:)'", message):
        yield [command, f"{head} {text}", *flags]


@pytest.mark.parametrize("arguments", REFUSED, ids=" ".join)
def test_advice_can_be_followed(cli, monkeypatch, tmp_path, arguments):
    monkeypatch.chdir(tmp_path)
    refusal = cli(*arguments)
    assert refusal.status == 2
    for line in advised(refusal.err.splitlines()[0], arguments):
        assert cli(*line).status in (0, 1), line


def test_each_kind_of_advice_is_given(cli):
    lines = [line for x in REFUSED for line in advised(cli(*x).err.splitlines()[0], x)]
    words = {word for line in lines for part in line for word in part.split()}
    assert words >= {"check", "prove", "best", "--from", "--assume", "forall"}
