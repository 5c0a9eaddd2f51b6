"""Progress on a terminal, and Ctrl+C."""

import os
import select
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from cgnsview.cli.progress import progress_line
from cgnsview.document import Document
from cgnsview.sids import build
from tests.mesh.helpers import lattice_points

# The save stops half way, until it is interrupted.
_SLOW_SAVE = """
import sys, time
from cgnsview.cli.main import main
from cgnsview.storage import saving
from cgnsview.tree.progress import checkpoint

def write(places, raw, *_):
    raw.write(b"half")
    checkpoint(0.5)
    time.sleep(60)

saving._write = write
sys.exit(main(["convert", "a.cgns", "b.cgns"]))
"""


def test_the_line():
    assert progress_line("Checking", 0.25, 75, 80) == "Checking  [#####---------------] 25%  1:15"
    assert progress_line("Checking", None, 3, 80) == progress_line("Checking", 1.0, 3, 80) == "Checking  0:03"
    assert progress_line("Checking 網格網格網格", 0.5, 3, 26) == "Checking 網格  50%  0:03"
    assert "\x1b" not in progress_line("Checking \x1b[2J", None, 3, 80)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")
def test_a_terminal_shows_progress_and_an_interruption_leaves_nothing(tmp_path):
    zone = build.structured_zone("Block", lattice_points(3, 3, 3))
    with Document(build.tree(build.base("Base", 3, 3, zone))) as document:
        document.save(tmp_path / "a.cgns")
    screen, terminal = os.openpty()
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    command, shown = [sys.executable, "-c", _SLOW_SAVE], b""
    with subprocess.Popen(
        command, cwd=tmp_path, env=environment, stdout=subprocess.PIPE, stderr=terminal
    ) as process:
        while b"50%" not in shown and select.select([screen], [], [], 60)[0]:
            shown += os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
        assert (process.communicate()[0], process.returncode) == (b"", 130)
    while select.select([screen], [], [], 0.1)[0]:
        shown += os.read(screen, 1000)
    os.close(screen)
    os.close(terminal)
    *_, last, erased = filter(None, shown.split(b"\r"))
    assert last.startswith(b"Writing b.cgns  [##########----------] 50%") and erased == b" " * len(last)
    assert [path.name for path in tmp_path.iterdir()] == ["a.cgns"]


def test_there_is_no_progress_in_a_log(capsys, monkeypatch):
    from cgnsview.cli import progress

    monkeypatch.setattr(progress, "_show", lambda stream, *_: print("progress", file=stream))
    with progress.showing_progress("Checking"):
        pass
    assert capsys.readouterr() == ("", "")
