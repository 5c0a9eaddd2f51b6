"""Builds the 1-to-1 interface nodes for both sides of a contact between zones."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from cgnsview.mesh.core.arrays import groups
from cgnsview.mesh.core.index_range import IndexRange
from cgnsview.mesh.core.region import Region
from cgnsview.mesh.interfaces import transforms
from cgnsview.mesh.interfaces.contacts import Contact
from cgnsview.mesh.interfaces.graph import GraphZone
from cgnsview.mesh.interfaces.transforms import Transform
from cgnsview.mesh.regions.entries import sides_of
from cgnsview.mesh.zones.loading import StructuredZone, UnstructuredZone, Zone
from cgnsview.sids import build
from cgnsview.tree.node import Node


def interfaces_for(contact: Contact, one: GraphZone, other: GraphZone) -> list[tuple[Node, Node]]:
    """Pairs of unnamed interface nodes, one for the zone `one` and one for the zone `other`.

    Blocks get ranges. Other zones get lists of faces if both have face elements, or else lists of vertices.
    """
    names = other.name_from(one), one.name_from(other)
    if one.shape and len(one.shape) == len(other.shape) and (patches := _patches(contact, one, other)):
        return [_range_pair(names, *patch) for patch in patches]
    numbers = _face_numbers(one.zone, contact.one), _face_numbers(other.zone, contact.other)
    if numbers[0] is not None and numbers[1] is not None:
        # Also for the edges of a 2-D zone: the official library refuses an interface at EdgeCenter.
        return [_list_pair(names, "FaceCenter", numbers[0], numbers[1])]
    pairs = np.unique(
        np.concatenate([np.stack(each, axis=2).reshape(-1, 2) for each in contact.corners]), axis=0
    )
    return [
        _list_pair(
            names, "Vertex", _indices(one.zone, pairs[:, 0]).T + 1, _indices(other.zone, pairs[:, 1]).T + 1
        )
    ]


def _range_pair(
    names: tuple[str, str], own: IndexRange, theirs: IndexRange, transform: Transform
) -> tuple[Node, Node]:
    back = transforms.inverse(transform)
    return (
        build.one_to_one("", names[0], own, theirs, transform),
        build.one_to_one("", names[1], theirs.forwards, transforms.image(back, theirs.forwards, own), back),
    )


def _list_pair(
    names: tuple[str, str], location: str, own: np.ndarray, theirs: np.ndarray
) -> tuple[Node, Node]:
    def node(donor: str, points: np.ndarray, partners: np.ndarray) -> Node:
        lists = build.point_list(points), build.point_list(partners, "PointListDonor")
        return build.general_connectivity("", donor, "Abutting1to1", build.location(location), *lists)

    return node(names[0], own, theirs), node(names[1], theirs, own)


def _indices(zone: Zone, ids: np.ndarray) -> np.ndarray:
    """The 0-based indices of vertex ids. The last axis has the length of the index dimension."""
    if isinstance(zone, StructuredZone):
        return np.stack(np.unravel_index(ids, zone.shape, order="F"), axis=-1)
    return ids[..., None]


def _face_numbers(zone: Zone, faces: Region) -> np.ndarray | None:
    """The element number of each face, if every one of them is stored."""
    if not isinstance(zone, UnstructuredZone) or zone.cell_dimension < 2 or faces.sides is None:
        return None
    # An NGON_n section also holds the interior faces, so a direct look-up is faster than matching.
    if polyhedra := zone.polyhedra:
        rows = polyhedra.cells.find(faces.sides.cells)
        if rows.min() >= 0:
            return polyhedra.face_numbers[
                polyhedra.cell_faces.values[polyhedra.cell_faces.offsets[rows] + faces.sides.sides]
            ]
    blocks = [block for section in zone.sections for block in section.blocks]
    stored = np.concatenate(
        [np.empty(0, np.int64), *(b.numbers[:] for b in blocks if b.dimension == zone.cell_dimension - 1)]
    )
    rows = zone.boundary_rows(sides_of(zone, Region(zone.path, zone.side_location, numbers=stored)))
    by_row = np.zeros(len(zone.boundary()), np.int64)
    by_row[rows[rows >= 0]] = stored[rows >= 0]
    numbers = by_row[zone.boundary_rows(faces.sides)]
    return numbers if numbers.all() else None


def _patches(
    contact: Contact, one: GraphZone, other: GraphZone
) -> list[tuple[IndexRange, IndexRange, Transform]] | None:
    """The rectangles that make up a contact of two blocks. None if its faces do not form any."""
    assert contact.one.sides is not None and contact.other.sides is not None
    ((own, donor),) = contact.corners
    ours, theirs = _indices(one.zone, own), _indices(other.zone, donor)
    # Twice the index of each face's centre, and the direction from there to each corner along each axis.
    our_centres, their_centres = (each.min(axis=1) + each.max(axis=1) for each in (ours, theirs))
    our_directions, their_directions = 2 * ours - our_centres[:, None], 2 * theirs - their_centres[:, None]
    matrices = np.rint(np.einsum("fcd,fce->fde", their_directions, our_directions) / own.shape[1]).astype(int)
    offsets = (their_centres - np.einsum("fde,fe->fd", matrices, our_centres)) // 2
    keys = np.column_stack(
        [contact.one.sides.sides, contact.other.sides.sides, matrices.reshape(len(own), -1), offsets]
    )
    patches = []
    for _, rows in groups(np.unique(keys, axis=0, return_inverse=True)[1].ravel()):
        matrix, offset, spans = (
            matrices[rows[0]],
            offsets[rows[0]],
            np.abs(our_directions[rows[0]]).max(axis=0),
        )
        for low, high in _rectangles(ours[rows].min(axis=1)):
            ends = np.array([low, high + spans])
            own_range, their_range = (
                IndexRange(*map(tuple, (each + 1).tolist())) for each in (ends, ends @ matrix.T + offset)
            )
            transform = _transform(matrix, own_range.side(one.shape), their_range.side(other.shape))
            if transform is None or not transforms.fits(transform, own_range, their_range):
                return None
            patches.append((own_range, their_range, transform))
    return patches


def _transform(
    matrix: np.ndarray, side: tuple[int, int] | None, donor_side: tuple[int, int] | None
) -> Transform | None:
    if side is None or donor_side is None:
        return None
    entries = (np.arange(1, len(matrix) + 1) @ matrix).tolist()
    entries[side[0]] = donor_side[0] + 1
    if not transforms.is_valid(tuple(entries), len(entries)):
        return None
    return transforms.with_normal(transforms.filled(tuple(entries)), side, donor_side)


def _rectangles(indices: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Split `indices` into boxes, each given by its lowest and highest index."""
    origin = indices.min(axis=0)
    left = np.zeros(indices.max(axis=0) - origin + 1, bool)
    left[tuple((indices - origin).T)] = True
    while left.any():
        low = np.array(np.unravel_index(left.argmax(), left.shape))
        box = [slice(start, start + 1) for start in low]
        for axis, start in enumerate(low):
            box[axis] = slice(start, None)
            whole = np.moveaxis(left[tuple(box)], axis, 0).reshape(left.shape[axis] - start, -1).all(axis=1)
            box[axis] = slice(start, start + int(np.append(whole, False).argmin()))
        left[tuple(box)] = False
        yield low + origin, np.array([part.stop - 1 for part in box]) + origin
