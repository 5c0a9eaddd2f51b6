"""Lists the children that a node's form edits. A missing child with a default gets a placeholder node."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from cgnsview.gui.editors.editor import Editor
from cgnsview.gui.editors.units import AngleUnitEditor
from cgnsview.sids import build, references, units, views
from cgnsview.sids.schema import spec_of
from cgnsview.sids.spec import ChildSpec, NodeSpec
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place

# Repeatable children that the form lists. Others, such as zones and BCs, have their own form.
_LISTED = ("DataArray_t", "Descriptor_t", "IndexRange_t", "FamilyName_t", "AdditionalFamilyName_t")
_WITH_UNITS = ("CGNSBase_t", "Zone_t", "DataArray_t")
_WITH_PATCH = ("BC_t", "GridConnectivity1to1_t", "GridConnectivity_t", "OversetHoles_t", "ZoneSubRegion_t")
_WITHOUT_LOCATION_DEFAULT = ("UserDefinedData_t", "BCDataSet_t")


class ChildField(NamedTuple):
    """A child that the form edits. `key` identifies the same child under any node with the same label."""

    key: str
    place: Place
    optional: bool = False
    editor: type[Editor] | None = None


def child_fields_of(place: Place) -> Iterator[ChildField]:
    spec = spec_of(place)
    if spec is None:
        return
    present: dict[ChildSpec | None, list[Node]] = {}
    for child in place.node.children:
        reserved = spec.reserved.get(child.name)
        schema_entry = (
            reserved if reserved and reserved.label == child.label else spec.by_label.get(child.label)
        )
        present.setdefault(schema_entry, []).append(child)
    for entry in sorted(spec.children, key=_sort_key):
        if entry.label == "GridConnectivityProperty_t":
            yield from _interface_properties(place)
        elif entry.label in _LISTED or not entry.many:
            yield from _fields_for_entry(place, spec, entry, present.get(entry, []))
    if place.node.label == "Periodic_t":
        yield from _angle_unit(place)


def _sort_key(entry: ChildSpec) -> int:
    """The sort key: the family first, then single children such as GridLocation, arrays and descriptors."""
    if entry.name == "FamilyName":
        return -1
    return {"DataArray_t": 1, "Descriptor_t": 2}.get(entry.label, 0) if entry.many else 0


def _fields_for_entry(
    place: Place, spec: NodeSpec, entry: ChildSpec, children: list[Node]
) -> Iterator[ChildField]:
    for child in children:
        single = not entry.many and len(children) == 1
        optional = not entry.required and entry.title in _DEFAULTS and not entry.many
        if child.data is not None or child.error or entry.title in _DEFAULTS:
            yield ChildField(
                entry.title if single else f"{child.name} {child.label}", Place(child, place), optional
            )
    make = _DEFAULTS.get(entry.title)
    alternatives = [name for group in spec.exclusions if entry.title in group for name in group]
    if make and not children and not any(map(place.node.child, (entry.title, *alternatives))):
        placeholder = make(place)
        if placeholder is not None:
            yield ChildField(entry.title, Place(placeholder, place), not entry.required)


def _child_or_placeholder(place: Place, placeholder: Node) -> Place:
    return Place(views.first(place.node, placeholder.label) or placeholder, place)


def _interface_properties(interface: Place) -> Iterator[ChildField]:
    properties = _child_or_placeholder(interface, build.named("GridConnectivityProperty_t"))
    zeros = [0.0] * (views.base_dimensions(interface) or (3, 3))[1]
    periodic = _child_or_placeholder(properties, build.periodic(zeros, zeros, zeros).children[0])
    yield ChildField("Periodic", periodic)
    if periodic.node in properties.node.children:
        for name in ("RotationCenter", "RotationAngle", "Translation"):
            yield ChildField(
                name, periodic.child(name) or Place(build.array(name, np.array(zeros, "f4")), periodic)
            )
            if name == "RotationAngle":
                yield from _angle_unit(periodic)
    average = _child_or_placeholder(properties, build.named("AverageInterface_t"))
    yield ChildField(
        "AverageInterfaceType", _child_or_placeholder(average, build.named("AverageInterfaceType_t")), True
    )


def _angle_unit(periodic: Place) -> Iterator[ChildField]:
    """The unit is set on RotationAngle itself, so that no other angle changes its meaning."""
    if angle := periodic.child("RotationAngle"):
        yield ChildField("AngleUnit", _child_or_placeholder(angle, _units(angle)), editor=AngleUnitEditor)


def _units(place: Place) -> Node:
    stated = units.units_of(place)
    if stated is None:
        return build.units(*["Null"] * 5)
    # A copy, with its additional units, so that setting one unit leaves the others as they were.
    original = place.at(stated.path).node
    names = list(stated.value.values())
    additional = [build.named("AdditionalUnits_t", names[5:])] if original.child("AdditionalUnits") else []
    return build.units(*names[:5]).replace(children=additional)


def _data_class(place: Place) -> Node:
    stated = units.data_class_of(place)
    return build.named("DataClass_t", stated.value if stated else None)


def _is_quantity(place: Place) -> bool:
    return place.node.label in _WITH_UNITS and (
        place.node.label != "DataArray_t" or place.node.data_type[0] in "RX"
    )


def _range(place: Place, name: str) -> Node | None:
    zone = references.target_of(place) if name.endswith("Donor") else place
    ones = [1] * (views.index_dimension(zone or place) or 1)
    supported = place.node.label in _WITH_PATCH and place.node.child("PointList") is None
    return build.point_range(ones, ones, name) if supported else None


def _transform(place: Place) -> Node:
    return Node("Transform", build.TRANSFORM_LABEL, list(range(1, (views.index_dimension(place) or 3) + 1)))


def _rind(place: Place) -> Node | None:
    count = views.index_dimension(place)
    return build.named("Rind_t", [0] * 2 * count) if count and not views.has_point_set(place.node) else None


_DEFAULTS: dict[str, Callable[[Place], Node | None]] = {
    "GridLocation": lambda place: (
        None if place.node.label in _WITHOUT_LOCATION_DEFAULT else build.location("Vertex")
    ),
    "GridConnectivityType": lambda _: build.named("GridConnectivityType_t", "Overset"),
    "ZoneType": lambda _: build.named("ZoneType_t"),
    "SimulationType": lambda _: build.named("SimulationType_t"),
    "FamilyBC": lambda _: build.named("FamilyBC_t"),
    "FamilyName": lambda place: (
        None if place.node.label in _WITHOUT_LOCATION_DEFAULT else build.named("FamilyName_t")
    ),
    "BCRegionName": lambda _: Node("BCRegionName", "Descriptor_t"),
    "GridConnectivityRegionName": lambda _: Node("GridConnectivityRegionName", "Descriptor_t"),
    "PointRange": lambda place: _range(place, "PointRange"),
    "PointRangeDonor": lambda place: _range(place, "PointRangeDonor"),
    "Transform": _transform,
    "Rind": _rind,
    "DataClass": lambda place: _data_class(place) if _is_quantity(place) else None,
    "DimensionalUnits": lambda place: _units(place) if _is_quantity(place) else None,
}
