"""A limit on work that is counted and not timed, so that every machine refuses the same inputs."""

import time
from collections.abc import Callable
from contextvars import ContextVar

from qegen.support.errors import InputError

# When work that is tried in the caller's own process must move to a child. See `reach`.
TRIAL_END: ContextVar[float | None] = ContextVar("trial_end", default=None)
# While a certificate is verified, what to pay, in about microseconds, for loops whose length cannot
# be foreseen. It raises when too much has been spent.
PAYMENT: ContextVar[Callable[[int], None] | None] = ContextVar("payment", default=None)


class TrialOver(BaseException):
    """It is no Exception, so that no method takes it for its own failure."""


def check_trial() -> None:
    if (end := TRIAL_END.get()) and time.monotonic() > end:
        raise TrialOver


class OutOfBudget(InputError):
    """A budget is spent. Unless the caller has another method to try, the input is refused."""


class Budget:
    def __init__(self, steps: int, refusal: str = "too large") -> None:
        self.left, self._refusal = steps, refusal

    def charge(self, steps: int) -> None:
        """Call this before the work is done."""
        check_trial()
        self.left -= steps
        if self.left < 0:
            raise OutOfBudget(self._refusal)
