"""Finds where the faces of cells cross a plane, and chains the resulting segments into polygons."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from cgnsview.mesh.core.arrays import Ragged, groups
from cgnsview.tree.progress import checkpoint


@dataclass(frozen=True, eq=False)
class CellFaces:
    """Faces with the same number of `corners`, each with its cell and an optional flag to pass on."""

    corners: np.ndarray
    cells: np.ndarray
    outside: np.ndarray | None = None


@dataclass(frozen=True, eq=False)
class Crossings:
    """The points where edges cross the plane, and the segments between them."""

    # For each point: the ends of its edge below and above the plane, and how far along the edge it lies.
    below: np.ndarray
    above: np.ndarray
    fractions: np.ndarray
    # For each segment: its two points, and the cell and the flag of its face.
    segments: np.ndarray
    cells: np.ndarray
    outside: np.ndarray

    @property
    def nearest(self) -> np.ndarray:
        return np.where(self.fractions < 0.5, self.below, self.above)

    def interpolated(self, lookup: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        below, above = lookup(np.stack([self.below, self.above]))
        fractions = self.fractions[:, None]
        # A point on a vertex takes the value of that vertex, even if the other end has none.
        return np.where(fractions == 1, above, below + fractions * (above - below))


def cross_faces(
    faces: Sequence[CellFaces], heights: np.ndarray, points_at: Callable[[np.ndarray], np.ndarray] | None
) -> Crossings | None:
    """Cut faces at height 0. `points_at` is needed to cut concave faces correctly."""
    edges, cells, outside = [], [], []
    for group in faces:
        checkpoint()
        is_below = heights[group.corners] < 0
        rows, starts = np.nonzero(is_below != np.roll(is_below, -1, axis=1))
        ends = np.column_stack(
            [group.corners[rows, starts], group.corners[rows, (starts + 1) % is_below.shape[1]]]
        )
        ends = np.where(is_below[rows, starts, None], ends, ends[:, ::-1])
        if points_at and (rows[2:] == rows[:-2]).any():
            ends = _in_order_along_faces(ends, rows, heights, points_at)
        edges.append(ends)
        cells.append(group.cells[rows[::2]])
        outside.append(np.ones(len(rows) // 2, bool) if group.outside is None else group.outside[rows[::2]])
    if not sum(map(len, edges)):
        return None
    ends = np.concatenate(edges, dtype=np.int64)
    keys, points = np.unique(ends[:, 0] * len(heights) + ends[:, 1], return_inverse=True)
    below, above = np.divmod(keys, len(heights))
    fractions = heights[below] / (heights[below] - heights[above])
    return Crossings(
        below, above, fractions, points.reshape(-1, 2), np.concatenate(cells), np.concatenate(outside)
    )


def _in_order_along_faces(
    ends: np.ndarray, rows: np.ndarray, heights: np.ndarray, points_at: Callable[[np.ndarray], np.ndarray]
) -> np.ndarray:
    """Sort the crossings of each face that has more than two along their line, where they enter and leave."""
    by_face = Ragged.from_sizes(np.bincount(rows), np.arange(len(rows)))
    ends = ends.copy()
    for _, crossings in by_face.by_size(np.flatnonzero(by_face.sizes > 2)):
        below, above = np.moveaxis(ends[crossings], -1, 0)
        fractions = (heights[below] / (heights[below] - heights[above]))[..., None]
        points = (1 - fractions) * points_at(below) + fractions * points_at(above)
        axis = np.ptp(points, axis=1).argmax(axis=1)
        order = np.argsort(points[np.arange(len(points)), :, axis], axis=1)
        ends[crossings] = ends[np.take_along_axis(crossings, order, axis=1)]
    return ends


def polygons_of(crossings: Crossings) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """For each number of corners: the polygons as rows of points, and their cells.

    A concave cell can give several polygons. A cell that only touches the plane gives none.
    """
    # All the edges that end on the plane at one vertex cross it at the same point.
    on_vertex = crossings.fractions == 1
    same_point = np.arange(len(on_vertex))
    _, first, inverse = np.unique(crossings.above[on_vertex], return_index=True, return_inverse=True)
    same_point[on_vertex] = np.flatnonzero(on_vertex)[first][inverse]
    segments = same_point[crossings.segments]
    has_length = segments[:, 0] != segments[:, 1]
    segments, cells = segments[has_length], crossings.cells[has_length]
    order = np.argsort(cells, kind="stable")
    owners, counts = np.unique(cells, return_counts=True)
    by_size: dict[int, list[tuple[np.ndarray, np.ndarray]]] = {}
    for rows, of_cells in Ragged.from_sizes(counts, order).by_size(np.flatnonzero(counts > 2)):
        for polygons, cells in _chained(segments[of_cells], owners[counts > 2][rows]):
            by_size.setdefault(polygons.shape[1], []).append((polygons, cells))
    for found in by_size.values():
        yield np.concatenate([each[0] for each in found]), np.concatenate([each[1] for each in found])


def _chained(segments: np.ndarray, cells: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Chain the unordered `segments` (cells, count, 2) of each cell, one loop after another."""
    checkpoint()
    count = segments.shape[1]
    ends, rows = segments.reshape(len(segments), -1), np.arange(len(segments))[:, None]
    # The two segment ends that meet at a point are neighbours once sorted.
    order = np.argsort(ends, axis=1, kind="stable")
    partner = np.empty_like(order)
    partner[rows, order] = order.reshape(-1, count, 2)[:, :, ::-1].reshape(order.shape)
    path = np.zeros((len(ends), count + 1), np.int64)
    for step in range(count):
        path[:, step + 1] = partner[rows[:, 0], path[:, step] ^ 1]
    for length, chosen in groups((path[:, 1:] == 0).argmax(axis=1) + 1):
        loop = path[chosen, :length]
        if length > 2:
            yield ends[chosen[:, None], loop], cells[chosen]
        if count - length > 2:
            unused = np.ones((len(chosen), count), bool)
            unused[np.arange(len(chosen))[:, None], loop // 2] = False
            yield from _chained(segments[chosen][unused].reshape(len(chosen), -1, 2), cells[chosen])
