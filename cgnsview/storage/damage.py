"""The nodes that could not be read in full, and the tree that is left without them."""

from cgnsview.storage.record import Record, record_of
from cgnsview.tree.errors import ReadError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.progress import checkpoint


def damaged_places(root: Node) -> list[Place]:
    """The nodes of which a save would lose something. A broken link is not one: it is saved as it is."""
    return [place for place in Place(root).walk(follow_links=False) if _is_damaged(place.node)]


def without_damage(node: Node) -> Node:
    """All that can be read: a damaged node stays, without what is lost, unless its label is lost too."""
    if node.link:
        return node
    checkpoint()
    children = tuple(
        without_damage(child) for child in node.children if child.label or not _is_damaged(child)
    )
    if children == node.children and not node.error:
        return node
    return node.replace(children=children).replace(error=None)


def _is_damaged(node: Node) -> bool:
    if node.link:
        return False
    node.children  # noqa: B018 (Listing them may reveal damage.)
    record = record_of(node)
    mended = record and record.only_data_damaged and node.data is not None and node.error == record.error
    return bool(node.error) and not (record and mended and _has_all_children(record))


def _has_all_children(record: Record) -> bool:
    try:
        record.children  # noqa: B018
    except ReadError:
        return False
    return True
