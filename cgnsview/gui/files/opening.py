"""Opens a tab for a file on disk, a new file or the demo."""

from collections import deque
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QFileDialog

import cgnsview
from cgnsview.document import Document
from cgnsview.gui.files.recent import RecentFiles
from cgnsview.gui.shell.actions import ActionSpec
from cgnsview.gui.shell.open_file import OpenFile
from cgnsview.gui.shell.workbench import Workbench
from cgnsview.sids import build
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.place import Place

FILTER = "CGNS files (*.cgns *.cgns.* *.cgn *.hdf *.hdf5 *.h5 *.adf);;All files (*)"


class Opener(QObject):
    def __init__(self, window: Workbench) -> None:
        super().__init__(window)
        self._window = window
        # Files open one after another, so that their tabs stand in the order asked for.
        self._pending: deque[tuple[Path, str]] = deque()
        keys = QKeySequence.StandardKey
        window.add_action(
            "File", ActionSpec("new", "&New", self.new, "file-plus-outline", keys.New, section="open")
        )
        window.add_action(
            "File",
            ActionSpec(
                "open", "&Open…", self.choose, "folder-open-outline", keys.Open, section="open", toolbar=True
            ),
        )
        window.add_action(
            "Help", ActionSpec("demo", "Open the &Demo", self.demo, "cube-outline", section="demo")
        )
        window.add_action(
            "Help",
            ActionSpec(
                "broken_demo",
                "Open the Demo with &Faults",
                lambda: self.demo(True),
                "cube-off-outline",
                section="demo",
            ),
        )
        self.recent = RecentFiles(window)
        window.open_requested.connect(self.open)

    def new(self) -> None:
        self.add(Document(build.tree(build.base("Base", 3, 3))))

    def choose(self) -> None:
        names, _ = QFileDialog.getOpenFileNames(self._window, "Open", self.recent.folder(), FILTER)
        for name in names:
            self.open(Path(name))

    def demo(self, broken: bool = False) -> None:
        def make() -> Document:
            from cgnsview.demo import demo_tree

            return Document(demo_tree(broken=broken))

        title = "Demo with faults" if broken else "Demo"
        self._window.tasks.run("Making the demo", make, lambda document: self.add(document, title))

    def open(self, path: Path, node: str = "") -> None:
        """Open `path` and select `node`, or go to its tab if it is open already."""
        self._pending.append((path, node))
        if len(self._pending) == 1:
            self._open_first()

    def _open_first(self) -> None:
        path, tasks = self._pending[0][0], self._window.tasks
        tasks.run(
            f"Opening {path.name}",
            lambda: cgnsview.open(path),
            self._on_opened,
            self._on_open_failed,
            on_cancel=self._pending.clear,
        )

    def _advance(self) -> tuple[Path, str]:
        ended = self._pending.popleft()
        if self._pending:
            self._open_first()
        return ended

    def _on_open_failed(self, error: CgnsError) -> None:
        self._advance()
        self._window.tasks.failed.emit(error)

    def _on_opened(self, document: Document) -> None:
        path, node = self._advance()
        file = self._tab_of(document.path)
        if file:
            document.close()
            self._window.set_current(file)
        else:
            file = self.add(document)
        self.recent.add(path.absolute())
        if node:
            self._select(file, node)

    def add(self, document: Document, untitled: str = "Untitled", borrowed: bool = False) -> OpenFile:
        file = OpenFile(document, self._window.tasks, untitled)
        file.borrowed = borrowed
        self._window.add_file(file)
        return file

    def _tab_of(self, path: Path | None) -> OpenFile | None:
        return next((file for file in self._window.files if path and file.document.path == path), None)

    def _select(self, file: OpenFile, node: str) -> None:
        root = Place(file.root)
        self._window.tasks.run("Reading the tree", lambda: [root.at(node).path], file.select)
