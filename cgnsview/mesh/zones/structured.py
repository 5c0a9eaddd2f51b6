"""The geometry of a structured zone. A large zone is read in slabs, and only its outer faces are cached."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from cgnsview.elements.types import ElementType
from cgnsview.mesh.core.arrays import ElementBatch, groups, merged
from cgnsview.mesh.core.region import Box, Sides
from cgnsview.mesh.zones.base import BaseZone
from cgnsview.mesh.zones.ghost_cells import GhostCells, ghost_cells_of
from cgnsview.mesh.zones.structured_topology import SMALL, StructuredTopology, structured_topology_of

_SLAB_POINTS = 1 << 20


class StructuredZone(BaseZone):
    """Ids are flat, with i fastest. A 3-D block of one plane is a surface, and has 2-D cells."""

    structured = True

    @cached_property
    def shape(self) -> tuple[int, ...]:
        """The vertex count per index direction, from the coordinates, or as declared if there are none."""
        if not self.has_points:
            return tuple(max(size, 1) for size in self.declared_vertices)
        return self.coordinates.shape if self.with_rind else self.coordinates.core_shape

    @cached_property
    def ghosts(self) -> GhostCells | None:
        """The ghost cells that the zone's size includes. They have indices, but lie outside `boundary()`."""
        ghosts = ghost_cells_of(self.place)
        return ghosts if ghosts and ghosts.shape == self.shape else None

    @property
    def real_vertices(self) -> Box:
        return self.ghosts.real_vertices if self.ghosts else self.topology.every_vertex

    def placed(self, box: Box) -> Box:
        """Where the range of a BC or an interface lies. Only ghost cells make this differ from `box`."""
        return self.ghosts.placed(box) if self.ghosts else box

    def on_real_cells(self, sides: Sides) -> Sides:
        """The same sides. One between a ghost cell and a real cell is given as a side of the real cell."""
        if not self.ghosts:
            return sides
        real, others = self.ghosts.real_mask(), self.across(sides)
        swap = (others.cells >= 0) & real[others.cells] & ~real[sides.cells]
        return Sides(np.where(swap, others.cells, sides.cells), np.where(swap, others.sides, sides.sides))

    def without_ghosts(self) -> "StructuredZone":
        """The real cells as a zone of their own. Its ids differ, so regions do not apply to it."""
        assert self.ghosts
        sizes = np.array([self.ghosts.real_vertices.shape, self.ghosts.real_cells.shape]).T
        real = StructuredZone(self.place, sizes, self.grid, with_rind=False)
        real._coordinates = replace(self.coordinates, rind=self.ghosts.layers)
        return real

    def layers(self, start: int, stop: int) -> "StructuredZone":
        """These layers of cells, across the last index direction, as a zone with ids of its own."""
        *rind, (before, after) = self.coordinates.rind
        shape = np.array([*self.shape[:-1], stop - start + 1])
        part = StructuredZone(self.place, np.array([shape, shape - 1]).T, self.grid, with_rind=False)
        left_out = (before + start, after + self.shape[-1] - 1 - stop)
        part._coordinates = replace(self.coordinates, rind=(*rind, left_out))
        return part

    @cached_property
    def topology(self) -> StructuredTopology:
        return structured_topology_of(self.shape)

    @property
    def cell_shape(self) -> tuple[int, ...]:
        return self.topology.cell_shape

    @property
    def axes(self) -> tuple[int, ...]:
        """The index directions that have more than one vertex."""
        return self.topology.axes

    @property
    def cell_type(self) -> ElementType:
        return self.topology.cell_type

    @property
    def vertex_count(self) -> int:
        return self.topology.vertex_count

    @property
    def cell_count(self) -> int:
        return self.topology.cell_count

    @property
    def cell_dimension(self) -> int:
        return len(self.topology.axes)

    def points(self) -> np.ndarray:
        """A large zone reads its points again at each call. Prefer `points_in` or `points_at`."""
        if self.vertex_count <= SMALL:
            return self._small_points
        return self.coordinates.read(self._stored_slices(self.topology.every_vertex))

    def points_in(self, box: Box) -> np.ndarray:
        """The vertices from `box.low` to `box.high`, which must lie in the zone, indexed [i, j, k, xyz]."""
        if self.vertex_count <= SMALL:
            return self._small_grid[box.slices]
        for axis, (low, high) in enumerate(zip(box.low, box.high, strict=True)):
            if low == high and low in (0, self.shape[axis] - 1):
                # An outer face is cached, because the 3-D view, the BCs and the interfaces all need it.
                face = self.topology.every_vertex.with_range(axis, low, low)
                points = _as_grid(self.coordinates.read_cached(self._stored_slices(face)), face.shape)
                return points[box.with_range(axis, 0, 0).slices]
        return _as_grid(self.coordinates.read(self._stored_slices(box)), box.shape)

    def points_at(self, ids: np.ndarray) -> np.ndarray:
        if self.vertex_count <= SMALL:
            return self.points()[ids]
        index = np.stack(np.unravel_index(np.ravel(ids), self.shape, order="F"))
        points = np.empty((index.shape[1], 3))
        # Each outer face is one slab. What is left is read by layers.
        slab = index[-1] // max(1, _SLAB_POINTS * self.shape[-1] // self.vertex_count) + 6
        for axis in range(len(self.shape)):
            slab[index[axis] == 0], slab[index[axis] == self.shape[axis] - 1] = 2 * axis, 2 * axis + 1
        for _, rows in groups(slab):
            wanted = index[:, rows]
            low = wanted.min(axis=1)
            box = Box(tuple(low.tolist()), tuple(wanted.max(axis=1).tolist()))
            points[rows] = self.points_in(box)[tuple(wanted - low[:, None])]
        return points.reshape((*np.shape(ids), 3))

    def cells_at(self, cells: np.ndarray) -> list[ElementBatch]:
        return merged([self._checked_topology().cells_at(cells)])

    def sides_at(self, sides: Sides) -> list[ElementBatch]:
        return merged([self._checked_topology().sides_at(sides)]) if self.axes else []

    def boundary(self, mask: np.ndarray | None = None) -> Sides:
        topology = self._checked_topology()
        if mask is not None and self.axes:
            return topology.masked_boundary(mask)
        if self.ghosts:
            real = self.ghosts.real_cells
            return topology.cached(("boundary", real), lambda: topology.outer_sides(real))
        return topology.cached("boundary", lambda: topology.outer_sides(topology.every_cell()))

    def across(self, sides: Sides) -> Sides:
        return self._checked_topology().across(sides)

    def sides_within(self, flags: np.ndarray) -> Sides:
        parts = []
        for axis in self.axes:
            spans = tuple(other for other in self.axes if other != axis)
            parts.append(
                self.topology.sides_facing(axis, np.argwhere(self.topology.reduce(flags, spans, True)))
            )
        return self.on_real_cells(Sides.joined(parts))

    def cells_using(self, flags: np.ndarray, every: bool = False) -> np.ndarray:
        return self.topology.reduce(flags, self.axes, every).ravel(order="F")[: self.cell_count]

    def vertices_of(self, mask: np.ndarray) -> np.ndarray:
        return self._checked_topology().vertices_of(mask)

    def cell_index(self, cell: int) -> tuple[int, ...]:
        """CGNS's 1-based (i, j, k)."""
        return self._index(cell, self.cell_shape)

    def describe_cell(self, cell: int) -> str:
        return f"cell ({', '.join(map(str, self.cell_index(cell)))})"

    def describe_vertex(self, vertex: int) -> str:
        return f"vertex ({', '.join(map(str, self._index(vertex, self.shape)))})"

    def _index(self, flat: int, shape: tuple[int, ...]) -> tuple[int, ...]:
        index = np.unravel_index(flat, shape, order="F")
        rind = self.coordinates.rind if self.with_rind else ((0, 0),) * len(shape)
        return tuple(int(position) + 1 - before for position, (before, _) in zip(index, rind, strict=True))

    def _checked_topology(self) -> StructuredTopology:
        """The topology.

        Raises without coordinates, because the declared size may be too large to allocate.
        """
        self.require_points()
        return self.topology

    @cached_property
    def _small_points(self) -> np.ndarray:
        return self.coordinates.read_cached(self._stored_slices(self.topology.every_vertex))

    @cached_property
    def _small_grid(self) -> np.ndarray:
        return _as_grid(self._small_points, self.shape)

    def _stored_slices(self, box: Box) -> tuple[slice, ...]:
        """Where a box of vertices is in the coordinate arrays."""
        if self.with_rind:
            return box.slices
        pairs = zip(box.slices, self.coordinates.rind, strict=True)
        return tuple(slice(part.start + before, part.stop + before) for part, (before, _) in pairs)


def _as_grid(points: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    return points.reshape((*shape[::-1], 3)).transpose((*range(len(shape) - 1, -1, -1), len(shape)))
