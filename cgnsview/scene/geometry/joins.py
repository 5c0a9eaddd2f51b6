"""Finds the interfaces whose faces lie inside the mesh, because they match a zone that is drawn."""

from collections import Counter
from collections.abc import Container, Iterable, Mapping
from itertools import product

import numpy as np

from cgnsview.mesh.core.index_range import IndexRange
from cgnsview.mesh.core.region import Box
from cgnsview.mesh.interfaces import transforms
from cgnsview.mesh.interfaces.gaps import GapLevel, gap_of
from cgnsview.mesh.interfaces.graph import Interface, graph_zone_of
from cgnsview.mesh.interfaces.index_checks import index_issue_of
from cgnsview.mesh.interfaces.patches import ROUNDINGS, box_of
from cgnsview.mesh.zones.loading import StructuredZone, Zone
from cgnsview.mesh.zones.masks import plane_region
from cgnsview.mesh.zones.structured_topology import SMALL
from cgnsview.sids import views
from cgnsview.sids.views import INTERFACE_LABELS
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.memo import memo
from cgnsview.tree.node import Node
from cgnsview.tree.place import parent_of

# Reading a face across i touches every page of a block's coordinates.
_MANY_VERTICES = 200_000
_MANY_ZONES = 200


# The path of an interface, or the faces of one whole side of a block.
Join = str | Box


def interface_nodes(zone: Zone) -> dict[str, Node]:
    """The zone's interfaces by path, without reading their children."""
    groups = zone.place.node.labelled("ZoneGridConnectivity_t")
    return {
        f"{zone.path}/{group.name}/{node.name}": node
        for group in groups
        for node in group.labelled(*INTERFACE_LABELS)
    }


def joins_of(zone: Zone, neighbours: Mapping[str, Zone], faulty: frozenset[str]) -> frozenset[Join]:
    """Where valid interfaces join the zone to one of the `neighbours`, which are given by path."""
    nodes = interface_nodes(zone)
    if not nodes or zone.cell_dimension < 3:
        return frozenset()
    is_quick = len(neighbours) > _MANY_ZONES and faulty.isdisjoint(nodes)
    if is_quick and (sides := _joined_sides(zone, nodes.values(), neighbours)):
        return sides
    return _joined_interfaces(zone, neighbours, faulty)


def _joined_sides(
    zone: Zone, interfaces: Iterable[Node], neighbours: Mapping[str, Zone]
) -> frozenset[Box] | None:
    """The sides of a small block that have the same points as a side of a donor, if each interface has one.

    Most nodes of a file with thousands of blocks are below interfaces, and this reads none of them.
    """
    own = _sides_by_points(zone)
    joined: set[Box] = set()
    for name, count in Counter(map(views.text, interfaces)).items():
        donor = neighbours.get(f"{parent_of(zone.path)}/{name}")
        shared = own.keys() & _sides_by_points(donor).keys() if donor and donor is not zone else set()
        if len(shared) != count:
            return None
        joined.update(own[key] for key in shared)
    return frozenset(joined)


def _sides_by_points(zone: Zone) -> dict[int, Box]:
    """The faces of each side of a small block, by a hash of its points in any order."""
    if (
        not isinstance(zone, StructuredZone)
        or zone.vertex_count > SMALL
        or zone.ghosts
        or zone.cell_dimension < 3
    ):
        return {}

    def compute() -> dict[int, Box]:
        with np.errstate(invalid="ignore", over="ignore"):
            x, y, z = zone.points().T
            mixed = (x + 0.7548776662466927 * y + 0.5698402909980532 * z + 0.0).reshape(zone.shape, order="F")
        sides = {}
        for axis, end in product(range(3), (0, -1)):
            plane = plane_region(zone, axis, end % zone.shape[axis])
            assert plane
            sides[hash(np.sort(mixed.take(end, axis), axis=None).tobytes())] = plane.boxes[0]
        return sides

    return memo(zone.place.node, "sides by points", (zone.grid,), compute)


def _joined_interfaces(zone: Zone, neighbours: Container[str], faulty: Container[str]) -> frozenset[str]:
    graph_zone = graph_zone_of(zone.place)
    if graph_zone is None:
        return frozenset()
    return frozenset(
        path
        for path, interface in graph_zone.interfaces.items()
        if interface.donor and interface.donor.path in neighbours
        if interface.periodic is None and path not in faulty and _is_matching(interface)
    )


def _is_matching(interface: Interface) -> bool:
    try:
        if _is_large_and_meets_at_corners(interface):
            return True
        gap = gap_of(interface)
    except CgnsError:
        # The faces are drawn, and the checks report what cannot be read.
        return False
    return gap is not None and gap.level is GapLevel.MATCHING


def _is_large_and_meets_at_corners(interface: Interface) -> bool:
    """A quick test for large blocks. It misses a gap between the corners, which the checks do find."""
    own_range, donor_range = interface.own_range, interface.donor_range
    if not (interface.donor and own_range and donor_range and interface.graph_zone.structured):
        return False
    zone, donor = interface.graph_zone.zone, interface.donor.zone
    if not (isinstance(zone, StructuredZone) and isinstance(donor, StructuredZone)):
        return False
    if zone.vertex_count < _MANY_VERTICES or zone.ghosts or donor.ghosts or index_issue_of(interface):
        return False
    points = _corners(zone, own_range)
    partners = transforms.aligned(_corners(donor, donor_range), interface.transform)
    noise = ROUNDINGS * max(zone.precision, donor.precision) * np.abs(points).max()
    with np.errstate(invalid="ignore", over="ignore"):
        return bool(np.abs(points - partners).max() <= noise)


def _corners(zone: StructuredZone, vertices: IndexRange) -> np.ndarray:
    """The corners of a range, indexed [i, j, k, xyz]. Each is read alone, so that no face is read."""
    box = box_of(vertices)
    ends = [sorted({low, high}) for low, high in zip(box.low, box.high, strict=True)]
    rind = [before for before, _ in zone.coordinates.rind]
    stored = (np.add(corner, rind).tolist() for corner in product(*ends))
    points = [zone.coordinates.read_cached(tuple(slice(at, at + 1) for at in index)) for index in stored]
    return np.reshape(points, (*map(len, ends), 3))
