"""No geometry is judged, and none is fixed, from an array whose shape is in doubt."""

from pathlib import Path

import numpy as np
import pytest

import cgnsview
from cgnsview.checks.fixing import apply_fixes, selection
from cgnsview.tree import edits
from cgnsview.tree.place import Place
from tests.checks import meshes
from tests.checks.helpers import findings, fires, fixed
from tests.checks.permuted import box_mesh, plain_fix
from tests.elements.meshes import connectivity, mesh_of
from tests.official_library import refusal

RULE = "wrong-connectivity-shape"
CASES = Path(__file__).parents[2] / "data" / "cases"
# From rows of elements. The last two have the values of one of the first two, but the other's shape.
TABLES = {
    "rows": lambda rows: rows,
    "columns": lambda rows: rows.T,
    "flat as rows": lambda rows: rows.ravel().reshape(rows.shape, order="F"),
    "transposed as columns": lambda rows: rows.reshape(rows.shape[::-1]),
}


def as_table(root, section, width, table):
    path = f"/Base/Zone/{section}/ElementConnectivity"
    return edits.update(root, path, value=table(Place(root).at(path).node.value.reshape(-1, width)))


def test_the_shape_is_the_one_finding_and_the_fix_gives_a_valid_mesh():
    root = cgnsview.open(CASES / "scripts" / "connectivity_as_table.cgns").root
    rows = connectivity(root)
    assert [(each.rule, each.severity) for each in findings(root)] == [(RULE, "error")]
    root = plain_fix(root).report.root
    assert (connectivity(root), findings(root)) == (np.ravel(rows).tolist(), [])


@pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)
@pytest.mark.parametrize("name", ["QUAD_4", "PYRA_5", "PENTA_6", "TETRA_10"])
def test_every_section_is_flattened_in_the_order_that_was_meant(name, table):
    mesh = mesh_of(name)
    root = valid = mesh.tree()
    for section, (element, _) in mesh.sections.items():
        root = as_table(root, section, element.node_count, table)
    assert {each.rule for each in findings(root)} == {RULE}
    root = plain_fix(root).report.root
    assert all(connectivity(root, section) == connectivity(valid, section) for section in mesh.sections)


@pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)
@pytest.mark.parametrize(
    ("valid", "widths"), [(meshes.mixed(), {"Cells": 5}), (meshes.polyhedra(), {"Faces": 3, "Cells": 4})]
)
def test_mixed_sections_and_polyhedra_are_flattened(valid, widths, table):
    root = valid
    for section, width in widths.items():
        root = as_table(root, section, width, table)
    assert {each.rule for each in findings(root)} == {RULE}
    root = plain_fix(root).report.root
    assert all(connectivity(root, section) == connectivity(valid, section) for section in widths)


def test_a_table_that_counts_from_zero_and_is_inside_out_is_restored():
    mesh = box_mesh("TETRA_4")
    valid = connectivity(mesh.tree())
    mesh.cells[:] = mesh.cells[:, [0, 2, 1, 3]] - 1
    assert connectivity(plain_fix(as_table(mesh.tree(), "Cells", 4, TABLES["rows"])).report.root) == valid


def test_the_fix_is_a_choice_where_neither_order_gives_a_valid_mesh():
    mesh = box_mesh("HEXA_8", (3, 2, 2))
    mesh.cells[:] = np.random.default_rng(0).integers(0, len(mesh.points), mesh.cells.shape)
    assert not fires(as_table(mesh.tree(), "Cells", 8, TABLES["rows"]), RULE).fix.safe


@pytest.mark.parametrize("version", [1.1, 1.2, 4.2])
def test_the_official_library_opens_the_fixed_file_of_any_version(version, tmp_path):
    root = as_table(box_mesh("HEXA_8", (3, 2, 2)).tree(), "Cells", 8, TABLES["columns"])
    root = edits.set_value(root, "/CGNSLibraryVersion", np.array([version], "f4"))
    assert (fires(root, RULE, alone=False).fix is None) == (version <= 1.1)
    document = cgnsview.open(CASES / "scripts" / "connectivity_as_table.cgns")
    document.apply("Build", lambda _: apply_fixes(root, selection([RULE])).report.root)
    document.save(tmp_path / "fixed.cgns")
    assert refusal(tmp_path / "fixed.cgns") is None


def test_a_single_column_has_only_one_order():
    valid = box_mesh("HEXA_8").tree()
    assert connectivity(fixed(as_table(valid, "Cells", 1, TABLES["rows"]), RULE)) == connectivity(valid)


@pytest.mark.parametrize("table", [np.transpose, np.ravel, lambda values: values.reshape(-1, 2)])
@pytest.mark.parametrize("names", ["X", "XYZ"])
def test_no_cell_is_judged_by_coordinates_of_an_odd_shape(names, table):
    root = meshes.block()
    for name in names:
        path = f"{meshes.GRID}/Coordinate{name}"
        root = edits.update(root, path, value=table(meshes.value(root, path)))
    assert {each.rule for each in findings(root)} <= {"wrong-coordinate-size", "wrong-vertex-count"}
    assert findings(root)
