"""The graph of zones and interfaces in a tree. Each interface is read once and paired with its opposite."""

from __future__ import annotations

from collections.abc import Hashable
from functools import cached_property, lru_cache

import numpy as np

from cgnsview.mesh.core.index_range import IndexRange
from cgnsview.mesh.core.region import Location, Region
from cgnsview.mesh.interfaces.near_match import NearMatch
from cgnsview.mesh.interfaces.periodic import periodic_place
from cgnsview.mesh.interfaces.transforms import Transform, identity
from cgnsview.mesh.regions.entries import sides_of
from cgnsview.mesh.regions.locate import Located, find_donor, locate
from cgnsview.mesh.regions.near_match import near_match_data
from cgnsview.mesh.regions.point_sets import has_spare_rows, point_set_nodes
from cgnsview.mesh.zones.ghost_cells import ghost_cells_of
from cgnsview.mesh.zones.loading import MeshError, StructuredZone, Zone, load_zone, zones
from cgnsview.sids import views
from cgnsview.sids.enumerations import CONNECTIVITY_TYPES, canonical
from cgnsview.sids.views import INTERFACE_LABELS
from cgnsview.tree.memo import memo
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.progress import checkpoint

_MESH_LABELS = ("ZoneType_t", "GridCoordinates_t", "Elements_t", "DimensionalUnits_t")


class ZoneGraph:
    """The zones of one tree and their interfaces. It holds no large array, and is filled on demand."""

    def __init__(self, root: Node) -> None:
        self.root = root
        self._graph_zones: dict[str, GraphZone] = {}
        self._named: dict[tuple[str, str], GraphZone | None] = {}

    def zone_at(self, zone: Place) -> GraphZone:
        known = self._graph_zones.get(zone.path)
        return known or self._graph_zones.setdefault(zone.path, GraphZone(self, zone))

    def donor_of(self, interface: Interface) -> GraphZone | None:
        key = interface.graph_zone.base, interface.donor_name
        if key not in self._named:
            zone = find_donor(interface.place)
            self._named[key] = self.zone_at(zone) if zone else None
        return self._named[key]

    def interfaces(self) -> list[Interface]:
        return [
            interface for zone in zones(self.root) for interface in self.zone_at(zone).interfaces.values()
        ]

    @cached_property
    def incoming(self) -> dict[GraphZone | None, list[Interface]]:
        """All interfaces by their donor zone.

        This reads every zone, so use it only after an error is found.
        """
        return _by_donor(self.interfaces())


class GraphZone:
    """A zone in the `ZoneGraph`, with its interfaces."""

    def __init__(self, graph: ZoneGraph, place: Place) -> None:
        self.graph = graph
        self.place = place
        self.path = place.path
        self.base, _, self.name = place.path.rpartition("/")
        self.structured = views.zone_type(place) == "Structured"
        self.ghosts = ghost_cells_of(place)
        self._block: Zone | None = None
        # Cached results for this zone in this tree.
        self.known: dict[str, object] = {}

    @property
    def zone(self) -> Zone:
        """Raises `MeshError` if the zone has no usable sizes."""
        zone = self._block or load_zone(self.place)
        # An unstructured zone is not cached, because that would keep its points and cells in memory.
        self._block = zone if self.structured else None
        return zone

    @cached_property
    def shape(self) -> tuple[int, ...]:
        """The vertex counts to which the ranges of a block refer. It is empty for any other zone."""
        try:
            zone = self.zone
        except MeshError:
            return ()
        if not isinstance(zone, StructuredZone):
            return ()
        return zone.ghosts.range_shape if zone.ghosts else zone.shape

    @cached_property
    def measurable(self) -> bool:
        """Whether the zone's coordinates and cells could all be read."""
        try:
            zone = self.zone
        except MeshError:
            return False
        return zone.complete and not any(issue.lost for issue in zone.issues)

    @cached_property
    def stamp(self) -> tuple[object, ...]:
        """A cache key that stays equal across edits for as long as the zone's mesh is unchanged."""
        node, base = self.place.node, self.place.parent
        units = base and base.node.child("DimensionalUnits")
        return (node.data, units, self.ghosts, *node.labelled(*_MESH_LABELS))

    @cached_property
    def groups(self) -> dict[str, list[Interface]]:
        """The interfaces by the path of their ZoneGridConnectivity_t node."""
        checkpoint()
        groups = self.place.children("ZoneGridConnectivity_t")
        return {
            group.path: [Interface(self, place) for place in group.children(*INTERFACE_LABELS)]
            for group in groups
        }

    @cached_property
    def interfaces(self) -> dict[str, Interface]:
        return {interface.path: interface for group in self.groups.values() for interface in group}

    @cached_property
    def by_donor(self) -> dict[GraphZone | None, list[Interface]]:
        return _by_donor(list(self.interfaces.values()))

    def name_from(self, other: GraphZone) -> str:
        """The donor name that an interface of `other` must use to refer to this zone."""
        return self.name if self.base == other.base else self.path.lstrip("/")


class Interface:
    """One side of an interface, as stored. `index_checks.index_issue_of` checks its indices.

    `owner` is the zone that has the node. `donor` is the zone that the node names, or None if that is
    missing.
    """

    def __init__(self, graph_zone: GraphZone, place: Place) -> None:
        node = place.node
        self.graph_zone = graph_zone
        self.place = place
        self.path = place.path
        self.donor_name = views.text(node)
        self.donor = graph_zone.graph.donor_of(self)
        self.near_match = _near_match(graph_zone, self.donor, node)
        self.ranged = node.label == "GridConnectivity1to1_t" and not self.near_match
        self.periodic = periodic_place(place)
        self.kind = "Abutting1to1"
        self.own_range = self.donor_range = None
        # Empty if the node holds no integers.
        self.transform: Transform = ()
        # The name of the child that gives the donor's points or cells, if there is one.
        self.donor_set = "PointRangeDonor"
        # Cached results for this interface in this tree.
        self.known: dict[str, object] = {}
        if self.ranged:
            self.own_range = _range_in(graph_zone, node.child("PointRange"))
            self.donor_range = _range_in(self.donor, node.child("PointRangeDonor"))
            stored, dimension = node.child("Transform"), len(self.own_range.begin) if self.own_range else 0
            self.transform = tuple(views.integers(stored)) if stored else identity(dimension)
        elif self.near_match:
            self.kind = "Abutting"
        else:
            stated = views.connectivity_type(place)
            self.kind = canonical(stated, CONNECTIVITY_TYPES) or stated
            self.donor_set = next((child.name for child in point_set_nodes(node, donor=True)), "")
        # Whether each of its points or faces is paired with one point or face of the donor.
        self.paired = self.kind == "Abutting1to1" and self.donor_set.startswith("Point")

    @property
    def donor_is_assumed(self) -> bool:
        """Whether the donor was found in another base, which its name does not say."""
        return (
            self.donor is not None and self.donor.base != self.graph_zone.base and "/" not in self.donor_name
        )

    def with_donor(self, donor: GraphZone) -> Interface:
        """The interface as it would be if it named `donor`."""
        node = self.place.node
        renamed = Node(node.name, node.label, donor.name_from(self.graph_zone), node.children)
        return Interface(self.graph_zone, Place(renamed, self.place.parent))

    def located(self, donor: bool = False) -> Located:
        return locate(self.place, donor)

    @cached_property
    def own_key(self) -> Hashable | None:
        """Equal for interfaces that name the same points or faces of one zone, in any order."""
        return self.own_range.forwards if self.own_range else _key(self.located())

    @cached_property
    def donor_key(self) -> Hashable | None:
        return self.donor_range.forwards if self.donor_range else _key(self.located(donor=True))

    @cached_property
    def opposite(self) -> Interface | None:
        """The 1-to-1 or near-matching interface that describes the same connection from the donor zone.

        An exact mirror is preferred. Otherwise, one of the two point sets must be the same.
        """
        if self.donor is None or not (self.paired or self.near_match):
            return None
        back = self.donor.by_donor.get(self.graph_zone, ())
        if self.near_match:
            return next((each for each in back if each.near_match and self.mirrors(each)), None)
        others = [other for other in back if other.paired and other.ranged == self.ranged]
        for other in others:
            if self.mirrors(other) and (other is not self or self.periodic is None):
                return other
        # A candidate that exactly mirrors another interface of this zone is already taken.
        siblings = [each for each in self.graph_zone.by_donor[self.donor] if each.paired]
        near = (other for other in others if other is not self and self.meets(other))
        return next((other for other in near if not any(map(other.mirrors, siblings))), None)

    def mirrors(self, other: Interface) -> bool:
        """Whether `other` has the same two point sets, with own and donor exchanged."""
        same = self.own_key == other.donor_key and self.donor_key == other.own_key
        return same and self.own_key is not None and self.donor_key is not None

    def meets(self, other: Interface) -> bool:
        """Whether `other` has at least one of the two point sets, with own and donor exchanged."""
        pairs = (self.own_key, other.donor_key), (self.donor_key, other.own_key)
        return any(ours is not None and ours == theirs for ours, theirs in pairs)


def zone_graph_of(root: Node) -> ZoneGraph:
    return memo(root, "interfaces", (), lambda: ZoneGraph(root))


def graph_zone_of(place: Place) -> GraphZone | None:
    zone = None
    while place.parent:
        zone = zone or (place if place.node.label == "Zone_t" else None)
        place = place.parent
    return zone_graph_of(place.node).zone_at(zone) if zone else None


def interface_at(place: Place) -> Interface | None:
    """The interface at or above `place`, if it is in a ZoneGridConnectivity_t node of a zone."""
    above, graph_zone = (
        place if place.node.label in INTERFACE_LABELS else place.enclosing(*INTERFACE_LABELS),
        graph_zone_of(place),
    )
    return graph_zone.interfaces.get(above.path) if above and graph_zone else None


def interfaces_in(group: Place) -> list[Interface]:
    """The interfaces under a ZoneGridConnectivity_t node."""
    graph_zone = graph_zone_of(group)
    return graph_zone.groups.get(group.path, []) if graph_zone else []


def entry_ids(zone: Zone, region: Region) -> np.ndarray:
    """An integer for each entry, which does not depend on whether a range or a list names it."""
    listed = region.ids if region.ids is not None else region.numbers
    if listed is not None:
        return listed.astype(np.int64)
    if region.location is Location.VERTEX and region.boxes and isinstance(zone, StructuredZone):
        return region.boxes[0].flat(zone.shape)
    return sides_of(zone, region).keys


def _key(located: Located) -> Hashable | None:
    if located.zone is None or located.region is None or not located.complete:
        return None
    ids = np.sort(entry_ids(located.zone, located.region))
    return located.region.location, len(ids), hash(ids.tobytes())


def read_range(node: Node | None) -> IndexRange | None:
    """Read an IndexRange_t node. This is a fast path that checks less than `read_point_set`."""
    values = views.numbers(node, "iu")
    if values is None or values.size not in (2, 4, 6):
        return None
    return _decoded_range(values.tobytes("F"), values.dtype, values.shape == (2, 3))


@lru_cache(maxsize=4096)
def _decoded_range(stored: bytes, dtype: np.dtype, transposed: bool) -> IndexRange:
    values = tuple(np.frombuffer(stored, dtype).tolist())
    if transposed:
        return IndexRange(values[::2], values[1::2])
    return IndexRange(values[: len(values) // 2], values[len(values) // 2 :])


def _range_in(graph_zone: GraphZone | None, node: Node | None) -> IndexRange | None:
    """The range without its spare rows, if those hold nothing."""
    vertices = read_range(node)
    if graph_zone is None or node is None or vertices is None or not graph_zone.structured:
        return vertices
    rows = next(iter(graph_zone.place.node.shape), 0)
    if len(vertices.begin) <= rows:
        return vertices
    # The donor range of a near-matching interface is a DataArray_t.
    spare = has_spare_rows(node, rows) or (node.label == "DataArray_t" and len(vertices.begin) > rows)
    if rows and spare and {*vertices.begin[rows:], *vertices.end[rows:]} <= {0, 1}:
        return IndexRange(vertices.begin[:rows], vertices.end[:rows])
    return vertices


def _near_match(graph_zone: GraphZone, donor: GraphZone | None, interface: Node) -> NearMatch | None:
    data = near_match_data(interface)
    if data is None:
        return None
    own = _range_in(graph_zone, interface.child("PointRange"))
    dimension, stored = len(own.begin) if own else 0, data.child("Transform")
    transform = tuple(views.integers(stored))[:dimension] if stored else identity(dimension)
    ratios = views.numbers(data.child("NMRatio"))
    return NearMatch(
        own,
        _range_in(donor, data.child("PointRangeDonor")),
        transform,
        () if ratios is None else tuple(ratios.ravel().tolist()),
    )


def _by_donor(interfaces: list[Interface]) -> dict[GraphZone | None, list[Interface]]:
    found: dict[GraphZone | None, list[Interface]] = {}
    for interface in interfaces:
        found.setdefault(interface.donor, []).append(interface)
    return found
