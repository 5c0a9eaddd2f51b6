"""Interfaces written by other programs."""

import numpy as np
import pytest

import cgnsview
from cgnsview.mesh.interfaces.correction import correction_of
from cgnsview.mesh.interfaces.donors import miss_of
from cgnsview.mesh.interfaces.gaps import GapLevel, gap_of
from cgnsview.mesh.interfaces.graph import interface_at, zone_graph_of
from cgnsview.tree import edits
from cgnsview.tree.place import Place
from tests.checks.helpers import findings, fixed
from tests.external import shared_file

BLOCKS = ["cgns-examples/5blocks.cgns", "cgnsutilities/717_wl_L2.cgns", "maia/S_twoblocks.cgns"]
OTHERS = ["cgns-examples/bump_3df_unstr.cgns", "cgns-examples/oversetnasa1.cgns", "maia/U_ATB_45.cgns"]


@pytest.mark.parametrize("name", BLOCKS + OTHERS)
def test_real_interfaces_match(name):
    with cgnsview.open(shared_file(f"corpus/{name}")) as document:
        gaps = [
            gap_of(interface) or miss_of(interface) for interface in zone_graph_of(document.root).interfaces()
        ]
    assert gaps and max(gap.cells for gap in gaps) < 1e-4


@pytest.mark.parametrize("name", BLOCKS)
def test_their_transforms_are_recovered(name):
    with cgnsview.open(shared_file(f"corpus/{name}")) as document:
        for interface in zone_graph_of(document.root).interfaces():
            root = edits.set_value(document.root, f"{interface.path}/Transform", [0, 0, 0])
            root = edits.remove(root, interface.opposite.path)
            assert (
                correction_of(interface_at(Place(root).at(interface.path))).transform == interface.transform
            )


@pytest.mark.parametrize("name", [*BLOCKS, OTHERS[0]])
def test_they_are_rebuilt_from_the_geometry(name):
    with cgnsview.open(shared_file(f"corpus/{name}")) as document:
        root, written = document.root, zone_graph_of(document.root).interfaces()
        for interface in written:
            root = edits.remove(root, interface.path)
        made = zone_graph_of(fixed(root, "missing-interface")).interfaces()
        assert [gap_of(interface).level for interface in made] == [GapLevel.MATCHING] * len(written)
        assert not written[0].ranged or {(j.graph_zone.name, j.own_key) for j in made} == {
            (j.graph_zone.name, j.own_key) for j in written
        }


def test_a_periodic_angle_is_recovered():
    with cgnsview.open(shared_file("corpus/maia/U_ATB_45.cgns")) as document:
        root, angles = (
            document.root,
            [
                f"{interface.periodic.path}/RotationAngle"
                for interface in zone_graph_of(document.root).interfaces()
            ],
        )
        for path in angles:
            root = edits.set_value(root, path, [0.5, 0, 0])
        assert len(findings(root, "wrong-periodicity")) == 1
        mended = Place(fixed(root, "wrong-periodicity"))
        assert np.allclose(
            [mended.at(path).node.value for path in angles], [document[path].value for path in angles]
        )


def test_blocks_with_interfaces_but_no_bc_get_one_note():
    with cgnsview.open(shared_file("corpus/cgns-examples/5blocks.cgns")) as document:
        found = [each.severity for each in cgnsview.check(document) if each.rule == "uncovered-boundary"]
    assert found == ["note"]
