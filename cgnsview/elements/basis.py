"""Lagrange shape functions of all element types, and their gradients.

On a face, an element's functions equal those of the face type, so neighbours meet without gaps. Complete
types use the usual polynomial spaces, and pyramids use the rational space that is polynomial on every face.
An incomplete (serendipity) type is the complete type with its missing nodes interpolated.
"""

from functools import cache
from itertools import product

import numpy as np

from cgnsview.elements.quadrature import gauss_rule
from cgnsview.elements.types import ElementType


def shape_functions(element: ElementType, points: np.ndarray) -> np.ndarray:
    """The weight of each node at each of the reference `points` (p, 3): (p, node_count)."""
    return _monomials(element, _as_points(points)) @ _coefficients(element)


def shape_gradients(element: ElementType, points: np.ndarray) -> np.ndarray:
    """The derivatives along the reference axes: (p, node_count, dimension).

    At a pyramid's apex the derivatives depend on the direction of approach, and the limit along the pyramid's
    axis is used.
    """
    points = _as_points(points)
    gradients = np.empty((len(points), element.node_count, element.dimension))
    for axis in range(element.dimension):
        gradients[:, :, axis] = _monomial_derivatives(element, points, axis) @ _coefficients(element)
    return gradients


@cache
def corner_weights(element: ElementType) -> np.ndarray:
    """The matrix (node_count, corner_count) that places the nodes of a straight-sided element."""
    return shape_functions(element.linear, element.nodes)


def _as_points(points: np.ndarray) -> np.ndarray:
    points = np.atleast_2d(np.asarray(points, float))
    return np.pad(points, ((0, 0), (0, 3 - points.shape[1]))) if points.shape[1] < 3 else points


@cache
def _exponents(element: ElementType) -> np.ndarray:
    """The monomials that span the complete type's space, (n, 3), by rising degree."""
    order = element.order
    belongs = {
        "TRI": lambda i, j, k: i + j <= order,
        "PENTA": lambda i, j, k: i + j <= order,
        "TETRA": lambda i, j, k: i + j + k <= order,
        "PYRA": lambda i, j, k: max(i, j) <= k,
    }.get(element.shape, lambda i, j, k: True)
    ranges = [range(order + 1 if axis < element.dimension else 1) for axis in range(3)]
    exponents = np.array([powers for powers in product(*ranges) if belongs(*powers)])
    return exponents[np.argsort(_degrees(element, exponents), kind="stable")]


def _degrees(element: ElementType, exponents: np.ndarray) -> np.ndarray:
    i, j, k = exponents.T
    return np.maximum(i + j, k) if element.shape == "PYRA" else i + j + k


def _variables(element: ElementType, points: np.ndarray) -> np.ndarray:
    """Centred coordinates. A pyramid uses the position in its layer and the depth below the apex."""
    variables = 2 * points - 1
    if element.shape == "PYRA":
        depth = 1 - points[:, 2:]
        across = np.divide(variables[:, :2], depth, out=np.zeros((len(points), 2)), where=abs(depth) > 1e-12)
        return np.hstack([across, depth])
    return variables


def _powers(variables: np.ndarray, exponents: np.ndarray) -> np.ndarray:
    # A negative exponent comes only from differentiating a constant, and is multiplied by zero.
    exponents = np.maximum(exponents, 0)
    table = variables[:, :, None] ** np.arange(exponents.max() + 1)
    return table[:, 0, exponents[:, 0]] * table[:, 1, exponents[:, 1]] * table[:, 2, exponents[:, 2]]


def _monomials(element: ElementType, points: np.ndarray) -> np.ndarray:
    return _powers(_variables(element, points), _exponents(element))


def _monomial_derivatives(element: ElementType, points: np.ndarray, axis: int) -> np.ndarray:
    exponents = _exponents(element)
    factors, lowered = 2 * exponents[:, axis], exponents.copy()
    lowered[:, axis] -= 1
    if element.shape == "PYRA" and axis < 2:
        lowered[:, 2] -= 1
    elif element.shape == "PYRA":
        factors = exponents[:, 0] + exponents[:, 1] - exponents[:, 2]
    return factors * _powers(_variables(element, points), lowered)


@cache
def _coefficients(element: ElementType) -> np.ndarray:
    """The monomial coefficients of each shape function."""
    if element.complete:
        return np.linalg.inv(_monomials(element, element.nodes))
    return _coefficients(element.completed) @ _completion(element)


@cache
def _completion(element: ElementType) -> np.ndarray:
    """The matrix that gives all the nodes of the complete type from those of an incomplete one."""
    full = element.completed
    weights = np.eye(full.node_count, element.node_count)
    known = element.node_count
    if element.dimension == 3:
        # Each face is completed from its own nodes only, so that the neighbouring cell gets the same surface.
        for face, full_face in zip(element.faces, full.faces, strict=True):
            weights[full_face.nodes] = shape_functions(face.type, full_face.type.nodes) @ weights[face.nodes]
            known = max(known, full_face.nodes.max() + 1)
    return _fill_smoothly(full, weights, known)


def _fill_smoothly(full: ElementType, weights: np.ndarray, known: int) -> np.ndarray:
    """Choose the rows from `known` on to minimise the high-degree terms, starting with the highest degree.

    This gives the serendipity elements where those exist, keeps every symmetry of the shape, and reproduces
    any quadratic map exactly.
    """
    points, point_weights = gauss_rule(full.shape, full.dimension, full.order + 2)
    # The monomials are sorted by degree, so the R of a QR splits a function into orthogonal parts by degree.
    triangle = np.linalg.qr(_monomials(full, points) * np.sqrt(point_weights)[:, None], mode="r")
    parts, degrees = triangle @ _coefficients(full), _degrees(full, _exponents(full))
    null_space = np.eye(full.node_count)[:, known:]
    for degree in range(degrees.max(), 0, -1):
        if not null_space.shape[1]:
            break
        part = parts[degrees == degree]
        left, sizes, right = np.linalg.svd(part @ null_space)
        rank = int((sizes > 1e-9).sum())
        inverse = (right[:rank].T / sizes[:rank]) @ left[:, :rank].T
        weights = weights - null_space @ inverse @ part @ weights
        null_space = null_space @ right[rank:].T
    return weights
