"""Holes in overset grids, from OversetHoles_t and from Iblank and cellN fields, and the fringe round them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cgnsview.mesh.entries import cell_mask, vertex_flags
from cgnsview.mesh.locate import locate
from cgnsview.mesh.point_sets import point_set_nodes
from cgnsview.mesh.region import Location, Region
from cgnsview.mesh.zone import StructuredZone, Zone
from cgnsview.sids import views
from cgnsview.tree.errors import ReadError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place

_FIELDS = ("iblank", "celln")


@dataclass(frozen=True, eq=False)
class Blanking:
    """Masks over a zone's vertices and cells, each as the file has it, and None where it has nothing."""

    hole_vertices: np.ndarray | None
    hole_cells: np.ndarray | None
    fringe_vertices: np.ndarray | None
    fringe_cells: np.ndarray | None
    # The cells to leave out to see the holes: the hole cells, and those that have a hole vertex.
    cut: np.ndarray | None
    # The paths of the nodes that make holes.
    sources: tuple[str, ...]

    def fringe(self, zone: Zone) -> list[Region]:
        masks = {Location.VERTEX: self.fringe_vertices, Location.CELL: self.fringe_cells}
        return [Region(zone.path, at, np.flatnonzero(mask)) for at, mask in masks.items() if mask is not None]


def blanking_of(zone: Zone) -> Blanking:
    """Fringe points are the receivers of Overset interfaces, and those with Iblank < 0 or cellN = 2.

    Pass `~cut` to `surface_of` as its mask, and the walls of the holes appear.
    """
    holes: dict[Location, np.ndarray] = {}
    fringe: dict[Location, np.ndarray] = {}
    sources = []
    for place in _overset_nodes(zone):
        region, is_hole = locate(place).region, place.node.label == "OversetHoles_t"
        if region is not None:
            at = Location.CELL if region.location is Location.CELL else Location.VERTEX
            mask = cell_mask(zone, region) if at is Location.CELL else vertex_flags(zone, region)
            _add(holes if is_hole else fringe, at, mask)
            sources += [place.path] * is_hole
    for place, at, values in _fields(zone):
        _add(fringe, at, values < 0 if place.node.name.lower() == "iblank" else values == 2)
        sources += [place.path] * _add(holes, at, values == 0)
    cut = dict(holes)
    if Location.VERTEX in holes:
        _add(cut, Location.CELL, zone.cells_using(holes[Location.VERTEX]))
    masks = [found.get(at) for found in (holes, fringe) for at in (Location.VERTEX, Location.CELL)]
    return Blanking(masks[0], masks[1], masks[2], masks[3], cut.get(Location.CELL), tuple(sources))


def may_be_blanked(zone: Place) -> bool:
    """Whether the zone has any node that `blanking_of` would read. This reads no array."""
    return bool(_blanking_arrays(zone)) or any(True for _ in _overset_places(zone))


def holds_blanking(holder: Node) -> bool:
    return any(node.name.lower() in _FIELDS for node in holder.children)


def _add(masks: dict[Location, np.ndarray], at: Location, mask: np.ndarray) -> bool:
    if mask.any():
        masks[at] = masks[at] | mask if at in masks else mask
    return bool(mask.any())


def _overset_nodes(zone: Zone) -> Iterator[Place]:
    return _overset_places(zone.place) if zone.has_points else iter(())


def _overset_places(zone: Place) -> Iterator[Place]:
    for group in zone.children("ZoneGridConnectivity_t"):
        for place in group.children("OversetHoles_t", "GridConnectivity_t"):
            if place.node.label == "OversetHoles_t" or views.connectivity_type(place) == "Overset":
                yield place


def _blanking_arrays(zone: Place) -> list[Place]:
    """The first field at each location, as later ones are other time steps. Iblank may sit in the grid."""
    found: dict[str, Place] = {}
    for holder in zone.children("FlowSolution_t", "DiscreteData_t", "GridCoordinates_t"):
        for node in holder.node.children:
            if node.name.lower() in _FIELDS and not point_set_nodes(holder.node):
                found.setdefault(views.grid_location(holder), Place(node, holder))
    return list(found.values())


def _fields(zone: Zone) -> Iterator[tuple[Place, Location, np.ndarray]]:
    for place in _blanking_arrays(zone.place) if zone.has_points else ():
        assert place.parent
        at = {"Vertex": Location.VERTEX, "CellCenter": Location.CELL}.get(views.grid_location(place.parent))
        if at is not None and (values := _core_values(zone, place, at)) is not None:
            yield place, at, values


def _core_values(zone: Zone, array: Place, at: Location) -> np.ndarray | None:
    """A field by vertex id or cell index, without its rind. None if it does not fit or cannot be read."""
    data = array.node.data
    if data is None or data.dtype.kind not in "iuf" or array.parent is None:
        return None
    if isinstance(zone, StructuredZone):
        core = zone.shape if at is Location.VERTEX else zone.cell_shape
    else:
        core = (zone.coordinates.core_shape[0] if at is Location.VERTEX else zone.cell_count,)
    rind = views.rind(array.parent, len(core)).tolist()
    shape = tuple(size + sum(planes) for size, planes in zip(core, rind, strict=True))
    if data.size != math.prod(shape) or (len(data.shape) == len(shape) and data.shape != shape):
        return None
    try:
        values = data.read_flat(0, data.size).reshape(shape, order="F")
    except ReadError:
        return None
    slices = tuple(slice(before, before + size) for size, (before, _) in zip(core, rind, strict=True))
    values = values[slices].ravel(order="F")
    # The rind vertices of an unstructured grid have ids too, and are not blanked.
    missing = zone.vertex_count - len(values) if at is Location.VERTEX else 0
    return np.pad(values, (0, missing), constant_values=1) if missing else values
