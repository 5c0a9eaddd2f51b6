"""Finds the cells whose corners are in the wrong order, and the right order for each cell.

In the right order, the corners shared with each neighbour form a side of the cell. If several orders do
that, the order with the largest volume is chosen.
"""

from dataclasses import dataclass, replace

import numpy as np

from cgnsview.elements.basis import corner_weights
from cgnsview.elements.corner_orders import CornerFit, CornerOrders, corner_orders
from cgnsview.elements.types import ElementType
from cgnsview.elements.validity import ElementState, classify
from cgnsview.mesh.core.arrays import ElementGroup, Ids, find_sorted, groups
from cgnsview.mesh.ordering.edits import Reordering
from cgnsview.mesh.ordering.shared_corners import shared_corners
from cgnsview.mesh.zones.loading import UnstructuredZone
from cgnsview.mesh.zones.polyhedron_orientation import polygon_vectors
from cgnsview.mesh.zones.winding import windings

# A quarter turn of one face takes a third of a cube's volume.
_GAIN = 1.1
# Exchanging the apex with a base corner loses a quarter of a pyramid's volume, which is never intended.
_PYRAMID_GAIN = 1.2


@dataclass(frozen=True, eq=False)
class CornerSearch:
    """The result of `search_corners`. Each array has an entry for each row that was searched."""

    # Indexed [row, way, node]. A 2-D cell can face either way; otherwise the two ways are the same.
    columns: np.ndarray
    # The columns give a valid cell, with other sides than the stored one, that crosses no neighbour.
    found: np.ndarray
    # The new order shares more sides with neighbours or face elements. Or the new order makes the cell much
    # larger, and agrees with its high-order nodes or with other cells that their neighbours prove.
    proven: np.ndarray
    # As stored, the cell is inside out, and much smaller than in the new order.
    inside_out: np.ndarray
    # As stored, the corners that the cell shares with another cell do not form a side.
    crossing: np.ndarray


def can_be_twisted(element: ElementType | None) -> bool:
    """Whether another order of its corners gives the element other sides."""
    return element is not None and element.corner_count > element.dimension + 1


def search_corners(
    zone: UnstructuredZone, block: ElementGroup, rows: np.ndarray, all_rows: bool
) -> CornerSearch:
    """Unless `all_rows`, skip cells that match their neighbours and that no order makes much larger."""
    assert block.type
    element, table = block.type, corner_orders(block.type.linear)
    columns = np.tile(np.arange(element.node_count, dtype=np.uint8), (len(rows), 2, 1))
    result = CornerSearch(columns, *np.zeros((4, len(rows)), bool))
    orders, larger = np.zeros(len(rows), int), np.zeros(len(rows), bool)
    is_side, is_crossing = (
        (table.fits == fit).astype(np.float32) for fit in (CornerFit.SIDE, CornerFit.CROSSING)
    )
    unlike_a_side = (table.fits[:, 0] != CornerFit.SIDE) & is_side.any(axis=1)
    for part, with_cells, with_faces in shared_corners(zone, block, rows):
        at, shared = np.searchsorted(rows, part), with_cells | with_faces
        result.crossing[at] = with_cells[:, table.fits[:, 0] == CornerFit.CROSSING].any(axis=1)
        points = zone.points_at(block.nodes[part])
        sizes = table.sizes(points[:, : element.corner_count])
        small = abs(sizes).max(axis=1) > _GAIN * abs(sizes[:, 0])
        suspect = all_rows | shared[:, unlike_a_side].any(axis=1) | small
        if not suspect.any():
            continue
        at, points, sizes = at[suspect], points[suspect], sizes[suspect]
        matched = shared[suspect].astype(np.float32) @ is_side
        allowed = with_cells[suspect].astype(np.float32) @ is_crossing == 0
        best_fit = allowed & (matched == (matched * allowed).max(axis=1, keepdims=True))
        best = np.where(best_fit, abs(sizes), -1).argmax(axis=1)
        each = np.arange(len(at))
        columns[at, :, : element.corner_count] = _oriented_orders(
            element, table, points, best, sizes[each, best] < 0
        )
        orders[at], larger[at] = best, abs(sizes[each, best]) > _GAIN * abs(sizes[:, 0])
        states = classify(element, points[each[:, None], columns[at, 0]], zone.precision)
        better = matched[each, best] > matched[:, 0]
        valid = (states == ElementState.VALID) | (better & (states <= ElementState.CONCAVE))
        result.found[at] = valid & (best > 0) & allowed[each, best]
        result.proven[at] = result.found[at] & better
        if element.shape == "PYRA":
            result.proven[at] |= result.found[at] & (
                abs(sizes[each, best]) > _PYRAMID_GAIN * abs(sizes[:, 0])
            )
        result.inside_out[at] = result.found[at] & larger[at] & (sizes[:, 0] <= 0)
    supported = np.isin(orders, orders[result.proven]) | (element.order > 1)
    result.proven[result.found & larger & supported] = True
    return result


def untwistings(zone: UnstructuredZone, twisted: np.ndarray) -> list[Reordering]:
    """New corner orders for the `twisted` cells (a mask) that become valid and fit their neighbours."""
    flags = zone.vertices_of(twisted)
    near = [_rows_of(block, flags[block.nodes].any(axis=1)) for block in zone.cell_blocks]
    proposals, proven = {}, {}
    for index, block in enumerate(near):
        if can_be_twisted(block.type) and len(rows := np.flatnonzero(twisted[block.cells[:]])):
            with np.errstate(all="ignore"):
                search = search_corners(zone, block, rows, all_rows=True)
            proposals[index] = rows[search.found], search.columns[search.found]
            proven[index] = search.proven[search.found]
    before = _fitting_sides(near)
    best: dict[int, tuple[np.ndarray, np.ndarray]] = {}
    # An untwisted face can have either orientation, so its neighbours decide.
    for way in range(2 if zone.cell_dimension == 2 else 1):
        tried = list(near)
        for index, (rows, options) in proposals.items():
            nodes = near[index].nodes.copy()
            nodes[rows] = np.take_along_axis(nodes[rows], options[:, way], axis=1)
            tried[index] = replace(near[index], nodes=nodes)
        after = _fitting_sides(tried)
        for index, (rows, options) in proposals.items():
            fits, columns = best.setdefault(index, (np.full(len(rows), -1), options[:, 0].copy()))
            better = after[index][rows] > fits
            fits[better], columns[better] = after[index][rows][better], options[better, way]
    found = []
    for index, (fits, columns) in best.items():
        rows = proposals[index][0]
        certain = proven[index] | (fits > before[index][rows]) | (before[index][rows] == 0)
        if certain.any():
            found.append(Reordering.of(near[index], rows[certain], columns[certain]))
    return found


def _oriented_orders(
    element: ElementType, table: CornerOrders, points: np.ndarray, orders: np.ndarray, inverted: np.ndarray
) -> np.ndarray:
    """The corner columns (cells, 2, corners) that give these `orders` of the table a positive size."""
    ways = np.empty((len(points), 2, element.corner_count), np.uint8)
    for key, rows in groups(2 * orders + inverted):
        order = table.orders[key // 2]
        sets = [order[table.reflections if key % 2 else table.rotations]]
        sets += [order[table.reflections]] if element.dimension == 2 else []
        if element.order > 1:
            ways[rows] = _nearest_to_inner_nodes(element, points[rows], np.concatenate(sets))[:, None]
        else:
            ways[rows] = sorted((min(each.tolist(), key=_moved_corners) for each in sets), key=_moved_corners)
    if element.dimension == 2 and element.order == 1:
        normals = polygon_vectors(points[np.arange(len(points))[:, None], ways[:, 0]])[1]
        clockwise = (normals[:, 2] < 0) & ~normals[:, :2].any(axis=1)
        ways[clockwise] = ways[clockwise, ::-1]
    return ways


def _moved_corners(columns: list[int]) -> tuple[int, list[int]]:
    """A sort key by which the order that moves the fewest corners comes first."""
    return sum(column != slot for slot, column in enumerate(columns)), columns


def _nearest_to_inner_nodes(element: ElementType, points: np.ndarray, candidates: np.ndarray) -> np.ndarray:
    """For each cell, the candidate corner order that best fits the cell's high-order nodes as stored."""
    weights, inner = corner_weights(element)[element.corner_count :], points[:, element.corner_count :]
    errors = [((weights @ points[:, columns] - inner) ** 2).sum(axis=(1, 2)) for columns in candidates]
    return candidates[np.argmin(errors, axis=0)]


def _rows_of(block: ElementGroup, chosen: np.ndarray) -> ElementGroup:
    return ElementGroup(
        block.type, block.nodes[chosen], Ids(0, block.numbers[chosen]), Ids(0, block.cells[chosen])
    )


def _fitting_sides(blocks: list[ElementGroup]) -> list[np.ndarray]:
    """For each cell, the number of sides that a neighbour also has, with the opposite orientation."""
    turns = [np.array([windings(block.nodes[:, side.corners]) for side in block.sides]) for block in blocks]
    known = np.unique(np.concatenate([each.ravel() for each in turns]))
    return [((find_sorted(known, -each) >= 0) & (each != 0)).sum(axis=0) for each in turns]
