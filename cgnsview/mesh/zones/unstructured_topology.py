"""The topology of an unstructured zone: which elements of its sections are cells, and in what order."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from cgnsview.elements.types import NFACE_n, NGON_n, element_type
from cgnsview.mesh.core.arrays import NO_IDS, ElementGroup, Ids, Ragged
from cgnsview.mesh.core.errors import ReadIssue, ReadIssueKind
from cgnsview.mesh.zones.connectivity import CONNECTIVITY
from cgnsview.mesh.zones.polyhedra import Polyhedra, cells_from_parents, loops
from cgnsview.mesh.zones.section_index import SectionIndex
from cgnsview.mesh.zones.sections import DIMENSIONS, Section, SectionContents, read_parents, read_section
from cgnsview.tree.memo import memo
from cgnsview.tree.node import Node
from cgnsview.tree.progress import steps
from cgnsview.tree.text import counted


@dataclass(eq=False)
class UnstructuredTopology:
    """Everything that can be derived from the sections alone. `UnstructuredZone` explains the fields."""

    sections: list[Section]
    cell_dimension: int = 0
    cell_count: int = 0
    cell_blocks: list[ElementGroup] = field(default_factory=list)
    polyhedra: Polyhedra | None = None
    # The numbers of all cells, valid or not, in runs that follow each other in cell index.
    cell_runs: list[Ids] = field(default_factory=list)

    @cached_property
    def section_index(self) -> SectionIndex:
        return SectionIndex(self.sections)


def assemble(nodes: Sequence[Node], options: SectionContents) -> UnstructuredTopology:
    """Read the Elements_t `nodes` of a zone, and number their cells."""
    topology = UnstructuredTopology(_read_sections(nodes, options))
    ordered = sorted(topology.sections, key=lambda section: section.first)
    polygons = [section for section in ordered if section.code == NGON_n and section.lists]
    dimension = max((section.dimension for section in ordered if section.last >= section.first), default=0)
    topology.cell_dimension = max(dimension, 0)
    by_name = {section.name: node for section, node in zip(topology.sections, nodes, strict=True)}
    if dimension == 2 and polygons and _add_cells_from_parents(topology, polygons, by_name):
        return _as_surface_if_flat(topology)
    nface = []
    for section in ordered:
        cells = _number_cells(topology, section)
        if section.code == NFACE_n and section.lists:
            nface.append((section, cells))
        elif section.code == NGON_n and section.lists and dimension == 2:
            _add_polygons(topology, section.lists, section.list_numbers, cells)
    if nface:
        _add_polyhedra(topology, ordered, nface)
    for section in ordered:
        if section.id_range == (0, 0) and section.dimension == dimension - 1:
            _rebuild_from_parents(topology, section, by_name[section.name])
    return _as_surface_if_flat(topology)


def _read_sections(nodes: Sequence[Node], options: SectionContents) -> list[Section]:
    def read(node: Node, section_options: SectionContents) -> Section:
        section = memo(
            node,
            ("section", section_options.first_id, section_options.with_rind),
            (section_options,),
            lambda: read_section(node, section_options),
        )
        # The zone adds to both lists, and other versions of the zone share the original.
        return replace(section, issues=list(section.issues), blocks=list(section.blocks))

    sections = [read(node, options) for node in steps(nodes)]
    ranges = [section.id_range for section in sections if section.id_range not in (None, (0, 0))]
    ids = [extreme for extremes in ranges for extreme in extremes or ()]
    if not ids or options.leading_rind or (min(ids), max(ids)) != (0, options.vertex_count - 1):
        return sections
    for index, node in enumerate(nodes):
        if sections[index].id_range in ranges:
            sections[index] = read(node, replace(options, first_id=0))
            message = f"the zone's vertex ids run from 0 to {max(ids):,}, but CGNS counts from 1"
            sections[index].issues.append(
                ReadIssue(ReadIssueKind.ZERO_BASED, message, CONNECTIVITY, lost=False)
            )
    return sections


def _number_cells(topology: UnstructuredTopology, section: Section) -> Ids:
    """Give the section's cells the next indices, and return those of its `lists`."""
    core, start, dimension = section.core, topology.cell_count, topology.cell_dimension
    if not core or not dimension or section.dimension != dimension:
        return NO_IDS
    first = section.first + core.start
    run = Ids(first, len(core))
    if section.codes is not None:
        are_cells = np.isin(DIMENSIONS[section.codes[core.start : core.stop]], (dimension, -1))
        run = run if are_cells.all() else Ids(first, np.flatnonzero(are_cells))

    def indices(numbers: Ids) -> Ids:
        return Ids(start, len(run) if len(numbers) == len(run) else run.find(numbers[:]))

    topology.cell_runs.append(run)
    topology.cell_count += len(run)
    for position, block in enumerate(section.blocks):
        if block.dimension == dimension:
            section.blocks[position] = replace(block, cells=indices(block.numbers))
            topology.cell_blocks.append(section.blocks[position])
    return indices(section.list_numbers)


def _add_polygons(topology: UnstructuredTopology, polygons: Ragged, numbers: Ids, cells: Ids) -> None:
    for rows, nodes in polygons.by_size(np.arange(len(polygons))):
        topology.cell_blocks.append(ElementGroup(None, nodes, Ids(0, numbers[rows]), Ids(0, cells[rows])))


def _face_table(sections: Sequence[Section]) -> tuple[Ragged, Ids]:
    """Every valid face that NFACE_n can name, by ascending number."""
    parts = [(s.lists, s.list_numbers) for s in sections if s.code == NGON_n and s.lists]
    for block in (block for section in sections for block in section.blocks):
        if block.type and block.dimension == 2:
            corners = block.nodes[:, : block.type.corner_count]
            parts.append(
                (Ragged(np.arange(len(block) + 1) * corners.shape[1], corners.ravel()), block.numbers)
            )
    if not parts:
        return Ragged(np.zeros(1, np.int64), np.empty(0, np.int32)), NO_IDS
    faces = Ragged.joined([part[0] for part in parts])
    numbers = Ids.joined([part[1] for part in parts])
    if len(parts) > 1 and (np.diff(numbers[:]) <= 0).any():
        distinct, rows = np.unique(numbers[:], return_index=True)
        return faces.take(rows), Ids(0, distinct)
    return faces, numbers


def _add_polyhedra(
    topology: UnstructuredTopology, ordered: list[Section], nface: list[tuple[Section, Ids]]
) -> None:
    faces, face_numbers = _face_table(ordered)
    lists, inward, numbers, cells = [], [], [], []
    for section, indices in nface:
        assert section.lists
        signed, own = section.lists, section.list_numbers
        rows = Ragged(signed.offsets, face_numbers.find_magnitudes(signed.values))
        if rows.values.min() < 0:
            unknown = np.flatnonzero(rows.values < 0)
            section.issues += _unknown_faces(section, ordered, unknown)
            kept = np.setdiff1d(np.arange(len(signed)), signed.rows_of(unknown))
            signed, rows = signed.take(kept), rows.take(kept)
            own, indices = Ids(0, own[kept]), Ids(0, indices[kept])
        lists.append(rows)
        inward.append(signed.values < 0)
        numbers.append(own)
        cells.append(indices)
    if any(lists):
        topology.polyhedra = Polyhedra(
            faces,
            face_numbers,
            cell_faces=Ragged.joined(lists),
            inward=np.concatenate(inward),
            numbers=Ids.joined(numbers),
            cells=Ids.joined(cells),
        )


def _unknown_faces(section: Section, sections: list[Section], positions: np.ndarray) -> list[ReadIssue]:
    """Report the face numbers that do not exist. An invalid face is reported by its own section instead."""
    assert section.lists
    named = abs(section.lists.values[positions].astype(np.int64))
    absent = np.ones(len(named), bool)
    for other in sections:
        if other.dimension in (2, -1) and any(issue.lost for issue in other.issues):
            unplaced = other.last < other.first
            absent &= ((named < other.first) | (named > other.last)) & (not unplaced)
    if not absent.any():
        return []
    positions = positions[absent]
    numbers = section.list_numbers[np.unique(section.lists.rows_of(positions))]
    message = f"element {numbers[0]} names face {named[absent][0]}, which is not a face of the zone"
    if len(numbers) > 1:
        message += f" ({len(numbers):,} elements in all)"
    return [ReadIssue(ReadIssueKind.FACE_NUMBER, message, CONNECTIVITY, numbers=numbers)]


def _add_cells_from_parents(
    topology: UnstructuredTopology, polygons: list[Section], nodes: dict[str, Node]
) -> bool:
    """Polyhedra that exist only as the parents of NGON_n faces. False if the faces have no parents."""
    parts = []
    for section in polygons:
        stored = read_parents(nodes[section.name], section.last - section.first + 1)
        if stored is None:
            return False
        parts.append(stored[section.list_numbers[:] - section.first])
    parents = np.concatenate(parts)
    if not (parents > 0).any():
        return False
    # Writers number these cells either after all stored elements or from 1.
    after = max(section.last for section in topology.sections) + 1
    lowest = int(parents[parents > 0].min())
    first = lowest if lowest >= after else 1
    wrong = (parents < 0) | (parents >= first + len(parents))
    faces = Ragged.joined([section.lists for section in polygons if section.lists])
    face_numbers = Ids.joined([section.list_numbers for section in polygons])
    if wrong.any():
        bad = face_numbers[wrong.any(axis=1)]
        owner = next(section for section in polygons if section.first <= bad[0] <= section.last)
        message = f"face {bad[0]} has parent {parents[wrong][0]}, which cannot be a cell of the zone"
        owner.issues.append(ReadIssue(ReadIssueKind.PARENTS, message, "ParentElements", numbers=bad))
        parents[wrong] = 0
    count = max(int(parents.max()) - first + 1, 0)
    cell_faces, inward = cells_from_parents(parents, first, count)
    present = np.flatnonzero(cell_faces.sizes)
    cell_faces = Ragged.from_sizes(cell_faces.sizes[present], cell_faces.values)
    rows = count if len(present) == count else present
    topology.cell_dimension, topology.cell_count, topology.cell_runs = 3, count, [Ids(first, count)]
    if count:
        topology.polyhedra = Polyhedra(
            faces, face_numbers, cell_faces, inward, Ids(first, rows), Ids(0, rows)
        )
    return True


def _as_surface_if_flat(topology: UnstructuredTopology) -> UnstructuredTopology:
    """Convert polyhedra whose faces are all edges to polygons. Cassiopee stores surfaces in this way."""
    cells = topology.polyhedra
    if cells is None or topology.cell_blocks or len(cells.faces.values) != 2 * len(cells.faces):
        return topology
    topology.polyhedra, topology.cell_dimension = None, 2
    edges = cells.faces.values.reshape(-1, 2)
    for section in topology.sections:
        if section.code == NGON_n and section.lists:
            bars = section.lists.values.reshape(-1, 2)
            section.blocks = [ElementGroup(element_type("BAR_2"), bars, section.list_numbers, NO_IDS)]
            section.lists = None
    unclosed = []
    for rows, faces in cells.cell_faces.by_size(np.arange(len(cells))):
        nodes, closed = loops(edges[faces], cells.inward[cells.cell_faces.offsets[rows]])
        closed &= faces.shape[1] > 1
        kept = rows[closed]
        unclosed.append(cells.numbers[rows[~closed]])
        if len(kept):
            numbers, indices = Ids(0, cells.numbers[kept]), Ids(0, cells.cells[kept])
            topology.cell_blocks.append(ElementGroup(None, nodes[closed], numbers, indices))
    if len(bad := np.sort(np.concatenate(unclosed))):
        owner = max(topology.sections, key=lambda section: section.first <= bad[0] <= section.last)
        message = f"{counted(len(bad), 'cell')} whose edges do not form one loop, first {bad[0]:,}"
        owner.issues.append(ReadIssue(ReadIssueKind.FACE_NUMBER, message, CONNECTIVITY, numbers=bad))
    return topology


def _rebuild_from_parents(topology: UnstructuredTopology, section: Section, node: Node) -> None:
    """Rebuild the faces whose connectivity is all zeros from their parent elements and positions."""
    count = section.last - section.first + 1
    parents, positions = read_parents(node, count), read_parents(node, count, "ParentElementsPosition")
    if parents is None or positions is None:
        return
    core, blocks = section.core, []
    parents, positions = parents[core.start : core.stop, 0], positions[core.start : core.stop, 0]
    for block in topology.cell_blocks:
        cells = block.numbers.find(parents)
        for index, side in enumerate(block.sides):
            if len(rows := np.flatnonzero((cells >= 0) & (positions == index + 1))):
                nodes = block.nodes[cells[rows, None], side.nodes]
                blocks.append(ElementGroup(side.type, nodes, Ids(section.first + core.start, rows), NO_IDS))
    if blocks:
        lost = sum(map(len, blocks)) < len(core)
        message = f"{CONNECTIVITY} is all zeros, so only the parent data says where these elements are"
        section.issues = [issue for issue in section.issues if issue.cause is not ReadIssueKind.VERTEX_ID]
        section.issues.append(ReadIssue(ReadIssueKind.ONLY_PARENTS, message, CONNECTIVITY, lost=lost))
        section.blocks = blocks
