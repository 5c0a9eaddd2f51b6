"""Finds the high-order elements whose nodes are in the wrong order, and the right order for each.

Reordering can also untangle a cell whose curved wall really passes through it. So untangling is not enough:
a new order must agree with the valid neighbours, and needs further evidence.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cgnsview.elements.basis import corner_weights
from cgnsview.elements.gauss_lobatto import equispaced
from cgnsview.elements.jacobian import keeps_sign
from cgnsview.elements.local_frames import in_own_axes
from cgnsview.elements.node_orders import foreign_orders
from cgnsview.elements.reordering import (
    UNTANGLED,
    is_untangled,
    nearest_columns,
    node_roughness,
    roughness,
    search_columns,
)
from cgnsview.elements.types import ElementType
from cgnsview.elements.validity import is_usable
from cgnsview.mesh.ordering.curved import HighOrderElements, contested_vertices, places_by_vertex
from cgnsview.tree.progress import checkpoint

# A search takes milliseconds, and a mesh may have a million cells that are simply tangled.
_MAX_SEARCHES = 5000
_MAX_CONSECUTIVE_FAILURES = 60
_SEARCHES_FOR_A_SHARED_ORDER = 6
_SAMPLE = 48
# In squared node spacings. Rotating a ring of nodes by one position gives more than this.
_ROUGH = 0.1
# The right order reduces the worst kink to this fraction. If a node is only displaced, no order does.
_SMOOTHED = 0.04


@dataclass(frozen=True, eq=False)
class _Evidence:
    """By vertex id: the place that valid elements give the vertex, and whether any elements disagree."""

    place_of: np.ndarray
    contested: np.ndarray


def find_node_orders(blocks: Sequence[HighOrderElements], cell_dimension: int) -> None:
    """Reorder the elements of `blocks` that need it: cells first, then the faces and edges on them."""
    suspects = {block: _suspects(block) for block in blocks}
    cells = [block for block in blocks if block.type.dimension == cell_dimension]
    others = [block for block in blocks if block.type.dimension < cell_dimension]
    _fix_orders(cells, blocks, suspects)
    if cells and others:
        by_valid_cells = places_by_vertex(cells, [~suspects[block] for block in cells])
        by_all_cells = places_by_vertex(cells, [slice(None)] * len(cells))
        for block in others:
            _follow_cells(block, np.arange(len(block.nodes)), by_valid_cells, suspects[block])
            # A tangled cell may have a tangled face, so the face's shape is no evidence.
            tangled = np.flatnonzero(suspects[block] & ~np.isin(block.states, UNTANGLED))
            _follow_cells(block, tangled, by_all_cells, suspects[block])
    _fix_orders(others, blocks, suspects)


def _is_named(element: ElementType, columns: np.ndarray) -> bool:
    return any(np.array_equal(known, columns) for known in _known_columns(element))


def _known_columns(element: ElementType) -> list[np.ndarray]:
    return [np.argsort(order) for order in foreign_orders(element).values()]


def _suspects(block: HighOrderElements) -> np.ndarray:
    suspect = ~np.isin(block.states, UNTANGLED)
    for rows in block.chunks(np.flatnonzero(~suspect)):
        suspect[rows] = _distorted(block, rows)
    # Fitting the other nodes to corners that are in a wrong order would hide that error.
    return suspect & ~block.unmatched


def _distorted(block: HighOrderElements, rows: np.ndarray) -> np.ndarray:
    """A mask of valid elements that may be misordered, as some wrong orders keep the Jacobian positive."""
    element, coordinates = block.type, block.coordinates(rows)
    with np.errstate(all="ignore"):
        rough = roughness(element, coordinates) > _ROUGH / element.order**2
        if rough.any():
            rough &= is_usable(coordinates)
        if rough.any():
            rough[rough] = ~keeps_sign(element, equispaced(element, coordinates[rough]))
    return rough


def _follow_cells(
    block: HighOrderElements, chosen: np.ndarray, place_of: np.ndarray, suspect: np.ndarray
) -> None:
    """Reorder each `chosen` face or edge to match the cells, if the cells give all its nodes a place."""
    for rows in block.chunks(chosen):
        columns = block.vouched_columns(rows, place_of)
        whole = (columns >= 0).all(axis=1)
        moved = whole & (columns != np.arange(block.type.node_count)).any(axis=1)
        block.reorder(rows[moved], columns[moved])
        suspect[rows[whole]] = False


def _fix_orders(
    chosen: Sequence[HighOrderElements],
    blocks: Sequence[HighOrderElements],
    suspects: dict[HighOrderElements, np.ndarray],
) -> None:
    # Orders that many elements share come first, since each fixed element is evidence for its neighbours.
    for stage in (_shared_orders, _own_orders):
        pending = [block for block in chosen if suspects[block].any()]
        if not pending:
            return
        # Suspect elements of another dimension are ignored, as their own order may be wrong.
        included = [slice(None) if block in chosen else ~suspects[block] for block in blocks]
        contested = contested_vertices(blocks, included)
        evidence = _Evidence(places_by_vertex(blocks, [~suspects[block] for block in blocks]), contested)
        with np.errstate(all="ignore"):
            for block in pending:
                stage(block, suspects[block], evidence)


def _shared_orders(block: HighOrderElements, suspect: np.ndarray, evidence: _Evidence) -> None:
    pending = np.flatnonzero(suspect)
    sample, candidates = _even_sample(pending, _SAMPLE), _known_columns(block.type)
    if len(pending) > 1:
        searched = (
            _search(block, row, evidence) for row in _even_sample(pending, _SEARCHES_FOR_A_SHARED_ORDER)
        )
        candidates += [columns for columns in searched if columns is not None]
    distinct = list({columns.tobytes(): columns for columns in candidates}.values())
    shares = [_accepted(block, sample, columns, evidence).mean() for columns in distinct]
    for rank in np.argsort(-np.array(shares), kind="stable")[: np.count_nonzero(shares)]:
        # If a whole section has one wrong order, its cells that stay tangled have that order too.
        enough = 0.25 if _is_named(block.type, distinct[rank]) else 0.5
        whole_section = suspect.all() and shares[rank] >= enough and shares[rank] * len(sample) > 1
        for rows in block.chunks(np.flatnonzero(suspect)):
            _try_order(block, rows, distinct[rank], suspect, evidence)
        if whole_section:
            for rows in block.chunks(np.flatnonzero(suspect)):
                before = block.coordinates(rows)
                rows = rows[roughness(block.type, before[:, distinct[rank]]) < roughness(block.type, before)]
                block.reorder(rows, distinct[rank][None])
            return


def _own_orders(block: HighOrderElements, suspect: np.ndarray, evidence: _Evidence) -> None:
    for rows in block.chunks(np.flatnonzero(suspect)):
        _try_order(block, rows, nearest_columns(block.type, block.coordinates(rows)), suspect, evidence)
    failures = 0
    for row in np.flatnonzero(suspect)[:_MAX_SEARCHES]:
        if (columns := _search(block, row, evidence)) is not None:
            _try_order(block, np.array([row]), columns, suspect, evidence)
        failures = failures + 1 if suspect[row] else 0
        if failures == _MAX_CONSECUTIVE_FAILURES:
            return


def _search(block: HighOrderElements, row: int, evidence: _Evidence) -> np.ndarray | None:
    checkpoint()
    rows = np.array([row])
    known = block.vouched_columns(rows, evidence.place_of)[0]
    return search_columns(block.type, block.coordinates(rows)[0], known, block.epsilon)


def _try_order(
    block: HighOrderElements, rows: np.ndarray, columns: np.ndarray, suspect: np.ndarray, evidence: _Evidence
) -> None:
    good = _accepted(block, rows, columns, evidence)
    block.reorder(rows[good], columns[good] if columns.ndim == 2 else columns[None])
    if good.any():
        suspect[rows[good]] = _distorted(block, rows[good])


def _accepted(
    block: HighOrderElements, rows: np.ndarray, columns: np.ndarray, evidence: _Evidence
) -> np.ndarray:
    """For each element, whether `columns` (one row for all, or one row each) is the right order."""
    element, before = block.type, block.coordinates(rows)
    named = _is_named(element, columns)
    columns = np.broadcast_to(columns, (len(rows), element.node_count))
    after, moved = _permuted(before, columns), columns != np.arange(element.node_count)
    expected = block.vouched_columns(rows, evidence.place_of)
    local = in_own_axes(element, after)
    offsets = abs(local - corner_weights(element) @ local[:, : element.corner_count]).max(axis=2)
    old, new = roughness(element, before), roughness(element, after)
    # If a node was merely displaced, whichever node takes its slot is a whole step from there.
    decisive = (new < 0.1 * old) | ((offsets * moved).max(axis=1) < 0.6 / element.order)
    disputed = (evidence.contested[block.nodes[rows]] & moved).any(axis=1)
    good = moved.any(axis=1) & ((expected < 0) | (expected == columns)).all(axis=1)
    # In the local axes of a thin curved cell, the right order is not always the smoothest.
    smoother = roughness(element, after, own_axes=False) < 0.1 * roughness(element, before, own_axes=False)
    tangled = ~np.isin(block.states[rows], UNTANGLED)
    # Strong curvature hides a few misplaced nodes, so only the moved nodes are measured here.
    old_kink, new_kink = ((node_roughness(element, each) * moved).max(axis=1) for each in (before, after))
    smoothed = new_kink < (0.1 if named else _SMOOTHED) * old_kink
    good &= ((disputed | smoother | smoothed) & tangled) | (
        (new < old) & (disputed | decisive | (named & (new < 0.5 * old)))
    )
    good[good] = is_untangled(element, after[good], block.epsilon)
    return good


def _permuted(coordinates: np.ndarray, columns: np.ndarray) -> np.ndarray:
    return coordinates[np.arange(len(coordinates))[:, None], columns]


def _even_sample(rows: np.ndarray, count: int) -> np.ndarray:
    return rows[np.linspace(0, len(rows) - 1, min(count, len(rows))).astype(int)]
