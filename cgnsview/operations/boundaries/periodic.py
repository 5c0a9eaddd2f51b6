"""Adds the periodic interfaces that a given rotation or translation implies."""

from collections.abc import Sequence

import numpy as np

from cgnsview.mesh.core.region import Sides
from cgnsview.mesh.interfaces.contacts import periodic_contacts
from cgnsview.mesh.interfaces.graph import zone_graph_of
from cgnsview.mesh.interfaces.new_interfaces import interfaces_for
from cgnsview.mesh.interfaces.periodic import ZERO, PeriodicTransform, Vector
from cgnsview.mesh.regions.bc_faces import bc_faces
from cgnsview.mesh.regions.entries import sides_of
from cgnsview.mesh.renumbering.changes import Changes
from cgnsview.mesh.zones.loading import load_zone
from cgnsview.operations.boundaries import editing
from cgnsview.operations.boundaries.bc_types import BcIndex
from cgnsview.operations.boundaries.covering import require_uncovered_sides
from cgnsview.operations.boundaries.faces import located_in_full, subregions_on
from cgnsview.operations.core import (
    ZONES,
    OperationGroup,
    OperationResult,
    Parameter,
    ParameterKind,
    chosen_zones,
    operation,
)
from cgnsview.sids import build, views
from cgnsview.sids.enumerations import BASE_UNITS
from cgnsview.sids.units import angle_unit, units_of
from cgnsview.tree import edits
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, parent_of
from cgnsview.tree.progress import steps
from cgnsview.tree.text import counted

# These children say only where a BC is and what it is called.
_POSITION_LABELS = ("IndexRange_t", "IndexArray_t", "GridLocation_t", "FamilyName_t", build.TRANSFORM_LABEL)


@operation(
    "Find periodic interfaces",
    OperationGroup.BOUNDARIES,
    Parameter("degrees", ParameterKind.NUMBER, "the angle between the two sides", option="--periodic-angle"),
    Parameter("axis", ParameterKind.AXIS, "the axis of that rotation", option="--periodic-axis"),
    Parameter("center", ParameterKind.VECTOR, "a point on the axis", option="--periodic-center"),
    Parameter("shift", ParameterKind.VECTOR, "the translation between the sides", option="--periodic-shift"),
    Parameter(
        "replace", ParameterKind.PATTERNS, "BCs that the interfaces replace", option="--periodic-replace"
    ),
    ZONES,
)
def find_periodic(
    root: Node,
    degrees: float = 0,
    axis: str = "z",
    center: Vector = ZERO,
    shift: Vector = ZERO,
    replace: Sequence[str] = (),
    zones: Sequence[str] = (),
) -> OperationResult:
    """Add periodic 1-to-1 interfaces between uncovered faces that a rotation or translation makes coincide.

    The sign of the angle or shift does not matter unless you give both. If the periodic sides have BCs, name
    those BCs or their families to replace them.
    """
    x, y, z = (degrees * (axis == each) for each in "xyz")
    periodicity = PeriodicTransform(center, (x, y, z), shift, "Degree")
    if not degrees % 360 and not any(shift):
        raise EditError("give the angle or the shift between the periodic sides")
    index = BcIndex(root)
    replaced = {bc.path: bc for pattern in replace for bc in index.matching(pattern)}
    result = _without_bcs(root, list(replaced.values()))
    by_base: dict[str, list[Place]] = {}
    for place in chosen_zones(result.root, zones):
        by_base.setdefault(parent_of(place.path), []).append(place)
    graph, changes, pair_count = zone_graph_of(result.root), Changes(), 0
    interfaces: dict[str, list[Node]] = {}
    matched: dict[str, list[Sides]] = {}
    has_uncovered = False
    for places in by_base.values():
        faces = [(load_zone(at), sides) for at in steps(places) if (sides := require_uncovered_sides(at))]
        has_uncovered |= bool(faces)
        for contact in periodic_contacts(faces, periodicity):
            one, other = (graph.zone_at(places[0].at(side.zone)) for side in (contact.one, contact.other))
            for ours, theirs in interfaces_for(contact, one, other):
                pair_count += 1
                for zone, node, move in ((one, ours, periodicity), (other, theirs, periodicity.reversed())):
                    children = [*node.children, _periodic_node(zone.place, move)]
                    interfaces.setdefault(zone.path, []).append(
                        node.replace(name="Periodic", children=children)
                    )
            for zone, side in ((one, contact.one), (other, contact.other)):
                matched.setdefault(zone.path, []).append(sides_of(zone.zone, side))
    _require_replaced(list(replaced.values()), matched)
    if not interfaces:
        reason = (
            "the angle or shift makes no uncovered faces coincide"
            if has_uncovered
            else "no face is uncovered"
        )
        return OperationResult(root, warnings=[f"No periodic interface was found, because {reason}"])
    for path, nodes in interfaces.items():
        editing.append_to_group(changes, Place(result.root).at(path), "ZoneGridConnectivity_t", nodes)
    face_count = sum(len(sides) for parts in matched.values() for sides in parts)
    summary = f"Added {counted(pair_count, 'pair')} of periodic interfaces on {counted(face_count, 'face')}"
    return result.then(OperationResult(editing.applied(result.root, changes), [summary]))


def _without_bcs(root: Node, bcs: list[Place]) -> OperationResult:
    changes, losses = Changes(), []
    for bc in bcs:
        located_in_full(bc)
        regions = subregions_on(bc)
        changes.removed.update(each.path for each in (bc, *regions))
        data = [child for child in bc.children() if child.node.label not in _POSITION_LABELS]
        losses += [f"{each.path} belongs to a BC that an interface replaces" for each in (*data, *regions)]
    names = editing.some_of(bc.node.name for bc in bcs)
    summary = [f"Removed {counted(len(bcs), 'BC')}: {names}"] if bcs else []
    return OperationResult(editing.applied(root, changes), summary, losses)


def _require_replaced(bcs: list[Place], matched: dict[str, list[Sides]]) -> None:
    """Removing a BC must not leave a face uncovered."""
    paths = {bc.path for bc in bcs}
    for zone in {at.path: at for bc in bcs if (at := bc.enclosing("Zone_t"))}.values():
        keys = Sides.joined(matched.get(zone.path, [])).keys
        for path, located in bc_faces(zone).items():
            if path in paths and located.zone and located.region:
                own = sides_of(located.zone, located.region).keys
                if left := int((~np.isin(own, keys)).sum()):
                    cause = f"{left:,} of its {len(own):,} faces have no partner at this angle or shift"
                    raise EditError(f"the BC cannot be replaced, because {cause}", path=path)


def _periodic_node(zone: Place, periodicity: PeriodicTransform) -> Node:
    """The angle is stored in the unit of the zone, or else in radians, and states that unit itself."""
    unit = angle_unit(zone) or "Radian"
    stored, size = periodicity.in_unit(unit), (views.base_dimensions(zone) or (3, 3))[1]
    # In a plane there is only one angle.
    angles = stored.angles if size == 3 else (stored.angles[2], 0.0)[:size]
    node = build.periodic(stored.centre[:size], angles, stored.translation[:size])
    if not any(angles):
        return node
    inherited = units_of(zone)
    names = [
        unit if kind == "Angle" else inherited.value[kind] if inherited else "Null" for kind in BASE_UNITS
    ]
    return edits.insert(node, "Periodic/RotationAngle", build.units(*names))
