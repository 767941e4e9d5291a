"""Several streams of jobs side by side, each in a process of its own.

Unlike the methods of a race, the jobs each settle a part, and what one finds guides the others.
"""

import signal
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from qegen.support import process
from qegen.support.budget import OutOfBudget
from qegen.support.deadline import Deadline
from qegen.support.errors import Unfinished
from qegen.support.reach import limit_memory, sending_stages

# A job that may start again counts the processor's time, up to this multiple on the clock.
_CROWDING = 10
_LONGEST_TIMER = 10**8


class LaneJob(NamedTuple):
    """`work` must pickle. It is ended after `seconds`, or as soon as it is not needed."""

    work: Callable[[], Iterable[Any]]
    seconds: float
    is_needed: Callable[[], bool]
    # Gets each item that the work yields.
    take: Callable[[Any], None]
    # How often it starts again, with four times as long, once other jobs have had a turn.
    retries: int = 0


# Returns the next job, or None if there is none for the moment.
Lane = Callable[[], LaneJob | None]


def run_lanes(
    lanes: Sequence[tuple[Lane, int | None]],
    deadline: Deadline,
    is_done: Callable[[], bool],
    on_stage: Callable[[Lane, str], None],
) -> None:
    """Work until all is done, no lane has a job or time is up. Each has its limit in bytes."""
    workers: dict[Lane, process.Worker] = {}
    running: dict[Lane, tuple[LaneJob, float]] = {}
    postponed: dict[Lane, list[tuple[LaneJob, float]]] = {lane: [] for lane, _ in lanes}

    def next_job(lane: Lane) -> LaneJob | None:
        waiting = postponed[lane] = [x for x in postponed[lane] if x[0].is_needed()]
        is_due = waiting and waiting[0][1] < time.monotonic()
        job = None if is_due else lane()
        return waiting.pop(0)[0] if job is None and waiting else job

    def start(lane: Lane, most_bytes: int | None, job: LaneJob) -> None:
        running[lane] = job, time.monotonic() + job.seconds * (_CROWDING if job.retries else 1)
        if not process.AVAILABLE:
            for item in _attempt(job.work):
                job.take(item)
        elif lane in workers:
            workers[lane].submit((_in_child, (job.work, job.seconds, None)))
        else:
            workers[lane] = process.Worker((_in_child, (job.work, job.seconds, most_bytes)))

    def stop(lane: Lane) -> None:
        job, _ = running.pop(lane)
        workers.pop(lane).stop()
        if job.retries:
            longer = job._replace(seconds=4 * job.seconds, retries=job.retries - 1)
            postponed[lane].append((longer, time.monotonic() + job.seconds))

    def receive(lane: Lane) -> None:
        kind, value = workers[lane].receive()
        if kind == "error":
            raise value
        if kind == "lost":
            stop(lane)
        elif kind == "done":
            del running[lane]
        elif isinstance(value, str):
            on_stage(lane, value)
        else:
            running[lane][0].take(value)

    try:
        while deadline.has_time() and not is_done():
            for lane, (job, end) in list(running.items()):
                if time.monotonic() > end or not job.is_needed():
                    stop(lane)
            for lane, most_bytes in lanes:
                if lane not in running and (following := next_job(lane)):
                    start(lane, most_bytes, following)
            if not running:
                return
            if not process.AVAILABLE:
                running.clear()
                continue
            ready = []
            with suppress(Unfinished):
                ready = deadline.ready([workers[lane] for lane in running])
            for lane in [lane for lane in running if workers[lane] in ready]:
                receive(lane)
    finally:
        for worker in workers.values():
            worker.stop()


def _attempt(work: Callable[[], Iterable[Any]]) -> Iterator[Any]:
    with suppress(Unfinished, OutOfBudget, RecursionError):
        yield from work()


def _in_child(
    work: Callable[[], Iterable[Any]], seconds: float, most_bytes: int | None
) -> Iterator[Any]:
    # The system ends this process once it has computed for so long.
    signal.signal(signal.SIGPROF, signal.SIG_DFL)
    signal.setitimer(signal.ITIMER_PROF, min(seconds, _LONGEST_TIMER))
    if most_bytes is not None:
        limit_memory(most_bytes)
    with sending_stages():
        yield from _attempt(work)
