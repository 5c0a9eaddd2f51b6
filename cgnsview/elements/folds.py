"""Finds where an element folds over itself."""

import numpy as np

from cgnsview.elements.local_frames import determinants, local_frames
from cgnsview.elements.measure import slope_matrix, tangents
from cgnsview.elements.quadrature import from_cube, grid
from cgnsview.elements.types import ElementType

_SAMPLES_PER_AXIS = 13
# A fold can lie between the samples, so the search closes in on this many of the lowest.
_STARTS, _REFINEMENTS = 8, 8
# The gradients of a pyramid are not defined at its apex.
_INSIDE = 1e-6


def fold_points(element: ElementType, coordinates: np.ndarray) -> np.ndarray:
    """Reference points at which the Jacobian has the opposite sign to its mean, the worst first.

    `coordinates` (node_count, 3) are those of one element. The result is empty if no fold is found.
    """
    direction = local_frames(element, coordinates[None]).direction

    def jacobians(points: np.ndarray) -> np.ndarray:
        slopes = slope_matrix(element, from_cube(element.shape, points.clip(0, 1 - _INSIDE)))
        return determinants(tangents(slopes, element.dimension, coordinates[None]), direction)[:, 0]

    points = grid(np.linspace(0, 1, _SAMPLES_PER_AXIS), element.dimension)
    values = jacobians(points)
    sign = -1 if values.mean() < 0 else 1
    values = sign * values
    lowest = points[np.argsort(values)[:_STARTS]]
    steps = grid(np.linspace(-1, 1, 3), element.dimension) / (_SAMPLES_PER_AXIS - 1)
    for refinement in range(1, _REFINEMENTS + 1):
        nearby = (lowest[:, None] + steps / 2**refinement).clip(0, 1)
        best = (sign * jacobians(nearby.reshape(-1, 3))).reshape(len(lowest), -1).argmin(axis=1)
        lowest = nearby[np.arange(len(lowest)), best]
    points, values = np.vstack([lowest, points]), np.concatenate([sign * jacobians(lowest), values])
    order = np.argsort(values)
    return from_cube(element.shape, points[order[values[order] < 0]].clip(0, 1 - _INSIDE))
