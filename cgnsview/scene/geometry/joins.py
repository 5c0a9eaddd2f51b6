"""Finds the interfaces whose faces lie inside the mesh, because they match a zone that is drawn."""

from collections.abc import Container, Iterable
from itertools import product

import numpy as np

from cgnsview.mesh.core.index_range import IndexRange
from cgnsview.mesh.interfaces import transforms
from cgnsview.mesh.interfaces.gaps import GapLevel, gap_of
from cgnsview.mesh.interfaces.graph import Interface, graph_zone_of
from cgnsview.mesh.interfaces.index_checks import index_issue_of
from cgnsview.mesh.interfaces.patches import ROUNDINGS, box_of
from cgnsview.mesh.zones.loading import StructuredZone, Zone
from cgnsview.tree.errors import CgnsError

# Reading a face across i touches every page of a block's coordinates.
_MANY_VERTICES = 200_000


def interface_paths(zone: Zone) -> Iterable[str]:
    graph_zone = graph_zone_of(zone.place)
    return graph_zone.interfaces if graph_zone else ()


def joined_interfaces(zone: Zone, neighbours: Container[str], faulty: Container[str]) -> frozenset[str]:
    """The paths of the zone's sound interfaces that join it to one of the zones `neighbours`."""
    graph_zone = graph_zone_of(zone.place)
    if graph_zone is None or zone.cell_dimension < 3:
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
