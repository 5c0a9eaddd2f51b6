"""Arranges the differences between two files as a tree, and copies nodes from one file to the other."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from cgnsview.tree import edits
from cgnsview.tree.diff import Difference, differences
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, join, name_of, parent_of, split


@dataclass(eq=False)
class NodeChange:
    """A node that differs, or that has descendants that differ."""

    path: str = "/"
    parent: NodeChange | None = None
    row: int = 0
    own: list[Difference] = field(default_factory=list)
    children: list[NodeChange] = field(default_factory=list)
    # The counts and the largest difference include all descendants.
    counts: Counter[str] = field(default_factory=Counter)
    largest: float | None = None

    @property
    def kind(self) -> str:
        """One of added, removed, unreadable and changed; empty if only something below differs."""
        first = self.own[0].kind if self.own else ""
        return first if first in ("", "added", "removed", "unreadable") else "changed"

    @property
    def summary(self) -> str:
        kinds = ("added", "removed", "changed", "unreadable")
        return ", ".join(f"{self.counts[kind]:,} {kind}" for kind in kinds if self.counts[kind])


def build_change_tree(other: Node, own: Node, tolerance: float) -> NodeChange:
    """The changes from `other` to `own`. An added node exists only in `own`."""
    known = {"/": NodeChange()}
    for difference in differences(other, own, tolerance):
        lineage = [known["/"]]
        for name in split(difference.path):
            parent = lineage[-1]
            if (path := join(parent.path, name)) not in known:
                known[path] = NodeChange(path, parent, len(parent.children))
                parent.children.append(known[path])
            lineage.append(known[path])
        lineage[-1].own.append(difference)
        for change in lineage:
            if len(lineage[-1].own) == 1:  # A node counts once, however many differences it has.
                change.counts[lineage[-1].kind] += 1
            if difference.largest is not None:
                change.largest = max(change.largest or 0.0, difference.largest)
    return known["/"]


def copy_subtrees(
    root: Node, source: Node, paths: Sequence[str], from_file: Path | None, to_file: Path | None
) -> Node:
    """`root` with the subtrees at `paths` copied from `source`, or removed if `source` lacks them."""
    from cgnsview.storage.links import relocate

    for path in paths:
        theirs, ours = Place(source).find(path), Place(root).find(path)
        if theirs is None or theirs.parent is None:
            root = edits.remove(root, path) if ours else root
            continue
        node = relocate(theirs.node, from_file, to_file)
        if ours:
            root = edits.replace(root, path, node)
        else:
            root = edits.insert(root, parent_of(path), node, _position(root, theirs.parent, name_of(path)))
    return root


def _position(root: Node, parent: Place, name: str) -> int:
    """The index after the nearest earlier sibling in both trees. The order of zones matters to solvers."""
    theirs = [child.name for child in parent.node.children]
    ours = {child.name: index for index, child in enumerate(Place(root).at(parent.path).node.children)}
    return next(
        (ours[earlier] + 1 for earlier in reversed(theirs[: theirs.index(name)]) if earlier in ours), 0
    )
