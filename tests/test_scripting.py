"""What a script can do with `import cgnsview` alone."""

import copy

import numpy as np
import pytest

import cgnsview
from tests.external import DATA
from tests.official_library import refusal


@pytest.fixture
def doc():
    with cgnsview.open(DATA / "cases/cassiopee/shift_block.cgns") as document:
        yield document


@pytest.mark.parametrize(
    ("attribute", "advice"),
    [
        ("name", "doc.rename"),
        ("value", "doc.set_value"),
        ("data", "doc.set_value"),
        ("children", "doc.add"),
        ("label", "node.replace"),
        ("link", "node.replace"),
    ],
)
def test_assigning_to_a_node_says_what_to_call(doc, attribute, advice):
    with pytest.raises(AttributeError, match=advice):
        setattr(doc.root.children[1], attribute, "x")
    with pytest.raises(cgnsview.CgnsError, match=advice):
        delattr(doc.root.children[1], attribute)


@pytest.mark.parametrize("attribute", ["root", "saved_root", "path", "container", "position", "modified"])
def test_assigning_to_a_document_says_what_to_call(doc, attribute):
    before = getattr(doc, attribute)
    with pytest.raises(AttributeError, match=r"call doc\."):
        setattr(doc, attribute, None)
    assert getattr(doc, attribute) is before


def test_assigning_to_a_path_or_a_finding_says_what_to_call(doc):
    with pytest.raises(TypeError, match=r"doc\.set_value"):
        doc["/Base"] = [3, 3]
    finding = cgnsview.check(doc)[0]
    assert isinstance(finding, cgnsview.Finding)
    with pytest.raises(AttributeError, match=r"cgnsview\.fix"):
        finding.severity = "note"


def test_no_array_of_numbers_can_be_changed_in_place(doc):
    arrays = [node.value for _, node in doc.walk() if isinstance(node.value, np.ndarray)]
    assert arrays and not any(array.flags.writeable for array in arrays)


def test_a_node_does_not_follow_the_array_that_it_was_made_from():
    values = np.zeros(3)
    node = cgnsview.Node("Values", "DataArray_t", values)
    values[0] = 1
    assert node.value.tolist() == [0, 0, 0]


def test_nodes_can_be_copied():
    node = cgnsview.Node("Wall", "Family_t", children=[cgnsview.Node("FamilyBC", "FamilyBC_t", "BCWall")])
    assert copy.copy(node).children[0].value == "BCWall"


def test_a_script_adds_a_node_as_one_undo_step(doc, tmp_path):
    family = cgnsview.Node("Wall", "Family_t", children=[cgnsview.Node("FamilyBC", "FamilyBC_t", "BCWall")])
    doc.add("/Base", family)
    with pytest.raises(ValueError, match="already a node named 'Wall'"):
        doc.add("/Base", family)
    doc.add("/Base/Wall", cgnsview.Node("FamilyBC", "FamilyBC_t", "BCWallViscous"), replace=True)
    doc.save(tmp_path / "added.cgns")
    assert refusal(tmp_path / "added.cgns") is None
    with cgnsview.open(tmp_path / "added.cgns") as saved:
        assert saved["/Base/Wall/FamilyBC"].value == "BCWallViscous"
    assert doc.history == ["Add Wall", "Add FamilyBC"]
    doc.go_to(0)
    assert "/Base/Wall" not in doc


@pytest.mark.parametrize(
    "children",
    [
        [["Note", None, [], "Descriptor_t"]],
        [cgnsview.Node("a/b", "Descriptor_t", "text")],
        [cgnsview.Node("Note", "Descriptor_t", "text")] * 2,
    ],
)
def test_a_node_that_no_file_can_hold_is_refused(doc, children):
    with pytest.raises(cgnsview.CgnsError, match="/Base/Extra"):
        doc.add("/Base", cgnsview.Node("Extra", "UserDefinedData_t", children=children))
    assert not doc.modified


def test_a_script_walks_the_tree_and_edits_on_the_way(doc):
    for path, node in doc.walk("/Base"):
        assert doc[path].name == node.name
        if node.label == "Zone_t":
            doc.add(path, cgnsview.Node("Note", "Descriptor_t", "seen"))
    notes = [path for path, node in doc.walk() if node.name == "Note"]
    assert notes == ["/Base/A/Note", "/Base/B/Note", "/Base/Cc/Note"]
