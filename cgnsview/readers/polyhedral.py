"""The forms of polygons and polyhedra that some readers cannot take, and their cures."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from cgnsview.checks.rule import Violation
from cgnsview.elements.types import NFACE_n, NGON_n
from cgnsview.mesh.zones.loading import UnstructuredZone, load_zone, zones
from cgnsview.operations.cells.drafts import SectionDraft, interleaved, read_drafts
from cgnsview.operations.cells.rewriting import ZoneRewrite, rewrite_zones
from cgnsview.operations.cells.sections import by_dimension
from cgnsview.operations.core import OperationResult
from cgnsview.readers.cures import Cure, after
from cgnsview.readers.detections.scope import each_unstructured_zone
from cgnsview.readers.detections.sections import at_sections, is_polyhedral, section_types
from cgnsview.sids.enumerations import ELEMENT_TYPES
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place


def _polygons_by_edges(zone: Place) -> Iterator[Violation]:
    cells = [each for each in section_types(zone) if each.declared == "NFACE_n"]
    if cells and load_zone(zone).cell_dimension == 2:
        what = "polygons by their edges, which are stored as NGON_n"
        yield from at_sections(zone, cells, f"lists {what}", f"list {what}")


def _faces_not_first(zone: Place) -> Iterator[Violation]:
    mesh = load_zone(zone) if is_polyhedral(zone) else None
    if not isinstance(mesh, UnstructuredZone) or not mesh.polyhedra:
        return
    sections = section_types(zone)
    if not any(each.declared == "NFACE_n" for each in sections):
        yield Violation(f"The cells of {zone.node.name} are given only by ParentElements, without NFACE_n")
        return
    misplaced, face_count, is_after_cells = [], 0, False
    for section in sections:
        is_after_cells |= section.declared == "NFACE_n"
        if section.declared == "NGON_n" and (is_after_cells or section.first != face_count + 1):
            misplaced.append(section)
        face_count += section.size if section.dimensions == {2} else 0
    what = "not stored and numbered before the cells, from 1 and without gaps"
    yield from at_sections(zone, misplaced, f"is {what}", f"are {what}")


polygons_by_edges = each_unstructured_zone(_polygons_by_edges)
faces_not_first = each_unstructured_zone(_faces_not_first)


def _rewriting(
    detect: Callable[[Place], Iterator[Violation]],
    plan: Callable[[UnstructuredZone], ZoneRewrite],
    change: str,
) -> Callable[[Node], OperationResult]:
    def rewrite(root: Node) -> OperationResult:
        chosen = [zone.path for zone in zones(root) if any(detect(zone))]
        return rewrite_zones(root, chosen, plan, lambda _: change) if chosen else OperationResult(root)

    return rewrite


def _with_faces_first(zone: UnstructuredZone) -> ZoneRewrite:
    parts = [part for draft in read_drafts(zone) for part in by_dimension(draft)]
    return ZoneRewrite(sorted(parts, key=lambda draft: (draft.dimension != 2, -draft.dimension)))


def _with_vertex_polygons(zone: UnstructuredZone) -> ZoneRewrite:
    if not zone.cells_complete:
        raise EditError("the edges of some polygons do not form a loop", path=zone.path)
    drafts = [_by_vertices(zone, draft) for draft in read_drafts(zone)]
    return ZoneRewrite(sorted(drafts, key=lambda draft: -draft.dimension), same_cell_axes=False)


def _by_vertices(zone: UnstructuredZone, draft: SectionDraft) -> SectionDraft:
    if draft.code not in (NGON_n, NFACE_n):
        return draft
    code, lists = ELEMENT_TYPES.index("BAR_2"), draft.lists
    if draft.code == NFACE_n:
        polygons = zone.cells_at(zone.cells_of(draft.sources + 1))
        code, lists = NGON_n, interleaved([(batch.rows, batch.nodes) for batch in polygons], len(draft))
    return replace(draft, code=code, codes=np.full(len(draft), code, np.int8), lists=lists, stored=None)


FACES_FIRST = Cure(
    "Store the faces first, and then the cells as NFACE_n",
    _rewriting(_faces_not_first, _with_faces_first, "Numbered and stored the faces before the polyhedra"),
    after("cells_first"),
)
VERTEX_POLYGONS = Cure(
    "List the vertices of the polygons",
    _rewriting(_polygons_by_edges, _with_vertex_polygons, "Made the polygons NGON_n and their edges BAR_2"),
    after("to_standard_cells"),
)
