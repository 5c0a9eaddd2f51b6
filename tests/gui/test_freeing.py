"""Freeing memory must not hold up the window."""

import gc
import time
import weakref

import pytest

from cgnsview.gui.workers import disposal, garbage
from cgnsview.gui.workers.tasks import Tasks


class Piece:
    def __del__(self):
        time.sleep(disposal._SLICE_SECONDS)


def test_pieces_are_freed_in_order_over_several_turns_of_the_event_loop(qtbot):
    tasks, pieces = Tasks(), [Piece() for _ in range(3)]
    alive, seen = [weakref.ref(piece) for piece in pieces], []
    tasks.disposal.add(pieces)
    tasks.disposal._timer.timeout.connect(lambda: seen.append([ref() is not None for ref in alive]))
    del pieces
    qtbot.waitUntil(lambda: len(seen) == 3)
    assert seen == [[False, True, True], [False, False, True], [False, False, False]]


@pytest.mark.parametrize(
    ("blocks", "idle_seconds", "collects"),
    [(1, 1, False), (1, 10, True), (10**7, 10, False), (10**7, 99, True)],
)
def test_a_long_collection_waits_until_the_user_is_away(blocks, idle_seconds, collects, qtbot, monkeypatch):
    tasks, calls, was_enabled = Tasks(), [], gc.isenabled()
    collector = garbage.GarbageCollector(tasks)
    with monkeypatch.context() as patch:
        patch.setattr(gc, "collect", lambda *generation: calls.append(generation))
        patch.setattr("sys.getallocatedblocks", lambda: blocks)
        collector.note_closed_file()
        collector._last_activity -= idle_seconds
        collector._collect()
    collector.stop()
    if not was_enabled:
        gc.disable()
    assert (() in calls) == collects
