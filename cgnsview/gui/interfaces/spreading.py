"""Computes the offset of each zone for the exploded view."""

import numpy as np

from cgnsview.mesh.interfaces.joins import Member, network_of
from cgnsview.mesh.interfaces.patches import box_of
from cgnsview.mesh.interfaces.transforms import sides
from cgnsview.mesh.lattice import SMALL
from cgnsview.mesh.zone import StructuredZone, zones
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.node import Node
from cgnsview.tree.progress import steps

_MOST_POINTS = 50_000


def spread_of(root: Node) -> dict[str, np.ndarray]:
    """Each zone's offset at full explosion, which doubles the zone's distance from the centre."""
    network = network_of(root)
    members = [network.member(zone) for zone in zones(root)]
    boxes = {member: box for member in steps(members) if (box := _bounds(member)) is not None}
    if not boxes:
        return {}
    middle = np.mean([box.mean(axis=0) for box in boxes.values()], axis=0)
    offsets = {member: box.mean(axis=0) - middle for member, box in boxes.items()}
    extents = {member: box[1] - box[0] for member, box in boxes.items()}
    # An overset body grid would stay inside its background grid, so it moves out along the shortest axis.
    for member in sorted(boxes, key=lambda each: -extents[each].max()):
        donors = [
            join.donor for join in member.joins.values() if join.kind == "Overset" and join.donor in boxes
        ]
        host = max((each for each in donors if each), key=lambda each: extents[each].max(), default=member)
        if extents[host].max() > extents[member].max():
            axis = extents[host].argmin()
            lift = extents[host][axis] + extents[member][axis] + 0.5 * extents[member].max()
            offsets[member] = offsets[host] + lift * np.eye(3)[axis]
    return {member.path: offset for member, offset in offsets.items()}


def _bounds(member: Member) -> np.ndarray | None:
    try:
        zone = member.zone
        if isinstance(zone, StructuredZone) and zone.vertex_count > SMALL:
            zone.require_points()
            points = np.concatenate(
                [zone.points_in(box_of(side)).reshape(-1, 3) for side in sides(zone.shape)]
            )
        else:
            points = zone.points()
    except CgnsError:
        return None
    points = points[:: len(points) // _MOST_POINTS + 1]
    points = points[(np.abs(points) < 1e30).all(axis=1)]
    return np.array([points.min(axis=0), points.max(axis=0)]) if len(points) else None
