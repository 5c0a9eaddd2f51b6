"""Departures from the file mapping that a node's name, label and value do not show."""

import copy
from collections.abc import Sequence
from typing import Literal, NamedTuple

from cgnsview.tree.node import Node

Kind = Literal[
    "missing-attribute",  # No name, label or type attribute.
    "attribute-form",  # One of those is not a fixed-length scalar string.
    "name-mismatch",  # The name attribute is not the name of the group.
    "type-mismatch",  # The type attribute does not describe the dataset.
    "missing-flags",
    "untracked-order",  # Given once, on the root.
    "foreign-object",  # An HDF5 dataset that is no part of any node.
    "bare-link",  # An HDF5 link that is not wrapped in a node of type LK.
    "unwritten-data",  # A type and shape, but no values: they read as zeros.
    "cut-off",  # On the root: the file is shorter than its header says.
]


class Quirk(NamedTuple):
    kind: Kind
    message: str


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
    if not quirks_of(node):
        return node
    record = copy.copy(node.origin.record if node.link else node.origin)
    record.quirks, record.stated_name, record.stated_type = (), None, None
    return node.replace(origin=node.origin._replace(record=record) if node.link else record)
