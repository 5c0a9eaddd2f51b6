"""A priority scheduler that pauses low-priority tasks, because all threads compete for one GIL."""

import time
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import IntEnum

from cgnsview.tree.progress import Progress

# After this many seconds, a high-priority task such as a save stops pausing other tasks.
_MAX_EXCLUSIVE_SECONDS = 1.0
# Rendering and background tasks stay paused this long after an interactive task, since another often follows.
_INTERACTIVE_GRACE_SECONDS = 0.05


class Priority(IntEnum):
    """A task pauses at its checkpoints while a task of higher priority runs. 0 is the highest priority."""

    NOW = 0
    RECHECK = 1
    PICTURE = 2
    LATER = 3


@dataclass(eq=False)
class ScheduledTask:
    priority: Priority
    progress: Progress = field(default_factory=Progress)
    started: float = field(default_factory=time.monotonic)


class Scheduler:
    def __init__(self) -> None:
        self._last_interactive = 0.0

    def reschedule(self, scheduled_tasks: Iterable[ScheduledTask]) -> None:
        """Pause or resume each task. Call this when a task starts or ends, and regularly in between."""
        scheduled_tasks, now = list(scheduled_tasks), time.monotonic()
        # A task that waits for the result of another task must not pause that task.
        active_priorities = [
            scheduled.priority
            for scheduled in scheduled_tasks
            if not (scheduled.progress.waiting or scheduled.progress.cancelled)
            and (scheduled.priority >= Priority.PICTURE or now - scheduled.started < _MAX_EXCLUSIVE_SECONDS)
        ]
        if Priority.NOW in active_priorities:
            self._last_interactive = now
        elif now - self._last_interactive < _INTERACTIVE_GRACE_SECONDS:
            active_priorities.append(Priority.RECHECK)
        highest = min(active_priorities, default=Priority.LATER)
        for scheduled in scheduled_tasks:
            scheduled.progress.paused = scheduled.priority > highest
