"""Lists the zones of a tree and loads them as geometry. `BaseZone` documents the methods of a zone."""

import threading
import weakref

from cgnsview.mesh.core.errors import MeshError, ReadIssue, ReadIssueKind
from cgnsview.mesh.zones.structured import StructuredZone
from cgnsview.mesh.zones.unstructured import UnstructuredZone
from cgnsview.sids import views
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place

__all__ = ["MeshError", "StructuredZone", "UnstructuredZone", "Zone", "load_zone", "zones"]

Zone = StructuredZone | UnstructuredZone
_in_use: weakref.WeakValueDictionary[tuple, Zone] = weakref.WeakValueDictionary()
_lock = threading.Lock()


def zones(root: Node) -> list[Place]:
    """Every zone of every base, in stored order."""
    return [zone for base in Place(root).children("CGNSBase_t") for zone in base.children("Zone_t")]


def hidden_zones(root: Node) -> list[str]:
    """The errors that may hide zones from `zones`, such as a broken link or a damaged base."""
    holders = [Place(root), *Place(root).children("CGNSBase_t")]
    places = [child for holder in holders for child in holder.children()]
    return [f"{at.path}: {at.node.error}" for at in places if at.node.error and at.node.label != "Zone_t"]


def load_zone(place: Place, grid: str | None = None, with_rind: bool = False) -> Zone:
    """The zone at or above `place`. No large array is read until something needs it.

    `grid` names another GridCoordinates_t child. `with_rind` makes rind vertices and cells part of the zone,
    which changes all ids, so regions do not apply to it. While you hold the result, other calls for the
    same zone of the same tree get it too, at no cost. Raises `MeshError` if the zone has no usable sizes.
    """
    zone = place.enclosing("Zone_t")
    if zone is None:
        raise MeshError(ReadIssue(ReadIssueKind.ZONE_SIZE, "the node is not in a zone"), place.path)
    key = (zone.root.node, zone.path, zone.node, grid, with_rind)
    if (loaded := _in_use.get(key)) is not None:
        return loaded
    sizes = views.zone_sizes(zone)
    if sizes is None:
        cause = ReadIssueKind.UNREADABLE if zone.node.error else ReadIssueKind.ZONE_SIZE
        message = zone.node.error or "the zone's value should be 3 integers for each index direction"
        raise MeshError(ReadIssue(cause, message), zone.path)
    if views.zone_type(zone) == "Structured":
        loaded = StructuredZone(zone, sizes, grid, with_rind)
    else:
        loaded = UnstructuredZone(zone, sizes[:1], grid, with_rind)
    with _lock:
        return _in_use.setdefault(key, loaded)
