"""Gives zones new sections: numbers and names the drafts, and has the renumbering carry all the rest."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from cgnsview.elements.types import MIXED, NODE_COUNTS, NFACE_n
from cgnsview.mesh.core.arrays import Ragged
from cgnsview.mesh.edits.layout_conversion import POSITION_ARRAYS, convert_layout
from cgnsview.mesh.edits.parent_data import with_computed_parents
from cgnsview.mesh.renumbering import IdMap, UnstructuredMap, element_count
from cgnsview.mesh.renumbering.inventory import inventory_of
from cgnsview.mesh.zones.connectivity import CONNECTIVITY
from cgnsview.mesh.zones.each_zone import map_zones
from cgnsview.mesh.zones.loading import UnstructuredZone, load_zone
from cgnsview.operations.cells.drafts import PARENT_ARRAYS, SectionDraft, element_range
from cgnsview.operations.core import OperationResult, chosen_zones, renumbered
from cgnsview.sids import cpex45, views
from cgnsview.tree import edits
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, is_within, join
from cgnsview.tree.progress import steps
from cgnsview.tree.text import counted


@dataclass
class ZoneRewrite:
    """The new sections of a zone, in the order in which they are numbered and stored."""

    drafts: list[SectionDraft]
    # How many things are changed, for the summary.
    count: int = 0
    losses: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # The old ids of elements that are merged into others, and the old ids of those others.
    merged: tuple[np.ndarray, np.ndarray] | None = None
    # If the vertices change, the drafts hold their new ids.
    vertices: IdMap | None = None
    same_cell_axes: bool = True
    make_map: Callable[..., UnstructuredMap] = UnstructuredMap


def unstructured_zones(root: Node, patterns: Sequence[str]) -> Iterator[UnstructuredZone]:
    """The chosen zones that have sections. A link to another chosen zone changes with that zone."""
    places = chosen_zones(root, patterns)
    paths = {place.path for place in places}
    for place in steps(places):
        link = place.node.link
        follows = link and not link.file and "/" + link.path.strip("/") in paths
        if not follows and place.node.labelled("Elements_t"):
            zone = load_zone(place)
            if isinstance(zone, UnstructuredZone):
                yield zone


def refuse_control_points(zone: UnstructuredZone) -> None:
    if cpex45.has_control_points(zone.place):
        cause = "its elements cannot be rewritten, since its family defines their nodes (CPEX 45)"
        raise EditError(cause, path=zone.path)


def rewrite_zones(
    root: Node,
    patterns: Sequence[str],
    plan: Callable[[UnstructuredZone], ZoneRewrite | None],
    describe: Callable[[int], str],
) -> OperationResult:
    """Apply the `plan` of each chosen zone. `describe` makes the summary from the total of their counts."""
    version = views.library_version(root) or 4.0
    # Version 3.0 has other type codes than those that are written here.
    start = _raise_version(root) if 3 <= version < 3.1 else OperationResult(root)
    start = start.then(_add_nface(start.root, patterns, plan))
    zones = list(unstructured_zones(start.root, patterns))
    rewrites = {zone: rewrite for zone, rewrite in zip(zones, map_zones(plan, zones), strict=True) if rewrite}
    if not rewrites:
        return OperationResult(root)
    if version < 3 and any(draft.codes.max() > MIXED for each in rewrites.values() for draft in each.drafts):
        raised = _raise_version(root)
        return raised.then(rewrite_zones(raised.root, patterns, plan, describe))
    maps = dict(map_zones(lambda zone: (zone.path, _zone_map(zone, rewrites[zone])), list(rewrites)))
    summary = f"{describe(sum(each.count for each in rewrites.values()))} in {counted(len(maps), 'zone')}"
    result = start.then(renumbered(start.root, maps, summary))
    new_root = result.root
    for zone, rewrite in rewrites.items():
        if names := [draft.name for draft in rewrite.drafts if draft.computed_parents]:
            new_root = with_computed_parents(new_root, zone.path, names)
    losses = [loss for each in rewrites.values() for loss in each.losses]
    warnings = [warning for each in rewrites.values() for warning in each.warnings]
    return result.then(OperationResult(new_root, (), losses, warnings))


def parent_arrays(zone: UnstructuredZone) -> tuple[str, ...]:
    """The names of the parent arrays that any section of the zone has."""
    names = {child.name for node in zone.place.node.labelled("Elements_t") for child in node.children}
    return tuple(name for name in PARENT_ARRAYS[:2] if names & {name, "ParentData"})


def _raise_version(root: Node) -> OperationResult:
    # Only the conversion to layout 4 updates an old file, and only that back gives a version of 3.3.
    raised = convert_layout(convert_layout(root, 4), 3)
    return OperationResult(raised, ["Raised CGNSLibraryVersion to 3.3, for its element type codes"])


def _add_nface(
    root: Node, patterns: Sequence[str], plan: Callable[[UnstructuredZone], ZoneRewrite | None]
) -> OperationResult:
    """Store the cells that exist only as ParentElements, so that they can be renumbered."""
    changes = []
    for zone in unstructured_zones(root, patterns):
        polyhedra = zone.polyhedra
        if not polyhedra or any(each.code == NFACE_n for each in zone.sections):
            continue
        if len(polyhedra) != zone.cell_count:
            raise EditError("its ParentElements name no face for some of its cells", path=zone.path)
        first = max(section.last for section in zone.sections) + 1
        faces = polyhedra.face_numbers[polyhedra.cell_faces.values] * np.where(polyhedra.inward, -1, 1)
        name = edits.unique_name("NFaceElements", [child.name for child in zone.place.node.children])
        codes = np.full(len(polyhedra), NFACE_n)
        lists = Ragged(polyhedra.cell_faces.offsets, faces)
        draft = SectionDraft(name, NFACE_n, codes, np.full(len(codes), 3), lists, polyhedra.numbers[:] - 1)
        added = edits.insert(root, zone.path, draft.node(first, faces, _index_type(zone), _has_offsets(root)))
        if polyhedra.numbers[:1][0] != first:
            added = with_computed_parents(added, zone.path, [each.name for each in zone.sections])
        stored = load_zone(Place(added).at(zone.path))
        if isinstance(stored, UnstructuredZone) and plan(stored):
            root = added
            changes.append(f"Made the cells of {zone.path} from its ParentElements")
    return OperationResult(root, changes)


def _has_offsets(root: Node) -> bool:
    """The official library takes the layout from the version alone."""
    version = views.library_version(root) or 4.0
    return version >= 4 or version == 3.4


def _index_type(zone: UnstructuredZone) -> np.dtype:
    arrays = (node.child(CONNECTIVITY) for node in zone.place.node.labelled("Elements_t"))
    return np.dtype(np.int64 if any(each and each.data_type == "I8" for each in arrays) else np.int32)


def _zone_map(zone: UnstructuredZone, rewrite: ZoneRewrite) -> UnstructuredMap:
    drafts = rewrite.drafts = _with_unique_names(zone, rewrite.drafts)
    _refuse_links(zone, drafts)
    if not all(draft.stored for draft in drafts):
        refuse_control_points(zone)
    old_count, sources = element_count(zone), np.concatenate([draft.sources for draft in drafts])
    new_ids = np.full(max(old_count, sources.max() + 1), -1)
    new_ids[sources] = np.arange(len(sources))
    if rewrite.merged:
        new_ids[rewrite.merged[0]] = new_ids[rewrite.merged[1]]
    nodes, first, index_type = [], 1, _index_type(zone)
    for draft in steps(drafts):
        nodes.append(_section_node(zone, draft, first, new_ids, index_type))
        first += len(draft)
    dimensions = np.concatenate([draft.dimensions for draft in drafts])
    zone_map = rewrite.make_map(
        zone.place,
        rewrite.vertices,
        IdMap(new_ids[:old_count], len(sources)),
        sections=nodes,
        cells=np.flatnonzero(dimensions == zone.cell_dimension),
        same_cell_axes=rewrite.same_cell_axes,
    )
    old_nodes = zone.place.node.labelled("Elements_t")
    zone_map.keeps_indices = (
        rewrite.vertices is None
        and rewrite.same_cell_axes
        and np.array_equal(sources, np.arange(old_count))
        and {node.name for node in old_nodes} == {draft.name for draft in drafts}
        and not any(node.child(name) for node in old_nodes for name in POSITION_ARRAYS)
    )
    return zone_map


def _section_node(
    zone: UnstructuredZone, draft: SectionDraft, first: int, new_ids: np.ndarray, index_type: np.dtype
) -> Node:
    root, old = zone.place.root.node, draft.lists.values
    values = (new_ids[abs(old) - 1] + 1) * np.sign(old) if draft.code == NFACE_n else None
    if draft.stored and not draft.computed_parents and (values is None or np.array_equal(values, old)):
        # The renumbering puts back the parents and notes, as they are after it.
        arrays = [each for each in draft.stored.children if each.name in (CONNECTIVITY, "ElementStartOffset")]
        limits = element_range(first, len(draft), index_type)
        return draft.stored.replace(name=draft.name, children=[limits, *arrays], link=None)
    node = draft.node(first, old + 1 if values is None else values, index_type, _has_offsets(root))
    if (views.library_version(root) or 4.0) < 1.2 and NODE_COUNTS[draft.code]:
        # In such a file the official library insists on a column for each element.
        table = Place(node).at(CONNECTIVITY).node.value.reshape((-1, len(draft)), order="F")
        node = edits.update(node, CONNECTIVITY, value=table)
    return node


def _with_unique_names(zone: UnstructuredZone, drafts: list[SectionDraft]) -> list[SectionDraft]:
    """A section takes the user-defined data of its namesake, which must therefore have the same elements."""
    old = {section.name: section for section in zone.sections}
    taken = {child.name for child in zone.place.node.children if child.name not in old}
    reserved = {draft.name for draft in drafts if draft.stored}
    named = []
    for draft in drafts:
        name, namesake = draft.name, zone.place.node.child(draft.name)
        if not draft.stored:
            if name in old and namesake and namesake.labelled("UserDefinedData_t"):
                same = np.array_equal(draft.sources + 1, np.arange(old[name].first, old[name].last + 1))
                taken |= set() if same else {name}
            if name in taken or name in reserved:
                name = edits.unique_name(name, taken | reserved | set(old))
        taken.add(name)
        descriptors: dict[str, Node] = {}
        for descriptor in draft.descriptors:
            unique = edits.unique_name(descriptor.name, descriptors)
            descriptors[unique] = descriptor if unique == descriptor.name else descriptor.replace(name=unique)
        named.append(replace(draft, name=name, descriptors=tuple(descriptors.values())))
    return named


def _refuse_links(zone: UnstructuredZone, drafts: list[SectionDraft]) -> None:
    """Otherwise a link would silently become a copy, or another zone would change through a link."""
    unchanged = {draft.name for draft in drafts if draft.stored and draft.code != NFACE_n}
    links = inventory_of(zone.place.root.node).links.get(zone.path, ())
    for section in zone.place.children("Elements_t"):
        edits.refuse_if_linked(section, section.path)
        changed = join(section.path, "ElementRange") if section.node.name in unchanged else section.path
        if section.node.name not in unchanged and (connectivity := section.child(CONNECTIVITY)):
            edits.refuse_if_linked(connectivity, connectivity.path)
        for shown_at, target in links:
            if target == section.path or is_within(target, changed):
                cause = f"it is a link to {target}, and would change with it; inline the link first"
                raise EditError(cause, path=shown_at)
