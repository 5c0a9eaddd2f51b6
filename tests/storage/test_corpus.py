"""Real files, judged by the CGNS library's own tools."""

import shutil

import pytest

import cgnsview
from cgnsview.storage.hdf5.messages import Unusual
from cgnsview.storage.links import inline
from cgnsview.tree.place import Place
from tests.external import real_files, shared_file
from tests.storage.helpers import official, snapshot

corpus = pytest.mark.parametrize("file", real_files())
# Each container labels its root in its own way, so cgnsconvert's output gives this line too.
ROOT_LABELS = "/ <> / : labels differ\n"


@corpus
def test_saved_file_equals_the_original_in_both_containers(file, tmp_path):
    with cgnsview.open(file) as document:
        own = document.container
        assert not [place.path for place in Place(document.root).walk() if place.node.error]
        has_links = any(place.node.link for place in Place(document.root).walk())
        if has_links:
            shutil.copytree(file.parent, tmp_path, dirs_exist_ok=True)
        document.save(tmp_path / "same")
        assert official("cgnsdiff", "-d", "-f", file, tmp_path / "same") == ""
        # The library cannot follow a link into the other container.
        document.apply("Inline", lambda root: inline(root, "/"))
        document.save(tmp_path / "other", "adf" if own == "hdf5" else "hdf5")
        assert official("cgnsdiff", "-d", "-f", file, tmp_path / "other") == ROOT_LABELS


@corpus
def test_headers_read_directly_equal_what_h5py_reads(file):
    with cgnsview.open(file) as document:
        if document.container == "adf":
            return
        source = document.root.origin.source
        pending, compared = [("", source.superblock.root)], 0
        while pending:
            path, address = pending.pop()
            try:
                ours = source._headers.describe(address)
            except Unusual:
                continue
            theirs = source.library.describe(path)
            compared += 1
            if isinstance(getattr(ours, "values", None), bytes):
                assert ours.values == source.library.read(path).tobytes()
                ours = ours._replace(values=None)
            elif getattr(ours, "chunking", None):
                raw = b"".join(source.handle.read(*extent) for extent in ours.values)
                assert raw.startswith(source.library.read(path).tobytes())
                ours = ours._replace(values=None)
            assert ours == theirs
            members = getattr(ours, "members", {})
            assert list(members) == list(getattr(theirs, "members", {}))
            pending += [(f"{path}/{name}", at) for name, at in members.items() if isinstance(at, int)]
        assert compared > 3


def test_one_mesh_reads_alike_from_both_containers():
    adf, hdf5 = (shared_file(f"corpus/cgns-examples/{name}.cgns") for name in ("tut21", "tut21_hdf5"))
    with cgnsview.open(adf) as first, cgnsview.open(hdf5) as second:
        assert (first.container, second.container) == ("adf", "hdf5")
        assert snapshot(first["/Base1"]) == snapshot(second["/Base1"])


def test_links_nest_across_files():
    with cgnsview.open(shared_file("corpus/pycgns-links/124Disk.hdf")) as document:
        node = document["/Disk/zone1/GridCoordinates/CoordinateX"]
        assert (node.label, node.link.file) == ("DataArray_t", "124Disk_zone1_GridCoordinates_X.hdf")
        assert node.value.shape == tuple(document["/Disk/zone1"].value[:, 0])
