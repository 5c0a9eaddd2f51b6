"""The base class of the control bars above and below the 3D view."""

from PySide6.QtWidgets import QFrame, QHBoxLayout, QLayout, QWidget


class ControlBar(QFrame):
    """A row of controls, initially hidden."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.row = QHBoxLayout(self)
        self.row.setContentsMargins(8, 3, 4, 3)
        # A narrow viewer squeezes the controls. Their minimum size must not push the docks aside.
        self.row.setSizeConstraint(QLayout.SizeConstraint.SetNoConstraint)
        self.setMinimumWidth(200)
        self.hide()
