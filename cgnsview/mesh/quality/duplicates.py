"""Finds duplicate cells."""

import math
import mmap
from collections.abc import Iterator
from functools import partial

import numpy as np

from cgnsview.mesh.core.arrays import ElementGroup, find_sorted
from cgnsview.mesh.core.compiled import is_worth_compiling, kernel_input
from cgnsview.mesh.core.face_matching import shared, vertex_hashes
from cgnsview.mesh.zones.loading import UnstructuredZone
from cgnsview.parallel.threads import spans, thread_map
from cgnsview.tree.progress import checkpoint

_CHUNK = 1 << 16
# The keys of a large zone are sorted in parts, which saves memory. Each part reads all cells again.
_KEYS_PER_PART, _MOST_PARTS = 1 << 21, 16


def duplicate_cells(zone: UnstructuredZone) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of cells that have the same corners, or for polyhedra the same faces. The earlier is first."""
    # Sorting the keys alone is several times quicker, and nearly always finds nothing.
    repeated = _repeated_keys(zone)
    found = [(np.empty(0, np.int64), np.empty(0, np.uint64))]
    for cells, keys in _keyed_cells(zone) if len(repeated) else ():
        chosen = find_sorted(repeated, keys) >= 0
        found.append((cells[chosen], keys[chosen]))
    cells, keys = map(np.concatenate, zip(*found, strict=True))
    order = np.argsort(cells)
    one, other = (cells[order[part]] for part in shared(keys[order]))
    return np.minimum(one, other), np.maximum(one, other)


def _repeated_keys(zone: UnstructuredZone) -> np.ndarray:
    """In ascending order."""
    blocks, count = zone.cell_blocks, zone.cell_count
    if zone.polyhedra or not is_worth_compiling(count):
        return _repeats(np.concatenate([np.empty(0, np.uint64), *(keys for _, keys in _keyed_cells(zone))]))
    parts = min(math.ceil(count / _KEYS_PER_PART), _MOST_PARTS)
    found = thread_map(partial(_repeats_in_part, blocks, parts), range(parts), 10 * count // parts)
    return np.sort(np.concatenate(list(found)))


def _repeats_in_part(blocks: list[ElementGroup], parts: int, part: int) -> np.ndarray:
    from cgnsview.mesh.core import kernels

    # The heap of a thread would keep this much memory after its use. A mapping gives it back.
    room = sum(map(len, blocks)) // parts + 2 * _CHUNK
    keys, filled = np.frombuffer(mmap.mmap(-1, 8 * room), np.uint64), 0
    for block in blocks:
        for span in spans(len(block), _CHUNK):
            checkpoint()
            if filled + _CHUNK > len(keys):
                keys = np.concatenate([keys, np.empty_like(keys)])
            nodes = kernel_input(block.nodes[span])
            filled += kernels.cell_keys(nodes, block.corner_count, part, parts, keys[filled:])
    return _repeats(keys[:filled])


def _repeats(keys: np.ndarray) -> np.ndarray:
    """Sorts `keys` in place."""
    keys.sort()
    return keys[1:][keys[1:] == keys[:-1]]


def _keyed_cells(zone: UnstructuredZone) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Chunks of the valid cells, each with keys that are equal for duplicates."""
    hashes = vertex_hashes(np.arange(zone.vertex_count if zone.cell_blocks else 0))
    for block in zone.cell_blocks:
        for span in spans(len(block), _CHUNK):
            checkpoint()
            yield block.cells[span], hashes.take(block.nodes[span, : block.corner_count].T).sum(axis=0)
    if polyhedra := zone.polyhedra:
        faces = polyhedra.cell_faces
        for span in spans(len(polyhedra), _CHUNK):
            checkpoint()
            offsets = faces.offsets[span.start : span.stop + 1]
            # Negative, to differ from the vertices of cells in the same zone.
            uses = vertex_hashes(-2 - faces.values[offsets[0] : offsets[-1]].astype(np.int64))
            yield polyhedra.cells[span], np.add.reduceat(uses, offsets[:-1] - offsets[0])
