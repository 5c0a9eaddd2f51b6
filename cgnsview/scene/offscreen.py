"""Renders layers to an image without a window or a display."""

from collections.abc import Mapping

import numpy as np
from PIL import Image
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import reference, vtkUnsignedCharArray
from vtkmodules.vtkRenderingCore import vtkRenderWindow

from cgnsview.scene import cards, palette
from cgnsview.scene.camera import Camera, natural_rotation, view_rotation
from cgnsview.scene.layers import MESH, SELECTION, Layer
from cgnsview.scene.stage import Stage, quieten
from cgnsview.tree.errors import CgnsError


def open_window() -> vtkRenderWindow:
    """Open an off-screen render window with the first OpenGL backend that works."""
    quieten()
    window = vtkRenderWindow()
    window.SetOffScreenRendering(True)
    window.SetMultiSamples(0)
    window.Initialize()
    major, minor = reference(0), reference(0)
    if window.GetInitialized():
        window.GetOpenGLVersion(major, minor)
    if (major.get(), minor.get()) < (3, 2):
        raise CgnsError("drawing needs OpenGL 3.2, which is not available (on Debian, install libosmesa6)")
    return window


def picture(
    window: vtkRenderWindow,
    layers: Mapping[str, Layer],
    size: tuple[int, int],
    *,
    edges: bool = False,
    view: str | None = None,
    theme: palette.Theme = palette.LIGHT,
) -> Image.Image:
    """Render the layers with their legend, colour bars and axes. `window` is closed afterwards."""
    width, height = size
    stage = Stage(window)
    stage.theme, stage.edges = theme, edges
    for key, layer in layers.items():
        stage.show(key, layer)
    legend = stage.legend()
    rows = cards.legend_rows(len(legend), height)
    key_card = (
        cards.legend(legend, 0, rows, theme, 1.0) if legend and cards.have_room(width, height) else None
    )
    points = np.concatenate([layers[key].samples() for key in (MESH, SELECTION) if key in layers])
    camera = Camera(rotation=view_rotation(view) if view else natural_rotation(points))
    stage.camera = camera.fitted(points, width / height, key_card.width / width if key_card else 0)
    window.SetSize(width, height)
    image = _frame(stage)
    if cards.have_room(width, height):
        bars = [cards.colour_bar(*bar, theme, 1.0) for bar in stage.colour_bars()]
        for card, corner in cards.arranged(size, cards.axes(camera.rotation, theme, 1.0), key_card, bars):
            image.paste(card, corner, card)
    return image


def _frame(stage: Stage) -> Image.Image:
    width, height = stage.window.GetSize()
    stage.prepare()
    stage.window.Render()
    pixels = vtkUnsignedCharArray()
    stage.window.GetPixelData(0, 0, width - 1, height - 1, 1, pixels, 0)
    stage.window.Finalize()
    return Image.fromarray(vtk_to_numpy(pixels).reshape(height, width, 3)[::-1])
