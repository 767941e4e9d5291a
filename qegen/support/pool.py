"""Many independent calls, on this machine's cores or on an executor.

Items are drawn lazily and sent in batches that grow while they are quick. A call that is lost has
an `Unfinished` for its result, so that nothing can pass for done.
"""

import math
import os
import pickle
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from functools import partial
from itertools import chain, islice
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Any, Self, TypeVar

from qegen.support import process
from qegen.support.deadline import Deadline, WorkerLost, stream_limited
from qegen.support.errors import Unfinished

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

A = TypeVar("A")
T = TypeVar("T")
Tick = Callable[[], None]

_LARGEST_BATCH = 1024
_LOCAL_BATCH_SECONDS = 0.05
_REMOTE_BATCH_SECONDS = 2.0
_FIRST_SLICE_SECONDS = 10.0
_FIRST_WINDOW, _LARGEST_WINDOW = 16, 1024
_ORDERED_STRETCH = 16384

# Set in a pool's own workers, where a pool within must not take every core again.
_in_pool = False


def keep_to_one_core() -> None:
    """In a worker, let each pool have a single worker of its own."""
    global _in_pool
    _in_pool = True


def cores() -> int:
    if _in_pool:
        return 1
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Batches:
    """Cuts items into batches that take about `seconds` each."""

    def __init__(self, items: Iterable[Any], seconds: float) -> None:
        self._items, self._seconds, self._size = iter(items), seconds, 1

    def take(self) -> list[Any]:
        return list(islice(self._items, self._size))

    def record(self, done: int, seconds: float) -> None:
        fitting = int(done * self._seconds / max(seconds, 1e-6))
        self._size = max(1, min(fitting, 4 * self._size, _LARGEST_BATCH))


class Pool:
    """Local workers, started when first needed and killed when the `with` block ends."""

    def __init__(self, deadline: Deadline) -> None:
        self.deadline = deadline
        self._idle: list[process.Worker] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        while self._idle:
            self._idle.pop().stop()

    def call(self, function: Callable[[A], T], item: A) -> T:
        ((_, result),) = self.unordered(function, [item])
        if isinstance(result, Unfinished):
            raise result
        return result

    def unordered(
        self, function: Callable[[A], T], items: Iterable[A], tick: Tick = lambda: None
    ) -> Generator[tuple[A, T | Unfinished], None, None]:
        """Yield each item with its result. Raises `Unfinished` at the deadline.

        `tick` is called a few times a second, even while no result comes.
        """
        if not process.AVAILABLE:
            for item in items:
                self.deadline.remaining()
                tick()
                yield item, _attempt(function, item)
            return
        batches = _Batches(items, _LOCAL_BATCH_SECONDS)
        busy: dict[process.Worker, tuple[deque[A], int, float]] = {}
        again: list[A] = []
        try:
            while True:
                while len(busy) < cores() and (batch := again or batches.take()):
                    again = []
                    worker = self._start((_each, (function, batch)))
                    busy[worker] = deque(batch), len(batch), time.monotonic()
                if not busy:
                    return
                tick()
                for worker in self.deadline.ready(list(busy)):
                    waiting, size, start = busy[worker]
                    kind, value = worker.receive()
                    if kind == "item":
                        yield waiting.popleft(), value
                    elif kind == "done":
                        del busy[worker]
                        self._idle.append(worker)
                        batches.record(size, time.monotonic() - start)
                    elif kind == "lost":
                        del busy[worker]
                        worker.stop()
                        if waiting:
                            yield waiting.popleft(), WorkerLost()
                        again += waiting
                    else:
                        raise value
        finally:
            for worker in busy:
                worker.stop()

    def _start(self, job: process.Job) -> process.Worker:
        if not self._idle:
            return process.Worker(job)
        self._idle[-1].submit(job)
        return self._idle.pop()


def _each(function: Callable[[A], T], items: Iterable[A]) -> Iterator[T | Unfinished]:
    keep_to_one_core()
    yield from (_attempt(function, item) for item in items)


def _attempt(function: Callable[[A], T], item: A) -> T | Unfinished:
    try:
        return function(item)
    except Unfinished as unfinished:
        return unfinished


def on_executor(
    function: Callable[[A], T],
    items: Iterable[A],
    executor: "Executor",
    deadline: Deadline,
    tick: Tick = lambda: None,
    first_slice: float = _FIRST_SLICE_SECONDS,
) -> Generator[tuple[A, T | Unfinished], None, None]:
    """Like `Pool.unordered`.

    An executor cannot stop a running call, so each gets a slice of time, and is sent again with a
    longer one if it needs more. Work that the caller abandons then ends by itself.
    """
    batches = _Batches(items, _REMOTE_BATCH_SECONDS)
    again: deque[tuple[list[A], float]] = deque()
    running: dict[Future[bytes], tuple[list[A], float]] = {}
    finished: SimpleQueue[Future[bytes]] = SimpleQueue()
    window = _FIRST_WINDOW
    try:
        while True:
            while len(running) < window:
                batch, seconds = again.popleft() if again else (batches.take(), first_slice)
                if not batch:
                    break
                future = _submit(executor, function, batch, min(seconds, deadline.remaining()))
                running[future] = batch, seconds
                future.add_done_callback(finished.put)
            if not running:
                return
            tick()
            try:
                future = finished.get(timeout=deadline.next_wait())
            except Empty:
                continue
            batch, seconds = running.pop(future)
            results, took = _collect(future, len(batch))
            yield from zip(batch, results, strict=False)
            batches.record(len(results), took)
            window = min(window + 1, _LARGEST_WINDOW)
            longer = seconds if results else 4 * seconds
            again.extend(([item], longer) for item in batch[len(results) :])
    finally:
        for future in running:
            future.cancel()


def _submit(
    executor: "Executor", function: Callable[[A], T], batch: list[A], seconds: float
) -> "Future[bytes]":
    from concurrent.futures import Future

    payload = process.dumps((function, batch))
    try:
        return executor.submit(_run_slice, payload, seconds)
    except Exception as error:
        refused: Future[bytes] = Future()
        refused.set_exception(error)
        return refused


def _collect(future: "Future[bytes]", size: int) -> tuple[list[Any], float]:
    """Return the results that a batch got to, and the seconds that they took."""
    trouble = "it was cancelled" if future.cancelled() else future.exception()
    if trouble is not None:
        cause = str(trouble).partition("\n")[0][:200] or type(trouble).__name__
        return [Unfinished(f"the executor lost part of the work: {cause}")] * size, math.inf
    results, took, error = pickle.loads(future.result())
    if error is not None:
        raise error
    return results, took


def _run_slice(payload: bytes, seconds: float) -> bytes:
    """Run on the executor. A child process does the work, so that it can be stopped."""
    function, batch = pickle.loads(payload)
    results: list[Any] = []
    error = None
    start = time.monotonic()
    try:
        results.extend(stream_limited(_each, function, batch, timeout=seconds))
    except Unfinished as unfinished:
        if isinstance(unfinished, WorkerLost) and len(results) < len(batch):
            results.append(unfinished)
    except Exception as raised:
        error = raised
    return process.dumps((results, time.monotonic() - start, error))


def map_ordered(
    function: Callable[[A], T], items: Iterable[A], *, executor: "Executor | None" = None
) -> Generator[T | Unfinished, None, None]:
    """Yield `function(item)` for each item, in order and in bounded memory."""
    numbered = enumerate(items)
    task = partial(_on_second, function)
    with Pool(Deadline()) as pool:
        for first in numbered:
            following = first[0]
            stretch = chain([first], islice(numbered, _ORDERED_STRETCH))
            early: dict[int, T | Unfinished] = {}
            if executor is None:
                results = pool.unordered(task, stretch)
            else:
                results = on_executor(task, stretch, executor, pool.deadline, first_slice=math.inf)
            with closing(results):
                for (number, _), result in results:
                    early[number] = result
                    while following in early:
                        yield early.pop(following)
                        following += 1


def _on_second(function: Callable[[A], T], pair: tuple[int, A]) -> T:
    return function(pair[1])
