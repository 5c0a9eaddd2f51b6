"""Interfaces that a reader does not use."""

from collections.abc import Callable

from cgnsview.mesh.regions.locate import find_donor
from cgnsview.readers.detections.boundaries import at_nodes, interfaces_of
from cgnsview.readers.detections.scope import each_zone
from cgnsview.readers.profile import Detection
from cgnsview.sids import views
from cgnsview.tree.place import Place


def is_periodic(interface: Place) -> bool:
    holder = views.first(interface.node, "GridConnectivityProperty_t")
    return holder is not None and views.first(holder, "Periodic_t") is not None


def is_plain_join(interface: Place) -> bool:
    """Whether it joins, vertex for vertex and in place, to a zone that is in the file."""
    is_one_to_one = views.connectivity_type(interface) == "Abutting1to1"
    return is_one_to_one and not is_periodic(interface) and find_donor(interface) is not None


def lacks_donor(interface: Place) -> bool:
    """The library looks up the donor of a GridConnectivity_t, but not that of a GridConnectivity1to1_t."""
    return interface.node.label == "GridConnectivity_t" and find_donor(interface) is None


def interfaces_where(is_chosen: Callable[[Place], bool], one: str, several: str) -> Detection:
    return each_zone(lambda zone: at_nodes(list(filter(is_chosen, interfaces_of(zone))), one, several))
