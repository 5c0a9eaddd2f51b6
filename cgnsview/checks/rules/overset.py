"""Rules on overset donor cells, interpolants, holes and fringes."""

from collections.abc import Iterator

import numpy as np

from cgnsview.checks.interface_fixes import interpolation_findings
from cgnsview.checks.interface_fixes.descriptions import entry_name, gap_text, with_advice
from cgnsview.checks.interface_fixes.overset import donor_fix
from cgnsview.checks.rule import Blocked, Severity, Violation, ZonePart, geometry, rule
from cgnsview.mesh.core.region import Location
from cgnsview.mesh.interfaces.donors import FOUND, INSIDE, OUTSIDE, Donors, donors_of, miss_of
from cgnsview.mesh.interfaces.gaps import GapLevel
from cgnsview.mesh.interfaces.graph import Interface, graph_zone_of, interface_at
from cgnsview.mesh.interfaces.holes import donors_in_hole, missing_fringe, receivers_in_hole
from cgnsview.mesh.interfaces.index_checks import IndexIssueKind, index_issue_of
from cgnsview.mesh.regions.blanking import blanking_of, may_be_blanked
from cgnsview.mesh.regions.locate import locate
from cgnsview.tree.place import Place
from cgnsview.tree.text import counted


def _both_meshes(place: Place) -> list[object]:
    if place.node.label == "ZoneSubRegion_t":
        return interpolation_findings.interpolation_inputs(place)
    interface = interface_at(place)
    return [*geometry(place), interface and interface.donor and (interface.donor.path, interface.donor.stamp)]


def _blanking(zone: Place) -> list[object]:
    holders = ("ZoneGridConnectivity_t", "FlowSolution_t", "DiscreteData_t")
    return [*geometry(zone), *zone.node.labelled(*holders)] if may_be_blanked(zone) else []


def _donor_blanking(place: Place) -> list[object]:
    interface = interface_at(place)
    return [
        *_both_meshes(place),
        *(_blanking(interface.donor.place) if interface and interface.donor else ()),
    ]


def _donors(place: Place) -> tuple[Interface, Donors] | None:
    interface = interface_at(place)
    if interface is None or interface.donor_set != "CellListDonor":
        return None
    if (issue := index_issue_of(interface)) and issue.kind is IndexIssueKind.PLACEHOLDER:
        return None
    if (donors := donors_of(interface)) is None:
        raise Blocked
    return interface, donors


@rule(
    "interpolants-out-of-range",
    Severity.ERROR,
    "GridConnectivity_t",
    needs=ZonePart.MESH,
    blocked_by="non-finite-value",
    reads=_both_meshes,
    fixes="Compute the donor cell and interpolants, where the receiver is found in the donor zone.",
)
def interpolants_out_of_range(place: Place) -> Iterator[Violation]:
    """Interpolants lie outside their donor cell.

    Each interpolant must be between 0 and 1. In a triangle or tetrahedron, their sum must also be between 0
    and 1. Slight extrapolation is usual: up to 0.01 is accepted, and up to 0.25 is a warning.
    """
    if found := _donors(place):
        interface, donors = found
        if len(rows := np.flatnonzero(donors.excess > INSIDE)) and donors.values is not None:
            if donors.excess.max() <= OUTSIDE and (gap := miss_of(interface)) and gap.level is GapLevel.LARGE:
                raise Blocked  # donor-misses-receiver reports the same cause as an error.
            worst, data = int(donors.excess.argmax()), place.at("InterpolantsDonor").node.data
            width = data.size // len(donors.cells) if data else 3
            values = ", ".join(f"{value:.4g}" for value in donors.values[worst, :width])
            message = (
                f"Interpolants are outside the donor cell for {counted(len(rows), 'point')}, at worst "
                f"({values}) for {entry_name(interface, worst)}"
            )
            fix = donor_fix(interface, slight=bool(donors.excess[worst] <= OUTSIDE))
            yield Violation(
                with_advice(message, fix, "compute the donors again"),
                f"{place.path}/InterpolantsDonor",
                Severity.ERROR if donors.excess[worst] > OUTSIDE else Severity.WARNING,
                regions=[donors.receiver_region(rows), donors.region(rows)],
                entry=worst * width,
                fix=fix,
            )


@rule(
    "donor-misses-receiver",
    Severity.ERROR,
    ("GridConnectivity_t", "ZoneSubRegion_t"),
    needs=ZonePart.MESH,
    blocked_by="non-finite-value",
    reads=_both_meshes,
    fixes="Shift a list that counts from 0, or compute the donor cells and interpolants.",
)
def donor_misses_receiver(place: Place) -> Iterator[Violation]:
    """The point that CellListDonor and InterpolantsDonor describe is not at the position of the receiver.

    The position error is measured in lengths of the donor cell: 7% or more is a warning, and 20% or more is
    an error. Without interpolants, the receiver must be near its donor cell. The stencils and weights in
    Cassiopee's ID_ and IBCD_ subregions are measured in the same way, but have no fix.
    """
    yield from interpolation_findings.missed_receivers(place)
    found = _donors(place)
    if found is None or (gap := miss_of(found[0])) is None or gap.level is GapLevel.MATCHING:
        return
    interface, donors = found
    rows = np.flatnonzero((donors.misses[1] > FOUND) & (donors.excess <= INSIDE))
    # interpolants-out-of-range reports a position error that it explains, unless this one is more severe.
    if donors.excess.max() > OUTSIDE or (gap.level is GapLevel.SMALL and not len(rows)):
        raise Blocked
    rows, fix = (
        np.flatnonzero(donors.misses[1] > FOUND),
        donor_fix(interface, slight=gap.level is GapLevel.SMALL),
    )
    message = (
        f"The donor cells miss {len(rows):,} of {counted(gap.count, 'receiver')}, "
        f"by {gap_text(interface, gap)}"
    )
    yield Violation(
        with_advice(message, fix, "compute the donors again"),
        f"{place.path}/CellListDonor",
        Severity.ERROR if gap.level is GapLevel.LARGE else Severity.WARNING,
        regions=[donors.receiver_region(rows), donors.region(rows)],
        entry=gap.row * donors.cells.shape[1],
        fix=fix,
    )


@rule("orphan-point", Severity.WARNING, "ZoneSubRegion_t", needs=ZonePart.SIZE)
def orphan_point(place: Place) -> Iterator[Violation]:
    """The overset tool found no donor for some receivers.

    Cassiopee lists such points in the OrphanPointList of its ID_ subregions. A solver has no values for them.
    """
    yield from interpolation_findings.orphans(place)


@rule(
    "undefined-interpolants", Severity.WARNING, "GridConnectivity_t", needs=ZonePart.MESH, reads=_both_meshes
)
def undefined_interpolants(place: Place) -> Iterator[Violation]:
    """InterpolantsDonor is given for donor elements that are not of the seven linear types.

    The standard does not say what interpolants mean in a high-order element or a polyhedron.
    """
    found = _donors(place)
    if found and found[1].values is not None and (count := int(np.isnan(found[1].rebuilt[:, 0]).sum())):
        message = (
            f"Interpolants are not defined in the donor elements of {counted(count, 'point')}; delete the "
            f"interpolants, unless your solver defines them"
        )
        yield Violation(message, f"{place.path}/InterpolantsDonor")


@rule(
    "donor-in-hole",
    Severity.ERROR,
    "GridConnectivity_t",
    needs=ZonePart.MESH,
    blocked_by=("interpolants-out-of-range", "donor-misses-receiver"),
    reads=_donor_blanking,
)
def donor_in_hole(place: Place) -> Iterator[Violation]:
    """Receivers take their values from a part of the donor zone that is blanked.

    A solver computes no values in a hole. Holes are defined by OversetHoles_t, and by Iblank and cellN
    fields. Widen the overlap, or make the hole smaller.
    """
    found = _donors(place)
    if found is None or not may_be_blanked(found[1].zone.place):
        return
    interface, donors = found
    groups = donors.zone.place.children("ZoneGridConnectivity_t")
    if not all(locate(hole).complete for group in groups for hole in group.children("OversetHoles_t")):
        raise Blocked
    inside = donors_in_hole(donors, blanking_of(donors.zone))
    if inside.any():
        # A receiver that is itself blanked needs no value.
        inside &= ~receivers_in_hole(donors, blanking_of(donors.receivers.zone))
    if len(rows := np.flatnonzero(inside)):
        message = (
            f"The donor cells of {counted(len(rows), 'receiver')}, "
            f"such as {entry_name(interface, rows[0])}, are "
            f"in a hole of {interface.donor_name}; widen the overlap"
        )
        regions = [donors.receiver_region(rows), donors.region(rows)]
        yield Violation(
            message,
            f"{place.path}/CellListDonor",
            regions=regions,
            entry=int(rows[0]) * donors.cells.shape[1],
        )


@rule(
    "hole-without-fringe",
    Severity.ERROR,
    "Zone_t",
    needs=ZonePart.MESH,
    reads=_blanking,
    blocked_by=("malformed-point-set", "point-set-out-of-range"),
)
def hole_without_fringe(place: Place) -> Iterator[Violation]:
    """Points next to an overset hole do not receive their values from another zone.

    Each neighbour of a hole should be a receiver of an Overset interface, or have Iblank below 0 or cellN =
    2. If the zone has no fringe at all, the solver may compute the fringe itself, so the finding is a
    warning.
    """
    graph_zone = graph_zone_of(place)
    if graph_zone is None or not may_be_blanked(place) or not graph_zone.measurable:
        return
    zone = graph_zone.zone
    blanking = blanking_of(zone)
    if (rim := missing_fringe(zone, blanking)) is None or rim.ids is None:
        return
    by_vertices = rim.location is Location.VERTEX
    first = (zone.describe_vertex if by_vertices else zone.describe_cell)(int(rim.ids[0]))
    count = counted(rim.size, *(("vertex", "vertices") if by_vertices else ("cell", "cells")))
    # Tools that write no donor lists mark only outer boundaries, and leave the holes' fringes to the solver.
    complete = any(
        interface.kind == "Overset" and interface.donor_set and not index_issue_of(interface)
        for interface in graph_zone.interfaces.values()
    )
    message = (
        f"{count} next to the hole, such as {first}, {'has' if rim.size == 1 else 'have'} no donor; add the "
        f"missing receivers to an Overset interface"
    )
    yield Violation(
        message, blanking.sources[0], Severity.ERROR if complete else Severity.WARNING, regions=[rim]
    )
