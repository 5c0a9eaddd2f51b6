"""Editors for an interface's Transform, and for whether the interface is periodic."""

from collections.abc import Hashable
from functools import partial

from PySide6.QtWidgets import QCheckBox

from cgnsview.gui.common import widgets
from cgnsview.gui.editors.combo_boxes import ChoiceComboBox
from cgnsview.gui.editors.editor import Editor, is_placeholder, without_node
from cgnsview.gui.editors.numbers import with_entries
from cgnsview.sids import views
from cgnsview.sids.spec import NodeSpec
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place

_DIRECTIONS = {"+i": 1, "−i": -1, "+j": 2, "−j": -2, "+k": 3, "−k": -3, "0": 0}
_NAMES = {direction: name for name, direction in _DIRECTIONS.items()}


def with_axis_mapped(transform: list[int], axis: int, direction: int) -> list[int]:
    """`transform` with `axis` mapped to `direction`. An axis that had this direction gets the unused one."""
    result = [*transform[:axis], direction, *transform[axis + 1 :]]
    for other, value in enumerate(transform):
        if other != axis and direction and abs(value) == abs(direction):
            free = [target for target in range(1, len(result) + 1) if target not in map(abs, result)]
            target = abs(transform[axis]) if abs(transform[axis]) in free else free[0]
            result[other] = target if value > 0 else -target
    return result


class TransformEditor(Editor[list[int]]):
    wide = True

    @classmethod
    def read(cls, place: Place, spec: NodeSpec | None) -> list[int] | None:
        values = views.integers(place.node)
        supported = spec is not None and place.node.name == "Transform" and place.node.label != "DataArray_t"
        return values if supported and 0 < len(values) <= 3 else None

    @classmethod
    def layout_key(cls, state: list[int]) -> Hashable:
        return len(state)

    def build(self, state: list[int]) -> None:
        axes = "ijk"[: len(state)]
        self.choices = [
            ChoiceComboBox(f"Transform {name}", partial(self._choose, axes.index(name))) for name in axes
        ]
        for axis, choice in enumerate(self.choices):
            self.grid.addWidget(widgets.label(f"{axes[axis]} →", "muted"), 0, 2 * axis)
            self.grid.addWidget(choice, 0, 2 * axis + 1)

    def display(self, state: list[int]) -> None:
        options = [name for name, direction in _DIRECTIONS.items() if abs(direction) <= len(state)]
        for choice, direction in zip(self.choices, state, strict=True):
            choice.show_choice(options, _NAMES.get(direction, str(direction)))

    def _choose(self, axis: int, name: str) -> None:
        def change(place: Place) -> Node:
            transform = with_axis_mapped(views.integers(place.node), axis, _DIRECTIONS[name])
            return with_entries(place, range(len(transform)), transform)

        self.changed.emit(change, None)


class PeriodicEditor(Editor[bool]):
    """Adds or removes the Periodic node. Its centre, angle and translation have rows of their own."""

    @classmethod
    def read(cls, place: Place, spec: NodeSpec | None) -> bool | None:
        return not is_placeholder(place) if spec and spec.label == "Periodic_t" else None

    def build(self, state: bool) -> None:
        self.box = QCheckBox("Rotated or translated")
        self.box.setAccessibleName(self.title)
        self.box.clicked.connect(self._switch)
        self.grid.addWidget(self.box)

    def display(self, state: bool) -> None:
        self.box.setChecked(state)

    def _switch(self, periodic: bool) -> None:
        # A missing node is created before any change is applied to it, so adding Periodic needs no further
        # edit.
        self.changed.emit((lambda place: place.root.node) if periodic else without_node, None)
