"""The geometry of an unstructured zone: its sections, its cells, and the sides that the cells share."""

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import accumulate
from typing import TypeVar

import numpy as np

from cgnsview.elements.control_points import NodeLayout
from cgnsview.elements.types import ElementType, NGON_n
from cgnsview.mesh.core import face_matching
from cgnsview.mesh.core.arrays import (
    NO_IDS,
    ElementBatch,
    ElementGroup,
    Ids,
    Ragged,
    find_among,
    find_sorted,
    merged,
)
from cgnsview.mesh.core.region import Sides
from cgnsview.mesh.zones.base import BaseZone
from cgnsview.mesh.zones.control_points import layouts_of, resampled
from cgnsview.mesh.zones.polyhedra import Polyhedra
from cgnsview.mesh.zones.polyhedron_orientation import orient
from cgnsview.mesh.zones.section_index import SectionIndex
from cgnsview.mesh.zones.sections import Section, SectionContents
from cgnsview.mesh.zones.unstructured_topology import UnstructuredTopology, assemble
from cgnsview.sids import views
from cgnsview.tree.memo import memo
from cgnsview.tree.progress import checkpoint

T = TypeVar("T")


class UnstructuredZone(BaseZone):
    """The cells are the elements of the highest dimension, indexed in the order of their element numbers.

    Rind vertices come after the core ones.
    """

    structured = False

    @cached_property
    def topology(self) -> UnstructuredTopology:
        """The same object for as long as the sections and the vertex count stay the same."""
        nodes = self.place.node.labelled("Elements_t")
        version = views.library_version(self.place.root.node) or 0
        leading = self.coordinates.rind[0][0] if self.has_points else 0
        options = SectionContents(
            self.vertex_count, 1, leading, 3 <= version < 3.1, self.with_rind, self.layouts
        )
        if not nodes:
            return UnstructuredTopology([])
        return memo(
            nodes[0], ("topology", self.with_rind), (options, *nodes), lambda: assemble(nodes, options)
        )

    @cached_property
    def layouts(self) -> dict[ElementType, NodeLayout]:
        """The element types for which the zone's family has CPEX 45 control points."""
        return layouts_of(self.place)

    @property
    def sections(self) -> list[Section]:
        """One for each Elements_t child, in stored order."""
        return self.topology.sections

    @property
    def section_index(self) -> SectionIndex:
        return self.topology.section_index

    @property
    def cell_blocks(self) -> list[ElementGroup]:
        """The valid cells, except polyhedra."""
        return self.topology.cell_blocks

    @property
    def polyhedra(self) -> Polyhedra | None:
        return self.topology.polyhedra

    @property
    def vertex_count(self) -> int:
        return self.coordinates.shape[0] if self.has_points else max(self.declared_vertices[0], 0)

    @property
    def cell_count(self) -> int:
        return self.topology.cell_count

    @property
    def cell_dimension(self) -> int:
        return self.topology.cell_dimension

    @property
    def cells_complete(self) -> bool:
        """Whether every cell could be read. Issues in boundary face elements do not count."""
        valid_count = sum(map(len, self.cell_blocks)) + len(self.polyhedra or ())
        return valid_count == self.cell_count and not any(
            issue.lost
            for section in self.sections
            if section.dimension in (-1, self.cell_dimension) or section.code == NGON_n
            for issue in section.issues
        )

    @property
    def complete(self) -> bool:
        return self.has_points and self.cells_complete

    def points(self) -> np.ndarray:
        return self._points

    @cached_property
    def _points(self) -> np.ndarray:
        points, before = self.coordinates.read_all(), self.coordinates.rind[0][0]
        return np.roll(points, -before, axis=0) if before else points

    def points_at(self, ids: np.ndarray) -> np.ndarray:
        return self.points().take(ids, axis=0)

    def shape_points(self) -> np.ndarray:
        return self._shape_points if self.layouts else self.points()

    def shape_points_at(self, ids: np.ndarray) -> np.ndarray:
        return self.shape_points().take(ids, axis=0)

    @cached_property
    def _shape_points(self) -> np.ndarray:
        blocks = [part for _, part in self.stored_elements if isinstance(part, ElementGroup)]
        return resampled(self.points(), blocks, self.layouts)

    def in_stored_order(self, element: ElementType | None, nodes: np.ndarray) -> np.ndarray:
        """Rows of `nodes` in the standard's order, as a section of this zone has to store them."""
        layout = self.layouts.get(element) if element else None
        return nodes[:, np.argsort(layout.columns)] if layout else nodes

    def section_of(self, number: int) -> Section | None:
        """The section whose range holds this element number."""
        return next((section for section in self.sections if section.first <= number <= section.last), None)

    def numbers_of(self, cells: np.ndarray) -> np.ndarray:
        """The element number of each cell index, or 0."""
        indices, numbers = self._runs
        return _translate(cells, indices, numbers, 0)

    def cells_of(self, numbers: np.ndarray) -> np.ndarray:
        """The cell index of each element number, or -1."""
        return _translate(numbers, self._runs[1], self._runs[0], -1)

    def elements_at(self, numbers: np.ndarray) -> list[ElementBatch]:
        """The vertex ids of these elements as stored. NFACE_n, and invalid or absent ones, are left out."""
        if not len(numbers):
            return []
        # A zone may have thousands of sections, and as many BCs that each ask for a few elements.
        firsts, lasts = self._stored_ranges
        near = np.flatnonzero((firsts <= numbers.max()) & (lasts >= numbers.min()))
        batches, stored = [], [self.stored_elements[index] for index in near]
        for index, requested, rows in find_among([ids for ids, _ in stored], numbers):
            part = stored[index][1]
            if isinstance(part, ElementGroup):
                batches.append(ElementBatch(part.type, part.nodes[rows], requested))
            else:
                batches += [ElementBatch(None, nodes, requested[some]) for some, nodes in part.by_size(rows)]
        return merged(batches)

    @cached_property
    def stored_elements(self) -> list[tuple[Ids, ElementGroup | Ragged]]:
        """The valid elements except NFACE_n, with their numbers. Faces come before cells."""
        parts: list[tuple[Ids, ElementGroup | Ragged]] = []
        for section in sorted(self.sections, key=lambda section: section.dimension):
            parts += [(block.numbers, block) for block in section.blocks]
            if section.code == NGON_n and section.lists:
                parts.append((section.list_numbers, section.lists))
        return parts

    @cached_property
    def _stored_ranges(self) -> np.ndarray:
        """Two rows: the first and the last number of each part of `stored_elements`."""
        ends = [(ids[0], ids[-1]) if len(ids) else (1, 0) for ids, _ in self.stored_elements]
        return np.array(ends, np.int64).reshape(-1, 2).T

    def cells_at(self, cells: np.ndarray) -> list[ElementBatch]:
        return merged(
            [
                ElementBatch(block.type, block.nodes[rows], requested)
                for block, requested, rows in self._find(cells)
            ]
        )

    def sides_at(self, sides: Sides, outward: bool = True) -> list[ElementBatch]:
        """With `outward` False, the faces of polyhedra keep their stored order, which needs no points."""
        batches = []
        for block, requested, rows in self._find(sides.cells):
            for table in block.side_tables:
                slots = find_sorted(table.indices, sides.sides[requested])
                part = np.flatnonzero(slots >= 0)
                batches.append(
                    ElementBatch(
                        table.type, block.nodes[rows[part, None], table.nodes[slots[part]]], requested[part]
                    )
                )
        if polyhedra := self.polyhedra:
            rows, offsets = polyhedra.cells.find(sides.cells), polyhedra.cell_faces.offsets
            requested = np.flatnonzero(
                (rows >= 0) & (sides.sides >= 0) & (sides.sides < offsets[rows + 1] - offsets[rows])
            )
            positions = offsets[rows[requested]] + sides.sides[requested]
            flipped = polyhedra.inward[positions] if outward else None
            if outward and not polyhedra.signed and self.has_points and len(requested):
                found = orient(polyhedra, self.points(), np.unique(rows[requested]))
                flipped = found.inward[np.searchsorted(found.positions, positions)]
            batches += [
                ElementBatch(None, b.nodes, requested[b.rows]) for b in polyhedra.faces_at(positions, flipped)
            ]
        return merged(batches)

    def boundary(self, mask: np.ndarray | None = None) -> Sides:
        if mask is None:
            return self.derived("boundary", lambda: self._unshared(self.cell_blocks, None))
        return self._unshared([_masked_corners(block, mask) for block in self.cell_blocks], mask)

    def sides_under(self, batches: list[ElementBatch], count: int) -> Sides:
        """For each of `count` entries, a side of a cell with the same corners; -1 if there is none."""
        found = Sides.missing(count)
        rows, keys = self._keys(batches, count)
        if not len(rows):
            return found
        boundary, known = self.derived("boundary by key", self._boundary_by_key)
        matches = find_sorted(known, keys[rows])
        _assign(found, rows[matches >= 0], boundary[matches[matches >= 0]])
        if len(inner := rows[matches < 0]) and self.has_points:
            flags = self._corner_flags(batches, np.isin(np.arange(count), inner))
            sides, known = _by_key(*self.keyed_sides(flags))
            matches = find_sorted(known, keys[inner])
            _assign(found, inner[matches >= 0], sides[matches[matches >= 0]])
        return found

    def across(self, sides: Sides) -> Sides:
        found, batches = Sides.missing(len(sides)), self.sides_at(sides, outward=False)
        rows, keys = self._keys(batches, len(sides))
        others, known = _by_key(*self.keyed_sides(self._corner_flags(batches, keys != 0)))
        matches = find_sorted(known, keys[rows])
        rows, matches = rows[matches >= 0], matches[matches >= 0]
        matches += others[matches].keys == sides[rows].keys
        good = (matches < len(known)) & (known.take(matches, mode="clip") == keys[rows])
        _assign(found, rows[good], others[matches[good]])
        return found

    def sides_within(self, flags: np.ndarray) -> Sides:
        sides, keys = self.keyed_sides(flags)
        return sides[np.sort(np.unique(keys, return_index=True)[1])]

    def cells_using(self, flags: np.ndarray, every: bool = False) -> np.ndarray:
        mask = np.zeros(self.cell_count, bool)
        for block in self.cell_blocks:
            counts = face_matching.count_flagged(block, flags, corners_only=False)
            mask[block.cells.index] = counts >= (block.nodes.shape[1] if every else 1)
        if polyhedra := self.polyhedra:
            on_faces = polyhedra.faces.reduce(flags, every)
            mask[polyhedra.cells.index] = polyhedra.cell_faces.reduce(on_faces, every)
        return mask

    def vertices_of(self, mask: np.ndarray) -> np.ndarray:
        flags = np.zeros(self.coordinates.shape[0], bool)
        for block in self.cell_blocks:
            flags[block.nodes[mask[block.cells.index]]] = True
        if polyhedra := self.polyhedra:
            faces = np.zeros(len(polyhedra.faces), bool)
            faces[
                polyhedra.cell_faces.values[mask[polyhedra.cells.index].repeat(polyhedra.cell_faces.sizes)]
            ] = True
            flags[polyhedra.faces.values[faces.repeat(polyhedra.faces.sizes)]] = True
        return flags

    def describe_cell(self, cell: int) -> str:
        return f"element {self.numbers_of(np.array([cell]))[0]}"

    def describe_vertex(self, vertex: int) -> str:
        return f"vertex {vertex + 1}"

    def derived(self, name: str, compute: Callable[[], T]) -> T:
        """Cache a result for as long as the topology is unchanged. Only one thread computes it."""
        owner = views.first(self.place.node, "Elements_t")
        return memo(owner, (name, self.with_rind), (self.topology,), compute) if owner else compute()

    @cached_property
    def _runs(self) -> tuple[list[Ids], list[Ids]]:
        """Runs of cell indices, and the element numbers of each."""
        numbers = self.topology.cell_runs
        starts = accumulate(map(len, numbers), initial=0)
        return [Ids(start, len(run)) for start, run in zip(starts, numbers, strict=False)], numbers

    def _find(self, cells: np.ndarray) -> Iterator[tuple[ElementGroup, np.ndarray, np.ndarray]]:
        """Each group that has some of `cells`, with their positions in `cells` and their rows in it."""
        for index, requested, rows in find_among([block.cells for block in self.cell_blocks], cells):
            yield self.cell_blocks[index], requested, rows

    def _unshared(self, blocks: list[ElementGroup], mask: np.ndarray | None) -> Sides:
        sides, keys = face_matching.keyed_sides(
            blocks, face_matching.boundary_candidates(blocks, self.vertex_count)
        )
        parts = [sides[face_matching.unshared(keys)]]
        if self.polyhedra:
            parts.append(self.polyhedra.sides_of(self.polyhedra.unshared(mask)))
        sides = Sides.joined(parts)
        if blocks and self.polyhedra:
            sides = sides[face_matching.unshared(self._side_keys(sides))]
        return sides[np.argsort(sides.keys)]

    def keyed_sides(self, flags: np.ndarray | None) -> tuple[Sides, np.ndarray]:
        """The sides whose corners are all flagged, or all sides, each with a hash of its corners."""
        sides, keys = face_matching.keyed_sides(self.cell_blocks, flags)
        if not (polyhedra := self.polyhedra):
            return sides, keys
        more = polyhedra.sides_of(
            np.arange(len(polyhedra.inward)) if flags is None else polyhedra.within(flags)
        )
        return Sides.joined([sides, more]), np.concatenate([keys, self._side_keys(more)])

    def _side_keys(self, sides: Sides) -> np.ndarray:
        return self._keys(self.sides_at(sides, outward=False), len(sides))[1]

    def _keys(self, batches: list[ElementBatch], count: int) -> tuple[np.ndarray, np.ndarray]:
        """Which entries could be sides of cells, and the keys of all, with 0 for the others."""
        keys = np.zeros(count, np.uint64)
        for batch in batches:
            if batch.dimension == self.cell_dimension - 1:
                keys[batch.rows] = face_matching.corner_keys(batch.corners, self.cell_dimension)
        return np.flatnonzero(keys), keys

    def _boundary_by_key(self) -> tuple[Sides, np.ndarray]:
        return _by_key(self.boundary(), self._side_keys(self.boundary()))

    def _corner_flags(self, batches: list[ElementBatch], chosen: np.ndarray) -> np.ndarray:
        flags = np.zeros(self.coordinates.shape[0], bool)
        for batch in batches:
            flags[batch.corners[chosen[batch.rows]]] = True
        return flags


def _masked_corners(block: ElementGroup, mask: np.ndarray) -> ElementGroup:
    """The cells set in `mask`, with only what matching their sides needs."""
    checkpoint()
    kept = mask[block.cells.index]
    linear = block.type.linear if block.type else None
    corners = block.nodes[:, : linear.node_count] if linear else block.nodes
    return ElementGroup(linear, corners.compress(kept, axis=0), NO_IDS, Ids(0, block.cells[kept]))


def _translate(values: np.ndarray, sources: list[Ids], targets: list[Ids], default: int) -> np.ndarray:
    result = np.full(np.size(values), default)
    for index, requested, rows in find_among(sources, np.ravel(values)):
        result[requested] = targets[index][rows]
    return result.reshape(np.shape(values))


def _by_key(sides: Sides, keys: np.ndarray) -> tuple[Sides, np.ndarray]:
    order = np.argsort(keys, kind="stable")
    return sides[order], keys[order]


def _assign(target: Sides, rows: np.ndarray, source: Sides) -> None:
    target.cells[rows], target.sides[rows] = source.cells, source.sides
