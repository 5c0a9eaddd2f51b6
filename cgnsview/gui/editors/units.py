"""Editors for DimensionalUnits, and the note that says which node an array inherits its units from."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import partial

from cgnsview.gui.editors.choices import in_order
from cgnsview.gui.editors.drop_downs import Choice
from cgnsview.gui.editors.editor import Editor, is_absent
from cgnsview.gui.editors.names import with_name
from cgnsview.sids import units, views
from cgnsview.sids.spec import NodeSpec
from cgnsview.tree.place import Place, parent_of


def unit_note(place: Place) -> str:
    """The unit of an array and where it is stated, such as "In m/s, from the units of /Base"."""
    stated, unit = units.units_of(place), units.unit_text(place, converted=True)
    if stated is None or not unit:
        return ""
    owner = parent_of(stated.path)
    origin = "its own units" if owner == place.path else f"the units of {owner}"
    return f"In {unit}{'' if units.unit_text(place) else ' after its DataConversion'}, from {origin}"


@dataclass(frozen=True)
class Units:
    quantities: tuple[str, ...]
    options: tuple[tuple[str, ...], ...]
    current: list[str]
    note: str


class UnitsEditor(Editor[Units]):
    wide = True

    @classmethod
    def read(cls, place: Place, spec: NodeSpec | None) -> Units | None:
        if spec is None or not spec.field_enumerations or place.node.shape[1:] != (len(spec.fields),):
            return None
        names = views.names(place.node)
        inherited = units.units_of(place.parent) if place.parent and is_absent(place) else None
        unstated = "Not stated in the file" if is_absent(place) else ""
        note = f"Inherited from {parent_of(inherited.path)}" if inherited else unstated
        return Units(spec.fields, spec.field_enumerations, names, note) if names else None

    @classmethod
    def arrangement(cls, state: Units) -> Hashable:
        return state.quantities

    def build(self, state: Units) -> None:
        self.choices = {}
        for index, quantity in enumerate(state.quantities):
            if quantity:
                self.choices[index] = Choice(f"{quantity} unit", partial(self._choose, index))
                self.grid.addWidget(self.choices[index], index, int(self.wide))
            if self.wide:
                self.add_caption(quantity, index)

    def display(self, state: Units) -> None:
        for index, choice in self.choices.items():
            choice.show_choice(in_order(state.options[index]), state.current[index])
        self.note(state.note)

    def _choose(self, index: int, name: str) -> None:
        self.changed.emit(partial(with_name, index=index, name=name), None)


class AngleUnitEditor(UnitsEditor):
    """Edits only the angle unit of a rotation. Changing the unit does not convert the values."""

    wide = False

    @classmethod
    def read(cls, place: Place, spec: NodeSpec | None) -> Units | None:
        state = super().read(place, spec)
        if state is None:
            return None
        return replace(state, quantities=tuple(name if name == "Angle" else "" for name in state.quantities))
