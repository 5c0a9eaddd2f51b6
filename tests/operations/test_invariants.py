"""The sweep notices each kind of fault that it looks for, and passes a sound operation."""

import numpy as np
import pytest

from cgnsview.operations.core import Operation, OperationGroup, OperationResult
from cgnsview.tree import edits
from cgnsview.tree.place import Place
from tests.gui.driving import two_blocks
from tests.operations import invariants
from tests.operations.invariants import Example, violations


@pytest.mark.parametrize(
    ("path", "change", "expected"),
    [
        ("GridCoordinates/CoordinateY", lambda y: y * 2, "the size of the 3-D cells"),
        ("GridCoordinates/CoordinateY", lambda y: y + 0.5, "new error"),
        ("ProbeVertex/Probe", np.flip, "differs from the function of position"),
        ("ProbeCellCenter/Probe", np.flip, "differs from the function of position"),
        ("ZoneBC/Top/Probe/DirichletData/Probe", np.flip, "differs from the function of position"),
        ("ZoneBC/Wall/PointRange", lambda ends: np.minimum(ends, 2), "the area of BC family 'Walls'"),
        ("ZoneType", lambda _: "Round", "the official library refuses"),
    ],
)
def test_a_faulty_operation_is_noticed(path, change, expected, monkeypatch, tmp_path):
    def faulty(root):
        place = Place(root).at(f"/Base/Left/{path}")
        return OperationResult(edits.set_value(root, place.path, change(place.node.value)), ["Done"])

    monkeypatch.setattr(
        invariants, "operation_named", lambda _: Operation(faulty, "", OperationGroup.ZONES, ())
    )
    found, _ = violations(two_blocks(), Example("faulty"), tmp_path)
    assert any(expected in violation for violation in found)


def test_only_the_right_inverse_passes(tmp_path):
    def with_inverse(factor):
        inverse = [("scale", {"factor": factor})]
        example = Example("scale", {"factor": 2}, inverse=inverse, length_factor=2, origin=lambda p: p / 2)
        return violations(two_blocks(), example, tmp_path)[0]

    assert with_inverse(0.5) == []
    assert "after the inverse, the vertices have moved" in with_inverse(0.51)[0]
