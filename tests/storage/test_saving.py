import ctypes.util
import errno
import gc
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import h5py
import numpy as np
import pytest

import cgnsview
from cgnsview.storage import atomic_replace, damage, saving
from cgnsview.storage.quirks import quirks_of
from cgnsview.storage.saving import ChangedOnDiskError, DamagedNodeError, SaveError
from cgnsview.tree import edits
from cgnsview.tree.errors import ReadError
from cgnsview.tree.node import new_root
from cgnsview.tree.place import Place
from cgnsview.tree.progress import Cancelled, Progress, tracking
from tests.storage.helpers import (
    WALL,
    ZONE,
    X,
    both_containers,
    group,
    needs_proc,
    official,
    open_files,
    reread,
    sample,
    snapshot,
    write,
)

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions, symlinks or limits")


@pytest.fixture(params=["hdf5", "adf"])
def edited(request, tmp_path):
    with cgnsview.open(write(sample(30), tmp_path / "a.cgns", request.param)) as document:
        document.set_value(WALL, "BCInflow")
        yield document


def run_python(script, *words):
    root = Path(cgnsview.__file__).parents[1]
    return subprocess.run(
        [sys.executable, "-c", script, *map(str, words)], cwd=root, capture_output=True, text=True
    )


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_undo_reaches_values_that_the_saved_file_no_longer_has(edited):
    edited.delete(X)
    root = edited.root
    edited.save()
    assert edited.root is root
    assert not edited.modified
    edited.save()
    edited.close()
    edited.go_to(0)
    assert edited.modified
    edited.save()
    assert reread(edited.path) == snapshot(sample(30))


def test_pasted_nodes_outlive_their_file(edited):
    other = cgnsview.Document()
    other.apply("Paste", lambda root: edits.insert(root, "/", edited["/Base"]))
    edited.close()
    if os.name == "posix":
        edited.path.unlink()
    np.testing.assert_array_equal(other[X].value, cgnsview.Document(sample(30))[X].value)


@needs_proc
@pytest.mark.parametrize("hard_links", [True, False])
@both_containers
def test_saving_where_an_open_file_cannot_be_replaced(container, hard_links, tmp_path, monkeypatch):
    replace = os.replace

    def replace_as_windows_does(source, target):
        if {str(source), str(target)} & set(open_files(tmp_path)):
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(source, target)

    def no_hard_links(*_):
        raise OSError(errno.EPERM, "not supported")

    file = write(sample(), tmp_path / "a", container)
    monkeypatch.setattr(os, "replace", replace_as_windows_does)
    monkeypatch.setattr(atomic_replace, "_RETRY_SECONDS", ())
    if not hard_links:
        monkeypatch.setattr(os, "link", no_hard_links)
    document, second_tab = cgnsview.open(file), cgnsview.open(file)
    document.delete(X)
    with file.open("rb"), pytest.raises(SaveError, match="another program has the file open"):
        document.save()
    assert names(tmp_path) == ["a"]
    document.save()
    document.save()
    assert X not in cgnsview.open(file)
    document.undo()
    assert snapshot(document.root) == snapshot(second_tab.root) == snapshot(sample())
    del document, second_tab
    gc.collect()
    assert names(tmp_path) == ["a"]


@posix_only
def test_permissions_and_symlinks_survive(edited, tmp_path):
    edited.path.chmod(0o640)
    (tmp_path / "latest").symlink_to("a.cgns")
    with cgnsview.open(tmp_path / "latest") as document:
        document.delete(WALL)
        document.save()
    assert (tmp_path / "latest").is_symlink()
    assert WALL not in cgnsview.open(tmp_path / "a.cgns")
    assert edited.path.stat().st_mode & 0o777 == 0o640


@posix_only
@pytest.mark.parametrize("limit", [100, 5000, 400_000])
def test_a_full_disk_keeps_the_file_and_the_edits(edited, limit, tmp_path):
    import resource

    before, limits = edited.path.read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limits[1]))
    try:
        with pytest.raises(SaveError, match=r"a\.cgns: not saved"):
            edited.save()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (edited.path.read_bytes(), names(tmp_path), edited.modified) == (before, ["a.cgns"], True)
    edited.save()
    assert cgnsview.open(edited.path)[WALL].value == "BCInflow"


@pytest.mark.parametrize(
    ("call", "code", "cause"),
    [("fsync", errno.ENOSPC, "disk is full"), ("open", errno.EACCES, "no permission")],
)
def test_a_refusal_by_the_system_is_explained(edited, call, code, cause, tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    with monkeypatch.context() as patch, pytest.raises(SaveError, match=cause):
        patch.setattr(os, call, refuse)
        edited.save()
    assert (names(tmp_path), edited.modified) == (["a.cgns"], True)


def test_a_killed_save_leaves_the_original_whole(edited, tmp_path):
    before = edited.path.read_bytes()
    script = """if True:
        import os, signal, sys, cgnsview
        from cgnsview.tree.progress import Progress, tracking
        document = cgnsview.open(sys.argv[1])
        document.delete("/Base/Zone/ZoneBC")
        kill = getattr(signal, "SIGKILL", signal.SIGTERM)
        with tracking(Progress(on_report=lambda done: done > 0.6 and os.kill(os.getpid(), kill))):
            document.save()
    """
    result = run_python(script, edited.path)
    assert result.returncode and not result.stderr
    assert edited.path.read_bytes() == before
    (left,) = tmp_path.glob(".cgnsview-*")
    os.utime(left, (0, 0))
    edited.save()
    assert names(tmp_path) == ["a.cgns"]


@pytest.mark.parametrize("when", [0.1, 0.9])
def test_a_save_can_be_cancelled(edited, when, tmp_path):
    before, progress = edited.path.read_bytes(), Progress()
    progress.on_report = lambda done: setattr(progress, "cancelled", done > when)
    with pytest.raises(Cancelled), tracking(progress):
        edited.save()
    assert (edited.path.read_bytes(), names(tmp_path), edited.modified) == (before, ["a.cgns"], True)


def test_a_change_by_someone_else_is_noticed(edited):
    assert not edited.changed_on_disk()
    write(sample(3), edited.path)
    assert edited.changed_on_disk()
    with pytest.raises(ChangedOnDiskError):
        edited.save()
    assert reread(edited.path) == snapshot(sample(3))
    edited.save(overwrite_changes=True)
    assert not edited.changed_on_disk()
    assert cgnsview.open(edited.path)[X].shape == (30, 31, 32)


def test_a_file_rewritten_in_place_never_gives_garbage(edited, tmp_path):
    moved = edits.insert(sample(30), "/", sample(20).children[1].replace(name="First"), 0)
    edited.path.write_bytes(write(moved, tmp_path / "b", edited.container).read_bytes())
    with pytest.raises(ReadError, match=f"{X}: another program has changed"):
        edited[X].data.read()
    with pytest.raises(ReadError, match="another program has changed"):
        edited.save(overwrite_changes=True)


def test_damage_is_never_dropped_silently(tmp_path):
    file = tmp_path / "b"
    file.write_bytes(write(sample(), tmp_path / "a").read_bytes().replace(b"BCWall", b"BCWalk"))
    document = cgnsview.open(file)
    with pytest.raises(DamagedNodeError, match=WALL):
        document.save()
    document.set_value(WALL, "BCWall")
    document.save(tmp_path / "mended")
    assert reread(tmp_path / "mended") == snapshot(sample())
    document.undo()
    document.apply("Salvage", damage.without_damage)
    document.save(tmp_path / "salvaged")
    salvaged = cgnsview.open(tmp_path / "salvaged")[WALL]
    assert (salvaged.value, salvaged.error, len(salvaged.children)) == (None, None, 1)


@pytest.mark.parametrize(
    ("container", "nodes", "cause"),
    [
        ("adf", ["x" * 33], "more than 32"),
        ("hdf5", [" data"], "cannot hold"),
        ("hdf5", ["a", "a"], "two nodes"),
    ],
)
def test_what_a_container_cannot_hold_is_refused(container, nodes, cause, tmp_path):
    with pytest.raises(SaveError, match=cause):
        write(new_root(map(group, nodes)), tmp_path / "a", container)
    assert names(tmp_path) == []


def test_compression_flags_user_block_and_foreign_things_are_kept(tmp_path):
    with (
        h5py.File(write(sample(), tmp_path / "plain")) as plain,
        h5py.File(tmp_path / "a", "w", userblock_size=512) as file,
    ):
        plain.copy("Base", file)
        for path in (X, X[:-1] + "Y"):
            values = file[path].pop(" data")[()]
            file[path].create_dataset(
                " data", data=values, chunks=(4, 4, 4), compression=7, shuffle=True, fletcher32=True
            )
        file[f"{X}/ data"].attrs["unit"] = np.bytes_("m")
        file.attrs["author"] = "Ada"
        file[ZONE].attrs.update(flags=np.int32([0]), weights=[1.5, 2.5], empty=h5py.Empty("f4"))
        file[ZONE]["table"] = file[ZONE][" hidden"] = np.arange(3)
    with (tmp_path / "a").open("r+b") as raw:
        raw.write(b"A user block")
    with cgnsview.open(tmp_path / "a") as document:
        document.apply("Edit", lambda root: edits.set_entries(root, X, np.array([0]), np.array([7.0])))
        document.rename(ZONE, "Wing")
        document.save()
        assert reread(document.path) == snapshot(document.root)
        assert "ADF has no room" in saving.conversion_losses(document.root, "adf")[0]
    assert (tmp_path / "a").read_bytes().startswith(b"A user block")
    with h5py.File(tmp_path / "a") as file:
        zone = file["Base/Wing"]
        for axis in "XY":
            data = zone[f"GridCoordinates/Coordinate{axis}/ data"]
            assert (data.chunks, data.compression_opts, data.shuffle, data.fletcher32) == (
                (4, 4, 4),
                7,
                True,
                True,
            )
        assert zone["GridCoordinates/CoordinateX/ data"].attrs["unit"] == b"m"
        assert (file.attrs["author"], zone.attrs["flags"], zone.attrs["weights"].tolist()) == (
            "Ada",
            0,
            [1.5, 2.5],
        )
        assert zone["table"][()].tolist() == zone[" hidden"][()].tolist() == [0, 1, 2]
        assert zone.attrs["empty"] == h5py.Empty("f4")


def test_hdf5_output_suits_version_1_8_and_tracks_order(tmp_path):
    with h5py.File(write(sample(), tmp_path / "a")) as file:
        assert (tmp_path / "a").read_bytes()[8] == 2
        for path in ("/", ZONE):
            assert file[path].id.get_create_plist().get_link_creation_order() == 3


def test_the_official_library_reads_and_modifies_what_we_write(edited):
    library = ctypes.util.find_library("cgns") or pytest.skip("libcgns is not installed")
    edited.save()
    script = """if True:
        import ctypes, sys
        cgns, file, index = ctypes.CDLL(sys.argv[1]), ctypes.c_int(), ctypes.c_int()
        assert not cgns.cg_open(sys.argv[2].encode(), 2, ctypes.byref(file))
        for number in range(20):
            assert not cgns.cg_family_write(file, 1, b"Family%d" % number, ctypes.byref(index))
        assert not cgns.cg_gopath(file, b"/Base/Zone")
        assert not cgns.cg_delete_node(b"ZoneBC")
        assert not cgns.cg_descriptor_write(b"Note", b"From the library")
        assert not cgns.cg_close(file)
    """
    assert "ERROR" not in official("cgnscheck", edited.path)
    result = run_python(script, library, edited.path)
    assert (result.returncode, result.stderr) == (0, "")
    modified = cgnsview.open(edited.path)
    assert [child.name for child in modified["/Base"].children] == [
        "Zone",
        *(f"Family{n}" for n in range(20)),
    ]
    assert (modified[f"{ZONE}/Note"].value, WALL in modified) == ("From the library", False)
    np.testing.assert_array_equal(modified[X].value, cgnsview.Document(sample(30))[X].value)


@needs_proc
@both_containers
def test_no_handle_is_leaked(container, tmp_path):
    file = write(sample(), tmp_path / "a", container)
    gc.disable()
    try:
        with cgnsview.open(file) as kept:
            snapshot(kept.root)
        assert open_files(tmp_path) == []
        for number in range(5):
            with cgnsview.open(file) as document:
                document.set_value(WALL, f"BC{number}")
                document.save()
        del document, kept
        assert open_files(tmp_path) == []
    finally:
        gc.enable()


def test_other_threads_read_on_while_the_file_is_swapped(edited):
    expected, done = cgnsview.Document(sample(30))[X].value, threading.Event()

    def read():
        while not done.wait(0.001):
            np.testing.assert_array_equal(edited[X].value, expected)

    with ThreadPoolExecutor() as pool:
        readers = [pool.submit(read) for _ in range(2)]
        try:
            for _ in range(3):
                edited.save()
        finally:
            done.set()
    assert [reader.exception() for reader in readers] == [None, None]


@both_containers
@pytest.mark.parametrize("field", ["name", "label"])
def test_a_name_or_label_that_would_crash_the_library_is_refused(container, field, tmp_path):
    with pytest.raises(SaveError, match="more than 32 characters"):
        write(new_root([group("A").replace(**{field: "x" * 33})]), tmp_path / "a", container)
    assert not list(tmp_path.iterdir())


def test_a_long_name_that_the_file_had_is_kept(tmp_path):
    with h5py.File(write(sample(), tmp_path / "a"), "r+") as file:
        file.move(WALL, WALL + "x" * 40)
    cgnsview.open(tmp_path / "a").save()
    assert WALL + "x" * 40 in cgnsview.open(tmp_path / "a")


@both_containers
def test_after_a_save_the_quirks_are_those_of_the_new_file(container, tmp_path):
    def quirks(document):
        places = list(Place(document.root).walk())
        return {(place.path, quirk.kind) for place in places for quirk in quirks_of(place.node)}

    with h5py.File(write(sample(), tmp_path / "a"), "r+") as file:
        del file[WALL].attrs["flags"]
        file[WALL].attrs["label"] = "BC_t"
        file[ZONE].attrs.modify("name", np.array(b"Other", "S33"))
        file["Base/stray"] = [1.0]
        file["Base/Twin"] = h5py.SoftLink(ZONE)
        del file[X][" data"]
        file[X].create_dataset(" data", (11, 10, 9), "f8")
    document = cgnsview.open(tmp_path / "a")
    assert "no room for HDF5 attributes and objects" in saving.conversion_losses(document.root, "adf")[0]
    before = quirks(document)
    document.save(container=container)
    assert set() < quirks(document) == quirks(cgnsview.open(tmp_path / "a")) < before
    assert (document.modified, document.history) == (False, [])
    assert snapshot(document.root) == reread(tmp_path / "a")


@both_containers
def test_saving_over_a_file_that_another_document_has_open_loses_nothing_of_it(container, tmp_path):
    other = cgnsview.open(write(sample(), tmp_path / "a", container))
    write(sample(5), tmp_path / "a", container)
    assert snapshot(other.root) == snapshot(sample())
    with pytest.raises(ChangedOnDiskError):
        other.save()
