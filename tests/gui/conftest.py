import gc

import pytest
from PySide6.QtCore import QCoreApplication, QEvent

from cgnsview.document import Document
from cgnsview.gui.shell.open_file import OpenFile
from cgnsview.gui.viewer import opengl
from cgnsview.gui.window import Window
from cgnsview.tree.errors import CgnsError

PATIENCE = 60_000


def no_opengl():
    raise CgnsError("this test has no OpenGL")


@pytest.fixture
def window(qtbot, private_settings, request, monkeypatch):
    """The real window, shown, with no file open."""
    if request.node.get_closest_marker("without_3d"):
        monkeypatch.setattr(opengl, "load_libraries", no_opengl)
    window = Window()
    window.show()
    qtbot.waitExposed(window, timeout=PATIENCE)
    yield window
    for file in list(window.files):
        window.remove_file(file)
    window.close()
    window.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    # On this thread, before a worker of a later test can do it.
    gc.collect()


@pytest.fixture
def settle(qtbot, window):
    """Wait until no task is running."""

    def wait():
        while True:
            qtbot.waitUntil(lambda: window.tasks.idle, timeout=PATIENCE)
            qtbot.wait(5)
            if window.tasks.idle:
                return

    return wait


@pytest.fixture
def show(window, settle):
    """Open a root node or a Document in the window, giving its OpenFile."""

    def add(source):
        file = OpenFile(source if isinstance(source, Document) else Document(source), window.tasks)
        window.add_file(file)
        settle()
        return file

    return add
