"""The quality metrics of finite volume solvers: skewness, non-orthogonality and volume ratio.

Each is computed for faces, and a cell gets the value of its worst face. Only corners are used. Arrays of
corners are indexed [xyz, corner, face], which is the fastest layout for numpy.
"""

from collections.abc import Iterator
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from cgnsview.elements.measure import cross, dot
from cgnsview.mesh.core.face_matching import shared
from cgnsview.mesh.core.region import Sides
from cgnsview.mesh.quality.cells import cell_chunks
from cgnsview.mesh.quality.metrics import Metric, cell_quality
from cgnsview.mesh.quality.polyhedra import row_chunks
from cgnsview.mesh.quality.survey import survey
from cgnsview.mesh.zones.loading import StructuredZone, UnstructuredZone, Zone
from cgnsview.mesh.zones.polyhedron_orientation import orient
from cgnsview.tree.memo import memo
from cgnsview.tree.progress import checkpoint, steps

_CHUNK = 1 << 13
# An edge shorter than this share of the longest is collapsed on purpose.
_COLLAPSED = 1e-12
# A polygon that turns by less than this angle, in radians, has a hanging vertex there and no corner.
_STRAIGHT = 1e-3


class FaceMetric(StrEnum):
    SKEWNESS = "Skewness"
    NON_ORTHOGONALITY = "Non-orthogonality"
    VOLUME_RATIO = "Volume ratio"


class _CellFaces(NamedTuple):
    """Faces of 3-D cells, or 2-D cells. `corners` are relative to `origins`, a vertex of each cell."""

    cells: np.ndarray
    origins: np.ndarray
    corners: np.ndarray


def face_quality(zone: Zone, metric: FaceMetric) -> np.ndarray:
    """A value for each cell index; NaN for a cell that is unreadable or a ghost. The result is cached."""

    def compute() -> np.ndarray:
        volumes = abs(cell_quality(zone, Metric.VOLUME))
        with np.errstate(all="ignore"):
            if metric is FaceMetric.SKEWNESS:
                values = _skewness(zone)
            elif metric is FaceMetric.NON_ORTHOGONALITY:
                values = _non_orthogonality(zone, np.isfinite(volumes))
            else:
                values = _volume_ratios(zone, volumes)
        return np.where(np.isfinite(volumes), values, np.nan)

    return memo(next(iter(zone.coordinates.arrays.values())), "face quality", (survey(zone), metric), compute)


def _skewness(zone: Zone) -> np.ndarray:
    values = np.zeros(zone.cell_count)
    for faces in _cell_faces(zone):
        np.maximum.at(values, faces.cells, _equiangle_skewness(faces.corners))
    return values


def _equiangle_skewness(corners: np.ndarray) -> np.ndarray:
    """How far the angles of each polygon are from those of a regular one, from 0 to 1."""
    size = corners.shape[1]
    leaving = np.roll(corners, -1, axis=1) - corners
    squares = dot(leaving, leaving)
    is_corner = squares > _COLLAPSED**2 * squares.max(axis=0)
    arriving = np.roll(leaving, 1, axis=1)
    # A collapsed edge is skipped, so that a quadrilateral with such an edge is judged as a triangle.
    for _ in range(0 if is_corner.all() else size - 1):
        arriving = np.where(np.roll(is_corner, 1, axis=0), arriving, np.roll(arriving, 1, axis=1))
    normals = cross(arriving, leaving)
    turns = np.arctan2(np.sqrt(dot(normals, normals)), dot(arriving, leaving))
    if size > 4:
        is_corner &= turns > _STRAIGHT
    if size > 3:
        turns = np.where(dot(normals, _area_vectors(corners)[:, None]) < 0, -turns, turns)
    count = is_corner.sum(axis=0)
    regular = 2 * np.pi / count
    skewness = np.maximum(1 - turns / regular, (turns - regular) / (np.pi - regular))
    # A face that is collapsed to a line is no face.
    return np.where(is_corner & (count > 2), skewness, 0).max(axis=0).clip(0, 1)


def _non_orthogonality(zone: Zone, is_valid: np.ndarray) -> np.ndarray:
    values = np.zeros(zone.cell_count)
    if zone.cell_dimension < 2:
        return values
    centroids, signs = _centroids(zone)
    points = zone.points()
    for sides, others in _inner_sides(zone, is_valid):
        for batch in zone.sides_at(sides):
            one, other = sides.cells[batch.rows], others[batch.rows]
            between = (centroids.take(other, axis=0) - centroids.take(one, axis=0)).T
            corners = np.ascontiguousarray(points.take(batch.corners, axis=0).T)
            if zone.cell_dimension == 2:
                direction = corners[:, 1] - corners[:, 0]
            else:
                direction = _area_vectors(corners) * signs[one]
            crossed = cross(direction, between)
            along, across = dot(direction, between), np.sqrt(dot(crossed, crossed))
            angles = np.arctan2(abs(along), across) if zone.cell_dimension == 2 else np.arctan2(across, along)
            _raise_to(values, one, other, np.where(direction.any(axis=0), np.degrees(angles), 0))
    return values


def _volume_ratios(zone: Zone, volumes: np.ndarray) -> np.ndarray:
    values = np.ones(zone.cell_count)
    for sides, others in _inner_sides(zone, np.isfinite(volumes)):
        ratios = volumes[sides.cells] / volumes[others]
        _raise_to(values, sides.cells, others, np.maximum(ratios, 1 / ratios))
    return values


def _raise_to(values: np.ndarray, one: np.ndarray, other: np.ndarray, of_faces: np.ndarray) -> None:
    of_faces = np.where(np.isnan(of_faces), 0, of_faces)
    np.maximum.at(values, one, of_faces)
    np.maximum.at(values, other, of_faces)


def _area_vectors(corners: np.ndarray) -> np.ndarray:
    """Twice the area of each polygon, along its normal."""
    spokes = corners[:, 1:] - corners[:, :1]
    return cross(spokes[:, :-1], spokes[:, 1:]).sum(axis=1)


def _centroids(zone: Zone) -> tuple[np.ndarray, np.ndarray]:
    """The centre of mass of each cell, (cells, 3), and -1 for a 3-D cell whose faces point inward, else 1.

    Each face is a fan of triangles about the mean of its corners.
    """
    origins, moments = np.zeros((2, 3, zone.cell_count))
    sizes = np.zeros(zone.cell_count)
    for cells, own_origins, corners in _cell_faces(zone):
        middles, following = corners.mean(axis=1, keepdims=True), np.roll(corners, -1, axis=1)
        triangles = cross(corners - middles, following - middles)
        weights = dot(triangles, middles if zone.cell_dimension == 3 else triangles.sum(axis=1)[:, None])
        moment = (weights * (corners + following + middles)).sum(axis=1) / (zone.cell_dimension + 1)
        origins[:, cells] = own_origins
        np.add.at(sizes, cells, weights.sum(axis=0))
        for axis in range(3):
            np.add.at(moments[axis], cells, moment[axis])
    return np.ascontiguousarray((origins + moments / sizes).T), np.where(sizes < 0, np.int8(-1), np.int8(1))


def _cell_faces(zone: Zone) -> Iterator[_CellFaces]:
    for chunk in cell_chunks(zone) if zone.cell_dimension > 1 else ():
        faces = [face.corners for face in chunk.type.faces] if chunk.type else [slice(None)]
        for start in range(0, len(chunk.cells), _CHUNK):
            checkpoint()
            rows = np.arange(start, min(start + _CHUNK, len(chunk.cells)))
            nodes = chunk.coordinates(rows)[:, : chunk.type.corner_count if chunk.type else None]
            corners = np.ascontiguousarray(nodes.T)
            relative = corners - corners[:, :1]
            yield from (_CellFaces(chunk.cells[rows], corners[:, 0], relative[:, face]) for face in faces)
    if isinstance(zone, UnstructuredZone) and (polyhedra := zone.polyhedra):
        points, cell_faces, vertices = zone.points(), polyhedra.cell_faces, polyhedra.faces
        for rows in row_chunks(np.arange(len(polyhedra))):
            oriented = orient(polyhedra, points, rows)
            owners = cell_faces.rows_of(oriented.positions)
            for batch in polyhedra.faces_at(oriented.positions, oriented.inward):
                own = owners[batch.rows]
                origins = points[
                    vertices.values[vertices.offsets[cell_faces.values[cell_faces.offsets[own]]]]
                ]
                corners = np.ascontiguousarray((points[batch.nodes] - origins[:, None]).T)
                yield _CellFaces(polyhedra.cells[own], origins.T, corners)


def _inner_sides(zone: Zone, is_valid: np.ndarray) -> Iterator[tuple[Sides, np.ndarray]]:
    """In chunks, each side between two valid cells, with the cell behind it."""
    for sides, others in _block_pairs(zone) if isinstance(zone, StructuredZone) else _element_pairs(zone):
        kept = (others >= 0) & is_valid[sides.cells] & is_valid[others]
        yield sides[kept], others[kept]


def _block_pairs(zone: StructuredZone) -> Iterator[tuple[Sides, np.ndarray]]:
    upper_sides = [side for side, (_, end) in enumerate(zone.topology.side_planes) if end]
    for start in steps(range(0, zone.cell_count, _CHUNK)):
        cells = np.arange(start, min(start + _CHUNK, zone.cell_count))
        sides = Sides(np.tile(cells, len(upper_sides)), np.repeat(upper_sides, len(cells)))
        yield sides, zone.across(sides).cells


def _element_pairs(zone: UnstructuredZone) -> Iterator[tuple[Sides, np.ndarray]]:
    sides, keys = zone.keyed_sides(None)
    ones, others = shared(keys)
    del keys
    # In the order of the cells, the look-ups that follow stay in the processor's cache.
    partners = np.full(len(sides), -1)
    partners[ones] = others
    del ones, others
    for start in steps(range(0, len(sides), 4 * _CHUNK)):
        rows = start + np.flatnonzero(partners[start : start + 4 * _CHUNK] >= 0)
        yield sides[rows], sides.cells[partners[rows]]
