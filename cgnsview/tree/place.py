"""Node paths, and `Place`: a node together with its path and its ancestors."""

from __future__ import annotations

from collections.abc import Iterator

from cgnsview.tree.errors import MissingNodeError
from cgnsview.tree.node import Node
from cgnsview.tree.progress import checkpoint


def split(path: str) -> list[str]:
    return [name for name in path.split("/") if name]


def join(path: str, name: str) -> str:
    return f"{path.rstrip('/')}/{name}"


def parent_of(path: str) -> str:
    return "/" + "/".join(split(path)[:-1])


def name_of(path: str) -> str:
    return path.rstrip("/").rpartition("/")[2]


def is_within(path: str, ancestor: str) -> bool:
    """Whether `path` is `ancestor` or lies below it."""
    return path == ancestor or path.startswith(ancestor.rstrip("/") + "/")


class Place:
    """A node in one particular tree. Nodes have no parent, since many trees share them."""

    __slots__ = ("node", "parent", "path")

    def __init__(self, node: Node, parent: Place | None = None) -> None:
        self.node = node
        self.parent = parent
        self.path: str = join(parent.path, node.name) if parent else "/"

    def __repr__(self) -> str:
        return f"<Place {self.path}>"

    @property
    def root(self) -> Place:
        return self.parent.root if self.parent else self

    def lineage(self) -> Iterator[Place]:
        """This place, then each ancestor up to the root."""
        place: Place | None = self
        while place:
            yield place
            place = place.parent

    def enclosing(self, *labels: str) -> Place | None:
        """The nearest of this place and its ancestors that has one of `labels`."""
        place: Place | None = self
        while place and place.node.label not in labels:
            place = place.parent
        return place

    def child(self, name: str, label: str | None = None) -> Place | None:
        node = self.node.child(name)
        return Place(node, self) if node is not None and label in (None, node.label) else None

    def children(self, *labels: str) -> list[Place]:
        """The children that have one of `labels`, or all of them."""
        nodes = self.node.labelled(*labels) if labels else self.node.children
        return [Place(node, self) for node in nodes]

    def find(self, path: str) -> Place | None:
        """The place at `path`, which starts from the root if it begins with a slash."""
        place: Place | None = self.root if path.startswith("/") else self
        for name in split(path):
            place = place.child(name) if place else None
        return place

    def at(self, path: str) -> Place:
        """As `find`, but raises `MissingNodeError`."""
        place = self.find(path)
        if place is None:
            raise MissingNodeError("there is no such node", path=path)
        return place

    def walk(self, follow_links: bool = True) -> Iterator[Place]:
        """This place and all of its descendants in pre-order: parents first, children in stored order."""
        stack = [self]
        while stack:
            place = stack.pop()
            yield place
            # Most nodes are leaves, which need no checkpoint and no list.
            if (follow_links or place.node.link is None) and (children := place.node.children):
                checkpoint()
                stack.extend([Place(child, place) for child in reversed(children)])
