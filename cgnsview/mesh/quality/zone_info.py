"""Counts and measures a zone, for `info` and the HTML report."""

import math
from collections import Counter
from typing import Any

from cgnsview.mesh.core.errors import MeshError
from cgnsview.mesh.quality.walls import value_range, walls_of
from cgnsview.mesh.zones.bounds import zone_bounds
from cgnsview.mesh.zones.loading import StructuredZone, UnstructuredZone, Zone, load_zone
from cgnsview.mesh.zones.measure import measure
from cgnsview.sids.zone_numbers import zone_number
from cgnsview.tree.errors import ReadError
from cgnsview.tree.place import Place
from cgnsview.tree.text import printable

_KEYS = (
    *("number", "type", "dimension", "size", "vertices", "cells", "elements", "boundary_faces", "measure"),
    *("bounds", "wall_spacing", "ghost_cells"),
)


def zone_info(place: Place) -> dict[str, Any]:
    """One zone's entry in the JSON. `problems` says why anything is null."""
    info: dict[str, Any] = {"path": printable(place.path), **dict.fromkeys(_KEYS), "problems": []}
    info["number"] = zone_number(place)
    try:
        zone = load_zone(place)
        _count(zone, info)
        if zone.has_points and (bounds := zone_bounds(zone)) is not None:
            info["bounds"] = bounds.tolist()
        if zone.complete and zone.cell_count:
            info["boundary_faces"] = len(zone.boundary())
            info["measure"] = measure(zone)
            if info["measure"] is None:
                info["problems"].append("some coordinates are not finite, or are too large to measure")
            if heights := value_range(walls_of(zone).heights):
                info["wall_spacing"] = list(heights)
    except (MeshError, ReadError) as error:
        info["problems"].append(error.cause)
    info["problems"] = [printable(problem) for problem in info["problems"]]
    return info


def _count(zone: Zone, info: dict[str, Any]) -> None:
    info["type"] = "Structured" if zone.structured else "Unstructured"
    info.update(vertices=zone.vertex_count, cells=zone.cell_count, dimension=zone.cell_dimension, elements={})
    info["ghost_cells"] = 0
    info["problems"] += [issue.message for issue in zone.issues if issue.lost]
    if isinstance(zone, StructuredZone):
        info["size"] = list(zone.shape)
        if zone.ghosts:
            info["ghost_cells"] = zone.cell_count - math.prod(zone.ghosts.real_cells.shape)
    if isinstance(zone, UnstructuredZone):
        if zone.has_points:
            info["vertices"] = zone.coordinates.core_shape[0]
        info["elements"] = dict(sum((Counter(section.counts()) for section in zone.sections), Counter()))
        for section in zone.sections:
            info["problems"] += [f"{section.name}: {issue.message}" for issue in section.issues if issue.lost]
        if not zone.sections:
            info["problems"].append("the zone has no elements")
