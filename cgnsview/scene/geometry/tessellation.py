"""Tessellates elements into triangles, line segments and points.

Each item of a tessellation (usually one element) has its own points, and all items share one connectivity
pattern. Colouring, hiding or shrinking faces is therefore plain indexing, and the points of a curved face are
a matrix times its nodes.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from cgnsview.elements.subdivision import subdivide
from cgnsview.elements.types import ElementType

# A larger coordinate is treated as invalid, because its square would overflow.
MAX_COORDINATE = 1e150


@dataclass(frozen=True, eq=False)
class Tessellation:
    """`points` is (items, p, 3). `cells`, (t, 3 or 2 or 1), connects the p points of each item."""

    points: np.ndarray
    cells: np.ndarray
    # From `pack_edge_coords`: one for each of the p points, or one for each point of each item.
    edge_coords: np.ndarray
    # The 0-based nodes of each item, and the (p, nodes) matrix that interpolates them to its points.
    nodes: np.ndarray | None = None
    weights: np.ndarray | None = None
    # For each item, the index of the surface face that it belongs to.
    faces: np.ndarray | None = None
    curved: bool = False

    def __len__(self) -> int:
        return len(self.points)

    @property
    def point_count(self) -> int:
        return self.points.shape[0] * self.points.shape[1]

    @cached_property
    def bounds(self) -> np.ndarray:
        # Reduced in two steps, because numpy is slow to reduce many short rows.
        rows = self.points.reshape(len(self), -1)
        low, high = rows.min(axis=0).reshape(-1, 3), rows.max(axis=0).reshape(-1, 3)
        return np.array([low.min(axis=0), high.max(axis=0)], float)

    def subset(self, kept: np.ndarray) -> Tessellation:
        """The items where `kept` is true."""
        if kept.all():
            return self
        return replace(
            self,
            points=self.points[kept],
            edge_coords=self.edge_coords[kept] if self.edge_coords.ndim == 2 else self.edge_coords,
            nodes=None if self.nodes is None else self.nodes[kept],
            faces=None if self.faces is None else self.faces[kept],
        )

    def finite_only(self) -> Tessellation:
        """Drop the items that have a NaN, infinite or huge coordinate."""
        if not len(self) or np.abs(self.bounds).max() < MAX_COORDINATE:
            return self
        return self.subset((np.abs(self.points, dtype=float) < MAX_COORDINATE).all(axis=(1, 2)))

    def at_points(self, node_values: np.ndarray) -> np.ndarray:
        """Values at each item's nodes, (items, nodes), interpolated to its points."""
        return node_values if self.weights is None else node_values @ self.weights.T


def pack_edge_coords(edge_coordinates: np.ndarray) -> np.ndarray:
    """Pack each point's three edge coordinates into an integer. Edges are drawn where one is 0 or 1."""
    steps = np.rint(np.asarray(edge_coordinates) * 255).astype(np.uint32)
    return steps[..., 0] | steps[..., 1] << 8 | steps[..., 2] << 16


def tessellate_elements(
    element: ElementType, coordinates: np.ndarray, segments: int, nodes: np.ndarray, faces: np.ndarray
) -> Tessellation:
    """Faces, edges or nodes of one type, from the `coordinates` (n, node_count, 3) of their `nodes`."""
    if element.order == 1 or element.dimension == 0:
        return Tessellation(coordinates, *_linear_pattern(element.node_count), nodes, None, faces)
    weights, cells, edge_coords = _curved_pattern(element, segments)
    with np.errstate(invalid="ignore", over="ignore"):
        points = weights @ coordinates
    return Tessellation(points, cells, edge_coords, nodes, weights, faces, curved=element.dimension == 2)


def tessellate_linear(
    corners: np.ndarray, nodes: np.ndarray | None = None, faces: np.ndarray | None = None
) -> Tessellation:
    """Points, segments, triangles or quadrilaterals, from `corners` of shape (n, 1 to 4, 3)."""
    return Tessellation(corners, *_linear_pattern(corners.shape[1]), nodes, None, faces)


@cache
def _linear_pattern(corner_count: int) -> tuple[np.ndarray, np.ndarray]:
    square = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
    reference = square[[0, 1, 3]] if corner_count == 3 else square[:corner_count]
    return _triangles(np.arange(corner_count)[None]), _edge_coords(reference, corner_count == 3)


@cache
def _curved_pattern(element: ElementType, segments: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    subdivision = subdivide(element, segments)
    return (
        subdivision.weights,
        _triangles(subdivision.cells[0][1]),
        _edge_coords(subdivision.points, element.shape == "TRI"),
    )


def _triangles(cells: np.ndarray) -> np.ndarray:
    return (cells[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3) if cells.shape[1] == 4 else cells).astype(np.int32)


def _edge_coords(reference: np.ndarray, triangle: bool) -> np.ndarray:
    u, v = reference[:, 0], reference[:, 1]
    return pack_edge_coords(np.column_stack([u, v, abs(1 - u - v) if triangle else np.full(len(u), 0.5)]))
