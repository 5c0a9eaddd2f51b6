"""The Add menu: the children that the standard allows under the selected node."""

from collections.abc import Callable

from PySide6.QtCore import QObject

from cgnsview.gui.common import theme, widgets
from cgnsview.gui.shell.open_file import OpenFile
from cgnsview.gui.shell.workbench import Workbench
from cgnsview.gui.tree.icons import icon_of_label
from cgnsview.gui.tree.link_dialog import LinkDialog
from cgnsview.gui.tree.node_transfer import insert_copy
from cgnsview.sids.templates import Addition, additions
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place


class AddMenu(QObject):
    def __init__(self, window: Workbench) -> None:
        super().__init__(window)
        self._window = window
        self.menu = window.commands.menu("Edit/Add", "nodes")
        self.menu.setIcon(theme.icon("plus"))
        self.menu.aboutToShow.connect(self._load)
        self.menu.aboutToHide.connect(self._stop)

    def _target(self) -> tuple[OpenFile, str] | None:
        file = self._window.current
        return (file, file.selection[0] if file.selection else "/") if file else None

    def _load(self) -> None:
        self.menu.clear()
        target = self._target()
        self.menu.addAction("Reading…" if target else "No file is open").setEnabled(False)
        if target:
            root, path = target[0].root, target[1]
            self._window.tasks.run("", lambda: additions(Place(root).at(path)), self._fill, key="add menu")

    def _stop(self) -> None:
        self._window.tasks.drop("add menu")

    def _fill(self, available: list[Addition]) -> None:
        self.menu.clear()
        for addition in available:
            icon = theme.icon(icon_of_label(addition.label))
            self.menu.addAction(icon, widgets.menu_text(addition.title), lambda a=addition: self._add(a.make))
        self.menu.addSeparator()
        self.menu.addAction(theme.icon("link-variant"), "Link…", self._link)
        self.menu.addAction(theme.icon("code-braces"), "Empty Node", lambda: self._add(_empty_node))
        if self.menu.isVisible():
            # The menu has grown, and may now extend beyond the screen.
            self.menu.adjustSize()
            screen, box = self.menu.screen().availableGeometry(), self.menu.frameGeometry()
            self.menu.move(
                min(box.left(), screen.right() - box.width()),
                max(screen.top(), min(box.top(), screen.bottom() - box.height())),
            )

    def _add(self, make: Callable[[], Node]) -> None:
        if (target := self._target()) is None:
            return
        file, parent = target

        def insert(node: Node) -> None:
            added = []

            def edit(root: Node) -> Node:
                root, path = insert_copy(root, parent, node)
                added.append(path)
                return root

            file.apply(f"Add {node.name}", edit, lambda: file.select(added))

        self._window.tasks.run("Preparing the node", make, insert, owner=file)

    def _link(self) -> None:
        if target := self._target():
            LinkDialog(self._window, *target).open()


def _empty_node() -> Node:
    return Node("Node", "UserDefinedData_t")
