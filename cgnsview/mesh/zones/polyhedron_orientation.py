"""Finds the orientation of the faces of polyhedra from their geometry, ignoring the signs in the file."""

from dataclasses import dataclass

import numpy as np

from cgnsview.mesh.core.face_matching import corner_keys, shared
from cgnsview.mesh.zones.polyhedra import Polyhedra


@dataclass(frozen=True, eq=False)
class Oriented:
    """`inward` has a value for each of `positions` in `cell_faces.values`, and `volumes` for each cell."""

    positions: np.ndarray
    inward: np.ndarray
    volumes: np.ndarray


def polygon_vectors(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The centre and area vector of each polygon of (count, size, 3) points, fanned about that centre."""
    size = points.shape[1]
    if size == 4:
        doubled = np.cross(points[:, 2] - points[:, 0], points[:, 3] - points[:, 1])
    else:
        spokes = points[:, 1:] - points[:, :1]
        doubled = np.cross(spokes[:, :-1], spokes[:, 1:]).sum(axis=1)
    return np.einsum("pvx->px", points) / size, doubled / 2


def orient(polyhedra: Polyhedra, points: np.ndarray, rows: np.ndarray) -> Oriented:
    """Orient the cells in these rows of `cell_faces`."""
    uses = polyhedra.cell_faces.positions(rows)
    owners, starts = np.repeat(np.arange(len(rows)), uses.sizes), uses.offsets[:-1]
    centres, areas = np.empty((2, len(owners), 3))
    with np.errstate(all="ignore"):
        for batch in polyhedra.faces_at(uses.values):
            centres[batch.rows], areas[batch.rows] = polygon_vectors(points[batch.nodes])
        centres -= (np.add.reduceat(centres, starts) / uses.sizes[:, None])[owners]
        cones = np.einsum("fx,fx->f", centres, areas) / 3
        # These signs are right for a star-shaped cell. Otherwise, the area vectors do not sum to zero.
        signs = np.where(cones < 0, -1.0, 1.0)
        gaps = abs(np.add.reduceat(areas * signs[:, None], starts)).sum(axis=1)
        not_star_shaped = np.flatnonzero(
            (gaps > 1e-9 * np.add.reduceat(abs(areas).sum(axis=1), starts))[owners]
        )
        if len(not_star_shaped):
            signs[not_star_shaped] = _consistent_signs(
                polyhedra, uses.values[not_star_shaped], owners[not_star_shaped], signs[not_star_shaped]
            )
        volumes = np.add.reduceat(cones * signs, starts)
    return Oriented(uses.values, (signs < 0) != (volumes < 0)[owners], abs(volumes))


def _consistent_signs(
    polyhedra: Polyhedra, positions: np.ndarray, owners: np.ndarray, guess: np.ndarray
) -> np.ndarray:
    """Signs with which the two faces at each edge of a cell run along it in opposite directions."""
    parts = [
        (
            batch.nodes.ravel(),
            np.roll(batch.nodes, -1, axis=1).ravel(),
            batch.rows.repeat(batch.nodes.shape[1]),
        )
        for batch in polyhedra.faces_at(positions)
    ]
    tails, heads, faces = (np.concatenate(column) for column in zip(*parts, strict=True))
    real = tails != heads
    tails, heads, faces = tails[real], heads[real], faces[real]
    # A negative id for the cell keeps its edges apart from its neighbours'.
    one, other = shared(corner_keys(np.stack([tails, heads, -2 - owners[faces]], axis=1)))
    source, target = faces[np.concatenate([one, other])], faces[np.concatenate([other, one])]
    relation = np.tile(np.where(tails[one] == tails[other], -1.0, 1.0), 2)
    signs, known = guess.copy(), np.diff(owners, prepend=-1) != 0
    while (front := known[source] & ~known[target]).any():
        signs[target[front]] = signs[source[front]] * relation[front]
        known[target[front]] = True
        pending = ~known[target]
        source, target, relation = source[pending], target[pending], relation[pending]
    return signs
