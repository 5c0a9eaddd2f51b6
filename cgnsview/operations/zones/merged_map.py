"""Where the vertices, elements and cells of each zone go in the merged zone."""

from dataclasses import dataclass, field

import numpy as np

from cgnsview.elements.types import NFACE_n
from cgnsview.mesh.renumbering import IdMap, UnstructuredMap
from cgnsview.mesh.renumbering.changes import Changes
from cgnsview.mesh.renumbering.index_sets import IndexSet
from cgnsview.mesh.renumbering.transfers import BoxTransfer, Shape
from cgnsview.mesh.renumbering.zone_map import Moved
from cgnsview.mesh.zones.loading import UnstructuredZone
from cgnsview.tree.place import Place


def _no_ids() -> np.ndarray:
    return np.empty(0, np.int64)


@dataclass(eq=False)
class MergedPart:
    """One of the zones of a merge. The arrays give new ids from 0 by old id, and -1 for what is removed."""

    zone: UnstructuredZone
    vertices: np.ndarray = field(default_factory=_no_ids)
    # Flags on the vertices that lie on a seam.
    on_seam: np.ndarray = field(default_factory=_no_ids)
    elements: np.ndarray = field(default_factory=_no_ids)
    # By cell index: the new cell index, which orders a solution, and the new element id.
    cells: np.ndarray = field(default_factory=_no_ids)
    cell_elements: np.ndarray = field(default_factory=_no_ids)

    @property
    def has_only_parents(self) -> bool:
        """Whether its polyhedra exist only as the parents of their faces."""
        return bool(self.zone.polyhedra) and not any(each.code == NFACE_n for each in self.zone.sections)


@dataclass(frozen=True)
class MergedSizes:
    vertices: int
    cells: int
    elements: int


class MergedPartMap(UnstructuredMap):
    """Renumbers point sets and donors. Fields and sections stay, for the caller to join."""

    def __init__(self, place: Place, part: MergedPart, sizes: MergedSizes) -> None:
        super().__init__(place)
        self.vertices = IdMap(part.vertices, sizes.vertices)
        self.elements = IdMap(part.elements, sizes.elements)
        # Cells that were counted from 1 get their element numbers.
        self.cells = IdMap(part.cell_elements, sizes.elements)
        self._counts_cells = part.has_only_parents and part.zone.numbers_of(np.zeros(1, int))[0] == 1

    def field(self, location: str, rind: np.ndarray, stored_shape: Shape) -> Moved:
        return Moved(BoxTransfer(stored_shape), location, rind)

    def carry_elements(self, zone: Place, changes: Changes) -> None:
        """The merge builds the sections of all zones together."""

    def _map_of(self, indices: IndexSet) -> IdMap:
        if self._counts_cells and indices.location == "CellCenter" and not indices.on_boundary:
            return self.cells
        return super()._map_of(indices)
