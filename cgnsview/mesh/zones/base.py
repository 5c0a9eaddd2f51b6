"""The base class of structured and unstructured zones: the geometry queries that both answer."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from cgnsview.mesh.core.arrays import ElementBatch, find_sorted
from cgnsview.mesh.core.errors import MeshError, ReadIssue
from cgnsview.mesh.core.region import Location, Sides
from cgnsview.mesh.zones.coordinates import Coordinates, read_coordinates
from cgnsview.tree.place import Place


class BaseZone(ABC):
    """A view of one Zone_t node. It is cheap to create, because costly results are cached on the nodes.

    Vertex ids and cell indices count from 0. Cell indices follow the order of a CellCenter solution. A method
    that needs points raises `MeshError` if there are no usable coordinates, and may raise `ReadError`.
    """

    structured: bool

    def __init__(self, place: Place, sizes: np.ndarray, grid: str | None, with_rind: bool) -> None:
        self.place = place
        self.path = place.path
        self.index_dimension = len(sizes)
        # The sizes that the zone states, by index direction. Real files get them wrong.
        self.declared_vertices: tuple[int, ...] = tuple(sizes[:, 0].tolist())
        self.declared_cells: tuple[int, ...] = tuple(sizes[:, 1].tolist())
        self.grid = grid
        self.with_rind = with_rind

    @cached_property
    def _coordinates(self) -> Coordinates | ReadIssue:
        try:
            return read_coordinates(self.place, self.grid, self.declared_vertices)
        except MeshError as error:
            return error.issue

    def require_points(self) -> Coordinates:
        """Raise `MeshError` unless the zone has usable coordinates."""
        if isinstance(self._coordinates, ReadIssue):
            raise MeshError(self._coordinates, self.path)
        return self._coordinates

    @property
    def coordinates(self) -> Coordinates:
        return self.require_points()

    @property
    def has_points(self) -> bool:
        return not isinstance(self._coordinates, ReadIssue)

    @property
    def precision(self) -> float:
        """The relative rounding error of the stored coordinates: 1.2e-7 for R4."""
        return self.coordinates.precision

    @property
    def issues(self) -> list[ReadIssue]:
        """The issues found while reading the coordinates. Each section has its own `issues`."""
        found = self._coordinates
        return [found] if isinstance(found, ReadIssue) else list(found.issues)

    @property
    def complete(self) -> bool:
        """Whether the coordinates and all cells could be read. If not, geometric results are partial."""
        return self.has_points

    @property
    def side_location(self) -> Location:
        """Where the sides of cells are: FACE in 3-D, EDGE in 2-D, VERTEX in 1-D."""
        return Location(max(self.cell_dimension - 1, 0))

    def location_of(self, dimension: int) -> Location:
        return Location.CELL if 0 < self.cell_dimension <= dimension else Location(dimension)

    @property
    @abstractmethod
    def vertex_count(self) -> int:
        """The number of vertices in the coordinate arrays, or the declared number if there are none."""

    @property
    @abstractmethod
    def cell_count(self) -> int:
        """The number of cells. An invalid cell is counted and keeps its index."""

    @property
    @abstractmethod
    def cell_dimension(self) -> int:
        """The dimension of the actual cells, whatever the base declares. It is 0 without cells."""

    @abstractmethod
    def points(self) -> np.ndarray:
        """All the vertices as Cartesian (vertex_count, 3) float64. Do not write into it."""

    @abstractmethod
    def points_at(self, ids: np.ndarray) -> np.ndarray:
        """The points of valid vertex `ids` of any shape, with a last axis of 3."""

    def shape_points(self) -> np.ndarray:
        """The points that give each cell its true shape with the standard's shape functions.

        They differ from `points` only where CPEX 45 control points are not equispaced. Never store them.
        """
        return self.points()

    def shape_points_at(self, ids: np.ndarray) -> np.ndarray:
        return self.points_at(ids)

    @abstractmethod
    def cells_at(self, cells: np.ndarray) -> list[ElementBatch]:
        """The vertex ids of these cells. Polyhedra, and cells that are invalid or absent, are left out."""

    @abstractmethod
    def sides_at(self, sides: Sides) -> list[ElementBatch]:
        """The vertex ids of these sides, ordered so that normals point outward. Absent sides are omitted."""

    @abstractmethod
    def boundary(self, mask: np.ndarray | None = None) -> Sides:
        """The sides that belong to one cell only, sorted by cell and side. `mask` restricts the cells."""

    @abstractmethod
    def across(self, sides: Sides) -> Sides:
        """The same sides as seen from the neighbouring cells, or -1 on the boundary."""

    @abstractmethod
    def sides_within(self, flags: np.ndarray) -> Sides:
        """The sides whose corners are all set in `flags`. An interior side is returned only once."""

    @abstractmethod
    def cells_using(self, flags: np.ndarray, every: bool = False) -> np.ndarray:
        """A mask of the cells that have any vertex set in `flags`, or `every` vertex."""

    @abstractmethod
    def vertices_of(self, mask: np.ndarray) -> np.ndarray:
        """Flags on the vertices of the cells set in `mask`."""

    @abstractmethod
    def describe_cell(self, cell: int) -> str:
        """The name of a cell in messages: `element 12` or `cell (3, 1, 7)`."""

    @abstractmethod
    def describe_vertex(self, vertex: int) -> str:
        """The name of a vertex in messages: `vertex 12` or `vertex (3, 1, 7)`."""

    def boundary_rows(self, sides: Sides) -> np.ndarray:
        """The position of each of `sides` in `boundary()`, or -1."""
        return find_sorted(self._boundary_keys, sides.keys)

    @cached_property
    def _boundary_keys(self) -> np.ndarray:
        return self.boundary().keys
