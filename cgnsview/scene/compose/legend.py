"""Assigns a colour to each zone and patch, and lists the legend entries."""

from collections.abc import Mapping, Sequence

import numpy as np

from cgnsview.scene.geometry import patches
from cgnsview.scene.geometry.zone_geometry import HOLE, ZoneGeometry
from cgnsview.scene.render.layers import LegendEntry
from cgnsview.scene.style import palette
from cgnsview.tree.place import Place


class Legend:
    """Colours are assigned in order of first use in the file, so hiding or renaming a node keeps them."""

    def __init__(self, zones: Sequence[Place], geometries: Mapping[int, ZoneGeometry], grouping: str) -> None:
        self._geometries, self._by_zone = geometries, grouping == "zone"
        by_zone = [
            geometries[index].patches if index in geometries else patches.patches_of(zone)
            for index, zone in enumerate(zones)
        ]
        names = iter(patches.group_names([patch for of_zone in by_zone for patch in of_zone], grouping))
        self._names = [[next(names) for _ in of_zone] for of_zone in by_zone]
        distinct = dict.fromkeys(name for of_zone in self._names for name in of_zone)
        self._colours = {name: palette.group_colour(index) for index, name in enumerate(distinct)}

    def colours(self, zone: int) -> np.ndarray:
        """The packed colours of a zone's patches, indexed by `ZoneGeometry.owners`."""
        zone_colour = self._zone_colour(zone)
        colours = [zone_colour if self._by_zone else self._colours[name] for name in self._names[zone]]
        return np.array(
            [palette.packed(colour) for colour in (*colours, palette.HOLE, zone_colour)], np.uint32
        )

    def _zone_colour(self, index: int) -> str:
        return palette.zone_colour(index, thin=self._geometries[index].zone.cell_dimension < 2)

    def entries(self) -> list[LegendEntry]:
        """The entries for the zones and patches that are visible."""
        paths: dict[str, list[str]] = {name: [] for name in self._colours}
        zones, special = [], {}
        for index, geometry in self._geometries.items():
            seen = set(
                np.unique(
                    geometry.owners if geometry.shown is None else geometry.owners[geometry.shown]
                ).tolist()
            )
            seen.update(owner for owner, skin in geometry.extras if skin.size)
            for owner in sorted(seen):
                if owner >= 0:
                    paths[self._names[index][owner]].append(geometry.patches[owner].path)
            if seen and self._by_zone:
                zones.append(
                    LegendEntry(
                        geometry.zone.place.node.name, self._zone_colour(index), (geometry.zone.path,)
                    )
                )
            if HOLE in seen:
                special["Hole"] = palette.HOLE
            if geometry.fringe is not None and len(geometry.fringe):
                special["Fringe point"] = palette.FRINGE
            if geometry.rind:
                special["Rind"] = palette.RIND
        groups = [
            LegendEntry(name, self._colours[name], tuple(members_of_group))
            for name, members_of_group in paths.items()
            if members_of_group
        ]
        return (zones if self._by_zone else groups) + [LegendEntry(*mark) for mark in special.items()]
