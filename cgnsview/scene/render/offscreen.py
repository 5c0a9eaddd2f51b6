"""Renders layers to an image without a window or a display."""

import ctypes
import os
import sys
from collections.abc import Mapping
from contextlib import suppress

import numpy as np
from PIL import Image
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import reference, vtkUnsignedCharArray
from vtkmodules.vtkRenderingCore import vtkRenderWindow

from cgnsview.scene.render import annotations
from cgnsview.scene.render.camera import Camera, opening_view, view_rotation
from cgnsview.scene.render.layers import MESH, SELECTION, Layer
from cgnsview.scene.render.renderer import SceneRenderer, silence_opengl_warnings
from cgnsview.scene.style import palette
from cgnsview.tree.errors import CgnsError

_NO_OPENGL = "drawing needs OpenGL 3.2, which is not available (on Debian, install libosmesa6)"


def open_window() -> vtkRenderWindow:
    """Open an off-screen render window with the first OpenGL backend that works."""
    if sys.platform == "linux" and not _has_a_backend():
        raise CgnsError(_NO_OPENGL)
    silence_opengl_warnings()
    window = vtkRenderWindow()
    window.SetOffScreenRendering(True)
    window.SetMultiSamples(0)
    window.Initialize()
    major, minor = reference(0), reference(0)
    if window.GetInitialized():
        window.GetOpenGLVersion(major, minor)
    if (major.get(), minor.get()) < (3, 2):
        raise CgnsError(_NO_OPENGL)
    return window


def _has_a_backend() -> bool:
    """On Linux, VTK crashes if it can load the library of none of its backends."""
    names = ["libGL.so.1"] if os.environ.get("DISPLAY") else []
    for name in [*names, "libEGL.so.1", "libEGL.so", "libOSMesa.so.8", "libOSMesa.so.6", "libOSMesa.so"]:
        with suppress(OSError):
            ctypes.CDLL(name)
            return True
    return False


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
    scene_renderer = SceneRenderer(window)
    scene_renderer.theme, scene_renderer.edges = theme, edges
    for key, layer in layers.items():
        scene_renderer.show(key, layer)
    selected = layers.get(SELECTION, Layer()).samples()
    rotation, points = opening_view(np.concatenate([layers[MESH].samples(), selected]), layers[MESH].body)
    rotation = view_rotation(view) if view else rotation
    image = annotated_frame(scene_renderer, size, rotation, np.concatenate([points, selected]))
    window.Finalize()
    return image


def annotated_frame(
    scene_renderer: SceneRenderer,
    size: tuple[int, int],
    rotation: np.ndarray,
    points: np.ndarray,
    has_legend: bool = True,
) -> Image.Image:
    """Render what `scene_renderer` shows, with the camera fitted to `points`."""
    (width, height), theme = size, scene_renderer.theme
    legend = scene_renderer.legend() if has_legend else []
    rows = annotations.legend_rows(len(legend), height)
    legend_image = (
        annotations.legend(legend, 0, rows, theme, 1.0)
        if legend and annotations.has_room(width, height)
        else None
    )
    camera = Camera(rotation=rotation)
    scene_renderer.camera = camera.fitted(
        points, width / height, legend_image.width / width if legend_image else 0
    )
    scene_renderer.window.SetSize(width, height)
    image = _frame(scene_renderer)
    if annotations.has_room(width, height):
        bars = [annotations.colour_bar(*bar, theme, 1.0) for bar in scene_renderer.colour_bars()]
        for annotation, corner in annotations.layout(
            size, annotations.axes(camera.rotation, theme, 1.0), legend_image, bars
        ):
            image.paste(annotation, corner, annotation)
    return image


def _frame(scene_renderer: SceneRenderer) -> Image.Image:
    width, height = scene_renderer.window.GetSize()
    scene_renderer.prepare()
    scene_renderer.window.Render()
    pixels = vtkUnsignedCharArray()
    scene_renderer.window.GetPixelData(0, 0, width - 1, height - 1, 1, pixels, 0)
    return Image.fromarray(vtk_to_numpy(pixels).reshape(height, width, 3)[::-1])
