"""The operations that regroup and reorder sections, and leave each element as it is."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cgnsview.elements.types import MIXED, NFACE_n, NGON_n
from cgnsview.mesh.core.arrays import groups
from cgnsview.mesh.zones.loading import UnstructuredZone
from cgnsview.mesh.zones.sections import DIMENSIONS, Section
from cgnsview.operations.cells.drafts import PARENT_ARRAYS, SectionDraft, joined, read_drafts, with_suffix
from cgnsview.operations.cells.references import referenced_elements
from cgnsview.operations.cells.rewriting import ZoneRewrite, parent_arrays, rewrite_zones
from cgnsview.operations.core import (
    ZONES,
    OperationGroup,
    OperationResult,
    Parameter,
    ParameterKind,
    chosen_zones,
    matches,
    operation,
)
from cgnsview.sids.enumerations import ELEMENT_TYPES
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import join
from cgnsview.tree.text import counted

_GROUP_NAMES = ("Points", "Edges", "Faces")


@operation("Split MIXED Sections", OperationGroup.CELLS, ZONES)
def split_mixed(root: Node, zones: Sequence[str] = ()) -> OperationResult:
    """Replace each MIXED section by one section for each element type in it.

    A section that holds only one type keeps its name. Otherwise the type is added, as in wall_TRI_3.
    """

    def plan(zone: UnstructuredZone) -> ZoneRewrite | None:
        count = sum(section.code == MIXED for section in zone.sections)
        if not count:
            return None
        return ZoneRewrite([part for draft in read_drafts(zone) for part in _by_type(draft)], count)

    return rewrite_zones(root, zones, plan, lambda count: f"Split {counted(count, 'MIXED section')} by type")


@operation(
    "Join Sections",
    OperationGroup.CELLS,
    Parameter(
        "elements",
        ParameterKind.CHOICE,
        "what to join",
        choices=("cells", "faces", "all"),
        option="--join-elements",
    ),
    Parameter(
        "sections", ParameterKind.PATTERNS, "join only the sections whose name matches", option="--join-only"
    ),
    Parameter(
        "by_type",
        ParameterKind.SWITCH,
        "make a section for each type, instead of a MIXED one",
        option="--join-by-type",
    ),
    ZONES,
)
def join_sections(
    root: Node,
    elements: str = "cells",
    sections: Sequence[str] = (),
    by_type: bool = False,
    zones: Sequence[str] = (),
) -> OperationResult:
    """Join the cell sections of each zone into one, or its face sections.

    The result is MIXED if the types differ. Cells and faces never share a section.
    """

    names = {each.name for zone in chosen_zones(root, zones) for each in zone.node.labelled("Elements_t")}
    for pattern in sections:
        if not any(matches(name, pattern) for name in names):
            raise EditError(f"no section matches '{pattern}'")

    def plan(zone: UnstructuredZone) -> ZoneRewrite | None:
        wanted = {"cells": [zone.cell_dimension], "faces": [zone.cell_dimension - 1]}.get(elements, range(4))
        found = [
            dimension for each in zone.sections for dimension in _dimensions(each) if dimension in wanted
        ]
        if len(found) == len(set(found)) and not any(each.code == NFACE_n for each in zone.sections):
            return None
        # The chosen parts by their dimension and type, and any other section alone, in their first order.
        sets: dict[object, list[SectionDraft]] = {}
        for draft in read_drafts(zone):
            named = not sections or any(matches(draft.name, pattern) for pattern in sections)
            if not named or not np.isin(draft.dimensions, wanted).any():
                sets[draft] = [draft]
                continue
            for part in _by_type(draft) if by_type else by_dimension(draft):
                code = part.code if by_type or part.code in (NGON_n, NFACE_n) else MIXED
                sets.setdefault((part.dimension, code) if part.dimension in wanted else part, []).append(part)
        if all(len(parts) == 1 for parts in sets.values()):
            return None
        rewrite = ZoneRewrite([])
        for parts in sets.values():
            rewrite.drafts.append(_join(zone, parts, by_type) if len(parts) > 1 else parts[0])
        _note_names(zone, [part for parts in sets.values() if len(parts) > 1 for part in parts], rewrite)
        return rewrite

    return rewrite_zones(root, zones, plan, lambda count: f"Joined {counted(count, 'section')}")


@operation("Put Cells First", OperationGroup.CELLS, ZONES)
def cells_first(root: Node, zones: Sequence[str] = ()) -> OperationResult:
    """Number and store the cells first, from 1 and without gaps, and the faces and edges after them.

    A MIXED section that holds both cells and faces is divided.
    """

    def plan(zone: UnstructuredZone) -> ZoneRewrite | None:
        stored = [section for section in zone.sections if section.last >= section.first]
        dimensions = [dimension for section in stored for dimension in _dimensions(section)]
        in_order = len(dimensions) == len(stored) and dimensions == sorted(dimensions, reverse=True)
        if in_order and [each.first for each in stored] == [1, *(each.last + 1 for each in stored)][:-1]:
            return None
        parts = [part for draft in read_drafts(zone) for part in by_dimension(draft)]
        return ZoneRewrite(sorted(parts, key=lambda draft: -draft.dimension))

    return rewrite_zones(root, zones, plan, lambda _: "Numbered and stored the cells first")


@operation("Drop Stray Sections", OperationGroup.CELLS, ZONES)
def drop_stray_sections(root: Node, zones: Sequence[str] = ()) -> OperationResult:
    """Remove the NODE elements of 2-D and 3-D zones, and the BAR elements of 3-D zones.

    Mesh generators write them for the corners and curves of the geometry, and many solvers refuse them.
    """

    def plan(zone: UnstructuredZone) -> ZoneRewrite | None:
        lowest = zone.cell_dimension - 1
        if not any(0 <= dimension < lowest for each in zone.sections for dimension in _dimensions(each)):
            return None
        old = read_drafts(zone)
        kept = [draft.take(np.flatnonzero(draft.dimensions >= lowest)) for draft in old]
        return ZoneRewrite([draft for draft in kept if len(draft)], sum(map(len, old)) - sum(map(len, kept)))

    return rewrite_zones(root, zones, plan, lambda count: f"Removed {counted(count, 'NODE or BAR element')}")


def _dimensions(section: Section) -> list[int]:
    """The distinct dimensions of its elements. A faulty section is no obstacle to asking this."""
    if section.last < section.first:
        return []
    return [section.dimension] if section.codes is None else np.unique(DIMENSIONS[section.codes]).tolist()


def _by_type(draft: SectionDraft) -> list[SectionDraft]:
    if draft.code != MIXED:
        return [draft]
    parts = [replace(draft.take(rows), code=code, stored=None) for code, rows in groups(draft.codes)]
    if len(parts) == 1:
        return parts
    parts.sort(key=lambda part: -part.dimension)
    return [replace(part, name=with_suffix(draft.name, f"_{ELEMENT_TYPES[part.code]}")) for part in parts]


def by_dimension(draft: SectionDraft) -> list[SectionDraft]:
    """The elements of the highest dimension keep the section's name."""
    highest, *others = [draft.take(rows) for _, rows in groups(draft.dimensions)][::-1]
    suffixes = [f"_{_GROUP_NAMES[part.dimension]}" for part in others]
    names = [with_suffix(draft.name, suffix) for suffix in suffixes]
    return [highest, *(replace(part, name=name) for part, name in zip(others, names, strict=True))]


def _join(zone: UnstructuredZone, parts: list[SectionDraft], by_type: bool) -> SectionDraft:
    first = parts[0]
    name = "Cells" if first.dimension == zone.cell_dimension else _GROUP_NAMES[first.dimension]
    draft = joined(f"{name}_{ELEMENT_TYPES[first.code]}" if by_type else name, parts)
    stored = [zone.section_of(part.sources[0] + 1) for part in parts]
    nodes = [zone.place.at(section.name).node for section in stored if section]
    forms = {tuple(node.child(name) is not None for name in PARENT_ARRAYS) for node in nodes}
    # Parents cannot be carried from only some of the sections.
    return replace(draft, computed_parents=parent_arrays(zone)) if len(forms) > 1 else draft


def _note_names(zone: UnstructuredZone, parts: list[SectionDraft], rewrite: ZoneRewrite) -> None:
    """Some solvers know a boundary or a material only by the name of its section."""
    rewrite.count = len(parts)
    names = ", ".join(part.name for part in parts[:5]) + (", …" if len(parts) > 5 else "")
    rewrite.warnings.append(f"{zone.path} no longer has the section names {names}")
    faces = [part for part in parts if part.dimension == zone.cell_dimension - 1]
    if faces:
        referenced, on_boundary = referenced_elements(zone), np.zeros(zone.vertex_count, bool)
        for batch in zone.sides_at(zone.boundary(), outward=False):
            on_boundary[batch.nodes] = True
        for part in faces:
            if on_boundary[part.lists.values].all() and not referenced[part.sources].any():
                reason = "is a boundary that no BC names by its faces, so its name is lost"
                rewrite.losses.append(f"{join(zone.path, part.name)} {reason}")
