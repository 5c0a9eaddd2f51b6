"""What HDF5 and the file system store beside the values: fill values, maximum shapes, cache images, ACLs."""

import ctypes
import os
import struct

import h5py
import numpy as np
import pytest

import cgnsview
from cgnsview.storage.quirks import quirks_of
from tests.storage.helpers import X, both_containers, reread, sample, snapshot, write
from tests.storage.test_reading import add_node


def file_with(path, data_type="R8", **options):
    with h5py.File(path, "w") as file:
        add_node(file, "A", "DataArray_t", data_type).create_dataset(" data", **options)
    return path


@both_containers
@pytest.mark.parametrize("chunks", [None, True])
@pytest.mark.parametrize(
    ("data_type", "dtype", "size", "fill"),
    [("R8", ">f8", 900, 7.5), ("R4", "f4", 3, np.nan), ("I4", "i2", 3, -9), ("B1", "u1", 5000, 200)],
)
def test_an_unwritten_dataset_has_its_fill_value(container, chunks, data_type, dtype, size, fill, tmp_path):
    file = file_with(tmp_path / "a", data_type, shape=size, dtype=dtype, fillvalue=fill, chunks=chunks)
    document = cgnsview.open(file)
    assert f"fill value {fill}" in quirks_of(document["/A"])[0].message
    document.save(container=container)
    for node in (document["/A"], cgnsview.open(file)["/A"]):
        np.testing.assert_array_equal(node.value, np.full(size, fill))
        assert not quirks_of(node)
    if container == "hdf5":
        with h5py.File(file) as saved:
            np.testing.assert_array_equal(saved["A/ data"].fillvalue, fill)


def test_unwritten_text_has_its_fill_value(tmp_path):
    document = cgnsview.open(file_with(tmp_path / "a", "C1", shape=3, dtype="i1", fillvalue=ord("x")))
    document.save()
    assert cgnsview.open(tmp_path / "a")["/A"].value == "xxx"


@pytest.mark.parametrize(
    ("shape", "chunks", "maxshape"),
    [
        ((4,), (4,), (None,)),
        ((3,), (64,), (None,)),
        ((0, 3), (8, 3), (None, 3)),
        ((300, 3), (50, 3), (1000, 3)),
    ],
)
def test_a_dataset_can_still_be_extended_after_a_save(shape, chunks, maxshape, tmp_path):
    file = file_with(tmp_path / "a", data=np.ones(shape), chunks=chunks, maxshape=maxshape, fillvalue=-1)
    document = cgnsview.open(file)
    for _ in range(2):
        document.save()
    with h5py.File(file, "r+") as saved:
        data = saved["A/ data"]
        assert (data.shape, data.chunks, data.maxshape) == (shape, chunks, maxshape)
        data.resize(shape[0] + 1, 0)
        assert (data[:-1] == 1).all() and (data[-1] == -1).all()


def test_values_that_outgrow_the_maximum_shape_are_saved(tmp_path):
    document = cgnsview.open(file_with(tmp_path / "a", data=np.ones(4), maxshape=(6,)))
    for value in (np.arange(9.0), np.ones((2, 5), "i4")):
        document.set_value("/A", value)
        document.save()
        assert reread(tmp_path / "a") == snapshot(document.root)


def test_a_file_with_a_metadata_cache_image_is_not_damaged(tmp_path):
    library = ctypes.CDLL(h5py.h5.__file__)
    if not hasattr(library, "H5Pset_mdc_image_config"):
        pytest.skip("h5py does not expose the HDF5 library on this system")
    access = h5py.h5p.create(h5py.h5p.FILE_ACCESS)
    access.set_libver_bounds(h5py.h5f.LIBVER_V110, h5py.h5f.LIBVER_LATEST)
    # The version, whether to generate an image, whether to save the resize status, and no age limit.
    settings = ctypes.create_string_buffer(struct.pack("i??i", 1, True, False, -1))
    assert library.H5Pset_mdc_image_config(ctypes.c_int64(access.id), settings) >= 0
    with (
        h5py.File(write(sample(), tmp_path / "plain")) as plain,
        h5py.File(h5py.h5f.create(bytes(tmp_path / "a"), fapl=access)) as file,
    ):
        plain.copy("Base", file)
    assert b"MDCI" in (tmp_path / "a").read_bytes()
    document = cgnsview.open(tmp_path / "a")
    assert snapshot(document["/Base"]) == snapshot(sample().child("Base"))
    document.save()
    assert cgnsview.open(tmp_path / "a")[X].shape == (9, 10, 11)


def test_other_superblock_extensions_keep_the_fast_reader(tmp_path):
    with h5py.File(tmp_path / "a", "w", fs_strategy="page") as file:
        add_node(file, "A", "DataArray_t", "R8", [1.0])
    source = cgnsview.open(tmp_path / "a").root.origin.source
    assert source.superblock.extension is not None and source.library.query_count == 0


@pytest.mark.skipif(not hasattr(os, "setxattr"), reason="ACLs are extended attributes only on Linux")
def test_a_save_keeps_the_acl_of_the_file_and_does_not_add_that_of_the_folder(tmp_path):
    def acl(user):
        entries = [(1, 6, -1), (2, 6, user), (4, 4, -1), (16, 6, -1), (32, 0, -1)]
        return struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)

    plain, shared = write(sample(3), tmp_path / "plain"), write(sample(3), tmp_path / "shared")
    try:
        os.setxattr(shared, "system.posix_acl_access", acl(4321))
        os.setxattr(tmp_path, "system.posix_acl_default", acl(1234))
    except OSError:
        pytest.skip("this file system has no ACLs")
    for file in (plain, shared):
        cgnsview.open(file).save()
    assert "system.posix_acl_access" not in os.listxattr(plain)
    assert os.getxattr(shared, "system.posix_acl_access") == acl(4321)
    assert "system.posix_acl_access" in os.listxattr(write(sample(3), tmp_path / "new"))


@pytest.mark.parametrize(
    ("shape", "options", "is_parsed"),
    [
        ((3, 2), {"chunks": (1, 2)}, True),
        ((9, 9, 15), {"chunks": (2, 9, 15), "dtype": ">f8"}, True),
        ((3586,), {"chunks": (1024,)}, True),
        ((10,), {"chunks": (4,)}, True),
        ((700,), {"chunks": (7,)}, False),
        ((30, 20), {"chunks": (30, 7)}, False),
        ((700,), {"chunks": (100,), "fillvalue": 4}, False),
    ],
)
def test_chunks_of_whole_layers_need_no_helper_process(shape, options, is_parsed, tmp_path):
    values = np.random.default_rng(0).random(shape)
    document = cgnsview.open(file_with(tmp_path / "a", data=values, **options))
    np.testing.assert_array_equal(document["/A"].value, values.T)
    np.testing.assert_array_equal(document["/A"].data.read_flat(3, 6), values.ravel()[3:6])
    assert (document.root.origin.source.library.query_count == 0) == is_parsed
    document.save()
    with h5py.File(tmp_path / "a") as saved:
        data = saved["A/ data"]
        assert (data.chunks, data.fillvalue) == (options["chunks"], options.get("fillvalue", 0))
        np.testing.assert_array_equal(data, values)


def test_a_chunk_that_was_never_written_reads_as_zeros(tmp_path):
    with h5py.File(file_with(tmp_path / "a", shape=(900,), dtype="f8", chunks=(300,)), "r+") as file:
        file["A/ data"][600:] = 1
    np.testing.assert_array_equal(cgnsview.open(tmp_path / "a")["/A"].value, np.repeat([0, 0, 1], 300))
