from itertools import product

import numpy as np
import pytest

from cgnsview.checks.engine.registry import rule_named
from cgnsview.checks.engine.run import Checker
from cgnsview.mesh.interfaces import gaps
from cgnsview.sids import build
from cgnsview.tree import edits
from cgnsview.tree.node import Node
from tests.checks.connected_zones import (
    PERIODIC,
    TURNS,
    A,
    B,
    issues,
    sector,
    tree,
    two_blocks,
    two_bricks,
    value,
    warped,
)
from tests.checks.helpers import findings, fires, fixed, passes
from tests.checks.meshes import lattice

LOW, HIGH = (f"/Base/A/ZoneGridConnectivity/{name}/{PERIODIC}" for name in ("Low", "High"))
SQUARE = [(1, a * j, b * k) for (j, k), a, b in product([(2, 3), (3, 2)], (1, -1), (1, -1))]
RULES = [rule_named(name) for name in ("twisted-interface", "interface-gap", "transform-mismatch")]


def oriented(root, path, transform):
    """With this Transform and a donor range to suit it, so that no check of indices can object."""
    own, donor = np.array(value(root, f"{path}/PointRange")), np.sort(value(root, f"{path}/PointRangeDonor"))
    for entry, (begin, end) in zip(transform, own, strict=True):
        if entry * (end - begin) < 0:
            donor[abs(entry) - 1] = donor[abs(entry) - 1, ::-1]
    return edits.set_value(
        edits.set_value(root, f"{path}/Transform", transform), f"{path}/PointRangeDonor", donor
    )


def moved(root, shift, zone="B"):
    for axis, distance in zip("XYZ", shift, strict=True):
        path = f"/Base/{zone}/GridCoordinates/Coordinate{axis}"
        root = edits.set_value(root, path, np.array(value(root, path)) + distance)
    return root


@pytest.mark.parametrize("turn", TURNS)
def test_all_eight_orientations_of_a_square_are_recovered(turn):
    sound = two_blocks(turn)
    assert issues(sound) == []
    twisted = 0
    for _, j, k in SQUARE:
        transform = [turn[0], np.sign(j) * turn[abs(j) - 1], np.sign(k) * turn[abs(k) - 1]]
        if tuple(transform) != turn:
            root = oriented(sound, A, transform)
            (finding,) = Checker(RULES).check(root).findings
            corrected = finding.fix.edit(root)
            assert (finding.rule, finding.path) == ("twisted-interface", f"{A}/Transform")
            assert all(
                value(corrected, f"{A}/{name}") == value(sound, f"{A}/{name}")
                for name in ("Transform", "PointRangeDonor")
            )
            twisted += 1
    assert twisted == 7


@pytest.mark.parametrize("transform", SQUARE[1:])
def test_a_twist_on_both_sides_is_one_finding_and_one_fix(transform):
    back = [1, *(np.sign(transform[axis]) * (axis + 1) for axis in np.argsort(np.abs(transform))[1:])]
    root = oriented(oriented(two_blocks(), A, transform), B, back)
    fires(root, "twisted-interface")
    corrected = fixed(root, "twisted-interface")
    assert value(corrected, f"{A}/Transform") == value(corrected, f"{B}/Transform") == [1, 2, 3]


def test_a_twist_in_two_dimensions():
    root = oriented(two_blocks((2, -1), (3, 4)), B, [2, 1])
    assert fires(root, "twisted-interface").path == f"{B}/Transform"
    assert value(fixed(root, "twisted-interface"), f"{B}/Transform") == [-2, 1]


@pytest.mark.parametrize(
    ("location", "hybrid", "sides"), [*product(["Vertex", "FaceCenter"], [False, True], [[A], [B], [A, B]])]
)
def test_shuffled_lists_are_put_back(location, hybrid, sides):
    root = sound = two_bricks(location, hybrid)
    assert issues(sound) == []
    passes(sound, "interface-gap")
    for seed, side in enumerate(sides):
        shuffled = np.random.default_rng(seed).permutation(value(sound, f"{side}/PointListDonor"), axis=1)
        root = edits.set_value(root, f"{side}/PointListDonor", shuffled)
    fires(root, "twisted-interface")
    corrected = fixed(root, "twisted-interface")
    assert all(
        value(corrected, f"{side}/PointListDonor") == value(sound, f"{side}/PointListDonor")
        for side in (A, B)
    )


@pytest.mark.parametrize("sound", [two_blocks(), two_bricks(), two_bricks("FaceCenter")])
@pytest.mark.parametrize(("shift", "severity"), [(98, "error"), (0.3, "error"), (0.04, "warning")])
def test_a_zone_out_of_place_is_one_finding_without_a_fix(sound, shift, severity):
    finding = fires(moved(sound, (shift, 0, 0)), "interface-gap")
    assert (finding.severity, finding.fix) == (severity, None)
    assert f"shifted by ({shift}, 0, 0)" in finding.message.replace("-", "")


@pytest.mark.parametrize("one_sided", [False, True])
def test_a_donor_range_on_the_wrong_side_is_moved(one_sided):
    sound = edits.remove(two_blocks(), B) if one_sided else two_blocks()
    root = edits.set_value(sound, f"{A}/PointRangeDonor", [[3, 3], [1, 4], [1, 4]])
    assert fires(root, "interface-gap").path == A
    assert value(fixed(root, "interface-gap"), f"{A}/PointRangeDonor") == value(sound, f"{A}/PointRangeDonor")


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_no_tolerance_is_a_length(scale):
    sound = two_blocks(shaped=lambda points: scale * warped(points))
    passes(moved(sound, (1e-4 * scale, 0, 0)), "interface-gap")
    fires(moved(sound, (0.3 * scale, 0, 0)), "interface-gap")


def test_thin_cells_are_strict_only_across_their_thickness():
    layer = two_blocks(shaped=lambda points: points * (1, 1e-6, 1))
    passes(moved(layer, (0, 0, 1e-4)), "interface-gap")
    assert fires(moved(layer, (0, 5e-7, 0)), "interface-gap").severity == "error"


@pytest.mark.parametrize("stored_as", ["f4", "f8"])
def test_rounding_to_single_precision_is_no_gap_in_a_boundary_layer(stored_as):
    root = two_blocks(shaped=lambda points: points * (1, 2e-6, 1) + (0, 7, 0))
    for zone, direction in (("A", 0), ("B", 8)):
        path = f"/Base/{zone}/GridCoordinates/CoordinateY"
        rounded = np.array(value(root, path), "f4")
        root = edits.set_value(root, path, np.nextafter(rounded, np.float32(direction)).astype(stored_as))
    passes(root, "interface-gap")


def test_a_collapsed_edge_is_not_a_tiny_cell():
    def wedge(points):
        x, y, z = np.moveaxis(points, -1, 0)
        return np.stack([x, y * np.cos(z / 4), y * np.sin(z / 4)], axis=-1)

    passes(moved(two_blocks(shaped=wedge), (1e-4, 1e-4, 1e-4)), "interface-gap")


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize(
    ("stored", "unit", "right"),
    [
        (-40, "Degree", 40),
        (40, "Radian", np.radians(40)),
        (np.radians(-40), "Degree", 40),
        (37, "Degree", 40),
    ],
)
def test_a_wrong_angle_on_both_sides_is_one_finding_and_one_fix(dimension, stored, unit, right):
    assert issues(sector(40, right, unit, dimension)) == []
    root = sector(40, stored, unit, dimension)
    assert fires(root, "wrong-periodicity").path.endswith("RotationAngle")
    corrected = fixed(root, "wrong-periodicity")
    for side, sign in ((LOW, 1), (HIGH, -1)):
        assert value(corrected, f"{side}/RotationAngle") == pytest.approx(
            (0, 0, sign * right) if dimension == 3 else (sign * right, 0)
        )


def test_the_message_says_that_the_unit_is_what_is_wrong():
    assert "seems to be in degrees" in fires(sector(40, unit="Radian"), "wrong-periodicity").message


@pytest.mark.parametrize("sides", [[LOW], [HIGH], [LOW, HIGH]])
@pytest.mark.parametrize(("name", "wrong"), [("Translation", (0, 0, 7)), ("RotationCenter", (1, 0.5, 0))])
def test_the_geometry_gives_translation_and_centre(sides, name, wrong):
    root = sound = sector(40, translation=(0, 0, 2 * (name == "Translation")))
    for side in sides:
        root = edits.set_value(root, f"{side}/{name}", wrong)
    assert fires(root, "wrong-periodicity").path in [f"{side}/{name}" for side in sides]
    corrected = fixed(root, "wrong-periodicity")
    for side in (LOW, HIGH):
        assert value(corrected, f"{side}/{name}") == pytest.approx(value(sound, f"{side}/{name}"), abs=1e-5)


def test_a_rotation_on_what_is_really_a_translation():
    root = sector(0, 30, translation=(0, 4, 0))
    assert value(fixed(root, "wrong-periodicity"), f"{LOW}/RotationAngle") == [0, 0, 0]


def test_periodic_is_copied_to_the_side_that_lacks_it():
    root = edits.remove(sector(40), HIGH.rpartition("/")[0])
    assert "no Periodic" in fires(root, "wrong-periodicity").message
    assert value(fixed(root, "wrong-periodicity"), f"{HIGH}/RotationAngle") == [0, 0, -40]


def test_rotations_go_about_x_then_y_then_z_and_the_opposite_undoes_them():
    (x, y, z), centre, shift = (
        np.moveaxis(warped(lattice(3, 4, 4)), -1, 0),
        np.array([1, 2, 3]),
        np.array([9, 0, 0]),
    )
    # A right angle about x takes (x, y, z) to (x, -z, y), and one about y takes that to (y, -z, -x).
    arms = np.stack([x, y, z], axis=-1) - centre
    image = np.stack([arms[..., 1], -arms[..., 2], -arms[..., 0]], axis=-1) + centre + shift
    side = (1, 1, 1), (1, 4, 4)
    interface = build.one_to_one(
        "ToB", "B", side, side, (-1, 2, 3), build.periodic(centre, (90, 90, 0), shift, "Degree")
    )
    root = tree(
        build.structured_zone("A", arms + centre, build.connectivity(interface)),
        build.structured_zone("B", image),
    )
    passes(root, "interface-gap")
    assert issues(fixed(root, "missing-opposite-interface")) == []


def test_a_twist_and_a_wrong_sign_at_once():
    root = sector(40, -40)
    for side in (LOW, HIGH):
        path = side.removesuffix("/" + PERIODIC)
        root = oriented(
            edits.put(root, path, Node("Transform", build.TRANSFORM_LABEL, [1, 2, 3])), path, [-1, 2, 3]
        )
    assert issues(fixed(root, "twisted-interface")) == []


@pytest.mark.parametrize(
    ("stored", "word", "severity"), [(40, "degrees", "warning"), (np.radians(40), "radians", "note")]
)
def test_an_angle_without_a_unit_is_read_as_it_matches(stored, word, severity):
    root = sector(40, stored, None)
    finding = fires(root, "periodic-angle-without-unit")
    assert word in finding.message and finding.severity == severity
    passes(fixed(root, "periodic-angle-without-unit"), "interface-gap")


def test_the_angle_unit_is_inherited():
    root = edits.insert(sector(40, unit=None), "/Base", build.units(angle="Degree"))
    assert not findings(root, "periodic-angle-without-unit") and issues(root) == []


def test_a_pair_is_measured_once_and_not_again_for_an_edit_elsewhere(monkeypatch):
    read, points_in = [], gaps.StructuredZone.points_in
    monkeypatch.setattr(
        gaps.StructuredZone, "points_in", lambda *given: read.append(given) or points_in(*given)
    )
    root, checker = two_blocks(), Checker(RULES)
    checker.check(root)
    assert len(read) == 2
    checker.check(edits.insert(root, "/Base/A", Node("Remark", "Descriptor_t", "new")))
    assert len(read) == 2


def test_a_gap_between_faces_is_counted_in_the_depth_of_their_cells():
    def apart(share):
        root = two_bricks("FaceCenter")
        for name, start in (("A", 0), ("B", 2 + share)):
            for axis, values in zip("XYZ", lattice(3, 4, 4).reshape(-1, 3).T, strict=True):
                values = (values + start) * 1e-3 if axis == "X" else values
                root = edits.set_value(root, f"/Base/{name}/GridCoordinates/Coordinate{axis}", values)
        return root

    passes(apart(0.001), "interface-gap")
    assert fires(apart(0.5), "interface-gap").severity == "error"
