"""Renders the layers of a scene in a VTK render window, through a `Camera`."""

import os
from dataclasses import dataclass, replace

import numpy as np
from vtkmodules.vtkCommonCore import vtkLogger
from vtkmodules.vtkCommonMath import vtkMatrix4x4
from vtkmodules.vtkRenderingCore import vtkActor, vtkLight, vtkRenderer, vtkRenderWindow, vtkTextActor

from cgnsview.scene import palette
from cgnsview.scene.actors import RenderPass, actors_of, restyle
from cgnsview.scene.batches import Batch
from cgnsview.scene.camera import Camera
from cgnsview.scene.colouring import ColourScale
from cgnsview.scene.layers import MESH, SELECTION, Layer, LegendEntry
from cgnsview.scene.texts import spread, text_actor

_FADE = 0.7
_SOFTWARE = ("llvmpipe", "softpipe", "swiftshader", "software")
_FEW_CELLS = 60_000
# (the light's position in view coordinates, its intensity)
_LIGHTS = (((-0.35, 0.6, 1.0), 1.0), ((0.9, -0.2, 0.6), 0.3))


def quieten() -> None:
    """Silence the warnings that VTK and Mesa print for each OpenGL backend that they try without success."""
    if not os.environ.get("CGNSVIEW_DEBUG"):
        vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
        os.environ.setdefault("EGL_LOG_LEVEL", "fatal")


@dataclass(frozen=True)
class _Shown:
    layer: Layer
    actors: list[tuple[Batch, RenderPass, vtkActor]]
    texts: list[vtkTextActor]


class Stage:
    """Manages the VTK actors of all layers.

    VTK's own camera never moves. Instead, each actor has a matrix to view coordinates that is computed in
    double precision, so that a mesh that is tiny or far from the origin is drawn correctly.
    """

    def __init__(self, window: vtkRenderWindow, renderer: vtkRenderer | None = None) -> None:
        """Pass the existing `renderer` if the window belongs to a pyvista plotter."""
        self.window = window
        self.camera = Camera()
        self.theme = palette.LIGHT
        self.edges = False
        # Hide the selection layer, but keep the mesh faded.
        self.muted = False
        self._software: bool | None = None
        self._shown: dict[str, _Shown] = {}
        self._renderers = [_set_up(renderer or vtkRenderer(), 0), _set_up(vtkRenderer(), 1)]
        window.SetNumberOfLayers(2)
        for each in self._renderers:
            window.AddRenderer(each)

    def layer(self, key: str) -> Layer:
        return self._shown[key].layer if key in self._shown else Layer()

    def legend(self) -> list[LegendEntry]:
        """The legend of the selection if it has one, and otherwise the legend of the mesh."""
        return list(self.layer(SELECTION).legend or self.layer(MESH).legend)

    def colour_bars(self) -> list[tuple[ColourScale, bool]]:
        return [bar for shown in self._shown.values() for bar in shown.layer.colour_bars]

    def show(self, key: str, layer: Layer | None) -> bool:
        """Replace the layer that has this key. Return whether a new frame must be rendered."""
        before, after = self.layer(key), layer or Layer()
        old = self._shown.pop(key, None)
        if list(before.batches) == list(after.batches) and list(before.labels) == list(after.labels):
            if layer:
                self._shown[key] = replace(old, layer=layer) if old else _Shown(layer, [], [])
            return False
        if old:
            for _, render_pass, actor in old.actors:
                self._renderer_for(render_pass).RemoveViewProp(actor)
            for text in old.texts:
                self._renderers[1].RemoveViewProp(text)
        if layer:
            self._add(key, layer)
        return True

    def _renderer_for(self, render_pass: RenderPass) -> vtkRenderer:
        main, overlay = self._renderers
        return main if render_pass is RenderPass.MAIN else overlay

    def _add(self, key: str, layer: Layer) -> None:
        shown = self._shown[key] = _Shown(layer, [], [text_actor(label.text) for label in layer.labels])
        shown.actors.extend((batch, *pair) for batch in layer.batches for pair in actors_of(batch).items())
        for _, render_pass, actor in sorted(shown.actors, key=lambda entry: entry[1]):
            actor.SetUserMatrix(vtkMatrix4x4())
            self._renderer_for(render_pass).AddViewProp(actor)
        for text in shown.texts:
            self._renderers[1].AddViewProp(text)

    def prepare(self, ratio: float = 1.0) -> None:
        """Update the VTK objects before a frame. `ratio` is the device pixel ratio."""
        self._renderers[0].SetBackground(palette.fractions(self.theme.background))
        self._smooth_if_cheap()
        depth = 1.0
        for key, shown in self._shown.items():
            fade = _FADE if key == MESH and self._fading() else 0.0
            for batch, _, actor in shown.actors:
                actor.GetUserMatrix().DeepCopy(self.camera.matrix(batch.origin, batch.size).ravel())
                actor.SetVisibility(not (self.muted and key == SELECTION))
                look = replace(batch.look, edges=batch.look.edges and self.edges)
                restyle(actor, look, ratio, 0.0 if look.on_top else fade, self.theme)
                depth = max(depth, np.abs(self.camera.to_view(batch.corners())[:, 2]).max())
            self._place_texts(shown, ratio)
        for renderer in self._renderers:
            renderer.GetActiveCamera().SetClippingRange(1 - 1.1 * depth, 1 + 1.1 * depth)

    def _fading(self) -> bool:
        # Faded colours could not be read off a colour bar.
        return bool(self.layer(SELECTION).batches) and not self.layer(MESH).colour_bars

    def _smooth_if_cheap(self) -> None:
        """Use multisampling, except for a large mesh under software rendering."""
        if self._software is None:
            report = self.window.ReportCapabilities().lower()
            self._software = any(name in report for name in _SOFTWARE)
        cells = sum(len(batch.cells) for batch in self.layer(MESH).batches)
        self.window.SetMultiSamples(0 if self._software and cells > _FEW_CELLS else 4)

    def _place_texts(self, shown: _Shown, ratio: float) -> None:
        width, height = self.window.GetSize()
        labels = shown.layer.labels
        if not labels:
            return
        seen = self.camera.to_view(np.array([label.position for label in labels]))[:, :2] * height / 2
        corners = spread(seen / ratio, [label.text for label in labels]) * ratio + (width / 2, height / 2)
        for label, text, (x, y) in zip(labels, shown.texts, corners.tolist(), strict=True):
            text.SetVisibility(-width < x < width and -height < y < height)
            if not text.GetVisibility():
                continue
            text.SetPosition(round(x), round(y))
            text.GetTextProperty().SetColor(palette.fractions(label.colour or self.theme.ink))
            text.GetTextProperty().SetBackgroundColor(palette.fractions(self.theme.background))


def _set_up(renderer: vtkRenderer, level: int) -> vtkRenderer:
    renderer.SetLayer(level)
    renderer.GetCullers().RemoveAllItems()
    # Plain blending: VTK's order-independent pass costs two more buffers and does not mix with multisampling.
    renderer.UseOITOff()
    camera = renderer.GetActiveCamera()
    camera.SetPosition(0, 0, 1)
    camera.SetFocalPoint(0, 0, 0)
    camera.SetViewUp(0, 1, 0)
    camera.ParallelProjectionOn()
    camera.SetParallelScale(1.0)
    for position, strength in _LIGHTS:
        light = vtkLight()
        light.SetPosition(position)
        light.SetIntensity(strength)
        renderer.AddLight(light)
    return renderer
