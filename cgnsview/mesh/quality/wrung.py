"""Cells with one face turned against the opposite one. Their Jacobian can stay positive throughout."""

from functools import cache

import numpy as np

from cgnsview.elements.measure import measures
from cgnsview.elements.types import ElementType
from cgnsview.mesh.cover import boundary_batches
from cgnsview.mesh.matching import corner_keys
from cgnsview.mesh.zone import UnstructuredZone

_TYPES = ("HEXA_8", "PENTA_6")
# A quarter turn takes a third of a cube's volume.
_GAIN = 1.1


def wrung_cells(zone: UnstructuredZone) -> np.ndarray:
    """Those that cross their neighbours' edges, and would be larger with a face turned back.

    The shape alone proves nothing, since a mesh may wind like a screw on purpose.
    """
    found = [np.empty(0, np.int64)]
    if any(block.type and block.type.name in _TYPES for block in zone.cell_blocks):
        cells = _crossing(zone)
        for batch in zone.cells_at(cells) if len(cells) else ():
            if batch.type and batch.type.name in _TYPES:
                points = zone.points_at(batch.nodes)
                best = np.max([measures(batch.type, points[:, turn]) for turn in _turns(batch.type)], axis=0)
                found.append(cells[batch.rows[best > _GAIN * np.abs(measures(batch.type, points))]])
    return np.concatenate(found)


def _crossing(zone: UnstructuredZone) -> np.ndarray:
    """The cells that have an unshared quadrilateral whose diagonal is an edge of another."""
    batches = [batch for batch in boundary_batches(zone) if batch.corners.shape[1] == 4]
    if not batches:
        return np.empty(0, np.int64)
    corners = np.concatenate([batch.corners for batch in batches])
    rows = np.concatenate([batch.rows for batch in batches])
    whole = corner_keys(corners, 4) != 0
    corners, rows = corners[whole].astype(np.int64), rows[whole]

    def pairs(step: int) -> np.ndarray:
        others = np.roll(corners, step, axis=1)
        return np.minimum(corners, others) * zone.vertex_count + np.maximum(corners, others)

    return np.unique(zone.boundary().cells[rows[np.isin(pairs(2)[:, :2], pairs(1)).any(axis=1)]])


@cache
def _turns(element: ElementType) -> list[np.ndarray]:
    """The orders that turn one face by a corner, either way."""
    turns = []
    for face in element.faces:
        for step in (1, -1) if 2 * len(face.nodes) == element.node_count else ():
            turns.append(np.arange(element.node_count))
            turns[-1][face.nodes] = np.roll(face.nodes, step)
    return turns
