import pytest

from cgnsview.sids import build
from cgnsview.sids.search import search
from tests.sids.trees import FLOW, JOIN, LEFT, STEPS, WALL, sound_tree, with_node


@pytest.mark.parametrize(
    ("text", "by", "paths"),
    [
        ("torig", "name", [JOIN]),
        ("wal?", "name", [WALL]),
        ("[1]", "name", ["/Base/Part [1]"]),
        ("flowsolution_T", "label", [FLOW]),
        ("BC_t", "label", [WALL]),
        ("BC_t", "name", [WALL]),
        ("familyspec", "value", [WALL]),
        ("0.5", "value", [f"{STEPS}/TimeValues"]),
        ("/Base/*/ZoneBC/*", "path", [WALL]),
        ("/Base/*/Wall", "path", []),
        ("/**/zonebc/W*", "path", [WALL]),
        ("Left/*/Dens*", "path", [f"{FLOW}/Density"]),
        ("left/zonetype", "path", [f"{LEFT}/ZoneType"]),
        ("  ", "name", []),
    ],
)
def test_search(text, by, paths):
    root = with_node("/Base", build.family("Part [1]"), sound_tree())
    assert [place.path for place in search(root, text, by)] == paths
