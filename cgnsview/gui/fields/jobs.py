"""The background jobs of the field display. Imports are inside the functions to keep start-up fast."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from cgnsview.mesh.solutions.steps import Timeline, steps_at, timeline_of
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place

if TYPE_CHECKING:
    import numpy as np

    from cgnsview.gui.viewer.state import ViewerFileState
    from cgnsview.mesh.solutions.fields import Field
    from cgnsview.scene.compose.drawing import Drawing
    from cgnsview.scene.compose.fields import ShownField
    from cgnsview.scene.render.camera import Camera
    from cgnsview.scene.style.drawables import Drawable


class FieldContents(NamedTuple):
    fields: list[Field]
    timeline: Timeline
    # The labels of the nodes that have markers.
    markers: set[str]


class FieldSelection(NamedTuple):
    field: Field | None
    steps: list[int]
    # The label of each selected node that has a marker, by its path.
    markers: dict[str, str]


def contents(root: Node) -> FieldContents:
    from cgnsview.mesh.solutions.fields import fields_of
    from cgnsview.mesh.solutions.snapshot import at_step
    from cgnsview.scene.compose.markers import all_markers

    labels = {place.node.label for place in all_markers(root)}
    return FieldContents(fields_of(at_step(root, None)), timeline_of(root), labels)


def selected(root: Node, paths: Sequence[str]) -> FieldSelection:
    if not paths:
        # Nothing is selected when a file has just opened, and the imports below would delay the tree.
        return FieldSelection(None, [], {})
    from cgnsview.mesh.solutions.fields import field_at
    from cgnsview.mesh.solutions.snapshot import at_step
    from cgnsview.scene.compose.markers import marker_at

    places = list(filter(None, map(Place(at_step(root, None)).find, paths)))
    markers = {place.path: place.node.label for place in filter(None, map(marker_at, places))}
    if len(places) != 1:
        return FieldSelection(None, [], markers)
    return FieldSelection(field_at(places[0]), steps_at(places[0]), markers)


def shown(root: Node, field: Field, step: int | None, converted: bool) -> ShownField:
    from cgnsview.mesh.solutions.snapshot import at_step
    from cgnsview.scene.compose.fields import show_field

    return show_field(at_step(root, step), field, step, converted)


def on_drawing(
    pane: ViewerFileState, build: Callable[[Drawing], Sequence[Drawable]], _: Node
) -> Sequence[Drawable]:
    """Adapt `build`, which needs the current drawing, to an overlay function, which receives the root."""
    return build(pane.drawing) if pane.drawing else ()


def arrows(drawing: Drawing, field: ShownField, size: float, camera: Camera | None) -> Sequence[Drawable]:
    from cgnsview.scene.compose.fields import arrows

    return arrows(drawing, field, size, camera)


def markers(drawing: Drawing, root: Node, paths: Sequence[str] | None) -> Sequence[Drawable]:
    """The markers of the nodes at `paths`, or all markers if `paths` is None."""
    from cgnsview.scene.compose.markers import all_markers, markers

    return markers(
        drawing, all_markers(root) if paths is None else filter(None, map(Place(root).find, paths))
    )


def revolved(drawing: Drawing) -> Sequence[Drawable]:
    from cgnsview.scene.compose.markers import revolved

    return revolved(drawing)


def revolved_points(drawing: Drawing) -> np.ndarray:
    from cgnsview.scene.compose.overlays import layer_of

    return layer_of(revolved(drawing)).samples()
