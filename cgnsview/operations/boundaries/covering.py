"""Gives BCs to the boundary faces that have neither a BC nor an interface."""

from collections.abc import Sequence

import numpy as np

from cgnsview.mesh.core.arrays import find_sorted
from cgnsview.mesh.core.region import Region, Sides
from cgnsview.mesh.edits.new_bc import structured_sets
from cgnsview.mesh.interfaces.contacts import uncovered_faces_of
from cgnsview.mesh.interfaces.coverage import uncovered_sides
from cgnsview.mesh.interfaces.graph import zone_graph_of
from cgnsview.mesh.regions.entries import sides_of
from cgnsview.mesh.renumbering.changes import Changes
from cgnsview.mesh.zones.loading import StructuredZone, UnstructuredZone, Zone, load_zone
from cgnsview.operations.boundaries import editing
from cgnsview.operations.boundaries.bc_types import TYPES, standard_type
from cgnsview.operations.boundaries.face_elements import elements_on, face_location
from cgnsview.operations.core import (
    ZONES,
    OperationGroup,
    OperationResult,
    Parameter,
    ParameterKind,
    chosen_zones,
    matches,
    operation,
)
from cgnsview.sids import build, views
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, name_of
from cgnsview.tree.progress import checkpoint, steps
from cgnsview.tree.text import check_name, counted


@operation(
    "Cover faces that have no BC",
    OperationGroup.BOUNDARIES,
    Parameter("name", ParameterKind.TEXT, "the name of the new BCs", suggested="Uncovered"),
    Parameter("bc_type", ParameterKind.CHOICE, "their type", choices=TYPES, suggested="BCWall"),
    ZONES,
)
def cover(root: Node, name: str, bc_type: str, zones: Sequence[str] = ()) -> OperationResult:
    """Give a BC to all boundary faces that have neither a BC nor an interface.

    A block gets one BC for each rectangle of faces. Where that makes several BCs, they get a family of the
    same name. Faces that coincide with those of another zone are left for an interface.
    """
    check_name(name)
    bc_type, places = standard_type(bc_type), chosen_zones(root, zones)
    for place in steps(places):
        require_uncovered_sides(place)
    changes, warnings, chosen = Changes(), [], {place.path for place in places}
    face_count = bc_count = 0
    for base in Place(root).children("CGNSBase_t"):
        found = uncovered_faces_of(base)
        for contact in found.contacts:
            if chosen & {contact.one.zone, contact.other.zone}:
                warnings.append(
                    f"{contact.one.zone} touches {name_of(contact.other.zone)} on "
                    f"{counted(contact.one.size, 'face')}, which got no BC; fix can add the missing interface"
                )
        regions = [region for region in found.uncovered if region.zone in chosen]
        sets = {
            each.zone: _point_sets(load_zone(base.at(each.zone)), each, name, changes) for each in regions
        }
        count = sum(map(len, sets.values()))
        family = _family(base, name, bc_type, count, changes) if count else []
        for path, own in sets.items():
            bcs = [build.bc(name, bc_type, *nodes, *family) for nodes in own]
            editing.append_to_group(changes, base.at(path), "ZoneBC_t", bcs)
        face_count, bc_count = face_count + sum(region.size for region in regions), bc_count + count
    summary = f"Covered {counted(face_count, 'face')} with {counted(bc_count, 'BC')} of type {bc_type}"
    result = OperationResult(editing.applied(root, changes), [summary] if bc_count else [], warnings=warnings)
    return editing.with_readable_locations(root, result)


def require_uncovered_sides(zone: Place) -> Sides:
    """The boundary faces that have no BC or interface. Raises `EditError` if a fault leaves them in doubt."""
    sides = uncovered_sides(zone_graph_of(zone.root.node).zone_at(zone))
    if sides is None:
        cause = "its uncovered faces are not known, because its mesh, a BC or an interface is faulty"
        raise EditError(f"{cause}; check and fix the file first", path=zone.path)
    return sides


def _point_sets(zone: Zone, region: Region, name: str, changes: Changes) -> list[list[Node]]:
    checkpoint()
    sides = sides_of(zone, region)
    if isinstance(zone, StructuredZone):
        return list(structured_sets(zone, sides, max_ranges=len(sides)))
    if zone.cell_dimension == 1:
        ends = np.unique(np.concatenate([batch.nodes for batch in zone.sides_at(sides)]))
        return [[build.point_list(ends + 1)]]
    (numbers,), sections = elements_on(zone, [(name, sides)])
    editing.append(changes, zone.place, sections)
    return [[editing.point_set(np.unique(numbers)), build.location(face_location(zone))]]


def _family(base: Place, name: str, bc_type: str, bc_count: int, changes: Changes) -> list[Node]:
    """The FamilyName of the new BCs, if they get one. A missing family is added."""
    family = base.child(name, "Family_t")
    family_type = views.bc_type(family) if family else ""
    if bc_type == "FamilySpecified" and not family_type:
        raise EditError(f"FamilySpecified needs a family named {name} that has a BC type", path=base.path)
    if family and (not family_type or bc_type in (family_type, "FamilySpecified")):
        return [build.family_name(name)]
    if bc_count == 1:
        return []
    name = editing.claim_name(name, editing.child_names(base))
    editing.append(changes, base, [build.family(name, bc_type)])
    return [build.family_name(name)]


@operation(
    "BCs from sections",
    OperationGroup.BOUNDARIES,
    Parameter(
        "sections", ParameterKind.PATTERNS, "use only the sections whose name matches", option="--bc-sections"
    ),
    Parameter(
        "bc_type", ParameterKind.CHOICE, "the type of the new BCs", choices=TYPES, option="--section-bc-type"
    ),
    ZONES,
)
def bcs_from_sections(
    root: Node, sections: Sequence[str] = (), bc_type: str = "UserDefined", zones: Sequence[str] = ()
) -> OperationResult:
    """Make a BC from each section of boundary faces, with the name of the section.

    Faces that already have a BC or an interface are left out. A section that names a family passes it on.
    """
    bc_type, changes, warnings, names = standard_type(bc_type), Changes(), [], []
    places = [place for place in chosen_zones(root, zones) if place.children("Elements_t")]
    for pattern in sections:
        if not any(matches(each.name, pattern) for at in places for each in at.node.labelled("Elements_t")):
            raise EditError(f"no section matches '{pattern}'")
    for place in steps(places):
        zone, bcs = load_zone(place), []
        if not isinstance(zone, UnstructuredZone) or zone.cell_dimension < 2:
            continue
        for name, numbers, are_all_outer in _uncovered_by_section(zone, sections):
            if not are_all_outer and not sections:
                warnings.append(
                    f"{zone.path}/{name} got no BC, because not all its faces are on the boundary"
                )
                continue
            family = views.family_of(place.at(name))
            found = views.find_family(place, family) if family else None
            own_type = "FamilySpecified" if found and views.bc_type(found) else bc_type
            nodes = [editing.point_set(numbers), build.location(face_location(zone))]
            bcs.append(build.bc(name, own_type, *nodes, *([build.family_name(family)] if family else [])))
        if bcs:
            editing.append_to_group(changes, place, "ZoneBC_t", bcs)
            names += [bc.name for bc in bcs]
    summary = [f"Made {counted(len(names), 'BC')}: {editing.some_of(names)}"] if names else []
    result = OperationResult(editing.applied(root, changes), summary, warnings=warnings)
    return editing.with_readable_locations(root, result)


def _uncovered_by_section(
    zone: UnstructuredZone, patterns: Sequence[str]
) -> list[tuple[str, np.ndarray, bool]]:
    """Each section with uncovered faces: its name, those faces, and whether it has only outer faces."""
    uncovered = np.sort(require_uncovered_sides(zone.place).keys)
    sections = [
        section
        for section in zone.sections
        if zone.cell_dimension - 1 in (section.dimension, *(block.dimension for block in section.blocks))
        and section.core
        and (not patterns or any(matches(section.name, pattern) for pattern in patterns))
    ]
    if not sections or not len(uncovered):
        return []
    parts = [np.arange(each.core.start, each.core.stop) + each.first for each in sections]
    every = sides_of(zone, Region(zone.path, zone.side_location, numbers=np.concatenate(parts)))
    found, start, unused = [], 0, np.ones(len(uncovered), bool)
    for section, numbers in zip(sections, parts, strict=True):
        sides, start = every[start : start + len(numbers)], start + len(numbers)
        rows = find_sorted(uncovered, sides.keys)
        wanted = (rows >= 0) & unused[rows]
        are_all_outer = bool((zone.boundary_rows(sides) >= 0).all())
        if wanted.any():
            found.append((section.name, numbers[wanted], are_all_outer))
            unused[rows[wanted]] = not (are_all_outer or patterns)
    return found
