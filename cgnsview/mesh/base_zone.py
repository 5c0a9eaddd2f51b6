"""What structured and unstructured zones both offer."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from cgnsview.mesh.blocks import Batch, find_sorted
from cgnsview.mesh.coordinates import Coordinates, read_coordinates
from cgnsview.mesh.faults import Fault, MeshError
from cgnsview.mesh.region import Location, Sides
from cgnsview.tree.place import Place


class BaseZone(ABC):
    """A view of one Zone_t node. Making one is cheap; what is costly is remembered on the nodes below it.

    Vertex ids and cell indices count from 0. Cell indices follow the order of a CellCenter solution.
    Whatever needs points raises `MeshError` if there are no usable coordinates, and may raise `ReadError`.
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
    def _coordinates(self) -> Coordinates | Fault:
        try:
            return read_coordinates(self.place, self.grid, self.declared_vertices)
        except MeshError as error:
            return error.fault

    def require_points(self) -> Coordinates:
        """Raise `MeshError` unless the zone has usable coordinates."""
        if isinstance(self._coordinates, Fault):
            raise MeshError(self._coordinates, self.path)
        return self._coordinates

    @property
    def coordinates(self) -> Coordinates:
        return self.require_points()

    @property
    def has_points(self) -> bool:
        return not isinstance(self._coordinates, Fault)

    @property
    def precision(self) -> float:
        """The relative rounding error of the stored coordinates: 1.2e-7 for R4."""
        return self.coordinates.precision

    @property
    def faults(self) -> list[Fault]:
        """What was wrong with the coordinates. Each section has its own `faults`."""
        found = self._coordinates
        return [found] if isinstance(found, Fault) else list(found.faults)

    @property
    def complete(self) -> bool:
        """Whether there are points, and every cell could be read. If not, geometric results are partial."""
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
        """How many vertex ids there are: by the coordinates, or without any, as the zone states."""

    @property
    @abstractmethod
    def cell_count(self) -> int:
        """How many cell indices there are. An unsound cell keeps its index."""

    @property
    @abstractmethod
    def cell_dimension(self) -> int:
        """By the cells themselves, whatever the base says. 0 if there are none."""

    @abstractmethod
    def points(self) -> np.ndarray:
        """All the vertices as Cartesian (vertex_count, 3) float64. Do not write into it."""

    @abstractmethod
    def points_at(self, ids: np.ndarray) -> np.ndarray:
        """The points of valid vertex `ids` of any shape, with a last axis of 3."""

    @abstractmethod
    def cells_at(self, cells: np.ndarray) -> list[Batch]:
        """The vertex ids of these cells. Polyhedra, and cells that are unsound or absent, are left out."""

    @abstractmethod
    def sides_at(self, sides: Sides) -> list[Batch]:
        """The vertex ids of these sides, wound out of their cells. Absent ones are left out."""

    @abstractmethod
    def boundary(self, mask: np.ndarray | None = None) -> Sides:
        """The sides that just one cell has, by cell and then side; of the cells set in `mask`, if given."""

    @abstractmethod
    def across(self, sides: Sides) -> Sides:
        """The same sides as the neighbouring cells have them; -1 on the boundary."""

    @abstractmethod
    def sides_within(self, flags: np.ndarray) -> Sides:
        """The sides whose corners are all set in `flags`. An inner one is given for one cell only."""

    @abstractmethod
    def cells_using(self, flags: np.ndarray, every: bool = False) -> np.ndarray:
        """A mask of the cells that have any vertex set in `flags`, or `every` vertex."""

    @abstractmethod
    def vertices_of(self, mask: np.ndarray) -> np.ndarray:
        """Flags on the vertices of the cells set in `mask`."""

    @abstractmethod
    def describe_cell(self, cell: int) -> str:
        """A cell as users know it: `element 12` or `cell (3, 1, 7)`."""

    @abstractmethod
    def describe_vertex(self, vertex: int) -> str:
        """`vertex 12` or `vertex (3, 1, 7)`."""

    def boundary_rows(self, sides: Sides) -> np.ndarray:
        """The position of each of `sides` in `boundary()`, or -1."""
        return find_sorted(self._boundary_keys, sides.keys)

    @cached_property
    def _boundary_keys(self) -> np.ndarray:
        return self.boundary().keys
