"""The operations on BCs and periodic interfaces."""

import numpy as np
import pytest

import cgnsview
from cgnsview.elements.types import element_type
from cgnsview.mesh.edits.layout_conversion import convert_layout
from cgnsview.mesh.interfaces.graph import zone_graph_of
from cgnsview.mesh.regions.bc_list import list_bcs
from cgnsview.mesh.regions.entries import centres
from cgnsview.mesh.regions.locate import locate
from cgnsview.mesh.zones.loading import load_zone
from cgnsview.mesh.zones.structured_topology import structured_topology_of
from cgnsview.operations.boundaries.bc_types import set_bc_types
from cgnsview.operations.boundaries.covering import bcs_from_sections, cover
from cgnsview.operations.boundaries.faces import face_bcs
from cgnsview.operations.boundaries.families import types_from_families, types_to_families
from cgnsview.operations.boundaries.periodic import find_periodic
from cgnsview.operations.boundaries.sections import section_per_boundary
from cgnsview.sids import build, views
from cgnsview.tree import edits
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from tests.operations.examples_boundaries import EXAMPLES
from tests.operations.invariants import violations

ZONE = "/Base/Zone"


def lattice(*shape):
    return np.moveaxis(np.indices(shape), 0, -1).astype(float)


def block(points, *children):
    size = points.shape[-1]
    return build.tree(build.base("Base", size, size, build.structured_zone("Zone", points, *children)))


def unstructured(points, triangles=False, **selections):
    """The lattice as one section, with a BC on the vertices that each function of the coordinates selects."""
    size, topology = points.shape[-1], structured_topology_of(points.shape[:-1])
    flat, cells = points.reshape(-1, size, order="F"), topology.cells_at(np.arange(topology.cell_count))
    name, nodes = cells.type.name, cells.nodes
    if triangles:
        halves = [[0, 1, 2], [0, 2, 3]] if size == 2 else [[0, 1, 2, 4, 5, 6], [0, 2, 3, 4, 6, 7]]
        name, nodes = ("TRI_3" if size == 2 else "PENTA_6"), np.concatenate(nodes[:, halves])
    bcs = [
        build.bc(bc_name, "BCWall", build.point_list(np.flatnonzero(select(*flat.T)) + 1))
        for bc_name, select in selections.items()
    ]
    zone = build.unstructured_zone(
        "Zone", flat, len(nodes), build.section("Cells", name, nodes + 1), build.zone_bc(*bcs)
    )
    return build.tree(build.base("Base", size, size, zone))


def channel():
    """One cell thick, so that the list of the two symmetry planes holds every vertex."""
    return unstructured(
        lattice(4, 2, 2),
        sym=lambda x, y, z: z >= 0,
        walls=lambda x, y, z: y >= 0,
        inlet=lambda x, y, z: x == 0,
        outlet=lambda x, y, z: x == 3,
    )


def prisms():
    """Its BC `rest` has triangles and quadrilaterals, and the corners of two triangles of `top`."""
    return unstructured(
        lattice(3, 3, 3),
        triangles=True,
        rest=lambda x, y, z: (x % 2 == 0) | (y % 2 == 0) | (z == 0),
        top=lambda x, y, z: z == 2,
    )


def sizes(root):
    return {bc.name: (bc.faces, round(bc.area, 6)) for bc in list_bcs(root)}


def types(root):
    return {bc.name: bc.type for bc in list_bcs(root)}


def problems(root):
    return [(each.rule, each.message) for each in cgnsview.check(root) if each.severity != "note"]


def at(root, path):
    return Place(root).at(f"{ZONE}/{path}")


def test_a_vertex_list_leaves_the_corner_triangles_of_its_neighbour():
    root = face_bcs(prisms()).root
    assert sizes(root) == sizes(prisms()) == {"rest": (24, 20), "top": (8, 4)}
    assert views.grid_location(at(root, "ZoneBC/top")) == "FaceCenter"
    assert problems(root) == []
    assert face_bcs(root).root is root


def test_symmetry_planes_one_cell_apart_do_not_take_the_other_faces():
    root = unstructured(
        lattice(4, 3, 2),
        sym=lambda x, y, z: z >= 0,
        walls=lambda x, y, z: y != 1,
        inlet=lambda x, y, z: x == 0,
        outlet=lambda x, y, z: x == 3,
    )
    assert sizes(face_bcs(root).root) == {"sym": (12, 12), "walls": (6, 6), "inlet": (2, 2), "outlet": (2, 2)}


def test_an_inlet_of_one_face_is_not_taken_by_the_walls():
    found = sizes(face_bcs(channel()).root)
    assert found["inlet"] == found["outlet"] == (1, 1)


def test_lists_that_really_overlap_keep_their_faces():
    root = unstructured(
        lattice(4, 4, 3), floor=lambda x, y, z: z == 0, half=lambda x, y, z: (z == 0) & (x < 3)
    )
    assert sizes(face_bcs(root).root) == {"floor": (9, 9), "half": (6, 6)}


def test_a_two_dimensional_bc_gets_edges_and_a_point_stays():
    root = unstructured(lattice(4, 3), floor=lambda x, y: y == 0, probe=lambda x, y: x + y == 0)
    result = face_bcs(root)
    assert sizes(result.root) == {"floor": (3, 3), "probe": (0, 0)}
    assert views.grid_location(at(result.root, "ZoneBC/floor")) == "EdgeCenter"
    assert result.warnings == [f"{ZONE}/ZoneBC/probe stays at Vertex, because it spans no face"]


def test_faces_between_two_lists_are_reported():
    root = unstructured(
        lattice(4, 3), left=lambda x, y: (x < 2) & (y == 0), right=lambda x, y: (x > 1) & (y == 0)
    )
    assert face_bcs(root).warnings == [f"{ZONE} has 1 face between BCs that no vertex list held in full"]


def test_curved_faces_are_made_and_measured_but_not_from_misplaced_nodes():
    kind = element_type("QUAD_9")
    points = kind.nodes[:, :2] * np.array([1.0, 0.5])
    points[4, 1] -= 0.1

    def covered(order):
        zone = build.unstructured_zone("Zone", points, 1, build.section("Cells", "QUAD_9", order))
        return cover(build.tree(build.base("Base", 2, 2, zone)), "Rim", "BCWall").root

    x = np.linspace(0, 1, 1001)
    arc = np.hypot(np.diff(x), np.diff(0.4 * x * (1 - x))).sum()
    assert sizes(covered(range(1, 10)))["Rim"] == (4, pytest.approx(2 + arc, rel=1e-4))
    with pytest.raises(EditError, match="out of order"):
        covered([1, 2, 3, 4, 7, 6, 5, 8, 9])


def test_data_at_the_vertices_of_a_bc_stays_at_them():
    root = prisms()
    points = centres(load_zone(at(root, "")), locate(at(root, "ZoneBC/top")).region)
    root = edits.insert(root, f"{ZONE}/ZoneBC/top", Node("InwardNormalList", "IndexArray_t", points.T))
    children = [Node("BCRegionName", "Descriptor_t", "top"), build.array("X", points[:, 0])]
    root = section_per_boundary(edits.insert(root, ZONE, Node("On", "ZoneSubRegion_t", [2], children))).root
    zone = load_zone(at(root, ""))
    assert (centres(zone, locate(at(root, "On")).region)[:, 0] == at(root, "On/X").node.value).all()
    face_centres = centres(zone, locate(at(root, "ZoneBC/top")).region)
    assert np.allclose(at(root, "ZoneBC/top/InwardNormalList").node.value.T, face_centres)


def test_an_element_list_becomes_a_point_list_in_the_same_order():
    root = face_bcs(prisms()).root
    numbers = locate(at(root, "ZoneBC/top")).region.numbers[::-1]
    root = edits.put(
        root, f"{ZONE}/ZoneBC", build.bc("top", "BCWall", build.point_list(numbers, "ElementList"))
    )
    bc = at(face_bcs(root).root, "ZoneBC/top")
    assert views.integers(bc.node.child("PointList")) == numbers.tolist()
    assert views.grid_location(bc) == "FaceCenter" and not bc.child("ElementList")


def test_a_bc_out_of_range_is_refused():
    root = edits.put(prisms(), f"{ZONE}/ZoneBC", build.bc("top", "BCWall", build.point_list([1, 99])))
    with pytest.raises(EditError, match=r"top.*cannot be located.*99"):
        face_bcs(root)
    assert [bc.faces is None for bc in list_bcs(root)] == [False, True]


@pytest.mark.parametrize("layout", [3, 4])
def test_a_boundary_of_two_face_types_gets_one_mixed_section(layout):
    root = section_per_boundary(convert_layout(prisms(), layout)).root
    sections = load_zone(at(root, "")).sections
    assert [(each.name, each.type_name, each.first, each.last) for each in sections] == [
        ("Cells", "PENTA_6", 1, 16),
        ("rest", "MIXED", 17, 40),
        ("top", "TRI_3", 41, 48),
    ]
    assert views.integers(at(root, "ZoneBC/rest/PointRange").node) == [17, 40]
    assert bool(at(root, "rest").child("ElementStartOffset")) == (layout == 4)
    assert problems(root) == []
    assert section_per_boundary(root).root is root


def test_the_bcs_of_a_family_can_share_a_section():
    root = edits.insert(prisms(), "/Base", build.family("Walls"))
    for name in ("rest", "top"):
        root = edits.insert(root, f"{ZONE}/ZoneBC/{name}", build.family_name("Walls"))
    root = section_per_boundary(root, by_family=True).root
    assert [each.name for each in load_zone(at(root, "")).sections] == ["Cells", "Walls"]
    assert sizes(root) == sizes(prisms())


def test_sections_give_back_the_bcs():
    root = section_per_boundary(prisms()).root
    again = bcs_from_sections(edits.remove(root, f"{ZONE}/ZoneBC/top"), bc_type="BCOutflow").root
    assert sizes(again) == sizes(root)
    assert types(again) == {"rest": "BCWall", "top": "BCOutflow"}
    assert bcs_from_sections(again).root is again


@pytest.mark.parametrize(
    "example", [each for each in EXAMPLES if each.operation in ("face_bcs", "section_per_boundary")]
)
def test_the_invariants_hold(example, tmp_path):
    root = unstructured(
        lattice(3, 3, 3), True, side=lambda x, y, z: (x == 0) | (y == 0), top=lambda x, y, z: x == 2
    )
    assert violations(root, example, tmp_path) == ([], [])


def with_families():
    def side(name, bc_type, axis, end, *family):
        low, high = [1, 1], [3, 3]
        low[axis] = high[axis] = end
        return build.bc(name, bc_type, build.point_range(low, high), *map(build.family_name, family))

    bcs = [
        side("a", "FamilySpecified", 0, 1, "Walls"),
        side("b", "FamilySpecified", 0, 3, "Walls"),
        side("c", "BCOutflow", 1, 1, "Walls"),
        side("Zone", "BCInflow", 1, 3),
    ]
    return edits.insert(block(lattice(3, 3), build.zone_bc(*bcs)), "/Base", build.family("Walls", "BCWall"))


def test_types_move_into_families_and_back_unchanged():
    root = types_to_families(with_families()).root
    assert types(root) == types(with_families())
    assert {bc.node.text for bc in at(root, "ZoneBC").children()} == {"FamilySpecified"}
    assert views.families_of(at(root, "ZoneBC/c")) == ["Walls_Outflow", "Walls"]
    assert views.family_of(at(root, "ZoneBC/Zone")) == "Zone_Inflow"
    back = types_from_families(root).root
    assert {bc.node.name: bc.node.text for bc in at(back, "ZoneBC").children()} == types(root)


def test_a_pattern_sets_the_family_only_if_all_its_bcs_agree():
    whole = set_bc_types(with_families(), [("wall*", "symmetry plane")]).root
    assert types(whole) == dict.fromkeys("abc", "BCSymmetryPlane") | {"Zone": "BCInflow"}
    assert at(whole, "ZoneBC/a").node.text == "FamilySpecified" and problems(whole) == []
    part = set_bc_types(with_families(), [("a", "BCFarfield")])
    assert types(part.root) == types(with_families()) | {"a": "BCFarfield"}
    assert "its family Walls stays BCWall" in part.warnings[0]


@pytest.mark.parametrize(
    ("pair", "message"),
    [
        (("x*", "BCWall"), "no BC .* 'x\\*'"),
        (("a", "Wal"), "not a BC type"),
        (("Zone", "FamilySpecified"), "no family"),
    ],
)
def test_an_impossible_type_is_refused(pair, message):
    with pytest.raises(EditError, match=message):
        set_bc_types(with_families(), [pair])


@pytest.mark.parametrize(
    "text",
    [
        "a,BCFarfield\n",
        'name,note,type\na,"two\nlines",BCFarfield',
        'Title\r\n\r\nBC Type;Name;Note\r\n"farfield"; a ;1,5\r\n;b;\r\n;;\r\n',
        "| zone | name | type |\n|---|---|---|\n| Zone | a | BCFarfield |\n",
        "# my table\nname  type\na\tBCFarfield\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_tables_as_people_write_them(text, encoding, tmp_path):
    (tmp_path / "t.csv").write_bytes(text.encode(encoding))
    root = set_bc_types(with_families(), table=str(tmp_path / "t.csv")).root
    assert types(root) == types(with_families()) | {"a": "BCFarfield"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,type\nz,BCWall\n", "line 2: no BC"),
        ("name,type\na,BCWall\na,BCInflow\n", "line 3: .* from line 2"),
        ("name,type\na;BCWall\n", "line 2 .* separator"),
        ('name,type,note\na,BCWall,"open\nb,BCWall\n', "quote is left open after line 1"),
        ("name,area\na,1\n", "needs a header"),
    ],
)
def test_a_bad_table_names_the_line(text, message, tmp_path):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(EditError, match=f"t.csv.*{message}"):
        set_bc_types(with_families(), table=str(tmp_path / "t.csv"))


@pytest.mark.parametrize("shape", [(4, 3, 3), (4, 3)])
@pytest.mark.parametrize("make", [block, unstructured])
def test_cover_gives_every_face_a_bc(make, shape):
    root = cover(make(lattice(*shape)), "Rest", "BCWall").root
    assert sum(bc.faces for bc in list_bcs(root)) == (32 if len(shape) == 3 else 10)
    assert problems(root) == []
    assert cover(root, "Rest", "BCWall").root is root


def test_cover_does_not_put_a_wall_between_zones_that_touch():
    root = edits.insert(
        block(lattice(3, 3)), "/Base", build.structured_zone("Next", np.add(lattice(3, 3), (2, 0)))
    )
    result = cover(root, "Rest", "BCWall")
    assert sum(bc.faces for bc in list_bcs(result.root)) == 12
    assert [rule for rule, _ in problems(result.root)] == ["missing-interface"]
    assert "touches Next on 2 faces" in result.warnings[0]


def sector(degrees, *depth):
    points = lattice(3, 7, *depth)
    radius, angle = points[..., 0] + 1, np.radians(points[..., 1] * degrees / 6)
    points[..., 0], points[..., 1] = radius * np.cos(angle), radius * np.sin(angle)
    return points


@pytest.mark.parametrize("make", [block, unstructured])
@pytest.mark.parametrize(
    ("points", "arguments", "area"),
    [
        (sector(30, 3), {"degrees": 30}, 4),
        (np.add(sector(30, 3), (5, 1, 0)), {"degrees": -30, "center": (5, 1, 0)}, 4),
        (sector(180, 3), {"degrees": 180}, 4),
        (sector(30), {"degrees": 30}, 2),
        (lattice(4, 3, 3), {"shift": (3, 0, 0)}, 4),
    ],
)
def test_periodic_sides_are_found(make, points, arguments, area):
    before = make(points)
    root = find_periodic(before, **arguments).root
    one, other = zone_graph_of(root).interfaces()
    assert one.opposite is other and one.periodic and other.periodic
    root = cover(root, "Rest", "BCWall").root
    whole, rest = (
        sum(bc.area for bc in list_bcs(each)) for each in (cover(before, "All", "BCWall").root, root)
    )
    assert whole - rest == pytest.approx(2 * area)
    assert problems(root) == []


def test_a_wall_that_slides_along_itself_is_not_periodic():
    root = block(lattice(4, 3, 3))
    result = find_periodic(root, shift=(1, 0, 0))
    assert result.root is root and "No periodic interface" in result.warnings[0]


def test_periodic_interfaces_replace_bcs_only_where_they_fit():
    result = find_periodic(with_families(), shift=(2, 0, 0), replace=["a", "b"])
    assert list(types(result.root)) == ["c", "Zone"] and len(zone_graph_of(result.root).interfaces()) == 2
    with pytest.raises(EditError, match="2 of its 2 faces have no partner"):
        find_periodic(with_families(), shift=(2, 0, 0), replace=["Walls"])
