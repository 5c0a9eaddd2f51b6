"""The points on one side of an interface, and the local cell sizes in which gaps are measured."""

from collections.abc import Iterator
from functools import cached_property, lru_cache

import numpy as np

from cgnsview.mesh.core.arrays import ElementBatch
from cgnsview.mesh.core.index_range import IndexRange
from cgnsview.mesh.core.region import Box, Location, Region
from cgnsview.mesh.interfaces.graph import entry_ids
from cgnsview.mesh.interfaces.periodic import LARGEST
from cgnsview.mesh.regions.entries import batches_of, centres, sides_of
from cgnsview.mesh.regions.vertices_to_faces import boundary_batches
from cgnsview.mesh.zones.loading import StructuredZone, Zone

# Gaps as fractions of the local cell size: up to the first an interface matches, and above the second the gap
# harms a solver.
CLOSED = 0.01
OPEN = 0.1
# The round-off allowed in coordinates, in units of their precision. They result from a few operations.
ROUNDINGS = 4
_SINGLE = float(np.finfo("f4").eps)

Edges = tuple[np.ndarray, np.ndarray]


class PatchPoints:
    """The vertices, or the centres of the faces, of a region, in its order."""

    def __init__(self, zone: Zone, region: Region) -> None:
        self.zone = zone
        self.region = region

    @cached_property
    def points(self) -> np.ndarray:
        zone, boxes = self.zone, self.region.boxes
        if (
            isinstance(zone, StructuredZone)
            and len(boxes) == 1
            and not boxes[0].spans
            and boxes[0].begin == boxes[0].low
        ):
            return zone.points_in(boxes[0]).reshape(-1, 3, order="F")
        return centres(zone, self.region)

    @cached_property
    def edges(self) -> Edges:
        """The mesh's edges at each point, as the point's row and the edge's vector."""
        if self.region.location is not Location.VERTEX:
            parts = [
                _element_edges(self.zone, batch, batch.rows[:, None])
                for batch in batches_of(self.zone, self.region)
            ]
        elif isinstance(self.zone, StructuredZone):
            parts = list(_grid_edges(self.zone, entry_ids(self.zone, self.region), self.points))
        else:
            parts = list(_vertex_edges(self.zone, entry_ids(self.zone, self.region)))
        rows, vectors = map(np.concatenate, zip((np.empty(0, int), np.empty((0, 3))), *parts, strict=True))
        return (rows, vectors) if is_usable(vectors) else (rows[:0], vectors[:0])

    @cached_property
    def size(self) -> np.ndarray:
        """The longest edge at each point. A point without any takes the patch's largest."""
        (rows, vectors), longest = self.edges, np.zeros(len(self.points))
        np.fmax.at(longest, rows, np.linalg.norm(vectors, axis=1))
        fallback = longest.max() or np.ptp(self.points, axis=0).max() or np.abs(self.points).max() or 1.0
        return np.where(longest > 0, longest, fallback)

    @cached_property
    def _depths(self) -> Edges:
        """The vector from each face through its cell. It gives the scale for a gap normal to the face."""
        zone = self.zone
        if self.region.location is Location.VERTEX or self.region.location is not zone.side_location:
            return np.empty(0, int), np.empty((0, 3))
        cells = sides_of(zone, self.region).cells
        rows = np.flatnonzero(cells >= 0)
        vectors = 2 * (centres(zone, Region(zone.path, Location.CELL, cells[rows])) - self.points[rows])
        return (rows, vectors) if is_usable(vectors) else (rows[:0], vectors[:0])

    def in_cells(self, gaps: np.ndarray, round_off: float) -> np.ndarray:
        """Express each vector in `gaps` in local cell sizes. Distances up to `noise` are ignored.

        A gap is measured along each edge, so the tolerance of a thin cell is tight only across its thickness.
        """
        rows, vectors = map(np.concatenate, zip(self.edges, self._depths, strict=True))
        lengths = np.linalg.norm(vectors, axis=1)
        # A collapsed edge, as on a polar axis, says nothing about the size of the cell.
        real = lengths > np.maximum(round_off, 1e-10 * self.size[rows])
        rows, lengths = rows[real], lengths[real]
        directions = vectors[real] / lengths[:, None]
        # Coordinates stored as R8 have often been converted from R4, or from text with as few digits.
        single = 2 * _SINGLE * np.abs(directions * self.points[rows]).sum(axis=1)
        allowed = np.maximum(round_off, np.minimum(single, CLOSED * self.size[rows]))
        along = np.abs((gaps[rows] * directions).sum(axis=1))
        cells = np.maximum(np.linalg.norm(gaps, axis=1) - round_off, 0) / self.size
        np.maximum.at(cells, rows, (along - allowed) / lengths)
        return cells


def is_usable(points: np.ndarray) -> bool:
    """Whether all coordinates are finite, and small enough for arithmetic without overflow."""
    return bool(np.abs(points).max(initial=0) < LARGEST)


@lru_cache(maxsize=4096)
def box_of(vertices: IndexRange) -> Box:
    return Box(tuple([index - 1 for index in vertices.begin]), tuple([index - 1 for index in vertices.end]))


def range_patch(zone: Zone, vertices: IndexRange) -> PatchPoints:
    """The vertices of a range that lies in the zone, from its lowest to its highest."""
    assert isinstance(zone, StructuredZone)
    return PatchPoints(
        zone, Region(zone.path, Location.VERTEX, boxes=(zone.placed(box_of(vertices.forwards)),))
    )


def _grid_edges(zone: StructuredZone, ids: np.ndarray, points: np.ndarray) -> Iterator[Edges]:
    stride = 1
    for count, first, last in zip(zone.shape, zone.real_vertices.begin, zone.real_vertices.end, strict=True):
        index = ids // stride % count
        for step in (-1, 1):
            rows = np.flatnonzero((index + step >= first) & (index + step <= last))
            if len(rows):
                yield rows, zone.points_at(ids[rows] + step * stride) - points[rows]
        stride *= count


def _vertex_edges(zone: Zone, ids: np.ndarray) -> Iterator[Edges]:
    row_of = np.full(zone.vertex_count, -1)
    row_of[ids] = np.arange(len(ids))
    lines = zone.cell_dimension == 1
    for batch in zone.cells_at(np.arange(zone.cell_count)) if lines else boundary_batches(zone):
        touching = np.flatnonzero((row_of[batch.nodes] >= 0).any(axis=1))
        part = ElementBatch(batch.type, batch.nodes[touching], touching)
        rows, vectors = _element_edges(zone, part, row_of[part.nodes])
        yield rows[rows >= 0], vectors[rows >= 0]


def _element_edges(zone: Zone, batch: ElementBatch, owners: np.ndarray) -> Edges:
    """The edge vectors around each element, repeated for each of its `owners`."""
    corners = zone.points_at(batch.corners)
    with np.errstate(invalid="ignore", over="ignore"):
        ring = np.roll(corners, -1, axis=1) - corners
    return np.repeat(owners.ravel(), ring.shape[1]), np.repeat(ring, owners.shape[1], axis=0).reshape(-1, 3)
