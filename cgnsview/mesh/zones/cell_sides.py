"""Lists all the sides of given cells, whatever their type."""

import numpy as np

from cgnsview.mesh.core.arrays import find_among
from cgnsview.mesh.core.region import Sides
from cgnsview.mesh.zones.loading import StructuredZone, Zone


def all_sides(zone: Zone, cells: np.ndarray) -> tuple[Sides, np.ndarray]:
    """The sides, and for each side the position of its cell in `cells`. An invalid cell has no sides."""
    counts = np.zeros(len(cells), np.int64)
    if isinstance(zone, StructuredZone):
        counts[(cells >= 0) & (cells < zone.cell_count)] = 2 * zone.cell_dimension
    else:
        for index, requested, _ in find_among([block.cells for block in zone.cell_blocks], cells):
            counts[requested] = len(zone.cell_blocks[index].sides)
        if polyhedra := zone.polyhedra:
            rows, offsets = polyhedra.cells.find(cells), polyhedra.cell_faces.offsets
            counts[rows >= 0] = offsets[rows[rows >= 0] + 1] - offsets[rows[rows >= 0]]
    owners = np.repeat(np.arange(len(cells)), counts)
    return Sides(cells[owners], np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]), owners
