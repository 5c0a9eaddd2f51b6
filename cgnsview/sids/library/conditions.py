"""The demands of `cg_open` that depend on several nodes.

`CONDITIONS` has a function for some keys of the table. It runs before the node's children are read, and
also records in the state the sizes that those children must have.
"""

import math
from collections.abc import Callable, Iterable, Iterator

from cgnsview.sids import views
from cgnsview.sids.enumerations import ELEMENT_TYPES, GRID_LOCATIONS, ZONE_TYPES, canonical
from cgnsview.sids.library.forms import stored_text
from cgnsview.sids.library.spec import LIBRARY_VERSION, ReadingState, Refusal, RefusalKind
from cgnsview.sids.library.stored import labelled, visible_children
from cgnsview.sids.library.table import DONOR_LISTS, POINT_LISTS, POINT_RANGES
from cgnsview.sids.nodes.physics import POINTER_COUNTS
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, join

Condition = Callable[[Place, ReadingState], Iterable[Refusal]]
_INDEX_FACES = ("IFaceCenter", "JFaceCenter", "KFaceCenter")
_MIXED, _NGON, _NFACE = (ELEMENT_TYPES.index(name) for name in ("MIXED", "NGON_n", "NFACE_n"))


def _wrong_value(place: Place, cause: str, is_standard: bool = False) -> Refusal:
    return Refusal(place.path, RefusalKind.VALUE, cause, is_standard=is_standard)


def _wrong_children(place: Place, cause: str) -> Refusal:
    return Refusal(place.path, RefusalKind.CHILDREN, f"{place.node.name} {cause}")


def _version(place: Place, state: ReadingState) -> Iterator[Refusal]:
    if state.version // 1000 > LIBRARY_VERSION // 1000:
        version = f"{state.version / 1000:g}"
        cause = f"CGNSLibraryVersion is {version}, which is too new for programs built on CGNS 4"
        yield _wrong_value(place, cause, is_standard=True)
    elif views.library_version(place.root.node) == 0:
        yield _wrong_value(place, "CGNSLibraryVersion is 0; set it to a version of CGNS")


def _base(place: Place, state: ReadingState) -> Iterator[Refusal]:
    if not all(1 <= size <= 3 for size in views.integers(place.node)):
        yield _wrong_value(place, "The cell dimension and the physical dimension must each be 1, 2 or 3")


def _axisymmetry(place: Place, state: ReadingState) -> Iterator[Refusal]:
    if state.physical_dimension not in (2, None):
        yield _wrong_value(place, "Axisymmetry needs a base whose physical dimension is 2; delete the node")
        state.physical_dimension = None


def _zone(place: Place, state: ReadingState) -> Iterator[Refusal]:
    table = views.zone_sizes(place)
    is_structured = is_read_as_structured(place.node, state)
    if is_structured and (sections := labelled(place.node, state, "Elements_t")):
        cause = "A structured zone cannot have elements; delete them, or change ZoneType"
        yield Refusal(join(place.path, sections[0].name), RefusalKind.CHILDREN, cause)
    if table is None or len(table) != state.index_dimension:
        # The zone is refused for its shape, and what it holds would only be refused for the same reason.
        state.index_dimension = None
        return
    if place.node.shape != table.shape:
        return
    vertices, cells, boundary = table.T.tolist()
    if is_structured and any(count <= 0 or count != cells[axis] + 1 for axis, count in enumerate(vertices)):
        yield _wrong_value(place, "A structured zone must have one cell fewer than vertices along each axis")
    elif not is_structured and (min(vertices[0], cells[0]) < 0 or boundary[0] > vertices[0]):
        yield _wrong_value(place, "No size may be negative, and VertexSizeBoundary may not exceed VertexSize")
    else:
        state.zone_size = vertices, cells


def is_read_as_structured(zone: Node, state: ReadingState) -> bool:
    stated = labelled(zone, state, "ZoneType_t")
    text = stored_text(stated[0].data) if stated and stated[0].data_type == "C1" and stated[0].data else ""
    if stated and text not in ZONE_TYPES:
        # The ZoneType is refused, so the rest of the zone is judged by the type that was meant.
        return views.zone_type(Place(zone)) == "Structured"
    return not stated or text == "Structured"


def _particle_zone(place: Place, state: ReadingState) -> Iterable[Refusal]:
    count = views.integers(place.node)[:1]
    state.index_dimension, state.zone_size = 1, (count, count) if count else None
    return ()


def _location(place: Place, state: ReadingState) -> tuple[str | None, Place]:
    """The GridLocation, or None if it is refused, and the node that states it."""
    nodes = labelled(place.node, state, "GridLocation_t")
    if not nodes:
        return "Vertex", place
    data = nodes[0].data
    text = stored_text(data) if data and data.data_type == "C1" else ""
    return canonical(text, GRID_LOCATIONS), Place(nodes[0], place)


def _point_sets(place: Place, state: ReadingState, names: tuple[str, ...] = ()) -> list[Node]:
    lists, ranges = names or POINT_LISTS, names or POINT_RANGES
    return [
        child
        for child in visible_children(place.node, state)
        if (child.label == "IndexArray_t" and child.name in lists and "List" in child.name)
        or (child.label == "IndexRange_t" and child.name in ranges and "Range" in child.name)
    ]


def _patch_size(point_set: Node, state: ReadingState) -> int | None:
    if len(point_set.shape) != 2:
        return None
    if point_set.label == "IndexArray_t":
        return point_set.shape[1]
    # The library takes the first entries as they are stored, whatever the shape and the direction.
    count, indices = state.index_dimension, views.integers(point_set)
    if count is None or len(indices) < 2 * count:
        return None
    return math.prod(indices[count + axis] - indices[axis] + 1 for axis in range(count))


def _at_most_one(place: Place, nodes: list[Node]) -> Iterator[Refusal]:
    if len(nodes) > 1:
        yield _wrong_children(place, f"has both {nodes[0].name} and {nodes[1].name}; delete one of them")


def _one_point_set(place: Place, state: ReadingState) -> Iterable[Refusal]:
    return _at_most_one(place, _point_sets(place, state))


def _subregion(place: Place, state: ReadingState) -> Iterable[Refusal]:
    return _at_most_one(place, _point_sets(place, state, ("PointList", "PointRange")))


def _grid(place: Place, state: ReadingState) -> Iterable[Refusal]:
    state.data_size = _data_size(place, state, "Vertex")
    return ()


def _data_size(place: Place, state: ReadingState, location: str | None) -> tuple[int, ...] | None:
    if state.zone_size is None or location is None:
        return None
    vertices, cells = state.zone_size
    rinds = [] if place.node.label.startswith("Particle") else labelled(place.node, state, "Rind_t")
    planes = views.integers(rinds[0]) if rinds else [0] * 2 * len(vertices)
    if len(planes) != 2 * len(vertices):
        return None
    counts = vertices if location == "Vertex" else cells
    if location in _INDEX_FACES:
        counts = [count - (axis != _INDEX_FACES.index(location)) for axis, count in enumerate(vertices)]
    return tuple(count + planes[2 * axis] + planes[2 * axis + 1] for axis, count in enumerate(counts))


def _fields(place: Place, state: ReadingState) -> Iterator[Refusal]:
    label = place.node.label
    location, stated = ("Vertex", place) if label == "ParticleSolution_t" else _location(place, state)
    point_sets = [] if label == "ArbitraryGridMotion_t" else _point_sets(place, state)
    cells = {2: "FaceCenter", 1: "EdgeCenter"}.get(state.cell_dimension or 0)
    if location not in (None, "Vertex", "CellCenter", cells, *_INDEX_FACES) and state.cell_dimension:
        cause = f"The library reads no {label} at {location}; store the values in a ZoneSubRegion_t"
        yield _wrong_value(stated, cause, is_standard=bool(point_sets) and location.endswith("Center"))
        location = None
    yield from _at_most_one(place, point_sets)
    state.data_size = _data_size(place, state, location)
    if label == "ArbitraryGridMotion_t" and location == cells and state.data_size:
        state.data_size = (None,) * len(state.data_size)
    for point_set in point_sets[:1]:
        state.data_size = (_patch_size(point_set, state),) if len(point_sets) == 1 else None
        if point_set.name.startswith("Element"):
            cause = f"A {label} cannot have an {point_set.name}; use a PointList or a PointRange"
            yield Refusal(join(place.path, point_set.name), RefusalKind.NAME, cause)


def _section(place: Place, state: ReadingState) -> Iterator[Refusal]:
    node = place.node
    arrays = {child.name: child for child in labelled(node, state, "DataArray_t")}
    yield from _at_most_one(
        place, [arrays[name] for name in ("ParentData", "ParentElements") if name in arrays]
    )
    for code in views.integers(node)[:1]:
        # In an old file the library counts the nodes, so it cannot accept Null or UserDefined.
        if not (2 if state.version < 3100 else 0) <= code < len(ELEMENT_TYPES):
            yield _wrong_value(place, f"{code} is not the code of an element type; choose a type")
        elif code > _MIXED and state.version < 3000:
            yield _wrong_version(place, state, "it has element types that came with 3.0; raise the version")
        elif (
            code in (_NGON, _NFACE) and "ElementStartOffset" in arrays and not _expects_offsets(state.version)
        ):
            yield _wrong_version(place, state, "its polygons have ElementStartOffset; set the version to 4.0")
        elif code in (_MIXED, _NGON, _NFACE) and not _expects_offsets(state.version):
            yield from _section_without_offsets(place, arrays.get("ElementConnectivity"))


def _section_without_offsets(place: Place, connectivity: Node | None) -> Iterator[Refusal]:
    """The library computes the offsets while it opens the file, and crashes if its buffers are too small."""
    bounds = views.integers(element_range) if (element_range := place.node.child("ElementRange")) else ()
    if len(bounds) == 2 and bounds[1] - bounds[0] + 1 < 0:
        cause = "ElementRange ends before it starts; give the first and the last element number"
        yield Refusal(join(place.path, "ElementRange"), RefusalKind.SHAPE, cause)
    if connectivity is not None and math.prod(connectivity.shape[1:]) > 1:
        cause = "ElementConnectivity has more than one axis; store it as a flat list"
        yield Refusal(join(place.path, connectivity.name), RefusalKind.SHAPE, cause)


def _wrong_version(place: Place, state: ReadingState, contradiction: str) -> Refusal:
    stamp = next(iter(place.root.children("CGNSLibraryVersion_t")), place.root)
    return _wrong_value(stamp, f"The file is of version {state.version / 1000:g}, but {contradiction}")


def _expects_offsets(version: int) -> bool:
    return version >= 4000 or version == 3400


def _bc(place: Place, state: ReadingState) -> Iterator[Refusal]:
    point_sets = _point_sets(place, state)
    state.patch_size = _patch_size(point_sets[0], state) if len(point_sets) == 1 else None
    yield from _at_most_one(place, point_sets)
    if not point_sets:
        yield _wrong_children(place, "has no PointRange or PointList; add one of these nodes")


def _data_set(place: Place, state: ReadingState) -> Iterator[Refusal]:
    point_sets = _point_sets(place, state)
    if point_sets:
        state.patch_size = _patch_size(point_sets[0], state) if len(point_sets) == 1 else None
    yield from _at_most_one(place, point_sets)


def _interface(place: Place, state: ReadingState) -> Iterator[Refusal]:
    location, stated = _location(place, state)
    if location not in (None, "Vertex", "CellCenter", "FaceCenter", *_INDEX_FACES):
        yield _wrong_value(stated, f"An interface cannot be at {location}; use Vertex or FaceCenter")
    point_sets = _point_sets(place, state, ("PointList", "PointRange"))
    yield from _at_most_one(place, point_sets)
    yield from _at_most_one(place, _point_sets(place, state, DONOR_LISTS))
    if (
        1100 <= state.version <= 1200
        and len(place.node.labelled("StructuredDonor_t", "UnstructuredDonor_t")) != 1
    ):
        yield _wrong_version(place, state, "its interfaces lack the donor nodes of 1.x; raise the version")
    if not point_sets:
        yield _wrong_children(place, "has no PointRange or PointList; add one of these nodes")


def _holes(place: Place, state: ReadingState) -> Iterator[Refusal]:
    location, stated = _location(place, state)
    if location not in (None, "Vertex", "CellCenter"):
        yield _wrong_value(stated, f"A hole cannot be at {location}; use Vertex or CellCenter")
    lists, ranges = (labelled(place.node, state, label) for label in ("IndexArray_t", "IndexRange_t"))
    yield from _at_most_one(place, lists[:1] + ranges[:1])


def _transform(place: Place, state: ReadingState) -> Iterator[Refusal]:
    count = state.index_dimension
    if count and any(abs(axis) > count for axis in views.integers(place.node)):
        yield _wrong_value(place, f"Each entry of Transform must be between -{count} and {count}")


def _steps(place: Place, state: ReadingState) -> Iterator[Refusal]:
    arrays = {child.name: child for child in labelled(place.node, state, "DataArray_t")}
    if state.steps < 0:
        yield _wrong_value(place, "NumberOfSteps is negative; set it to the number of steps")
    if state.steps <= 0 or not arrays:
        return
    if "TimeValues" not in arrays and "IterationValues" not in arrays:
        yield _wrong_children(place, "has no TimeValues or IterationValues; add one of these nodes")
    for pointers, counts in POINTER_COUNTS.items():
        if pointers in arrays and most_pointers(arrays.get(counts), state.steps) == 0:
            cause = f"{pointers} needs a {counts} of type I4 that counts the names of each step"
            yield Refusal(join(place.path, pointers), RefusalKind.CHILDREN, cause)


def most_pointers(counts: Node | None, steps: int) -> int | None:
    """The largest entry of NumberOfZones or NumberOfFamilies, whose bytes the library takes as I4."""
    if counts is None:
        return 0
    if counts.data is None or counts.shape != (steps,) or counts.data.dtype.itemsize < 4:
        return None
    return max(int(counts.data.read().view("i4")[:steps].max()), 0)


CONDITIONS: dict[str, Condition] = {
    "CGNSLibraryVersion_t": _version,
    "CGNSBase_t": _base,
    "Axisymmetry_t": _axisymmetry,
    "Zone_t": _zone,
    "ParticleZone_t": _particle_zone,
    "GridCoordinates_t": _grid,
    "ParticleCoordinates_t": _grid,
    "FlowSolution_t": _fields,
    "DiscreteData_t": _fields,
    "ParticleSolution_t": _fields,
    "ArbitraryGridMotion_t": _fields,
    "Elements_t": _section,
    "ZoneSubRegion_t": _subregion,
    "UserDefinedData_t": _one_point_set,
    "BC_t": _bc,
    "BCDataSet_t": _data_set,
    "GridConnectivity_t": _interface,
    "OversetHoles_t": _holes,
    "transform": _transform,
    "BaseIterativeData_t": _steps,
}
