import pytest

from cgnsview.document import Document
from cgnsview.sids import build, references, views
from cgnsview.storage.links import set_link
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Link, Node
from cgnsview.tree.place import Place
from cgnsview.tree.values import to_array
from tests.sids.trees import (
    FLOW,
    JOIN,
    LEFT,
    POINTERS,
    STEPS,
    WALL,
    at,
    block,
    sound_tree,
    with_changes,
    with_node,
)

BACK = "/Base/Right/ZoneGridConnectivity/ToLeft"


def resolved(root):
    """For each reference in stored order, the position in the tree of what it names."""
    order = {place.path: index for index, place in enumerate(Place(root).walk())}
    names = [(place, name) for place in Place(root).walk() for name in references.names_in(place) if name]
    return [order[references.resolve(place, name).path] for place, name in names]


@pytest.mark.parametrize(
    ("path", "target"),
    [
        (JOIN, "/Base/Right"),
        (BACK, LEFT),
        (f"{WALL}/FamilyName", "/Base/Walls"),
        (f"{WALL}/Also", "/Base/Walls/Hot"),
        (f"{LEFT}/OnWall/BCRegionName", WALL),
        (f"{LEFT}/OnJoin/GridConnectivityRegionName", JOIN),
        (f"{POINTERS}/FlowSolutionPointers", FLOW),
        (f"{POINTERS}/FlowCellSolutionPointers", FLOW),
        (f"{STEPS}/FamilyPointers", "/Base/Walls"),
    ],
)
def test_target(path, target):
    root = sound_tree()
    assert references.target_of(at(root, path)).path == target
    assert path in [place.path for place in references.referrers(root, target)]


def test_every_reference_survives_every_rename():
    root = sound_tree()
    expected = resolved(root)
    labels = ("CGNSBase_t", "Zone_t", "Family_t", "BC_t", "GridConnectivity1to1_t", "FlowSolution_t")
    for place in Place(root).walk():
        if place.node.label in (*labels, "GridCoordinates_t", "ZoneBC_t"):
            assert resolved(references.rename(root, place.path, "N" * 32)) == expected, place


def test_rename_keeps_the_form_of_each_reference():
    root = references.rename(references.rename(sound_tree(), LEFT, "Wing"), "/Base", "Case")
    assert at(root, "/Case/Right/ZoneGridConnectivity/ToLeft").node.value == "Case/Wing"
    assert at(root, "/Case/Wing/ZoneBC/Wall/Also").node.value == "/Case/Walls/Hot"
    table = at(root, "/Case/Steps/ZonePointers").node
    assert (table.shape, table.value.tolist()) == ((65, 2, 2), [["Wing", "Case/Wing"], ["Right", "Null"]])


def test_a_narrow_table_widens_rather_than_cutting_a_name():
    root = with_changes(f"{STEPS}/ZonePointers", value=to_array([["Base/Left", "Base/Left"]], width=32))
    root = references.rename(root, LEFT, "N" * 32)
    assert views.names(at(root, f"{STEPS}/ZonePointers").node) == ["Base/" + "N" * 32] * 2


def test_a_node_of_the_same_name_in_another_base_is_left_alone():
    interface = build.one_to_one("Own", "Right", ((1, 1, 1), (1, 3, 3)), ((3, 1, 1), (3, 3, 3)))
    other = build.base("Other", 3, 3, block("Right", 0, build.connectivity(interface)))
    root = with_node("/", other)
    assert references.candidates(at(root, JOIN)) == ["Left", "Right", "Other/Right"]
    assert references.rename(root, "/Base/Right", "Wake").child("Other") is other


def test_candidates():
    root = sound_tree()
    assert references.candidates(at(root, f"{WALL}/FamilyName")) == ["Walls", "/Base/Walls/Hot"]
    assert references.candidates(at(root, f"{LEFT}/OnWall/BCRegionName")) == ["Wall"]
    assert references.candidates(at(root, WALL)) == []


def test_family_in_the_name_as_in_version_1():
    root = with_changes(f"{WALL}/FamilyName", name="Walls", value=None)
    root = references.rename(root, "/Base/Walls", "Skin")
    assert at(root, f"{WALL}/Skin").node.data is None
    assert (views.family_of(at(root, WALL)), views.bc_type(at(root, WALL))) == ("Skin", "BCWall")


def test_referrer_in_another_file_does_not_stop_a_rename():
    root = with_changes("/Base/Right", link=Link("other.cgns", "/Base/Right"))
    assert BACK in [place.path for place in references.referrers(root, LEFT)]
    root = references.rename(root, LEFT, "Wing")
    assert at(root, BACK).node.value == "Base/Left"
    assert "Wing" in views.names(at(root, f"{STEPS}/ZonePointers").node)


def test_internal_link_follows_in_the_same_undo_step():
    root = set_link(sound_tree(), "/Base/Right", "Copy", Link("", f"{LEFT}/GridCoordinates"), None)
    assert references.target_of(at(root, "/Base/Right/Copy")).path == f"{LEFT}/GridCoordinates"
    assert "/Base/Right/Copy" in [place.path for place in references.referrers(root, LEFT)]
    document = Document(root)
    document.rename(LEFT, "Wing")
    assert document["/Base/Right/Copy"].link.path == "/Base/Wing/GridCoordinates"
    assert len(document.history) == 1


def test_renaming_a_bc_reads_no_other_zone():
    unread = Node("Far", "Zone_t", None, lambda: pytest.fail("another zone was read"))
    root = references.rename(with_node("/Base", unread), WALL, "Skin")
    assert at(root, f"{LEFT}/OnWall/BCRegionName").node.value == "Skin"


def test_taken_name_is_refused():
    with pytest.raises(EditError, match="already"):
        references.rename(sound_tree(), LEFT, "Right")
