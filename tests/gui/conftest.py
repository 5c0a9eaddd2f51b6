import gc

import pytest
from cgnsview.document import Document
from PySide6.QtCore import QCoreApplication, QEvent

from cgnsview.gui.open_file import OpenFile
from cgnsview.gui.window import Window

PATIENCE = 60_000


@pytest.fixture
def window(qtbot, private_settings):
    """The real window, shown, with no file open."""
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
