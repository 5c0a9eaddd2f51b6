"""The histogram of a quality metric over all cells of a file, and the worst cells."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cgnsview.mesh.core.region import Location, Region
from cgnsview.mesh.quality.finite_volume import FaceMetric, face_quality
from cgnsview.mesh.quality.metrics import Metric, cell_quality
from cgnsview.mesh.quality.walls import WallMetric, wall_values, walls_of
from cgnsview.mesh.zones.loading import MeshError, Zone, load_zone, zones
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.progress import steps

AnyMetric = Metric | FaceMetric | WallMetric
METRICS_BY_TITLE: dict[str, AnyMetric] = {each.value: each for each in (*Metric, *FaceMetric, *WallMetric)}
_WORST_IS_LOW = (Metric.SCALED_JACOBIAN, Metric.VOLUME)
_BARS = 40


@dataclass(frozen=True, eq=False)
class Distribution:
    """Bar b counts the values from `edges[b]` to `edges[b + 1]`.

    Volumes that are not positive have no place on a logarithmic axis, and get a first bar of their own.
    """

    metric: AnyMetric
    edges: np.ndarray
    counts: np.ndarray
    # The zone's path, the cell's index and its value.
    worst: tuple[str, int, float]

    @property
    def worst_is_high(self) -> bool:
        return self.metric not in _WORST_IS_LOW

    @property
    def counted_noun(self) -> str:
        return "wall face" if isinstance(self.metric, WallMetric) else "cell"

    def as_bad_as(self, bar: int) -> slice:
        """The bars from the worst end up to this one."""
        return slice(bar, len(self.counts)) if self.worst_is_high else slice(0, bar + 1)

    def limit(self, bar: int) -> float:
        """The best value that the bars of `as_bad_as` include."""
        return float(self.edges[bar if self.worst_is_high else bar + 1])


def distribution(root: Node, metric: AnyMetric) -> Distribution | None:
    """None if the file has no cells."""
    found = [(path, values, values[np.isfinite(values)]) for path, values in _qualities(root, metric)]
    found = [each for each in found if len(each[2])]
    if not found:
        return None
    sign = 1 if metric in _WORST_IS_LOW else -1
    path, values, _ = min(found, key=lambda each: (sign * each[2]).min())
    row = int(np.where(np.isfinite(values), sign * values, np.inf).argmin())
    edges = _edges(metric, [finite for _, _, finite in found])
    counts = sum(np.bincount(_bars(edges, finite), minlength=len(edges) - 1) for _, _, finite in found)
    cell = int(_cells_at(root, path, metric, np.array([row]))[0])
    return Distribution(metric, edges, np.asarray(counts), (path, cell, float(values[row])))


def worst_cells(root: Node, spread: Distribution, bar: int) -> list[Region]:
    """The cells in the bars from the worst end up to this one."""
    regions, bars = [], spread.as_bad_as(bar)
    for path, values in _qualities(root, spread.metric):
        own = _bars(spread.edges, values)
        if len(rows := np.flatnonzero(np.isfinite(values) & (own >= bars.start) & (own < bars.stop))):
            regions.append(Region(path, Location.CELL, ids=_cells_at(root, path, spread.metric, rows)))
    return regions


def metric_values(zone: Zone, metric: AnyMetric) -> np.ndarray:
    """A value for each cell or, for a metric of walls, for each face of `walls_of(zone)`."""
    if isinstance(metric, WallMetric):
        return wall_values(zone, metric)
    return face_quality(zone, metric) if isinstance(metric, FaceMetric) else cell_quality(zone, metric)


def _cells_at(root: Node, path: str, metric: AnyMetric, rows: np.ndarray) -> np.ndarray:
    """The cells that have these rows of `metric_values`."""
    if isinstance(metric, WallMetric):
        return np.unique(walls_of(load_zone(Place(root).at(path))).sides.cells[rows])
    return rows


def _qualities(root: Node, metric: AnyMetric) -> Iterator[tuple[str, np.ndarray]]:
    for place in steps(zones(root)):
        try:
            yield place.path, metric_values(load_zone(place), metric)
        except MeshError:
            continue  # The 3D pane and the rules already say why it has no cells.


def _bars(edges: np.ndarray, values: np.ndarray) -> np.ndarray:
    return np.searchsorted(edges[1:-1], values)


def _edges(metric: AnyMetric, parts: list[np.ndarray]) -> np.ndarray:
    lowest, highest = min(part.min() for part in parts), max(part.max() for part in parts)
    if metric is Metric.SCALED_JACOBIAN:
        return np.linspace(-1 if lowest < 0 else 0, 1, _BARS + 1)
    if metric is FaceMetric.SKEWNESS:
        return np.linspace(0, 1, _BARS + 1)
    if metric is FaceMetric.NON_ORTHOGONALITY:
        return np.linspace(0, 90 if highest <= 90 else 180, _BARS + 1)
    if highest <= 0:
        return np.array([lowest, 0.0])
    least = min(part[part > 0].min(initial=np.inf) for part in parts)
    # Values that differ only by round-off belong in one bar.
    edges = np.geomspace(least, max(highest, 1.5 * least), _BARS + 1)
    return edges if lowest > 0 else np.concatenate([[lowest, 0], edges[1:]])
