"""Saving while other programs write, replace or lock the files that a document reads from."""

import gc
import os
import shutil
import subprocess
import sys

import h5py
import numpy as np
import pytest

import cgnsview
from cgnsview.sids import build
from cgnsview.storage import saved_file
from cgnsview.storage.reapply import reapply_edits
from cgnsview.tree import edits
from cgnsview.tree.arrays import PatchedArray
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.progress import Progress, tracking
from cgnsview.tree.tabular.array_ops import converted
from tests.storage.helpers import (
    WALL,
    ZONE,
    X,
    both_containers,
    linked,
    needs_proc,
    open_files,
    reread,
    sample,
    snapshot,
    write,
)

pytestmark = pytest.mark.skipif(os.name != "posix", reason="replaces and locks files that are open")
Y = X[:-1] + "Y"
ORIGINAL = cgnsview.Document(sample())[X].value


@pytest.fixture
def run(tmp_path):
    file = write(sample(), tmp_path / "run.cgns")
    os.utime(file, (1e9, 1e9))
    return file


def solver_writes(file, path=X):
    with h5py.File(file, "r+") as opened:
        opened[f"{path}/ data"][...] = -1


def set_entry(document, position, value):
    """As a huge array is edited: by a patch over the values in the file."""
    data = PatchedArray(document[X].data, np.array([position]), np.array([value]))
    document.apply("Entry", lambda root: edits.update(root, X, value=data))


def while_saving(action):
    """Run `action` once, when a save has begun to write."""
    pending = [action]
    return tracking(Progress(on_report=lambda done: done > 0.1 and pending and pending.pop()()))


@both_containers
def test_a_backup_keeps_its_values_when_the_original_is_written(run, container, tmp_path):
    document = cgnsview.open(run)
    set_entry(document, 5, 7.0)
    document.apply("Convert", lambda root: edits.update(root, Y, value=converted(document[Y].data, "R4")))
    expected = snapshot(document.root)
    document.save(tmp_path / "backup.cgns", container)
    solver_writes(run)
    document.save()
    assert reread(document.path) == snapshot(document.root) == expected
    document.go_to(0)
    assert snapshot(document.root) == snapshot(sample())


def test_the_saved_file_is_read_even_if_the_change_to_the_original_cannot_be_seen(run, tmp_path):
    document = cgnsview.open(run)
    document.save(tmp_path / "backup.cgns")
    solver_writes(run)
    os.utime(run, (1e9, 1e9))
    np.testing.assert_array_equal(document[X].value, ORIGINAL)


def test_copying_the_saved_file_over_the_original_keeps_edits_and_extras(tmp_path):
    with (
        h5py.File(write(sample(), tmp_path / "plain")) as plain,
        h5py.File(tmp_path / "run", "w", userblock_size=512) as file,
    ):
        plain.copy("Base", file)
        file[X].create_dataset(" data", data=file[X].pop(" data")[()], compression="gzip")
        file[ZONE].attrs["author"] = "Ada"
    document = cgnsview.open(tmp_path / "run")
    document.rename(ZONE, "Wing")
    document.save(tmp_path / "copy")
    shutil.copyfile(tmp_path / "copy", tmp_path / "run")
    document.save()
    assert reread(tmp_path / "copy") == reread(tmp_path / "run")
    with h5py.File(tmp_path / "copy") as file:
        assert (file.userblock_size, file["Base/Wing"].attrs["author"]) == (512, "Ada")
        assert file["Base/Wing/GridCoordinates/CoordinateX/ data"].compression == "gzip"


def test_pasted_nodes_and_their_source_do_not_depend_on_each_others_file(run, tmp_path):
    source, target = cgnsview.open(run), cgnsview.Document()
    target.apply("Paste", lambda root: edits.insert(root, "/", source["/Base"]))
    target.save(tmp_path / "target")
    solver_writes(tmp_path / "target")
    np.testing.assert_array_equal(source[X].value, ORIGINAL)
    target.save(overwrite_changes=True)
    solver_writes(run)
    np.testing.assert_array_equal(target[X].value, ORIGINAL)


def test_an_undone_delete_has_its_old_values(run, tmp_path):
    document = cgnsview.open(run)
    document.delete(ZONE)
    document.save(tmp_path / "backup.cgns")
    solver_writes(run)
    document.undo()
    document.save()
    assert reread(document.path) == snapshot(sample())


def test_an_undone_delete_too_large_to_cache_is_an_error_that_names_the_node(run, tmp_path, monkeypatch):
    monkeypatch.setattr(saved_file, "_UNDO_CACHE_BYTES", 0)
    document = cgnsview.open(run)
    document.rename(ZONE, "Wing")
    document.delete(X.replace(ZONE, "/Base/Wing"))
    document.save(tmp_path / "backup.cgns")
    before = document.path.read_bytes()
    solver_writes(run)
    document.undo()
    with pytest.raises(
        CgnsError, match=r"Wing/GridCoordinates/CoordinateX: not saved: .*changed .*run\.cgns"
    ):
        document.save()
    assert document.path.read_bytes() == before


def test_a_link_never_shows_values_that_were_written_later(run, tmp_path):
    case = cgnsview.open(write(linked(sample(3), "/Base/Far", ZONE, "run.cgns", run), tmp_path / "case"))
    far = case["/Base/Far/GridCoordinates/CoordinateX"]
    solver_writes(run)
    with pytest.raises(CgnsError, match=rf"run\.cgns: {X}: another program"):
        far.data.read()


def test_a_link_within_the_file_reads_from_the_saved_file(tmp_path):
    document = cgnsview.open(write(linked(sample(), "/Base/Twin", ZONE), tmp_path / "run.cgns"))
    document.save(tmp_path / "backup.cgns")
    solver_writes(tmp_path / "run.cgns")
    np.testing.assert_array_equal(document["/Base/Twin/GridCoordinates/CoordinateX"].value, ORIGINAL)


@pytest.mark.parametrize("during_the_save", [False, True])
def test_overwrite_never_writes_a_mixture(run, during_the_save, tmp_path):
    document = cgnsview.open(run)
    document.set_value(WALL, "BCInflow")
    if not during_the_save:
        solver_writes(run)
    with pytest.raises(CgnsError, match="CoordinateX: not saved"), while_saving(lambda: solver_writes(run)):
        document.save(overwrite_changes=True)
    assert cgnsview.open(run)[WALL].value == "BCWall"
    assert list(tmp_path.iterdir()) == [run]


def test_a_file_that_is_replaced_during_the_save_is_not_overwritten(run, tmp_path):
    document, newer = cgnsview.open(run), write(sample(3), tmp_path / "newer")
    with (
        pytest.raises(CgnsError, match="has changed the file since"),
        while_saving(lambda: newer.replace(run)),
    ):
        document.save()
    assert reread(run) == snapshot(sample(3))


@needs_proc
def test_repeated_saves_do_not_keep_every_version_on_disk(run, tmp_path):
    document = cgnsview.open(run)
    for number in range(6):
        set_entry(document, number, 7.0)
        document.save()
    gc.collect()
    assert len(open_files(tmp_path)) == 2


def test_a_file_that_a_solver_has_open_is_replaced_only_when_told(run):
    document = cgnsview.open(run)
    document.set_value(WALL, "BCInflow")
    script = "import h5py, sys; file = h5py.File(sys.argv[1], 'r+'); print(flush=True); sys.stdin.read()"
    target = shutil.copy(run, run.with_name("busy.cgns"))
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, target], **pipes) as solver:
        solver.stdout.readline()
        with pytest.raises(CgnsError, match=r"busy\.cgns: not saved: .*open for writing.*ignore_lock"):
            document.save(target, overwrite_changes=True)
        assert cgnsview.open(target)[WALL].value == "BCWall"
        document.save(target, ignore_lock=True)
    assert cgnsview.open(target)[WALL].value == "BCInflow"


def test_a_lock_taken_during_the_save_is_noticed(run):
    document, opened = cgnsview.Document(sample()), []
    with (
        pytest.raises(CgnsError, match="open for writing"),
        while_saving(lambda: opened.append(h5py.File(run, "r+"))),
    ):
        document.save(run)
    opened[0].close()


def test_a_writer_without_a_lock_is_noticed_by_its_flag_and_a_reader_is_no_obstacle(run, tmp_path):
    with h5py.File(tmp_path / "swmr", "w", libver="latest") as file:
        file.swmr_mode = True
        with pytest.raises(CgnsError, match="marked as open for writing"):
            write(sample(3), tmp_path / "swmr")
    write(sample(3), tmp_path / "swmr")
    with h5py.File(run):
        assert reread(write(sample(3), run)) == snapshot(sample(3))


@pytest.mark.parametrize("command", ["convert", "fix"])
def test_commands_replace_a_locked_file_only_with_force(command, cli, run, tmp_path):
    small = write(sample(3), tmp_path / "small")
    with h5py.File(run, "r+"):
        status, _, message = cli(command, small, "-o", run)
        assert (status, message.count("\n"), cgnsview.open(run)[X].shape) == (2, 1, (9, 10, 11))
        assert "run.cgns" in message and "--force" in message
        assert cli(command, small, "-o", run, "--force")[0] != 2
    assert cgnsview.open(run)[X].shape == (3, 4, 5)


def test_edits_are_applied_again_to_the_newer_file(run):
    document = cgnsview.open(run)
    set_entry(document, 1, 5.0)
    document.save()
    set_entry(document, 2, 7.0)
    document.set_value(WALL, "BCInflow")
    document.delete(Y)
    document.rename(ZONE, "Wing")
    with cgnsview.open(run) as other:
        other.set_value(X, np.zeros((9, 10, 11)))
        other.apply("Add", lambda root: edits.insert(root, ZONE, build.array("Theirs", np.arange(3.0))))
        other.delete(f"{WALL}/PointRange")
        merged = cgnsview.Document(reapply_edits(document.saved_root, document.root, other.root))
        other.set_value(X, np.zeros(5))
        with pytest.raises(CgnsError, match=f"{X}: the other program has changed the type or shape"):
            reapply_edits(document.saved_root, document.root, other.root)
    assert [child.name for child in merged["/Base"].children] == ["Wing"]
    assert [child.name[-1] for child in merged["/Base/Wing/GridCoordinates"].children] == ["X", "Z"]
    assert merged["/Base/Wing/GridCoordinates/CoordinateX"].value[:4, 0, 0].tolist() == [0, 0, 7, 0]
    wall = merged["/Base/Wing/ZoneBC/Wall"]
    assert (wall.value, wall.children, merged["/Base/Wing/Theirs"].shape) == ("BCInflow", (), (3,))
