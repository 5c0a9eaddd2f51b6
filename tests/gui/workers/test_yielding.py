"""Workers leave the GIL to an event loop that is late, but never for long."""

import threading
import time

import pytest

from cgnsview.gui.workers.tasks import Tasks
from cgnsview.tree import progress as module
from cgnsview.tree.progress import Progress, checkpoint, tracking, yield_to_event_loop


class Clock:
    now = 10.0

    def monotonic(self):
        return self.now

    def sleep(self, seconds):
        self.now += seconds


@pytest.fixture
def clock(monkeypatch):
    monkeypatch.setattr(module, "time", clock := Clock())
    return clock


@pytest.mark.parametrize(("due", "waited"), [(None, 0), (10.01, 0), (9.99, 0.09), (9.0, 0)])
def test_a_checkpoint_waits_for_a_late_event_loop_for_a_limited_time(clock, due, waited):
    with tracking(Progress(event_loop_due=due)):
        checkpoint()
    assert clock.now - 10 == pytest.approx(waited, abs=0.003)


def test_cancelled_work_neither_waits_nor_is_stopped_by_yielding(clock):
    with tracking(Progress(event_loop_due=9.99, cancelled=True)):
        yield_to_event_loop()
    assert clock.now == 10


def test_only_a_running_event_loop_moves_the_due_time(qtbot):
    tasks, finish = Tasks(), threading.Event()
    try:
        first = tasks.run("", finish.wait).progress
        due = first.event_loop_due
        time.sleep(0.02)
        second = tasks.run("", finish.wait).progress
        assert first.event_loop_due == second.event_loop_due == due
        qtbot.waitUntil(lambda: first.event_loop_due > due)
    finally:
        finish.set()
        tasks.close()
