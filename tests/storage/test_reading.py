import gzip
import os
import struct

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cgnsview
from cgnsview.storage import stored
from cgnsview.storage.adf.layout import NODE, Numbers
from cgnsview.storage.damage import without_damage
from cgnsview.storage.hdf5 import reader
from cgnsview.storage.quirks import quirks_of, without_quirks
from cgnsview.tree import edits
from cgnsview.tree.arrays import DTYPES
from cgnsview.tree.errors import ReadError
from cgnsview.tree.node import Link, Node, new_root
from tests.storage.helpers import WALL, ZONE, X, both_containers, group, reread, sample, snapshot, write
from tests.storage.slow_files import slow_files


def add_node(parent, name, label, data_type="MT", data=None, **options):
    node = parent.create_group(name, track_order=options.pop("track_order", None))
    for key, text in (("name", name), ("label", label), ("type", data_type)):
        node.attrs[key] = np.array(text.encode(), "S33")
    node.attrs["flags"] = np.int32([1])
    if data is not None:
        node.create_dataset(" data", data=data, **options)
    return node


def kinds(node):
    return {quirk.kind for quirk in quirks_of(node)}


@both_containers
def test_every_data_type_order_and_odd_name_survives(container, tmp_path):
    arrays = [
        Node(
            f"{name} {size}",
            "DataArray_t",
            np.arange(size * 6).astype("u1").reshape(size, 2, 3).astype(dtype),
        )
        for name, dtype in DTYPES.items()
        for size in (0, 1, 900)
    ]
    names = ["z", "a", "Zone   1", ".Solver#BC", "Conn. 1to1 (1,3)", "x" * 32, "Flügel", "caf\udce9"]
    root = new_root([group("Arrays", *arrays), group("Names", *map(group, names))])
    file = write(root, tmp_path / "папка 1.mesh", container)
    assert reread(file) == snapshot(root)
    assert cgnsview.open(file).container == container


@both_containers
def test_opening_reads_only_what_is_asked_for(container, tmp_path):
    document = cgnsview.open(write(sample(), tmp_path / "a", container))
    assert not document["/Base"].children_loaded
    assert document[WALL].data.in_memory
    assert not document[X].data.in_memory
    assert document[X].children_loaded


def test_an_open_file_is_not_locked(tmp_path):
    with cgnsview.open(write(sample(), tmp_path / "a")) as document, h5py.File(document.path, "r+") as file:
        assert "Base" in file


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "it is empty"),
        (b"solid cube\n" * 99, "neither HDF5 nor ADF"),
        (gzip.compress(b"x", mtime=0), "gzip"),
    ],
)
def test_another_kind_of_file_gets_one_sentence(content, cause, tmp_path):
    (tmp_path / "a.cgns").write_bytes(content)
    with pytest.raises(ReadError, match=rf"a\.cgns: not a CGNS file: .*{cause}"):
        cgnsview.open(tmp_path / "a.cgns")


def test_folders_pipes_missing_files_and_plain_hdf5_are_refused(tmp_path):
    with h5py.File(tmp_path / "plain", "w") as file:
        file.create_group("results")["pressure"] = [1.0]
    cases = {".": "folder", "missing": "no such file", "plain": "no CGNS nodes"}
    if hasattr(os, "mkfifo"):
        os.mkfifo(tmp_path / "pipe")
        cases["pipe"] = "not a regular file"
    for name, cause in cases.items():
        with pytest.raises(ReadError, match=cause):
            cgnsview.open(tmp_path / name)


@pytest.mark.parametrize("libver", ["earliest", "v108", "latest"])
@pytest.mark.parametrize("track_order", [False, True])
def test_every_kind_of_group_reads_as_through_h5py(libver, track_order, tmp_path, monkeypatch):
    names = [f"n{number * 7919 % 1009}" for number in range(150)]
    with h5py.File(tmp_path / "a", "w", libver=libver, userblock_size=1024) as file:
        base = add_node(file, "Base", "CGNSBase_t", track_order=track_order)
        for name in names:
            add_node(base, name, "DataArray_t", "R8", np.arange(300 if name == "n0" else 2, dtype=">f8"))
    document = cgnsview.open(tmp_path / "a")
    assert [child.name for child in document["/Base"].children] == (names if track_order else sorted(names))
    assert document["/Base/n0"].value.tolist() == list(range(300))
    assert document.root.origin.source.library.query_count == 0
    monkeypatch.setattr(reader, "CAN_VERIFY", False)
    assert reread(tmp_path / "a") == snapshot(document.root)


def test_a_group_with_a_deep_index_of_members(tmp_path):
    names = [f"{number:032}".encode() for number in range(12_000, 0, -1)]
    with h5py.File(tmp_path / "a", "w") as file:
        base = add_node(file, "Base", "CGNSBase_t", track_order=True)
        for name in names:
            base.id.links.create_soft(name, b"/Nowhere")
    document = cgnsview.open(tmp_path / "a")
    assert [child.name.encode() for child in document["/Base"].children] == names
    assert document.root.origin.source.library.query_count == 0


def test_what_scripts_write_is_read_and_noted(tmp_path):
    with h5py.File(tmp_path / "a", "w") as file:
        add_node(file, "Renamed", "Zone_t", "I4", np.int64([2**40])).attrs["name"] = np.bytes_("Old")
        add_node(file, "Array", "x").attrs["label"] = np.array([b"Family_t"])
        add_node(file, "Python", "x", "C1", "BCWall").attrs["label"] = "BC_t"
        add_node(file, "Names", "x", "C1", np.array([b"Wing", b"Tail"]))
        add_node(file, "Short", "x", "I4", np.int16([-3]))
        add_node(file, "Scalar", "x", "R8", 2.5)
        add_node(file, "Unwritten", "x", "R8").create_dataset(" data", (3,), "f8")
        file.create_group("Bare")["pressure"] = [1.0]
        file["Soft"] = h5py.SoftLink("/Short")
    document = cgnsview.open(tmp_path / "a")
    assert kinds(document.root) == {"untracked-order", "missing-root-dataset"}
    assert document["/Renamed"].value.tolist() == [2**40]
    assert kinds(document["/Renamed"]) == {"name-mismatch", "type-mismatch"}
    assert (document["/Array"].label, kinds(document["/Array"])) == ("Family_t", {"attribute-form"})
    assert (document["/Python"].label, document["/Python"].value) == ("BC_t", "BCWall")
    assert document["/Names"].value.tolist() == ["Wing", "Tail"]
    assert [document[path].value.tolist() for path in ("/Soft", "/Scalar")] == [[-3], [2.5]]
    assert kinds(document["/Unwritten"]) == {"unwritten-data"}
    assert document["/Bare"].children == ()
    assert kinds(document["/Bare"]) == {
        "missing-attribute",
        "missing-flags",
        "foreign-object",
        "untracked-order",
    }
    document.apply("Mend", lambda root: edits.replace(root, "/Renamed", without_quirks(document["/Renamed"])))
    document.save(tmp_path / "b")
    assert kinds(cgnsview.open(tmp_path / "b")["/Renamed"]) == set()
    assert reread(tmp_path / "b") == snapshot(document.root)


def test_the_oldest_hdf5_files_keep_their_dimensions_unreversed(tmp_path):
    with h5py.File(tmp_path / "a", "w") as file:
        file[" version"] = np.int8([0])
        add_node(file, "Range", "IndexRange_t", "I4", np.arange(6, dtype="i4").reshape(3, 2))
    assert cgnsview.open(tmp_path / "a")["/Range"].value.tolist() == [[0, 3], [1, 4], [2, 5]]


@pytest.fixture(scope="module")
def stored_arrays(tmp_path_factory):
    values = np.arange(40 * 70 * 9.0).reshape(40, 70, 9)
    path = tmp_path_factory.mktemp("slabs") / "a"
    with h5py.File(path, "w") as file:
        add_node(file, "plain", "x", "R8", values.T.astype(">f8"))
        add_node(file, "packed", "x", "R8", values.T, compression="gzip", chunks=(2, 16, 16))
    with cgnsview.open(path) as document:
        yield values, [child.data for child in document.root.children]


@given(st.data())
def test_slabs_and_runs_equal_numpys(stored_arrays, data):
    values, arrays = stored_arrays
    box = tuple(slice(*sorted(data.draw(st.tuples(*[st.integers(0, size)] * 2)))) for size in values.shape)
    start, stop = sorted(data.draw(st.tuples(*[st.integers(0, values.size)] * 2)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(stored, "_SPAN_BYTES", data.draw(st.sampled_from([64, 4096, 1 << 20])))
        for array in arrays:
            np.testing.assert_array_equal(array.read_slab(box), values[box])
            np.testing.assert_array_equal(array.read_flat(start, stop), values.ravel("F")[start:stop])


@both_containers
def test_a_face_of_a_block_does_not_read_the_block(container, tmp_path):
    file = write(sample(60), tmp_path / "a", container)
    with slow_files(0) as counts:
        data = cgnsview.open(file)[X].data
        counts.clear()
        faces = np.s_[:, 3:4, :], np.s_[:, :, 3:4]
        slabs = [data.read_slab(face) for face in faces]
    assert counts["bytes"] == 8 * 60 * (62 + 61)
    for face, slab in zip(faces, slabs, strict=True):
        np.testing.assert_array_equal(slab, data.read()[face])


def patch_adf_node(raw, name, **changes):
    names = [
        "tag",
        "name",
        "label",
        "children",
        "room",
        "table",
        "type",
        "rank",
        "dimensions",
        "chunks",
        "data",
        "tail",
    ]
    start = raw.index(b"NoDe" + name.encode().ljust(32))
    fields = dict(zip(names, NODE.unpack_from(raw, start), strict=True))
    NODE.pack_into(raw, start, *(fields | changes).values())


def test_an_adf_array_split_over_chunks(tmp_path):
    file = write(sample(), tmp_path / "a", "adf")
    expected, raw, pointer = reread(file), bytearray(file.read_bytes()), Numbers(False, "<").pointer
    values = cgnsview.open(file)[X].value.tobytes("F")

    def append(opening, content, closing):
        start = len(raw)
        raw.extend(opening + pointer(start + 16 + len(content)) + content + closing)
        return pointer(start) + pointer(len(raw) - 4)

    # Out of order, parted within a value, and with room to spare at the end.
    parts = [
        append(b"DaTa", part, b"dEnD") for part in (values[5003:] + bytes(40), values[16:5003], values[:16])
    ]
    table = append(b"DCtb", b"".join(reversed(parts)), b"dcTE")[:12]
    patch_adf_node(raw, "CoordinateX", chunks=b"0003", data=table)
    (tmp_path / "b").write_bytes(raw)
    assert reread(tmp_path / "b") == expected
    assert cgnsview.open(tmp_path / "b")[X].data.read_flat(600, 700).tobytes() == values[4800:5600]


def test_an_adf_link_may_lack_its_leading_slash(tmp_path):
    write(sample(), tmp_path / "grid", "adf")
    root = new_root([Node("Zone", "", link=Link("grid", "Base/Zone"))])
    assert cgnsview.open(write(root, tmp_path / "a", "adf"))["/Zone/ZoneBC/Wall"].value == "BCWall"


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"tail": b"????"}, "garbled"),
        ({"dimensions": struct.pack("<3Q", *[2**60] * 3)}, "claims"),
        ({"dimensions": struct.pack("<3Q", 0, 2**63, 2**63)}, "claims"),
        ({"dimensions": struct.pack("<3Q", *[2**20] * 3), "chunks": b"0000"}, "claims"),
        ({"rank": b"FF"}, "255 dimensions"),
        ({"type": b"R4[3]"}, "data type"),
        ({"children": b"FFFFFFFF"}, "list of children"),
    ],
)
def test_a_damaged_adf_node_is_marked_and_the_rest_opens(changes, cause, tmp_path):
    raw = bytearray(write(sample(), tmp_path / "a", "adf").read_bytes())
    patch_adf_node(raw, "CoordinateX", **changes)
    (tmp_path / "b").write_bytes(raw)
    document = cgnsview.open(tmp_path / "b")
    assert document[X].children == ()
    assert cause in document[X].error
    assert document[X[:-1] + "Y"].value.shape == (9, 10, 11)


def test_one_changed_byte_in_an_hdf5_header_is_noticed(tmp_path):
    raw = write(sample(), tmp_path / "a").read_bytes()
    (tmp_path / "b").write_bytes(raw.replace(b"BCWall", b"BCWalk"))
    document = cgnsview.open(tmp_path / "b")
    assert "garbled" in document[WALL].error
    assert document[f"{WALL}/PointRange"].error is None


def test_a_damaged_heap_of_strings_on_which_hdf5_would_hang(tmp_path):
    with h5py.File(tmp_path / "a", "w") as file:
        add_node(file, "Sound", "x")
        add_node(file, "Text", "x", "C1", "BCWall")
        add_node(file, "Label", "x").attrs["label"] = "BC_t"
    raw = bytearray((tmp_path / "a").read_bytes())
    start = raw.index(b"GCOL") + 16
    raw[start : start + 16] = bytes(16)
    (tmp_path / "b").write_bytes(raw)
    errors = {node.name: node.error for node in cgnsview.open(tmp_path / "b").root.children}
    assert errors.pop("Sound") is None
    assert ["heap of strings is garbled" in error for error in errors.values()] == [True, True]


def test_a_damaged_attribute_on_which_a_save_would_crash(tmp_path):
    with h5py.File(tmp_path / "a", "w") as file:
        add_node(file, "Sound", "x")
        add_node(file, "Noted", "x").attrs["note"] = "text"
    raw = bytearray((tmp_path / "a").read_bytes())
    raw[raw.index(b"\x19\x01", raw.index(b"note")) + 1] = 3
    (tmp_path / "b").write_bytes(raw)
    document = cgnsview.open(tmp_path / "b")
    assert "attribute 'note' is garbled" in document["/Noted"].error
    document.apply("Accept", without_damage)
    document.save()
    assert [node.label for node in cgnsview.open(tmp_path / "b").root.children] == ["x", "x"]


def test_a_damaged_attribute_of_a_dataset_stops_the_save(tmp_path):
    with h5py.File(tmp_path / "a", "w") as file:
        add_node(file, "Noted", "x", "R8", [1.0])[" data"].attrs["note"] = "text"
    raw = bytearray((tmp_path / "a").read_bytes())
    raw[raw.index(b"\x19\x01", raw.index(b"note")) + 1] = 3
    (tmp_path / "b").write_bytes(raw)
    with pytest.raises(cgnsview.CgnsError, match="attribute 'note' is garbled"):
        cgnsview.open(tmp_path / "b").save()


def test_absurd_sizes_and_loops_in_hdf5_are_marked(tmp_path):
    with h5py.File(tmp_path / "a", "w") as file:
        add_node(file, "Huge", "x", "R8").create_dataset(" data", (10**12,), "f8", chunks=(100,))[0] = 1
        loop = add_node(file, "Loop", "x")
        loop["Again"] = loop
        parent = file
        for _ in range(120):
            parent = add_node(parent, "d", "x")
        below = add_node(file, "Twice0", "x")
        for level in range(1, 40):
            above = add_node(file, f"Twice{level}", "x")
            above["a"] = above["b"] = below
            below = above
    document = cgnsview.open(tmp_path / "a")
    assert "claims 8,000,000,000,000 bytes" in document["/Huge"].error
    assert "contains itself" in document["/Loop/Again"].error
    errors = {row[3] for row in snapshot(document.root)}
    assert "nodes are nested more than 100 deep" in errors
    assert "more than 20,000 nodes of the file have several parents" in errors


def test_a_cut_off_file_opens_as_far_as_it_goes(tmp_path):
    raw = write(sample(30), tmp_path / "a").read_bytes()
    (tmp_path / "b").write_bytes(raw[:-100_000])
    document = cgnsview.open(tmp_path / "b")
    assert kinds(document.root) == {"cut-off"}
    assert "cut off" in document[f"{ZONE}/GridCoordinates/CoordinateZ"].error
    assert "part of it is missing" in document[ZONE].error
    assert document[X].value.shape == (30, 31, 32)
