"""Computes array shapes and boundary patches that fit a zone, as defaults for new nodes."""

import math

import numpy as np

from cgnsview.sids import build, views
from cgnsview.sids.references import target_of
from cgnsview.tree.arrays import MemoryArray
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place

_DIMENSIONS = {"BAR": 1, "TRI": 2, "QUAD": 2}
# Up to this many values are allocated without checking the zone's declared size against its data.
_MAX_UNCHECKED_VALUES = 1 << 22


def vertex_counts(place: Place) -> list[int]:
    """The vertex count along each index direction of the enclosing zone, or the number of particles."""
    sizes = views.zone_sizes(place)
    particles = place.enclosing("ParticleZone_t")
    counts = (
        sizes[:, 0].tolist()
        if sizes is not None
        else views.integers(particles.node if particles else None)[:1]
    )
    return [max(count, 1) for count in counts] or [1]


def counts_at(place: Place, location: str) -> list[int]:
    sizes = views.zone_sizes(place)
    vertices = vertex_counts(place)
    if sizes is None or location == "Vertex":
        return vertices
    cells = [max(count, 1) for count in sizes[:, 1].tolist()]
    axis = "IJK".find(location[:1]) if location[1:] == "FaceCenter" else -1
    return [vertices[index] if index == axis else count for index, count in enumerate(cells)]


def list_length(place: Place) -> int | None:
    """The number of points in the node's point set, or in that of the BC or interface that it refers to."""
    for child in place.node.children:
        if child.name in ("PointList", "ElementList") and child.shape:
            return child.shape[-1]
        if child.name in ("PointRange", "ElementRange") and (ends := views.integers(child)):
            half = len(ends) // 2
            return math.prod(
                abs(end - begin) + 1 for begin, end in zip(ends[:half], ends[half:], strict=False)
            )
    for name in ("BCRegionName", "GridConnectivityRegionName"):
        reference = place.child(name) if place.node.label == "ZoneSubRegion_t" else None
        if reference and (target := target_of(reference)) and target.node.label != "ZoneSubRegion_t":
            return list_length(target)
    return None


def field_shape(place: Place) -> tuple[int, ...]:
    """The shape of an array in a grid, solution, subregion or the like."""
    length = list_length(place)
    if length is not None:
        return (length,)
    counts = counts_at(place, views.grid_location(place))
    return tuple((views.rind(place, len(counts)).sum(axis=1) + counts).tolist())


def zeros(place: Place, shape: tuple[int, ...], dtype: str = "f8") -> MemoryArray:
    """Zeros for a new node. Raises `EditError` if the zone declares a huge size that its data do not have."""
    shape = tuple(max(size, 1) for size in shape)
    if math.prod(shape) > _MAX_UNCHECKED_VALUES:
        owner = place.enclosing("Zone_t", "ParticleZone_t") or place
        stored = sum(below.node.data.size for below in owner.walk() if below.node.data is not None)
        if math.prod(shape) > 4 * stored:
            cause = f"the node declares {math.prod(shape):,} values but holds far fewer; correct its size"
            raise EditError(cause, path=owner.path)
    return MemoryArray(np.zeros(shape, dtype, order="F"))


def section_ranges(place: Place) -> list[tuple[str, int, int]]:
    """The type, and the first and last element numbers, of each section of the enclosing zone."""
    zone = place.enclosing("Zone_t")
    sections = zone.node.labelled("Elements_t") if zone else []
    found = [
        (views.element_type_name(node) or "", views.integers(node.child("ElementRange"))) for node in sections
    ]
    return [(name, ends[0], ends[1]) for name, ends in found if len(ends) == 2 and max(ends) < 2**62]


def unused_face(place: Place) -> tuple[list[int], list[int]]:
    """The begin and end of a face of a structured zone, preferably a face without a BC or an interface."""
    counts = vertex_counts(place)
    zone = place.enclosing("Zone_t")
    taken = set()
    for parent in zone.node.labelled("ZoneBC_t", "ZoneGridConnectivity_t") if zone else []:
        for patch in parent.children:
            ends = views.integers(patch.child("PointRange"))
            pairs = enumerate(zip(ends[: len(counts)], ends[len(counts) :], strict=False))
            taken |= {(axis, begin) for axis, (begin, end) in pairs if begin == end}
    faces = [(axis, index) for axis, count in enumerate(counts) for index in (1, count)]
    axis, index = next((face for face in faces if face not in taken), faces[0])
    begin, end = [1] * len(counts), list(counts)
    begin[axis] = end[axis] = index
    return begin, end


def boundary_patch(place: Place) -> list[Node]:
    """A point set on the boundary of the enclosing zone, with its GridLocation if it needs one."""
    if views.zone_type(place) == "Structured":
        return [build.point_range(*unused_face(place))]
    cell_dimension = (views.base_dimensions(place) or (3, 3))[0]
    for name, first, last in section_ranges(place):
        if _DIMENSIONS.get(name.partition("_")[0]) == cell_dimension - 1:
            location = "FaceCenter" if cell_dimension == 3 else "EdgeCenter"
            return [build.location(location), build.point_range(first, last)]
    return [build.point_list([1])]
