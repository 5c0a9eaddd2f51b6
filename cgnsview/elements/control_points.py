"""Relates control points, which say where an element's nodes lie, to the standard's nodes of its type."""

from dataclasses import dataclass

import numpy as np

from cgnsview.elements.assignment import assign
from cgnsview.elements.basis import shape_functions
from cgnsview.elements.types import ElementType

# Control points are often typed with six digits.
_TOLERANCE = 1e-5
# Usable point sets of order 4 stay far below this condition number.
_SINGULAR = 1e8


@dataclass(frozen=True, eq=False)
class NodeLayout:
    """`columns[n]` is the stored node that takes the place of the standard's node n.

    `resampling` turns the coordinates of the nodes, taken in that order, into the coordinates of the same
    element at the standard's equispaced nodes. It is None if the control points are those nodes.
    """

    columns: np.ndarray
    resampling: np.ndarray | None


def from_biunit(points: np.ndarray) -> np.ndarray:
    """Convert (n, dimension) reference coordinates from the range -1 to 1 to (n, 3) in the unit cube."""
    return np.pad((points + 1) / 2, ((0, 0), (0, 3 - points.shape[1])))


def lie_outside(element: ElementType, points: np.ndarray) -> np.ndarray:
    """A mask of the (n, 3) `points` that are not in the reference element. NaN is outside."""
    x, y, z = points.T
    with np.errstate(invalid="ignore", over="ignore"):
        margins = [x, y, z, 1 - x, 1 - y, 1 - z]
        if element.shape in ("TRI", "PENTA"):
            margins.append(1 - x - y)
        elif element.shape == "TETRA":
            margins.append(1 - x - y - z)
        elif element.shape == "PYRA":
            margins += [x - z / 2, y - z / 2, 1 - x - z / 2, 1 - y - z / 2]
        return ~(np.min(margins, axis=0) >= -_TOLERANCE)


def node_layout(element: ElementType, points: np.ndarray) -> NodeLayout | None:
    """The layout of one reference point for each node, or None if the points do not define an element."""
    columns = assign(((element.nodes[:, None] - points) ** 2).sum(axis=2))
    if abs(points[columns] - element.nodes).max() <= _TOLERANCE:
        return NodeLayout(columns, None)
    vandermonde = shape_functions(element, points[columns])
    if np.linalg.cond(vandermonde) > _SINGULAR:
        return None
    return NodeLayout(columns, np.linalg.inv(vandermonde))
