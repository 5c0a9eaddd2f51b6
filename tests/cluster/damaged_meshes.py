"""Meshes with errors in several ranges of their cells."""

import numpy as np

from cgnsview.sids import build
from cgnsview.tree import edits
from tests.benchmarks import meshes
from tests.checks.meshes import in_base, lattice, value, with_entry

ZONE = "/Base/Zone"
X = f"{ZONE}/GridCoordinates/CoordinateX"
CONNECTIVITY = f"{ZONE}/Cells/ElementConnectivity"


def with_moved_vertices(root):
    x = value(root, X).copy(order="F")
    x.reshape(-1, order="F")[x.size // 7 :: x.size // 3] += 0.3 * np.ptp(x)
    return edits.set_value(root, X, x)


def block(sign=1, shape=(9, 8, 30)):
    density = np.ones(shape)
    density[2, 3, 11], density[4, 4, -2] = np.inf, np.nan
    zone = build.structured_zone(
        "Zone", lattice(*shape) * [sign, 1, 1], build.solution("Flow", Density=density)
    )
    return with_moved_vertices(in_base(zone))


def block_with_rind():
    zone = build.structured_zone("Zone", lattice(9, 8, 30))
    root = edits.set_value(with_moved_vertices(in_base(zone)), ZONE, [[9, 8, 0], [7, 6, 0], [27, 26, 0]])
    return edits.insert(root, f"{ZONE}/GridCoordinates", build.named("Rind_t", [0, 0, 1, 0, 2, 1]))


def tetrahedra():
    return with_moved_vertices(meshes.shuffled(0.0002))


def mixed():
    return with_moved_vertices(meshes.mixed(0.001))


def zero_based():
    root = tetrahedra()
    return edits.set_value(root, CONNECTIVITY, value(root, CONNECTIVITY) - 1)


def wrong_vertex_id():
    return with_entry(tetrahedra(), CONNECTIVITY, 5000, 10**6)


def wrong_offset():
    return with_entry(mixed(), f"{ZONE}/Cells/ElementStartOffset", 900, -5)


def nan_coordinate():
    return with_entry(tetrahedra(), X, 600, np.nan)


def left_handed_block():
    return block(-1)


DIVISIBLE = [block, block_with_rind, left_handed_block, tetrahedra, mixed]
FAULTY_SECTIONS = [zero_based, wrong_vertex_id, wrong_offset]
