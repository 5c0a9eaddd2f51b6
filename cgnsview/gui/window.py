"""The main window: a workbench with every feature installed."""

import importlib
import importlib.util

from PySide6.QtCore import Qt
from PySide6.QtGui import QCloseEvent

from cgnsview.gui import theme
from cgnsview.gui.garbage import Collector
from cgnsview.gui.workbench import Workbench

_FEATURES = ("viewer", "properties", "problems", "table", "element", "interfaces", "fields", "compare")


class Window(Workbench):
    def __init__(self) -> None:
        super().__init__()
        theme.apply(str(self.settings.value("theme", "system")))
        self._collector = Collector(self)
        self.resize(1366, 740)
        for name in _FEATURES:
            if importlib.util.find_spec(f"cgnsview.gui.{name}"):
                getattr(importlib.import_module(f"cgnsview.gui.{name}"), "install", lambda _: None)(self)
        for name, size in (("properties", 320),):
            if name in self.docks:
                self.resizeDocks([self.docks[name]], [size], Qt.Orientation.Horizontal)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.tasks.close()
        self.closing.emit()
        self._collector.stop()
