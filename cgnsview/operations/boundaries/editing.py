"""Edits that the boundary operations share. All zones change in one pass over the tree."""

from collections.abc import Iterable, Sequence

import numpy as np

from cgnsview.mesh.regions.bc_faces import bcs_of
from cgnsview.mesh.renumbering.changes import Changes
from cgnsview.operations.core import OperationResult, chosen_zones
from cgnsview.operations.zones.preparation import with_current_version
from cgnsview.sids import build, views
from cgnsview.tree import edits
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, parent_of
from cgnsview.tree.text import NAME_LENGTH, encode


def applied(root: Node, changes: Changes) -> Node:
    """The new root, or `root` itself without changes. Raises `LinkedNodeError` for a node behind a link."""
    for path in (*changes.edits, *map(parent_of, changes.removed)):
        edits.refuse_if_linked(Place(root).at(path), path)
    return changes.applied(root, changes.removed) if changes.edits or changes.removed else root


def with_readable_locations(old: Node, result: OperationResult) -> OperationResult:
    """Up to version 1.2 the library ignores the GridLocation of a BC, so a changed file is updated."""
    if result.root is old or not 0 < (views.library_version(old) or 0) <= 1.2:
        return result
    return result.then(with_current_version(result.root))


def all_bcs(root: Node) -> list[Place]:
    """Every BC of the file. Raises `EditError` if a broken link or a damaged node may hide one."""
    zones = chosen_zones(root)
    for zone in zones:
        groups = [
            each for each in zone.children() if each.node.label == "ZoneBC_t" or each.node.name == "ZoneBC"
        ]
        for place in (zone, *(each for group in groups for each in (*group.children(), group))):
            if place.node.error:
                raise EditError(f"the BCs cannot be read: {place.node.error}", path=place.path)
    return [bc for zone in zones for bc in bcs_of(zone)]


def append(changes: Changes, parent: Place, nodes: Sequence[Node]) -> None:
    if nodes:
        changes.edit(parent.path, lambda node: node.replace(children=[*node.children, *nodes]))


def append_to_group(changes: Changes, zone: Place, label: str, nodes: Sequence[Node]) -> None:
    """Add BCs or interfaces under free names, to each of the zone's nodes with `label`, or to a new one."""
    groups = zone.children(label)
    taken = {child.name for group in groups for child in group.node.children}
    named = [with_zone_indices(node, zone).replace(name=claim_name(node.name, taken)) for node in nodes]
    for group in groups:
        append(changes, group, named)
    if not groups:
        group_node = build.named(label, None, *named)
        if zone.child(group_node.name):
            raise EditError(f"its node {group_node.name} is no {label}; rename that node", path=zone.path)
        append(changes, zone, [group_node])


def with_zone_indices(node: Node, zone: Place) -> Node:
    """A new node with its integer arrays as I8, if the zone has 64-bit indices."""
    if zone.node.data_type != "I8":
        return node
    if node.data_type == "I4" and node.label in ("IndexRange_t", "IndexArray_t", "DataArray_t"):
        return node.replace(value=node.value.astype(np.int64))
    return node.replace(children=[with_zone_indices(child, zone) for child in node.children])


def claim_name(stem: str, taken: set[str], suffix: str = "") -> str:
    """A name that fits a file and is not among `taken`, to which it is added."""
    while len(encode(stem + suffix)) > NAME_LENGTH:
        stem = stem[:-1]
    name = (stem + suffix).strip()
    name = edits.unique_name(name, taken) if name in taken else name
    taken.add(name)
    return name


def child_names(place: Place) -> set[str]:
    return {child.name for child in place.node.children}


def point_set(numbers: np.ndarray) -> Node:
    """A PointRange if the numbers are consecutive, and otherwise a PointList in their order."""
    consecutive = len(numbers) > 0 and (np.diff(numbers) == 1).all()
    return build.point_range(numbers[0], numbers[-1]) if consecutive else build.point_list(numbers)


def some_of(names: Iterable[str]) -> str:
    """The first few names, for a message."""
    distinct = list(dict.fromkeys(names))
    return ", ".join(distinct[:8]) + (f" and {len(distinct) - 8:,} more" if len(distinct) > 8 else "")
