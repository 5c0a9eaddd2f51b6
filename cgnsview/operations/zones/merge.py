"""The operation that merges zones along their 1-to-1 interfaces."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import closing

from cgnsview.mesh.interfaces.graph import ZoneGraph
from cgnsview.operations.cells.polyhedra import to_polyhedra
from cgnsview.operations.core import (
    ZONES,
    OperationGroup,
    OperationResult,
    Parameter,
    ParameterKind,
    chosen_zones,
    operation,
    renumbered,
)
from cgnsview.operations.transform.orientation import reverse_cells
from cgnsview.operations.zones.merge_groups import MergeGroup, merge_groups, merged_parts
from cgnsview.operations.zones.merged_fields import MergeNotes
from cgnsview.operations.zones.merged_map import MergedPartMap
from cgnsview.operations.zones.merged_sections import MergedSections
from cgnsview.operations.zones.merged_zone import merged_zone, with_new_donors, with_new_opposites
from cgnsview.operations.zones.nodes import UniqueNames, some, with_nodes
from cgnsview.operations.zones.preparation import prepared
from cgnsview.operations.zones.seam_faces import facing_the_other_way, seam_faces
from cgnsview.operations.zones.seams import join_vertices, without_seams
from cgnsview.operations.zones.unstructured import converted_blocks
from cgnsview.operations.zones.zone_pointers import pointer_changes
from cgnsview.sids import views
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, name_of, parent_of
from cgnsview.tree.progress import checkpoint, steps
from cgnsview.tree.text import check_name, counted

_STAGE_COUNT = 5


@operation(
    "Merge Zones",
    OperationGroup.ZONES,
    ZONES,
    Parameter("name", ParameterKind.TEXT, "the name of the merged zone"),
    Parameter("connected_only", ParameterKind.SWITCH, "make a zone of each connected group of zones"),
)
def merge_zones(
    root: Node, zones: Sequence[str] = (), name: str = "Zone", connected_only: bool = False
) -> OperationResult:
    """Merge the zones of each base into one unstructured zone, joined along their 1-to-1 interfaces.

    Only the interfaces say which vertices are joined; no tolerance is used. Periodic interfaces stay
    interfaces. BCs of the same name, type and family become one BC, and solutions come along.
    """
    check_name(name)
    with closing(_stages()) as stages:
        next(stages)
        notes, places = MergeNotes(), chosen_zones(root, zones)
        groups = merge_groups(root, places, connected_only, notes.warnings)
        blocks = [place.path for place in places if views.zone_type(place) == "Structured"]
        if not groups and not blocks:
            return OperationResult(root, warnings=notes.warnings)
        result = prepared(root, list(dict.fromkeys([*blocks, *(at for each in groups for at in each.zones)])))
        repeats = [seam for group in groups for seam in group.repeats]
        result = result.then(OperationResult(without_seams(result.root, repeats, notes)))
        next(stages)
        if blocks:
            result = converted_blocks(result, blocks)
        next(stages)
        if standard := _beside_polyhedra(result.root, groups):
            result = result.then(to_polyhedra(result.root, standard))
        if groups:
            result = result.then(_with_agreeing_normals(result.root, groups))
            result = result.then(_merged(result.root, groups, name, notes, stages))
    return result.then(OperationResult(result.root, (), notes.losses, notes.warnings))


def _stages() -> Generator[int, None, None]:
    """Each `next` moves the progress on to the next of the merge's stages."""
    yield from steps(range(_STAGE_COUNT))


def _beside_polyhedra(root: Node, groups: list[MergeGroup]) -> list[str]:
    """The zones of standard cells that join polyhedra. Readers do not take both kinds in one zone."""
    found = []
    for group in groups:
        standard = [path for path in group.zones if not _has_polygons(Place(root).at(path).node)]
        found += standard if len(standard) < len(group.zones) else []
    return found


def _has_polygons(zone: Node) -> bool:
    return any(views.element_type_name(section) == "NGON_n" for section in zone.labelled("Elements_t"))


def _with_agreeing_normals(root: Node, groups: list[MergeGroup]) -> OperationResult:
    """Separate 2-D zones may face either way, but the cells of one zone may not."""
    graph, paths = ZoneGraph(root), []
    for group in groups:
        if group.dimension == 2 and len(group.zones) > 1:
            parts = merged_parts([Place(root).at(path) for path in group.zones])
            join_vertices(graph, parts, group.seams)
            paths += facing_the_other_way(parts)
    if not paths:
        return OperationResult(root)
    change = f"Reversed the cells of the zones that faced against their neighbours: {some(paths)}"
    return OperationResult(root, [change]).then(reverse_cells(root, paths))


def _merged(
    root: Node, groups: list[MergeGroup], name: str, notes: MergeNotes, stages: Iterator[int]
) -> OperationResult:
    """Merge each group of unstructured zones."""
    graph, plans, maps = ZoneGraph(root), [], {}
    opened = without_seams(root, [seam for group in groups for seam in group.seams], notes)
    for group in steps(groups):
        parts = merged_parts([Place(root).at(path) for path in group.zones])
        vertex_count = join_vertices(graph, parts, group.seams)
        places = [Place(opened).at(path) for path in group.zones]
        faces = seam_faces(parts, places)
        if faces.bcs:
            notes.warnings.append(
                f"These BCs lay on a joined interface, and now lie between cells: {some(faces.bcs)}"
            )
        sections = MergedSections(parts, faces, vertex_count)
        plans.append((parts, sections))
        for part, place in zip(parts, places, strict=True):
            checkpoint()
            maps[place.path] = MergedPartMap(place, part, sections.sizes)
    next(stages)
    result = renumbered(opened, maps)
    new_paths = _new_paths(root, groups, name)
    root, opposites = with_new_donors(result.root, new_paths)
    changed: dict[str, Node | None] = dict.fromkeys(new_paths)
    changes = []
    next(stages)
    for group, (parts, sections) in zip(groups, plans, strict=True):
        members = [(part, Place(root).at(part.zone.path)) for part in parts]
        path, sizes = new_paths[group.zones[0]], sections.sizes
        changed[group.zones[0]] = merged_zone(name_of(path), members, sections, notes)
        interfaces = counted(len(group.seams) + len(group.repeats), "interface node")
        changes.append(
            f"Merged {counted(len(parts), 'zone')} along {interfaces} into "
            f"{path}, with {counted(sizes.cells, 'cell')} and {counted(sizes.vertices, 'vertex', 'vertices')}"
        )
    changed |= pointer_changes(root, {old: name_of(new) for old, new in new_paths.items()})
    root = with_new_opposites(with_nodes(root, changed), opposites, new_paths, notes.names)
    return result.then(OperationResult(root, changes))


def _new_paths(root: Node, groups: list[MergeGroup], name: str) -> dict[str, str]:
    """A zone that is only joined to itself keeps its name."""
    leaving = {path for group in groups if len(group.zones) > 1 for path in group.zones}
    names = {
        base.path: UniqueNames(child.node.name for child in base.children() if child.path not in leaving)
        for base in Place(root).children("CGNSBase_t")
    }
    paths = {}
    for group in groups:
        base = parent_of(group.zones[0])
        path = f"{base}/{names[base].take(name)}" if len(group.zones) > 1 else group.zones[0]
        paths.update(dict.fromkeys(group.zones, path))
    return paths
