"""The commands on a machine without Qt and OpenGL, as on the login node of a cluster."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from cgnsview.document import Document
from cgnsview.sids import build
from tests.mesh.helpers import lattice_points

# Python runs this file at the start of each process, so it holds in the workers too.
_NO_IMPORTS = """
import sys
for name in "PySide6 shiboken6 qtpy qtawesome pyvista pyvistaqt vtk vtkmodules matplotlib".split():
    sys.modules[name] = None
"""
_COMMANDS = """
import sys
from cgnsview.cli.main import main
for line in sys.argv[1:]:
    assert main(line.split()) == 0, line
"""
_LIBRARIES = "GL.so.1 GL.so EGL.so.1 EGL.so OSMesa.so OSMesa.so.6 OSMesa.so.8 GLX.so.0 X11.so.6 xcb.so.1"


def run_commands(folder, variables, *lines):
    zone = build.structured_zone("Block", lattice_points(3, 3, 3))
    with Document(build.tree(build.base("Base", 3, 3, zone))) as document:
        document.save(folder / "a.cgns")
    paths = os.pathsep.join([str(folder), str(Path(__file__).parents[2])])
    environment = os.environ | variables | {"PYTHONPATH": paths}
    command = [sys.executable, "-c", _COMMANDS, *lines, "report a.cgns -o a.html"]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    page = (folder / "a.html").read_text("utf-8")
    assert "This report has no pictures: drawing needs OpenGL" in page and "<svg" in page
    assert "<img" not in page and "pictures are missing" in done.stderr


def test_without_the_python_packages(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(_NO_IMPORTS)
    run_commands(
        tmp_path,
        {},
        *("ls a.cgns", "info a.cgns", "find a.cgns 1 1 1", "check a.cgns --for cgns4", "bc a.cgns"),
        "bc a.cgns -o b.cgns --cover Wall BCWall",
        "fix b.cgns -o c.cgns",
        "transform c.cgns -o d.cgns --scale 2",
        "convert d.cgns e.cgns --for su2",
        "diff b.cgns c.cgns",
    )


@pytest.mark.skipif(sys.platform != "linux", reason="it relies on Linux's search for libraries")
def test_without_the_system_libraries(tmp_path):
    # The loader gives up at an empty file, and does not go on to the real library.
    for name in _LIBRARIES.split():
        (tmp_path / f"lib{name}").touch()
    run_commands(tmp_path, {"LD_LIBRARY_PATH": str(tmp_path)})
