"""Small meshes and queries for the tests of the operations on sections and cell types."""

import numpy as np

import cgnsview
from cgnsview.mesh.zones.loading import load_zone, zones
from cgnsview.sids import build
from cgnsview.tree import edits
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from tests.external import gmsh_file
from tests.mesh.helpers import cube

ZONE = "/Base/Zone"


def tree(points, cell_count, *children, dimension=3, version=4.2):
    zone = build.unstructured_zone("Zone", points, cell_count, *children)
    return build.tree(build.base("Base", dimension, 3, zone), version=version)


def box(*children, size=2, version=4.2):
    points, cells = cube(size)
    return tree(points, size**3, build.section("Cells", "HEXA_8", cells), *children, version=version)


def gmsh(name):
    with cgnsview.open(gmsh_file(name)) as document:
        return _in_memory(document.root)


def _in_memory(node):
    value = None if node.data is None else node.data.read()
    return Node(
        node.name, node.label, node.value if node.data_type == "C1" else value, map(_in_memory, node.children)
    )


def mesh(root, index=0):
    return load_zone(zones(root)[index])


def sections(root):
    return [(each.name, each.type_name, each.first, each.last) for each in mesh(root).sections]


def value(root, path):
    return Place(root).at(path if path.startswith("/") else f"{ZONE}/{path}").node.value


def with_field(root, function):
    zone = mesh(root)
    return edits.put(root, zone.path, build.solution("Flow", f=function(zone.points())))


def vertex_bc(name, ids, *children):
    return build.bc(name, "BCWall", build.point_list(np.asarray(ids) + 1), *children)


def bc_data(values):
    data = Node("DirichletData", "BCData_t", None, [build.array("f", values)])
    return Node("Set", "BCDataSet_t", "BCWall", [data])


def faults(root):
    """The rules that find an error or a warning, except for open boundaries."""
    return {each.rule for each in cgnsview.check(root) if each.severity != "note"} - {"uncovered-boundary"}
