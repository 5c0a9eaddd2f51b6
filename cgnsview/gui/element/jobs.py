"""The background jobs of the Element panel. Importing this module loads the mesh and scene packages."""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from cgnsview.checks.report import DetailedFinding, Report
from cgnsview.elements.types import element_type
from cgnsview.mesh.core.region import Location, Region
from cgnsview.mesh.quality.inspection import (
    Inspection,
    InspectionTarget,
    bad_cells,
    cell_name,
    fault_of,
    inspect,
    reference_element,
)
from cgnsview.mesh.regions.entries import cells_of
from cgnsview.mesh.zones.loading import Zone, load_zone, zones
from cgnsview.scene.compose.element_view import ElementScenes, ElementViewOptions, pictures
from cgnsview.scene.style.drawables import DONOR, ERROR, Drawable, Labels, RegionPatch
from cgnsview.sids.base_names import repeated_names, zone_title
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.progress import steps
from cgnsview.tree.text import counted

# A function that finds the element to show in a tree, or returns None.
Finder = Callable[[Node], InspectionTarget | None]
_MAX_LISTED = 500


@dataclass(frozen=True, eq=False)
class DisplayedElement:
    element: Inspection
    scenes: ElementScenes


@dataclass(frozen=True, eq=False)
class BadCellList:
    """`entries` are the bad cells around the one that is shown, which is entry `current`, or -1."""

    caption: str
    entries: list[tuple[str, InspectionTarget]]
    current: int


def show_found(root: Node, find: Finder, options: ElementViewOptions) -> DisplayedElement | None:
    target = find(root)
    return show(inspect(root, target), options) if target else None


def show_type(name: str, options: ElementViewOptions) -> DisplayedElement:
    return show(reference_element(element_type(name)), options)


def show(element: Inspection, options: ElementViewOptions) -> DisplayedElement:
    return DisplayedElement(element, pictures(element, options))


def list_bad_cells(root: Node, shown: InspectionTarget | None) -> BadCellList:
    found: list[tuple[Zone, np.ndarray]] = []
    unread = 0
    for place in steps(zones(root)):
        try:
            zone = load_zone(place)
            found.append((zone, bad_cells(zone)))
        except CgnsError:
            unread += 1
    starts = [0, *accumulate(len(cells) for _, cells in found)]
    count, position = starts[-1], -1
    for (zone, cells), start in zip(found, starts, strict=False):
        if shown and shown.zone == zone.path and shown.cell in cells:
            position = start + int(np.searchsorted(cells, shown.cell))
    first = max(min(position - _MAX_LISTED // 2, count - _MAX_LISTED), 0)
    repeated, entries = repeated_names(root), []
    for number in range(first, min(first + _MAX_LISTED, count)):
        index = bisect_right(starts, number) - 1
        zone, cells = found[index]
        cell = int(cells[number - starts[index]])
        name = f"{zone_title(zone.path, repeated)}, {cell_name(zone, cell)}"
        title = f"{number + 1}.  {name}: {fault_of(zone, cell)}"
        entries.append((title, InspectionTarget(zone.path, cell)))
    if position >= 0:
        return BadCellList(f"Bad cell {position + 1:,} of {count:,}", entries, position - first)
    none = f"{counted(unread, 'zone')} not checked" if unread else "No bad cells"
    return BadCellList(counted(count, "bad cell") if count else none, entries, -1)


def fixable_findings(report: Report, target: InspectionTarget) -> list[DetailedFinding]:
    """The findings that include this element and have a fix."""
    place = Place(report.root).find(target.zone)

    def includes(region: Region) -> bool:
        if place is None or region.zone != target.zone or region.whole:
            return False
        if target.cell < 0:
            return region.numbers is not None and target.number in region.numbers
        return region.location is Location.CELL and target.cell in cells_of(load_zone(place), region)

    return [finding for finding in report.findings if finding.fix and any(map(includes, finding.regions))]


def first_of(root: Node, region: Region) -> InspectionTarget | None:
    """The first element of a finding or a selection of cells."""
    if region.location is Location.CELL and region.size:
        cell = int(cells_of(load_zone(Place(root).at(region.zone)), region)[0])
        return InspectionTarget(region.zone, cell) if cell >= 0 else None
    if region.numbers is not None and region.size:
        return InspectionTarget(region.zone, -1, int(region.numbers[0]))
    return None


def marker(root: Node, element: Inspection) -> list[Drawable]:
    """Highlight the element in the mesh, with its number to distinguish it from other invalid elements."""
    target = element.target
    place = Place(root).find(target.zone) if target else None
    if target is None or place is None:
        return []
    return [
        RegionPatch(target.region(load_zone(place)), ERROR if element.issue else DONOR, 0.8),
        Labels(element.points.mean(axis=0, keepdims=True), [element.address], zone=target.zone),
    ]
