"""What every kind of map answers, so that one piece of code can carry all that indexes a zone."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from cgnsview.mesh.renumbering.changes import Changes
from cgnsview.mesh.renumbering.index_sets import IndexSet
from cgnsview.mesh.renumbering.transfers import Shape, Transfer
from cgnsview.tree.place import Place


@dataclass(frozen=True, eq=False)
class Moved:
    """Where the values of a field or point set go, with the location and rind that they then have."""

    transfer: Transfer
    location: str
    rind: np.ndarray
    # None for a field on the whole zone.
    indices: IndexSet | None = None
    # For values on the faces between the vertices of a range, as Cassiopee stores BC data.
    face_transfer: Transfer | None = None


class ZoneMap(ABC):
    """How one zone's indices change. A method raises `CannotCarry` for what has no counterpart."""

    # The zone's value before and after: a row for each index direction.
    old_sizes: np.ndarray
    new_sizes: np.ndarray
    # Set by a caller who knows that no index changes, so that unknown data is no concern.
    keeps_indices = False

    @property
    def dimension(self) -> int:
        """The index dimension before the renumbering."""
        return len(self.old_sizes)

    @abstractmethod
    def field(self, location: str, rind: np.ndarray, stored_shape: Shape) -> Moved:
        """For an array with a value at every vertex, cell or face of the zone."""

    @abstractmethod
    def point_set(self, old: IndexSet, rind: np.ndarray) -> Moved:
        """Entries that are dropped leave the set, and entries that are merged appear once."""

    def bc_point_set(self, old: IndexSet, rind: np.ndarray, value_counts: set[int]) -> Moved:
        """As `point_set`, for a BC whose arrays have these numbers of entries."""
        return self.point_set(old, rind)

    def region_point_set(self, old: IndexSet, rind: np.ndarray) -> Moved:
        """As `point_set`, for anything but a BC or an interface."""
        return self.point_set(old, rind)

    @abstractmethod
    def donors(self, old: IndexSet) -> tuple[np.ndarray, np.ndarray]:
        """The new indices of a list, entry for entry, and whether each entry still exists."""

    def interpolants(self, cells: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """The new InterpolantsDonor for these old donor cells. Both have a column for each receiver."""
        return weights

    def direction(self, vector: np.ndarray) -> np.ndarray | None:
        """The new InwardNormalIndex, or None if the zone will have no index directions."""
        return vector

    @abstractmethod
    def carry_elements(self, zone: Place, changes: Changes) -> None:
        """Change the zone's sections, and whatever else only this kind of map changes."""
