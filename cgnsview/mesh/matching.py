"""Finding the sides of cells that have the same corners."""

from collections.abc import Iterator, Sequence

import numpy as np

from cgnsview.mesh.blocks import Block
from cgnsview.mesh.region import Sides
from cgnsview.tree.progress import checkpoint

# From this many cells, loading the compiled kernels is quicker than numpy.
_COMPILED_FROM = 400_000
_CHUNK = 1 << 20


def vertex_hashes(ids: np.ndarray) -> np.ndarray:
    """Well-mixed 64 bits for each id (the SplitMix64 finaliser)."""
    bits = (ids.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        bits ^= bits >> np.uint64(shift)
        bits *= np.uint64(factor)
    return bits ^ (bits >> np.uint64(31))


def corner_keys(corners: np.ndarray, fewest: int = 1) -> np.ndarray:
    """A hash of the set of ids in each row, or 0 for a row with fewer than `fewest` distinct ids.

    Order and repeats do not count, so a quadrilateral collapsed to a triangle matches that triangle.
    """
    hashes = vertex_hashes(corners)
    if corners.shape[1] > 4:
        hashes.sort(axis=1)
        fresh = np.diff(hashes, axis=1, prepend=np.uint64(0)) != 0
        return np.where(fresh.sum(axis=1) >= fewest, (hashes * fresh).sum(axis=1), np.uint64(0))
    keys, distinct = hashes[:, 0].copy(), np.ones(len(corners), np.int8)
    for column in range(1, corners.shape[1]):
        fresh = corners[:, column] != corners[:, 0]
        for earlier in range(1, column):
            fresh &= corners[:, column] != corners[:, earlier]
        keys += hashes[:, column] * fresh
        distinct += fresh
    keys[distinct < fewest] = 0
    return keys


def keyed_sides(blocks: Sequence[Block], flags: np.ndarray | None = None) -> tuple[Sides, np.ndarray]:
    """The sides of these cells with their keys; with `flags`, only those whose corners are all flagged.

    Sides that have collapsed to a line or a point are left out.
    """
    parts, keys = [], [np.empty(0, np.uint64)]
    compiled = _worth_compiling(blocks)
    for block in blocks:
        for rows in _row_chunks(block, flags, compiled):
            nodes = block.nodes[rows, : _corner_count(block)]
            for index, side in enumerate(block.sides):
                checkpoint()
                corners, chosen = nodes[:, side.corners], rows
                if flags is not None:
                    inside = flags[corners].all(axis=1)
                    corners, chosen = corners[inside], rows[inside]
                found = corner_keys(corners, block.dimension)
                keys.append(found[found != 0])
                parts.append(Sides(block.cells[chosen[found != 0]], np.full(len(keys[-1]), index, np.int32)))
    return Sides.joined(parts), np.concatenate(keys)


def boundary_candidates(blocks: Sequence[Block], vertex_count: int) -> np.ndarray | None:
    """Flags that are set at every corner of an unshared side, and at few others. None for a small zone."""
    # The second test keeps a vertex count that is merely claimed from being allocated.
    if not _worth_compiling(blocks) or vertex_count > 64 * sum(block.nodes.size for block in blocks):
        return None
    if any(block.type is None for block in blocks):
        return None
    from cgnsview.mesh import kernels

    marks = np.zeros((vertex_count, 2), np.uint64)
    marks[:, 0] = vertex_hashes(np.arange(vertex_count))
    for block in blocks:
        corners = np.full((len(block.sides), max(len(side.corners) for side in block.sides)), -1)
        for row, side in zip(corners, block.sides, strict=True):
            row[: len(side.corners)] = side.corners
        for start in range(0, len(block), _CHUNK):
            checkpoint()
            kernels.toggle_sides(_read_only(block.nodes[start : start + _CHUNK]), corners, marks)
    return marks[:, 1] != 0


def unshared(keys: np.ndarray) -> np.ndarray:
    """The positions of the keys that occur once."""
    order = np.argsort(keys)
    differs = np.ones(len(keys) + 1, bool)
    differs[1:-1] = np.diff(keys[order]) != 0
    return order[differs[:-1] & differs[1:]]


def shared(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of positions whose keys are equal. Three equal keys give two pairs."""
    order = np.argsort(keys)
    equal = np.flatnonzero(np.diff(keys[order]) == 0)
    return order[equal], order[equal + 1]


def _row_chunks(block: Block, flags: np.ndarray | None, compiled: bool) -> Iterator[np.ndarray]:
    """The rows of the cells that have enough flagged corners to make a side."""
    for start in range(0, len(block), _CHUNK):
        nodes = block.nodes[start : start + _CHUNK]
        if flags is None:
            yield np.arange(start, start + len(nodes))
            continue
        counts = np.zeros(len(nodes), np.int32)
        if compiled:
            from cgnsview.mesh import kernels

            kernels.count_flagged(_read_only(nodes), _corner_count(block), flags.view(np.uint8), counts)
        else:
            for corner in range(_corner_count(block)):
                counts += flags[nodes[:, corner]]
        yield np.flatnonzero(counts >= block.dimension) + start


def _corner_count(block: Block) -> int:
    return block.type.corner_count if block.type else block.nodes.shape[1]


def _worth_compiling(blocks: Sequence[Block]) -> bool:
    return sum(len(block) for block in blocks) >= _COMPILED_FROM


def _read_only(nodes: np.ndarray) -> np.ndarray:
    # numba would compile once more for a writeable array.
    view = np.ascontiguousarray(nodes).view()
    view.flags.writeable = False
    return view
