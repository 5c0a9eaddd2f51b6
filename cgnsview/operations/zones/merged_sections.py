"""Numbers the elements of a merged zone, and builds its sections, joining those of one name and type."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from cgnsview.elements.types import MIXED, NFACE_n, NGON_n, element_type
from cgnsview.mesh.core.arrays import Ragged
from cgnsview.mesh.edits.layout_conversion import POSITION_ARRAYS
from cgnsview.mesh.renumbering import element_count
from cgnsview.mesh.zones.connectivity import CONNECTIVITY, OFFSETS
from cgnsview.mesh.zones.polyhedron_orientation import orient
from cgnsview.mesh.zones.sections import Section, read_parents
from cgnsview.operations.zones.block_map import fixed_section
from cgnsview.operations.zones.merged_map import MergedPart, MergedSizes
from cgnsview.operations.zones.nodes import UniqueNames, index_type, uncopied
from cgnsview.operations.zones.seam_faces import SeamFaces
from cgnsview.operations.zones.shared_children import shared_children
from cgnsview.sids import build, views
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.progress import checkpoint

_PARENTS = ("ParentElements", "ParentElementsPosition")
_REBUILT = ("ElementRange", CONNECTIVITY, OFFSETS, "ParentData", *_PARENTS, *POSITION_ARRAYS, "Rind")


@dataclass(eq=False)
class _SectionPiece:
    """The elements that one section gives to a merged section. `rows` is None if all of them remain."""

    index: int
    part: MergedPart
    section: Section
    # None for polyhedra that the zone has only as the parents of their faces.
    place: Place | None
    rows: np.ndarray | None
    parents: list[np.ndarray]

    @property
    def count(self) -> int:
        return self.section.held if self.rows is None else len(self.rows)

    @property
    def numbers(self) -> np.ndarray:
        return self.section.first + (np.arange(self.count) if self.rows is None else self.rows)


class MergedSections:
    """Fills in the element and cell ids of `parts`. NGON_n come first, then cells, then other faces."""

    def __init__(self, parts: Sequence[MergedPart], faces: SeamFaces, vertex_count: int) -> None:
        self._parts, self._faces = parts, faces
        alike: dict[Hashable, list[_SectionPiece]] = {}
        for index, part in enumerate(parts):
            for piece in self._pieces(index, part):
                section = piece.section
                key = (section.name, section.code, section.dimension, len(piece.parents))
                alike.setdefault(key, []).append(piece)
        self._groups = sorted(
            alike.values(), key=lambda group: (group[0].section.code != NGON_n, -group[0].section.dimension)
        )
        count = sum(piece.count for group in self._groups for piece in group)
        self._number_elements(count)
        self.sizes = MergedSizes(vertex_count, self._number_cells(count), count)
        # Some writers give no signs at all, and signs on the seams alone would be taken for the whole truth.
        polyhedra = [part.zone.polyhedra for part in parts if part.zone.polyhedra]
        self._signed = any(each.signed for each in polyhedra) or all(len(each) == 1 for each in polyhedra)
        self._signed |= not polyhedra

    def nodes(self, names: UniqueNames, losses: list[str]) -> list[Node]:
        sections, first = [], 1
        for group in self._groups:
            checkpoint()
            places = [piece.place for piece in group if piece.place]
            stored = [place.node.child(CONNECTIVITY) for place in places]
            dtype = index_type(max(self.sizes.vertices, self.sizes.elements), *stored)
            name = names.take(group[0].section.name)
            if group[0].section.code in (MIXED, NGON_n, NFACE_n):
                node = self._listed_section(name, group, first, dtype)
            else:
                node = _fixed_section(name, group, first, dtype)
            notes = [
                child for place in places for child in place.children() if child.node.name not in _REBUILT
            ]
            children = [*node.children, *self._parents(group, dtype)]
            children += shared_children(notes, len(places), UniqueNames(_REBUILT), losses)
            sections.append(node.replace(children=children))
            first += sum(piece.count for piece in group)
        return sections

    def _pieces(self, index: int, part: MergedPart) -> list[_SectionPiece]:
        zone, rows, pieces = part.zone, self._faces.rows_of(index), []
        removed = self._faces.numbers[rows[self._faces.successors[rows] != rows]]
        for section in sorted(zone.sections, key=lambda each: each.first):
            place = zone.place.at(section.name)
            own = removed[(removed >= section.first) & (removed <= section.last)] - section.first
            kept = np.delete(np.arange(section.held), own) if len(own) else None
            tables = [read_parents(place.node, section.held, name) for name in _PARENTS]
            parents = [] if tables[0] is None else [table for table in tables if table is not None]
            pieces.append(_SectionPiece(index, part, section, place, kept, parents))
        if part.has_only_parents and (polyhedra := zone.polyhedra):
            numbers = polyhedra.face_numbers[polyhedra.cell_faces.values] * np.where(polyhedra.inward, -1, 1)
            first = max(section.last for section in zone.sections) + 1
            section = Section("Cells", NFACE_n, 3, first, first + len(polyhedra) - 1, len(polyhedra))
            section.lists = Ragged(polyhedra.cell_faces.offsets, numbers)
            pieces.append(_SectionPiece(index, part, section, None, None, []))
        return [piece for piece in pieces if piece.count]

    def _number_elements(self, count: int) -> None:
        dtype, start = index_type(count), 0
        for part in self._parts:
            part.elements = np.full(element_count(part.zone), -1, dtype)
        for piece in (piece for group in self._groups for piece in group):
            ids = np.arange(start, start + piece.count, dtype=dtype)
            start += piece.count
            if piece.place is None:
                piece.part.cell_elements = ids
            if piece.numbers[-1] <= len(piece.part.elements):
                piece.part.elements[piece.numbers - 1] = ids
        faces, ids = self._faces, np.full(len(self._faces.numbers) + 1, -1)
        for index, part in enumerate(self._parts):
            rows = faces.rows_of(index)
            ids[rows] = part.elements[faces.numbers[rows] - 1]
        for index, part in enumerate(self._parts):
            rows = faces.rows_of(index)
            part.elements[faces.numbers[rows] - 1] = ids[faces.successors[rows]]

    def _number_cells(self, element_total: int) -> int:
        are_cells = np.zeros(element_total, bool)
        for part in self._parts:
            checkpoint()
            if not part.has_only_parents:
                part.cell_elements = part.elements[part.zone.numbers_of(np.arange(part.zone.cell_count)) - 1]
            are_cells[part.cell_elements] = True
        ranks = np.cumsum(are_cells, dtype=index_type(element_total))
        for part in self._parts:
            part.cells = ranks[part.cell_elements] - 1
        return int(are_cells.sum())

    def _listed_section(self, name: str, group: list[_SectionPiece], first: int, dtype: np.dtype) -> Node:
        lists = Ragged.joined([self._lists(piece) for piece in group])
        code, values, zone = group[0].section.code, lists.values.astype(dtype), group[0].part.zone
        models = [piece.place.node for piece in group if piece.place] or zone.place.node.labelled(
            "Elements_t"
        )
        numbers = Node("ElementRange", "IndexRange_t", np.array([first, first + len(lists) - 1], dtype))
        children = [numbers]
        if any(model.child(OFFSETS) for model in models):
            offsets = lists.offsets.astype(np.result_type(dtype, index_type(len(values))))
            children.append(build.array(OFFSETS, uncopied(offsets)))
        elif code != MIXED:
            values = np.insert(values, lists.offsets[:-1], lists.sizes)
        return Node(name, "Elements_t", [code, 0], [*children, build.array(CONNECTIVITY, uncopied(values))])

    def _lists(self, piece: _SectionPiece) -> Ragged:
        section, part = piece.section, piece.part
        if section.code == MIXED:
            lists = _mixed_lists(section, part.vertices)
        elif section.lists is None:
            # The two-vertex NGON_n of a surface are read as edges.
            edges = section.blocks[0].nodes
            lists = Ragged(np.arange(len(edges) + 1) * 2, part.vertices[edges].ravel() + 1)
        elif section.code == NGON_n:
            lists = Ragged(section.lists.offsets, part.vertices[section.lists.values] + 1)
        else:
            rows, numbers = self._faces.rows_of(piece.index), part.elements + 1
            if self._signed:
                numbers[self._faces.numbers[rows[self._faces.flipped[rows]]] - 1] *= -1
            old = self._signed_faces(piece) if self._signed else section.lists.values
            lists = Ragged(section.lists.offsets, numbers[abs(old) - 1] * np.sign(old))
        return lists if piece.rows is None else lists.take(piece.rows)

    def _signed_faces(self, piece: _SectionPiece) -> np.ndarray:
        """The faces of an NFACE_n section, with signs from the geometry if its zone gives none."""
        zone, section = piece.part.zone, piece.section
        assert section.lists
        if not zone.polyhedra or zone.polyhedra.signed:
            return section.lists.values
        rows = zone.polyhedra.numbers.find(piece.numbers) if piece.place else np.arange(section.held)
        return np.where(orient(zone.polyhedra, zone.points(), rows).inward, -1, 1) * section.lists.values

    def _parents(self, group: list[_SectionPiece], dtype: np.dtype) -> list[Node]:
        if not group[0].parents:
            return []
        tables = np.concatenate([self._parent_tables(piece) for piece in group], axis=1).astype(dtype)
        version = views.library_version(group[0].part.zone.place.root.node) or 4
        if version < 3.1 and len(tables) == 2:
            return [build.array("ParentData", np.hstack(list(tables)))]
        return [build.array(name, table) for name, table in zip(_PARENTS, tables, strict=False)]

    def _parent_tables(self, piece: _SectionPiece) -> np.ndarray:
        """The parents, and the positions if there are any. A face on a seam gets its second parent."""
        part, section, faces = piece.part, piece.section, self._faces
        tables = np.array(piece.parents, np.int64)
        cells = part.zone.cells_of(tables[0])
        # The parent of an edge may be a face.
        others = (cells < 0) & (tables[0] > 0) & (tables[0] <= len(part.elements))
        other_numbers = part.elements[tables[0][others] - 1] + 1
        tables[0] = np.where(cells >= 0, part.cell_elements[cells] + 1, 0)
        tables[0][others] = other_numbers
        rows = faces.rows_of(piece.index)
        rows = rows[(faces.numbers[rows] >= section.first) & (faces.numbers[rows] <= section.last)]
        own, pairs = faces.numbers[rows] - section.first, faces.neighbours[rows]
        first_is_own = (pairs[:, 0, 0] == piece.index) & (pairs[:, 0, 1] == cells[own].max(axis=1))
        across = pairs[np.arange(len(rows)), first_is_own.astype(int)]
        free = (tables[0][own, 0] > 0).astype(int)
        for index in np.unique(across[:, 0]).tolist():
            chosen = across[:, 0] == index
            tables[0][own[chosen], free[chosen]] = self._parts[index].cell_elements[across[chosen, 1]] + 1
        tables[1:, own, free] = across[:, 2] + 1
        return tables if piece.rows is None else tables[:, piece.rows]


def _fixed_section(name: str, group: list[_SectionPiece], first: int, dtype: np.dtype) -> Node:
    kind = element_type(group[0].section.code)
    nodes, start = np.empty((sum(piece.count for piece in group), kind.node_count), dtype), 0
    for piece in group:
        checkpoint()
        section, numbers = piece.section, (piece.part.vertices + 1).astype(dtype)
        old = section.blocks[0].nodes
        if len(section.blocks) > 1:
            old = np.empty((section.held, kind.node_count), old.dtype)
            for block in section.blocks:
                old[block.numbers[:] - section.first] = block.nodes
        nodes[start : start + piece.count] = numbers[old if piece.rows is None else old[piece.rows]]
        start += piece.count
    return fixed_section(name, kind, nodes, first)


def _mixed_lists(section: Section, vertices: np.ndarray) -> Ragged:
    assert section.starts is not None and section.codes is not None
    starts = section.starts.astype(np.int64)
    values = np.empty(starts[-1], vertices.dtype)
    values[starts[:-1]] = section.codes
    for block in section.blocks:
        heads = starts[block.numbers[:] - section.first]
        for column in range(block.nodes.shape[1]):
            values[heads + 1 + column] = vertices[block.nodes[:, column]] + 1
    return Ragged(starts, values)
