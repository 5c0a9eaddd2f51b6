"""Reading from a file system on which every read waits. The tests count reads; they measure no time."""

import numpy as np
import pytest

import cgnsview
from cgnsview.storage.read_ahead import PAGE_BYTES, Latency, page_runs
from cgnsview.tree.node import Node, new_root
from tests.storage.helpers import X, both_containers, group, reread, sample, snapshot, write
from tests.storage.slow_files import slow_files

DELAY = 0.003


def many_nodes(path, container):
    nodes = [Node(f"n{number}", "DataArray_t", np.arange(3000.0) + number) for number in range(400)]
    arrays = [group(f"g{number}", node) for number, node in enumerate(nodes)]
    return write(new_root([group("Base", *arrays)]), path, container)


@both_containers
def test_a_slow_file_is_read_in_few_pieces_and_gives_the_same_tree(container, tmp_path):
    file = many_nodes(tmp_path / "a", container)
    expected = reread(file)
    with slow_files(DELAY) as counts:
        assert reread(file) == expected
    assert counts["opens"] == 1
    assert counts["reads"] < file.stat().st_size / PAGE_BYTES / 3


def test_nothing_is_read_ahead_from_a_file_that_has_changed(tmp_path):
    file = many_nodes(tmp_path / "a", "hdf5")
    document = cgnsview.open(file)
    document.root.origin.source.handle.latency.is_high = True
    file.write_bytes(file.read_bytes() + b"more")
    assert "another program" in (snapshot(document.root) and document["/Base"].error)


def test_a_face_of_a_block_takes_few_reads(tmp_path):
    data = cgnsview.open(write(sample(60), tmp_path / "a"))[X].data
    face, expected = np.s_[:, :1, :], data.read()
    data.source.handle.latency.is_high = True
    before = data.source.handle.reads
    np.testing.assert_array_equal(data.read_slab(face), expected[face])
    assert data.source.handle.reads - before == 1


@pytest.mark.parametrize(("seconds", "is_high"), [([0.1, 0] * 20, False), ([0.005] * 6 + [0] * 20, True)])
def test_occasional_waits_are_not_a_slow_file_system(seconds, is_high):
    latency = Latency()
    for each in seconds:
        latency.note(each, 100)
    assert latency.is_high == is_high


def test_only_close_pages_are_read_together_and_only_within_the_file():
    offsets = [page * PAGE_BYTES + 5000 for page in (0, 2, 3, 50, 90, 900)]
    runs = page_runs([*offsets, -(2**40), 2**64 - 1], {50}, 90 * PAGE_BYTES + 999, 100)
    assert runs == [(0, 4 * PAGE_BYTES), (90 * PAGE_BYTES, 999)]
