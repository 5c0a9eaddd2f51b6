"""Twisted cells whose corners are merely in the wrong order."""

from dataclasses import replace

import numpy as np

from cgnsview.elements.reordering import untwisting_columns
from cgnsview.elements.validity import State, classify
from cgnsview.mesh.blocks import Block, Ids, find_sorted
from cgnsview.mesh.ordering.edits import Reordering
from cgnsview.mesh.quality.winding import windings
from cgnsview.mesh.zone import UnstructuredZone
from cgnsview.tree.progress import checkpoint

# Each search tries up to 8! orders. What it finds is then tried on all the other cells.
_MOST_SEARCHES = 40
_MOST_FAILURES = 8


def untwistings(zone: UnstructuredZone, twisted: np.ndarray) -> list[Reordering]:
    """New orders for those `twisted` cells (a mask) that then are sound and fit their neighbours better."""
    flags = zone.vertices_of(twisted)
    near = [_rows_of(block, flags[block.nodes].any(axis=1)) for block in zone.cell_blocks]
    proposals = {
        index: _options(zone, block, np.flatnonzero(twisted[block.cells[:]]))
        for index, block in enumerate(near)
        if block.type
    }
    before = _fitting_sides(near)
    best: dict[int, tuple[np.ndarray, np.ndarray]] = {}
    # A face can be untwisted to point either way; its neighbours decide.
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
        certain = (fits > before[index][rows]) | (before[index][rows] == 0)
        if certain.any():
            found.append(Reordering.of(near[index], rows[certain], columns[certain]))
    return found


def _rows_of(block: Block, chosen: np.ndarray) -> Block:
    return Block(block.type, block.nodes[chosen], Ids(0, block.numbers[chosen]), Ids(0, block.cells[chosen]))


def _options(zone: UnstructuredZone, block: Block, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Those of `rows` that can be made sound, and the columns (rows, ways, nodes) that do so."""
    assert block.type
    options = np.zeros((len(rows), 2, block.type.node_count), np.uint8)
    solved, pending, failures = np.zeros(len(rows), bool), np.arange(len(rows)), 0
    for _ in range(_MOST_SEARCHES):
        checkpoint()
        if not len(pending) or failures == _MOST_FAILURES:
            break
        ways = untwisting_columns(block.type, zone.points_at(block.nodes[rows[pending[0]]]), zone.precision)
        if not len(ways):
            pending, failures = pending[1:], failures + 1
            continue
        coordinates = zone.points_at(block.nodes[rows[pending]][:, ways[0]])
        sound = classify(block.type, coordinates, zone.precision) == State.SOUND
        options[pending[sound]], solved[pending[sound]] = ways, True
        pending = pending[~sound]
    return rows[solved], options[solved]


def _fitting_sides(blocks: list[Block]) -> list[np.ndarray]:
    """For each cell, how many of its sides another cell has too, wound the other way."""
    turns = [np.array([windings(block.nodes[:, side.corners]) for side in block.sides]) for block in blocks]
    known = np.unique(np.concatenate([each.ravel() for each in turns]))
    return [((find_sorted(known, -each) >= 0) & (each != 0)).sum(axis=0) for each in turns]
