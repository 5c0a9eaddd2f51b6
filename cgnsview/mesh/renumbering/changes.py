"""The edits that a renumbering will make, collected first and made in one pass over the tree."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from cgnsview.mesh.renumbering.concerns import CannotCarry, Concern, ConcernKind
from cgnsview.tree.errors import ReadError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, join, split
from cgnsview.tree.progress import checkpoint

NodeEdit = Callable[[Node], Node]


class Changes:
    """Paths are those before the renumbering. An edit does its work only when the changes are applied."""

    def __init__(self) -> None:
        self.edits: dict[str, list[NodeEdit]] = {}
        self.removed: set[str] = set()
        self.concerns: list[Concern] = []

    def edit(self, path: str, edit: NodeEdit) -> None:
        self.edits.setdefault(path, []).append(edit)

    def set_value(self, path: str, value: Any) -> None:
        self.edit(path, lambda node: node.replace(value=value))

    def put(self, parent: Place, child: Node) -> None:
        """Add `child`, or give its value to the child that has its name."""
        if old := parent.child(child.name):
            self.set_value(old.path, child.data)
        else:
            self.edit(parent.path, lambda node: node.replace(children=[*node.children, child]))

    def note(self, kind: ConcernKind, path: str, reason: str) -> None:
        self.concerns.append(Concern(kind, path, reason))

    def lose(self, path: str, reason: str) -> None:
        self.note(ConcernKind.LOST, path, reason)
        self.removed.add(path)

    @contextmanager
    def carrying(self, path: str, required: bool = False) -> Iterator[None]:
        """If the body fails, the node at `path` is lost, or blocks the renumbering if it is `required`."""
        try:
            yield
        except CannotCarry as error:
            if required:
                self.note(ConcernKind.BLOCKING, path, str(error))
            else:
                self.lose(path, str(error))
        except ReadError as error:
            self.note(ConcernKind.BLOCKING, path, f"cannot be read ({error.cause})")

    def applied(self, root: Node, removed: set[str]) -> Node:
        touched: dict[str, set[str]] = {}
        for path in (*self.edits, *removed):
            names = split(path)
            for depth, name in enumerate(names):
                touched.setdefault("/" + "/".join(names[:depth]), set()).add(name)

        def rebuilt(node: Node, path: str) -> Node:
            checkpoint()
            if below := touched.get(path):
                children = [
                    rebuilt(child, join(path, child.name)) if child.name in below else child
                    for child in node.children
                    if child.name not in below or join(path, child.name) not in removed
                ]
                node = node.replace(children=children)
            for edit in self.edits.get(path, ()):
                node = edit(node)
            return node

        return rebuilt(root, "/")
