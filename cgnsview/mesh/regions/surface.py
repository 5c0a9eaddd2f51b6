"""Extracts the visible surface of a zone or region: faces, edges and points, with the cell of each."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cgnsview.elements.types import ElementType
from cgnsview.mesh.core.arrays import ElementBatch, find_sorted
from cgnsview.mesh.core.region import Location, Region, Sides
from cgnsview.mesh.regions.entries import batches_of, cell_mask, cells_of, sides_of
from cgnsview.mesh.zones.loading import StructuredZone, UnstructuredZone, Zone
from cgnsview.tree.progress import checkpoint


@dataclass(frozen=True, eq=False)
class SurfaceGroup:
    """Faces, edges or points of one `type`, which is None for polygons. All arrays have a row for each.

    - `nodes`: (count, nodes of each), rows of the surface's `points`.
    - `cells`: the index of the cell that it is, or is a side of; -1 if neither.
    - `sides`: which side of that cell; -1 if none.
    - `numbers`: its own element number if it was asked for by number; otherwise 0.
    - `entries`: its position in the region, or for the skin of 3-D cells, in `zone.boundary(mask)` without
      the omitted faces.
    """

    type: ElementType | None
    nodes: np.ndarray
    cells: np.ndarray
    sides: np.ndarray
    numbers: np.ndarray
    entries: np.ndarray

    def __len__(self) -> int:
        return len(self.nodes)

    @property
    def dimension(self) -> int:
        return self.type.dimension if self.type else 2

    def select(self, rows: np.ndarray) -> SurfaceGroup:
        arrays = (self.nodes, self.cells, self.sides, self.numbers, self.entries)
        return SurfaceGroup(self.type, *(array[rows] for array in arrays))


@dataclass(frozen=True, eq=False)
class Surface:
    """`points` are finite, (count, 3), and `vertices` are their ids in the zone, ascending. Read-only."""

    zone: str
    points: np.ndarray
    vertices: np.ndarray
    blocks: tuple[SurfaceGroup, ...]

    @property
    def size(self) -> int:
        return sum(map(len, self.blocks))


SurfaceLayout = tuple[np.ndarray, tuple[SurfaceGroup, ...]]


def surface_of(
    zone: Zone, region: Region | None = None, mask: np.ndarray | None = None, omitted: Sequence[Region] = ()
) -> Surface:
    """The surface of a region or the whole zone, without the cells that are not set in `mask`.

    3-D cells give their outer faces, and other cells are returned themselves. A zone without cells gives its
    other elements or its vertices. Cell sides are oriented outward, and stored elements keep their node
    order. The outer faces that are in the regions `omitted` are left out, and their points are not read.
    Raises `MeshError` without coordinates.
    """
    checkpoint()
    zone.require_points()
    if region is None:
        region = Region(zone.path, Location.CELL, whole=True)
    if isinstance(zone, StructuredZone) and zone.ghosts and region.whole:
        mask = zone.ghosts.real_mask() if mask is None else zone.ghosts.real_mask() & mask
    reusable = mask is None and all(part.boxes for part in omitted)
    if isinstance(zone, StructuredZone) and reusable and (region.whole or region.boxes):
        key = ("surface", region.location, region.boxes, frozenset(part.boxes for part in omitted))
        vertices, blocks = zone.topology.cached(key, lambda: _layout(zone, region, None, omitted))
    elif isinstance(zone, UnstructuredZone) and reusable and region.whole and not zone.polyhedra:
        vertices, blocks = zone.derived("surface", lambda: _layout(zone, region, None))
    else:
        vertices, blocks = _layout(zone, region, mask, omitted)
    points = zone.shape_points_at(vertices)
    if not np.isfinite(points).all():
        finite = np.isfinite(points).all(axis=1)
        kept = [block.select(finite[block.nodes].all(axis=1)) for block in blocks]
        rows, blocks = _compact([block for block in kept if len(block)], len(points))
        vertices, points = vertices[rows], points[rows]
    return Surface(zone.path, points, vertices, blocks)


def describe(zone: Zone, block: SurfaceGroup, row: int, surface: Surface) -> str:
    """The name of one entry in messages, such as `element 12, face 3` or `cell (3, 1, 7), face 2`."""
    cell, side, number = int(block.cells[row]), int(block.sides[row]), int(block.numbers[row])
    if number:
        return f"element {number}"
    if cell < 0:
        return zone.describe_vertex(int(surface.vertices[block.nodes[row].min()]))
    part = ("end", "edge", "face")[block.dimension]
    return zone.describe_cell(cell) + (f", {part} {side + 1}" if side >= 0 else "")


def _layout(
    zone: Zone, region: Region, mask: np.ndarray | None, omitted: Sequence[Region] = ()
) -> SurfaceLayout:
    if region.whole and not _has_valid_cells(zone):
        blocks = _parts(zone, _region_without_cells(zone), None)
    elif region.location is not Location.CELL:
        blocks = _parts(zone, region, mask)
    else:
        is_solid = zone.cell_dimension == 3
        blocks = _outer_faces(zone, region, mask, omitted) if is_solid else _cells(zone, region, mask)
        if region.numbers is not None and (others := np.flatnonzero(cells_of(zone, region) < 0)).size:
            rest = _parts(zone, Region(zone.path, zone.side_location, numbers=region.numbers[others]), mask)
            blocks += [replace(block, entries=others[block.entries]) for block in rest]
    return _compact([block for block in blocks if len(block)], zone.vertex_count)


def _has_valid_cells(zone: Zone) -> bool:
    return bool(zone.cell_blocks or zone.polyhedra if isinstance(zone, UnstructuredZone) else zone.cell_count)


def _region_without_cells(zone: Zone) -> Region:
    """For a zone without valid cells: its face and edge elements, or else its vertices."""
    if isinstance(zone, UnstructuredZone) and zone.cell_dimension and zone.stored_elements:
        numbers = np.concatenate([numbers[:] for numbers, _ in zone.stored_elements])
        return Region(zone.path, zone.side_location, numbers=numbers)
    return Region(zone.path, Location.VERTEX, np.arange(zone.vertex_count))


def _outer_faces(
    zone: Zone, region: Region, mask: np.ndarray | None, omitted: Sequence[Region]
) -> list[SurfaceGroup]:
    are_ranges = omitted and all(part.boxes and part.location is Location.FACE for part in omitted)
    if isinstance(zone, StructuredZone) and region.whole and mask is None and are_ranges:
        sides = zone.topology.outer_sides_except([box for part in omitted for box in part.boxes])
        return _blocks(zone.sides_at(sides), sides)
    if isinstance(zone, StructuredZone) and len(region.boxes) == 1 and mask is None:
        sides = zone.topology.outer_sides(region.boxes[0])
    else:
        if not region.whole:
            mask = cell_mask(zone, region) if mask is None else cell_mask(zone, region) & mask
        sides = zone.boundary(None if mask is None or mask.all() else mask)
    if omitted:
        keys = np.sort(np.concatenate([sides_of(zone, part).keys for part in omitted]))
        sides = sides[find_sorted(keys, sides.keys) < 0]
    return _blocks(zone.sides_at(sides), sides)


def _cells(zone: Zone, region: Region, mask: np.ndarray | None) -> list[SurfaceGroup]:
    cells = cells_of(zone, region)
    if mask is not None and len(mask):
        cells = np.where(mask[cells], cells, -1)
    return _blocks(zone.cells_at(cells), Sides(cells, np.full(len(cells), -1, np.int8)), region.numbers)


def _parts(zone: Zone, region: Region, mask: np.ndarray | None) -> list[SurfaceGroup]:
    batches = [batch for batch in batches_of(zone, region) if batch.dimension < 3]
    sides = sides_of(zone, region, batches)
    if mask is None or not len(mask):
        return _blocks(batches, sides, region.numbers)
    kept = (sides.cells >= 0) & mask.take(sides.cells, mode="clip")
    hidden = np.flatnonzero((sides.cells >= 0) & ~kept)
    if len(inner := hidden[zone.boundary_rows(sides[hidden]) < 0]):
        others = zone.across(sides[inner]).cells
        kept[inner] = (others >= 0) & mask[others]
    if (sides.cells < 0).any():
        flags = zone.vertices_of(mask)
        for batch in batches:
            kept[batch.rows] |= (sides.cells[batch.rows] < 0) & flags[batch.corners].all(axis=1)
    return [block.select(kept[block.entries]) for block in _blocks(batches, sides, region.numbers)]


def _blocks(
    batches: list[ElementBatch], sides: Sides, numbers: np.ndarray | None = None
) -> list[SurfaceGroup]:
    return [
        SurfaceGroup(
            batch.type,
            batch.nodes,
            sides.cells[batch.rows],
            sides.sides[batch.rows],
            np.zeros(len(batch.rows), np.int64) if numbers is None else numbers[batch.rows],
            batch.rows,
        )
        for batch in batches
    ]


def _compact(blocks: list[SurfaceGroup], vertex_count: int) -> SurfaceLayout:
    """The vertices that the groups use, and the groups renumbered to index those vertices."""
    if sum(block.nodes.size for block in blocks) * 64 < vertex_count:
        # Sorting is many times faster than `np.unique`, which hashes.
        nodes = np.sort(np.concatenate([np.empty(0, np.int64), *(b.nodes.ravel() for b in blocks)]))
        vertices = nodes[np.diff(nodes, prepend=-1) > 0]
        return vertices, tuple(replace(b, nodes=np.searchsorted(vertices, b.nodes)) for b in blocks)
    used = np.zeros(vertex_count, bool)
    for block in blocks:
        used[block.nodes] = True
    vertices = np.flatnonzero(used)
    rows = np.empty(vertex_count, np.int32 if len(vertices) < 2**31 else np.int64)
    rows[vertices] = np.arange(len(vertices))
    return vertices, tuple(replace(block, nodes=rows[block.nodes]) for block in blocks)
