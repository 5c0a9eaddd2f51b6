"""The background job of Go To. Importing this module loads the mesh and scene packages."""

from dataclasses import dataclass, field

import numpy as np

from cgnsview.mesh.finding.destination import Destination, find_destination
from cgnsview.mesh.solutions.snapshot import at_step
from cgnsview.mesh.zones.loading import load_zone
from cgnsview.scene.compose.place_marker import PlaceMarker, place_marker
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place


@dataclass(frozen=True, eq=False)
class Arrival:
    destination: Destination
    marker: PlaceMarker = field(default_factory=lambda: PlaceMarker([], np.empty((0, 3))))


def arrive(root: Node, step: int | None, text: str, first: int, current: str) -> Arrival:
    """A moving mesh is searched where it is drawn, which is at the time `step`."""
    root = at_step(root, step)
    destination = find_destination(root, text, first, current)
    if destination.is_node:
        return Arrival(destination)
    return Arrival(destination, place_marker(load_zone(Place(root).at(destination.path)), destination))
