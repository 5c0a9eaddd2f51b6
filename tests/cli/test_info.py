import json

import pytest

from cgnsview.document import Document
from cgnsview.sids import build
from cgnsview.tree.node import Node
from tests.benchmarks import meshes
from tests.external import gmsh_expected, gmsh_files, real_files
from tests.mesh.helpers import cube, lattice_points

# Files whose cells the official library, as VTK uses it, fails on or counts otherwise, and how.
VTK_DIFFERS = {
    "cgnslib_vers-3000.cgns": "it crashes",
    "jet.cgns": "it gets no cells from a (3, n) array",
    "test_with_solution.cgns": "it gets nothing",
    "sample1.cgns": "it takes the edges of an NGON_n surface for cells",
    "cube.cgns": "it takes NODE elements for cells",
}


def zones_in(cli, path):
    status, out, _ = cli("info", path, "--json")
    assert status == 0
    return json.loads(out)["zones"]


@pytest.fixture
def spoilt(tmp_path):
    points, cells = cube()
    cells[2, 0] = 99
    zones = [
        build.structured_zone("Block\x1b", lattice_points(3, 4, 5)),
        build.unstructured_zone("Cube", points, 8, build.section("Cells", "HEXA_8", cells)),
        Node("Empty", "Zone_t"),
    ]
    with Document(build.tree(build.base("Base", 3, 3, *zones))) as document:
        document.save(tmp_path / "spoilt.cgns")
    return tmp_path / "spoilt.cgns"


def test_what_cannot_be_computed_is_null(cli, spoilt):
    keys = ("vertices", "cells", "elements", "boundary_faces", "measure")
    assert [[zone[key] for key in keys] for zone in zones_in(cli, spoilt)] == [
        [60, 24, {}, 52, pytest.approx(24)],
        [27, 8, {"HEXA_8": 8}, None, None],
        [None] * 5,
    ]


def test_text_says_why(cli, spoilt):
    status, out, _ = cli("info", spoilt)
    assert status == 0 and "\x1b" not in out
    assert "Structured, 3-D, 3×4×5" in out and "HEXA_8 × 8" in out
    assert "Cells: element 3 uses vertex 99, but the zone has vertices 1 to 27" in out


@pytest.mark.parametrize("name", meshes.MESHES)
def test_each_benchmark_mesh_is_valid(cli, tmp_path, name):
    path = meshes.write(name, tmp_path, 0.002)
    zones = zones_in(cli, path)
    assert not any(zone["problems"] for zone in zones)
    assert sum(zone["measure"] for zone in zones) == pytest.approx(0.5 if name == "many" else 1, rel=0.1)
    assert json.loads(cli("check", path, "--json")[1])["findings"] == []


@pytest.mark.parametrize("path", gmsh_files())
def test_gmsh_volumes_and_boundary_faces(cli, path):
    expected = gmsh_expected(path)
    (zone,) = zones_in(cli, path)
    assert zone["elements"] == expected["element_counts"]
    assert all(zone[key] == expected[key] for key in ("vertices", "cells", "boundary_faces"))
    if not expected["incomplete"]:
        assert zone["measure"] == pytest.approx(expected["measure_gmsh"], rel=1e-3)


@pytest.mark.parametrize("path", real_files())
def test_counts_agree_with_vtks_reader(cli, path):
    zones = zones_in(cli, path)
    assert zones and all(zone["measure"] for zone in zones if zone["cells"])
    if path.name not in VTK_DIFFERS:
        ours = [(zone["vertices"], zone["cells"]) for zone in zones]
        assert ours == [(mesh.GetNumberOfPoints(), mesh.GetNumberOfCells()) for mesh in vtk_zones(path)]


def vtk_zones(path):
    from vtkmodules.vtkIOCGNSReader import vtkCGNSReader

    reader = vtkCGNSReader(file_name=str(path))
    reader.UpdateInformation()
    reader.EnableAllBases()
    reader.Update()
    iterator = reader.GetOutput().NewIterator()
    iterator.InitTraversal()
    while not iterator.IsDoneWithTraversal():
        yield iterator.GetCurrentDataObject()
        iterator.GoToNextItem()
