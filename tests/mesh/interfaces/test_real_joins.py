"""Interfaces written by other programs."""

import numpy as np
import pytest

import cgnsview
from cgnsview.mesh.interfaces.donors import miss_of
from cgnsview.mesh.interfaces.gaps import GapLevel, gap_of
from cgnsview.mesh.interfaces.joins import join_at, network_of
from cgnsview.mesh.interfaces.mending import mend_of
from cgnsview.tree import edits
from cgnsview.tree.place import Place
from tests.checks.helpers import findings, fixed
from tests.external import shared_file

BLOCKS = ["cgns-examples/5blocks.cgns", "cgnsutilities/717_wl_L2.cgns", "maia/S_twoblocks.cgns"]
OTHERS = ["cgns-examples/bump_3df_unstr.cgns", "cgns-examples/oversetnasa1.cgns", "maia/U_ATB_45.cgns"]


@pytest.mark.parametrize("name", BLOCKS + OTHERS)
def test_real_interfaces_match(name):
    with cgnsview.open(shared_file(f"corpus/{name}")) as document:
        gaps = [gap_of(join) or miss_of(join) for join in network_of(document.root).joins()]
    assert gaps and max(gap.cells for gap in gaps) < 1e-4


@pytest.mark.parametrize("name", BLOCKS)
def test_their_transforms_are_recovered(name):
    with cgnsview.open(shared_file(f"corpus/{name}")) as document:
        for join in network_of(document.root).joins():
            root = edits.set_value(document.root, f"{join.path}/Transform", [0, 0, 0])
            root = edits.remove(root, join.opposite.path)
            assert mend_of(join_at(Place(root).at(join.path))).transform == join.transform


@pytest.mark.parametrize("name", [*BLOCKS, OTHERS[0]])
def test_they_are_rebuilt_from_the_geometry(name):
    with cgnsview.open(shared_file(f"corpus/{name}")) as document:
        root, written = document.root, network_of(document.root).joins()
        for join in written:
            root = edits.remove(root, join.path)
        made = network_of(fixed(root, "missing-interface")).joins()
        assert [gap_of(join).level for join in made] == [GapLevel.MATCHING] * len(written)
        assert not written[0].ranged or {(j.member.name, j.own_key) for j in made} == {
            (j.member.name, j.own_key) for j in written
        }


def test_a_periodic_angle_is_recovered():
    with cgnsview.open(shared_file("corpus/maia/U_ATB_45.cgns")) as document:
        root, angles = (
            document.root,
            [f"{join.periodic.path}/RotationAngle" for join in network_of(document.root).joins()],
        )
        for path in angles:
            root = edits.set_value(root, path, [0.5, 0, 0])
        assert len(findings(root, "wrong-periodicity")) == 1
        mended = Place(fixed(root, "wrong-periodicity"))
        assert np.allclose(
            [mended.at(path).node.value for path in angles], [document[path].value for path in angles]
        )
