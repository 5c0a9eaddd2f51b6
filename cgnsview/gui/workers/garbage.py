"""Runs Python's garbage collector on the GUI thread only, as Qt crashes if a worker destroys a widget."""

import ctypes
import gc
import sys
import time

from PySide6.QtCore import QObject, QTimer
from PySide6.QtGui import QCursor

from cgnsview.gui.workers.tasks import Tasks

# A full collection blocks the window for up to a second, so it waits until the user is idle for this long.
_IDLE_SECONDS = 5.0
# With more of Python's memory blocks than this the pause would be felt, so it waits until the user is away.
_MANY_BLOCKS, _AWAY_SECONDS = 1_500_000, 60.0
# After this many files have been closed, their memory is freed without waiting.
_MAX_CLOSED_FILES = 5


class GarbageCollector(QObject):
    """Replaces Python's automatic garbage collection until `stop` is called."""

    def __init__(self, tasks: Tasks) -> None:
        super().__init__(tasks)
        gc.disable()
        self._tasks = tasks
        self._closed_files = 0
        self._cursor, self._last_activity = QCursor.pos(), time.monotonic()
        self._timer = QTimer(self, interval=100)
        self._timer.timeout.connect(self._collect)
        self._timer.start()
        tasks.changed.connect(self._on_tasks_changed)

    def note_closed_file(self) -> None:
        self._closed_files += 1

    def stop(self) -> None:
        self._timer.stop()
        gc.enable()

    def _on_tasks_changed(self) -> None:
        if self._tasks.visible_tasks():
            self._last_activity = time.monotonic()

    def _collect(self) -> None:
        allocations, _, collections = gc.get_count()
        due = self._closed_files or collections >= 50
        if (
            due
            and not self._tasks.visible_tasks()
            and (self._closed_files >= _MAX_CLOSED_FILES or self._user_is_idle())
        ):
            self._closed_files = 0
            gc.collect()
            _return_free_memory()
        elif allocations > 700:
            gc.collect(1)

    def _user_is_idle(self) -> bool:
        if (cursor := QCursor.pos()) != self._cursor:
            self._cursor, self._last_activity = cursor, time.monotonic()
        waited = time.monotonic() - self._last_activity
        if waited <= _IDLE_SECONDS or not self._tasks.idle:
            return False
        return waited > _AWAY_SECONDS or sys.getallocatedblocks() < _MANY_BLOCKS


def _return_free_memory() -> None:
    """Return freed memory to the system. After a large mesh, glibc retains hundreds of megabytes."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
