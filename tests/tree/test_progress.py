import pytest

from cgnsview.tree.progress import Cancelled, Progress, checkpoint, steps, tracking


def test_nested_loops_share_the_bar():
    fractions = []
    with tracking(Progress(on_report=fractions.append)):
        for _ in steps("ab"):
            for _ in steps("cd"):
                checkpoint(0.5)
    assert sorted(set(fractions)) == [eighth / 8 for eighth in range(8)]


def test_cancelling_stops_only_tracked_work():
    with pytest.raises(Cancelled), tracking(Progress(cancelled=True)):
        checkpoint()
    assert list(steps("ab")) == ["a", "b"]
