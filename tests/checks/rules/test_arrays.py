import numpy as np
import pytest

from cgnsview.sids import build
from cgnsview.tree import edits
from cgnsview.tree.node import Node
from tests.checks.helpers import findings, fires, passes
from tests.checks.meshes import (
    GRID,
    ZONE,
    block,
    polyhedra,
    tetrahedra,
    wall,
    with_entry,
)

I_MAX = build.point_range([4, 1, 1], [4, 3, 2])


def rind(*planes):
    return build.named("Rind_t", planes)


def flow(location, shape, *children):
    return build.solution("Flow", location, *children, Density=np.ones(shape), Pressure=np.ones(shape))


def test_the_standards_solution_with_two_planes_of_rind():
    passes(block(flow("CellCenter", (14, 8), rind(2, 2, 2, 2)), shape=(11, 5)), "wrong-array-size")


@pytest.mark.parametrize(
    ("make", "location", "shape", "children"),
    [
        (block, "Vertex", (4, 3, 2), []),
        (block, "CellCenter", (3, 2, 3), [rind(0, 0, 0, 0, 1, 1)]),
        (block, "JFaceCenter", (3, 3, 1), []),
        (block, "Vertex", (6,), [I_MAX]),
        (tetrahedra, "CellCenter", (3,), []),
        (polyhedra, "Vertex", (8,), [rind(0, 2)]),
        (tetrahedra, "FaceCenter", (2,), [build.point_list([4, 9])]),
    ],
)
def test_wrong_array_size(make, location, shape, children):
    passes(make(flow(location, shape, *children)), "wrong-array-size")
    finding = fires(make(flow(location, (shape[0] + 1, *shape[1:]), *children)), "wrong-array-size")
    assert finding.message.startswith("Density and Pressure have")


@pytest.mark.parametrize(
    ("shape", "hint"),
    [((3, 2, 1), "CellCenter would fit"), ((2, 3, 4), "reverse order"), ((6, 5, 4), "add a Rind")],
)
def test_the_likely_cause_of_a_wrong_size(shape, hint):
    assert hint in fires(block(flow("Vertex", shape)), "wrong-array-size").message


def test_a_subregion_takes_its_size_from_its_bc_and_its_rind():
    def on_wall(count, *children):
        parts = [
            Node("BCRegionName", "Descriptor_t", "Wall"),
            build.array("Temperature", np.ones(count)),
            *children,
        ]
        return block(wall(I_MAX), Node("Part", "ZoneSubRegion_t", [2], parts))

    passes(on_wall(6), "wrong-array-size")
    passes(on_wall(8, rind(1, 1, 0, 0, 0, 0)), "wrong-array-size")
    assert fires(on_wall(5), "wrong-array-size").path == f"{ZONE}/Part/Temperature"


@pytest.mark.parametrize("planes", [(1, 1), (0, 0, -1, 0, 0, 0)])
def test_bad_rind(planes):
    fires(block(flow("Vertex", (6, 3, 2), rind(*planes))), "bad-rind")
    fires(edits.insert(block(), GRID, rind(*planes)), "bad-rind")


def test_more_rind_elements_than_elements():
    fires(edits.insert(tetrahedra(), f"{ZONE}/Cells", rind(0, 4)), "bad-rind")


@pytest.mark.parametrize(("count", "severity"), [(1, None), (6, None), (2, "error"), (5, "error")])
def test_wrong_bc_data_size(count, severity):
    data = Node("DirichletData", "BCData_t", None, [build.array("Temperature", np.ones(count))])
    root = block(wall(I_MAX, Node("Set", "BCDataSet_t", "BCWall", [data])))
    assert [finding.severity for finding in findings(root, "wrong-bc-data-size")] == [severity] * bool(
        severity
    )


def test_a_normal_for_each_point():
    passes(
        block(wall(I_MAX, Node("InwardNormalList", "IndexArray_t", np.ones((3, 6))))), "wrong-bc-data-size"
    )
    fires(block(wall(I_MAX, Node("InwardNormalList", "IndexArray_t", np.ones((3, 5))))), "wrong-bc-data-size")


def test_empty_solution():
    fires(block(build.solution("Flow")), "empty-solution")
    passes(block(flow("Vertex", (4, 3, 2))), "empty-solution")


def test_non_finite_value():
    sound, path = block(flow("CellCenter", (5, 2, 1), rind(1, 1, 0, 0, 0, 0))), f"{ZONE}/Flow/Density"
    passes(sound, "non-finite-value")
    finding = fires(with_entry(sound, path, 7, np.nan), "non-finite-value")
    assert (finding.severity, finding.entry, finding.regions[0].ids.tolist()) == ("error", 7, [4])
    assert "nan at (2, 2, 1)" in finding.message
    assert fires(with_entry(sound, path, 5, np.inf), "non-finite-value").severity == "warning"


def test_non_real_field():
    fires(block(build.solution("Flow", Density=np.ones((4, 3, 2), "i4"))), "non-real-field")
    passes(block(build.solution("Flow", Rank=np.ones((4, 3, 2), "i4"))), "non-real-field")


def test_missing_grid_velocity():
    motion = Node("Motion", "ArbitraryGridMotion_t", "DeformingGrid")
    fires(block(motion), "missing-grid-velocity")
    passes(
        block(motion.replace(children=[build.array("GridVelocityX", np.ones((4, 3, 2)))])),
        "missing-grid-velocity",
    )
