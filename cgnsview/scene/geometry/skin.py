"""A zone's drawn surface (its skin), with the faces of all element types numbered consecutively."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from cgnsview.mesh.core.arrays import find_sorted
from cgnsview.mesh.core.region import Location, Region, Sides
from cgnsview.mesh.regions.entries import cell_mask, sides_of
from cgnsview.mesh.regions.surface import Surface, SurfaceGroup
from cgnsview.mesh.zones.loading import Zone
from cgnsview.scene.geometry.polygons import tessellate_polygons
from cgnsview.scene.geometry.tessellation import Tessellation, tessellate_elements, tessellate_linear
from cgnsview.tree.progress import checkpoint

_SHRINK_FACTOR = 0.78


class Skin:
    """A surface and its cached tessellation. With cell `centres`, each face shrinks towards its centre."""

    def __init__(
        self, surface: Surface, centres: np.ndarray | None = None, region: Region | None = None
    ) -> None:
        # The region that `entries` index, if the caller needs it.
        self.region = region
        self.surface = surface
        self.size = surface.size
        self.curved_faces = sum(len(block) for block in surface.blocks if block.type and block.type.order > 1)
        self._centres = centres
        self._cached: tuple[int, list[Tessellation]] | None = None
        self._subsets: list[tuple[list[Tessellation], np.ndarray, list[Tessellation]]] = []

    @cached_property
    def sides(self) -> Sides:
        """For each face: its cell, and which side of that cell it is."""
        return Sides(self._concatenated("cells"), self._concatenated("sides"))

    @cached_property
    def entries(self) -> np.ndarray:
        return self._concatenated("entries")

    def blocks(self) -> Iterator[tuple[SurfaceGroup, np.ndarray]]:
        """Each group of faces of one element type, with the indices of those faces."""
        start = 0
        for block in self.surface.blocks:
            yield block, np.arange(start, start + len(block))
            start += len(block)

    def locate(self, face: int) -> tuple[SurfaceGroup, int]:
        """The group that contains a face, and the face's row in that group."""
        for block in self.surface.blocks:
            if face < len(block):
                return block, face
            face -= len(block)
        raise IndexError(face)

    def tessellations(self, segments: int) -> list[Tessellation]:
        """The cached tessellations. Their `nodes` index the surface's points."""
        if not self.curved_faces:
            segments = 0
        cached = self._cached
        if cached is None or cached[0] != segments:
            cached = (
                segments,
                [self._shrunk(tessellation).finite_only() for tessellation in self._tessellate(segments)],
            )
            self._cached = cached
        return cached[1]

    def tessellations_of(self, shown: np.ndarray, segments: int) -> list[Tessellation]:
        """The tessellations of some faces. Recent results are kept, so an unchanged picture is recognised."""
        whole = self.tessellations(segments)
        for source, faces, subsets in self._subsets:
            if source is whole and np.array_equal(faces, shown):
                return subsets
        subsets = [tessellation.subset(shown[tessellation.faces]) for tessellation in whole]
        # The opaque and the see-through faces.
        self._subsets = [(whole, shown, subsets), *self._subsets[:1]]
        return subsets

    def node_points(self, shown: np.ndarray | None = None) -> Tessellation:
        """The nodes of the `shown` faces as points, each assigned to one of the faces that use it."""
        owners = np.full(len(self.surface.points), -1)
        for block, faces in self.blocks():
            rows = slice(None) if shown is None else shown[faces]
            owners[block.nodes[rows]] = faces[rows, None]
        nodes = np.flatnonzero(owners >= 0)[:, None]
        return self._shrunk(
            tessellate_linear(self.surface.points[nodes], nodes, owners[nodes[:, 0]])
        ).finite_only()

    def find_faces(self, sides: Sides) -> np.ndarray:
        """The index of the skin face for each of `sides`, or -1 if it is not on the skin."""
        keys, order = self._sorted_keys
        rows = find_sorted(keys, sides.keys)
        return rows if order is None else np.where(rows >= 0, order[rows], -1)

    def faces_of(self, zone: Zone, region: Region) -> np.ndarray:
        """The faces that are among a region's entries, or that bound its cells."""
        if region.location is Location.CELL and zone.cell_count:
            return np.flatnonzero(cell_mask(zone, region)[self.sides.cells])
        if region.location is not zone.side_location or zone.cell_dimension < 3:
            return np.empty(0, np.int64)
        faces = self.find_faces(sides_of(zone, region))
        return faces[faces >= 0]

    @cached_property
    def _sorted_keys(self) -> tuple[np.ndarray, np.ndarray | None]:
        keys = self.sides.keys
        if (keys[1:] >= keys[:-1]).all():
            return keys, None
        order = np.argsort(keys)
        return keys[order], order

    def _concatenated(self, field: str) -> np.ndarray:
        arrays = [getattr(block, field) for block in self.surface.blocks]
        return arrays[0] if len(arrays) == 1 else np.concatenate([np.empty(0, np.int64), *arrays])

    def _tessellate(self, segments: int) -> Iterator[Tessellation]:
        for block, faces in self.blocks():
            yield from self._tessellate_block(block, faces, segments)

    def _tessellate_block(
        self, block: SurfaceGroup, faces: np.ndarray, segments: int
    ) -> Iterator[Tessellation]:
        checkpoint()
        coordinates = self.surface.points.take(block.nodes, axis=0)
        if block.type is None:
            yield from tessellate_polygons(coordinates, block.nodes, faces)
        else:
            yield tessellate_elements(block.type, coordinates, segments, block.nodes, faces)

    def _shrunk(self, tessellation: Tessellation) -> Tessellation:
        if self._centres is None:
            return tessellation
        centres = self._centres[tessellation.faces, None]
        with np.errstate(invalid="ignore", over="ignore"):
            return replace(tessellation, points=centres + _SHRINK_FACTOR * (tessellation.points - centres))
