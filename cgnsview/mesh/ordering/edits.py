"""Edits that reorder element nodes, and update the data that refers to the elements' sides and axes."""

from __future__ import annotations

import zlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cgnsview.elements.node_orders import mirrored
from cgnsview.elements.types import ElementType, NFACE_n, NGON_n
from cgnsview.mesh.core.arrays import ElementGroup, Ragged
from cgnsview.mesh.core.face_matching import corner_keys
from cgnsview.mesh.renumbering import interfaces_naming
from cgnsview.mesh.zones.connectivity import CONNECTIVITY, divide_lists, integer_array, read_integers
from cgnsview.mesh.zones.loading import UnstructuredZone, load_zone
from cgnsview.mesh.zones.sections import Section, read_parents
from cgnsview.sids.references import target_of
from cgnsview.tree import edits
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, join

# Where more than this share of an array changes, a new array is smaller than a patch.
_PATCH_UP_TO = 0.1


@dataclass(frozen=True, eq=False)
class Reordering:
    """A new order for the elements with these `numbers`: one row of `columns` for all, or one for each."""

    type: ElementType | None
    numbers: np.ndarray
    columns: np.ndarray
    # The checksum of the nodes, so that elements that were edited or fixed since are not permuted again.
    checksum: int

    @staticmethod
    def of(block: ElementGroup, rows: np.ndarray, columns: np.ndarray) -> Reordering:
        columns = np.atleast_2d(columns)
        shared = columns[:1] if (columns == columns[0]).all() else columns
        return Reordering(block.type, block.numbers[rows], shared, _checksum(block.nodes[rows]))

    @staticmethod
    def mirroring(block: ElementGroup, rows: np.ndarray) -> Reordering:
        columns = mirrored(block.type) if block.type else np.roll(np.arange(block.nodes.shape[1])[::-1], 1)
        return Reordering.of(block, rows, columns)


def reorder(root: Node, section_path: str, reorderings: Sequence[Reordering]) -> Node:
    """Reorder elements of one section."""
    zone = _unstructured(root, section_path)
    section = _section(zone, section_path)
    positions, sources = [], []
    for each in reorderings:
        batches = zone.elements_at(each.numbers)
        if len(batches) != 1 or _checksum(batches[0].nodes[np.argsort(batches[0].rows)]) != each.checksum:
            raise EditError("the elements have changed since they were checked", path=section_path)
        starts = _starts(zone, section, each.numbers)[:, None]
        positions.append((starts + np.arange(each.columns.shape[1])).ravel())
        sources.append((starts + each.columns).ravel())
    path = join(section_path, CONNECTIVITY)
    root = _write(root, path, np.concatenate(positions), _values(root, path)[np.concatenate(sources)])
    if section.dimension < zone.cell_dimension:
        return root
    for each in reorderings:
        if each.type and np.array_equal(each.columns, mirrored(each.type)[None]):
            root = _swap_interpolants(root, zone.path, each.numbers)
    return _find_parent_positions(root, zone, np.concatenate([each.numbers for each in reorderings]))


def relabel(root: Node, path: str, stated: ElementType, meant: ElementType) -> Node:
    """Change the section's elements of one type to another type with the same number of nodes."""
    zone = _unstructured(root, path)
    section = _section(zone, path)
    if section.starts is not None and section.codes is not None:
        heads = section.starts[:-1][section.codes == stated.code]
        return _write(root, join(path, CONNECTIVITY), heads, np.full(len(heads), meant.code))
    return _write(root, path, np.array([0]), np.array([meant.code])) if section.code == stated.code else root


def flip_uses(root: Node, zone: UnstructuredZone, uses: np.ndarray) -> Node:
    """Change the sign of the polyhedra's faces at these positions in `cell_faces.values`.

    Cells that are defined only by ParentElements have no signs, so their faces are reversed instead.
    """
    polyhedra = zone.polyhedra
    assert polyhedra
    rows = polyhedra.cell_faces.rows_of(uses)
    signed = any(section.code == NFACE_n for section in zone.sections)
    faces = np.unique(polyhedra.cell_faces.values[uses])
    numbers = polyhedra.numbers[rows] if signed else polyhedra.face_numbers[faces]
    for section in zone.sections:
        own = (numbers >= section.first) & (numbers <= section.last)
        if section.code != (NFACE_n if signed else NGON_n) or not own.any():
            continue
        path, starts = join(zone.path, f"{section.name}/{CONNECTIVITY}"), _starts(zone, section, numbers[own])
        if signed:
            positions = starts + (uses - polyhedra.cell_faces.offsets[rows])[own]
            root = _write(root, path, positions, -_values(root, path)[positions])
        else:
            sizes = polyhedra.faces.sizes[faces[own]]
            steps = np.arange(sizes.sum()) - np.repeat(Ragged.from_sizes(sizes, sizes).offsets[:-1], sizes)
            starts, sizes = np.repeat(starts, sizes), np.repeat(sizes, sizes)
            root = _write(root, path, starts + steps, _values(root, path)[starts + -steps % sizes])
    return root


def _unstructured(root: Node, path: str) -> UnstructuredZone:
    zone = load_zone(Place(root).at(path))
    if not isinstance(zone, UnstructuredZone):
        raise EditError("the zone has changed since it was checked", path=path)
    return zone


def _section(zone: UnstructuredZone, path: str) -> Section:
    return next(section for section in zone.sections if join(zone.path, section.name) == path)


def _checksum(nodes: np.ndarray) -> int:
    return zlib.crc32(np.ascontiguousarray(nodes, np.int64).data)


def _starts(zone: UnstructuredZone, section: Section, numbers: np.ndarray) -> np.ndarray:
    """Where in the stored connectivity the first node or face of each element is."""
    rows = numbers - section.first
    if section.starts is not None:
        return section.starts[rows].astype(np.int64) + 1
    if section.code not in (NGON_n, NFACE_n):
        return rows * section.blocks[0].nodes.shape[1]
    place = zone.place.at(section.name)
    values = _values(place.root.node, join(place.path, CONNECTIVITY))
    division = divide_lists(place.node, values, section.last - section.first + 1)
    return division.starts[rows].astype(np.int64) + division.headed


def _values(root: Node, path: str) -> np.ndarray:
    data = Place(root).at(path).node.data
    assert data is not None
    return data.read_flat(0, data.size)


def _write(root: Node, path: str, positions: np.ndarray, values: np.ndarray) -> Node:
    data = Place(root).at(path).node.data
    assert data is not None
    if len(positions) <= _PATCH_UP_TO * data.size:
        return edits.set_entries(root, path, positions, values) if len(positions) else root
    whole = _values(root, path).copy()
    whole[positions] = values
    return edits.update(root, path, value=whole.reshape(data.shape, order="F"))


def _find_parent_positions(root: Node, old: UnstructuredZone, cells: np.ndarray) -> Node:
    """Update ParentElementsPosition for the face elements on these cells (given by element number)."""
    new = _unstructured(root, old.path)
    for section in old.sections:
        node, count = old.place.at(section.name).node, section.last - section.first + 1
        parents, stored = read_parents(node, count), read_parents(node, count, "ParentElementsPosition")
        if parents is None or stored is None:
            continue
        rows, columns = np.nonzero(np.isin(parents, cells))
        keys, found = np.zeros(len(rows), np.uint64), stored[rows, columns]
        for batch in old.elements_at(rows + section.first):
            keys[batch.rows] = corner_keys(batch.corners)
        for batch in new.elements_at(parents[rows, columns]):
            for index, side in enumerate(batch.type.sides if batch.type else ()):
                found[batch.rows[corner_keys(batch.nodes[:, side.corners]) == keys[batch.rows]]] = index + 1
        # Before version 3.1 the positions were the last two columns of ParentData.
        name, skipped = (
            ("ParentElementsPosition", 0) if node.child("ParentElementsPosition") else ("ParentData", 2)
        )
        changed = found != stored[rows, columns]
        positions = (rows + (columns + skipped) * count)[changed]
        root = _write(root, join(old.path, f"{section.name}/{name}"), positions, found[changed])
    return root


def _swap_interpolants(root: Node, zone_path: str, cells: np.ndarray) -> Node:
    """Swap the first two InterpolantsDonor values for these donor cells, as mirroring swaps those axes."""
    for place in interfaces_naming(Place(root).at(zone_path)):
        if (donor := target_of(place)) is None or donor.path != zone_path:
            continue
        donors, weights = integer_array(place.node.child("CellListDonor")), place.child("InterpolantsDonor")
        data = weights.node.data if weights else None
        if (
            donors is None
            or weights is None
            or data is None
            or data.shape not in ((2, donors.size), (3, donors.size))
        ):
            continue
        firsts = np.flatnonzero(np.isin(read_integers(donors), cells)) * data.shape[0]
        swapped = _values(root, weights.path)[np.concatenate([firsts + 1, firsts])]
        root = _write(root, weights.path, np.concatenate([firsts, firsts + 1]), swapped)
    return root
