"""Whether a fix that reorders the nodes within elements is safe, unsafe, or cannot be made.

Such a fix changes no vertex id and no element number. So only data that counts the nodes or sides of a
cell, or uses its parametric axes, can become wrong.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from enum import Enum, auto

import numpy as np

from cgnsview.checks.rule import Violation
from cgnsview.mesh.renumbering import dependencies
from cgnsview.mesh.renumbering.inventory import absolute, interfaces_naming, unknown_data_near
from cgnsview.mesh.zones.connectivity import CONNECTIVITY, integer_array, read_integers
from cgnsview.mesh.zones.loading import UnstructuredZone
from cgnsview.sids import cpex45, views
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place

_PART_OF_A_CELL = re.compile(r"(?<!sur)(?<!inter)face|side|edge|corner|position|local", re.I)
_POINTS_WITHIN_CELLS = ("InterpolationPoints", "IntegrationPoint")


class NodeOrderChange(Enum):
    """What a fix changes within the cells."""

    # Only face elements, signs or the type change.
    NOTHING = auto()
    HIGH_ORDER_NODES = auto()
    # The first two parametric axes are exchanged, and standard interpolants follow.
    MIRROR = auto()
    CORNERS = auto()


def with_safety(violation: Violation, zone: UnstructuredZone, moves: NodeOrderChange) -> Violation:
    """The violation, whose fix changes its `elements`, with that fix kept, marked as unsafe, or removed."""
    if violation.fix is None:
        return violation
    path, read, numbers = zone.path, dependencies(zone.place), np.asarray(violation.elements)

    def is_current(root: Node) -> bool:
        place = Place(root).find(path)
        return place is not None and dependencies(place) == read

    fix, violation = violation.fix, replace(violation, is_current=is_current)
    for place in _written(zone, numbers, moves):
        if link := next((above for above in place.lineage() if above.node.link), None):
            why = f"{link.path} is a link to {link.node.link}; inline the link first"
            return replace(
                violation, message=f"{violation.message}. There is no automatic fix, because {why}", fix=None
            )
    if moves is not NodeOrderChange.NOTHING and (stale := next(_order_dependent(zone, numbers, moves), None)):
        reason = f"{stale} may depend on the order of the nodes within cells, so it may be wrong afterwards."
        return replace(violation, fix=replace(fix, unsafe_reason=reason))
    return violation


def _written(zone: UnstructuredZone, numbers: np.ndarray, moves: NodeOrderChange) -> Iterator[Place]:
    """The arrays that the fix may have to change."""
    lowest, highest = numbers.min(), numbers.max()
    # The faces of cells that exist only as parents are reversed instead of the cells.
    only_parents = zone.section_of(int(lowest)) is None
    for section in zone.sections:
        near = section.first <= highest and section.last >= lowest
        own = only_parents or (near and ((numbers >= section.first) & (numbers <= section.last)).any())
        names = [CONNECTIVITY] if own else []
        names += (
            ["ParentElementsPosition", "ParentData"]
            if moves in (NodeOrderChange.MIRROR, NodeOrderChange.CORNERS)
            else []
        )
        yield from filter(None, (zone.place.find(f"{section.name}/{name}") for name in names))
    if moves is NodeOrderChange.MIRROR:
        yield from _interpolants(zone, numbers)


def _interpolants(zone: UnstructuredZone, numbers: np.ndarray) -> Iterator[Place]:
    """The InterpolantsDonor arrays that locate points within these cells."""
    for interface in interfaces_naming(zone.place):
        donor = views.find_zone(interface, views.text(interface.node))
        cells, weights = (
            integer_array(interface.node.child("CellListDonor")),
            interface.child("InterpolantsDonor"),
        )
        if weights and cells and (donor is None or donor.path == zone.path):
            yield from [weights] if np.isin(read_integers(cells), numbers).any() else []


def _order_dependent(zone: UnstructuredZone, numbers: np.ndarray, moves: NodeOrderChange) -> Iterator[str]:
    """The paths of the nodes that may depend on the order, and that the fix does not update."""
    for weights in _interpolants(zone, numbers):
        parametric = len(weights.node.shape) == 2 and weights.node.shape[0] in (2, 3)
        if moves is NodeOrderChange.CORNERS or not parametric:
            yield weights.path
    for solution in zone.place.children("FlowSolution_t", "DiscreteData_t", "ZoneSubRegion_t"):
        within = views.text(solution.node.child("GridLocation")) in _POINTS_WITHIN_CELLS
        # Such values follow the cell's parametric axes, which only its corners decide.
        if moves is not NodeOrderChange.HIGH_ORDER_NODES and (within or cpex45.is_solution(solution.node)):
            yield solution.path
    node_counts = {block.nodes.shape[1] for block in zone.cell_blocks}
    sizes = {zone.cell_count * count for count in node_counts | {len(b.sides) for b in zone.cell_blocks}}
    sizes.add(sum(block.nodes.size for block in zone.cell_blocks))
    for top, data in unknown_data_near(zone.place):
        interpolates = data.mentions_donor and zone.place.node.name in data.words
        counts_parts = data.integers is not None and any(map(_PART_OF_A_CELL.search, data.words))
        if interpolates or counts_parts or any(math.prod(shape) in sizes for _, shape in data.shapes):
            yield absolute(top, data)
