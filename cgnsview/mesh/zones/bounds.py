"""Computes bounding boxes, as arrays of shape (2, 3): the lowest and the highest x, y and z."""

from collections.abc import Iterable

import numpy as np

from cgnsview.mesh.zones.loading import StructuredZone, Zone
from cgnsview.mesh.zones.masks import layers
from cgnsview.tree.memo import memo
from cgnsview.tree.progress import steps


def bounds_of(points: np.ndarray) -> np.ndarray | None:
    """The box of the finite points, or None if there are none. The last axis of `points` is x, y, z."""
    if not points.size:
        return None
    # One component at a time is several times faster than a reduction along an axis.
    box = np.array([(points[..., axis].min(), points[..., axis].max()) for axis in range(3)]).T
    return box + 0.0 if np.isfinite(box).all() else bounds_of(points[np.isfinite(points).all(axis=-1)])


def joined_bounds(boxes: Iterable[np.ndarray | None]) -> np.ndarray | None:
    return bounds_of(np.array([box for box in boxes if box is not None]))


def zone_bounds(zone: Zone) -> np.ndarray | None:
    """The box of a zone's vertices, without rind and ghost cells. The result is cached."""
    if isinstance(zone, StructuredZone) and zone.ghosts:
        zone = zone.without_ghosts()
    grid = zone.coordinates
    depends = (*grid.arrays.items(), *grid.to_radians.values(), grid.shape, grid.rind)
    return memo(next(iter(grid.arrays.values())), "bounds", depends, lambda: _zone_bounds(zone))


def _zone_bounds(zone: Zone) -> np.ndarray | None:
    if isinstance(zone, StructuredZone):
        return joined_bounds(bounds_of(zone.points_in(box)) for box in steps(layers(zone)))
    return bounds_of(zone.points()[: zone.coordinates.core_shape[0]])
