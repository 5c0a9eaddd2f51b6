"""Overset blanking: hole and fringe points, read from OversetHoles_t nodes and Iblank or cellN fields."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cgnsview.mesh.core.region import Location, Region
from cgnsview.mesh.regions.entries import cell_mask, vertex_flags
from cgnsview.mesh.regions.locate import locate
from cgnsview.mesh.regions.point_sets import point_set_nodes
from cgnsview.mesh.zones.loading import StructuredZone, Zone
from cgnsview.mesh.zones.rind import is_transposed, read_without_rind
from cgnsview.sids import views
from cgnsview.tree.errors import ReadError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place

_BLANKING_FIELDS = ("iblank", "celln")


@dataclass(frozen=True, eq=False)
class Blanking:
    """Hole and fringe masks over a zone's vertices and cells. A mask is None if the file gives none."""

    hole_vertices: np.ndarray | None
    hole_cells: np.ndarray | None
    fringe_vertices: np.ndarray | None
    fringe_cells: np.ndarray | None
    # The cells to hide to show the holes: the hole cells, and the cells that have a hole vertex.
    cut: np.ndarray | None
    # The paths of the nodes that make holes.
    sources: tuple[str, ...]

    def fringe(self, zone: Zone) -> list[Region]:
        masks = {Location.VERTEX: self.fringe_vertices, Location.CELL: self.fringe_cells}
        return [Region(zone.path, at, np.flatnonzero(mask)) for at, mask in masks.items() if mask is not None]


def blanking_of(zone: Zone) -> Blanking:
    """Read the holes and the fringe of a zone.

    Fringe points are the receivers of Overset interfaces, and the points with Iblank < 0 or cellN = 2. To
    draw the walls of the holes, pass `~cut` to `surface_of` as its mask.
    """
    holes: dict[Location, np.ndarray] = {}
    fringe: dict[Location, np.ndarray] = {}
    sources = []
    for place in _overset_nodes(zone):
        region, is_hole = locate(place).region, place.node.label == "OversetHoles_t"
        if region is not None:
            at = Location.CELL if region.location is Location.CELL else Location.VERTEX
            mask = cell_mask(zone, region) if at is Location.CELL else vertex_flags(zone, region)
            _merge_mask(holes if is_hole else fringe, at, mask)
            if is_hole:
                sources.append(place.path)
    for place, at, values in _fields(zone):
        _merge_mask(fringe, at, values < 0 if place.node.name.lower() == "iblank" else values == 2)
        if _merge_mask(holes, at, values == 0):
            sources.append(place.path)
    cut = dict(holes)
    if Location.VERTEX in holes:
        _merge_mask(cut, Location.CELL, zone.cells_using(holes[Location.VERTEX]))
    return Blanking(
        hole_vertices=holes.get(Location.VERTEX),
        hole_cells=holes.get(Location.CELL),
        fringe_vertices=fringe.get(Location.VERTEX),
        fringe_cells=fringe.get(Location.CELL),
        cut=cut.get(Location.CELL),
        sources=tuple(sources),
    )


def may_be_blanked(zone: Place) -> bool:
    """Whether the zone has any node that `blanking_of` would read. This reads no array."""
    return bool(_blanking_arrays(zone)) or any(True for _ in _overset_places(zone))


def holds_blanking(container: Node) -> bool:
    """Whether a node has an Iblank or cellN array."""
    return any(node.name.lower() in _BLANKING_FIELDS for node in container.children)


def _merge_mask(masks: dict[Location, np.ndarray], at: Location, mask: np.ndarray) -> bool:
    """Merge `mask` into the mask for the location `at`. Returns whether `mask` has any entry set."""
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
    """The first blanking field at each location. Later ones belong to other time steps.

    Some writers store Iblank in the GridCoordinates node.
    """
    found: dict[str, Place] = {}
    for container in zone.children("FlowSolution_t", "DiscreteData_t", "GridCoordinates_t"):
        for node in container.node.children:
            if node.name.lower() in _BLANKING_FIELDS and not point_set_nodes(container.node):
                found.setdefault(views.grid_location(container), Place(node, container))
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
    try:
        values = read_without_rind(array, core, is_transposed(zone))
    except ReadError:
        return None
    if values is None:
        return None
    # The rind vertices of an unstructured grid have ids too, and are not blanked.
    missing = zone.vertex_count - len(values) if at is Location.VERTEX else 0
    return np.pad(values, (0, missing), constant_values=1) if missing else values
