"""The editor for a table of names, such as FlowSolutionPointers."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import partial

import numpy as np
from PySide6.QtWidgets import QHBoxLayout

from cgnsview.gui.common import widgets
from cgnsview.gui.editors.combo_boxes import NameComboBox
from cgnsview.gui.editors.editor import Change, Editor, with_value
from cgnsview.sids import references, views
from cgnsview.sids.spec import NodeSpec
from cgnsview.tree import edits
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.values import to_array

_ROWS = 8
# A larger table is edited in the Data panel.
_MAX_CHARACTERS = 4 << 20


def _characters(name: str, width: int) -> np.ndarray:
    data = to_array([name], width=width)
    assert data is not None
    return data.read_flat(0, data.size)


def with_name(place: Place, index: int, name: str) -> Node:
    """The root with one entry of a table of names changed. The other entries keep their exact bytes."""
    names = views.names(place.node)
    if len(place.node.shape) < 2 or index >= len(names):
        raise EditError("Another edit has changed the shape of the table", path=place.path)
    if names[index] == name:
        return place.root.node
    width = place.node.shape[0]
    positions = index * width + np.arange(width)
    return edits.set_entries(place.root.node, place.path, positions, _characters(name, width))


def _append_entry(place: Place) -> Node:
    assert place.node.data is not None
    return with_value(
        place, np.hstack([place.node.data.read(), _characters("Null", place.node.shape[0])[:, None]])
    )


def _remove_last_entry(place: Place) -> Node:
    assert place.node.data is not None
    if place.node.shape[1] < 2:
        raise EditError("A table needs at least one entry", path=place.path)
    return with_value(place, place.node.data.read()[:, :-1])


@dataclass(frozen=True)
class NamesState:
    names: list[str]
    shape: tuple[int, ...]
    options: list[str]
    targets: dict[str, str]


class NamesEditor(Editor[NamesState]):
    wide = True

    @classmethod
    def read(cls, place: Place, spec: NodeSpec | None) -> NamesState | None:
        data = place.node.data
        small = data is not None and len(data.shape) > 1 and data.size <= _MAX_CHARACTERS
        if not small or not (names := views.names(place.node)):
            return None
        options = references.candidates(place) if spec else []
        found = {name: references.resolve(place, name) for name in set(names)} if options else {}
        targets = {name: target.path for name, target in found.items() if target}
        return NamesState(names, place.node.shape, [*options, "Null"] if options else [], targets)

    @classmethod
    def layout_key(cls, state: NamesState) -> Hashable:
        return bool(state.options), len(state.shape)

    def build(self, state: NamesState) -> None:
        self._first = 0
        self.titles = [widgets.label("", "muted") for _ in range(_ROWS)]
        self.pickers = [
            NameComboBox(f"{self.title} {row + 1}", partial(self._enter, row)) for row in range(_ROWS)
        ]
        self.jumps = [self.jump_button(partial(self._target, row)) for row in range(_ROWS)]
        for row, line in enumerate(zip(self.titles, self.pickers, self.jumps, strict=True)):
            for column, widget in enumerate(line):
                self.grid.addWidget(widget, row, column)
        self._count = widgets.label("", "muted")
        self.previous = widgets.tool_button(
            "chevron-left", "Earlier entries", lambda: self._change_page(-_ROWS)
        )
        self.next = widgets.tool_button("chevron-right", "Later entries", lambda: self._change_page(_ROWS))
        footer = QHBoxLayout()
        footer.addWidget(self._count, 1)
        for button in (self.previous, self.next):
            button.setProperty("enabled_when_read_only", True)
            footer.addWidget(button)
        if len(state.shape) == 2:
            footer.addWidget(
                widgets.tool_button("plus", "Add an entry", lambda: self.changed.emit(_append_entry, None))
            )
            footer.addWidget(
                widgets.tool_button(
                    "minus", "Remove the last entry", lambda: self.changed.emit(_remove_last_entry, None)
                )
            )
        self.grid.addLayout(footer, _ROWS, 0, 1, -1)

    def display(self, state: NamesState) -> None:
        count = len(state.names)
        self._first = min(self._first, (count - 1) // _ROWS * _ROWS)
        for row in range(_ROWS):
            index = self._first + row
            self.titles[row].setVisible(index < count)
            self.pickers[row].setVisible(index < count)
            self.jumps[row].setVisible(index < count and bool(state.options))
            if index < count:
                at = np.unravel_index(index, state.shape[1:], order="F")
                self.titles[row].setText(", ".join(str(part + 1) for part in at))
                self.pickers[row].show_name(state.options, state.names[index])
                self.jumps[row].setEnabled(bool(self._target(row)))
        last = min(self._first + _ROWS, count)
        self._count.setText(f"{self._first + 1:,} to {last:,} of {count:,}")
        self.previous.setEnabled(self._first > 0)
        self.next.setEnabled(last < count)

    def _target(self, row: int) -> str:
        return self.state.targets.get(self.state.names[self._first + row], "")

    def _change_page(self, step: int) -> None:
        for text_input in self.text_inputs():
            text_input.commit()
        if not any(text_input.refused for text_input in self.text_inputs()):
            self._first += step
            self.display(self.state)

    def _enter(self, row: int, text: str) -> None:
        def change() -> Change:
            name = text.strip() or ("Null" if self.state.options else "")
            _characters(name, self.state.shape[0])
            return partial(with_name, index=self._first + row, name=name)

        self.submit(self.pickers[row].entry, change)
