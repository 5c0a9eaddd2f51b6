"""What the checks say of the official library is compared with the library itself."""

import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

import cgnsview
from cgnsview.document import Document
from cgnsview.mesh.edits.layout_conversion import with_offsets
from cgnsview.mesh.regions.locate import extent_owner
from cgnsview.sids import build
from cgnsview.sids.schema import SPECS
from cgnsview.tree import edits
from cgnsview.tree.node import Link, Node
from cgnsview.tree.place import Place
from cgnsview.tree.values import to_array
from tests.checks.differential import Comparison
from tests.checks.every_node import every_node_trees
from tests.checks.helpers import findings, fires, fixed, passes
from tests.checks.meshes import tetrahedra
from tests.official_library import refusal
from tests.sids.trees import JOIN, LEFT, STEPS, WALL, at, sound_tree, with_changes, with_node, without

CASES = Path(__file__).parents[2] / "data" / "cases"


def opened_tree():
    return without(f"{STEPS}/ZonePointers", without(f"{STEPS}/FamilyPointers"))


def saved(root, path, container="hdf5"):
    Document(root).save(path, container)
    return path


def serious(path):
    with cgnsview.open(path) as document:
        return [each for each in cgnsview.check(document) if each.severity != "note"]


def is_said_to_be_refused(path):
    return any("cgns4" in finding.refused_by for finding in serious(path))


def after_fix(path, folder):
    with cgnsview.open(path) as document:
        cgnsview.fix(document)
        document.save(folder / "fixed.cgns")
    return folder / "fixed.cgns"


@pytest.fixture(scope="module")
def trees():
    return every_node_trees()


def test_the_trees_have_every_label_and_the_library_opens_them(trees, tmp_path):
    labels = {place.node.label for root in trees.values() for place in Place(root).walk()}
    offered = {child.label for spec in SPECS.values() for child in spec.children if not child.obsolete}
    assert offered - labels == set()
    for name, root in trees.items():
        assert refusal(saved(root, tmp_path / name)) is None
        assert not [finding for finding in findings(root) if finding.refused_by]


def test_a_sample_of_changes_agrees_with_the_library(trees, tmp_path):
    comparison = Comparison(tmp_path)
    for name, root in trees.items():
        comparison.run(name, root, each=50, prune=True)
    counts = comparison.counts
    assert comparison.disagreements == []
    assert 20 < counts["refused"] < counts["changes"] - 20
    assert counts["opened after fix"] >= 0.8 * counts["refused slips of form"] > 8


@pytest.mark.parametrize(
    ("name", "rules"),
    [
        ("cassiopee/periodic_rot", {"double-precision-vector", "wrong-shape"}),
        ("scripts/root_without_hdf5version", {"nonstandard-storage"}),
        ("scripts/blank_padded_values", {"padded-value"}),
        ("scripts/flat_zone_size", {"bad-zone-size"}),
    ],
)
def test_a_refused_file_has_errors_and_opens_after_fix(name, rules, tmp_path):
    path = CASES / f"{name}.cgns"
    assert refusal(path) and is_said_to_be_refused(path)
    assert {(each.rule, each.severity, each.safe) for each in serious(path)} == {
        (rule, "error", True) for rule in rules
    }
    output = after_fix(path, tmp_path)
    assert refusal(output) is None and serious(output) == []


def test_version_34_without_offsets_gets_the_version_of_its_layout(tmp_path):
    path = CASES / "scripts/stamp_34_without_offsets.cgns"
    assert [(each.rule, each.severity, each.safe, each.refused_by) for each in serious(path)] == [
        ("wrong-version-stamp", "error", True, ())
    ]
    output = after_fix(path, tmp_path)
    with cgnsview.open(output) as document:
        assert document["/CGNSLibraryVersion"].value == np.float32(3.3)
    assert refusal(output) is None and serious(output) == []


@pytest.mark.parametrize("name", ["join_fix_in_2d", "face_center_join_in_2d"])
def test_interfaces_in_2d_stay_where_the_library_reads_them(name, tmp_path):
    with cgnsview.open(CASES / f"scripts/{name}.cgns") as document:
        assert not [each for each in cgnsview.check(document) if "EdgeCenter" in each.message]
        cgnsview.fix(document, unsafe=True)
        assert refusal(saved(document.root, tmp_path / "fixed.cgns")) is None
        interface = next(
            each for each in Place(document.root).walk() if each.node.label == "GridConnectivity_t"
        )
        root = edits.put(document.root, interface.path, build.location("EdgeCenter"))
        assert refusal(saved(root, tmp_path / "edges.cgns"))
        assert fires(root, "bad-grid-location", alone=False).refused_by == ("cgns4",)


def test_a_group_without_creation_order_is_stored_again(tmp_path):
    path = CASES / "scripts/untracked_group.cgns"
    assert [(each.rule, each.severity, each.path, each.safe) for each in serious(path)] == [
        ("untracked-order", "warning", "/Base/Zone/Solution", True)
    ]
    with h5py.File(after_fix(path, tmp_path)) as file:
        assert file["Base/Zone/Solution"].id.get_create_plist().get_link_creation_order()


def _untrack(file, path):
    file.move(path, "/old")
    group = file.create_group(path, track_order=False)
    for key in file["old"].attrs:
        group.attrs.create(key, file["old"].attrs[key], dtype=file["old"].attrs.get_id(key).dtype)
    for name in list(file["old"]):
        file.move(f"/old/{name}", f"{path}/{name}")
    del file["old"]


def _without_attribute(key):
    return lambda file, path: file[path].attrs.__delitem__(key)


def _with_attribute(key, value):
    return lambda file, path: file[path].attrs.__setitem__(key, value(file[path].attrs[key]))


STORAGE_SLIPS = {
    "untracked": _untrack,
    "no name": _without_attribute("name"),
    "no label": _without_attribute("label"),
    "no type": _without_attribute("type"),
    "no flags": _without_attribute("flags"),
    "variable-length label": _with_attribute("label", bytes.decode),
    "variable-length name": _with_attribute("name", bytes.decode),
    "padded label": _with_attribute("label", lambda label: np.bytes_(label.ljust(32))),
    "stated as I8": _with_attribute("type", lambda _: np.bytes_("I8")),
    "stated as MT": _with_attribute("type", lambda _: np.bytes_("MT")),
    "foreign dataset": lambda file, path: file[path].create_dataset("extra", data=[1]),
    "no data": lambda file, path: file[path].pop(" data", None),
}


@pytest.mark.parametrize("slip", STORAGE_SLIPS)
def test_slips_in_the_hdf5_layout_agree_with_the_library(slip, tmp_path):
    sound = saved(with_node(LEFT, Node("Skipped", "Own_t", [1]), opened_tree()), tmp_path / "sound.cgns")
    for number, node in enumerate(
        [f"{LEFT}/Skipped", WALL, f"{WALL}/PointRange", f"{JOIN}/Transform", f"{LEFT}/Flow"]
    ):
        path = shutil.copy(sound, tmp_path / f"{number}.cgns")
        with h5py.File(path, "r+") as file:
            STORAGE_SLIPS[slip](file, node)
        assert is_said_to_be_refused(path) == bool(refusal(path)), (node, refusal(path))


@pytest.mark.parametrize("dataset", [" format", " hdf5version"])
def test_a_missing_root_dataset(dataset, tmp_path):
    path = saved(opened_tree(), tmp_path / "a.cgns")
    with h5py.File(path, "r+") as file:
        del file[dataset]
    assert is_said_to_be_refused(path) == bool(refusal(path))
    assert refusal(after_fix(path, tmp_path)) is None


def test_pointer_tables_of_the_standard_width_are_a_warning_with_a_fix(tmp_path):
    root = sound_tree()
    assert refusal(saved(root, tmp_path / "wide.cgns"))
    assert {(each.severity, each.refused_by) for each in findings(root, "refused-by-library")} == {
        ("warning", ("cgns4",))
    }
    narrow = fixed(root, "refused-by-library")
    assert refusal(saved(narrow, tmp_path / "narrow.cgns")) is None
    assert at(narrow, f"{STEPS}/ZonePointers").node.value.tolist() == [
        ["Left", "Base/Left"],
        ["Right", "Null"],
    ]


def test_a_name_is_never_cut_to_fit():
    names = to_array([["Left", "Base/" + "x" * 30], ["Right", "Null"]], width=65)
    root = with_changes(f"{STEPS}/ZonePointers", without(f"{STEPS}/FamilyPointers"), value=names)
    assert fires(root, "refused-by-library", alone=False).fix is None


def test_a_fix_of_form_restores_the_values():
    root = with_node(LEFT, build.solution("Cells", Density=np.arange(27.0).reshape(3, 3, 3)), opened_tree())
    for path in (LEFT, f"{JOIN}/PointRangeDonor", f"{LEFT}/Cells/Density", f"{JOIN}/Transform"):
        values = at(root, path).node.value
        for slip in (values.ravel(order="F"), values[None], values.astype("f8")[..., None]):
            document = Document(with_changes(path, root, value=slip))
            cgnsview.fix(document)
            assert np.array_equal(document[path].value, values) and document[path].value.dtype == values.dtype


def test_zone_sizes_that_are_listed_by_direction_are_recognised():
    document = Document(with_changes(LEFT, opened_tree(), value=[3, 2, 0] * 3))
    cgnsview.fix(document)
    assert document[LEFT].value.tolist() == [[3, 2, 0]] * 3


def test_a_value_that_would_change_has_no_fix():
    root = with_changes(f"{JOIN}/Transform", opened_tree(), value=[1.5, 2, 3])
    assert [each.fix for each in findings(root) if each.refused_by] == [None]


def test_version_5_is_a_warning(tmp_path):
    root = with_node("/", build.library_version(5.0), opened_tree())
    assert refusal(saved(root, tmp_path / "a.cgns"))
    assert fires(root, "refused-by-library").severity == "warning"


def test_a_region_may_be_named_by_its_path_from_the_zone():
    second = at(opened_tree(), f"{LEFT}/ZoneGridConnectivity").node.replace(name="Later")
    pointer = f"{LEFT}/OnJoin/GridConnectivityRegionName"
    root = with_changes(pointer, with_node(LEFT, second, opened_tree()), value="Later/ToRight")
    passes(root, "dangling-reference")
    passes(root, "ambiguous-region-name")
    assert extent_owner(at(root, f"{LEFT}/OnJoin")).path == f"{LEFT}/Later/ToRight"
    fires(with_changes(pointer, root, value="Missing/ToRight"), "dangling-reference", alone=False)


@pytest.mark.parametrize("container", ["hdf5", "adf"])
@pytest.mark.parametrize("where", ["working folder", "HDF5_EXT_PREFIX", "CGNS_LINK_PATH", "HDF5_LINK_PATH"])
def test_linked_files_are_sought_where_the_library_seeks_them(container, where, tmp_path, monkeypatch):
    saved(opened_tree(), tmp_path / "grid.cgns", container)
    with Document(without(f"{LEFT}/GridCoordinates", opened_tree())) as document:
        document.save(tmp_path / "main.cgns", container)
        document.add(LEFT, Node("GridCoordinates", "", link=Link("grid.cgns", f"{LEFT}/GridCoordinates")))
        document.save()
    (tmp_path / "grids").mkdir()
    (tmp_path / "grid.cgns").rename(tmp_path / "grids/grid.cgns")
    if where == "working folder":
        monkeypatch.chdir(tmp_path / "grids")
    else:
        monkeypatch.setenv(where, str(tmp_path / "grids"))
    found = [each for each in serious(tmp_path / "main.cgns") if "link" in each.rule or each.refused_by]
    expected = []
    if refusal(tmp_path / "main.cgns"):
        is_lost = (container, where) == ("adf", "HDF5_EXT_PREFIX")
        expected = [("broken-link", "error") if is_lost else ("link-out-of-reach", "warning")]
    assert [(each.rule, each.severity) for each in found] == expected
    assert all(each.refused_by == ("cgns4",) for each in found)


def test_version_34_with_offsets_in_only_some_sections_gets_the_missing_offsets():
    sections = "/Base/Zone"
    with cgnsview.open(CASES / "scripts/stamp_34_without_offsets.cgns") as document:
        first = at(document.root, sections).children("Elements_t")[0]
        root = edits.replace(document.root, first.path, with_offsets(first.node))
        after = fixed(root, "wrong-version-stamp")
        assert all(each.child("ElementStartOffset") for each in at(after, sections).children("Elements_t"))


def test_subregions_without_a_value_are_one_warning_with_a_fix(tmp_path):
    root = with_changes(f"{LEFT}/OnWall", opened_tree(), value=None)
    root = with_node(LEFT, at(root, f"{LEFT}/OnWall").node.replace(name="Again"), root)
    assert refusal(saved(root, tmp_path / "before.cgns"))
    assert fires(root, "refused-by-library").severity == "warning"
    after = fixed(root, "refused-by-library")
    assert at(after, f"{LEFT}/Again").node.value.tolist() == [2]
    assert refusal(saved(after, tmp_path / "after.cgns")) is None


@pytest.mark.parametrize("location", ["CellCenter", "IFaceCenter", "FaceCenter", "EdgeCenter"])
def test_a_solution_on_a_point_set_agrees_with_the_library(location, tmp_path):
    points = build.point_range([1, 1, 1], [1, 2, 2])
    root = with_node(LEFT, build.solution("Part", location, points, Density=np.ones(4)), opened_tree())
    expected = ["warning"] if refusal(saved(root, tmp_path / "a.cgns")) else []
    assert [each.severity for each in findings(root) if each.refused_by] == expected


@pytest.mark.parametrize("version", [2.5, 3.0, 3.3])
@pytest.mark.parametrize("code", [0, 1])
def test_a_section_without_a_type_agrees_with_the_library(version, code, tmp_path):
    root = edits.put(
        edits.set_value(tetrahedra(), "/Base/Zone/Cells", [code, 0]), "/", build.library_version(version)
    )
    assert bool(fires(root, "unknown-element-type").refused_by) == bool(
        refusal(saved(root, tmp_path / "a.cgns"))
    )


def mixed_without_offsets(connectivity_shape=(-1,), element_range=None):
    """20,000 triangles in a MIXED section of version 3.3, enough to overrun the library's buffers."""
    count = 20_000
    corners = np.arange(1, count + 1)[:, None] + np.arange(3)
    connectivity = np.column_stack([np.full(count, 5), corners]).astype("i4").reshape(connectivity_shape)
    children = [
        Node("ElementRange", "IndexRange_t", to_array(np.array(element_range or (1, count), "i4"))),
        Node("ElementConnectivity", "DataArray_t", to_array(connectivity)),
    ]
    section = Node("Cells", "Elements_t", to_array(np.array([20, 0], "i4")), children)
    size = to_array(np.array([[count + 2, count, 0]], "i4"))
    zone = Node("Zone", "Zone_t", size, [Node("ZoneType", "ZoneType_t", to_array("Unstructured")), section])
    version = Node("CGNSLibraryVersion", "CGNSLibraryVersion_t", to_array(np.array([3.3], "f4")))
    return Node("", "CGNSTree_t", None, [version, build.base("Base", 2, 2, zone)])


@pytest.mark.parametrize(
    ("change", "is_refused"),
    [({}, False), ({"connectivity_shape": (1, -1)}, True), ({"element_range": (-1, -20_000)}, True)],
)
def test_old_mixed_sections_that_crash_the_library(tmp_path, change, is_refused):
    path = saved(mixed_without_offsets(**change), tmp_path / "mixed.cgns")
    assert (refusal(path) is not None) == is_refused
    assert is_said_to_be_refused(path) == is_refused
