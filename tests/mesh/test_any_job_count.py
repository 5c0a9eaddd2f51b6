"""The numba kernels and the threads give exactly what numpy gives on one thread."""

import numpy as np
import pytest

from cgnsview.mesh.core import compiled, face_matching
from cgnsview.mesh.quality import cells, duplicates
from cgnsview.mesh.quality.metrics import Metric, cell_quality
from cgnsview.mesh.quality.survey import survey
from cgnsview.mesh.zones import connectivity, coordinates, sections
from cgnsview.mesh.zones.loading import load_zone, zones
from cgnsview.parallel.jobs import limited_to
from cgnsview.tree import edits
from cgnsview.tree.arrays import MemoryArray
from cgnsview.tree.place import Place
from tests.benchmarks import meshes

CELLS = "/Base/Zone/Cells/ElementConnectivity"


@pytest.fixture
def small_jobs(four_cores, monkeypatch):
    for module, name in [
        (face_matching, "_CELLS_PER_JOB"),
        (duplicates, "_CHUNK"),
        (duplicates, "_KEYS_PER_PART"),
        (cells, "_CHUNK_NODES"),
        (connectivity, "_CHUNK_VALUES"),
        (coordinates, "_SLAB_POINTS"),
        (sections, "_CHUNK_IDS"),
    ]:
        monkeypatch.setattr(module, name, 300)
    monkeypatch.setattr(face_matching, "_FILTER_FROM", 0)


def spoilt_tetrahedra(copies=3):
    """Shuffled, with duplicate, collapsed and inverted cells."""
    root = meshes.shuffled(1e-4)
    nodes = Place(root).at(CELLS).node.value.reshape(-1, 4).copy()
    nodes[-copies:] = nodes[5, [1, 2, 0, 3]]
    nodes[10:20, 0] = nodes[10:20, 1]
    nodes[30:40] = nodes[30:40, [1, 0, 2, 3]]
    return edits.set_value(root, CELLS, nodes.ravel())


def results(root):
    zone = load_zone(zones(root)[0])
    flags = np.arange(zone.vertex_count) % 3 > 0
    found = [zone.points(), survey(zone).states, zone.boundary().keys, zone.cells_using(flags, every=True)]
    found.append(cell_quality(zone, Metric.VOLUME))
    return found if zone.structured else [*found, *duplicates.duplicate_cells(zone)]


@pytest.mark.parametrize(
    "make",
    [
        spoilt_tetrahedra,
        lambda: spoilt_tetrahedra(1000),
        lambda: meshes.mixed(4e-4),
        lambda: meshes.blocks(4e-3),
    ],
    ids=["tetrahedra", "one cell many times", "mixed", "block"],
)
def test_results_do_not_depend_on_kernels_or_jobs(make, request, monkeypatch):
    with limited_to(1):
        expected = results(make())
    request.getfixturevalue("small_jobs")
    for name in ("_WORTH_LOADING_FROM", "_WORTH_CALLING_FROM"):
        monkeypatch.setattr(compiled, name, 0)
    monkeypatch.setattr(cells, "COMPILED_FROM", 0)
    for found, wanted in zip(results(make()), expected, strict=True):
        np.testing.assert_allclose(found, wanted, rtol=0, atol=1e-15)


def test_the_spoilt_mesh_has_its_duplicates():
    zone = load_zone(zones(spoilt_tetrahedra())[0])
    assert set(np.concatenate(duplicates.duplicate_cells(zone))) == {5, *range(zone.cell_count)[-3:]}


@pytest.mark.parametrize("dtype", ["i8", "u4", "u8"])
def test_one_wide_id_in_a_late_chunk_widens_all(small_jobs, dtype):
    values = np.arange(1, 2001, dtype=dtype)
    assert connectivity.read_integers(MemoryArray(values.copy()), 1).dtype == np.int32
    values[1900] = 2**32 - 1
    assert connectivity.read_integers(MemoryArray(values), 1).tolist() == (values - 1).tolist()
