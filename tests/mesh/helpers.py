"""Small meshes whose answers can be worked out by hand, and ways to corrupt them."""

import numpy as np

from cgnsview.elements.types import element_type
from cgnsview.mesh.regions.resolve import regions_of
from cgnsview.mesh.regions.surface import surface_of
from cgnsview.mesh.zones.loading import load_zone
from cgnsview.sids import build
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place

HEXA, QUAD = element_type("HEXA_8"), element_type("QUAD_4")


def lattice_points(*shape):
    """Unit spacing, indexed [i, j, k, xyz]."""
    return np.stack(np.meshgrid(*map(np.arange, shape), indexing="ij"), axis=-1).astype(float)


def cube(size=2):
    """The points and 1-based HEXA_8 of size³ unit cubes, i fastest: the standard's example, by default."""
    ids = np.arange(1, (size + 1) ** 3 + 1).reshape((size + 1,) * 3, order="F")
    corners = [ids[i : i + size, j : j + size, k : k + size].ravel("F") for i, j, k in HEXA.nodes.astype(int)]
    return lattice_points(*ids.shape).reshape((-1, 3), order="F"), np.stack(corners, axis=1)


def place_of(zone, *others, version=4.2):
    return Place(build.tree(build.base("Base", 3, 3, zone, *others), version=version)).at(
        f"/Base/{zone.name}"
    )


def unstructured(points, *children, cells=1, version=4.2):
    return load_zone(place_of(build.unstructured_zone("Zone", points, cells, *children), version=version))


def structured(shape, *children):
    return load_zone(place_of(build.structured_zone("Zone", lattice_points(*shape), *children)))


def cube_zone(*children, size=2):
    points, cells = cube(size)
    return unstructured(points, build.section("Cells", "HEXA_8", cells), *children, cells=len(cells))


def lists(name, type_name, rows, first=1, old=False):
    """A MIXED, NGON_n or NFACE_n section, with offsets or in the layout of before version 4."""
    offsets = np.cumsum([0, *map(len, rows)])
    if old and type_name != "MIXED":
        rows = [[len(row), *row] for row in rows]
    section = build.section(name, type_name, np.concatenate(rows), first, offsets)
    return changed(section, ElementStartOffset=None) if old else section


def changed(node, **values):
    """`node` with these children's values replaced, or added as arrays. None removes a child."""
    children = [c.replace(value=values[c.name]) if c.name in values else c for c in node.children]
    children += [build.array(name, value) for name, value in values.items() if node.child(name) is None]
    return node.replace(children=[c for c in children if values.get(c.name, "") is not None])


def as_polyhedra(kind, cells):
    """The faces of fixed cells, each cell's signed face numbers, and each face's two parents from 1."""
    numbers, faces, signed, parents = {}, [], [], []
    for index, cell in enumerate(cells):
        signed.append([])
        for side in kind.sides:
            face = cell[side.nodes].tolist()
            if frozenset(face) in numbers:
                signed[-1].append(-numbers[frozenset(face)])
                parents[numbers[frozenset(face)] - 1][1] = index + 1
            else:
                faces.append(face)
                parents.append([index + 1, 0])
                signed[-1].append(numbers.setdefault(frozenset(face), len(faces)))
    return faces, signed, np.array(parents)


def rind(*planes):
    return Node("Rind", "Rind_t", list(planes))


def loops(surface):
    """Each face as its 1-based vertex ids from the least on, so that only the winding matters."""
    rows = [(surface.vertices[nodes] + 1).tolist() for block in surface.blocks for nodes in block.nodes]
    return sorted(tuple(np.roll(row, -np.argmin(row)).tolist()) for row in rows)


def enclosed(surface):
    """The volume inside flat faces, which is positive if they are wound outward."""
    corners = [surface.points[block.nodes] for block in surface.blocks]
    fans = (face[:, [0, k, k + 1]] for face in corners for k in range(1, face.shape[1] - 1))
    return sum(np.linalg.det(fan).sum() for fan in fans) / 6


def drawn(zone, path):
    """The surface of the one region of a node below the zone."""
    (region,) = regions_of(zone.place.at(path))
    return surface_of(zone, region)


def extent(surface):
    return surface.points.min(axis=0).tolist(), surface.points.max(axis=0).tolist()


def causes(holder):
    return [(issue.cause.value, issue.lost) for issue in holder.issues]
