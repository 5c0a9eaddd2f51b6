"""The bc command."""

import json

import pytest

import cgnsview
from cgnsview.cli.main import main
from cgnsview.tree import edits
from tests.operations.test_boundaries import ZONE, with_families


@pytest.fixture
def file(tmp_path):
    root = edits.rename(with_families(), f"{ZONE}/ZoneBC/b", "=b,1")
    with cgnsview.Document(edits.remove(root, f"{ZONE}/ZoneBC/Zone")) as document:
        document.save(tmp_path / "in.cgns")
    return str(tmp_path / "in.cgns")


def output(capsys, *words):
    capsys.readouterr()
    assert main(["bc", *words]) == 0
    return capsys.readouterr().out


def test_the_list_has_the_type_of_the_family(file, capsys):
    first = json.loads(output(capsys, file, "--json"))["bcs"][0]
    expected = {"path": f"{ZONE}/ZoneBC/a", "type": "BCWall", "family": "Walls", "faces": 2}
    assert first.items() >= expected.items() and first["area"] == pytest.approx(2)
    assert output(capsys, file).splitlines()[1].split() == ["Base/Zone", "a", "BCWall", "Walls", "2", "2"]


def test_an_edited_listing_is_read_back_before_set_and_cover(file, tmp_path, capsys):
    table, out = output(capsys, file, "--csv"), str(tmp_path / "out.cgns")
    assert "'=b,1" in table
    (tmp_path / "t.csv").write_text(table.replace("BCWall", "BCInflow"))
    options = ["--from-csv", str(tmp_path / "t.csv"), "--set", "a", "BCFarfield", "--cover", "top", "BCWall"]
    output(capsys, file, "-o", out, *options)
    found = {bc["name"]: bc["type"] for bc in json.loads(output(capsys, out, "--json"))["bcs"]}
    assert found == {"a": "BCFarfield", "=b,1": "BCInflow", "c": "BCOutflow", "top": "BCWall"}


def test_nothing_is_written_after_an_error(file, tmp_path, capsys):
    assert main(["bc", file, "--set", "a", "BCWall"]) == 2
    assert main(["bc", file, "-o", str(tmp_path / "out.cgns"), "--set", "nothing", "BCWall"]) == 2
    assert len(capsys.readouterr().err.splitlines()) == 2
    assert not (tmp_path / "out.cgns").exists()
