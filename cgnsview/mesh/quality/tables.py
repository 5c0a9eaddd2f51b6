"""Chooses how to flatten an ElementConnectivity that is stored as a 2-D table."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from cgnsview.elements.validity import ElementState
from cgnsview.mesh.core.face_matching import corner_keys
from cgnsview.mesh.quality.duplicates import duplicate_cells
from cgnsview.mesh.quality.face_elements import FaceIssues, face_issues
from cgnsview.mesh.quality.survey import survey
from cgnsview.mesh.zones.connectivity import CONNECTIVITY, integer_array, is_table
from cgnsview.mesh.zones.loading import UnstructuredZone, load_zone
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place

# "F" is the order in the file, with the first index fastest. "C" reads the table transposed.
Order = Literal["F", "C"]
# A mesh with a few real errors is still recognised. The wrong order makes most elements invalid.
_MAX_INVALID_SHARE = 0.1


@dataclass(frozen=True)
class Flattening:
    """Unless `proven`, the order is only the more likely of the two."""

    order: Order
    proven: bool


def flattened(array: Node, order: Order) -> Node:
    return array.replace(value=array.value.ravel(order=order))


def flattenings(zone: UnstructuredZone) -> dict[str, Flattening]:
    """The flattening of each section whose connectivity is a table, by section name."""
    orders: dict[str, Order] = {}
    # A writer stores similar sections in the same way, so they are tried together to save passes.
    alike: dict[tuple[int, bool, bool], list[str]] = {}
    for section in sorted(zone.sections, key=lambda section: -section.dimension):
        data = integer_array(zone.place.at(section.name).node.child(CONNECTIVITY))
        if data is not None and is_table(data.shape):
            count = section.last - section.first + 1
            by_rows, by_columns = data.shape[0] == count, data.shape[-1] == count
            orders[section.name] = "C" if by_rows and not by_columns else "F"
            alike.setdefault((section.dimension, by_rows, by_columns), []).append(section.name)
    if not orders or not zone.has_points:
        return {name: Flattening(order, False) for name, order in orders.items()}
    issues = _error_counts(zone.place, orders)
    for names in [list(orders), *alike.values()] if any(issues) else ():
        tried = _transposed(orders, names)
        if (fewer := _error_counts(zone.place, tried)) < issues:
            orders, issues = tried, fewer
    found: dict[str, Flattening] = {}
    for names in alike.values():
        other = _error_counts(zone.place, _transposed(orders, names))
        proven = issues < other and sum(issues) <= _MAX_INVALID_SHARE * _element_count(zone)
        found |= {name: Flattening(orders[name], proven) for name in names}
    return found


def _transposed(orders: dict[str, Order], names: list[str]) -> dict[str, Order]:
    other: dict[str, Order] = {name: "C" if orders[name] == "F" else "F" for name in names}
    return orders | other


def _element_count(zone: UnstructuredZone) -> int:
    return sum(max(section.last - section.first + 1, 0) for section in zone.sections)


def _error_counts(place: Place, orders: Mapping[str, Order]) -> tuple[int, int]:
    """Estimate the numbers of invalid cells and faces with the tables flattened in these orders."""

    def flat(section: Node) -> Node:
        children = [
            flattened(child, orders[section.name]) if child.name == CONNECTIVITY else child
            for child in section.children
        ]
        return section.replace(children=children)

    node = place.node.replace(children=[flat(c) if c.name in orders else c for c in place.node.children])
    zone = load_zone(Place(node, place.parent))
    assert isinstance(zone, UnstructuredZone)
    if any(issue.lost for section in zone.sections if section.name in orders for issue in section.issues):
        return 4 * _element_count(zone) + 1, 0
    found = survey(zone)
    inverted = len(found.in_state(ElementState.INVERTED))
    count = len(found.in_state(ElementState.DEGENERATE, ElementState.TWISTED, ElementState.TANGLED)) + len(
        found.open
    )
    # A wholly inverted mesh is a separate error, which is reported once the table is flattened.
    count += min(inverted, zone.cell_count - inverted) + len(duplicate_cells(zone)[1])
    return count, sum(map(_invalid_faces, face_issues(zone)))


def _invalid_faces(issues: FaceIssues) -> int:
    block = issues.block
    assert block.type
    keys = corner_keys(block.nodes[:, : block.type.corner_count], block.type.corner_count)
    repeated_or_collapsed = len(block) - np.count_nonzero(np.unique(keys))
    against_the_rest = min(len(issues.inward), len(block) - len(issues.inward))
    return len(issues.on_no_cell) + len(issues.twisted) + int(repeated_or_collapsed) + against_the_rest
