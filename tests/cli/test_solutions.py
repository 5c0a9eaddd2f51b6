import numpy as np
import pytest
import pyvista
from PIL import Image

import cgnsview
from cgnsview.document import Document
from cgnsview.elements.types import TYPES
from cgnsview.mesh.solutions.field_values import read_field
from cgnsview.mesh.solutions.fields import fields_of
from cgnsview.mesh.solutions.snapshot import at_step
from cgnsview.mesh.zones.loading import load_zone, zones
from cgnsview.sids import build
from tests.external import gmsh_expected, gmsh_file, shared_file
from tests.mesh.helpers import HEXA, as_polyhedra, cube, lattice_points, lists
from tests.mesh.solved import block, cube_after_faces, numbered, of_every_kind, subregion, tree_of

SLOPE = np.array([1.0, 10.0, 100.0])
SOLIDS = [kind for kind in TYPES if kind.dimension == 3]


@pytest.fixture
def saved(tmp_path):
    def save(root):
        with Document(root) as document:
            document.save(tmp_path / "in.cgns")
        return tmp_path / "in.cgns"

    return save


@pytest.fixture
def export(cli, saved, tmp_path):
    def run(source, suffix, *words):
        file, output = source if hasattr(source, "suffix") else saved(source), tmp_path / f"out{suffix}"
        status, _, errors = cli("export", file, "-o", output, *words)
        assert status == 0, errors
        return pyvista.read(output)

    return run


def volumes(grid):
    return grid.compute_cell_sizes(length=False, area=False)["Volume"]


@pytest.mark.parametrize("suffix", [".vtp", ".vtu"])
def test_fields_are_point_or_cell_data_under_their_own_names(export, suffix):
    points = lattice_points(4, 3, 3)
    middles = points[1:, 1:, 1:] - 0.5
    parts = {f"Place{axis}": own for axis, own in zip("XYZ", np.moveaxis(points, -1, 0), strict=True)}
    solutions = (
        build.solution("Nodes", **parts),
        build.solution("Cells", "CellCenter", Middle=middles @ SLOPE),
    )
    root = tree_of(block((4, 3, 3), *solutions))
    mesh = export(root, suffix, "--field", "Place")
    assert mesh.point_data["Place"].tolist() == mesh.points.tolist()
    mesh = export(root, suffix, "--field", "Cells/Middle")
    inside = np.clip(mesh.cell_centers().points, 0.5, (2.5, 1.5, 1.5))
    assert mesh.cell_data["Middle"] == pytest.approx(inside @ SLOPE)


def test_zones_without_the_field_are_nan_and_locations_may_differ(export):
    first, second = build.solution("Flow", P=np.ones((2, 2))), build.solution("Flow", "CellCenter", P=[[2.0]])
    root = tree_of(block((2, 2), first, name="A"), block((2, 2), second, name="B"), block((2, 2), name="C"))
    mesh = export(root, ".vtp", "--field", "P")
    np.testing.assert_array_equal(mesh.cell_data["P"], [np.nan, 2, np.nan])
    np.testing.assert_array_equal(mesh.point_data["P"], [1] * 4 + [np.nan] * 8)


def test_a_selected_subregion_gives_its_own_values(export):
    region = subregion(build.location("FaceCenter"), build.point_list([4, 1]), P=[4.0, 1.0])
    root = tree_of(cube_after_faces(build.solution("Flow", P=np.zeros(27)), region))
    mesh = export(root, ".vtp", "--field", "P", "--select", "/Base/Zone/Region")
    assert dict(zip(mesh.cell_data["P"], mesh.cell_centers().points[:, 0], strict=True)) == {4: 1.5, 1: 0.5}


def test_a_field_that_lies_inside_is_written_on_its_own_region(export):
    region = subregion(build.location("CellCenter"), build.point_range((2, 2, 2), (2, 2, 2)), P=[7.0])
    mesh = export(tree_of(block((4, 4, 4), region)), ".vtp", "--field", "P")
    assert mesh.cell_data["P"].tolist() == [7] * 6


def test_the_step_moves_the_grid(export):
    bounds = [
        export(of_every_kind(), ".vtp", "--select", "/Base/Block", *words).bounds
        for words in ([], ["--step", 1], ["--step", 2])
    ]
    assert np.round(bounds, 9).tolist() == [[0, 3, 0, 2, 0, 1], [-2, 0, 0, 3, 0, 1], [0, 6, 0, 4, 0, 2]]


def test_particles_are_exported_as_points(export):
    mesh = export(of_every_kind(), ".vtp", "--select", "/Base/Spray", "--field", "Radius")
    assert (mesh.n_verts, mesh.point_data["Radius"].tolist()) == (5, [0, 1, 2, 3, 4])


@pytest.mark.parametrize("output", ["out.png", "out.vtp", "out.vtu"])
@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["--field", "Nothing"], "there is no field 'Nothing'; the fields are Velocity, VelocityX"),
        (["--step", "3"], "there is no step 3; the file has steps 1 (t = 0 s) to 2 (t = 0.5 s)"),
        (["--step", "0"], "there is no step 0"),
        (["--field", "Pressure", "--step", "2"], "Pressure cannot be shown at step 2"),
        (["--select", "/Base/Zone", "--step", "2"], "not part of step 2"),
        (["--field", "Short"], "Flow/Short has 5 values, but is for 2×2×2 vertices"),
    ],
)
def test_what_cannot_be_shown_gets_one_line_and_no_file(cli, saved, tmp_path, output, words, said):
    short = tree_of(block((2, 2, 2), build.solution("Flow", Short=numbered(5))))
    file = saved(short if "Short" in words else of_every_kind())
    status, _, errors = cli("render" if "png" in output else "export", file, "-o", tmp_path / output, *words)
    assert (status, errors.count("\n")) == (2, 1)
    assert said in errors
    assert not (tmp_path / output).exists()


def test_render_colours_by_the_field_and_nan_stands_out(cli, saved, tmp_path):
    flow = build.solution("Flow", "CellCenter", P=np.array([[0.0], [np.nan], [1.0]]))
    output = tmp_path / "out.png"
    assert (
        cli("render", saved(tree_of(block((4, 2), flow))), "-o", output, "--field", "P", "--size", "300x100")[
            0
        ]
        == 0
    )
    low, nan, high = np.asarray(Image.open(output), int)[50, [70, 150, 230]]
    assert abs(np.array([low, nan, high]) - [(68, 1, 84), (255, 0, 255), (253, 231, 37)]).max() < 30


@pytest.mark.parametrize("kind", SOLIDS, ids=lambda kind: kind.name)
def test_every_type_is_cut_into_positive_cells_that_carry_the_field(export, kind):
    """The second element is the mirror image of the first."""
    points = np.vstack([kind.nodes, -2 - kind.nodes])
    section = build.section("Cells", kind.name, np.arange(1, len(points) + 1))
    zone = build.unstructured_zone("Zone", points, 2, section, build.solution("Flow", P=points @ SLOPE))
    grid = export(tree_of(zone), ".vtu", "--field", "P", "--subdivisions", 3)
    assert volumes(grid).min() > 0
    assert volumes(grid).sum() == pytest.approx(
        2 / {"TETRA": 6, "PYRA": 3, "PENTA": 2, "HEXA": 1}[kind.shape]
    )
    assert grid.point_data["P"] == pytest.approx(grid.points @ SLOPE)


@pytest.mark.parametrize("signed", [True, False])
def test_polyhedra_are_written_with_their_faces_outward(export, signed):
    points, cells = cube()
    faces, uses, _ = as_polyhedra(HEXA, cells)
    sections = (
        lists("Faces", "NGON_n", faces),
        lists("Cells", "NFACE_n", uses if signed else np.abs(uses), len(faces) + 1),
    )
    flow = build.solution("Flow", "CellCenter", P=points[cells - 1].mean(axis=1) @ SLOPE)
    zone = build.unstructured_zone("Zone", points, 8, *sections, flow)
    grid = export(tree_of(block((2, 2, 2), name="Block"), zone), ".vtu", "--field", "P")
    assert grid.celltypes.tolist() == [12] + [42] * 8
    assert volumes(grid) == pytest.approx(1)
    assert grid.cell_data["P"][1:] == pytest.approx(grid.cell_centers().points[1:] @ SLOPE)
    for cell in list(grid.cell)[1:]:
        for face in cell.faces:
            a, b, c = face.points[:3]
            assert np.cross(b - a, c - a) @ (a - cell.center) > 0


def test_vtm_has_a_block_for_each_zone(export):
    blocks = export(of_every_kind(), ".vtm", "--field", "Limiter")
    assert (blocks.keys(), blocks["Base"].keys()) == (["Base", "Plane"], ["Block", "Zone", "Spray"])
    np.testing.assert_array_equal(blocks["Base"]["Zone"]["Limiter"], [1, *[np.nan] * 6, 0])


@pytest.mark.parametrize("name", ["sphere_tet_p4", "sphere_pyra_p2", "cylinder_mixed_p2"])
def test_curved_cells_fill_gmshs_volume_and_share_their_points(export, name):
    expected = gmsh_expected(gmsh_file(name))
    file = gmsh_file(name)
    grid = export(file, ".vtu", "--subdivisions", 6)
    assert volumes(grid).sum() == pytest.approx(expected["measure_gmsh"], rel=0.015)
    assert (
        grid.extract_surface(algorithm="dataset_surface").n_cells
        == export(file, ".vtp", "--subdivisions", 6).n_cells
    )


def their_zones(path, step):
    reader = pyvista.CGNSReader(path)
    reader.enable_all_bases()
    reader.load_boundary_patch = False
    if step is not None:
        times = reader.reader.GetOutputInformation(0).Get(reader.reader.GetExecutive().TIME_STEPS())
        reader.reader.UpdateTimeStep(times[step])
    else:
        reader.reader.Update()
    bases = pyvista.wrap(reader.reader.GetOutputDataObject(0))
    return {f"/{base}/{zone}": bases[base][zone] for base in bases.keys() for zone in bases[base].keys()}  # noqa: SIM118


@pytest.mark.parametrize(
    ("name", "step"),
    [
        ("cgns-examples/MovingTransient.cgns", None),
        ("cgns-examples/StaticMixer.cgns", None),
        ("cgns-examples/jet.cgns", None),
        ("cgns-examples/multi.cgns", 0),
        ("cgns-examples/particles_example.cgns", 0),
        ("cgns-examples/sqnz_s.adf.cgns", None),
        ("cgns-examples/sqnz_s.hdf.cgns", None),
        ("cgns-examples/tut21.cgns", None),
        ("cgns-examples/tut21_hdf5.cgns", None),
        ("cgnslib/cgnslib_vers-4400.cgns", None),
        ("fast/lamb.cgns", None),
        ("libceed/2x2x2_Q2-0.cgns", 1),
        ("petsc/2x2x2_Q3_wave.cgns", 0),
        ("plaid/mesh_000000000.cgns", 0),
        ("seacas/BC_Q2_without_parents.cgns", None),
        ("seacas/sparc_fields.cgns", 13),
    ],
)
def test_values_agree_with_vtks_reader(name, step):
    """It misreads cassiopee/sample1.cgns, crashes on cgnslib_vers-3000.cgns, and skips DiscreteData."""
    path = shared_file(f"corpus/{name}")
    theirs, compared = their_zones(path, step), 0
    with cgnsview.open(path) as document:
        root = at_step(document.root, step)
        for place, field in ((place, field) for place in zones(root) for field in fields_of(root)):
            mesh = theirs.get(place.path)
            if mesh is None or field.kind != "FlowSolution_t" or field.name not in mesh.array_names:
                continue
            (ours,) = read_field(place, field, step)
            values = (mesh.point_data if field.location == "Vertex" else mesh.cell_data)[field.name]
            np.testing.assert_allclose(
                np.column_stack(ours.components), values.reshape(len(values), -1), rtol=1e-6
            )
            np.testing.assert_allclose(load_zone(place).points(), mesh.points, rtol=1e-6)
            compared += 1
    assert compared
