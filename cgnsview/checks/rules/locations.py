"""Rules that a GridLocation, or the extent of a subregion, is valid for its node and its zone."""

from collections.abc import Iterator
from functools import partial

from cgnsview.checks.helpers.patches import LOCATED, SOLUTIONS, dimension_of
from cgnsview.checks.rule import Blocked, Fix, Scope, Severity, Violation, WriterPattern, ZonePart, rule
from cgnsview.mesh.regions.interpolation_data import is_interpolation_data
from cgnsview.mesh.regions.locate import extent_owner
from cgnsview.mesh.zones.loading import Zone, load_zone
from cgnsview.sids import cpex45, views
from cgnsview.sids.enumerations import GRID_LOCATIONS
from cgnsview.sids.views import INTERFACE_LABELS
from cgnsview.tree import edits
from cgnsview.tree.place import Place, join

Verdict = tuple[Severity, str] | None
_DATA_ON_FACES = WriterPattern(
    "Data sets are at FaceCenter, but their BCs are not; give each data set its own point set"
)


@rule(
    "bad-grid-location",
    Severity.ERROR,
    (*LOCATED, "ArbitraryGridMotion_t"),
    needs=ZonePart.ELEMENTS,
    fixes="Change EdgeCenter to FaceCenter in an interface of a 2-D unstructured zone. This is unsafe.",
    scope=Scope.OUTLINE,
)
def bad_grid_location(place: Place) -> Iterator[Violation]:
    """A GridLocation does not exist in its zone, or is not allowed for its kind of node.

    IFaceCenter, JFaceCenter and KFaceCenter need a structured zone with that direction. Holes must be at
    Vertex or CellCenter. A solution on the faces or edges of an unstructured zone needs a point set that
    lists those faces or edges. If the meaning is still clear, as for an abutting interface at CellCenter, the
    finding is a warning. The official library refuses an interface at EdgeCenter, so an interface on edges
    must use FaceCenter.
    """
    stated = views.first(place.node, "GridLocation_t")
    if stated is None or place.enclosing("Zone_t") is None or is_interpolation_data(place.node):
        return
    if cpex45.is_solution(place.node):
        return
    location = views.grid_location(place)
    if location not in GRID_LOCATIONS or not views.text(stated):
        raise Blocked
    zone = load_zone(place)
    if verdict := _in_zone(location, zone) or _for_node(location, place, zone):
        path, fix = join(place.path, stated.name), None
        on_edges = place.node.label == "GridConnectivity_t" and location == "EdgeCenter"
        if on_edges and zone.cell_dimension == 2 and not zone.structured:
            edit = partial(edits.set_value, path=path, value="FaceCenter")
            reason = "A program that reads the file without the official library may expect EdgeCenter."
            fix = Fix("Set GridLocation to FaceCenter", edit, reason)
        on_faces = place.node.label == "BCDataSet_t" and location == "FaceCenter" and zone.structured
        pattern = _DATA_ON_FACES if on_faces and verdict[0] is Severity.WARNING else None
        message = f"GridLocation is {location}, but {verdict[1]}"
        yield Violation(message, path, verdict[0], fix=fix, pattern=pattern)


def _in_zone(location: str, zone: Zone) -> Verdict:
    if location != "Vertex" and not location.endswith("Center"):
        return (
            Severity.WARNING,
            "a reader needs to know where the points are; choose Vertex, or a location such as CellCenter",
        )
    if location[0] in "IJK" and not zone.structured:
        return Severity.ERROR, "an unstructured zone has no index directions; use FaceCenter"
    if location[0] in "IJK" and "IJK".index(location[0]) >= zone.index_dimension:
        return Severity.ERROR, f"the zone has no {location[0].lower()} direction"
    return None


def _for_node(location: str, place: Place, zone: Zone) -> Verdict:
    label, has_set = place.node.label, views.has_point_set(place.node)
    plain = location in ("Vertex", "CellCenter")
    if label == "OversetHoles_t" and not plain:
        return Severity.ERROR, "a hole is made of vertices or cells; use Vertex or CellCenter"
    if label in (*SOLUTIONS, "ArbitraryGridMotion_t") and not (plain or has_set or location[0] in "IJK"):
        if dimension_of(location, zone.cell_dimension) == zone.cell_dimension:
            return (
                Severity.WARNING,
                f"in a {zone.cell_dimension}-D zone that location means the cells; use CellCenter",
            )
        entities = "edges" if location == "EdgeCenter" else "faces"
        advice = "add a PointList or PointRange"
        if zone.structured and entities == "faces":
            advice = "use IFaceCenter, JFaceCenter or KFaceCenter"
        return Severity.ERROR, f"the node does not say which {entities} its values belong to; {advice}"
    if label == "GridConnectivity_t":
        kind = views.connectivity_type(place)
        if location == "EdgeCenter":
            return (
                Severity.ERROR,
                "the official library refuses an interface at that location; use FaceCenter or Vertex",
            )
        if kind == "Overset" and not plain:
            return Severity.WARNING, "an overset interface must be at Vertex or CellCenter"
        if kind.startswith("Abutting") and location == "CellCenter":
            return Severity.WARNING, "an abutting interface must be at Vertex or on faces"
    if label in ("BCDataSet_t", "ZoneSubRegion_t") and not has_set:
        owner = extent_owner(place)
        if (inherited := views.grid_location(owner)) != location:
            return (
                Severity.WARNING,
                f"the GridLocation of {owner.node.name} is {inherited}; give this node its own point set",
            )
    return None


@rule(
    "bad-region-dimension",
    Severity.ERROR,
    "ZoneSubRegion_t",
    needs=ZonePart.ELEMENTS,
    blocked_by="bad-grid-location",
)
def bad_region_dimension(place: Place) -> Iterator[Violation]:
    """A subregion's RegionCellDimension does not match its zone or its GridLocation.

    RegionCellDimension must be at most the cell dimension of the zone, and at least the dimension of the
    entries: a line has no faces, and a surface in a 3-D zone has no cells. If the dimension of the entries is
    too high, the finding is a warning.
    """
    values, zone = views.integers(place.node), load_zone(place)
    if len(values) != 1:
        return
    highest = max(zone.cell_dimension, (views.base_dimensions(place) or (0,))[0])
    location = views.grid_location(place)
    found = f"RegionCellDimension is {values[0]}"
    if not 0 <= values[0] <= highest:
        yield Violation(
            f"{found}, but cannot be above the zone's cell dimension, {highest}, or below 0", entry=0
        )
    elif values[0] < (
        needed := min(
            dimension_of(location, zone.cell_dimension), zone.cell_dimension - (location[0] in "IJK")
        )
    ):
        message = (
            f"{found}, but entries at {location} are {needed}-D; correct RegionCellDimension or GridLocation"
        )
        yield Violation(message, severity=Severity.WARNING, entry=0)


@rule("ambiguous-region-name", Severity.WARNING, "ZoneSubRegion_t")
def ambiguous_region_name(place: Place) -> Iterator[Violation]:
    """A subregion names an interface, and several of the zone's interfaces have that name.

    A zone may have a ZoneGridConnectivity for each time step. Readers take the first match.
    """
    pointer = place.child("GridConnectivityRegionName")
    if pointer is None or place.parent is None:
        return
    name, groups = views.text(pointer.node), place.parent.node.labelled("ZoneGridConnectivity_t")
    holders = [
        group.name for group in groups if (node := group.child(name)) and node.label in INTERFACE_LABELS
    ]
    if len(holders) > 1:
        message = f"'{name}' is in both {holders[0]} and {holders[1]}; rename one of the two interfaces"
        yield Violation(message, pointer.path)
