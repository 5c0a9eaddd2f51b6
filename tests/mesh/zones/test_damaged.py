"""Seeded fuzzing. Nothing may raise but a clear error, and no id may get through unchecked."""

import contextlib

import numpy as np
import pytest

from cgnsview.cli.info import zone_info
from cgnsview.mesh.regions.blanking import blanking_of
from cgnsview.mesh.regions.entries import batches_of, centres, vertex_flags
from cgnsview.mesh.regions.resolve import donor_region, owner_of, regions_of
from cgnsview.mesh.regions.surface import describe, surface_of
from cgnsview.mesh.zones.loading import MeshError, load_zone, zones
from cgnsview.tree.place import Place
from tests.mutations import failures, mutant, sound_trees

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
SUBJECTS = {
    "sections": ("Elements_t",),
    "point sets": ("BC_t", "ZoneGridConnectivity_t", "ZoneSubRegion_t"),
    "zones": None,
}


def within(values, stop, start=0):
    return not values.size or start <= values.min() <= values.max() < stop


def look_at(zone, region=None, mask=None):
    surface = surface_of(zone, region, mask)
    assert within(surface.vertices, zone.vertex_count) and np.isfinite(surface.points).all()
    for block in surface.blocks:
        assert within(block.nodes, len(surface.points)) and within(block.cells, zone.cell_count, -1)
        assert describe(zone, block, 0, surface)


def exercise(root, original=None):
    """Everything that this layer offers, on each zone that is not as in `original`."""
    for place in zones(root):
        if original and (same := Place(original).find(place.path)) and same.node is place.node:
            continue
        zone_info(place)
        owners = {owner.path: owner for owner in map(owner_of, place.walk())}.values()
        regions = [
            region for owner in owners for region in (*regions_of(owner), donor_region(owner)) if region
        ]
        with contextlib.suppress(MeshError):
            look_at(load_zone(place, with_rind=True))
            if (cut := blanking_of(load_zone(place)).cut) is not None:
                look_at(load_zone(place), mask=~cut)
        for region in regions:
            with contextlib.suppress(MeshError):
                zone = load_zone(place.at(region.zone))
                look_at(zone, region)
                look_at(zone, region, zone.cells_using(zone.points()[:, 0] < 0.5))
                assert all(within(batch.nodes, zone.vertex_count) for batch in batches_of(zone, region))
                assert len(centres(zone, region)) >= region.size and len(vertex_flags(zone, region))


@pytest.mark.parametrize("subject", SUBJECTS)
@pytest.mark.parametrize("tree", range(3))
def test_corrupted_zones(subject, tree):
    original = sound_trees()[tree]
    for seed in range(25):
        exercise(mutant(seed, [original], SUBJECTS[subject])[0], original)


@pytest.mark.parametrize("seed", range(20))
def test_commands_survive_a_corrupted_file(tmp_path, seed):
    root, story = mutant(seed)
    assert failures(root, tmp_path) == [], story


def test_the_mutator_is_repeatable_and_does_change_the_tree():
    (root, story), (_, again) = mutant(3), mutant(3)
    assert story == again != [] and root not in sound_trees()
