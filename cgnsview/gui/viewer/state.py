"""The viewer's state for one open file, and the view settings that are saved between sessions."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QSettings

from cgnsview.scene.style.view_options import GROUPINGS, STYLES, ViewSettings
from cgnsview.tree.node import Node

if TYPE_CHECKING:
    from cgnsview.mesh.core.region import Region
    from cgnsview.scene.compose.drawing import Drawing
    from cgnsview.scene.render.camera import Camera
    from cgnsview.scene.render.layers import Layer
    from cgnsview.scene.style.drawables import Drawable

# The view settings that are saved between sessions: name -> (choices, default).
_SAVED_SETTINGS = {"style": (STYLES, "edges"), "grouping": (GROUPINGS, "family")}


@dataclass(eq=False)
class ViewerFileState:
    view: ViewSettings
    camera: Camera | None = None
    # The points that the camera keeps in view on resize, until the user moves the camera or edits the file.
    fitted: np.ndarray | None = None
    drawing: Drawing | None = None
    # The root that was last sent for drawing, whether drawing is still running, and why it was interrupted.
    root: Node | None = None
    pending: bool = False
    interrupted: str = ""
    # Whether the last drawing was fast, and whether the view has changed since the pending drawing began.
    quick: bool = False
    outdated: bool = False
    layers: dict[str, Layer] = field(default_factory=dict)
    overlays: dict[str, Callable[[Node], Sequence[Drawable]]] = field(default_factory=dict)
    # The location of a finding, which replaces the selection's highlight until the selection changes.
    regions: Sequence[Region] = ()
    # Whether to zoom to the selection once it is drawn.
    zoom_wanted: bool = False
    # The selection that the last click in the 3D view made. It is outlined, and the mesh does not fade.
    clicked: tuple[str, ...] | None = None
    # Where the handle of the cut plane was last put.
    cut_origin: np.ndarray = field(default_factory=lambda: np.zeros(3))


def load_view_settings(settings: QSettings) -> ViewSettings:
    def stored(name: str) -> str:
        choices, default = _SAVED_SETTINGS[name]
        value = str(settings.value(f"view/{name}"))
        return value if value in choices else default

    return ViewSettings(style=stored("style"), grouping=stored("grouping"))


def save_view_settings(settings: QSettings, changes: Mapping[str, object]) -> None:
    for name in _SAVED_SETTINGS.keys() & changes.keys():
        settings.setValue(f"view/{name}", changes[name])
