"""Finds the nodes that could not be read in full, and removes the damaged parts from a tree."""

from cgnsview.storage.record import Record, record_of
from cgnsview.tree.errors import ReadError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.progress import checkpoint


def damaged_places(root: Node) -> list[Place]:
    """The nodes that a save would lose in whole or in part. Broken links are saved as they are."""
    return [place for place in Place(root).walk(follow_links=False) if is_damaged(place.node)]


def without_damage(node: Node) -> Node:
    """The readable part of `node`. A damaged node is removed only if its label is unreadable too."""
    if node.link:
        return node
    checkpoint()
    children = tuple(without_damage(child) for child in node.children if child.label or not is_damaged(child))
    if children == node.children and not node.error:
        return node
    return node.replace(children=children).replace(error=None)


def is_damaged(node: Node) -> bool:
    if node.link:
        return False
    node.children  # noqa: B018 (Listing them may reveal damage.)
    record = record_of(node)
    if not node.error:
        return False
    if record is None or not record.only_data_damaged:
        return True
    has_new_values = node.data is not None and node.error == record.error
    return not (has_new_values and _has_all_children(record))


def _has_all_children(record: Record) -> bool:
    try:
        record.children  # noqa: B018
    except ReadError:
        return False
    return True
