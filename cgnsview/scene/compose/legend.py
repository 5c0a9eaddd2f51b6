"""Assigns a colour to each zone and patch, and lists the legend entries."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from cgnsview.scene.geometry import patches
from cgnsview.scene.geometry.zone_geometry import HOLE, ZoneGeometry
from cgnsview.scene.render.layers import LegendEntry
from cgnsview.scene.style import palette
from cgnsview.scene.style.bc_colours import entry_colours
from cgnsview.sids import views
from cgnsview.tree.place import Place


class Legend:
    """Colours follow the BC type and the order in the file, so hiding or renaming a node keeps them."""

    def __init__(
        self,
        zones: Sequence[Place],
        geometries: Mapping[int, ZoneGeometry],
        grouping: str,
        hidden: set[str],
        isolated: Collection[str],
    ) -> None:
        self._zones, self._hidden, self._isolated = zones, hidden, set(isolated)
        self._geometries, self._by_zone = geometries, grouping == "zone"
        by_zone = [
            geometries[index].patches if index in geometries else patches.patches_of(zone)
            for index, zone in enumerate(zones)
        ]
        names = iter(patches.group_names([patch for of_zone in by_zone for patch in of_zone], grouping))
        self._names = [[next(names) for _ in of_zone] for of_zone in by_zone]
        self._members: dict[str, list[Place]] = {}
        for of_zone, names_in_zone in zip(by_zone, self._names, strict=True):
            for patch, name in zip(of_zone, names_in_zone, strict=True):
                self._members.setdefault(name, []).append(patch)
        self._colours = entry_colours({name: _common_type(found) for name, found in self._members.items()})

    def colours(self, zone: int) -> np.ndarray:
        """The packed colours of a zone's patches, indexed by `ZoneGeometry.owners`."""
        zone_colour = self._zone_colour(zone)
        colours = [zone_colour if self._by_zone else self._colours[name] for name in self._names[zone]]
        return np.array(
            [palette.packed(colour) for colour in (*colours, palette.HOLE, zone_colour)], np.uint32
        )

    def _zone_colour(self, index: int) -> str:
        geometry = self._geometries.get(index)
        return palette.zone_colour(index, thin=bool(geometry and geometry.zone.cell_dimension < 2))

    def _is_hidden(self, patch: Place) -> bool:
        if patch.node.label == "Elements_t":
            # Most sections of a hidden zone hold cells, and never had an entry.
            return patch.path in self._hidden
        left_out = self._isolated and not patches.is_within_any(patch.path, self._isolated)
        return bool(left_out) or patches.is_within_any(patch.path, self._hidden)

    def entries(self) -> list[LegendEntry]:
        """The entries for the zones and patches that are visible, or that the user has hidden."""
        visible: set[str] = set()
        special = {}
        for index, geometry in self._geometries.items():
            seen = set(
                np.unique(
                    geometry.owners if geometry.shown is None else geometry.owners[geometry.shown]
                ).tolist()
            )
            seen.update(owner for owner, skin in geometry.extras if skin.size)
            visible.update(self._names[index][owner] for owner in seen if owner >= 0)
            if HOLE in seen:
                special["Hole"] = palette.HOLE
            if geometry.fringe is not None and len(geometry.fringe):
                special["Fringe point"] = palette.FRINGE
            if geometry.rind:
                special["Rind"] = palette.RIND
        entries = self._zone_entries() if self._by_zone else self._group_entries(visible)
        return entries + [LegendEntry(*mark) for mark in special.items()]

    def _zone_entries(self) -> list[LegendEntry]:
        return [
            LegendEntry(zone.node.name, self._zone_colour(index), (zone.path,), index not in self._geometries)
            for index, zone in enumerate(self._zones)
            if index in self._geometries or patches.is_within_any(zone.path, self._hidden)
        ]

    def _group_entries(self, visible: set[str]) -> list[LegendEntry]:
        return [
            LegendEntry(name, self._colours[name], tuple(each.path for each in members), name not in visible)
            for name, members in self._members.items()
            if name in visible or all(map(self._is_hidden, members))
        ]


def _common_type(members: Sequence[Place]) -> str:
    """The BC type of an entry, or "" if its BCs differ."""
    types = {views.bc_type(patch) for patch in members if patch.node.label == "BC_t"}
    return types.pop() if len(types) == 1 else ""
