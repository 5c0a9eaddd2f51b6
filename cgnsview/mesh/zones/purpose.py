"""Recognises trees that are not meant as a solver's mesh, so that checks do not ask them for more."""

from cgnsview.mesh.zones.loading import Zone, zones
from cgnsview.sids import views
from cgnsview.tree.memo import memo
from cgnsview.tree.node import Node


def is_connectivity_only(root: Node) -> bool:
    """Whether the file only says how zones connect, and leaves the grid to another file."""

    def decide() -> bool:
        children: list[Node] = []
        # Usually the first zone decides, and the others need not be read.
        for zone in zones(root):
            # A broken link or a mislabelled node may be the grid.
            if any(
                each.error or "GridCoordinates" in f"{each.name} {each.label}" for each in zone.node.children
            ):
                return False
            children += zone.node.children
        if any(child.label == "ZoneSubRegion_t" and child.child("ZoneRole") for child in children):
            return True
        labels = {child.label for child in children if child.children}
        return "ZoneGridConnectivity_t" in labels and labels.isdisjoint(("FlowSolution_t", "Elements_t"))

    return memo(root, "connectivity only", (), decide)


def is_surface_output(zone: Zone) -> bool:
    """Whether the zone holds a solution on a surface or a curve, and has no BC or interface."""
    node = zone.place.node
    set_up = any(group.children for group in node.labelled("ZoneBC_t", "ZoneGridConnectivity_t"))
    in_space = zone.cell_dimension < (views.base_dimensions(zone.place) or (0, 0))[1]
    return in_space and not set_up and views.first(node, "FlowSolution_t") is not None
