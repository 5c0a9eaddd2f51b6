"""Finds the boundary edges of a patch, which stay visible when its faces are edge-on or collapsed."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from cgnsview.mesh.core.face_matching import unshared, vertex_hashes
from cgnsview.scene.geometry.tessellation import Tessellation, tessellate_linear

_MAX_SEGMENTS = 500_000


def patch_outline(tessellations: Sequence[Tessellation]) -> list[Tessellation]:
    """The edges that belong to only one face, among the tessellations of one skin. Huge patches get none."""
    faces = [
        tessellation
        for tessellation in tessellations
        if tessellation.cells.shape[1] == 3 and tessellation.edge_coords.ndim == 1 and len(tessellation)
    ]
    edges = [(tessellation, _outer_edges(tessellation.cells.tobytes())) for tessellation in faces]
    counts = [len(tessellation) * len(pairs) for tessellation, pairs in edges]
    if not 0 < sum(counts) <= _MAX_SEGMENTS:
        return []
    is_boundary = np.zeros(sum(counts), bool)
    is_boundary[unshared(np.concatenate([_keys(tessellation, pairs) for tessellation, pairs in edges]))] = (
        True
    )
    segments = []
    for (tessellation, pairs), chosen in zip(
        edges, np.split(is_boundary, np.cumsum(counts)[:-1]), strict=True
    ):
        items, rows = np.nonzero(chosen.reshape(len(tessellation), -1))
        segments.append(tessellation.points[items[:, None], pairs[rows]])
    return [tessellate_linear(np.concatenate(segments))]


def face_outline(tessellation: Tessellation) -> list[Tessellation]:
    """The element edges of a few faces, as the shader finds them. A line is its own outline."""
    if tessellation.cells.shape[1] < 3:
        return [tessellation] if tessellation.cells.shape[1] == 2 else []
    pairs = _outer_edges(tessellation.cells.tobytes())
    packed = np.broadcast_to(tessellation.edge_coords, tessellation.points.shape[:2])[:, pairs]
    coordinates = (packed[..., None] >> np.array([0, 8, 16], np.uint32)) & 255
    on_edge = ((coordinates == 0).all(axis=2) | (coordinates == 255).all(axis=2)).any(axis=2)
    return [tessellate_linear(tessellation.points[:, pairs][on_edge])]


@lru_cache(maxsize=32)
def _outer_edges(pattern: bytes) -> np.ndarray:
    """The edges that belong to only one triangle of a connectivity pattern, as pairs of point indices."""
    pairs = np.sort(
        np.frombuffer(pattern, np.int32).reshape(-1, 3)[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2), axis=1
    )
    distinct, counts = np.unique(pairs, axis=0, return_counts=True)
    return distinct[counts == 1]


def _keys(tessellation: Tessellation, pairs: np.ndarray) -> np.ndarray:
    """A hash for each segment, from interpolated node hashes, so that faces agree on a shared edge."""
    assert tessellation.nodes is not None
    at_points = tessellation.at_points(vertex_hashes(tessellation.nodes) / 2.0**24)
    return np.rint(at_points[:, pairs].sum(axis=2)).astype(np.int64).ravel()
