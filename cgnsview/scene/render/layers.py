"""A layer of the scene: render batches with their labels, legend and colour bars, built by a worker."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from cgnsview.scene.style.colouring import ColourScale

if TYPE_CHECKING:
    from cgnsview.scene.geometry.body import Body
    from cgnsview.scene.render.batches import RenderBatch

# The keys of the two standard layers. The mesh is faded while the selection layer is not empty.
MESH = "mesh"
SELECTION = "selection"
# The key of the overlay that marks a place inside the mesh. It fades the mesh too.
MARKER = "marker"


@dataclass(frozen=True)
class LegendEntry:
    name: str
    colour: str
    # The nodes that the entry represents.
    paths: tuple[str, ...] = ()
    hidden: bool = False


@dataclass(frozen=True, eq=False)
class Label:
    position: np.ndarray
    text: str
    colour: str | None


@dataclass(frozen=True, eq=False)
class Layer:
    batches: Sequence[RenderBatch] = ()
    labels: Sequence[Label] = ()
    legend: Sequence[LegendEntry] = ()
    # Each scale has its limits set, and comes with a flag for values that it cannot show, such as NaN.
    colour_bars: Sequence[tuple[ColourScale, bool]] = ()
    # One message for each thing that could not be drawn.
    problems: Sequence[str] = ()
    # The body inside a far field, on which the camera starts.
    body: Body | None = None
    # Whether the mesh fades while this is the selection layer.
    fades: bool = True

    def samples(self) -> np.ndarray:
        """A sample of the layer's points, for fitting the camera."""
        return np.concatenate([np.empty((0, 3)), *(batch.samples() for batch in self.batches)])
