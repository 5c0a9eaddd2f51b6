"""Each element in axes of its own, in which a thin or skewed one looks like the reference element."""

from functools import cache
from typing import NamedTuple

import numpy as np

from cgnsview.elements.measure import cross, dot, slope_matrix, tangents
from cgnsview.elements.types import ElementType


class Frames(NamedTuple):
    """The mean Jacobian of straight-sided elements. Vectors are indexed [x y or z, element]."""

    # The normal of a face or the direction of a bar, of length 1. None in 3-D.
    direction: np.ndarray | None
    # One for each reference axis: the vector whose product with that axis is `determinant`.
    cofactors: np.ndarray
    determinant: np.ndarray


def frames(element: ElementType, coordinates: np.ndarray) -> Frames:
    """From the corners of `coordinates` (m, nodes, 3)."""
    linear = element.linear
    both = tangents(_centre_and_corner(linear), linear.dimension, coordinates[:, : linear.node_count])
    axes = both[:, :, 0]
    if linear.dimension == 3:
        direction, cofactors = (
            None,
            [cross(axes[1], axes[2]), cross(axes[2], axes[0]), cross(axes[0], axes[1])],
        )
    elif linear.dimension == 2:
        # A bow tie has no mean normal, and takes that of its first corner.
        direction = unit(cross(axes[0], axes[1]) + 1e-6 * cross(both[0, :, 1], both[1, :, 1]))
        cofactors = [cross(axes[1], direction), cross(direction, axes[0])]
    else:
        direction = unit(axes[0])
        cofactors = [direction]
    return Frames(direction, np.array(cofactors), dot(axes[0], cofactors[0]))


def in_own_axes(element: ElementType, coordinates: np.ndarray) -> np.ndarray:
    """`coordinates` from the first node along the mean reference axes: (m, nodes, dimension).

    They are zero for an element that has no size.
    """
    _, cofactors, determinant = frames(element, coordinates)
    inverse = np.divide(cofactors, determinant, out=np.zeros_like(cofactors), where=determinant != 0)
    return np.subtract(coordinates, coordinates[:, :1], dtype=float) @ np.ascontiguousarray(inverse.T)


def determinants(axes: np.ndarray, direction: np.ndarray | None) -> np.ndarray:
    """The Jacobian from `tangents`, (point, element). Faces and bars are seen from their `direction`."""
    if direction is None:
        return dot(cross(axes[0], axes[1]), axes[2])
    return dot(cross(axes[0], axes[1]) if len(axes) == 2 else axes[0], direction)


def unit(vectors: np.ndarray) -> np.ndarray:
    """Vectors along the first axis, scaled to length 1 where they have a length."""
    lengths = np.sqrt(dot(vectors, vectors))
    return vectors / np.where(lengths > 0, lengths, 1)


@cache
def _centre_and_corner(linear: ElementType) -> np.ndarray:
    return slope_matrix(linear, np.array([linear.nodes.mean(axis=0), linear.nodes[0]]))
