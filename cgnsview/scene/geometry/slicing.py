"""Intersects the cells of a zone with a plane.

Every kind of cell is cut through its faces. Each face that crosses the plane gives a segment, and the
segments of a cell are chained into polygons. A curved cell is first divided into small linear cells.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from cgnsview.elements.subdivision import subdivide
from cgnsview.elements.types import ElementType, element_type
from cgnsview.mesh.core.arrays import ElementGroup
from cgnsview.mesh.regions.surface import Surface, SurfaceGroup
from cgnsview.mesh.zones.loading import StructuredZone, UnstructuredZone, Zone
from cgnsview.mesh.zones.masks import layers
from cgnsview.scene.geometry.plane_crossings import CellFaces, Crossings, cross_faces, polygons_of
from cgnsview.scene.geometry.skin import Skin
from cgnsview.scene.geometry.tessellation import Tessellation, pack_edge_coords, tessellate_linear
from cgnsview.scene.style.view_options import ClipPlane
from cgnsview.tree.progress import checkpoint

# Limits on the subdivision of the curved cells near the plane.
_MAX_LATTICE_POINTS = 1_500_000
_DEFAULT_SEGMENTS = 8
# How far a curved cell may bulge beyond its nodes, as a fraction of their range.
_BULGE = 0.3
_POINT, _SEGMENT, _TRIANGLE = map(element_type, ("NODE", "BAR_2", "TRI_3"))
# The edge coordinates of a triangle: without a line, and with a line from its first to its second corner.
_FAN_EDGES = pack_edge_coords(np.array([[[0.5] * 3] * 3, [[0, 0.5, 0.5], [0, 0.5, 0.5], [0.5] * 3]]))

# Gives a row of values for each of an array of vertex ids.
VertexLookup = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True, eq=False)
class _SlicePart:
    """The slice of cells of one kind."""

    # Gives the values at the part's points.
    interpolate: Callable[[VertexLookup], np.ndarray]
    # A vertex of the zone that is near to each point.
    vertices: np.ndarray
    # Each has a type (None for polygons), rows of points, and the cell of each row.
    shapes: list[tuple[ElementType | None, np.ndarray, np.ndarray]]
    # For the triangles of curved cells: whether their first side lies on a face of the cell.
    outlined: np.ndarray | None = None


class Slice(Skin):
    """A skin whose points lie between the zone's vertices. Each face knows its cell, and has no side."""

    def __init__(self, zone: Zone, parts: Sequence[_SlicePart]) -> None:
        self._parts = parts
        blocks, start, outlined = [], 0, []
        for part in parts:
            for kind, nodes, cells in part.shapes:
                none = np.full(len(cells), -1)
                blocks.append(SurfaceGroup(kind, nodes + start, cells, none, none + 1, none))
                outlined.append(np.ones(len(cells), bool) if part.outlined is None else part.outlined)
            start += len(part.vertices)
        self._outlined = np.concatenate([np.empty(0, bool), *outlined])
        vertices = np.concatenate([np.empty(0, np.int64), *(part.vertices for part in parts)])
        points = self.interpolated(zone.shape_points_at, 3)
        super().__init__(Surface(zone.path, points, vertices, tuple(filter(len, blocks))))

    def interpolated(self, lookup: VertexLookup, width: int) -> np.ndarray:
        """Values of the vertices, `width` for each, at the slice's points."""
        with np.errstate(invalid="ignore", over="ignore"):
            return np.concatenate([np.empty((0, width)), *(part.interpolate(lookup) for part in self._parts)])

    def cell_edges(self) -> list[Tessellation]:
        """The cell edges that the shader cannot draw: those of curved cells, and the ends of segments."""
        found = []
        for block, faces in self.blocks():
            if block.type is _TRIANGLE:
                found.append(tessellate_linear(self.surface.points[block.nodes[self._outlined[faces], :2]]))
            elif block.type is _SEGMENT:
                ends = np.column_stack([block.nodes.ravel(), block.cells.repeat(2)])
                # Within a curved cell, two segments share each point.
                pairs, uses = np.unique(ends, axis=0, return_counts=True)
                found.append(tessellate_linear(self.surface.points[pairs[uses == 1, :1]]))
        return [tessellation.finite_only() for tessellation in found]

    def _tessellate(self, segments: int) -> Iterator[Tessellation]:
        for block, faces in self.blocks():
            for tessellation in self._tessellate_block(block, faces, segments):
                if block.type is _TRIANGLE:
                    yield replace(tessellation, edge_coords=_FAN_EDGES[self._outlined[faces].astype(int)])
                else:
                    yield tessellation


def heights_above(zone: Zone, plane: ClipPlane) -> tuple[np.ndarray, np.ndarray | None]:
    """The signed distance of each vertex from the plane, which is 0 where it is only round-off.

    A block also gives its bounding box, because it is not kept in memory and the next plane may miss it.
    """
    normal, bounds = np.array(plane.normal), None
    with np.errstate(invalid="ignore", over="ignore"):
        if isinstance(zone, StructuredZone):
            grid = np.empty(zone.shape, order="F")
            extremes = []
            for box in layers(zone):
                checkpoint()
                points = zone.points_in(box).T.reshape(3, -1)
                grid[box.slices] = (normal @ points).reshape(box.shape, order="F")
                extremes += [[row.min() for row in points], [row.max() for row in points]]
            heights, bounds = grid.ravel(order="F"), np.sort(extremes, axis=0)[[0, -1]]
        else:
            heights = zone.shape_points() @ normal
        heights -= plane.distance
        heights[np.abs(heights) <= zone.precision * abs(plane.distance)] = 0
    return heights, bounds


def slice_of(
    zone: Zone, heights: np.ndarray, mask: np.ndarray | None = None, segments: int | None = None
) -> Slice:
    """The slice at height 0 of the cells in `mask`: polygons in 3-D, segments in 2-D and points in 1-D.

    A face that lies in the plane belongs to the cell below it, unless the whole zone is above the plane.
    """
    if not (heights < 0).any():
        heights = -heights
    if not zone.cell_count:
        return Slice(zone, [])
    crossed = zone.cells_using(heights < 0) & zone.cells_using(heights >= 0)
    if not (finite := np.isfinite(heights)).all():
        usable = ~zone.cells_using(~finite)
        mask = usable if mask is None else mask & usable
    parts = []
    if isinstance(zone, UnstructuredZone):
        for block in zone.cell_blocks:
            if block.type and block.type.order > 1:
                crossed[block.cells.index] = False
                parts.append(_curved_part(block, heights, mask, segments))
    cells = np.flatnonzero(crossed if mask is None else crossed & mask)
    parts.append(_linear_part(zone, cells, heights) if len(cells) else None)
    return Slice(zone, [part for part in parts if part])


def _linear_part(zone: Zone, cells: np.ndarray, heights: np.ndarray) -> _SlicePart | None:
    faces = []
    for batch in zone.cells_at(cells):
        loops = _face_loops(batch.type) if batch.type else [np.arange(batch.nodes.shape[1])]
        faces += [CellFaces(batch.nodes[:, loop], cells[batch.rows]) for loop in loops]
    if isinstance(zone, UnstructuredZone) and (polyhedra := zone.polyhedra):
        rows = polyhedra.cells.find(cells)
        used = polyhedra.cell_faces.take(rows[rows >= 0])
        owners = np.repeat(cells[rows >= 0], used.sizes)
        faces += [CellFaces(nodes, owners[some]) for some, nodes in polyhedra.faces.by_size(used.values)]
    crossings = cross_faces(faces, heights, zone.shape_points_at)
    if crossings is None:
        return None
    shapes: list[tuple[ElementType | None, np.ndarray, np.ndarray]]
    if zone.cell_dimension == 3:
        shapes = [(None, nodes, owners) for nodes, owners in polygons_of(crossings)]
    else:
        shapes = [_thin_shape(zone.cell_dimension, crossings.segments, crossings.cells)]
    return _SlicePart(crossings.interpolated, crossings.nearest, shapes)


def _curved_part(
    block: ElementGroup, heights: np.ndarray, mask: np.ndarray | None, segments: int | None
) -> _SlicePart | None:
    assert block.type
    checkpoint()
    at_nodes = heights[block.nodes]
    low, high = at_nodes.min(axis=1), at_nodes.max(axis=1)
    with np.errstate(invalid="ignore"):
        near = (low - _BULGE * (high - low) < 0) & (high + _BULGE * (high - low) >= 0)
    rows = np.flatnonzero(near if mask is None else near & mask[block.cells.index])
    if not len(rows):
        return None
    affordable = int((_MAX_LATTICE_POINTS / len(rows)) ** (1 / block.dimension)) - 1
    segments = max(1, min(segments or _DEFAULT_SEGMENTS, max(2, affordable)))
    subdivision, nodes = subdivide(block.type, segments), block.nodes[rows]
    weights = subdivision.weights
    lattice_heights = at_nodes[rows] @ weights.T
    below = lattice_heights < 0
    faces: list[CellFaces] = []
    elements: list[np.ndarray] = []
    for (kind, small_cells), on_outside in zip(
        subdivision.cells, _outer_faces(block.type, segments), strict=True
    ):
        counts = below[:, small_cells].sum(axis=2)
        element, small = np.nonzero((counts > 0) & (counts < kind.node_count))
        corners = small_cells[small] + (element * len(weights))[:, None]
        pieces = sum(map(len, elements)) + np.arange(len(small))
        for loop, outside in zip(_face_loops(kind), on_outside, strict=True):
            faces.append(CellFaces(corners[:, loop], pieces, outside[small]))
        elements.append(element)

    def on_lattice(lookup: VertexLookup) -> VertexLookup:
        values = weights @ lookup(nodes)
        return lambda ids: values.reshape(-1, values.shape[2])[ids]

    # A small cell is nearly convex, so the order of its crossings along each face pairs them.
    crossings = cross_faces(faces, lattice_heights.ravel(), None)
    if crossings is None:
        return None
    element, lattice_point = np.divmod(crossings.nearest, len(weights))
    vertices = nodes[element, weights.argmax(axis=1)[lattice_point]]
    cells = block.cells[rows][np.concatenate(elements)[crossings.cells]]
    if block.dimension < 3:
        shape = _thin_shape(block.dimension, crossings.segments, cells)
        return _SlicePart(lambda lookup: crossings.interpolated(on_lattice(lookup)), vertices, [shape])
    return _fans(crossings, on_lattice, vertices, cells)


def _fans(
    crossings: Crossings,
    on_lattice: Callable[[VertexLookup], VertexLookup],
    vertices: np.ndarray,
    cells: np.ndarray,
) -> _SlicePart:
    """A triangle from each segment to the centre of its small cell's slice."""
    _, first, pieces = np.unique(crossings.cells, return_index=True, return_inverse=True)
    ends = crossings.segments

    def interpolate(lookup: VertexLookup) -> np.ndarray:
        values = crossings.interpolated(on_lattice(lookup))
        sums = [np.bincount(pieces, column) for column in (values[ends[:, 0]] + values[ends[:, 1]]).T]
        return np.concatenate([values, np.column_stack(sums) / (2 * np.bincount(pieces))[:, None]])

    triangles = np.column_stack([ends, len(vertices) + pieces])
    vertices = np.concatenate([vertices, vertices[ends[first, 0]]])
    return _SlicePart(interpolate, vertices, [(_TRIANGLE, triangles, cells)], crossings.outside)


def _thin_shape(
    dimension: int, segments: np.ndarray, cells: np.ndarray
) -> tuple[ElementType, np.ndarray, np.ndarray]:
    return (_SEGMENT, segments, cells) if dimension == 2 else (_POINT, segments[:, :1], cells)


def _face_loops(element: ElementType) -> list[np.ndarray]:
    """The corners of each face. A 2-D cell is its own face, and so is a bar."""
    return [face.corners for face in element.faces] or [np.arange(2)]


@lru_cache(maxsize=64)
def _outer_faces(element: ElementType, segments: int) -> list[list[np.ndarray]]:
    """For each kind of small cell and each of its faces: in which small cells no other cell shares it."""
    keys = [
        [[frozenset(row) for row in cells[:, loop].tolist()] for loop in _face_loops(kind)]
        for kind, cells in subdivide(element, segments).cells
    ]
    uses = Counter(key for of_kind in keys for of_face in of_kind for key in of_face)
    return [[np.array([uses[key] == 1 for key in of_face]) for of_face in of_kind] for of_kind in keys]
