import threading
import time

import numpy as np
import pytest

from cgnsview.parallel.threads import spans, thread_count, thread_map
from cgnsview.tree.progress import Cancelled, Progress, checkpoint, tracking

pytestmark = pytest.mark.usefixtures("four_cores")


def test_calls_run_side_by_side_and_results_keep_their_order():
    together = threading.Barrier(4, timeout=20)

    def late_first(item):
        together.wait()
        time.sleep(0.002 * (4 - item % 4))
        return item

    assert list(thread_map(late_first, range(12))) == list(range(12))


def test_the_first_failing_item_raises_even_if_a_later_one_fails_sooner():
    def fail(item):
        time.sleep(0.02 if item == 1 else 0)
        if item:
            raise ValueError(item)

    with pytest.raises(ValueError, match="1"):
        list(thread_map(fail, range(4)))


def test_cancel_stops_the_running_calls_and_starts_no_more():
    progress, started, before = Progress(), [], threading.active_count()

    def endless(item):
        started.append(item)
        progress.cancelled = True
        while True:
            checkpoint()

    with tracking(progress), pytest.raises(Cancelled):
        list(thread_map(endless, range(100)))
    assert len(started) <= 4
    assert threading.active_count() == before


def test_a_job_starts_no_threads_and_keeps_the_error_state():
    with np.errstate(all="ignore"):
        seen = set(thread_map(lambda _: (thread_count(9), np.geterr()["divide"]), range(5)))
    assert seen == {(1, "ignore")}
    assert thread_count(9) == 4


def test_spans_cover_the_range():
    assert spans(5, 2) == [slice(0, 2), slice(2, 4), slice(4, 5)]
