"""Bounds the Jacobian over a whole element, because sampling only at the nodes can miss a fold.

On the collapsed cube the Jacobian of every type is a polynomial, so one method serves all shapes.
"""

from functools import cache

import numpy as np

from cgnsview.elements import bernstein
from cgnsview.elements.local_frames import determinants, in_own_axes, local_frames
from cgnsview.elements.measure import CHUNK_VALUES, slope_matrix, tangents
from cgnsview.elements.quadrature import from_cube
from cgnsview.elements.types import ElementType

# Relative to the largest magnitude of the Jacobian in the element.
_ACCURACY = 1e-4


def jacobian_range(
    element: ElementType, coordinates: np.ndarray, threshold: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """The minimum and maximum Jacobian of each element of `coordinates` (m, node_count, 3).

    With `threshold`, the search stops once the minimum is known to exceed it, and the maximum is only
    sampled.
    """
    gradients, shape = _sampling(element, _degrees(element))
    lowest, highest = np.empty((2, len(coordinates)))
    step = max(16, CHUNK_VALUES // len(gradients))
    for start in range(0, len(coordinates), step):
        part = slice(start, start + step)
        direction = local_frames(element, coordinates[part]).direction
        values = determinants(tangents(gradients, element.dimension, coordinates[part]), direction).T
        coefficients = bernstein.from_samples(values.reshape(-1, *shape))
        accuracy, everywhere = _ACCURACY * abs(values).max(axis=1), np.full(len(values), np.inf)
        lowest[part] = bernstein.minimum(
            coefficients, everywhere if threshold is None else threshold[part], accuracy
        )
        highest[part] = (
            -bernstein.minimum(-coefficients, everywhere, accuracy) if threshold is None else values.max(1)
        )
    return lowest, highest


def keeps_sign(element: ElementType, coordinates: np.ndarray) -> np.ndarray:
    """A fast, conservative test for elements whose Jacobian has the same sign everywhere.

    In the element's local axes the Jacobian matrix is I + E. It cannot be singular while the bounds on the
    entries of E form a matrix of spectral radius below 1, which also holds for thin curved cells.
    """
    dimension, count = element.dimension, len(coordinates)
    local = in_own_axes(element, coordinates).transpose(1, 2, 0).reshape(element.node_count, -1)
    entries = (_entry_coefficients(element) @ local).reshape(dimension, -1, dimension, count)
    identity = np.eye(dimension)[:, :, None]
    highest, lowest = entries.max(axis=1), entries.min(axis=1)
    # A diagonal entry above 1 only increases the margin.
    margin = np.where(identity, lowest, -np.maximum(highest, -lowest))
    is_constant = np.ones(count, bool)
    for pivot in range(dimension):
        is_constant &= margin[pivot, pivot] > 1e-3
        margin = margin - margin[:, pivot, None] * margin[pivot] / np.where(
            is_constant, margin[pivot, pivot], np.inf
        )
    return is_constant


def _degrees(element: ElementType) -> tuple[int, ...]:
    """The degree of the Jacobian along each axis of the collapsed cube."""
    full = element.dimension * element.order
    drops = {"TRI": (2, 2), "TETRA": (3, 3, 3), "PENTA": (2, 2, 1), "PYRA": (1, 1, 3)}
    return tuple(full - drop for drop in drops.get(element.shape, (1,) * element.dimension))


@cache
def _sampling(element: ElementType, degrees: tuple[int, ...]) -> tuple[np.ndarray, tuple[int, ...]]:
    axes = np.meshgrid(*map(bernstein.sample_positions, degrees), indexing="ij")
    points = np.zeros((axes[0].size, 3))
    points[:, : len(axes)] = np.stack(axes, axis=-1).reshape(len(points), -1)
    return slope_matrix(element, from_cube(element.shape, points)), axes[0].shape


@cache
def _entry_coefficients(element: ElementType) -> np.ndarray:
    """The matrix from node values to the Bernstein coefficients of their derivatives along each axis."""
    degree = element.order - (element.shape in ("TRI", "TETRA"))
    gradients, shape = _sampling(element, (degree,) * element.dimension)
    return bernstein.from_samples(gradients.T.reshape(-1, *shape)).reshape(element.node_count, -1).T.copy()
