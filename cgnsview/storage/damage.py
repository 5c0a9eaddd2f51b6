"""Finds the nodes that could not be read in full, and removes the damaged parts from a tree."""

from cgnsview.storage.quirks import without_extras
from cgnsview.storage.record import Record, record_of
from cgnsview.storage.stored import DamagedValuesError, PlainArray, stored_versions
from cgnsview.tree.errors import ReadError
from cgnsview.tree.memo import memo
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.progress import checkpoint


def damage_by_path(root: Node) -> dict[str, str]:
    """Why each node would be lost in whole or in part by a save. Broken links are saved as they are."""
    causes = ((place.path, damage_of(place.node)) for place in Place(root).walk(follow_links=False))
    return {path: cause for path, cause in causes if cause}


def damage_of(node: Node) -> str | None:
    """Unlike `is_damaged`, this reads all compressed values."""
    return node.error if is_damaged(node) else _value_damage(node) or _extras_damage(node)


def without_damage(node: Node) -> Node:
    """The readable part of `node`. A damaged node is removed only if its label is unreadable too."""
    if node.link:
        return node
    checkpoint()
    if _value_damage(node):
        node = node.replace(value=None)
    if _extras_damage(node):
        node = without_extras(node)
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


def _value_damage(node: Node) -> str | None:
    data = node.data
    if node.link or data is None or data.in_memory:
        return None
    if isinstance(next(stored_versions(data), None), PlainArray):
        return None

    def read_all() -> str | None:
        try:
            for _ in data.chunks():
                pass
        except DamagedValuesError as error:
            return f"its values cannot be read: {error.cause}"
        return None

    return memo(data, "damage", (), read_all)


def _extras_damage(node: Node) -> str | None:
    record = record_of(node)
    if record and record.has_extras and not record.source.handle.is_outdated():
        try:
            record.source.extras(record)
        except DamagedValuesError as error:
            return f"its HDF5 attributes or objects that are not CGNS cannot be read: {error.cause}"
    return None


def _has_all_children(record: Record) -> bool:
    try:
        record.children  # noqa: B018
    except ReadError:
        return False
    return True
