"""Measures the cells on walls: the first cell height, and the growth from the first cell to the second."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from cgnsview.mesh.core.arrays import ElementBatch, groups
from cgnsview.mesh.core.region import Sides
from cgnsview.mesh.regions.bc_faces import bc_faces, bcs_of
from cgnsview.mesh.regions.entries import sides_of
from cgnsview.mesh.zones.cell_sides import all_sides
from cgnsview.mesh.zones.loading import UnstructuredZone, Zone
from cgnsview.mesh.zones.polyhedron_orientation import polygon_vectors
from cgnsview.sids import views
from cgnsview.tree.memo import memo
from cgnsview.tree.progress import steps

_CHUNK = 1 << 16


class WallMetric(StrEnum):
    HEIGHT = "First cell height"
    GROWTH = "Wall growth ratio"


@dataclass(frozen=True, eq=False)
class Walls:
    """The wall faces of a zone, each only once. `rows` gives the faces of each wall BC, by its name."""

    sides: Sides
    rows: dict[str, np.ndarray]
    heights: np.ndarray
    # The side of the same cell that lies opposite each face, or -1 if there is none, as in a tetrahedron.
    opposite: np.ndarray


def walls_of(zone: Zone) -> Walls:
    """The faces of the BCs whose type, or whose family's type, is a wall. The result is cached."""
    names = tuple(bc.node.name for bc in bcs_of(zone.place) if views.bc_type(bc).startswith("BCWall"))
    depends = (names, zone.grid, *zone.coordinates.to_radians.values())
    return memo(zone.place.node, "walls", depends, lambda: _walls(zone, names))


def wall_values(zone: Zone, metric: WallMetric) -> np.ndarray:
    """A value for each face of `walls_of(zone)`; NaN for a face without area, or without a second layer."""
    walls = walls_of(zone)
    if metric is WallMetric.HEIGHT or not len(walls.sides):
        return walls.heights
    return memo(zone.place.node, "wall growth", (walls,), lambda: _growth(zone, walls))


def value_range(values: np.ndarray) -> tuple[float, float] | None:
    """The least and the greatest finite value, if there is any."""
    finite = values[np.isfinite(values)]
    return (float(finite.min()), float(finite.max())) if len(finite) else None


def _walls(zone: Zone, names: tuple[str, ...]) -> Walls:
    parts: dict[str, Sides] = {}
    for path, located in bc_faces(zone.place).items() if names and zone.cell_dimension else ():
        name = path.rpartition("/")[2]
        if name in names and located.region:
            sides = sides_of(zone, located.region)
            parts[name] = sides[sides.cells >= 0]
    listed = Sides.joined(list(parts.values()))
    _, first, rows = np.unique(listed.keys, return_index=True, return_inverse=True)
    ends = np.cumsum([len(part) for part in parts.values()], dtype=np.int64)
    by_name = dict(zip(parts, np.split(rows, ends), strict=False))
    return Walls(listed[first], by_name, *_heights(zone, listed[first]))


def _growth(zone: Zone, walls: Walls) -> np.ndarray:
    growth = np.full(len(walls.sides), np.nan)
    layered = np.flatnonzero(walls.opposite >= 0)
    if len(layered):
        second = zone.across(Sides(walls.sides.cells[layered], walls.opposite[layered]))
        layered, second = layered[second.cells >= 0], second[second.cells >= 0]
        with np.errstate(all="ignore"):
            growth[layered] = _heights(zone, second)[0] / walls.heights[layered]
    return np.where(np.isfinite(growth), growth, np.nan)


def _heights(zone: Zone, sides: Sides) -> tuple[np.ndarray, np.ndarray]:
    """The height of each cell above the given side, and the opposite side."""
    heights, opposite = np.full(len(sides), np.nan), np.full(len(sides), -1)
    with np.errstate(all="ignore"):
        for start in steps(range(0, len(sides), _CHUNK)):
            for faces in zone.sides_at(sides[start : start + _CHUNK]):
                rows = faces.rows + start
                heights[rows], opposite[rows] = _measure(zone, sides.cells[rows], faces)
    return heights, opposite


def _measure(zone: Zone, cells: np.ndarray, faces: ElementBatch) -> tuple[np.ndarray, np.ndarray]:
    base = zone.points_at(faces.corners)
    heights, opposite = np.full(len(cells), np.nan), np.full(len(cells), -1)
    for batch in zone.cells_at(cells):
        is_above = (batch.corners[:, :, None] != faces.corners[batch.rows, None]).all(axis=2)
        heights[batch.rows] = _height_above(base[batch.rows], zone.points_at(batch.corners), is_above)
        ring = np.arange(batch.nodes.shape[1])
        sides = [side.corners for side in batch.type.sides] if batch.type else np.c_[ring, np.roll(ring, -1)]
        opposite[batch.rows] = _only(np.stack([is_above[:, side].all(axis=1) for side in sides], axis=1))
    if isinstance(zone, UnstructuredZone) and zone.polyhedra:
        rows = np.flatnonzero(zone.polyhedra.cells.find(cells) >= 0)
        if len(rows):
            heights[rows], opposite[rows] = _polyhedra(zone, cells[rows], faces.corners[rows], base[rows])
    return heights, opposite


def _polyhedra(
    zone: UnstructuredZone, cells: np.ndarray, face_corners: np.ndarray, base: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    sides, owners = all_sides(zone, cells)
    is_apart, keys = np.zeros((len(cells), sides.sides.max() + 1), bool), []
    for batch in zone.sides_at(sides, outward=False):
        own = owners[batch.rows]
        is_above = (batch.nodes[:, :, None] != face_corners[own, None]).all(axis=2)
        is_apart[own, sides.sides[batch.rows]] = is_above.all(axis=1)
        keys.append((own[:, None] * zone.vertex_count + batch.nodes)[is_above])
    own, vertices = np.divmod(np.unique(np.concatenate(keys)), zone.vertex_count)
    counts, heights = np.bincount(own, minlength=len(cells)), np.full(len(cells), np.nan)
    starts = np.cumsum(counts) - counts
    for count, rows in groups(counts):
        if count:
            corners = zone.points_at(vertices[starts[rows, None] + np.arange(count)])
            heights[rows] = _height_above(base[rows], corners, np.ones(corners.shape[:2], bool))
    return heights, _only(is_apart)


def _height_above(base: np.ndarray, corners: np.ndarray, is_above: np.ndarray) -> np.ndarray:
    """The distance, along the normal of each `base` face, of the `corners` that are not on the face.

    Their mean is used, because a face in a boundary layer can be warped by more than the height of its cell.
    A polyhedron with more such corners than the face has is not a layer, so its farthest corner is used.
    """
    offsets = corners - base.mean(axis=1, keepdims=True)
    counts = is_above.sum(axis=1)
    mean = (offsets * is_above[..., None]).sum(axis=1, keepdims=True) / counts[:, None, None]
    farthest = np.where(is_above, _normal_distances(base, offsets), 0).max(axis=1)
    return np.where(counts > base.shape[1], farthest, _normal_distances(base, mean)[:, 0])


def _normal_distances(base: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    if base.shape[1] == 1:
        return np.linalg.norm(offsets, axis=2)
    is_edge = base.shape[1] == 2
    direction = base[:, 1] - base[:, 0] if is_edge else polygon_vectors(base)[1]
    direction = (direction / np.linalg.norm(direction, axis=1, keepdims=True))[:, None]
    if is_edge:
        return np.linalg.norm(np.cross(offsets, direction), axis=2)
    return abs((offsets * direction).sum(axis=2))


def _only(chosen: np.ndarray) -> np.ndarray:
    """The column that is set in each row, or -1 unless exactly one is set."""
    return np.where(chosen.sum(axis=1) == 1, chosen.argmax(axis=1), -1)
