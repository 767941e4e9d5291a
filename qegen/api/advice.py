"""Name another command in a refusal of `check`, but only one that takes the same question."""

from contextlib import suppress
from typing import Any

from qegen.api.check_request import CheckRequest
from qegen.language.general_reading import read_general
from qegen.language.normal_form import NormalForm
from qegen.language.reading import read_statement
from qegen.proofs.quartic.forms import forms_of, read_family
from qegen.support.errors import InputError
from qegen.support.verdicts import Domain

_BEST = "; `qegen best` finds the values of {} for which it holds"


def advice_for(question: CheckRequest, cause: str) -> str:
    """Return the advice to end a message with. A cause that is about a letter starts with it."""
    inequality, n, given = question.inequality, question.n, question.given
    if not given and (advice := _other_commands(inequality, n, question.domain)):
        return advice
    with suppress(InputError):
        if "is a free parameter" in cause:
            name = cause.split()[0]
            read_general(inequality, n=n, given=given, parameters=[name])
            return _BEST.format(name)
    return ""


def _other_commands(inequality: Any, n: int | None, domain: Domain) -> str:
    """Return the advice for an inequality with no side conditions, to end a message with."""
    advice = ""
    with suppress(InputError):
        form = NormalForm.of(read_statement(inequality, n=n, parameters=None), domain)
        form.require_defined(2)
        parameters, sides = form.statement.parameters, [link.difference for link in form.links]
        is_linear = all(sum(c.degrees()[1:2]) <= 1 for x in sides for c in x.terms.values())
        is_low = all(x.is_homogeneous and x.degree <= 4 for x in sides) and not form.left_out
        if len(parameters) == 1 and is_linear and is_low:
            advice += _BEST.format(parameters[0])
        if n is None and parameters:
            forms_of(read_family(inequality, domain), 2)
            advice += "; `qegen prove` takes it to stand for every real number"
    return advice
