"""Expands and collapses the whole tree."""

from collections.abc import Callable

from cgnsview.gui.tree.view import TreeView
from cgnsview.tree.node import Node
from cgnsview.tree.progress import steps

# More rows than this would hold up the window, and links can make a tree endless.
MAX_ROWS = 20_000


def expand_all(view: TreeView, notify: Callable[[str], object]) -> None:
    root = view.file.root

    def expand(loaded: tuple[int, bool]) -> None:
        depth, complete = loaded
        # While a layout is pending, the view does not lay itself out again for each change.
        view.scheduleDelayedItemsLayout()
        level = [view.root_item]
        for _ in range(depth):
            level = [item for item in level if item.node.children_loaded and item.node.children]
            for item in level:
                item.populate()
                item.setExpanded(True)
            level = [child for item in level for child in item.child_items or () if not child.isHidden()]
        if not complete:
            notify(f"Expanded {depth} levels. The next would make more than {MAX_ROWS:,} rows.")

    view.file.tasks.run("Reading the tree", lambda: _load_levels(root), expand, key=expand_all, owner=view)


def collapse_all(view: TreeView) -> None:
    """Collapse everything but the file and its bases, so that the zones stay in view."""
    view.file.tasks.drop(expand_all)
    view.collapseAll()
    view.expand_first_levels()


def _load_levels(root: Node) -> tuple[int, bool]:
    """How many levels can be expanded, and whether those are all."""
    level, rows, depth = [root], 0, 0
    while level := [child for node in steps(level) for child in node.children]:
        rows += len(level)
        if rows > MAX_ROWS:
            return depth, False
        depth += 1
    return depth, True
