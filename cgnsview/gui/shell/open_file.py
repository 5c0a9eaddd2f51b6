"""An open document with its edit queue, and the state that panels share, such as the selection."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QObject, Signal

from cgnsview.gui.workers.tasks import Tasks
from cgnsview.tree.edits import Edit
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.follow import follow
from cgnsview.tree.node import Node

if TYPE_CHECKING:
    from cgnsview.checks.report import Report
    from cgnsview.document import Document
    from cgnsview.scene.compose.identify import Pick


class _QueuedStep(NamedTuple):
    title: str
    work: Callable[[], object]
    on_done: Callable[[], object] | None
    on_error: Callable[[CgnsError], object] | None
    # Later steps depend on an edit (a save, an undo, a paste after a cut), so cancelling it stops them too.
    is_edit: bool


class OpenFile(QObject):
    """Use this only on the GUI thread. Changes to the document run on a worker, one at a time, in order."""

    root_changed = Signal()
    # The history, the file name or the modified flag changed. The root may be the same.
    state_changed = Signal()
    selection_changed = Signal()
    report_changed = Signal()
    hidden_changed = Signal()
    picked = Signal()
    regions_requested = Signal(object, bool)  # regions, whether to zoom to them
    entry_requested = Signal(str, object)  # path, flat position
    element_requested = Signal(str, object)  # zone's path, cell index
    cell_reached = Signal(str, object)  # zone's path and cell index, after Go To has shown the cell
    place_requested = Signal(str)  # a text for Go To
    refused = Signal(object, object)  # error, (description, edit) or None
    cancelled = Signal(object, object)  # titles of the cancelled steps, function that resumes them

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
        self._queue: deque[_QueuedStep] = deque()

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
        """Make one undoable edit. If it is refused and there is no `on_error`, the window shows the cause."""
        on_error = on_error or (lambda error: self.refused.emit(error, (description, edit)))
        self._add(
            _QueuedStep(description, lambda: self.document.apply(description, edit), on_done, on_error, True)
        )

    def enqueue(
        self,
        title: str,
        work: Callable[[], object],
        on_done: Callable[[], object] | None = None,
        on_error: Callable[[CgnsError], object] | None = None,
    ) -> None:
        """Run `work`, which may change the document, after all steps that are already queued."""
        self._add(_QueuedStep(title, work, on_done, on_error, is_edit=False))

    def when_idle(self, then: Callable[[], object]) -> None:
        """Call `then` once no change is running or waiting."""
        if self.busy:
            self.enqueue("", lambda: None, lambda: self.when_idle(then))
        else:
            then()

    def _add(self, *steps: _QueuedStep) -> None:
        was_idle = not self._queue
        self._queue.extend(steps)
        if was_idle:
            self._start()

    def _start(self) -> None:
        step = self._queue[0]

        def done(_: object) -> None:
            self._finish()
            if step.on_done:
                step.on_done()

        def failed(error: CgnsError) -> None:
            self._finish()
            if step.on_error:
                step.on_error(error)
            else:
                self.refused.emit(error, None)

        on_cancel = self._cancel_queue if step.is_edit else self._finish
        self.tasks.run(step.title, step.work, done, failed, on_cancel=on_cancel, owner=self)

    def _finish(self) -> None:
        root = self.document.root
        self._queue.popleft()
        if self._queue:
            self._start()
        self._emit_changes(root)

    def _cancel_queue(self) -> None:
        """Cancel all queued steps, so that a later save does not seem to include the cancelled edit."""
        steps = list(self._queue)
        self._queue.clear()
        self._emit_changes(self.document.root)
        self.cancelled.emit([step.title for step in steps if step.title], lambda: self._add(*steps))

    def _emit_changes(self, root: Node) -> None:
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
