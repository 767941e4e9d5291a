"""Shorten a condition by what is known of its subjects' signs when each test is reached."""

from collections.abc import Mapping
from typing import Any

from qegen.algebra.formula import ANY_SIGN, And, Atom, Signs, all_of, any_of
from qegen.compiler.ir.procedure import SignCondition


def without_settled(condition: SignCondition, possible: Mapping[Any, Signs] = {}) -> SignCondition:
    """Drop each test that the `possible` signs settle, or an earlier test of the same subject."""
    if isinstance(condition, bool):
        return condition
    if isinstance(condition, Atom):
        signs = possible.get(condition.subject, ANY_SIGN)
        return signs <= condition.signs or (bool(signs & condition.signs) and condition)
    known, parts = dict(possible), []
    for each in condition.parts:
        parts.append(part := without_settled(each, known))
        if isinstance(part, Atom):
            # The later parts are reached only if this one leaves the whole open.
            leaves_open = part if isinstance(condition, And) else part.negated()
            known[part.subject] = known.get(part.subject, ANY_SIGN) & leaves_open.signs
    return all_of(parts) if isinstance(condition, And) else any_of(parts)
