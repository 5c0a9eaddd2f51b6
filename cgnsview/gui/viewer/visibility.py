"""The Isolate, Hide and Show All commands."""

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


def show_all(viewer: Viewer) -> None:
    if viewer.file:
        viewer.file.set_hidden([])
        viewer.change_view(isolated=())


def any_hidden(viewer: Viewer) -> bool:
    return bool(viewer.file and (viewer.file.hidden or viewer.view.isolated))
