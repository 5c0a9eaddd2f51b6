"""The Isolate, Hide and Show All commands, and the eyes of the legend."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cgnsview.scene.render.layers import LegendEntry

if TYPE_CHECKING:
    from cgnsview.gui.viewer.pane import Viewer


def isolate(viewer: Viewer) -> None:
    """Hide the other zones (which the tree then marks), and draw only the selected nodes in the rest."""
    if not (file := viewer.file):
        return
    root, paths = file.root, file.selection

    def find() -> tuple[list[str], tuple[str, ...]] | None:
        from cgnsview.scene.compose.selection import isolation

        return isolation(root, paths)

    def apply(found: tuple[list[str], tuple[str, ...]] | None) -> None:
        if found is None:
            viewer.workbench.notify("The selected nodes have no geometry to isolate")
        elif viewer.file is file:
            file.set_hidden(found[0])
            viewer.change_view(isolated=found[1])

    viewer.tasks.run("Isolating", find, apply, key=(viewer, "isolate"), owner=file)


def hide(viewer: Viewer) -> None:
    if file := viewer.file:
        file.set_hidden(file.hidden | set(file.selection))


def toggle_entry(viewer: Viewer, entry: LegendEntry) -> None:
    """Hide the nodes of a legend entry, or show them, whatever hid them."""
    if not (file := viewer.file):
        return
    if not entry.hidden:
        file.set_hidden(file.hidden | set(entry.paths))
        return
    root, hidden = file.root, file.hidden

    def find() -> set[str]:
        from cgnsview.scene.geometry.patches import hidden_without

        return hidden_without(root, hidden, entry.paths)

    def apply(still_hidden: set[str]) -> None:
        if viewer.file is file:
            file.set_hidden(still_hidden)
            if viewer.view.isolated:
                viewer.change_view(isolated=tuple(sorted({*viewer.view.isolated, *entry.paths})))

    viewer.tasks.run("", find, apply, key=(viewer, "show entry"), owner=file)


def show_all(viewer: Viewer) -> None:
    if viewer.file:
        viewer.file.set_hidden([])
        viewer.change_view(isolated=())


def any_hidden(viewer: Viewer) -> bool:
    return bool(viewer.file and (viewer.file.hidden or viewer.view.isolated))
