"""Departures from the file mapping that a node's name, label and value do not show."""

import copy
from collections.abc import Sequence
from typing import Literal, NamedTuple

from cgnsview.tree.node import Node
from cgnsview.tree.progress import checkpoint

Kind = Literal[
    "missing-attribute",  # No name, label or type attribute.
    "attribute-form",  # One of those is not a fixed-length scalar string.
    "name-mismatch",  # The name attribute is not the name of the group.
    "type-mismatch",  # The type attribute does not describe the dataset.
    "missing-flags",
    "untracked-order",  # Given once, on the root.
    "foreign-object",  # An HDF5 dataset that is no part of any node.
    "bare-link",  # An HDF5 link that is not wrapped in a node of type LK.
    "unwritten-data",  # A type and shape, but no values: they read as zeros or as the fill value.
    "cut-off",  # On the root: the file is shorter than its header says.
]

# A save as HDF5 fixes all the other kinds.
_KEPT_IN_HDF5 = ("name-mismatch", "type-mismatch", "foreign-object")


class Quirk(NamedTuple):
    kind: Kind
    message: str


UNWRITTEN_ZEROS = Quirk("unwritten-data", "Its values were never written, and read as zeros")


def quirks_of(node: Node) -> Sequence[Quirk]:
    """How `node` was stored oddly."""
    record = node.origin
    if record is None or not record.quirks:
        return ()
    if node.link:
        return [quirk for quirk in record.quirks if quirk.kind != "name-mismatch"]
    mended = {
        "name-mismatch": node.name != record.name,
        "type-mismatch": node.data is not record.data,
        "unwritten-data": node.data is not record.data,
    }
    return [quirk for quirk in record.quirks if not mended.get(quirk.kind)]


def without_quirks(node: Node) -> Node:
    """`node` as it will be saved plainly. Its compression and foreign attributes stay."""
    return _with_record(node, quirks=(), stated_name=None, stated_type=None) if quirks_of(node) else node


def without_habit(node: Node, kind: Kind) -> Node:
    """`node` and all below it, less the quirks of one kind that any save mends."""
    if node.link:
        return node
    checkpoint()
    children = tuple(without_habit(child, kind) for child in node.children)
    if children != node.children:
        node = node.replace(children=children)
    quirks = quirks_of(node)
    kept = tuple(quirk for quirk in quirks if quirk.kind != kind)
    return node if len(kept) == len(quirks) else _with_record(node, quirks=kept)


def once_saved(node: Node, container: str) -> Node:
    """`node` and all below it, less the quirks and marks of damage that saving in `container` mends."""
    if not node.link:
        checkpoint()
        children = tuple(once_saved(child, container) for child in node.children)
        if children != node.children or node.error:
            node = node.replace(children=children, error=None)
    quirks = quirks_of(node)
    if container == "hdf5":
        kept = tuple(quirk for quirk in quirks if quirk.kind in _KEPT_IN_HDF5)
    else:
        kept = tuple(quirk for quirk in quirks if quirk == UNWRITTEN_ZEROS)
    if len(kept) == len(quirks):
        return node
    if container == "adf":
        return _with_record(node, quirks=kept, stated_name=None, stated_type=None, has_extras=False)
    return _with_record(node, quirks=kept)


def _with_record(node: Node, **changes: object) -> Node:
    record = copy.copy(node.origin.record if node.link else node.origin)
    vars(record).update(changes)
    return node.replace(origin=node.origin._replace(record=record) if node.link else record)
