"""Compiled loops for big zones. Importing this loads numba. Every id passed in has been checked."""

import numba
import numpy as np


@numba.njit(cache=True, nogil=True)
def walk(values: np.ndarray, node_counts: np.ndarray) -> np.ndarray:
    """As `offsets.walk`, with an empty `node_counts` for None. Any values are safe here."""
    size = len(values)
    starts = np.zeros(size // 2 + 2, np.int64)
    count = position = 0
    while position < size:
        length = np.int64(values[position])
        if len(node_counts):
            length = node_counts[length] if 0 < length < len(node_counts) else 0
        if length <= 0 or length >= size - position:
            break
        position += length + 1
        count += 1
        starts[count] = position
    return starts[: count + 1].copy()


@numba.njit(cache=True, nogil=True)
def toggle_sides(nodes: np.ndarray, corners: np.ndarray, marks: np.ndarray) -> None:
    """XOR a hash of each side onto its corners, so that a side which two cells share leaves no mark.

    Row s of `corners` indexes a cell's nodes, padded with -1. `marks` has a row for each vertex, which holds
    its own hash and its mark: one cache line serves both.
    """
    count = corners.max() + 1
    ids = np.empty(count, np.int64)
    hashes = np.empty(count, np.uint64)
    toggles = np.empty(count, np.uint64)
    for cell in range(len(nodes)):
        collapsed = False
        for corner in range(count):
            ids[corner] = nodes[cell, corner]
            hashes[corner] = marks[ids[corner], 0]
            toggles[corner] = 0
            for earlier in range(corner):
                collapsed |= ids[earlier] == ids[corner]
        for side in range(len(corners)):
            key = np.uint64(0)
            distinct = 0
            for slot in range(corners.shape[1]):
                corner = corners[side, slot]
                repeated = corner < 0
                if collapsed and not repeated:
                    for earlier in range(slot):
                        repeated |= ids[corners[side, earlier]] == ids[corner]
                if not repeated:
                    key += hashes[corner]
                    distinct |= 1 << corner
            for corner in range(count):
                if distinct >> corner & 1:
                    toggles[corner] ^= key
        for corner in range(count):
            marks[ids[corner], 1] ^= toggles[corner]


@numba.njit(cache=True, nogil=True)
def count_flagged(nodes: np.ndarray, corner_count: int, flags: np.ndarray, counts: np.ndarray) -> None:
    """How many corners of each cell are flagged."""
    for cell in range(len(nodes)):
        total = 0
        for corner in range(corner_count):
            total += flags[nodes[cell, corner]]
        counts[cell] = total
