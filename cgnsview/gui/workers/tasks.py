"""Runs tasks on worker threads, with progress and cancellation. Callbacks run on the GUI thread."""

import sys
import threading
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

import shiboken6
from PySide6.QtCore import QObject, Qt, QTimer, Signal

from cgnsview.gui.workers.disposal import Disposal
from cgnsview.gui.workers.scheduler import Priority, ScheduledTask, Scheduler
from cgnsview.tree.errors import CgnsError, error_cause, expected_error
from cgnsview.tree.progress import Cancelled, Progress, checkpoint, tracking

# While tasks run, a timer ticks at this interval. Workers step aside when a tick is overdue.
_TICK_MILLISECONDS, _OVERDUE_SECONDS = 15, 0.025


@dataclass(eq=False)
class Task:
    title: str
    work: Callable[[], Any]
    on_done: Callable[[Any], object] | None
    on_error: Callable[[CgnsError], object] | None
    on_cancel: Callable[[], object] | None
    key: Hashable | None
    owner: QObject | None
    scheduled: ScheduledTask
    dropped: bool = False

    @property
    def progress(self) -> Progress:
        return self.scheduled.progress

    def cancel(self) -> None:
        """Ask the task to stop at its next checkpoint.

        If it finishes first, its result is still delivered.
        """
        self.progress.cancelled = True

    def drop(self) -> None:
        """Cancel the task and suppress all of its callbacks."""
        self.dropped = self.progress.cancelled = True


class Tasks(QObject):
    """Runs each task on its own thread, so that a short task never waits behind a long task."""

    changed = Signal()
    failed = Signal(object)
    _ended = Signal(object, object, object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._threads: dict[Task, threading.Thread] = {}
        self._closed = False
        self.disposal = Disposal(self)
        self._scheduler = Scheduler()
        self._event_loop_due = 0.0
        self._reschedule_timer = QTimer(self, interval=_TICK_MILLISECONDS)
        self._reschedule_timer.timeout.connect(self._on_tick)
        self._ended.connect(self._on_ended, Qt.ConnectionType.QueuedConnection)

    def run(
        self,
        title: str,
        work: Callable[[], Any],
        on_done: Callable[[Any], object] | None = None,
        on_error: Callable[[CgnsError], object] | None = None,
        key: Hashable | None = None,
        *,
        on_cancel: Callable[[], object] | None = None,
        owner: QObject | None = None,
        priority: Priority = Priority.NOW,
    ) -> Task:
        """Start `work`, and drop any older task that has the same `key`.

        A task with a title appears in the status bar, where the user can cancel it. Without `on_error`, an
        error is shown in a banner. No callback runs after `owner` has been deleted. `owner` defaults to the
        object that `on_done` is a method of.
        """
        if key is not None:
            self.drop(key)
        if owner is None and isinstance(receiver := getattr(on_done, "__self__", None), QObject):
            owner = receiver
        task = Task(title, work, on_done, on_error, on_cancel, key, owner, ScheduledTask(priority))
        if not self._closed:
            self._threads[task] = threading.Thread(target=self._work, args=(task,), daemon=True)
            if not self._reschedule_timer.isActive():
                self._event_loop_due = time.monotonic() + _OVERDUE_SECONDS
                self._reschedule_timer.start()
            self._reschedule()
            self._threads[task].start()
            self.changed.emit()
        return task

    @property
    def idle(self) -> bool:
        return not self._threads

    def visible_tasks(self) -> list[Task]:
        """The running tasks that the status bar shows, oldest first."""
        return [task for task in self._threads if task.title and not task.dropped]

    def drop(self, key: Hashable) -> None:
        for task in self._threads:
            if task.key == key:
                task.drop()

    def drop_owned(self, owner: QObject) -> None:
        for task in self._threads:
            if task.owner is owner:
                task.drop()

    def close(self) -> None:
        """Drop all tasks, and wait until their threads have finished."""
        self._closed = True
        for task in self._threads:
            task.drop()
        for thread in self._threads.values():
            thread.join(timeout=10)
        self._threads.clear()

    def _on_tick(self) -> None:
        self._event_loop_due = time.monotonic() + _OVERDUE_SECONDS
        self._reschedule()

    def _reschedule(self) -> None:
        for task in self._threads:
            task.progress.event_loop_due = self._event_loop_due
        self._scheduler.reschedule(task.scheduled for task in self._threads)
        if not self._threads:
            self._reschedule_timer.stop()

    def _work(self, task: Task) -> None:
        result, error = None, None
        try:
            with tracking(task.progress):
                if task.scheduled.priority > Priority.NOW:
                    checkpoint()
                result = task.work()
        except BaseException as raised:  # noqa: BLE001 - reported on the GUI thread, which would wait for ever
            error = raised
        if not self._closed:
            self._ended.emit(task, [result], error)

    def _on_ended(self, task: Task, result: list[Any], error: BaseException | None) -> None:
        if self._closed:
            return
        self._threads.pop(task).join()
        try:
            if not task.dropped and (task.owner is None or shiboken6.isValid(task.owner)):
                self._deliver(task, result[0], error)
        finally:
            self._reschedule()
            self.changed.emit()

    def _deliver(self, task: Task, result: Any, error: BaseException | None) -> None:
        if error is None:
            if task.on_done:
                task.on_done(result)
        elif isinstance(error, Cancelled):
            if task.on_cancel:
                task.on_cancel()
        elif expected := expected_error(error):
            (task.on_error or self.failed.emit)(expected)
        else:
            sys.excepthook(type(error), error, error.__traceback__)
            if task.on_error:
                task.on_error(CgnsError(error_cause(error)))
