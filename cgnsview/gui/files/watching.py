"""Notices when another program changes an open file, and offers to reload it."""

from PySide6.QtCore import QObject, QTimer

from cgnsview.gui.files.saving import Saver
from cgnsview.gui.shell.open_file import OpenFile
from cgnsview.gui.shell.workbench import Workbench


class FileWatcher(QObject):
    def __init__(self, window: Workbench, saver: Saver) -> None:
        super().__init__(window)
        self._window, self._saver = window, saver
        self._notified: set[OpenFile] = set()
        self._is_polling = False
        # Polled: change notices do not arrive from the network drives where meshes usually live.
        timer = QTimer(self, interval=3000)
        timer.timeout.connect(self.look)
        timer.start()
        window.file_removed.connect(self._forget)

    def look(self) -> None:
        file = self._window.current
        if file is None or file.document.path is None or file.busy or self._is_polling:
            return
        self._is_polling = True

        def on_result(changed: bool) -> None:
            self._is_polling = False
            if not changed or file.busy or file not in self._window.files:
                self._forget(file)
            elif file not in self._notified:
                self._notified.add(file)
                offer = {"Reload": lambda: self._saver.reload(file)}
                self._window.warn(f"{file.title} was changed by another program.", offer, about=file)

        self._window.tasks.run(
            "", file.document.changed_on_disk, on_result, lambda _: on_result(False), owner=self
        )

    def _forget(self, file: OpenFile) -> None:
        self._notified.discard(file)
