"""Choosing sides on a zone's boundary: the nearest to a point, and all that are smoothly joined to some."""

import numpy as np

from cgnsview.mesh.entries import centres, sides_of
from cgnsview.mesh.matching import corner_keys, shared
from cgnsview.mesh.region import Region
from cgnsview.mesh.zone import Zone
from cgnsview.tree.progress import checkpoint


def nearest_on_boundary(zone: Zone, point: np.ndarray, cell: int) -> int | None:
    """The row in `zone.boundary()` of the side nearest to `point`; one of `cell`'s, if it has any there."""
    boundary = zone.boundary()
    rows = np.flatnonzero(boundary.cells == cell)
    rows = rows if len(rows) else np.arange(len(boundary))
    middles = centres(zone, Region(zone.path, zone.side_location, sides=boundary[rows]))
    distances = np.nan_to_num(np.linalg.norm(middles - point, axis=1), nan=np.inf)
    return int(rows[distances.argmin()]) if len(rows) else None


def grown(zone: Zone, rows: np.ndarray, degrees: float, fences: list[Region]) -> np.ndarray:
    """`rows` of `zone.boundary()`, and all that are reached from them without a bend of more than `degrees`.

    Growth does not cross the rim of any of `fences`, such as the BCs that are there already.
    """
    count = len(zone.boundary())
    if zone.cell_dimension < 2 or not len(rows):
        return rows
    fenced = np.zeros(count + 1, np.int64)
    for number, region in enumerate(fences, start=1):
        fenced[zone.boundary_rows(sides_of(zone, region))] = number
    directions, one, other = _neighbours(zone, count)
    smooth = (directions[one] * directions[other]).sum(axis=1) >= np.cos(np.radians(degrees)) - 1e-9
    joined = smooth & (fenced[one] == fenced[other])
    groups = _components(count, one[joined], other[joined])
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
                directions[batch.rows], rims = points[:, 1], corners[..., None]
            else:
                directions[batch.rows] = np.cross(points, np.roll(points, -1, axis=1)).sum(axis=1)
                rims = np.stack([corners, np.roll(corners, -1, axis=1)], axis=2)
            keys.append(corner_keys(rims.reshape(-1, rims.shape[2])))
            owners.append(batch.rows.repeat(corners.shape[1]))
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    one, other = shared(np.concatenate(keys))
    return directions, np.concatenate(owners)[one], np.concatenate(owners)[other]


def _components(count: int, one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """For each node of a graph, the lowest node that it is connected to."""
    roots = np.arange(count)
    while (apart := roots[one] != roots[other]).any():
        checkpoint()
        one, other = one[apart], other[apart]
        roots[np.maximum(roots[one], roots[other])] = np.minimum(roots[one], roots[other])
        while not np.array_equal(roots, above := roots[roots]):
            roots = above
    return roots
