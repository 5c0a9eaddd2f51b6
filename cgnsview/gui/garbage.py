"""Collects garbage on the GUI thread only: Qt crashes if a worker happens to destroy a widget."""

import gc

from PySide6.QtCore import QObject, QTimer


class Collector(QObject):
    """Takes over from Python's automatic collection until `stop`."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        gc.disable()
        self._timer = QTimer(self, interval=100)
        self._timer.timeout.connect(self._collect_young)
        self._timer.start()

    def collect_soon(self) -> None:
        """Look at everything, once pending deletions are done. It takes long with a big tree open."""
        QTimer.singleShot(500, self, gc.collect)

    def stop(self) -> None:
        self._timer.stop()
        gc.enable()

    def _collect_young(self) -> None:
        allocations, collections, _ = gc.get_count()
        if allocations > 700:
            gc.collect(1 if collections >= 3 else 0)
