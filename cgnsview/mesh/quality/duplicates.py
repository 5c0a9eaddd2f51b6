"""Finds duplicate cells."""

import numpy as np

from cgnsview.mesh.core.face_matching import shared, vertex_hashes
from cgnsview.mesh.zones.loading import UnstructuredZone
from cgnsview.tree.progress import checkpoint

_CHUNK = 1 << 16


def duplicate_cells(zone: UnstructuredZone) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of cells that have the same corners, or for polyhedra the same faces. The earlier is first."""
    keys = np.zeros(zone.cell_count, np.uint64)
    hashes = vertex_hashes(np.arange(zone.vertex_count))
    for block in zone.cell_blocks:
        corner_count = block.type.corner_count if block.type else block.nodes.shape[1]
        for start in range(0, len(block), _CHUNK):
            checkpoint()
            part = slice(start, start + _CHUNK)
            keys[block.cells[part]] = hashes.take(block.nodes[part, :corner_count].T).sum(axis=0)
    if polyhedra := zone.polyhedra:
        faces = polyhedra.cell_faces
        for start in range(0, len(polyhedra), _CHUNK):
            checkpoint()
            offsets = faces.offsets[start : start + _CHUNK + 1]
            # Negative, to differ from the vertices of cells in the same zone.
            uses = vertex_hashes(-2 - faces.values[offsets[0] : offsets[-1]].astype(np.int64))
            keys[polyhedra.cells[start : start + _CHUNK]] = np.add.reduceat(uses, offsets[:-1] - offsets[0])
    # Sorting the values alone is several times quicker, and nearly always finds nothing.
    ordered = np.sort(keys)
    repeated = ordered[1:][(ordered[1:] == ordered[:-1]) & (ordered[1:] != 0)]
    cells = np.flatnonzero(np.isin(keys, repeated)) if len(repeated) else np.empty(0, np.int64)
    one, other = (cells[part] for part in shared(keys[cells]))
    return np.minimum(one, other), np.maximum(one, other)
