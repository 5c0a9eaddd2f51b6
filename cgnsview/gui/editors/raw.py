"""Editors for a node's raw attributes: name, label, data type, shape and link target."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QFileDialog

from cgnsview.gui.common import widgets
from cgnsview.gui.editors.combo_boxes import ChoiceComboBox, NameComboBox
from cgnsview.gui.editors.editor import Change, Editor, with_value
from cgnsview.gui.editors.inputs import LineInput
from cgnsview.sids import references
from cgnsview.sids.schema import LABELS
from cgnsview.sids.spec import NodeSpec
from cgnsview.storage import links
from cgnsview.storage.paths import as_saved
from cgnsview.tree import edits
from cgnsview.tree.arrays import DTYPES
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Link, Node
from cgnsview.tree.place import Place, parent_of
from cgnsview.tree.tabular.array_ops import converted, reshaped
from cgnsview.tree.tabular.numbers import quoted
from cgnsview.tree.text import check_label, check_name
from cgnsview.tree.values import MAX_DIMENSIONS


class NameEditor(Editor[str]):
    """Renames the node, and updates all references to it."""

    rename: Callable[[Node, str, str], Node] = staticmethod(references.rename)

    @classmethod
    def read(cls, place: Place, spec: NodeSpec | None) -> str | None:
        return place.node.name if place.parent else None

    def build(self, state: str) -> None:
        self.entry = LineInput(self.title, lambda name: self.submit(self.entry, lambda: self._change(name)))
        self.grid.addWidget(self.entry)

    def display(self, state: str) -> None:
        self.entry.show_text(state)

    def _change(self, name: str) -> Change:
        check_name(name)
        rename = type(self).rename
        return lambda place: rename(place.root.node, place.path, name)


class RawNameEditor(NameEditor):
    rename = staticmethod(edits.rename)

    def display(self, state: str) -> None:
        super().display(state)
        self.note("In raw mode, references to this node are not updated.")


class LabelEditor(Editor[str]):
    @classmethod
    def read(cls, place: Place, spec: NodeSpec | None) -> str | None:
        return place.node.label if place.parent else None

    def build(self, state: str) -> None:
        self.picker = NameComboBox(
            self.title, lambda label: self.submit(self.picker.entry, lambda: _label_change(label))
        )
        self.grid.addWidget(self.picker)

    def display(self, state: str) -> None:
        self.picker.show_name(sorted(LABELS), state)


def _label_change(label: str) -> Change:
    def change(place: Place) -> Node:
        root = place.root.node
        return root if label == place.node.label else edits.update(root, place.path, label=label)

    check_label(label)
    return change


def with_data_type(place: Place, data_type: str) -> Node:
    """The root with the values converted. A node without data gets a single zero or space."""
    data = place.node.data
    if data_type == place.node.data_type:
        return place.root.node
    if data_type == "MT":
        return with_value(place, None)
    if data is None:
        return with_value(place, " " if data_type == "C1" else np.zeros(1, DTYPES[data_type]))
    return with_value(place, converted(data, data_type))


class DataTypeEditor(Editor[str]):
    @classmethod
    def read(cls, place: Place, spec: NodeSpec | None) -> str | None:
        return place.node.data_type if place.parent else None

    def build(self, state: str) -> None:
        self.choice = ChoiceComboBox(self.title, self._choose)
        self.grid.addWidget(self.choice)

    def display(self, state: str) -> None:
        self.choice.show_choice(["MT", *DTYPES], state)

    def _choose(self, data_type: str) -> None:
        change = partial(with_data_type, data_type=data_type)
        if data_type == "MT" and self.state != "MT":
            self.confirm("A node of type MT holds no data.", "Drop the values", change)
        else:
            self.changed.emit(change, None)


class ShapeEditor(Editor[tuple[int, ...]]):
    @classmethod
    def read(cls, place: Place, spec: NodeSpec | None) -> tuple[int, ...] | None:
        return place.node.shape or None

    def build(self, state: tuple[int, ...]) -> None:
        self.entry = LineInput(self.title, self._enter)
        self.grid.addWidget(self.entry)

    def display(self, state: tuple[int, ...]) -> None:
        self.entry.show_text(" × ".join(map(str, state)))

    def _enter(self, text: str) -> None:
        sizes = re.findall(r"[^\s,;x×*()\[\]]+", text)
        if not 0 < len(sizes) <= MAX_DIMENSIONS or not all(
            re.fullmatch(r"[1-9]\d{0,17}", size) for size in sizes
        ):
            self.refuse(
                self.entry,
                f"{quoted(text)} is not a valid shape: type 1 to {MAX_DIMENSIONS} sizes, such as 3 × 100",
            )
            return
        shape = tuple(map(int, sizes))
        change = partial(_with_shape, shape=shape)
        kept = math.prod(map(min, self.state, shape))
        lost = math.prod(self.state) - kept
        if lost > 0 and math.prod(shape) != math.prod(self.state):
            self.confirm(
                f"The shape {text.strip()} has no room for {lost:,} of the values.", "Drop the values", change
            )
        else:
            self.changed.emit(change, self.entry)


def _with_shape(place: Place, shape: tuple[int, ...]) -> Node:
    if place.node.data is None:
        raise EditError("the node has no data", path=place.path)
    return (
        place.root.node if shape == place.node.shape else with_value(place, reshaped(place.node.data, shape))
    )


@dataclass(frozen=True)
class LinkState:
    """A link, and the file that contains it. A relative target is relative to that file's folder."""

    link: Link
    containing_file: Path | None


class LinkEditor(Editor[LinkState]):
    wide = True

    def build(self, state: LinkState) -> None:
        self.file = LineInput("Link file", lambda text: self._retarget(self.file, file=text.strip()))
        self.file.setPlaceholderText("This file")
        self.path = LineInput("Link path", lambda text: self._retarget(self.path, path=text.strip()))
        self.grid.addWidget(widgets.label("File", "muted"), 0, 0)
        self.grid.addWidget(self.file, 0, 1)
        self.grid.addWidget(widgets.tool_button("folder-open-outline", "Choose the file", self._browse), 0, 2)
        self.grid.addWidget(widgets.label("Path", "muted"), 1, 0)
        self.grid.addWidget(self.path, 1, 1, 1, 2)

    def display(self, state: LinkState) -> None:
        self.file.show_text(state.link.file)
        self.path.show_text(state.link.path)

    def _browse(self) -> None:
        folder = self.state.containing_file.parent if self.state.containing_file else None
        name, _ = QFileDialog.getOpenFileName(self, "Link to", str(folder or ""))
        if name:
            inside = folder is not None and Path(name).is_relative_to(folder)
            self._retarget(
                None, file=Path(name).relative_to(folder).as_posix() if folder and inside else name
            )

    def _retarget(self, text_input: LineInput | None, **parts: str) -> None:
        containing_file = self.state.containing_file

        def change(place: Place) -> Node:
            if place.node.link is None:
                raise EditError("the node is no longer a link", path=place.path)
            old, root = as_saved(place.node, containing_file), place.root.node
            link = replace(old, **parts)
            same = link == old and not place.node.error
            return (
                root
                if same
                else links.set_link(root, parent_of(place.path), place.node.name, link, containing_file)
            )

        self.changed.emit(change, text_input)
