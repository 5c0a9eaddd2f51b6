"""Finds the boundary edges of a patch, which stay visible when its faces are edge-on or collapsed."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from cgnsview.mesh.matching import unshared, vertex_hashes
from cgnsview.scene.pieces import Piece, plain_piece

_MOST_SEGMENTS = 500_000


def rim_of(pieces: Sequence[Piece]) -> list[Piece]:
    """The edges that belong to only one face, among the tessellations of one skin. Huge patches get none."""
    faces = [piece for piece in pieces if piece.cells.shape[1] == 3 and piece.marks.ndim == 1 and len(piece)]
    edges = [(piece, _true_edges(piece.cells.tobytes())) for piece in faces]
    counts = [len(piece) * len(pairs) for piece, pairs in edges]
    if not 0 < sum(counts) <= _MOST_SEGMENTS:
        return []
    lonely = np.zeros(sum(counts), bool)
    lonely[unshared(np.concatenate([_keys(piece, pairs) for piece, pairs in edges]))] = True
    segments = []
    for (piece, pairs), chosen in zip(edges, np.split(lonely, np.cumsum(counts)[:-1]), strict=True):
        items, rows = np.nonzero(chosen.reshape(len(piece), -1))
        segments.append(piece.points[items[:, None], pairs[rows]])
    return [plain_piece(np.concatenate(segments))]


@lru_cache(maxsize=32)
def _true_edges(pattern: bytes) -> np.ndarray:
    """The edges that belong to only one triangle of a connectivity pattern, as pairs of point indices."""
    pairs = np.sort(
        np.frombuffer(pattern, np.int32).reshape(-1, 3)[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2), axis=1
    )
    distinct, counts = np.unique(pairs, axis=0, return_counts=True)
    return distinct[counts == 1]


def _keys(piece: Piece, pairs: np.ndarray) -> np.ndarray:
    """A hash for each segment, from interpolated node hashes, so that faces agree on a shared edge."""
    assert piece.nodes is not None
    at_points = piece.at_points(vertex_hashes(piece.nodes) / 2.0**24)
    return np.rint(at_points[:, pairs].sum(axis=2)).astype(np.int64).ravel()
