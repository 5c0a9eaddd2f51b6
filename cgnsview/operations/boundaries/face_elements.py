"""Finds the face elements on sides of cells, and makes those that are missing."""

from collections.abc import Sequence

import numpy as np

from cgnsview.elements.types import element_type
from cgnsview.mesh.core.region import Sides
from cgnsview.mesh.edits.new_bc import face_numbers, stored_ids
from cgnsview.mesh.renumbering import element_count
from cgnsview.mesh.zones.loading import UnstructuredZone
from cgnsview.operations.boundaries.editing import child_names, claim_name, with_zone_indices
from cgnsview.sids import build
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.progress import checkpoint


def face_location(zone: UnstructuredZone) -> str:
    return "FaceCenter" if zone.cell_dimension == 3 else "EdgeCenter"


def require_cells(zone: UnstructuredZone) -> None:
    """Without all its cells, a zone seems to have a boundary where it has none."""
    zone.require_points()
    if not zone.complete:
        raise EditError("some of its cells cannot be read; check and fix the file first", path=zone.path)


def _require_node_order(zone: UnstructuredZone) -> None:
    """Faces that are taken from cells with misplaced nodes would get the wrong nodes."""
    if all(block.type is None or block.type is block.type.linear for block in zone.cell_blocks):
        return
    # The survey is slow to import, and the commands import every operation.
    from cgnsview.mesh.quality.survey import survey

    found = survey(zone)
    if found.wrong_orders or found.mislabelled:
        cause = "faces cannot be made, because high-order nodes are out of order; fix the file first"
        raise EditError(cause, path=zone.path)


def elements_on(
    zone: UnstructuredZone, patches: Sequence[tuple[str, Sides]]
) -> tuple[list[np.ndarray], list[Node]]:
    """The element number of each side of each named patch, and the sections to add for missing elements."""
    every = Sides.joined([sides for _, sides in patches])
    _, first_uses, rows = np.unique(every.keys, return_index=True, return_inverse=True)
    distinct = every[first_uses]
    numbers = face_numbers(zone, distinct)
    if not numbers.all():
        _require_node_order(zone)
    taken, sections, first = child_names(zone.place) | {"ZoneBC"}, [], element_count(zone) + 1
    parts = np.split(rows, np.cumsum([len(sides) for _, sides in patches])[:-1])
    for (name, _), own in zip(patches, parts, strict=True):
        checkpoint()
        missing = own[numbers[own] == 0]
        batches = zone.sides_at(distinct[missing])
        for batch in batches:
            kind = batch.type or element_type("TRI_3" if batch.nodes.shape[1] == 3 else "QUAD_4")
            section_name = claim_name(name, taken, f"_{kind.name}" if len(batches) > 1 else "")
            ids = stored_ids(zone, zone.in_stored_order(kind, batch.nodes))
            section = build.section(section_name, kind.name, ids, first)
            sections.append(with_zone_indices(section, zone.place))
            numbers[missing[batch.rows]] = np.arange(first, first + len(batch.rows))
            first += len(batch.rows)
    return [numbers[own] for own in parts], sections
