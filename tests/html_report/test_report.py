"""`cgnsview report`. The page is read with Python's HTML parser, which shares no code with its writer."""

import base64
import io
import os
from contextlib import nullcontext
from functools import partial
from html.parser import HTMLParser

import numpy as np
import pytest
from PIL import Image

from cgnsview.checks.report import DetailedFinding
from cgnsview.checks.rule import Severity
from cgnsview.document import Document
from cgnsview.html_report import findings, markup, page, pictures
from cgnsview.mesh.core.region import Location, Region
from cgnsview.sids import build
from cgnsview.tree import edits
from cgnsview.tree.node import Node
from tests.mesh.helpers import cube, lattice_points


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text, self.rows = [], "", []
        self._in_row = False
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        if tag == "tr":
            self.rows.append([])
            self._in_row = True
        if tag in ("td", "th"):
            self.rows[-1].append("")

    def handle_endtag(self, tag):
        self._in_row &= tag != "tr"

    def handle_data(self, data):
        self.text += data
        if self._in_row:
            self.rows[-1][-1] += data

    def all(self, name):
        return [attributes for tag, attributes in self.tags if tag == name]

    def images(self):
        data = (base64.b64decode(each["src"].partition(",")[2]) for each in self.all("img"))
        return [np.asarray(Image.open(io.BytesIO(each)), int) for each in data]


@pytest.fixture
def report(cli, tmp_path):
    def run(root, *options):
        with Document(root) as document:
            document.save(tmp_path / "case.cgns")
        status, out, err = cli("report", tmp_path / "case.cgns", "-o", tmp_path / "case.html", *options)
        return status, Page(tmp_path / "case.html"), out + err

    return run


def blocks(name="Wall"):
    def block(own, other, x, side):
        wall = build.bc(name, "BCWall", build.point_range([1, 1, 1], [3, 3, 1]))
        ranges = ([side, 1, 1], [side, 3, 3]), ([4 - side, 1, 1], [4 - side, 3, 3])
        interfaces = build.connectivity(build.one_to_one(f"To{other}", other, *ranges))
        points = lattice_points(3, 3, 3) * [1, 2, 0.5] + [x, 0, 0]
        return build.structured_zone(own, points, build.zone_bc(wall), interfaces)

    return build.tree(build.base("Base", 3, 3, block("Left", "Right", 0, 3), block("Right", "Left", 2, 1)))


def with_inverted_cells(zone_count):
    points, cells = cube()
    cells[0] = cells[0][[4, 5, 6, 7, 0, 1, 2, 3]]
    section = build.section("Cells", "HEXA_8", cells)
    zones = (build.unstructured_zone(f"Z{n}", points + 3 * n, 8, section) for n in range(zone_count))
    return build.tree(build.base("Base", 3, 3, *zones))


def test_the_figures_of_two_blocks(report):
    status, page, _ = report(blocks(), "--pictures", 0)
    assert status == 0 and not page.all("img")
    assert "Vertices54Cells16" in page.text and "First cell height0.5" in page.text
    assert "Extent in x0 to 4Extent in y0 to 4Extent in z0 to 1" in page.text
    rows = [row[1:] for row in page.rows]
    assert ["Structured, 3-D", "3×3×3", "2", "27", "8", "8", "x: 2 to 4y: 0 to 4z: 0 to 1"] in rows
    assert ["Left", "BCWall", "4", "8"] in rows
    assert ["Left", "1-to-1", "Right", "3×3", "none"] in rows
    assert "Aspect ratio 16 cells" in page.text and "16 cells from 4 to" in page.text


def test_findings_have_pictures_up_to_the_limit(report):
    status, page, said = report(with_inverted_cells(3), "--pictures", 2)
    assert status == 1 and "3 errors" in said
    assert "2 findings have a picture; the limit is 2" in page.text
    overview, *places = page.images()

    def red(image):
        return ((image[..., 0] > 1.8 * image[..., 1]) & (image[..., 0] > 1.8 * image[..., 2])).mean()

    assert overview.std() > 5
    assert [each["alt"].split()[-1] for each in page.all("img")[1::2]] == ["/Base/Z0/Cells", "/Base/Z1/Cells"]
    assert all(0 < red(whole) < red(close) for whole, close in zip(places[::2], places[1::2], strict=True))
    assert len([each for each in page.all("rect") if each.get("class") == "invalid"]) == 2


def test_for_a_reader(report):
    status, page, _ = report(blocks(), "--for", "su2", "--pictures", 0, "--no-quality")
    assert not page.all("svg") and "The histograms were not asked for" in page.text
    assert status == 1 and "su2-several-zones" in page.text and "refuses it" in page.text


def test_names_stay_text_and_nothing_is_loaded(report):
    name = "<img src=x>&amp;\"'<b>\x07é"
    root = edits.rename(blocks(name), "/Base/Left", "<script>")
    _, page, _ = report(root, "--pictures", 0)
    assert "<img src=x>&amp;\"'<b>" in page.text and "/Base/<script>" in page.text and "\x07" not in page.text
    assert not (page.all("script") or page.all("img") or page.all("link"))
    assert "url(" not in page.text and "@import" not in page.text
    targets = {f"#{attributes['id']}" for _, attributes in page.tags if "id" in attributes}
    assert {each["href"] for each in page.all("a")} <= targets


def test_one_bad_zone_leaves_the_rest(report):
    root = blocks()
    base = root.child("Base")
    root = build.tree(base.replace(children=[Node("Bad", "Zone_t", "text"), *base.children]))
    status, page, _ = report(root, "--pictures", 0)
    assert status == 1 and "16, without 1 unreadable zone" in page.text and page.all("svg")


def test_long_lists_say_what_they_leave_out(report, monkeypatch):
    monkeypatch.setattr(findings, "MOST_PER_RULE", 2)
    monkeypatch.setattr(markup, "MOST_ROWS", 2)
    _, page, _ = report(with_inverted_cells(3), "--pictures", 0)
    assert "And 1 more" in page.text and "2 of 3 rows" in page.text


def test_a_crash_of_the_driver_costs_only_the_pictures(report, monkeypatch):
    monkeypatch.setattr(pictures, "start_shooting", partial(os._exit, 1))
    status, page, said = report(blocks())
    assert status == 0 and "This report has no pictures" in page.text and "pictures are missing" in said
    assert page.all("svg")


def test_an_interrupted_report_leaves_the_old_one(report, monkeypatch, tmp_path):
    def interrupt(_):
        raise KeyboardInterrupt

    (tmp_path / "case.html").write_text("old")
    monkeypatch.setattr(page, "quality_section", interrupt)
    status, old, _ = report(blocks())
    assert (status, old.text) == (130, "old")
    assert {path.name for path in tmp_path.iterdir()} == {"case.cgns", "case.html"}


@pytest.mark.parametrize(
    ("name", "cause"),
    [("a.cgns", "must end in .html"), ("none/a.html", "not written"), ("mesh.html", "the CGNS file itself")],
)
def test_an_output_that_cannot_be_written(cli, tmp_path, name, cause):
    with Document(blocks()) as document:
        document.save(tmp_path / "mesh.html")
    status, _, err = cli("report", tmp_path / "mesh.html", "-o", tmp_path / name)
    assert status == 2 and cause in err and name in err


def test_a_finding_at_a_single_vertex_has_a_close_view(monkeypatch):
    shots = []
    monkeypatch.setattr(pictures, "in_worker", lambda _: nullcontext(lambda shot: shots.append(shot) or b""))
    region = Region("/Base/Z0", Location.VERTEX, ids=np.array([13]))
    finding = DetailedFinding("rule", Severity.ERROR, "/Base/Z0", "", regions=[region])
    place = pictures.take_pictures(with_inverted_cells(1), [finding], 1).places[finding]
    assert place.close and place.centre == pytest.approx([1, 1, 1])
    assert np.ptp(shots[-1].points, axis=0) == pytest.approx([0.1] * 3)
