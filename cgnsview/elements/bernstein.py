"""Finds the minimum of polynomials on the unit cube from their Bernstein coefficients.

The coefficients bound a polynomial, and the corner coefficients are its values at the corners. Both converge
to the polynomial as the cube is bisected. Arrays are indexed [polynomial, coefficient along each axis...].
"""

from functools import cache
from math import comb

import numpy as np

from cgnsview.tree.progress import checkpoint

_HALVINGS_PER_AXIS = 7
# Without a limit, a polynomial that has its minimum on a whole surface would need ever more boxes.
_BOXES_PER_POLYNOMIAL = 48


def sample_positions(degree: int) -> np.ndarray:
    """The sample positions along an axis: Chebyshev points, which are well conditioned and avoid an apex."""
    return (1 - np.cos(np.pi * (np.arange(degree + 1) + 0.5) / (degree + 1))) / 2


def from_samples(values: np.ndarray) -> np.ndarray:
    """The coefficients of the polynomials that take `values` on the grid of `sample_positions`."""
    for _ in range(values.ndim - 1):
        values = np.moveaxis(values @ _interpolation_matrix(values.shape[-1] - 1).T, -1, 1)
    return values


def minimum(coefficients: np.ndarray, threshold: np.ndarray, accuracy: np.ndarray) -> np.ndarray:
    """The minimum of each polynomial, within `accuracy`. The search stops if it must exceed `threshold`.

    The result is always a value that the polynomial takes.
    """
    dimension = coefficients.ndim - 1
    corners = (slice(None), *(slice(None, None, max(size - 1, 1)) for size in coefficients.shape[1:]))
    boxes, owners = coefficients, np.arange(len(coefficients))
    found = np.full(len(coefficients), np.inf)
    for halving in range(_HALVINGS_PER_AXIS * dimension):
        checkpoint()
        np.minimum.at(found, owners, boxes[corners].reshape(len(boxes), -1).min(axis=1))
        bounds = boxes.reshape(len(boxes), -1).min(axis=1)
        open_boxes = np.flatnonzero(bounds < np.minimum(threshold, found - accuracy)[owners])
        if not open_boxes.size:
            break
        kept = open_boxes[np.lexsort((bounds[open_boxes], owners[open_boxes]))]
        ranks = np.arange(len(kept)) - np.searchsorted(owners[kept], owners[kept])
        kept = kept[ranks < _BOXES_PER_POLYNOMIAL]
        boxes, owners = _halves(boxes[kept], 1 + halving % dimension), np.tile(owners[kept], 2)
    return found


@cache
def _interpolation_matrix(degree: int) -> np.ndarray:
    positions, powers = sample_positions(degree)[:, None], np.arange(degree + 1)
    binomials = np.array([comb(degree, power) for power in range(degree + 1)])
    return np.linalg.inv(binomials * positions**powers * (1 - positions) ** (degree - powers))


@cache
def _lower_half(size: int) -> np.ndarray:
    return np.array([[comb(row, column) / 2**row for column in range(size)] for row in range(size)])


def _halves(boxes: np.ndarray, axis: int) -> np.ndarray:
    lower = _lower_half(boxes.shape[axis])
    halves = [np.tensordot(boxes, half, axes=(axis, 1)) for half in (lower, lower[::-1, ::-1])]
    return np.moveaxis(np.concatenate(halves), -1, axis)
