"""Decides which zones a merge joins, and refuses those that it cannot join."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from itertools import islice, pairwise

import numpy as np

from cgnsview.elements.types import NFACE_n
from cgnsview.mesh.core.components import connected_components
from cgnsview.mesh.interfaces.graph import ZoneGraph, zone_graph_of
from cgnsview.mesh.solutions.steps import steps_by_zone
from cgnsview.mesh.zones.loading import UnstructuredZone, load_zone
from cgnsview.operations.zones.merged_map import MergedPart
from cgnsview.operations.zones.nodes import some
from cgnsview.operations.zones.preparation import joins_axis_to_itself
from cgnsview.operations.zones.seams import gap_closed_by, repeats_its_opposite, why_not_a_seam
from cgnsview.sids import cpex45, views
from cgnsview.sids.units import units_of
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, parent_of
from cgnsview.tree.progress import steps


@dataclass
class MergeGroup:
    """The paths of the zones that become one, and of the interfaces that join them."""

    dimension: int
    zones: list[str] = field(default_factory=list)
    seams: list[str] = field(default_factory=list)
    # Further interfaces that are closed, but only repeat one of the seams from its other side.
    repeats: list[str] = field(default_factory=list)


def merge_groups(
    root: Node, places: list[Place], connected_only: bool, warnings: list[str]
) -> list[MergeGroup]:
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
) -> list[MergeGroup]:
    position = {path: index for index, path in enumerate(paths)}
    seams, ends, overlaps, gaps = [], [], [], [0.0]
    staying: dict[str, list[str]] = {}
    for path in steps(paths):
        for interface in graph.zone_at(Place(graph.root).at(path)).interfaces.values():
            if interface.donor is None or interface.donor.path not in position:
                if interface.donor and interface.paired and interface.donor.base != parent_of(path):
                    staying.setdefault("leads to another base", []).append(interface.path)
                continue
            pair = position[path], position[interface.donor.path]
            if interface.kind == "Overset":
                overlaps.append(pair)
            elif joins_axis_to_itself(interface):
                continue
            elif reason := why_not_a_seam(interface):
                staying.setdefault(reason, []).append(interface.path)
            else:
                seams.append(interface)
                ends.append(pair)
                gaps.append(gap_closed_by(interface))
    staying.pop("is periodic", None)
    warnings += [
        f"An interface that {reason} stays an interface: {some(at)}" for reason, at in staying.items()
    ]
    if max(gaps):
        widest = seams[int(np.argmax(gaps)) - 1].path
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
    groups: dict[int, MergeGroup] = {}
    dimension = graph.zone_at(Place(graph.root).at(paths[0])).zone.cell_dimension
    for path, label in zip(paths, labels.tolist(), strict=True):
        groups.setdefault(label, MergeGroup(dimension)).zones.append(path)
    for seam, (owner, _) in zip(seams, ends, strict=True):
        group = groups[int(labels[owner])]
        (group.repeats if repeats_its_opposite(seam) else group.seams).append(seam.path)
    return list(groups.values())


def merged_parts(places: list[Place]) -> list[MergedPart]:
    parts = []
    kinds: dict[str, tuple[str, str]] = {}
    base_units = units_of(places[0].parent) if places[0].parent else None
    for place in steps(places):
        zone = load_zone(place)
        assert isinstance(zone, UnstructuredZone)
        cpex45.refuse_control_points(place, "it cannot be merged")
        if cause := _obstacle(zone):
            raise EditError(f"the zone cannot be merged: {cause}", path=place.path)
        parts.append(MergedPart(zone))
        coordinate = next(iter(place.at("GridCoordinates").children("DataArray_t")))
        # Asking the base for each of thousands of zones would take quadratic time.
        is_stated = any(views.first(at.node, "DimensionalUnits_t") for at in islice(coordinate.lineage(), 3))
        units = units_of(coordinate) if is_stated else base_units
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
