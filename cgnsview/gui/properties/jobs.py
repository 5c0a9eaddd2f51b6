"""Measures the selected nodes, or the whole file. Importing this module loads the mesh package."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from cgnsview.mesh.core.region import Location
from cgnsview.mesh.quality.walls import WallMetric, value_range, wall_values, walls_of
from cgnsview.mesh.regions.bc_faces import bcs_of
from cgnsview.mesh.regions.bc_list import list_zone_bcs
from cgnsview.mesh.regions.resolve import family_members, regions_of
from cgnsview.mesh.regions.surface import surface_of
from cgnsview.mesh.zones.bounds import bounds_of, joined_bounds, zone_bounds
from cgnsview.mesh.zones.length_unit import length_unit
from cgnsview.mesh.zones.loading import Zone, load_zone, zones
from cgnsview.sids import views
from cgnsview.sids.zone_numbers import zone_number, zone_numbers
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.progress import steps
from cgnsview.tree.text import counted

_WHOLE = ("Zone_t", "GridCoordinates_t")
_PARTS = ("BC_t", "Elements_t", "ZoneSubRegion_t", *views.INTERFACE_LABELS)
# Measuring reads all coordinates. Above this many vertices, the user has to ask for it.
_MOST_VERTICES = 30_000_000


def measurements(root: Node, paths: Sequence[str], forced: bool) -> dict[str, str] | None:
    """The rows to show for the nodes at `paths`, or for the file if there are none.

    Returns None if the nodes are too large to measure unless `forced`.
    """
    selected = [place for place in map(Place(root).find, paths) if place] if paths else [Place(root)]
    by_zone: dict[str, dict[str, Place]] = defaultdict(dict)
    for member in (member for place in selected for member in _members(place)):
        if zone := member.enclosing("Zone_t"):
            by_zone[zone.path][member.path] = member
    totals, loaded = _Totals(), []
    for path in steps(list(by_zone)):
        try:
            loaded.append(load_zone(Place(root).at(path)))
        except CgnsError:
            totals.unreadable += 1
    if not forced and sum(math.prod(zone.declared_vertices) for zone in loaded) > _MOST_VERTICES:
        return None
    for each in steps(loaded):
        try:
            totals.add(each, list(by_zone[each.path].values()))
        except CgnsError:
            totals.unreadable += 1
    return _number_row(selected) | totals.rows(length_unit(zone.place for zone in loaded))


def _members(place: Place) -> list[Place]:
    """The zones and the parts of zones that a node stands for."""
    label = place.node.label
    if place.parent is None:
        return zones(place.node)
    if label in ("CGNSBase_t", "ZoneBC_t"):
        return list(place.children("Zone_t", "BC_t"))
    members = family_members(place) if label == "Family_t" else [place]
    return [member for member in members if member.node.label in (*_WHOLE, *_PARTS)]


def _number_row(selected: list[Place]) -> dict[str, str]:
    if len(selected) != 1 or selected[0].node.label != "Zone_t" or not (base := selected[0].parent):
        return {}
    number = zone_number(selected[0])
    return {"Zone number": f"{number} of {len(zone_numbers(base.node))}, by name"} if number else {}


class _Totals:
    def __init__(self) -> None:
        self.boxes: list[np.ndarray | None] = []
        self.faces: list[int | None] = []
        self.areas: list[float | None] = []
        self.are_edges = False
        self.walls: dict[WallMetric, list[float]] = {metric: [] for metric in WallMetric}
        self.unreadable = 0

    def add(self, zone: Zone, members: list[Place]) -> None:
        grids = [member.node.name for member in members if member.node.label == "GridCoordinates_t"]
        self.boxes += [zone_bounds(load_zone(zone.place, grid)) for grid in grids]
        bcs = {member.node.name for member in members if member.node.label == "BC_t"}
        if bcs:
            self._add_areas(zone, bcs)
        if any(member.node.label == "Zone_t" for member in members):
            self.boxes.append(zone_bounds(zone))
            bcs = {bc.node.name for bc in bcs_of(zone.place)}
        else:
            regions = [region for at in members if at.node.label in _PARTS for region in regions_of(at)]
            self.boxes += [bounds_of(surface_of(zone, region).points) for region in steps(regions)]
        if bcs and (parts := [rows for name, rows in walls_of(zone).rows.items() if name in bcs]):
            for metric, extremes in self.walls.items():
                extremes += value_range(wall_values(zone, metric)[np.concatenate(parts)]) or ()

    def _add_areas(self, zone: Zone, names: set[str]) -> None:
        found = [bc for bc in list_zone_bcs(zone.place) if bc.name in names]
        self.faces += [bc.faces for bc in found]
        self.areas += [bc.area for bc in found]
        self.are_edges = zone.cell_dimension == 2 and not all(
            region.location is Location.CELL
            for bc in found[:1]
            for region in regions_of(zone.place.root.at(bc.path))
        )

    def rows(self, unit: str) -> dict[str, str]:
        rows = {}
        if self.faces and None not in self.faces:
            rows["Edges" if self.are_edges else "Faces"] = f"{sum(filter(None, self.faces)):,}"
            if any(self.faces) and None not in self.areas:
                area_unit = unit if self.are_edges or not unit else f"{unit}²"
                rows["Length" if self.are_edges else "Area"] = (
                    f"{sum(filter(None, self.areas)):.6g} {area_unit}"
                )
        if heights := self.walls[WallMetric.HEIGHT]:
            rows["First cell height"] = f"{_range_text(heights)} {unit}"
        if growth := self.walls[WallMetric.GROWTH]:
            rows["Wall growth ratio"] = _range_text(growth)
        if (bounds := joined_bounds(self.boxes)) is not None:
            # Round-off, as in a symmetry plane at 5e-13, would only distract.
            bounds = np.where(abs(bounds) < 1e-12 * abs(bounds).max(), 0, bounds)
            for axis, low, high in zip("xyz", *bounds, strict=True):
                span = f"{low:.5g} to {high:.5g}" if high > low else f"{low:.5g}"
                rows[f"{axis} extent"] = f"{span} {unit}"
            rows["Size"] = f"{' × '.join(f'{size:.4g}' for size in bounds[1] - bounds[0])} {unit}"
        if self.unreadable:
            rows["Not measured"] = f"{counted(self.unreadable, 'zone')} that cannot be read"
        return {title: text.strip() for title, text in rows.items()}


def _range_text(values: list[float]) -> str:
    return " to ".join(dict.fromkeys(f"{value:.4g}" for value in (min(values), max(values))))
