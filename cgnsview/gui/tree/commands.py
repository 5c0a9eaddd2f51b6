"""The node commands of the Edit menu and of the tree's context menu: cut, paste, rename, delete and so on."""

from collections.abc import Callable
from functools import reduce

from PySide6.QtCore import QObject, QPoint
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QMenu, QToolButton

from cgnsview.gui.common import widgets
from cgnsview.gui.shell.actions import ActionSpec
from cgnsview.gui.shell.open_file import OpenFile
from cgnsview.gui.shell.workbench import Workbench
from cgnsview.gui.tree.add_menu import AddMenu
from cgnsview.gui.tree.expanding import collapse_all, expand_all
from cgnsview.gui.tree.link_dialog import LinkDialog
from cgnsview.gui.tree.node_transfer import CopiedNodes, describe_nodes, insert_copy, outermost
from cgnsview.gui.tree.panel import TreePanel
from cgnsview.sids import references
from cgnsview.storage.links import inline
from cgnsview.tree import edits
from cgnsview.tree.follow import loaded_node
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, is_within, name_of, parent_of

_REFERRERS_LISTED = 8
_CONTEXT_MENU = (
    ("rename", "duplicate", "delete"),
    ("cut", "copy", "paste", "paste_inside"),
    ("move_up", "move_down"),
    ("retarget_link", "inline_link"),
    ("toggle_hidden", "isolate", "zoom_to_selection"),
    ("expand_all", "collapse_all"),
)


class TreeCommands(QObject):
    def __init__(self, window: Workbench, panel: TreePanel) -> None:
        super().__init__(window)
        self._window, self._panel = window, panel
        self._clipboard: CopiedNodes | None = None
        some = self._some_selected
        one = self._one_selected
        link = self._link_selected
        self._add_command("clipboard", "cut", "Cu&t", self._cut, some, "content-cut", "Ctrl+X")
        self._add_command("clipboard", "copy", "&Copy", self._copy, some, "content-copy", "Ctrl+C")
        self._add_command(
            "clipboard", "paste", "&Paste", self._paste, self._can_paste, "content-paste", "Ctrl+V"
        )
        self._add_command(
            "clipboard",
            "paste_inside",
            "Paste Inside",
            self._paste_inside,
            self._can_paste,
            "",
            "Ctrl+Shift+V",
        )
        self._add_menu = AddMenu(window)
        self._add_command("nodes", "rename", "Re&name", self._start_rename, one, "rename-outline", "F2")
        self._add_command(
            "nodes", "duplicate", "D&uplicate", self._duplicate, some, "content-duplicate", "Ctrl+D"
        )
        self._add_command("nodes", "delete", "&Delete", self._delete, some, "trash-can-outline", "Del")
        self._add_command(
            "nodes",
            "move_up",
            "Move Up",
            lambda file: self._move_by_one(file, up=True),
            one,
            "arrow-up",
            "Alt+Up",
        )
        self._add_command(
            "nodes",
            "move_down",
            "Move Down",
            lambda file: self._move_by_one(file, up=False),
            one,
            "arrow-down",
            "Alt+Down",
        )
        self._add_command("links", "retarget_link", "Retarget Link…", self._retarget, link, "link-variant")
        self._add_command("links", "inline_link", "Inline Link", self._inline, link, "link-variant-remove")
        self._add_command(
            "find", "toggle_hidden", "Show or Hide in 3D", self._toggle_hidden, some, "eye-outline", "Space"
        )
        window.add_action(
            "Edit",
            ActionSpec(
                "find", "&Find…", panel.focus_search, "magnify", "Ctrl+F", window.has_file, section="find"
            ),
        )
        self._add_expanding()
        panel.rename_requested.connect(self._rename)
        panel.menu_requested.connect(self._show_menu)

    def _add_expanding(self) -> None:
        window, panel = self._window, self._panel
        for name, title, run, icon, keys in (
            (
                "expand_all",
                "E&xpand All",
                lambda: expand_all(panel.view, window.notify) if panel.view else None,
                "unfold-more-horizontal",
                "Ctrl+Shift+E",
            ),
            (
                "collapse_all",
                "C&ollapse All",
                lambda: collapse_all(panel.view) if panel.view else None,
                "unfold-less-horizontal",
                "Ctrl+Shift+C",
            ),
        ):
            button = QToolButton(autoRaise=True)
            spec = ActionSpec(name, title, run, icon, keys, window.has_file, section="tree")
            button.setDefaultAction(window.add_action("View", spec))
            panel.bar.addWidget(button)

    def _add_command(
        self,
        section: str,
        name: str,
        title: str,
        run: Callable[[OpenFile], object],
        enabled: Callable[[OpenFile], bool],
        icon: str,
        shortcut: str = "",
    ) -> None:
        window = self._window
        spec = ActionSpec(
            name,
            title,
            lambda: window.current and run(window.current),
            icon,
            shortcut,
            lambda: window.current is not None and enabled(window.current),
            section=section,
            scope=self._panel.stack,
        )
        window.add_action("Edit", spec)

    def _some_selected(self, file: OpenFile) -> bool:
        return any(path != "/" for path in file.selection)

    def _one_selected(self, file: OpenFile) -> bool:
        return len(file.selection) == 1 and self._some_selected(file)

    def _link_selected(self, file: OpenFile) -> bool:
        node = loaded_node(file.root, file.selection[0]) if self._one_selected(file) else None
        return node is not None and node.link is not None

    def _can_paste(self, file: OpenFile) -> bool:
        return self._clipboard is not None

    def _show_menu(self, position: QPoint) -> None:
        menu, commands = QMenu(self._panel), self._window.commands
        menu.addMenu(self._add_menu.menu)
        commands.refresh()
        for group in _CONTEXT_MENU:
            menu.addActions(
                [commands[name] for name in group if name in commands and commands[name].isEnabled()]
            )
            menu.addSeparator()
        menu.aboutToHide.connect(menu.deleteLater)
        menu.popup(position)

    def _start_rename(self, file: OpenFile) -> None:
        if (view := self._panel.view) and (item := view.root_item.find(file.selection[0])):
            self._window.show_panel("tree")
            view.editItem(item)

    def _rename(self, path: str, name: str) -> None:
        if file := self._window.current:
            file.apply(f"Rename {name_of(path)} to {name}", lambda root: references.rename(root, path, name))

    def _copy(self, file: OpenFile) -> None:
        self._clipboard = CopiedNodes.from_selection(file)
        QGuiApplication.clipboard().setText("\n".join(self._clipboard.paths))
        self._window.notify(f"Copied {describe_nodes(self._clipboard.paths)}")

    def _cut(self, file: OpenFile) -> None:
        self._copy(file)
        _remove(file, "Cut", outermost(file.selection))

    def _paste(self, file: OpenFile) -> None:
        """Paste after the selected node if the copied nodes have its label, and otherwise inside it."""
        node = loaded_node(file.root, file.selection[0]) if self._some_selected(file) else None
        if (
            self._clipboard
            and node is not None
            and all(copy.label == node.label for copy in self._clipboard.nodes)
        ):
            path = file.selection[0]
            self._clipboard.insert(file, "Paste", parent_of(path), _position(file.root, path) + 1)
        else:
            self._paste_inside(file)

    def _paste_inside(self, file: OpenFile) -> None:
        if self._clipboard:
            self._clipboard.insert(file, "Paste", file.selection[0] if file.selection else "/", None)

    def _duplicate(self, file: OpenFile) -> None:
        paths, added = outermost(file.selection), []

        def edit(root: Node) -> Node:
            for path in paths:
                root, copy = insert_copy(
                    root, parent_of(path), Place(root).at(path).node, _position(root, path) + 1
                )
                added.append(copy)
            return root

        file.apply(f"Duplicate {describe_nodes(paths)}", edit, lambda: file.select(added))

    def _delete(self, file: OpenFile) -> None:
        paths, root = outermost(file.selection), file.root

        def confirm(referrers: list[str]) -> None:
            lines = referrers[:_REFERRERS_LISTED]
            if more := len(referrers) - len(lines):
                lines.append(f"and {more:,} more")
            detail = "\n".join(["These nodes would refer to a node that does not exist:", *lines])
            if not referrers or widgets.ask(
                self._window, f"Delete {describe_nodes(paths)}?", detail, "Delete"
            ):
                _remove(file, "Delete", paths)

        self._window.tasks.run("Looking for references", lambda: _referrers(root, paths), confirm, owner=file)

    def _move_by_one(self, file: OpenFile, *, up: bool) -> None:
        path = file.selection[0]

        def edit(root: Node) -> Node:
            # The node is inserted before the sibling at `index`.
            index = _position(root, path) + (-1 if up else 2)
            inside = 0 <= index <= len(Place(root).at(parent_of(path)).node.children)
            return edits.move(root, path, parent_of(path), index) if inside else root

        file.apply(f"Move {name_of(path)} {'up' if up else 'down'}", edit)

    def _retarget(self, file: OpenFile) -> None:
        path = file.selection[0]
        LinkDialog(self._window, file, parent_of(path), loaded_node(file.root, path)).open()

    def _inline(self, file: OpenFile) -> None:
        path = file.selection[0]
        file.apply(f"Inline {name_of(path)}", lambda root: inline(root, path))

    def _toggle_hidden(self, file: OpenFile) -> None:
        if self._panel.view:
            self._panel.view.toggle_hidden(outermost(file.selection))


def _position(root: Node, path: str) -> int:
    top = Place(root)
    return top.at(parent_of(path)).node.children.index(top.at(path).node)


def _referrers(root: Node, paths: list[str]) -> list[str]:
    found = dict.fromkeys(place.path for path in paths for place in references.referrers(root, path))
    return [referrer for referrer in found if not any(is_within(referrer, path) for path in paths)]


def _remove(file: OpenFile, verb: str, paths: list[str]) -> None:
    file.apply(
        f"{verb} {describe_nodes(paths)}",
        lambda root: reduce(edits.remove, paths, root),
        lambda: file.select([parent_of(paths[0])]),
    )
