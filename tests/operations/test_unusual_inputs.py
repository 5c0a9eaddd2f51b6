"""Operations on near-matches, ghost cells, data sets with their own points, links and wrong ranges."""

import json

import numpy as np
import pytest

import cgnsview
from cgnsview.mesh.regions.entries import centres
from cgnsview.mesh.regions.locate import locate
from cgnsview.operations.cells.order import set_order
from cgnsview.operations.cells.polyhedra import to_polyhedra
from cgnsview.operations.transform.coarsening import coarsen
from cgnsview.operations.transform.moving import mirror
from cgnsview.operations.zones.extract import extract
from cgnsview.operations.zones.merge import merge_zones
from cgnsview.operations.zones.unstructured import to_unstructured
from cgnsview.sids import build, views
from cgnsview.tree import edits
from cgnsview.tree.node import Link, Node
from cgnsview.tree.place import Place
from tests.checks import cassiopee_forms as forms
from tests.external import DATA
from tests.operations.invariants import volumes
from tests.operations.test_zones import only_zone, pair
from tests.operations.transform_meshes import box, problems, value


def saved(root, path):
    with cgnsview.Document(root) as document:
        document.save(path)
    return path


def errors(root):
    return [finding.rule for finding in cgnsview.check(root) if finding.severity == "error"]


@pytest.mark.parametrize("turn", [(1, 2, 3), (2, 3, 1), (-1, 2, -3), (3, 1, 2)])
def test_a_mirror_carries_a_near_match(turn):
    result = mirror(forms.with_walls(forms.near_match((2, 3), turn)), "x")
    assert (result.losses, errors(result.root)) == ((), [])
    assert set(errors(forms.moved(result.root, "/Base/B", 0.5))) == {"interface-gap"}


def test_a_near_match_is_coarsened_only_on_both_sides():
    with cgnsview.open(DATA / "cases/cassiopee/nearmatch.cgns") as document:
        result = coarsen(document.root)
        assert (result.losses, errors(result.root)) == ((), [])
        path = "/Base/A/ZoneGridConnectivity/nmatch1_1/UserDefinedData/PointRangeDonor"
        assert value(result.root, path).tolist() == [[1, 1], [1, 5], [1, 5]]
        losses = coarsen(document.root, zones=["B"]).losses
        assert ["not coarsened alike" in loss for loss in losses] == [True, True]


@pytest.mark.parametrize("convert", [merge_zones, to_unstructured])
def test_a_near_match_of_unstructured_zones_is_a_plain_abutting_interface(convert, tmp_path):
    result = convert(forms.with_walls(forms.near_match()))
    assert ["plain Abutting" in loss for loss in result.losses] == [True, True]
    assert problems(result.root, tmp_path) == []


def with_data_on_wall(dimension):
    """Each Jmin has a data set on its faces, whose values are their x."""
    root = pair(dimension=dimension)
    for name, x in (("A", 0), ("B", 2)):
        values = build.array("Pressure", np.tile([x + 0.5, x + 1.5], dimension - 1))
        faces = build.point_range([1] * dimension, [2, 1, 2][:dimension])
        children = [build.location("JFaceCenter"), faces, Node("DirichletData", "BCData_t", None, [values])]
        root = edits.insert(
            root, f"/Base/{name}/ZoneBC/Jmin", Node("Data", "BCDataSet_t", "BCDirichlet", children)
        )
    return root


@pytest.mark.parametrize(("dimension", "location"), [(2, "EdgeCenter"), (3, "FaceCenter")])
def test_merged_bcs_join_the_data_sets_that_have_their_own_points(dimension, location, tmp_path):
    result = merge_zones(with_data_on_wall(dimension))
    zone = only_zone(result.root)
    data_set = zone.place.at("ZoneBC/Jmin/Data")
    values = data_set.at("DirichletData/Pressure").node.value
    assert (len(values), views.grid_location(data_set)) == (4 * (dimension - 1), location)
    assert values.tolist() == centres(zone, locate(data_set).region)[:, 0].tolist()
    assert [*result.warnings, *problems(result.root, tmp_path)] == []


@pytest.mark.parametrize(
    ("convert", "kind"), [(to_polyhedra, "NFACE_n"), (lambda root: set_order(root, 2), "HEXA_27")]
)
def test_blocks_are_made_unstructured_where_the_form_needs_it(convert, kind, tmp_path):
    root = convert(pair()).root
    assert views.element_type_name(Place(root).at("/Base/A/Cells").node) == kind
    assert (volumes(root)[3], problems(root, tmp_path)) == (pytest.approx(16), [])


@pytest.mark.parametrize("structured", [True, False])
def test_a_range_with_a_huge_end_is_a_named_loss(structured):
    root, path = pair() if structured else to_unstructured(pair()).root, "/Base/A/ZoneBC/Imin"
    ends = value(root, f"{path}/PointRange").copy()
    ends[-1, 1] = 2**31 - 1
    losses = merge_zones(edits.set_value(root, f"{path}/PointRange", ends)).losses
    assert losses == (f"{path} has indices outside the zone",)


def test_two_parallel_boundaries_may_face_opposite_ways():
    root = extract(box(), boundary=["k*"]).root
    assert errors(root) == []
    path = "/Base/Block/kmax/ElementConnectivity"
    nodes = value(root, path).copy()
    nodes[:4] = nodes[3::-1]
    assert errors(edits.set_value(root, path, nodes)) == ["inconsistent-normals"]


def test_ghost_cells_are_counted_apart_and_not_exported(cli, tmp_path):
    file = saved(forms.with_ghost_cells(pair(), 1, adapted=True), tmp_path / "ghosts.cgns")
    zone = json.loads(cli("info", file, "--json")[1])["zones"][0]
    assert (zone["cells"], zone["ghost_cells"]) == (64, 56)
    assert "64, including 56 ghost cells" in cli("info", file)[1]
    assert cli("export", file, "-o", tmp_path / "cells.vtu")[0] == 0
    assert b'NumberOfCells="16"' in (tmp_path / "cells.vtu").read_bytes()


def test_bc_replaces_a_link_that_is_in_the_way(cli, tmp_path):
    other = saved(box(), tmp_path / "other.cgns")
    before = other.read_bytes()
    link = Node("ZoneBC", "", link=Link(other.name, "/Base/Block/ZoneBC"))
    saved(edits.replace(box(), "/Base/Block/ZoneBC", link), tmp_path / "in.cgns")
    status, _, error = cli(
        "bc", tmp_path / "in.cgns", "-o", tmp_path / "out.cgns", "--set", "imax", "BCOutflow"
    )
    assert (status, "no longer linked" in error, other.read_bytes() == before) == (0, True, True)
    with cgnsview.open(tmp_path / "out.cgns") as document:
        assert Place(document.root).at("/Base/Block/ZoneBC/imax").node.text == "BCOutflow"


def test_ghost_cells_follow_a_mirror_and_forbid_coarsening():
    root = forms.with_ghost_cells(pair(), 2, adapted=True)
    result = mirror(root, "x")
    assert (result.losses, errors(result.root), volumes(result.root)[3]) == ((), [], pytest.approx(16))
    uneven = edits.set_value(root, "/Base/A/ZoneRind", [2, 2, 2, 2, 1, 2])
    assert value(mirror(uneven, "x").root, "/Base/A/ZoneRind").tolist() == [2, 2, 2, 2, 2, 1]
    with pytest.raises(cgnsview.CgnsError, match="ghost cells, which cannot be coarsened"):
        coarsen(root)


@pytest.mark.parametrize("options", [("--cells", "standard"), ("--section-per-boundary",)])
def test_the_index_arrays_of_old_polyhedra_are_no_loss(cli, options, tmp_path):
    source, out = DATA / "cases/cassiopee/ngon3.cgns", tmp_path / "out.cgns"
    assert cli("convert", source, out, *options)[0] == 0
    with cgnsview.open(source) as before, cgnsview.open(out) as after:
        assert set(errors(after.root)) <= set(errors(before.root))
        assert volumes(after.root) == pytest.approx(volumes(before.root))
        assert "FaceIndex" not in {place.node.name for place in Place(after.root).walk()}


def test_steps_before_polyhedra_see_blocks_as_unstructured(cli, tmp_path):
    data = Node("DirichletData", "BCData_t", None, [build.array("Pressure", np.arange(9.0))])
    root = edits.insert(pair(), "/Base/A/ZoneBC/Imin", Node("Data", "BCDataSet_t", "BCDirichlet", [data]))
    file, out = saved(root, tmp_path / "in.cgns"), tmp_path / "out.cgns"
    assert cli("convert", file, out, "--cells", "polyhedra", "--face-bcs")[0] == 0
    with cgnsview.open(out) as document:
        assert views.grid_location(Place(document.root).at("/Base/A/ZoneBC/Imin")) == "FaceCenter"


@pytest.mark.parametrize("options", [("--order", 2), ("--cells", "standard")])
def test_forms_that_exclude_each_other_are_refused(cli, options, tmp_path):
    file, out = saved(pair(), tmp_path / "in.cgns"), tmp_path / "out.cgns"
    status, _, error = cli("convert", file, out, "--cells", "polyhedra", *options)
    assert (status, error.count("\n"), "polyhedra" in error, out.exists()) == (2, 1, True, False)


@pytest.mark.parametrize(("fine", "coarse"), [(1, 1), (4, 2)])
def test_a_bc_that_is_a_layer_of_cells_is_coarsened(fine, coarse):
    data = Node("DirichletData", "BCData_t", None, [build.array("Pressure", np.array([1.0, 2, 3, 6]))])
    layer = build.point_range([fine, 1, 1], [fine, 2, 2]), build.location("CellCenter")
    wall = build.bc("Wall", "BCWall", *layer, Node("Data", "BCDataSet_t", "BCDirichlet", [data]))
    result, path = coarsen(box(bcs=[wall])), "/Base/Block/ZoneBC/Wall"
    assert not result.losses
    assert value(result.root, f"{path}/PointRange").tolist() == [[coarse, coarse], [1, 1], [1, 1]]
    assert value(result.root, f"{path}/Data/DirichletData/Pressure").tolist() == [3]
