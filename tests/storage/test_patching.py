"""Saves that change a copy of the file. $CGNSVIEW_PATCH_RUNS sets the number of random runs."""

import itertools
import os
import random
import shutil

import h5py
import numpy as np
import pytest

import cgnsview
from cgnsview.storage.hdf5 import patching, writer
from cgnsview.storage.saving import SaveError
from cgnsview.tree import edits
from cgnsview.tree.node import Node, new_root
from cgnsview.tree.place import Place
from cgnsview.tree.progress import Cancelled, Progress, tracking
from tests.official_library import refusal
from tests.storage.helpers import (
    WALL,
    ZONE,
    X,
    group,
    linked,
    official,
    patch_any_file,
    reread,
    sample,
    snapshot,
    write,
)


@pytest.fixture
def full_writes(monkeypatch):
    """The files that have been written in full."""
    files, write_hdf5 = [], writer.write_hdf5

    def noting(root, output, file):
        files.append(file.name)
        write_hdf5(root, output, file)

    monkeypatch.setattr(writer, "write_hdf5", noting)
    return files


@pytest.fixture
def small(tmp_path, monkeypatch):
    patch_any_file(monkeypatch)
    return write(sample(), tmp_path / "small.cgns")


@pytest.fixture(scope="module")
def large_original(tmp_path_factory):
    families = [
        Node(f"Family{n}", "Family_t", None, [Node("Note", "Descriptor_t", "Text")]) for n in range(520)
    ]
    root = sample(12)
    root = edits.update(root, "/Base", children=[*root.child("Base").children, *families])
    return write(root, tmp_path_factory.mktemp("patching") / "large.cgns")


@pytest.fixture
def large(large_original, tmp_path):
    return shutil.copy(large_original, tmp_path / "large.cgns")


def as_hdf5_sees_it(file):
    """Every group and dataset, through libhdf5 and its index of creation order."""

    def described(item):
        attributes = {key: np.asarray(value).tobytes() for key, value in item.attrs.items()}
        if isinstance(item, h5py.Dataset):
            return attributes, item.dtype.str, item.shape, item[()].tobytes()
        names = sorted(item, key=lambda name: name if name.startswith(" ") else "~")
        links = {name: item.get(name, getlink=True) for name in names}
        return attributes, [
            (name, described(item[name]) if isinstance(link, h5py.HardLink) else link.path)
            for name, link in links.items()
        ]

    with h5py.File(file) as opened:
        return described(opened["/"])


class RandomEdits:
    """Each name, label and value holds a word of its own, by which its remains can be found."""

    def __init__(self, seed):
        self.random, self.numbers, self.words = random.Random(seed), itertools.count(), []

    def word(self):
        self.words.append(f"w{next(self.numbers):05}w")
        return self.words[-1]

    def value(self):
        return self.word() * self.random.choice([0, 1, 1, 30, 700]) or None

    def node(self, depth):
        count = self.random.choice([0, 1, 3, 7, 9, 50 if depth == 1 else 2]) if depth else 0
        return Node(self.word(), self.word(), self.value(), [self.node(depth - 1) for _ in range(count)])

    def edit(self, root):
        places = [place for place in Place(root).walk(follow_links=False) if not place.node.link]
        parent = self.random.choice([place for place in places if place.node.children])
        children = list(parent.node.children)
        index = self.random.randrange(len(children))
        child = children[index]
        kinds = ["add", "delete", "thin out", "shuffle", "link"]
        kind = self.random.choice(kinds + ([] if child.link else ["name", "label", "value", "copy"]))
        if kind == "add":
            children.insert(self.random.choice([index, len(children)]), self.node(1))
        elif kind in ("delete", "thin out"):
            del children[slice(index, index + 1) if kind == "delete" else slice(3, None)]
        elif kind == "shuffle":
            self.random.shuffle(children)
        elif kind == "link":
            return linked(root, f"{parent.path.rstrip('/')}/{self.word()}", f"/{self.word()}")
        elif kind == "copy":
            children.append(child.replace(name=self.word()))
        else:
            children[index] = child.replace(**{kind: self.value() if kind == "value" else self.word()})
        children = children or [self.node(0)]
        return edits.update(root, parent.path, children=children)


# With the seed 31, HDF5 leaves a name in the padding of a header.
@pytest.mark.parametrize("seed", sorted({31, *range(int(os.environ.get("CGNSVIEW_PATCH_RUNS", "2")))}))
def test_a_changed_copy_equals_a_full_write_and_has_nothing_that_was_removed(
    seed, tmp_path, monkeypatch, full_writes
):
    patch_any_file(monkeypatch)
    maker, file = RandomEdits(seed), tmp_path / "a"
    document = cgnsview.open(write(new_root([maker.node(2), maker.node(1)]), file))
    for _ in range(8):
        for _ in range(maker.random.choice([1, 3])):
            document.apply("Edit", maker.edit)
        if maker.random.random() < 0.2:
            document.go_to(max(0, document.position - 4))
        document.save()
        full = write(document.root, tmp_path / "full")
        assert as_hdf5_sees_it(file) == as_hdf5_sees_it(full)
        raw, expected = file.read_bytes(), full.read_bytes()
        assert [word for word in maker.words if word.encode() in raw and word.encode() not in expected] == []
        if maker.random.random() < 0.4:
            document = cgnsview.open(file)
    assert full_writes.count("a") == 1


def test_small_edits_of_a_large_tree_need_no_full_write(large, full_writes):
    document, size = cgnsview.open(large), large.stat().st_size
    document.set_value(WALL, "BCWallViscous")
    document.save()
    document.delete("/Base/Family3")
    document.rename("/Base/Family500", "Renamed")
    document.set_value(X, document[X].value + 1e-3)
    document.save()
    assert full_writes == []
    assert reread(large) == snapshot(document.root)
    assert large.stat().st_size < 1.01 * size
    assert refusal(large) is None
    assert "Renamed" in official("cgnslist", large)


def test_deleting_much_shrinks_the_file(large):
    document, size = cgnsview.open(large), large.stat().st_size
    freed = document[X].data.nbytes
    document.delete(X)
    document.save()
    assert large.stat().st_size <= size - freed


def test_free_space_does_not_add_up_over_many_saves(large, tmp_path, full_writes):
    document = cgnsview.open(large)
    for first in range(0, 20, 4):
        for number in range(first, first + 4):
            document.delete(f"/Base/Family{number}")
        document.save()
    assert 0 < len(full_writes) < 5
    assert large.stat().st_size < 1.011 * write(document.root, tmp_path / "full").stat().st_size


@pytest.mark.parametrize(("repeats", "is_compacted"), [(100, False), (100_000, True)])
def test_what_another_program_deleted_is_not_copied(large, repeats, is_compacted, full_writes):
    with h5py.File(large, "r+", libver="v108") as file:
        file["Base/Confidential"] = np.frombuffer(b"SECRET" * repeats, "u1")
        del file["Base/Zone/ZoneBC/Wall/ data"]
        file["Base/Zone/ZoneBC/Wall/ data"] = np.frombuffer(b"BCWall" + b" " * 4000, "i1")
    with h5py.File(large, "r+", libver="v108") as file:
        del file["Base/Confidential"]
    assert b"SECRET" in large.read_bytes() and b"Confidential" in large.read_bytes()
    expected = reread(large)
    cgnsview.open(large).save()
    assert b"SECRET" not in large.read_bytes() and b"Confidential" not in large.read_bytes()
    assert (bool(full_writes), reread(large)) == (is_compacted, expected)


def replace_values(file, **options):
    values = file[f"{X}/ data"][()]
    del file[f"{X}/ data"]
    file[X].create_dataset(" data", data=values, **options)


ODD_FORMS = {
    "big-endian": lambda file: replace_values(file, dtype=">f8"),
    "compressed": lambda file: replace_values(file, compression=1),
    "hard link": lambda file: file.__setitem__(f"{ZONE}/Wall", file[WALL]),
    "shared values": lambda file: file.__setitem__(f"{ZONE}/ZoneBC/ data", file[f"{WALL}/ data"]),
    "foreign attribute": lambda file: file[ZONE].attrs.create("author", "someone"),
    "foreign member": lambda file: file[ZONE].create_dataset(" notes", data=[1, 2]),
    "unread member": lambda file: file[ZONE].create_dataset(" path", data=[1, 2]),
    "no flags": lambda file: file[ZONE].attrs.__delitem__("flags"),
    "type in lower case": lambda file: file[X].attrs.create("type", np.array(b"r8", "S3")),
}


@pytest.mark.parametrize("form", ODD_FORMS)
def test_a_file_of_an_odd_form_is_written_in_full(form, small, full_writes):
    with h5py.File(small, "r+", libver="v108") as file:
        ODD_FORMS[form](file)
    document = cgnsview.open(small)
    document.set_value(WALL, "BCInflow")
    document.save()
    assert full_writes == ["small.cgns"]
    assert reread(small) == snapshot(document.root)


def test_compression_and_foreign_attributes_survive_later_saves(small, full_writes):
    with h5py.File(small, "r+") as file:
        replace_values(file, compression=1)
        file[ZONE].attrs["author"] = "someone"
    document = cgnsview.open(small)
    for bc_type in ("BCInflow", "BCOutflow"):
        document.set_value(WALL, bc_type)
        document.save()
    assert len(full_writes) == 1
    with h5py.File(small) as file:
        assert (file[ZONE].attrs["author"], file[f"{X}/ data"].compression) == ("someone", "gzip")
    document.delete(ZONE)
    document.save()
    assert b"someone" not in small.read_bytes()


def test_links_lead_to_the_same_files_from_another_folder(small, tmp_path):
    file = write(linked(new_root([group("A")]), "/A/Mesh", "/Base", small.name), tmp_path / "links")
    (tmp_path / "below").mkdir()
    document = cgnsview.open(file)
    for target in (tmp_path / "below/links", tmp_path / "below/links", file):
        document.save(target)
        assert cgnsview.open(target)["/A/Mesh/Zone"].label == "Zone_t"


def test_a_file_that_was_overwritten_is_not_copied(small, tmp_path):
    document = cgnsview.open(small)
    for path in [path for path, node in document.walk() if node.data]:
        document.set_value(path, document[path].data.read().copy())
    small.write_bytes(write(sample(4), tmp_path / "other").read_bytes())
    document.save(overwrite_changes=True)
    assert reread(small) == snapshot(sample())


def test_cancelling_at_any_point_leaves_the_file_whole(small, tmp_path, full_writes):
    document, before = cgnsview.open(small), small.read_bytes()
    document.rename(WALL, "Wing")
    for limit in itertools.count():
        progress, reports = Progress(), itertools.count()
        progress.on_report = lambda _, p=progress, r=reports, n=limit: setattr(p, "cancelled", next(r) >= n)
        try:
            with tracking(progress):
                document.save()
            break
        except Cancelled:
            assert (small.read_bytes(), list(tmp_path.iterdir())) == (before, [small])
    assert limit > 5 and full_writes == []
    assert reread(small) == snapshot(document.root)


@pytest.mark.parametrize("room", [-1000, 10])
def test_a_full_disk_leaves_the_file_whole(small, room, tmp_path):
    resource = pytest.importorskip("resource")
    document, before = cgnsview.open(small), small.read_bytes()
    document.add(ZONE, group("More", *(group(f"n{n}") for n in range(20))))
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (len(before) + room, limits[1]))
    try:
        with pytest.raises(SaveError, match="not saved"):
            document.save()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (small.read_bytes(), list(tmp_path.iterdir())) == (before, [small])


def test_a_small_tree_is_written_in_full(tmp_path, full_writes):
    assert len(snapshot(sample())) < patching.MIN_NODES
    cgnsview.open(write(sample(), tmp_path / "a")).save()
    assert full_writes == ["a", "a"]
