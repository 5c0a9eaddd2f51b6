"""The Go To field in the toolbar, with its switch for counting from 0."""

from PySide6.QtCore import QSettings, Qt, QTimer, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QLineEdit, QSizePolicy, QWidget

from cgnsview.gui.common import theme, widgets

_FROM_ZERO = "go_to/from_zero"
_HELP = """Type or paste a place, and press Enter (Ctrl+L):
0.25, 0.64, 1.43
element 1234
vertex 88
block 3 i=12 j=5 k=1
/Base/Zone/ZoneBC/Wall"""


class _GoToField(QLineEdit):
    escaped = Signal()

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        if event.reason() == Qt.FocusReason.MouseFocusReason:
            # Deferred, because the click that gives the focus also places the cursor.
            QTimer.singleShot(0, self, self.selectAll)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self.text():
            self.clear()
            self.escaped.emit()
        else:
            super().keyPressEvent(event)


class GoToBox(QWidget):
    def __init__(self, settings: QSettings) -> None:
        super().__init__()
        self.field = _GoToField()
        self.field.setPlaceholderText("Go to x, y, z  or  element 12  or  block 3 i=1 j=5 k=2")
        self.field.setAccessibleName("Go to")
        self.field.setToolTip(widgets.tooltip(_HELP))
        self.field.addAction(theme.icon("crosshairs-gps"), QLineEdit.ActionPosition.LeadingPosition)
        self.field.setMinimumWidth(150)
        self.field.setMaximumWidth(420)
        self.from_zero = QCheckBox("From 0")
        self.from_zero.setToolTip(
            "The solver counts zones, elements, vertices and i, j, k from 0 instead of 1"
        )
        self.from_zero.setChecked(str(settings.value(_FROM_ZERO)).lower() == "true")
        self.from_zero.toggled.connect(lambda checked: settings.setValue(_FROM_ZERO, checked))
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        row = QHBoxLayout(self)
        row.setContentsMargins(8, 0, 6, 0)
        row.addStretch(1)
        row.addWidget(self.field, 100)
        row.addWidget(self.from_zero)

    def start_typing(self) -> None:
        self.field.setFocus()
        self.field.selectAll()
