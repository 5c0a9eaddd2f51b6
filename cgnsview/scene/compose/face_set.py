"""The set of boundary faces that the user picks to create a new BC."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from cgnsview.mesh.core.region import Location, Region, Sides
from cgnsview.mesh.edits.new_bc import add_bc
from cgnsview.mesh.regions import flood_fill
from cgnsview.mesh.regions.resolve import regions_of
from cgnsview.mesh.zones.loading import Zone, load_zone
from cgnsview.scene.compose.identify import Pick
from cgnsview.scene.geometry import patches
from cgnsview.scene.style.drawables import RegionPatch
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.text import counted


@dataclass(frozen=True, eq=False)
class _SelectedFaces:
    """The selected faces of one zone, as `rows` of its `boundary`."""

    location: Location
    boundary: Sides
    rows: np.ndarray


@dataclass(frozen=True, eq=False)
class FaceSet:
    """Selected boundary faces by zone. They are edges in a 2-D zone, and end points in a 1-D zone."""

    by_zone: Mapping[str, _SelectedFaces] = field(default_factory=dict)

    @property
    def count(self) -> int:
        return sum(len(chosen.rows) for chosen in self.by_zone.values())

    @property
    def summary(self) -> str:
        noun = ("end", "edge", "face")[max(chosen.location for chosen in self.by_zone.values())]
        return counted(self.count, noun) + (f" in {len(self.by_zone)} zones" if len(self.by_zone) > 1 else "")

    def drawables(self, root: Node) -> list[RegionPatch]:
        pairs = self.still_valid(root).by_zone.items()
        return [
            RegionPatch(Region(path, selected.location, sides=selected.boundary[selected.rows]))
            for path, selected in pairs
        ]

    def with_face_toggled(self, root: Node, pick: Pick) -> FaceSet:
        zone = load_zone(Place(root).at(pick.zone))
        row = None
        if zone.cell_dimension < 3:
            row = flood_fill.nearest_on_boundary(zone, pick.position, -1 if pick.cell is None else pick.cell)
        elif pick.cell is not None and pick.side is not None:
            row = int(zone.boundary_rows(Sides(np.array([pick.cell]), np.array([pick.side])))[0])
        if row is None or row < 0:
            raise EditError("that is not on the zone's boundary")
        before = self.by_zone[zone.path].rows if zone.path in self.by_zone else np.empty(0, np.int64)
        chosen = {
            **self.by_zone,
            zone.path: _SelectedFaces(zone.side_location, zone.boundary(), np.setxor1d(before, [row])),
        }
        return FaceSet({path: selected for path, selected in chosen.items() if len(selected.rows)})

    def grown(self, root: Node, degrees: float) -> FaceSet:
        """Extend the selection by flood fill, up to a feature angle of `degrees` and existing patches."""
        result = {}
        for zone, selected in self._valid(root):
            existing = (*patches.bcs_of(zone.place), *patches.interfaces_of(zone.place))
            barriers = [region for patch in existing for region in regions_of(patch)]
            result[zone.path] = _SelectedFaces(
                selected.location,
                selected.boundary,
                flood_fill.flood_fill(zone, selected.rows, degrees, barriers),
            )
        return FaceSet(result)

    def still_valid(self, root: Node) -> FaceSet:
        """Drop the faces of zones that have since been removed, or whose boundary has changed."""
        return FaceSet({zone.path: selected for zone, selected in self._valid(root)})

    def added_to(self, root: Node, name: str, bc_type: str) -> tuple[Node, list[str]]:
        """Add a BC to each zone. Return the new root and the paths of the new BCs."""
        paths = []
        for zone, selected in list(self._valid(root)):
            root, added = add_bc(root, zone.path, selected.boundary[selected.rows], name, bc_type)
            paths += added
        return root, paths

    def _valid(self, root: Node) -> Iterator[tuple[Zone, _SelectedFaces]]:
        for path, selected in self.by_zone.items():
            if (place := Place(root).find(path)) and place.node.label == "Zone_t":
                zone = load_zone(place)
                if zone.has_points and np.array_equal(zone.boundary().keys, selected.boundary.keys):
                    yield zone, selected
