"""Converts standard cells to polyhedra, or in 2-D to polygons."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cgnsview.elements.measure import measures
from cgnsview.elements.node_orders import mirrored
from cgnsview.elements.types import ElementType, NFACE_n, NGON_n
from cgnsview.mesh.core.arrays import Ragged, find_sorted
from cgnsview.mesh.core.face_matching import corner_keys
from cgnsview.mesh.renumbering import element_count
from cgnsview.mesh.zones.loading import UnstructuredZone
from cgnsview.mesh.zones.winding import windings
from cgnsview.operations.cells.drafts import SectionDraft, interleaved, read_drafts
from cgnsview.operations.cells.order import with_order
from cgnsview.operations.cells.rewriting import ZoneRewrite, parent_arrays, rewrite_zones
from cgnsview.operations.cells.sections import by_dimension
from cgnsview.operations.core import ZONES, OperationGroup, OperationResult, operation
from cgnsview.operations.zones.unstructured import to_unstructured
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.progress import checkpoint
from cgnsview.tree.text import counted

_NEW_FACES = "NGonElements"
_CHUNK = 1 << 16


@operation("Convert to Polyhedra", OperationGroup.CELLS, ZONES)
def to_polyhedra(root: Node, zones: Sequence[str] = ()) -> OperationResult:
    """Store the cells as NFACE_n and all their faces as NGON_n. In 2-D, the cells become NGON_n.

    Sections keep their names. Polyhedra have only corners, so a mesh of higher order is made linear first.
    Blocks are made unstructured first.
    """
    linear = to_unstructured(root, zones)
    linear = linear.then(with_order(linear.root, 1, zones))
    result = rewrite_zones(linear.root, zones, _plan, lambda n: f"Made {counted(n, 'cell')} polyhedral")
    return linear.then(result)


def _plan(zone: UnstructuredZone) -> ZoneRewrite | None:
    fixed = (block for each in zone.sections if each.code != NGON_n for block in each.blocks)
    if zone.cell_dimension < 2 or not any(block.dimension >= 2 for block in fixed):
        return None
    drafts = [part for draft in read_drafts(zone) for part in by_dimension(draft)]
    drafts = [_as_polygons(draft) if draft.dimension == 2 else draft for draft in drafts]
    count = sum(len(block) for block in zone.cell_blocks if block.type)
    if zone.cell_dimension == 2:
        return ZoneRewrite(drafts, count, same_cell_axes=False)
    return _with_all_faces(zone, drafts, count)


def _as_polygons(draft: SectionDraft) -> SectionDraft:
    if draft.code in (NGON_n, NFACE_n):
        return draft
    codes = np.full(len(draft), NGON_n, np.int8)
    return replace(draft, code=NGON_n, codes=codes, lists=_without_repeats(draft.lists), stored=None)


def _without_repeats(loops: Ragged) -> Ragged:
    """A collapsed quadrilateral becomes a triangle. What has collapsed to a line stays as it is."""
    following = np.roll(loops.values, -1)
    following[loops.offsets[1:] - 1] = loops.values[loops.offsets[:-1]]
    kept = loops.values != following
    if kept.all():
        return loops
    sizes = np.add.reduceat(kept, loops.offsets[:-1], dtype=np.int64)
    kept |= np.repeat(sizes < 3, loops.sizes)
    return Ragged.from_sizes(np.where(sizes < 3, loops.sizes, sizes), loops.values[kept])


def _loop_hashes(loops: Ragged) -> tuple[np.ndarray, np.ndarray]:
    """The key of each loop's vertices, which is 0 for fewer than three, and the hash of its winding."""
    keys, turns = np.zeros((2, len(loops)), np.uint64)
    for start in range(0, len(loops), _CHUNK):
        checkpoint()
        for rows, nodes in loops.by_size(np.arange(start, min(start + _CHUNK, len(loops)))):
            keys[rows + start], turns[rows + start] = corner_keys(nodes, 3), windings(nodes)
    return keys, turns


def _right_handed(zone: UnstructuredZone, kind: ElementType, nodes: np.ndarray) -> np.ndarray:
    """The signs of a polyhedron's faces must follow the geometry, even if the cell was stored mirrored."""
    if not zone.has_points:
        return nodes
    chunks = np.split(nodes, range(_CHUNK, len(nodes), _CHUNK))
    inverted = np.concatenate([measures(kind, zone.points_at(chunk)) < 0 for chunk in chunks])
    return np.where(inverted[:, None], nodes[:, mirrored(kind)], nodes) if inverted.any() else nodes


def _sides(zone: UnstructuredZone, cells: SectionDraft) -> tuple[Ragged, np.ndarray]:
    """The outward faces of all cells, cell after cell, and how many each cell has."""
    parts = [(kind, rows, _right_handed(zone, kind, nodes)) for kind, rows, nodes in cells.by_type()]
    counts = np.zeros(len(cells), np.int64)
    for kind, rows, _ in parts:
        counts[rows] = len(kind.faces)
    starts = np.cumsum(counts) - counts
    faces = [
        (starts[rows] + index, nodes[:, face.corners])
        for kind, rows, nodes in parts
        for index, face in enumerate(kind.faces)
    ]
    return interleaved(faces, int(counts.sum())), counts


def _with_all_faces(zone: UnstructuredZone, drafts: list[SectionDraft], count: int) -> ZoneRewrite:
    faces = [draft for draft in drafts if draft.dimension == 2]
    cells = [draft for draft in drafts if draft.dimension == 3]
    sides = {draft: _sides(zone, draft) for draft in cells if draft.code != NFACE_n}
    # The stored faces come before the sides of the cells, so that each is the first with its key.
    loops = Ragged.joined([*(draft.lists for draft in faces), *(lists for lists, _ in sides.values())])
    stored_count, old_count = sum(map(len, faces)), element_count(zone)
    keys, turns = _loop_hashes(loops)
    _, firsts, groups = np.unique(keys, return_index=True, return_inverse=True)
    first_of = np.where(keys != 0, firsts[groups], np.arange(len(keys)))
    is_first, is_side = first_of == np.arange(len(keys)), (keys != 0) & (np.arange(len(keys)) >= stored_count)
    new_rows = np.flatnonzero(is_first & is_side)
    ids = np.full(len(keys), -1)
    ids[:stored_count] = np.concatenate([np.empty(0, np.int64), *(draft.sources for draft in faces)])
    ids[new_rows] = np.arange(len(new_rows)) + old_count
    rewrite = ZoneRewrite([], count, same_cell_axes=False)
    if not zone.polyhedra:
        # The faces that existing polyhedra name must stay as they are.
        alone = is_side & (np.bincount(first_of[is_side], minlength=len(keys))[first_of] == 1)
        inward = first_of[alone & (turns != turns[first_of])]
        turns[inward] = -turns[inward]
        repeats = np.flatnonzero(~is_first[:stored_count])
        rewrite.merged = ids[repeats], ids[first_of[repeats]]
        faces = _outward_and_once(faces, inward, is_first, zone.path, rewrite)
    if len(new_rows):
        codes, dimensions = np.full(len(new_rows), NGON_n, np.int8), np.full(len(new_rows), 2, np.int8)
        lists = _without_repeats(loops.take(new_rows))
        faces.insert(0, SectionDraft(_NEW_FACES, NGON_n, codes, dimensions, lists, ids[new_rows]))
    signed, start = (ids[first_of] + 1) * np.where(turns == turns[first_of], 1, -1), stored_count
    for draft, (lists, counts) in sides.items():
        rows = slice(start, start + len(lists))
        sizes = np.add.reduceat(is_side[rows], np.cumsum(counts) - counts, dtype=np.int64)
        if sizes.min() < 4:
            number = draft.sources[sizes.argmin()] + 1
            raise EditError(f"element {number} has collapsed to fewer than four faces", path=zone.path)
        codes, lists = (
            np.full(len(draft), NFACE_n, np.int8),
            Ragged.from_sizes(sizes, signed[rows][is_side[rows]]),
        )
        cells[cells.index(draft)] = replace(draft, code=NFACE_n, codes=codes, lists=lists, stored=None)
        start = rows.stop
    parents = parent_arrays(zone)
    faces = [replace(draft, computed_parents=parents) for draft in faces]
    rewrite.drafts = [*faces, *cells, *(draft for draft in drafts if draft.dimension < 2)]
    return rewrite


def _outward_and_once(
    faces: list[SectionDraft], inward: np.ndarray, is_first: np.ndarray, path: str, rewrite: ZoneRewrite
) -> list[SectionDraft]:
    """Reverse the `inward` faces, and leave out those that repeat an earlier one."""
    result, start, inward = [], 0, np.sort(inward)
    for draft in faces:
        rows = np.arange(len(draft))
        positions = draft.lists.positions(np.flatnonzero(find_sorted(inward, rows + start) >= 0))
        if len(positions):
            ends = positions.values[positions.offsets[:-1]] + positions.values[positions.offsets[1:] - 1]
            values = draft.lists.values.copy()
            values[positions.values] = values[np.repeat(ends, positions.sizes) - positions.values]
            draft = replace(draft, lists=Ragged(draft.lists.offsets, values), stored=None)
        kept = draft.take(np.flatnonzero(is_first[rows + start]))
        if len(kept) < len(draft):
            repeated = counted(len(draft) - len(kept), "face")
            rewrite.warnings.append(f"{path}/{draft.name} repeats {repeated}, which are now stored once")
        result += [kept] if len(kept) else []
        start += len(draft)
    return result
