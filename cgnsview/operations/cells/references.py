"""Finds the elements of a zone that BCs, interfaces, subregions and solutions refer to."""

import numpy as np

from cgnsview.mesh.renumbering import IdMap, Renumbering, UnstructuredMap
from cgnsview.mesh.renumbering.index_sets import IndexSet
from cgnsview.mesh.renumbering.transfers import Shape
from cgnsview.mesh.renumbering.zone_map import Moved
from cgnsview.mesh.zones.loading import UnstructuredZone
from cgnsview.tree.place import Place


def referenced_elements(zone: UnstructuredZone) -> np.ndarray:
    """A flag for each element number less one. Only a renumbering knows all the nodes that index a zone."""
    recorder = _RecordingMap(zone.place)
    Renumbering(zone.place.root.node, {zone.path: recorder})
    return recorder.referenced


class _RecordingMap(UnstructuredMap):
    """Changes nothing, and notes the elements that it is asked about."""

    def __init__(self, zone: Place) -> None:
        super().__init__(zone, sections=[])
        self.keeps_indices = True
        self.referenced = np.zeros(self.elements.count, bool)

    def field(self, location: str, rind: np.ndarray, stored_shape: Shape) -> Moved:
        moved = super().field(location, rind, stored_shape)
        if location in ("FaceCenter", "EdgeCenter"):
            self.referenced[:] = True
        return moved

    def _map_of(self, indices: IndexSet) -> IdMap:
        found = super()._map_of(indices)
        if found is self.elements:
            ids = indices.as_list().values[0] - 1
            self.referenced[ids[(ids >= 0) & (ids < len(self.referenced))]] = True
        return found
