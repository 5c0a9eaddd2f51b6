"""Interfaces that a reader does not use."""

from collections.abc import Callable

from cgnsview.mesh.regions.entries import vertex_flags
from cgnsview.mesh.regions.locate import find_donor, locate
from cgnsview.mesh.zones.loading import UnstructuredZone
from cgnsview.readers.detections.boundaries import at_nodes, interfaces_of
from cgnsview.readers.detections.scope import each_zone
from cgnsview.readers.profile import Detection
from cgnsview.sids import views
from cgnsview.tree.memo import memo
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


def rotates_face_vertices(interface: Place) -> bool:
    """Whether it is a periodic rotation of vertices, in a zone where such a rotation moves whole faces."""
    zone = interface.enclosing("Zone_t")
    if zone is None or not _is_rotation(interface):
        return False
    rotations = (each for each in interfaces_of(zone) if _is_rotation(each))
    return memo(zone.node, "rotates faces", (), lambda: any(map(_holds_faces, rotations)))


def _is_rotation(interface: Place) -> bool:
    place = interface.find("GridConnectivityProperty/Periodic/RotationAngle")
    angles = views.numbers(place.node) if place else None
    return angles is not None and bool(angles.any()) and is_vertex_connection(interface)


def _holds_faces(interface: Place) -> bool:
    located = locate(interface)
    if not isinstance(zone := located.zone, UnstructuredZone) or located.region is None:
        return False
    flags = vertex_flags(zone, located.region)
    blocks = (block for section in zone.sections for block in section.blocks)
    faces = (block for block in blocks if block.dimension == zone.cell_dimension - 1)
    return any(flags[block.nodes].all(axis=1).any() for block in faces)


def is_vertex_connection(interface: Place) -> bool:
    return (
        interface.node.label == "GridConnectivity_t"
        and views.connectivity_type(interface) == "Abutting1to1"
        and views.grid_location(interface) == "Vertex"
    )


def interfaces_where(is_chosen: Callable[[Place], bool], one: str, several: str) -> Detection:
    return each_zone(lambda zone: at_nodes(list(filter(is_chosen, interfaces_of(zone))), one, several))
