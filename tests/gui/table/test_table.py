import numpy as np
import pytest
from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt
from PySide6.QtWidgets import QApplication, QFileDialog

from cgnsview.gui.table.plot_rendering import downsample
from cgnsview.sids import build
from cgnsview.storage.recovery import Journal
from cgnsview.tree.arrays import Array, MemoryArray
from cgnsview.tree.errors import ReadError
from cgnsview.tree.node import Node

ARRAY = "/Base/Data/A"


def tree_with(*arrays, label="UserDefinedData_t"):
    return build.tree(build.base("Base", 3, 3, Node("Data", label, None, arrays)))


def holding(values, *children):
    return tree_with(build.array("A", values, *children))


def cells(desk):
    model = desk.data.model
    return [[model.index(r, c).data() for c in range(model.columnCount())] for r in range(model.rowCount())]


def titles(desk, orientation):
    model = desk.data.model
    count = model.rowCount() if orientation == Qt.Orientation.Vertical else model.columnCount()
    return [model.headerData(section, orientation) for section in range(count)]


def go_to(desk, text):
    desk.type("Go to", text, within=desk.data)
    return desk.data.view.currentIndex().data()


def enter(desk, text, confirm=True):
    desk.data.view.setFocus()
    desk.key(Qt.Key.Key_F2)
    return desk.type("Value", text, confirm, within=desk.data)


def select_cells(desk, first, last):
    model, view = desk.data.model, desk.data.view
    view.setFocus()
    selection = QItemSelection(model.index(*first), model.index(*last))
    view.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)


def paste(desk, text):
    QApplication.clipboard().setText(text)
    desk.control(Qt.Key.Key_V)


def exchange(desk, monkeypatch, action, path):
    for dialog in ("getOpenFileName", "getSaveFileName"):
        monkeypatch.setattr(QFileDialog, dialog, lambda *_: (str(path), ""))
    desk.window.commands[f"data_{action}"].trigger()
    desk.settle()


class Counting(Array):
    """Each value is its own flat position."""

    read_count = 0

    def read_flat(self, start, stop):
        self.read_count += stop - start
        return np.arange(start, stop)

    def read_slab(self, slices):
        return self.read_flat(slices[0].start, slices[0].stop)


def test_billions_of_entries_are_read_and_edited_by_the_screenful(desk, monkeypatch):
    # An array that comes from no file would be written out whole, to survive a crash.
    monkeypatch.setattr(Journal, "store", lambda *_: None)
    huge = Counting("I8", (5_000_000_000,))
    desk.open(holding(huge), ARRAY, saved=False)
    assert go_to(desk, "4,999,999,999") == "4999999998"
    enter(desk, "-7")
    assert desk.data.view.currentIndex().data() == "-7"
    assert desk.file.document[ARRAY].data.read_flat(4_999_999_998, 4_999_999_999) == -7
    assert huge.read_count < 1000


def test_slices_and_rind_have_cgns_indices(desk):
    values = np.arange(24.0).reshape(2, 4, 3, order="F")
    rind = build.named("Rind_t", [0, 0, 1, 1, 1, 0])
    desk.open(tree_with(rind, build.array("A", values), label="FlowSolution_t"), ARRAY)
    assert titles(desk, Qt.Orientation.Horizontal) == ["j = 0", "j = 1", "j = 2", "j = 3"]
    assert go_to(desk, "(2, 0, 1)") == str(values[1, 0, 1])
    enter(desk, "0.1")
    assert desk.saved(ARRAY)[1, 0, 1] == 0.1
    assert desk.data.slices.index.text() == "1"
    desk.choose("Slice axis", "i =", desk.data)
    desk.click("Next slice", desk.data)
    assert cells(desk)[3] == [str(value) for value in values[1, 3]]
    go_to(desk, "3, 1, 1")
    assert desk.data.message.text == "3 is out of range: i is 1 to 2"


MIXED = [5, 1, 2, 3, 7, 1, 2, 3, 4]


@pytest.mark.parametrize(
    ("kind", "values", "offsets", "rows", "columns"),
    [
        ("TRI_3", [1, 2, 3, 2, 3, 4], None, ["11", "12"], "N1 N2 N3"),
        ("MIXED", MIXED, [0, 4, 9], ["TRI_3  11", "QUAD_4  12"], "Type N1 N2 N3 N4"),
        ("MIXED", MIXED, None, ["TRI_3  11", "QUAD_4  12"], "Type N1 N2 N3 N4"),
        ("NGON_n", [3, 1, 2, 3, 4, 1, 2, 3, 4], None, ["11", "12"], "Count N1 N2 N3 N4"),
        ("NFACE_n", [1, -2, 3, 1, 2, 3, 4], [0, 3, 7], ["11", "12"], "F1 F2 F3 F4"),
    ],
)
def test_connectivity_has_a_row_per_element(desk, kind, values, offsets, rows, columns):
    section = build.section("Cells", kind, values, 11, offsets or [0, 0, 0])
    section = section if offsets else section.replace(children=section.children[::2])
    desk.open(build.tree(build.base("Base", 2, 3, build.unstructured_zone("Zone", np.eye(4, 3), 2, section))))
    path = "/Base/Zone/Cells/ElementConnectivity"
    desk.select("/Base/Zone/Cells")
    assert titles(desk, Qt.Orientation.Vertical) == rows
    assert titles(desk, Qt.Orientation.Horizontal) == columns.split()
    desk.file.entry_requested.emit(path, len(values) - 1)
    desk.settle()
    enter(desk, "99")
    assert desk.saved(path).tolist() == [*values[:-1], 99]
    go_to(desk, "11")
    paste(desk, "1\t1\t1\t1" + "\t1" * (len(columns.split()) > 4))
    assert "only" in desk.data.message.text or "room" in desk.data.message.text


def test_a_cell_refuses_in_place_and_loses_nothing_typed(desk):
    desk.open(holding([1, 2, 3]), ARRAY)
    go_to(desk, "2")
    entry = enter(desk, "2.5")
    assert (entry.isVisible(), entry.text()) == (True, "2.5")
    assert "not a whole number" in desk.data.message.text
    desk.key(Qt.Key.Key_Escape)
    enter(desk, "20", confirm=False)
    assert desk.saved(ARRAY).tolist() == [1, 20, 3]
    enter(desk, "21", confirm=False)
    desk.select("/Base")
    assert desk.saved(ARRAY).tolist() == [1, 21, 3]


def test_copy_and_paste_across_the_arrays_of_one_parent(desk):
    desk.open(tree_with(build.array("A", [1 / 3, 2, 3]), build.array("B", [4, 5, 6])), "/Base/Data")
    select_cells(desk, (0, 0), (1, 1))
    desk.control(Qt.Key.Key_C)
    assert QApplication.clipboard().text() == "0.3333333333333333\t4\n2.0\t5\n"
    paste(desk, "1\t1\n1\t0.5\n")
    assert "0.5 is not a whole number" in desk.data.message.text
    paste(desk, "1,250\t7\r\n")
    desk.click("Read as 1.250", desk.data)
    select_cells(desk, (1, 0), (2, 1))
    paste(desk, "9")
    assert (desk.saved(ARRAY).tolist(), desk.saved("/Base/Data/B").tolist()) == ([1.25, 9, 9], [7, 9, 9])
    assert len(desk.file.document.history) == 2


def test_extremes_and_conversion(desk):
    desk.open(holding([2.0, np.nan, -1e300, np.nan]), ARRAY)
    assert [button.text() for button in desk.data.array_info.values.values()] == ["-1e+300", "2.0", "2"]
    desk.choose("Data type", "R4", desk.data)
    assert "too large for R4" in desk.data.message.text
    desk.click("Min", desk.data)
    enter(desk, "1")
    desk.choose("Data type", "R4", desk.data)
    np.testing.assert_array_equal(desk.saved(ARRAY), np.float32([2, np.nan, 1, np.nan]), strict=True)


def test_an_array_that_is_still_in_its_file_is_converted_as_it_is_saved(desk):
    desk.open(holding(np.arange(5000)), ARRAY)
    desk.choose("Data type", "I4", desk.data)
    np.testing.assert_array_equal(desk.saved(ARRAY), np.arange(5000, dtype="i4"), strict=True)
    assert go_to(desk, "5000") == "4999"


@pytest.mark.parametrize("name", ["values.csv", "values.npy"])
def test_what_is_exported_imports_to_the_same_bits(desk, monkeypatch, tmp_path, name):
    values = np.random.default_rng(1).normal(size=(2, 3, 4))
    desk.open(holding(values), ARRAY)
    desk.choose("Slice axis", "j =", desk.data)
    exchange(desk, monkeypatch, "export", tmp_path / name)
    select_cells(desk, (0, 0), (1, 3))
    paste(desk, "0")
    assert not desk.saved(ARRAY)[:, 0].any()
    exchange(desk, monkeypatch, "import", tmp_path / name)
    np.testing.assert_array_equal(desk.saved(ARRAY), values, strict=True)


def test_an_import_of_another_size_asks_first(desk, monkeypatch, tmp_path):
    (tmp_path / "two.csv").write_text("A\n1,5\n2,5\n", "utf-16")
    desk.open(holding([0.0] * 3), ARRAY)
    exchange(desk, monkeypatch, "import", tmp_path / "two.csv")
    assert not desk.file.document.modified
    desk.click("Use the new shape", desk.data)
    assert desk.saved(ARRAY).tolist() == [1.5, 2.5]


def test_names_and_text_are_edited_and_never_exported_as_formulas(desk, monkeypatch, tmp_path):
    desk.open(tree_with(build.array("=A", ["=1+1", "b"]), build.array("Text", "one\ntwo\n")), "/Base/Data/=A")
    exchange(desk, monkeypatch, "export", tmp_path / "names.csv")
    assert (tmp_path / "names.csv").read_text("utf-8-sig") == "'=A\n'=1+1\nb\n"
    go_to(desk, "1")
    enter(desk, "c")
    assert desk.saved("/Base/Data/=A") == ["c", "b"]
    exchange(desk, monkeypatch, "import", tmp_path / "names.csv")
    assert desk.saved("/Base/Data/=A") == ["=1+1", "b"]
    desk.select("/Base/Data/Text")
    go_to(desk, "2")
    enter(desk, "three")
    assert desk.saved("/Base/Data/Text") == "one\nthree\n"


def test_data_conversion_is_for_display_only(desk):
    desk.open(holding([1.0, 2.0], build.named("DataConversion_t", [-10.0, 1])), ARRAY)
    desk.click("Apply DataConversion", desk.data)
    assert cells(desk) == [["-9.0"], ["-19.0"]]
    assert desk.data.array_info.values["Min"].text() == "-19.0"
    go_to(desk, "1")
    enter(desk, "5")
    assert not desk.file.document.modified


def test_a_history_is_plotted(desk):
    desk.open(
        tree_with(build.array("$\\bad$", 10.0 ** -np.arange(9)), label="ConvergenceHistory_t"), "/Base/Data"
    )
    desk.click("Plot", desk.data)
    linear = desk.data.plot.image
    desk.click("Log Scale", desk.data)
    assert desk.data.plot.isVisible()
    assert not linear.isNull()
    assert desk.data.plot.image != linear


def test_a_long_curve_keeps_its_spikes():
    values = np.zeros(3_000_001)
    values[[5, 1_234_567, -1]] = np.nan, 9, -4
    positions, kept = downsample(MemoryArray(values))
    assert len(kept) < 5000
    assert (positions[kept == 9].tolist(), kept[-1]) == ([1_234_567], -4)


def test_values_that_cannot_be_read_say_why(desk):
    class Unreadable(Counting):
        def read_flat(self, start, stop):
            raise ReadError("the file is cut off")

    desk.open(holding(Unreadable("I8", (500,))), ARRAY, saved=False)
    assert desk.data.message.text == "the file is cut off"


def test_a_multi_array_sheet_imports_each_array_from_the_column_of_its_name(desk, monkeypatch, tmp_path):
    (tmp_path / "all.csv").write_text("B;Other;A\n1;0;2,5\n3;0;4\n")
    desk.open(
        tree_with(build.array("A", [0.0, 0]), build.array("B", [0, 0]), build.array("C", [7, 7])),
        "/Base/Data",
    )
    exchange(desk, monkeypatch, "import", tmp_path / "all.csv")
    assert [desk.saved(f"/Base/Data/{name}").tolist() for name in "ABC"] == [[2.5, 4], [1, 3], [7, 7]]
    assert len(desk.file.document.history) == 1
