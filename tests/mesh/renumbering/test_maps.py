"""Every value in these trees is a function of position, and must still be after a renumbering."""

import itertools

import numpy as np
import pytest

import cgnsview
from cgnsview.checks.engine.run import Checker
from cgnsview.checks.rule import Severity
from cgnsview.mesh.renumbering import (
    BlockMap,
    ConcernKind,
    FlatteningMap,
    IdMap,
    Renumbering,
    ShiftMap,
    UnstructuredMap,
    face_ids,
)
from cgnsview.sids import build
from cgnsview.tree import edits
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from tests.checks import meshes
from tests.checks.helpers import findings
from tests.official_library import refusal

LEFT, RIGHT = "/Base/Left", "/Base/Right"
GRADIENT = np.array([1.0, 16.0, 256.0])
OFFSETS = {"Vertex": [0, 0, 0], "CellCenter": [0.5] * 3} | {
    f"{name}FaceCenter": 0.5 - 0.5 * np.eye(3)[axis] for axis, name in enumerate("IJK")
}


def field(points):
    return (points @ GRADIENT).astype("f4")


def entries(node):
    """The indices of a range or list, a row for each entry."""
    values = node.value
    if node.label == "IndexArray_t":
        return values.T
    lines = [range(a, b + 1) if a <= b else range(a, b - 1, -1) for a, b in values.tolist()]
    return np.array([index[::-1] for index in itertools.product(*lines[::-1])])


def positions(zone, location, indices):
    """Where entries lie. The blocks here are evenly spaced, so an index is a linear function of position."""
    points = np.stack([zone.at(f"GridCoordinates/Coordinate{name}").node.value for name in "XYZ"], axis=-1)
    if points.ndim == 4:
        steps = np.array([points[1, 0, 0], points[0, 1, 0], points[0, 0, 1]]) - points[0, 0, 0]
        return points[0, 0, 0] + (indices - 1 + OFFSETS[location]) @ steps
    if location == "Vertex":
        return points[indices[:, 0] - 1]
    centres = {}
    for section in zone.children("Elements_t"):
        first, last = section.at("ElementRange").node.value
        nodes = section.at("ElementConnectivity").node.value.reshape(last - first + 1, -1)
        centres |= dict(enumerate(points[nodes - 1].mean(axis=1), first))
    return np.array([centres[number] for number in indices[:, 0]])


def location_of(holder):
    return holder.at("GridLocation").node.text if holder.child("GridLocation") else "Vertex"


def covered(holder):
    (point_set,) = [each for each in holder.node.children if each.name in ("PointRange", "PointList")]
    return positions(holder.enclosing("Zone_t"), location_of(holder), entries(point_set))


def block(name, shift, *children):
    points = meshes.lattice(5, 3, 7) + np.array([shift, 0, 0])

    def values(location, point_set):
        return field(entries(point_set) - 1 + OFFSETS[location] + np.array([shift, 0, 0]))

    def bc(name, location, point_set):
        data = Node("DirichletData", "BCData_t", None, [build.array("Pressure", values(location, point_set))])
        data_set = Node("Set", "BCDataSet_t", "BCWall", [data])
        return build.bc(name, "BCWall", build.location(location), point_set, data_set)

    bcs = build.zone_bc(
        bc("Bottom", "Vertex", build.point_range([1, 1, 1], [5, 1, 5])),
        bc("Top", "JFaceCenter", build.point_range([1, 3, 3], [4, 3, 6])),
        bc("Corners", "Vertex", build.point_list([[1, 5, 3], [1, 3, 1], [7, 7, 7]])),
        build.bc("Front", "BCWall", build.point_range([1, 1, 1], [3, 3, 1])),
    )
    cells = build.point_range([3, 1, 1], [4, 2, 4])
    part = [build.location("CellCenter"), cells, build.array("Pressure", values("CellCenter", cells))]
    shared = [Node("BCRegionName", "Descriptor_t", "Top"), build.location("JFaceCenter")]
    shared.append(bcs.child("Top").child("Set").children[0].children[0])
    return build.structured_zone(
        name,
        points,
        bcs,
        build.solution("Nodes", Pressure=field(points)),
        build.solution("Cells", "CellCenter", Pressure=field(points[1:, 1:, 1:] - 0.5)),
        Node("Part", "ZoneSubRegion_t", [3], part),
        Node("OnTop", "ZoneSubRegion_t", [2], shared),
        *children,
    )


def two_blocks():
    near, far = ([5, 1, 1], [5, 3, 7]), ([1, 1, 1], [1, 3, 7])
    overset = build.general_connectivity(
        "Overset",
        "Base/Left",
        "Overset",
        build.point_list([[1, 3], [1, 3], [1, 5]]),
        build.point_list([[2, 3], [1, 2], [1, 5]], "CellListDonor"),
        build.array("InterpolantsDonor", np.array([[0.25, 1.25], [0.0, 1], [0.5, 0.5]]).clip(0, 1)),
    )
    probe = meshes.lattice(3, 3, 5) * [0.875, 1, 1] + [1.25, 0, 0.5]
    left = block("Left", 0, build.connectivity(build.one_to_one("Join", "Right", near, far)))
    right = block("Right", 4, build.connectivity(build.one_to_one("Join", "Left", far, near, [1, 2, 3])))
    other = build.base("Other", 3, 3, build.structured_zone("Probe", probe, build.connectivity(overset)))
    return build.tree(build.base("Base", 3, 3, left, right), other)


def assert_in_place(root):
    for zone in map(Place(root).at, (LEFT, RIGHT)):
        for name in ("Bottom", "Top", "Corners"):
            bc = zone.at(f"ZoneBC/{name}")
            assert np.allclose(bc.at("Set/DirichletData/Pressure").node.value, field(covered(bc)))
        assert np.allclose(zone.at("Part/Pressure").node.value, field(covered(zone.at("Part"))))
        assert np.allclose(zone.at("OnTop/Pressure").node.value, field(covered(zone.at("ZoneBC/Top"))))
        for name, column in ("Nodes", 0), ("Cells", 1):
            values, counts = zone.at(f"{name}/Pressure").node.value, zone.node.value[:, column]
            indices = entries(build.point_range(np.ones(len(counts)), counts))
            if column and zone.child("Hexahedra"):
                indices = indices + zone.at("Hexahedra/ElementRange").node.value[0] - 1
            assert values.dtype == "f4"
            assert values.shape == tuple(counts)
            assert np.allclose(values.ravel("F"), field(positions(zone, location_of(zone.at(name)), indices)))
        join = zone.at("ZoneGridConnectivity/Join")
        donor = zone.parent.at(join.node.text)
        if join.child("PointListDonor"):
            donors = entries(join.at("PointListDonor").node)
        else:
            own, ends = entries(join.at("PointRange").node), join.at("PointRangeDonor").node.value
            transform = join.at("Transform").node.value if join.child("Transform") else np.arange(1, 4)
            donors = (own - own[0]) @ (np.sign(transform)[:, None] * np.eye(3)[abs(transform) - 1]) + ends[
                :, 0
            ]
            assert donors[-1].tolist() == ends[:, 1].tolist()
        assert np.allclose(covered(join), positions(donor, "Vertex", donors))
        assert np.ptp(covered(join), axis=0).tolist() == [0, 2, 6]


def assert_interpolates_in_place(root):
    overset = Place(root).at("/Other/Probe/ZoneGridConnectivity/Overset")
    within = entries(overset.at("CellListDonor").node) + overset.at("InterpolantsDonor").node.value.T
    assert np.allclose(positions(Place(root).at(LEFT), "Vertex", within), covered(overset))


def renumbered(root, map_of, paths=(LEFT, RIGHT), **options):
    return Renumbering(root, {path: map_of(Place(root).at(path)) for path in paths}).apply(**options)


def assert_valid(root, tmp_path):
    assert [each.message for each in findings(root) if each.severity is Severity.ERROR] == []
    document = cgnsview.Document(root)
    document.save(tmp_path / "out.cgns")
    assert refusal(tmp_path / "out.cgns") is None


def flattening(zone):
    shape = zone.node.value[:, 0]
    ids = np.arange(shape.prod()).reshape(shape, order="F") + 1
    square = [(0, 0), (1, 0), (1, 1), (0, 1)]
    corners = [np.roll(ids, (-i, -j, -k), (0, 1, 2))[:-1, :-1, :-1] for k in (0, 1) for i, j in square]
    cells = np.stack([corner.ravel("F") for corner in corners], axis=1)
    quads, faces = [], []
    for axis, side in itertools.product(range(3), (0, -1)):
        plane = np.take(ids, side, axis)
        quads += [np.stack([np.roll(plane, (-a, -b), (0, 1))[:-1, :-1].ravel() for a, b in square], axis=1)]
        faces += [face_ids(shape, axis, np.array(np.unravel_index(quads[-1][:, 0] - 1, shape, order="F")))]
    skin = build.section("Skin", "QUAD_4", np.vstack(quads), len(cells) + 1)
    return FlatteningMap(zone, [build.section("Hexahedra", "HEXA_8", cells), skin], np.concatenate(faces))


@pytest.mark.parametrize("order", list(itertools.permutations([1, 2, 3])))
def test_every_arrangement_of_the_axes_leaves_all_in_place(order):
    for signs in itertools.product([1, -1], repeat=3):
        transform = (np.array(order) * signs).tolist()
        root = renumbered(two_blocks(), lambda zone: BlockMap(zone, transform), [LEFT])  # noqa: B023
        root = renumbered(root, lambda zone: BlockMap(zone, (-3, 1, -2)), [RIGHT])
        assert_in_place(root)
        assert_interpolates_in_place(root)
        front = covered(Place(root).at(f"{LEFT}/ZoneBC/Front"))
        assert sorted(front.tolist()) == meshes.lattice(3, 3, 1).reshape(-1, 3).tolist()


def test_coarsening_leaves_all_in_place(tmp_path):
    root = renumbered(two_blocks(), lambda zone: BlockMap(zone, (2, -1, 3), (2, 2, 2)))
    assert Place(root).at(LEFT).node.value.tolist() == [[2, 1, 0], [3, 2, 0], [4, 3, 0]]
    assert_in_place(root)
    assert_interpolates_in_place(root)
    assert_valid(root, tmp_path)


def test_what_cannot_be_coarsened_is_named_first():
    root = two_blocks()
    with pytest.raises(EditError, match="4 cells along i"):
        BlockMap(Place(root).at(LEFT), strides=(3, 1, 1))
    plan = Renumbering(root, {LEFT: BlockMap(Place(root).at(LEFT), strides=(1, 1, 3))})
    lost = {each.path.removeprefix("/Base/") for each in plan.of_kind(ConcernKind.LOST)}
    assert {"Left/ZoneBC/Top", "Left/OnTop", "Right/ZoneGridConnectivity/Join"} <= lost
    with pytest.raises(EditError, match="Join"):
        plan.apply()
    assert [each.node.name for each in Place(plan.apply(drop=True)).at(f"{LEFT}/ZoneBC").children()] == [
        "Corners",
        "Front",
    ]


@pytest.mark.parametrize("paths", [[LEFT], [LEFT, RIGHT]])
def test_flattening_leaves_all_in_place(paths, tmp_path):
    root = renumbered(two_blocks(), lambda zone: BlockMap(zone, (-3, 1, -2)), [RIGHT])
    root = renumbered(root, flattening, paths)
    assert_in_place(root)
    front = covered(Place(root).at(f"{LEFT}/ZoneBC/Front"))
    assert front.tolist() == [[0.5, 0.5, 0], [1.5, 0.5, 0], [0.5, 1.5, 0], [1.5, 1.5, 0]]
    assert_valid(root, tmp_path)


def test_permuting_vertices_and_elements_leaves_all_in_place(tmp_path):
    random = np.random.default_rng(1)

    def shuffle(zone):
        faces_first = np.concatenate([48 + random.permutation(88), random.permutation(48)])
        return UnstructuredMap(
            zone, IdMap.taking(random.permutation(105), 105), IdMap.taking(faces_first, 136)
        )

    root = renumbered(renumbered(two_blocks(), flattening), shuffle)
    assert Place(root).at(f"{LEFT}/Hexahedra/ElementRange").node.value.tolist() == [89, 136]
    assert_in_place(root)
    assert_valid(root, tmp_path)


def test_added_vertices_get_values_bcs_and_donors():
    def with_midpoints(zone):
        edges = np.stack([np.arange(90), np.arange(90) + 15], axis=1)
        edges = edges[::-1] if zone.path == RIGHT else edges
        return UnstructuredMap(zone, IdMap.identity(105).adding(edges))

    root = renumbered(renumbered(two_blocks(), flattening), with_midpoints)
    assert_in_place(root)
    assert len(covered(Place(root).at(f"{LEFT}/ZoneGridConnectivity/Join"))) == 3 * 13
    assert len(covered(Place(root).at(f"{LEFT}/ZoneBC/Bottom"))) == 5 * 9


def test_merged_vertices_appear_once_and_dropped_ones_leave():
    points = [*meshes.POINTS, meshes.POINTS[1], [9, 9, 9]]
    cells = build.section("Cells", "TETRA_4", [[1, 7, 3, 4], *meshes.TETRAHEDRA[1:]])
    flow = build.solution("Flow", Pressure=field(np.array(points)))
    root = meshes.in_base(
        build.unstructured_zone("Zone", points, 3, cells, flow, meshes.wall(build.point_list([7, 8, 2, 3])))
    )
    merging = IdMap.merging([0, 1, 2, 3, 4, 5, 1, -1])
    root = renumbered(root, lambda zone: UnstructuredMap(zone, merging), [meshes.ZONE])
    assert (
        meshes.value(root, "/Base/Zone/Cells/ElementConnectivity").reshape(3, 4).tolist() == meshes.TETRAHEDRA
    )
    assert meshes.value(root, f"{meshes.WALL}/PointList").tolist() == [[2, 3]]
    assert np.array_equal(meshes.value(root, "/Base/Zone/Flow/Pressure"), field(np.array(meshes.POINTS)))
    with pytest.raises(EditError, match=r"Cells: it uses vertex or face 6"):
        renumbered(
            root, lambda zone: UnstructuredMap(zone, IdMap.taking(range(5), 6)), [meshes.ZONE], drop=True
        )


@pytest.mark.parametrize("rebuilt", [False, True])
def test_polyhedra_and_parents_follow_their_faces(rebuilt, tmp_path):
    parents = np.zeros((10, 2), "i4")
    for number, faces in enumerate(meshes.POLYHEDRA, 11):
        parents[np.abs(faces) - 1, (np.array(faces) < 0).astype(int)] = number
    root = meshes.polyhedra(build.solution("Flow", "CellCenter", Density=[1.0, 2, 3]))
    root = edits.insert(root, "/Base/Zone/Faces", build.array("ParentElements", parents))
    elements = IdMap.taking([12, 10, 11, *range(9, -1, -1)], 13)
    result = renumbered(root, lambda zone: UnstructuredMap(zone, None, elements), [meshes.ZONE])
    if rebuilt:
        sections = Place(edits.remove(result, "/Base/Zone/Faces/ParentElements")).at(meshes.ZONE).node
        sections = sections.labelled("Elements_t")
        result = renumbered(
            root, lambda zone: UnstructuredMap(zone, None, elements, sections=sections), [meshes.ZONE]
        )
    assert meshes.value(result, "/Base/Zone/Cells/ElementConnectivity")[:4].tolist() == [-6, 5, 4, -11]
    assert meshes.value(result, "/Base/Zone/Faces/ParentElements")[2].tolist() == [3, 1]
    assert meshes.value(result, "/Base/Zone/Flow/Density").tolist() == [3, 1, 2]
    assert_valid(result, tmp_path)


def test_mixed_cells_can_be_dropped():
    root = meshes.mixed(build.solution("Flow", "CellCenter", Density=[1.0, 2, 3]))
    root = renumbered(root, lambda zone: UnstructuredMap(zone, None, IdMap.taking([2, 0], 3)), [meshes.ZONE])
    assert meshes.value(root, "/Base/Zone/Cells/ElementConnectivity").tolist() == [
        10,
        2,
        6,
        3,
        4,
        10,
        1,
        2,
        3,
        4,
    ]
    assert meshes.value(root, "/Base/Zone/Cells/ElementStartOffset").tolist() == [0, 5, 10]
    assert meshes.value(root, "/Base/Zone/Flow/Density").tolist() == [3, 1]
    assert meshes.value(root, meshes.ZONE).tolist() == [[6, 2, 0]]


def test_ids_are_widened_only_when_they_overflow():
    root = meshes.tetrahedra(meshes.wall(build.location("FaceCenter"), build.point_range(4, 11)))
    root = renumbered(root, lambda zone: ShiftMap(zone, 2**31, 100), [meshes.ZONE])
    cells, wall = (
        meshes.value(root, path)
        for path in ("/Base/Zone/Cells/ElementConnectivity", f"{meshes.WALL}/PointRange")
    )
    assert (cells.dtype, cells[0]) == ("i8", 2**31 + 1)
    assert (wall.dtype, wall.tolist()) == ("i4", [[104, 111]])


def test_an_axis_with_one_vertex_keeps_its_cell_index():
    hole = build.holes("Hole", build.location("CellCenter"), build.point_list([[1], [2], [1]]))
    root = meshes.block(build.connectivity(hole), shape=(4, 3, 1))
    root = renumbered(root, lambda zone: BlockMap(zone, (-1, 2, -3)), [meshes.ZONE])
    assert meshes.value(root, "/Base/Zone/ZoneGridConnectivity/Hole/PointList").ravel().tolist() == [3, 2, 1]


@pytest.mark.parametrize("location", ["FaceCenter", "CellCenter"])
def test_a_patch_that_is_given_by_its_vertices_stays_in_the_zone(location):
    root = meshes.block(meshes.wall(build.location(location), build.point_range([1, 1, 1], [4, 3, 1])))
    reversed_root = renumbered(root, lambda zone: BlockMap(zone, (-1, 2, -3)), [meshes.ZONE])
    assert meshes.value(reversed_root, f"{meshes.WALL}/PointRange").tolist() == [[1, 4], [1, 3], [2, 2]]
    wall = Place(renumbered(root, flattening, [meshes.ZONE])).at(meshes.WALL)
    assert location_of(wall) == "FaceCenter"
    assert covered(wall)[:, 2].tolist() == [0] * 6


def test_a_private_point_set_below_an_interface_is_named_and_left_alone():
    private = Node("PointRangeDonor", "UserDefinedData_t", None, [build.point_list([4, 1, 1, 4, 2, 1])])
    interface = build.general_connectivity("Hybrid", "Zone", "Abutting", build.point_list([1, 3]), private)
    root, path = meshes.mixed(build.connectivity(interface)), "/Base/Zone/ZoneGridConnectivity/Hybrid"
    backwards = UnstructuredMap(Place(root).at(meshes.ZONE), IdMap.taking(range(5, -1, -1), 6))
    plan = Renumbering(root, {meshes.ZONE: backwards})
    assert [(each.kind, each.path) for each in plan.concerns] == [
        (ConcernKind.UNKNOWN, f"{path}/PointRangeDonor/PointList")
    ]
    root = plan.apply(keep_unknown=True)
    assert meshes.value(root, f"{path}/PointList").tolist() == [[6, 4]]
    assert Place(root).at(f"{path}/PointRangeDonor").node is private


def test_mirroring_cells_is_unsafe_while_unknown_interpolants_may_use_them():
    inside_out = build.section("Cells", "TETRA_4", np.array(meshes.TETRAHEDRA)[:, [0, 2, 1, 3]])
    root, checker = meshes.unstructured(inside_out), Checker()
    parts = [build.point_list([0], "PointListDonor"), build.array("InterpolantsDonor", [0.1, 0.2, 0.3, 0.4])]
    with_data = edits.insert(root, meshes.ZONE, Node("ID_Other", "ZoneSubRegion_t", "Other", parts))
    reasons = [
        [each.fix.unsafe_reason for each in checker.check(tree).findings if each.rule == "inverted-cell"]
        for tree in (root, with_data, root)
    ]
    assert reasons[0] == reasons[2] == [""]
    assert "/Base/Zone/ID_Other" in reasons[1][0]


def test_ranges_that_both_ascend_are_paired_by_their_transform():
    root = renumbered(two_blocks(), lambda zone: BlockMap(zone, (1, 2, -3)), [RIGHT])
    for zone in LEFT, RIGHT:
        path = f"{zone}/ZoneGridConnectivity/Join/PointRangeDonor"
        root = edits.set_value(root, path, np.sort(meshes.value(root, path), axis=1))
    assert_in_place(renumbered(root, flattening))


def test_a_bc_on_a_layer_of_cells_goes_to_their_boundary_faces():
    layer = meshes.wall(build.location("CellCenter"), build.point_range([3, 1, 1], [3, 2, 2]))
    root = renumbered(meshes.block(layer, shape=(4, 3, 3)), flattening, [meshes.ZONE])
    assert covered(Place(root).at(meshes.WALL))[:, 0].tolist() == [3] * 4
