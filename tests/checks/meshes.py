"""Small valid trees to plant errors in. Each has one zone, at `ZONE`."""

import numpy as np

from cgnsview.sids import build
from cgnsview.tree import edits
from cgnsview.tree.place import Place

ZONE = "/Base/Zone"
GRID = f"{ZONE}/GridCoordinates"
WALL = f"{ZONE}/ZoneBC/Wall"

# The three tetrahedra of the standard's examples, and the same as polyhedra.
POINTS = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1], [1.3, 1.3, 0], [0.9, 0.9, 1]]
TETRAHEDRA = [[1, 2, 3, 4], [2, 5, 3, 6], [2, 6, 3, 4]]
FACES = [
    *([1, 3, 2], [1, 2, 4], [2, 3, 4], [3, 1, 4], [2, 3, 5]),
    *([2, 5, 6], [5, 3, 6], [3, 2, 6], [2, 6, 4], [6, 3, 4]),
]
POLYHEDRA = [[1, 2, 3, 4], [5, 6, 7, 8], [-8, 9, 10, -3]]
INNER = (2, 7)
OUTER_FACES = [face for index, face in enumerate(FACES) if index not in INNER]


def lattice(*shape):
    return np.stack(np.meshgrid(*map(np.arange, shape), indexing="ij"), axis=-1).astype(float)


def in_base(zone, cell_dimension=3, physical_dimension=3, *others):
    return build.tree(build.base("Base", cell_dimension, physical_dimension, zone, *others))


def block(*children, shape=(4, 3, 2)):
    return in_base(build.structured_zone("Zone", lattice(*shape), *children), len(shape), len(shape))


def unstructured(*children):
    return in_base(build.unstructured_zone("Zone", POINTS, 3, *children))


def tetrahedra(*children):
    """Cells 1 to 3, their outer faces 4 to 11, and their inner faces 12 and 13."""
    cells, skin = (
        build.section("Cells", "TETRA_4", TETRAHEDRA),
        build.section("Skin", "TRI_3", OUTER_FACES, 4),
    )
    return unstructured(
        cells, skin, build.section("Inner", "TRI_3", [FACES[at] for at in INNER], 12), *children
    )


def mixed(*children):
    rows = [[10, *cell] for cell in TETRAHEDRA]
    return unstructured(build.section("Cells", "MIXED", rows, offsets=[0, 5, 10, 15]), *children)


def polyhedra(*children):
    faces = build.section("Faces", "NGON_n", FACES, 1, range(0, 31, 3))
    return unstructured(faces, build.section("Cells", "NFACE_n", POLYHEDRA, 11, range(0, 13, 4)), *children)


def wall(*children):
    return build.zone_bc(build.bc("Wall", "BCWall", *children))


def value(root, path):
    return Place(root).at(path).node.value


def with_entry(root, path, entry, new):
    return edits.set_entries(root, path, np.array([entry]), np.array([new]))


def assembly():
    """A little of everything: two joined blocks with BCs and fields, and a zone of each unstructured kind."""
    near, far = ([3, 1, 1], [3, 3, 2]), ([1, 1, 1], [1, 3, 2])

    def joined(name, shift, donor, own, other):
        faces = {"I": other, "JMin": ([1, 1, 1], [3, 1, 2]), "JMax": ([1, 3, 1], [3, 3, 2])}
        faces |= {"KMin": ([1, 1, 1], [3, 3, 1]), "KMax": ([1, 1, 2], [3, 3, 2])}
        bcs = [
            build.bc(face, "FamilySpecified", build.point_range(*ends), build.family_name("Walls"))
            for face, ends in faces.items()
        ]
        join = build.connectivity(build.one_to_one("Join", donor, own, other, [1, 2, 3]))
        flow = build.solution(
            "Flow", "CellCenter", build.named("Rind_t", [1, 1, 0, 0, 0, 0]), Density=np.ones((4, 2, 1))
        )
        return build.structured_zone(
            name, lattice(3, 3, 2) + np.array([shift, 0, 0]), build.zone_bc(*bcs), join, flow
        )

    at_faces, flow = build.location("FaceCenter"), build.solution("Flow", Pressure=np.ones(6))
    outer = [index + 1 for index in range(len(FACES)) if index not in INNER]
    kinds = {
        "Tetrahedra": tetrahedra(wall(at_faces, build.point_range(4, 11)), flow),
        "Mixed": mixed(wall(build.point_list(range(1, 7)))),
        "Polyhedra": polyhedra(wall(at_faces, build.point_list(outer))),
    }
    zones = [Place(root).at(ZONE).node.replace(name=name) for name, root in kinds.items()]
    blocks = joined("Left", 0, "Right", near, far), joined("Right", 2, "Left", far, near)
    return build.tree(build.base("Base", 3, 3, *blocks, *zones, build.family("Walls", "BCWall")))
