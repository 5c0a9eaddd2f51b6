"""The one renumbering: a caller says how a zone's indices map, and all that indexes the zone follows.

plan = Renumbering(root, {zone.path: BlockMap.reversing(zone, axis=2)})
for concern in plan.concerns:    # known before anything changes
    print(concern.kind, concern.path, concern.reason)
root = plan.apply()
"""

from cgnsview.mesh.renumbering.concerns import Concern, ConcernKind
from cgnsview.mesh.renumbering.plan import Renumbering, dependencies
from cgnsview.mesh.renumbering.structured import BlockMap
from cgnsview.mesh.renumbering.zone_map import ZoneMap

__all__ = ["BlockMap", "Concern", "ConcernKind", "Renumbering", "ZoneMap", "dependencies"]
