"""Converting, merging, combining and extracting zones."""

import numpy as np
import pytest
from pytest import approx

import cgnsview
from cgnsview.mesh.edits.layout_conversion import convert_layout
from cgnsview.mesh.regions.entries import centres
from cgnsview.mesh.regions.locate import locate
from cgnsview.mesh.renumbering import BlockMap, Renumbering
from cgnsview.mesh.zones.loading import load_zone, zones
from cgnsview.mesh.zones.sections import read_parents
from cgnsview.operations.zones.combine import combine_files
from cgnsview.operations.zones.extract import extract
from cgnsview.operations.zones.merge import merge_zones
from cgnsview.operations.zones.unstructured import to_unstructured
from cgnsview.sids import build, views
from cgnsview.tree import edits
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.progress import Cancelled, Progress, tracking
from cgnsview.tree.values import to_array
from tests import official_library
from tests.external import shared_file
from tests.operations.invariants import Example, boundary_areas, new_errors, violations, volumes

LONG = "A_name_that_has_all_32_character"


def block(name, x, *children, dimension=3, joined=True, wall="BCWall"):
    """A cube of 2 cells along each axis that begins at x = 0 or 2, with a wall on all free sides."""
    shape, end = (3,) * dimension, [3] * dimension
    points = np.moveaxis(np.indices(shape), 0, -1) + [x, 0, 0][:dimension]
    ranges = {}
    for axis in range(dimension):
        for side, index in (("min", 1), ("max", 3)):
            ranges["IJK"[axis] + side] = [
                np.where(np.arange(dimension) == axis, index, at) for at in (1, end)
            ]
    own, other = ("Imin", "Imax") if x else ("Imax", "Imin")
    seam = build.one_to_one("Seam", "A" if x else "B", ranges[own], ranges[other])
    bcs = [
        build.bc(key, wall, build.point_range(*at)) for key, at in ranges.items() if key != own or not joined
    ]
    interfaces = [build.connectivity(seam)] if joined else []
    return build.structured_zone(name, points, build.zone_bc(*bcs), *interfaces, *children)


def pair(a=(), b=(), base=(), dimension=3, **options):
    blocks = (
        block("A", 0, *a, dimension=dimension, **options),
        block("B", 2, *b, dimension=dimension, **options),
    )
    return build.tree(build.base("Base", dimension, dimension, *blocks, *base))


def only_zone(root):
    (place,) = zones(root)
    return load_zone(place)


def errors(root):
    return [finding.message for finding in cgnsview.check(root) if finding.severity == "error"]


def saved(root, path):
    with cgnsview.Document(root) as document:
        document.save(path)
    assert official_library.refusal(path) is None
    return str(path)


def cells(name, value):
    return build.solution(name, "CellCenter", Density=np.full((2, 2, 2), float(value)))


@pytest.mark.parametrize("operation", ["to_unstructured", "merge_zones"])
@pytest.mark.parametrize("dimension", [2, 3])
def test_geometry_and_fields_are_kept(operation, dimension, tmp_path):
    assert violations(pair(dimension=dimension), Example(operation), tmp_path) == ([], [])


def test_bcs_become_outward_faces_and_a_left_handed_block_becomes_valid():
    root = pair()
    for name in "AB":
        path = f"/Base/{name}/GridCoordinates/CoordinateZ"
        root = edits.set_value(root, path, -Place(root).at(path).node.value)
    result = to_unstructured(root).root
    assert errors(root) and not errors(result)
    assert views.grid_location(Place(result).at("/Base/A/ZoneBC/Imin")) == "FaceCenter"


def test_a_list_of_vertices_becomes_faces():
    points = build.point_list([[1] * 9, [1, 2, 3] * 3, np.repeat([1, 2, 3], 3)])
    root = edits.put(pair(), "/Base/A/ZoneBC", build.bc("Imin", "BCWall", points))
    region = locate(Place(to_unstructured(root).root).at("/Base/A/ZoneBC/Imin")).region
    assert len(region.numbers) == 4


def test_a_merge_joins_bcs_of_one_name_unless_they_differ():
    root = edits.set_value(pair(), "/Base/B/ZoneBC/Jmin", "BCOutflow")
    root = edits.rename(edits.rename(root, "/Base/A/ZoneBC/Jmin", LONG), "/Base/B/ZoneBC/Jmin", LONG)
    result = merge_zones(root)
    areas = boundary_areas(result.root)
    assert (areas["name", "Jmax"], areas["name", LONG], areas["name", LONG[:30] + "_2"]) == approx((8, 4, 4))
    assert areas["type", "BCOutflow"] == approx(4) and "renamed" in result.warnings[0]
    assert only_zone(result.root).vertex_count == 45 and not errors(result.root)
    assert merge_zones(result.root).root is result.root


def test_the_interface_decides_and_not_the_distance():
    touching = merge_zones(pair(joined=False))
    assert only_zone(touching.root).vertex_count == 54 and "2 parts" in touching.warnings[0]
    assert len(zones(merge_zones(pair(joined=False), connected_only=True).root)) == 2
    path = "/Base/B/GridCoordinates/CoordinateX"
    apart = merge_zones(edits.set_value(pair(), path, Place(pair()).at(path).node.value + 0.25))
    assert only_zone(apart.root).vertex_count == 45 and "0.25" in apart.warnings[0]


def test_a_broken_interface_is_refused():
    root = edits.set_value(
        pair(), "/Base/A/ZoneGridConnectivity/Seam/PointRangeDonor", [[1, 1], [1, 2], [1, 3]]
    )
    with pytest.raises(
        cgnsview.CgnsError, match="/Base/A/ZoneGridConnectivity/Seam: the zones cannot be merged"
    ):
        merge_zones(root)


def test_an_o_grid_is_closed():
    angle, radius = np.meshgrid(np.linspace(0, -2 * np.pi, 9), [1, 2], indexing="ij")
    points = np.stack([radius * np.cos(angle), radius * np.sin(angle)], axis=-1)
    cut = build.one_to_one("Cut", "Ring", ([1, 1], [1, 2]), ([9, 1], [9, 2]))
    root = build.tree(
        build.base("Base", 2, 2, build.structured_zone("Ring", points, build.connectivity(cut)))
    )
    zone = only_zone(merge_zones(root).root)
    assert (zone.path, zone.vertex_count, len(zone.boundary())) == ("/Base/Ring", 16, 16)


def test_periodic_interfaces_stay(tmp_path):
    root, low, high = pair(), ([1, 1, 1], [1, 3, 3]), ([3, 1, 1], [3, 3, 3])
    for zone, donor, bc, ranges, shift in (
        ("A", "B", "Imin", (low, high), 4),
        ("B", "A", "Imax", (high, low), -4),
    ):
        interface = build.one_to_one("Round", donor, *ranges, None, build.periodic(translation=(shift, 0, 0)))
        root = edits.remove(root, f"/Base/{zone}/ZoneBC/{bc}")
        root = edits.put(root, f"/Base/{zone}/ZoneGridConnectivity", interface)
    result = merge_zones(root).root
    interfaces = Place(result).at("/Base/Zone/ZoneGridConnectivity").node.children
    assert [(each.name, each.text) for each in interfaces] == [("Round", "Zone"), ("Round_2", "Zone")]
    assert not errors(result) and saved(result, tmp_path / "periodic.cgns")


def with_face_interfaces(root):
    for zone, donor, own, other in (("A", "B", 3, 1), ("B", "A", 1, 3)):
        faces = [[[index] * 4, [1, 2, 1, 2], [1, 1, 2, 2]] for index in (own, other)]
        lists = build.point_list(faces[0]), build.point_list(faces[1], "PointListDonor")
        seam = build.general_connectivity(
            "Seam", donor, "Abutting1to1", build.location("IFaceCenter"), *lists
        )
        root = edits.put(root, f"/Base/{zone}/ZoneGridConnectivity", seam)
    return root


def test_faces_of_a_face_interface_are_removed_unless_a_subregion_has_data_on_them():
    root = with_face_interfaces(pair())
    zone = only_zone(merge_zones(root).root)
    assert zone.vertex_count == 45 and sum(section.held for section in zone.sections) == 16 + 40
    pointer = Node("GridConnectivityRegionName", "Descriptor_t", "Seam")
    data = [pointer, build.location("FaceCenter"), build.array("Y", [0.5, 1.5, 0.5, 1.5])]
    result = merge_zones(edits.put(root, "/Base/B", Node("Flux", "ZoneSubRegion_t", [2], data)))
    region = locate(Place(result.root).at("/Base/Zone/Flux"))
    assert centres(region.zone, region.region)[:, :2].tolist() == [[2, 0.5], [2, 1.5]] * 2
    assert not result.losses and not errors(result.root)


def polyhedral_cube(name, x, donor, with_nface):
    points = np.indices((2, 2, 2)).reshape(3, -1, order="F").T + np.array([x, 0, 0])
    faces = [1, 5, 7, 3, 2, 4, 8, 6, 1, 2, 6, 5, 3, 7, 8, 4, 1, 3, 4, 2, 5, 6, 8, 7]
    ngon = build.section("Faces", "NGON_n", faces, offsets=np.arange(7) * 4)
    ngon = ngon.replace(children=[*ngon.children, build.array("ParentElements", [[7, 0]] * 6)])
    nface = [build.section("Cells", "NFACE_n", range(1, 7), 7, [0, 6])] if with_nface else []
    lists = build.point_list([2 - x]), build.point_list([1 + x], "PointListDonor")
    seam = build.general_connectivity("Seam", donor, "Abutting1to1", build.location("FaceCenter"), *lists)
    wall = build.bc("Wall", "BCWall", build.location("FaceCenter"), build.point_list([1 + x, 3, 4, 5, 6]))
    return build.unstructured_zone(
        name, points, 1, ngon, *nface, build.connectivity(seam), build.zone_bc(wall)
    )


@pytest.mark.parametrize("with_nface", [True, False])
def test_polyhedra_share_one_face(with_nface, tmp_path):
    cubes = polyhedral_cube("A", 0, "B", with_nface), polyhedral_cube("B", 1, "A", with_nface)
    root = build.tree(build.base("Base", 3, 3, *cubes))
    assert violations(root, Example("merge_zones"), tmp_path) == ([], [])
    zone = only_zone(merge_zones(root).root)
    assert (zone.vertex_count, len(zone.polyhedra.faces)) == (12, 11)
    assert zone.place.at("Cells/ElementConnectivity").node.value.tolist()[6] == -2
    assert read_parents(zone.place.at("Faces").node, 11)[1].tolist() == [12, 13]


def test_time_steps_follow(tmp_path):
    def series(prefix, value):
        names = [f"{prefix}1", f"{prefix}2"]
        pointers = build.named("ZoneIterativeData_t", None, build.array("FlowSolutionPointers", names))
        return cells(names[0], value), cells(names[1], value + 10), pointers

    table = to_array(np.array([["A", "A"], ["B", "B"]]), width=32)
    arrays = {"TimeValues": [0.0, 1.0], "NumberOfZones": [2, 2], "ZonePointers": table}
    steps = build.named("BaseIterativeData_t", [2], *(build.array(*each) for each in arrays.items()))
    root = pair(series("First", 1), series("Other", 2), [steps])
    result = merge_zones(root)
    base = Place(result.root).at("/Base")
    assert views.names(base.at("BaseIterativeData/ZonePointers").node) == ["Zone", "Zone"]
    assert views.integers(base.at("BaseIterativeData/NumberOfZones").node) == [1, 1]
    assert views.names(base.at("Zone/ZoneIterativeData/FlowSolutionPointers").node) == ["First1", "First2"]
    assert base.at("Zone/First2/Density").node.value.tolist() == [11] * 8 + [12] * 8
    assert not result.losses and not errors(result.root) and saved(result.root, tmp_path / "steps.cgns")
    assert (
        views.names(Place(extract(root, ["B"]).root).at("/Base/BaseIterativeData/ZonePointers").node)
        == ["B"] * 2
    )


def test_what_only_one_zone_has_is_kept_in_place_or_listed(tmp_path):
    frame = [build.array(name, np.zeros(3, "f4")) for name in ("RotationCenter", "RotationRateVector")]
    extras = cells("Flow", 3), build.family_name("Rotor"), build.named("RotatingCoordinates_t", None, *frame)
    result = merge_zones(pair(b=extras, base=[build.family("Rotor")]))
    assert [loss.split()[0] for loss in result.losses] == ["/Base/B/RotatingCoordinates"]
    for name in ("Flow", "Rotor"):
        located = locate(Place(result.root).at(f"/Base/Zone/{name}"))
        assert located.region.size == 8 and (centres(located.zone, located.region)[:, 0] > 2).all()
    assert not errors(result.root) and saved(result.root, tmp_path / "partial.cgns")


def test_different_values_at_a_joined_vertex_are_reported():
    flows = ([build.solution("Flow", Density=np.full((3, 3, 3), value))] for value in (1.0, 2.0))
    assert "Flow/Density" in merge_zones(pair(*flows)).warnings[0]


def test_zones_in_different_units_are_refused():
    with pytest.raises(cgnsview.CgnsError, match=r"/Base/B: .*Millimeter"):
        merge_zones(pair(b=[build.units(length="Millimeter")], base=[build.units()]))


def test_a_zone_that_is_not_merged_follows_its_new_donor():
    root = edits.put(pair(), "/Base", block("C", 10, joined=False))
    result = merge_zones(root, ["A", "C"], name="B").root
    assert Place(result).at("/Base/B/ZoneGridConnectivity/Seam").node.text == "B_2"
    assert views.zone_type(Place(result).at("/Base/B")) == "Structured" and not errors(result)


def test_the_twelve_blocks_of_the_nozzle():
    with cgnsview.open(shared_file("corpus/cgns-examples/sqnz_s.hdf.cgns")) as document:
        zone = only_zone(merge_zones(document.root).root)
        bcs = zone.place.at("ZoneBC").children()
        assert (zone.cell_count, len(zone.boundary())) == (11_264, 3_328)
        assert sum(len(locate(bc).region.numbers) for bc in bcs if views.family_of(bc)) == 3_328


def with_family(root, bc_type):
    root = edits.put(
        edits.put(root, "/Base", build.family("Inlet", bc_type)), "/Base", build.family("Unused")
    )
    root = edits.set_value(root, "/Base/A/ZoneBC/Imin", "FamilySpecified")
    return edits.put(root, "/Base/A/ZoneBC/Imin", build.family_name("Inlet"))


def test_combining_renames_what_clashes_and_its_references(tmp_path):
    other = saved(with_family(pair(base=[build.units(length="Inch")]), "BCOutflow"), tmp_path / "other.cgns")
    result = combine_files(with_family(pair(), "BCInflow"), [other])
    base = Place(result.root).at("/Base")
    names = [child.name for child in base.node.children]
    assert names == ["A", "B", "Inlet", "Unused", "A_2", "B_2", "Inlet_2"]
    assert base.at("A_2/ZoneGridConnectivity/Seam").node.text == "B_2"
    assert views.bc_type(base.at("A_2/ZoneBC/Imin")) == "BCOutflow"
    assert "Inch" in views.names(base.at("B_2/DimensionalUnits").node) and result.warnings
    assert saved(result.root, tmp_path / "both.cgns")
    apart = combine_files(pair(), [other], separate_bases=True).root
    assert [zone.path for zone in zones(apart)] == ["/Base/A", "/Base/B", "/Base_2/A", "/Base_2/B"]


def test_combining_gives_all_sections_one_layout(tmp_path):
    new = build.tree(
        build.base("Base", 3, 3, polyhedral_cube("A", 0, "B", True), polyhedral_cube("B", 1, "A", True))
    )
    old = convert_layout(new, 3)
    for first, second in ((old, new), (new, old)):
        root = combine_files(first, [saved(second, tmp_path / "second.cgns")]).root
        assert views.library_version(root) == 4.2
        assert all(zone.find("Faces/ElementStartOffset") for zone in zones(root))


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(cgnsview.CgnsError, match=r"absent\.cgns"):
        combine_files(pair(), [str(tmp_path / "absent.cgns")])


def test_extracting_a_zone_names_its_cut_interfaces(tmp_path):
    result = extract(with_family(pair(), "BCInflow"), ["A"])
    assert [child.name for child in Place(result.root).at("/Base").node.children] == ["A", "Inlet"]
    assert "/Base/A/ZoneGridConnectivity/Seam" in result.warnings[0]
    assert boundary_areas(result.root)["name", "Seam"] == approx(4)
    assert not errors(result.root) and saved(result.root, tmp_path / "a.cgns")


@pytest.mark.parametrize("pattern", ["Inlet", "Imin"])
def test_extracting_a_boundary_gives_a_surface_with_its_solution(pattern, tmp_path):
    root = with_family(pair([cells("Flow", 7)]), "BCInflow")
    surface = extract(root, boundary=[pattern]).root
    assert views.integers(Place(surface).at("/Base").node) == [2, 3] and volumes(surface) == {2: approx(4)}
    assert Place(surface).at("/Base/A/Flow/Density").node.value.tolist() == [7] * 4
    assert not new_errors(root, surface) and saved(surface, tmp_path / "inlet.cgns")
    with pytest.raises(cgnsview.CgnsError, match="no BC or family matches 'Exit'"):
        extract(root, boundary=["Exit"])


def test_standard_cells_that_join_polyhedra_become_polyhedra(tmp_path):
    example = Example("merge_zones", before=[("to_unstructured", {}), ("to_polyhedra", {"zones": ["A"]})])
    assert violations(pair(), example, tmp_path) == ([], [])


def test_a_merge_reports_progress_and_can_be_cancelled():
    fractions = []
    with tracking(Progress(on_report=fractions.append)):
        merge_zones(pair())
    assert fractions == sorted(fractions) and len(set(fractions)) > 5 and fractions[-1] >= 0.8
    with tracking(Progress(cancelled=True)), pytest.raises(Cancelled):
        merge_zones(pair())


def test_ghost_cells_within_the_grid_are_refused():
    with pytest.raises(cgnsview.CgnsError, match="/Base/A: its grid includes ghost cells"):
        to_unstructured(pair([Node("ZoneRind", "Rind_t", [1] * 6)]))


@pytest.mark.parametrize("name", ["ogrid_axis", "two_bases_match", "ngon3", "cgrid"])
def test_the_habits_of_cassiopee_cause_no_loss(name, tmp_path):
    with cgnsview.open(shared_file(f"cases/cassiopee/{name}.cgns")) as document:
        assert violations(document.root, Example("merge_zones", renames_bcs=True), tmp_path) == ([], [])


def test_surface_blocks_that_face_opposite_ways_get_one_orientation():
    root = edits.set_value(pair(dimension=2), "/Base", [2, 3])
    for name in "AB":
        grid = f"/Base/{name}/GridCoordinates"
        root = edits.put(
            root, grid, build.array("CoordinateZ", Place(root).at(f"{grid}/CoordinateY").node.value)
        )
    block = Place(root).at("/Base/B")
    root = Renumbering(root, {block.path: BlockMap.reversing(block, 1)}).apply()
    assert not new_errors(root, merge_zones(root).root)
