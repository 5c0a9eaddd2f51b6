"""Creates the QApplication and runs the main window's event loop."""

import os
import sys
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QCoreApplication, QEvent, QEventLoop, QObject, Qt, QTimer
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication

from cgnsview.document import Document
from cgnsview.gui.window import Window
from cgnsview.gui.window_parts.excepthook import ExceptionReporter
from cgnsview.tree.errors import CgnsError

# With Python's default of 5 ms, each call from Qt into Python would wait that long for a busy worker's GIL.
_SWITCH_INTERVAL = 0.0003


def show(document: Document) -> None:
    """Open the window on `document`, and return when it is closed."""
    run(lambda window: window.opener.add(document, borrowed=True))


def run(start: Callable[[Window], object]) -> None:
    """Show the window, call `start` with it, and return when it is closed."""
    application = _application()
    interval = sys.getswitchinterval()
    sys.setswitchinterval(_SWITCH_INTERVAL)
    window = Window()
    ExceptionReporter(window)
    if sys.platform == "darwin":
        application.installEventFilter(_FileOpenEventFilter(window))
    loop = QEventLoop()
    window.closing.connect(loop.quit)
    start(window)
    window.show()
    QTimer.singleShot(0, window, window.autosaver.offer_recovered)
    try:
        loop.exec()
    finally:
        sys.setswitchinterval(interval)
    window.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def _application() -> QCoreApplication:
    if running := QApplication.instance():
        return running
    # Qt would abort the process.
    if sys.platform == "linux" and not any(
        map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    ):
        raise CgnsError(
            "there is no display for the window; --help lists the commands that work without a display"
        )
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_ShareOpenGLContexts)
    application = QApplication(["cgnsview"])
    application.setApplicationName("cgnsview")
    application.setDesktopFileName("cgnsview")
    return application


class _FileOpenEventFilter(QObject):
    """Opens files that are double-clicked in the Finder, which macOS sends as events."""

    def __init__(self, window: Window) -> None:
        super().__init__(window)
        self._window = window

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent):
            self._window.open_path(Path(event.file()))
        return False
