"""The tree's rows, kept in step with the nodes.

They are Qt's own items, not a Python model: a view asks its model about every row at each layout, and
each such call would have to win the GIL from the workers.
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


class Item(QTreeWidgetItem):
    def __init__(self, node: Node, above: Item | None) -> None:
        super().__init__([printable(node.name)])
        self.node = node
        self.above = above
        # None until the item is first opened.
        self.rows: list[Item] | None = None
        self.summary = ""
        # The revision of the file that the summary was last asked for.
        self.summary_revision = -1
        self.setFlags(_FLAGS)
        self.update_indicator()

    @property
    def path(self) -> str:
        return join(self.above.path, self.node.name) if self.above else "/"

    def update_indicator(self) -> None:
        leaf = self.node.children_loaded and not self.node.children
        self.setChildIndicatorPolicy(_LEAF if leaf else _EXPANDABLE)

    def fill(self) -> bool:
        """Make the rows below, unless the node's children have yet to be read. Says whether they exist."""
        if self.rows is None and self.node.children_loaded:
            self.rows = [Item(child, self) for child in self.node.children]
            self.addChildren(self.rows)
            self.update_indicator()
        return self.rows is not None

    def find(self, path: str) -> Item | None:
        """The item at `path` below this one, made now if its node has been read."""
        item = self
        for name in split(path):
            node = item.node.child(name) if item.fill() else None
            if node is None or item.rows is None:
                return None
            item = item.rows[item.node.children.index(node)]
        return item

    def descendants(self) -> Iterator[Item]:
        for row in self.rows or ():
            yield row
            yield from row.descendants()

    def counterpart(self, root: Node) -> Node | None:
        """This item's node in another version of the tree."""
        if self.above is None:
            return root
        parent = self.above.counterpart(root)
        if parent is self.above.node:
            return self.node
        if parent is None or not parent.children_loaded:
            return None
        return successor(self.above.node, parent, self.node.name)

    def become(self, node: Node) -> None:
        """Show an edited node, keeping the rows that survive, and so what is open and selected."""
        old, self.node = self.node, node
        if old is node:
            return
        if old.name != node.name:
            self.setText(0, printable(node.name))
        if self.rows is not None and node.children_loaded:
            self._reconcile(old, self.rows)
        elif self.rows is not None:
            self.setExpanded(False)
            self.takeChildren()
            self.rows = None
        self.update_indicator()

    def _reconcile(self, old: Node, rows: list[Item]) -> None:
        children = self.node.children
        present = set(children)
        kept: dict[Node, Item] = {}
        for index in reversed(range(len(rows))):
            row = rows[index]
            after = row.node if row.node in present else successor(old, self.node, row.node.name)
            if after is None or after in kept:
                self.takeChild(index)
                del rows[index]
            else:
                kept[after] = row
        for index, child in enumerate(children):
            survivor = kept.get(child)
            if survivor is None:
                rows.insert(index, Item(child, self))
                self.insertChild(index, rows[index])
                continue
            # Mostly one row has moved: either this one up, or the one in its way down.
            if rows[index] is not survivor and rows[index + 1] is survivor:
                self._move(rows, index, len(rows) - 1)
            elif rows[index] is not survivor:
                self._move(rows, rows.index(survivor), index)
            survivor.become(child)

    def _move(self, rows: list[Item], source: int, target: int) -> None:
        row = rows.pop(source)
        opened = [item for item in (row, *row.descendants()) if item.isExpanded()]
        rows.insert(target, row)
        self.takeChild(source)
        self.insertChild(target, row)
        for item in opened:
            item.setExpanded(True)
