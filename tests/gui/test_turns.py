import threading

import pytest

from cgnsview.gui.turns import Turn, Turns, Urgency
from cgnsview.tree.memo import memo
from cgnsview.tree.node import Node
from cgnsview.tree.progress import checkpoint


def paused(*turns):
    Turns().share_out(turns)
    return [turn.progress.paused for turn in turns]


def test_only_the_most_urgent_tasks_run():
    assert paused(Turn(Urgency.LATER), Turn(Urgency.PICTURE), Turn(Urgency.PICTURE)) == [True, False, False]


def test_long_urgent_work_stops_holding_the_rest_back():
    assert paused(Turn(Urgency.NOW, started=-60.0), Turn(Urgency.LATER)) == [False, False]


def test_a_task_that_waits_for_a_result_lets_its_maker_run():
    waiter = Turn(Urgency.PICTURE)
    waiter.progress.waiting = True
    assert paused(waiter, Turn(Urgency.LATER)) == [False, False]


@pytest.mark.without_3d
def test_an_urgent_task_gets_the_result_that_a_paused_one_is_making(window, settle):
    node, began, asked, results = Node("a", "b"), threading.Event(), threading.Event(), []

    def slow():
        began.set()
        asked.wait()
        checkpoint()
        return "made once"

    window.tasks.run("", lambda: memo(node, "key", (), slow), results.append, urgency=Urgency.LATER)
    began.wait()
    window.tasks.run(
        "", lambda: memo(node, "key", (), lambda: "again"), results.append, urgency=Urgency.PICTURE
    )
    asked.set()
    settle()
    assert results == ["made once"] * 2
