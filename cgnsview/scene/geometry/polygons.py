"""Triangulates polygons, including concave ones, so that edges are drawn only on their outlines."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from cgnsview.mesh.zones.polyhedron_orientation import polygon_vectors
from cgnsview.scene.geometry.tessellation import Tessellation, pack_edge_coords, tessellate_linear
from cgnsview.tree.progress import checkpoint

# The cost of a triangle fan grows with the square of the corner count, and ear clipping with the cube.
_MAX_CORNERS = 512
_MAX_PAIRS = 1 << 18


def tessellate_polygons(
    coordinates: np.ndarray, nodes: np.ndarray, faces: np.ndarray
) -> Iterator[Tessellation]:
    """Polygons that all have the same number of corners, from `coordinates` of shape (n, corners, 3)."""
    count = nodes.shape[1]
    if count == 3:
        yield tessellate_linear(coordinates, nodes, faces)
    elif count > _MAX_CORNERS:
        yield _from_triangles(coordinates, nodes, faces, _corner_fan(len(nodes), count))
    elif count > 3:
        with np.errstate(all="ignore"):
            flat = _projected(coordinates)
            following = np.roll(flat, -1, axis=1)
            if count == 4:
                simple = ~(_cross(flat - np.roll(flat, 1, axis=1), following - flat) < 0).any(axis=1)
            else:
                simple = ~(_cross(flat, following) < 0).any(axis=1)
        if simple.any():
            make = tessellate_linear if count == 4 else _centre_fan
            yield make(coordinates[simple], nodes[simple], faces[simple])
        if not simple.all():
            concave, step = flat[~simple], max(1, _MAX_PAIRS // count**2)
            ears = np.concatenate(
                [_clip_ears(concave[at : at + step]) for at in range(0, len(concave), step)]
            )
            yield _from_triangles(coordinates[~simple], nodes[~simple], faces[~simple], ears)


def _cross(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def _projected(coordinates: np.ndarray) -> np.ndarray:
    """Centre each polygon and project it onto its best coordinate plane, in anticlockwise order."""
    centred = coordinates - coordinates.mean(axis=1, keepdims=True, dtype=float)
    _, normals = polygon_vectors(centred)
    axis = np.abs(normals).argmax(axis=1)
    turn = np.where(normals[np.arange(len(axis)), axis, None] < 0, (2, 1), (1, 2))
    return np.take_along_axis(centred, ((axis[:, None] + turn) % 3)[:, None], axis=2)


def _centre_fan(coordinates: np.ndarray, nodes: np.ndarray, faces: np.ndarray) -> Tessellation:
    weights, cells, edge_coords = _fan_pattern(nodes.shape[1])
    points = np.concatenate([coordinates, coordinates.mean(axis=1, keepdims=True)], axis=1)
    return Tessellation(points, cells, edge_coords, nodes, weights, faces)


@cache
def _fan_pattern(count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    outline = np.arange(count, dtype=np.int32)
    cells = np.column_stack([outline, np.roll(outline, -1), np.full_like(outline, count)])
    edge_coords = pack_edge_coords(np.array([(0, 0.5, 0.5)] * count + [(0.5, 0.5, 0.5)]))
    return np.vstack([np.eye(count), np.full(count, 1 / count)]), cells, edge_coords


def _corner_fan(polygons: int, count: int) -> np.ndarray:
    second = np.arange(1, count - 1)
    return np.broadcast_to(np.column_stack([0 * second, second, second + 1]), (polygons, count - 2, 3))


def _clip_ears(flat: np.ndarray) -> np.ndarray:
    """Triangulate all polygons at once by ear clipping. Returns corner indices, (n, corners - 2, 3)."""
    rows = np.arange(len(flat))[:, None]
    remaining = np.tile(np.arange(flat.shape[1]), (len(flat), 1))
    triangles = []
    while (count := remaining.shape[1]) > 3:
        checkpoint()
        tips = flat[rows, remaining]
        before, after = np.roll(tips, 1, axis=1), np.roll(tips, -1, axis=1)
        areas = _cross(tips - before, after - tips)
        others = tips[:, (np.arange(count)[:, None] + np.arange(2, count - 1)) % count]
        sides = ((before, tips), (tips, after), (after, before))
        inside = [_cross((end - start)[:, :, None], others - start[:, :, None]) >= 0 for start, end in sides]
        blocked = np.all(inside, axis=0).any(axis=2)
        # A self-intersecting polygon may have no ear. Its first corner is clipped instead.
        ear = np.where(blocked, 0, areas).argmax(axis=1)[:, None]
        triangles.append(remaining[rows, (ear + np.array([-1, 0, 1])) % count])
        remaining = remaining[np.arange(count) != ear].reshape(-1, count - 1)
    return np.stack([*triangles, remaining], axis=1)


def _from_triangles(
    coordinates: np.ndarray, nodes: np.ndarray, faces: np.ndarray, triangles: np.ndarray
) -> Tessellation:
    polygon = np.repeat(np.arange(len(nodes)), triangles.shape[1])[:, None]
    corners = triangles.reshape(-1, 3)
    # A corner's edge coordinate is 0 along the opposite side, so it is set only if that side is on the
    # outline.
    on_outline = (np.roll(corners, -2, axis=1) - np.roll(corners, -1, axis=1)) % nodes.shape[1] == 1
    edge_coords = pack_edge_coords(np.where(on_outline[:, None, :], np.eye(3) / 2, 0.5))
    cells = np.array([[0, 1, 2]], np.int32)
    return Tessellation(
        coordinates[polygon, corners], cells, edge_coords, nodes[polygon, corners], None, faces[polygon[:, 0]]
    )
