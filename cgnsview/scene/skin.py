"""A surface made ready to draw, with its faces numbered straight through its blocks."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from cgnsview.mesh.blocks import find_sorted
from cgnsview.mesh.entries import cell_mask, sides_of
from cgnsview.mesh.region import Location, Region, Sides
from cgnsview.mesh.surface import Surface, SurfaceBlock
from cgnsview.mesh.zone import Zone
from cgnsview.scene.pieces import Piece, element_piece, plain_piece
from cgnsview.scene.polygons import polygon_pieces
from cgnsview.tree.progress import checkpoint

_SHRUNK = 0.78


class Skin:
    """Given the `centres` of the cells behind its faces, it draws each face shrunk towards its own."""

    def __init__(
        self, surface: Surface, centres: np.ndarray | None = None, region: Region | None = None
    ) -> None:
        # What `entries` are positions in, where that matters.
        self.region = region
        self.surface = surface
        self.size = surface.size
        self.curved_faces = sum(len(block) for block in surface.blocks if block.type and block.type.order > 1)
        self._centres = centres
        self._cut: tuple[int, list[Piece]] | None = None

    @cached_property
    def sides(self) -> Sides:
        """For each face, the cell that it is or bounds, and which side of it."""
        return Sides(self._joined("cells"), self._joined("sides"))

    @cached_property
    def entries(self) -> np.ndarray:
        return self._joined("entries")

    def blocks(self) -> Iterator[tuple[SurfaceBlock, np.ndarray]]:
        """Each block with the numbers of its faces."""
        start = 0
        for block in self.surface.blocks:
            yield block, np.arange(start, start + len(block))
            start += len(block)

    def locate(self, face: int) -> tuple[SurfaceBlock, int]:
        """A face's block, and its row there."""
        for block in self.surface.blocks:
            if face < len(block):
                return block, face
            face -= len(block)
        raise IndexError(face)

    def pieces(self, segments: int) -> list[Piece]:
        """Their `nodes` are rows of the surface's points."""
        segments *= bool(self.curved_faces)
        cut = self._cut
        if cut is None or cut[0] != segments:
            cut = self._cut = segments, [self._shrunk(piece).drawable() for piece in self._pieces(segments)]
        return cut[1]

    def dots(self, shown: np.ndarray | None = None) -> Piece:
        """The nodes of the faces that are `shown`, each belonging to one of the faces that have it."""
        owners = np.full(len(self.surface.points), -1)
        for block, faces in self.blocks():
            rows = slice(None) if shown is None else shown[faces]
            owners[block.nodes[rows]] = faces[rows, None]
        nodes = np.flatnonzero(owners >= 0)[:, None]
        return self._shrunk(plain_piece(self.surface.points[nodes], nodes, owners[nodes[:, 0]])).drawable()

    def faces_under(self, sides: Sides) -> np.ndarray:
        """The face that each of `sides` is, or -1."""
        keys, order = self._sorted_keys
        rows = find_sorted(keys, sides.keys)
        return rows if order is None else np.where(rows >= 0, order[rows], -1)

    def faces_of(self, zone: Zone, region: Region) -> np.ndarray:
        """The faces that are among a region's entries, or that bound its cells."""
        if region.location is Location.CELL and zone.cell_count:
            return np.flatnonzero(cell_mask(zone, region)[self.sides.cells])
        if region.location is not zone.side_location or zone.cell_dimension < 3:
            return np.empty(0, np.int64)
        faces = self.faces_under(sides_of(zone, region))
        return faces[faces >= 0]

    @cached_property
    def _sorted_keys(self) -> tuple[np.ndarray, np.ndarray | None]:
        keys = self.sides.keys
        if (keys[1:] >= keys[:-1]).all():
            return keys, None
        order = np.argsort(keys)
        return keys[order], order

    def _joined(self, field: str) -> np.ndarray:
        arrays = [getattr(block, field) for block in self.surface.blocks]
        return arrays[0] if len(arrays) == 1 else np.concatenate([np.empty(0, np.int64), *arrays])

    def _pieces(self, segments: int) -> Iterator[Piece]:
        for block, faces in self.blocks():
            checkpoint()
            coordinates = self.surface.points.take(block.nodes, axis=0)
            if block.type is None:
                yield from polygon_pieces(coordinates, block.nodes, faces)
            else:
                yield element_piece(block.type, coordinates, segments, block.nodes, faces)

    def _shrunk(self, piece: Piece) -> Piece:
        if self._centres is None:
            return piece
        centres = self._centres[piece.faces, None]
        with np.errstate(invalid="ignore", over="ignore"):
            return replace(piece, points=centres + _SHRUNK * (piece.points - centres))
