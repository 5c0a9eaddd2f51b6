"""Selects boundary faces: the face nearest to a point, and a flood fill limited by a feature angle."""

import numpy as np

from cgnsview.mesh.core.components import connected_components
from cgnsview.mesh.core.face_matching import corner_keys, shared
from cgnsview.mesh.core.region import Region
from cgnsview.mesh.regions.entries import centres, sides_of
from cgnsview.mesh.zones.loading import Zone
from cgnsview.mesh.zones.polyhedron_orientation import polygon_vectors


def nearest_on_boundary(zone: Zone, point: np.ndarray, cell: int) -> int | None:
    """The row in `zone.boundary()` of the side nearest to `point`. Sides of `cell` are preferred."""
    boundary = zone.boundary()
    rows = np.flatnonzero(boundary.cells == cell)
    rows = rows if len(rows) else np.arange(len(boundary))
    side_centres = centres(zone, Region(zone.path, zone.side_location, sides=boundary[rows]))
    distances = np.nan_to_num(np.linalg.norm(side_centres - point, axis=1), nan=np.inf)
    return int(rows[distances.argmin()]) if len(rows) else None


def flood_fill(zone: Zone, rows: np.ndarray, degrees: float, barriers: list[Region]) -> np.ndarray:
    """Extend `rows` of `zone.boundary()` to all sides reached without a bend of more than `degrees`.

    The fill does not cross the outline of any region in `barriers`, such as the existing BCs.
    """
    count = len(zone.boundary())
    if zone.cell_dimension < 2 or not len(rows):
        return rows
    barrier_of = np.zeros(count + 1, np.int64)
    for number, region in enumerate(barriers, start=1):
        barrier_of[zone.boundary_rows(sides_of(zone, region))] = number
    directions, one, other = _neighbours(zone, count)
    smooth = (directions[one] * directions[other]).sum(axis=1) >= np.cos(np.radians(degrees)) - 1e-9
    connected = smooth & (barrier_of[one] == barrier_of[other])
    groups = connected_components(count, one[connected], other[connected])
    return np.flatnonzero(np.isin(groups, groups[rows]))


def _neighbours(zone: Zone, count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each boundary side's unit normal, or in 2-D its direction; and the pairs of sides that touch."""
    directions, keys, owners = np.zeros((count, 3)), [], []
    with np.errstate(all="ignore"):
        for batch in zone.sides_at(zone.boundary()):
            corners = batch.corners
            points = zone.points_at(corners)
            points = points - points[:, :1]
            if batch.dimension == 1:
                directions[batch.rows], edges = points[:, 1], corners[..., None]
            else:
                directions[batch.rows] = polygon_vectors(points)[1]
                edges = np.stack([corners, np.roll(corners, -1, axis=1)], axis=2)
            keys.append(corner_keys(edges.reshape(-1, edges.shape[2])))
            owners.append(batch.rows.repeat(corners.shape[1]))
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    one, other = shared(np.concatenate(keys))
    return directions, np.concatenate(owners)[one], np.concatenate(owners)[other]
