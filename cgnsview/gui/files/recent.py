"""The list of recently opened files, and its menu."""

import json
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from cgnsview.gui.common import widgets
from cgnsview.gui.shell.workbench import Workbench

_MAX_FILES = 8


class RecentFiles(QObject):
    changed = Signal()

    def __init__(self, window: Workbench) -> None:
        super().__init__(window)
        self._window = window
        self.menu = window.commands.menu("File/Open Recent", "open")
        self.changed.connect(self._fill_menu)
        self._fill_menu()

    def paths(self) -> list[Path]:
        # JSON, since QSettings gives a list of one back as a string, and mangles names that are not UTF-8.
        try:
            names = json.loads(str(self._window.settings.value("recent_files", "[]")))
        except ValueError:
            return []
        return [Path(name) for name in names if isinstance(name, str)] if isinstance(names, list) else []

    def folder(self) -> str:
        """Where a file dialog should begin."""
        paths = self.paths()
        return str(paths[0].parent) if paths else ""

    def add(self, path: Path) -> None:
        self._store([path, *(other for other in self.paths() if other != path)][:_MAX_FILES])

    def _store(self, paths: list[Path]) -> None:
        self._window.settings.setValue("recent_files", json.dumps([str(path) for path in paths]))
        self.changed.emit()

    def _fill_menu(self) -> None:
        self.menu.clear()
        paths = self.paths()
        for path in paths:
            self.menu.addAction(widgets.menu_text(str(path)), partial(self._window.open_path, path))
        self.menu.addSeparator()
        self.menu.addAction("Clear", lambda: self._store([]))
        self.menu.setEnabled(bool(paths))
