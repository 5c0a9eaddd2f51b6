"""Builds the sections of an extruded unstructured zone: hexahedra and prisms, or polyhedra from polygons."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from cgnsview.elements.node_orders import mirrored
from cgnsview.elements.shapes import positions_in
from cgnsview.elements.types import MIXED, ElementType, type_of
from cgnsview.mesh.core.arrays import ElementGroup, Ragged, find_sorted
from cgnsview.mesh.renumbering import element_count
from cgnsview.mesh.zones.loading import UnstructuredZone
from cgnsview.sids import build, views
from cgnsview.tree.edits import unique_name
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.progress import checkpoint

_EXTRUDED = {"NODE": "BAR", "BAR": "QUAD", "TRI": "PENTA", "QUAD": "HEXA"}


@dataclass(frozen=True, eq=False)
class ExtrudedSections:
    sections: list[Node]
    # By old element number: the first of the element's layers, or 0.
    first_numbers: np.ndarray
    # The first and last number of the faces on each end plane.
    ends: list[tuple[int, int]]


def order_of(zone: UnstructuredZone) -> int:
    """The one order of the zone's elements. Raises `EditError` if they cannot be extruded."""
    for section in zone.sections:
        if lost := [issue.message for issue in section.issues if issue.lost]:
            raise EditError(f"the section {section.name} cannot be extruded: {lost[0]}", path=zone.path)
        if any(section.rind):
            raise EditError(f"the section {section.name} has rind elements", path=zone.path)
    blocks = [*zone.cell_blocks, *(block for section in zone.sections for block in section.blocks)]
    types = [block.type for block in blocks if block.type and block.dimension]
    if incomplete := [each.name for each in types if not each.complete]:
        raise EditError(f"{incomplete[0]} is a serendipity type; complete it first", path=zone.path)
    orders = {block.type.order if block.type else 1 for block in blocks if block.dimension}
    if len(orders) > 1:
        raise EditError("the elements differ in order; set one order first", path=zone.path)
    return max(orders, default=1)


def extruded_sections(
    zone: UnstructuredZone, layers: int, backwards: np.ndarray, end_names: list[str]
) -> ExtrudedSections:
    """`backwards` flags the cells whose normal points against the direction of the extrusion."""
    if any(block.type is None for block in zone.cell_blocks):
        return _polyhedra(zone, layers, backwards)
    order, sections, next_number = order_of(zone), {}, 1
    first_numbers = np.zeros(element_count(zone) + 1, np.int64)
    for section in sorted(zone.sections, key=lambda section: section.first):
        checkpoint()
        if not section.blocks:
            continue
        parts = []
        for block in section.blocks:
            assert block.type
            kind, columns, planes = _extruded_type(block.type, order)
            heights = zone.vertex_count * (order * np.arange(layers)[:, None] + planes)
            nodes = block.nodes[:, None, columns] + heights
            # Edges run the way their cells do.
            turned = (
                backwards[zone.cells_of(block.numbers[:])] if block.dimension == 2 else backwards.mean() > 0.5
            )
            nodes = np.where(np.reshape(turned, (-1, 1, 1)), nodes[..., mirrored(kind)], nodes)
            rows = (block.numbers[:] - section.first)[:, None] * layers + np.arange(layers)
            parts.append((kind, nodes.reshape(-1, kind.node_count), rows.ravel()))
        first_numbers[section.first : section.last + 1] = next_number + layers * np.arange(section.held)
        sections[section.name] = _section(zone, section.name, parts, next_number, section.code == MIXED)
        next_number += section.held * layers
    stored, ends = [sections[each.name] for each in zone.sections if each.name in sections], []
    for name, plane in zip(end_names, (0, order * layers), strict=True):
        parts = []
        for block in zone.cell_blocks:
            assert block.type
            turned = backwards[block.cells.index] != (plane == 0)
            nodes = np.where(turned[:, None], block.nodes[:, mirrored(block.type)], block.nodes)
            parts.append((block.type, nodes.astype(np.int64) + plane * zone.vertex_count, block.cells[:]))
        stored.append(_section(zone, name, parts, next_number, len({kind for kind, *_ in parts}) > 1))
        ends.append((next_number, next_number + zone.cell_count - 1))
        next_number += zone.cell_count
    return ExtrudedSections(stored, first_numbers, ends)


@cache
def _extruded_type(element: ElementType, order: int) -> tuple[ElementType, np.ndarray, np.ndarray]:
    """The type with one more dimension, and for each of its nodes the old node and the plane."""
    kind = type_of(_EXTRUDED[element.shape], order)
    feet = kind.nodes.copy()
    feet[:, element.dimension] = 0
    planes = np.rint(kind.nodes[:, element.dimension] * order).astype(np.int64)
    return kind, positions_in(element.nodes, feet), planes


def _section(
    zone: UnstructuredZone,
    name: str,
    parts: list[tuple[ElementType, np.ndarray, np.ndarray]],
    first: int,
    mixed: bool,
) -> Node:
    """Each part has a type, vertex ids from 0, and the rows of its elements in the section."""
    order = np.argsort(np.concatenate([rows for *_, rows in parts]), kind="stable")
    if not mixed:
        nodes = np.concatenate([nodes for _, nodes, _ in parts])[order]
        return build.section(name, parts[0][0].name, nodes + 1, first)
    tables = [np.column_stack([np.full(len(nodes), kind.code), nodes + 1]) for kind, nodes, _ in parts]
    return _list_section(zone, name, "MIXED", _ragged(tables).take(order), first)


def _ragged(tables: list[np.ndarray]) -> Ragged:
    return Ragged.joined([Ragged.from_sizes(np.full(*table.shape), table.ravel()) for table in tables])


def _list_section(zone: UnstructuredZone, name: str, type_name: str, lists: Ragged, first: int) -> Node:
    """In the layout of the file's version, which has offsets in 3.4.0 and from 4.0."""
    version = views.library_version(zone.place.root.node) or 4
    if version >= 4 or version == 3.4:
        return build.section(name, type_name, lists.values, first, lists.offsets)
    values = (
        lists.values if type_name == "MIXED" else np.insert(lists.values, lists.offsets[:-1], lists.sizes)
    )
    section = build.section(name, type_name, values, first, lists.offsets)
    return section.replace(children=[each for each in section.children if each.name != "ElementStartOffset"])


def _polyhedra(zone: UnstructuredZone, layers: int, backwards: np.ndarray) -> ExtrudedSections:
    """The faces are the layers of each edge, followed by all cells in each plane."""
    order_of(zone)
    count, cells = zone.vertex_count, zone.cell_count
    polygons = _ragged([_anticlockwise(block, backwards) for block in zone.cell_blocks])
    polygons = polygons.take(np.argsort(np.concatenate([block.cells[:] for block in zone.cell_blocks])))
    following = np.arange(1, len(polygons.values) + 1)
    following[polygons.offsets[1:] - 1] = polygons.offsets[:-1]
    edges = np.column_stack([polygons.values, polygons.values[following]])
    keys, first_uses, edge_of = np.unique(_keys(edges, count), return_index=True, return_inverse=True)
    # Each wall points out of the first cell that has it.
    quads = edges[first_uses][:, None, [0, 1, 1, 0]] + count * (np.arange(layers)[:, None] + [0, 0, 1, 1])
    walls, reverse = (
        len(keys) * layers,
        np.repeat(polygons.offsets[:-1] + polygons.offsets[1:] - 1, polygons.sizes),
    )
    planes = [Ragged(polygons.offsets, polygons.values[reverse - np.arange(len(reverse))])]
    planes += [Ragged(polygons.offsets, polygons.values + count * plane) for plane in range(1, layers + 1)]
    faces = Ragged.joined([_ragged([quads.reshape(-1, 4)]), *planes])
    signs, by_layer = np.where(first_uses[edge_of] == np.arange(len(edges)), 1, -1), []
    for layer in range(layers):
        checkpoint()
        below = walls + layer * cells + np.arange(cells) + 1
        caps = np.column_stack([-below if layer else below, below + cells]).ravel()
        values = np.insert(signs * (edge_of * layers + layer + 1), polygons.offsets[:-1].repeat(2), caps)
        by_layer.append(Ragged.from_sizes(polygons.sizes + 2, values))
    polyhedra = Ragged.joined(by_layer).take(np.arange(layers * cells).reshape(layers, cells).T.ravel())
    first_numbers = np.zeros(element_count(zone) + 1, np.int64)
    for batch in zone.elements_at(np.arange(1, len(first_numbers))):
        if batch.nodes.shape[1] == 2:
            found = find_sorted(keys, _keys(batch.nodes.astype(np.int64), count))
            first_numbers[batch.rows + 1] = np.where(found >= 0, found * layers + 1, 0)
    first_numbers[zone.numbers_of(np.arange(cells))] = len(faces) + 1 + layers * np.arange(cells)
    taken = [child.name for child in zone.place.node.children]
    sections = [
        _list_section(
            zone, unique_name("Faces", taken), "NGON_n", Ragged(faces.offsets, faces.values + 1), 1
        ),
        _list_section(zone, unique_name("Polyhedra", taken), "NFACE_n", polyhedra, len(faces) + 1),
    ]
    return ExtrudedSections(
        sections, first_numbers, [(walls + 1, walls + cells), (len(faces) - cells + 1, len(faces))]
    )


def _anticlockwise(block: ElementGroup, backwards: np.ndarray) -> np.ndarray:
    return np.where(backwards[block.cells.index, None], block.nodes[:, ::-1], block.nodes).astype(np.int64)


def _keys(edges: np.ndarray, vertex_count: int) -> np.ndarray:
    return edges.min(axis=1) * vertex_count + edges.max(axis=1)
