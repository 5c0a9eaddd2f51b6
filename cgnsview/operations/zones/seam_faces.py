"""Finds the face elements that a merge leaves between two cells, and decides which of them remain."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from cgnsview.elements.types import NFACE_n
from cgnsview.mesh.core.arrays import ElementBatch, ElementGroup, find_sorted, groups
from cgnsview.mesh.core.face_matching import corner_keys
from cgnsview.mesh.core.region import Sides
from cgnsview.mesh.regions.vertices_to_faces import boundary_within
from cgnsview.mesh.renumbering.concerns import CannotCarry
from cgnsview.mesh.renumbering.contents import own_sets, read_own_set
from cgnsview.mesh.zones.winding import against_the_rest
from cgnsview.operations.zones.merged_map import MergedPart
from cgnsview.tree.place import Place
from cgnsview.tree.progress import checkpoint


@dataclass(frozen=True)
class SeamFaces:
    """A row for each face element on a seam, sorted by `parts`, which are positions in the list of zones."""

    parts: np.ndarray
    numbers: np.ndarray
    # The row of the element that takes its place, which may be its own row, or -1 if none does.
    successors: np.ndarray
    # Whether it points the other way than its successor.
    flipped: np.ndarray
    # The two cells that it lies between: for each, the position of the zone, the cell index and the side.
    neighbours: np.ndarray
    # The names of the BCs that lie on such faces.
    bcs: list[str]

    def rows_of(self, part: int) -> np.ndarray:
        return np.arange(*np.searchsorted(self.parts, [part, part + 1]))


def seam_faces(parts: Sequence[MergedPart], places: Sequence[Place]) -> SeamFaces:
    """`places` are the zones without their seams. A face remains if a polyhedron or a point set uses it."""
    found = [_candidates(part) for part in parts]
    owners = np.repeat(np.arange(len(parts)), [len(each[0]) for each in found])
    numbers, keys, directions = (np.concatenate(column) for column in zip(*found, strict=True))
    side_keys, sides = _boundary_on_seams(parts if len(keys) else [])
    first = find_sorted(side_keys, keys)
    inner = (first >= 0) & (find_sorted(side_keys[1:][side_keys[1:] == side_keys[:-1]], keys) >= 0)
    owners, numbers, keys, directions, first = (
        column[inner] for column in (owners, numbers, keys, directions, first)
    )
    used, bcs = np.zeros(len(keys), bool), []
    for index in np.unique(owners).tolist():
        rows = slice(*np.searchsorted(owners, [index, index + 1]))
        used[rows] = any(section.code == NFACE_n for section in parts[index].zone.sections)
        used[rows] |= parts[index].has_only_parents
        for holder, named in _element_sets(places[index]):
            hits = np.isin(numbers[rows], named)
            used[rows] |= hits
            if hits.any() and holder.node.label == "BC_t":
                bcs.append(holder.node.name)
    _, leaders, faces = np.unique(keys, return_index=True, return_inverse=True)
    successors = np.where(np.bincount(faces, used)[faces] > 0, leaders[faces], -1)
    neighbours = sides[first[:, None] + np.arange(2)]
    flipped = directions != directions[leaders[faces]]
    return SeamFaces(owners, numbers, successors, flipped, neighbours, list(dict.fromkeys(bcs)))


def facing_the_other_way(parts: Sequence[MergedPart]) -> list[str]:
    """The fewest 2-D zones to reverse so that the normals agree across all seams."""
    keys, sides = _boundary_on_seams(parts)
    directions = np.zeros(len(keys), bool)
    for index, rows in groups(sides[:, 0]):
        part = parts[index]
        for batch in part.zone.sides_at(Sides(sides[rows, 1], sides[rows, 2])):
            directions[rows[batch.rows]] = _directions(part.vertices[batch.corners])
    one = np.flatnonzero(keys[1:] == keys[:-1])
    # Where three or more meet, as at the root of a fin, no orientation suits them all.
    one = one[~np.isin(one + 1, one) & ~np.isin(one - 1, one)]
    agree = directions[one] != directions[one + 1]
    wrong = against_the_rest(len(parts), sides[one, 0], sides[one + 1, 0], agree)
    return [parts[index].zone.path for index in np.flatnonzero(wrong).tolist()]


def _candidates(part: MergedPart) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The face elements whose corners are all on seams: their numbers, keys and directions."""
    checkpoint()
    zone, chosen = part.zone, [np.empty(0, np.int64)]
    for ids, stored in zone.stored_elements:
        if not isinstance(stored, ElementGroup):
            chosen += [ids[stored.reduce(part.on_seam, every=True)]] if zone.cell_dimension == 3 else []
        elif stored.dimension == zone.cell_dimension - 1 and stored.type:
            chosen.append(ids[part.on_seam[stored.nodes[:, : stored.type.corner_count]].all(axis=1)])
    numbers = np.concatenate(chosen)
    batches, directions = zone.elements_at(numbers), np.zeros(len(numbers), bool)
    for batch in batches:
        directions[batch.rows] = _directions(part.vertices[batch.corners])
    return numbers, _keys(part, batches, len(numbers)), directions


def _directions(corners: np.ndarray) -> np.ndarray:
    """A flag that is the same for two faces with the same corners only if they run the same way."""
    size = corners.shape[1]
    if size <= 2:
        return corners[:, 0] < corners[:, -1]
    rows, lowest = np.arange(len(corners)), corners.argmin(axis=1)
    return corners[rows, (lowest + 1) % size] < corners[rows, lowest - 1]


def _keys(part: MergedPart, batches: list[ElementBatch], count: int) -> np.ndarray:
    keys = np.zeros(count, np.uint64)
    for batch in batches:
        keys[batch.rows] = corner_keys(part.vertices[batch.corners], part.zone.cell_dimension)
    return keys


def _boundary_on_seams(parts: Sequence[MergedPart]) -> tuple[np.ndarray, np.ndarray]:
    """The ascending keys of the old boundary sides on seams, and the zone, cell and side of each."""
    keys, rows = [np.empty(0, np.uint64)], [np.empty((0, 3), np.int64)]
    for index, part in enumerate(parts):
        checkpoint()
        sides: Sides = part.zone.boundary()[boundary_within(part.zone, part.on_seam)]
        keys.append(_keys(part, part.zone.sides_at(sides, outward=False), len(sides)))
        rows.append(np.stack([np.full(len(sides), index), sides.cells, sides.sides], axis=1))
    every = np.concatenate(keys)
    order = np.argsort(every, kind="stable")
    order = order[every[order] != 0]
    return every[order], np.concatenate(rows)[order]


def _element_sets(zone: Place) -> list[tuple[Place, np.ndarray]]:
    """The nodes of the zone that name elements, with those numbers."""
    found = []
    for holder in zone.walk():
        for child in own_sets(holder) if holder.node.label != "Elements_t" else ():
            # The renumbering reports a point set that cannot be read.
            with suppress(CannotCarry):
                indices = read_own_set(child, 1)
                if indices.location != "Vertex":
                    found.append((holder, indices.as_list().values[0]))
    return found
