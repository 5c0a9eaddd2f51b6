"""One open document, and the state that the panels share about it."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from cgnsview.gui.tasks import Tasks
from cgnsview.tree.edits import Edit
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.follow import follow
from cgnsview.tree.node import Node

if TYPE_CHECKING:
    from cgnsview.checks.report import Report
    from cgnsview.document import Document
    from cgnsview.scene.identify import Pick


class OpenFile(QObject):
    """Lives on the GUI thread. Changes to the document run one at a time, in order, on a worker."""

    root_changed = Signal()
    # The history, the file's name or whether it is saved changed, with or without the root.
    state_changed = Signal()
    selection_changed = Signal()
    report_changed = Signal()
    hidden_changed = Signal()
    picked = Signal()
    regions_requested = Signal(object, bool)  # regions, whether to zoom to them
    entry_requested = Signal(str, object)  # path, flat position
    element_requested = Signal(str, object)  # zone's path, cell index
    refused = Signal(object, object)  # error, (description, edit) or None

    def __init__(self, document: Document, tasks: Tasks, untitled: str = "Untitled") -> None:
        super().__init__()
        self.document = document
        self.tasks = tasks
        self.root: Node = document.root
        self.selection: tuple[str, ...] = ()
        self.hidden: frozenset[str] = frozenset()
        # A borrowed document belongs to a script, which goes on using it after the window has closed.
        self.borrowed = False
        self.report: Report | None = None
        self.pick: Pick | None = None
        self._untitled = untitled
        self._queue: deque[Callable[[], object]] = deque()

    @property
    def title(self) -> str:
        return self.document.path.name if self.document.path else self._untitled

    @property
    def busy(self) -> bool:
        """Whether a change to the document is running or waiting."""
        return bool(self._queue)

    def select(self, paths: Iterable[str]) -> None:
        if (selection := tuple(paths)) != self.selection:
            self.selection = selection
            self.selection_changed.emit()

    def set_hidden(self, paths: Iterable[str]) -> None:
        """Hide these nodes, and all below them, in 3D."""
        if (hidden := frozenset(paths)) != self.hidden:
            self.hidden = hidden
            self.hidden_changed.emit()

    def set_report(self, report: Report | None) -> None:
        self.report = report
        self.report_changed.emit()

    def set_pick(self, pick: Pick | None) -> None:
        self.pick = pick
        self.picked.emit()

    def apply(
        self,
        description: str,
        edit: Edit,
        on_done: Callable[[], object] | None = None,
        on_error: Callable[[CgnsError], object] | None = None,
    ) -> None:
        """Make one undoable edit. Without `on_error`, the window says why it was refused."""
        self.enqueue(
            description,
            lambda: self.document.apply(description, edit),
            on_done,
            on_error or (lambda error: self.refused.emit(error, (description, edit))),
        )

    def enqueue(
        self,
        title: str,
        work: Callable[[], object],
        on_done: Callable[[], object] | None = None,
        on_error: Callable[[CgnsError], object] | None = None,
    ) -> None:
        """Run `work`, which may change the document, after all that was queued before it."""

        def finish(then: Callable[[], object] | None) -> None:
            root = self.document.root
            self._queue.popleft()
            if self._queue:
                self._queue[0]()
            self._publish(root)
            if then:
                then()

        def fail(error: CgnsError) -> None:
            finish(lambda: on_error(error) if on_error else self.refused.emit(error, None))

        def start() -> None:
            self.tasks.run(
                title, work, lambda _: finish(on_done), fail, on_cancel=lambda: finish(None), owner=self
            )

        self._queue.append(start)
        if len(self._queue) == 1:
            start()

    def when_idle(self, then: Callable[[], object]) -> None:
        """Call `then` once the changes queued so far are made."""
        if self.busy:
            self.enqueue("", lambda: None, then)
        else:
            then()

    def _publish(self, root: Node) -> None:
        if root is not self.root:
            old, self.root = self.root, root
            selection = tuple(dict.fromkeys(filter(None, (follow(old, root, p) for p in self.selection))))
            hidden = frozenset(filter(None, (follow(old, root, path) for path in self.hidden)))
            selection_moved, hidden_moved = selection != self.selection, hidden != self.hidden
            self.selection, self.hidden = selection, hidden
            self.root_changed.emit()
            if selection_moved:
                self.selection_changed.emit()
            if hidden_moved:
                self.hidden_changed.emit()
        self.state_changed.emit()
