"""Renders the layers of a scene in a VTK render window, through a `Camera`."""

import os
from dataclasses import dataclass, replace

import numpy as np
from vtkmodules.vtkCommonCore import vtkLogger
from vtkmodules.vtkCommonMath import vtkMatrix4x4
from vtkmodules.vtkRenderingCore import vtkActor, vtkLight, vtkRenderer, vtkRenderWindow, vtkTextActor

from cgnsview.scene.render.actors import RenderPass, actors_of, update_properties
from cgnsview.scene.render.batches import RenderBatch
from cgnsview.scene.render.camera import Camera
from cgnsview.scene.render.layers import MARKER, MESH, SELECTION, Layer, LegendEntry
from cgnsview.scene.render.texts import place_labels, text_actor
from cgnsview.scene.style import palette
from cgnsview.scene.style.colouring import ColourScale

_FADE = 0.7
_SOFTWARE = ("llvmpipe", "softpipe", "swiftshader", "software")
_FEW_CELLS = 60_000
# (the light's position in view coordinates, its intensity)
_LIGHTS = (((-0.45, 0.7, 0.9), 1.0), ((0.9, -0.2, 0.6), 0.4))


def silence_opengl_warnings() -> None:
    """Silence the warnings that VTK and Mesa print for each OpenGL backend that they try without success."""
    if not os.environ.get("CGNSVIEW_DEBUG"):
        vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
        os.environ.setdefault("EGL_LOG_LEVEL", "fatal")


@dataclass(frozen=True)
class _LayerActors:
    layer: Layer
    actors: list[tuple[RenderBatch, RenderPass, vtkActor]]
    texts: list[vtkTextActor]


class SceneRenderer:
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
        self.selection_hidden = False
        self._software: bool | None = None
        self._layers: dict[str, _LayerActors] = {}
        self._renderers = [_set_up(renderer or vtkRenderer(), 0), _set_up(vtkRenderer(), 1)]
        window.SetNumberOfLayers(2)
        for each in self._renderers:
            window.AddRenderer(each)

    def layer(self, key: str) -> Layer:
        return self._layers[key].layer if key in self._layers else Layer()

    def legend(self) -> list[LegendEntry]:
        """The legend of the selection if it has one, and otherwise the legend of the mesh."""
        return list(self.layer(SELECTION).legend or self.layer(MESH).legend)

    def colour_bars(self) -> list[tuple[ColourScale, bool]]:
        return [bar for entry in self._layers.values() for bar in entry.layer.colour_bars]

    def show(self, key: str, layer: Layer | None) -> bool:
        """Replace the layer that has this key. Return whether a new frame must be rendered."""
        before, after = self.layer(key), layer or Layer()
        old = self._layers.pop(key, None)
        if list(before.batches) == list(after.batches) and list(before.labels) == list(after.labels):
            if layer:
                self._layers[key] = replace(old, layer=layer) if old else _LayerActors(layer, [], [])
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
        entry = self._layers[key] = _LayerActors(
            layer, [], [text_actor(label.text) for label in layer.labels]
        )
        entry.actors.extend((batch, *pair) for batch in layer.batches for pair in actors_of(batch).items())
        for _, render_pass, actor in sorted(entry.actors, key=lambda item: item[1]):
            actor.SetUserMatrix(vtkMatrix4x4())
            self._renderer_for(render_pass).AddViewProp(actor)
        for text in entry.texts:
            self._renderers[1].AddViewProp(text)

    def prepare(self, ratio: float = 1.0) -> None:
        """Update the VTK objects before a frame. `ratio` is the device pixel ratio."""
        self._renderers[0].SetBackground(palette.fractions(self.theme.background))
        self._update_multisampling()
        depth = 1.0
        for key, entry in self._layers.items():
            fade = _FADE if key == MESH and (self._fading() or self._has_marker()) else 0.0
            for batch, _, actor in entry.actors:
                actor.GetUserMatrix().DeepCopy(self.camera.matrix(batch.origin, batch.size).ravel())
                is_hidden = self.selection_hidden and key == SELECTION
                actor.SetVisibility(not is_hidden and (self.edges or not batch.material.is_edge))
                material = replace(batch.material, edges=batch.material.edges and self.edges)
                update_properties(actor, material, ratio, 0.0 if material.on_top else fade, self.theme)
                depth = max(depth, np.abs(self.camera.to_view(batch.corners())[:, 2]).max())
            self._place_texts(entry, ratio)
        for renderer in self._renderers:
            renderer.GetActiveCamera().SetClippingRange(1 - 1.1 * depth, 1 + 1.1 * depth)

    def _fading(self) -> bool:
        # Faded colours could not be read off a colour bar.
        selection = self.layer(SELECTION)
        return bool(selection.batches) and selection.fades and not self.layer(MESH).colour_bars

    def _update_multisampling(self) -> None:
        """Use multisampling, except for a large mesh under software rendering."""
        if self._software is None:
            report = self.window.ReportCapabilities().lower()
            self._software = any(name in report for name in _SOFTWARE)
        cells = sum(len(batch.cells) for batch in self.layer(MESH).batches)
        self.window.SetMultiSamples(0 if self._software and cells > _FEW_CELLS else 4)

    def _has_marker(self) -> bool:
        return bool(self.layer(MARKER).batches) and not self.layer(MESH).colour_bars

    def _place_texts(self, entry: _LayerActors, ratio: float) -> None:
        width, height = self.window.GetSize()
        labels = entry.layer.labels
        if not labels:
            return
        seen = self.camera.to_view(np.array([label.position for label in labels]))[:, :2] * height / 2
        corners = place_labels(seen / ratio, [label.text for label in labels]) * ratio + (
            width / 2,
            height / 2,
        )
        for label, text, (x, y) in zip(labels, entry.texts, corners.tolist(), strict=True):
            text.SetVisibility(-width < x < width and -height < y < height)
            if not text.GetVisibility():
                continue
            text.SetPosition(round(x), round(y))
            text.GetTextProperty().SetColor(palette.fractions(label.colour or self.theme.foreground))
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
