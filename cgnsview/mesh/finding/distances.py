"""The distance from a point to faces and edges of any type, and the test of whether a cell encloses it.

All coordinates are relative to the point, so the point is the origin.
"""

import numpy as np

from cgnsview.elements.measure import cross, dot
from cgnsview.elements.subdivision import subdivide
from cgnsview.elements.types import ElementType, element_type

# Segments on each edge of a curved element, and of a QUAD_4, which may be warped.
_CURVED_SEGMENTS = 24
_WARPED_SEGMENTS = 8
# Three directions that are about 120° apart, and that no grid line is likely to have.
RAYS = np.array(
    [[0.531043, 0.618034, 0.579691], [0.387219, -0.907341, -0.163577], [-0.871903, 0.274611, -0.405432]]
)


def simplices(element: ElementType | None, nodes: np.ndarray) -> np.ndarray:
    """Faces as triangles, or edges as segments, indexed [corner, xyz, part, element].

    `nodes` is (elements, nodes, 3). Two cells divide a shared face alike, so no gap opens between them.
    """
    if element is None and nodes.shape[1] == 4:
        element = element_type("QUAD_4")
    if element is None or element.node_count == element.dimension + 1:
        parts = nodes[:, None]
    else:
        divided = subdivide(element, _CURVED_SEGMENTS if element.order > 1 else _WARPED_SEGMENTS)
        # Relative to a node, so that a flat face stays exactly flat.
        parts = (nodes[:, :1] + divided.weights @ (nodes - nodes[:, :1]))[:, divided.cells[0][1]]
    if parts.shape[2] > 3:
        middles = np.broadcast_to(parts.mean(axis=2, keepdims=True), parts.shape)
        fans = np.stack([middles, parts, np.roll(parts, -1, axis=2)], axis=3)
        parts = fans.reshape(len(nodes), -1, 3, 3)
    return np.ascontiguousarray(parts.transpose(2, 3, 1, 0))


def distances(parts: np.ndarray) -> np.ndarray:
    """The distance to each element of `simplices`. It is infinite if a coordinate is not finite."""
    edges = list(zip(parts, np.roll(parts, -1, axis=0), strict=True))
    squares = np.minimum.reduce([_squares_to_segments(tail, head) for tail, head in edges])
    if len(parts) == 3:
        normals = cross(parts[1] - parts[0], parts[2] - parts[0])
        is_over = np.all([dot(cross(tail, head - tail), normals) > 0 for tail, head in edges], axis=0)
        squares = np.where(is_over, dot(parts[0], normals) ** 2 / dot(normals, normals), squares)
    return np.sqrt(np.where(np.isnan(squares), np.inf, squares).min(axis=0))


def crossings(triangles: np.ndarray) -> np.ndarray:
    """How often each of `RAYS` from the origin crosses each element of `simplices`: (elements, rays).

    The sum over a cell's faces is odd if the cell encloses the origin, whichever way its faces point.
    """
    a, b, c = triangles
    rays = RAYS.T[:, :, None, None]
    turns = np.array([dot(cross(tail, head), rays) for tail, head in ((a, b), (b, c), (c, a))])
    facing = np.sign(dot(a, cross(b - a, c - a)))
    return (turns * facing > 0).all(axis=0).sum(axis=1).T


def _squares_to_segments(tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
    along = heads - tails
    lengths = dot(along, along)
    nearest = tails + along * (-dot(tails, along) / np.where(lengths > 0, lengths, 1)).clip(0, 1)
    return dot(nearest, nearest)
