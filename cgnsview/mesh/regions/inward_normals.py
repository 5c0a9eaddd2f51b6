"""Compares vectors on a boundary patch with the directions that point into the zone."""

import numpy as np

from cgnsview.mesh.core.region import Location, Region, Sides
from cgnsview.mesh.regions.entries import batches_of, centres, sides_of, vertex_flags
from cgnsview.mesh.regions.vertices_to_faces import boundary_within
from cgnsview.mesh.zones.loading import Zone
from cgnsview.mesh.zones.polyhedron_orientation import polygon_vectors


def inward_normals(zone: Zone, sides: Sides) -> np.ndarray:
    """The unit vector from each side into its cell, whatever the node order. It is NaN if undefined."""
    normals = np.full((len(sides), 3), np.nan)
    cell_centres = centres(zone, Region(zone.path, Location.CELL, sides.cells))
    with np.errstate(all="ignore"):
        for batch in zone.sides_at(sides):
            corners = zone.points_at(batch.corners)
            inward = cell_centres[batch.rows] - corners.mean(axis=1)
            if batch.dimension == 2:
                areas = polygon_vectors(corners)[1]
                inward = areas * np.sign(_dot(areas, inward))[:, None]
            elif batch.dimension == 1:
                along = _unit(corners[:, 1] - corners[:, 0])
                inward -= along * _dot(along, inward)[:, None]
            normals[batch.rows] = _unit(inward)
    return normals


def inward_cosines(zone: Zone, region: Region, vectors: np.ndarray) -> np.ndarray:
    """For each entry of `region`, the cosine between its row of `vectors` (n, 3) and the inward normal.

    A vertex gets the largest cosine among the sides of the patch around it. The result is NaN for a vector
    without a direction, and for an entry that is not on the boundary.
    """
    with np.errstate(all="ignore"):
        directions = _unit(vectors)
    if region.location is not Location.VERTEX:
        sides, cosines = sides_of(zone, region), np.full(region.size, np.nan)
        outer = np.flatnonzero((sides.cells >= 0) & (zone.boundary_rows(sides) >= 0))
        cosines[outer] = _dot(directions[outer], inward_normals(zone, sides[outer]))
        return cosines
    entry_of = np.full(zone.vertex_count, -1)
    for batch in batches_of(zone, region):
        entry_of[batch.nodes[:, 0]] = batch.rows
    sides = zone.boundary()[boundary_within(zone, vertex_flags(zone, region))]
    normals, cosines = inward_normals(zone, sides), np.full(region.size, np.nan)
    for batch in zone.sides_at(sides):
        entries = entry_of[batch.nodes]
        rows, columns = np.nonzero(entries >= 0)
        own = entries[rows, columns]
        np.fmax.at(cosines, own, _dot(directions[own], normals[batch.rows[rows]]))
    return cosines


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def _dot(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return np.einsum("nx,nx->n", one, other)
