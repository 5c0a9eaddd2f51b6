"""Converts trees to and from the [name, value, children, label] lists of pyCGNS, Maia and Cassiopee."""

from typing import Any

import numpy as np

from cgnsview.tree.errors import EditError, ReadError
from cgnsview.tree.node import ROOT_LABEL, Node, new_root
from cgnsview.tree.progress import checkpoint
from cgnsview.tree.values import to_array

_MAX_DEPTH = 100


def node_to_lists(node: Node, path: str = "") -> list:
    """Values are writable copies in Fortran order, and text is an array of single bytes."""
    checkpoint()
    children = [node_to_lists(child, f"{path}/{child.name}") for child in node.children]
    if node.error:
        raise ReadError(node.error, path=path)
    value = None if node.data is None else np.require(node.data.read(), requirements=["F", "W"])
    return [node.name or "CGNSTree", value, children, node.label]


def root_from_lists(tree: Any) -> Node:
    """The root for a whole tree, or for one base, one zone or a list of either, as Cassiopee passes them."""
    if isinstance(tree, list | tuple) and tree and not isinstance(tree[0], str):
        return as_root(*(_node(item, "", 0) for item in tree))
    return as_root(_node(tree, "", 0))


def as_root(*nodes: Node) -> Node:
    """A root that holds `nodes`, with a base around any zones."""
    if nodes[0].label == ROOT_LABEL:
        return nodes[0] if not nodes[0].name else new_root(nodes[0].children)
    if zones := [node for node in nodes if node.label == "Zone_t"]:
        nodes = (Node("Base", "CGNSBase_t", _dimensions(zones[0]), nodes),)
    # Readers use CGNSLibraryVersion to decide the layout of MIXED and NGON_n sections.
    sections = [part for base in nodes for zone in base.children for part in zone.labelled("Elements_t")]
    version = 3.3 if any(_has_old_layout(section) for section in sections) else 4.2
    return new_root([Node("CGNSLibraryVersion", "CGNSLibraryVersion_t", np.float32(version)), *nodes])


def _has_old_layout(section: Node) -> bool:
    mixed_ngon_nface = (20, 22, 23)
    varies = section.data_type in ("I4", "I8") and section.value.flat[0] in mixed_ngon_nface
    return varies and section.child("ElementStartOffset") is None


def _dimensions(zone: Node) -> list[int]:
    grid, zone_type = zone.child("GridCoordinates"), zone.child("ZoneType")
    physical = (len(grid.labelled("DataArray_t")) if grid else 0) or 3
    structured = zone.shape and zone_type is not None and zone_type.text == "Structured"
    return [zone.shape[0] if structured else physical, physical]


def _node(item: Any, parent: str, depth: int) -> Node:
    is_node = isinstance(item, list | tuple) and len(item) == 4
    if not (is_node and isinstance(item[0], str) and isinstance(item[3], str)):
        raise EditError("a node must be a list [name, value, children, label]", path=parent or None)
    name, value, children, label = item
    path = "" if label == ROOT_LABEL and not depth else f"{parent}/{name}"
    if depth > _MAX_DEPTH:
        raise EditError(f"nodes are nested more than {_MAX_DEPTH} deep, or contain themselves")
    if not isinstance(children, list | tuple | None):
        raise EditError("the children of a node must be a list", path=path)
    try:
        data = to_array(value)
    except EditError as error:
        raise EditError(error.cause, path=path) from error
    return Node(name, label, data, [_node(child, path, depth + 1) for child in children or ()])
