"""Finds the corners that a cell shares with each neighbour.

The shared corners do not depend on the corner order of either cell. So they give the true faces even if
every cell of the zone is in a wrong order.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from cgnsview.mesh.core.arrays import ElementGroup, Ragged
from cgnsview.mesh.core.face_matching import count_flagged
from cgnsview.mesh.zones.loading import UnstructuredZone
from cgnsview.tree.progress import steps

_CHUNK_CELLS = 1 << 11
# The work grows with the square of the number of elements at a vertex, as at the centre of a sphere.
_MAX_VERTEX_VALENCE = 500


def shared_corners(
    zone: UnstructuredZone, block: ElementGroup, rows: np.ndarray
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Chunks of `rows`, each with what these cells share with other cells, and with face elements.

    Both are masks indexed [cell, set of its corners as a bit mask], for sets large enough to be a side.
    A cell that repeats a corner has no entry set.
    """
    assert block.type
    if not len(rows):
        return
    count = block.type.corner_count
    flags = np.zeros(zone.vertex_count, bool)
    flags[block.nodes[rows, :count]] = True
    faces = [each for s in zone.sections for each in s.blocks if each.dimension == zone.cell_dimension - 1]
    users = [_vertex_elements(blocks, flags, zone.cell_dimension) for blocks in (zone.cell_blocks, faces)]
    large = np.array([mask.bit_count() >= zone.cell_dimension for mask in range(1 << count)])
    for start in steps(range(0, len(rows), _CHUNK_CELLS)):
        part = rows[start : start + _CHUNK_CELLS]
        corners = block.nodes[part, :count].astype(np.int64)
        with_cells, with_faces = (_shared(corners, each) & large for each in users)
        yield part, with_cells, with_faces


def _vertex_elements(blocks: Sequence[ElementGroup], flags: np.ndarray, fewest: int) -> Ragged:
    """For each flagged vertex, the elements that have it among at least `fewest` flagged corners."""
    vertices, elements, total = [np.empty(0, np.int64)], [np.empty(0, np.int64)], 0
    for block in blocks:
        near = count_flagged(block, flags, corners_only=True) >= fewest
        corners = block.nodes[near, : block.type.corner_count if block.type else None]
        flagged = flags[corners]
        vertices.append(corners[flagged])
        elements.append(np.nonzero(flagged)[0] + total)
        total += len(corners)
    ids = np.concatenate(vertices)
    sizes = np.bincount(ids, minlength=len(flags))
    return Ragged.from_sizes(sizes, np.concatenate(elements)[np.argsort(ids)])


def _shared(corners: np.ndarray, users: Ragged) -> np.ndarray:
    count = corners.shape[1]
    found = np.zeros((len(corners), 1 << count), bool)
    distinct = np.diff(np.sort(corners, axis=1), axis=1).all(axis=1)
    crowded = (users.offsets[corners + 1] - users.offsets[corners] > _MAX_VERTEX_VALENCE).any(axis=1)
    checked = np.flatnonzero(distinct & ~crowded)
    others = users.take(corners[checked].ravel())
    if not len(others.values):
        return found
    cells, slots = np.divmod(np.repeat(np.arange(len(others)), others.sizes), count)
    stride = int(others.values.max()) + 1
    pairs, slots = np.divmod(np.sort((cells * stride + others.values) * count + slots), count)
    starts = np.flatnonzero(np.diff(pairs, prepend=-1))
    found[checked[pairs[starts] // stride], np.bitwise_or.reduceat(1 << slots, starts)] = True
    return found
