"""Computes the parent data of face elements from the cells that have those faces."""

from collections.abc import Collection

import numpy as np

from cgnsview.elements.types import NGON_n
from cgnsview.mesh.core.region import Sides
from cgnsview.mesh.zones.loading import UnstructuredZone, load_zone
from cgnsview.mesh.zones.sections import Section, read_parents
from cgnsview.tree import edits
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place


def with_computed_parents(root: Node, zone_path: str, section_names: Collection[str]) -> Node:
    """`root` with the right values in the parent arrays that these sections have."""
    zone = load_zone(Place(root).at(zone_path))
    assert isinstance(zone, UnstructuredZone)
    for section in zone.sections:
        place = zone.place.at(section.name)
        stored = read_parents(place.node, section.last - section.first + 1)
        if section.name not in section_names or stored is None:
            continue
        cells, sides, known = true_parents(zone, section, stored)
        both = np.hstack([cells, sides])
        for name, values in {
            "ParentElements": cells,
            "ParentElementsPosition": sides,
            "ParentData": both,
        }.items():
            if (array := place.child(name)) and array.node.data is not None:
                corrected = np.where(known[:, None], values, array.node.value).astype(array.node.data.dtype)
                root = edits.set_value(root, array.path, corrected)
    return root


def true_parents(zone: UnstructuredZone, section: Section, stored: np.ndarray) -> tuple[np.ndarray, ...]:
    """The numbers of each element's two cells, its position in each, and whether it lies on a cell at all.

    The two come in the stored order wherever that names one of them.
    """
    if section.code == NGON_n and zone.polyhedra:
        one, other = _users(zone, section)
    else:
        numbers = np.arange(section.first, section.last + 1)
        one = zone.sides_under(zone.elements_at(numbers), len(numbers))
        other = Sides.missing(len(one))
        if len(inner := np.flatnonzero((one.cells >= 0) & (zone.boundary_rows(one) < 0))):
            across = zone.across(one[inner])
            other.cells[inner], other.sides[inner] = across.cells, across.sides
    cells = np.stack([zone.numbers_of(one.cells), zone.numbers_of(other.cells)], axis=1)
    sides = np.stack([one.sides, other.sides], axis=1) + 1
    swap = (stored[:, 1] == cells[:, 0]) | ((stored[:, 0] == cells[:, 1]) & (cells[:, 1] > 0))
    swap &= stored[:, 0] != cells[:, 0]
    cells[swap], sides[swap] = cells[swap, ::-1], sides[swap, ::-1]
    # The neighbour of a face may be a rind element, which is no cell of the zone.
    rind = np.zeros(stored.shape, bool)
    for each in zone.sections:
        if any(each.rind):
            rind |= (stored >= each.first) & (stored <= each.last) & (zone.cells_of(stored) < 0)
    return cells, sides, (one.cells >= 0) & ~rind.any(axis=1)


def _users(zone: UnstructuredZone, section: Section) -> tuple[Sides, Sides]:
    """The polyhedra that have each face, first the one that it points out of."""
    polyhedra = zone.polyhedra
    assert polyhedra
    faces = polyhedra.cell_faces.values
    uses = np.full((2, len(polyhedra.faces)), -1)
    order = np.argsort(polyhedra.inward, kind="stable")
    uses[1, faces[order]] = order
    uses[0, faces[order[::-1]]] = order[::-1]
    uses[1, uses[0] == uses[1]] = -1
    rows = polyhedra.face_numbers.find(np.arange(section.first, section.last + 1))
    pair = Sides.missing(len(rows)), Sides.missing(len(rows))
    for sides, positions in zip(pair, np.where(rows >= 0, uses[:, rows], -1), strict=True):
        found = polyhedra.sides_of(positions[positions >= 0])
        sides.cells[positions >= 0], sides.sides[positions >= 0] = found.cells, found.sides
    return pair
