import numpy as np
import pytest

from cgnsview.mesh.regions.blanking import blanking_of
from cgnsview.mesh.solutions.snapshot import at_step, is_particles
from cgnsview.mesh.solutions.steps import steps_at, timeline_of
from cgnsview.mesh.zones.loading import load_zone, zones
from cgnsview.sids import build
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.place import Place
from tests.mesh.helpers import lattice_points, rind
from tests.mesh.solved import (
    ZONE,
    block,
    holder,
    numbered,
    of_every_kind,
    particles,
    pointers,
    read,
    rigid,
    steps,
    tree_of,
)


def flows(*names, location="Vertex"):
    """P is 1 in the first, 2 in the second, and so on."""
    size = 2 if location == "Vertex" else 1
    return [build.solution(name, location, P=[float(value)] * size) for value, name in enumerate(names, 1)]


def history(root, name="P"):
    return [[own.scalars[0] for own in read(root, name, step)] for step in range(timeline_of(root).count)]


def points(root, step, zone=ZONE):
    return load_zone(Place(at_step(root, step)).at(zone)).points()


def test_pointers_choose_the_solution_and_null_gives_no_solution():
    zone = block((2,), *flows("Initial", "A", "B"), pointers(FlowSolution=["B", "Null", "A"]))
    root = tree_of(zone, steps(3, build.array("IterationValues", [10, 20, 30])), build.units())
    assert history(root) == [[3], [], [2]]
    assert history(root, "Initial/P") == [[1]] * 3
    assert steps_at(Place(root).at(f"{ZONE}/A/P")) == [2]
    assert timeline_of(root).describe(1) == "t = 0.5 s, iteration 20"


def test_tables_that_the_standard_does_not_know_are_followed():
    tables = pointers(FlowSolution=["Null", "Null"], FlowCellSolution=["B", "A"])
    assert history(tree_of(block((2,), *flows("A", "B", location="CellCenter"), tables), steps(2))) == [
        [2],
        [1],
    ]


def test_pointers_that_name_nothing_are_followed_by_their_numbers():
    solutions = flows("CellCenterSolutionAtStep7", "CellCenterSolutionAtStep3")
    tables = pointers(FlowSolution=["SolutionAtStep7", "SolutionAtStep3"])
    assert history(tree_of(block((2,), *solutions, tables), steps(2))) == [[1], [2]]


def test_without_pointers_numbered_solutions_are_taken_in_order():
    assert history(tree_of(block((2,), *flows("Flow10", "Flow9")), steps(2))) == [[2], [1]]


def test_a_pointer_to_a_missing_solution_is_reported():
    root = tree_of(block((2,), *flows("Early"), pointers(FlowSolution=["Early", "Late"])), steps(2))
    with pytest.raises(CgnsError, match="names 'Late' for step 2"):
        read(root, "P", 1)


def test_the_step_count_is_limited_by_the_arrays():
    root = tree_of(block((2,)), steps(3).replace(value=[2**31 - 1]))
    assert timeline_of(root).count == 3
    assert timeline_of(tree_of(block((2,)))).count == 0


def test_numbered_copies_of_a_base_are_steps():
    bases = [build.base(f"Base {number}", 1, 1, block((2,), *flows("Flow"))) for number in (10, 0, 2)]
    root = build.tree(*bases)
    assert [[zone.path for zone in zones(at_step(root, step))] for step in range(3)] == [
        ["/Base 0/Zone"],
        ["/Base 2/Zone"],
        ["/Base 10/Zone"],
    ]
    other = build.base("Base 3", 1, 1, block((3,), *flows("Flow")))
    assert timeline_of(build.tree(*bases, other)).count == 0


def test_zone_pointers_leave_out_the_zones_of_other_steps():
    root = of_every_kind()
    assert [zone.node.name for zone in zones(at_step(root, 0))] == ["Block", "Zone", "Spray", "Zone"]
    assert [zone.path for zone in zones(at_step(root, 1))] == ["/Base/Block", "/Base/Spray", "/Plane/Zone"]


def test_what_does_not_move_stays_the_same_tree():
    root = tree_of(block((2,), *flows("A", "B"), pointers(FlowSolution=["A", "B"])), steps(2))
    assert at_step(root, 1) is root
    assert at_step(root, None) is root


def test_a_grid_pointer_moves_the_points_and_keeps_their_rind_off():
    moved = build.grid(lattice_points(5, 2) * 2, rind(1, 1, 0, 0), name="Moved")
    tables = pointers(GridCoordinates=["GridCoordinates", "Moved", "Gone"])
    root = tree_of(block((3, 2), moved, tables), steps(3))
    assert points(root, 0)[:3, 0].tolist() == [0, 1, 2]
    assert points(root, 1)[:3, 0].tolist() == [2, 4, 6]
    with pytest.raises(CgnsError, match="at step 3, the zone has no Gone"):
        points(root, 2)


def test_rigid_motion_turns_about_x_then_z_at_the_origin_and_then_shifts():
    motion = rigid("Move", before=(1, 0, 0), after=(10, 0, 0), degrees=(90, 0, 90))
    root = tree_of(block((30, 20, 20), motion, pointers(RigidGridMotion=["Null", "Move"])), steps(2))
    x, y, z = points(root, 0).T
    assert points(root, 1) == pytest.approx(np.column_stack([10 + z, x - 1, y]))
    moved = Place(at_step(root, 1)).at(f"{ZONE}/GridCoordinates/CoordinateY").node.data
    assert moved.read_flat(595, 1300) == pytest.approx(x[595:1300] - 1)


def test_interfaces_of_other_steps_are_left_out():
    groups = [build.connectivity().replace(name=name) for name in ("Early", "Late", "Always")]
    root = tree_of(block((2,), *groups, pointers(ZoneGridConnectivity=["Early", "Late"])), steps(2))
    assert [own.node.name for own in Place(at_step(root, 1)).at(ZONE).children(groups[0].label)] == [
        "Late",
        "Always",
    ]


def test_particles_are_a_zone_without_cells_that_follows_its_own_pointers():
    later = build.grid(numbered(2, 3), name="Later").replace(label="ParticleCoordinates_t")
    some = holder("ParticleSolution_t", "Some", build.point_list([3]), Radius=[0.5])
    tables = pointers(
        "ParticleIterativeData_t",
        ParticleCoordinates=["ParticleCoordinates", "Later", "Null"],
        ParticleSolution=["Some", "Rest", "Null"],
    )
    rest = holder("ParticleSolution_t", "Rest", Radius=[1.0, 2.0])
    root = tree_of(particles(numbered(4, 3), later, some, rest, tables), steps(3))
    (zone,) = zones(at_step(root, None))
    assert is_particles(zone)
    assert [len(points(root, step, zone.path)) for step in (0, 1)] == [4, 2]
    assert read(root, "Radius", 0, zone.path)[0].region.ids.tolist() == [2]
    assert read(root, "Radius", 1, zone.path)[0].scalars.tolist() == [1, 2]
    assert zones(at_step(root, 2)) == []


def test_a_hole_moves_with_the_iblank_of_each_step():
    flows = [build.solution(f"Flow{step}", Iblank=1 - np.eye(4, dtype="i4")[step]) for step in range(3)]
    root = tree_of(block((4,), *flows, pointers(FlowSolution=[own.name for own in flows])), steps(3))
    zones = [load_zone(Place(at_step(root, step)).at(ZONE)) for step in range(3)]
    assert [blanking_of(zone).hole_vertices.argmax() for zone in zones] == [0, 1, 2]
    assert [read(root, "Iblank", step)[0].scalars.argmin() for step in range(3)] == [0, 1, 2]
