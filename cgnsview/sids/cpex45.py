"""Recognises the high-order nodes of CPEX 45, in its adopted form and in that of the 2019 library branch."""

from cgnsview.sids import views
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place

# These are labelled IndexArray_t, but hold polynomial degrees and not points.
DEGREES = ("InterpolationDegrees", "InterpolationOrders")
_LOCATIONS = ("InterpolationPoints", "ElementBased")


def is_solution(node: Node) -> bool:
    """Whether a FlowSolution_t holds several values for each element."""
    return any(map(node.child, DEGREES)) or views.text(node.child("GridLocation")) in _LOCATIONS


def has_control_points(zone: Place) -> bool:
    """Whether a family of the zone says where the nodes of its elements lie."""
    families = filter(None, (views.find_family(zone, name) for name in views.families_of(zone)))
    bases = (basis for family in families for basis in family.node.labelled("ElementInterpolation_t"))
    return any(basis.child("LagrangeControlPoints") for basis in bases)
