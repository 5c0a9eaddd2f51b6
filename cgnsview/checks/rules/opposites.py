"""Rules that both zones describe an interface, and that the two descriptions agree."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from cgnsview.checks.helpers.schema import fix_at, is_unidentified
from cgnsview.checks.interface_fixes import INTERFACES_OF_ZONE
from cgnsview.checks.interface_fixes.edits import add_opposite, copy_order
from cgnsview.checks.interface_fixes.safety import assumed_donor, dependent_data, other_range_form
from cgnsview.checks.rule import Blocked, Severity, Violation, ZonePart, rule
from cgnsview.mesh.interfaces import transforms
from cgnsview.mesh.interfaces.coverage import is_misplaced
from cgnsview.mesh.interfaces.gaps import GapLevel, agree, gap_of
from cgnsview.mesh.interfaces.graph import Interface, entry_ids, interfaces_in
from cgnsview.mesh.interfaces.index_checks import index_issue_of
from cgnsview.mesh.interfaces.periodic import PeriodicTransform, periodicity_of
from cgnsview.mesh.interfaces.transforms import written
from cgnsview.mesh.regions.entries import vertex_flags
from cgnsview.sids import views
from cgnsview.tree.place import Place

_LOCATIONS = ("Vertex", "CellCenter", "FaceCenter", "IFaceCenter", "JFaceCenter", "KFaceCenter")


@rule(
    "missing-opposite-interface",
    Severity.ERROR,
    INTERFACES_OF_ZONE,
    needs=ZonePart.SIZE,
    fixes="Create the other side of a 1-to-1 interface.",
)
def missing_opposite_interface(place: Place) -> Iterator[Violation]:
    """The donor zone has no opposite interface for this abutting interface, or covers only part of it.

    The standard requires every abutting interface twice, once in each zone. For a mismatched interface the
    finding is a warning, because some solvers find the other side themselves.
    """
    unpaired = [
        interface
        for interface in interfaces_in(place)
        if interface.kind.startswith("Abutting") and interface.opposite is None
    ]
    valid_interfaces = [
        interface
        for interface in unpaired
        if not (index_issue_of(interface) or is_misplaced(interface) or _is_damaged(interface))
    ]
    for interface in valid_interfaces:
        donor = interface.donor
        assert donor
        message = (
            f"Zone {donor.name} has no matching interface back to {interface.graph_zone.name}; "
            "create the opposite "
            f"interface"
        )
        # An interface of the donor whose own donor is missing may be the opposite, with a misspelt name.
        if not interface.paired and donor.by_donor.keys().isdisjoint((interface.graph_zone, None)):
            yield Violation(message, interface.path, Severity.WARNING)
        elif interface.paired and not _donor_has_counterpart(interface):
            edit = partial(add_opposite, path=interface.path)
            reason = assumed_donor(interface) or other_range_form(donor)
            fix = fix_at(donor.place, f"Create the opposite interface in {donor.name}", edit, reason)
            # The new interface would get the same GridLocation.
            valid = interface.ranged or views.grid_location(interface.place) in _LOCATIONS
            yield Violation(message, interface.path, fix=fix if valid else None)
        elif interface.paired and (count := _left_out(interface)):
            yield Violation(
                f"The interfaces of {donor.name} back to {interface.graph_zone.name} "
                f"leave out {count:,} of this "
                f"interface's donor points or faces; make both sides cover the same patch",
                interface.path,
            )
    if len(valid_interfaces) < len(unpaired):
        raise Blocked


def _is_damaged(interface: Interface) -> bool:
    """Whether the donor has a damaged node that may be, or hold, the interface that seems to be missing."""
    assert interface.donor
    zone = interface.donor.place.node
    if (usual := zone.child("ZoneGridConnectivity")) and usual.label != INTERFACES_OF_ZONE:
        return True
    groups = [
        child for child in zone.children if child.label == INTERFACES_OF_ZONE or "GridConn" in child.name
    ]
    return any(is_unidentified(node) for group in groups for node in (group, *group.children))


def _abutting_interfaces_of_donor(interface: Interface) -> list[Interface]:
    """One with PointListDonor is among them, as it may merely lack its GridConnectivityType."""
    assert interface.donor
    others = (other for other in interface.donor.interfaces.values() if other is not interface)
    return [other for other in others if other.kind != "Overset" or other.donor_set == "PointListDonor"]


def _left_out(interface: Interface) -> int:
    """How many of the donor's points or faces are in none of its own interfaces. 0 if one of those is
    invalid.

    Interfaces to any zone count, since some writers give a vertex between two patches to only one of them.
    """
    assert interface.donor
    others, theirs = _abutting_interfaces_of_donor(interface), interface.located(donor=True).region
    regions = [region for other in others if (region := other.located().region) is not None]
    if theirs is None or not regions or len(regions) < len(others) or any(map(is_misplaced, others)):
        return 0
    zone = interface.donor.zone
    if all(region.numbers is not None for region in (theirs, *regions)):
        listed = np.concatenate([entry_ids(zone, region) for region in regions])
        return len(np.setdiff1d(entry_ids(zone, theirs), listed))
    covered = np.logical_or.reduce([vertex_flags(zone, region) for region in regions])
    return int(np.count_nonzero(vertex_flags(zone, theirs) & ~covered))


def _donor_has_counterpart(interface: Interface) -> bool:
    """Whether the donor has an interface there, even in pieces, in another form, or with an error."""
    assert interface.donor
    others = _abutting_interfaces_of_donor(interface)
    back = [other for other in others if other.donor is interface.graph_zone]
    if any(
        other.own_key == interface.donor_key and (other in back or is_misplaced(other)) for other in others
    ):
        return True
    theirs = interface.located(donor=True).region if back else None
    if theirs is None:
        # Without coordinates, lists cannot be placed.
        return bool(back) and not all(each.ranged for each in (interface, *back))
    flags = vertex_flags(interface.donor.zone, theirs)
    for other in back:
        if (region := other.located().region) is not None:
            own = vertex_flags(interface.donor.zone, region)
            # Neighbouring patches share an edge, which is at most half of the smaller.
            if 2 * np.count_nonzero(own & flags) > min(np.count_nonzero(own), np.count_nonzero(flags)):
                return True
    return False


def _pairs(group: Place) -> Iterator[tuple[Interface, Interface]]:
    """Interfaces and their opposites, each pair once, if neither has an index issue."""
    for interface in interfaces_in(group):
        other = interface.opposite
        if (
            other
            and other.path < interface.path
            and index_issue_of(interface) is None
            and index_issue_of(other) is None
        ):
            yield interface, other


@rule("interface-sides-disagree", Severity.ERROR, INTERFACES_OF_ZONE, needs=ZonePart.SIZE)
def interface_sides_disagree(place: Place) -> Iterator[Violation]:
    """The two sides of a 1-to-1 interface pair different points, or have inconsistent Periodic values.

    This rule applies only if there are no coordinates that show which side is correct.
    """
    for interface, other in _pairs(place):
        if (
            gap_of(interface)
            or gap_of(other)
            or not (interface.ranged and _is_consistent(interface) and _is_consistent(other))
        ):
            continue
        if not agree(interface, other):
            message = (
                f"The interface maps {interface.own_range} to {interface.donor_range} "
                f"by {written(interface.transform)}, "
                f"but {other.path} does not have the inverse mapping"
            )
            yield Violation(
                message + "; correct one of the two interfaces", interface.path, also_at=[other.path]
            )
        elif not _are_inverse(periodicity_of(interface.place), periodicity_of(other.place)):
            yield Violation(
                f"The Periodic of this interface is not the inverse of the Periodic of {other.path}; "
                f"correct one of the two interfaces",
                interface.path,
                also_at=[other.path],
            )


def _is_consistent(interface: Interface) -> bool:
    assert interface.own_range and interface.donor_range
    return (
        transforms.image(interface.transform, interface.own_range, interface.donor_range)
        == interface.donor_range
    )


def _are_inverse(one: PeriodicTransform | None, other: PeriodicTransform | None) -> bool:
    there, back = (one or PeriodicTransform()).matrix, (other or PeriodicTransform()).matrix
    scale = max(1.0, np.abs(there).max(), np.abs(back).max())
    return bool(np.allclose(there @ back, np.eye(4), atol=1e-5 * scale))


@rule(
    "opposite-order-differs",
    Severity.NOTE,
    INTERFACES_OF_ZONE,
    needs=ZonePart.MESH,
    fixes="List the pairs in the order of the opposite interface.",
)
def opposite_order_differs(place: Place) -> Iterator[Violation]:
    """The two sides of a 1-to-1 interface list the same pairs in different orders.

    The standard allows different orders, but Maia and some solvers expect each PointList to equal the
    PointListDonor of the other side.
    """
    for interface, other in _pairs(place):
        if (
            interface.ranged
            or not interface.mirrors(other)
            or any(
                not (gap := gap_of(each)) or gap.level is not GapLevel.MATCHING for each in (interface, other)
            )
        ):
            continue
        zone, own, theirs = (
            interface.graph_zone.zone,
            interface.located().region,
            other.located(donor=True).region,
        )
        if own and theirs and not np.array_equal(entry_ids(zone, own), entry_ids(zone, theirs)):
            # A subregion's values follow the order of the list.
            free = not interface.graph_zone.place.node.labelled("ZoneSubRegion_t")
            edit = partial(copy_order, path=interface.path)
            fix = fix_at(
                interface.place, "List the pairs in the other side's order", edit, dependent_data(interface)
            )
            yield Violation(
                f"The points of this interface are not in the order of the donor list of {other.path}",
                interface.path,
                fix=fix if free else None,
                also_at=[other.path],
            )
