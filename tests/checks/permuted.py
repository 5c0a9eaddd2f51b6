"""Small meshes with the corners of their cells permuted, and a judge that uses none of the checker's code.

`python -m tests.checks.permuted` tries every permutation, and 500 for hexahedra. It takes a few minutes.
"""

from collections import Counter
from itertools import permutations, product

import numpy as np

from cgnsview.checks.fixing import apply_fixes
from cgnsview.checks.rule import Severity
from cgnsview.elements.types import element_type
from tests.elements.meshes import Mesh, connectivity

# From the standard's tables, wound outward.
SIDES = {
    "TRI_3": "12 23 31",
    "QUAD_4": "12 23 34 41",
    "TETRA_4": "132 124 234 314",
    "PYRA_5": "1432 125 235 345 415",
    "PENTA_6": "1254 2365 3146 132 456",
    "HEXA_8": "1432 1265 2376 3487 1584 5678",
}
_CUBE = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1), (0.5,) * 3]
# How a square or cube is cut. Corner 9 is the cube's centre.
_CUTS = {
    "TRI_3": "123 134",
    "QUAD_4": "1234",
    "TETRA_4": "1237 1347 1487 1857 1567 1627",
    "PYRA_5": "12349 15629 26739 37849 14859 58769",
    "PENTA_6": "123567 134578",
    "HEXA_8": "12345678",
}


def _loops(text):
    return [[int(digit) - 1 for digit in word] for word in text.split()]


def box_mesh(name, counts=(2, 2, 2), jitter=0.0):
    """Unit squares or cubes, cut into cells of one linear type."""
    element = element_type(name)
    counts = (*counts[:2], counts[2] if element.dimension == 3 else 1)
    origins = np.array(list(product(*map(range, counts))))
    corners = (origins[:, None, None] + np.array(_CUBE)[_loops(_CUTS[name])]).reshape(-1, 3)
    points, ids = np.unique(corners, axis=0, return_inverse=True)
    shifts = np.random.default_rng(0).uniform(-jitter, jitter, points.shape)
    points[:, : element.dimension] += shifts[:, : element.dimension]
    return Mesh(points, {"Cells": (element, ids.reshape(-1, element.node_count))})


def outward_sides(name, cells):
    """Each cell as the set of its directed sides, which is the same however the cell is rotated."""

    def directed(loop):
        return tuple(loop if len(loop) == 2 else np.roll(loop, -np.argmin(loop)))

    return [{directed(cell[side]) for side in _loops(SIDES[name])} for cell in np.asarray(cells)]


def plain_fix(root):
    return apply_fixes(root, lambda finding: finding.fix.safe)


def outcome(name, order, rows=slice(None), **options):
    """What a plain `fix` leaves of a mesh with these rows in this order: "true", "error" or "wrong"."""
    mesh = box_mesh(name, **options)
    true = outward_sides(name, mesh.cells)
    mesh.cells[rows] = mesh.cells[rows][:, order]
    result = plain_fix(mesh.tree())
    assert not result.refused
    if any(finding.severity is Severity.ERROR for finding in result.report.findings):
        return "error"
    cells = np.reshape(connectivity(result.report.root), mesh.cells.shape) - 1
    return "true" if outward_sides(name, cells) == true else "wrong"


def every_order(name):
    return [list(order) for order in permutations(range(element_type(name).node_count))]


def distinct_orders(name):
    """One permutation for each different result, since a cell that is merely rotated is the same cell."""
    orders = every_order(name)
    return list(dict(zip(map(frozenset, outward_sides(name, orders)), orders, strict=True)).values())


def sampled_orders(name, count):
    rng = np.random.default_rng(11)
    return [rng.permutation(element_type(name).node_count).tolist() for _ in range(count)]


if __name__ == "__main__":
    for name in SIDES:
        orders = sampled_orders(name, 500) if name == "HEXA_8" else every_order(name)
        print(name, dict(Counter(outcome(name, order) for order in orders)), flush=True)
