"""Works on several zones at once, where they are large enough to keep threads busy."""

import math
from collections.abc import Callable, Sequence
from typing import TypeVar

from cgnsview.mesh.zones.base import BaseZone
from cgnsview.parallel.threads import thread_map
from cgnsview.tree.progress import steps

Z = TypeVar("Z", bound=BaseZone)
R = TypeVar("R")

# On smaller zones most of the time is Python's, and threads would only wait for each other.
_FEWEST_MEAN_VERTICES = 20_000
# What an operation may need while it works on a zone of tetrahedra.
_BYTES_PER_VERTEX = 2000


def map_zones(function: Callable[[Z], R], zones: Sequence[Z]) -> list[R]:
    """The results in the order of `zones`. Calls must not change anything that they share."""
    sizes = [math.prod(zone.declared_vertices) for zone in zones]
    # A zone that is most of the mesh is better served by the threads of its own boundary and survey.
    if len(zones) < 2 or sum(sizes) < max(_FEWEST_MEAN_VERTICES * len(zones), 1.5 * max(sizes)):
        return [function(zone) for zone in steps(zones)]
    return list(thread_map(function, zones, _BYTES_PER_VERTEX * max(sizes)))
