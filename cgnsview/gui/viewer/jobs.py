"""The viewer's background jobs. Imports are inside the functions to keep start-up fast."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from cgnsview.scene.render.layers import Layer
from cgnsview.scene.style.view_options import ViewSettings
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.node import Node

if TYPE_CHECKING:
    from cgnsview.mesh.core.region import Region
    from cgnsview.scene.compose.drawing import Drawing
    from cgnsview.scene.compose.identify import Pick
    from cgnsview.scene.style.drawables import Drawable


def draw(root: Node, view: ViewSettings, previous: Drawing | None) -> Drawing:
    from cgnsview.scene.compose.drawing import draw

    return draw(root, view, previous)


def highlight(
    drawing: Drawing, paths: Sequence[str], regions: Sequence[Region], pick: Pick | None = None
) -> Layer:
    """`pick` is given if a click in the 3D view made the selection."""
    from cgnsview.scene.compose.selection import click_layer, finding_layer, selection_layer

    if pick and not regions:
        return click_layer(drawing, paths, pick)
    return finding_layer(drawing, regions) if regions else selection_layer(drawing, paths)


def overlay(drawing: Drawing, build: Callable[[Node], Sequence[Drawable]]) -> Layer:
    from cgnsview.scene.compose.overlays import layer_of

    try:
        return layer_of(build(drawing.root), drawing)
    except CgnsError as error:
        return Layer(problems=[str(error)])
