"""Departures from the CGNS file mapping, such as a missing HDF5 attribute, as noted by the readers."""

import copy
from collections.abc import Sequence
from typing import Literal, NamedTuple

from cgnsview.tree.node import Node
from cgnsview.tree.progress import checkpoint

QuirkKind = Literal[
    "missing-attribute",  # No name, label or type attribute.
    "attribute-form",  # One of those is not a fixed-length scalar string, or the label is padded.
    "name-mismatch",  # The name attribute is not the name of the group.
    "type-mismatch",  # The type attribute does not describe the dataset.
    "missing-flags",
    "untracked-order",  # The group does not record the order in which its children were created.
    "missing-root-dataset",  # On the root: no ' format' or ' hdf5version'.
    "foreign-object",  # An HDF5 dataset that is no part of any node.
    "bare-link",  # An HDF5 link that is not wrapped in a node of type LK.
    "unwritten-data",  # A type and shape, but no values: they read as zeros or as the fill value.
    "cut-off",  # On the root: the file is shorter than its header says.
]

# A save as HDF5 fixes all the other kinds.
_KEPT_IN_HDF5 = ("name-mismatch", "type-mismatch", "foreign-object")


class Quirk(NamedTuple):
    kind: QuirkKind
    message: str
    # The HDF5 attributes, or the datasets of the root, that the CGNS library cannot read because of this.
    attributes: tuple[str, ...] = ()


UNWRITTEN_ZEROS = Quirk("unwritten-data", "Its values were never written, and read as zeros")


def quirks_of(node: Node) -> Sequence[Quirk]:
    """The departures from the file mapping that `node` still has after its edits."""
    record = node.origin
    if record is None or not record.quirks:
        return ()
    if node.link:
        return [quirk for quirk in record.quirks if quirk.kind != "name-mismatch"]
    is_fixed = {
        "name-mismatch": node.name != record.name,
        "type-mismatch": node.data is not record.data,
        "unwritten-data": node.data is not record.data,
    }
    return [quirk for quirk in record.quirks if not is_fixed.get(quirk.kind)]


def target_quirks_of(node: Node) -> Sequence[Quirk]:
    """As `quirks_of`, but for a link they are those of the node that it leads to."""
    record = node.origin.target if node.link and node.origin else node.origin
    return record.quirks if record else ()


def stated_type(node: Node) -> str | None:
    """The type that the node's attribute states, if that is not the type of its values."""
    record = node.origin.target if node.link and node.origin else node.origin
    return record.stated_type if record and node.data is record.data else None


def is_untracked(node: Node) -> bool:
    """Whether the HDF5 group that holds the children of `node` does not record their order."""
    quirks = target_quirks_of(node)
    return bool(quirks) and any(quirk.kind == "untracked-order" for quirk in quirks)


def without_quirks(node: Node) -> Node:
    """`node`, to be saved with standard attributes. Its compression and non-CGNS attributes stay."""
    return _with_record(node, quirks=(), stated_name=None, stated_type=None) if quirks_of(node) else node


def without_extras(node: Node) -> Node:
    """`node`, to be saved without the HDF5 attributes and objects that are not CGNS."""
    quirks = tuple(quirk for quirk in node.origin.quirks if quirk.kind != "foreign-object")
    return _with_record(node, has_extras=False, quirks=quirks)


def without_quirk_kind(node: Node, kind: QuirkKind) -> Node:
    """`node` and its descendants without the quirks of `kind`, which must be one that every save fixes."""
    if node.link:
        return node
    checkpoint()
    children = tuple(without_quirk_kind(child, kind) for child in node.children)
    if children != node.children:
        node = node.replace(children=children)
    quirks = quirks_of(node)
    remaining = tuple(quirk for quirk in quirks if quirk.kind != kind)
    return node if len(remaining) == len(quirks) else _with_record(node, quirks=remaining)


def once_saved(node: Node, container: str) -> Node:
    """`node` and its descendants without the quirks and errors that a save in this file format fixes."""
    if not node.link:
        checkpoint()
        children = tuple(once_saved(child, container) for child in node.children)
        if children != node.children or node.error:
            node = node.replace(children=children, error=None)
    quirks = quirks_of(node)
    if container == "hdf5":
        remaining = tuple(quirk for quirk in quirks if quirk.kind in _KEPT_IN_HDF5)
    else:
        remaining = tuple(quirk for quirk in quirks if quirk == UNWRITTEN_ZEROS)
    if len(remaining) == len(quirks):
        return node
    if container == "adf":
        return _with_record(node, quirks=remaining, stated_name=None, stated_type=None, has_extras=False)
    return _with_record(node, quirks=remaining)


def _with_record(node: Node, **changes: object) -> Node:
    record = copy.copy(node.origin.record if node.link else node.origin)
    vars(record).update(changes)
    return node.replace(origin=node.origin._replace(record=record) if node.link else record)
