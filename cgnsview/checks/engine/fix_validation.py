"""Removes a fix that cannot be applied, or that would change CPEX 45 high-order data.

Rules need not handle these cases. If a link or such data is near the finding, the fix is tried at once.
"""

from dataclasses import replace

from cgnsview.checks.engine.invalidation import subtree
from cgnsview.checks.rule import Rule, Violation, ZonePart
from cgnsview.mesh.regions.locate import find_donor
from cgnsview.sids import cpex45
from cgnsview.sids.views import INTERFACE_LABELS
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.memo import memo
from cgnsview.tree.place import Place


def with_validated_fix(rule: Rule, place: Place, violation: Violation) -> Violation:
    """`violation`, without its fix and with the reason in its message if the fix must not be offered."""
    if violation.fix is None:
        return violation
    subject = (place.find(violation.path) if violation.path else None) or place
    zone = subject.enclosing("Zone_t")
    protected = _cpex45_nodes(rule, zone) if zone else []
    if not protected and not _is_near_link(subject):
        return violation
    try:
        fixed = Place(violation.fix.edit(place.root.node))
    except CgnsError as error:
        return _without_fix(violation, f"{error.path}: {error.cause}" if error.path else error.cause)
    for before in protected:
        after = fixed.find(before.path)
        if after is None or after.node is not before.node:
            return _without_fix(violation, f"the zone's CPEX 45 high-order data depend on {before.path}")
    return violation


def _without_fix(violation: Violation, reason: str) -> Violation:
    return replace(violation, message=f"{violation.message} (no automatic fix: {reason})", fix=None)


def _cpex45_nodes(rule: Rule, zone: Place) -> list[Place]:
    """The nodes that a fix of `rule` has to leave as they are."""
    solutions = [each for each in zone.children("FlowSolution_t") if cpex45.is_solution(each.node)]
    # The order of an element's nodes means something else here, so the geometry cannot prove a fix.
    if ZonePart.COORDINATES in rule.needs and (solutions or cpex45.has_control_points(zone)):
        return [*solutions, *zone.children("Elements_t")]
    return solutions


def _is_near_link(place: Place) -> bool:
    """Whether a fix at `place` may have to change a linked node: in its zone, or in its donor zone."""
    interface = place.enclosing(*INTERFACE_LABELS)
    donor = find_donor(interface) if interface else None
    scopes = [place.enclosing("Zone_t") or place, *([donor] if donor else [])]
    return any(_holds_link(scope) or any(each.node.link for each in scope.lineage()) for scope in scopes)


def _holds_link(top: Place) -> bool:
    return memo(top.node, "holds link", (), lambda: any(place.node.link for place in subtree(top)))
