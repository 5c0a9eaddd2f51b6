"""The editor for an index range, with the zone's index limits and a button for each face of the zone."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QToolButton

from cgnsview.gui.common import widgets
from cgnsview.gui.editors.numbers import NumbersEditor, NumbersState, index_axes, numbers_state, with_entries
from cgnsview.sids import references, views
from cgnsview.sids.spec import NodeSpec
from cgnsview.tree.place import Place

_NORMALS = {"IFaceCenter": 0, "JFaceCenter": 1, "KFaceCenter": 2}


@dataclass(frozen=True)
class RangeState(NumbersState):
    """`limits` has the last index of each axis; `faces` the begin and end, by titles such as "i min"."""

    limits: tuple[int, ...] = ()
    faces: tuple[tuple[str, list[int]], ...] = ()


class RangeEditor(NumbersEditor):
    @classmethod
    def read(cls, place: Place, spec: NodeSpec | None) -> NumbersState | None:
        values, shape = views.integers(place.node), place.node.shape
        count = len(values) // 2
        if (
            spec is None
            or spec.label != "IndexRange_t"
            or not 0 < count <= 3
            or shape not in ((count, 2), (2,))
        ):
            return None
        zone, location = _zone_and_location(place)
        numbers = numbers_state(place, ["Begin", "End"], index_axes(zone or place, count))
        assert numbers is not None
        sizes = views.zone_sizes(zone) if zone else None
        if zone is None or sizes is None or len(sizes) != count:
            return RangeState(**vars(numbers))
        vertices, cells = sizes[:, 0].tolist(), sizes[:, 1].tolist()
        if views.zone_type(zone) == "Structured":
            limits, faces = _limits(location, vertices, cells), _faces(location, vertices, cells, values)
        else:
            limits, faces = (vertices if location == "Vertex" else [_last_element(zone) or cells[0]]), []
        state = RangeState(**vars(numbers), limits=tuple(limits), faces=tuple(faces))
        return state if numbers.absent else _with_range_warning(state, values, place, zone)

    @classmethod
    def layout_key(cls, state: NumbersState) -> Hashable:
        assert isinstance(state, RangeState)
        return super().layout_key(state), bool(state.limits), tuple(dict(state.faces))

    def build(self, state: NumbersState) -> None:
        assert isinstance(state, RangeState)
        super().build(state)
        self.limits = [widgets.label("", "muted") for _ in state.limits]
        row = self.grid.rowCount()
        if state.limits:
            self.add_caption("Limits", row)
        for axis, limit in enumerate(self.limits):
            limit.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
            self.grid.addWidget(limit, row, axis + 1)
        self.faces = {title: QToolButton() for title, _ in state.faces}
        buttons = QHBoxLayout()
        buttons.setSpacing(2)
        for title, button in self.faces.items():
            button.setText(title)
            button.setAccessibleName(f"{self.title} {title}")
            button.setToolTip(f"The whole face at {title}")
            button.setCheckable(True)
            button.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
            button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            button.clicked.connect(lambda _=False, title=title: self._choose_face(title))
            buttons.addWidget(button)
        if self.faces:
            self.grid.addLayout(buttons, row + 1, 0, 1, -1)

    def display(self, state: NumbersState) -> None:
        assert isinstance(state, RangeState)
        super().display(state)
        for label, limit in zip(self.limits, state.limits, strict=True):
            label.setText(f" 1 to {limit:,}")
        for title, face in state.faces:
            self.faces[title].setChecked(not state.absent and state.texts == [str(index) for index in face])

    def _choose_face(self, title: str) -> None:
        assert isinstance(self.state, RangeState)
        face = dict(self.state.faces)[title]
        self.changed.emit(partial(with_entries, positions=range(len(face)), values=face), None)
        self.display(self.state)


def _zone_and_location(place: Place) -> tuple[Place | None, str]:
    owner = place.parent
    if owner is None or owner.node.label == "Elements_t":
        return None, "Vertex"
    zone = references.target_of(owner) if place.node.name.endswith("Donor") else owner.enclosing("Zone_t")
    return zone, "FaceCenter" if place.node.name == "ElementRange" else views.grid_location(owner)


def _limits(location: str, vertices: list[int], cells: list[int]) -> list[int]:
    if location in _NORMALS:
        return [(vertices if axis == _NORMALS[location] else cells)[axis] for axis in range(len(cells))]
    return cells if location == "CellCenter" else vertices


def _faces(
    location: str, vertices: list[int], cells: list[int], current_range: list[int]
) -> list[tuple[str, list[int]]]:
    """The range of each zone face. A reversed axis stays reversed, because a Transform depends on it."""
    count, faces = len(vertices), []
    for normal in range(count):
        if _NORMALS.get(location, normal) != normal:
            continue
        last = _limits(
            f"{'IJK'[normal]}FaceCenter" if location == "FaceCenter" else location, vertices, cells
        )
        spans = [
            (last[axis], 1) if current_range[axis] > current_range[count + axis] else (1, last[axis])
            for axis in range(count)
        ]
        for side, index in (("min", 1), ("max", last[normal])):
            spans[normal] = (index, index)
            faces.append((f"{'ijk'[normal]} {side}", [span[end] for end in (0, 1) for span in spans]))
    return faces


def _last_element(zone: Place) -> int:
    ends = (views.integers(section.child("ElementRange")) for section in zone.node.labelled("Elements_t"))
    return max((max(numbers) for numbers in ends if numbers), default=0)


def _with_range_warning(state: RangeState, values: list[int], place: Place, zone: Place) -> RangeState:
    """Add a warning for an index outside the zone. It is allowed, as the user may change the zone next."""
    assert place.parent
    rind = views.rind(place.parent, len(state.limits))
    for position, index in enumerate(values):
        axis = position % len(state.limits)
        if not 1 - int(rind[axis, 0]) <= index <= state.limits[axis] + int(rind[axis, 1]):
            name = f"{state.columns[axis]} = " if state.columns[axis] else ""
            return replace(state, note=f"{name}{index:,} is outside {zone.node.name}.", role="warning")
    return state
