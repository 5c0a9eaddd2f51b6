"""Alternatives to drawing a zone's boundary: grid planes, all cell faces, rind layers and an outline."""

import itertools

import numpy as np

from cgnsview.mesh.core.region import Box, Location, Region, Sides
from cgnsview.mesh.regions.surface import surface_of
from cgnsview.mesh.zones.loading import StructuredZone, UnstructuredZone, Zone, load_zone
from cgnsview.mesh.zones.masks import plane_region
from cgnsview.scene.geometry.skin import Skin

_FEW_CELLS = 40_000
_SLAB_POINTS = 1 << 20


def planes_of(zone: StructuredZone, planes: tuple[int | None, ...]) -> Region:
    """The i, j and k planes at these 1-based indices. An index beyond the zone gives its last plane."""
    found = (
        plane_region(zone, axis, min(index, zone.shape[axis]) - 1)
        for axis, index in enumerate(planes)
        if index
    )
    return Region(zone.path, Location.FACE, boxes=tuple(plane.boxes[0] for plane in found if plane))


def all_cell_faces(zone: Zone, mask: np.ndarray | None) -> Region:
    """All faces of the cells in `mask`. In a large zone, only the cells on the boundary are included."""
    cells = np.arange(zone.cell_count) if mask is None else np.flatnonzero(mask)
    if len(cells) > _FEW_CELLS:
        cells = np.unique(zone.boundary(mask).cells)
    counts = np.full(len(cells), 6)
    if isinstance(zone, UnstructuredZone) and zone.polyhedra:
        rows = zone.polyhedra.cells.find(cells)
        counts[rows >= 0] = zone.polyhedra.cell_faces.sizes[rows[rows >= 0]]
    sides = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    return Region(zone.path, Location.FACE, sides=Sides(np.repeat(cells, counts), sides))


def rind_skin(core: Zone) -> Skin | None:
    """The rind cells of a zone's grid, or the zone's ghost cells, if it has any."""
    if isinstance(core, StructuredZone) and core.ghosts:
        every_cell = Region(core.path, Location.CELL, boxes=(core.topology.every_cell(),))
        return Skin(surface_of(core, every_cell, ~core.ghosts.real_mask()))
    zone = load_zone(core.place, core.grid, with_rind=True)
    if zone.cell_count <= core.cell_count:
        return None
    if isinstance(zone, StructuredZone) and isinstance(core, StructuredZone):
        mask = np.ones(zone.cell_shape, bool, order="F")
        pairs = zip(zone.coordinates.rind, core.cell_shape, strict=True)
        mask[tuple(slice(before, before + size) for (before, _), size in pairs)] = False
    else:
        assert isinstance(zone, UnstructuredZone) and isinstance(core, UnstructuredZone)
        mask = core.cells_of(zone.numbers_of(np.arange(zone.cell_count))) < 0
    return Skin(surface_of(zone, None, mask.ravel(order="F")))


def outline(zone: Zone) -> np.ndarray:
    """Segments (n, 2, 3) of a structured zone's edges, or else of the bounding box. Uses little memory."""
    if isinstance(zone, StructuredZone):
        zone.require_points()
        first, last = list(zone.real_vertices.begin), list(zone.real_vertices.end)
        lines = [zone.points_in(Box(*ends)).reshape(-1, 3) for ends in _box_edges(first, last)]
        return np.concatenate(
            [np.empty((0, 2, 3)), *(np.stack([line[:-1], line[1:]], axis=1) for line in lines)]
        )
    count, low, high = zone.coordinates.shape[0], np.full(3, np.nan), np.full(3, np.nan)
    for start in range(0, count, _SLAB_POINTS):
        points = zone.coordinates.read((slice(start, min(start + _SLAB_POINTS, count)),))
        low, high = np.fmin(low, np.fmin.reduce(points)), np.fmax(high, np.fmax.reduce(points))
    return np.array(sorted(_box_edges(low.tolist(), high.tolist()))).reshape(-1, 2, 3)


def _box_edges(low: list, high: list) -> set[tuple[tuple, tuple]]:
    return {
        (corner, (*corner[:axis], high[axis], *corner[axis + 1 :]))
        for corner in itertools.product(*zip(low, high, strict=True))
        for axis in range(len(low))
        if corner[axis] < high[axis]
    }
