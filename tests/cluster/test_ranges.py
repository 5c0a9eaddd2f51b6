"""The ranges of a huge zone, without a cluster: what they find, and what they read."""

import numpy as np
import pytest

import cgnsview
from cgnsview.cluster import ranges, tasks
from cgnsview.mesh.quality import cell_ranges
from cgnsview.mesh.quality.survey import survey
from cgnsview.mesh.zones.loading import load_zone
from cgnsview.storage.stored import PlainArray
from cgnsview.tree.arrays import MemoryArray
from cgnsview.tree.place import Place
from cgnsview.tree.tabular.array_ops import adopt_statistics, statistics, statistics_of_range
from tests.benchmarks import meshes
from tests.checks.cassiopee_forms import with_ghost_cells
from tests.cluster import damaged_meshes
from tests.cluster.damaged_meshes import ZONE


def ghost_cells():
    return with_ghost_cells(damaged_meshes.block(), 2, adapted=True)


def with_ranges_adopted(root):
    zone = Place(root).at(ZONE)
    parts = ranges.ranges_of(zone, 200)
    assert sum(isinstance(part, cell_ranges.CellRange) for part in parts) > 3
    ranges.adopt(zone, parts, [ranges.result_of(zone, part) for part in parts])
    return load_zone(zone)


@pytest.fixture
def bytes_read(monkeypatch):
    """The sizes of the reads of large arrays."""
    sizes, read = [], PlainArray._flat

    def counting(data, start, stop):
        sizes.append((stop - start) * data.dtype.itemsize)
        return read(data, start, stop)

    monkeypatch.setattr(PlainArray, "_flat", counting)
    return sizes


def saved(root, folder):
    with cgnsview.Document(root) as document:
        document.save(folder / "mesh.cgns")
    return folder / "mesh.cgns"


@pytest.mark.parametrize("make", [*damaged_meshes.DIVISIBLE, ghost_cells])
def test_ranges_give_the_states_of_the_whole_zone(make):
    zone, expected = with_ranges_adopted(make()), survey(load_zone(Place(make()).at(ZONE)))
    assert cell_ranges.adopted_states(zone) is not None
    assert expected.states.any()
    assert np.array_equal(survey(zone).states, expected.states)


@pytest.mark.parametrize("make", damaged_meshes.FAULTY_SECTIONS)
def test_ranges_of_a_faulty_section_are_not_used(make):
    assert cell_ranges.adopted_states(with_ranges_adopted(make())) is None


@pytest.mark.parametrize("bad", [[], [0], [3, 4, 5, 8], range(10)])
def test_statistics_of_ranges_equal_those_of_the_array(bad):
    values = np.array([3.0, 1, 7, np.inf, 2, 7, 1, -np.inf, 4, 5])
    values[list(bad)] = np.nan
    data = MemoryArray(values)
    adopt_statistics(data, [statistics_of_range(data, at, min(at + 3, 10)) for at in range(0, 10, 3)])
    assert statistics(data) == statistics(MemoryArray(values))


def test_a_range_reads_only_its_cells_and_their_vertices(tmp_path, bytes_read):
    path = saved(meshes.tetrahedra(0.008), tmp_path)
    with cgnsview.open(path) as document:
        zone = load_zone(Place(document.root).at(ZONE))
        # One of the twenty layers of cubes, and the two planes of its vertices.
        assert cell_ranges.range_states(zone, cell_ranges.cell_ranges(zone, 2400)[7])
    assert sum(bytes_read) == 2400 * 4 * 4 + 2 * 21**2 * 3 * 8


def test_the_task_of_a_huge_block_reads_nothing_that_its_ranges_read(tmp_path, bytes_read):
    path = saved(meshes._tree(*meshes._block_grid((1, 1, 1), 64)), tmp_path)
    options = tasks.CheckOptions((), None, threads=2, smallest_task=1000)
    plan = tasks.check_or_plan(options, cgnsview.open(path).root)
    (task,) = plan.tasks
    assert not bytes_read
    results = [tasks.check_range(task.zones[0], part, cgnsview.open(path).root) for part in task.ranges]
    assert max(bytes_read) <= 65**3 * 8
    bytes_read.clear()
    zones = tasks.check_zones(plan.job, task, cgnsview.open(path).root, *results)
    assert tasks.finish(options, cgnsview.open(path).root, zones).findings == []
    assert not bytes_read
