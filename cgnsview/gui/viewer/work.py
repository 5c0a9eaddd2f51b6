"""The viewer's background jobs. Imports are inside the functions to keep start-up fast."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from cgnsview.scene.layers import Layer
from cgnsview.scene.view import View
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.node import Node

if TYPE_CHECKING:
    from cgnsview.mesh.region import Region
    from cgnsview.scene.drawables import Drawable
    from cgnsview.scene.drawing import Drawing


def draw(root: Node, view: View, previous: Drawing | None) -> Drawing:
    from cgnsview.scene.drawing import draw

    return draw(root, view, previous)


def highlight(drawing: Drawing, paths: Sequence[str], regions: Sequence[Region]) -> Layer:
    from cgnsview.scene.selection import finding_layer, selection_layer

    return finding_layer(drawing, regions) if regions else selection_layer(drawing, paths)


def overlay(drawing: Drawing, build: Callable[[Node], Sequence[Drawable]]) -> Layer:
    from cgnsview.scene.overlays import layer_of

    try:
        return layer_of(build(drawing.root), drawing)
    except CgnsError as error:
        return Layer(problems=[str(error)])
