"""Recognises the high-order nodes of CPEX 45.

It has three spellings: that of the 2019 library branch, the adopted version 3, and the draft that follows it.
"""

from cgnsview.sids import views
from cgnsview.sids.enumerations import INTERPOLATION_DEGREES, INTERPOLATION_LOCATIONS, INTERPOLATION_TYPES
from cgnsview.tree.errors import EditError
from cgnsview.tree.memo import memo
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place

ELEMENT_BASIS, SOLUTION_BASIS = "ElementInterpolation_t", "SolutionInterpolation_t"
CONTROL_POINTS = "LagrangeControlPoints"
# In version 3 it lies among the fields of a solution, but is not a field.
CHARACTERISTIC_LENGTH = "CharacteristicLength"
DEGREES = INTERPOLATION_DEGREES


def is_solution(node: Node) -> bool:
    """Whether this is a FlowSolution_t that holds several values for each element."""
    return node.label == "FlowSolution_t" and (degrees_of(node) is not None or has_own_location(node))


def has_own_location(solution: Node) -> bool:
    """Whether the GridLocation is one that only CPEX 45 defines."""
    return views.text(views.first(solution, "GridLocation_t")) in INTERPOLATION_LOCATIONS


def degrees_of(solution: Node) -> Node | None:
    """The child that holds the degrees in space and time."""
    return next(filter(None, map(solution.child, DEGREES)), None)


def interpolation_type(basis: Node) -> str:
    """The InterpolationType of a solution's basis, stored as text or as a number. Empty if it is invalid."""
    node = views.first(basis, "InterpolationType_t")
    name, numbers = views.text(node), views.integers(node)
    if len(numbers) == 1 and 0 <= numbers[0] < len(INTERPOLATION_TYPES):
        name = INTERPOLATION_TYPES[numbers[0]]
    return name if name in INTERPOLATION_TYPES[2:] else ""


def bases_of(zone: Place, label: str) -> list[Place]:
    """The bases with this label in the families of the zone."""
    names = memo(zone.node, "families", (), lambda: views.families_of(zone))
    if not names:
        return []
    families = filter(None, (views.find_family(zone, name) for name in names))
    return [basis for family in families for basis in family.children(label)]


def element_bases(zone: Place) -> list[Node]:
    """The nodes outside the zone on which its geometry depends."""
    return [basis.node for basis in bases_of(zone, ELEMENT_BASIS)]


def refuse_control_points(zone: Place, action: str) -> None:
    """For an edit that writes elements in the standard's node order, which the zone's family overrides."""
    if has_control_points(zone):
        cause = f"its family places the nodes of its elements (CPEX 45), so {action}"
        raise EditError(cause, path=zone.path)


def has_control_points(zone: Place) -> bool:
    """Whether a family of the zone says where the nodes of its elements lie."""
    return any(basis.child(CONTROL_POINTS) for basis in element_bases(zone))
