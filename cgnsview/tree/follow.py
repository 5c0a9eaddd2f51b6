"""Tracks a node across an edit, including a rename, without reading the file."""

from cgnsview.tree.node import Node
from cgnsview.tree.place import split


def successor(old_parent: Node, new_parent: Node, name: str) -> Node | None:
    """The child of `new_parent` that has this name, or that a rename put in its position."""
    if (same := new_parent.child(name)) is not None:
        return same
    old = old_parent.child(name)
    if old is None or len(old_parent.children) != len(new_parent.children):
        return None
    renamed = new_parent.children[old_parent.children.index(old)]
    return renamed if old_parent.child(renamed.name) is None else None


def follow(old: Node, new: Node, path: str) -> str | None:
    """The path in `new` of the node at `path` in `old`, or None if it has gone."""
    names = split(path)
    for depth, name in enumerate(names):
        if old is new or not (old.children_loaded and new.children_loaded):
            break
        after = successor(old, new, name)
        if after is None:
            return None
        names[depth] = after.name
        old, new = old.child(name) or after, after
    return "/" + "/".join(names)


def loaded_node(root: Node, path: str) -> Node | None:
    """The node at `path`, if it exists and is already loaded."""
    node: Node | None = root
    for name in split(path):
        node = node.child(name) if node is not None and node.children_loaded else None
    return node
