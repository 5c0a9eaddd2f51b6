"""Zones that touch or overlap, for the tests of interfaces."""

from itertools import permutations, product

import numpy as np

from cgnsview.elements.types import element_type
from cgnsview.sids import build
from cgnsview.tree import edits
from cgnsview.tree.place import Place
from tests.checks.helpers import findings
from tests.checks.meshes import lattice

HEXA = element_type("HEXA_8")
A, B = "/Base/A/ZoneGridConnectivity/ToB", "/Base/B/ZoneGridConnectivity/ToA"
PERIODIC = "GridConnectivityProperty/Periodic"
# The 24 ways to store a right-handed block: for each of x, y and z, the signed index that runs along it.
TURNS = [
    tuple(sign * axis for sign, axis in zip(signs, axes, strict=True))
    for axes in permutations((1, 2, 3))
    for signs in product((1, -1), repeat=3)
    if np.linalg.det(np.eye(3)[np.array(axes) - 1]) * np.prod(signs) > 0
]


def tree(*zones, dimension=3, units=()):
    return build.tree(build.base("Base", dimension, dimension, *zones, *units))


def warped(points):
    """Without any symmetry, so that only one pairing can close."""
    return points + 0.04 * np.sin(1.3 * np.roll(points, 1, axis=-1) + 0.4)


def turned(values, turn):
    """Values indexed [x, y, z], stored as `turn` says."""
    flipped = values[tuple(slice(None, None, np.sign(entry)) for entry in turn)]
    return np.moveaxis(flipped, range(len(turn)), np.abs(turn) - 1)


def index_in(shape, turn, position):
    """The 1-based index, in a block of this `shape` that was then `turned`, of a 0-based position."""
    index = [0] * len(turn)
    for entry, count, at in zip(turn, shape, position, strict=True):
        index[abs(entry) - 1] = at + 1 if entry > 0 else count - at
    return index


def two_blocks(turn=(1, 2, 3), shape=(3, 4, 4), shaped=warped, joined=True):
    """B lies beyond the last i of A, and is stored as `turn`, which is thus the Transform from A."""
    first, step = lattice(*shape), np.eye(len(shape))[0] * (shape[0] - 1)
    far = [count - 1 for count in shape]
    own = [shape[0], *[1] * (len(shape) - 1)], shape
    theirs = index_in(shape, turn, [0] * len(shape)), index_in(shape, turn, [0, *far[1:]])
    back = [0] * len(turn)
    for axis, entry in enumerate(turn, 1):
        back[abs(entry) - 1] = axis * np.sign(entry)
    joins = build.one_to_one("ToB", "B", own, theirs, turn), build.one_to_one("ToA", "A", theirs, own, back)
    parts = [[build.connectivity(join)] if joined else [] for join in joins]
    return tree(
        build.structured_zone("A", shaped(first), *parts[0]),
        build.structured_zone("B", turned(shaped(first + step), turn), *parts[1]),
        dimension=len(shape),
    )


def sector(angle, stored=None, unit="Degree", dimension=3, translation=(0, 0, 0)):
    """A block of `angle` degrees about z that is its own periodic neighbour, as Low and High."""
    shape = (3, 5, 3)[:dimension]
    radius, share, *height = np.moveaxis(lattice(*shape), -1, 0)
    turn = np.radians(angle) * share / 4
    points = np.stack([(2 + radius) * np.cos(turn), (2 + radius) * np.sin(turn), *height], axis=-1)
    points += share[..., None] / 4 * translation[:dimension]
    low, high = (((1, j, 1)[:dimension], (3, j, 3)[:dimension]) for j in (1, 5))
    stored = angle if stored is None else stored

    def side(name, own, theirs, sign):
        angles = (0, 0, sign * stored) if dimension == 3 else (sign * stored, 0)
        motion = build.periodic([0] * dimension, angles, sign * np.array(translation[:dimension]), unit)
        return build.one_to_one(name, "A", own, theirs, None, motion)

    joins = build.connectivity(side("Low", low, high, 1), side("High", high, low, -1))
    return tree(build.structured_zone("A", points, joins), dimension=dimension)


def hexahedra(shape):
    """The 1-based vertex ids of a lattice, and its HEXA_8 indexed [i, j, k, node]."""
    ids = np.arange(1, np.prod(shape) + 1).reshape(shape)
    ni, nj, nk = (count - 1 for count in shape)
    return ids, np.stack([ids[i : i + ni, j : j + nj, k : k + nk] for i, j, k in HEXA.nodes.astype(int)], -1)


def brick(name, points, *children, faces=False):
    """A lattice of points as an unstructured zone. With `faces`, its two i sides follow as QUAD_4."""
    _, cells = hexahedra(points.shape[:-1])
    sections = [build.section("Cells", "HEXA_8", cells)]
    if faces:
        quads = [cells[layer][..., HEXA.faces[face].nodes] for layer, face in ((0, 4), (-1, 2))]
        sections.append(build.section("Ends", "QUAD_4", quads, cells.size // 8 + 1))
    return build.unstructured_zone(name, points.reshape(-1, 3), cells.size // 8, *sections, *children)


def listed(name, donor, own, theirs, location="Vertex", *children):
    lists = build.point_list(own), build.point_list(theirs, "PointListDonor")
    join = build.general_connectivity(
        name, donor, "Abutting1to1", build.location(location), *lists, *children
    )
    return build.connectivity(join)


def two_bricks(location="Vertex", hybrid=False):
    """Zones of 2×3×3 cells joined by lists. If `hybrid`, A is structured."""
    shape = (3, 4, 4)
    first, second = warped(lattice(*shape)), warped(lattice(*shape) + np.array([2, 0, 0]))
    ids, _ = hexahedra(shape)
    own, theirs = (
        (ids[-1].ravel(), ids[0].ravel()) if location == "Vertex" else (np.arange(28, 37), np.arange(19, 28))
    )
    if hybrid:
        count = 4 if location == "Vertex" else 3
        own = np.indices((1, count, count)).reshape(3, -1) + np.array([[3], [1], [1]])
        one = build.structured_zone(
            "A", first, listed("ToB", "B", own, theirs, location.replace("Face", "IFace"))
        )
    else:
        one = brick("A", first, listed("ToB", "B", own, theirs, location), faces=True)
    return tree(one, brick("B", second, listed("ToA", "A", theirs, own, location), faces=True))


def interpolated(own, cells, values=None, kind="Overset", *children):
    """The interface ToB. `own` and `cells` are (n, index dimension), and `values` (n, cell dimension)."""
    parts = [build.point_list(np.transpose(own)), build.point_list(np.transpose(cells), "CellListDonor")]
    parts += [] if values is None else [build.array("InterpolantsDonor", np.transpose(values).astype(float))]
    return build.general_connectivity("ToB", "B", kind, *parts, *children)


def value(root, path):
    return Place(root).at(path).node.value.tolist()


def issues(root):
    """These zones have no BCs, which is not what is tested here."""
    return [finding.rule for finding in findings(root) if finding.rule != "uncovered-boundary"]


def without_coordinates(root):
    return edits.remove(edits.remove(root, "/Base/A/GridCoordinates"), "/Base/B/GridCoordinates")
