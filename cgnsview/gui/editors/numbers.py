"""Editors for small numeric arrays: zone sizes, rind, vectors, exponents and section headers."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from cgnsview.gui.common import widgets
from cgnsview.gui.editors.combo_boxes import ChoiceComboBox
from cgnsview.gui.editors.editor import Change, Editor, is_placeholder
from cgnsview.gui.editors.inputs import LineInput
from cgnsview.gui.editors.units import unit_note
from cgnsview.sids import views
from cgnsview.sids.enumerations import ELEMENT_TYPES
from cgnsview.sids.spec import NodeSpec
from cgnsview.tree import edits
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.tabular.numbers import format_number, parse_typed
from cgnsview.tree.text import camel_case_to_words

_ZONE_SIZES = ("Vertices", "Cells", "Boundary vertices")


@dataclass(frozen=True)
class NumbersState:
    """`texts` is in stored order, which runs along the rows unless `by_column` is set."""

    texts: list[str]
    data_type: str
    rows: tuple[str, ...]
    columns: tuple[str, ...]
    absent: bool
    by_column: bool = False
    note: str = ""
    role: str = "muted"


def numbers_state(
    place: Place, rows: Sequence[str], columns: Sequence[str], by_column: bool = False
) -> NumbersState | None:
    """The editor state, or None unless the node has one number for each row and column."""
    values = views.numbers(place.node, "iufc")
    if values is None or values.size != len(rows) * len(columns):
        return None
    texts = [format_number(value) for value in values.ravel(order="F")]
    note = unit_note(place) if place.node.label == "DataArray_t" else ""
    return NumbersState(
        texts, place.node.data_type, tuple(rows), tuple(columns), is_placeholder(place), by_column, note
    )


def index_axes(place: Place, count: int) -> list[str]:
    """The titles i, j and k, or one empty title for an unstructured zone."""
    return [""] if count == 1 and views.zone_type(place) != "Structured" else list("ijk"[:count])


def with_entries(place: Place, positions: Sequence[int], values: Sequence[object]) -> Node:
    """The root with some entries changed. The other entries stay bit for bit the same."""
    old, new = views.numbers(place.node, "iufc"), np.array(values)
    same_size = old is not None and max(positions) < old.size
    if old is not None and same_size and np.array_equal(old.ravel(order="F")[list(positions)], new):
        return place.root.node
    return edits.set_entries(place.root.node, place.path, np.array(positions), new)


class NumbersEditor(Editor[NumbersState]):
    """Edits values whose entries the schema names, and any other array of up to three numbers."""

    @classmethod
    def read(cls, place: Place, spec: NodeSpec | None) -> NumbersState | None:
        shape, fields = place.node.shape, [camel_case_to_words(name) for name in spec.fields] if spec else []
        first = spec.shape[0] if spec and spec.shape else None
        if not shape or shape[0] > 8:
            return None
        axes = {"PhysicalDimension": "xyz", "IndexDimension": "ijk"}.get(str(first), "")[: shape[0]]
        if len(shape) == 2 and axes and shape[1] == 2:
            return numbers_state(place, fields or ["Before", "After"], axes)
        if len(shape) == 1 and len(fields) == shape[0] > 1:
            return numbers_state(place, fields, [""])
        return (
            numbers_state(place, [""], axes or [""] * shape[0]) if len(shape) == 1 and shape[0] <= 3 else None
        )

    @classmethod
    def layout_key(cls, state: NumbersState) -> Hashable:
        return state.rows, state.columns, state.by_column

    def build(self, state: NumbersState) -> None:
        self.wide = len(state.texts) > 1 or any(state.rows)
        self.entries: dict[int, LineInput] = {}
        top, left = int(any(state.columns)), int(any(state.rows))
        for column, title in enumerate(state.columns):
            self.grid.setColumnStretch(left + column, 1)
            if top:
                self.grid.addWidget(widgets.label(f" {title}", "muted"), 0, left + column)
        for row, row_title in enumerate(state.rows):
            if left:
                self.add_caption(row_title, top + row)
            for column, column_title in enumerate(state.columns):
                if state.by_column:
                    position = column * len(state.rows) + row
                else:
                    position = row * len(state.columns) + column
                name = " ".join(filter(None, (self.title, row_title, column_title)))
                self.entries[position] = LineInput(name, partial(self._enter, position))
                self.grid.addWidget(self.entries[position], top + row, left + column)

    def display(self, state: NumbersState) -> None:
        for position, entry in self.entries.items():
            entry.setPlaceholderText(state.texts[position] if state.absent else "")
            entry.show_text("" if state.absent else state.texts[position])
        self.note(state.note, state.role)

    def _enter(self, position: int, text: str) -> None:
        def change() -> Change:
            return partial(
                with_entries, positions=[position], values=[parse_typed(text, self.state.data_type)]
            )

        if text.strip() or not self.state.absent:
            self.submit(self.entries[position], change)


class ZoneSizeEditor(NumbersEditor):
    @classmethod
    def read(cls, place: Place, spec: NodeSpec | None) -> NumbersState | None:
        count = views.index_dimension(place) if spec and spec.label == "Zone_t" else None
        return numbers_state(place, _ZONE_SIZES, index_axes(place, count)) if count else None


class RindEditor(NumbersEditor):
    @classmethod
    def read(cls, place: Place, spec: NodeSpec | None) -> NumbersState | None:
        if spec is None or spec.label != "Rind_t" or place.node.shape not in ((2,), (4,), (6,)):
            return None
        return numbers_state(place, ["Before", "After"], index_axes(place, place.node.shape[0] // 2), True)


class SectionEditor(NumbersEditor):
    """Edits the element type by name, and ElementSizeBoundary (the count of leading boundary elements)."""

    @classmethod
    def read(cls, place: Place, spec: NodeSpec | None) -> NumbersState | None:
        supported = spec is not None and spec.label == "Elements_t" and views.integers(place.node)
        return numbers_state(place, ["Element type", "Boundary elements"], [""]) if supported else None

    def build(self, state: NumbersState) -> None:
        super().build(state)
        self.choice = ChoiceComboBox("Element type", self._choose)
        code = self.entries.pop(0)
        self.grid.replaceWidget(code, self.choice)
        code.setParent(None)

    def display(self, state: NumbersState) -> None:
        super().display(state)
        code = int(state.texts[0])
        known = 0 <= code < len(ELEMENT_TYPES)
        self.choice.show_choice(_TYPES_IN_ORDER, ELEMENT_TYPES[code] if known else f"Unknown ({code})")

    def _choose(self, name: str) -> None:
        self.changed.emit(partial(with_entries, positions=[0], values=[ELEMENT_TYPES.index(name)]), None)


def _type_order(name: str) -> tuple[int, int]:
    shapes = ["NODE", "BAR", "TRI", "QUAD", "TETRA", "PYRA", "PENTA", "HEXA", "MIXED", "NGON", "NFACE"]
    shape, count = name.partition("_")[0], name.rpartition("_")[2]
    return shapes.index(shape) if shape in shapes else len(shapes), int(count) if count.isdigit() else 0


_TYPES_IN_ORDER = sorted(ELEMENT_TYPES, key=_type_order)
