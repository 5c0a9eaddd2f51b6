"""Limits the memory of cached geometry while many large zones are checked one after another."""

import math

from cgnsview.checks.engine.invalidation import TreeIndex, subtree
from cgnsview.sids.views import integers
from cgnsview.tree.place import Place

# A few hundred megabytes of points and cells. Below that, the cache saves reading a neighbour twice.
_MOST_VERTICES_AND_CELLS = 4_000_000


class MeshCacheLimit:
    """Tracks the zones whose geometry is cached on their nodes, and clears those caches at a size limit."""

    def __init__(self, index: TreeIndex) -> None:
        self._named: dict[str, list[Place]] = {}
        for zone in index.zones.values():
            self._named.setdefault(zone.node.name, []).append(zone)
        self._cached: set[Place] = set()
        self._size = 0.0

    def record_use(self, names: set[str]) -> None:
        """Record that the zones with these names were used. Clear all caches if the limit is exceeded."""
        used = {zone for name in names for zone in self._named.get(name, ())}
        self._size += sum(zone_size(zone) for zone in used - self._cached)
        self._cached |= used
        if self._size > _MOST_VERTICES_AND_CELLS:
            for place in (place for zone in self._cached for place in subtree(zone)):
                place.node.memos = None
                if place.node.data is not None:
                    place.node.data.memos = None
            self._cached, self._size = set(), 0


def zone_size(zone: Place) -> float:
    """The vertices and cells that the zone declares."""
    sizes = integers(zone.node)
    rows = len(sizes) // 3
    return (
        abs(math.prod(sizes[:rows], start=1.0) + math.prod(sizes[rows : 2 * rows], start=1.0))
        if rows in (1, 2, 3)
        else 0
    )
