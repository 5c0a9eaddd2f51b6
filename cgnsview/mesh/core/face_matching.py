"""Face matching: finds the cell sides that have the same corners, by hashing their vertex ids."""

from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from itertools import combinations

import numpy as np

from cgnsview.mesh.core.arrays import ElementGroup
from cgnsview.mesh.core.compiled import is_worth_compiling, kernel_input
from cgnsview.mesh.core.region import Sides
from cgnsview.parallel.threads import spans, thread_map
from cgnsview.tree.progress import checkpoint

# Below this many cells, sorting all sides is faster than filtering them first.
_FILTER_FROM = 2000
# The number of corners processed at once: few enough to stay in the processor's cache.
_CHUNK_CORNERS = 1 << 15
_CHUNK_CELLS = 1 << 13
_CELLS_PER_JOB = 1 << 18


def vertex_hashes(ids: np.ndarray) -> np.ndarray:
    """Well-mixed 64 bits for each id (the SplitMix64 finaliser)."""
    bits = (ids.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        bits ^= bits >> np.uint64(shift)
        bits *= np.uint64(factor)
    return bits ^ (bits >> np.uint64(31))


def corner_keys(corners: np.ndarray, min_distinct: int = 1) -> np.ndarray:
    """A hash of the set of ids in each row, or 0 for a row with fewer than `fewest` distinct ids.

    Order and repeats do not count, so a quadrilateral collapsed to a triangle matches that triangle.
    """
    hashes = vertex_hashes(corners)
    if corners.shape[1] > 4:
        hashes.sort(axis=1)
        is_new = np.diff(hashes, axis=1, prepend=np.uint64(0)) != 0
        return np.where(is_new.sum(axis=1) >= min_distinct, (hashes * is_new).sum(axis=1), np.uint64(0))
    keys, distinct = hashes[:, 0].copy(), np.ones(len(corners), np.int8)
    for column in range(1, corners.shape[1]):
        is_new = corners[:, column] != corners[:, 0]
        for earlier in range(1, column):
            is_new &= corners[:, column] != corners[:, earlier]
        keys += hashes[:, column] * is_new
        distinct += is_new
    keys[distinct < min_distinct] = 0
    return keys


def keyed_sides(blocks: Sequence[ElementGroup], flags: np.ndarray | None = None) -> tuple[Sides, np.ndarray]:
    """The sides of these cells with their keys; with `flags`, only those whose corners are all flagged.

    Sides that have collapsed to a line or a point are left out.
    """
    parts, keys = [], [np.empty(0, np.uint64)]
    for block in blocks:
        wanted = np.arange(len(block)) if flags is None else _with_flagged_side(block, flags)
        for rows in np.split(wanted, range(_CHUNK_CELLS, len(wanted), _CHUNK_CELLS)):
            nodes = block.nodes[rows, : block.corner_count]
            for table in block.side_tables:
                checkpoint()
                count = table.type.corner_count
                corners = nodes[:, table.nodes[:, :count]].reshape(-1, count)
                chosen = (
                    np.arange(len(corners)) if flags is None else np.flatnonzero(flags[corners].all(axis=1))
                )
                found = corner_keys(corners if flags is None else corners[chosen], block.dimension)
                cells, sides = np.divmod(chosen[found != 0], len(table.indices))
                keys.append(found[found != 0])
                parts.append(Sides(block.cells[rows[cells]], table.indices[sides]))
    return Sides.joined(parts), np.concatenate(keys)


def boundary_candidates(blocks: Sequence[ElementGroup], vertex_count: int) -> np.ndarray | None:
    """Flags on every corner of an unshared side, and on few other vertices. None for a small zone.

    The key of each side is XORed onto its corners, so the keys of a side shared by two cells cancel.
    """
    # The second test also avoids allocating for a declared vertex count that no array confirms.
    if sum(map(len, blocks)) < _FILTER_FROM or vertex_count > 8 * sum(block.nodes.size for block in blocks):
        return None
    marks = np.zeros(vertex_count, np.uint64)
    if is_worth_compiling(sum(map(len, blocks))):
        for block in blocks:
            _mark_compiled(block, marks)
        return marks != 0
    hashed = _hasher(blocks, vertex_count)
    for block in blocks:
        sides = [side.corners.tolist() for side in block.sides]
        pairs = {tuple(sorted(pair)) for side in sides for pair in combinations(side, 2)}
        for _, ids in _corner_chunks(block):
            collapsed = np.zeros(ids.shape[1], bool)
            for one, other in pairs:
                collapsed |= ids[one] == ids[other]
            if collapsed.any():
                _mark_collapsed(block, ids[:, collapsed].T, marks)
                ids = ids[:, ~collapsed]
            hashes = hashed(ids)
            toggles = np.zeros_like(hashes)
            for side in sides:
                key = reduce(np.add, (hashes[corner] for corner in side))
                for corner in side:
                    toggles[corner] ^= key
            np.bitwise_xor.at(marks, ids.ravel(), toggles.ravel())
    return marks != 0


def count_flagged(block: ElementGroup, flags: np.ndarray, corners_only: bool) -> np.ndarray:
    """For each cell, how many of its corners, or of all its nodes, are flagged."""
    counts = np.empty(len(block), np.uint8 if block.nodes.shape[1] < 256 else np.int64)
    width = block.corner_count if corners_only else block.nodes.shape[1]
    for span, part in _flagged_counts(block, flags, width, counts.dtype):
        counts[span] = part
    return counts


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


def _hasher(blocks: Sequence[ElementGroup], vertex_count: int) -> Callable[[np.ndarray], np.ndarray]:
    """Returns `vertex_hashes`, or a table look-up if each vertex is used often enough to make that faster."""
    if sum(len(block) * block.corner_count for block in blocks) < 4 * vertex_count:
        return vertex_hashes
    table = np.empty(vertex_count, np.uint64)
    for start in range(0, vertex_count, _CHUNK_CORNERS):
        checkpoint()
        part = table[start : start + _CHUNK_CORNERS]
        part[:] = vertex_hashes(np.arange(start, start + len(part)))
    return table.take


def _mark_compiled(block: ElementGroup, marks: np.ndarray) -> None:
    from cgnsview.mesh.core import kernels

    sides = np.full((len(block.sides), 4), block.corner_count, np.uintp)
    for row, side in zip(sides, block.sides, strict=True):
        row[: len(side.corners)] = side.corners

    def mark(span: slice) -> np.ndarray:
        left_out = kernels.mark_corners(kernel_input(block.nodes[span]), block.corner_count, sides, marks)
        return span.start + np.flatnonzero(left_out)

    # All threads have to finish first, because numpy's XOR is not atomic.
    for collapsed in list(thread_map(mark, spans(len(block), _CELLS_PER_JOB))):
        if len(collapsed):
            checkpoint()
            _mark_collapsed(block, block.nodes[collapsed], marks)


def _mark_collapsed(block: ElementGroup, nodes: np.ndarray, marks: np.ndarray) -> None:
    """A corner that a side repeats must be marked only once."""
    for side in block.sides:
        corners = np.sort(nodes[:, side.corners], axis=1)
        rows, slots = np.nonzero(np.diff(corners, axis=1, prepend=-1))
        np.bitwise_xor.at(marks, corners[rows, slots], corner_keys(corners, block.dimension)[rows])


def _with_flagged_side(block: ElementGroup, flags: np.ndarray) -> np.ndarray:
    """The rows of the cells that have enough flagged corners to make a side."""
    parts = _flagged_counts(block, flags, block.corner_count, np.min_scalar_type(block.corner_count))
    rows = [span.start + np.flatnonzero(counts >= block.dimension) for span, counts in parts]
    return np.concatenate([np.empty(0, np.intp), *rows])


def _flagged_counts(
    block: ElementGroup, flags: np.ndarray, width: int, dtype: np.dtype
) -> Iterator[tuple[slice, np.ndarray]]:
    """For chunks of the cells, how many of the first `width` nodes of each are flagged."""
    flags = flags.view(np.uint8)
    if not is_worth_compiling(len(block)):
        for start, ids in _corner_chunks(block, width):
            yield slice(start, start + ids.shape[1]), flags.take(ids).sum(axis=0, dtype=dtype)
        return
    from cgnsview.mesh.core import kernels

    def count(span: slice) -> tuple[slice, np.ndarray]:
        counts = np.empty(span.stop - span.start, dtype)
        kernels.count_flagged(kernel_input(block.nodes[span]), width, kernel_input(flags), counts)
        return span, counts

    yield from thread_map(count, spans(len(block), _CELLS_PER_JOB))


def _corner_chunks(block: ElementGroup, width: int | None = None) -> Iterator[tuple[int, np.ndarray]]:
    """The first row of each chunk, and its corners (or first `width` nodes) indexed [corner, cell]."""
    width = width or block.corner_count
    step = max(256, _CHUNK_CORNERS // width)
    for start in range(0, len(block), step):
        checkpoint()
        yield start, block.nodes[start : start + step, :width].T.astype(np.intp, order="C")
