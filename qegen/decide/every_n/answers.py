"""What a route hands to the driver, and what the driver hands back."""

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from qegen.algebra.field import Exact
from qegen.algebra.progressions import Progression
from qegen.decide.outcome import Outcome
from qegen.support.deadline import Deadline
from qegen.support.verdicts import Verdict

if TYPE_CHECKING:
    from qegen.language.open_form import OpenForm

# How long the search for every n goes on if the user sets no limit.
DEFAULT_SECONDS = 60

# Values with their multiplicities, which add up to n. Neither need be exact, nor the latter whole.
Suspect = Sequence[tuple[Exact | float, Exact | float]]


class RouteAnswer(NamedTuple):
    """One thing that a route has learnt about a link.

    At each n of `holds_for`, no point that the statement is about makes the link false. That there
    is such a point is for the driver to show. `suspects` are hints, which the driver rounds and
    confirms.
    """

    method: str
    holds_for: Sequence[Progression] = ()
    suspects: Sequence[Suspect] = ()


# It takes the place of a link in `form.links` and a range of n, whose step is 1. It yields what it
# learns as soon as it does, nothing if it does not apply, and may raise `Unfinished`. It runs in a
# process of its own, which is ended when its answers are no longer needed.
Route = Callable[["OpenForm", int, Progression, Deadline], Iterable[RouteAnswer]]


class Failure(NamedTuple):
    """The n at which a link is shown to fail, with a confirmed witness at the least of them."""

    n: int
    outcome: Outcome
    fails_for: Sequence[Progression]


# Decides one n in so many seconds, with a confirmed witness. Raises `NoPoint` where there is
# no point. It must pickle.
SingleCheck = Callable[[int, float], Outcome]


class EveryNOutcome(NamedTuple):
    """The three sets are disjoint, and make up the range that was asked."""

    holds_for: Sequence[Progression]
    fails_for: Sequence[Progression]
    undecided_for: Sequence[Progression]
    method: str
    # The least n that is known to fail, with its confirmed witness.
    first_failure: tuple[int, Outcome] | None = None
    reason: str | None = None
    notes: tuple[str, ...] = ()

    @property
    def verdict(self) -> Verdict:
        return "fails" if self.fails_for else "undecided" if self.undecided_for else "holds"
