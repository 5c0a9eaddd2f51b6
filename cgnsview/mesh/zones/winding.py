"""The orientation of cells. Consistent neighbours traverse their shared side in opposite directions."""

import numpy as np

from cgnsview.mesh.core import face_matching
from cgnsview.mesh.core.components import connected_components
from cgnsview.mesh.core.region import Sides
from cgnsview.mesh.zones.loading import UnstructuredZone
from cgnsview.tree.progress import steps

_CHUNK = 1 << 14


def windings(corners: np.ndarray) -> np.ndarray:
    """A hash of each loop or edge that ignores where a loop starts, and is negated by reversing it."""
    hashes = face_matching.vertex_hashes(corners)
    tails, heads = (
        (hashes[:, :1], hashes[:, 1:]) if corners.shape[1] == 2 else (hashes, np.roll(hashes, -1, 1))
    )
    half = np.uint64(32)
    return (tails * (heads >> half) - heads * (tails >> half)).sum(axis=1)


def side_windings(zone: UnstructuredZone, sides: Sides) -> np.ndarray:
    """The `windings` of sides as their cells have them, or 0 for one that is absent."""
    found = np.zeros(len(sides), np.uint64)
    for batch in zone.sides_at(sides):
        found[batch.rows] = windings(batch.corners)
    return found


def links(
    zone: UnstructuredZone, flags: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The pairs of cells that alone share a side within the flagged vertices, and whether each agrees."""
    sides, keys = face_matching.keyed_sides(zone.cell_blocks, flags)
    one, other = face_matching.shared(keys)
    # Where three or more meet, as at the root of a fin, no winding suits them all.
    alone = ~np.isin(one, other) & ~np.isin(other, one)
    first, second = sides[one[alone]], sides[other[alone]]
    return first.cells, second.cells, side_windings(zone, first) == -side_windings(zone, second)


def agree_once_mirrored(zone: UnstructuredZone, inverted: np.ndarray) -> bool:
    """Whether all neighbours would agree. Unlike `links` it sorts nothing, which suits millions of cells.

    The cubes of the windings of two sides that agree cancel, so only those on the boundary are left.
    """
    signs, boundary = np.where(inverted, -1, 1).astype(np.uint64), zone.boundary()
    totals = [(-signs[boundary.cells] * side_windings(zone, boundary) ** 3).sum()]
    for block in zone.cell_blocks:
        for start in steps(range(0, len(block), _CHUNK)):
            nodes, own = block.nodes[start : start + _CHUNK], signs[block.cells[start : start + _CHUNK]]
            totals += [(own * windings(nodes[:, side.corners]) ** 3).sum() for side in block.sides]
    return not np.sum(totals)


def folded(inverted: np.ndarray, one: np.ndarray, other: np.ndarray, agree: np.ndarray) -> np.ndarray:
    """A mask of the `inverted` cells that are wound like their valid neighbours.

    Their node order is right and a vertex is misplaced, so mirroring them would only hide an overlap.
    """
    one, other = one[agree], other[agree]
    within = inverted[one] & inverted[other]
    labels = connected_components(len(inverted), one[within], other[within])
    return inverted & np.isin(labels, labels[np.concatenate([one[~within], other[~within]])])


def orientation_classes(
    count: int, one: np.ndarray, other: np.ndarray, agree: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Two labels per item, as stored and flipped. Connected items of one orientation share a label."""
    # Entry 2c is item c as stored, and entry 2c + 1 is the same item flipped.
    ends = 2 * other + ~agree
    labels = connected_components(
        2 * count, np.concatenate([2 * one, 2 * one + 1]), np.concatenate([ends, ends ^ 1])
    )
    return labels[::2], labels[1::2]


def against_the_rest(count: int, one: np.ndarray, other: np.ndarray, agree: np.ndarray) -> np.ndarray:
    """The fewest cells of a surface to flip so that all neighbours agree.

    A one-sided piece, such as a Möbius band, has no such cells.
    """
    own, opposite = orientation_classes(count, one, other, agree)
    sizes = np.bincount(own, minlength=2 * count)
    return (sizes[own] < sizes[opposite]) | ((sizes[own] == sizes[opposite]) & (own > opposite))
