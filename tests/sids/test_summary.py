import numpy as np
import pytest

from cgnsview.sids import build
from cgnsview.sids.summary import summary
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from tests.sids.trees import FLOW, JOIN, LEFT, STEPS, WALL, at, sound_tree


@pytest.mark.parametrize(
    ("path", "text"),
    [
        ("/Base", "3-D"),
        (LEFT, "3×3×3"),
        (JOIN, "→ Right"),
        (WALL, "→ Walls"),
        (f"{WALL}/PointRange", "(1, 1, 1) – (1, 3, 3)"),
        (FLOW, "4 fields at Vertex"),
        (f"{FLOW}/Density", "R8 [3×3×3]"),
        ("/Base/Walls", "BCWall"),
        (STEPS, "2 steps"),
        (f"{STEPS}/TimeValues", "0, 0.5"),
        ("/Base/DimensionalUnits", "Kilogram, Meter, Second, Kelvin, Radian"),
    ],
)
def test_summary(path, text):
    assert summary(at(sound_tree(), path)) == text


def test_section():
    section = build.section("Cells", "HEXA_27", np.ones((1200, 27)), 5)
    assert summary(Place(section)) == "HEXA_27 × 1,200"
    assert summary(Place(section.replace(children=lambda: pytest.fail("the file was read")))) == "HEXA_27"


def test_text_is_one_short_printable_line():
    text = summary(Place(Node("Note", "Descriptor_t", "a\nb\x1b" + "c" * 500)))
    assert text.startswith("a b\\x1bc") and text.endswith("…") and len(text) < 100
