"""A priority scheduler that pauses low-priority tasks, because all threads compete for one GIL."""

import time
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import IntEnum

from cgnsview.tree.progress import Progress

# After this many seconds, a high-priority task such as a save stops pausing other tasks.
_BRIEF = 1.0
# Rendering and background tasks stay paused this long after an interactive task, since another often follows.
_BETWEEN_QUICK_TASKS = 0.05


class Urgency(IntEnum):
    """A task pauses at its checkpoints while a task of higher priority runs. 0 is the highest priority."""

    NOW = 0
    RECHECK = 1
    PICTURE = 2
    LATER = 3


@dataclass(eq=False)
class Turn:
    urgency: Urgency
    progress: Progress = field(default_factory=Progress)
    started: float = field(default_factory=time.monotonic)


class Turns:
    def __init__(self) -> None:
        self._last_quick = 0.0

    def share_out(self, turns: Iterable[Turn]) -> None:
        """Pause or resume each task. Call this when a task starts or ends, and regularly in between."""
        turns, now = list(turns), time.monotonic()
        # A task that waits for the result of another task must not pause that task.
        claims = [
            turn.urgency
            for turn in turns
            if not (turn.progress.waiting or turn.progress.cancelled)
            and (turn.urgency >= Urgency.PICTURE or now - turn.started < _BRIEF)
        ]
        if Urgency.NOW in claims:
            self._last_quick = now
        elif now - self._last_quick < _BETWEEN_QUICK_TASKS:
            claims.append(Urgency.RECHECK)
        first = min(claims, default=Urgency.LATER)
        for turn in turns:
            turn.progress.paused = turn.urgency > first
