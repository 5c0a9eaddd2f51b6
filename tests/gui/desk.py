"""The Properties and Data panels of a real window on a real file, used by keyboard and mouse."""

import h5py
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox, QLineEdit, QPlainTextEdit

import cgnsview
from cgnsview.document import Document
from cgnsview.gui.properties import feature as properties
from cgnsview.gui.table import feature as table


class Desk:
    def __init__(self, qtbot, window, settle, show, folder):
        self.qtbot, self.window, self.settle, self._show = qtbot, window, settle, show
        self.path = folder / "case.cgns"
        self.form, self.data = (window.docks[name].widget() for name in ("properties", "data"))

    def open(self, root, *selection, saved=True):
        if saved:
            Document(root).save(self.path)
        self.file = self._show(cgnsview.open(self.path) if saved else root)
        self.window.show_panel("data")
        self.window.activateWindow()
        self.qtbot.waitActive(self.window)
        self.select(*selection)

    def select(self, *paths):
        self.file.select(paths)
        self.settle()

    def find(self, name, kinds=(QLineEdit, QPlainTextEdit), within=None):
        found = [widget for kind in kinds for widget in (within or self.form).findChildren(kind)]
        (widget,) = [each for each in found if each.accessibleName() == name and each.isVisible()]
        return widget

    def type(self, name, text, confirm=True, within=None):
        entry = self.find(name, within=within)
        entry.setFocus()
        entry.selectAll()
        self.qtbot.keyClick(entry, Qt.Key.Key_Delete)
        self.qtbot.keyClicks(entry, text)
        if confirm:
            self.key(Qt.Key.Key_Return)
        return entry

    def key(self, key, modifier=Qt.KeyboardModifier.NoModifier):
        self.qtbot.keyClick(QApplication.focusWidget() or self.window, key, modifier)
        self.settle()

    def control(self, key):
        self.key(key, Qt.KeyboardModifier.ControlModifier)

    def choose(self, name, option, within=None):
        box = self.find(name, [QComboBox], within)
        box.setFocus()
        box.showPopup()
        box.view().setCurrentIndex(box.model().index(box.options.index(option), 0))
        self.qtbot.keyClick(box.view(), Qt.Key.Key_Return)
        self.settle()

    def chosen(self, name):
        box = self.find(name, [QComboBox])
        return box.currentText() or box.placeholderText()

    def click(self, name, within=None):
        buttons = (within or self.form).findChildren(QAbstractButton)
        button = next(
            each for each in buttons if name in (each.accessibleName(), each.text()) and each.isVisible()
        )
        self.qtbot.mouseClick(button, Qt.MouseButton.LeftButton)
        self.settle()

    def messages(self):
        return " ".join(row.message.text for row in self.form.rows.values()).strip()

    def saved(self, path):
        """After Ctrl+S, what h5py finds at `path`: None, text, names, or an array indexed [i, j, k]."""
        self.control(Qt.Key.Key_S)
        with h5py.File(self.path, locking=False) as file:
            if f"{path}/ data" not in file:
                return None
            values = file[path][" data"][()]
            if file[path].attrs["type"] != b"C1":
                return values.T
        names = [row.tobytes().decode() for row in values.reshape(-1, values.shape[-1])]
        return names[0] if values.ndim == 1 else [name.strip() for name in names]


@pytest.fixture(autouse=True)
def without_other_panels(monkeypatch):
    """The 3D pane would take most of each test's time."""
    monkeypatch.setattr("cgnsview.gui.window._FEATURES", (properties, table))


@pytest.fixture
def desk(without_other_panels, qtbot, window, settle, show, tmp_path):
    return Desk(qtbot, window, settle, show, tmp_path)
