"""For each operation, meshes of any size on which it has work to do."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from cgnsview.elements.types import element_type
from cgnsview.mesh.zones.loading import load_zone
from cgnsview.operations.registry import operation_named
from cgnsview.sids import build
from cgnsview.tree import edits
from cgnsview.tree.place import Place
from tests.benchmarks.meshes import ENDS, curved, many, polyhedra, tetrahedra

# Stands for the path of a file that holds the same mesh.
SAME_MESH = "the same mesh"


def _box(cells, dimension):
    """A flat block with a field, so that its sides meet their mirror images and rotated copies."""
    size = 2 * max(1, round(cells ** (1 / dimension) / 2)) + 1
    points = np.stack(np.meshgrid(*[np.linspace(0, 1, size)] * dimension, indexing="ij"), axis=-1)
    bcs = []
    for axis, end in ENDS[: 2 * dimension]:
        begin, stop = [1] * dimension, [size] * dimension
        begin[axis] = stop[axis] = size if end else 1
        name = "IJK"[axis] + ("min", "max")[end]
        bcs.append(build.bc(name, "BCSymmetryPlane", build.point_range(begin, stop)))
    flow = build.solution("Flow", Density=1 + points[..., 0])
    zone = build.structured_zone("Zone", points, build.zone_bc(*bcs), flow)
    return build.tree(build.base("Base", dimension, dimension, build.data_class(), build.units(), zone))


def cube(scale):
    return _box(8e6 * scale, 3)


def square(scale):
    return _box(1e6 * scale, 2)


def lobatto(scale):
    root = curved(scale)
    count = round(int(Place(root).at("/Base/Zone").node.value.flat[1]) ** (1 / 3))
    within = np.array([0, 1 - 0.2**0.5, 1 + 0.2**0.5]) / 2
    steps = np.append(np.arange(count)[:, None] + within, count) / count
    points = np.stack(np.meshgrid(steps, steps, steps, indexing="ij"), axis=-1).reshape((-1, 3), order="F")
    return edits.put(root, "/Base/Zone", build.grid(points))


def serendipity(scale):
    root = operation_named("set_order").run(curved(10 * scale), order=2).root
    cells = Place(root).at("/Base/Zone/Cells/ElementConnectivity").node.value.reshape(-1, 27)
    return edits.put(root, "/Base/Zone", build.section("Cells", "HEXA_20", cells[:, :20]))


def edges_first(scale):
    root = tetrahedra(scale)
    cells = Place(root).at("/Base/Zone/Cells/ElementConnectivity").node.value.reshape(-1, 4)
    bars = cells[::100, :2]
    root = edits.put(root, "/Base/Zone", build.section("Cells", "TETRA_4", cells, len(bars) + 1))
    return edits.insert(root, "/Base/Zone", build.section("Edges", "BAR_2", bars), 0)


def mixed(scale):
    """Hexahedra, of which every second one is cut into two prisms."""
    root = operation_named("to_unstructured").run(_without_bcs(cube(scale))).root
    zone = Place(root).at("/Base/Zone")
    pairs = load_zone(zone).cell_blocks[0].nodes.reshape(-1, 16) + 1
    hexahedron, prism = (np.full((len(pairs), 1), element_type(name).code) for name in ("HEXA_8", "PENTA_6"))
    halves = pairs[:, [8, 9, 10, 12, 13, 14]], pairs[:, [8, 10, 11, 12, 14, 15]]
    stream = np.hstack([hexahedron, pairs[:, :8], prism, halves[0], prism, halves[1]])
    offsets = np.cumsum([0, *[9, 7, 7] * len(pairs)])
    cells = build.section("Cells", "MIXED", stream.ravel(), 1, offsets)
    new = build.unstructured_zone("Zone", load_zone(zone).points(), 3 * len(pairs), cells)
    return edits.replace(root, zone.path, new)


def _without_bcs(root):
    for zone in Place(root).at("/Base").children("Zone_t"):
        root = edits.remove(root, f"{zone.path}/ZoneBC") if zone.child("ZoneBC") else root
    return root


@dataclass(frozen=True)
class Case:
    operation: str
    mesh: Callable
    arguments: dict = field(default_factory=dict)
    # What prepares the mesh: functions of the root, or operations with their arguments.
    before: tuple = ()

    def input(self, scale):
        root = self.mesh(scale)
        for step in self.before:
            root = step(root) if callable(step) else operation_named(step[0]).run(root, **step[1]).root
        return root


_ON_BLOCKS = {
    "scale": {"factor": 0.001},
    "to_unit": {"unit": "Inch"},
    "translate": {"shift": (1, 2, 3)},
    "rotate": {"axis": "z", "degrees": 30},
    "mirror": {"axis": "x"},
    "add_mirror_image": {"axis": "x"},
    "add_rotated_copies": {"axis": "z", "degrees": 90},
    "coarsen": {},
    "to_unstructured": {},
    "combine_files": {"files": SAME_MESH},
    "extract": {"boundary": "I*"},
}
CASES = [
    *(Case(name, mesh, arguments) for name, arguments in _ON_BLOCKS.items() for mesh in (cube, many)),
    Case("mirror", tetrahedra, {"axis": "x"}),
    Case("extrude", square, {"layers": 4}),
    Case("extrude", square, {"layers": 4}, (("to_unstructured", {}),)),
    Case("merge_zones", cube, {}, (("add_mirror_image", {"axis": "x"}),)),
    Case("merge_zones", many),
    Case("extract", many, {"zones": "Block_*_0"}),
    Case("split_mixed", mixed),
    Case("join_sections", mixed, {}, (("split_mixed", {}),)),
    Case("cells_first", edges_first),
    Case("drop_stray_sections", edges_first),
    Case("to_polyhedra", tetrahedra),
    Case("to_polyhedra", many, {}, (("to_unstructured", {}),)),
    Case("to_standard_cells", polyhedra),
    Case("set_order", tetrahedra, {"order": 2}),
    Case("set_order", curved, {"order": 1}),
    Case("complete_serendipity", serendipity),
    Case("to_equispaced", lobatto),
    Case("set_bc_types", many, {"types": {"I*": "BCWallViscous"}}),
    *(
        Case("cover", mesh, {"name": "Rest", "bc_type": "BCWall"}, (_without_bcs,))
        for mesh in (tetrahedra, many)
    ),
    *(
        Case("find_periodic", mesh, {"shift": (0, 1, 0)}, (_without_bcs,))
        for mesh in (cube, tetrahedra, many)
    ),
    Case("face_bcs", tetrahedra),
    Case("section_per_boundary", tetrahedra),
    Case("bcs_from_sections", tetrahedra, {}, (("section_per_boundary", {}), _without_bcs)),
    Case("types_to_families", many),
    Case("types_from_families", many, {}, (("types_to_families", {}),)),
]
