import os
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

import cgnsview
from cgnsview.document import Document
from cgnsview.scene.compose.drawing import draw
from cgnsview.scene.style import palette
from cgnsview.scene.style.view_options import ViewSettings
from cgnsview.sids import build
from cgnsview.tree import edits
from tests.external import real_files
from tests.gui.driving import two_blocks
from tests.mesh.helpers import lattice_points
from tests.scene.helpers import body_in_a_box, is_shade_of, tree_with


@pytest.fixture
def render(cli, tmp_path_factory):
    def run(root, *options):
        folder = tmp_path_factory.mktemp("render")
        Document(root).save(folder / "in.cgns")
        result = cli("render", folder / "in.cgns", "-o", folder / "out.png", "--size", "300x200", *options)
        assert result == (0, "", "")
        return np.asarray(Image.open(folder / "out.png"), int)

    return run


def test_it_needs_no_display_no_qt_and_says_nothing(tmp_path):
    Document(two_blocks()).save(tmp_path / "in.cgns")
    script = "import sys, cgnsview.cli.main as m; m.main(); print({'PySide6', 'pyvista'} & {*sys.modules})"
    command = [sys.executable, "-c", script, "render", tmp_path / "in.cgns", "-o", tmp_path / "out.png"]
    environment = {
        name: value for name, value in os.environ.items() if name not in ("DISPLAY", "CGNSVIEW_DEBUG")
    }
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("set()\n", "")
    picture = Image.open(tmp_path / "out.png")
    assert picture.size == (1200, 800)
    assert is_shade_of(picture, palette.group_colour(0)).mean() > 0.1


def test_an_interface_inside_the_mesh_shows_in_both_colours(render):
    pixels = render(two_blocks(), "--select", "/Base/Left/ZoneGridConnectivity/ToRight")
    warmth = pixels[..., 0] - pixels[..., 2]
    assert (warmth > 100).sum() > 1000
    assert (warmth < -100).sum() > 1000


def test_edges_are_drawn_on_true_edges_only(render):
    points = np.array([(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1)], float)
    faces = build.section("Faces", "QUAD_8", range(1, 9))
    curved = render(tree_with(build.unstructured_zone("Zone", points, 1, faces)), "--edges")
    assert np.ptp(curved[20:180, 70:230], axis=(0, 1)).max() <= 2
    grid = render(tree_with(build.structured_zone("Zone", lattice_points(5, 5))), "--edges")
    dark = grid[80, 70:230, 2] < curved[80, 150, 2] - 30
    assert (np.diff(dark.astype(int)) == 1).sum() == 3


@pytest.mark.parametrize(("size", "distance"), [(1e-12, 0), (1e-3, 1e7), (1e30, 0)])
def test_size_and_place_make_no_difference(render, size, distance):
    def picture(points):
        return render(tree_with(build.structured_zone("Zone", points)), "--edges")

    points = lattice_points(4, 3, 3)
    assert np.abs(picture(points * size + distance) - picture(points)).mean() < 0.05


def test_of_two_coincident_zones_the_smaller_is_seen_unbroken(render):
    tilt = np.array([[0.8, 0.1, 0.3], [0.2, 0.9, 0.4]])
    small = build.structured_zone("Small", (lattice_points(14, 12) * 0.37 + 1.5) @ tilt)
    large = build.structured_zone("Large", lattice_points(9, 9) @ tilt)
    pixels = render(tree_with(small, large), "--view", "oblique")
    assert is_shade_of(pixels[92:108, 135:165], palette.zone_colour(0)).all()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--select", "/Base/Nowhere"], "/Base/Nowhere: there is no such node"),
        (["--size", "0x5"], "is not a size"),
        (["--subdivisions", "0"], "from 1 to 64"),
        (["-o", "out.cgns"], "must end in .png"),
        (["-o", "no/such/folder.png", "--size", "9x9"], "folder.png: No such file"),
    ],
)
def test_what_cannot_be_done_gets_one_line(cli, tmp_path, monkeypatch, options, cause):
    monkeypatch.chdir(tmp_path)
    Document(two_blocks()).save("in.cgns")
    status, _, error = cli("render", "in.cgns", "-o", "out.png", *options)
    assert (status, error.count("\n")) == (2, 1)
    assert cause in error


def test_zones_that_cannot_be_drawn_are_named(cli, tmp_path):
    root = edits.remove(two_blocks(), "/Base/Left/GridCoordinates")
    for name, tree, expected in (("some", root, 0), ("none", edits.remove(root, "/Base/Right"), 2)):
        Document(tree).save(tmp_path / name)
        status, _, error = cli("render", tmp_path / name, "-o", tmp_path / f"{name}.png", "--size", "50x50")
        assert (status, (tmp_path / f"{name}.png").exists()) == (expected, not expected)
        assert "zone Left is not drawn" in error


@pytest.mark.parametrize("path", real_files())
def test_every_public_file_has_a_whole_picture(path):
    with cgnsview.open(path) as document:
        layer = draw(document.root, ViewSettings()).layer
    assert layer.batches
    assert not layer.problems


def test_the_body_shows_through_the_far_field_and_can_be_cut(render):
    def share(*options):
        return is_shade_of(render(body_in_a_box(), *options), palette.group_colour(0)).mean()

    assert share() > 0.1
    assert share("--opaque") < 0.02
    assert is_shade_of(render(body_in_a_box(), "--cut", "z=99%"), palette.zone_colour(0)).mean() > 0.2


def test_a_plane_that_misses_the_mesh_is_an_error(cli, tmp_path):
    Document(two_blocks()).save(tmp_path / "in.cgns")
    status, _, error = cli(
        "render", tmp_path / "in.cgns", "-o", tmp_path / "out.png", "--cut", "-1,0,0@7,0,0"
    )
    assert (status, "cuts no cell" in error, (tmp_path / "out.png").exists()) == (2, True, False)
