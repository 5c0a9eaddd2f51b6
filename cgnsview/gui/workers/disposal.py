"""Frees a closed file piece by piece. Freeing thousands of zones at once holds Python's lock too long."""

import time
from collections import deque
from collections.abc import Iterable

from PySide6.QtCore import QObject, QTimer

_SLICE_SECONDS = 0.01


class Disposal(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._pieces: deque[object] = deque()
        self._timer = QTimer(self, interval=5)
        self._timer.timeout.connect(self._free_some)

    def add(self, pieces: Iterable[object]) -> None:
        """Keep `pieces` while their container is freed, and then let go of them in this order."""
        self._pieces.extend(pieces)
        self._timer.start()

    def _free_some(self) -> None:
        until = time.perf_counter() + _SLICE_SECONDS
        while self._pieces and time.perf_counter() < until:
            self._pieces.popleft()
        if not self._pieces:
            self._timer.stop()
