"""Attaches a fix that renumbers a zone to a finding, as safe, as unsafe, or not at all."""

from collections.abc import Callable
from dataclasses import replace

from cgnsview.checks.rule import Fix, Violation
from cgnsview.mesh.renumbering import ConcernKind, Renumbering, ZoneMap, dependencies, unknown_interpolation
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place


def with_renumbering_fix(
    violation: Violation, zone: Place, description: str, map_of: Callable[[Place], ZoneMap]
) -> Violation:
    """`map_of` is called again when the fix is made, with the zone as it is then."""
    path, read = zone.path, dependencies(zone)

    def plan(root: Node) -> Renumbering:
        return Renumbering(root, {path: map_of(Place(root).at(path))})

    def is_current(root: Node) -> bool:
        place = Place(root).find(path)
        return place is not None and dependencies(place) == read

    concerns = plan(zone.root.node).concerns
    violation = replace(violation, is_current=is_current)
    if concerns and concerns[0].kind is not ConcernKind.UNKNOWN:
        return replace(
            violation, message=f"{violation.message}. There is no automatic fix, because {concerns[0]}"
        )
    reason = ""
    if concerns:
        others = f" The same applies to {len(concerns) - 1:,} more." if len(concerns) > 1 else ""
        reason = f"{concerns[0]}, so it may be wrong afterwards.{others}"
    fix = Fix(description, lambda root: plan(root).apply(keep_unknown=bool(reason)), reason)
    return replace(violation, fix=fix)


def with_cell_order_caution(violation: Violation, zone: Place) -> Violation:
    """For a fix that reorders the nodes within cells: it is unsafe if unknown interpolants may use them."""
    path, found = zone.path, unknown_interpolation(zone)

    def is_current(root: Node) -> bool:
        place = Place(root).find(path)
        return place is not None and unknown_interpolation(place) == found

    fix = violation.fix
    if fix and fix.safe and found:
        reason = f"{found[0]} is not standard data, and may depend on the order of the nodes in these cells."
        fix = replace(fix, unsafe_reason=reason)
    return replace(violation, fix=fix, is_current=is_current)
