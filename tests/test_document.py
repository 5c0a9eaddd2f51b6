import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cgnsview
from cgnsview.checks.report import Finding
from cgnsview.sids import build
from cgnsview.storage.links import inline
from cgnsview.tree import edits
from cgnsview.tree.errors import EditError, MissingNodeError
from cgnsview.tree.node import Node, new_root
from cgnsview.tree.place import Place
from tests.storage.helpers import (
    WALL,
    ZONE,
    X,
    both_containers,
    group,
    linked,
    official,
    reread,
    sample,
    snapshot,
    write,
)


def test_the_documented_calls(tmp_path):
    with cgnsview.open(write(sample(), tmp_path / "a")) as document:
        before = document.path.read_bytes()
        document.set_value(WALL, "BCWallViscous")
        document.rename(ZONE, "Wing")
        document.delete("/Base/Wing/ZoneType")
        document.undo()
        assert document.history == ["Set Wall", "Rename Zone to Wing", "Delete ZoneType"]
        assert (document.position, document.modified) == (2, True)
        document.save(str(tmp_path / "copy"))
    assert (tmp_path / "a").read_bytes() == before
    assert cgnsview.open(tmp_path / "copy")["/Base/Wing/ZoneBC/Wall"].value == "BCWallViscous"


def test_a_new_edit_ends_redo_and_a_refused_or_empty_one_is_no_step():
    document = cgnsview.Document(sample())
    document.undo()
    document.delete(X)
    document.undo()
    document.delete(WALL)
    document.redo()
    document.apply("Nothing", lambda root: root)
    with pytest.raises(EditError):
        document.rename(ZONE, "a/b")
    with pytest.raises(MissingNodeError):
        document.delete(WALL)
    assert document.history == ["Delete Wall"]
    with pytest.raises(cgnsview.CgnsError, match="needs a path"):
        document.save()


def test_opening_a_file_imports_no_graphics(tmp_path):
    script = "import sys, cgnsview; cgnsview.open(sys.argv[1]); print(*sys.modules)"
    modules = subprocess.check_output(
        [sys.executable, "-c", script, write(sample(), tmp_path / "a")], text=True
    )
    assert not {"PySide6", "vtkmodules", "numba"} & set(modules.split())


EDITS = {
    "value": lambda root, path, other: edits.set_value(root, path, np.arange(len(other) * 40.0)),
    "entry": lambda root, path, other: edits.set_entries(root, path, np.array([0]), np.array([65])),
    "rename": lambda root, path, other: edits.rename(root, path, f"n{len(other)}"),
    "delete": lambda root, path, other: edits.remove(root, path),
    "add": lambda root, path, other: edits.insert(root, path, group("new"), 0),
    "move": lambda root, path, other: edits.move(root, path, other),
    "copy": lambda root, path, other: edits.insert(
        root, path, Place(root).at(other).node.replace(name="copy")
    ),
    "link": lambda root, path, other: linked(root, f"{path.rstrip('/')}/link", other),
    "inline": lambda root, path, other: inline(root, path),
}


@given(st.sampled_from(["hdf5", "adf"]), st.data())
def test_any_run_of_edits_and_saves_undone_gives_the_original(tmp_path_factory, container, data):
    file = write(linked(sample(), "/Base/Twin", ZONE), tmp_path_factory.mktemp("undo") / "a", container)
    states = [reread(file)]
    with cgnsview.open(file) as document:
        for name in data.draw(st.lists(st.sampled_from([*EDITS, "save"]), min_size=3, max_size=10)):
            if name == "save":
                document.save()
                assert reread(file) == states[-1]
                continue
            paths = st.sampled_from([row[0] for row in states[-1]])
            path, other = data.draw(paths), data.draw(paths)
            try:
                document.apply(name, lambda root: EDITS[name](root, path, other))  # noqa: B023
            except EditError:
                assert snapshot(document.root) == states[-1]
            states[document.position :] = [snapshot(document.root)]
        for state in reversed(states):
            assert snapshot(document.root) == state
            document.undo()
        document.save()
    assert reread(file) == states[0]


@both_containers
@pytest.mark.parametrize(
    ("path", "value", "shape"),
    [
        (f"{WALL}/PointRange", [1, 1, 1, 9, 1, 11], (3, 2)),
        ("/Base/Loose/ZoneBC/Ends/PointList", [1, 2, 4], (1, 3)),
        ("/Base/Loose/ZoneBC/Ends/PointList", np.int32([2]), (1, 1)),
        ("/Base/Note", "", (1,)),
        ("/Base/DimensionalUnits", ["Gram", "Meter", "Second", "Kelvin", "Degree"], (32, 5)),
    ],
)
def test_the_library_opens_what_set_value_stores(path, value, shape, container, tmp_path):
    ends = build.zone_bc(build.bc("Ends", "BCWall", build.point_list([1, 2])))
    cell = build.section("Cell", "TETRA_4", [1, 2, 3, 4], 1)
    root = sample()
    for node in (
        build.unstructured_zone("Loose", np.eye(4, 3, -1), 1, cell, ends),
        Node("Note", "Descriptor_t", "text"),
        Node("DimensionalUnits", "DimensionalUnits_t", ["Null"] * 5),
    ):
        root = edits.insert(root, "/Base", node)
    document = cgnsview.Document(root)
    document.set_value(path, value)
    document.save(tmp_path / "a", container)
    stored = cgnsview.open(tmp_path / "a")[path]
    assert (stored.shape, np.ravel(stored.value, "F").tolist()) == (shape, np.ravel(value).tolist())
    assert "CGNSlib ERROR" not in official("cgnscheck", tmp_path / "a")


def test_one_name_for_a_table_of_names_stays_a_table():
    document = cgnsview.Document(new_root([Node("Pointers", "DataArray_t", ["A", "B"])]))
    document.set_value("/Pointers", "C")
    assert document["/Pointers"].shape == (32, 1)


def test_the_manual_names_all_of_the_public_surface():
    manual = (Path(__file__).parents[1] / "docs" / "python.md").read_text("utf-8")
    documented = {word for code in re.findall(r"`([^`\n]+)`", manual) for word in re.findall(r"\w+", code)}
    document = cgnsview.Document()
    offers = [cgnsview.__all__, dir(document), dir(document.root), dir(document.root.children[0].data)]
    names = {name for offer in (*offers, Finding.__annotations__) for name in offer if name[0] != "_"}
    assert names - documented == set()
