"""Converts polyhedra and polygons that have a standard shape to the standard element types."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cgnsview.elements.types import NFACE_n, NGON_n, element_type
from cgnsview.mesh.core.arrays import find_sorted
from cgnsview.mesh.core.face_matching import corner_keys
from cgnsview.mesh.renumbering import element_count
from cgnsview.mesh.zones.loading import UnstructuredZone
from cgnsview.mesh.zones.winding import windings
from cgnsview.operations.cells.drafts import PARENT_ARRAYS, SectionDraft, read_drafts
from cgnsview.operations.cells.recognition import standard_cells
from cgnsview.operations.cells.references import referenced_elements
from cgnsview.operations.cells.rewriting import ZoneRewrite, parent_arrays, rewrite_zones
from cgnsview.operations.core import ZONES, OperationGroup, OperationResult, operation
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.text import counted

_BY_CORNERS = {2: element_type("BAR_2"), 3: element_type("TRI_3"), 4: element_type("QUAD_4")}
# The names that writers give to all faces or all cells. They would mislead once the type has changed.
_TYPE_NAME = re.compile(r"n_?(gon|face)s?(_n)?_?(elements)?", re.IGNORECASE)

# A type code, the element numbers less one in ascending order, and the vertex ids.
_Elements = tuple[int, np.ndarray, np.ndarray]


@operation("Convert to Standard Cells", OperationGroup.CELLS, ZONES)
def to_standard_cells(root: Node, zones: Sequence[str] = ()) -> OperationResult:
    """Store polyhedra as tetrahedra, pyramids, prisms and hexahedra, and polygons as triangles and quads.

    Every cell must have one of these shapes. A section of several shapes becomes MIXED. Of the faces, those
    stay that a BC, an interface or other data refers to, and the sections that are surfaces.
    """
    return rewrite_zones(root, zones, _plan, lambda count: f"Gave {counted(count, 'cell')} a standard type")


def _plan(zone: UnstructuredZone) -> ZoneRewrite | None:
    if not any(each.code in (NGON_n, NFACE_n) for each in zone.sections):
        return None
    drafts, cells = read_drafts(zone), _cells(zone)
    new = [
        _retyped_cells(draft, cells) if _is_list(draft) else draft
        for draft in drafts
        if draft.dimension == zone.cell_dimension
    ]
    faces = [draft for draft in drafts if draft.dimension < zone.cell_dimension]
    if any(map(_is_list, faces)):
        converter = _FaceConverter(zone, new)
        faces = [converter.converted(draft) if _is_list(draft) else draft for draft in faces]
    count = sum(len(ids) for _, ids, _ in cells)
    return ZoneRewrite([*new, *filter(len, faces)], count, same_cell_axes=False)


def _is_list(draft: SectionDraft) -> bool:
    return draft.code in (NGON_n, NFACE_n)


def _cells(zone: UnstructuredZone) -> list[_Elements]:
    if zone.polyhedra:
        return [(kind.code, numbers - 1, corners) for kind, numbers, corners in standard_cells(zone)]
    polygons = [block for block in zone.cell_blocks if block.type is None]
    return [
        (_polygon_code(zone, each.numbers[:] - 1, each.nodes, 2), each.numbers[:] - 1, each.nodes)
        for each in polygons
    ]


def _polygon_code(zone: UnstructuredZone, ids: np.ndarray, nodes: np.ndarray, dimension: int) -> int:
    kind = _BY_CORNERS.get(nodes.shape[1])
    if kind is None or kind.dimension != dimension:
        found = f"element {ids[0] + 1} is a polygon of {nodes.shape[1]} vertices"
        raise EditError(f"{found}, and so no triangle or quadrilateral", path=zone.path)
    return kind.code


def _retyped_cells(draft: SectionDraft, cells: list[_Elements]) -> SectionDraft:
    parts = []
    for code, ids, nodes in cells:
        own = slice(*np.searchsorted(ids, [draft.sources[0], draft.sources[-1] + 1]))
        if own.start < own.stop:
            parts.append((code, ids[own] - draft.sources[0], nodes[own]))
    return replace(draft.retyped(parts), name="Cells" if _TYPE_NAME.fullmatch(draft.name) else draft.name)


class _FaceConverter:
    """Chooses the NGON_n faces that stay, and winds those on the boundary outward."""

    def __init__(self, zone: UnstructuredZone, cells: list[SectionDraft]) -> None:
        self._zone, self._referenced = zone, referenced_elements(zone)
        dimension = zone.cell_dimension
        boundary = zone.boundary()
        boundary_keys = [corner_keys(each.corners) for each in zone.sides_at(boundary, outward=False)]
        self._boundary_keys = np.sort(np.concatenate([np.empty(0, np.uint64), *boundary_keys]))
        self._outward = np.zeros(len(self._boundary_keys), np.uint64)
        at_boundary, side_count = np.zeros(element_count(zone), bool), 0
        at_boundary[zone.numbers_of(boundary.cells) - 1] = True
        for draft in cells:
            for kind, rows, nodes in draft.by_type():
                side_count += len(rows) * len(kind.sides)
                outer = nodes[at_boundary[draft.sources[rows]]]
                for side in kind.sides if kind.dimension == dimension else ():
                    found = find_sorted(self._boundary_keys, corner_keys(outer[:, side.corners]))
                    self._outward[found[found >= 0]] = windings(outer[found >= 0][:, side.corners])
        self._interior_count = (side_count - len(boundary)) // 2

    def converted(self, draft: SectionDraft) -> SectionDraft:
        if not self._is_surface(draft):
            draft = draft.take(np.flatnonzero(self._referenced[draft.sources]))
        if not len(draft):
            return draft
        parts = []
        for rows, nodes in draft.lists.by_size(np.arange(len(draft))):
            found = find_sorted(self._boundary_keys, corner_keys(nodes))
            outer = np.flatnonzero(found >= 0)
            inward = outer[windings(nodes[outer]) != self._outward[found[outer]]]
            nodes[inward] = nodes[inward, ::-1]
            parts.append(
                (_polygon_code(self._zone, draft.sources[rows], nodes, draft.dimension), rows, nodes)
            )
        old = self._zone.place.at(draft.name).node
        parents = parent_arrays(self._zone) if any(map(old.child, PARENT_ARRAYS)) else ()
        name = "Faces" if _TYPE_NAME.fullmatch(draft.name) else draft.name
        return replace(draft.retyped(parts), name=name, computed_parents=parents)

    def _is_surface(self, draft: SectionDraft) -> bool:
        """Whether the section is a boundary or a baffle, and not a store of the faces between the cells."""
        batches = [nodes for _, nodes in draft.lists.by_size(np.arange(len(draft)))]
        inner = [nodes[find_sorted(self._boundary_keys, corner_keys(nodes)) < 0] for nodes in batches]
        inner_count = sum(map(len, inner))
        if not inner_count or 2 * inner_count > self._interior_count:
            return not inner_count
        # Within a surface, at most two faces meet at an edge, or in 2-D two edges at a vertex.
        joints = [
            corner_keys(
                np.column_stack([nodes.ravel(), np.roll(nodes, 1, axis=1).ravel()][: draft.dimension])
            )
            for nodes in inner
        ]
        return bool(np.unique(np.concatenate(joints), return_counts=True)[1].max() <= 2)
