"""The CGNS node: immutable, with children that are read when they are first asked for."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from cgnsview.tree.arrays import Array
from cgnsview.tree.errors import ReadError
from cgnsview.tree.read_only import ReadOnlyError
from cgnsview.tree.values import from_array, to_array

ROOT_LABEL = "CGNSTree_t"
# Below this many children a scan is quicker than building an index.
_INDEX_FROM = 16
# One lock for all nodes, held only to publish a result: threads must agree on the identity of children.
_publishing = threading.Lock()
_set_attribute = object.__setattr__
_HOW_TO_CHANGE = {
    "name": "call doc.rename(path, name)",
    "value": "call doc.set_value(path, value)",
    "text": "call doc.set_value(path, value)",
    "data": "call doc.set_value(path, value)",
    "children": "call doc.add(path, node) or doc.delete(path)",
}
_HOW_TO_REPLACE = "make a changed copy with node.replace(...), and put it in with doc.add or doc.apply"


@dataclass(frozen=True)
class Link:
    """Where a link points, as stored. `file` is empty for a link within the same file."""

    file: str
    path: str

    def __str__(self) -> str:
        return f"{self.file}::{self.path}" if self.file else self.path


class _Children:
    """Children and their loader, shared by every edited copy of a node so that they load only once."""

    __slots__ = ("by_name", "error", "load", "nodes")

    def __init__(self, source: Iterable[Node] | Callable[[], Iterable[Node]]) -> None:
        self.load = source if callable(source) else None
        self.nodes = None if callable(source) else tuple(source)
        self.error: str | None = None
        self.by_name: dict[str, Node] | None = None

    def get(self) -> tuple[Node, ...]:
        if (load := self.load) is not None:
            try:
                nodes, error = tuple(load()), None
            except ReadError as read_error:
                nodes, error = (), read_error.cause
            with _publishing:
                if self.nodes is None:
                    self.error, self.nodes, self.load = error, nodes, None
        assert self.nodes is not None
        return self.nodes


_NO_CHILDREN = _Children(())


class Node:
    """A name, a label, data and children. Never changed in place: `replace` gives an edited copy.

    A link has its own name and `link`, and the label, data and children of its target. A broken link or
    a damaged node says why in `error`. `origin` is what the reader knows of how the node was stored.
    """

    __slots__ = ("_children", "_error", "data", "label", "link", "memos", "name", "origin")

    name: str
    label: str
    data: Array | None
    link: Link | None
    origin: Any
    memos: dict | None
    _error: str | None
    _children: _Children

    def __init__(
        self,
        name: str,
        label: str,
        value: Any = None,
        children: Iterable[Node] | Callable[[], Iterable[Node]] | _Children = (),
        *,
        link: Link | None = None,
        error: str | None = None,
        origin: Any = None,
    ) -> None:
        _set_attribute(self, "name", name)
        _set_attribute(self, "label", label)
        _set_attribute(self, "data", to_array(value))
        _set_attribute(self, "link", link)
        _set_attribute(self, "origin", origin)
        _set_attribute(self, "memos", None)
        _set_attribute(self, "_error", error)
        if not isinstance(children, _Children):
            # Most nodes are leaves.
            children = _NO_CHILDREN if children == () else _Children(children)
        _set_attribute(self, "_children", children)

    def __setattr__(self, attribute: str, value: Any) -> None:
        # Cached results are no part of the node's content.
        if attribute != "memos":
            raise ReadOnlyError("Node", attribute, _HOW_TO_CHANGE.get(attribute, _HOW_TO_REPLACE))
        _set_attribute(self, attribute, value)

    def __delattr__(self, attribute: str) -> None:
        raise ReadOnlyError("Node", attribute, _HOW_TO_CHANGE.get(attribute, _HOW_TO_REPLACE))

    def __setstate__(self, state: tuple[None, dict[str, Any]]) -> None:
        """`copy` and `pickle` would otherwise restore the attributes by assignment."""
        for attribute, value in state[1].items():
            _set_attribute(self, attribute, value)

    def __repr__(self) -> str:
        return f"<Node {self.name!r} {self.label} {self.data_type}{list(self.shape) or ''}>"

    @property
    def data_type(self) -> str:
        return self.data.data_type if self.data is not None else "MT"

    @property
    def shape(self) -> tuple[int, ...]:
        return self.data.shape if self.data is not None else ()

    @property
    def value(self) -> Any:
        """None, a str, an array of str for a table of names, or a read-only array indexed [i, j, k]."""
        return from_array(self.data)

    @property
    def text(self) -> str:
        """The value without padding where it is one string, and otherwise empty."""
        data = self.data
        if data is None or data.data_type != "C1" or not data.size or data.size != data.shape[0]:
            return ""
        value = self.value
        return (value if isinstance(value, str) else str(value.flat[0])).strip()

    @property
    def error(self) -> str | None:
        """Why the node, or the list of its children once asked for, could not be read."""
        return self._error or self._children.error

    @property
    def children(self) -> tuple[Node, ...]:
        nodes = self._children.nodes
        return self._children.get() if nodes is None else nodes

    @property
    def children_loaded(self) -> bool:
        """Whether `children` answers without touching a file."""
        return self._children.nodes is not None

    def child(self, name: str) -> Node | None:
        children = self._children.nodes or self._children.get()
        if len(children) < _INDEX_FROM:
            for child in children:
                if child.name == name:
                    return child
            return None
        if self._children.by_name is None:
            self._children.by_name = {child.name: child for child in reversed(children)}
        return self._children.by_name.get(name)

    def labelled(self, *labels: str) -> list[Node]:
        """The children that have one of `labels`."""
        return [child for child in self.children if child.label in labels]

    def replace(self, **changes: Any) -> Node:
        """A copy with some of the constructor's arguments changed. It shares all the rest."""
        fields = {
            "name": self.name,
            "label": self.label,
            "value": self.data,
            "children": self._children,
            "link": self.link,
            "error": self._error,
            "origin": self.origin,
        }
        if "children" in changes:
            # Children that could not be listed are still missing, and a save has to know.
            fields["error"] = self.error
        return Node(**(fields | changes))


def new_root(children: Iterable[Node] | Callable[[], Iterable[Node]] = (), origin: Any = None) -> Node:
    return Node("", ROOT_LABEL, None, children, origin=origin)
