"""Finds the boundary faces of a zone that have no BC or interface, and those that have two."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import cast

import numpy as np

from cgnsview.mesh.blanking import blanking_of, may_be_blanked
from cgnsview.mesh.blocks import groups
from cgnsview.mesh.cover import boundary_batches, boundary_within, cover, wall_of
from cgnsview.mesh.entries import cell_mask, sides_of, vertex_flags
from cgnsview.mesh.interfaces import transforms
from cgnsview.mesh.interfaces.flaws import Kind, flaw_of
from cgnsview.mesh.interfaces.gaps import GapLevel, gap_of
from cgnsview.mesh.interfaces.joins import Join, Member, read_range
from cgnsview.mesh.locate import locate
from cgnsview.mesh.region import Location, Region, Sides
from cgnsview.mesh.zone import Zone
from cgnsview.sids import views
from cgnsview.tree.memo import memo
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.progress import checkpoint


@dataclass(frozen=True, eq=False)
class Overlap:
    """Faces that two nodes both cover. The paths of the nodes are relative to the zone."""

    first: str
    second: str
    sides: Sides


@dataclass(frozen=True, eq=False)
class Coverage:
    """The boundary faces of a zone that have no BC or interface, and those that have two."""

    bare: Sides
    overlaps: tuple[Overlap, ...] = ()
    # Whether any BC or interface lies on the boundary at all.
    begun: bool = True


_COMPLETE = Coverage(Sides.missing(0))


def coverage_of(member: Member) -> Coverage | None:
    """The coverage by the zone's own BCs and interfaces. None if any of them cannot be located."""
    if "coverage" not in member.known:
        member.known["coverage"] = memo(member.place.node, "coverage", (), lambda: _coverage(member))
    return cast(Coverage | None, member.known["coverage"])


def bare_sides(member: Member) -> Sides | None:
    """The faces that nothing covers, not even an interface that only the other zone declares.

    Returns None if a faulty interface may have been meant to cover them.
    """
    coverage = coverage_of(member)
    if coverage is None or not len(coverage.bare):
        return coverage.bare if coverage else None
    incoming = member.network.incoming.get(member, [])
    if any(is_astray(join) for join in (*member.joins.values(), *incoming)):
        return None
    one_sided = [
        join for join in incoming if join.paired and not (join.opposite and join.mirrors(join.opposite))
    ]
    if not one_sided:
        return coverage.bare
    counter = _CoverageCounter(member.zone)
    for join in one_sided:
        if region := join.located(donor=True).region:
            counter.add(region)
    return coverage.bare[~counter.covered()[member.zone.boundary_rows(coverage.bare)]]


def is_astray(join: Join) -> bool:
    """Whether this is a 1-to-1 interface whose location is in doubt: it has an index issue or a large gap."""
    flaw, gap = flaw_of(join), gap_of(join)
    return join.paired and bool(
        (flaw and flaw.kind is not Kind.PLACEHOLDER) or (gap and gap.level is GapLevel.LARGE)
    )


def _coverage(member: Member) -> Coverage | None:
    bcs = [bc for group in member.place.children("ZoneBC_t") for bc in group.children("BC_t")]
    if _one_for_each_side(member, bcs):
        return _COMPLETE
    if not member.measurable or any(node.error for node in _patch_nodes(member.place.node)):
        return None
    if not member.zone.cell_count:
        return _COMPLETE
    counter = _CoverageCounter(member.zone)
    # A fringe may reach the boundary anywhere, and mismatched patches overlap where a face has two donors.
    strict = [*bcs, *(join.place for join in member.joins.values() if join.kind == "Abutting1to1")]
    may_overlap = [join.place for join in member.joins.values() if join.kind != "Abutting1to1"]
    for position, place in enumerate([*strict, *may_overlap]):
        checkpoint()
        located = locate(place)
        if any(fault.lost for fault in located.faults):
            return None
        if located.region:
            counter.add(located.region, place, strict=position < len(strict))
    covered = counter.covered()
    begun = bool(covered.any())
    if not covered.all() and may_be_blanked(member.place):
        covered |= _blanked(member.zone)
    return Coverage(member.zone.boundary()[~covered], tuple(counter.overlaps), begun)


def _patch_nodes(zone: Node) -> Iterator[Node]:
    """The nodes that may be, or may contain, a BC or an interface. A broken link has no label."""
    for group in zone.labelled("ZoneBC_t", "ZoneGridConnectivity_t", ""):
        yield from (group, *group.children)


def _one_for_each_side(member: Member, bcs: list[Place]) -> bool:
    """Whether each side of a block has exactly one BC or interface. This usual case needs no geometry."""
    ranges = [join.own_key for join in member.joins.values() if join.own_range]
    if not member.shape or len(ranges) != len(member.joins):
        return False
    for bc in bcs:
        vertices = read_range(bc.node.child("PointRange"))
        if vertices is None or views.grid_location(bc) != "Vertex":
            return False
        ranges.append(vertices.forwards)
    sides = transforms.sides(member.shape)
    return len(ranges) == len(sides) and set(ranges) == set(sides)


def _blanked(zone: Zone) -> np.ndarray:
    blanking, cells = blanking_of(zone), zone.boundary().cells
    covered = np.zeros(len(cells), bool)
    for mask in (blanking.cut, blanking.fringe_cells):
        if mask is not None:
            covered |= mask[cells]
    if blanking.fringe_vertices is not None:
        covered |= boundary_within(zone, blanking.fringe_vertices)
    return covered


class _CoverageCounter:
    """Records which patch covers each boundary face of a zone, as the patches are added."""

    def __init__(self, zone: Zone) -> None:
        self.zone = zone
        self.overlaps: list[Overlap] = []
        self._covered = np.zeros(len(zone.boundary()), bool)
        self._owner = np.full(len(self._covered), -1)
        self._owners: list[tuple[Place, bool]] = []
        # Some writers assign each vertex to one patch only, so the faces between two patches are in neither.
        self._listed: np.ndarray | None = None

    def add(self, region: Region, place: Place | None = None, strict: bool = False) -> None:
        zone, region = self.zone, wall_of(self.zone, region)
        faces = cover(zone, region) if strict and region.boxes else region
        if region.location is Location.CELL:
            # A BC on the cells of an unstructured zone only names a group of cells, and covers no face.
            if zone.structured or place is None or place.node.label != "BC_t":
                self._covered |= cell_mask(zone, region)[zone.boundary().cells]
        elif faces.location is zone.side_location and faces.ids is None:
            rows = zone.boundary_rows(sides_of(zone, faces))
            self._assign(rows[rows >= 0], place if strict else None, inferred=False)
        elif faces.location is Location.VERTEX:
            flags = vertex_flags(zone, faces)
            self._listed = flags if self._listed is None else self._listed | flags
            if strict:
                self._assign(np.flatnonzero(boundary_within(zone, flags)), place, inferred=True)

    def covered(self) -> np.ndarray:
        if self._listed is None:
            return self._covered
        return self._covered | boundary_within(self.zone, self._listed)

    def _assign(self, rows: np.ndarray, place: Place | None, inferred: bool) -> None:
        self._covered[rows] = True
        if place is None:
            return
        shared = np.unique(rows[self._owner[rows] >= 0])
        for owner, part in groups(self._owner[shared]):
            earlier, earlier_inferred = self._owners[owner]
            if not _in_different_steps(earlier, place) and (
                not (inferred or earlier_inferred) or self._surround_a_vertex(shared[part])
            ):
                paths = (each.path.removeprefix(self.zone.path + "/") for each in (earlier, place))
                self.overlaps.append(Overlap(next(paths), next(paths), self.zone.boundary()[shared[part]]))
        self._owner[rows] = len(self._owners)
        self._owners.append((place, inferred))

    def _surround_a_vertex(self, rows: np.ndarray) -> bool:
        """Whether these faces surround a vertex.

        If not, a vertex list may contain their corners by chance.
        """
        chosen = np.zeros(len(self._covered), bool)
        chosen[rows] = True
        within, without = np.zeros((2, self.zone.vertex_count), bool)
        for batch in boundary_batches(self.zone):
            within[batch.corners[chosen[batch.rows]]] = True
            without[batch.corners[~chosen[batch.rows]]] = True
        return bool((within & ~without).any())


def _in_different_steps(one: Place, other: Place) -> bool:
    """Whether the nodes are in different ZoneGridConnectivity nodes, which apply to different time steps."""
    assert one.parent and other.parent
    return one.parent.path != other.parent.path and one.parent.node.label == other.parent.node.label
