"""Forms of BCs and interfaces that a reader cannot take."""

from collections.abc import Iterator, Sequence

from cgnsview.checks.rule import Violation
from cgnsview.mesh.core.region import Region
from cgnsview.mesh.interfaces.coverage import uncovered_sides
from cgnsview.mesh.interfaces.graph import zone_graph_of
from cgnsview.mesh.regions.bc_faces import bcs_of
from cgnsview.mesh.regions.locate import locate
from cgnsview.mesh.regions.point_sets import point_set_nodes
from cgnsview.mesh.zones.loading import load_zone
from cgnsview.readers.detections.scope import each_block, each_unstructured_zone, each_zone, some_of
from cgnsview.sids import views
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.place import Place
from cgnsview.tree.text import counted

FACE_LOCATIONS = ("FaceCenter", "EdgeCenter")


def point_set_name(place: Place) -> str:
    """PointRange, PointList, ElementRange or ElementList, or an empty string."""
    return next((node.name for node in point_set_nodes(place.node)), "")


def interfaces_of(zone: Place) -> list[Place]:
    groups = zone.children("ZoneGridConnectivity_t")
    return [interface for group in groups for interface in group.children(*views.INTERFACE_LABELS)]


def at_nodes(places: Sequence[Place], one: str, several: str) -> Iterator[Violation]:
    """One violation for all these BCs or interfaces. `one` and `several` follow their names."""
    if places:
        names = some_of([place.node.name for place in places])
        regions = [region for place in places if (region := locate(place).region)]
        message = f"{names} {one if len(places) == 1 else several}"
        yield Violation(message, places[0].path, regions=regions, also_at=[each.path for each in places[1:]])


@each_unstructured_zone
def bcs_not_at_faces(zone: Place) -> Iterator[Violation]:
    """BCs at Vertex, and those with an ElementList or an ElementRange."""
    bcs = [
        bc
        for bc in bcs_of(zone)
        if views.grid_location(bc) == "Vertex" or point_set_name(bc).startswith("Element")
    ]
    what = "a PointList or PointRange of faces"
    return at_nodes(bcs, f"is not {what}", f"are not {what}")


@each_block
def block_bcs_as_lists(zone: Place) -> Iterator[Violation]:
    """A list of one point is left out, since mesh generators mark corners in that way."""
    bcs = [
        bc
        for bc in bcs_of(zone)
        if point_set_name(bc) not in ("PointRange", "") and not _is_single_vertex(bc)
    ]
    return at_nodes(bcs, "has no PointRange", "have no PointRange")


@each_block
def block_bcs_not_at_vertices(zone: Place) -> Iterator[Violation]:
    bcs = [
        bc
        for bc in bcs_of(zone)
        if point_set_name(bc) == "PointRange" and views.grid_location(bc) != "Vertex"
    ]
    return at_nodes(bcs, "is a range of faces or cells", "are ranges of faces or cells")


@each_zone
def overset_interfaces(zone: Place) -> Iterator[Violation]:
    overset = [each for each in interfaces_of(zone) if views.connectivity_type(each) == "Overset"]
    return at_nodes(overset, "is an overset interface", "are overset interfaces")


@each_zone
def uncovered_faces(zone: Place) -> Iterator[Violation]:
    sides = uncovered_sides(zone_graph_of(zone.root.node).zone_at(zone))
    if sides is None:
        raise CgnsError("its uncovered faces are not known", path=zone.path)
    if len(sides):
        region = Region(zone.path, load_zone(zone).side_location, sides=sides)
        message = f"{zone.node.name} has {counted(len(sides), 'boundary face')} without a BC or an interface"
        yield Violation(message, regions=[region])


def _is_single_vertex(bc: Place) -> bool:
    is_list = point_set_name(bc) == "PointList" and views.grid_location(bc) == "Vertex"
    return is_list and point_set_nodes(bc.node)[0].shape[1:] == (1,)
