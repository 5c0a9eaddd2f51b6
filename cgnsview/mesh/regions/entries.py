"""Converts the entries of a region to vertices, cells, cell sides and centre points."""

import numpy as np

from cgnsview.elements.types import element_type
from cgnsview.mesh.core.arrays import ElementBatch, merged
from cgnsview.mesh.core.region import Location, Region, Sides
from cgnsview.mesh.zones.loading import StructuredZone, UnstructuredZone, Zone


def batches_of(zone: Zone, region: Region) -> list[ElementBatch]:
    """The vertex ids of each entry. Polyhedra, and entries that are invalid or absent, are left out."""
    if region.sides is not None:
        return zone.sides_at(region.sides)
    if region.numbers is not None and isinstance(zone, UnstructuredZone):
        return zone.elements_at(region.numbers)
    if region.location is Location.CELL:
        return zone.cells_at(cells_of(zone, region))
    if region.boxes and isinstance(zone, StructuredZone):
        if region.location is zone.side_location is not Location.VERTEX:
            return zone.sides_at(sides_of(zone, region))
        batches, done = [], 0
        for box in region.boxes:
            batch = zone.topology.entries_of(box)
            batches.append(ElementBatch(batch.type, batch.nodes, batch.rows + done))
            done += box.size
        return merged(batches)
    ids = np.empty(0, np.int64) if region.ids is None else np.asarray(region.ids)
    rows = np.flatnonzero((ids >= 0) & (ids < zone.vertex_count))
    return merged([ElementBatch(element_type("NODE"), ids[rows, None], rows)])


def cells_of(zone: Zone, region: Region) -> np.ndarray:
    """The cell index of each entry, or -1 for an entry that is not a cell."""
    if region.whole:
        return np.arange(zone.cell_count)
    if region.location is not Location.CELL:
        return np.full(region.size, -1)
    if region.ids is not None:
        ids = np.asarray(region.ids)
        return np.where((ids >= 0) & (ids < zone.cell_count), ids, -1)
    if isinstance(zone, StructuredZone):
        return np.concatenate([np.empty(0, np.int64), *(box.flat(zone.cell_shape) for box in region.boxes)])
    return zone.cells_of(np.empty(0, np.int64) if region.numbers is None else region.numbers)


def sides_of(zone: Zone, region: Region, batches: list[ElementBatch] | None = None) -> Sides:
    """The cell side that each entry is, or -1. An interior side is assigned to either of its cells.

    Pass the region's `batches` if you have them.
    """
    if region.sides is not None:
        return region.sides
    if isinstance(zone, UnstructuredZone):
        if region.numbers is None:
            return Sides.missing(region.size)
        # For this many faces, one pass over the polyhedra is faster than matching corners.
        if zone.polyhedra and not zone.cell_blocks and region.size > 2 * len(zone.boundary()):
            return zone.polyhedra.sides_named(region.numbers)
        return zone.sides_under(zone.elements_at(region.numbers) if batches is None else batches, region.size)
    if region.location is not zone.side_location or not region.boxes or not zone.axes:
        return Sides.missing(region.size)
    parts = [zone.topology.sides_in(box) for box in region.boxes]
    return zone.on_real_cells(parts[0] if len(parts) == 1 else Sides.joined(parts))


def cell_mask(zone: Zone, region: Region) -> np.ndarray:
    """A mask of the cells that are in the region."""
    zone.require_points()
    if region.boxes and region.location is Location.CELL and isinstance(zone, StructuredZone):
        return _box_mask(zone.cell_shape, [box.slices for box in region.boxes])
    mask = np.full(zone.cell_count, region.whole)
    if not region.whole:
        cells = cells_of(zone, region)
        mask[cells[cells >= 0]] = True
    return mask


def vertex_flags(zone: Zone, region: Region) -> np.ndarray:
    """Flags on the vertices that the region's entries use."""
    zone.require_points()
    if region.boxes and isinstance(zone, StructuredZone):
        return _box_mask(zone.shape, [box.vertices().slices for box in region.boxes])
    flags = np.zeros(zone.vertex_count, bool)
    if region.location is Location.CELL:
        flags = zone.vertices_of(cell_mask(zone, region))
    if region.location is not Location.CELL or region.numbers is not None:
        for batch in batches_of(zone, region):
            flags[batch.nodes] = True
    return flags


def centres(zone: Zone, region: Region) -> np.ndarray:
    """The mean of the corners of each entry, with shape (entries, 3). It is NaN for an invalid entry."""
    result = np.full((zone.cell_count if region.whole else region.size, 3), np.nan)
    with np.errstate(invalid="ignore", over="ignore"):
        for batch in batches_of(zone, region):
            result[batch.rows] = zone.points_at(batch.corners).mean(axis=1)
        if region.location is Location.CELL and isinstance(zone, UnstructuredZone) and zone.polyhedra:
            rows = zone.polyhedra.cells.find(cells_of(zone, region))
            if len(asked := np.flatnonzero(rows >= 0)):
                uses = zone.polyhedra.cell_faces.positions(rows[asked])
                faces = np.empty((len(uses.values), 3))
                for batch in zone.polyhedra.faces_at(uses.values):
                    faces[batch.rows] = zone.points_at(batch.nodes).mean(axis=1)
                result[asked] = np.add.reduceat(faces, uses.offsets[:-1]) / uses.sizes[:, None]
    return result


def _box_mask(shape: tuple[int, ...], boxes: list[tuple[slice, ...]]) -> np.ndarray:
    mask = np.zeros(shape, bool, order="F")
    for slices in boxes:
        mask[slices] = True
    return mask.ravel(order="F")
