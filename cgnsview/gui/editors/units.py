"""Editors for DimensionalUnits, and the note that says which node an array inherits its units from."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import partial

from cgnsview.gui.common.widgets import wrapped
from cgnsview.gui.editors.choices import display_order
from cgnsview.gui.editors.combo_boxes import ChoiceComboBox
from cgnsview.gui.editors.editor import Editor, is_placeholder
from cgnsview.gui.editors.names import with_name
from cgnsview.sids import units, views
from cgnsview.sids.spec import NodeSpec
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, parent_of

_RELABEL, _CONVERT = "Relabel only", "Convert lengths"
_EXPLANATIONS = {
    _RELABEL: "A new unit changes only the label. The numbers stay as they are.",
    _CONVERT: (
        "A new length unit converts the coordinates and all data of known dimensions, here and below. "
        "The other units change only their label."
    ),
}


def unit_note(place: Place) -> str:
    """The unit of an array and where it is stated, such as "In m/s, from the units of /Base"."""
    stated, unit = units.units_of(place), units.unit_text(place, converted=True)
    if stated is None or not unit:
        return ""
    owner = parent_of(stated.path)
    origin = "its own units" if owner == place.path else f"the units of {owner}"
    return f"In {unit}{'' if units.unit_text(place) else ' after its DataConversion'}, from {origin}"


def with_lengths_converted(place: Place, unit: str) -> Node:
    """The root with all that the units at `place` apply to converted to the length `unit`."""
    # Imported here, because the window must start quickly.
    from cgnsview.operations.transform.length_unit import METERS_IN, convert_lengths

    assert place.parent
    stated = units.units_of(place.parent)
    old = stated.value["Length"] if stated else "Null"
    if old not in METERS_IN or unit not in METERS_IN:
        raise EditError(f"Lengths cannot be converted from {old} to {unit}; choose {_RELABEL}")
    return convert_lengths(place.root.node, [place.parent], unit).root


@dataclass(frozen=True)
class UnitsState:
    quantities: tuple[str, ...]
    options: tuple[tuple[str, ...], ...]
    current: list[str]
    note: str


class UnitsEditor(Editor[UnitsState]):
    """A new length unit either relabels or converts the values, and a note says which."""

    wide = True

    @classmethod
    def read(cls, place: Place, spec: NodeSpec | None) -> UnitsState | None:
        if spec is None or not spec.field_enumerations or place.node.shape[1:] != (len(spec.fields),):
            return None
        names = views.names(place.node)
        inherited = units.units_of(place.parent) if place.parent and is_placeholder(place) else None
        unstated = "Not stated in the file" if is_placeholder(place) else ""
        note = f"Inherited from {parent_of(inherited.path)}" if inherited else unstated
        return UnitsState(spec.fields, spec.field_enumerations, names, note) if names else None

    @classmethod
    def layout_key(cls, state: UnitsState) -> Hashable:
        return state.quantities

    def build(self, state: UnitsState) -> None:
        self.choices = {}
        for index, quantity in enumerate(state.quantities):
            if quantity:
                self.choices[index] = ChoiceComboBox(f"{quantity} unit", partial(self._choose, index))
                self.grid.addWidget(self.choices[index], index, int(self.wide))
            if self.wide:
                self.add_caption(quantity, index)
        self._mode, self._mode_choice = _RELABEL, None
        if "Length" in state.quantities:
            self._mode_choice = ChoiceComboBox("On a change of unit", self._set_mode)
            self.add_caption("On change", len(state.quantities))
            self.grid.addWidget(self._mode_choice, len(state.quantities), 1)
        self._explanation = wrapped("", "muted")
        self.grid.addWidget(self._explanation, len(state.quantities) + 1, 0, 1, -1)

    def display(self, state: UnitsState) -> None:
        for index, choice in self.choices.items():
            choice.show_choice(display_order(state.options[index]), state.current[index])
        if self._mode_choice:
            self._mode_choice.show_choice(list(_EXPLANATIONS), self._mode)
        self._explanation.setText(_EXPLANATIONS[self._mode])
        self.note(state.note)

    def _set_mode(self, mode: str) -> None:
        self._mode = mode
        self.display(self.state)

    def _choose(self, index: int, name: str) -> None:
        if self._mode == _CONVERT and self.state.quantities[index] == "Length":
            self.changed.emit(partial(with_lengths_converted, unit=name), None)
        else:
            self.changed.emit(partial(with_name, index=index, name=name), None)


class AngleUnitEditor(UnitsEditor):
    """Edits only the angle unit of a rotation. Changing the unit does not convert the values."""

    wide = False

    @classmethod
    def read(cls, place: Place, spec: NodeSpec | None) -> UnitsState | None:
        state = super().read(place, spec)
        if state is None:
            return None
        return replace(state, quantities=tuple(name if name == "Angle" else "" for name in state.quantities))
