"""The exception hook: logs and shows uncaught exceptions, and keeps the window running for a save."""

import sys
import threading
import traceback
from datetime import datetime
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QMessageBox

from cgnsview.gui.shell.workbench import Workbench
from cgnsview.storage.user_dirs import folder

_LOG_BYTES = 1 << 20


class ExceptionReporter(QObject):
    _raised = Signal(str, str)

    def __init__(self, window: Workbench) -> None:
        super().__init__(window)
        self._window = window
        self._seen: set[str] = set()
        # The connection is queued, because the exception may come from another thread or from a paint event.
        self._raised.connect(self._show, Qt.ConnectionType.QueuedConnection)
        self._previous = sys.excepthook, threading.excepthook
        sys.excepthook = self._on_exception
        threading.excepthook = lambda hook: self._on_exception(
            hook.exc_type, hook.exc_value, hook.exc_traceback
        )
        window.closing.connect(self.restore)

    def restore(self) -> None:
        sys.excepthook, threading.excepthook = self._previous

    def _on_exception(
        self, kind: type[BaseException], error: BaseException | None, trace: TracebackType | None
    ) -> None:
        details = "".join(traceback.format_exception(kind, error, trace))
        # Report each exception once: a bug in painting would be raised again by its own banner.
        if details not in self._seen:
            self._seen.add(details)
            self._raised.emit(f"{kind.__name__}: {error}"[:200], details)

    def _show(self, headline: str, details: str) -> None:
        details = f"{_log(details)}\n\n{details}"
        text = f"cgnsview has a bug ({headline}). Your edits are intact, and you can still save."
        self._window.warn(text, {"Details": lambda: self._show_details(details)}, "error")

    def _show_details(self, details: str) -> None:
        box = QMessageBox(QMessageBox.Icon.NoIcon, "cgnsview", "", parent=self._window)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        box.setText(details[-4000:])
        box.finished.connect(box.deleteLater)
        box.open()


def _log(details: str) -> str:
    """Append `details` to the log, and return a sentence that says where the log is."""
    try:
        path = folder("state") / "faults.log"
        path.parent.mkdir(parents=True, exist_ok=True)
        full = path.exists() and path.stat().st_size > _LOG_BYTES
        with path.open("w" if full else "a", encoding="utf-8", errors="backslashreplace") as log:
            log.write(f"{datetime.now().isoformat(timespec='seconds')}\n{details}\n")
    except OSError as error:
        return f"The error could not be logged: {error}"
    return f"The error is logged in {path}"
