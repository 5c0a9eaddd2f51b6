"""Rules that an interface has the donor lists and the position that its type requires."""

from collections.abc import Iterator

import numpy as np

from cgnsview.checks.interface_fixes import INTERFACES_OF_ZONE
from cgnsview.checks.rule import Scope, Severity, Violation, WriterPattern, ZonePart, rule
from cgnsview.mesh.core.region import Location
from cgnsview.mesh.interfaces.graph import Interface, entry_ids, interfaces_in
from cgnsview.mesh.interfaces.index_checks import index_issue_of
from cgnsview.mesh.regions.entries import sides_of
from cgnsview.mesh.regions.near_match import near_match_data
from cgnsview.mesh.regions.vertices_to_faces import boundary_vertices
from cgnsview.mesh.zones.loading import StructuredZone, Zone
from cgnsview.sids import views
from cgnsview.tree.place import Place
from cgnsview.tree.place import join as below


@rule("wrong-donor-list", Severity.WARNING, "GridConnectivity_t")
def wrong_donor_list(place: Place) -> Iterator[Violation]:
    """The donor lists do not match the type of the interface.

    An Abutting1to1 interface needs a donor list, and is the only type that may have PointListDonor.
    InterpolantsDonor needs CellListDonor. Without GridConnectivityType, the type is Overset. The dummy
    lists of Cassiopee's near-matching interfaces are one finding for the whole file.
    """
    kind, names = (
        views.connectivity_type(place),
        {child.name for child in place.node.labelled("IndexArray_t")},
    )
    if "PointListDonor" in names and near_match_data(place.node):
        message = (
            "PointListDonor is a dummy entry of a near-matching interface, whose donor range is in "
            "UserDefinedData; only programs that know Cassiopee's form can connect the two sides"
        )
        yield Violation(message, below(place.path, "PointListDonor"), pattern=WriterPattern(message))
    elif "PointListDonor" in names and kind in ("Abutting", "Overset"):
        message = (
            f"PointListDonor is for Abutting1to1, but the type is {kind}; change the type, or give "
            f"CellListDonor"
        )
        yield Violation(message, below(place.path, "PointListDonor"))
    elif place.child("InterpolantsDonor") and "CellListDonor" not in names:
        message = (
            "InterpolantsDonor has no meaning without CellListDonor; add CellListDonor, or delete "
            "InterpolantsDonor"
        )
        yield Violation(message, below(place.path, "InterpolantsDonor"))
    elif kind == "Abutting1to1" and not any(child.name.endswith("Donor") for child in place.node.children):
        yield Violation("The Abutting1to1 interface has no donor list; add PointListDonor")


@rule(
    "interface-off-boundary", Severity.WARNING, INTERFACES_OF_ZONE, needs=ZonePart.MESH, scope=Scope.OUTLINE
)
def interface_off_boundary(place: Place) -> Iterator[Violation]:
    """An abutting interface is not a patch of its zone's boundary.

    In a structured zone, the interface must lie in one outer grid plane. A range that fills a volume is an
    error.
    """
    for interface in interfaces_in(place):
        if interface.kind in ("Abutting", "Abutting1to1") and index_issue_of(interface) is None:
            yield from (
                _range_off_boundary(interface) if interface.own_range else _list_off_boundary(interface)
            )


def _range_off_boundary(interface: Interface) -> Iterator[Violation]:
    assert interface.own_range
    shape, own = interface.graph_zone.shape, interface.own_range
    across = sum(count > 1 and first == last for first, last, count in zip(*own, shape, strict=True))
    if across != 1:
        found = "fills a volume" if not across else "is only an edge or corner"
        message = f"PointRange {own} {found}, but should be a patch of one side of the block"
        yield Violation(message, below(interface.path, "PointRange"), None if across else Severity.ERROR)
    elif own.side(shape) is None:
        message = f"PointRange {own} lies inside the block, but should be on one of its sides"
        yield Violation(message, below(interface.path, "PointRange"))


def _list_off_boundary(interface: Interface) -> Iterator[Violation]:
    zone, region = interface.graph_zone.zone, interface.located().region
    if (
        region is None
        or region.location is Location.CELL
        or not (interface.graph_zone.measurable and zone.cell_count)
    ):
        return
    if region.location is Location.VERTEX:
        inside = ~_on_boundary(zone, entry_ids(zone, region))
    else:
        sides = sides_of(zone, region)
        inside = (sides.cells >= 0) & (zone.boundary_rows(sides) < 0)
    if inside.any():
        message = (
            f"{np.count_nonzero(inside):,} of the {len(inside):,} entries of the interface lie inside the "
            f"zone, but should be on its boundary"
        )
        yield Violation(message, interface.path)
    elif region.location is Location.VERTEX and not _in_one_plane(zone, entry_ids(zone, region)):
        yield Violation(
            "The points are on several sides of the block; give each side its own interface", interface.path
        )


def _on_boundary(zone: Zone, ids: np.ndarray) -> np.ndarray:
    if isinstance(zone, StructuredZone):
        index = np.unravel_index(ids, zone.shape, order="F")
        first, last = zone.real_vertices.begin, zone.real_vertices.end
        return np.any([np.isin(index[axis], (first[axis], last[axis])) for axis in zone.axes], axis=0)
    return boundary_vertices(zone)[ids]


def _in_one_plane(zone: Zone, ids: np.ndarray) -> bool:
    shape = zone.shape if isinstance(zone, StructuredZone) else ()
    return not shape or any(not np.ptp(index) for index in np.unravel_index(ids, shape, order="F"))


@rule("average-not-structured", Severity.ERROR, "AverageInterfaceType_t")
def average_not_structured(place: Place) -> Iterator[Violation]:
    """An interface averages along an index direction that its zone does not have.

    AverageI, AverageJ and AverageK apply only to structured zones.
    """
    kind = views.text(place.node)
    if kind in ("AverageI", "AverageJ", "AverageK"):
        directions = (views.index_dimension(place) or 3) if views.zone_type(place) == "Structured" else 0
        if "IJK".index(kind[-1]) >= directions:
            yield Violation(
                f"{kind} needs a structured zone with direction {kind[-1].lower()}; use AverageAll, "
                f"AverageCircumferential or AverageRadial"
            )
