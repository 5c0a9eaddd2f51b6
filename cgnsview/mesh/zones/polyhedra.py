"""Polyhedral cells, which are defined by their faces: NFACE_n, or NGON_n with only ParentElements."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cgnsview.mesh.core.arrays import ElementBatch, Ids, Ragged
from cgnsview.mesh.core.face_matching import unshared
from cgnsview.mesh.core.region import Sides
from cgnsview.tree.progress import checkpoint

_CHUNK = 1 << 20


@dataclass(frozen=True, eq=False)
class Polyhedra:
    """All the valid polyhedra of a zone. Row r of `cell_faces` is cell `cells[r]`, element `numbers[r]`.

    `faces` holds valid vertex ids, and `cell_faces` valid rows of `faces`. `inward` goes with
    `cell_faces.values`, and is set where the file gives the face a negative sign.
    """

    faces: Ragged
    face_numbers: Ids
    cell_faces: Ragged
    inward: np.ndarray
    numbers: Ids
    cells: Ids

    def __len__(self) -> int:
        return len(self.cell_faces)

    @cached_property
    def signed(self) -> bool:
        """Whether the file says which way faces point. Some writers give no signs at all."""
        return bool(self.inward.any())

    def unshared(self, mask: np.ndarray | None = None) -> np.ndarray:
        """The positions in `cell_faces.values` of the faces that just one of the cells in `mask` has."""
        values = self.cell_faces.values
        if mask is not None and np.count_nonzero(mask) < len(self) // 16:
            positions = self.cell_faces.positions(np.flatnonzero(mask[self.cells.index])).values
            return positions[unshared(values[positions])]
        kept = None if mask is None else np.repeat(mask[self.cells.index], self.cell_faces.sizes)
        uses = np.zeros(len(self.faces), np.uint8)
        for part in _chunks(len(values)):
            np.add.at(uses, values[part] if kept is None else values[part][kept[part]], np.uint8(1))
        positions = self.uses_of(uses == 1)
        return positions if kept is None else positions[kept[positions]]

    def uses_of(self, chosen: np.ndarray) -> np.ndarray:
        """The positions in `cell_faces.values` of the faces for which `chosen` is set."""
        values = self.cell_faces.values
        found = [np.flatnonzero(chosen.take(values[part])) + part.start for part in _chunks(len(values))]
        return np.concatenate([np.empty(0, np.int64), *found])

    def within(self, flags: np.ndarray) -> np.ndarray:
        """The positions in `cell_faces.values` of the faces whose vertices are all flagged."""
        chosen = np.zeros(len(self.faces), bool)
        for part in _chunks(len(chosen)):
            likely = np.flatnonzero(flags[self.faces.values[self.faces.offsets[:-1][part]]]) + part.start
            for rows, nodes in self.faces.by_size(likely):
                chosen[likely[rows]] = flags[nodes].all(axis=1)
        return self.uses_of(chosen)

    def sides_of(self, positions: np.ndarray) -> Sides:
        rows = self.cell_faces.rows_of(positions)
        return Sides(self.cells[rows], positions - self.cell_faces.offsets[rows])

    def sides_named(self, numbers: np.ndarray) -> Sides:
        """For each face element number, the side of a cell that uses the face, or -1 if no cell does."""
        values = self.cell_faces.values
        uses = np.full(len(self.faces) + 1, -1)
        for part in _chunks(len(values)):
            uses[values[part]] = np.arange(part.start, part.start + len(values[part]))
        found = Sides.missing(len(numbers))
        for part in _chunks(len(numbers)):
            positions = uses[self.face_numbers.find(numbers[part])]
            named = np.flatnonzero(positions >= 0)
            sides = self.sides_of(positions[named])
            found.cells[named + part.start], found.sides[named + part.start] = sides.cells, sides.sides
        return found

    def numbers_at(self, sides: Sides) -> np.ndarray:
        """The element number of the face at each of these sides, which must be those of polyhedra."""
        positions = self.cell_faces.offsets[self.cells.find(sides.cells)] + sides.sides
        return self.face_numbers[self.cell_faces.values[positions]]

    def faces_at(self, positions: np.ndarray, flipped: np.ndarray | None = None) -> Iterator[ElementBatch]:
        """The polygons at these positions in `cell_faces.values`, reversed where `flipped`."""
        for rows, nodes in self.faces.by_size(self.cell_faces.values[positions]):
            if flipped is not None:
                nodes[:, 1:] = np.where(flipped[rows, None], nodes[:, :0:-1], nodes[:, 1:])
            yield ElementBatch(None, nodes, rows)


def cells_from_parents(parents: np.ndarray, first: int, count: int) -> tuple[Ragged, np.ndarray]:
    """The faces of each cell as rows of `parents`, and which point inward: those of the second parent."""
    cells = parents.T.ravel()
    used = np.flatnonzero(cells)
    used = used[np.argsort(cells[used], kind="stable")]
    sizes = np.bincount(cells[used] - first, minlength=count)
    rows = (used % len(parents)).astype(np.int32 if len(parents) < 2**31 else np.int64)
    return Ragged.from_sizes(sizes, rows), used >= len(parents)


def loops(edges: np.ndarray, inward: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Chain unordered edges of shape (count, size, 2) into polygons, and flag the polygons that are closed.

    Each polygon runs in the direction of its first edge, or against it where `inward` is set.
    """
    count, size, _ = edges.shape
    ends = edges.reshape(count, 2 * size)
    order = np.argsort(ends, axis=1, kind="stable")
    rows = np.arange(count)[:, None]
    # The two edge ends that meet at a vertex are neighbours once sorted.
    partner = np.empty_like(order)
    partner[rows, order] = order.reshape(count, size, 2)[:, :, ::-1].reshape(count, 2 * size)
    path = np.empty((count, size), np.int64)
    path[:, 0] = inward
    for step in range(1, size):
        path[:, step] = partner[rows[:, 0], path[:, step - 1] ^ 1]
    closed = (ends[rows, partner] == ends).all(axis=1) & (path[:, 1:] != path[:, :1]).all(axis=1)
    return ends[rows, path], closed


def _chunks(size: int) -> Iterator[slice]:
    for start in range(0, size, _CHUNK):
        checkpoint()
        yield slice(start, start + _CHUNK)
