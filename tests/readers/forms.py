"""One small box in many forms, each of which some reader takes badly.

python -m tests.readers.forms FOLDER        writes them, for `python -m tests.readers.sweep --folder FOLDER`
"""

import sys
from functools import reduce
from pathlib import Path

import numpy as np

from cgnsview.document import Document
from cgnsview.mesh.edits.layout_conversion import convert_indices, convert_layout
from cgnsview.mesh.zones.loading import load_zone, zones
from cgnsview.operations.registry import operation_named
from cgnsview.sids import build
from cgnsview.tree import edits
from cgnsview.tree.place import Place

ZONE = "/Base/Zone"
INLET = f"{ZONE}/ZoneBC/Inlet"


def _points(*shape):
    return np.moveaxis(np.indices(shape), 0, -1).astype(float) + 1


def _bc(name, *children):
    return build.bc(name, "FamilySpecified", *children, build.family_name(name))


def _tree(*zone_nodes, dimensions=(3, 3)):
    families = [build.family("Inlet", "BCInflow"), build.family("Floor", "BCWall")]
    return build.tree(build.base("Base", *dimensions, *zone_nodes, *families), version=3.3)


def block(*inlet, name="Zone", points=None):
    bcs = build.zone_bc(
        _bc("Inlet", *inlet or [build.point_range((1, 1, 1), (1, 3, 3))]),
        _bc("Floor", build.point_range((1, 1, 1), (4, 3, 1))),
    )
    return _tree(build.structured_zone(name, _points(4, 3, 3) if points is None else points, bcs))


def plane():
    bcs = build.zone_bc(_bc("Inlet", build.point_range((1, 1), (1, 3))))
    return _tree(build.structured_zone("Zone", _points(4, 3), bcs), dimensions=(2, 2))


def two_blocks():
    high, low = [(4, 1, 1), (4, 3, 3)], [(1, 1, 1), (1, 3, 3)]
    join = build.connectivity(build.one_to_one("Join", "Zone", low, high, (1, 2, 3)))
    root = edits.put(
        block(), ZONE, build.connectivity(build.one_to_one("Join", "Next", high, low, (1, 2, 3)))
    )
    return edits.put(
        root, "/Base", build.structured_zone("Next", _points(4, 3, 3) + np.array([3, 0, 0]), join)
    )


def run(root, operation, **arguments):
    return operation_named(operation).run(root, **arguments).root


def hexahedra():
    """The cells are the elements 1 to 12, the faces of Inlet 13 to 16, and those of Floor 17 to 22."""
    return run(block(), "to_unstructured")


def polyhedra():
    return run(hexahedra(), "to_polyhedra")


def with_inlet(*children, root=None):
    return edits.replace(root or hexahedra(), INLET, _bc("Inlet", *children))


def with_section(type_name, vertices):
    return edits.put(hexahedra(), ZONE, build.section("Extra", type_name, vertices, 23))


def stamped(root, version):
    return edits.put(root, "/", build.library_version(version))


def mixed(faces_first=False, joined=False):
    """The form of `hexahedra` with MIXED sections, in the CGNS 4 layout."""
    root = hexahedra()
    parts = []
    for section in Place(root).at(ZONE).children("Elements_t"):
        code = section.node.value[0]
        rows = section.node.child("ElementConnectivity").value.reshape(-1, 8 if not parts else 4)
        parts.append((section.node.name, [[code, *row] for row in rows]))
        root = edits.remove(root, section.path)
    if joined:
        parts = [("All", [row for _, rows in parts for row in rows])]
    if faces_first:
        parts = [*parts[1:], parts[0]]
        for name, limits in {"Inlet": (1, 4), "Floor": (5, 10)}.items():
            root = edits.put(root, f"{ZONE}/ZoneBC/{name}", build.point_range(*limits))
    first = 1
    for name, rows in parts:
        offsets = np.cumsum([0, *map(len, rows)])
        root = edits.put(root, ZONE, build.section(name, "MIXED", np.concatenate(rows), first, offsets))
        first += len(rows)
    return stamped(root, 4.2)


def with_grid(root, **arrays):
    grid = Place(root).at(f"{ZONE}/GridCoordinates").node
    x, y, z = (array.value for array in grid.labelled("DataArray_t"))
    children = [build.array(f"Coordinate{name}", values(x, y, z)) for name, values in arrays.items()]
    return edits.put(root, ZONE, grid.replace(children=children))


def with_second_base(root):
    return edits.put(root, "/", Place(block()).at("/Base").node.replace(name="Other"))


def vertex_inlet(root):
    ids = np.flatnonzero(load_zone(zones(root)[0]).points()[:, 0] == 1) + 1
    return with_inlet(build.point_list(ids), root=root)


def without_families(root):
    paths = ["/Base/Inlet", "/Base/Floor"]
    return reduce(edits.remove, paths, root)


def plain_bcs(root):
    root = without_families(run(root, "types_from_families"))
    return reduce(edits.remove, [f"{ZONE}/ZoneBC/{name}/FamilyName" for name in ("Inlet", "Floor")], root)


def inverted():
    path = Place(root := hexahedra()).at(ZONE).children("Elements_t")[0].path + "/ElementConnectivity"
    cells = Place(root).at(path).node.value.reshape(-1, 8).copy()
    cells[5] = np.roll(cells[5], 4)
    return edits.set_value(root, path, cells.ravel())


def with_flow(root, location):
    zone = load_zone(zones(root)[0])
    count = zone.vertex_count if location == "Vertex" else zone.cell_count
    return edits.put(root, ZONE, build.solution("Flow", location, Density=np.ones(count)))


def parents_only():
    """Polyhedra without NFACE_n, which only the ParentElements of their faces define."""
    root = run(polyhedra(), "join_sections", elements="faces")
    zone = Place(root).at(ZONE)
    faces, cells = sorted(zone.children("Elements_t"), key=lambda each: each.node.value[0])
    root = convert_layout(root, 4)
    signed = Place(root).at(cells.path).node.child("ElementConnectivity").value
    first_face, last_face = faces.node.child("ElementRange").value
    parents = np.zeros((last_face - first_face + 1, 2), "i4")
    parents[abs(signed) - first_face, (signed < 0).astype(int)] = np.arange(len(signed)) // 6 + last_face + 1
    return edits.put(edits.remove(root, cells.path), faces.path, build.array("ParentElements", parents))


def with_rind():
    root = block()
    grid = build.grid(_points(6, 5, 5) - 1, build.named("Rind_t", np.ones(6, "i4")).replace(name="Rind"))
    return edits.put(root, ZONE, grid)


def quadrilaterals():
    return run(plane(), "to_unstructured")


def periodic_by_faces():
    return run(polyhedra(), "find_periodic", shift=(0, 2, 0))


def sector():
    radius, step, z = np.moveaxis(_points(4, 3, 3), -1, 0)
    angle = np.radians(20 * step)
    root = block(points=np.stack([radius * np.cos(angle), radius * np.sin(angle), z], axis=-1))
    return run(run(root, "find_periodic", degrees=40), "to_unstructured")


def sector_with_faces():
    root = sector()
    for interface in Place(root).at(f"{ZONE}/ZoneGridConnectivity").children():
        bc = build.bc(interface.node.name, "BCNeumann", interface.node.child("PointList"))
        root = edits.put(root, f"{ZONE}/ZoneBC", bc)
    return run(root, "face_bcs")


_AT_FACES = build.location("FaceCenter")

FORMS = {
    "block": block,
    "block-face-range": lambda: block(build.point_range((1, 1, 1), (1, 2, 2)), build.location("IFaceCenter")),
    "block-backward-range": lambda: block(build.point_range((1, 3, 1), (1, 1, 3))),
    "block-vertex-list": lambda: block(build.point_list(np.indices((1, 3, 3)).reshape(3, -1) + 1)),
    "block-corner-list": lambda: block(build.point_list([[1], [1], [1]])),
    "block-left-handed": lambda: block(points=_points(4, 3, 3) * [1, 1, -1]),
    "block-plain-bcs": lambda: plain_bcs(block()),
    "two-blocks": two_blocks,
    "two-zones": lambda: run(two_blocks(), "to_unstructured"),
    "two-polyhedral-zones": lambda: run(run(two_blocks(), "to_unstructured"), "to_polyhedra"),
    "two-bases": lambda: with_second_base(hexahedra()),
    "empty-first-base": lambda: edits.insert(hexahedra(), "/", build.base("A", 3, 3), 1),
    "bases-out-of-name-order": lambda: edits.put(hexahedra(), "/", build.base("A", 3, 3)),
    "plane": plane,
    "plane-three-rows": lambda: with_inlet(build.point_range((1, 1, 1), (1, 3, 1)), root=plane()),
    "periodic-rotation": sector,
    "periodic-rotation-faces": sector_with_faces,
    "quadrilaterals": quadrilaterals,
    "edges-at-face-center": lambda: edits.put(quadrilaterals(), INLET, _AT_FACES),
    "plane-vertex-list": lambda: vertex_inlet(quadrilaterals()),
    "polygons-layout-4": lambda: convert_layout(run(quadrilaterals(), "to_polyhedra"), 4),
    "parents-only": parents_only,
    "block-rind": with_rind,
    "polyhedra-periodic": periodic_by_faces,
    "polyhedra-cells-first": lambda: convert_layout(run(polyhedra(), "cells_first"), 4),
    "absent-donor": lambda: edits.remove(run(two_blocks(), "to_unstructured"), "/Base/Next"),
    "mixed-part-of-section": lambda: with_inlet(
        build.point_range(14, 15), _AT_FACES, root=convert_layout(mixed(), 3)
    ),
    "mixed-face-list": lambda: with_inlet(
        build.point_list([16, 13]), _AT_FACES, root=convert_layout(mixed(), 3)
    ),
    "backward-face-range": lambda: with_inlet(build.point_range(16, 13), _AT_FACES),
    "block-face-list": lambda: block(
        build.point_list([[1, 1], [1, 2], [1, 2]]), build.location("IFaceCenter")
    ),
    "block-z-y-x": lambda: with_grid(block(), Z=lambda x, y, z: z, Y=lambda x, y, z: y, X=lambda x, y, z: x),
    "plane-in-space": lambda: _tree(
        build.structured_zone("Zone", _points(4, 3, 1)[:, :, 0]), dimensions=(2, 3)
    ),
    "line": lambda: _tree(build.structured_zone("Zone", _points(4)), dimensions=(1, 1)),
    "quartic-plane": lambda: run(quadrilaterals(), "set_order", order=4),
    "cell-group": lambda: with_inlet(build.point_range(1, 6), build.location("CellCenter")),
    "no-zone": _tree,
    "two-grids": lambda: edits.insert(
        hexahedra(), ZONE, build.grid(2 * _points(4, 3, 3).reshape(-1, 3, order="F"), name="Moved"), 0
    ),
    "polygons": lambda: run(run(plane(), "to_unstructured"), "to_polyhedra"),
    "surface-in-3d-base": lambda: edits.set_value(
        run(hexahedra(), "extract", boundary=["Floor"]), "/Base", np.array([3, 3], "i4")
    ),
    "hexahedra": hexahedra,
    "hexahedra-64-bit": lambda: convert_indices(hexahedra(), "I8"),
    "version-4": lambda: stamped(hexahedra(), 4.5),
    "version-5": lambda: stamped(hexahedra(), 5.0),
    "version-1": lambda: stamped(hexahedra(), 1.2),
    "plain-bcs": lambda: plain_bcs(hexahedra()),
    "missing-families": lambda: without_families(hexahedra()),
    "family-path": lambda: edits.set_value(hexahedra(), f"{INLET}/FamilyName", "/Base/Inlet"),
    "face-list": lambda: with_inlet(build.point_list([16, 13, 14]), _AT_FACES),
    "element-list": lambda: with_inlet(build.point_list([13, 14, 15], "ElementList")),
    "element-list-at-faces": lambda: with_inlet(build.point_list([13, 14, 15], "ElementList"), _AT_FACES),
    "element-range": lambda: with_inlet(build.point_range(13, 16, "ElementRange")),
    "faces-at-cell-center": lambda: with_inlet(build.point_range(13, 16), build.location("CellCenter")),
    "faces-without-location": lambda: with_inlet(build.point_range(13, 16)),
    "vertex-list": lambda: vertex_inlet(hexahedra()),
    "vertex-range": lambda: with_inlet(build.point_range(25, 36)),
    "overlapping-bcs": lambda: with_inlet(build.point_range(13, 18), _AT_FACES),
    "lines": lambda: with_section("BAR_2", [1, 2]),
    "points": lambda: with_section("NODE", [1]),
    "mixed": mixed,
    "mixed-layout-3": lambda: convert_layout(mixed(), 3),
    "mixed-layout-3-64-bit": lambda: convert_indices(convert_layout(mixed(), 3), "I8"),
    "mixed-64-bit": lambda: convert_indices(mixed(), "I8"),
    "mixed-offsets-3.3": lambda: stamped(mixed(), 3.3),
    "mixed-offsets-3.3-64-bit": lambda: convert_indices(stamped(mixed(), 3.3), "I8"),
    "mixed-offsets-3.4-64-bit": lambda: convert_indices(stamped(mixed(), 3.4), "I8"),
    "mixed-no-offsets-3.4": lambda: stamped(convert_layout(mixed(), 3), 3.4),
    "mixed-no-offsets-3.42": lambda: stamped(convert_layout(mixed(), 3), 3.42),
    "mixed-no-offsets-4": lambda: stamped(convert_layout(mixed(), 3), 4.2),
    "mixed-faces-first": lambda: convert_layout(mixed(faces_first=True), 3),
    "mixed-cells-and-faces": lambda: convert_layout(mixed(joined=True), 3),
    "polyhedra": lambda: convert_layout(polyhedra(), 4),
    "polyhedra-layout-3": polyhedra,
    "polyhedra-layout-3-no-bcs": lambda: edits.remove(polyhedra(), f"{ZONE}/ZoneBC"),
    "polyhedra-64-bit": lambda: convert_indices(polyhedra(), "I8"),
    "polyhedra-offsets-3.3": lambda: stamped(convert_layout(polyhedra(), 4), 3.3),
    "polyhedra-offsets-3.4": lambda: stamped(convert_layout(polyhedra(), 4), 3.4),
    "polyhedra-no-offsets-3.4": lambda: stamped(polyhedra(), 3.4),
    "polyhedra-vertex-list": lambda: vertex_inlet(polyhedra()),
    "quadratic": lambda: run(hexahedra(), "set_order", order=2),
    "cubic": lambda: run(hexahedra(), "set_order", order=3),
    "quartic": lambda: run(hexahedra(), "set_order", order=4),
    "z-y-x": lambda: with_grid(hexahedra(), Z=lambda x, y, z: z, Y=lambda x, y, z: y, X=lambda x, y, z: x),
    "cylindrical": lambda: with_grid(
        hexahedra(), R=lambda x, y, z: x, Theta=lambda x, y, z: y / 10, Z=lambda x, y, z: z
    ),
    "millimeters": lambda: edits.put(hexahedra(), "/Base", build.units(length="Millimeter")),
    "inverted-cell": inverted,
    "vertex-solution": lambda: with_flow(hexahedra(), "Vertex"),
    "cell-solution": lambda: with_flow(hexahedra(), "CellCenter"),
    "periodic": lambda: run(run(block(), "find_periodic", shift=(0, 2, 0)), "to_unstructured"),
}


def written(name, folder):
    path = Path(folder) / f"{name}.cgns"
    Document(FORMS[name]()).save(path)
    return path


if __name__ == "__main__":
    Path(sys.argv[1]).mkdir(parents=True, exist_ok=True)
    for form in FORMS:
        written(form, sys.argv[1])
