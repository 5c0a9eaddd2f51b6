"""Finds the boundary faces of a zone that have no BC or interface, and those that have two."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import cast

import numpy as np

from cgnsview.mesh.core.arrays import groups
from cgnsview.mesh.core.region import Location, Region, Sides
from cgnsview.mesh.interfaces import transforms
from cgnsview.mesh.interfaces.gaps import GapLevel, gap_of
from cgnsview.mesh.interfaces.graph import GraphZone, Interface, graph_zone_of, read_range
from cgnsview.mesh.interfaces.index_checks import IndexIssueKind, index_issue_of
from cgnsview.mesh.regions.blanking import blanking_of, may_be_blanked
from cgnsview.mesh.regions.entries import cell_mask, sides_of, vertex_flags
from cgnsview.mesh.regions.locate import locate
from cgnsview.mesh.regions.vertices_to_faces import boundary_batches, boundary_within, faces_spanned, wall_of
from cgnsview.mesh.zones.loading import Zone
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

    uncovered: Sides
    overlaps: tuple[Overlap, ...] = ()
    # Whether any BC or interface lies on the boundary at all.
    begun: bool = True


_COMPLETE = Coverage(Sides.missing(0))


def coverage_of(graph_zone: GraphZone) -> Coverage | None:
    """The coverage by the zone's own BCs and interfaces. None if any of them cannot be located."""
    if "coverage" not in graph_zone.known:
        graph_zone.known["coverage"] = memo(
            graph_zone.place.node, "coverage", (), lambda: _coverage(graph_zone)
        )
    return cast(Coverage | None, graph_zone.known["coverage"])


def known_coverage(zone: Place) -> Coverage | None:
    """The zone's coverage, if that has been computed."""
    graph_zone = graph_zone_of(zone)
    return cast(Coverage | None, graph_zone.known.get("coverage")) if graph_zone else None


def adopt_coverage(zone: Place, coverage: Coverage) -> None:
    """Cache the coverage that another process has computed."""
    if graph_zone := graph_zone_of(zone):
        graph_zone.known["coverage"] = memo(zone.node, "coverage", (), lambda: coverage)


def uncovered_sides(graph_zone: GraphZone) -> Sides | None:
    """The faces that nothing covers, not even an interface that only the other zone declares.

    Returns None if a faulty interface may have been meant to cover them.
    """
    coverage = coverage_of(graph_zone)
    if coverage is None or not len(coverage.uncovered):
        return coverage.uncovered if coverage else None
    incoming = graph_zone.graph.incoming.get(graph_zone, [])
    if any(is_misplaced(interface) for interface in (*graph_zone.interfaces.values(), *incoming)):
        return None
    one_sided = [
        interface
        for interface in incoming
        if interface.paired and not (interface.opposite and interface.mirrors(interface.opposite))
    ]
    if not one_sided:
        return coverage.uncovered
    counter = _CoverageCounter(graph_zone.zone)
    for interface in one_sided:
        if region := interface.located(donor=True).region:
            counter.add(region)
    return coverage.uncovered[~counter.covered()[graph_zone.zone.boundary_rows(coverage.uncovered)]]


def is_misplaced(interface: Interface) -> bool:
    """Whether this is a 1-to-1 interface whose location is in doubt: it has an index issue or a large gap."""
    issue, gap = index_issue_of(interface), gap_of(interface)
    return interface.paired and bool(
        (issue and issue.kind is not IndexIssueKind.PLACEHOLDER) or (gap and gap.level is GapLevel.LARGE)
    )


def _coverage(graph_zone: GraphZone) -> Coverage | None:
    bcs = [bc for group in graph_zone.place.children("ZoneBC_t") for bc in group.children("BC_t")]
    if _one_for_each_side(graph_zone, bcs):
        return _COMPLETE
    if not graph_zone.measurable or any(node.error for node in _patch_nodes(graph_zone.place.node)):
        return None
    if not graph_zone.zone.cell_count:
        return _COMPLETE
    counter = _CoverageCounter(graph_zone.zone)
    # A fringe may reach the boundary anywhere, and mismatched patches overlap where a face has two donors.
    strict = [
        *bcs,
        *(
            interface.place
            for interface in graph_zone.interfaces.values()
            if interface.kind == "Abutting1to1"
        ),
    ]
    may_overlap = [
        interface.place for interface in graph_zone.interfaces.values() if interface.kind != "Abutting1to1"
    ]
    for position, place in enumerate([*strict, *may_overlap]):
        checkpoint()
        located = locate(place)
        if any(issue.lost for issue in located.issues):
            return None
        if located.region:
            counter.add(located.region, place, strict=position < len(strict))
    covered = counter.covered()
    begun = bool(covered.any())
    if not covered.all() and may_be_blanked(graph_zone.place):
        covered |= _blanked(graph_zone.zone)
    return Coverage(graph_zone.zone.boundary()[~covered], tuple(counter.overlaps), begun)


def _patch_nodes(zone: Node) -> Iterator[Node]:
    """The nodes that may be, or may contain, a BC or an interface. A broken link has no label."""
    for group in zone.labelled("ZoneBC_t", "ZoneGridConnectivity_t", ""):
        yield from (group, *group.children)


def _one_for_each_side(graph_zone: GraphZone, bcs: list[Place]) -> bool:
    """Whether each side of a block has exactly one BC or interface. This usual case needs no geometry."""
    ranges = [interface.own_key for interface in graph_zone.interfaces.values() if interface.own_range]
    if not graph_zone.shape or len(ranges) != len(graph_zone.interfaces):
        return False
    for bc in bcs:
        vertices = read_range(bc.node.child("PointRange"))
        if vertices is None or views.grid_location(bc) != "Vertex":
            return False
        ranges.append(vertices.forwards)
    sides = transforms.sides(graph_zone.shape)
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
        faces = faces_spanned(zone, region) if strict and region.boxes else region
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
