"""Splits the cells of a zone into chunks of bounded size, and classifies the linear cells."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import NamedTuple, TypeVar

import numpy as np

from cgnsview.elements.basis import shape_gradients
from cgnsview.elements.types import ElementType
from cgnsview.elements.validity import DOUBLE, ElementState, classify
from cgnsview.mesh.core.arrays import ElementGroup
from cgnsview.mesh.core.compiled import kernel_input
from cgnsview.mesh.core.region import Box
from cgnsview.mesh.zones.loading import StructuredZone, Zone
from cgnsview.mesh.zones.polyhedron_orientation import polygon_vectors
from cgnsview.mesh.zones.structured_topology import SMALL
from cgnsview.parallel.threads import spans, thread_map
from cgnsview.tree.progress import steps

T = TypeVar("T")
# From this many cells in a zone, loading the compiled kernels is quicker than numpy.
COMPILED_FROM = 200_000
_CHUNK_NODES = 1 << 19
# At most: the coordinates of every node of a slab, and what is computed from them.
_BYTES_PER_CHUNK = 100 << 20
_NO_SHIFT = np.zeros(1, np.int64)


class CellChunk(NamedTuple):
    """Cells of one type, which is None for polygons: each row of `nodes` plus each of `shifts`.

    The layers of a structured zone differ only by such a shift. The ids index `points`.
    """

    type: ElementType | None
    cells: np.ndarray
    points: np.ndarray
    nodes: np.ndarray
    shifts: np.ndarray = _NO_SHIFT

    def coordinates(self, rows: np.ndarray | None = None) -> np.ndarray:
        if rows is None:
            ids = (self.shifts[:, None, None] + self.nodes).reshape(-1, self.nodes.shape[1])
        else:
            layers, rows = np.divmod(rows, len(self.nodes))
            ids = self.nodes[rows] + self.shifts[layers, None]
        return self.points.take(ids, axis=0)


_ChunkReader = Callable[[], CellChunk]


def cell_chunks(zone: Zone) -> Iterator[CellChunk]:
    """All the cells but polyhedra."""
    return (read() for read in steps(_chunk_readers(zone)))


def map_chunks(zone: Zone, compute: Callable[[CellChunk], T]) -> Iterator[tuple[np.ndarray, T]]:
    """The cell indices of each of `cell_chunks`, with the result of `compute`, which runs on all cores."""

    def run(read: _ChunkReader) -> tuple[np.ndarray, T]:
        chunk = read()
        return chunk.cells, compute(chunk)

    return thread_map(run, _chunk_readers(zone), _BYTES_PER_CHUNK)


def chunk_states(chunk: CellChunk, epsilon: float, compiled: bool) -> np.ndarray:
    """The validity of each cell. With `compiled`, a numba kernel decides the clear cases first."""
    if chunk.type is None:
        return _polygon_states(chunk.coordinates(), epsilon)
    if not compiled or chunk.type.dimension < 3:
        return classify(chunk.type, chunk.coordinates(), epsilon)
    from cgnsview.mesh.quality import kernels

    points, nodes = kernel_input(chunk.points), kernel_input(chunk.nodes)
    signs = kernels.sure_signs(points, nodes, chunk.shifts, *_tables(chunk.type), epsilon + 8 * DOUBLE)
    states = (signs < 0) * np.int8(ElementState.INVERTED)
    if len(unsure := np.flatnonzero(signs == 0)):
        states[unsure] = classify(chunk.type, chunk.coordinates(unsure), epsilon)
    return states


def area_vectors(zone: Zone) -> np.ndarray:
    """The normal of each 2-D cell times its area, by its corners: (cell_count, 3)."""
    vectors = np.zeros((zone.cell_count, 3))
    with np.errstate(all="ignore"):
        for chunk in cell_chunks(zone):
            corners = chunk.coordinates()[:, : chunk.type.corner_count if chunk.type else None]
            vectors[chunk.cells] = polygon_vectors(corners)[1]
    return np.nan_to_num(vectors, copy=False, posinf=0, neginf=0)


@cache
def corner_triads(linear: ElementType) -> np.ndarray:
    """Each corner that has as many edges as dimensions, then its neighbours in right-handed order."""
    rows = []
    for corner in range(linear.corner_count):
        ends = [edge.nodes for edge in linear.edges if corner in edge.nodes]
        neighbours = [int(pair.sum()) - corner for pair in ends]
        if len(neighbours) == linear.dimension:
            spokes = (linear.nodes[neighbours] - linear.nodes[corner])[:, : linear.dimension]
            rows.append([corner, *(neighbours if np.linalg.det(spokes) > 0 else neighbours[::-1])])
    return np.array(rows)


@cache
def _tables(linear: ElementType) -> tuple[np.ndarray, np.ndarray]:
    # A tetrahedron has the same Jacobian everywhere.
    triads = corner_triads(linear)[: 0 if linear.shape == "TETRA" else None]
    return triads.astype(np.uintp), shape_gradients(linear, linear.nodes.mean(axis=0))[0].T.copy()


def _chunk_readers(zone: Zone) -> list[_ChunkReader]:
    if isinstance(zone, StructuredZone):
        return _slab_readers(zone) if zone.axes else []

    def read(block: ElementGroup, span: slice, points: np.ndarray) -> CellChunk:
        return CellChunk(block.type, block.cells[span], points, block.nodes[span])

    return [
        partial(read, block, span, zone.shape_points())
        for block in zone.cell_blocks
        for span in spans(len(block), max(1, _CHUNK_NODES // block.nodes.shape[1]))
    ]


def _slab_readers(zone: StructuredZone) -> list[_ChunkReader]:
    topology = zone.topology
    if zone.vertex_count <= SMALL:
        whole = topology.cached("cells", lambda: topology.entries_of(topology.every_cell()))
        return [lambda: CellChunk(zone.cell_type, whole.rows, zone.points(), whole.nodes)]
    axis, cells = zone.axes[-1], topology.every_cell()
    layer = topology.entries_of(Box(cells.low, _with(cells.high, axis, 0), zone.axes)).nodes.astype(np.int32)
    stride = zone.vertex_count // zone.shape[axis]

    def read(layers: slice) -> CellChunk:
        start, stop = layers.start, layers.stop
        box = Box(_with(cells.low, axis, start), _with(cells.vertices().high, axis, stop))
        grid = zone.points_in(box)
        points = grid.transpose((*range(grid.ndim - 2, -1, -1), grid.ndim - 1)).reshape(-1, 3)
        indices = np.arange(start * len(layer), stop * len(layer))
        return CellChunk(zone.cell_type, indices, points, layer, np.arange(stop - start) * stride)

    step = max(2, 4 * _CHUNK_NODES // layer.size)
    return [partial(read, layers) for layers in spans(zone.cell_shape[axis], step)]


def _with(index: tuple[int, ...], axis: int, value: int) -> tuple[int, ...]:
    return (*index[:axis], value, *index[axis + 1 :])


def _polygon_states(corners: np.ndarray, epsilon: float) -> np.ndarray:
    """A polygon may be concave, so only its area is checked."""
    with np.errstate(all="ignore"):
        areas = polygon_vectors(corners)[1]
        sizes, extents = np.linalg.norm(areas, axis=1), np.ptp(corners, axis=1)
        across = np.roll(extents, 1, axis=1) + np.roll(extents, 2, axis=1)
        normal = abs(areas) / np.where(sizes > 0, sizes, 1)[:, None]
        round_off = (abs(corners).max(axis=1) * across * (1 - normal)).sum(axis=1)
        states = np.where(sizes > 8 * DOUBLE * round_off, ElementState.THIN, ElementState.DEGENERATE)
        return np.where(sizes <= (epsilon / 2 + 8 * DOUBLE) * round_off, states, ElementState.VALID).astype(
            np.int8
        )
