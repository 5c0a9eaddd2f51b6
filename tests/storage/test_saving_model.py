"""Random edits, saves and outside writes, against a model in which a tree is a dict of arrays.

A value may be unreadable only if its bytes are gone: the model also tracks which files hold each value.
$CGNSVIEW_MODEL_RUNS sets the number of runs, for a longer search.
"""

import itertools
import os
import shutil
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

import h5py
import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule

import cgnsview
from cgnsview.tree import edits
from cgnsview.tree.arrays import PatchedArray
from cgnsview.tree.node import Node, new_root
from cgnsview.tree.tabular.array_ops import converted
from tests.storage.helpers import patch_any_file

pytestmark = pytest.mark.skipif(os.name != "posix", reason="replaces files that are open")
# Read with its node; stored in the HDF5 header; stored apart; compressed.
SIZES = {"Small": 4, "Compact": 300, "Large": 700, "Packed": 400}
tabs, files, names = st.sampled_from([0, 1]), st.sampled_from("abc"), st.sampled_from(list(SIZES))
containers = st.sampled_from(["hdf5", "adf"])


@dataclass
class Tab:
    document: cgnsview.Document
    file: str
    # The version of the file that was last opened or saved.
    version: int
    steps: list[dict]
    position: int = 0
    # The arrays that were last opened or saved, which must be readable while that version is intact.
    stored: list = field(default_factory=list)

    @property
    def values(self):
        return self.steps[self.position]

    def edit(self, edit, values):
        self.document.apply("Edit", edit)
        self.steps[self.position + 1 :] = [values]
        self.position += 1


def read_file(path):
    with cgnsview.open(path) as document:
        return {node.name: node.value for node in document.root.children}


def assert_same(found, expected):
    assert found.keys() == expected.keys()
    assert [name for name in found if not np.array_equal(found[name], expected[name])] == []


class Saving(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = Path(tempfile.mkdtemp())
        self.counter = itertools.count(1)
        self.disk, self.versions, self.overwritten = {}, {}, set()
        for file in "abc":
            self.replace_from_outside(file, "hdf5")
        self.tabs = [self.opened("a"), self.opened("b")]

    def teardown(self):
        for tab in self.tabs:
            tab.document.close()
        shutil.rmtree(self.folder)

    def new_values(self, name):
        return np.arange(SIZES[name]) + 1000.0 * next(self.counter)

    def new_file(self, container):
        values, path = {name: self.new_values(name) for name in SIZES}, self.folder / "new"
        nodes = [Node(name, "DataArray_t", array) for name, array in values.items()]
        cgnsview.Document(new_root(nodes)).save(path, container)
        if container == "hdf5":
            with h5py.File(path, "r+") as file:
                del file["Packed/ data"]
                file["Packed"].create_dataset(" data", data=values["Packed"], compression=1, chunks=100)
        return path, values

    def written(self, file, values, in_place):
        if in_place:
            self.overwritten.add(self.versions[file])
        self.disk[file], self.versions[file] = values, next(self.counter)

    def written_from_outside(self, file, values, in_place):
        self.written(file, values, in_place)
        # A time of its own, since the system's clock for files is coarser than these steps.
        os.utime(self.folder / file, (self.versions[file],) * 2)

    def opened(self, file):
        values = self.disk[file]
        return Tab(
            cgnsview.open(self.folder / file), file, self.versions[file], [values], 0, [*values.values()]
        )

    def may_be_lost(self, tab, name):
        is_stored = any(tab.values[name] is array for array in tab.stored)
        return bool(self.overwritten) and (not is_stored or tab.version in self.overwritten)

    @rule(tab=tabs, file=files)
    def reopen(self, tab, file):
        self.tabs[tab].document.close()
        self.tabs[tab] = self.opened(file)

    @rule(tab=tabs, name=names, kind=st.sampled_from(["value", "entry", "delete", "convert"]))
    def edit(self, tab, name, kind):
        tab, path = self.tabs[tab], f"/{name}"
        if name not in tab.values:
            return
        values = dict(tab.values)
        if kind == "delete":
            del values[name]
            tab.edit(lambda root: edits.remove(root, path), values)
        elif kind == "value":
            values[name] = self.new_values(name)
            tab.edit(lambda root: edits.set_value(root, path, values[name].copy()), values)
        elif kind == "entry":
            number = next(self.counter)
            position = np.array([number % SIZES[name]])
            values[name] = values[name].copy()
            values[name][position] = -number
            patched = PatchedArray(tab.document[path].data, position, np.array([-number]))
            tab.edit(lambda root: edits.update(root, path, value=patched), values)
        elif not self.may_be_lost(tab, name):
            data = tab.document[path].data
            data = converted(data, "R4" if data.data_type == "R8" else "R8")
            values[name] = values[name].copy()
            tab.edit(lambda root: edits.update(root, path, value=data), values)

    @rule(tab=tabs, name=names)
    def paste(self, tab, name):
        source, target = self.tabs[1 - tab], self.tabs[tab]
        if name in source.values:
            node = source.document[f"/{name}"].replace()
            values = target.values | {name: source.values[name].copy()}
            target.edit(lambda root: edits.put(root, "/", node), values)

    @rule(tab=tabs, steps=st.sampled_from([-3, -1, 1]))
    def undo_or_redo(self, tab, steps):
        tab = self.tabs[tab]
        tab.position = min(max(tab.position + steps, 0), len(tab.steps) - 1)
        tab.document.go_to(tab.position)

    @rule(tab=tabs, overwrite=st.booleans())
    def save(self, tab, overwrite):
        self.save_as(tab, self.tabs[tab].file, None, overwrite)

    @rule(tab=tabs, file=files, container=containers, overwrite=st.booleans())
    def save_as(self, tab, file, container, overwrite):
        tab = self.tabs[tab]
        is_conflict = file == tab.file and tab.version != self.versions[file] and not overwrite
        try:
            tab.document.save(self.folder / file, container, overwrite)
        except cgnsview.CgnsError as error:
            assert is_conflict or self.may_be_lost(tab, error.path[1:])
        else:
            assert not is_conflict
            self.written(file, tab.values, in_place=False)
            tab.file, tab.version, tab.stored = file, self.versions[file], [*tab.values.values()]
        assert_same(read_file(self.folder / file), self.disk[file])

    @rule(file=files, container=containers)
    def replace_from_outside(self, file, container):
        path, values = self.new_file(container)
        path.replace(self.folder / file)
        self.written_from_outside(file, values, in_place=False)

    @rule(file=files)
    def write_values_in_place(self, file):
        values = {name: self.new_values(name) for name in self.disk[file]}
        if h5py.is_hdf5(self.folder / file):
            with h5py.File(self.folder / file, "r+") as opened:
                for name, array in values.items():
                    opened[f"{name}/ data"][...] = array
        else:
            path, values = self.new_file("adf")
            shutil.copyfile(path, self.folder / file)
        self.written_from_outside(file, values, in_place=True)

    @rule(source=files, file=files)
    def copy_in_place(self, source, file):
        if source != file:
            shutil.copyfile(self.folder / source, self.folder / file)
            self.written_from_outside(file, self.disk[source], in_place=True)

    @invariant()
    def each_value_is_right_or_an_error_that_names_its_node(self):
        for tab in self.tabs:
            assert {node.name for node in tab.document.root.children} == set(tab.values)
            for node in tab.document.root.children:
                try:
                    assert_same({node.name: node.value}, {node.name: tab.values[node.name]})
                except cgnsview.CgnsError as error:
                    assert error.path == f"/{node.name}"
                    assert self.may_be_lost(tab, node.name)


@pytest.fixture(autouse=True)
def files_are_copied_however_small(monkeypatch):
    """Both ways to save then occur, because a compressed array that changes needs a full write."""
    patch_any_file(monkeypatch)


TestSaving = Saving.TestCase
TestSaving.settings = settings(
    max_examples=int(os.environ.get("CGNSVIEW_MODEL_RUNS", "25")), stateful_step_count=30
)
