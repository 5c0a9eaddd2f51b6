"""Rules that both zones describe an interface, and that the two descriptions agree."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from cgnsview.checks.helpers.schema import fix_at, is_unidentified
from cgnsview.checks.interface_fixes import INTERFACES_OF_ZONE
from cgnsview.checks.interface_fixes.edits import add_opposite, copy_order
from cgnsview.checks.interface_fixes.safety import assumed_donor, dependent_data, other_range_form
from cgnsview.checks.rule import Blocked, Severity, Violation, ZonePart, rule
from cgnsview.mesh.entries import vertex_flags
from cgnsview.mesh.interfaces import transforms
from cgnsview.mesh.interfaces.coverage import is_astray
from cgnsview.mesh.interfaces.flaws import flaw_of
from cgnsview.mesh.interfaces.gaps import GapLevel, agree, gap_of
from cgnsview.mesh.interfaces.joins import Join, entry_ids, joins_in
from cgnsview.mesh.interfaces.periodic import Motion, motion_of
from cgnsview.mesh.interfaces.transforms import written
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
        join for join in joins_in(place) if join.kind.startswith("Abutting") and join.opposite is None
    ]
    valid_interfaces = [
        join for join in unpaired if not (flaw_of(join) or is_astray(join) or _is_damaged(join))
    ]
    for join in valid_interfaces:
        donor = join.donor
        assert donor
        message = (
            f"Zone {donor.name} has no matching interface back to {join.member.name}; create the opposite "
            f"interface"
        )
        # An interface of the donor whose own donor is missing may be the opposite, with a misspelt name.
        if not join.paired and donor.by_donor.keys().isdisjoint((join.member, None)):
            yield Violation(message, join.path, Severity.WARNING)
        elif join.paired and not _donor_has_counterpart(join):
            edit = partial(add_opposite, path=join.path)
            reason = assumed_donor(join) or other_range_form(donor)
            fix = fix_at(donor.place, f"Create the opposite interface in {donor.name}", edit, reason)
            # The new interface would get the same GridLocation.
            valid = join.ranged or views.grid_location(join.place) in _LOCATIONS
            yield Violation(message, join.path, fix=fix if valid else None)
        elif join.paired and (count := _left_out(join)):
            yield Violation(
                f"The interfaces of {donor.name} back to {join.member.name} leave out {count:,} of this "
                f"interface's donor points or faces; make both sides cover the same patch",
                join.path,
            )
    if len(valid_interfaces) < len(unpaired):
        raise Blocked


def _is_damaged(join: Join) -> bool:
    """Whether the donor has a damaged node that may be, or hold, the interface that seems to be missing."""
    assert join.donor
    zone = join.donor.place.node
    if (usual := zone.child("ZoneGridConnectivity")) and usual.label != INTERFACES_OF_ZONE:
        return True
    groups = [
        child for child in zone.children if child.label == INTERFACES_OF_ZONE or "GridConn" in child.name
    ]
    return any(is_unidentified(node) for group in groups for node in (group, *group.children))


def _abutting_joins_of_donor(join: Join) -> list[Join]:
    """One with PointListDonor is among them, as it may merely lack its GridConnectivityType."""
    assert join.donor
    others = (other for other in join.donor.joins.values() if other is not join)
    return [other for other in others if other.kind != "Overset" or other.donor_set == "PointListDonor"]


def _left_out(join: Join) -> int:
    """How many of the donor's points or faces are in none of its own interfaces. 0 if one of those is
    invalid.

    Interfaces to any zone count, since some writers give a vertex between two patches to only one of them.
    """
    assert join.donor
    others, theirs = _abutting_joins_of_donor(join), join.located(donor=True).region
    regions = [region for other in others if (region := other.located().region) is not None]
    if theirs is None or not regions or len(regions) < len(others) or any(map(is_astray, others)):
        return 0
    zone = join.donor.zone
    if all(region.numbers is not None for region in (theirs, *regions)):
        listed = np.concatenate([entry_ids(zone, region) for region in regions])
        return len(np.setdiff1d(entry_ids(zone, theirs), listed))
    covered = np.logical_or.reduce([vertex_flags(zone, region) for region in regions])
    return int(np.count_nonzero(vertex_flags(zone, theirs) & ~covered))


def _donor_has_counterpart(join: Join) -> bool:
    """Whether the donor has an interface there, even in pieces, in another form, or with an error."""
    assert join.donor
    others = _abutting_joins_of_donor(join)
    back = [other for other in others if other.donor is join.member]
    if any(other.own_key == join.donor_key and (other in back or is_astray(other)) for other in others):
        return True
    theirs = join.located(donor=True).region if back else None
    if theirs is None:
        # Without coordinates, lists cannot be placed.
        return bool(back) and not all(each.ranged for each in (join, *back))
    flags = vertex_flags(join.donor.zone, theirs)
    for other in back:
        if (region := other.located().region) is not None:
            own = vertex_flags(join.donor.zone, region)
            # Neighbouring patches share an edge, which is at most half of the smaller.
            if 2 * np.count_nonzero(own & flags) > min(np.count_nonzero(own), np.count_nonzero(flags)):
                return True
    return False


def _pairs(group: Place) -> Iterator[tuple[Join, Join]]:
    """Interfaces and their opposites, each pair once, if neither has an index issue."""
    for join in joins_in(group):
        other = join.opposite
        if other and other.path < join.path and flaw_of(join) is None and flaw_of(other) is None:
            yield join, other


@rule("interface-sides-disagree", Severity.ERROR, INTERFACES_OF_ZONE, needs=ZonePart.SIZE)
def interface_sides_disagree(place: Place) -> Iterator[Violation]:
    """The two sides of a 1-to-1 interface pair different points, or have inconsistent Periodic values.

    This rule applies only if there are no coordinates that show which side is correct.
    """
    for join, other in _pairs(place):
        if (
            gap_of(join)
            or gap_of(other)
            or not (join.ranged and _is_consistent(join) and _is_consistent(other))
        ):
            continue
        if not agree(join, other):
            message = (
                f"The interface maps {join.own_range} to {join.donor_range} by {written(join.transform)}, "
                f"but {other.path} does not have the inverse mapping"
            )
            yield Violation(message + "; correct one of the two interfaces", join.path)
        elif not _are_inverse(motion_of(join.place), motion_of(other.place)):
            yield Violation(
                f"The Periodic of this interface is not the inverse of the Periodic of {other.path}; "
                f"correct one of the two interfaces",
                join.path,
            )


def _is_consistent(join: Join) -> bool:
    assert join.own_range and join.donor_range
    return transforms.image(join.transform, join.own_range, join.donor_range) == join.donor_range


def _are_inverse(one: Motion | None, other: Motion | None) -> bool:
    there, back = (one or Motion()).matrix, (other or Motion()).matrix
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
    for join, other in _pairs(place):
        if (
            join.ranged
            or not join.mirrors(other)
            or any(not (gap := gap_of(each)) or gap.level is not GapLevel.MATCHING for each in (join, other))
        ):
            continue
        zone, own, theirs = join.member.zone, join.located().region, other.located(donor=True).region
        if own and theirs and not np.array_equal(entry_ids(zone, own), entry_ids(zone, theirs)):
            # A subregion's values follow the order of the list.
            free = not join.member.place.node.labelled("ZoneSubRegion_t")
            edit = partial(copy_order, path=join.path)
            fix = fix_at(join.place, "List the pairs in the other side's order", edit, dependent_data(join))
            yield Violation(
                f"The points of this interface are not in the order of the donor list of {other.path}",
                join.path,
                fix=fix if free else None,
            )
