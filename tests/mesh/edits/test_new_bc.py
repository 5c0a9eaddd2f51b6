import subprocess

import numpy as np
import pytest

import cgnsview
from cgnsview.document import Document
from cgnsview.mesh.core.region import Region
from cgnsview.mesh.edits.new_bc import add_bc
from cgnsview.mesh.regions.entries import sides_of
from cgnsview.mesh.regions.flood_fill import flood_fill
from cgnsview.mesh.regions.resolve import regions_of
from cgnsview.mesh.zones.loading import load_zone
from cgnsview.sids import build
from cgnsview.tree import edits
from cgnsview.tree.errors import EditError
from cgnsview.tree.place import Place
from tests.external import program
from tests.mesh.helpers import (
    HEXA,
    as_polyhedra,
    cube,
    cube_zone,
    lattice_points,
    lists,
    structured,
    unstructured,
)


def polyhedra():
    points, cells = cube()
    faces, signed, _ = as_polyhedra(HEXA, cells)
    return unstructured(
        points, lists("Faces", "NGON_n", faces), lists("Cells", "NFACE_n", signed, 37), cells=8
    )


ZONES = {
    "block": lambda: structured((4, 5, 3)),
    "ragged block": lambda: structured((12, 12, 2)),
    "plane": lambda: structured((5, 4)),
    "hexahedra": cube_zone,
    "some faces stored": lambda: cube_zone(build.section("Floor", "QUAD_4", [[1, 4, 5, 2], [2, 5, 6, 3]], 9)),
    "polyhedra": polyhedra,
    "triangles": lambda: unstructured(
        lattice_points(2, 2).reshape(-1, 2), build.section("Cells", "TRI_3", [[1, 3, 4], [1, 4, 2]]), cells=2
    ),
}


def serious(root):
    return {finding.rule for finding in cgnsview.check(root) if finding.severity == "error"}


@pytest.mark.parametrize("kind", ZONES)
def test_the_new_bcs_cover_just_the_chosen_sides_and_bring_no_error(kind):
    zone = ZONES[kind]()
    boundary, before = zone.boundary(), zone.place.root.node
    chosen = boundary[np.random.default_rng(1).random(len(boundary)) < 0.6]
    root, paths = add_bc(before, zone.path, chosen, "Patch", "BCWall")
    after = load_zone(Place(root).at(zone.path))
    keys = [sides_of(after, region).keys for path in paths for region in regions_of(Place(root).at(path))]
    assert sorted(np.concatenate(keys)) == chosen.keys.tolist()
    assert serious(root) <= serious(before)


def test_a_rectangle_is_one_range_and_stored_faces_are_not_stored_again():
    zone = structured((4, 5, 3))
    root, (path,) = add_bc(
        zone.place.root.node, zone.path, zone.boundary()[zone.boundary().sides == 5], "Top", "BCWall"
    )
    assert Place(root).at(f"{path}/PointRange").node.value.tolist() == [[1, 4], [1, 5], [3, 3]]
    with pytest.raises(EditError, match="already has a BC named 'Top'"):
        add_bc(root, zone.path, zone.boundary()[:1], "Top", "BCWall")
    zone = ZONES["some faces stored"]()
    root, _ = add_bc(zone.place.root.node, zone.path, zone.boundary(), "All", "BCWall")
    assert Place(root).at(f"{zone.path}/All/ElementRange").node.value.tolist() == [11, 32]


@pytest.mark.parametrize("kind", ["ragged block", "hexahedra"])
def test_the_official_checker_accepts_them(kind, tmp_path):
    zone = ZONES[kind]()
    chosen = zone.boundary()[np.random.default_rng(1).random(len(zone.boundary())) < 0.6]
    root, _ = add_bc(zone.place.root.node, zone.path, chosen, "Patch", "BCWall")
    Document(edits.put(root, "/", build.library_version(3.4))).save(tmp_path / "new.cgns")
    said = subprocess.run(
        [program("cgnscheck"), tmp_path / "new.cgns"], capture_output=True, text=True
    ).stdout
    assert 'checking BC "Patch"' in said
    assert "ERROR" not in said


@pytest.mark.parametrize(
    ("kind", "flat", "whole"), [("hexahedra", 4, 24), ("polyhedra", 4, 24), ("plane", 4, 14)]
)
def test_flood_fill_stops_at_the_feature_angle(kind, flat, whole):
    zone = ZONES[kind]()
    assert [len(flood_fill(zone, np.array([0]), degrees, [])) for degrees in (0, 89, 90)] == [
        flat,
        flat,
        whole,
    ]


def test_flood_fill_stops_at_a_barrier():
    zone = cube_zone()
    floor = np.flatnonzero(zone.boundary().sides == 0)
    fence = Region(zone.path, zone.side_location, sides=zone.boundary()[floor[2:]])
    assert flood_fill(zone, floor[:1], 30, [fence]).tolist() == floor[:2].tolist()
