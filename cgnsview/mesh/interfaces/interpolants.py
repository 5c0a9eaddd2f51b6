"""The standard's interpolation weights for InterpolantsDonor, and the inverse mapping by Newton's method."""

import numpy as np

from cgnsview.elements.types import ElementType

_NEWTON_STEPS = 12
_STEP = 1e-4


def weights(linear: ElementType, values: np.ndarray) -> np.ndarray:
    """The weight (n, corners) of each corner at the interpolants `values`, (n, 3).

    These are not our shape functions: the standard's pyramid is a cube whose top has collapsed.
    """
    r, s, t = values.T
    triangle = [1 - r - s, r, s]
    square = [(1 - r) * (1 - s), r * (1 - s), r * s, (1 - r) * s]
    base = triangle if linear.shape in ("TRI", "PENTA") else square
    if linear.shape == "BAR":
        columns = [1 - r, r]
    elif linear.dimension == 2:
        columns = base
    elif linear.shape == "TETRA":
        columns = [1 - r - s - t, r, s, t]
    else:
        # For the prism's second corner this gives r (1 - t), where the standard's text misprints r (1 - s).
        top = [t] if linear.shape == "PYRA" else [weight * t for weight in base]
        columns = [weight * (1 - t) for weight in base] + top
    return np.stack(columns, axis=1)


def position(linear: ElementType, corners: np.ndarray, values: np.ndarray) -> np.ndarray:
    return np.einsum("nc,ncx->nx", weights(linear, values), corners)


def excess(linear: ElementType, values: np.ndarray) -> np.ndarray:
    """How far each set of interpolants lies outside the element; 0 inside."""
    used = values[:, : linear.dimension]
    beyond = np.maximum(-used, used - 1).max(axis=1)
    summed = {"TRI": 2, "PENTA": 2, "TETRA": 3}.get(linear.shape, 0)
    return np.maximum(beyond, used[:, :summed].sum(axis=1) - 1).clip(0)


def solve(linear: ElementType, corners: np.ndarray, points: np.ndarray) -> np.ndarray:
    """The interpolants (n, 3) that come nearest to `points` in each element. They may lie outside it."""
    dimension = linear.dimension
    # Work relative to the first corner, so that a small cell far from the origin loses no precision.
    corners, points = corners - corners[:, :1], points - corners[:, 0]
    values = np.zeros((len(points), 3))
    values[:, :dimension] = 0.3
    for _ in range(_NEWTON_STEPS):
        here = position(linear, corners, values)
        # The weights are linear in each interpolant, so a difference is the exact slope.
        slopes = [
            (position(linear, corners, values + _STEP * axis) - here) / _STEP
            for axis in np.eye(3)[:dimension]
        ]
        change = np.einsum("ndx,nx->nd", np.linalg.pinv(np.stack(slopes, axis=2)), points - here)
        values[:, :dimension] += change.clip(-1, 1)
        if np.abs(change).max(initial=0) < 1e-9:
            break
    return values
