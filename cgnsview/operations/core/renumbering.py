"""Applies a renumbering for an operation, and reports its concerns as losses and warnings."""

from collections.abc import Mapping

from cgnsview.mesh.edits.layout_conversion import POSITION_ARRAYS
from cgnsview.mesh.renumbering import ConcernKind, Renumbering, ZoneMap
from cgnsview.operations.core.result import OperationResult
from cgnsview.tree.errors import LinkedNodeError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place


def renumbered(root: Node, maps: Mapping[str, ZoneMap], *changes: str) -> OperationResult:
    """`root` with the zones at the paths in `maps` renumbered. A blocking concern raises `EditError`."""
    if not maps:
        return OperationResult(root)
    plan = Renumbering(root, maps)
    for concern in plan.of_kind(ConcernKind.BLOCKING):
        if (place := Place(root).find(concern.path)) and place.node.link:
            raise LinkedNodeError(f"it {concern.reason}", path=concern.path, link_path=concern.path)
    dropped = plan.of_kind(ConcernKind.LOST, ConcernKind.UNKNOWN)
    losses = [str(concern) for concern in dropped if not _is_position_array(Place(root).find(concern.path))]
    if len(losses) < len(dropped):
        changes += (f"Removed {' and '.join(POSITION_ARRAYS)}, which follow from the connectivity",)
    warnings = [str(concern) for concern in plan.of_kind(ConcernKind.ASSUMED)]
    return OperationResult(plan.apply(drop=True), changes, losses, warnings)


def _is_position_array(place: Place | None) -> bool:
    if place is None or place.parent is None:
        return False
    return place.node.name in POSITION_ARRAYS and place.parent.node.label == "Elements_t"
