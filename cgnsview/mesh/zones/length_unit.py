"""Finds the unit in which zones store their coordinates."""

from collections.abc import Iterable

from cgnsview.sids.units import unit_text
from cgnsview.tree.place import Place
from cgnsview.tree.progress import steps


def length_unit(zones: Iterable[Place]) -> str:
    """Such as "mm". It is empty unless all these zones state the same unit."""
    units = {_unit_of(zone) for zone in steps(list(zones))}
    return units.pop() if len(units) == 1 else ""


def _unit_of(zone: Place) -> str:
    grid = zone.child("GridCoordinates")
    array = grid and (grid.child("CoordinateX") or grid.child("CoordinateR"))
    return unit_text(array) if array else ""
