"""Work that may be out of reach: it tells its stage, and is refused before it fills the machine.

Only a child process can be held to a limit on time and memory. Starting one costs more than a quick
question does, so a call from Python begins in the caller's process, and starts again in a child if
it is still running after a second.
"""

import math
import os
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any, TypeVar

from qegen.support import process
from qegen.support.budget import TRIAL_END, TrialOver, check_trial
from qegen.support.deadline import Deadline, WorkerLost, run_limited, stream_limited
from qegen.support.errors import InputError, Unfinished

T = TypeVar("T")
StageListener = Callable[[str], None]

DEFAULT_SECONDS = 55
# With the interpreter and the parent, this stays under 2 GiB.
MOST_BYTES = 1800 * 2**20
_TRIAL_SECONDS = 1

_listener: ContextVar[StageListener | None] = ContextVar("listener", default=None)
# Whether the user has allowed more than the default time, so that work need not give up early.
HAS_EXTRA_TIME: ContextVar[bool] = ContextVar("has_extra_time", default=False)


def report_stage(stage: str) -> None:
    """Say what is being done, as in "eliminating x". It is cheap, and may be called anywhere."""
    check_trial()
    if listener := _listener.get():
        listener(stage)


@contextmanager
def listening(listener: StageListener | None) -> Iterator[None]:
    """Run all work in a child, and tell the listener its stage several times a second."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def run_within_reach(
    function: Callable[..., T], *arguments: Any, timeout: float | None, advice: str
) -> T:
    """Return `function(*arguments)`, which must pickle as for `run_limited`.

    The user's own `timeout` raises `Unfinished`. The default one and the limit on memory raise
    `InputError` with the `advice`. An infinite timeout lifts both.
    """
    if not process.AVAILABLE:
        return run_limited(function, *arguments, timeout=timeout)
    deadline = Deadline(DEFAULT_SECONDS if timeout is None else timeout)
    listener = _listener.get()
    if timeout is None and listener is None:
        token = TRIAL_END.set(time.monotonic() + _TRIAL_SECONDS)
        try:
            with suppress(TrialOver):
                return function(*arguments)
        finally:
            TRIAL_END.reset(token)
    stage = ""

    def tell() -> None:
        if listener:
            listener(stage)

    most_bytes = None if deadline.timeout == math.inf else MOST_BYTES
    job = (_in_child, function, arguments, most_bytes, (timeout or 0) > DEFAULT_SECONDS)
    try:
        with closing(stream_limited(*job, timeout=deadline, on_wait=tell)) as messages:
            while isinstance(message := next(messages), str):
                stage = message
            return message[0]
    except WorkerLost as lost:
        if most_bytes is None or not process.ran_out_of_memory(lost.exit_code):
            raise
        cause, lifted = "2 GiB of memory were not enough", "--timeout inf, which lifts this limit"
    except Unfinished:
        if timeout is not None or deadline.has_time():
            raise
        cause, lifted = f"no answer within {DEFAULT_SECONDS} s", "a longer --timeout"
    where = f" (while {stage})" if stage else ""
    raise InputError(f"too large: {cause}{where}. What might help: {advice}, or {lifted}")


def _in_child(
    function: Callable[..., T], arguments: tuple[Any, ...], most_bytes: int | None, is_long: bool
) -> Iterator[tuple[T]]:
    """The stages are sent as text, and the result in a tuple."""
    if most_bytes is not None:
        limit_memory(most_bytes)
    HAS_EXTRA_TIME.set(is_long)
    with sending_stages():
        yield (function(*arguments),)


def sending_stages() -> AbstractContextManager[None]:
    """In a child, send each new stage to the parent as an item of text."""
    child, last = os.getpid(), ""

    def send(stage: str) -> None:
        nonlocal last
        # A process that this one forks inherits the listener, and has another parent.
        if stage != last and os.getpid() == child:
            process.send_item(last := stage)

    return listening(send)


def limit_memory(most_bytes: int) -> None:
    """Hold this child process to so much more memory.

    FLINT and GMP print a line and abort when it runs out. The parent says it instead.
    """
    import faulthandler
    import resource

    # A forked child starts with its parent's data, which counts towards the limit.
    with suppress(OSError):
        pages = Path("/proc/self/statm").read_text(encoding="ascii").split()[5]
        most_bytes += int(pages) * resource.getpagesize()
    for kind, most in ((resource.RLIMIT_DATA, most_bytes), (resource.RLIMIT_CORE, 0)):
        soft, hard = resource.getrlimit(kind)
        if soft == resource.RLIM_INFINITY or most < soft:
            with suppress(OSError, ValueError):
                resource.setrlimit(kind, (most, hard))
    if not os.environ.get("QEGEN_TRACEBACK"):
        faulthandler.disable()
        for descriptor in (1, 2):
            os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
