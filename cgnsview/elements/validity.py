"""Classifies elements by their Jacobian: valid, thin, concave, degenerate, inverted, twisted or tangled."""

from enum import IntEnum
from functools import cache

import numpy as np

from cgnsview.elements.gauss_lobatto import equispaced
from cgnsview.elements.jacobian import jacobian_range, keeps_sign
from cgnsview.elements.local_frames import determinants, local_frames
from cgnsview.elements.measure import CHUNK_VALUES, slope_matrix, tangents
from cgnsview.elements.quadrature import from_cube, gauss_rule, grid
from cgnsview.elements.types import ElementType
from cgnsview.tree.progress import checkpoint

DOUBLE = float(np.finfo(np.float64).eps)
# Relative to the element's largest Jacobian. A smaller negative value is a deliberately collapsed edge.
_COLLAPSED = 1e-5
# Grid generators leave small errors at straight angles and polar axes, which do not harm a solver.
_STRAIGHT_ANGLE = 1e-2


class ElementState(IntEnum):
    VALID = 0
    # The size is positive, but the thickness is within the round-off error of the coordinates.
    THIN = 1
    # The Jacobian is negative only at a corner, where solvers do not evaluate it.
    CONCAVE = 2
    DEGENERATE = 3
    INVERTED = 4
    TWISTED = 5
    # A curved element whose Jacobian changes sign, although its corners alone form a valid element.
    TANGLED = 6


def classify(element: ElementType, coordinates: np.ndarray, epsilon: float = DOUBLE) -> np.ndarray:
    """The `Validity` of each element of `coordinates` (m, node_count, 3), stored with precision `epsilon`.

    Faces and bars have no inside or outside, so they are never inverted. Elements with NaN or huge
    coordinates cannot be judged, and count as valid.
    """
    states = np.zeros(len(coordinates), np.int8)
    step = CHUNK_VALUES // (4 * element.node_count)
    for start in range(0, len(coordinates) if element.dimension else 0, step):
        checkpoint()
        part = coordinates[start : start + step]
        with np.errstate(all="ignore"):
            found = _classify_linear(element.linear, part[:, : element.corner_count], epsilon)
            if element.order > 1:
                found = _classify_curved(element, part, epsilon, found)
        if found.any():
            states[start : start + step] = found * is_usable(part)
    return states


def is_usable(coordinates: np.ndarray) -> np.ndarray:
    """Which elements have no coordinate that is NaN, or so large that a volume would overflow."""
    return (np.abs(coordinates, dtype=float) < 1e90).all(axis=(1, 2))


def _round_off_sensitivity(
    element: ElementType, coordinates: np.ndarray, cofactors: np.ndarray
) -> np.ndarray:
    """How much a relative error of 1 in each coordinate could change the Jacobian."""
    return (abs(cofactors).sum(axis=0) * abs(coordinates[:, : element.corner_count]).max(axis=1).T).sum(
        axis=0
    )


def _classify_linear(linear: ElementType, corners: np.ndarray, epsilon: float) -> np.ndarray:
    direction, cofactors, mean = local_frames(linear, corners)
    rounding = _round_off_sensitivity(linear, corners, cofactors)
    gradients, inner_count = _straight_samples(linear)
    values = determinants(tangents(gradients, linear.dimension, corners), direction)
    noise, exact = epsilon * rounding, 8 * DOUBLE * rounding
    lowest = values.min(axis=0)
    states = np.zeros(len(corners), np.int8)
    if (lowest > noise + exact).all():
        return states
    highest = values.max(axis=0)
    size = np.maximum(highest, -lowest)
    margin = _STRAIGHT_ANGLE * size + 2 * noise
    states[lowest < -margin] = ElementState.CONCAVE
    states[values[:inner_count].min(axis=0) < _COLLAPSED * size] = ElementState.TWISTED
    states[values[:inner_count].max(axis=0) < 0] = ElementState.INVERTED
    within_round_off = size <= noise + exact
    states[within_round_off] = np.where(mean > exact, ElementState.THIN, ElementState.DEGENERATE)[
        within_round_off
    ]
    return states


def _classify_curved(
    element: ElementType, coordinates: np.ndarray, epsilon: float, straight: np.ndarray
) -> np.ndarray:
    """The validity of curved elements, given the validity of their `straight`-sided versions."""
    coordinates = equispaced(element, coordinates)
    undecided = np.flatnonzero(~keeps_sign(element, coordinates))
    states = np.where(
        np.isin(straight, (ElementState.CONCAVE, ElementState.TWISTED)), ElementState.VALID, straight
    ).astype(np.int8)
    undecided = undecided[is_usable(coordinates[undecided])]
    if not undecided.size:
        return states
    coordinates, straight = coordinates[undecided], straight[undecided]
    direction, cofactors, _ = local_frames(element, coordinates)
    values = determinants(tangents(_quick_samples(element), element.dimension, coordinates), direction)
    size = abs(values).max(axis=0)
    margin = _COLLAPSED * size + element.order**2 * epsilon * _round_off_sensitivity(
        element, coordinates, cofactors
    )
    inverted = values.sum(axis=0) < 0
    mixed = np.where(inverted, -values, values).min(axis=0) < -margin
    if (rest := np.flatnonzero(~mixed)).size:
        upright = coordinates[rest] * np.where(inverted[rest, None, None], [-1, 1, 1], 1)
        mixed[rest] = jacobian_range(element, upright, -margin[rest])[0] < -margin[rest]
    # Misplaced nodes can also make the whole Jacobian negative, although the corners are valid.
    mixed |= inverted & (straight == ElementState.VALID)
    found = np.where(inverted, ElementState.INVERTED, ElementState.VALID)
    found = np.where(mixed, np.where(straight <= ElementState.CONCAVE, ElementState.TANGLED, straight), found)
    states[undecided] = np.where(
        np.isin(straight, (ElementState.THIN, ElementState.DEGENERATE)) & (size <= margin), straight, found
    )
    return states


@cache
def _straight_samples(linear: ElementType) -> tuple[np.ndarray, int]:
    """The gradient matrix at the centre, the Gauss points and the corners, and the interior point count."""
    centre = linear.nodes.mean(axis=0, keepdims=True)
    if linear.node_count == linear.dimension + 1:
        return slope_matrix(linear, centre), 1
    inner = np.vstack([centre, gauss_rule(linear.shape, linear.dimension, 2)[0]])
    return slope_matrix(linear, np.vstack([inner, linear.nodes])), len(inner)


@cache
def _quick_samples(element: ElementType) -> np.ndarray:
    return slope_matrix(
        element, from_cube(element.shape, grid(np.linspace(0.01, 0.99, 4), element.dimension))
    )
