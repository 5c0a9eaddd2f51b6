"""Damaged datasets on which the HDF5 library really crashes or hangs."""

import os
import struct
import sys
import threading

import h5py
import numpy as np
import pytest

import cgnsview
from cgnsview.cli.main import main
from cgnsview.storage.damage import without_damage
from cgnsview.storage.hdf5 import isolation
from cgnsview.storage.saving import DamagedNodeError
from cgnsview.tree.errors import ReadError
from cgnsview.tree.progress import Cancelled, Progress, tracking
from tests.storage.helpers import ZONE, X, sample, write
from tests.storage.test_reading import add_node

Y = X.replace("X", "Y")
NOTE = f"{ZONE}/Note"


def copied_without_checksums(file):
    """The sample in the oldest HDF5 format, where damage gets as far as the library's filters."""

    def copy(source, target):
        target.attrs.update(source.attrs)
        for name, item in source.items():
            if isinstance(item, h5py.Group):
                copy(item, target.create_group(name, track_order=True))
            else:
                target[name] = item[()]

    with h5py.File(write(sample(), file.with_name("sound"))) as source:
        target = h5py.File(file, "w", libver="earliest", track_order=True)
        copy(source, target)
    return target


def compress(file, path, **options):
    values = file[f"{path}/ data"][()]
    del file[f"{path}/ data"]
    return file[path].create_dataset(" data", data=values, chunks=values.shape, **options)


def with_damaged_filter(path, index, value, **options):
    with copied_without_checksums(path) as file:
        compress(file, Y, compression="gzip")
        parameters = list(compress(file, X, **options).id.get_create_plist().get_filter(0)[2])
    sound = struct.pack(f"<{len(parameters)}I", *parameters)
    parameters[index] = value
    raw = path.read_bytes()
    assert raw.count(sound) == 1
    path.write_bytes(raw.replace(sound, struct.pack(f"<{len(parameters)}I", *parameters)))
    return path


@pytest.fixture
def crashing(tmp_path):
    """The filter is told that a chunk has millions of values."""
    return with_damaged_filter(tmp_path / "crash.cgns", 2, 0xFF03E8, scaleoffset=3)


def endless_heap(path):
    """Give the free space in the heap of strings the size 0, so that the library never gets past it."""
    raw = bytearray(path.read_bytes())
    free_space = raw.index(b"12345678") + 8
    raw[free_space : free_space + 16] = bytes(16)
    path.write_bytes(raw)
    return path


@pytest.fixture
def hanging(tmp_path):
    with copied_without_checksums(tmp_path / "hang.cgns") as file:
        note = add_node(file[ZONE], "Note", "Descriptor_t", "C1")
        note.create_dataset(" data", data=["12345678"], compression="gzip")
    return endless_heap(tmp_path / "hang.cgns")


def test_a_crash_is_an_error_of_one_node(crashing):
    document = cgnsview.open(crashing)
    with pytest.raises(ReadError, match="HDF5 crashed") as caught:
        document[X].value  # noqa: B018
    assert (caught.value.path, caught.value.file) == (X, str(crashing))
    np.testing.assert_array_equal(document[Y].value, cgnsview.Document(sample())[Y].value)
    assert X in [finding.path for finding in cgnsview.check(document) if "crashed" in finding.message]


def test_a_hang_marks_the_node(hanging, monkeypatch):
    monkeypatch.setattr(isolation, "BASE_SECONDS", 0.3)
    document = cgnsview.open(hanging)
    assert "did not finish" in document[NOTE].error
    assert [path for path, node in document.walk() if node.error] == [NOTE]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot poll a pipe")
def test_a_hang_can_be_cancelled(hanging, monkeypatch):
    monkeypatch.setattr(isolation, "BASE_SECONDS", 3600)
    document, progress = cgnsview.open(hanging), Progress()
    threading.Timer(0.5, setattr, (progress, "cancelled", True)).start()
    with tracking(progress), pytest.raises(Cancelled):
        document[NOTE]
    assert isolation._shared.helper is None


def test_a_save_names_the_node_and_can_leave_it_out(crashing):
    document, before = cgnsview.open(crashing), crashing.read_bytes()
    document.rename(ZONE, "Block")
    path = X.replace("Zone", "Block")
    with pytest.raises(DamagedNodeError, match="HDF5 crashed") as caught:
        document.save()
    assert (caught.value.path, crashing.read_bytes()) == (path, before)
    document.apply("Salvage", without_damage)
    document.save()
    assert cgnsview.open(crashing)[path].value is None


def test_convert_lists_what_it_skips(crashing, tmp_path, capsys):
    words = ["convert", str(crashing), str(tmp_path / "out"), "--adf"]
    assert main(words) == 2 and "--skip-damaged" in capsys.readouterr().err
    assert main([*words, "--skip-damaged"]) == 0 and f"left out at {X}" in capsys.readouterr().err
    assert cgnsview.open(tmp_path / "out")[Y].shape == (9, 10, 11)


@pytest.mark.skipif("szip" not in h5py.filters.encode, reason="this HDF5 cannot write szip")
def test_new_values_are_not_written_through_a_damaged_filter(tmp_path):
    """With no pixels in a block, the library divides by zero as it creates the dataset."""
    document = cgnsview.open(with_damaged_filter(tmp_path / "a", 1, 0, compression="szip"))
    document.set_value(X, np.ones((9, 10, 11)))
    document.save()
    assert (cgnsview.open(tmp_path / "a")[X].value == 1).all()


def test_a_foreign_attribute_that_hangs_the_library_can_be_left_out(tmp_path, monkeypatch):
    monkeypatch.setattr(isolation, "BASE_SECONDS", 0.3)
    with copied_without_checksums(tmp_path / "a") as file:
        file[f"{X}/ data"].attrs["note"] = "12345678"
    document = cgnsview.open(endless_heap(tmp_path / "a"))
    with pytest.raises(DamagedNodeError, match="did not finish") as caught:
        document.save()
    assert caught.value.path == X
    document.apply("Salvage", without_damage)
    document.save()
    assert cgnsview.open(tmp_path / "a")[X].shape == (9, 10, 11)


def test_a_helper_that_was_ended_from_outside_is_replaced(crashing):
    document = cgnsview.open(crashing)
    first = document[Y].value
    isolation._shared.helper.process.kill()
    np.testing.assert_array_equal(document[Y].value, first)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_process_has_its_own_helper(crashing):
    expected, ours = cgnsview.open(crashing)[Y].value, isolation._shared.helper
    if (child := os.fork()) == 0:
        try:
            is_right = np.array_equal(cgnsview.open(crashing)[Y].value, expected)
            os._exit(0 if is_right and isolation._shared.helper is not ours else 1)
        finally:
            os._exit(2)
    assert os.waitpid(child, 0)[1] == 0
    np.testing.assert_array_equal(cgnsview.open(crashing)[Y].value, expected)


def test_an_embedded_python_reads_without_a_helper(crashing, monkeypatch):
    isolation._shared.stop()
    monkeypatch.setattr(sys, "executable", "/opt/solver/bin/solver")
    np.testing.assert_array_equal(cgnsview.open(crashing)[Y].value, cgnsview.Document(sample())[Y].value)
    assert isolation._shared.helper is None
