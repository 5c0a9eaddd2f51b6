"""Detects and resamples Gauss-Lobatto node spacing, which spectral codes store in equispaced types."""

from functools import cache

import numpy as np

from cgnsview.elements.basis import shape_functions
from cgnsview.elements.types import ElementType

# The first inner Gauss-Lobatto point of the unit interval, by order.
_FIRST_LOBATTO = {3: (1 - np.sqrt(1 / 5)) / 2, 4: (1 - np.sqrt(3 / 7)) / 2}


def equispaced(element: ElementType, coordinates: np.ndarray) -> np.ndarray:
    """Resample the elements that have Gauss-Lobatto spacing to equispaced nodes, keeping their shape."""
    if element.order not in _FIRST_LOBATTO or element.shape not in ("BAR", "QUAD", "HEXA"):
        return coordinates
    chosen = has_lobatto_spacing(element, coordinates)
    if not chosen.any():
        return coordinates
    result = coordinates.astype(float)
    origins = result[chosen, :1]
    result[chosen] = origins + _resampling(element) @ (result[chosen] - origins)
    return result


def has_lobatto_spacing(element: ElementType, coordinates: np.ndarray) -> np.ndarray:
    """Whether both end segments of every edge are closer to Gauss-Lobatto spacing than to equal spacing."""
    first, equal = _FIRST_LOBATTO[element.order], 1 / element.order
    chosen = np.arange(len(coordinates))
    for edge in element.edges:
        along = coordinates[chosen[:, None], [edge.nodes[0], *edge.nodes[2:], edge.nodes[1]]]
        steps = np.linalg.norm(np.diff(along, axis=1), axis=2)
        lengths = steps.sum(axis=1, keepdims=True)
        chosen = chosen[
            (abs(steps[:, [0, -1]] - first * lengths) <= (equal - first) / 2 * lengths).all(axis=1)
        ]
    return np.bincount(chosen, minlength=len(coordinates)) > 0


def lobatto_resampling(element: ElementType) -> np.ndarray | None:
    """The matrix from values at Gauss-Lobatto nodes to values at the equispaced nodes.

    It is None for pyramids and for quartic types with triangles, where several families of nodes are in use.
    """
    has_triangles = element.shape in ("TRI", "TETRA", "PENTA")
    return None if element.shape == "PYRA" or (has_triangles and element.order > 3) else _resampling(element)


@cache
def _resampling(element: ElementType) -> np.ndarray:
    first, equal = _FIRST_LOBATTO[element.order], 1 / element.order
    moved = np.interp(element.nodes, [0, equal, 1 - equal, 1], [0, first, 1 - first, 1])
    # The middle node of a cubic triangle stays at its centre.
    axes = {"TRI": 2, "PENTA": 2, "TETRA": 3}.get(element.shape, 0)
    if axes:
        shares = np.column_stack([element.nodes[:, :axes], 1 - element.nodes[:, :axes].sum(axis=1)])
        central = (shares > 1e-9).sum(axis=1) > 2
        moved[central, :axes] = element.nodes[central, :axes]
    return np.linalg.inv(shape_functions(element, moved))
