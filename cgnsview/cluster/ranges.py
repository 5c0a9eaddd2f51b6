"""Divides the work on a huge zone: ranges of its cells, and ranges of its large arrays of reals."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from cgnsview.checks.engine.invalidation import subtree
from cgnsview.mesh.quality.cell_ranges import CellRange, adopt_states, cell_ranges, range_states
from cgnsview.mesh.zones.loading import load_zone
from cgnsview.parallel.threads import spans
from cgnsview.tree.arrays import Array
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.place import Place
from cgnsview.tree.tabular.array_ops import adopt_statistics, statistics_of_range

# A value is scanned this many times as fast as a cell is classified.
_VALUES_PER_CELL = 4


class ValueRange(NamedTuple):
    """Flat positions of the array at `path`, which are scanned for their extremes and for NaN."""

    path: str
    start: int
    stop: int


ZoneRange = CellRange | ValueRange


def ranges_of(zone: Place, cells: int) -> list[ZoneRange]:
    """Ranges that each cost about as much as this many `cells`."""
    try:
        ranges: list[ZoneRange] = [*cell_ranges(load_zone(zone), cells)]
    except CgnsError:
        return []  # The rules report it.
    for path in dict.fromkeys(place.path for place in subtree(zone) if place.node.label == "DataArray_t"):
        data = place.node.data if (place := zone.find(path)) else None
        if data is not None and data.dtype.kind == "f" and data.size > cells // _VALUES_PER_CELL:
            ranges += [
                ValueRange(path, at.start, at.stop) for at in spans(data.size, cells * _VALUES_PER_CELL)
            ]
    return ranges


def result_of(zone: Place, part: ZoneRange) -> Any:
    """None if the range cannot be read. The rules then read the same data, and report the cause."""
    try:
        if isinstance(part, CellRange):
            return range_states(load_zone(zone), part)
        return statistics_of_range(_data(zone, part.path), part.start, part.stop)
    except CgnsError:
        return None


def adopt(zone: Place, ranges: Sequence[ZoneRange], results: Sequence[Any]) -> None:
    """Cache the results of all of `ranges_of(zone)` where the rules look for them."""
    states, by_array = [], dict[str, list]()
    for part, result in zip(ranges, results, strict=True):
        if isinstance(part, CellRange):
            states.append((part, result))
        else:
            by_array.setdefault(part.path, []).append(result)
    if states:
        adopt_states(load_zone(zone), states)
    for path, parts in by_array.items():
        if None not in parts:
            adopt_statistics(_data(zone, path), parts)


def _data(zone: Place, path: str) -> Array:
    data = zone.at(path).node.data
    assert data is not None
    return data
