"""Selects parts of a structured zone: layers that are small enough to read, and grid planes."""

from dataclasses import replace

from cgnsview.mesh.core.region import Box, Region
from cgnsview.mesh.zones.loading import StructuredZone

_SLAB_POINTS = 1 << 20


def layers(zone: StructuredZone, overlap: int = 0) -> list[Box]:
    """Split the zone into vertex boxes that are small enough to read. Neighbours share `overlap` planes."""
    axis = zone.axes[-1] if zone.axes else 0
    size = zone.shape[axis]
    step = max(1, _SLAB_POINTS * size // zone.vertex_count)
    starts = range(0, max(size - overlap, 1), step)
    every = zone.topology.every_vertex
    return [every.with_range(axis, start, min(start + step + overlap, size) - 1) for start in starts]


def plane_region(zone: StructuredZone, axis: int, index: int) -> Region | None:
    """The faces of the grid plane at the 0-based vertex `index` along `axis`, if the zone has that plane."""
    if axis >= len(zone.shape) or not 0 <= index < zone.shape[axis]:
        return None
    spans = tuple(other for other in zone.axes if other != axis)
    plane = replace(zone.topology.every_cell().with_range(axis, index, index), spans=spans)
    return Region(zone.path, zone.location_of(len(spans)), boxes=(plane,))
