"""Locates the point set of a BC, interface, hole or subregion once, for all rules that need it."""

from contextlib import suppress
from typing import NamedTuple

from cgnsview.checks.helpers.extremes import extremes
from cgnsview.checks.rule import Blocked, geometry
from cgnsview.mesh.core.errors import ReadIssue, ReadIssueKind
from cgnsview.mesh.core.region import Region
from cgnsview.mesh.regions.interpolation_data import is_interpolation_data
from cgnsview.mesh.regions.locate import locate
from cgnsview.mesh.regions.point_sets import point_set_nodes
from cgnsview.mesh.zones.connectivity import integer_array
from cgnsview.mesh.zones.loading import Zone
from cgnsview.sids import views
from cgnsview.tree.errors import ReadError
from cgnsview.tree.memo import memo
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place

SOLUTIONS = ("FlowSolution_t", "DiscreteData_t")
# Those whose point sets may have any location. That of a 1-to-1 interface is of vertices.
LOCATED = ("BC_t", "BCDataSet_t", "GridConnectivity_t", "OversetHoles_t", "ZoneSubRegion_t", *SOLUTIONS)
PATCHES = (*LOCATED, "GridConnectivity1to1_t")
_OF_COORDINATES = (ReadIssueKind.NO_COORDINATES, ReadIssueKind.COORDINATE_SHAPE, ReadIssueKind.UNREADABLE)


class LocatedPatch(NamedTuple):
    region: Region | None
    issues: tuple[ReadIssue, ...]


def own_point_set(place: Place) -> Node | None:
    """The node of its point set, if it has one that is meant to index its zone."""
    node = place.node
    nodes = point_set_nodes(node)
    if not nodes or is_interpolation_data(node) or place.enclosing("Zone_t") is None:
        return None
    return nodes[0]


def patch_inputs(place: Place) -> list[object]:
    """For `reads`, in rules that concern unstructured zones alone."""
    zone = place.enclosing("Zone_t")
    return geometry(place) if zone and views.first(zone.node, "Elements_t") else []


def patch_of(place: Place) -> LocatedPatch:
    """Raises `Blocked` where the zone's coordinates leave its size in doubt."""

    def find() -> LocatedPatch | None:
        located = locate(place)
        zone = located.zone
        if zone is None or any(issue.cause in _OF_COORDINATES for issue in (*zone.issues, *located.issues)):
            return None
        return LocatedPatch(located.region, located.issues)

    patch = memo(place.node, "patch", (place.path, _group_with_zero(place), *geometry(place)[1:]), find)
    if patch is None:
        raise Blocked
    return patch


def _group_with_zero(place: Place) -> Node | None:
    """The ZoneBC of a BC, if any of its BCs holds an index below 1: then all may be read as zero-based."""
    group = place.parent.node if place.parent and place.node.label == "BC_t" else None
    if group is None:
        return None

    def holds_zero() -> bool:
        arrays = (integer_array(node) for bc in group.labelled("BC_t") for node in point_set_nodes(bc))
        with suppress(ReadError):
            return any(
                (data.read().min() if data.in_memory else extremes(data).low) < 1 for data in arrays if data
            )
        return True

    return group if memo(group, "holds zero", (), holds_zero) else None


def location_for(dimension: int, cell_dimension: int) -> str:
    """The GridLocation of elements of this dimension."""
    return "CellCenter" if dimension == cell_dimension else ("Vertex", "EdgeCenter", "FaceCenter")[dimension]


def dimension_of(location: str, cell_dimension: int) -> int:
    if location == "CellCenter":
        return cell_dimension
    return 2 if location.endswith("FaceCenter") else int(location == "EdgeCenter")


def is_surface(zone: Zone) -> bool:
    """Whether its cells have fewer dimensions than their space, so that all of it may bound some volume."""
    return zone.cell_dimension < (views.base_dimensions(zone.place) or (0, 0))[1]


def numeric_arrays(node: Node) -> list[Node]:
    """The DataArray_t children that hold numbers. The type of any other is an error of its own."""
    return [child for child in node.labelled("DataArray_t") if child.data_type not in ("C1", "MT")]
