"""Progress and cancellation for long work, without a callback in every signature."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

T = TypeVar("T")
# A pause is limited, since the paused thread may hold a lock that a task of higher priority needs.
_LONGEST_PAUSE, _SHORTEST_RUN = 1.0, 0.05
# The same holds for a late event loop, which may even be waiting for this very work.
_LONGEST_YIELD = 0.1


class Cancelled(BaseException):
    """The user stopped the work. Like KeyboardInterrupt, it passes through `except Exception`."""


@dataclass
class Progress:
    """Written by the working thread; read, and cancelled, by any other."""

    fraction: float | None = None
    cancelled: bool = False
    # Set by another thread, so that work of higher priority runs first.
    paused: bool = False
    resumed: float = 0.0
    # The `time.monotonic` by which an event loop will have set this again, unless it is held up.
    event_loop_due: float | None = None
    # Whether the work is blocked until another thread has computed a result.
    waiting: bool = False
    on_report: Callable[[float], None] | None = None
    # The share of the whole that the innermost `steps` loop is working on.
    span: tuple[float, float] = (0.0, 1.0)


_current: ContextVar[Progress | None] = ContextVar("progress", default=None)


@contextmanager
def tracking(progress: Progress) -> Iterator[Progress]:
    """Send this thread's checkpoints to `progress`."""
    token = _current.set(progress)
    try:
        yield progress
    finally:
        _current.reset(token)


def checkpoint(fraction: float | None = None) -> None:
    """Raise `Cancelled` if asked to, and note how much of the current step is done."""
    progress = _current.get()
    if progress is None:
        return
    if fraction is not None:
        start, width = progress.span
        progress.fraction = max(progress.fraction or 0.0, start + width * fraction)
        if progress.on_report:
            progress.on_report(progress.fraction)
    if progress.paused and (now := time.monotonic()) > progress.resumed + _SHORTEST_RUN:
        while progress.paused and not progress.cancelled and time.monotonic() < now + _LONGEST_PAUSE:
            time.sleep(0.005)
        progress.resumed = time.monotonic() if progress.paused else 0.0
    if progress.event_loop_due is not None:
        yield_to_event_loop()
    if progress.cancelled:
        raise Cancelled


def yield_to_event_loop() -> None:
    """Leave the GIL to an event loop that is late. Unlike `checkpoint`, this never cancels the work.

    Otherwise the loop waits for the GIL at each of the hundreds of calls between Qt and Python in a repaint.
    """
    progress = _current.get()
    while progress and not progress.cancelled and (due := progress.event_loop_due) is not None:
        if not due < time.monotonic() < due + _LONGEST_YIELD:
            return
        time.sleep(0.002)


def wait_for(acquire: Callable[..., bool]) -> None:
    """Acquire a lock with its `acquire` method. The wait can be cancelled."""
    progress = _current.get() or Progress()
    try:
        while not acquire(timeout=0.02):
            progress.waiting = True
            if progress.cancelled:
                raise Cancelled
    finally:
        progress.waiting = False


def steps(items: Sequence[T]) -> Iterator[T]:
    """Yield `items` with a checkpoint before each. Loops nest, each item getting an equal share."""
    progress = _current.get()
    if progress is None:
        yield from items
        return
    start, width = progress.span
    try:
        for index, item in enumerate(items):
            progress.span = (start + width * index / len(items), width / len(items))
            checkpoint(0.0)
            yield item
    finally:
        progress.span = (start, width)
