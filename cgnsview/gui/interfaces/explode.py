"""Computes the offset of each zone for the exploded view."""

import numpy as np

from cgnsview.mesh.interfaces.graph import GraphZone, zone_graph_of
from cgnsview.mesh.interfaces.patches import box_of
from cgnsview.mesh.interfaces.transforms import sides
from cgnsview.mesh.zones.loading import StructuredZone, zones
from cgnsview.mesh.zones.structured_topology import SMALL
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.node import Node
from cgnsview.tree.progress import steps

_MAX_POINTS = 50_000


def exploded_offsets(root: Node) -> dict[str, np.ndarray]:
    """Each zone's offset at full explosion, which doubles the zone's distance from the centre."""
    graph = zone_graph_of(root)
    graph_zones = [graph.zone_at(zone) for zone in zones(root)]
    boxes = {graph_zone: box for graph_zone in steps(graph_zones) if (box := _bounds(graph_zone)) is not None}
    if not boxes:
        return {}
    centre = np.mean([box.mean(axis=0) for box in boxes.values()], axis=0)
    offsets = {graph_zone: box.mean(axis=0) - centre for graph_zone, box in boxes.items()}
    extents = {graph_zone: box[1] - box[0] for graph_zone, box in boxes.items()}
    # An overset body grid would stay inside its background grid, so it moves out along the shortest axis.
    for graph_zone in sorted(boxes, key=lambda each: -extents[each].max()):
        donors = [
            interface.donor
            for interface in graph_zone.interfaces.values()
            if interface.kind == "Overset" and interface.donor in boxes
        ]
        background = max(
            (each for each in donors if each), key=lambda each: extents[each].max(), default=graph_zone
        )
        if extents[background].max() > extents[graph_zone].max():
            axis = extents[background].argmin()
            distance = extents[background][axis] + extents[graph_zone][axis] + 0.5 * extents[graph_zone].max()
            offsets[graph_zone] = offsets[background] + distance * np.eye(3)[axis]
    return {graph_zone.path: offset for graph_zone, offset in offsets.items()}


def _bounds(graph_zone: GraphZone) -> np.ndarray | None:
    try:
        zone = graph_zone.zone
        if isinstance(zone, StructuredZone) and zone.vertex_count > SMALL:
            zone.require_points()
            points = np.concatenate(
                [zone.points_in(box_of(side)).reshape(-1, 3) for side in sides(zone.shape)]
            )
        else:
            points = zone.points()
    except CgnsError:
        return None
    points = points[:: len(points) // _MAX_POINTS + 1]
    points = points[(np.abs(points) < 1e30).all(axis=1)]
    return np.array([points.min(axis=0), points.max(axis=0)]) if len(points) else None
