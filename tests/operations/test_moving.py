"""Scale, translate, rotate, mirror, to_unit and coarsen."""

import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import cgnsview
from cgnsview.mesh.edits.layout_conversion import convert_layout
from cgnsview.mesh.interfaces.periodic import PeriodicTransform
from cgnsview.mesh.zones.loading import load_zone
from cgnsview.operations.transform.coarsening import coarsen
from cgnsview.operations.transform.length_unit import to_unit
from cgnsview.operations.transform.motion import Motion
from cgnsview.operations.transform.moving import mirror, rotate, scale, translate
from cgnsview.sids import build
from cgnsview.storage import recovery
from cgnsview.storage.links import set_link
from cgnsview.tree import edits
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Link, Node
from cgnsview.tree.place import Place
from tests.operations.examples_transform import EXAMPLES
from tests.operations.invariants import run_steps, violations, volumes
from tests.operations.transform_meshes import ZONE, box, lattice, points_of, problems, sector, side_bcs, value
from tests.storage.test_recovery import crashed

GMSH = Path(__file__).parents[1] / "data" / "gmsh"
X = f"{ZONE}/GridCoordinates/CoordinateX"
POINTS = lattice(range(5), range(3), range(3))
MOTIONS = [
    (lambda root: rotate(root, "x", 25, (1, 2, 3)), Motion.rotation("x", 25, (1, 2, 3))),
    (lambda root: mirror(root, "y", 3), Motion.reflection("y", 3)),
]


def vector(stem, values, letters="XYZ"):
    return {stem + letter: values[..., axis] for axis, letter in enumerate(letters)}


def read_vector(root, stem, letters="XYZ"):
    return np.stack([value(root, f"{ZONE}/Flow/{stem}{each}").ravel("F") for each in letters], axis=1)


def single(name, *values):
    return build.array(name, np.array(values, "f4"))


@pytest.mark.parametrize("example", EXAMPLES[:6], ids=lambda example: example.operation)
def test_a_block_keeps_the_invariants(example, tmp_path):
    assert violations(box(), example, tmp_path) == ([], [])


@pytest.mark.parametrize("name", ["cylinder_mixed_p2", "ring_quad_p3i", "sphere_pyra_p2"])
def test_mirrored_curved_cells_stay_valid(name, tmp_path):
    with cgnsview.open(GMSH / f"{name}.cgns") as document:
        assert violations(document.root, EXAMPLES[3], tmp_path) == ([], [])


def test_mislabelled_elements_are_mirrored_as_what_they_are():
    with cgnsview.open(GMSH / "sphere_pyra_p4i.cgns") as document:
        mirrored = cgnsview.Document(mirror(document.root, "x").root)
        for each in (document, mirrored):
            assert cgnsview.fix(each, rules=["mislabelled-element-type"])
        assert volumes(mirrored.root)[3] == pytest.approx(volumes(document.root)[3])
        assert not [finding for finding in cgnsview.check(mirrored) if finding.severity == "error"]


@pytest.mark.parametrize(("apply", "motion"), MOTIONS)
def test_vectors_pseudovectors_and_tensors_follow(apply, motion):
    rate = np.array([1.0, 2, 3])
    velocity = np.cross(rate, POINTS)
    pairs = ("XX", "XY", "XZ", "YY", "YZ", "ZZ")
    fields = (
        vector("Velocity", velocity) | vector("FLUX_", velocity) | vector("Vorticity", 2 * rate + 0 * POINTS)
    )
    fields |= {f"ReynoldsStress{a}{b}": fields[f"Velocity{a}"] * fields[f"Velocity{b}"] for a, b in pairs}
    fields |= vector("Momentum", velocity) | {"MAX": POINTS[..., 0], "MAY": POINTS[..., 0]}
    frame = build.named(
        "RotatingCoordinates_t", None, single("RotationCenter", 0, 0, 0), single("RotationRateVector", *rate)
    )
    gravity = build.named("Gravity_t", None, single("GravityVector", 0, -9, 0))
    root = apply(box(build.solution("Flow", **fields), frame, base=[gravity])).root
    # The flow is still the rigid rotation that the frame describes, and its curl is twice the rate.
    new_rate, centre = (
        value(root, f"{ZONE}/RotatingCoordinates/Rotation{end}") for end in ("RateVector", "Center")
    )
    expected = np.cross(new_rate, points_of(root) - centre)
    for stem in ("Velocity", "FLUX_", "Momentum"):
        assert np.allclose(read_vector(root, stem), expected, atol=1e-5)
    assert np.allclose(read_vector(root, "Vorticity"), 2 * new_rate)
    products = [expected[:, "XYZ".index(a)] * expected[:, "XYZ".index(b)] for a, b in pairs]
    assert np.allclose(read_vector(root, "ReynoldsStress", pairs), np.transpose(products), atol=1e-4)
    assert np.allclose(value(root, "/Base/Gravity/GravityVector"), motion.matrix @ (0, -9, 0))
    assert np.array_equal(value(root, f"{ZONE}/Flow/MAY"), POINTS[..., 0])


@pytest.mark.parametrize("unit", ["Radian", "Degree"])
@pytest.mark.parametrize(
    "apply",
    [
        *(apply for apply, _ in MOTIONS),
        lambda root: rotate(root, "y", 90),
        lambda root: scale(root, -3, (1, 0, 0)),
        lambda root: translate(root, (5, 6, 7)),
    ],
)
def test_periodic_interfaces_and_bounding_boxes_stay_true(apply, unit, tmp_path):
    root = sector(unit=unit)
    limits = np.column_stack([points_of(root).min(axis=0), points_of(root).max(axis=0)])
    assert problems(apply(edits.set_value(root, f"{ZONE}/GridCoordinates", limits)).root, tmp_path) == []


def test_normals_bc_data_and_the_reference_state_turn():
    normals = Node("InwardNormalList", "IndexArray_t", np.tile([[1.0], [0], [0]], 9))
    arrays = [build.array("VelocityX", np.arange(9.0)), single("VelocityY", 2), single("VelocityZ", 0)]
    data = Node("Set", "BCDataSet_t", "BCInflow", [Node("DirichletData", "BCData_t", None, arrays)])
    bc = build.bc("In", "BCInflow", build.point_range((1, 1, 1), (1, 3, 3)), normals, data)
    state = build.named("ReferenceState_t", None, single("VelocityX", 10), single("AngleofAttack", 3))
    result = rotate(box(bcs=[bc], base=[state]), "z", 60)
    cos, sin = 0.5, 0.75**0.5
    assert np.allclose(value(result.root, f"{ZONE}/ZoneBC/In/InwardNormalList").T, (cos, sin, 0))
    turned = value(result.root, f"{ZONE}/ZoneBC/In/Set/DirichletData/VelocityY")
    assert np.allclose(turned, sin * np.arange(9) + 2 * cos)
    assert np.allclose(value(result.root, "/Base/ReferenceState/VelocityY"), 10 * sin)
    assert list(result.warnings) == ["Not standard data, so not turned: AngleofAttack"]


def test_a_lone_component_is_renamed_by_a_quarter_turn_and_lost_by_another():
    root = box(build.solution("Flow", VelocityX=POINTS[..., 0]))
    assert np.array_equal(value(rotate(root, "z", 90).root, f"{ZONE}/Flow/VelocityY"), POINTS[..., 0])
    assert list(rotate(root, "z", 30).losses) == [f"{ZONE}/Flow/VelocityX cannot be turned without VelocityY"]


def test_swirl_changes_its_sign_in_a_mirror():
    root = box(build.solution("Flow", **vector("Velocity", 1 + 0 * POINTS, ("R", "Theta", "Z"))))
    for axis, expected in (("x", (1, -1, 1)), ("z", (1, 1, -1))):
        assert (read_vector(mirror(root, axis).root, "Velocity", ("R", "Theta", "Z")) == expected).all()


def test_further_grids_and_cylindrical_coordinates_move():
    arrays = vector("Coordinate", lattice([1, 2, 3, 4, 5], [0, 0.1, 0.2], range(3)), ("R", "Theta", "Z"))
    root = box(Node("Later", "GridCoordinates_t", None, [build.array(*each) for each in arrays.items()]))

    def later(root):
        return load_zone(Place(root).at(ZONE), "Later").points()

    assert np.allclose(later(scale(root, 3).root), 3 * later(root))
    assert np.allclose(later(translate(root, (1, 2, 3)).root), later(root) + np.array([1, 2, 3]))


def test_mirroring_keeps_parent_positions(tmp_path):
    parents = [build.array("ParentElements", [[1, 0]]), build.array("ParentElementsPosition", [[2, 0]])]
    face = build.section("Face", "TRI_3", [1, 2, 4], 2)
    sections = (
        build.section("Cell", "TETRA_4", [1, 2, 3, 4]),
        face.replace(children=[*face.children, *parents]),
    )
    root = build.tree(
        build.base("Base", 3, 3, build.unstructured_zone("Block", np.eye(4, 3, -1), 1, *sections))
    )
    mirrored = mirror(root, "x").root
    assert value(mirrored, f"{ZONE}/Face/ParentElementsPosition").tolist() == [[4, 0]]
    assert problems(mirrored, tmp_path) == problems(root, tmp_path)


def test_moving_one_side_of_an_interface_warns_and_leaves_the_base():
    root = edits.put(sector(), "/Base", Place(sector()).at(ZONE).node.replace(name="Other"))
    root = edits.put(root, "/Base", build.named("Gravity_t", None, single("GravityVector", 0, -9, 0)))
    result = rotate(root, "z", 90, zones=["Oth*"])
    assert result.warnings[0].startswith("Only one side of 2 interfaces moves")
    assert result.warnings[1].startswith("/Base/Gravity stays as it is")
    assert Place(result.root).at(ZONE).node is Place(root).at(ZONE).node
    assert not rotate(root, "z", 90).warnings


def test_impossible_requests_name_the_zone():
    flat = build.tree(build.base("Base", 2, 2, build.structured_zone("Block", lattice(range(4), range(3)))))
    for attempt, cause in (
        (lambda: scale(flat, 0), "a scale of 0"),
        (lambda: rotate(flat, "x", 10), "cannot leave their plane"),
        (lambda: coarsen(flat), "3 cells along i"),
        (lambda: to_unit(flat, "Meter"), "states no length unit"),
    ):
        with pytest.raises(EditError, match=f"{ZONE}: .*{cause}"):
            attempt()


@pytest.mark.parametrize("chosen", ["Block", "Twin", "*"])
@pytest.mark.parametrize("file", ["", "grid.cgns"])
@pytest.mark.parametrize(
    ("name", "arguments"), [("scale", {"factor": 2}), ("mirror", {"axis": "x"}), ("coarsen", {})]
)
def test_linked_grids_change_only_where_asked(chosen, file, name, arguments, tmp_path):
    root = edits.put(box(), "/Base", Place(box()).at(ZONE).node.replace(name="Twin"))
    cgnsview.Document(box()).save(tmp_path / "grid.cgns")
    target, expected = Link(file, f"{ZONE}/GridCoordinates"), cgnsview.Document(root)
    unlinked = edits.remove(root, "/Base/Twin/GridCoordinates")
    linked = set_link(unlinked, "/Base/Twin", "GridCoordinates", target, tmp_path / "case.cgns")
    cgnsview.Document(linked).save(tmp_path / "case.cgns")
    with cgnsview.open(tmp_path / "case.cgns") as document:
        for each in (document, expected):
            cgnsview.edit_mesh(each, name, zones=[chosen], **arguments)
        document.save()
    with cgnsview.open(tmp_path / "case.cgns") as document, cgnsview.open(tmp_path / "grid.cgns") as grid:
        for path in (ZONE, "/Base/Twin"):
            assert np.array_equal(points_of(document.root, path), points_of(expected.root, path))
        assert np.array_equal(points_of(grid.root), points_of(box()))


def test_scaling_streams_and_survives_a_crash_a_save_and_undo(tmp_path, monkeypatch):
    monkeypatch.setattr("cgnsview.tree.arrays.CHUNK_BYTES", 1 << 16)
    monkeypatch.setattr("cgnsview.storage.saved_file._UNDO_CACHE_BYTES", 0)
    points = lattice(range(80), range(80), range(80))
    cgnsview.Document(build.tree(build.base("Base", 3, 3, build.structured_zone("Block", points)))).save(
        tmp_path / "a.cgns"
    )
    with cgnsview.open(tmp_path / "a.cgns") as document:
        cgnsview.edit_mesh(document, "scale", factor=4)
        unsaved = crashed(document)
        assert sum(path.stat().st_size for path in unsaved.folder.iterdir()) < 8000
        with cgnsview.open(unsaved.file) as again:
            assert np.array_equal(value(unsaved.restore(again.root), X), 4 * points[..., 0])
        unsaved.discard()
        assert recovery.left_by_crashes() == []
        tracemalloc.start()
        cgnsview.edit_mesh(document, "scale", factor=0.5)
        document.save()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < points[..., 0].nbytes / 2
        for step, factor in ((document.undo, 4), (document.undo, 1), (document.redo, 4), (document.redo, 2)):
            step()
            document.save()
            assert np.array_equal(value(document.root, X), factor * points[..., 0])


def test_a_new_unit_converts_by_the_length_exponent():
    ones = np.ones((5, 3, 3))
    exponents = build.named("DimensionalExponents_t", np.array([0, 2, 0, 0, 0], "f4"))
    conversion = build.named("DataConversion_t", np.array([2.0, 1.0]))
    extra = [
        build.array("Patch", ones, exponents),
        build.array("VelocityX", ones, build.data_class("NormalizedByDimensional"), conversion),
        build.array("VelocityY", ones, build.data_class("NormalizedByUnknownDimensional")),
        build.array("TurbulentDistance", ones, build.units(length="Inch")),
    ]
    flow = build.solution("Flow", "Vertex", *extra, DENSITY=ones, Mach=ones, Mystery=ones)
    result = to_unit(box(flow, base=[build.units(), build.data_class()]), "Millimeter")
    expected = {"DENSITY": 1e-9, "Patch": 1e6, "TurbulentDistance": 25.4}
    expected |= dict.fromkeys(("Mach", "Mystery", "VelocityX", "VelocityY"), 1)
    assert {name: value(result.root, f"{ZONE}/Flow/{name}").max() for name in expected} == expected
    assert value(result.root, f"{ZONE}/Flow/VelocityX/DataConversion").tolist() == [2000, 1000]
    assert value(result.root, X).max() == 4000
    assert value(result.root, "/Base/DimensionalUnits")[1] == "Millimeter"
    assert list(result.warnings) == ["Not converted, for lack of dimensions or a unit: Mystery"]
    assert to_unit(result.root, "Millimeter").root is result.root
    with pytest.raises(EditError, match="in Millimeter, not Inch"):
        to_unit(result.root, "Meter", "Inch")


def test_a_file_without_units_gets_them(tmp_path):
    root = to_unit(sector(), "Meter", "Millimeter").root
    assert np.allclose(points_of(root), points_of(sector()) / 1000)
    assert value(root, "/Base/DimensionalUnits")[1] == "Meter"
    assert problems(root, tmp_path) == []


def test_coarsening_keeps_interfaces_and_a_direction_of_one_cell(tmp_path):
    root = coarsen(sector()).root
    assert value(root, ZONE)[:, 0].tolist() == [2, 3, 2]
    assert problems(root, tmp_path) == []


def test_coarsening_names_the_cells_that_it_folds():
    radius, angle, z = np.moveaxis(lattice([1, 1.1, 1.2], np.radians([0, 100, 200, 220, 240]), [0, 1]), -1, 0)
    points = np.stack([radius * np.cos(angle), radius * np.sin(angle), z], axis=-1)
    zone = build.structured_zone("Block", points, build.zone_bc(*side_bcs((3, 5, 2), imin="BCWall")))
    (warning,) = coarsen(build.tree(build.base("Base", 3, 3, zone))).warnings
    assert warning.startswith(f"{ZONE} gets 1 invalid cell")


@pytest.mark.parametrize(("apply", "motion"), MOTIONS)
def test_rigid_motion_and_flow_angles_follow(apply, motion):
    origins, angles = np.array([[1.0, 2], [0, 1], [3, 3]]), np.array([0.1, 0.2, 0.3])
    arrays = [build.array("OriginLocation", origins), build.array("RigidRotationAngle", angles)]
    direction = np.array([2.0, 1, 2]) / 3
    flow = build.solution("Flow", **vector("VelocityAngle", np.arccos(direction) + 0 * POINTS))
    before = box(Node("Motion", "RigidGridMotion_t", "ConstantRate", arrays), flow)
    after = apply(before).root

    def moved_grid(root):
        start, end = value(root, f"{ZONE}/Motion/OriginLocation").T
        turn = value(root, f"{ZONE}/Motion/RigidRotationAngle")
        return PeriodicTransform(tuple(start), tuple(turn), tuple(end - start)).apply(points_of(root))

    assert np.allclose(np.sort(moved_grid(after), axis=0), np.sort(motion.apply(moved_grid(before)), axis=0))
    assert np.allclose(np.cos(read_vector(after, "VelocityAngle")), motion.matrix @ direction)


def test_the_axis_of_an_axisymmetric_base_follows():
    arrays = single("AxisymmetryReferencePoint", 0, 1), single("AxisymmetryAxisVector", 1, 0)
    zone = build.structured_zone("Block", lattice(range(3), range(1, 4)))
    root = build.tree(build.base("Base", 2, 2, zone, build.named("Axisymmetry_t", None, *arrays)))
    root = rotate(scale(root, 2).root, "z", 90).root
    assert value(root, "/Base/Axisymmetry/AxisymmetryReferencePoint").tolist() == [-2, 0]
    assert value(root, "/Base/Axisymmetry/AxisymmetryAxisVector").tolist() == [0, 1]


@pytest.mark.parametrize("version", [3.3, 4.2])
def test_mirrored_polyhedra_stay_valid(version, tmp_path):
    root = run_steps(box(), [("to_unstructured", {}), ("to_polyhedra", {})]).root
    assert problems(mirror(convert_layout(root, int(version)), "z").root, tmp_path) == []


@pytest.mark.parametrize("axis", "xyz")
def test_a_mirrored_plane_mesh_stays_anticlockwise(axis):
    points = [(0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]
    faces = build.section("Cells", "NGON_n", [3, 1, 2, 3, 3, 1, 3, 4], 1, [0, 4, 8])
    zone = build.unstructured_zone("Block", points, 2, faces.replace(children=faces.children[::2]))
    root = mirror(build.tree(build.base("Base", 2, 3, zone), version=3.3), axis).root
    corners = points_of(root)[value(root, f"{ZONE}/Cells/ElementConnectivity").reshape(2, 4)[:, 1:] - 1]
    assert np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])[:, 2].tolist() == [1, 1]
