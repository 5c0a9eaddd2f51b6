"""Gauss quadrature rules for every shape, by mapping from a collapsed cube."""

import numpy as np


def grid(positions: np.ndarray, dimension: int) -> np.ndarray:
    """The points of a tensor grid, (len(ticks) ** dimension, 3), with the last axis running fastest."""
    points = np.zeros((len(positions) ** dimension, 3))
    for axis, values in enumerate(np.meshgrid(*[positions] * dimension, indexing="ij")):
        points[:, axis] = values.ravel()
    return points


def from_cube(shape: str, points: np.ndarray) -> np.ndarray:
    """Map `points` of the unit cube onto the reference element, by collapsing the cube."""
    r, s, t = points.T
    if shape in ("TRI", "PENTA"):
        return np.column_stack([r * (1 - s), s, t])
    if shape == "TETRA":
        return np.column_stack([r * (1 - s) * (1 - t), s * (1 - t), t])
    if shape == "PYRA":
        return np.column_stack([r * (1 - t) + t / 2, s * (1 - t) + t / 2, t])
    return points


def gauss_rule(shape: str, dimension: int, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Points and weights on the reference element, from `count` Gauss points along each axis."""
    positions, position_weights = np.polynomial.legendre.leggauss(count)
    points = grid((positions + 1) / 2, dimension)
    weights = grid(position_weights / 2, dimension)[:, :dimension].prod(axis=1)
    if shape in ("TRI", "PENTA", "TETRA"):
        weights *= 1 - points[:, 1]
    if shape in ("TETRA", "PYRA"):
        weights *= (1 - points[:, 2]) ** 2
    return from_cube(shape, points), weights
