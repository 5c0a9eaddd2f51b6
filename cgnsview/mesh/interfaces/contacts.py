"""Finds missing 1-to-1 interfaces: boundary faces that coincide and have no BC or interface."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from cgnsview.mesh.core.arrays import groups
from cgnsview.mesh.core.region import Location, Region, Sides
from cgnsview.mesh.interfaces.coverage import uncovered_sides
from cgnsview.mesh.interfaces.graph import GraphZone, zone_graph_of
from cgnsview.mesh.interfaces.nearest import nearest
from cgnsview.mesh.interfaces.patches import CLOSED, ROUNDINGS, is_usable
from cgnsview.mesh.interfaces.periodic import PeriodicTransform
from cgnsview.mesh.regions.entries import centres
from cgnsview.mesh.zones.loading import Zone
from cgnsview.mesh.zones.polyhedron_orientation import polygon_vectors
from cgnsview.tree.memo import memo
from cgnsview.tree.place import Place
from cgnsview.tree.progress import checkpoint

# Larger polygons are skipped, because pairing compares every corner with every other corner.
_MAX_CORNERS = 32
# The search radius as a fraction of a face's longest edge. The search time grows in proportion.
_SEARCH_RADIUS = 1e-3


@dataclass(frozen=True, eq=False)
class Contact:
    """Coinciding faces of two zones, or of one zone, in matching order.

    For each number of corners, `corners` holds the vertex ids of both sides, with shape (faces, corners) and
    also in matching order.
    """

    one: Region
    other: Region
    corners: tuple[tuple[np.ndarray, np.ndarray], ...]


@dataclass(frozen=True, eq=False)
class UncoveredFaces:
    """The uncovered faces of a base: those that touch other faces, and for each zone those that do not."""

    contacts: list[Contact]
    uncovered: list[Region]
    # False if a zone was skipped because one of its BCs or interfaces is faulty.
    complete: bool = True


@dataclass(frozen=True, eq=False)
class _BoundaryFaces:
    zone: Zone
    sides: Sides
    centres: np.ndarray
    # The distance within which another point coincides. It is negative for a collapsed face.
    tolerance: np.ndarray

    def __getitem__(self, rows: np.ndarray) -> _BoundaryFaces:
        return _BoundaryFaces(self.zone, self.sides[rows], self.centres[rows], self.tolerance[rows])

    @property
    def region(self) -> Region:
        return Region(self.zone.path, self.zone.side_location, sides=self.sides)


def uncovered_faces_of(base: Place) -> UncoveredFaces:
    """Find the uncovered boundary faces of a base, and pair those that coincide."""
    graph = zone_graph_of(base.root.node)
    graph_zones = [graph.zone_at(zone) for zone in base.children("Zone_t")]
    found = [uncovered_sides(graph_zone) for graph_zone in graph_zones]
    by_zone = [(graph_zone, sides) for graph_zone, sides in zip(graph_zones, found, strict=True) if sides]
    # Most edits do not change these faces. The cache is on the base's data, which survives edits while the
    # base's node is replaced.
    depends = [
        (graph_zone.path, graph_zone.stamp, hash(sides.keys.tobytes())) for graph_zone, sides in by_zone
    ]
    exposure = memo(base.node.data or base.node, "uncovered faces", depends, lambda: find_contacts(by_zone))
    return replace(exposure, complete=None not in found)


def find_contacts(by_zone: list[tuple[GraphZone, Sides]]) -> UncoveredFaces:
    """Pair those of these boundary faces that coincide and have their cells on opposite sides."""
    if not by_zone:
        return UncoveredFaces([], [])
    faces = [_faces(graph_zone.zone, sides) for graph_zone, sides in by_zone]
    starts = np.cumsum([0, *(len(each.sides) for each in faces)])
    tolerance = np.concatenate([each.tolerance for each in faces])
    partner = nearest(np.concatenate([each.centres for each in faces]), tolerance)
    rows = np.arange(len(partner))
    first = np.flatnonzero((partner > rows) & (partner[partner] == rows))
    zone_of = np.repeat(np.arange(len(faces)), np.diff(starts))
    touching, contacts = np.zeros(len(partner), bool), []
    for pair, part in groups(zone_of[first] * len(faces) + zone_of[partner[first]]):
        checkpoint()
        (a, b), ours, theirs = divmod(pair, len(faces)), first[part], partner[first[part]]
        real = _face_to_face(faces[a][ours - starts[a]], faces[b][theirs - starts[b]])
        ours, theirs = ours[real], theirs[real]
        if a == b and len(ours):
            swap = _out_of_order(faces[a][ours - starts[a]], faces[a][theirs - starts[a]])
            ours, theirs = np.where(swap, theirs, ours), np.where(swap, ours, theirs)
        one, other = faces[a][ours - starts[a]], faces[b][theirs - starts[b]]
        if matched := list(_matched_corners(one, other)):
            kept = np.concatenate([rows for rows, _, _ in matched])
            touching[ours[kept]] = touching[theirs[kept]] = True
            contacts.append(
                Contact(one[kept].region, other[kept].region, tuple(each[1:] for each in matched))
            )
    left = [
        each[~touching[start : start + len(each.sides)]] for each, start in zip(faces, starts, strict=False)
    ]
    return UncoveredFaces(contacts, [each.region for each in left if len(each.sides)])


def periodic_contacts(by_zone: list[tuple[Zone, Sides]], periodicity: PeriodicTransform) -> list[Contact]:
    """Among these boundary faces, those that `periodicity` moves onto others. It maps `one` onto `other`."""
    if not by_zone:
        return []
    faces = [_faces(zone, sides) for zone, sides in by_zone]
    starts = np.cumsum([0, *(len(each.sides) for each in faces)])
    middles = np.concatenate([each.centres for each in faces])
    tolerance = np.concatenate([each.tolerance for each in faces])
    partner = nearest(periodicity.apply(middles), tolerance, middles)
    first = np.flatnonzero((partner >= 0) & (partner != np.arange(len(partner))))
    zone_of = np.repeat(np.arange(len(faces)), np.diff(starts))
    used, contacts = np.zeros(len(partner), bool), []
    for pair, part in groups(zone_of[first] * len(faces) + zone_of[partner[first]]):
        checkpoint()
        (a, b), ours, theirs = divmod(pair, len(faces)), first[part], partner[first[part]]
        moved_normals = _inward(faces[a][ours - starts[a]])[0] @ periodicity.matrix[:3, :3].T
        # A wall that the motion slides along itself has its cells on the same side as before.
        real = (moved_normals * _inward(faces[b][theirs - starts[b]])[0]).sum(axis=1) < -0.1
        real &= ~used[ours] & ~used[theirs]
        if a == b and (mutual := real & (partner[theirs] == ours)).any():
            # Half a turn also maps each face back. Of each such pair, take the face on one side of the axis.
            across = middles[theirs[mutual]] - middles[ours[mutual]]
            real[mutual] = across @ np.linalg.eigh(across.T @ across)[1][:, -1] > 0
        ours, theirs = ours[real], theirs[real]
        one, other = faces[a][ours - starts[a]], faces[b][theirs - starts[b]]
        if matched := list(_matched_corners(one, other, periodicity)):
            kept = np.concatenate([rows for rows, _, _ in matched])
            used[ours[kept]] = used[theirs[kept]] = True
            contacts.append(Contact(one[kept].region, other[kept].region, tuple(m[1:] for m in matched)))
    return contacts


def _faces(zone: Zone, sides: Sides) -> _BoundaryFaces:
    face_centres, tolerance = np.zeros((len(sides), 3)), np.full(len(sides), -1.0)
    for batch in zone.sides_at(sides):
        corners = zone.points_at(batch.corners)
        if batch.dimension == 0:
            # An end point has no edge, so its size is taken from its cell.
            corners = np.stack([corners[:, 0], _cell_centres(zone, sides[batch.rows])], axis=1)
        if not is_usable(corners):
            continue
        face_centres[batch.rows] = corners.mean(axis=1) if batch.dimension else corners[:, 0]
        round_off = ROUNDINGS * zone.precision * np.abs(corners).max()
        lengths = np.linalg.norm(np.roll(corners, -1, axis=1) - corners, axis=2)
        real = lengths > round_off
        shortest = np.where(real, lengths, np.inf).min(axis=1)
        spread = real.sum(axis=1) > batch.dimension
        tolerance[batch.rows] = np.where(
            spread, np.minimum(CLOSED * shortest, _SEARCH_RADIUS * lengths.max(axis=1)) + round_off, -1
        )
    return _BoundaryFaces(zone, sides, face_centres, tolerance)


def _cell_centres(zone: Zone, sides: Sides) -> np.ndarray:
    return centres(zone, Region(zone.path, Location.CELL, sides.cells))


def _inward(faces: _BoundaryFaces) -> tuple[np.ndarray, np.ndarray]:
    """The unit normal of each face that points into its cell, and the depth of the cell along it.

    The direction comes from the cell centre and not from the node order, so it is also right in a left-handed
    block.
    """
    zone = faces.zone
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        inward = _cell_centres(zone, faces.sides) - faces.centres
        for batch in zone.sides_at(faces.sides):
            offsets = zone.points_at(batch.corners) - faces.centres[batch.rows, None]
            towards = inward[batch.rows]
            if batch.dimension:
                axis = polygon_vectors(offsets)[1] if batch.dimension == 2 else offsets[:, 0]
                along = axis * ((towards * axis).sum(axis=1) / (axis * axis).sum(axis=1))[:, None]
                inward[batch.rows] = along if batch.dimension == 2 else towards - along
        lengths = np.linalg.norm(inward, axis=1)
        return np.nan_to_num(inward / lengths[:, None]), 2 * lengths


def _face_to_face(one: _BoundaryFaces, other: _BoundaryFaces) -> np.ndarray:
    """Which pairs of faces have their cells on opposite sides. Overlapping grids have them on one side.

    The two walls of a thin layer are also close together, but they have the cells between them.
    """
    (ours, our_depth), (theirs, their_depth) = _inward(one), _inward(other)
    depth = np.minimum(our_depth, their_depth)
    apart = np.abs(((other.centres - one.centres) * ours).sum(axis=1))
    round_off = ROUNDINGS * max(one.zone.precision, other.zone.precision) * np.abs(one.centres).max(axis=1)
    return ((ours * theirs).sum(axis=1) < -0.1) & (apart <= np.minimum(CLOSED * depth + round_off, depth / 2))


def _out_of_order(one: _BoundaryFaces, other: _BoundaryFaces) -> np.ndarray:
    """For a zone that touches itself, the pairs to swap so that each side of the cut stays together."""
    if one.zone.structured:
        return one.sides.sides > other.sides.sides
    inward, _ = _inward(one)
    return inward @ np.linalg.eigh(inward.T @ inward)[1][:, -1] < 0


def _matched_corners(
    one: _BoundaryFaces, other: _BoundaryFaces, periodicity: PeriodicTransform | None = None
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """The rows of the faces whose vertices coincide too, and those vertices on both sides."""
    for ours, theirs in product(one.zone.sides_at(one.sides), other.zone.sides_at(other.sides)):
        rows, our_rows, their_rows = np.intersect1d(ours.rows, theirs.rows, return_indices=True)
        same = ours.type is theirs.type
        own, donor = (ours.nodes, theirs.nodes) if same else (ours.corners, theirs.corners)
        if not len(rows) or not own.shape[1] == donor.shape[1] <= _MAX_CORNERS:
            continue
        own, donor = own[our_rows], donor[their_rows]
        points, partners = one.zone.points_at(own), other.zone.points_at(donor)
        points = periodicity.apply(points) if periodicity else points
        best, good = np.empty(own.shape, int), np.ones(len(rows), bool)
        for corner in range(own.shape[1]):
            distances = np.linalg.norm(partners - points[:, corner, None], axis=2)
            best[:, corner] = distances.argmin(axis=1)
            good &= distances.min(axis=1) <= np.minimum(one.tolerance, other.tolerance)[rows]
        if good.any():
            yield rows[good], own[good], np.take_along_axis(donor, best, axis=1)[good]
