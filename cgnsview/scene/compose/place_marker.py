"""Marks a cell, element or vertex, with the cells around it, so that it shows through the mesh."""

from dataclasses import dataclass

import numpy as np

from cgnsview.mesh.core.region import Location, Region
from cgnsview.mesh.finding.destination import Destination
from cgnsview.mesh.regions.entries import sides_of
from cgnsview.mesh.regions.surface import surface_of
from cgnsview.mesh.zones.cell_sides import all_sides
from cgnsview.mesh.zones.loading import StructuredZone, UnstructuredZone, Zone
from cgnsview.scene.style.drawables import DONOR, SELECTED, Drawable, Lines, Points, RegionPatch


@dataclass(frozen=True, eq=False)
class PlaceMarker:
    drawables: list[Drawable]
    # The points that the camera should show.
    points: np.ndarray


def place_marker(zone: Zone, destination: Destination) -> PlaceMarker:
    own, around = _own_and_around(zone, destination)
    if isinstance(zone, StructuredZone) and zone.ghosts:
        around = around[zone.ghosts.real_mask()[around]]
    neighbours = _region_of(zone, np.unique(around))
    own_points = surface_of(zone, own).points
    drawables: list[Drawable] = [RegionPatch(neighbours, DONOR, 0.12), RegionPatch(own, SELECTED, 0.6)]
    points = [own_points, surface_of(zone, neighbours).points]
    if destination.vertex is not None:
        drawables.append(Points(own_points, SELECTED, 14, zone=zone.path))
    if (point := destination.point) is not None:
        drawables.append(Points(point[None], size=9, zone=zone.path))
        points.append(point[None])
        if destination.distance and len(own_points):
            drawables.append(Lines(point[None], own_points.mean(axis=0, keepdims=True), zone=zone.path))
    return PlaceMarker(drawables, np.concatenate(points))


def _own_and_around(zone: Zone, destination: Destination) -> tuple[Region, np.ndarray]:
    """The place itself, and the cells that share a side with it or, for a vertex, that use it."""
    if destination.vertex is not None:
        flags = np.zeros(zone.vertex_count, bool)
        flags[destination.vertex] = True
        vertex = Region(zone.path, Location.VERTEX, ids=np.array([destination.vertex]))
        return vertex, np.flatnonzero(zone.cells_using(flags))
    if destination.cell is not None:
        cell = np.array([destination.cell])
        own, cells = _region_of(zone, cell), zone.across(all_sides(zone, cell)[0]).cells
    else:
        assert isinstance(zone, UnstructuredZone)
        own = Region(zone.path, zone.side_location, numbers=np.array([destination.element]))
        sides = sides_of(zone, own)
        cells = np.concatenate([sides.cells, zone.across(sides).cells])
    return own, cells[cells >= 0]


def _region_of(zone: Zone, cells: np.ndarray) -> Region:
    """3-D cells are given by their faces, which spares a pass over the zone to find the outer ones."""
    if zone.cell_dimension < 3:
        return Region(zone.path, Location.CELL, ids=cells)
    return Region(zone.path, Location.FACE, sides=all_sides(zone, cells)[0])
