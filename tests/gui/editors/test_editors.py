"""Each editor, through to the value in the saved file."""

import itertools

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from cgnsview.gui.editors.interfaces import with_axis_mapped
from cgnsview.sids import build
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from tests.checks.rules.test_table_rules import rich_tree
from tests.gui.driving import two_blocks
from tests.sids.trees import with_node

LEFT = "/Base/Left"
TOP, WALL = f"{LEFT}/ZoneBC/Top", f"{LEFT}/ZoneBC/Wall"
JOIN = f"{LEFT}/ZoneGridConnectivity/ToRight"
PERIODIC = f"{JOIN}/GridConnectivityProperty/Periodic"


def labels(desk):
    return " ".join(label.text() for label in desk.form.findChildren(QLabel) if label.isVisible())


def test_a_whole_bc(desk):
    desk.open(two_blocks(), TOP)
    assert desk.chosen("Location") == "Vertex"
    assert desk.saved(f"{TOP}/GridLocation") is None
    desk.choose("Type", "BCWallViscous")
    desk.choose("Family", "Walls")
    desk.choose("Location", "KFaceCenter")
    desk.click("Range k max")
    assert desk.saved(TOP) == "BCWallViscous"
    assert desk.saved(f"{TOP}/FamilyName") == "Walls"
    assert desk.saved(f"{TOP}/GridLocation") == "KFaceCenter"
    assert desk.saved(f"{TOP}/PointRange").T.tolist() == [[1, 1, 3], [2, 2, 3]]
    desk.type("Range End i", "66")
    assert "i = 66 is outside Left" in labels(desk)
    desk.click("Remove Family")
    assert desk.saved(f"{TOP}/FamilyName") is None
    assert desk.saved(f"{TOP}/PointRange")[0, 1] == 66


def test_references_are_picked_across_bases_and_followed(desk):
    other = build.base("Other", 3, 3, build.structured_zone("Far", np.zeros((5, 4, 3, 3))))
    desk.open(with_node("/", other, rich_tree()), JOIN)
    desk.choose("Donor", "Other/Far")
    desk.click("Donor range j max")
    assert desk.saved(JOIN) == "Other/Far"
    assert desk.saved(f"{JOIN}/PointRangeDonor").T.tolist() == [[1, 4, 1], [5, 4, 3]]
    desk.type("Donor", "Gone")
    assert "no Zone of this name" in labels(desk)
    desk.type("Donor", "Right")
    desk.click("Go to that node")
    assert desk.file.selection == ("/Base/Right",)
    desk.choose("Family", "/Base/Walls/Hot")
    assert desk.saved("/Base/Right/FamilyName") == "/Base/Walls/Hot"
    desk.select(f"{LEFT}/OnWall")
    desk.type("Same as BC", "Top")
    assert desk.saved(f"{LEFT}/OnWall/BCRegionName") == "Top"


def test_transform_and_periodic(desk):
    desk.open(two_blocks(), JOIN)
    desk.choose("Transform j", "−k")
    assert desk.saved(f"{JOIN}/Transform").tolist() == [1, -3, 2]
    desk.click("Periodic")
    desk.type("Rotation angle z", "22.5")
    desk.type("Translation x", "1.0D-3")
    desk.choose("Angle unit", "Degree")
    desk.choose("Averaging", "AverageRadial")
    assert desk.saved(f"{PERIODIC}/RotationAngle").tolist() == [0, 0, 22.5]
    assert desk.saved(f"{PERIODIC}/Translation")[0] == np.float32(0.001)
    assert desk.saved(f"{PERIODIC}/RotationAngle/DimensionalUnits")[4] == "Degree"
    assert (
        desk.saved(f"{JOIN}/GridConnectivityProperty/AverageInterface/AverageInterfaceType")
        == "AverageRadial"
    )
    desk.click("Periodic")
    desk.click("Remove Averaging")
    assert f"{JOIN}/GridConnectivityProperty" not in desk.file.document


def test_any_transform_is_reached_axis_by_axis_through_valid_ones():
    signs = list(itertools.product((1, -1), repeat=3))
    valid = [list(np.multiply(axes, sign)) for axes in itertools.permutations((1, 2, 3)) for sign in signs]
    for transform, wanted in itertools.product(valid, valid):
        for axis in range(3):
            transform = with_axis_mapped(transform, axis, wanted[axis])
            assert transform in valid
        assert transform == wanted
    assert with_axis_mapped([0, 2, 3], 0, 2) == [2, 1, 3]


def test_sizes_rind_and_sections(desk):
    section = build.section("Cells", "TETRA_4", [1, 2, 3, 4])
    desk.open(
        with_node("/Base", build.unstructured_zone("Mesh", np.eye(4, 3), 1, section), rich_tree()), "/Base"
    )
    desk.type("Dimensions Cell dimension", "2")
    desk.select(LEFT)
    desk.type("Sizes Cells j", "7")
    desk.select(f"{LEFT}/Flow")
    desk.type("Rind After j", "2")
    desk.select("/Base/Mesh/Cells")
    desk.choose("Element type", "QUAD_4")
    desk.type("Element range End", "9")
    assert desk.saved("/Base").tolist() == [2, 3]
    assert desk.saved(LEFT)[:, 1].tolist() == [2, 7, 2]
    assert desk.saved(f"{LEFT}/Flow/Rind").tolist() == [0, 0, 0, 2, 0, 0]
    assert desk.saved("/Base/Mesh/Cells").tolist() == [7, 0]
    assert desk.saved("/Base/Mesh/Cells/ElementRange").tolist() == [1, 9]


def test_units_say_where_they_come_from(desk):
    density = f"{LEFT}/Flow/Density"
    desk.open(rich_tree(), density)
    assert "In kg/m³, from the units of /Base" in labels(desk)
    desk.choose("Length unit", "Foot")
    desk.type("Exponents Length", "-2")
    desk.type("Data conversion Conversion scale", "0,5")
    assert "In kg/ft², from its own units" in labels(desk)
    assert desk.saved(f"{density}/DimensionalUnits") == ["Kilogram", "Foot", "Second", "Kelvin", "Radian"]
    assert desk.saved(f"{density}/DimensionalExponents").tolist() == [1, -2, 0, 0, 0]
    assert desk.saved(f"{density}/DataConversion").tolist() == [0.5, 0]
    assert desk.saved("/Base/DimensionalUnits")[1] == "Meter"


def test_the_length_unit_relabels_or_converts_and_says_which(desk):
    x = f"{LEFT}/GridCoordinates/CoordinateX"
    desk.open(rich_tree(), "/Base")
    before = desk.saved(x)
    assert "A new unit changes only the label. The numbers stay as they are." in labels(desk)
    desk.choose("Length unit", "Foot")
    assert np.array_equal(desk.saved(x), before)
    desk.choose("On a change of unit", "Convert lengths")
    assert "A new length unit converts the coordinates" in labels(desk)
    desk.choose("Length unit", "Inch")
    assert np.array_equal(desk.saved(x), 12 * before)
    assert desk.saved("/Base/DimensionalUnits")[1] == "Inch"
    desk.choose("Length unit", "UserDefined")
    assert "cannot be converted from Inch to UserDefined" in desk.messages()
    desk.file.document.undo()
    assert np.array_equal(Place(desk.file.document.root).at(x).node.value, before)


def test_models_families_holes_and_general_interfaces(desk):
    holder, patch = f"{LEFT}/ZoneGridConnectivity", build.point_range([1, 1, 1], [2, 2, 2])
    root = with_node(holder, build.holes("Hole", patch, patch.replace(name="Second")), rich_tree())
    desk.open(with_node(holder, Node("Over", "GridConnectivity_t", "Right", [patch]), root), f"{holder}/Over")
    assert desk.chosen("Type") == "Overset"
    desk.choose("Type", "Abutting")
    desk.select(f"{holder}/Hole")
    desk.type("Second End k", "3")
    desk.select("/Base/Walls/Hot")
    desk.choose("BC type", "BCWallViscousIsothermal")
    desk.select("/Base/FlowEquationSet")
    desk.choose("Gas model", "RedlichKwong")
    assert desk.saved(f"{holder}/Over/GridConnectivityType") == "Abutting"
    assert desk.saved(f"{holder}/Hole/Second")[2].tolist() == [1, 3]
    assert desk.saved("/Base/Walls/Hot/FamilyBC") == "BCWallViscousIsothermal"
    assert desk.saved("/Base/FlowEquationSet/GasModel") == "RedlichKwong"


def test_pointers(desk):
    pointers = f"{LEFT}/ZoneIterativeData/FlowSolutionPointers"
    desk.open(rich_tree(), pointers)
    desk.choose("Names 1", "Flow")
    desk.click("Add an entry")
    desk.type("Names 3", "x" * 33)
    assert "longer than the 32" in desk.messages()
    desk.key(Qt.Key.Key_Escape)
    assert desk.saved(pointers) == ["Flow", "Flow", "Null"]
    desk.click("Go to that node")
    assert desk.file.selection == (f"{LEFT}/Flow",)


def test_a_descriptor_keeps_its_line_ends(desk):
    desk.open(with_node("/Base", Node("About", "Descriptor_t", "a\xa0b\r\nc"), two_blocks()), "/Base/About")
    desk.find("Text").setFocus()
    desk.control(Qt.Key.Key_End)
    desk.key(Qt.Key.Key_Return)
    desk.key(Qt.Key.Key_D)
    assert desk.saved("/Base/About") == "a\xa0b\r\nc\r\nd"


def test_raw_fields_of_an_unknown_node(desk):
    desk.open(with_node("/Base", Node("Odd", "Mystery_t", [[1, 2], [3, 300]]), two_blocks()), "/Base/Odd")
    desk.choose("Data type", "B1")
    assert "300 does not fit in B1" in desk.messages()
    assert desk.chosen("Data type") == "I4"
    desk.choose("Data type", "R8")
    desk.type("Label", "Other_t")
    desk.type("Shape", "3 x 1")
    assert "no room for 2 of the values" in desk.messages()
    desk.click("Drop the values")
    desk.type("Shape", "99999999999 x 999")
    assert "Only arrays of up to" in desk.messages()
    np.testing.assert_array_equal(desk.saved("/Base/Odd"), np.array([[1.0], [3], [0]]), strict=True)
    assert desk.file.document["/Base/Odd"].label == "Other_t"
    desk.select("/Base/Right")
    desk.click("Raw")
    desk.type("Name", "Alone")
    assert desk.saved("/Base/Alone") is not None
    assert desk.saved(JOIN) == "Right"


def test_a_family_stored_in_the_node_name_moves_to_the_value_when_set(desk):
    desk.open(with_node(TOP, Node("ORPHAN", "FamilyName_t"), two_blocks()), TOP)
    desk.choose("Family", "Walls")
    assert desk.saved(f"{TOP}/FamilyName") == "Walls"
    assert f"{TOP}/ORPHAN" not in desk.file.document


def test_a_cleared_descriptor_is_saved_as_a_blank_since_the_library_refuses_no_text(desk):
    desk.open(with_node("/Base", Node("About", "Descriptor_t", "old"), two_blocks()), "/Base/About")
    desk.find("Text").setFocus()
    desk.control(Qt.Key.Key_A)
    desk.key(Qt.Key.Key_Delete)
    assert desk.saved("/Base/About") == " "
    assert desk.find("Text").text() == ""
