"""Compares the stored face elements (edges in 2-D) with the sides of the cells."""

from dataclasses import dataclass

import numpy as np

from cgnsview.elements.validity import ElementState
from cgnsview.mesh.core.arrays import ElementBatch, ElementGroup
from cgnsview.mesh.core.face_matching import corner_keys
from cgnsview.mesh.core.region import Sides
from cgnsview.mesh.ordering.edits import Reordering
from cgnsview.mesh.quality.survey import survey
from cgnsview.mesh.zones.loading import UnstructuredZone
from cgnsview.mesh.zones.winding import side_windings, windings
from cgnsview.tree.memo import memo


@dataclass(frozen=True, eq=False)
class FaceIssues:
    """The face elements with errors, as row indices. Faces on an invalid cell are the cell's error."""

    section: str
    block: ElementGroup
    on_no_cell: np.ndarray
    inward: np.ndarray
    # These faces have the corners of a cell's side, but an edge runs along a diagonal.
    twisted: np.ndarray
    any_outward: bool


def face_issues(zone: UnstructuredZone) -> list[FaceIssues]:
    owner = zone.place.node.labelled("Elements_t")[0]
    return memo(owner, "face faults", (survey(zone),), lambda: _face_issues(zone))


def untwisting(zone: UnstructuredZone, block: ElementGroup, rows: np.ndarray) -> Reordering:
    """The order that gives twisted faces the corners of their cells, wound outward."""
    assert block.type
    nodes, count = block.nodes[rows], block.type.corner_count
    columns = np.tile(np.arange(block.type.node_count), (len(rows), 1))
    for batch in zone.sides_at(_sides_under(zone, [ElementBatch(block.type, nodes, np.arange(len(rows)))])):
        wanted = batch.nodes if batch.type is block.type else batch.corners
        matches = wanted[:, :, None] == nodes[batch.rows, None]
        whole = matches.any(axis=2).all(axis=1)
        columns[batch.rows, :count] = matches[:, :count].argmax(axis=2)
        columns[batch.rows[whole], : wanted.shape[1]] = matches[whole].argmax(axis=2)
    return Reordering.of(block, rows, columns)


def unused_polygons(zone: UnstructuredZone) -> np.ndarray:
    """The numbers of the NGON_n faces that no polyhedron has."""
    if not (polyhedra := zone.polyhedra):
        return np.empty(0, np.int64)
    used = np.zeros(len(polyhedra.faces), bool)
    used[polyhedra.cell_faces.values] = True
    numbers = polyhedra.face_numbers[~used]
    stored = [section.list_numbers.find(numbers) >= 0 for section in zone.sections if section.dimension == 2]
    return numbers[np.any(stored, axis=0)] if stored else numbers[:0]


def _sides_under(zone: UnstructuredZone, batches: list[ElementBatch]) -> Sides:
    return zone.sides_under(batches, sum(len(batch.rows) for batch in batches))


def _face_issues(zone: UnstructuredZone) -> list[FaceIssues]:
    blocks = [
        (section.name, block)
        for section in zone.sections
        for block in section.blocks
        if block.dimension == zone.cell_dimension - 1 > 0
    ]
    if not blocks:
        return []
    ends = np.cumsum([len(block) for _, block in blocks])
    batches = [
        ElementBatch(b.type, b.nodes, np.arange(end - len(b), end))
        for (_, b), end in zip(blocks, ends, strict=True)
    ]
    sides = _sides_under(zone, batches)
    theirs, outer = side_windings(zone, sides), zone.boundary_rows(sides) >= 0
    found = survey(zone)
    invalid = np.isin(found.states, (ElementState.DEGENERATE, ElementState.INVERTED, ElementState.TWISTED))
    invalid[found.open] = invalid[found.missigned] = True
    on_invalid_cell = zone.vertices_of(invalid) if invalid.any() else np.zeros(zone.vertex_count, bool)
    issues = []
    for (section, block), batch in zip(blocks, batches, strict=True):
        own, cells = windings(batch.corners), sides.cells[batch.rows]
        same, opposite = own == theirs[batch.rows], own == -theirs[batch.rows]
        checked = (cells >= 0) & ~invalid[cells] & (own != 0)
        # A face that has collapsed to a line lies on a side that no cell lists.
        lost = (
            (cells < 0)
            & ~on_invalid_cell[batch.corners].any(axis=1)
            & (corner_keys(batch.corners, zone.cell_dimension) != 0)
        )
        # The sign in NFACE_n says which way a polyhedron's own face points.
        inward = checked & opposite & outer[batch.rows] & (zone.polyhedra is None)
        twisted = checked & ~same & ~opposite & (corner_keys(batch.corners, 4) != 0)
        rows = np.flatnonzero(lost), np.flatnonzero(inward), np.flatnonzero(twisted)
        issues.append(FaceIssues(section, block, *rows, bool((checked & same & outer[batch.rows]).any())))
    return issues
