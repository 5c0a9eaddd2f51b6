"""Editors for enumerations, such as a BC type, and for references to other nodes, such as a family name."""

from dataclasses import dataclass, replace

from cgnsview.gui.editors.combo_boxes import ChoiceComboBox, NameComboBox
from cgnsview.gui.editors.editor import (
    SEVERAL_VALUES,
    Change,
    Editor,
    is_placeholder,
    with_value,
    without_node,
)
from cgnsview.sids import references, units, views
from cgnsview.sids.spec import NodeSpec, ValueKind
from cgnsview.tree import edits
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, parent_of, split
from cgnsview.tree.text import check_name


@dataclass(frozen=True)
class ChoiceState:
    """`current` is None if there is no single value. `placeholder` is then shown instead."""

    options: list[str]
    current: str | None
    placeholder: str = "None"
    note: str = ""
    role: str = "muted"
    target: str = ""
    optional: bool = False


def display_order(enumeration: tuple[str, ...]) -> list[str]:
    """Null and UserDefined are seldom wanted, so they go last."""
    return sorted(enumeration, key=lambda name: name in ("Null", "UserDefined"))


def is_empty_or_short_text(node: Node) -> bool:
    return node.data is None or bool(views.text(node))


def _merged_state(state: ChoiceState, values: set[str]) -> ChoiceState:
    if len(values) > 1:
        return replace(state, current=None, placeholder=SEVERAL_VALUES, note="", target="")
    return replace(state, note="")


class EnumerationEditor(Editor[ChoiceState]):
    @classmethod
    def read(cls, place: Place, spec: NodeSpec | None) -> ChoiceState | None:
        if spec is None or spec.kind is not ValueKind.ENUMERATION or not is_empty_or_short_text(place.node):
            return None
        current = views.text(place.node)
        state = ChoiceState(display_order(spec.enumeration), current or None)
        if current and current not in spec.enumeration:
            return replace(state, note="The standard does not define this value.", role="warning")
        if place.node.label == "BC_t" and views.bc_type(place) != current:
            return replace(state, note=f"The type of its family is {views.bc_type(place)}.")
        if place.node.label == "DataClass_t" and is_placeholder(place) and place.parent:
            stated = units.data_class_of(place.parent)
            return replace(state, note=f"Inherited from {parent_of(stated.path)}" if stated else "")
        return state

    @classmethod
    def merged_state(cls, state: ChoiceState, places: list[Place]) -> ChoiceState:
        return _merged_state(state, {views.text(place.node) for place in places})

    def build(self, state: ChoiceState) -> None:
        self.choice = ChoiceComboBox(self.title, self._choose)
        self.grid.addWidget(self.choice)

    def display(self, state: ChoiceState) -> None:
        self.choice.show_choice(state.options, state.current, state.placeholder)
        self.note(state.note, state.role)

    def _choose(self, name: str) -> None:
        self.changed.emit(lambda place: with_value(place, name), None)


class ReferenceEditor(Editor[ChoiceState]):
    @classmethod
    def read(cls, place: Place, spec: NodeSpec | None) -> ChoiceState | None:
        if spec is None or spec.kind is not ValueKind.REFERENCE or not is_empty_or_short_text(place.node):
            return None
        current, target = next(iter(references.names_in(place)), None), references.target_of(place)
        kind = spec.refers_to[0].removesuffix("_t")
        note = f"The file has no {kind} of this name." if current and target is None else ""
        options, optional = references.candidates(place), spec.refers_to != ("Zone_t",)
        return ChoiceState(options, current, "None", note, "warning", target.path if target else "", optional)

    @classmethod
    def merged_state(cls, state: ChoiceState, places: list[Place]) -> ChoiceState:
        return _merged_state(state, {"".join(references.names_in(place)) for place in places})

    def build(self, state: ChoiceState) -> None:
        self.picker = NameComboBox(self.title, self._enter)
        self.jump = self.jump_button(lambda: self.state.target)
        self.grid.addWidget(self.picker, 0, 0)
        self.grid.addWidget(self.jump, 0, 1)

    def display(self, state: ChoiceState) -> None:
        self.picker.show_name(state.options, state.current, state.placeholder)
        self.jump.setEnabled(bool(state.target))
        self.note(state.note, state.role)

    def _enter(self, text: str) -> None:
        self.submit(self.picker.entry, lambda: self._change(text.strip()))

    def _change(self, name: str) -> Change:
        if not name and self.state.optional:
            return without_node
        if not split(name):
            raise EditError("A name is required")
        for part in split(name):
            check_name(part)
        return lambda place: _with_reference(place, name)


def _with_reference(place: Place, name: str) -> Node:
    root = with_value(place, name)
    # CGNS 1.x stored the family in the name of this node. That name would now contradict the value.
    old_form = place.node.label == "FamilyName_t" and place.node.data is None and place.parent
    if old_form and place.parent and place.parent.child("FamilyName") is None:
        return edits.rename(root, place.path, "FamilyName")
    return root
