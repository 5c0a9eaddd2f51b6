"""Finds the faces of each BC of a zone, and decides between vertex lists that hold the same face.

A face can have all its corners on the rim of a neighbouring BC: a triangle in a corner does, as does every
wall face of a mesh that is one cell thick. Such a face is contested, and goes to, in this order:

1. a BC or interface that names the face itself;
2. a list that has a vertex which none of its uncontested faces uses;
3. the list whose uncontested faces point the same way as the face;
4. the shorter list.

A list that is then left with an unused vertex really overlaps its neighbour, and keeps the faces there too.
"""

from dataclasses import dataclass, replace

import numpy as np

from cgnsview.mesh.core.arrays import Ragged, find_sorted
from cgnsview.mesh.core.region import Location, Region
from cgnsview.mesh.regions.entries import sides_of
from cgnsview.mesh.regions.locate import Located, locate
from cgnsview.mesh.regions.vertices_to_faces import boundary_batches, faces_spanned, wall_of
from cgnsview.mesh.zones.loading import Zone
from cgnsview.mesh.zones.polyhedron_orientation import polygon_vectors
from cgnsview.sids import views
from cgnsview.tree.place import Place
from cgnsview.tree.progress import checkpoint


def bcs_of(zone: Place) -> list[Place]:
    return [bc for group in zone.children("ZoneBC_t") for bc in group.children("BC_t")]


def bc_faces(zone: Place) -> dict[str, Located]:
    """Each BC of the zone by its path, with a vertex set replaced by the faces or cells that it spans."""
    located = {bc.path: locate(bc) for bc in bcs_of(zone)}
    mesh = next((each.zone for each in located.values() if each.zone and each.region), None)
    if mesh is None:
        return located
    regions = {path: wall_of(mesh, each.region) for path, each in located.items() if each.region}
    if mesh.cell_dimension > 1 and any(map(_is_vertex_list, regions.values())):
        regions |= _lists_as_faces(mesh, regions | _abutting_regions(zone))
    return {
        path: replace(each, region=faces_spanned(mesh, regions[path])) if path in regions else each
        for path, each in located.items()
    }


def _is_vertex_list(region: Region) -> bool:
    return region.location is Location.VERTEX and region.ids is not None


def _abutting_regions(zone: Place) -> dict[str, Region]:
    return {
        interface.path: region
        for group in zone.children("ZoneGridConnectivity_t")
        for interface in group.children(*views.INTERFACE_LABELS)
        if views.connectivity_type(interface) != "Overset" and (region := locate(interface).region)
    }


class _IndexedBoundary:
    """The boundary faces of a zone, indexed by vertex, so that a list costs only its own length."""

    def __init__(self, zone: Zone) -> None:
        self.zone, self.sides, self.batches = zone, zone.boundary(), boundary_batches(zone)
        none = np.empty(0, np.int64)
        rows = np.concatenate([none, *(np.repeat(b.rows, b.corners.shape[1]) for b in self.batches)])
        ids = np.concatenate([none, *(batch.corners.ravel() for batch in self.batches)])
        sizes = np.bincount(rows, minlength=len(self.sides))
        self.corners = Ragged.from_sizes(sizes, ids[np.argsort(rows, kind="stable")])
        self._sizes = sizes
        self.vertices, uses = np.unique(ids, return_counts=True)
        self._faces_at = Ragged.from_sizes(uses, rows[np.argsort(ids, kind="stable")])

    def within(self, ids: np.ndarray) -> np.ndarray:
        """The rows of the faces whose corners are all among the distinct `ids`."""
        found = find_sorted(self.vertices, ids)
        rows, counts = np.unique(self._faces_at.take(found[found >= 0]).values, return_counts=True)
        return rows[counts == self._sizes[rows]]

    def reach_beyond(self, rows: np.ndarray, others: np.ndarray) -> np.ndarray:
        """Which of the faces `rows` have a corner that none of the faces `others` has."""
        corners = self.corners.take(rows)
        beyond = ~np.isin(corners.values, self.corners.take(others).values)
        return np.bincount(corners.rows_of(np.flatnonzero(beyond)), minlength=len(rows)) > 0

    def alignment(self, rows: np.ndarray, others: np.ndarray) -> np.ndarray:
        """For each face in `rows`, the mean cosine to the normal of the faces `others` at its corners."""
        corners, theirs = self.corners.take(rows), self.corners.take(others)
        vertices, positions = np.unique(theirs.values, return_inverse=True)
        normals = np.zeros((len(vertices) + 1, 3))
        np.add.at(normals, positions, np.repeat(self._normals(others), theirs.sizes, axis=0))
        at_corners = _unit(normals[find_sorted(vertices, corners.values)])
        cosines = (at_corners * np.repeat(self._normals(rows), corners.sizes, axis=0)).sum(axis=1)
        return np.add.reduceat(cosines, corners.offsets[:-1]) / corners.sizes

    def _normals(self, rows: np.ndarray) -> np.ndarray:
        """For the edges of a 2-D zone, their directions serve as well."""
        normals = np.zeros((len(rows), 3))
        for batch in self.zone.sides_at(self.sides[rows]):
            points = self.zone.points_at(batch.corners)
            is_edge = batch.dimension == 1
            normals[batch.rows] = points[:, 1] - points[:, 0] if is_edge else polygon_vectors(points)[1]
        return _unit(normals)


@dataclass(frozen=True, eq=False)
class _Claim:
    """The boundary faces that one vertex list holds."""

    path: str
    vertex_count: int
    rows: np.ndarray


def _lists_as_faces(zone: Zone, regions: dict[str, Region]) -> dict[str, Region]:
    """The boundary faces of each vertex list that has any."""
    boundary, claims = _IndexedBoundary(zone), []
    named = np.zeros(len(boundary.sides), bool)
    for path, region in regions.items():
        checkpoint()
        if _is_vertex_list(region):
            ids = np.unique(np.asarray(region.ids))
            if len(rows := boundary.within(ids)) and not _spans_cells(boundary, region, ids):
                claims.append(_Claim(path, len(ids), rows))
        elif (faces := faces_spanned(zone, region)).location is zone.side_location:
            rows = zone.boundary_rows(sides_of(zone, faces))
            named[rows[rows >= 0]] = True
    winners, found = _winners(boundary, claims, named), {}
    for index, claim in enumerate(claims):
        kept = winners[claim.rows] == index
        if not kept.all():
            kept[~kept] = boundary.reach_beyond(claim.rows[~kept], claim.rows[kept])
        found[claim.path] = Region(zone.path, zone.side_location, sides=boundary.sides[claim.rows[kept]])
    return found


def _spans_cells(boundary: _IndexedBoundary, region: Region, ids: np.ndarray) -> bool:
    """Whether the list names a part of a 2-D zone, and not of its rim."""
    return (
        boundary.zone.cell_dimension == 2
        and bool((find_sorted(boundary.vertices, ids) < 0).any())
        and faces_spanned(boundary.zone, region).location is Location.CELL
    )


def _winners(boundary: _IndexedBoundary, claims: list[_Claim], named: np.ndarray) -> np.ndarray:
    """For each boundary face, the index of the claim that gets it, or -1."""
    counts = named.astype(np.int64)
    for claim in claims:
        counts[claim.rows] += 1
    winners, best = np.full(len(named), -1), np.where(named, np.inf, -np.inf)
    for index, claim in sorted(enumerate(claims), key=lambda each: each[1].vertex_count):
        checkpoint()
        alone, contested = claim.rows[counts[claim.rows] == 1], claim.rows[counts[claim.rows] > 1]
        winners[alone] = index
        if len(contested):
            # A cosine is at most 1. It is rounded so that round-off does not decide within one plane.
            cosines = boundary.alignment(contested, alone).round(3)
            scores = np.where(boundary.reach_beyond(contested, alone), 2, cosines)
            better = scores > best[contested]
            winners[contested[better]], best[contested[better]] = index, scores[better]
    return winners


def _unit(vectors: np.ndarray) -> np.ndarray:
    with np.errstate(all="ignore"):
        return np.nan_to_num(vectors / np.linalg.norm(vectors, axis=1, keepdims=True))
