"""Autosave: stores unsaved edits as they are made, and offers to restore them after a crash."""

import threading
from collections.abc import Callable
from datetime import datetime
from functools import partial

from PySide6.QtCore import QObject

import cgnsview
from cgnsview.document import Document
from cgnsview.gui.files.opening import Opener
from cgnsview.gui.shell.open_file import OpenFile
from cgnsview.gui.shell.workbench import Workbench
from cgnsview.gui.workers.scheduler import Priority
from cgnsview.storage.recovery import Journal, JournalState, Unsaved, left_by_crashes
from cgnsview.tree.errors import CgnsError


class _FileAutosaver(QObject):
    def __init__(self, window: Workbench, file: OpenFile) -> None:
        super().__init__(window)
        self._window, self._file = window, file
        self._journal: Journal | None = None
        self._writing = threading.Lock()
        self._latest_state: JournalState | None = None
        self._ended = False
        file.state_changed.connect(self.autosave)

    def autosave(self, then: Callable[[], object] | None = None) -> None:
        state = self._file.document._state()
        if state == self._latest_state:
            return
        self._latest_state = state

        def store() -> None:
            with self._writing:
                # A later state may have overtaken this one while it waited.
                if not self._ended and self._latest_state is state:
                    self._journal = self._journal or Journal()
                    self._journal.store(state)
                    if then:
                        then()

        self._window.tasks.run("", store, on_error=self._on_error, owner=self, priority=Priority.PICTURE)

    def end(self) -> None:
        self._ended = True
        with self._writing:
            if self._journal:
                self._journal.discard()

    def _on_error(self, error: CgnsError) -> None:
        text = f"Autosave failed for {self._file.title}. Save soon, or a crash would lose your edits. {error}"
        self._window.warn(text, about=self._file)


class Autosaver(QObject):
    def __init__(self, window: Workbench, opener: Opener) -> None:
        super().__init__(window)
        self._window, self._opener = window, opener
        self._autosavers: dict[OpenFile, _FileAutosaver] = {}
        window.file_added.connect(self._add)
        window.file_removed.connect(self._remove)
        window.closing.connect(self._end_all)

    def offer_recovered(self) -> None:
        self._window.tasks.run("", left_by_crashes, self._offer)

    def _add(self, file: OpenFile) -> None:
        self._autosavers[file] = _FileAutosaver(self._window, file)

    def _remove(self, file: OpenFile) -> None:
        autosaver = self._autosavers.pop(file)
        self._window.tasks.drop_owned(autosaver)
        autosaver.end()
        autosaver.deleteLater()

    def _end_all(self) -> None:
        for autosaver in self._autosavers.values():
            autosaver.end()

    def _offer(self, found: list[Unsaved]) -> None:
        for unsaved in reversed(found):
            name = unsaved.file.name if unsaved.file else "a new file"
            when = datetime.fromtimestamp(unsaved.time).strftime("%d %b %H:%M:%S")
            text = f"Edits to {name} were not saved when cgnsview last ended ({when})."
            if unsaved.file_has_changed:
                text += " The file has changed since, so check the restored edits before you save."
            self._window.warn(
                text, {"Restore": partial(self._restore, unsaved), "Discard": unsaved.discard}, "note"
            )

    def _restore(self, unsaved: Unsaved) -> None:
        def rebuild() -> Document:
            document = cgnsview.open(unsaved.file) if unsaved.file else Document()
            document.apply("Restore unsaved edits", unsaved.restore)
            return document

        def show(document: Document) -> None:
            untouched = [file for file in self._window.files if not (file.busy or file.document.history)]
            for file in untouched:
                if document.path and file.document.path == document.path:
                    self._window.remove_file(file)
            # The old recovery data is deleted only after the new data is written.
            self._autosavers[self._opener.add(document, "Recovered")].autosave(unsaved.discard)

        self._window.tasks.run("Restoring edits", rebuild, show)
