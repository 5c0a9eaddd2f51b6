"""Assigns a colour to each zone and patch, and lists the legend entries."""

from collections.abc import Mapping, Sequence

import numpy as np

from cgnsview.scene import members, palette
from cgnsview.scene.layers import LegendEntry
from cgnsview.scene.shapes import HOLE, Shape
from cgnsview.tree.place import Place


class Legend:
    """Colours are assigned in order of first use in the file, so hiding or renaming a node keeps them."""

    def __init__(self, zones: Sequence[Place], shapes: Mapping[int, Shape], grouping: str) -> None:
        self._shapes, self._by_zone = shapes, grouping == "zone"
        patches = [
            shapes[at].patches if at in shapes else members.patches_of(zone) for at, zone in enumerate(zones)
        ]
        names = iter(members.group_names([patch for own in patches for patch in own], grouping))
        self._names = [[next(names) for _ in own] for own in patches]
        distinct = dict.fromkeys(name for own in self._names for name in own)
        self._colours = {name: palette.group_colour(index) for index, name in enumerate(distinct)}

    def colours(self, zone: int) -> np.ndarray:
        """The packed colours of a zone's patches, indexed by `ZoneGeometry.owners`."""
        own = self._zone_colour(zone)
        patches = [own if self._by_zone else self._colours[name] for name in self._names[zone]]
        return np.array([palette.packed(colour) for colour in (*patches, palette.HOLE, own)], np.uint32)

    def _zone_colour(self, index: int) -> str:
        return palette.zone_colour(index, thin=self._shapes[index].zone.cell_dimension < 2)

    def entries(self) -> list[LegendEntry]:
        """The entries for the zones and patches that are visible."""
        paths: dict[str, list[str]] = {name: [] for name in self._colours}
        zones, marks = [], {}
        for index, shape in self._shapes.items():
            seen = set(np.unique(shape.owners if shape.shown is None else shape.owners[shape.shown]).tolist())
            seen.update(owner for owner, skin in shape.extras if skin.size)
            for owner in sorted(seen):
                if owner >= 0:
                    paths[self._names[index][owner]].append(shape.patches[owner].path)
            if seen and self._by_zone:
                zones.append(
                    LegendEntry(shape.zone.place.node.name, self._zone_colour(index), (shape.zone.path,))
                )
            if HOLE in seen:
                marks["Hole"] = palette.HOLE
            if shape.fringe is not None and len(shape.fringe):
                marks["Fringe point"] = palette.FRINGE
            if shape.rind:
                marks["Rind"] = palette.RIND
        groups = [LegendEntry(name, self._colours[name], tuple(own)) for name, own in paths.items() if own]
        return (zones if self._by_zone else groups) + [LegendEntry(*mark) for mark in marks.items()]
