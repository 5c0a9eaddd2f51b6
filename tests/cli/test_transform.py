"""`transform`, the operations of `convert`, and `edit_mesh`: what they share, whatever the operation."""

import subprocess
import sys

import numpy as np
import pytest

import cgnsview
from cgnsview.mesh.zones.loading import load_zone, zones
from cgnsview.operations.registry import all_operations
from cgnsview.sids import build
from cgnsview.storage import links
from cgnsview.tree import edits
from cgnsview.tree.node import Link, Node
from tests import official_library
from tests.external import shared_file
from tests.gui.driving import two_blocks


def saved(root, path):
    cgnsview.Document(root).save(path)
    return path


@pytest.fixture
def file(tmp_path):
    return saved(two_blocks(), tmp_path / "in.cgns")


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.cgns"


def bounds(path):
    with cgnsview.open(path) as document:
        points = np.concatenate([load_zone(zone).points() for zone in zones(document.root)])
    return np.round([points.min(axis=0), points.max(axis=0)], 9).tolist()


def with_unknown_data():
    ids = Node("Solver", "UserDefinedData_t", None, [build.array("Ids", np.arange(27, dtype=np.int32))])
    return edits.insert(two_blocks(), "/Base/Left", ids)


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("--scale 2 --translate 1 0 0", [[1, 0, 0], [5, 2, 2]]),
        ("--translate 1 0 0 --scale 2", [[2, 0, 0], [6, 2, 2]]),
        ("--translate -1e-1 -.5 -2 --translate -1 0 0", [[-1.1, -0.5, -2], [0.9, 0.5, -1]]),
        ("--rotate z -90", [[0, -2, 0], [1, 0, 1]]),
        ("--mirror X", [[-2, 0, 0], [0, 1, 1]]),
        ("--rotate z 180 --rotate z 180 --rotate-center 1 0 0", [[2, 0, 0], [4, 1, 1]]),
        ("--rotate-center 1 0 0 --rotate z 180 --rotate z 180", [[-2, 0, 0], [0, 1, 1]]),
    ],
)
def test_the_steps_apply_in_the_order_given(cli, file, out, words, expected):
    status, printed, errors = cli("transform", file, *words.split(), "-o", out)
    assert (status, errors, bounds(out)) == (0, "", expected)
    assert "2 zones" in printed and printed.endswith(f"Wrote {out}\n")
    assert bounds(file) == [[0, 0, 0], [2, 1, 1]]


@pytest.mark.parametrize("pattern", ["Right", "R*", "Base/R?ght", "/Base/Right"])
def test_moving_one_zone_warns_about_its_interface(cli, file, out, pattern):
    status, _, errors = cli("transform", file, "-o", out, "--zone", pattern, "--translate", 1, 0, 0)
    assert (status, bounds(out)) == (0, [[0, 0, 0], [3, 1, 1]])
    assert "warning" in errors and "interface" in errors


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("", "at least one step"),
        ("--scale 0", "0"),
        ("--scale nan", "--scale: factor must be a finite number"),
        ("--rotate w 3", "one of x, y, z"),
        ("--scale 2 --rotate-center 0 0 0", "--rotate-center needs --rotate"),
        ("--scale 2 --zone Wing", "no zone matches 'Wing'; the zones are: Left, Right"),
    ],
)
def test_a_bad_request_gets_one_line_and_no_file(cli, file, out, words, cause):
    status, _, errors = cli("transform", file, "-o", out, *words.split())
    assert (status, errors.count("\n"), out.exists()) == (2, 1, False)
    assert cause in errors.partition(f"{file}: ")[2]


def test_a_loss_stops_the_command_until_it_is_accepted(cli, tmp_path, out):
    file = saved(with_unknown_data(), tmp_path / "in.cgns")
    status, printed, errors = cli("transform", file, "-o", out, "--coarsen")
    assert (status, errors.count("\n"), out.exists()) == (2, 1, False)
    assert "would be lost: /Base/Left/Solver" in printed
    assert "/Base/Left/Solver" in errors and "--drop" in errors
    status, printed, _ = cli("transform", file, "-o", out, "--coarsen", "--drop")
    assert status == 0 and "dropped: /Base/Left/Solver" in printed
    assert "/Base/Left/Solver/Ids" not in cgnsview.open(out)


def test_the_input_can_be_its_own_output(cli, file):
    assert cli("transform", file, "-o", file, "--scale", 3)[0] == 0
    assert bounds(file) == [[0, 0, 0], [6, 3, 3]]


def test_convert_orders_its_steps_itself(cli, file, out):
    assert cli("convert", file, out, "--order", 2, "--merge-zones", "--layout", 3, "--unstructured")[0] == 0
    (zone,) = map(load_zone, zones(cgnsview.open(out).root))
    assert [block.type.name for block in zone.cell_blocks] == ["HEXA_27"] and zone.vertex_count == 9 * 5 * 5
    assert official_library.refusal(out) is None


def test_later_steps_apply_to_the_zones_that_earlier_steps_made(cli, file, out):
    assert cli("convert", file, out, "--zone", "?*t", "--merge-zones", "--order", 2)[0] == 0
    assert [load_zone(zone).vertex_count for zone in zones(cgnsview.open(out).root)] == [9 * 5 * 5]
    steps = ("--add-mirror-image", "z", "--translate", 1, 0, 0)
    assert cli("transform", file, "-o", out, "--zone", "Right", *steps)[0] == 0
    ends = [load_zone(zone).points()[:, 0].max() for zone in zones(cgnsview.open(out).root)]
    assert sorted(ends) == [1, 3, 3]


def test_convert_says_when_there_was_nothing_to_do(cli, file, out):
    assert cli("convert", file, out, "--split-mixed")[:2] == (
        0,
        f"Wrote {out}: there was nothing to change\n",
    )


def test_convert_does_not_overwrite_a_further_input(cli, file, out):
    before = saved(two_blocks(), out).read_bytes()
    assert cli("convert", file, out, "--combine-files", out)[0] == 2
    assert out.read_bytes() == before


def test_links_in_the_way_are_inlined_and_their_file_stays(cli, file, tmp_path, out):
    root, before = two_blocks(), file.read_bytes()
    bcs = [f"/Base/{zone}/ZoneBC/{name}" for zone in ("Left", "Right") for name in ("Wall", "Top")]
    for path in (*bcs, "/Base/Left/GridCoordinates"):
        parent, _, name = path.rpartition("/")
        root = links.set_link(edits.remove(root, path), parent, name, Link(str(file), path), None)
    source = saved(root, tmp_path / "linked.cgns")
    status, _, errors = cli("convert", source, out, "--set-bc-types", "--bc-types", "*", "BCInflow")
    assert status == 0 and "no longer linked" in errors and file.read_bytes() == before
    document = cgnsview.open(out)
    assert document["/Base/Right/ZoneBC/Top"].value == "BCInflow"
    assert document["/Base/Left/GridCoordinates"].link


def test_the_nozzle_merges_into_one_zone(cli, out):
    assert cli("convert", shared_file("corpus/cgns-examples/sqnz_s.hdf.cgns"), out, "--merge-zones")[0] == 0
    (zone,) = map(load_zone, zones(cgnsview.open(out).root))
    assert (zone.cell_count, len(zone.boundary())) == (11_264, 3_328)


def test_every_operation_has_an_option_and_help(cli):
    text = " ".join((cli("transform", "--help")[1] + cli("convert", "--help")[1]).split())
    assert {"scale", "merge_zones", "split_mixed", "cover"} <= set(all_operations())
    for name, operation in all_operations().items():
        assert name in ("to_polyhedra", "to_standard_cells") or operation.summary[1:12] in text


def test_finding_the_operations_loads_nothing_slow():
    code = (
        "import sys; from cgnsview.operations.registry import all_operations; all_operations();"
        "print(*{'numba', 'vtkmodules', 'PySide6', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


def test_edit_mesh_is_one_undo_step():
    document = cgnsview.Document(two_blocks())
    result = cgnsview.edit_mesh(document, "translate", shift=np.array([1, 0, 0]), zones="Right")
    assert result.changes and result.warnings and not result.losses
    assert document["/Base/Right/GridCoordinates/CoordinateX"].value.max() == 3
    assert not cgnsview.edit_mesh(document, "split_mixed").changes
    assert document.history == ["Translate"]
    document.undo()
    assert not document.modified


def test_edit_mesh_refuses_losses_unless_told_to_drop():
    document = cgnsview.Document(with_unknown_data())
    with pytest.raises(cgnsview.CgnsError, match="drop=True") as raised:
        cgnsview.edit_mesh(document, "coarsen")
    assert not document.modified
    assert cgnsview.edit_mesh(document, "coarsen", drop=True).losses == raised.value.losses != ()


@pytest.mark.parametrize(
    ("name", "arguments", "cause"),
    [
        ("scael", {}, "did you mean 'scale'"),
        ("scale", {}, "needs a value for factor"),
        ("scale", {"factor": 2, "zone": "Left"}, "no parameter 'zone'"),
        ("scale", {"factor": True}, "finite number"),
        ("scale", {"factor": 2, "zones": []}, "zones is empty"),
        ("translate", {"shift": "123"}, "three finite numbers"),
        ("translate", {"shift": [1, 2]}, "three finite numbers"),
        ("set_order", {"order": 1.5}, "whole number"),
        ("set_order", {"order": 9}, "at most 4"),
        ("set_bc_types", {"types": {"Top": "Wet"}}, "one of"),
    ],
)
def test_edit_mesh_explains_bad_arguments(name, arguments, cause):
    with pytest.raises(cgnsview.CgnsError, match=cause):
        cgnsview.edit_mesh(cgnsview.Document(two_blocks()), name, **arguments)
