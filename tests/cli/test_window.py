import os
import subprocess
import sys
from pathlib import Path

import pytest

from cgnsview.cli.window import split_target
from cgnsview.demo import demo_tree
from cgnsview.document import Document

NO_DISPLAY = {
    name: value for name, value in os.environ.items() if "DISPLAY" not in name and "QPA" not in name
}


def test_a_node_may_follow_the_file_name():
    assert split_target("wing.cgns::/Base/a::b") == (Path("wing.cgns"), "/Base/a::b")


def test_a_missing_file_gets_one_line(cli):
    assert cli("chek") == (2, "", "cgnsview: chek: there is no such file or command\n")


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_without_a_display_the_window_says_so():
    result = subprocess.run(
        [sys.executable, "-m", "cgnsview"], env=NO_DISPLAY, capture_output=True, text=True
    )
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)
    assert "no display" in result.stderr


@pytest.mark.parametrize("command", ["ls", "info", "check"])
def test_text_commands_import_neither_qt_nor_vtk(command, tmp_path):
    Document(demo_tree()).save(tmp_path / "demo.cgns")
    words = [sys.executable, "-X", "importtime", "-m", "cgnsview", command, tmp_path / "demo.cgns"]
    result = subprocess.run(words, env=NO_DISPLAY, capture_output=True, text=True, check=True)
    assert "numpy" in result.stderr
    assert not any(name in result.stderr for name in ("PySide6", "vtkmodules", "numba"))
