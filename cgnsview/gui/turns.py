"""Which tasks may run now. Threads share one GIL, so running all at once makes each of them late."""

import time
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import IntEnum

from cgnsview.tree.progress import Progress

# Urgent work that takes longer than this, such as a save, stops holding the rest back.
_BRIEF = 1.0
# One quick task often leads to the next, as when a branch is read and then its rows' summaries.
_BETWEEN_QUICK_TASKS = 0.05


class Urgency(IntEnum):
    """A task pauses at its checkpoints while a more urgent one is running."""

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
        """Call when a task starts or ends, and often in between."""
        turns, now = list(turns), time.monotonic()
        # One that waits for another's result must not hold that other back.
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
