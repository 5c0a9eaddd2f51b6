"""The histogram of a quality metric over all cells of a file, and the worst cells."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cgnsview.mesh.core.region import Location, Region
from cgnsview.mesh.quality.metrics import Metric, cell_quality
from cgnsview.mesh.zones.loading import MeshError, load_zone, zones
from cgnsview.tree.node import Node
from cgnsview.tree.progress import steps

_BARS = 40


@dataclass(frozen=True, eq=False)
class Distribution:
    """Bar b counts the values from `edges[b]` to `edges[b + 1]`.

    Volumes that are not positive have no place on a logarithmic axis, and get a first bar of their own.
    """

    metric: Metric
    edges: np.ndarray
    counts: np.ndarray
    # The zone's path, the cell's index and its value.
    worst: tuple[str, int, float]

    @property
    def worst_is_high(self) -> bool:
        return self.metric is Metric.ASPECT_RATIO

    def as_bad_as(self, bar: int) -> slice:
        """The bars from the worst end up to this one."""
        return slice(bar, len(self.counts)) if self.worst_is_high else slice(0, bar + 1)

    def limit(self, bar: int) -> float:
        """The best value that the bars of `as_bad_as` include."""
        return float(self.edges[bar if self.worst_is_high else bar + 1])


def distribution(root: Node, metric: Metric) -> Distribution | None:
    """None if the file has no cells."""
    found = [(path, values, values[np.isfinite(values)]) for path, values in _qualities(root, metric)]
    found = [each for each in found if len(each[2])]
    if not found:
        return None
    sign = -1 if metric is Metric.ASPECT_RATIO else 1
    path, values, _ = min(found, key=lambda each: (sign * each[2]).min())
    cell = int(np.where(np.isfinite(values), sign * values, np.inf).argmin())
    edges = _edges(metric, [finite for _, _, finite in found])
    counts = sum(np.bincount(_bars(edges, finite), minlength=len(edges) - 1) for _, _, finite in found)
    return Distribution(metric, edges, np.asarray(counts), (path, cell, float(values[cell])))


def worst_cells(root: Node, spread: Distribution, bar: int) -> list[Region]:
    """The cells in the bars from the worst end up to this one."""
    regions, bars = [], spread.as_bad_as(bar)
    for path, values in _qualities(root, spread.metric):
        own = _bars(spread.edges, values)
        if len(cells := np.flatnonzero(np.isfinite(values) & (own >= bars.start) & (own < bars.stop))):
            regions.append(Region(path, Location.CELL, ids=cells))
    return regions


def _qualities(root: Node, metric: Metric) -> Iterator[tuple[str, np.ndarray]]:
    for place in steps(zones(root)):
        try:
            yield place.path, cell_quality(load_zone(place), metric)
        except MeshError:
            continue  # The 3D pane and the rules already say why it has no cells.


def _bars(edges: np.ndarray, values: np.ndarray) -> np.ndarray:
    return np.searchsorted(edges[1:-1], values)


def _edges(metric: Metric, parts: list[np.ndarray]) -> np.ndarray:
    lowest, highest = min(part.min() for part in parts), max(part.max() for part in parts)
    if metric is Metric.SCALED_JACOBIAN:
        return np.linspace(-1 if lowest < 0 else 0, 1, _BARS + 1)
    if highest <= 0:
        return np.array([lowest, 0.0])
    least = min(part[part > 0].min(initial=np.inf) for part in parts)
    # Values that differ only by round-off belong in one bar.
    edges = np.geomspace(least, max(highest, 1.5 * least), _BARS + 1)
    return edges if lowest > 0 else np.concatenate([[lowest, 0], edges[1:]])
