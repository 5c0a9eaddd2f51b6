"""Converts the point set of a node to a checked region of its zone, in the stored location and order."""

from dataclasses import dataclass, replace

from cgnsview.mesh.core.errors import MeshError, ReadIssue, ReadIssueKind
from cgnsview.mesh.core.region import Region
from cgnsview.mesh.regions.locate_structured import structured_region
from cgnsview.mesh.regions.locate_unstructured import unstructured_region
from cgnsview.mesh.regions.near_match import near_match_data
from cgnsview.mesh.regions.point_sets import point_set_nodes, read_donor_range, read_point_set
from cgnsview.mesh.zones.loading import StructuredZone, Zone, load_zone
from cgnsview.sids import views
from cgnsview.sids.enumerations import plain
from cgnsview.sids.views import INTERFACE_LABELS
from cgnsview.tree.place import Place


@dataclass(frozen=True, eq=False)
class Located:
    """The region of a point set, and the issues found while reading it.

    `region` is None if nothing could be located. Otherwise it lacks only the entries that do not exist. If
    the result is `complete`, entry n corresponds to value n of the node's data or donor list.
    """

    zone: Zone | None
    region: Region | None
    issues: tuple[ReadIssue, ...]

    @property
    def complete(self) -> bool:
        return self.region is not None and not any(issue.lost for issue in self.issues)


def locate(place: Place, donor: bool = False) -> Located:
    """Locate the point set of a BC, interface, hole, subregion or solution. A bad set raises no error.

    A vertex set stays a set of vertices. A subregion that names a BC or an interface gets that node's set.
    """
    zone = None
    issues: list[ReadIssue] = []
    try:
        zone = load_zone(donor_zone(place) if donor else place)
        zone.require_points()
        owner = extent_owner(place)
        if donor and (data := near_match_data(owner.node)):
            point_set = read_donor_range(data, zone.index_dimension)
        else:
            point_set = read_point_set(owner, zone.index_dimension, donor)
        issues += point_set.issues
        if isinstance(zone, StructuredZone):
            if donor and point_set.grid_location.endswith("FaceCenter"):
                # IFaceCenter and the like describe the own side. The donor's faces may have another normal.
                point_set = replace(point_set, grid_location="FaceCenter")
            region = structured_region(zone, point_set, issues)
            if zone.ghosts and owner.node.label in ("BC_t", "BCDataSet_t", *INTERFACE_LABELS):
                region = replace(region, boxes=tuple(map(zone.placed, region.boxes)))
        else:
            region = unstructured_region(zone, point_set, owner, issues)
    except MeshError as error:
        return Located(zone, None, (*issues, error.issue))
    return Located(zone, region if region.size else None, tuple(issues))


def find_donor(interface: Place) -> Place | None:
    """The donor zone. A name that its base lacks means the one zone of that name in the other bases.

    Cassiopee names donors in this way.
    """
    name = views.text(interface.node)
    if zone := views.find_zone(interface, name):
        return zone
    elsewhere, base = zones_named(interface, name), interface.enclosing("CGNSBase_t")
    if len(elsewhere) != 1 or base is None:
        return None
    misspelt = any(plain(child.name) == plain(name) for child in base.node.children)
    return None if misspelt else elsewhere[0]


def zones_named(place: Place, name: str) -> list[Place]:
    """The zones of this name in all the bases of the file."""
    return [zone for base in place.root.children("CGNSBase_t") if (zone := base.child(name, "Zone_t"))]


def donor_zone(join: Place) -> Place:
    name = views.text(join.node)
    zone = find_donor(join)
    if zone is None:
        raise MeshError(
            ReadIssue(ReadIssueKind.NO_DONOR, f"the donor zone '{name}' is not in the file"), join.path
        )
    return zone


def extent_owner(place: Place) -> Place:
    """The node whose point set applies: `place`, or the BC or interface that it takes its extent from."""
    node = place.node
    if node.label not in ("BCDataSet_t", "ZoneSubRegion_t") or point_set_nodes(node):
        return place
    if node.label == "BCDataSet_t":
        return place.parent or place
    zone = place.enclosing("Zone_t")
    for pointer, group, labels in (
        ("BCRegionName", "ZoneBC_t", ("BC_t",)),
        ("GridConnectivityRegionName", "ZoneGridConnectivity_t", INTERFACE_LABELS),
    ):
        name = views.text(node.child(pointer))
        holder_name, _, own_name = name.rpartition("/")
        holders = zone.children(group) if zone and name else []
        # Several holders may have a child of that name, so the one that the path names comes first.
        for holder in sorted(holders, key=lambda each: each.node.name != holder_name.rpartition("/")[2]):
            found = holder.child(own_name)
            if found and found.node.label in labels:
                return found
        if name:
            raise MeshError(
                ReadIssue(ReadIssueKind.NO_POINT_SET, f"{pointer} '{name}' is not in the zone", pointer),
                place.path,
            )
    return place
