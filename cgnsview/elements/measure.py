"""Length, area and volume of curved elements."""

from functools import cache

import numpy as np

from cgnsview.elements.basis import shape_gradients
from cgnsview.elements.quadrature import gauss_rule
from cgnsview.elements.types import ElementType
from cgnsview.tree.progress import checkpoint

# The number of values per array in a chunk, small enough to stay in the processor's cache.
CHUNK_VALUES = 1 << 17


def measures(element: ElementType, coordinates: np.ndarray) -> np.ndarray:
    """The length, area or volume of each element of `coordinates` (m, node_count, 3).

    The volume of an inverted cell is negative.
    """
    result = np.zeros(len(coordinates))
    if element.dimension == 0:
        return result
    gradients, weights = _rule(element)
    step = max(64, CHUNK_VALUES // (3 * len(gradients)))
    with np.errstate(invalid="ignore", over="ignore"):
        for start in range(0, len(coordinates), step):
            checkpoint()
            axes = tangents(gradients, element.dimension, coordinates[start : start + step])
            result[start : start + step] = weights @ _density(axes)
    return result


def slope_matrix(element: ElementType, points: np.ndarray) -> np.ndarray:
    """The shape gradients at `points`, laid out for `tangents`."""
    return np.ascontiguousarray(shape_gradients(element, points).transpose(2, 0, 1)).reshape(
        -1, element.node_count
    )


def tangents(gradients: np.ndarray, dimension: int, coordinates: np.ndarray) -> np.ndarray:
    """The columns of the Jacobian matrix, indexed [reference axis, x y or z, point, element]."""
    count, node_count, _ = coordinates.shape
    local = np.array(coordinates.transpose(1, 2, 0), float, order="C")
    # Relative to the first node, so that no precision is lost far from the origin.
    local -= local[0].copy()
    axes = gradients @ local.reshape(node_count, -1)
    return axes.reshape(dimension, len(gradients) // dimension, 3, count).transpose(0, 2, 1, 3)


def cross(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The cross product of vectors that run along the first axis."""
    return np.array([a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]])


def dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The dot product of vectors that run along the first axis."""
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def _density(axes: np.ndarray) -> np.ndarray:
    if len(axes) == 3:
        return dot(cross(axes[0], axes[1]), axes[2])
    vector = cross(axes[0], axes[1]) if len(axes) == 2 else axes[0]
    return np.sqrt(dot(vector, vector))


@cache
def _rule(element: ElementType) -> tuple[np.ndarray, np.ndarray]:
    # Exact for volumes. Lengths and areas have a square root, which needs a few points more.
    count = (3 * element.order + 1) // 2 if element.dimension == 3 else element.order + 2
    points, weights = gauss_rule(element.shape, element.dimension, count)
    if element.node_count == element.dimension + 1:
        points, weights = points[:1], weights.sum(keepdims=True)
    return slope_matrix(element, points), weights
