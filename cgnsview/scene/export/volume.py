"""Exports volume cells as a VTK unstructured grid (.vtu), subdividing high-order cells into linear ones."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkUnstructuredGrid
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

from cgnsview.elements.basis import shape_functions
from cgnsview.elements.measure import measures
from cgnsview.elements.subdivision import subdivide
from cgnsview.elements.types import ElementType, element_type
from cgnsview.mesh.core.arrays import ElementBatch, Ragged
from cgnsview.mesh.core.region import Location, Region
from cgnsview.mesh.regions.entries import cells_of
from cgnsview.mesh.solutions.field_values import FieldValues
from cgnsview.mesh.zones.loading import UnstructuredZone, Zone
from cgnsview.mesh.zones.polyhedron_orientation import orient
from cgnsview.scene.export.surface import Fields, as_ragged, cell_array
from cgnsview.scene.geometry.budget import memory_limit
from cgnsview.scene.geometry.sampling import vertex_ids
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.progress import checkpoint
from cgnsview.tree.text import printable

_VTK_TYPES = {"NODE": 1, "BAR": 3, "TRI": 5, "QUAD": 9, "TETRA": 10, "HEXA": 12, "PENTA": 13, "PYRA": 14}
_POLYGON, _POLYHEDRON = 7, 42
_MIRRORED = {
    "TETRA": [0, 2, 1, 3],
    "PYRA": [0, 3, 2, 1, 4],
    "PENTA": [0, 2, 1, 3, 5, 4],
    "HEXA": [0, 3, 2, 1, 4, 7, 6, 5],
}
_FINE_CELLS = 2_000_000
_BYTES_PER_CELL = 400
_CHUNK = 1 << 17


@dataclass(frozen=True, eq=False)
class _VtkCells:
    """Cells of one VTK type. `sources` has the index of the zone cell that each comes from, or -1."""

    code: int
    points: Ragged
    sources: np.ndarray
    # For polyhedra: the points of each face, and the number of faces of each cell.
    faces: Ragged | None = None
    face_counts: np.ndarray | None = None


class Volume:
    """A zone's `cells` as linear cells with shared points, or its vertices if it has no cells."""

    def __init__(self, zone: Zone, cells: np.ndarray, segments: int | None) -> None:
        self.zone = zone
        batches = zone.cells_at(cells)
        if not zone.cell_count:
            vertices = np.arange(zone.vertex_count)
            batches, cells = (
                [ElementBatch(element_type("NODE"), vertices[:, None], vertices)],
                np.full(len(vertices), -1),
            )
        self._segments = _segments(batches, segments)
        self._curved = [batch for batch in batches if batch.type and batch.type.order > 1]
        # The points that remain after merging, as indices into the vertices followed by the subdivision
        # points.
        self._kept: np.ndarray | slice = slice(None)
        points = self.at_points(zone.points())
        parts = [*self._subdivide(batches, cells, points), *self._polyhedra(cells)]
        used = np.zeros(len(points), bool)
        for part in parts:
            used[part.points.values] = True
        self._kept, self._renumbered = self._merge_points(np.flatnonzero(used), len(points))
        self.points, self.parts = points[self._kept], parts

    def at_points(self, values: np.ndarray) -> np.ndarray:
        """Interpolate `values` (vertices, components) to the exported points."""
        subdivided = []
        for batch in self._curved:
            assert batch.type
            with np.errstate(invalid="ignore", over="ignore"):
                interpolated = subdivide(batch.type, self._segments).weights @ values[batch.nodes]
            subdivided.append(interpolated.reshape(-1, values.shape[1]))
        return (np.concatenate([values, *subdivided]) if subdivided else values)[self._kept]

    def renumber(self, lists: Ragged, first: int) -> Ragged:
        """Renumber point lists to index the merged `points`, offset by `first`."""
        return Ragged(lists.offsets, self._renumbered[lists.values] + first)

    def _subdivide(
        self, batches: list[ElementBatch], cells: np.ndarray, points: np.ndarray
    ) -> Iterator[_VtkCells]:
        start = self.zone.vertex_count
        for batch in batches:
            checkpoint()
            if batch.type is None:
                yield _VtkCells(_POLYGON, as_ragged(batch.nodes), cells[batch.rows])
                continue
            small = [(batch.type, batch.nodes[:, None])]
            if batch.type.order > 1:
                subdivision = subdivide(batch.type, self._segments)
                firsts = start + len(subdivision.points) * np.arange(len(batch.nodes))
                small = [(element, firsts[:, None, None] + pattern) for element, pattern in subdivision.cells]
                start += len(subdivision.points) * len(firsts)
            for element, nodes in small:
                flat = _right_handed(element, nodes.reshape(-1, element.node_count), points)
                yield _VtkCells(
                    _VTK_TYPES[element.shape], as_ragged(flat), cells[batch.rows].repeat(nodes.shape[1])
                )

    def _polyhedra(self, cells: np.ndarray) -> Iterator[_VtkCells]:
        polyhedra = self.zone.polyhedra if isinstance(self.zone, UnstructuredZone) else None
        if not polyhedra:
            return
        found, count = polyhedra.cells.find(cells), self.zone.vertex_count
        for start in range(0, len(found), _CHUNK):
            checkpoint()
            rows = found[start : start + _CHUNK]
            if not len(rows := rows[rows >= 0]):
                continue
            # The face signs in the file may be missing or wrong, so the orientation comes from the geometry.
            oriented = orient(polyhedra, self.zone.points(), rows)
            faces = polyhedra.faces.take(polyhedra.cell_faces.values[oriented.positions])
            counts, sizes, at = polyhedra.cell_faces.sizes[rows], faces.sizes, np.arange(len(faces.values))
            mirrored = (faces.offsets[:-1] + faces.offsets[1:] - 1).repeat(sizes) - at
            faces = Ragged(faces.offsets, faces.values[np.where(oriented.inward.repeat(sizes), mirrored, at)])
            pairs = np.sort(np.arange(len(rows)).repeat(counts).repeat(sizes) * count + faces.values)
            owners, vertices = np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], count)
            corners = Ragged.from_sizes(np.bincount(owners, minlength=len(rows)), vertices)
            yield _VtkCells(_POLYHEDRON, corners, polyhedra.cells[rows], faces, counts)

    def _merge_points(self, used: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
        """Merge coincident points. Return the points that remain, and the new index of each old point.

        A point's key is a hash of its weights on its cell's corners, which is the same in all cells that
        share the point.
        """
        renumbered = np.zeros(count, np.int64)
        if not self._curved:
            renumbered[used] = np.arange(len(used))
            return used, renumbered
        hashes = np.random.default_rng(0).integers(2**64, size=self.zone.vertex_count, dtype=np.uint64)
        whole = self._segments**3
        keys = [hashes * np.uint64(whole)]
        for batch in self._curved:
            assert batch.type
            weights = shape_functions(batch.type.linear, subdivide(batch.type, self._segments).points)
            keys.append((hashes[batch.corners] @ np.rint(weights * whole).astype(np.uint64).T).ravel())
        _, first, renumbered[used] = np.unique(
            np.concatenate(keys)[used], return_index=True, return_inverse=True
        )
        return used[first], renumbered


def unstructured_grid(volumes: Sequence[Volume], fields: Fields) -> vtkUnstructuredGrid:
    """Each field becomes point or cell data under its name, with NaN where it has no value."""
    starts = np.cumsum([0, *(len(volume.points) for volume in volumes)])
    parts = [
        (volume, part, start) for volume, start in zip(volumes, starts, strict=False) for part in volume.parts
    ]
    grid, points = vtkUnstructuredGrid(), vtkPoints()
    points.SetData(numpy_to_vtk(np.concatenate([volume.points for volume in volumes])))
    grid.SetPoints(points)
    codes = numpy_to_vtk(
        np.concatenate([np.full(len(part.points), part.code, np.uint8) for _, part, _ in parts])
    )
    cells = cell_array([volume.renumber(part.points, start) for volume, part, start in parts])
    if faces := [volume.renumber(part.faces, start) for volume, part, start in parts if part.faces]:
        counts = np.concatenate(
            [
                np.zeros(len(part.points), int) if part.face_counts is None else part.face_counts
                for _, part, _ in parts
            ]
        )
        grid.SetPolyhedralCells(
            codes, cells, cell_array([Ragged.from_sizes(counts, np.arange(counts.sum()))]), cell_array(faces)
        )
    else:
        grid.SetCells(codes, cells)
    for name, found in fields.items():
        _add_field(grid, name, volumes, found)
    return grid


def vtu_text(grid: vtkUnstructuredGrid) -> bytes:
    writer = vtkXMLUnstructuredGridWriter()
    writer.SetInputData(grid)
    writer.SetHeaderTypeToUInt64()
    writer.SetCompressionLevel(1)
    writer.WriteToOutputStringOn()
    writer.Write()
    return writer.GetOutputString().encode()


def _add_field(
    grid: vtkUnstructuredGrid,
    name: str,
    volumes: Sequence[Volume],
    found: Mapping[str, Sequence[FieldValues]],
) -> None:
    all_values = [placed for zone_values in found.values() for placed in zone_values]
    locations = {placed.location for placed in all_values}
    if locations - {Location.VERTEX, Location.CELL}:
        raise CgnsError(f"{name} is on faces or edges, which only a .vtp file holds")
    width = 3 if any(len(placed.components) > 1 for placed in all_values) else 1
    for location in locations:
        rows = []
        for volume in volumes:
            dense = _dense(volume.zone, location, found.get(volume.zone.path, ()), width)
            at_points = location is Location.VERTEX
            rows += (
                [volume.at_points(dense[:-1])]
                if at_points
                else [dense[part.sources] for part in volume.parts]
            )
        array = numpy_to_vtk(np.concatenate(rows))
        array.SetName(printable(name))
        (grid.GetPointData() if location is Location.VERTEX else grid.GetCellData()).AddArray(array)


def _dense(zone: Zone, location: Location, found: Sequence[FieldValues], width: int) -> np.ndarray:
    """A row of values for each vertex or cell, and a last row of NaN for the index -1."""
    count = zone.vertex_count if location is Location.VERTEX else zone.cell_count
    dense = np.full((count + 1, width), np.nan)
    for placed in (placed for placed in reversed(found) if placed.location is location):
        rows = slice(count) if placed.region is None else _indices(zone, placed.region)
        for axis in range(width):
            dense[rows, axis] = placed.components[axis] if axis < len(placed.components) else 0
    dense[-1] = np.nan
    return dense


def _indices(zone: Zone, region: Region) -> np.ndarray:
    if region.location is Location.CELL:
        return cells_of(zone, region)
    return vertex_ids(zone, region)


def _segments(batches: list[ElementBatch], wanted: int | None) -> int:
    """Segments per edge. The default is twice the order, or the order if that would give too many cells."""
    curved = [(batch.type, len(batch.nodes)) for batch in batches if batch.type and batch.type.order > 1]

    def cell_count(segments: int) -> int:
        return sum(count * segments**element.dimension for element, count in curved)

    order = max((element.order for element, _ in curved), default=1)
    segments = wanted or (2 * order if cell_count(2 * order) <= _FINE_CELLS else order)
    if cell_count(segments) * _BYTES_PER_CELL > memory_limit():
        raise CgnsError(
            f"{segments} subdivisions give {cell_count(segments):,} cells, too many for the available memory"
        )
    return segments


def _right_handed(element: ElementType, nodes: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Mirror inverted cells, as in a left-handed zone, so that other programs see positive volumes."""
    if element.dimension < 3:
        return nodes
    with np.errstate(all="ignore"):
        chunks = (nodes[start : start + _CHUNK] for start in range(0, len(nodes), _CHUNK))
        inverted = np.concatenate([measures(element, points[chunk]) < 0 for chunk in chunks])
    return np.where(inverted[:, None], nodes[:, _MIRRORED[element.shape]], nodes) if inverted.any() else nodes
