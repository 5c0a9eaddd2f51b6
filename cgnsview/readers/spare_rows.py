"""Ranges with three rows in a block of fewer indices, as Cassiopee writes them, and their cure."""

from collections.abc import Iterator

from cgnsview.checks.rule import Violation
from cgnsview.mesh.regions.bc_faces import bcs_of
from cgnsview.mesh.regions.locate import find_donor
from cgnsview.mesh.regions.point_sets import has_spare_rows
from cgnsview.mesh.renumbering.changes import Changes
from cgnsview.mesh.zones.loading import zones
from cgnsview.operations.core import OperationResult
from cgnsview.readers.cures import FIRST, Cure
from cgnsview.readers.detections.boundaries import at_nodes, interfaces_of
from cgnsview.readers.detections.scope import each_block
from cgnsview.readers.profile import Detection, Outcome, Requirement
from cgnsview.readers.reforms import result_of
from cgnsview.sids import views
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.text import counted


def _long_ranges(owner: Place) -> Iterator[tuple[Place, int]]:
    """Each such range of a BC or an interface, with the number of rows that it should have."""
    for limits in owner.children("IndexRange_t"):
        zone = find_donor(owner) if limits.node.name == "PointRangeDonor" else owner
        dimension = views.index_dimension(zone or owner)
        if dimension and has_spare_rows(limits.node, dimension):
            yield limits, dimension


def _detection(reads_interfaces: bool) -> Detection:
    @each_block
    def detect(zone: Place) -> Iterator[Violation]:
        owners = [*bcs_of(zone), *(interfaces_of(zone) if reads_interfaces else ())]
        what = "more rows than the block has indices"
        found = [owner for owner in owners if any(_long_ranges(owner))]
        return at_nodes(found, f"has a range with {what}", f"have ranges with {what}")

    return detect


def _without_spare_rows(root: Node) -> OperationResult:
    changes = Changes()
    owners = (owner for zone in zones(root) for owner in (*bcs_of(zone), *interfaces_of(zone)))
    ranges = [each for owner in owners for each in _long_ranges(owner)]
    for limits, dimension in ranges:
        changes.set_value(limits.path, limits.node.value[:dimension].copy())
    return result_of(root, changes, f"Removed the extra rows of {counted(len(ranges), 'range')}")


_CURE = Cure("Give each range one row for each index", _without_spare_rows, FIRST + 0.5)


def requirement(title: str, reads_interfaces: bool = True) -> Requirement:
    reason = f"{title} takes the extra row for a part of the range"
    return Requirement("range-rows", Outcome.MISREADS, _detection(reads_interfaces), reason, [_CURE])
