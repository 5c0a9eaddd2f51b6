"""Decides when a fix of an interface is unsafe. Each function gives the reason, or "" if the fix is safe."""

from cgnsview.mesh.interfaces.graph import GraphZone, Interface
from cgnsview.mesh.regions.point_sets import has_spare_rows
from cgnsview.sids import views
from cgnsview.tree.place import Place

BASE_IN_NAME = "Some programs, such as Cassiopee, search for a donor in every base and do not read Base/Zone."
_UNDERSTOOD = ("PointRange", "PointList", "PointRangeDonor", "PointListDonor", "Transform")


def assumed_donor(interface: Interface) -> str:
    if interface.donor is None or not interface.donor_is_assumed:
        return ""
    return (
        f"It assumes that the donor '{interface.donor_name}' is the zone {interface.donor.path} "
        "of another base."
    )


def dependent_data(interface: Interface) -> str:
    """For a fix that changes the interface's own points, or their order."""
    for region in interface.graph_zone.place.children("ZoneSubRegion_t"):
        named = views.text(region.node.child("GridConnectivityRegionName")).rpartition("/")[2]
        if named == interface.place.node.name and region.node.labelled("DataArray_t"):
            return f"The values of {region.path} follow the points of the interface, and would not be moved."
    for child in interface.place.children():
        if child.node.name not in _UNDERSTOOD and child.node.label != "GridConnectivityProperty_t":
            for array in filter(_is_list_of_numbers, child.walk()):
                return f"{array.path} may follow the points of the interface, and would not be moved."
    return ""


def _is_list_of_numbers(place: Place) -> bool:
    data = place.node.data
    return data is not None and data.data_type != "C1" and data.size > 1


def other_range_form(*graph_zones: GraphZone) -> str:
    """For a fix that adds an interface to these zones."""
    for graph_zone in graph_zones:
        groups = (
            graph_zone.place.node.labelled("ZoneBC_t", "ZoneGridConnectivity_t") if graph_zone.shape else []
        )
        ranges = (patch.child("PointRange") for group in groups for patch in group.children)
        if any(node and has_spare_rows(node, len(graph_zone.shape)) for node in ranges):
            return (
                f"The ranges of zone {graph_zone.name} have extra rows, "
                "and the program that wrote them may not "
                f"read a new range in the standard's shape."
            )
    return ""
