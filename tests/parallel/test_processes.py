import os
import sys
import time
from functools import partial
from operator import methodcaller

import pytest

from cgnsview.parallel import processes
from cgnsview.parallel.processes import share
from cgnsview.tree.progress import Cancelled, Progress, tracking

WORDS = [f"word {number}" for number in range(200)]


def giving(function):
    """A `prepare` that a worker can unpickle without importing the tests."""
    return partial(partial, function)


@pytest.fixture
def started(monkeypatch):
    found, start = [], processes._start
    monkeypatch.setattr(processes, "_start", lambda: found.append(start()) or found[-1])
    return found


def once_a_worker_has(outcomes, condition):
    """The outcomes, for a caller that is slow until `condition` holds."""
    found = []
    for outcome in outcomes:
        found.append(outcome)
        time.sleep(0 if condition(found) else 0.1)
    return found


def test_each_item_is_done_once_and_the_workers_end(started):
    outcomes = share(giving(methodcaller("upper")), WORDS, 2)
    found = once_a_worker_has(outcomes, lambda found: any(result for _, result in found))
    assert sorted(word for word, _ in found) == sorted(WORDS)
    assert {result == word.upper() for word, result in found if result} == {True}
    assert [process.poll() is not None for process in started] == [True, True]


def test_the_caller_does_the_items_of_a_worker_that_dies(started):
    found = once_a_worker_has(share(giving(os._exit), range(1, 200), 1), lambda _: started[0].poll())
    assert sorted(found) == [(item, None) for item in range(1, 200)]
    assert started[0].returncode > 0


def test_the_caller_does_everything_if_python_is_embedded(monkeypatch, started):
    monkeypatch.setattr(sys, "executable", "/opt/paraview/bin/paraview")
    assert sorted(share(giving(len), WORDS, 1)) == [(word, None) for word in sorted(WORDS)]
    assert started == [None]


def test_cancel_ends_a_busy_worker(started):
    progress = Progress()
    with tracking(progress), pytest.raises(Cancelled):
        for _ in share(giving(time.sleep), [600] * 9, 1):
            progress.cancelled = True
    assert started[0].poll() is not None


@pytest.mark.parametrize("processes_count", [1, 2, 3, 8])
@pytest.mark.parametrize("count", [0, 1, 5, 100])
def test_any_one_process_can_take_all_items(count, processes_count):
    for process in range(processes_count):
        shares = processes._Shares(count, processes_count)
        assert sorted(iter(partial(shares.take, process), None)) == list(range(count))
