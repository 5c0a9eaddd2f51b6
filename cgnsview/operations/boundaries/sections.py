"""Gives each boundary a section of its own, which is where some solvers take its name from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cgnsview.elements.types import MIXED, NFACE_n, NGON_n
from cgnsview.mesh.core.arrays import Ragged
from cgnsview.mesh.edits.layout_conversion import without_offsets
from cgnsview.mesh.regions.bc_faces import bcs_of
from cgnsview.mesh.regions.point_sets import point_set_nodes
from cgnsview.mesh.renumbering import ConcernKind, IdMap, UnstructuredMap, element_count
from cgnsview.mesh.renumbering.changes import Changes
from cgnsview.mesh.renumbering.sections import carry_section, notes_of, with_parents
from cgnsview.mesh.zones.connectivity import OFFSETS
from cgnsview.mesh.zones.loading import UnstructuredZone, load_zone
from cgnsview.mesh.zones.sections import Section
from cgnsview.operations.boundaries import editing
from cgnsview.operations.boundaries.faces import face_bcs, located_in_full
from cgnsview.operations.core import (
    ZONES,
    OperationGroup,
    OperationResult,
    Parameter,
    ParameterKind,
    chosen_zones,
    operation,
    renumbered,
)
from cgnsview.sids import build, views
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, name_of
from cgnsview.tree.progress import checkpoint, steps
from cgnsview.tree.text import counted


@operation(
    "A section for each boundary",
    OperationGroup.BOUNDARIES,
    Parameter(
        "by_family", ParameterKind.SWITCH, "give the BCs of a family one section", option="--by-family"
    ),
    ZONES,
)
def section_per_boundary(root: Node, by_family: bool = False, zones: Sequence[str] = ()) -> OperationResult:
    """Put the faces of each BC in one section that has its name, and make the BC a PointRange.

    BCs at vertices are converted to faces first. A boundary with several types of face gets a MIXED section.
    Structured zones do not change.
    """
    result = face_bcs(root, zones)
    maps: dict[str, _BoundaryMap] = {}
    warnings: list[str] = []
    for place in steps(chosen_zones(result.root, zones)):
        if bcs_of(place) and isinstance(zone := load_zone(place), UnstructuredZone):
            boundaries = _boundaries(zone, by_family, warnings)
            if not all(_has_its_section(zone, boundary) for boundary in boundaries):
                maps[zone.path] = _BoundaryMap(zone, boundaries)
    count = sum(len(each.boundaries) for each in maps.values())
    summary = f"Gave {counted(count, 'boundary', 'boundaries')} a section of the same name"
    result = result.then(renumbered(result.root, maps, summary))
    return result.then(_as_ranges(result.root, zones, warnings))


@dataclass(frozen=True, eq=False)
class _BoundarySection:
    """The name of a new section, and the old numbers of its elements."""

    name: str
    numbers: np.ndarray


def _boundaries(zone: UnstructuredZone, by_family: bool, warnings: list[str]) -> list[_BoundarySection]:
    faces = {}
    for bc in bcs_of(zone.place):
        region = located_in_full(bc)
        if region and region.numbers is not None and region.location is zone.side_location:
            faces[bc] = region.numbers[np.sort(np.unique(region.numbers, return_index=True)[1])]
    # The shorter BCs go first, so that a BC which only groups others does not take their faces.
    free = np.ones(element_count(zone) + 1, bool)
    for bc, numbers in sorted(faces.items(), key=lambda item: len(item[1])):
        faces[bc] = numbers[free[numbers]]
        free[numbers] = False
        if shared := len(numbers) - len(faces[bc]):
            warnings.append(f"{bc.path} shares {counted(shared, 'face')} with a BC whose section holds them")
    parts: dict[str, list[np.ndarray]] = {}
    for bc, numbers in faces.items():
        family = views.family_of(bc) if by_family else None
        if len(numbers):
            parts.setdefault(name_of(family) if family else bc.node.name, []).append(numbers)
    taken = {child.name for child in zone.place.node.children if child.label != "Elements_t"}
    names = {name: editing.claim_name(name, taken) for name in sorted(parts, key=taken.__contains__)}
    for wanted, name in names.items():
        if name != wanted:
            warnings.append(
                f"{zone.path}/{name} cannot be named {wanted}, because another node has that name"
            )
    return [_BoundarySection(names[name], np.concatenate(numbers)) for name, numbers in parts.items()]


def _has_its_section(zone: UnstructuredZone, boundary: _BoundarySection) -> bool:
    section = zone.place.node.child(boundary.name)
    limits = views.integers(section.child("ElementRange")) if section else []
    numbers = boundary.numbers
    return limits == [numbers[0], numbers[-1]] and bool((np.diff(numbers) == 1).all())


class _BoundaryMap(UnstructuredMap):
    """Moves the faces of the boundaries behind all other elements, or behind the other faces of polyhedra."""

    def __init__(self, zone: UnstructuredZone, boundaries: list[_BoundarySection]) -> None:
        self.zone, self.boundaries = zone, boundaries
        count = element_count(zone)
        moved = np.concatenate([boundary.numbers for boundary in boundaries]) - 1
        stays = np.zeros(count, bool)
        for section in zone.sections:
            stays[section.first - 1 : section.last] = True
        if stays.sum() != sum(section.last - section.first + 1 for section in zone.sections):
            raise EditError("the element numbers of its sections overlap; fix the file first", path=zone.path)
        stays[moved] = False
        # Some readers need the NGON_n sections to follow each other.
        polygon_ends = [each.last for each in zone.sections if each.code == NGON_n and zone.polyhedra]
        staying = np.flatnonzero(stays)
        self._start = int(np.searchsorted(staying, max(polygon_ends, default=count)))
        super().__init__(zone.place, elements=IdMap.taking(np.insert(staying, self._start, moved), count))
        self._staying = IdMap(np.where(stays, self.elements.new_ids, -1), self.elements.count)

    def carry_elements(self, zone: Place, changes: Changes) -> None:
        sections = self.zone.sections
        for section in sections:
            place = zone.at(section.name)
            # Polyhedra name the faces that move, too.
            elements = self.elements if section.code == NFACE_n else self._staying
            with changes.carrying(place.path, required=True):
                carry_section(place, section, self.vertices, elements, changes)
        notes, new, first = self._notes(zone, changes), [], self._start + 1
        for boundary in self.boundaries:
            checkpoint()
            node = editing.with_zone_indices(_section(self.zone, boundary, first), zone)
            new.append(node.replace(children=[*node.children, *notes.get(boundary.name, ())]))
            first += len(boundary.numbers)
        new = with_parents(zone, sections, new, self.elements)
        changes.edit(zone.path, lambda node: _with_sections(node, new))

    def _notes(self, zone: Place, changes: Changes) -> dict[str, list[Node]]:
        """The further children of each section that does not remain, by the boundary that gets them."""
        ends = self._start + np.cumsum([len(boundary.numbers) for boundary in self.boundaries])
        notes: dict[str, dict[str, Node]] = {}
        for section in self.zone.sections:
            place = zone.at(section.name)
            for note in notes_of(place.node) if place.path in changes.removed else ():
                new_ids = self.elements.new_ids[section.first - 1 : section.last]
                heirs = [self.boundaries[row] for row in np.unique(np.searchsorted(ends, new_ids, "right"))]
                same_faces = len(heirs) == 1 and np.array_equal(
                    heirs[0].numbers, np.arange(section.first, section.last + 1)
                )
                is_text = not note.children and note.data_type in ("C1", "MT")
                kept = [notes.setdefault(each.name, {}) for each in heirs if same_faces or is_text]
                held = [each.setdefault(note.name, note) for each in kept]
                if not any(
                    each is note or (is_text and views.text(each) == views.text(note)) for each in held
                ):
                    reason = "belongs to a section that does not remain"
                    changes.note(ConcernKind.LOST, f"{place.path}/{note.name}", reason)
        return {name: list(nodes.values()) for name, nodes in notes.items()}


def _section(zone: UnstructuredZone, boundary: _BoundarySection, first: int) -> Node:
    numbers, batches = boundary.numbers, zone.elements_at(boundary.numbers)
    batches = [replace(each, nodes=zone.in_stored_order(each.type, each.nodes)) for each in batches]
    near = zone.section_index.near(numbers)
    are_polygons = any(each.code == NGON_n and _holds_any(each, numbers) for each in near)
    if sum(len(batch.rows) for batch in batches) != len(numbers):
        raise EditError(f"some faces of {boundary.name} are not valid; fix the file first", path=zone.path)
    if not are_polygons and len(batches) == 1 and (kind := batches[0].type):
        return build.section(
            boundary.name, kind.name, batches[0].nodes[np.argsort(batches[0].rows)] + 1, first
        )
    version = views.library_version(zone.place.root.node) or 0
    rows = [
        batch.corners + 1
        if are_polygons or batch.type is None
        else np.insert(batch.nodes + 1, 0, batch.type.code, axis=1)
        for batch in batches
    ]
    lists = Ragged.joined([Ragged(np.arange(len(each) + 1) * each.shape[1], each.ravel()) for each in rows])
    lists = lists.take(np.argsort(np.concatenate([batch.rows for batch in batches])))
    type_name = "NGON_n" if are_polygons else "MIXED"
    node = build.section(boundary.name, type_name, lists.values, first, lists.offsets)
    node = node if _uses_offsets(zone, version) else without_offsets(node)
    # Version 3.0 gave MIXED the next higher code.
    return node.replace(value=[MIXED + 1, 0]) if 3 <= version < 3.1 and not are_polygons else node


def _holds_any(section: Section, numbers: np.ndarray) -> bool:
    return bool(((numbers >= section.first) & (numbers <= section.last)).any())


def _uses_offsets(zone: UnstructuredZone, version: float) -> bool:
    """The layout of the zone's other sections, or else the one that the official library expects."""
    for section in zone.sections:
        if section.code in (MIXED, NGON_n, NFACE_n):
            return zone.place.at(section.name).child(OFFSETS) is not None
    return version >= 4 or version == 3.4


def _with_sections(zone: Node, new: list[Node]) -> Node:
    """Store all sections in the order of their numbers. What is left of an old section yields its name."""
    names = {node.name for node in new}
    taken = names | {child.name for child in zone.children}
    old = [
        node.replace(name=editing.claim_name(node.name, taken, "_rest")) if node.name in names else node
        for node in zone.labelled("Elements_t")
    ]
    sections = sorted([*old, *new], key=lambda node: views.integers(node.child("ElementRange")))
    labels = [child.label for child in zone.children]
    position = labels.index("Elements_t") if old else len(labels)
    others = [child for child in zone.children if child.label != "Elements_t"]
    return zone.replace(children=[*others[:position], *sections, *others[position:]])


def _as_ranges(root: Node, zones: Sequence[str], warnings: list[str]) -> OperationResult:
    changes = Changes()
    for zone in chosen_zones(root, zones):
        for bc in bcs_of(zone) if views.zone_type(zone) == "Unstructured" else ():
            region, stored = located_in_full(bc), point_set_nodes(bc.node)[0]
            if region is None or region.numbers is None or stored.name != "PointList":
                continue
            indices = editing.with_zone_indices(editing.point_set(region.numbers), zone)
            if indices.name == "PointRange":
                changes.removed.add(f"{bc.path}/PointList")
                editing.append(changes, bc, [indices])
            else:
                warnings.append(f"{bc.path} stays a PointList, because its faces are not consecutive")
    summary = [f"Made {counted(len(changes.removed), 'BC')} a PointRange"] if changes.removed else []
    return OperationResult(editing.applied(root, changes), summary, warnings=warnings)
