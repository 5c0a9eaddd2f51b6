"""Copies and moves nodes within a file or between files, for the clipboard and for drag and drop."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from cgnsview.gui.shell.open_file import OpenFile
from cgnsview.storage.links import relocate
from cgnsview.tree import edits
from cgnsview.tree.follow import follow, loaded_node
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, is_within, join, name_of, parent_of


def outermost(paths: Iterable[str]) -> list[str]:
    """`paths` without the root, and without any path whose ancestor is also listed."""
    chosen = dict.fromkeys(path for path in paths if path != "/")

    def covered(path: str) -> bool:
        parent = parent_of(path)
        return parent != "/" and (parent in chosen or covered(parent))

    return [path for path in chosen if not covered(path)]


def describe_nodes(paths: list[str]) -> str:
    """How the undo history names these nodes."""
    return name_of(paths[0]) if len(paths) == 1 else f"{len(paths):,} nodes"


@dataclass(frozen=True)
class CopiedNodes:
    """Nodes that were copied, cut or dragged, with their paths and the file that they came from."""

    paths: list[str]
    nodes: list[Node]
    source: Path | None

    @classmethod
    def from_selection(cls, file: OpenFile) -> "CopiedNodes":
        """The selected nodes, including the effect of edits that are still queued."""
        found = {path: loaded_node(file.root, path) for path in outermost(file.selection)}
        nodes = {path: node for path, node in found.items() if node is not None}
        copied, old_root = cls(list(nodes), list(nodes.values()), file.document.path), file.root
        if file.busy:
            file.enqueue("", lambda: copied._update_nodes(old_root, file.document.root))
        return copied

    def _update_nodes(self, old_root: Node, root: Node) -> None:
        """Take the edited nodes from `root`, so that cut and paste does not revert a queued edit."""
        for index, path in enumerate(self.paths):
            if place := Place(root).find(follow(old_root, root, path) or path):
                self.nodes[index] = place.node

    def insert(self, file: OpenFile, verb: str, parent: str, index: int | None) -> None:
        """Add copies under `parent`, renamed where their names are taken, and select them."""
        added: list[str] = []

        def edit(root: Node) -> Node:
            added.clear()
            for offset, node in enumerate(self.nodes):
                root, path = insert_copy(root, parent, node, None if index is None else index + offset)
                added.append(path)
            copies = dict(zip(self.paths, added, strict=True))
            for path in added:
                node = Place(root).at(path).node
                if (relocated := relocate(node, self.source, file.document.path, copies)) is not node:
                    root = edits.replace(root, path, relocated)
            return root

        file.apply(f"{verb} {describe_nodes(self.paths)}", edit, lambda: file.select(added))

    def move(self, file: OpenFile, parent: str, index: int | None) -> None:
        """Move the nodes under `parent`, before the child now at `index`, and select them."""
        if any(is_within(parent, path) for path in self.paths):
            return
        moved = [join(parent, name_of(path)) for path in self.paths]

        def edit(root: Node) -> Node:
            following = Place(root).at(parent).children()[index:] if index is not None else []
            anchor = next((place.path for place in following if place.path not in self.paths), None)
            for path in self.paths:
                top = Place(root)
                position = top.at(parent).node.children.index(top.at(anchor).node) if anchor else None
                root = edits.move(root, path, parent, position)
            return root

        file.apply(f"Move {describe_nodes(self.paths)}", edit, lambda: file.select(moved))


def insert_copy(root: Node, parent: str, node: Node, index: int | None = None) -> tuple[Node, str]:
    """Insert a copy of `node` under a unique name. Return the new root and the path of the copy."""
    taken = (child.name for child in Place(root).at(parent).node.children)
    name = edits.unique_name(node.name, taken)
    return edits.insert(root, parent, node.replace(name=name), index), join(parent, name)
