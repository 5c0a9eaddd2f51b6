"""The menu and toolbar actions of the 3D viewer."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QApplication, QFileDialog

from cgnsview.gui.common.focus_ring import grab_without_ring
from cgnsview.gui.shell.actions import ActionSpec
from cgnsview.gui.shell.workbench import Workbench
from cgnsview.gui.viewer import visibility
from cgnsview.gui.viewer.pane import Viewer
from cgnsview.scene.render.camera import VIEWS, view_rotation
from cgnsview.tree.errors import CgnsError

_STYLES = {
    "surface": ("&Surface", "cube"),
    "edges": ("Surface with &Edges", "grid"),
    "transparent": ("&Transparent", "cube-outline"),
    "points": ("&Points", "dots-grid"),
}
_GROUPINGS = {"family": "BC &Family", "type": "BC &Type", "name": "BC &Name", "zone": "&Zone"}
_HOLES = {"show": "&Show", "cut": "&Cut Out", "ignore": "&Ignore"}
_SEGMENTS = {None: "&Automatic", 1: "Straight"} | {count: f"{count} Segments" for count in (2, 4, 8, 16)}
_EXTRAS = {
    "nodes": "&Nodes",
    "normals": "&Face Normals",
    "block_axes": "&i, j, k Axes of Blocks",
    "rind": "&Rind Layers",
    "shrink": "&Shrunken Cells",
    "joined_faces": "Interface Faces Inside the &Mesh",
    "see_through": "See &Through the Far Field",
}


def add_all(window: Workbench, viewer: Viewer) -> None:
    def drawn() -> bool:
        return viewer.available and viewer.drawing is not None

    def add(menu: str, name: str, title: str, run: Callable[[], object], **more: Any) -> None:
        also = more.pop("needs", lambda: True)
        window.add_action(
            menu, ActionSpec(name, title, run, enabled=lambda: drawn() and bool(also()), **more)
        )

    _add_camera(add, viewer)
    window.commands.menu("View/Style", "options")
    _add_styles(add, viewer)
    _add_visibility(add, viewer)
    in_section = {"section": "picture"}
    add(
        "File",
        "screenshot",
        "Save Screenshot…",
        partial(_save_screenshot, viewer),
        icon="camera-outline",
        **in_section,
    )
    add("File", "copy_picture", "Copy Screenshot", partial(_copy_screenshot, viewer), **in_section)
    new_bc = viewer.new_bc
    add("Edit", "new_bc", "New &BC from Faces…", new_bc.toggle, checked=new_bc.isVisible, section="faces")


def _add_camera(add: Callable[..., None], viewer: Viewer) -> None:
    on_bar = {"section": "camera", "toolbar": True}
    add("View", "fit", "Zoom to &All", viewer.fit, icon="fit-to-screen-outline", shortcut="Ctrl+0", **on_bar)
    add(
        "View",
        "zoom_to_body",
        "Zoom to &Body",
        viewer.zoom_to_body,
        icon="airplane",
        needs=lambda: viewer.drawing and viewer.drawing.layer.body,
        **on_bar,
    )
    add(
        "View",
        "zoom_to_selection",
        "&Zoom to Selection",
        viewer.zoom_to_selection,
        icon="image-filter-center-focus",
        shortcut="Ctrl+E",
        needs=lambda: viewer.file and viewer.file.selection,
        **on_bar,
    )
    for key, name in enumerate(VIEWS, start=1):
        title = "&Oblique" if name == "oblique" else name.replace("-", "−")
        turn = partial(viewer.set_rotation, view_rotation(name))
        add("View/Look From", f"view_{name}", title, turn, shortcut=f"Ctrl+{key}", section="camera")


def _add_styles(add: Callable[..., None], viewer: Viewer) -> None:
    def choice(menu: str, field: str, value: object, title: str, **more: Any) -> None:
        # Colouring by a field or a quality metric would hide the requested colours, so it is switched off.
        changes = {field: value, "colouring": None} if field == "grouping" else {field: value}
        run = partial(viewer.change_view, **changes)
        add(menu, f"{field}_{value}", title, run, checked=lambda: shown(field) == value, choice=field, **more)

    def shown(field: str) -> object:
        return getattr(viewer.view, field)

    def toggle(field: str) -> None:
        viewer.change_view(**{field: not shown(field)})

    def toggle_annotation(name: str) -> None:
        assert viewer.canvas
        setattr(viewer.canvas.annotations, name, not annotation_shown(name))
        viewer.canvas.annotations.refresh()

    def annotation_shown(name: str) -> bool:
        return getattr(viewer.canvas.annotations, name) if viewer.canvas else True

    for style, (title, icon) in _STYLES.items():
        choice("View/Style", "style", style, title, icon=icon, toolbar=True, section="style")
    for menu, field, titles in (
        ("View/Colour by", "grouping", _GROUPINGS),
        ("View/Curved Edges", "segments", _SEGMENTS),
        ("View/Overset Holes", "holes", _HOLES),
    ):
        for value, title in titles.items():
            choice(menu, field, value, title, section="options")
    for field, title in _EXTRAS.items():
        add(
            "View/Show",
            field,
            title,
            partial(toggle, field),
            checked=partial(shown, field),
            section="options",
        )
    for name, title in (("show_legend", "&Legend"), ("show_axes", "&x, y, z Axes")):
        add(
            "View/Show",
            name,
            title,
            partial(toggle_annotation, name),
            checked=partial(annotation_shown, name),
        )


def _add_visibility(add: Callable[..., None], viewer: Viewer) -> None:
    def selected() -> object:
        return viewer.file and viewer.file.selection

    inside = {"section": "inside", "toolbar": True}
    add(
        "View",
        "clip",
        "&Cut Plane",
        viewer.cut_bar.toggle,
        icon="scissors-cutting",
        shortcut="Ctrl+K",
        checked=lambda: viewer.view.clip is not None,
        **inside,
    )
    add(
        "View",
        "planes",
        "i, j, k P&lanes",
        viewer.planes_bar.toggle,
        icon="layers-triple-outline",
        checked=lambda: viewer.view.planes is not None,
        needs=lambda: viewer.view.planes or (viewer.drawing and any(viewer.drawing.block_shape)),
        **inside,
    )
    for name, title, run, keys, needs in (
        ("isolate", "&Isolate", visibility.isolate, "Ctrl+I", selected),
        ("hide", "&Hide", visibility.hide, "Ctrl+Shift+H", selected),
        (
            "show_all",
            "Sho&w All",
            visibility.show_all,
            "Ctrl+Shift+I",
            partial(visibility.any_hidden, viewer),
        ),
    ):
        add("View", name, title, partial(run, viewer), shortcut=keys, needs=needs, section="visibility")


def _save_screenshot(viewer: Viewer) -> None:
    assert viewer.canvas and viewer.file
    screenshot, source = (
        grab_without_ring(viewer.canvas),
        viewer.file.document.path or Path(viewer.file.title),
    )
    name, _ = QFileDialog.getSaveFileName(
        viewer, "Save screenshot", str(source.with_suffix(".png")), "PNG pictures (*.png)"
    )
    if name:
        if screenshot.save(name, "PNG"):
            viewer.workbench.notify(f"Saved {name}")
        else:
            viewer.workbench.show_error(CgnsError("the screenshot could not be written", file=name))


def _copy_screenshot(viewer: Viewer) -> None:
    assert viewer.canvas
    QApplication.clipboard().setPixmap(grab_without_ring(viewer.canvas))
    viewer.workbench.notify("Copied the screenshot")
