"""Reads the PointRange or PointList of a node as stored: 1-based and in the original order."""

from dataclasses import dataclass

import numpy as np

from cgnsview.mesh.core.errors import MeshError, ReadIssue, ReadIssueKind
from cgnsview.mesh.core.index_range import IndexRange
from cgnsview.mesh.zones.connectivity import LARGEST, integer_array, read_integers
from cgnsview.sids import cpex45, views
from cgnsview.tree.errors import ReadError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place

_LABELS = ("IndexRange_t", "IndexArray_t")
_OWN = ("PointRange", "PointList", "ElementRange", "ElementList")
_DONOR = ("PointRangeDonor", "PointListDonor", "CellListDonor")


@dataclass(frozen=True, eq=False)
class PointSet:
    """Unchecked indices: either `ranges`, or a list as `indices` with shape (count, index dimension).

    `names` are the child nodes that were read; only a hole has several. `grid_location` is the location that
    applies, which is CellCenter for CellListDonor. `issues` are wrong shapes that could still be read.
    """

    names: tuple[str, ...]
    grid_location: str
    ranges: tuple[IndexRange, ...] = ()
    indices: np.ndarray | None = None
    issues: tuple[ReadIssue, ...] = ()

    @property
    def name(self) -> str:
        return self.names[0]

    @property
    def of_elements(self) -> bool:
        """Whether it is an old ElementList or ElementRange, which holds elements whatever the location."""
        return self.name.startswith("Element")

    @property
    def size(self) -> int:
        """The standard's ListLength."""
        if self.indices is not None:
            return len(self.indices)
        return sum(index_range.size for index_range in self.ranges)


def point_set_nodes(node: Node, donor: bool = False) -> list[Node]:
    """The children of `node` that hold its own or its donor's indices.

    Of several forms, the first is used.
    """
    candidates = node.labelled(*_LABELS)
    for child in candidates:
        if child.name in (_DONOR if donor else _OWN) and (
            node.label != "OversetHoles_t" or child.name == "PointList"
        ):
            return [child]
    return node.labelled("IndexRange_t") if node.label == "OversetHoles_t" and not donor else []


def read_point_set(place: Place, index_dimension: int, donor: bool = False) -> PointSet:
    """Read the point set under `place`. With `donor`, pass the donor zone's index dimension.

    Raises `MeshError` if there is no point set, or if its shape does not fit the index dimension.
    """
    nodes = point_set_nodes(place.node, donor)
    if not nodes:
        wanted = "donor range or list" if donor else "PointRange or PointList"
        raise MeshError(
            ReadIssue(ReadIssueKind.NO_POINT_SET, f"{place.node.name} has no {wanted}"), place.path
        )
    names = tuple(node.name for node in nodes)
    issues: list[ReadIssue] = []
    of_cells = names[0] == "CellListDonor" or cpex45.is_solution(place.node)
    location = "CellCenter" if of_cells else views.grid_location(place)
    try:
        if names[0].removesuffix("Donor") in ("PointList", "ElementList", "CellList"):
            indices = _read_list(nodes[0], index_dimension, issues, place.node.label != "ZoneSubRegion_t")
            return PointSet(names, location, indices=indices, issues=tuple(issues))
        ranges = tuple(_read_range(node, index_dimension, issues) for node in nodes)
        return PointSet(names, location, ranges, issues=tuple(issues))
    except MeshError as error:
        raise MeshError(error.issue, place.path) from None
    except ReadError as error:
        raise MeshError(
            ReadIssue(ReadIssueKind.UNREADABLE, f"{names[0]}: {error.cause}", names[0]), place.path
        ) from None


def read_donor_range(holder: Node, index_dimension: int) -> PointSet:
    """The vertices of the PointRangeDonor under `holder`, whatever its label. May raise `MeshError`."""
    node = holder.child("PointRangeDonor")
    if node is None:
        raise MeshError(ReadIssue(ReadIssueKind.NO_POINT_SET, f"{holder.name} has no PointRangeDonor"))
    return PointSet((node.name,), "Vertex", ranges=(_read_range(node, index_dimension, []),))


def has_spare_rows(node: Node, dimension: int) -> bool:
    """Whether a range or list has rows for directions that its zone lacks, as Cassiopee writes in 2-D."""
    if len(node.shape) != 2 or not dimension < node.shape[0] <= 3:
        return False
    # A list of that many columns is read as transposed.
    return node.shape[1] == 2 if node.label == "IndexRange_t" else node.shape[1] != dimension


def _read_range(node: Node, dimension: int, issues: list[ReadIssue]) -> IndexRange:
    values = views.integers(node)
    transposed = node.shape == (2, dimension) and dimension != 2
    half = len(values) // 2
    if len(values) % 2 or not dimension <= half <= 3 or max(map(abs, values)) > LARGEST:
        raise MeshError(_bad_shape(node, f"({dimension}, 2)", lost=True))
    begin, end = (values[::2], values[1::2]) if transposed else (values[:half], values[half:])
    if any(index not in (0, 1) for index in begin[dimension:]):
        raise MeshError(_bad_shape(node, f"({dimension}, 2)", lost=True))
    if node.shape != (dimension, 2):
        issues.append(_bad_shape(node, f"({dimension}, 2)", lost=False))
    return IndexRange(tuple(begin[:dimension]), tuple(end[:dimension]))


def _read_list(node: Node, dimension: int, issues: list[ReadIssue], may_be_flat: bool) -> np.ndarray:
    data, shape, needed = integer_array(node), node.shape, f"({dimension}, n)"
    if data is None:
        # The partitions of a mesh keep all BCs, even those that are empty.
        if node.error is None and (node.data is None or not node.data.size):
            return np.empty((0, dimension), np.int64)
        raise MeshError(_bad_shape(node, needed, lost=True))
    if len(shape) == 2 and shape[0] == dimension:
        return read_integers(data).reshape(-1, dimension)
    issues.append(_bad_shape(node, needed, lost=False))
    if len(shape) == 1 and data.size % dimension == 0 and (may_be_flat or dimension == 1):
        return read_integers(data).reshape(-1, dimension)
    if len(shape) == 2 and shape[1] == dimension and (shape[0] > 1 or may_be_flat):
        return read_integers(data).reshape(dimension, -1).T
    if len(shape) == 2 and dimension < shape[0] <= 3:
        indices = read_integers(data).reshape(-1, shape[0])
        if np.isin(indices[:, dimension:], (0, 1)).all():
            return indices[:, :dimension]
    raise MeshError(_bad_shape(node, needed, lost=True))


def _bad_shape(node: Node, needed: str, lost: bool) -> ReadIssue:
    if node.error:
        return ReadIssue(ReadIssueKind.UNREADABLE, f"{node.name}: {node.error}", node.name)
    found = f"{node.data_type} of shape ({', '.join(map(str, node.shape))})"
    message = f"{node.name} is {found}, but should be integers of shape {needed}"
    return ReadIssue(ReadIssueKind.POINT_SET_SHAPE, message, node.name, lost)
