"""The toolbar of the Element panel."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from PySide6.QtCore import Signal
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QLineEdit, QMenu, QToolButton, QWidget

from cgnsview.gui.common import widgets
from cgnsview.gui.element.bad_cells import BadCellChooser
from cgnsview.tree.place import name_of, parent_of
from cgnsview.tree.text import printable

if TYPE_CHECKING:
    from cgnsview.mesh.quality.inspection import InspectionTarget

_LABELS = {
    "automatic": "Vertex Ids Where There Is Room",
    "vertices": "Vertex Ids on All Nodes",
    "numbers": "Node Numbers Only",
    "corners": "Corners Only",
}


class ElementToolBar(QWidget):
    neighbour_chosen = Signal(object)
    options_changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.zones, self.types = _combo("Zone"), _combo("Element type")
        self.number = QLineEdit()
        self.number.setPlaceholderText("Number, or i, j, k")
        self.number.setAccessibleName("Go to element")
        self.number.setMaximumWidth(140)
        self.bad_cells = BadCellChooser()
        self.previous = widgets.tool_button("chevron-up", "Previous bad cell (Shift+F7)")
        self.next = widgets.tool_button("chevron-down", "Next bad cell (F7)")
        self.neighbours = _menu_button("arrow-expand-all", "Step to a neighbour")
        self.neighbours.menu().triggered.connect(lambda action: self.neighbour_chosen.emit(action.data()))
        self.atlas = widgets.tool_button("shape-outline", "Atlas of the 52 element types")
        self.mesh = QToolButton()
        self.mesh.setText("Show Mesh")
        self.mesh.setToolTip("Show the 3D view of the mesh together with the element")
        for button in (self.atlas, self.mesh):
            button.setCheckable(True)
        self._for_cells = [
            self.zones,
            self.number,
            self.neighbours,
            self.bad_cells,
            self.previous,
            self.next,
        ]
        self.close_button = widgets.tool_button("close", "Close the atlas")
        row = QHBoxLayout(self)
        row.setContentsMargins(4, 3, 4, 3)
        row.setSpacing(4)
        for widget in (self.types, *self._for_cells):
            row.addWidget(widget)
        row.addStretch(1)
        for widget in (self._options(), self.atlas, self.mesh, self.close_button):
            row.addWidget(widget)

    @property
    def labels(self) -> str:
        return str(self._labels.checkedAction().data())

    def set_mode(self, atlas: bool, has_file: bool) -> None:
        self.types.setVisible(atlas)
        for widget in self._for_cells:
            widget.setVisible(not atlas)
        self.atlas.setChecked(atlas)
        self.atlas.setVisible(has_file)
        self.mesh.setVisible(has_file)
        self.close_button.setVisible(not has_file)

    def set_zones(self, paths: Sequence[str], current: str) -> None:
        several_bases = len({parent_of(path) for path in paths}) > 1
        self.zones.clear()
        for path in paths:
            self.zones.addItem(printable(path[1:] if several_bases else name_of(path)), path)
        self.zones.setCurrentIndex(max(self.zones.findData(current), 0))

    def set_neighbours(self, neighbours: Sequence[tuple[str, "InspectionTarget | None"]]) -> None:
        menu = self.neighbours.menu()
        menu.clear()
        for title, target in neighbours:
            action = menu.addAction(title)
            action.setData(target)
            action.setEnabled(target is not None)
        self.neighbours.setEnabled(bool(neighbours))

    def _options(self) -> QToolButton:
        button = _menu_button("tag-outline", "What to show")
        menu, self._labels = button.menu(), QActionGroup(self)
        for key, title in _LABELS.items():
            action = self._labels.addAction(menu.addAction(title))
            action.setData(key)
        menu.addSeparator()
        self.faces, self.stretched = menu.addAction("Face Normals"), menu.addAction("Stretch Thin Cells")
        for action in (*self._labels.actions(), self.faces, self.stretched):
            action.setCheckable(True)
            action.setChecked(action is self.faces or action.data() == "automatic")
            action.triggered.connect(self.options_changed)
        return button


def _combo(name: str) -> QComboBox:
    combo = QComboBox()
    combo.setAccessibleName(name)
    combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    combo.setMinimumContentsLength(11)
    combo.setMaxVisibleItems(20)
    return combo


def _menu_button(icon: str, tip: str) -> QToolButton:
    button = widgets.tool_button(icon, tip)
    button.setMenu(QMenu(button))
    button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    return button
