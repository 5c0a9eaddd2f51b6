"""Finds twisted cells that share vertices but not faces with their neighbours.

Their Jacobian can be positive everywhere. The shape alone is no proof, since a mesh may be helical on
purpose. The shape only selects the few cells that are then compared with their neighbours.
"""

import numpy as np

from cgnsview.elements.measure import cross
from cgnsview.elements.validity import ElementState
from cgnsview.mesh.core.arrays import ElementGroup, groups
from cgnsview.mesh.ordering.corners import can_be_twisted, search_corners
from cgnsview.mesh.zones.loading import UnstructuredZone
from cgnsview.tree.progress import steps

_CHUNK = 1 << 13
# As fractions of the cell's depth below a face: the maximum warp, and the other corners' minimum distance.
_WARP = 0.2
_CLEARANCE = 0.2


def unmatched_cells(zone: UnstructuredZone, states: np.ndarray) -> np.ndarray:
    """The cells whose sides are not those of their neighbours, unless `states` calls them twisted already.

    Two triangles against a quadrilateral, or a hanging vertex, are not reported, as they may be intended.
    """
    found = [np.empty(0, np.int64)]
    for block in zone.cell_blocks:
        if not can_be_twisted(block.type):
            continue
        own = states[block.cells.index]
        suspect = _has_suspect_face(zone, block) if block.dimension == 3 else own == ElementState.CONCAVE
        if len(rows := np.flatnonzero(suspect & (own != ElementState.TWISTED))):
            search = search_corners(zone, block, rows, all_rows=False)
            wrong = search.proven | search.inside_out
            # Two concave quadrilaterals may rightly touch at opposite corners.
            found.append(block.cells[rows[wrong | (search.crossing & (block.dimension == 3))]])
    return np.sort(np.concatenate(found))


def _has_suspect_face(zone: UnstructuredZone, block: ElementGroup) -> np.ndarray:
    """A mask of the cells with an unshared face that is much warped, or has corners on both its sides.

    Corners in a wrong order give such faces, which run through the inside of the true cell.
    """
    assert block.type
    boundary, count = zone.boundary(), block.type.corner_count
    odd, every_row = np.zeros(len(block), bool), block.cells.find(boundary.cells)
    wanted = every_row >= 0
    if block.type.shape == "HEXA" and len(boundary):
        # A wrong order leaves at least two faces unshared, which spares the thin, warped cells on a curved
        # wall. Other shapes can share a wrong triangle, which is half of a true quadrilateral.
        repeated = boundary.cells[1:] == boundary.cells[:-1]
        wanted &= np.append(repeated, False) | np.append(False, repeated)
    outer_rows = every_row[wanted]
    for side, chosen in groups(boundary.sides[wanted]):
        face = block.sides[side].corners
        columns = np.concatenate([face, np.setdiff1d(np.arange(count), face)])
        for start in steps(range(0, len(chosen), _CHUNK)):
            rows = outer_rows[chosen[start : start + _CHUNK]]
            # Indexed [x y or z, corner, cell].
            points = np.ascontiguousarray(zone.points_at(block.nodes[rows][:, columns]).T)
            points -= points[:, :1].copy()
            normals = cross(points[:, 2], points[:, len(face) - 1] - points[:, 1])
            heights = np.einsum("xvc,xc->vc", points, normals)
            own, rest = heights[: len(face)], heights[len(face) :]
            rest = rest * np.sign(rest[0])
            depth = rest.max(axis=0)
            plain = (np.ptp(own, axis=0) < _WARP * depth) & (rest.min(axis=0) > _CLEARANCE * depth)
            odd[rows[~plain]] = True
    return odd
