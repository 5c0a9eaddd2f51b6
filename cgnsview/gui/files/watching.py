"""Notices when another program changes an open file, and offers to reload it."""

from PySide6.QtCore import QObject, QTimer

from cgnsview.gui.files.saving import Saver
from cgnsview.gui.open_file import OpenFile
from cgnsview.gui.workbench import Workbench


class Watcher(QObject):
    def __init__(self, window: Workbench, saver: Saver) -> None:
        super().__init__(window)
        self._window, self._saver = window, saver
        self._told: set[OpenFile] = set()
        self._looking = False
        # Polled: change notices do not arrive from the network drives where meshes usually live.
        timer = QTimer(self, interval=3000)
        timer.timeout.connect(self.look)
        timer.start()
        window.file_removed.connect(self._forget)

    def look(self) -> None:
        file = self._window.current
        if file is None or file.document.path is None or file.busy or self._looking:
            return
        self._looking = True

        def seen(changed: bool) -> None:
            self._looking = False
            if not changed or file.busy or file not in self._window.files:
                self._forget(file)
            elif file not in self._told:
                self._told.add(file)
                offer = {"Reload": lambda: self._saver.reload(file)}
                self._window.warn(f"{file.title} was changed by another program.", offer, about=file)

        self._window.tasks.run("", file.document.changed_on_disk, seen, lambda _: seen(False), owner=self)

    def _forget(self, file: OpenFile) -> None:
        self._told.discard(file)
