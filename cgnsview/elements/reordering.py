"""Recovers the correct node order of an element from the positions of its nodes.

Each result is a permutation `columns`, such that `connectivity[columns]` is in the standard's order.
"""

from collections.abc import Iterator
from functools import cache
from itertools import combinations_with_replacement

import numpy as np

from cgnsview.elements.assignment import assign
from cgnsview.elements.basis import corner_weights
from cgnsview.elements.local_frames import in_own_axes
from cgnsview.elements.types import ElementType
from cgnsview.elements.validity import ElementState, classify

UNTANGLED = (ElementState.VALID, ElementState.THIN, ElementState.INVERTED)
# The weight of smooth curvature in `roughness`, relative to a kink of the same size.
_BEND = 0.05
_REFITS = 5


def roughness(element: ElementType, coordinates: np.ndarray, own_axes: bool = True) -> np.ndarray:
    """How far the nodes of each element are from a smooth lattice. It is 0 for a straight-sided element.

    In the local axes of a thin curved cell, the curvature dominates, so physical distances are more useful
    there.
    """
    local = in_own_axes(element, coordinates) if own_axes else coordinates - coordinates[:, :1]
    rows = local.transpose(0, 2, 1).reshape(-1, element.node_count)
    squares = np.einsum("rn,rn->r", rows, rows @ _roughness_form(element))
    return squares.reshape(-1, local.shape[2]).sum(axis=1)


def node_roughness(element: ElementType, coordinates: np.ndarray) -> np.ndarray:
    """The squared offset of each node from a smooth lattice, in the local axes of its element."""
    return ((_roughness_form(element) @ in_own_axes(element, coordinates)) ** 2).sum(axis=2)


def is_untangled(element: ElementType, coordinates: np.ndarray, epsilon: float) -> np.ndarray:
    """Whether the Jacobian of each element has a constant sign, as it must with the correct node order."""
    return np.isin(classify(element, coordinates, epsilon), UNTANGLED)


def nearest_columns(element: ElementType, coordinates: np.ndarray) -> np.ndarray:
    """For many mildly curved elements at once, the node nearest to each straight-sided node position.

    A row is the identity if the nearest nodes are not a permutation that keeps the corners.
    """
    local = in_own_axes(element, coordinates)
    targets = corner_weights(element) @ local[:, : element.corner_count]
    columns = ((local**2).sum(axis=2)[:, None] - 2 * targets @ local.transpose(0, 2, 1)).argmin(axis=2)
    unchanged = np.arange(element.node_count)
    columns[:, : element.corner_count] = unchanged[: element.corner_count]
    columns[(np.sort(columns, axis=1) != unchanged).any(axis=1)] = unchanged
    return columns


def search_columns(
    element: ElementType, nodes: np.ndarray, known: np.ndarray, epsilon: float
) -> np.ndarray | None:
    """The smoothest order found that untangles one element, `nodes` (node_count, 3), keeping its corners.

    `known` has the column for each position that is shared with a valid neighbour, and -1 elsewhere.
    """
    known = np.concatenate([np.arange(element.corner_count), known[element.corner_count :]])
    nodes = nodes - nodes[0].astype(float)
    found = np.unique(
        [
            columns
            for scaled in _scalings(element, nodes)
            for columns in _iterate_assignments(element, scaled, known)
        ],
        axis=0,
    )
    found = found[is_untangled(element, nodes[found], epsilon)]
    return found[roughness(element, nodes[found]).argmin()] if len(found) else None


def _scalings(element: ElementType, nodes: np.ndarray) -> Iterator[np.ndarray]:
    """The node coordinates under three scalings, from physical to fully normalised.

    Physical distance separates the layers of a thin curved cell, and normalised distance suits a skewed cell.
    """
    corners = nodes[: element.corner_count]
    _, extents, axes = np.linalg.svd(corners - corners.mean(axis=0))
    extents = np.maximum(np.pad(extents, (0, 3 - len(extents))), 1e-9 * extents[0] + np.finfo(float).tiny)
    extents[element.dimension :] = extents[0]
    for power in (0, 0.5, 1):
        yield nodes @ axes.T / extents[0] * (extents[0] / extents) ** power


def _iterate_assignments(element: ElementType, nodes: np.ndarray, known: np.ndarray) -> Iterator[np.ndarray]:
    """Alternately assign the nodes to a smooth lattice through the known nodes, and refit the lattice."""
    form, columns = _roughness_form(element), known.copy()
    free, fixed = np.flatnonzero(known < 0), np.flatnonzero(known >= 0)
    unassigned = np.setdiff1d(np.arange(len(nodes)), known)
    if not free.size:
        yield columns
        return
    targets = -np.linalg.solve(form[np.ix_(free, free)], form[np.ix_(free, fixed)] @ nodes[known[fixed]])
    for _ in range(_REFITS):
        matched = unassigned[assign(((targets[:, None] - nodes[unassigned]) ** 2).sum(axis=2))]
        if np.array_equal(matched, columns[free]):
            return
        columns[free] = matched
        yield columns.copy()
        targets = (nodes[columns] - form @ nodes[columns])[free]


@cache
def _roughness_form(element: ElementType) -> np.ndarray:
    """The quadratic form of `roughness`, which also gives each node's offset from the smooth lattice."""
    straight = corner_weights(element)
    pairs = combinations_with_replacement(element.nodes.T[: element.dimension], 2)
    smooth = np.column_stack([straight, *(first * second for first, second in pairs)])
    identity = np.eye(element.node_count)
    kinks = identity - smooth @ np.linalg.pinv(smooth, rcond=1e-9)
    return (1 - _BEND) * kinks + _BEND * (identity - straight @ np.linalg.pinv(straight))
