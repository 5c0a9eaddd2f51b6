"""Valid default contents for each kind of new node, sized to fit the zone or base that it is added to."""

from collections.abc import Callable
from enum import IntEnum

import numpy as np

from cgnsview.sids import build, extents, references, views
from cgnsview.sids.data_names import standard_exponents
from cgnsview.sids.enumerations import ADDITIONAL_UNITS, BASE_UNITS
from cgnsview.sids.nodes.physics import POINTER_COUNTS
from cgnsview.sids.schema import SPECS, expected_shape
from cgnsview.sids.spec import ChildSpec, NodeSpec, ValueKind
from cgnsview.sids.units import units_of
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.text import encode

NodeFactory = Callable[[Place], Node]

_CHOICES = {
    "BC_t": "BCWall",
    "FamilyBC_t": "BCWall",
    "BCDataSet_t": "BCWall",
    "FamilyBCDataSet_t": "BCWall",
    "GridConnectivityType_t": "Overset",
    "GoverningEquations_t": "NSTurbulent",
}
_TEXTS = {"GeometryFormat": "STEP-AP203", "GeometryFile": "geometry.stp", "RegionName": "Region".ljust(32)}
_VALUES: dict[str, object] = {
    "CGNSLibraryVersion": np.array([4.2], "f4"),
    "CGNSBase": [3, 3],
    "Ordinal": [1],
    "ConvergenceHistory": [1],
    "DataConversion": np.array([1, 0], "f4"),
    "SurfaceArea": np.array([1], "f4"),
    "AxisymmetryAngle": np.array([2 * np.pi], "f4"),
    "AxisymmetryAxisVector": np.array([1, 0], "f4"),
    "CoordinateNames": ["CoordinateX", "CoordinateY"],
}
FIELD_PARENTS = (
    "FlowSolution_t",
    "DiscreteData_t",
    "ZoneSubRegion_t",
    "ArbitraryGridMotion_t",
    "ParticleSolution_t",
)


def default_node(parent: Place, entry: ChildSpec) -> Node:
    """A node for `entry`, with the children that it needs. The caller makes its name unique."""
    spec = entry.spec or SPECS[entry.label]
    factory = _FACTORIES.get(entry.name or "") or (None if entry.spec else _FACTORIES.get(entry.label))
    if factory:
        node = factory(parent)
        return node.replace(name=node.name or entry.title)
    place = Place(Node(entry.title, entry.label), parent)
    children = [default_node(place, child) for child in spec.required]
    return Node(entry.title, entry.label, _value(place, spec), children)


def _value(place: Place, spec: NodeSpec) -> object:
    if spec.kind is ValueKind.ENUMERATION:
        return _CHOICES.get(spec.label, spec.enumeration[2])
    if spec.kind is ValueKind.REFERENCE:
        return next(iter(references.candidates(place)), "Family")
    if spec.kind is ValueKind.TEXT:
        return _TEXTS.get(place.node.name, "Description")
    known = _VALUES.get(place.node.name if spec.label == "DataArray_t" else spec.label.removesuffix("_t"))
    if known is not None or spec.kind is ValueKind.NONE or spec.value_optional:
        return known
    shape = tuple(size or 1 for size in expected_shape(place, spec) or (1,))
    if spec.kind is ValueKind.NAMES:
        return _pointers(place, shape)
    # The official library reads the small real arrays only as R4.
    real_type = "f8" if place.node.name == "TimeValues" else "f4"
    dtype = "i4" if spec.kind is ValueKind.INTEGERS else real_type
    return extents.zeros(place, shape, dtype)


def _pointers(place: Place, shape: tuple[int, ...]) -> np.ndarray:
    """A pointer table that names the first candidate at each step. In a base, its counts set its width."""
    counts = place.parent.node.child(POINTER_COUNTS.get(place.node.name, "")) if place.parent else None
    if most := max(views.integers(counts), default=0):
        # The standard allows 65 characters here, but the official library reads only 32.
        shape = (32, most, shape[2])
    table = np.full_like(extents.zeros(place, shape, "S1").read(), b" ")
    name = encode(next(iter(references.candidates(place)), "Null"))[: shape[0]]
    table[: len(name)].T[:] = np.frombuffer(name, "S1")
    return table


def _counts(parent: Place) -> Node:
    return build.array("", extents.zeros(parent, (views.step_count(parent) or 1,), "i4").read() + 1)


def _dimensions(place: Place) -> tuple[int, int]:
    return views.base_dimensions(place) or (3, 3)


def _unit_grid(place: Place, counts: list[int]) -> np.ndarray:
    """A grid with unit spacing. A single row of points runs diagonally, so that no coordinate is constant."""
    physical = _dimensions(place)[1]
    points = extents.zeros(place, (*counts, physical)).read().copy()
    for axis, steps in enumerate(np.indices(counts, sparse=True)):
        points[..., axis:] += steps[..., None] * (
            np.arange(physical)[axis:] == axis if axis + 1 < len(counts) else 1
        )
    return points


def structured_zone(base: Place) -> Node:
    return build.structured_zone("Zone", _unit_grid(base, [2] * _dimensions(base)[0]))


def unstructured_zone(base: Place) -> Node:
    dimension = _dimensions(base)[0]
    points = _unit_grid(base, [2] * dimension).reshape((2**dimension, -1), order="F")
    type_name = ("BAR_2", "QUAD_4", "HEXA_8")[dimension - 1]
    cell = build.section("Cells", type_name, [1, 2, 4, 3, 5, 6, 8, 7][: 2**dimension])
    return build.unstructured_zone("Zone", points, 1, cell)


def _grid(zone: Place) -> Node:
    """A further grid starts as a copy of the first, which is how a moving grid begins."""
    label = "GridCoordinates_t" if zone.node.label == "Zone_t" else "ParticleCoordinates_t"
    existing = views.first(zone.node, label)
    if existing is None:
        existing = build.grid(_unit_grid(zone, extents.vertex_counts(zone)))
    return Node("", label, None, existing.labelled("DataArray_t", "Rind_t"))


def _particle_zone(base: Place) -> Node:
    coordinates = build.grid(_unit_grid(base, [1]), name="ParticleCoordinates").replace(
        label="ParticleCoordinates_t"
    )
    return Node("", "ParticleZone_t", [1], [coordinates])


def _section(zone: Place) -> Node:
    """One NODE element, since any other would change the zone's cell count or its boundary."""
    last = max((last for _, _, last in extents.section_ranges(zone)), default=0)
    return build.section("", "NODE", [1], last + 1)


def _array(parent: Place) -> Node:
    label = parent.node.label
    if label in ("GridCoordinates_t", "ParticleCoordinates_t"):
        missing = [f"Coordinate{axis}" for axis in "XYZ" if parent.child(f"Coordinate{axis}") is None]
        return build.array(next(iter(missing), ""), extents.zeros(parent, extents.field_shape(parent)))
    if label in FIELD_PARENTS:
        return build.array("Field", extents.zeros(parent, extents.field_shape(parent)))
    if label.endswith("IterativeData_t"):
        count = views.step_count(parent) or 1
    else:
        count = next(iter(views.integers(parent.node)), 1) if label == "ConvergenceHistory_t" else 1
    return build.array("", extents.zeros(parent, (count,)))


def _point_range(parent: Place, name: str = "") -> Node:
    if parent.node.label in ("BC_t", "GridConnectivity1to1_t", "GridConnectivity_t"):
        return build.point_range(*extents.unused_face(parent), name)
    first = [1] * len(extents.vertex_counts(parent))
    return build.point_range(first, first, name)


def _point_list(parent: Place, name: str = "") -> Node:
    return build.point_list(np.ones((len(extents.vertex_counts(parent)), 1), int), name)


def _donor_list(interface: Place) -> Node:
    donor = references.target_of(interface) or interface
    shape = (views.index_dimension(donor) or 1, extents.list_length(interface) or 1)
    return build.point_list(extents.zeros(interface, shape, "i4").read() + 1, "")


class _Dimension(IntEnum):
    """An index into a base's (CellDimension, PhysicalDimension)."""

    CELL = 0
    PHYSICAL = 1


def _per_point(label: str, rows: _Dimension) -> NodeFactory:
    """A factory for an array of zeros, with one vector of dimension `rows` for each point of a patch."""

    def factory(patch: Place) -> Node:
        return Node(
            "", label, extents.zeros(patch, (_dimensions(patch)[rows], extents.list_length(patch) or 1))
        )

    return factory


def _own_zone(place: Place) -> str:
    return (place.enclosing("Zone_t") or place).node.name


def _one_to_one(parent: Place) -> Node:
    """An interface from a face to itself, which is the only donor that is certain to match."""
    face = extents.unused_face(parent)
    transform = [
        axis if begin != end else -axis for axis, (begin, end) in enumerate(zip(*face, strict=True), 1)
    ]
    return build.one_to_one("Interface", _own_zone(parent), face, face, transform)


def _identity(place: Place) -> list[int]:
    return list(range(1, len(extents.vertex_counts(place)) + 1))


def _general(parent: Place) -> Node:
    return build.general_connectivity(
        "Interface", _own_zone(parent), "Abutting", *extents.boundary_patch(parent)
    )


def _inward_normal(bc: Place) -> Node:
    count = len(extents.vertex_counts(bc))
    ends = views.integers(bc.node.child("PointRange"))
    normal = [0] * count
    flat = [axis for axis in range(count) if len(ends) == 2 * count and ends[axis] == ends[axis + count]]
    axis = flat[0] if flat else 0
    normal[axis] = -1 if flat and ends[axis] > 1 else 1
    return Node("", build.TRANSFORM_LABEL, normal)


def _equation_dimension(parent: Place) -> Node:
    return Node("EquationDimension", '"int"', [_dimensions(parent)[0]])


def _units(parent: Place) -> Node:
    """The inherited units, so that adding the node does not change the meaning of any value."""
    inherited = units_of(parent)
    return build.units(*(inherited.value[kind] for kind in BASE_UNITS)) if inherited else build.units()


def _exponents(array: Place) -> Node:
    powers = standard_exponents(array.node.name) or (0,) * 8
    extra = [build.named("AdditionalExponents_t", np.array(powers[5:], "f4"))] if any(powers[5:]) else []
    return build.named("DimensionalExponents_t", np.array(powers[:5], "f4"), *extra)


def solution(location: str) -> NodeFactory:
    return lambda _: build.solution("FlowSolution", location)


def _subregion(zone: Place) -> Node:
    counts = extents.vertex_counts(zone)
    return Node("", "ZoneSubRegion_t", [_dimensions(zone)[0]], [build.point_range([1] * len(counts), counts)])


# Keyed by a child's fixed name, or else by its label. An empty node name is replaced by the entry's default.
_FACTORIES: dict[str, NodeFactory] = {
    "GridCoordinates_t": _grid,
    "ParticleCoordinates_t": _grid,
    "ParticleZone_t": _particle_zone,
    "Elements_t": _section,
    "DataArray_t": _array,
    "ZoneSubRegion_t": _subregion,
    "IndexRange_t": _point_range,
    "IndexArray_t": _point_list,
    **dict.fromkeys(POINTER_COUNTS.values(), _counts),
    "PointListDonor": _donor_list,
    "CellListDonor": _donor_list,
    "InterpolantsDonor": _per_point("DataArray_t", _Dimension.CELL),
    "InwardNormalList": _per_point("IndexArray_t", _Dimension.PHYSICAL),
    "InwardNormalIndex": _inward_normal,
    "GridConnectivity1to1_t": _one_to_one,
    "GridConnectivity_t": _general,
    "DimensionalUnits_t": _units,
    "DimensionalExponents_t": _exponents,
    "AdditionalUnits_t": lambda _: build.named(
        "AdditionalUnits_t", [each[2] for each in ADDITIONAL_UNITS.values()]
    ),
    "ZoneType_t": lambda zone: build.named("ZoneType_t", views.zone_type(zone)),
    "GridLocation_t": lambda parent: build.location(views.grid_location(parent)),
    "Transform": lambda interface: Node("", build.TRANSFORM_LABEL, _identity(interface)),
    "EquationDimension": _equation_dimension,
    # Optional in the standard, but cgnscheck wants it.
    "FlowEquationSet": lambda parent: build.named("FlowEquationSet_t", None, _equation_dimension(parent)),
    "BC_t": lambda parent: build.bc("", "BCWall", *extents.boundary_patch(parent)),
    "OversetHoles_t": lambda parent: build.holes("", _point_list(parent, "PointList")),
    "BaseIterativeData_t": lambda _: Node("", "BaseIterativeData_t", [1], [build.array("TimeValues", [0.0])]),
}
