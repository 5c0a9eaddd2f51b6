"""Tree edits. Each takes a root and returns a new root that shares all unchanged nodes with it."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from cgnsview.tree.arrays import Array, MemoryArray, PatchedArray
from cgnsview.tree.errors import EditError, LinkedNodeError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, is_within, name_of, parent_of
from cgnsview.tree.text import NAME_LENGTH, check_label, check_name, encode
from cgnsview.tree.values import cast, to_array

Edit = Callable[[Node], Node]
# Smaller arrays are copied whole when an entry changes.
_PATCH_FROM = 4096


def replace(root: Node, path: str, node: Node) -> Node:
    """Put `node`, which may have another name, in the position of the node at `path`."""
    place = Place(root).at(path)
    if place.parent:
        refuse_if_linked(place.parent, path)
        if node.name != place.node.name:
            _check_new_name(place.parent, node.name)
    while place.parent:
        siblings = list(place.parent.node.children)
        siblings[siblings.index(place.node)] = node
        place = place.parent
        node = place.node.replace(children=siblings)
    return node


def update(root: Node, path: str, **changes: Any) -> Node:
    """Change the label, value or children of the node at `path`."""
    place = Place(root).at(path)
    refuse_if_linked(place, path)
    if "label" in changes:
        check_label(changes["label"])
    return replace(root, path, place.node.replace(**changes))


def rename(root: Node, path: str, name: str) -> Node:
    """Rename one node, and nothing that refers to it."""
    node = _below_root(root, path).node
    return root if name == node.name else replace(root, path, node.replace(name=name))


def set_value(root: Node, path: str, value: Any) -> Node:
    """Set a value. Plain Python numbers take the node's data type; numpy arrays bring their own."""
    old = _below_root(root, path).node
    numeric = old.data_type not in ("MT", "C1")
    keep_type = numeric and not isinstance(value, np.ndarray)
    width = old.shape[0] if old.data_type == "C1" and len(old.shape) > 1 else NAME_LENGTH
    try:
        data = to_array(value, old.data_type if keep_type else None, width)
    except EditError as error:
        raise EditError(error.cause, path=path) from error
    return update(root, path, value=data)


def set_entries(root: Node, path: str, positions: np.ndarray, values: np.ndarray) -> Node:
    """Change the entries at the 0-based flat `positions`, keeping the data type."""
    old = Place(root).at(path).node.data
    if old is None:
        raise EditError("the node has no data", path=path)
    data: Array = PatchedArray(old, positions, cast(np.asarray(values), old.data_type))
    if data.size < _PATCH_FROM:
        data = MemoryArray(data.read())
    return update(root, path, value=data)


def insert(root: Node, parent: str, node: Node, index: int | None = None) -> Node:
    """Add `node` under `parent`, at the end unless `index` says where."""
    place = Place(root).at(parent)
    _check_new_name(place, node.name)
    children = list(place.node.children)
    children.insert(len(children) if index is None else index, node)
    return update(root, parent, children=children)


def put(root: Node, parent: str, node: Node) -> Node:
    """Add `node` under `parent`, or replace the child that has its name."""
    old = Place(root).at(parent).child(node.name)
    return replace(root, old.path, node) if old else insert(root, parent, node)


def check_new_subtree(node: object, parent: str) -> None:
    """Raise `EditError` unless a file can hold `node`, which a script made, and all nodes below it."""
    if not isinstance(node, Node):
        cause = f"a {type(node).__name__} is not a node; make one with cgnsview.Node(name, label, value)"
        raise EditError(cause, path=parent)
    if node.origin is not None and not node.children_loaded:
        return  # It comes from a file, and reading all of it would be slow.
    path = f"{parent.rstrip('/')}/{node.name}"
    try:
        check_name(node.name)
        check_label(node.label)
    except EditError as error:
        raise EditError(error.cause, path=path) from error
    names: set[str] = set()
    for child in node.children:
        check_new_subtree(child, path)
        if child.name in names:
            raise EditError(f"two children are named '{child.name}'", path=path)
        names.add(child.name)


def remove(root: Node, path: str) -> Node:
    place = _below_root(root, path)
    assert place.parent
    kept = [child for child in place.parent.node.children if child is not place.node]
    return update(root, place.parent.path, children=kept)


def move(root: Node, path: str, parent: str, index: int | None = None) -> Node:
    """Move a node under `parent`, before the child that is now at `index`."""
    place, target = _below_root(root, path), Place(root).at(parent)
    if is_within(target.path, place.path):
        raise EditError("a node cannot be moved into itself", path=path)
    same_parent = target.path == parent_of(path)
    if index is not None and same_parent and target.node.children.index(place.node) < index:
        index -= 1  # Removing the node first shifts its later siblings.
    return insert(remove(root, path), parent, place.node, index)


def unique_name(name: str, taken: Iterable[str]) -> str:
    """`name`, or where it is taken the first of name_2, name_3... that is not, shortened to fit."""
    used, candidate, number = set(taken), name, 1
    while candidate in used:
        number += 1
        stem, suffix = name, f"_{number}"
        while len(encode(stem + suffix)) > NAME_LENGTH:
            stem = stem[:-1]
        candidate = stem + suffix
    return candidate


def refuse_if_linked(place: Place, path: str) -> None:
    """Raise `LinkedNodeError` about `path` if `place` is a link or lies below one."""
    links = [above for above in place.lineage() if above.node.link]
    if links:
        link = links[-1]
        cause = f"the node is stored in {link.node.link}; edit it there, or inline the link {link.path} first"
        raise LinkedNodeError(cause, path=path, link_path=link.path)


def _below_root(root: Node, path: str) -> Place:
    if not name_of(path):
        raise EditError("the root of the file cannot be changed in this way", path="/")
    return Place(root).at(path)


def _check_new_name(parent: Place, name: str) -> None:
    check_name(name)
    if parent.node.child(name) is not None:
        raise EditError(f"there is already a node named '{name}' here", path=parent.path)
