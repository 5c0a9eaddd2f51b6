"""Creates a BC from selected cell sides: faces in 3-D, edges in 2-D, end points in 1-D."""

from collections.abc import Iterator

import numpy as np

from cgnsview.elements.types import NGON_n, element_type
from cgnsview.mesh.core.arrays import ElementBatch, find_sorted
from cgnsview.mesh.core.face_matching import corner_keys
from cgnsview.mesh.core.region import Box, Sides
from cgnsview.mesh.zones.loading import StructuredZone, UnstructuredZone, load_zone
from cgnsview.sids import build, views
from cgnsview.tree import edits
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, join
from cgnsview.tree.text import check_name

# Every solver reads ranges, so a patch is split into ranges unless that needs more than this many.
_MAX_RANGES = 16


def add_bc(root: Node, zone_path: str, sides: Sides, name: str, bc_type: str) -> tuple[Node, list[str]]:
    """Returns the new root and the paths of the new BCs. A block gets one BC per rectangle of faces.

    An unstructured zone also gets a section for those of `sides` that have no element yet.
    """
    check_name(name)
    zone = load_zone(Place(root).at(zone_path))
    zone_bc = views.first(zone.place.node, "ZoneBC_t")
    taken = [child.name for child in zone_bc.children] if zone_bc else []
    if name in taken:
        raise EditError(f"zone {zone.place.node.name} already has a BC named '{name}'")
    if isinstance(zone, StructuredZone):
        point_sets = list(structured_sets(zone, sides))
    else:
        root, point_set = _unstructured_set(root, zone, sides, name)
        point_sets = [point_set]
    if zone_bc is None:
        zone_bc = build.zone_bc()
        root = edits.insert(root, zone_path, zone_bc)
    parent, first = join(zone_path, zone_bc.name), len(taken)
    for point_set in point_sets:
        taken.append(edits.unique_name(name, taken))
        root = edits.insert(root, parent, build.bc(taken[-1], bc_type, *point_set))
    return root, [join(parent, own) for own in taken[first:]]


def face_numbers(zone: UnstructuredZone, sides: Sides) -> np.ndarray:
    """The element number of each side, or 0 for a side that is not stored as an element."""
    wanted, numbers = np.zeros(len(sides), np.uint64), np.zeros(len(sides), np.int64)
    flags = np.zeros(zone.vertex_count, bool)
    for batch in zone.sides_at(sides, outward=False):
        wanted[batch.rows] = corner_keys(batch.corners)
        flags[batch.corners] = True
    for corners, stored_numbers in _stored_sides(zone, flags):
        keys = corner_keys(corners)
        order = np.argsort(keys)
        rows = find_sorted(keys[order], wanted)
        found = (rows >= 0) & (numbers == 0)
        numbers[found] = stored_numbers[order[rows[found]]]
    return numbers


def _stored_sides(zone: UnstructuredZone, flags: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The corners and numbers of the elements that could be sides of cells, and start at a flagged vertex."""
    for section in zone.sections:
        for block in section.blocks:
            if block.dimension == zone.cell_dimension - 1:
                rows = np.flatnonzero(flags[block.nodes[:, 0]])
                yield ElementBatch(block.type, block.nodes[rows], rows).corners, block.numbers[rows]
        if section.code == NGON_n and section.lists and zone.cell_dimension == 3:
            rows = np.flatnonzero(flags[section.lists.values[section.lists.offsets[:-1]]])
            yield from (
                (nodes, section.list_numbers[rows[part]]) for part, nodes in section.lists.by_size(rows)
            )


def _unstructured_set(root: Node, zone: UnstructuredZone, sides: Sides, name: str) -> tuple[Node, list[Node]]:
    if zone.cell_dimension == 1:
        vertices = np.unique(np.concatenate([batch.nodes for batch in zone.sides_at(sides)]))
        return root, [build.point_list(vertices + 1)]
    numbers = face_numbers(zone, sides)
    missing = np.flatnonzero(numbers == 0)
    first = max(section.last for section in zone.sections) + 1
    batches = zone.sides_at(sides[missing])
    for batch in batches:
        kind = batch.type or element_type("TRI_3" if batch.nodes.shape[1] == 3 else "QUAD_4")
        wanted = name if len(batches) == 1 else f"{name[:12]}_{kind.name}"
        own = edits.unique_name(
            wanted, ["ZoneBC", *(node.name for node in Place(root).at(zone.path).node.children)]
        )
        root = edits.insert(
            root,
            zone.path,
            build.section(own, kind.name, stored_ids(zone, zone.in_stored_order(kind, batch.nodes)), first),
        )
        numbers[missing[batch.rows]] = np.arange(first, first + len(batch.rows))
        first += len(batch.rows)
    numbers = np.unique(numbers[numbers > 0])
    consecutive = numbers[-1] - numbers[0] == len(numbers) - 1
    point_set = build.point_range(numbers[0], numbers[-1]) if consecutive else build.point_list(numbers)
    return root, [point_set, build.location("FaceCenter" if zone.cell_dimension == 3 else "EdgeCenter")]


def stored_ids(zone: UnstructuredZone, ids: np.ndarray) -> np.ndarray:
    """Number the vertices like the zone's other sections do, which in a faulty file is from 0."""
    ranges = [section.id_range for section in zone.sections if section.id_range not in (None, (0, 0))]
    return ids + (0 if any(extremes and extremes[0] == 0 for extremes in ranges) else 1)


def structured_sets(
    zone: StructuredZone, sides: Sides, max_ranges: int = _MAX_RANGES
) -> Iterator[list[Node]]:
    """The children that place each of the BCs which together hold these boundary faces."""
    indices = np.column_stack(np.unravel_index(sides.cells, zone.cell_shape, order="F"))
    for side, (axis, end) in enumerate(zone.topology.side_planes):
        faces = indices[sides.sides == side]
        faces[:, axis] += end
        boxes = _rectangles(faces, [other for other in zone.axes if other != axis])
        if len(boxes) > max_ranges:
            yield [build.point_list(faces.T + 1), build.location(f"{'IJK'[axis]}FaceCenter")]
        else:
            for low, high in boxes:
                box = Box(tuple(low.tolist()), tuple(high.tolist()))
                box = zone.ghosts.written(box) if zone.ghosts else box
                yield [build.point_range(np.add(box.begin, 1), np.add(box.end, 1))]


def _rectangles(faces: np.ndarray, spans: list[int]) -> list[tuple[np.ndarray, np.ndarray]]:
    """The lowest and highest vertices of ranges that together hold just these faces."""
    low, high = faces.copy(), faces.copy()
    high[:, spans] += 1
    for axis in spans if len(faces) else ():
        # Sort the boxes that differ only along `axis` next to each other, and merge those that touch.
        others = np.delete(np.hstack([low, high]), [axis, axis + low.shape[1]], axis=1)
        order = np.lexsort([low[:, axis], *others.T])
        low, high, others = low[order], high[order], others[order]
        apart = (others[1:] != others[:-1]).any(axis=1) | (low[1:, axis] != high[:-1, axis])
        low, high = low[np.append(True, apart)], high[np.append(apart, True)]
    return list(zip(low, high, strict=True))
