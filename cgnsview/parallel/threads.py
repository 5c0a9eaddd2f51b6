"""A parallel map on threads, for work that spends its time in numpy, in numba or in reading."""

import contextvars
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import TypeVar

from cgnsview.parallel.jobs import job_count
from cgnsview.tree.progress import Progress, checkpoint, steps, tracking

T = TypeVar("T")
R = TypeVar("R")

_in_job = contextvars.ContextVar("in_job", default=False)
_POLL_SECONDS = 0.02


def thread_count(items: int, bytes_each: int = 0) -> int:
    """How many threads `thread_map` uses for so many items. Within one of its jobs, that is 1."""
    return 1 if items < 2 or _in_job.get() else min(items, job_count(bytes_each))


@contextmanager
def one_thread() -> Iterator[None]:
    """Start no threads from this one, because processes already fill the other cores."""
    token = _in_job.set(True)
    try:
        yield
    finally:
        _in_job.reset(token)


def thread_map(function: Callable[[T], R], items: Sequence[T], bytes_each: int = 0) -> Iterator[R]:
    """Like `map`, with progress and cancellation. `bytes_each` is the memory that one call needs.

    Only a few results wait for the caller at a time. An exception is raised at its item's turn. Get what all
    calls share, such as `zone.points()`, beforehand, so that it is itself computed on every core.
    """
    count = thread_count(len(items), bytes_each)
    if count == 1:
        for item in steps(items) if len(items) > 1 else items:
            checkpoint()
            yield function(item)
        return
    from concurrent.futures import Future, ThreadPoolExecutor, wait

    stop = Progress()

    def run(item: T) -> R:
        _in_job.set(True)
        with tracking(stop):
            checkpoint()
            return function(item)

    def start(item: T) -> Future[R]:
        # The context holds numpy's error state.
        return pool.submit(contextvars.copy_context().run, run, item)

    with ThreadPoolExecutor(count, "job") as pool:
        try:
            remaining = iter(items)
            started = deque(map(start, islice(remaining, 2 * count)))
            for _ in steps(items):
                while not wait([started[0]], _POLL_SECONDS).done:
                    checkpoint()
                started.extend(map(start, islice(remaining, 1)))
                yield started.popleft().result()
        finally:
            stop.cancelled = True


def thread_each(function: Callable[[T], object], items: Sequence[T], bytes_each: int = 0) -> None:
    """`thread_map` for calls that each fill their own part of an array."""
    deque(thread_map(function, items, bytes_each), maxlen=0)


def spans(count: int, size: int) -> list[slice]:
    """Slices of at most `size` that cover `range(count)`. They do not depend on the number of jobs."""
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]
