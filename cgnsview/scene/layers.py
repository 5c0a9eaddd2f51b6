"""What a worker hands to the stage: geometry, and what explains it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from cgnsview.scene.colouring import ColourScale

if TYPE_CHECKING:
    from cgnsview.scene.batches import Batch

# The keys of two layers: while the second has anything in it, the first is faded.
MESH = "mesh"
SELECTION = "selection"


@dataclass(frozen=True)
class LegendEntry:
    name: str
    colour: str
    # The nodes that it stands for.
    paths: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Label:
    position: np.ndarray
    text: str
    colour: str | None


@dataclass(frozen=True, eq=False)
class Layer:
    batches: Sequence[Batch] = ()
    labels: Sequence[Label] = ()
    legend: Sequence[LegendEntry] = ()
    # Each has its limits filled in, and says whether any value lay off it, as NaN does.
    colour_bars: Sequence[tuple[ColourScale, bool]] = ()
    # What could not be drawn and why, a sentence each.
    problems: Sequence[str] = ()

    def samples(self) -> np.ndarray:
        """Points to aim a camera by."""
        return np.concatenate([np.empty((0, 3)), *(batch.samples() for batch in self.batches)])
