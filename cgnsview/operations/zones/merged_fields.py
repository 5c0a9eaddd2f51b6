"""Joins the grids and solutions of merged zones, and the pointers that assign them to time steps."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

import numpy as np

from cgnsview.mesh.renumbering.contents import own_sets
from cgnsview.mesh.solutions.steps import pointer_tables
from cgnsview.mesh.zones.rind import read_without_rind
from cgnsview.operations.zones.merged_map import MergedPart, MergedSizes
from cgnsview.operations.zones.nodes import UniqueNames, fingerprint, some, uncopied, value_key
from cgnsview.operations.zones.shared_children import shared_children
from cgnsview.sids import build, views
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.progress import checkpoint

FIELD_LABELS = ("GridCoordinates_t", "FlowSolution_t", "DiscreteData_t", "ArbitraryGridMotion_t")
_GRID, _BOX = "GridCoordinates", "BoundingBox"
_NO_NAME = ("", "Null")
# Values on the two sides of a seam may differ by this fraction of the largest, through rounding alone.
_ROUNDING = 1e-5

Member = tuple[MergedPart, Place]


@dataclass
class MergeNotes:
    losses: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # By its old path, the new name of each child of a zone, and of each BC and interface.
    names: dict[str, str] = field(default_factory=dict)


def is_whole_field(holder: Place) -> bool:
    return holder.node.label in FIELD_LABELS and not own_sets(holder)


def merged_fields(
    zones: Sequence[Member], sizes: MergedSizes, names: UniqueNames, notes: MergeNotes
) -> list[Node]:
    """The grids and solutions that cover whole zones. Those of one name, or of one time step, become one."""
    alike: dict[Hashable, list[Member]] = {}
    for part, zone in zones:
        aliases = _aliases(zone.node, zones[0][1].node)
        for holder in filter(is_whole_field, zone.children()):
            node = holder.node
            value = None if node.label == "GridCoordinates_t" else value_key(node)
            key = (aliases.get(node.name, node.name), node.label, views.grid_location(holder), value)
            alike.setdefault(key, []).append((part, holder))
    nodes = []
    differing: list[str] = []
    for members in alike.values():
        for node in _joined_holder(members, zones, sizes, notes, differing):
            nodes.append(node.replace(name=names.take(node.name)))
            for _, holder in members:
                notes.names.setdefault(holder.path, nodes[-1].name)
    if differing:
        notes.warnings.append(
            f"The two sides of a joined interface have different values of {some(differing)}; "
            "each joined vertex has the value of the first zone"
        )
    return nodes


def merged_pointers(zones: Sequence[Place], names: UniqueNames, notes: MergeNotes) -> list[Node]:
    """The ZoneIterativeData_t node, if a zone has one. Call it after all other children have their names."""
    holders = [holder for zone in zones for holder in zone.children("ZoneIterativeData_t")[:1]]
    if not holders:
        return []
    tables: dict[str, list[set[str]]] = {}
    models: dict[str, Place] = {}
    others = []
    for holder in holders:
        assert holder.parent
        own = pointer_tables(holder.parent.node)
        others += [child for child in holder.children() if child.node.name not in own]
        for table, entries in own.items():
            models.setdefault(table, holder.at(table))
            by_step = tables.setdefault(table, [])
            by_step += [set() for _ in entries[len(by_step) :]]
            for step, name in enumerate(entries):
                if name not in _NO_NAME:
                    by_step[step].add(notes.names.get(f"{holder.parent.path}/{name}", name))
    children = []
    for table, by_step in tables.items():
        # A further grid is completed from the main grid of the zones that do not move.
        by_step = [targets - {_GRID} or targets for targets in by_step]
        if any(len(targets) > 1 for targets in by_step):
            notes.losses.append(f"{models[table].path} would have to name several nodes for one time step")
        else:
            entries = [next(iter(targets), "Null") for targets in by_step]
            children.append(models[table].node.replace(value=entries))
    children += shared_children(others, len(holders), UniqueNames(tables), notes.losses)
    return [holders[0].node.replace(name=names.take(holders[0].node.name), children=children)]


def _aliases(zone: Node, first: Node) -> dict[str, str]:
    """For the nodes of `zone` that belong to time steps: their names in the `first` zone, if they differ."""
    theirs = pointer_tables(first)
    pairs = {
        (own, other)
        for table, entries in pointer_tables(zone).items()
        for own, other in zip(entries, theirs.get(table, ()), strict=False)
        if own != other and not {own, other} & {*_NO_NAME, _GRID}
    }
    one_to_one = len(pairs) == len({own for own, _ in pairs}) == len({other for _, other in pairs})
    return {own: other for own, other in pairs if one_to_one and not zone.child(other)}


def _joined_holder(
    members: list[Member],
    zones: Sequence[Member],
    sizes: MergedSizes,
    notes: MergeNotes,
    differing: list[str],
) -> list[Node]:
    """One node for the arrays that all zones have, and one with a PointList for each other set of zones."""
    first = members[0][1]
    location, is_grid = views.grid_location(first), first.node.label == "GridCoordinates_t"
    if location not in ("Vertex", "CellCenter"):
        notes.losses.append(f"{first.path} is at {location}, but has no point set")
        return []
    boxes = [holder.node.child(_BOX) or holder.node for _, holder in members] if is_grid else []
    others = [
        child
        for _, holder in members
        for child in holder.children()
        if not _is_field(child) and child.node.label not in ("GridLocation_t", "Rind_t")
        if not (is_grid and child.node.name == _BOX)
    ]
    names = UniqueNames(["GridLocation", "PointList"])
    common = [
        *first.node.labelled("GridLocation_t"),
        *shared_children(others, len(members), names, notes.losses),
    ]
    if is_grid:
        having = {part for part, _ in members}
        members = [*members, *((part, zone.at(_GRID)) for part, zone in zones if part not in having)]
    by_cover = _arrays_by_cover(members, location, notes)
    if is_grid and any(len(cover) < len(zones) for cover in by_cover):
        cause = "its coordinates differ in name or units from those of another zone, so they cannot be merged"
        if first.node.name == _GRID:
            raise EditError(cause, path=first.path)
        notes.losses.append(f"{first.path} does not have the same coordinates in all merged zones")
        return []
    nodes = []
    for cover, arrays in sorted(by_cover.items(), key=lambda item: -len(item[0])) or [((), [])]:
        ids = [part.vertices if location == "Vertex" else part.cells for part in cover]
        count, children = sizes.vertices if location == "Vertex" else sizes.cells, list(common)
        if 0 < len(cover) < len(zones):
            if first.node.label == "ArbitraryGridMotion_t":
                notes.losses.append(f"{first.path} has arrays that only some of the merged zones have")
                continue
            listed = [part.vertices if location == "Vertex" else part.cell_elements for part in cover]
            entries = np.unique(np.concatenate(listed))
            ids, count = [np.searchsorted(entries, each) for each in listed], len(entries)
            children.append(build.point_list(entries + 1))
            notes.warnings.append(
                f"Only some of the merged zones have {first.node.name}/{arrays[0][0].node.name}, "
                "so its solution now has a PointList"
            )
        for places in arrays:
            values, agree = _joined_values(places, cover, ids, count, location == "Vertex" and not is_grid)
            differing += [] if agree else [f"{first.node.name}/{places[0].node.name}"]
            children.append(places[0].node.replace(value=uncopied(values)))
        node = first.node.replace(children=children)
        nodes.append(_with_bounding_box(node, boxes, len(zones)) if is_grid else node)
    return nodes


def _is_field(child: Place) -> bool:
    node = child.node
    is_numeric = node.data is not None and node.data_type != "C1"
    return node.label == "DataArray_t" and is_numeric and node.name != _BOX


def _arrays_by_cover(
    members: list[Member], location: str, notes: MergeNotes
) -> dict[tuple[MergedPart, ...], list[list[Place]]]:
    """The arrays that can be joined, grouped by the zones that have them."""
    alike: dict[Hashable, list[Member]] = {}
    for part, holder in members:
        count = len(part.vertices if location == "Vertex" else part.cells)
        rind = int(views.rind(holder, 1).sum())
        if rind:
            notes.losses.append(f"{holder.path} has rind values, which a merged zone cannot keep")
        for array in filter(_is_field, holder.children()):
            data = array.node.data
            assert data
            if data.size == max(data.shape) == count + rind:
                scaling = array.node.labelled("DataConversion_t", "DimensionalUnits_t", "DataClass_t")
                scaling += holder.node.labelled("DimensionalUnits_t")
                alike.setdefault((array.node.name, *map(fingerprint, scaling)), []).append((part, array))
            else:
                notes.losses.append(
                    f"{array.path} has {data.size:,} values, but should have {count + rind:,}"
                )
    by_cover: dict[tuple[MergedPart, ...], list[list[Place]]] = {}
    for arrays in alike.values():
        by_cover.setdefault(tuple(part for part, _ in arrays), []).append([array for _, array in arrays])
    return by_cover


def _joined_values(
    arrays: list[Place], parts: Sequence[MergedPart], ids: list[np.ndarray], count: int, compare: bool
) -> tuple[np.ndarray, bool]:
    """The values, and whether those that meet at a vertex agree."""
    dtypes = {array.node.data.dtype for array in arrays if array.node.data}
    joined, on_seams = np.empty(count, np.result_type(*dtypes)), []
    # Backwards, so that the first value of a joined vertex is written last.
    for array, part, new in reversed(list(zip(arrays, parts, ids, strict=True))):
        checkpoint()
        values = read_without_rind(array, (len(new),))
        assert values is not None
        joined[new[::-1]] = values[::-1]
        if compare:
            on_seams.append((new[part.on_seam], values[part.on_seam]))
    if not compare:
        return joined, True
    new, old = (np.concatenate(column) for column in zip(*on_seams, strict=True))
    scale = abs(joined[np.isfinite(joined)]).max(initial=0)
    return joined, np.allclose(joined[new], old, rtol=0, atol=_ROUNDING * scale, equal_nan=True)


def _with_bounding_box(grid: Node, stated: list[Node], zone_count: int) -> Node:
    """The box round the zones' boxes. It is derived data, so it is left out unless all zones have one."""
    boxes = [box for box in map(views.numbers, stated) if box is not None and box.shape[1:] == (2,)]
    if len(boxes) < zone_count or len({box.shape for box in boxes}) > 1:
        return grid.replace(value=None)
    box = np.stack([np.min(boxes, axis=0)[:, 0], np.max(boxes, axis=0)[:, 1]], axis=1)
    if stated[0].name == _BOX:
        return grid.replace(value=None, children=[*grid.children, stated[0].replace(value=box)])
    return grid.replace(value=box)
