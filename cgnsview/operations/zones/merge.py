"""The operation that merges zones along their 1-to-1 interfaces."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from cgnsview.elements.types import NFACE_n
from cgnsview.mesh.core.components import connected_components
from cgnsview.mesh.interfaces.graph import ZoneGraph, zone_graph_of
from cgnsview.mesh.renumbering.contents import own_sets
from cgnsview.mesh.solutions.steps import steps_by_zone
from cgnsview.mesh.zones.loading import UnstructuredZone, load_zone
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
from cgnsview.operations.zones.merged_fields import MergeNotes
from cgnsview.operations.zones.merged_map import MergedPart, MergedPartMap
from cgnsview.operations.zones.merged_patches import patch_under
from cgnsview.operations.zones.merged_sections import MergedSections
from cgnsview.operations.zones.merged_zone import merged_zone, with_new_donors, with_new_opposites
from cgnsview.operations.zones.nodes import UniqueNames, index_type, some, with_nodes
from cgnsview.operations.zones.preparation import with_current_version, without_links
from cgnsview.operations.zones.seam_faces import seam_faces
from cgnsview.operations.zones.seams import gap_closed_by, vertex_pairs, why_not_a_seam
from cgnsview.operations.zones.unstructured import to_unstructured
from cgnsview.operations.zones.zone_pointers import pointer_changes
from cgnsview.sids import build, views
from cgnsview.sids.units import units_of
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, name_of, parent_of
from cgnsview.tree.progress import checkpoint, steps
from cgnsview.tree.text import check_name, counted


@dataclass
class _MergeGroup:
    """The paths of the zones that become one, and of the interfaces that join them."""

    zones: list[str]
    seams: list[str] = field(default_factory=list)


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
    warnings: list[str] = []
    places = chosen_zones(root, zones)
    groups = _groups(root, places, connected_only, warnings)
    paths = [path for group in groups for path in group.zones]
    result = OperationResult(root, warnings=warnings)
    if groups:
        result = result.then(without_links(root, paths))
        result = result.then(with_current_version(result.root))
    for step in steps(["convert", "merge"]):
        if step == "convert" and places:
            result = result.then(to_unstructured(result.root, [place.path for place in places]))
        elif groups:
            result = result.then(_merged(result.root, groups, name))
    return result


def _groups(root: Node, places: list[Place], connected_only: bool, warnings: list[str]) -> list[_MergeGroup]:
    """Zones of different bases, dimensions or time steps stay apart, and so do overset grids."""
    graph, zone_steps = zone_graph_of(root), steps_by_zone(root)
    kinds: dict[Hashable, list[str]] = {}
    for place in places:
        if dimension := graph.zone_at(place).zone.cell_dimension:
            key = (parent_of(place.path), dimension, tuple(zone_steps.get(place.path, ())))
            kinds.setdefault(key, []).append(place.path)
    return [
        group
        for paths in kinds.values()
        for group in _connected(graph, paths, connected_only, warnings)
        if len(group.zones) > 1 or group.seams
    ]


def _connected(
    graph: ZoneGraph, paths: list[str], connected_only: bool, warnings: list[str]
) -> list[_MergeGroup]:
    position = {path: index for index, path in enumerate(paths)}
    seams, ends, overlaps, staying, gaps = [], [], [], {}, [0.0]
    for path in paths:
        checkpoint()
        for interface in graph.zone_at(Place(graph.root).at(path)).interfaces.values():
            if interface.donor is None or interface.donor.path not in position:
                continue
            pair = position[path], position[interface.donor.path]
            if interface.kind == "Overset":
                overlaps.append(pair)
            elif reason := why_not_a_seam(interface):
                staying.setdefault(reason, []).append(interface.path)
            else:
                seams.append(interface.path)
                ends.append(pair)
                gaps.append(gap_closed_by(interface))
    staying.pop("is periodic", None)
    warnings += [
        f"An interface that {reason} stays an interface: {some(at)}" for reason, at in staying.items()
    ]
    if max(gaps):
        widest = seams[int(np.argmax(gaps)) - 1]
        warnings.append(
            f"Closing the gaps in the interfaces moves vertices by up to {max(gaps):.3g}, at {widest}"
        )
    labels = connected_components(len(paths), *np.array(ends, int).reshape(-1, 2).T)
    count = len(np.unique(labels))
    if any(labels[one] != labels[other] for one, other in overlaps):
        warnings.append(f"The overset grids of {parent_of(paths[0])} overlap, so they stay {count:,} zones")
    elif count > 1 and not connected_only:
        warnings.append(
            f"The merged zone of {parent_of(paths[0])} has {count:,} parts that no 1-to-1 interface joins; "
            "where they touch, their vertices stay separate"
        )
        labels[:] = 0
    groups: dict[int, _MergeGroup] = {}
    for path, label in zip(paths, labels.tolist(), strict=True):
        groups.setdefault(label, _MergeGroup([])).zones.append(path)
    for seam, (owner, _) in zip(seams, ends, strict=True):
        groups[int(labels[owner])].seams.append(seam)
    return list(groups.values())


def _merged(root: Node, groups: list[_MergeGroup], name: str) -> OperationResult:
    """Merge each group of unstructured zones."""
    notes, graph, plans, maps = MergeNotes(), ZoneGraph(root), [], {}
    opened = _without_seams(root, [seam for group in groups for seam in group.seams], notes)
    for group in groups:
        parts = _parts([Place(root).at(path) for path in group.zones])
        vertex_count = _join_vertices(graph, parts, group.seams)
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
    result = renumbered(opened, maps)
    new_paths = _new_paths(root, groups, name)
    root, opposites = with_new_donors(result.root, new_paths)
    changed: dict[str, Node | None] = dict.fromkeys(new_paths)
    changes = []
    for group, (parts, sections) in zip(groups, plans, strict=True):
        members = [(part, Place(root).at(part.zone.path)) for part in parts]
        path, sizes = new_paths[group.zones[0]], sections.sizes
        changed[group.zones[0]] = merged_zone(name_of(path), members, sections, notes)
        changes.append(
            f"Merged {counted(len(parts), 'zone')} along {counted(len(group.seams), 'interface node')} into "
            f"{path}, with {counted(sizes.cells, 'cell')} and {counted(sizes.vertices, 'vertex', 'vertices')}"
        )
    changed |= pointer_changes(root, {old: name_of(new) for old, new in new_paths.items()})
    root = with_new_opposites(with_nodes(root, changed), opposites, new_paths, notes.names)
    return result.then(OperationResult(root, changes, notes.losses, notes.warnings))


def _new_paths(root: Node, groups: list[_MergeGroup], name: str) -> dict[str, str]:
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


def _parts(places: list[Place]) -> list[MergedPart]:
    parts, kinds = [], {}
    for place in places:
        checkpoint()
        zone = load_zone(place)
        assert isinstance(zone, UnstructuredZone)
        if cause := _obstacle(zone):
            raise EditError(f"the zone cannot be merged: {cause}", path=place.path)
        parts.append(MergedPart(zone))
        coordinate = next(iter(place.at("GridCoordinates").children("DataArray_t")))
        units = units_of(coordinate)
        polyhedral = bool(zone.polyhedra) or any(section.code == NFACE_n for section in zone.sections)
        for what, kind in (
            ("length unit", units.value["Length"] if units else "Null"),
            ("cell form", "polyhedra" if polyhedral else "standard cells"),
        ):
            first, expected = kinds.setdefault(what, (place.node.name, kind))
            if kind != expected:
                cause = f"its {what} is {kind}, but that of {first} is {expected}; convert one of them first"
                raise EditError(f"the zone cannot be merged: {cause}", path=place.path)
    return parts


def _obstacle(zone: UnstructuredZone) -> str | None:
    if zone.require_points().shape[0] != zone.declared_vertices[0]:
        return f"it states {zone.declared_vertices[0]:,} vertices, but its grid has {zone.vertex_count:,}"
    if not zone.place.child("GridCoordinates"):
        return "it has no grid named GridCoordinates"
    for section in zone.sections:
        if lost := [issue for issue in section.issues if issue.lost]:
            return f"in section {section.name}, {lost[0].message}"
        if any(section.rind):
            return f"section {section.name} has rind elements"
    filled = sorted((each for each in zone.sections if each.held), key=lambda each: each.first)
    for one, other in pairwise(filled):
        if other.first <= one.last:
            return f"sections {one.name} and {other.name} use the same element numbers"
    return None if zone.complete else "some of its cells are not valid"


def _join_vertices(graph: ZoneGraph, parts: list[MergedPart], seams: list[str]) -> int:
    """Give the parts their new vertex ids, and return how many there are."""
    starts = np.cumsum([0, *(part.zone.vertex_count for part in parts)])
    start_of = {part.zone.path: start for part, start in zip(parts, starts.tolist(), strict=False)}
    pairs = [np.empty((2, 0), np.int64)]
    for path in seams:
        checkpoint()
        zone = parent_of(parent_of(path))
        seam = graph.zone_at(Place(graph.root).at(zone)).interfaces.get(path)
        if seam is None or seam.donor is None:
            raise EditError("the zones cannot be merged, since the interface is not valid", path=path)
        for own, donor in vertex_pairs(seam):
            pairs.append(np.stack([own + start_of[zone], donor + start_of[seam.donor.path]]))
    # Only the vertices on seams enter the search, which keeps it small.
    joined, ends = np.unique(np.hstack(pairs), return_inverse=True)
    leaders = joined[connected_components(len(joined), *ends.reshape(2, -1))]
    on_seam, remains = np.zeros(starts[-1], bool), np.ones(starts[-1], bool)
    on_seam[joined], remains[joined] = True, leaders == joined
    new_ids = np.cumsum(remains, dtype=index_type(int(starts[-1]))) - 1
    new_ids[joined] = new_ids[leaders]
    for part, (start, stop) in zip(parts, pairwise(starts), strict=True):
        part.vertices, part.on_seam = new_ids[start:stop], on_seam[start:stop]
    return int(remains.sum())


def _without_seams(root: Node, seams: list[str], notes: MergeNotes) -> Node:
    """The seams are removed. A subregion on one gets its point set, and data under one is a loss."""
    top, changed = Place(root), dict[str, Node | None].fromkeys(seams)
    for seam in filter(None, map(top.find, seams)):
        for data in seam.children("UserDefinedData_t"):
            notes.losses.append(f"{data.path} belongs to an interface that the merge closes")
    for zone in dict.fromkeys(parent_of(parent_of(seam)) for seam in seams):
        for region in top.at(zone).children("ZoneSubRegion_t"):
            if (patch := patch_under(region)) and patch.path in changed:
                replaced = ("GridConnectivityRegionName", "GridLocation")
                children = [child for child in region.node.children if child.name not in replaced]
                extent = [
                    build.location(views.grid_location(patch)),
                    *(each.node for each in own_sets(patch)),
                ]
                changed[region.path] = region.node.replace(children=[*extent, *children])
    return with_nodes(root, changed)
