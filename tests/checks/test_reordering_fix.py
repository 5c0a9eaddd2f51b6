import numpy as np
import pytest

from cgnsview.mesh.zones.loading import zones
from cgnsview.sids import build
from cgnsview.tree import edits
from cgnsview.tree.node import Link, Node
from tests.checks.helpers import fires
from tests.checks.meshes import ZONE, lattice
from tests.checks.permuted import box_mesh

ORDERS = {"inverted-cell": [4, 5, 6, 7, 0, 1, 2, 3], "twisted-cell": [0, 1, 3, 2, 4, 5, 7, 6]}


def faulty(rule):
    mesh = box_mesh("HEXA_8")
    mesh.cells[0] = mesh.cells[0, ORDERS[rule]]
    return mesh.tree()


@pytest.mark.parametrize("rule", ORDERS)
@pytest.mark.parametrize(
    ("name", "values", "safe"),
    [
        ("Partition", np.arange(8, dtype="i4"), True),
        ("WallDistance", np.ones(27), True),
        ("LocalFaces", np.array([[1, 2], [3, 6]], "i4"), False),
        ("NodalValues", np.ones((8, 8)), False),
    ],
)
def test_unknown_data_makes_the_fix_unsafe_if_it_may_count_within_cells(rule, name, values, safe):
    data = Node("Solver", "UserDefinedData_t", children=[build.array(name, values)])
    fix = fires(edits.insert(faulty(rule), ZONE, data), rule).fix
    assert (fix.safe, f"{ZONE}/Solver" in fix.unsafe_reason) == (safe, not safe)


@pytest.mark.parametrize(
    ("rule", "donor_cell", "safe"),
    [("inverted-cell", 1, True), ("twisted-cell", 1, False), ("twisted-cell", 2, True)],
)
def test_interpolants_follow_only_a_mirroring(rule, donor_cell, safe):
    weights = build.array("InterpolantsDonor", np.full((3, 1), 0.5))
    donors = build.point_list([donor_cell], "CellListDonor")
    fringe = build.general_connectivity(
        "Fringe", "Zone", "Overset", build.point_list([[1], [1], [1]]), donors, weights
    )
    receiver = build.structured_zone("Receiver", lattice(2, 2, 2) + 0.5, build.connectivity(fringe))
    root = build.tree(build.base("Base", 3, 3, zones(faulty(rule))[0].node, receiver))
    assert fires(root, rule, alone=False).fix.safe == safe


@pytest.mark.parametrize("rule", ORDERS)
def test_no_fix_is_offered_behind_a_link(rule):
    root = edits.update(faulty(rule), f"{ZONE}/Cells", link=Link("grid.cgns", f"{ZONE}/Cells"))
    finding = fires(root, rule, alone=False)
    assert finding.fix is None and "inline the link" in finding.message
