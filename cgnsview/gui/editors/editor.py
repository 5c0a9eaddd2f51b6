"""The base class of value editors, and the basic tree edits that they share."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any, Generic, TypeVar

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QAbstractButton, QGridLayout, QToolButton, QWidget

from cgnsview.gui.common import widgets
from cgnsview.gui.common.widgets import wrapped
from cgnsview.gui.editors.combo_boxes import ChoiceComboBox, NameComboBox
from cgnsview.gui.editors.inputs import LineInput, MultilineInput
from cgnsview.sids.spec import NodeSpec
from cgnsview.tree import edits
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.text import printable

EditorState = TypeVar("EditorState")
# A change takes the node's place in the latest tree, and returns the new root. It runs on a worker.
Change = Callable[[Place], Node]
SEVERAL_VALUES = "Several values"


class Editor(QWidget, Generic[EditorState]):
    """`read` runs on a worker and returns a state. The widget displays that state and emits changes."""

    changed = Signal(object, object)  # Change, the input that it came from or None
    message_requested = Signal(str, str, object)  # text, severity, button actions
    jump_requested = Signal(str)  # path
    # Whether the editor takes the full width of the form, below its title.
    wide = False

    def __init__(self, title: str, state: EditorState) -> None:
        super().__init__()
        self.title, self.state = title, state
        self.grid = QGridLayout(self)
        self.grid.setContentsMargins(0, 0, 0, 0)
        self.grid.setSpacing(4)
        self._note = wrapped("", "muted")
        self.build(state)
        self.grid.addWidget(self._note, self.grid.rowCount(), 0, 1, -1)
        self._note.hide()
        for text_input in self.text_inputs():
            text_input.reverted.connect(self._on_reverted)

    @classmethod
    def read(cls, place: Place, spec: NodeSpec | None) -> EditorState | None:
        """The state to display, or None if this editor does not support the node."""
        raise NotImplementedError

    @classmethod
    def merged_state(cls, state: EditorState, places: list[Place]) -> EditorState | None:
        """The state for several nodes, given the first node's state.

        None if they cannot be edited together.
        """
        return None

    @classmethod
    def layout_key(cls, state: EditorState) -> Hashable:
        """The widgets, and thus the focus, are reused for as long as this key stays the same."""
        return None

    def build(self, state: EditorState) -> None:
        """Put the widgets in `self.grid`."""
        raise NotImplementedError

    def display(self, state: EditorState) -> None:
        raise NotImplementedError

    def show_state(self, state: EditorState) -> None:
        self.state = state
        self.display(state)

    def note(self, text: str, role: str = "muted") -> None:
        """Show a note below the inputs. An empty text hides the note."""
        self._note.setText(printable(text))
        if role != self._note.property("role"):
            widgets.set_role(self._note, role)
        self._note.setVisible(bool(text))

    def submit(self, text_input: LineInput | MultilineInput | None, make: Callable[[], Change]) -> None:
        """Emit the change that `make` returns. If `make` raises `EditError`, mark the input as refused."""
        try:
            change = make()
        except EditError as error:
            self.refuse(text_input, error.cause)
        else:
            self.changed.emit(change, text_input)

    def refuse(self, text_input: LineInput | MultilineInput | None, cause: str) -> None:
        if text_input is not None:
            text_input.set_refused(True)
        self.message_requested.emit(cause, "error", None)
        self.display(self.state)

    def confirm(self, question: str, answer: str, change: Change) -> None:
        """Ask for confirmation below the editor, before a change that discards values."""
        button_actions = {answer: lambda: self.changed.emit(change, None), "Cancel": self._on_reverted}
        self.message_requested.emit(question, "warning", button_actions)
        self.display(self.state)

    def add_caption(self, text: str, row: int) -> None:
        """Add the title of one row of a wide editor, aligned with the titles of the form."""
        self.grid.addWidget(widgets.label(text, "muted"), row, 0)
        if self.grid.columnCount() < 3:
            self.grid.setColumnMinimumWidth(0, title_width(self))

    def jump_button(self, target: Callable[[], str]) -> QToolButton:
        button = widgets.tool_button(
            "arrow-right", "Go to that node", lambda: self.jump_requested.emit(target())
        )
        button.setProperty("enabled_when_read_only", True)
        return button

    def text_inputs(self) -> list[LineInput | MultilineInput]:
        return [*self.findChildren(LineInput), *self.findChildren(MultilineInput)]

    def set_read_only(self) -> None:
        """Disable editing. Text can still be selected and copied."""
        for text_input in self.text_inputs():
            text_input.setReadOnly(True)
        for kind in (ChoiceComboBox, NameComboBox, QAbstractButton):
            for widget in self.findChildren(kind):
                if not widget.property("enabled_when_read_only"):
                    widget.setEnabled(False)
        # Keep the text of a disabled combo box readable.
        self.setStyleSheet("QComboBox:disabled { color: palette(placeholder-text); }")

    def _on_reverted(self) -> None:
        self.message_requested.emit("", "error", None)


def title_width(widget: QWidget) -> int:
    return widget.fontMetrics().horizontalAdvance("0" * 11)


def is_placeholder(place: Place) -> bool:
    """Whether `place` is a placeholder for an optional child that the file does not have."""
    return place.root.find(place.path) is None


def with_value(place: Place, value: Any) -> Node:
    """The root with `value` at `place`. The root is unchanged if the node already has this text."""
    if isinstance(value, str) and place.node.data is not None and _is_text(place.node, value):
        return place.root.node
    return edits.update(place.root.node, place.path, value=value)


def _is_text(node: Node, text: str) -> bool:
    return node.data_type == "C1" and len(node.shape) == 1 and node.value == text


def without_node(place: Place) -> Node:
    """The root without this node, and without any wrapper node that would be left empty."""
    wrappers = ("GridConnectivityProperty_t", "AverageInterface_t")
    while place.parent and place.parent.node.label in wrappers and len(place.parent.node.children) == 1:
        place = place.parent
    return edits.remove(place.root.node, place.path)
