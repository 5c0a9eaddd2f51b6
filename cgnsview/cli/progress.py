"""Shows the progress of long work on stderr, if that is a terminal."""

import os
import sys
import threading
import time
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

from cgnsview.tree.progress import Progress, tracking
from cgnsview.tree.text import printable

# In seconds. Work that ends within the delay shows nothing.
_DELAY, _INTERVAL = 1.0, 0.2
_BAR_WIDTH = 20
_START = time.monotonic()


@contextmanager
def showing_progress(title: str) -> Iterator[None]:
    """Keep one line up to date while the block runs, and erase it afterwards. The block should not print."""
    if not sys.stderr.isatty():
        yield
        return
    progress, ended = Progress(), threading.Event()
    thread = threading.Thread(target=_show, args=(sys.stderr, title, progress, ended), daemon=True)
    thread.start()
    try:
        with tracking(progress):
            yield
    finally:
        ended.set()
        thread.join()


def progress_line(title: str, fraction: float | None, seconds: float, columns: int) -> str:
    """A line that is narrower than the terminal, because one that wraps cannot be overwritten."""
    clock = f"{int(seconds) // 60}:{int(seconds) % 60:02}"
    # Work that goes on beyond 100%, such as the further rounds of `fix`, has no known end.
    if fraction and fraction < 1:
        bar = f"[{'#' * int(fraction * _BAR_WIDTH):-<{_BAR_WIDTH}}] " if columns >= 60 else ""
        clock = f"{bar}{int(fraction * 100):2}%  {clock}"
    title = printable(title)[:columns]
    while title and _width(title) + len(clock) + 3 > columns:
        title = title[:-1]
    return f"{title}  {clock}"[: columns - 1]


def _show(stream: TextIO, title: str, progress: Progress, ended: threading.Event) -> None:
    # The delay counts from the start of the program, so that many short stages show progress too.
    pause, shown = max(_START + _DELAY - time.monotonic(), _INTERVAL), 0
    # The terminal may be gone, as after a lost connection. The work goes on.
    with suppress(OSError):
        while not ended.wait(pause):
            pause = _INTERVAL
            if _is_in_foreground(stream):
                columns = os.get_terminal_size(stream.fileno()).columns or 80
                line = progress_line(title, progress.fraction, time.monotonic() - _START, columns)
                line += " " * (min(shown, columns - 1) - _width(line))
                print(f"\r{line}\r", end="", file=stream, flush=True)
                shown = _width(line)
        if shown:
            print(f"\r{' ' * shown}\r", end="", file=stream, flush=True)


def _width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(each) in "WF" else 1 for each in text)


def _is_in_foreground(stream: TextIO) -> bool:
    """A job in the background must not write over what the user is typing."""
    if sys.platform == "win32":
        return True
    try:
        return os.tcgetpgrp(stream.fileno()) == os.getpgrp()
    except OSError:  # It is not this process's controlling terminal.
        return True
