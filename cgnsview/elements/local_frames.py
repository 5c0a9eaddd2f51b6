"""Local axes for each element, in which a thin or skewed element looks like the reference element."""

from functools import cache
from typing import NamedTuple

import numpy as np

from cgnsview.elements.measure import cross, dot, slope_matrix, tangents
from cgnsview.elements.types import ElementType


class LocalFrames(NamedTuple):
    """The mean Jacobian of straight-sided elements. Vectors are indexed [x y or z, element]."""

    # The unit normal of a face, or the unit direction of a bar. None in 3-D.
    direction: np.ndarray | None
    # For each reference axis, the vector whose dot product with that axis is `determinant`.
    cofactors: np.ndarray
    determinant: np.ndarray


def local_frames(element: ElementType, coordinates: np.ndarray) -> LocalFrames:
    """The local frames of elements, from the corners of `coordinates` (m, nodes, 3)."""
    linear = element.linear
    both = tangents(_centre_and_corner(linear), linear.dimension, coordinates[:, : linear.node_count])
    axes = both[:, :, 0]
    if linear.dimension == 3:
        direction = None
        cofactors = [cross(axes[1], axes[2]), cross(axes[2], axes[0]), cross(axes[0], axes[1])]
    elif linear.dimension == 2:
        # A bow-tie face has no mean normal, so the normal at its first corner is used.
        direction = unit(cross(axes[0], axes[1]) + 1e-6 * cross(both[0, :, 1], both[1, :, 1]))
        cofactors = [cross(axes[1], direction), cross(direction, axes[0])]
    else:
        direction = unit(axes[0])
        cofactors = [direction]
    return LocalFrames(direction, np.array(cofactors), dot(axes[0], cofactors[0]))


def in_own_axes(element: ElementType, coordinates: np.ndarray) -> np.ndarray:
    """`coordinates` relative to the first node, along the mean reference axes: (m, nodes, dimension).

    The result is zero for an element of zero size.
    """
    _, cofactors, determinant = local_frames(element, coordinates)
    inverse = np.divide(cofactors, determinant, out=np.zeros_like(cofactors), where=determinant != 0)
    return np.subtract(coordinates, coordinates[:, :1], dtype=float) @ np.ascontiguousarray(inverse.T)


def determinants(axes: np.ndarray, direction: np.ndarray | None) -> np.ndarray:
    """Jacobian determinants (point, element) from `tangents`. `direction` signs those of faces and bars."""
    if direction is None:
        return dot(cross(axes[0], axes[1]), axes[2])
    return dot(cross(axes[0], axes[1]) if len(axes) == 2 else axes[0], direction)


def unit(vectors: np.ndarray) -> np.ndarray:
    """Normalise vectors whose components run along the first axis. Zero vectors stay zero."""
    lengths = np.sqrt(dot(vectors, vectors))
    return vectors / np.where(lengths > 0, lengths, 1)


@cache
def _centre_and_corner(linear: ElementType) -> np.ndarray:
    return slope_matrix(linear, np.array([linear.nodes.mean(axis=0), linear.nodes[0]]))
