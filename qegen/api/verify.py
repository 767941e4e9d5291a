"""`verify`: open a certificate, run the verifier on it and say what it proves."""

import json
import os
import sys
from collections.abc import Mapping
from typing import Any

from qegen.algebra.digits import integer_text
from qegen.algebra.progressions import Progression, between, complement
from qegen.api.options import read_domain
from qegen.api.proof_results import Facts, VerifyResult, set_facts, statement_facts
from qegen.decide.point_text import variables_text
from qegen.language.normal_form import NormalForm
from qegen.support.deadline import run_limited
from qegen.support.errors import InputError, UndecidedError, Unfinished, printable
from qegen.support.verdicts import ORIGIN_LEFT_OUT
from qegen.verifier.certificate import check_certificate
from qegen.verifier.reading import FORMAT, Rejected, Values
from qegen.verifier.version_1 import certificate as version_1

_MOST_BYTES = 32 << 20
_BOM = "\ufeff"


def verify(
    certificate: str | os.PathLike[str] | Mapping[str, Any], *, timeout: float | None = None
) -> VerifyResult:
    """Check a certificate of `prove`: a path, JSON text, or the object that the text stands for.

    A file that is no certificate raises `InputError`. Past `timeout` seconds, `UndecidedError`.

    >>> from qegen import prove
    >>> verify(prove("M4 >= M2^2").certificate)
    <VerifyResult valid, holds for n >= 2>
    """
    if isinstance(certificate, Mapping):
        try:
            content: str | bytes = json.dumps(dict(certificate))
        except (TypeError, ValueError, RecursionError):
            raise InputError("the certificate is not made of JSON values") from None
    elif isinstance(certificate, str) and certificate.lstrip(_BOM).lstrip().startswith("{"):
        content = certificate.lstrip(_BOM)
    elif isinstance(certificate, str | os.PathLike):
        content = content_of(certificate)
    else:
        raise InputError("a certificate is a path, JSON text or a dict")
    return verify_content(content, timeout)


def content_of(path: str | os.PathLike[str]) -> bytes:
    try:
        if path == "-":
            return sys.stdin.buffer.read(_MOST_BYTES + 1)
        with open(path, "rb") as stream:
            return stream.read(_MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read {os.fspath(path)!r:.200}: {cause}") from None


def verify_content(content: str | bytes, timeout: float | None) -> VerifyResult:
    try:
        return run_limited(_verified, content, timeout=timeout)
    except Unfinished as error:
        raise UndecidedError(str(error)) from None


def _verified(content: str | bytes) -> VerifyResult:
    record = _parsed(content)
    try:
        return _of_version_1(record) if record["version"] == 1 else _of_version_2(record)
    except Rejected as error:
        return VerifyResult(False, str(error))


def _of_version_1(record: dict[str, Any]) -> VerifyResult:
    statement, domain, start, holding, failing, complete = version_1.check_certificate(record)
    holds, family = _progressions(holding), NormalForm.of(statement, read_domain(domain))
    facts = statement_facts(family, start) + _sets(holds, _progressions(failing), start)
    read = statement.text, family.domain, holds, complete, start, facts
    return VerifyResult(True, None, *read, verdict=record["verdict"])


def _of_version_2(record: dict[str, Any]) -> VerifyResult:
    question, n, start, holding, failing, complete, spares_origin = check_certificate(record)
    statement, given, domain, variables, strict, asks_origin = question
    holds, names = _progressions(holding), f" ({', '.join(variables)})" if variables else ""
    kind = variables_text(len(variables) or n, domain == "nonneg")
    if n is None:
        scope = f"n {kind}, from n = {integer_text(start)}"
        answer = _sets(holds, _progressions(failing), start)
    else:
        count = len(variables) or n
        scope = f"{'n = ' if count == n else ''}{integer_text(count)} {kind}{names}"
        scope += "" if count == n else f", with sums over the first {n}"
        answer = (("verdict", record["verdict"]),)
    notes = [
        *(["every >= and <= of the statement is read as strict"] if strict else []),
        *([ORIGIN_LEFT_OUT] if spares_origin else []),
        *(["the origin is not left out"] if asks_origin else []),
    ]
    facts = (
        ("statement", _one_line(statement)),
        *(("given", _one_line(text)) for text in given),
        ("over", scope),
        *(("note", note) for note in notes),
        *answer,
    )
    return VerifyResult(
        valid=True,
        statement=statement,
        domain=domain,
        holds_for=holds,
        complete=complete,
        _start=start,
        _facts=facts,
        n=n,
        given=given,
        variables=variables,
        verdict=record["verdict"],
        _reading={"strict": strict, "origin_left_out": spares_origin},
    )


def _one_line(text: str) -> str:
    return " ".join(printable(text).split())


def _sets(holds: tuple[Progression, ...], fails: tuple[Progression, ...], start: int) -> Facts:
    try:
        everything = Progression(start, None)
        unknown = complement(everything, holds + fails)
        return set_facts(holds, complement(everything, [*holds, *unknown]), unknown)
    except OverflowError:
        return set_facts(holds, fails, [])


def _progressions(parts: list[Values]) -> tuple[Progression, ...]:
    return tuple(x for first, last, step in parts if (x := between(first, last, first, step)))


def _parsed(content: str | bytes) -> dict[str, Any]:
    if len(content) > _MOST_BYTES:
        raise InputError(f"the certificate is larger than {_MOST_BYTES >> 20} MiB")
    try:
        record = json.loads(content, object_pairs_hook=_without_repeats)
    except RecursionError:
        raise InputError("the certificate is nested too deeply") from None
    except ValueError as error:
        raise InputError(f"the certificate is not readable JSON: {error!s:.200}") from None
    if not isinstance(record, dict) or record.get("format") != FORMAT:
        raise InputError("this is not a certificate of qegen")
    version = record.get("version")
    if type(version) is not int or version not in (1, 2):
        raise InputError(f"the certificate has version {version!r:.20}; this qegen reads 1 and 2")
    return record


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Readers differ on which of two equal keys counts, so that one could be shown another."""
    record = dict(pairs)
    if len(record) < len(pairs):
        raise ValueError("an object repeats a key")
    return record
