"""The background jobs of the Element panel. Importing this module loads the mesh and scene packages."""

from collections.abc import Callable
from dataclasses import dataclass

from cgnsview.elements.types import element_type
from cgnsview.mesh.core.region import Location, Region
from cgnsview.mesh.quality.inspection import Inspection, InspectionTarget, inspect, reference_element
from cgnsview.mesh.regions.entries import cells_of
from cgnsview.mesh.zones.loading import load_zone
from cgnsview.scene.compose.element_view import ElementScenes, ElementViewOptions, pictures
from cgnsview.scene.style.drawables import DONOR, ERROR, Drawable, Labels, RegionPatch
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place

# A function that finds the element to show in a tree, or returns None.
Finder = Callable[[Node], InspectionTarget | None]


@dataclass(frozen=True, eq=False)
class DisplayedElement:
    element: Inspection
    scenes: ElementScenes


def show_found(root: Node, find: Finder, options: ElementViewOptions) -> DisplayedElement | None:
    target = find(root)
    return show(inspect(root, target), options) if target else None


def show_type(name: str, options: ElementViewOptions) -> DisplayedElement:
    return show(reference_element(element_type(name)), options)


def show(element: Inspection, options: ElementViewOptions) -> DisplayedElement:
    return DisplayedElement(element, pictures(element, options))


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
