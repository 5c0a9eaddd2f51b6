"""Boundaries for a reader that knows them only as sections of faces, which SU2 calls markers.

Such a reader does not look at BCs or interfaces. So each BC, each side of a periodic connection and every
other outer face must be in a section whose name tells them apart.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cgnsview.checks.rule import Violation
from cgnsview.mesh.core.region import Region, Sides
from cgnsview.mesh.interfaces.gaps import gap_of
from cgnsview.mesh.interfaces.graph import Interface, zone_graph_of
from cgnsview.mesh.interfaces.periodic import PeriodicTransform, periodicity_of
from cgnsview.mesh.regions.bc_faces import bc_faces, bcs_of
from cgnsview.mesh.regions.entries import sides_of
from cgnsview.mesh.regions.vertices_to_faces import faces_spanned
from cgnsview.mesh.renumbering.changes import Changes
from cgnsview.mesh.zones.loading import UnstructuredZone, load_zone, zones
from cgnsview.operations.boundaries import editing
from cgnsview.operations.boundaries.face_elements import elements_on, face_location, require_cells
from cgnsview.operations.boundaries.sections import section_per_boundary
from cgnsview.operations.cells.drafts import read_drafts
from cgnsview.operations.cells.rewriting import ZoneRewrite, rewrite_zones
from cgnsview.operations.core import OperationResult
from cgnsview.readers.cures import Cure, after
from cgnsview.readers.detections.boundaries import at_nodes
from cgnsview.readers.detections.scope import each_unstructured_zone
from cgnsview.readers.detections.sections import is_polyhedral
from cgnsview.sids import build, views
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.memo import memo
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, join, name_of
from cgnsview.tree.text import counted

UNNAMED = "Unnamed"
# Mesh generators put these on BCs that have no family.
_NO_FAMILY = ("unspecified", "orphan")
_NONE = np.empty(0, np.int64)


def marker_name(name: str) -> str:
    return name.replace(" ", "")


class Marker(NamedTuple):
    """A section of faces. `faces` are the keys of its sides of cells, and `inner` flags those in the mesh."""

    name: str
    numbers: np.ndarray
    faces: np.ndarray
    inner: np.ndarray


@dataclass
class PeriodicPair:
    """All the interfaces of a zone that have one transform, which takes `own` to `donor`."""

    transform: PeriodicTransform
    interfaces: list[Interface] = field(default_factory=list)
    own: list[Sides] = field(default_factory=list)
    donor: list[Sides] = field(default_factory=list)

    @property
    def sides(self) -> tuple[Sides, Sides]:
        return Sides.joined(self.own), Sides.joined(self.donor)


class ZoneMarkers:
    """The markers of an unstructured zone, and the faces that should have one."""

    def __init__(self, zone: UnstructuredZone) -> None:
        require_cells(zone)
        self.zone = zone

    @cached_property
    def markers(self) -> list[Marker]:
        zone, found = self.zone, []
        for section in zone.sections:
            parts = [each.numbers[:] for each in section.blocks if each.dimension == zone.cell_dimension - 1]
            if parts:
                numbers = np.sort(np.concatenate(parts))
                sides = sides_of(zone, Region(zone.path, zone.side_location, numbers=numbers))
                found.append(Marker(section.name, numbers, sides.keys, zone.boundary_rows(sides) < 0))
        return found

    @cached_property
    def bcs(self) -> dict[str, np.ndarray]:
        """The keys of the faces of each BC that has faces, by its path."""
        found = {}
        for path, located in bc_faces(self.zone.place).items():
            if any(issue.lost for issue in located.issues):
                raise CgnsError("the BC cannot be located", path=path)
            if located.region and located.region.location is self.zone.side_location and located.region.size:
                found[path] = sides_of(self.zone, located.region).keys
        return found

    @cached_property
    def in_bcs(self) -> np.ndarray:
        return np.concatenate([_NONE, *self.bcs.values()])

    @cached_property
    def interfaces(self) -> list[Interface]:
        place = self.zone.place
        return list(zone_graph_of(place.root.node).zone_at(place).interfaces.values())

    @cached_property
    def pairs(self) -> list[PeriodicPair]:
        pairs: list[PeriodicPair] = []
        taken: set[Interface] = set()
        for interface in self.interfaces:
            transform = _transform_of(interface)
            if not transform or interface.donor is not interface.graph_zone or interface.opposite in taken:
                continue
            taken.add(interface)
            own, donor = self.sides_at(interface), self.sides_at(interface, donor=True)
            pair = next((each for each in pairs if _are_close(each.transform, transform)), None)
            if not pair and (
                pair := next((p for p in pairs if _are_close(p.transform.reversed(), transform)), None)
            ):
                own, donor = donor, own
            if not pair:
                pairs.append(pair := PeriodicPair(transform))
            pair.interfaces.append(interface)
            pair.own.append(own)
            pair.donor.append(donor)
        return [pair for pair in pairs if all(map(len, pair.sides))]

    def sides_at(self, interface: Interface, donor: bool = False) -> Sides:
        region = interface.located(donor).region
        region = faces_spanned(self.zone, region) if region else None
        if region is None or region.location is not self.zone.side_location:
            return Sides.missing(0)
        sides = sides_of(self.zone, region)
        # A list of vertices can span faces of the BCs beside it, as in a corner.
        free = ~np.isin(sides.keys, self.in_bcs)
        return sides[free] if free.any() else sides

    def marker_of(self, sides: Sides) -> Marker | None:
        """The marker that has just these faces."""
        faces = np.unique(sides.keys)
        alike = (each for each in self.markers if len(each.faces) == len(faces))
        return next((each for each in alike if np.array_equal(np.sort(each.faces), faces)), None)

    def is_in_bcs(self, sides: Sides) -> bool:
        return bool(np.isin(sides.keys, self.in_bcs).all())

    def bcs_in(self, marker: Marker) -> list[Place]:
        """The BCs after which the marker is named."""
        return self._bcs_by_marker.get(marker_name(marker.name), [])

    @cached_property
    def _bcs_by_marker(self) -> dict[str, list[Place]]:
        zone = self.zone.place
        others = {child.name for child in zone.node.children if child.label != "Elements_t"}
        found: dict[str, list[Place]] = {}
        for bc in (bc for bc in bcs_of(zone) if bc.path in self.bcs):
            for name in {bc.node.name, _family_of(bc)} - {""}:
                # A section cannot have the name of another node, and then gets a number.
                own = editing.claim_name(name, set(others)) if name in others else name
                found.setdefault(marker_name(own), []).append(bc)
        return found

    def unnamed_bcs(self) -> list[Place]:
        """The BCs with faces that are in no marker which is named after a BC and holds only its faces."""
        named = [_NONE]
        for marker in self.markers:
            own = np.concatenate([_NONE, *(self.bcs[bc.path] for bc in self.bcs_in(marker))])
            named += [marker.faces] if np.isin(marker.faces, own).all() else []
        missing = ~np.isin(self.in_bcs, np.concatenate(named))
        owners = np.repeat(np.arange(len(self.bcs)), [len(faces) for faces in self.bcs.values()])
        paths = list(self.bcs)
        return [self.zone.place.at(paths[row]) for row in np.unique(owners[missing])]

    def unpaired(self) -> list[PeriodicPair]:
        """The pairs with a side that is no marker. A side that BCs cover gets the markers of those."""
        return [
            pair
            for pair in self.pairs
            if any(not self.marker_of(sides) and not self.is_in_bcs(sides) for sides in pair.sides)
        ]

    def unmarked(self) -> Sides:
        """The outer faces that no marker, BC or periodic pair has."""
        claimed = [self.in_bcs, *(each.faces for each in self.markers)]
        claimed += [sides.keys for pair in self.pairs for sides in pair.sides]
        outer = self.zone.boundary()
        return outer[~np.isin(outer.keys, np.concatenate(claimed))]


def markers_of(place: Place) -> ZoneMarkers | None:
    """None for a zone that must be converted before it can have markers."""
    if views.zone_type(place) == "Structured" or is_polyhedral(place):
        return None
    zone = load_zone(place)
    if not isinstance(zone, UnstructuredZone) or zone.cell_dimension < 2:
        return None
    # The object holds the zone, so only that of the last zone is kept.
    return memo(place.root.node, "markers", (place.path,), lambda: ZoneMarkers(zone))


def _transform_of(interface: Interface) -> PeriodicTransform | None:
    """The transform of a periodic 1-to-1 interface, with its angles in the unit that fits the mesh."""
    if not interface.paired or not interface.periodic:
        return None
    gap = gap_of(interface)
    return (gap.periodicity if gap else None) or periodicity_of(interface.place)


def _are_close(one: PeriodicTransform, other: PeriodicTransform) -> bool:
    size = np.abs([*one.translation, *one.centre]).max()
    turns_alike = np.allclose(one.matrix[:3, :3], other.matrix[:3, :3], rtol=0, atol=1e-5)
    return turns_alike and np.allclose(one.matrix[:3, 3], other.matrix[:3, 3], rtol=0, atol=1e-5 * size)


def _family_of(bc: Place) -> str:
    family = name_of(views.family_of(bc) or "")
    return "" if family.lower() in _NO_FAMILY else family


def _alone(zone: Place) -> ZoneMarkers | None:
    """Which faces are outer faces is known only after the zones are merged."""
    return markers_of(zone) if zone.parent and len(zone.parent.node.labelled("Zone_t")) == 1 else None


@each_unstructured_zone
def bcs_without_marker(zone: Place) -> Iterator[Violation]:
    found = _alone(zone)
    what = "in a section of faces with the name of the BC or of its family"
    return at_nodes(found.unnamed_bcs() if found else [], f"is not {what}", f"are not {what}")


@each_unstructured_zone
def periodic_without_markers(zone: Place) -> Iterator[Violation]:
    found = _alone(zone)
    interfaces = [each.place for pair in found.unpaired() for each in pair.interfaces] if found else []
    what = "periodic, but without a section of faces for each side"
    return at_nodes(interfaces, f"is {what}", f"are {what}")


@each_unstructured_zone
def faces_without_marker(zone: Place) -> Iterator[Violation]:
    if (found := _alone(zone)) and len(sides := found.unmarked()):
        region = Region(zone.path, found.zone.side_location, sides=sides)
        message = f"{zone.node.name} has {counted(len(sides), 'boundary face')} in no section and no BC"
        yield Violation(message, regions=[region])


@each_unstructured_zone
def partly_inner_markers(zone: Place) -> Iterator[Violation]:
    """A section of only inner faces may be meant, as for a surface on which to measure the flow."""
    found = _alone(zone)
    for marker, numbers in _stray_inner_faces(found) if found else ():
        assert found
        message = f"{marker.name} holds {counted(len(numbers), 'inner face')} beside boundary faces"
        region = Region(zone.path, found.zone.side_location, numbers=numbers)
        yield Violation(message, join(zone.path, marker.name), elements=numbers, regions=[region])


def _stray_inner_faces(found: ZoneMarkers) -> Iterator[tuple[Marker, np.ndarray]]:
    for marker in found.markers:
        if marker.inner.any() and not marker.inner.all():
            stray = marker.inner & (marker.faces >= 0) & ~np.isin(marker.faces, found.in_bcs)
            if stray.any():
                yield marker, marker.numbers[stray]


def _without_inner_faces(root: Node) -> OperationResult:
    def plan(zone: UnstructuredZone) -> ZoneRewrite | None:
        found = markers_of(zone.place)
        stray = (
            np.concatenate([_NONE, *(numbers for _, numbers in _stray_inner_faces(found))])
            if found
            else _NONE
        )
        if not len(stray):
            return None
        drafts = [each.take(np.flatnonzero(~np.isin(each.sources, stray - 1))) for each in read_drafts(zone)]
        return ZoneRewrite([draft for draft in drafts if len(draft)], len(stray))

    return rewrite_zones(root, (), plan, lambda count: f"Removed {counted(count, 'inner face')}")


def _with_markers(root: Node) -> OperationResult:
    """Faces without a BC get one for the time being, so that one operation makes all the sections."""
    changes = Changes()
    warnings: list[str] = []
    temporary: list[str] = []
    for place in zones(root):
        if not (found := markers_of(place)) or not (patches := _patches_without_bc(found, warnings)):
            continue
        numbers, sections = elements_on(found.zone, patches)
        editing.append(changes, place, sections)
        location = build.location(face_location(found.zone))
        bcs = [
            build.bc(name, "BCGeneral", editing.point_set(np.unique(own)), location)
            for (name, _), own in zip(patches, numbers, strict=True)
        ]
        editing.append_to_group(changes, place, "ZoneBC_t", bcs)
        groups = [group.path for group in place.children("ZoneBC_t")]
        temporary += [join(group, bc.name) for group in groups for bc in bcs] or [join(place.path, "ZoneBC")]
    result = section_per_boundary(editing.applied(root, changes), by_family=_are_families_boundaries(root))
    cleanup = Changes()
    cleanup.removed.update(temporary)
    summary = ["Gave the faces without a BC sections of their own"] if temporary else []
    return result.then(OperationResult(editing.applied(result.root, cleanup), summary, warnings=warnings))


def _patches_without_bc(found: ZoneMarkers, warnings: list[str]) -> list[tuple[str, Sides]]:
    place = found.zone.place
    taken = editing.child_names(place) | {
        name for bc in bcs_of(place) for name in (bc.node.name, _family_of(bc))
    }
    patches = []
    for number, pair in enumerate(found.unpaired(), 1):
        for sides, suffix in zip(pair.sides, ("", "_donor"), strict=True):
            if not found.is_in_bcs(sides):
                patches.append((editing.claim_name(f"Periodic_{number}{suffix}", taken), sides))
    rest = found.unmarked()
    for interface in found.interfaces if len(rest) else ():
        own = np.isin(rest.keys, found.sides_at(interface).keys)
        if own.any():
            patches.append((editing.claim_name(interface.place.node.name, taken), rest[own]))
            rest = rest[~own]
    if len(rest):
        patches.append((editing.claim_name(UNNAMED, taken), rest))
        faces = counted(len(rest), "boundary face")
        warnings.append(f"{place.path} has {faces} without a BC; they are now the section {patches[-1][0]}")
    return patches


def _are_families_boundaries(root: Node) -> bool:
    """Whether the BCs of each family can share a marker, which has only one type."""
    types: dict[str, set[str]] = {}
    for bc in (bc for zone in zones(root) for bc in bcs_of(zone) if views.family_of(bc)):
        types.setdefault(_family_of(bc), set()).add(views.bc_type(bc))
    return "" not in types and all(len(each) == 1 for each in types.values())


DROP_INNER_FACES = Cure(
    "Remove the inner faces from boundary sections", _without_inner_faces, after("set_order")
)
MARKERS = Cure("Give each boundary a section with its name", _with_markers, after("join_sections"))
