"""Converts a set of vertices, such as a BC at Vertex, to the faces that the vertices span."""

from dataclasses import replace

import numpy as np

from cgnsview.mesh.core.arrays import ElementBatch
from cgnsview.mesh.core.region import Box, Location, Region
from cgnsview.mesh.regions.entries import vertex_flags
from cgnsview.mesh.zones.loading import StructuredZone, UnstructuredZone, Zone

_MAX_HIGHLIGHTED = 200_000


def faces_spanned(zone: Zone, region: Region) -> Region:
    """The faces, edges or cells that a vertex region spans. Any other region is returned unchanged.

    A range spans the edges, faces or cells within it. A list spans the boundary sides whose corners are all
    in the list. If there are none, it spans such interior sides, or else such stored edge elements. Vertices
    that span nothing are returned unchanged.
    """
    if region.location is not Location.VERTEX or region.numbers is not None:
        return region
    if region.boxes:
        boxes = tuple(_spanned_box(box) for box in region.boxes)
        same_dimension = len({len(box.spans) for box in boxes}) == 1
        return (
            Region(zone.path, zone.location_of(len(boxes[0].spans)), boxes=boxes)
            if same_dimension
            else region
        )
    if zone.cell_dimension < 2:
        return region
    flags = vertex_flags(zone, region)
    # Boundary vertices alone describe a curve, even if at a corner they include all vertices of a cell.
    if zone.cell_dimension == 2 and (flags & ~boundary_vertices(zone)).any():
        cells = np.flatnonzero(zone.cells_using(flags, every=True))
        if len(cells):
            return Region(zone.path, Location.CELL, cells)
    sides = zone.boundary()[boundary_within(zone, flags)]
    if not len(sides):
        sides = zone.sides_within(flags)
    if len(sides):
        return Region(zone.path, zone.side_location, sides=sides)
    if isinstance(zone, UnstructuredZone) and len(numbers := _edges_within(zone, flags)):
        return Region(zone.path, Location.EDGE, numbers=numbers)
    return region


def wall_of(zone: Zone, region: Region) -> Region:
    """The boundary faces of a range of cells that is one layer thick and lies on the zone's boundary.

    Some writers define BCs in this way. Any other region is returned unchanged.
    """
    if region.location is not Location.CELL or len(region.boxes) != 1 or not isinstance(zone, StructuredZone):
        return region
    (box,) = region.boxes
    thin = [axis for axis in zone.axes if box.shape[axis] == 1 < zone.cell_shape[axis]]
    if len(thin) != 1 or box.begin[thin[0]] not in (0, zone.cell_shape[thin[0]] - 1):
        return region
    (normal,) = thin
    index = zone.cell_shape[normal] if box.begin[normal] else 0
    wall = replace(box.with_range(normal, index, index), spans=tuple(a for a in zone.axes if a != normal))
    return Region(zone.path, zone.side_location, boxes=(wall,))


def outer_faces(zone: Zone, region: Region) -> Region:
    """Reduce a face region that is too large to highlight to its faces on the boundary of the polyhedra.

    An NGON_n section also holds every interior face. Any other region is returned unchanged.
    """
    if region.numbers is None or region.size <= _MAX_HIGHLIGHTED or region.location is not Location.FACE:
        return region
    if not isinstance(zone, UnstructuredZone) or not zone.polyhedra or zone.cell_blocks:
        return region
    outer = zone.polyhedra.numbers_at(zone.boundary())
    outer = outer[np.isin(outer, region.numbers)]
    return replace(region, numbers=outer) if len(outer) else region


def _spanned_box(box: Box) -> Box:
    """The box of the edges, faces or cells between the vertices of `box`, in the same direction."""
    pairs = list(zip(box.begin, box.end, strict=True))
    begin, end = tuple([a - (a > b) for a, b in pairs]), tuple([b - (b > a) for a, b in pairs])
    return Box(begin, end, tuple([axis for axis, (a, b) in enumerate(pairs) if a != b]))


def boundary_batches(zone: Zone) -> list[ElementBatch]:
    """The vertex ids of the sides in `zone.boundary()`. They are cached for an unstructured zone."""
    if isinstance(zone, UnstructuredZone):
        return zone.derived("boundary nodes", lambda: zone.sides_at(zone.boundary(), outward=False))
    return zone.sides_at(zone.boundary())


def boundary_vertices(zone: Zone) -> np.ndarray:
    """Flags on the vertices of the zone's boundary. Do not write into the result, which may be cached."""

    def find() -> np.ndarray:
        flags = np.zeros(zone.vertex_count, bool)
        for batch in boundary_batches(zone):
            flags[batch.nodes] = True
        return flags

    zone.require_points()
    return zone.derived("boundary vertex flags", find) if isinstance(zone, UnstructuredZone) else find()


def boundary_within(zone: Zone, flags: np.ndarray) -> np.ndarray:
    """A mask of the sides in `zone.boundary()` whose corners are all set in `flags`."""
    inside = np.zeros(len(zone.boundary()), bool)
    for batch in boundary_batches(zone):
        likely = np.flatnonzero(flags[batch.nodes[:, 0]])
        inside[batch.rows[likely]] = flags[batch.corners[likely]].all(axis=1)
    return inside


def _edges_within(zone: UnstructuredZone, flags: np.ndarray) -> np.ndarray:
    blocks = [block for section in zone.sections for block in section.blocks if block.dimension == 1]
    found = [block.numbers[flags[block.nodes[:, :2]].all(axis=1)] for block in blocks]
    return np.concatenate([np.empty(0, np.int64), *found])
