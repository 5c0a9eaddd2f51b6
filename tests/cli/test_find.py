import ctypes
import json

import pytest

from cgnsview.document import Document
from cgnsview.sids import build
from tests.mesh.helpers import cube, lattice_points
from tests.official_library import library_path


@pytest.fixture
def path(tmp_path):
    points, cells = cube()
    sections = build.section("Face", "QUAD_4", cells[:2, :4]), build.section("Cells", "HEXA_8", cells, 3)
    wall = build.zone_bc(build.bc("Wall", "BCWall", build.point_range([1, 1, 1], [3, 3, 1])))
    zones = [
        build.unstructured_zone("cubes", points - 10, 8, *sections),
        build.structured_zone("Zone2", lattice_points(3, 3, 3) * [1, 2, 0.5], wall),
        build.structured_zone("Zone10", lattice_points(2, 2, 2) + 10),
    ]
    with Document(build.tree(build.base("Base", 3, 3, *zones))) as document:
        document.save(tmp_path / "case.cgns")
    return tmp_path / "case.cgns"


def test_json(cli, path):
    def find(*point):
        status, out, _ = cli("find", path, *point, "--json")
        assert status == 0
        return json.loads(out)

    assert find("1.5", "1", "0.75") == {
        "zone": "/Base/Zone2",
        "element": None,
        "index": [2, 1, 2],
        "distance": 0,
    }
    assert find("-8.5,", "-9.5,", "-1.2D+01") == {
        "zone": "/Base/cubes",
        "element": 4,
        "index": None,
        "distance": 2,
    }


def test_text_and_errors(cli, path):
    assert (
        cli("find", path, "1.5", "1", "0.75")[1]
        == "The point is in cell (2, 1, 2) of /Base/Zone2 (zone 2).\n"
    )
    assert cli("find", path, "1", "nan", "0")[0] == 2
    with Document(build.tree()) as document:
        document.save(path.with_name("empty.cgns"))
    status, out, err = cli("find", path.with_name("empty.cgns"), "0", "0", "0")
    assert (status, out) == (2, "") and "empty.cgns: there is no cell to search" in err


def test_info_has_bounds_and_wall_spacing(cli, path):
    cubes, block, _ = json.loads(cli("info", path, "--json")[1])["zones"]
    assert (cubes["bounds"], cubes["wall_spacing"]) == ([[-10] * 3, [-8] * 3], None)
    assert (block["bounds"], block["wall_spacing"]) == ([[0, 0, 0], [2, 4, 1]], [0.5, 0.5])


def test_info_numbers_the_zones_as_the_official_library_does(cli, path):
    library, file = ctypes.CDLL(str(library_path())), ctypes.c_int()
    name, sizes, expected = ctypes.create_string_buffer(33), (ctypes.c_int64 * 9)(), {}
    assert library.vtkcgns_cg_open(bytes(path), 0, ctypes.byref(file)) == 0
    for number in (1, 2, 3):
        assert library.vtkcgns_cg_zone_read(file, 1, number, name, sizes) == 0
        expected[f"/Base/{name.value.decode()}"] = number
    library.vtkcgns_cg_close(file)
    zones = json.loads(cli("info", path, "--json")[1])["zones"]
    assert {zone["path"]: zone["number"] for zone in zones} == expected
