"""Editors for free text, and the read-only summary of an array that is edited in the Data panel."""

from dataclasses import dataclass

from PySide6.QtCore import Signal

from cgnsview.gui.common import widgets
from cgnsview.gui.common.widgets import wrapped
from cgnsview.gui.editors.editor import Change, Editor, with_value
from cgnsview.gui.editors.inputs import LineInput, MultilineInput
from cgnsview.gui.editors.units import unit_note
from cgnsview.sids.spec import NodeSpec, ValueKind
from cgnsview.tree.errors import EditError
from cgnsview.tree.place import Place
from cgnsview.tree.text import decode, shape_text

# Laying out a longer text would block the window. The Data panel shows a text of any length.
_MAX_CHARACTERS = 32 << 10


def _text_of(place: Place, spec: NodeSpec | None) -> str | None:
    data = place.node.data
    if data is None:
        return "" if spec and spec.kind is ValueKind.TEXT else None
    if data.data_type != "C1" or len(data.shape) > 1 or data.size > _MAX_CHARACTERS:
        return None
    raw = data.read().tobytes().rstrip(b"\0")
    if raw == b" ":  # How an empty text is stored.
        return ""
    # An edit would lose the bytes after a NUL, and Qt is slow to wrap a very long word.
    unsuited = (b"\0" in raw and data.size > 64) or max(map(len, raw.split()), default=0) > 2000
    return None if unsuited else decode(raw)


def _text_change(text: str) -> Change:
    if "\0" in text:
        raise EditError("Text cannot contain a NUL character")
    return lambda place: with_value(place, text)


class LineEditor(Editor[str]):
    @classmethod
    def read(cls, place: Place, spec: NodeSpec | None) -> str | None:
        text = _text_of(place, spec)
        supported = text is not None and len(text) <= 200 and "\n" not in text
        return (
            text.rstrip(" ")
            if text is not None and supported and place.node.label != "Descriptor_t"
            else None
        )

    def build(self, state: str) -> None:
        self.entry = LineInput(self.title, lambda text: self.submit(self.entry, lambda: _text_change(text)))
        self.grid.addWidget(self.entry)

    def display(self, state: str) -> None:
        self.entry.show_text(state)


class TextEditor(Editor[str]):
    wide = True

    @classmethod
    def read(cls, place: Place, spec: NodeSpec | None) -> str | None:
        return _text_of(place, spec)

    def build(self, state: str) -> None:
        self.box = MultilineInput(self.title, self._enter)
        self.box.setToolTip("To apply the text, press Ctrl+Enter or leave the box")
        self.grid.addWidget(self.box)

    def display(self, state: str) -> None:
        self.box.show_text(state.replace("\r\n", "\n"))
        lines = min(14, 3 + state.count("\n") + len(state) // 45)
        self.box.setFixedHeight(lines * self.fontMetrics().lineSpacing() + 12)

    def _enter(self, text: str) -> None:
        self.submit(
            self.box, lambda: _text_change(text.replace("\n", "\r\n") if "\r\n" in self.state else text)
        )


@dataclass(frozen=True)
class ArraySummaryState:
    text: str
    note: str
    path: str


class ArraySummary(Editor[ArraySummaryState]):
    opened = Signal(str)

    @classmethod
    def read(cls, place: Place, spec: NodeSpec | None) -> ArraySummaryState | None:
        node = place.node
        if node.data is None:
            return None
        note = unit_note(place) if node.label == "DataArray_t" else ""
        return ArraySummaryState(f"{node.data_type}, {shape_text(node.shape)}", note, place.path)

    def build(self, state: ArraySummaryState) -> None:
        self.label = wrapped()
        self.button = widgets.tool_button(
            "table", "Show in the Data panel", lambda: self.opened.emit(self.state.path)
        )
        self.button.setProperty("enabled_when_read_only", True)
        self.grid.addWidget(self.label, 0, 0)
        self.grid.addWidget(self.button, 0, 1)
        self.grid.setColumnStretch(0, 1)

    def display(self, state: ArraySummaryState) -> None:
        self.label.setText(state.text)
        self.note(state.note)
