"""numba kernels for matching the sides and cells of large zones. The caller must have checked every id."""

import numba
import numpy as np

from cgnsview.mesh.core.intrinsics import LOOK_AHEAD, atomic_xor, prefetch

# With an unsigned index, numba omits its test for a negative index.
_index = np.uintp


@numba.njit(cache=True, nogil=True, inline="always")
def _vertex_hash(vertex: int) -> np.uint64:
    """As `face_matching.vertex_hashes`. Computing it is quicker than fetching it from a large table."""
    bits = (np.uint64(vertex) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@numba.njit(cache=True, nogil=True)
def mark_corners(nodes: np.ndarray, corner_count: int, sides: np.ndarray, marks: np.ndarray) -> np.ndarray:
    """XOR the key of each side onto its corners in `marks`, which threads may share.

    A row of `sides` has four corners, padded with `corner_count`. Cells that repeat a corner are left out,
    and the mask of those is returned.
    """
    collapsed = np.zeros(len(nodes), np.bool_)
    hashes, toggles = np.zeros(corner_count + 1, np.uint64), np.zeros(corner_count + 1, np.uint64)
    for cell in range(len(nodes)):
        ahead, repeats = _index(min(cell + LOOK_AHEAD, len(nodes) - 1)), False
        for corner in range(corner_count):
            prefetch(marks, nodes[ahead, corner])
            hashes[corner], toggles[corner] = _vertex_hash(nodes[cell, corner]), 0
            for earlier in range(corner):
                if nodes[cell, earlier] == nodes[cell, corner]:
                    repeats = True
                    break
        if repeats:
            collapsed[cell] = True
            continue
        for side in range(len(sides)):
            a, b, c, d = sides[side, 0], sides[side, 1], sides[side, 2], sides[side, 3]
            key = hashes[a] + hashes[b] + hashes[c] + hashes[d]
            toggles[a] ^= key
            toggles[b] ^= key
            toggles[c] ^= key
            toggles[d] ^= key
        for corner in range(corner_count):
            atomic_xor(marks, nodes[cell, corner], toggles[corner])
    return collapsed


@numba.njit(cache=True, nogil=True)
def count_flagged(nodes: np.ndarray, width: int, flags: np.ndarray, counts: np.ndarray) -> None:
    """Fill `counts` with how many of the first `width` nodes of each cell are flagged."""
    for cell in range(len(nodes)):
        ahead, count = _index(min(cell + LOOK_AHEAD, len(nodes) - 1)), 0
        for column in range(width):
            prefetch(flags, nodes[ahead, column])
            count += flags[_index(nodes[cell, column])]
        counts[cell] = count


@numba.njit(cache=True, nogil=True)
def cell_keys(nodes: np.ndarray, corner_count: int, part: int, parts: int, keys: np.ndarray) -> int:
    """Write the sum of the corners' hashes for the cells of one part, and return how many these are.

    Cells with the same corners are in the same part. `keys` must have room for all cells.
    """
    count = 0
    for cell in range(len(nodes)):
        # Nearly all large meshes are tetrahedra, and a loop of unknown length takes three times as long.
        if corner_count == 4:
            total = nodes[cell, 0] + nodes[cell, 1] + nodes[cell, 2] + nodes[cell, 3]
        else:
            total = 0
            for corner in range(corner_count):
                total += nodes[cell, corner]
        mixed = (np.uint64(total) * np.uint64(0x9E3779B97F4A7C15)) >> np.uint64(32)
        # The row is always written, since the processor cannot predict which cells are wanted.
        keys[_index(count)] = cell
        count += (mixed * np.uint64(parts)) >> np.uint64(32) == np.uint64(part)
    for position in range(count):
        row, key = keys[position], np.uint64(0)
        for corner in range(corner_count):
            key += _vertex_hash(nodes[row, corner])
        keys[position] = key
    return count
