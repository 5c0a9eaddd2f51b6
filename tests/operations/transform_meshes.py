"""Small meshes for the tests of the Transform operations."""

import numpy as np

import cgnsview
from cgnsview.mesh.zones.loading import load_zone
from cgnsview.sids import build
from cgnsview.tree.place import Place
from tests import official_library

ZONE = "/Base/Block"


def lattice(*axes):
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).astype(float)


def side_bcs(shape, **types):
    """BCs on the sides of a block, named like `imin`."""
    bcs = []
    for name, bc_type in types.items():
        begin, end, axis = [1] * len(shape), list(shape), "ijk".index(name[0])
        begin[axis] = end[axis] = 1 if name.endswith("min") else shape[axis]
        bcs.append(build.bc(name, bc_type, build.point_range(begin, end)))
    return bcs


def box(*children, base=(), bcs=None):
    """A block from (0, 0, 0) to (4, 2, 2), with a symmetry plane at x = 0."""
    walls = dict.fromkeys(("imax", "jmin", "jmax", "kmin", "kmax"), "BCWall")
    bcs = side_bcs((5, 3, 3), imin="BCSymmetryPlane", **walls) if bcs is None else bcs
    points = lattice(range(5), range(3), range(3))
    zone = build.structured_zone("Block", points, build.zone_bc(*bcs), *children)
    return build.tree(build.base("Base", 3, 3, zone, *base))


def sector(degrees=45, unit="Radian", sign=1):
    """A part of a ring about z, which is periodic in j."""
    radius, angle, z = np.moveaxis(
        lattice([1, 1.5, 2], np.radians(np.linspace(0, degrees, 5)), [0, 1]), -1, 0
    )
    points = np.stack([radius * np.cos(angle), radius * np.sin(angle), z], axis=-1)
    low, high = ((1, 1, 1), (3, 1, 2)), ((1, 5, 1), (3, 5, 2))
    turn = sign * (degrees if unit == "Degree" else np.radians(degrees))
    interfaces = [
        build.one_to_one(name, "Block", *ranges, (1, 2, 3), build.periodic(angle=(0, 0, by), angle_unit=unit))
        for name, ranges, by in (("Low", (low, high), turn), ("High", (high, low), -turn))
    ]
    bcs = side_bcs((3, 5, 2), imin="BCWall", imax="BCWall", kmin="BCInflow", kmax="BCOutflow")
    zone = build.structured_zone("Block", points, build.zone_bc(*bcs), build.connectivity(*interfaces))
    return build.tree(build.base("Base", 3, 3, zone))


def value(root, path):
    return Place(root).at(path).node.value


def points_of(root, path=ZONE):
    return load_zone(Place(root).at(path)).points()


def problems(root, folder):
    """The errors and warnings of the saved tree, and the official library's refusal."""
    with cgnsview.Document(root) as document:
        document.save(folder / "result.cgns")
    with cgnsview.open(folder / "result.cgns") as document:
        found = [f"{f.rule} {f.path}: {f.message}" for f in cgnsview.check(document) if f.severity != "note"]
    return found + list(filter(None, [official_library.refusal(folder / "result.cgns")]))
