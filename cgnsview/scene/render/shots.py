"""Renders a series of PNG images of one scene. Importing this module does not load VTK."""

import io
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from cgnsview.scene.render.layers import Layer
from cgnsview.tree.errors import CgnsError


class Shot(NamedTuple):
    """An image that shows `points`. `layers` replace those of the same keys; the others stay as they were."""

    layers: Mapping[str, Layer]
    size: tuple[int, int]
    rotation: np.ndarray
    points: np.ndarray
    has_edges: bool = False
    has_legend: bool = True


def start_shooting() -> Callable[[Shot], bytes]:
    """Open an off-screen window for the life of this process. Raises `CgnsError` without OpenGL."""
    try:
        from cgnsview.scene.render.offscreen import annotated_frame, open_window
        from cgnsview.scene.render.renderer import SceneRenderer
    except ImportError as error:
        raise CgnsError(f"drawing needs OpenGL and VTK, and a library is missing ({error})") from None
    scene_renderer = SceneRenderer(open_window())

    def shoot(shot: Shot) -> bytes:
        for key, layer in shot.layers.items():
            scene_renderer.show(key, layer)
        scene_renderer.edges = shot.has_edges
        image = annotated_frame(scene_renderer, shot.size, shot.rotation, shot.points, shot.has_legend)
        png = io.BytesIO()
        image.save(png, "PNG")
        return png.getvalue()

    return shoot
