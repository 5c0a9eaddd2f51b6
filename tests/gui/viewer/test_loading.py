import os
import subprocess
import sys

from cgnsview.document import Document
from tests.gui.driving import two_blocks

SCRIPT = """
import os, sys, threading
from pathlib import Path
from cgnsview.gui import process

class Spy:
    def find_spec(self, name, *_):
        if threading.current_thread() is not threading.main_thread():
            print(name, flush=True)

def start(window):
    sys.meta_path.insert(0, Spy())
    window.viewer.ready.connect(lambda: os._exit(0))
    window.open_path(Path(sys.argv[1]))

process.load()
process.run(start)
"""


def test_workers_import_vtk_but_nothing_that_makes_qt_classes(qapp, tmp_path):
    """Creating Qt classes in a worker would occasionally crash the event loop."""
    with Document(two_blocks()) as document:
        document.save(tmp_path / "case.cgns")
    command = [sys.executable, "-c", SCRIPT, tmp_path / "case.cgns"]
    environment = {**os.environ, "CGNSVIEW_HOME": str(tmp_path)}
    names = subprocess.check_output(command, env=environment, text=True, timeout=120).split()
    assert "pyvista.plotting" in names
    uses_qt = (
        "PySide6",
        "qtpy",
        "pyvistaqt",
        "cgnsview.gui.viewer.canvas",
        "cgnsview.gui.viewer.annotations",
    )
    assert not [name for name in names if name.startswith(uses_qt)]
