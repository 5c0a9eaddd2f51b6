"""Enumerates the distinct cells that one set of corners can form, to find the order of a twisted cell.

Orders that differ only by a rotation or a reflection give the same faces. So there are few to try: 840 for
a hexahedron, 60 for a prism, 15 for a pyramid and 3 for a quadrilateral.
"""

from dataclasses import dataclass
from enum import IntEnum
from functools import cache
from itertools import combinations, permutations

import numpy as np

from cgnsview.elements.types import ElementType


class CornerFit(IntEnum):
    """How the corners that a cell shares with another element lie on the cell."""

    # The shared corners do not lie on a single side, so the two elements cut through each other.
    CROSSING = -1
    # The shared corners form part of a side (two triangles against a quadrilateral), or several sides.
    UNDECIDED = 0
    SIDE = 1


@dataclass(frozen=True, eq=False)
class CornerOrders:
    """`orders` has one row of columns for each different cell. The first row is the stored order."""

    linear: ElementType
    orders: np.ndarray
    # The columns that give the same cell again, and those that give its mirror image.
    rotations: np.ndarray
    reflections: np.ndarray
    # Indexed [set of stored corners as a bit mask, order].
    fits: np.ndarray

    def sizes(self, corners: np.ndarray) -> np.ndarray:
        """The signed volume, or the area, of each cell of `corners` in each order: (cells, orders)."""
        spokes = corners - corners[:, :1]
        if self.linear.dimension == 2:
            a, b, c, d = (spokes[:, column] for column in self.orders.T)
            return np.linalg.norm(np.cross(c - a, d - b), axis=2) / 2
        triples, weights = _volume_weights(self.linear)
        a, b, c = (spokes[:, column] for column in triples.T)
        return np.einsum("ctx,ctx->ct", np.cross(a, b), c) @ weights


@cache
def corner_orders(linear: ElementType) -> CornerOrders:
    """For a quadrilateral, pyramid, prism or hexahedron. All orders of a simplex give the same cell."""
    every = np.array(list(permutations(range(linear.node_count))))
    masks = np.sort([(1 << every[:, side.corners]).sum(axis=1) for side in linear.sides], axis=0)
    keys = (masks << linear.node_count * np.arange(len(masks))[:, None]).sum(axis=0)
    distinct = np.sort(np.unique(keys, return_index=True)[1])
    symmetries = every[keys == keys[0]]
    spokes = linear.nodes[symmetries][:, :, : linear.dimension]
    spokes = spokes - spokes.mean(axis=1, keepdims=True)
    proper = np.linalg.det(spokes.transpose(0, 2, 1) @ spokes[0]) > 0
    fits = _fits(linear, masks[:, distinct])
    return CornerOrders(linear, every[distinct], symmetries[proper], symmetries[~proper], fits)


def _fits(linear: ElementType, sides: np.ndarray) -> np.ndarray:
    """`sides` holds the bit mask of each side in each order."""
    masks = np.arange(1 << linear.node_count)[:, None, None]
    counts = np.array([mask.bit_count() for mask in range(len(masks))])
    covered = np.bitwise_or.reduce(np.where(masks & sides == sides, sides, 0), axis=1) == masks[:, 0]
    within = (masks & sides == masks).any(axis=1)
    fits = np.where(within | covered, CornerFit.UNDECIDED, CornerFit.CROSSING).astype(np.int8)
    fits[(masks == sides).any(axis=1)] = CornerFit.SIDE
    fits[counts > max(len(side.corners) for side in linear.sides)] = CornerFit.UNDECIDED
    return fits


@cache
def _volume_weights(linear: ElementType) -> tuple[np.ndarray, np.ndarray]:
    """Triples of corners, and the weight of each one's determinant in the volume of each order.

    By the divergence theorem. A warped quadrilateral counts as the mean of its two triangulations.
    """
    orders, count = corner_orders(linear).orders, linear.node_count
    weights = np.zeros((count, count, count, len(orders)))
    for side in linear.sides:
        for triangle in combinations(side.corners, 3):
            a, b, c = orders[:, triangle].T
            sign = np.sign((b - a) * (c - a) * (c - b))
            low, middle, high = np.sort([a, b, c], axis=0)
            weights[low, middle, high, np.arange(len(orders))] += sign / (6 * (len(side.corners) - 2))
    # Positions are measured from the first corner, so its triples have no volume.
    triples = np.array(list(combinations(range(1, count), 3)))
    return triples, weights[tuple(triples.T)]
