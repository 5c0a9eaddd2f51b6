"""The profiles of ADflow, PETSc and Cassiopee, which cannot be run."""

import numpy as np
import pytest

import cgnsview
from cgnsview.mesh.regions.bc_list import list_bcs
from cgnsview.mesh.zones.loading import load_zone, zones
from cgnsview.readers.planning import plan_conversion
from cgnsview.readers.registry import profile_named
from cgnsview.sids import build, views
from cgnsview.tree import edits
from cgnsview.tree.node import Node
from tests.readers.meshes import CASES, SIDES, blocks, converted, cube, errors, wall

INLET = "/Base/Cube/ZoneBC/Inlet"


def at(root, path):
    return cgnsview.Document(root)[path]


def test_adflow_takes_a_covered_block_as_it_is():
    root = cube()
    assert converted(root, "adflow").root is root


def test_a_range_of_faces_becomes_one_of_vertices_and_its_data_keeps_its_place():
    values = Node("DirichletData", "BCData_t", None, [build.array("Pressure", np.arange(4.0))])
    data = Node("Set", "BCDataSet_t", "BCWall", [values])
    root = cube(
        build.bc(
            "Inlet", "BCWall", build.point_range([1, 1, 1], [1, 2, 2]), build.location("IFaceCenter"), data
        )
    )
    assert errors(root, "adflow") == ["adflow-bc-location"]
    plan = converted(root, "adflow")
    assert at(plan.root, f"{INLET}/PointRange").value.T.tolist() == list(SIDES["Inlet"])
    assert at(plan.root, f"{INLET}/Set/GridLocation").value == "IFaceCenter"
    assert at(plan.root, f"{INLET}/Set/PointRange").value.T.tolist() == [[1, 1, 1], [1, 2, 2]]
    assert plan.losses == []


def test_a_list_that_is_no_rectangle_becomes_several_ranges():
    def listed(name, *faces):
        return build.bc(name, "BCWall", build.point_list(np.transpose(faces)), build.location("IFaceCenter"))

    root = cube(listed("Inlet", (1, 1, 1), (1, 2, 1), (1, 1, 2)), listed("Corner", (1, 2, 2)))
    assert errors(root, "adflow") == ["adflow-bc-list"]
    faces = {
        bc.name: bc.faces
        for bc in list_bcs(converted(root, "adflow").root)
        if bc.name not in SIDES or bc.name == "Inlet"
    }
    assert (sorted(faces.values()), faces["Corner"]) == ([1, 1, 2], 1)


@pytest.mark.parametrize(
    ("bc_type", "children", "is_read"),
    [
        ("BCGeneral", [], False),
        ("UserDefined", [], False),
        ("UserDefined", [Node("BCOverset", "UserDefinedData_t")], True),
    ],
)
def test_adflow_needs_a_type_that_it_knows(bc_type, children, is_read):
    root = cube(wall("Inlet", *children).replace(value=bc_type))
    assert errors(root, "adflow") == ([] if is_read else ["adflow-bc-type"])


def test_no_type_is_guessed_for_uncovered_faces():
    plan = plan_conversion(cgnsview.Document(blocks()), profile_named("adflow"))
    assert "bc --cover" in plan.obstacles[0]


def test_adflow_gets_the_unit_on_the_coordinates():
    root = cube(others=[build.units(length="Millimeter"), build.data_class()])
    assert errors(root, "adflow") == ["adflow-inherited-unit"]
    units = at(converted(root, "adflow").root, "/Base/Cube/GridCoordinates/CoordinateZ/DimensionalUnits")
    assert views.names(units)[1] == "Millimeter"


def test_a_2d_mesh_is_extruded_for_adflow_and_loses_z_for_petsc():
    with cgnsview.open(CASES / "cassiopee/match_2d.cgns") as document:
        assert views.base_dimensions(zones(converted(document.root, "adflow").root)[0]) == (3, 3)
        (zone,) = zones(converted(document.root, "petsc").root)
        assert views.base_dimensions(zone) == (2, 2)
        assert [each.name for each in zone.node.child("GridCoordinates").children] == [
            "CoordinateX",
            "CoordinateY",
        ]


def test_cylindrical_and_reordered_coordinates_become_x_y_z():
    root, grid = cube(), "/Base/Cube/GridCoordinates"
    x, y, z = at(root, grid).children
    reordered = edits.update(root, grid, children=[z, y, x])
    assert "petsc-coordinate-order" in errors(reordered, "petsc")
    assert errors(reordered, "adflow") == []
    assert at(converted(reordered, "petsc").root, grid).children[0].name == "CoordinateX"
    radius, angle = build.array("CoordinateR", x.value + 1), build.array("CoordinateTheta", y.value)
    result = converted(edits.update(root, grid, children=[radius, angle, z]), "adflow").root
    assert at(result, f"{grid}/CoordinateY").value == pytest.approx((x.value + 1) * np.sin(y.value))


def test_petscs_parallel_reader_gets_one_section_of_cells_and_lists_of_faces():
    plan = converted(blocks(), "petsc")
    (zone,) = zones(plan.root)
    assert [(each.type_name, each.first) for each in load_zone(zone).sections if each.dimension == 3] == [
        ("HEXA_8", 1)
    ]
    bcs = zone.node.child("ZoneBC").children
    assert {(bc.child("PointList").shape[0], bc.child("GridLocation").value) for bc in bcs} == {
        (1, "FaceCenter")
    }
    assert sum(bc.faces for bc in list_bcs(plan.root)) == 24
    assert "-dm_plex_cgns_parallel" in plan.advice[0]


def test_several_shapes_of_cell_reach_petsc_only_without_their_boundary():
    with cgnsview.open(CASES.parent / "gmsh/cylinder_mixed_p2.cgns") as document:
        plan = converted(document.root, "petsc")
        assert [each.type_name for each in load_zone(zones(plan.root)[0]).sections] == ["MIXED"]
    assert any("is a BC" in loss for loss in plan.losses)
    assert "default reader" in plan.advice[0]


ORDINARY = "bcdataset cgrid chimera_interpdata ghost match_2d "
ORDINARY += "nearmatch ngon3 ogrid_axis periodic_rot two_bases_match"


@pytest.mark.parametrize("name", ORDINARY.split())
def test_cassiopees_own_files_are_clean_and_come_out_unchanged(name):
    with cgnsview.open(CASES / f"cassiopee/{name}.cgns") as document:
        assert [each.rule for each in cgnsview.check(document, "cassiopee") if each.severity != "note"] == []
        assert plan_conversion(document, profile_named("cassiopee")).root is document.root


@pytest.mark.parametrize(
    ("name", "rule"), [("shift_block", "interface-gap"), ("shift_chimera", "donor-misses-receiver")]
)
def test_real_faults_stay_errors_for_cassiopee(name, rule):
    with cgnsview.open(CASES / f"cassiopee/{name}.cgns") as document:
        assert set(errors(document, "cassiopee")) == {rule}
