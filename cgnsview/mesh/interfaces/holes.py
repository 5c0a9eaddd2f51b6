"""Checks overset holes: a fringe must surround each hole, and no donor or receiver may be blanked."""

import numpy as np

from cgnsview.mesh.core.region import Location, Region
from cgnsview.mesh.interfaces import interpolants
from cgnsview.mesh.interfaces.donors import Donors
from cgnsview.mesh.regions.blanking import Blanking
from cgnsview.mesh.zones.loading import StructuredZone, Zone

# A corner with a smaller weight does not contribute to the receiver's value.
_NO_WEIGHT = 1e-5


def donors_in_hole(donors: Donors, blanking: Blanking) -> np.ndarray:
    """Which receivers take a value from a blanked cell or vertex of the donor."""
    inside = np.zeros(len(donors.cells), bool)
    if blanking.hole_cells is not None:
        inside = (donors.cell_ids >= 0) & blanking.hole_cells[donors.cell_ids]
    if blanking.hole_vertices is not None:
        linear = donors.linear if donors.values is not None else []
        for batch in donors.batches:
            blanked = blanking.hole_vertices[batch.nodes]
            if batch.type and batch in linear:
                blanked &= (
                    np.abs(interpolants.weights(batch.type, donors.local_values[batch.rows])) > _NO_WEIGHT
                )
            inside[batch.rows] |= blanked.any(axis=1)
    return inside


def receivers_in_hole(donors: Donors, blanking: Blanking) -> np.ndarray:
    """Which receivers are blanked in their own zone."""
    region = donors.receiver_region(np.arange(len(donors.cells)))
    hole = blanking.hole_vertices if region.location is Location.VERTEX else blanking.hole_cells
    return np.zeros(len(donors.cells), bool) if hole is None or region.ids is None else hole[region.ids]


def missing_fringe(zone: Zone, blanking: Blanking) -> Region | None:
    """The field vertices or cells that are next to a hole, where there should be a fringe."""
    if blanking.cut is None:
        return None
    fringe_vertices, fringe_cells = blanking.fringe_vertices, blanking.fringe_cells
    if blanking.hole_vertices is not None and (fringe_vertices is not None or fringe_cells is None):
        location, unprotected = Location.VERTEX, _adjacent_vertices(zone, blanking.hole_vertices)
        if fringe_vertices is not None:
            unprotected &= ~fringe_vertices
    else:
        hole = blanking.hole_cells
        if hole is None:
            # Solvers differ on whether a cell with some hole vertices belongs to the hole.
            hole = blanking.cut & ~fringe_cells if fringe_cells is not None else blanking.cut
        location, unprotected = Location.CELL, _adjacent_cells(zone, hole) & ~blanking.cut
        if fringe_cells is not None:
            unprotected &= ~fringe_cells
        if fringe_vertices is not None:
            unprotected &= ~zone.cells_using(fringe_vertices)
    return Region(zone.path, location, np.flatnonzero(unprotected)) if unprotected.any() else None


def _adjacent_vertices(zone: Zone, hole: np.ndarray) -> np.ndarray:
    """The vertices outside the hole that share an edge with a hole vertex."""
    if isinstance(zone, StructuredZone):
        return _adjacent_in_grid(hole, zone.shape)
    near = np.zeros(len(hole), bool)
    cut = np.flatnonzero(zone.cells_using(hole))
    pairs = [
        batch.nodes[:, ends]
        for batch in zone.cells_at(cut)
        for ends in (
            [edge.corners for edge in batch.type.edges]
            if batch.type
            else _polygon_edges(batch.nodes.shape[1])
        )
    ]
    if zone.polyhedra:
        uses = zone.polyhedra.cell_faces.positions(np.flatnonzero(np.isin(zone.polyhedra.cells[:], cut)))
        faces = zone.polyhedra.faces_at(uses.values)
        pairs += [batch.nodes[:, ends] for batch in faces for ends in _polygon_edges(batch.nodes.shape[1])]
    for ends in pairs:
        near[ends[hole[ends].any(axis=1)]] = True
    return near & ~hole


def _adjacent_cells(zone: Zone, hole: np.ndarray) -> np.ndarray:
    """The cells outside the hole that share a side with it."""
    if isinstance(zone, StructuredZone):
        return _adjacent_in_grid(hole, zone.cell_shape)
    near, cells = np.zeros(len(hole), bool), zone.across(zone.boundary(hole)).cells
    near[cells[cells >= 0]] = True
    return near & ~hole


def _adjacent_in_grid(hole: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    grid = hole.reshape(shape, order="F")
    near = np.zeros(shape, bool, order="F")
    for axis in range(len(shape)):
        source, target = np.moveaxis(grid, axis, 0), np.moveaxis(near, axis, 0)
        target[1:] |= source[:-1]
        target[:-1] |= source[1:]
    return near.ravel(order="F") & ~hole


def _polygon_edges(size: int) -> list[np.ndarray]:
    return [np.array([start, (start + 1) % size]) for start in range(size)]
