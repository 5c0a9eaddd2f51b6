"""Names, compares and replaces many nodes at once, in linear time."""

import hashlib
from collections.abc import Hashable, Iterable, Mapping, Sequence

import numpy as np

from cgnsview.sids import views
from cgnsview.tree.arrays import MemoryArray
from cgnsview.tree.node import Node
from cgnsview.tree.text import NAME_LENGTH, encode

_LISTED = 3


class UniqueNames:
    """Gives out names that are unique among siblings and fit in 32 bytes.

    A numbered name is never one of `reserved`, so that the node that already has such a name can keep it.
    """

    def __init__(self, taken: Iterable[str] = (), reserved: Iterable[str] = ()) -> None:
        self._taken, self._reserved = set(taken), set(reserved)
        self._last_number: dict[str, int] = {}

    def take(self, name: str) -> str:
        candidate = name
        while candidate in self._taken or (candidate != name and candidate in self._reserved):
            number = self._last_number[name] = self._last_number.get(name, 1) + 1
            stem, suffix = name, f"_{number}"
            while len(encode(stem + suffix)) > NAME_LENGTH:
                stem = stem[:-1]
            candidate = stem + suffix
        self._taken.add(candidate)
        return candidate


def fingerprint(node: Node) -> Hashable:
    """Equal for nodes with equal names, labels, values and children, in any order of the children."""
    return node.name, node.label, value_key(node), frozenset(map(fingerprint, node.children))


def value_key(node: Node) -> Hashable:
    data = node.data
    if data is None:
        return None
    if data.data_type == "C1" and (names := views.names(node)):
        return tuple(names)
    digest = hashlib.blake2b()
    for _, chunk in data.chunks():
        digest.update(chunk.tobytes())
    return data.data_type, data.shape, digest.digest()


def with_nodes(root: Node, nodes: Mapping[str, Node | None]) -> Node:
    """`root` with these nodes at these paths, and without those for which None is given."""
    below: dict[str, dict[str, Node | None]] = {}
    for path, node in nodes.items():
        name, slash, rest = path[1:].partition("/")
        below.setdefault(name, {})[slash + rest] = node
    children = []
    for child in root.children:
        changes = dict(below.get(child.name, {}))
        if (new := changes.pop("", child)) is not None:
            children.append(with_nodes(new, changes) if changes else new)
    return root.replace(children=children) if nodes else root


def uncopied(values: np.ndarray) -> MemoryArray:
    """Data for a node that takes over a large new array, which `Node` would otherwise copy."""
    return MemoryArray(values)


def index_type(highest: int, *stored: Node | None) -> np.dtype:
    """I8 if `highest` needs it or one of the `stored` nodes has it, and otherwise I4."""
    wide = highest >= 2**31 or any(node is not None and node.data_type in ("I8", "U8") for node in stored)
    return np.dtype(np.int64 if wide else np.int32)


def some(names: Sequence[str]) -> str:
    """For instance "a, b, c and 12 more"."""
    more = len(names) - _LISTED
    return ", ".join(names[:_LISTED]) + (f" and {more:,} more" if more > 0 else "")
