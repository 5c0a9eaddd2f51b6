import threading

import pytest

from cgnsview.gui.workers.scheduler import Priority, ScheduledTask, Scheduler
from cgnsview.tree.memo import memo
from cgnsview.tree.node import Node
from cgnsview.tree.progress import checkpoint


def paused(*scheduled_tasks):
    Scheduler().reschedule(scheduled_tasks)
    return [scheduled.progress.paused for scheduled in scheduled_tasks]


def test_only_the_tasks_of_highest_priority_run():
    assert paused(
        ScheduledTask(Priority.LATER), ScheduledTask(Priority.PICTURE), ScheduledTask(Priority.PICTURE)
    ) == [True, False, False]


def test_a_long_interactive_task_stops_pausing_other_tasks():
    assert paused(ScheduledTask(Priority.NOW, started=-60.0), ScheduledTask(Priority.LATER)) == [False, False]


def test_a_waiting_task_does_not_pause_the_task_that_it_waits_for():
    waiter = ScheduledTask(Priority.PICTURE)
    waiter.progress.waiting = True
    assert paused(waiter, ScheduledTask(Priority.LATER)) == [False, False]


@pytest.mark.without_3d
def test_a_high_priority_task_gets_the_result_of_a_paused_task(window, settle):
    node, began, asked, results = Node("a", "b"), threading.Event(), threading.Event(), []

    def slow():
        began.set()
        asked.wait()
        checkpoint()
        return "made once"

    window.tasks.run("", lambda: memo(node, "key", (), slow), results.append, priority=Priority.LATER)
    began.wait()
    window.tasks.run(
        "", lambda: memo(node, "key", (), lambda: "again"), results.append, priority=Priority.PICTURE
    )
    asked.set()
    settle()
    assert results == ["made once"] * 2
