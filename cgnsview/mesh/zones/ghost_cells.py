"""The ghost cells that Cassiopee and Fast declare with a Rind_t node directly under a structured zone.

Unlike the standard's rind, these layers are counted in the size of the zone and of all its arrays. So they
keep their indices here too, and `GhostCells` says which part of the zone is the real mesh.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cgnsview.mesh.core.region import Box
from cgnsview.sids import views
from cgnsview.tree.memo import memo
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place


@dataclass(frozen=True)
class GhostCells:
    """`shape` counts all stored vertices. `layers` is (before, after) for each index direction."""

    shape: tuple[int, ...]
    layers: tuple[tuple[int, int], ...]
    # True if BCs and interfaces were moved to the outermost planes (Cassiopee's adaptBCs=1). False if they
    # still count from the first real vertex.
    ranges_adapted: bool

    @property
    def real_vertices(self) -> Box:
        last = (size - 1 - after for size, (_, after) in zip(self.shape, self.layers, strict=True))
        return Box(tuple(before for before, _ in self.layers), tuple(last))

    @property
    def real_cells(self) -> Box:
        vertices = self.real_vertices
        spans = tuple(axis for axis, size in enumerate(self.shape) if size > 1)
        return Box(vertices.begin, tuple(max(last - 1, 0) for last in vertices.end), spans)

    @property
    def range_shape(self) -> tuple[int, ...]:
        """The vertex counts to which the ranges of BCs and interfaces refer."""
        return self.shape if self.ranges_adapted else self.real_vertices.shape

    def real_mask(self) -> np.ndarray:
        """Which cells are real, by cell index."""
        mask = np.zeros([max(size - 1, 1) for size in self.shape], bool, order="F")
        mask[self.real_cells.slices] = True
        return mask.ravel(order="F")

    def placed(self, box: Box) -> Box:
        """Where the range of a BC or an interface lies on the real mesh."""
        real, ends = self.real_vertices, np.array([box.begin, box.end])
        spanned = np.isin(np.arange(len(self.shape)), box.spans)
        if not self.ranges_adapted:
            ends = np.minimum(ends + real.begin, np.subtract(self.shape, 1) - spanned).clip(0)
        elif any(a == b and a in (0, n - 1) for a, b, n in zip(box.begin, box.end, self.shape, strict=True)):
            ends = ends.clip(real.begin, real.end - spanned.astype(int)).clip(0)
        begin, end = map(tuple, ends.tolist())
        return Box(begin, end, box.spans)

    def written(self, box: Box) -> Box:
        """The range that a new BC on these vertices of the real mesh must have. The inverse of `placed`."""
        real, ends = self.real_vertices, np.array([box.begin, box.end])
        if self.ranges_adapted:
            flat = ends[0] == ends[1]
            ends = np.where(flat & (ends == real.end), np.subtract(self.shape, 1), ends)
            ends = np.where(flat & (ends == real.begin), 0, ends)
        else:
            ends -= real.begin
        begin, end = map(tuple, ends.tolist())
        return Box(begin, end)


def ghost_cells_of(zone: Place) -> GhostCells | None:
    """None for a zone without ghost cells. This reads no large array."""
    if views.first(zone.node, "Rind_t") is None:
        return None
    return memo(zone.node, "ghost cells", (), lambda: _read(zone))


def _read(zone: Place) -> GhostCells | None:
    sizes, planes = views.zone_sizes(zone), views.integers(views.first(zone.node, "Rind_t"))
    if sizes is None or views.zone_type(zone) != "Structured":
        return None
    shape = tuple(sizes[:, 0].tolist())
    if len(planes) not in (2 * len(shape), 6) or min(planes) < 0:
        return None
    if any(views.rind(grid, len(shape)).any() for grid in zone.children("GridCoordinates_t")):
        return None
    # Six numbers are written even for a 2-D zone, and stay when that zone is then extruded by one cell.
    layers = tuple(
        (before, after) if size - before - after > 1 else (0, 0)
        for size, before, after in zip(shape, planes[::2], planes[1::2], strict=False)
    )
    if not np.any(layers):
        return None
    return GhostCells(shape, layers, _ranges_are_adapted(zone.node, shape, layers))


def _ranges_are_adapted(zone: Node, shape: tuple[int, ...], layers: tuple[tuple[int, int], ...]) -> bool:
    """The file does not say so, but each form has indices that the other cannot have."""
    unadapted = False
    for ends in _ranges(zone, len(shape)):
        for (low, high), size, (before, after) in zip(np.sort(ends).tolist(), shape, layers, strict=True):
            real_size = size - before - after
            if before + after and high > real_size:
                return True
            if before + after:
                unadapted |= low <= before if low < high else low == real_size
    return not unadapted


def _ranges(zone: Node, dimension: int) -> Iterator[np.ndarray]:
    for group in zone.labelled("ZoneBC_t", "ZoneGridConnectivity_t"):
        for patch in group.labelled("BC_t", *views.INTERFACE_LABELS):
            ends = views.numbers(patch.child("PointRange"), "iu")
            if ends is not None and ends.ndim == 2 and ends.shape[1] == 2 and len(ends) >= dimension:
                yield ends[:dimension]
