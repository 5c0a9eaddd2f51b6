"""Reads a near-matching interface, on which every n-th grid line of the finer block meets the coarser one.

The standard has no such interface. Cassiopee writes an Abutting GridConnectivity_t with a dummy donor list,
and keeps PointRangeDonor, Transform and NMRatio in a UserDefinedData_t. For elsA it writes a
GridConnectivity1to1_t whose ranges differ in size, with the jtype nearmatch in .Solver#Property.
"""

from cgnsview.sids import views
from cgnsview.tree.node import Node


def near_match_data(interface: Node) -> Node | None:
    """The node that holds PointRangeDonor and Transform, or None for any other kind of interface."""
    for data in interface.labelled("UserDefinedData_t"):
        if interface.label == "GridConnectivity1to1_t":
            if views.text(data.child("jtype")) == "nearmatch":
                return interface
        elif data.child("NMRatio") and data.child("PointRangeDonor") and interface.child("PointRange"):
            return data
    return None
