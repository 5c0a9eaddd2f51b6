"""The Save, Save As, Reload and Close commands, which ask before any edit or data could be lost."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QFileDialog

import cgnsview
from cgnsview.document import Document
from cgnsview.gui.common import widgets
from cgnsview.gui.files.opening import Opener
from cgnsview.gui.shell.actions import ActionSpec
from cgnsview.gui.shell.open_file import OpenFile
from cgnsview.gui.shell.workbench import Workbench
from cgnsview.storage.damage import without_damage
from cgnsview.storage.reapply import reapply_edits
from cgnsview.storage.saving import (
    ChangedOnDiskError,
    DamagedNodeError,
    FileLockedError,
    ValuesLostError,
    conversion_losses,
)
from cgnsview.tree.errors import CgnsError

_FILTERS = {"hdf5": "CGNS in HDF5 (*.cgns *.hdf *.h5)", "adf": "CGNS in ADF (*.cgns *.adf)"}
Then = Callable[[], object] | None


class _SaveRequest(NamedTuple):
    """The arguments of `Document.save`. Each question that the user agrees to sets one more of them."""

    path: Path | None = None
    container: str | None = None
    overwrite_changes: bool = False
    ignore_lock: bool = False


class Saver(QObject):
    def __init__(self, window: Workbench, opener: Opener) -> None:
        super().__init__(window)
        self._window, self._opener = window, opener
        keys = QKeySequence.StandardKey
        self._add_action("save", "&Save", self.save, "content-save-outline", keys.Save)
        self._add_action("save_as", "Save &As…", self.save_as, "content-save-edit-outline", "Ctrl+Shift+S")
        self._add_action("reload", "&Reload", self.reload, "reload", "Ctrl+R")
        self._add_action("close", "&Close", self.close, "close", "Ctrl+W")

    def _add_action(
        self,
        name: str,
        title: str,
        run: Callable[[OpenFile], object],
        icon: str,
        keys: str | QKeySequence.StandardKey,
    ) -> None:
        window = self._window

        def enabled() -> bool:
            return window.current is not None and (
                name != "reload" or window.current.document.path is not None
            )

        spec = ActionSpec(
            name,
            title,
            lambda: window.current and run(window.current),
            icon,
            keys,
            enabled,
            section="save",
            toolbar=name == "save",
        )
        window.add_action("File", spec)

    def save(self, file: OpenFile, then: Then = None) -> None:
        self._window.commit_requested.emit()
        if file.document.path is None:
            self.save_as(file, then)
        else:
            self._write(file, _SaveRequest(), then)

    def save_as(self, file: OpenFile, then: Then = None) -> None:
        self._window.commit_requested.emit()
        document = file.document
        start = document.path or Path(self._opener.recent.folder()) / f"{file.title}.cgns"
        name, chosen = QFileDialog.getSaveFileName(
            self._window, "Save As", str(start), ";;".join(_FILTERS.values()), _FILTERS[document.container]
        )
        if not name:
            return
        path = Path(name)
        # The dialog asked about replacing `name` only, so an existing file of another name is left alone.
        if not path.suffix and not path.exists() and not path.with_suffix(".cgns").exists():
            path = path.with_suffix(".cgns")
        container = next((key for key, text in _FILTERS.items() if text == chosen), document.container)

        def proceed(losses: list[str]) -> None:
            detail = "\n".join(["Every node and value is kept, but:", *losses])
            if not losses or widgets.ask(self._window, f"Save as {container.upper()}?", detail, "Save"):
                self._write(file, _SaveRequest(path, container, overwrite_changes=True), then)

        if container == document.container:
            proceed([])
        else:
            root = file.root
            self._window.tasks.run(
                "Reading the tree", lambda: conversion_losses(root, container), proceed, owner=file
            )

    def reload(self, file: OpenFile, asked: bool = False, keep_edits: bool = False) -> None:
        path = file.document.path
        if path is None:
            return
        if file.document.modified and not (asked or keep_edits):
            detail = "Your unsaved edits will be lost."
            if not widgets.ask(self._window, f"Reload {file.title}?", detail, "Reload"):
                return
        root, saved_root = file.root, file.document.saved_root

        def read() -> Document:
            document = cgnsview.open(path)
            if keep_edits:
                document.apply("Keep my edits", partial(reapply_edits, saved_root, root))
            return document

        def replace_tab(document: Document) -> None:
            fresh = self._opener.add(document)
            fresh.select(file.selection)
            # An edit made while the file was being read again is not thrown away.
            if file.root is root and not file.busy:
                self._window.remove_file(file)

        self._window.tasks.run(f"Opening {path.name}", read, replace_tab, owner=file)

    def close(self, file: OpenFile, then: Then = None) -> None:
        """Close `file`, asking first about unsaved edits. `then` is called only if it did close."""
        self._window.commit_requested.emit()
        file.when_idle(lambda: self._close_now(file, then))

    def _close_now(self, file: OpenFile, then: Then) -> None:
        if file not in self._window.files:
            return
        if file.document.modified:
            self._window.set_current(file)
            detail = (
                "The script that opened the file keeps the changes."
                if file.borrowed
                else "If you do not save, the changes will be lost."
            )
            answer = widgets.ask(
                self._window, f"Save the changes to {file.title}?", detail, "Save", "Don't Save"
            )
            if answer == "Save":
                self.save(file, lambda: self.close(file, then))
            if answer != "Don't Save":
                return
        self._window.remove_file(file)
        if then:
            then()

    def _resolve_conflict(self, file: OpenFile, request: _SaveRequest, then: Then) -> None:
        answer = widgets.ask(
            self._window,
            f"{file.title} was changed by another program since you opened it.",
            "Overwrite discards the other program's changes. Reload discards your edits.",
            "Save As…",
            "Overwrite",
            "Reload",
        )
        if answer == "Save As…":
            self.save_as(file, then)
        elif answer == "Overwrite":
            self._write(file, request._replace(overwrite_changes=True), then)
        elif answer == "Reload":
            self.reload(file, asked=True)

    def _ask_about_lock(self, file: OpenFile, request: _SaveRequest, reason: str, then: Then) -> None:
        name = request.path.name if request.path else file.title
        answer = widgets.ask(
            self._window,
            f"{name} was not saved: {reason}.",
            "If a solver is writing this file and you replace it, all that the solver writes from now on will"
            " be lost. Wait until it has finished, or save under another name.",
            "Save As…",
            "Replace Anyway",
        )
        if answer == "Save As…":
            self.save_as(file, then)
        elif answer == "Replace Anyway":
            self._write(file, request._replace(ignore_lock=True), then)

    def _save_readable_part(self, file: OpenFile, then: Then) -> None:
        """Ask for a new name, because the damaged original may still be useful."""
        file.apply("Drop what cannot be read", without_damage, lambda: self.save_as(file, then))

    def _write(self, file: OpenFile, request: _SaveRequest, then: Then) -> None:
        def done() -> None:
            if path := file.document.path:
                self._opener.recent.add(path)
                self._window.notify(f"Saved {path}")
            if then:
                then()

        def failed(error: CgnsError) -> None:
            if isinstance(error, FileLockedError):
                self._ask_about_lock(file, request, error.reason, then)
                return
            if isinstance(error, ChangedOnDiskError):
                self._resolve_conflict(file, request, then)
                return
            offers: dict[str, Callable[[], object]] = {"Save As…": lambda: self.save_as(file, then)}
            if isinstance(error, DamagedNodeError):
                offers = {"Save What Can Be Read…": lambda: self._save_readable_part(file, then)}
            elif isinstance(error, ValuesLostError):
                # Saving under another name would fail too. Reloading helps only if the file is this tab's.
                is_own = file.document.path is not None and error.changed_file == str(file.document.path)
                keep = partial(self.reload, file, keep_edits=True)
                offers = {"Reload and Keep My Edits": keep} if is_own else {}
            self._window.warn(f"{error}. Your edits are still here.", offers, "error", about=file)

        file.enqueue(f"Saving {file.title}", partial(file.document.save, **request._asdict()), done, failed)
