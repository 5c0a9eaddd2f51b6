"""The QTreeWidgetItem of a node, which is updated in place after an edit.

The tree uses items instead of a Python model. A view queries its model for every row at each layout, and each
of those calls would compete with the workers for the GIL.
"""

from __future__ import annotations

from collections.abc import Iterator

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTreeWidgetItem

from cgnsview.tree.follow import successor
from cgnsview.tree.node import Node
from cgnsview.tree.place import join, split
from cgnsview.tree.text import printable

_FLAGS = (
    Qt.ItemFlag.ItemIsEnabled
    | Qt.ItemFlag.ItemIsSelectable
    | Qt.ItemFlag.ItemIsEditable
    | Qt.ItemFlag.ItemIsDragEnabled
    | Qt.ItemFlag.ItemIsDropEnabled
)
_EXPANDABLE = QTreeWidgetItem.ChildIndicatorPolicy.ShowIndicator
_LEAF = QTreeWidgetItem.ChildIndicatorPolicy.DontShowIndicator


class NodeItem(QTreeWidgetItem):
    def __init__(self, node: Node, parent_item: NodeItem | None) -> None:
        super().__init__([printable(node.name)])
        self.node = node
        self.parent_item = parent_item
        # None until the item is first expanded.
        self.child_items: list[NodeItem] | None = None
        self.summary = ""
        # The file revision for which the summary was last requested.
        self.summary_revision = -1
        self.setFlags(_FLAGS)
        self.update_indicator()

    @property
    def path(self) -> str:
        return join(self.parent_item.path, self.node.name) if self.parent_item else "/"

    def update_indicator(self) -> None:
        leaf = self.node.children_loaded and not self.node.children
        self.setChildIndicatorPolicy(_LEAF if leaf else _EXPANDABLE)

    def populate(self) -> bool:
        """Create the child items if the node's children are loaded. Return whether the child items exist."""
        if self.child_items is None and self.node.children_loaded:
            self.child_items = [NodeItem(child, self) for child in self.node.children]
            self.addChildren(self.child_items)
            self.update_indicator()
        return self.child_items is not None

    def find(self, path: str) -> NodeItem | None:
        """The item at `path` below this item. It is created if its node is loaded."""
        item = self
        for name in split(path):
            node = item.node.child(name) if item.populate() else None
            if node is None or item.child_items is None:
                return None
            item = item.child_items[item.node.children.index(node)]
        return item

    def descendants(self) -> Iterator[NodeItem]:
        for row in self.child_items or ():
            yield row
            yield from row.descendants()

    def node_in(self, root: Node) -> Node | None:
        """This item's node in another version of the tree."""
        if self.parent_item is None:
            return root
        parent = self.parent_item.node_in(root)
        if parent is self.parent_item.node:
            return self.node
        if parent is None or not parent.children_loaded:
            return None
        return successor(self.parent_item.node, parent, self.node.name)

    def update_node(self, node: Node) -> None:
        """Show an edited node. Existing child items are reused, so they stay expanded and selected."""
        old, self.node = self.node, node
        if old is node:
            return
        if old.name != node.name:
            self.setText(0, printable(node.name))
        if self.child_items is not None and node.children_loaded:
            self._reconcile(old, self.child_items)
        elif self.child_items is not None:
            self.setExpanded(False)
            self.takeChildren()
            self.child_items = None
        self.update_indicator()

    def _reconcile(self, old: Node, rows: list[NodeItem]) -> None:
        children = self.node.children
        present = set(children)
        reused: dict[Node, NodeItem] = {}
        for index in reversed(range(len(rows))):
            row = rows[index]
            after = row.node if row.node in present else successor(old, self.node, row.node.name)
            if after is None or after in reused:
                self.takeChild(index)
                del rows[index]
            else:
                reused[after] = row
        for index, child in enumerate(children):
            reused_item = reused.get(child)
            if reused_item is None:
                rows.insert(index, NodeItem(child, self))
                self.insertChild(index, rows[index])
                continue
            # Usually one row has moved: either this row has moved up, or the row at its position has moved
            # down.
            if rows[index] is not reused_item and rows[index + 1] is reused_item:
                self._move(rows, index, len(rows) - 1)
            elif rows[index] is not reused_item:
                self._move(rows, rows.index(reused_item), index)
            reused_item.update_node(child)

    def _move(self, rows: list[NodeItem], source: int, target: int) -> None:
        row = rows.pop(source)
        expanded = [item for item in (row, *row.descendants()) if item.isExpanded()]
        rows.insert(target, row)
        self.takeChild(source)
        self.insertChild(target, row)
        for item in expanded:
            item.setExpanded(True)
